//! What every format's reader is given: the user's options, and somewhere to leave warnings.

use std::collections::BTreeSet;

use crate::error::figure;
use crate::roads::Roads;

/// Kilometres an hour in straight lines, where a file gives latitude and longitude but no travel times.
const USUAL_SPEED: f64 = 50.0;

/// One reading in progress: the user's options, and what is to be said about it.
#[derive(Default)]
pub(super) struct Reading<'a> {
    /// In lower case.
    pub ignored: &'a [String],
    pub speed: Option<f64>,
    pub detour: Option<f64>,
    pub units: &'a [String],
    pub roads: Option<&'a Roads>,
    pub warnings: BTreeSet<String>,
    pub speed_used: bool,
    pub detour_used: bool,
    pub sheets_used: bool,
    /// Whether the format has a request without a depot at its owner's.
    pub has_own_depots: bool,
    /// Whether the format's own matrices count for more than a road server's.
    pub keeps_matrices: bool,
}

impl Reading<'_> {
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.insert(warning.into());
    }

    /// Whether the user asked to do without this field. If so, they are reminded.
    pub fn ignores(&mut self, name: &str) -> bool {
        let ignored = !self.ignored.is_empty() && self.ignored.contains(&name.to_lowercase());
        if ignored {
            self.warn(format!("{name:?} is ignored, as asked; the plan takes no account of it"));
        }
        ignored
    }

    /// The distance per hour that the user gave.
    pub fn speed(&mut self) -> Option<f64> {
        self.speed_used = true;
        self.speed
    }

    /// How many times longer than a straight line the user takes a leg to be.
    pub fn detour(&mut self) -> f64 {
        self.detour_used = true;
        self.detour.unwrap_or(1.0)
    }

    /// Kilometres an hour, with a warning that roads are not straight.
    pub fn crow_speed(&mut self) -> f64 {
        let speed = self.speed().unwrap_or(USUAL_SPEED);
        self.warn(format!(
            "there is no travel matrix, so vehicles go in straight lines (haversine) at {} km/h; --speed changes that, and --roads takes real roads",
            figure(speed)
        ));
        speed
    }
}
