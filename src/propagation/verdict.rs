//! The exact verdict on one route as it would be, for what the cached bounds cannot see: rules, spans, setups,
//! breaks and new trips.
//!
//! The route is built on the side, so nothing changes. Its partners' times are taken as they are.

use super::{Handover, Host, Instance, Leg, Moment, Route, Solution, TOLERANCE, Visit};
use crate::kernel::local::Screening;
use crate::model::Problem;

/// A verdict copies a route and goes along it for its lengths, its spans and its times.
const PASSES: usize = 4;

impl Route {
    /// Puts a timed route to the rules, and says whether they allow it.
    #[inline]
    pub(super) fn obeys_rules(&mut self, instance: &Instance) -> bool {
        instance.rules.is_empty()
            || instance.rules.judge(instance, self, None).map(|cost| self.surcharge = cost).is_some()
    }

    /// Whether an edited route can be driven. Without trips its loads must be known to fit. It works out only what its cost needs.
    fn holds_up(&mut self, instance: &Instance) -> bool {
        let needs_loads = instance.has_trips || instance.weighs_breaks || self.has_price();
        let fits = self.refresh_path(instance) && (!needs_loads || self.refresh_loads(instance));
        let allowed = fits && self.can_be_timed(instance) && self.obeys_rules(instance);
        self.reprice(instance);
        allowed
    }

    /// Makes this a kind's route through some stops, leaving every bound to be worked out.
    pub(super) fn lay_out(&mut self, instance: &Instance, kind: usize, visits: impl Iterator<Item = impl Into<Visit>>) {
        self.copy_from(&instance.blanks[kind]);
        self.set_visits(instance, visits.map(Into::into));
    }
}

impl Instance {
    /// What a break or the first rule to object would say of a kind's route through some nodes.
    pub fn objection(&self, problem: &Problem, kind: usize, nodes: &[usize]) -> Option<String> {
        if self.rules.is_empty() && !self.has_breaks {
            return None;
        }
        let mut route = Route::default();
        route.lay_out(self, kind, nodes.iter().copied());
        route.refresh(self);
        if let Some(objection) = route.objection_to_breaks(problem, self) {
            return Some(objection);
        }
        let times = if route.schedule(self) {
            route.cheapest_times(self)
        } else if route.find_earliest(self, f64::INFINITY) {
            route.earliest_times(self)
        } else {
            route.times_from(self, |_| Moment::ANY)
        };
        self.rules.objection(problem, self, &route, &times)
    }
}

impl Solution<'_> {
    /// The true cost and the toll of a leg that the bounds have passed at `estimate`, if it is allowed and below `bound`.
    #[inline(always)]
    pub(super) fn confirm(&self, request: usize, leg: &Leg, estimate: f64, bound: f64, is_unsure: bool) -> Option<f64> {
        let cost = if (self.instance.needs_verdicts || is_unsure) && estimate < bound {
            self.judge_leg(request, leg, estimate, is_unsure)?
        } else {
            estimate
        };
        (cost < bound).then(|| cost + self.toll(request, leg)).filter(|&cost| cost < bound)
    }

    /// What a search for the cheapest leg below a bound finds, with fewer verdicts. An estimate is often right,
    /// so the search first goes by estimates, and is repeated only if its choice turns out dearer. `price` turns a cost
    /// into what the search compares.
    #[inline(always)]
    pub(super) fn likeliest_first(
        &self,
        request: usize,
        bound: f64,
        search: impl Fn(f64) -> Option<(Leg, f64)>,
        price: impl Fn(&Leg, f64) -> f64,
    ) -> Option<(Leg, f64)> {
        let has_verdicts = self.instance.needs_verdicts || self.instance.has_trips;
        if has_verdicts { self.put_off_verdicts(request, bound, &search, &price) } else { search(bound) }
    }

    #[inline(never)]
    fn put_off_verdicts(
        &self,
        request: usize,
        bound: f64,
        search: &dyn Fn(f64) -> Option<(Leg, f64)>,
        price: &dyn Fn(&Leg, f64) -> f64,
    ) -> Option<(Leg, f64)> {
        self.put_off.set(Some(false));
        let (likeliest, is_unsure) = (search(bound), self.put_off.take() == Some(true));
        let Some((leg, estimate)) = likeliest.filter(|_| is_unsure) else { return likeliest };
        match self
            .verdict(request, &leg)
            .map(|cost| price(&leg, cost + self.toll(request, &leg)))
            .filter(|&cost| cost < bound)
        {
            Some(cost) if cost <= estimate + TOLERANCE => Some((leg, cost)),
            Some(cost) => search(cost).or(Some((leg, cost))),
            None => search(bound),
        }
    }

    #[inline(never)]
    fn judge_leg(&self, request: usize, leg: &Leg, estimate: f64, is_unsure: bool) -> Option<f64> {
        let (instance, old) = (self.instance, self.view(leg.host).route);
        let by_rules = instance.rules.screen(instance, old, request, leg);
        let by_breaks = match leg.host {
            _ if instance.has_setups || instance.has_handling || is_unsure || by_rules == Screening::Refused => {
                Screening::Unsure
            }
            Host::Refit(..) if instance.has_breaks => Screening::Unsure,
            _ => old.screen_breaks(instance, leg),
        };
        match (by_rules, by_breaks) {
            (Screening::Refused, _) | (_, Screening::Refused) => None,
            (Screening::Exact, Screening::Exact) => Some(estimate),
            _ if self.put_off.get().is_some() => {
                self.put_off.set(Some(true));
                Some(estimate)
            }
            _ => self.verdict(request, leg),
        }
    }

    /// The true cost of a leg, if it is allowed.
    fn verdict(&self, request: usize, leg: &Leg) -> Option<f64> {
        let (instance, old, route) = (self.instance, self.view(leg.host).route, &mut *self.trial.borrow_mut());
        self.count_work(PASSES * old.stops.len());
        route.copy_from(old);
        if let Host::Refit(_, kind) = leg.host {
            route.set_kind(instance, kind);
        }
        leg.new_stops().rev().for_each(|(position, node)| route.add_stop(instance, position, node));
        for (node, gives) in self.ends_of(leg).into_iter().zip([false, true]) {
            if instance.hub_at(node).is_some() {
                route.handovers.push(Handover::with_stock(request, node, gives));
            }
        }

        route.holds_up(instance).then_some(route.cost - old.cost)
    }

    /// What the rules would add to the cost of a kind's route through some stops that are no calls, if it can be driven.
    pub(super) fn judge_order(&self, kind: usize, tasks: &[usize]) -> Option<f64> {
        let (instance, route) = (self.instance, &mut *self.trial.borrow_mut());
        let is_whole = |(position, &task): (usize, &usize)| {
            let Some(request) = instance.request_at(task).map(|request| &instance.requests[request]) else {
                return true;
            };
            request.pickup.is_none_or(|pickup| tasks[..=position].contains(&pickup))
                && request.delivery.is_none_or(|delivery| tasks[position..].contains(&delivery))
        };
        tasks.iter().enumerate().all(is_whole).then_some(())?;
        route.lay_out(instance, kind, tasks.iter().copied());
        if instance.has_reloads {
            route.drop_idle_reloads(instance);
        }
        self.count_work(PASSES * route.stops.len());
        route.holds_up(instance).then_some(route.surcharge)
    }

    /// Puts every route that is linked to the given ones to the rules again, at the times that they now have together.
    pub(super) fn judge_together(&mut self, edited: &[usize]) -> bool {
        let instance = self.instance;
        let tied: Vec<usize> =
            edited.iter().copied().filter(|&index| self.routes[index].needs_program(instance)).collect();
        for routes in self.tied_to(&tied) {
            for (&index, times) in routes.iter().zip(self.judged_times(&routes)) {
                self.count_work(PASSES * times.len());
                let Some(surcharge) = instance.rules.judge(instance, &self.routes[index], Some(&times)) else {
                    return false;
                };
                if surcharge != self.routes[index].surcharge {
                    self.save(index);
                    self.routes[index].surcharge = surcharge;
                    self.reprice(index);
                }
            }
        }
        true
    }
}
