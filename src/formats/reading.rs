//! What every format's reader is given: the user's options, and somewhere to leave warnings.

use std::collections::BTreeSet;

use crate::error::figure;

/// Kilometres an hour in straight lines, where a file gives latitude and longitude but no travel times.
const USUAL_SPEED: f64 = 50.0;

/// One reading in progress: the user's options, and what is to be said about it.
pub(super) struct Reading<'a> {
    ignored: &'a [String],
    speed: Option<f64>,
    pub detour: Option<f64>,
    pub warnings: BTreeSet<String>,
    pub speed_used: bool,
    pub detour_used: bool,
    pub sheets_used: bool,
}

impl<'a> Reading<'a> {
    /// The names to ignore are in lower case.
    pub fn new(ignored: &'a [String], speed: Option<f64>, detour: Option<f64>) -> Self {
        Self {
            ignored,
            speed,
            detour,
            detour_used: false,
            warnings: BTreeSet::new(),
            speed_used: false,
            sheets_used: false,
        }
    }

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
            "there is no travel matrix, so vehicles go in straight lines (haversine) at {} km/h; --speed changes that",
            figure(speed)
        ));
        speed
    }
}
