//! Copies of a committed solution under another [`Regime`].

use super::Regime;
use crate::propagation::{Call, Moment, Pin, Solution, Timing};

impl Solution<'_> {
    /// The same routes at the best times for all. Where doors are few they stay pinned, and keep their order at each door.
    /// It must be a plan. `None` if a rule objects to the new times.
    pub fn freed(&self) -> Option<Self> {
        debug_assert_ne!(self.regime, Regime::Stocked);
        let placed = self.with_breaks_placed().unwrap_or_else(|| self.clone());
        if self.instance.has_doors {
            return self.pinned_at(&placed.times_in_turn()?);
        }
        placed.recast(Regime::Free, |this, _, call| Call::new(this.instance, call.node, None))
    }

    /// The same routes, with each call pinned to the time that it has.
    pub fn pinned(&self) -> Option<Self> {
        if self.regime != Regime::Free {
            return Some(self.clone());
        }
        self.pinned_at(&self.with_breaks_placed().as_ref().unwrap_or(self).timetable(Timing::Tidy))
    }

    fn pinned_at(&self, times: &[Vec<Moment>]) -> Option<Self> {
        self.clone().recast(Regime::Pinned, |this, index, call| {
            let pin = this.pin_for(call.hub, times[index][call.position], [call.unloading, call.loading]);
            this.routes[index].forget_breaks();
            Call::new(this.instance, call.node, Some(pin))
        })
    }

    /// For a call at the given times that takes so long to unload and to load.
    pub(in crate::propagation) fn pin_for(&mut self, hub: usize, times: Moment, [unloading, loading]: [f64; 2]) -> Pin {
        let time = times.start + unloading;
        Pin { meeting: self.meeting_at(hub, time), time, deadline: time, release: times.depart - loading }
    }

    /// Changes the regime, and replaces each call, which is given with its route.
    pub(in crate::propagation) fn recast(
        mut self,
        regime: Regime,
        new: impl Fn(&mut Self, usize, &Call) -> Call,
    ) -> Option<Self> {
        let routes: Vec<usize> =
            self.driven().iter().copied().filter(|&index| !self.routes[index].calls.is_empty()).collect();
        routes.iter().for_each(|&index| self.unsettle(index));
        if regime != self.regime {
            self.stocks.reset();
        }
        (self.regime, self.lingers) = (regime, regime == Regime::Stocked);
        for index in routes {
            for at in 0..self.routes[index].calls.len() {
                let old = self.routes[index].calls[at];
                self.routes[index].calls[at] = new(&mut self, index, &old);
            }
        }
        self.settle().then(|| {
            self.commit();
            self
        })
    }
}
