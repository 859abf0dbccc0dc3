//! Time and load, each defined once, as a summary of consecutive stops that concatenates with the next.
//!
//! A stop is a segment, and so are a route's prefixes and suffixes. Refreshing a route, testing an insertion and
//! screening a move are all concatenations. Everything here is inlined, so a caller pays only for the fields it reads.

use super::node::{earlier, later};
use super::{Node, TOLERANCE};

/// Begun at a time `t` up to `latest_start`, it ends at the later of `t + busy` and `earliest_end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeSegment {
    /// Driving and service, without any waiting.
    pub busy: f64,
    pub earliest_end: f64,
    pub latest_start: f64,
    /// Whether its windows can all be kept.
    pub on_time: bool,
}

impl TimeSegment {
    pub const ANY_TIME: Self = Self::window(f64::NEG_INFINITY, f64::INFINITY);

    /// A moment between two times.
    #[inline(always)]
    pub const fn window(open: f64, close: f64) -> Self {
        // Adding the negative zero changes no number at all, so the compiler may drop the addition.
        Self { busy: -0.0, earliest_end: open, latest_start: close, on_time: true }
    }

    /// Whatever is over no sooner than this.
    #[inline(always)]
    pub const fn ending(earliest_end: f64) -> Self {
        Self::window(earliest_end, f64::INFINITY)
    }

    /// Whatever must begin no later than this.
    #[inline(always)]
    pub const fn starting(latest_start: f64) -> Self {
        Self::window(f64::NEG_INFINITY, latest_start)
    }

    /// Service at a node, without regard to any gaps between its windows.
    #[inline(always)]
    pub fn visit(node: &Node, service: f64) -> Self {
        Self::window(node.early, node.late).serve(service)
    }

    /// This, a drive, and then the next: arrive, wait, go on.
    #[inline(always)]
    pub fn then(self, drive: f64, next: Self) -> Self {
        let arrival = self.earliest_end + drive;
        Self {
            busy: self.busy + drive + next.busy,
            earliest_end: later(arrival + next.busy, next.earliest_end),
            latest_start: earlier(next.latest_start - drive - self.busy, self.latest_start),
            on_time: self.on_time & next.on_time & (arrival <= next.latest_start + TOLERANCE),
        }
    }

    /// This, and then some work on the spot.
    #[inline(always)]
    pub fn serve(self, service: f64) -> Self {
        Self { busy: self.busy + service, earliest_end: self.earliest_end + service, ..self }
    }

    /// This and a drive, up to the start of service at a node. Of several windows the first that can be reached sets
    /// the end, and the last the latest start, so neither bound is too tight.
    #[inline(always)]
    pub fn reach(self, drive: f64, node: &Node) -> Self {
        self.enter(drive, node.opening_for(self.earliest_end + drive), node.late)
    }

    /// This and a drive, up to a moment in a window, which may close before it opens.
    #[inline(always)]
    pub fn enter(self, drive: f64, open: f64, close: f64) -> Self {
        let joined = self.then(drive, Self::window(open, close));
        Self { on_time: self.on_time & (joined.earliest_end <= close + TOLERANCE), ..joined }
    }

    /// Service at a node and a drive, and then this: the mirror of [`reach`](Self::reach), for its latest start.
    #[inline(always)]
    pub fn back_to(self, drive: f64, service: f64, node: &Node) -> Self {
        let joined = Self::visit(node, service).then(drive, self);
        Self { latest_start: node.skip_gap_back(joined.latest_start), ..joined }
    }

    /// Begun as late as possible, it either never waits or still ends at its earliest.
    #[inline(always)]
    pub fn shortest(self) -> f64 {
        later(self.earliest_end - self.latest_start, self.busy)
    }
}

/// One dimension of the load.
#[derive(Clone, Copy, Debug, Default)]
pub struct LoadSegment {
    /// What the route must take from its start for these stops.
    pub preloaded: f64,
    /// By how much more is aboard after them than before.
    pub change: f64,
    /// The most by which the load rises on the way.
    pub rise: f64,
}

impl LoadSegment {
    /// Goods that come aboard, or with a negative amount leave. Those from a depot are loaded at the start unless they
    /// come aboard on the way.
    #[inline(always)]
    pub fn transfer(amount: f64, from_depot: bool) -> Self {
        Self { preloaded: if from_depot { -amount } else { 0.0 }, change: amount, rise: later(amount, 0.0) }
    }

    /// Both at one stop, where drops come before collections.
    #[inline(always)]
    pub fn with(self, other: Self) -> Self {
        let change = self.change + other.change;
        Self { preloaded: self.preloaded + other.preloaded, change, rise: later(change, 0.0) }
    }

    #[inline(always)]
    pub fn then(self, next: Self) -> Self {
        Self {
            preloaded: self.preloaded + next.preloaded,
            change: self.change + next.change,
            rise: later(self.change + next.rise, self.rise),
        }
    }

    /// The most that is aboard, if this is a whole route.
    #[inline(always)]
    pub fn peak(self) -> f64 {
        self.preloaded + self.rise
    }
}
