//! The undo log: a route is copied the first time that it changes after a mark.

use super::solution::NO_ROUTE;
use super::totals::Totals;
use super::{Route, Solution};

/// The commits between two fresh sums of the cost, which keep rounding errors from piling up.
const COMMITS_PER_SUM: u64 = 1024;

#[derive(Clone, Debug, Default)]
pub(super) struct Trail {
    /// Routes with their slots and versions. The first `len` entries are in use. The rest keep their allocations for later.
    copies: Vec<(usize, Route, u64)>,
    len: usize,
    /// The requests that came or went.
    flips: Vec<usize>,
    slots: Vec<Slot>,
    /// Rises with every mark, undo and commit.
    epoch: u64,
    base: Mark,
    commits: u64,
    versions: u64,
    edited: Vec<usize>,
    changed: Vec<usize>,
    /// Whether settling has failed since the last undo.
    pub broken: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    /// The epoch in which the route was last copied, plus one.
    copied: u64,
    /// Differs between any two states of the route.
    version: u64,
    /// Its version before it was edited.
    committed: u64,
    /// Whether its stops or cargo have changed since the last commit, and not only its bounds.
    edited: bool,
    unsettled: bool,
    changed: bool,
}

/// A point to which a solution can return.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    copies: usize,
    flips: usize,
    cost: f64,
    peak: f64,
    waiting: Option<f64>,
    unserved: usize,
    stake: u64,
}

impl Solution<'_> {
    /// Marks the present, settled state. The mark holds until the next commit or an undo to an earlier one.
    #[inline]
    pub fn mark(&mut self) -> Mark {
        debug_assert!(self.is_settled(), "only a settled solution can be marked");
        self.trail.epoch += 1;
        let Totals { cost, peak, unserved, stake, .. } = self.totals;
        let (copies, flips) = (self.trail.len, self.trail.flips.len());
        Mark { copies, flips, cost, peak, waiting: self.waiting.cost.get(), unserved, stake }
    }

    /// Returns to a mark, even from a state that is unsettled or failed to settle.
    pub fn undo(&mut self, mark: Mark) {
        debug_assert!(mark.copies <= self.trail.len && mark.flips <= self.trail.flips.len(), "the mark has lapsed");
        // A route may have many copies, but leaves the totals and enters them only once.
        for entry in (mark.copies..self.trail.len).rev() {
            let index = self.trail.copies[entry].0;
            if self.trail.slots[index].edited && !std::mem::replace(&mut self.trail.slots[index].unsettled, true) {
                self.withdraw(index);
            }
            std::mem::swap(&mut self.routes[index], &mut self.trail.copies[entry].1);
            self.trail.slots[index].version = self.trail.copies[entry].2;
            self.sieve.get_mut().invalidate(index);
        }
        for entry in mark.copies..self.trail.len {
            let index = self.trail.copies[entry].0;
            if self.is_unsettled(index) {
                self.resettle(index);
                self.invalidate_waiting(index);
                for stop in &self.routes[index].stops {
                    if let Some(route) = self.route_of.get_mut(stop.node as usize) {
                        *route = index as u32;
                    }
                }
            }
        }
        self.unsettled.clear();
        for &request in &self.trail.flips[mark.flips..] {
            self.absent.set(request, !self.absent.contains(request));
        }
        for request in self.trail.flips.drain(mark.flips..).filter(|&request| self.absent.contains(request)) {
            for node in self.instance.requests[request].nodes() {
                let route = self.routes.get(self.route_of[node] as usize).filter(|_| !self.halves.is_empty());
                if route.is_none_or(|route| route.position_of(node).is_none()) {
                    self.route_of[node] = NO_ROUTE;
                }
            }
        }
        (self.totals.cost, self.totals.peak) = (mark.cost, mark.peak);
        (self.totals.unserved, self.totals.stake) = (mark.unserved, mark.stake);
        self.waiting.cost.set(mark.waiting);
        self.settle_stocks();
        (self.trail.len, self.trail.broken) = (mark.copies, false);
        self.trail.epoch += 1;
    }

    /// Returns to the last commit.
    pub fn rollback(&mut self) {
        self.undo(self.trail.base);
        self.forget_edits(false);
    }

    /// Makes the present, settled state the one that a rollback returns to.
    pub fn commit(&mut self) {
        if cfg!(debug_assertions) {
            self.audit();
        }
        let trail = &mut self.trail;
        for &(index, ..) in &trail.copies[..trail.len] {
            if !std::mem::replace(&mut trail.slots[index].changed, true) {
                trail.changed.push(index);
            }
        }
        trail.len = 0;
        trail.flips.clear();
        trail.commits += 1;
        if trail.commits.is_multiple_of(COMMITS_PER_SUM) {
            self.add_up();
        }
        // Once it is known, no rollback needs to work it out again.
        self.cost();
        self.rebase();
        self.forget_edits(true);
    }

    /// Makes the present totals those that a rollback returns to.
    #[inline]
    pub(super) fn rebase(&mut self) {
        self.trail.base = self.mark();
    }

    /// The routes whose stops or cargo have changed since the last commit. Some may no longer be driven.
    #[inline]
    pub fn edited(&self) -> &[usize] {
        &self.trail.edited
    }

    /// Brings a copy of the routes up to date with the last commit, in time proportional to what has changed since
    /// the previous call. It must always be given the same copy.
    pub fn update_copy(&mut self, copy: &mut Vec<Route>) {
        copy.resize_with(copy.len().max(self.routes.len()), Route::default);
        for index in self.trail.changed.drain(..) {
            self.trail.slots[index].changed = false;
            copy[index].copy_from(&self.routes[index]);
        }
    }

    /// Numbers that differ between any two states of a route: for its present one, and for its last committed one.
    #[inline]
    pub fn versions(&self, index: usize) -> (u64, u64) {
        let slot = &self.trail.slots[index];
        (slot.version, if slot.edited { slot.committed } else { slot.version })
    }

    pub(super) fn committed_waiting(&self) -> f64 {
        self.trail.base.waiting.unwrap_or(0.0)
    }

    fn forget_edits(&mut self, are_kept: bool) {
        if !self.instance.hubs.is_empty() {
            self.meetings.end_iteration(are_kept);
            self.stocks.end_iteration(are_kept);
            self.let_calls_linger(false);
            self.halves.clear();
        }
        for index in self.trail.edited.drain(..) {
            self.trail.slots[index].edited = false;
        }
    }

    /// A slot that is not driven.
    pub(super) fn free_slot(&mut self) -> usize {
        self.driven.non_member().unwrap_or_else(|| {
            self.routes.push(Route::default());
            self.trail.slots.push(Slot::default());
            self.worklist.grow();
            self.waiting.grow();
            self.sieve.get_mut().grow();
            self.driven.grow();
            self.routes.len() - 1
        })
    }

    /// Must precede any change to a route's bounds.
    #[inline]
    pub(super) fn save(&mut self, index: usize) {
        let trail = &mut self.trail;
        if trail.slots[index].copied <= trail.epoch {
            trail.slots[index].copied = trail.epoch + 1;
            if trail.len == trail.copies.len() {
                trail.copies.push(Default::default());
            }
            let (slot, copy, version) = &mut trail.copies[trail.len];
            (*slot, *version) = (index, trail.slots[index].version);
            copy.copy_from(&self.routes[index]);
            trail.len += 1;
        }
        self.sieve.get_mut().invalidate(index);
        trail.versions += 1;
        trail.slots[index].version = trail.versions;
    }

    /// Must precede any change to a route's stops or cargo.
    #[inline]
    pub(super) fn touch(&mut self, index: usize) {
        let slot = &mut self.trail.slots[index];
        if !std::mem::replace(&mut slot.edited, true) {
            slot.committed = slot.version;
            self.trail.edited.push(index);
        }
        self.save(index);
        self.invalidate_waiting(index);
    }

    #[inline]
    fn invalidate_waiting(&mut self, index: usize) {
        if self.instance.pays_waiting {
            self.waiting.invalidate(index);
        }
    }

    pub(super) fn is_unsettled(&self, index: usize) -> bool {
        self.trail.slots[index].unsettled
    }

    /// Touches a route and takes it out of the totals until the solution is settled.
    #[inline]
    pub(super) fn unsettle(&mut self, index: usize) {
        if !std::mem::replace(&mut self.trail.slots[index].unsettled, true) {
            self.touch(index);
            self.withdraw(index);
            self.unsettled.push(index);
        }
    }

    /// Puts an unsettled route back into the totals.
    #[inline]
    pub(super) fn resettle(&mut self, index: usize) {
        self.trail.slots[index].unsettled = false;
        self.enrol(index);
    }

    /// Moves a request into or out of the absent ones, with its prize.
    #[inline]
    pub(super) fn set_absent(&mut self, request: usize, absent: bool) {
        debug_assert_ne!(self.is_absent(request), absent);
        self.absent.set(request, absent);
        self.trail.flips.push(request);
        let details = &self.instance.requests[request];
        let count = usize::from(details.prize.is_none());
        if absent {
            self.totals.unserved += count;
            self.totals.stake += details.stake;
        } else {
            self.totals.unserved -= count;
            self.totals.stake -= details.stake;
        }
        if details.forfeit > 0.0 {
            self.totals.add_cost(if absent { details.forfeit } else { -details.forfeit });
        }
    }
}
