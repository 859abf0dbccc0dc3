//! Routes that carry more than fits, for a fine.
//!
//! Where trucks leave full, two good plans seldom differ by one feasible step. So a search may give a route a *price*, at
//! which it may exceed its capacity. The fine is part of the route's cost, and a solution with any is no plan.

use super::node::{earlier, later};
use super::offers::View;
use super::{Anchor, Instance, Leg, Route, Solution, TOLERANCE};

impl Instance {
    /// Whether routes can have prices. At a reload, room also decides which trip carries what. With hubs, the shortages
    /// of [stocks](super::stocks) bend capacity already, and fines beside them have given dearer plans.
    pub fn may_overload(&self) -> bool {
        self.hubs.is_empty() && !self.has_trips
    }

    /// By how many mean loads some goods exceed a capacity in one dimension.
    #[inline(always)]
    pub(super) fn excess(&self, dimension: usize, aboard: f64, capacity: f64) -> f64 {
        if aboard > capacity + TOLERANCE { (aboard - capacity) * self.per_mean_load[dimension] } else { 0.0 }
    }

    pub(super) fn measure_loads(&self) -> Vec<f64> {
        let per_mean = |dimension: usize| {
            let loads = self.goods.iter().skip(dimension).step_by(self.dimensions).filter(|&&load| load > 0.0);
            (loads.clone().count() as f64 / loads.sum::<f64>()).min(1.0 / TOLERANCE)
        };
        (0..self.dimensions).map(per_mean).collect()
    }
}

impl Route {
    #[inline(always)]
    pub fn is_overloaded(&self) -> bool {
        self.excess > 0.0
    }

    #[inline(always)]
    pub fn has_price(&self) -> bool {
        self.price < f64::INFINITY
    }

    /// What it would pay for an excess.
    #[inline(always)]
    pub(super) fn fine_for(&self, excess: f64) -> f64 {
        // Without a price, no excess is NaN, which this turns into nothing.
        later(self.price * excess, 0.0)
    }

    /// What it pays for its own.
    #[inline(always)]
    pub fn fine(&self) -> f64 {
        self.fine_for(self.excess)
    }

    /// No fine is lower if some goods ride on the arc that leaves a position.
    #[inline(always)]
    pub(super) fn fine_with(&self, instance: &Instance, position: usize, goods: &[f64], capacity: &[f64]) -> f64 {
        if let ([goods], [capacity]) = (goods, capacity) {
            return self.fine_for(instance.excess(0, self.loads[position] + goods, *capacity));
        }
        let aboard = &self.loads[position * goods.len()..];
        self.fine_for((0..goods.len()).map(|k| instance.excess(k, aboard[k] + goods[k], capacity[k])).sum())
    }

    /// No more than a further load adds to the fine where loads only fall, and without a branch.
    #[inline(always)]
    pub(super) fn least_fine_for(&self, weight: f64, per_mean_load: f64) -> f64 {
        self.fine_for(earlier(weight - self.room - 2.0 * TOLERANCE, weight) * per_mean_load)
    }
}

impl View<'_> {
    /// The least by which a request that has one stop raises the fine. Where loads only fall that is exact.
    #[inline(always)]
    pub fn least_fine(&self, instance: &Instance, request: usize) -> f64 {
        let (route, details, capacity) = (self.route, &instance.requests[request], &self.kind.capacity[..]);
        if !instance.tracks_loads {
            return route.fine_for(instance.excess(0, route.load + details.weight, capacity[0])) - route.fine();
        }
        let position = if details.pickup.is_none() { 0 } else { route.end() - 1 };
        later(route.fine_with(instance, position, instance.load(request), capacity) - route.fine(), 0.0)
    }

    /// By how much a request's whole journey raises the fine. The instance must track loads.
    #[inline]
    pub fn fine_for_leg(&self, instance: &Instance, request: usize, leg: &Leg) -> f64 {
        let (route, width) = (self.route, instance.dimensions);
        let position = |anchor| match anchor {
            Anchor::At(position) | Anchor::After(position, _) => position.min(route.end() - 1),
        };
        let (on, off) = (position(leg.on), position(leg.off));
        let excess = |dimension: usize| {
            let peak = |from: usize, to: usize| {
                (from..=to).fold(0.0, |peak, position| later(route.loads[position * width + dimension], peak))
            };
            let riding = peak(on, off) + instance.load(request)[dimension];
            let after = peak(off, route.end() - 1) + instance.return_load(request)[dimension];
            instance.excess(dimension, later(later(peak(0, on), riding), after), self.kind.capacity[dimension])
        };
        later(route.fine_for((0..width).map(excess).sum()) - route.fine(), 0.0)
    }
}

impl Solution<'_> {
    /// Whether some route carries more than fits.
    #[inline]
    pub fn is_overloaded(&self) -> bool {
        self.totals.overloaded > 0
    }

    /// Gives the driven ones of some routes of a committed solution new prices, which no rollback undoes. That of an
    /// overloaded route must be finite.
    #[inline]
    pub fn set_prices(&mut self, routes: &[usize], price: impl Fn(&Route) -> f64) {
        debug_assert!(self.edited().is_empty() && self.instance.may_overload());
        for &index in routes {
            let route = &mut self.routes[index];
            if route.is_driven() {
                route.price = price(route);
                if route.is_overloaded() {
                    debug_assert!(route.has_price());
                    self.reprice(index);
                }
            }
        }
        self.guard_precision();
        self.rebase();
    }

    /// Makes every capacity a limit again. The solution must be committed, and not overloaded.
    pub fn forbid_overloads(&mut self) {
        debug_assert!(!self.is_overloaded());
        self.routes.iter_mut().for_each(|route| route.price = f64::INFINITY);
    }
}
