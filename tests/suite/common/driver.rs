//! Breaks and rests by brute force: the vehicle drives one unit of time after another, and may stop after each. All times
//! must be whole numbers. It reads the JSON itself and shares no code with the crate.

use serde_json::Value;

/// A drive, and the stop that it leads to.
#[derive(Clone, Debug)]
pub struct Step {
    pub drive: f64,
    pub windows: Vec<(f64, f64)>,
    pub service: f64,
    /// The vehicle may not leave sooner.
    pub ready: f64,
    /// For a call at a hub, the departure that it must make.
    pub leaves: Option<f64>,
}

/// One way to have come so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Way {
    pub clock: f64,
    /// When its call at a hub began.
    pub called: f64,
    wheel: f64,
    /// The listed breaks that are taken or skipped.
    passed: usize,
    /// The finish that excuses those skipped.
    done_by: f64,
    /// Whether it has taken one of the longest breaks.
    has_paused: bool,
}

struct Break {
    length: f64,
    windows: Vec<(f64, f64)>,
    is_required: bool,
}

pub struct Driver {
    breaks: Vec<Break>,
    after: f64,
    rest: f64,
    /// The longest route without such a break.
    break_after: f64,
}

/// The earliest start in one of some windows, or infinity.
pub fn start_in(windows: &[(f64, f64)], arrival: f64) -> f64 {
    let open = windows.iter().filter(|window| arrival <= window.1 + 1e-6);
    open.map(|window| window.0.max(arrival)).fold(f64::INFINITY, f64::min)
}

/// Whoever reaches the first of some steps later is too late for one of them, even without a break.
fn latest_arrival(steps: &[Step]) -> f64 {
    let mut latest_leaving = f64::INFINITY;
    for step in steps.iter().rev() {
        let close = step.windows.iter().map(|window| window.1).fold(f64::NEG_INFINITY, f64::max);
        latest_leaving = close.min(step.leaves.unwrap_or(latest_leaving) - step.service) - step.drive;
    }
    latest_leaving + steps[0].drive + 1e-6
}

impl Driver {
    /// `None` if the vehicle has neither rule. Times count from `origin`.
    pub fn of(vehicle: &Value, origin: f64) -> Option<Self> {
        let window = |ends: &Value| (ends[0].as_f64().unwrap() - origin, ends[1].as_f64().unwrap() - origin);
        let read = |own: &Value| Break {
            length: own["service"].as_f64().unwrap(),
            windows: own["windows"]
                .as_array()
                .map_or(vec![(f64::MIN, f64::MAX)], |all| all.iter().map(window).collect()),
            is_required: own["required"] == true || own["windows"].is_null(),
        };
        let breaks: Vec<Break> = vehicle["breaks"].as_array().into_iter().flatten().map(read).collect();
        let [after, rest] = ["after", "service"].map(|key| vehicle["rest"][key].as_f64().unwrap_or(f64::INFINITY));
        let break_after = vehicle["break_after"].as_f64().filter(|_| !breaks.is_empty()).unwrap_or(f64::INFINITY);
        (after.is_finite() || !breaks.is_empty()).then_some(Self { breaks, after, rest, break_after })
    }

    /// The departures from which on some break is not due.
    pub fn excuses(&self) -> impl Iterator<Item = f64> {
        self.breaks.iter().filter(|own| !own.is_required).map(|own| own.windows[0].0)
    }

    /// The best ways to get through all the steps after one departure.
    pub fn finish(&self, departure: f64, steps: &[Step]) -> Vec<Way> {
        let mut ways =
            vec![Way { clock: departure, called: 0.0, wheel: 0.0, passed: 0, done_by: f64::MAX, has_paused: false }];
        for (at, step) in steps.iter().enumerate() {
            assert_eq!(step.drive.fract(), 0.0);
            let latest = latest_arrival(&steps[at..]);
            ways = self.pause(ways, departure, latest - step.drive);
            for left in (0..step.drive as usize).rev() {
                ways.iter_mut().for_each(|way| (way.clock, way.wheel) = (way.clock + 1.0, way.wheel + 1.0));
                ways.retain(|way| way.wheel <= self.after);
                ways = self.pause(ways, departure, latest - left as f64);
            }
            ways.retain_mut(|way| {
                let start = start_in(&step.windows, way.clock);
                let done = (start + step.service).max(step.ready);
                (way.clock, way.called) = step.leaves.map_or((done, way.called), |leaves| (leaves, start));
                start.is_finite() && done <= way.clock
            });
        }
        ways.retain(|way| way.passed == self.breaks.len() && way.clock <= way.done_by);
        ways.retain(|way| way.has_paused || way.clock - departure <= self.break_after);
        ways
    }

    /// Everything that can be done without moving, less what something else beats or what ends after `latest`.
    fn pause(&self, mut open: Vec<Way>, departure: f64, latest: f64) -> Vec<Way> {
        let beats = |one: &Way, other: &Way| {
            one.passed == other.passed
                && (one.has_paused || !other.has_paused || self.break_after.is_infinite())
                && (one.clock <= other.clock && one.called <= other.called)
                && (one.wheel <= other.wheel && one.done_by >= other.done_by)
        };
        let mut kept: Vec<Way> = Vec::new();
        while let Some(way) = open.pop() {
            if way.clock > latest.min(way.done_by) || kept.iter().any(|other| beats(other, &way)) {
                continue;
            }
            if self
                .breaks
                .get(way.passed)
                .is_some_and(|own| own.is_required && start_in(&own.windows, way.clock).is_infinite())
            {
                continue;
            }
            kept.retain(|other| !beats(&way, other));
            kept.push(way);
            open.push(Way { clock: way.clock + self.rest, wheel: 0.0, ..way });
            let Some(own) = self.breaks.get(way.passed) else { continue };
            let (start, passed) = (start_in(&own.windows, way.clock), way.passed + 1);
            let has_paused = way.has_paused || self.breaks.iter().all(|other| other.length <= own.length);
            open.push(Way { clock: start + own.length, passed, has_paused, ..way });
            open.push(Way { clock: start + own.length.max(self.rest), wheel: 0.0, passed, has_paused, ..way });
            if !own.is_required {
                let close = if departure < own.windows[0].0 { own.windows[own.windows.len() - 1].1 } else { f64::MAX };
                open.push(Way { done_by: way.done_by.min(close), passed, ..way });
            }
        }
        kept
    }
}
