//! Breaks on routes that meet.
//!
//! A route keeps its placement until its stops change, or loads that a break minds. An edited route then takes the best
//! that its partners' placements allow. If there is none, all linked routes choose again, each to be at its hubs as early
//! as it can. Where every route has one call, a later partner can only make that later, so it finds a placement for all
//! if there is any.

use super::Aim;
use crate::propagation::Solution;
use crate::propagation::schedule::Change;

impl Solution<'_> {
    /// Like [`synchronise`](Self::synchronise), and gives every linked route a placement.
    pub(in crate::propagation) fn synchronise_with_breaks(&mut self, edited: &[usize]) -> bool {
        let linked: Vec<usize> = edited.iter().copied().filter(|&index| self.routes[index].is_linked()).collect();
        let is_placed = |this: &Self, index: usize| {
            this.routes[index].placement().is_some() || this.instance.kinds[this.routes[index].kind].duty.is_none()
        };
        (self.synchronise(edited, Change::Any)
            && linked.iter().all(|&index| is_placed(self, index) || self.place_breaks_of(index)))
            || self.place_all_afresh(&self.tied_to(&linked).concat())
    }

    fn place_all_afresh(&mut self, routes: &[usize]) -> bool {
        for &index in routes {
            self.touch(index);
            self.routes[index].forget_breaks();
        }
        // The first run is quick, and finds the deadlocks. The last restores the deadlines.
        [None, Some(Aim::Earliest), None].into_iter().all(|aim| self.start_afresh(routes, aim))
            && routes.iter().all(|&index| self.shorten(index))
    }

    /// Moves a route's breaks to where they suit it best, unless its partners cannot follow.
    fn shorten(&mut self, index: usize) -> bool {
        let before = self.routes[index].day.clone();
        self.routes[index].placement().is_none() || self.place_breaks_of(index) || {
            self.routes[index].day = before;
            self.synchronise_afresh(&[index])
        }
    }
}
