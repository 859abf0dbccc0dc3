//! A vehicle type's breaks and rest, and which of the breaks a route must take.

use std::sync::atomic::{AtomicU64, Ordering};

use super::front::Course;
use crate::model::Grain;
use crate::model::spec::{Vehicle, Window};
use crate::propagation::TOLERANCE;

/// No arc is driven that needs more rests than this, which keeps the work bounded whatever the input.
pub(super) const MOST_RESTS: f64 = 1000.0;
/// Fronts try every way to take the breaks on one arc. With more breaks or windows than this, labels do all the work.
const MOST_WINDOWS_IN_FRONTS: usize = 6;

#[derive(Clone, Debug)]
pub struct Duty {
    /// No other has the same.
    pub(super) id: u64,
    /// Those that differ in what is due, the widest first.
    pub(super) hours: Vec<Hours>,
    /// For each of those, without the rest rule and with it, unless there are too many breaks.
    pub(super) courses: Vec<[Course; 2]>,
    pub(super) breaks: Vec<Listed>,
    /// The most driving between two rests.
    pub(super) after: f64,
    /// The length of a rest.
    pub(super) rest: f64,
}

/// One of a vehicle's `breaks`.
#[derive(Clone, Debug)]
pub(super) struct Listed {
    pub windows: Vec<Window>,
    pub length: f64,
    /// When the last window closes.
    pub close: f64,
    /// A route that leaves no sooner than this opens, or finishes no later than it closes, need not take it.
    pub excuse: Option<Window>,
    /// The most that may be aboard meanwhile, or nothing if there is no limit.
    pub max_load: Vec<f64>,
    /// If it is one of the main breaks, the longest that a route may last with none of them. Otherwise infinite.
    pub needed_after: f64,
}

/// Hours to which a route could keep, and a bit for each break that is due then.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hours {
    pub leave_from: f64,
    pub done_by: f64,
    /// The longest that it may last.
    pub longest: f64,
    pub due: u32,
}

impl Duty {
    pub fn of(vehicle: &Vehicle, grain: Grain) -> Option<Self> {
        let needed_after = |at: usize| vehicle.break_after.filter(|_| vehicle.main_breaks().any(|main| main == at));
        let breaks = vehicle.breaks.iter().enumerate().map(|(at, own)| Listed {
            needed_after: grain.limit(needed_after(at).unwrap_or(f64::INFINITY)),
            windows: own.windows().to_vec(),
            length: grain.duration(own.service),
            close: own.windows().iter().fold(0.0, |close, window| window.to.max(close)),
            excuse: own.excuse(),
            max_load: own.max_load.clone(),
        });
        let (after, rest) =
            vehicle.rest.map_or((f64::INFINITY, 0.0), |rest| (rest.after, grain.duration(rest.service)));
        (after.is_finite() || !vehicle.breaks.is_empty()).then(|| Self::new(breaks.collect(), after, rest, grain))
    }

    pub(super) fn new(breaks: Vec<Listed>, after: f64, rest: f64, grain: Grain) -> Self {
        static IDS: AtomicU64 = AtomicU64::new(1);
        let id = IDS.fetch_add(1, Ordering::Relaxed);
        let mut duty = Self { id, hours: Vec::new(), courses: Vec::new(), breaks, after, rest };
        duty.hours = duty.all_hours();
        let windows: usize = duty.breaks.iter().map(|own| own.windows.len()).sum();
        // A front knows the stops on one side of an arc, and its load depends on both.
        if windows <= MOST_WINDOWS_IN_FRONTS && !duty.minds_load() && !duty.minds_duration() {
            let both = |hours: &Hours| [false, true].map(|may_tire| Course::both(&duty, hours.due, may_tire, grain));
            duty.courses = duty.hours.iter().flat_map(both).collect();
        }
        duty
    }

    pub fn minds_load(&self) -> bool {
        self.breaks.iter().any(|own| !own.max_load.is_empty())
    }

    /// Whether a route's duration decides what is due.
    pub fn minds_duration(&self) -> bool {
        self.hours.iter().any(|hours| hours.longest.is_finite())
    }

    #[inline]
    pub(super) fn has_fronts(&self) -> bool {
        !self.courses.is_empty()
    }

    /// The first break of those that are due.
    #[inline(always)]
    pub(super) fn next(&self, due: u32) -> Option<&Listed> {
        self.breaks.get(due.trailing_zeros() as usize)
    }

    fn all_hours(&self) -> Vec<Hours> {
        let due = (0..self.breaks.len()).fold(0, |due, bit| due | 1 << bit);
        let mut all =
            vec![Hours { leave_from: f64::NEG_INFINITY, done_by: f64::INFINITY, longest: f64::INFINITY, due }];
        let excuses = || self.breaks.iter().filter_map(|own| own.excuse);
        for from in excuses().map(|excuse| excuse.from) {
            self.narrow(&mut all, 1, |hours| Hours { leave_from: from, ..hours });
        }
        let starts = all.len();
        for to in excuses().map(|excuse| excuse.to) {
            self.narrow(&mut all, starts, |hours| Hours { done_by: to, ..hours });
        }
        all.into_iter().flat_map(|hours| self.with_main_break(hours)).collect()
    }

    /// Hours that spare every main break hold only for a short route. A longer one takes one of them.
    fn with_main_break(&self, hours: Hours) -> Vec<Hours> {
        let main: Vec<usize> =
            (0..self.breaks.len()).filter(|&bit| self.breaks[bit].needed_after.is_finite()).collect();
        if main.is_empty() || main.iter().any(|bit| hours.due >> bit & 1 == 1) {
            return vec![hours];
        }
        let short = Hours { longest: self.breaks[main[0]].needed_after, ..hours };
        main.iter().map(|bit| Hours { due: hours.due | 1 << bit, ..hours }).chain([short]).collect()
    }

    /// Adds a narrower copy of each of the first so many hours, if that spares a break.
    fn narrow(&self, all: &mut Vec<Hours>, count: usize, narrower: impl Fn(Hours) -> Hours) {
        for at in 0..count {
            let hours = narrower(all[at]);
            let is_spared =
                |own: &Listed| own.excuse.is_some_and(|span| span.from <= hours.leave_from || hours.done_by <= span.to);
            let spared =
                self.breaks.iter().enumerate().fold(0, |bits, (bit, own)| bits | u32::from(is_spared(own)) << bit);
            if hours.due & spared != 0 {
                all.push(Hours { due: hours.due & !spared, ..hours });
            }
        }
    }
}

impl Hours {
    /// For a route that without breaks could leave by `latest_start` and be done at `earliest_end`.
    #[inline(always)]
    pub fn may_suit(&self, latest_start: f64, earliest_end: f64) -> bool {
        self.leave_from <= latest_start + TOLERANCE && earliest_end <= self.done_by + TOLERANCE
    }
}
