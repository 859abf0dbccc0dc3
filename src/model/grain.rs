//! The smallest step of time, on a clock whose readings are as large as Unix time.
//!
//! Doubles near 1.8e9 lie 2e-7 apart, and near 1.8e12 they lie 2e-4 apart, so a duration that is added to such a time
//! is rounded. The roundings of a route then add up differently forwards, backwards and as one total, by more than the
//! rules allow. Durations that are whole numbers of grains add up exactly, in any order.

use super::spec::{Break, Hub, Request, Spec, Task};

/// Below this, even ten thousand roundings stay inside the rules' 1e-6.
const SMALLEST_OFFSET: f64 = 1e6;
/// Unix milliseconds stay below this until the year 2286. A later opening is likelier to mean "never", and a grain to
/// suit it would blur every other time.
const LARGEST_OFFSET: f64 = 1e13;
/// Room for the work that follows the last opening, which may run past a power of two.
const HEADROOM: f64 = 1.01;
/// The most that one duration may be cut by: half of what the rules allow each step of a route.
const MOST_CUT: f64 = 5e-7;

/// A power of two, or none where times are small enough to need none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Grain(Option<f64>);

impl Grain {
    /// Vehicles wait only for something to open, so it is the openings that make times large.
    pub fn of(spec: &Spec) -> Self {
        let tasks = spec.requests.iter().flat_map(Request::tasks).flat_map(Task::windows);
        let shifts = spec.vehicles.iter().map(|vehicle| &vehicle.shift);
        let hubs = spec.hubs.iter().flat_map(Hub::hours);
        let breaks = spec.vehicles.iter().flat_map(|vehicle| &vehicle.breaks).flat_map(Break::windows);
        let releases = spec.requests.iter().filter_map(|request| request.release);
        let openings = tasks.chain(shifts).chain(hubs).chain(breaks).map(|window| window.from).chain(releases);
        let latest = HEADROOM * openings.filter(|&from| from < LARGEST_OFFSET).fold(0.0, f64::max);
        Self((latest >= SMALLEST_OFFSET).then(|| latest.next_up() - latest))
    }

    /// Its length, which is 0 if there is none.
    pub fn size(self) -> f64 {
        self.0.unwrap_or(0.0)
    }

    /// A drive or a service in whole grains. It is cut where the rules allow that, so that a route that fits exactly
    /// still does, and otherwise rounded up.
    #[inline(always)]
    pub fn duration(self, duration: f64) -> f64 {
        if self.0.is_none() { duration } else { self.round(duration) }
    }

    /// Out of line, so that the search's inner loops stay small.
    #[cold]
    #[inline(never)]
    fn round(self, duration: f64) -> f64 {
        let cut = self.limit(duration);
        if duration - cut > MOST_CUT { cut + self.size() } else { cut }
    }

    /// A limit on a span of time, rounded down to whole grains.
    pub fn limit(self, limit: f64) -> f64 {
        self.0.map_or(limit, |grain| (limit / grain).floor() * grain)
    }
}
