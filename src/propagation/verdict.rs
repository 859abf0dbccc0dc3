//! The exact verdict on one route as it would be, for what the cached bounds cannot see: rules, spans, setups,
//! breaks and new trips.
//!
//! The route is built on the side, so nothing changes. Its partners' times are taken as they are.

use std::cell::RefCell;

use super::stop::Handover;
use super::{Anchor, Host, Instance, Leg, Moment, Role, Route, Solution, TOLERANCE};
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
        let needs_loads = instance.has_trips || instance.weighs_breaks;
        let fits = self.refresh_path(instance) && (!needs_loads || self.refresh_loads(instance));
        let allowed = fits && self.can_be_timed(instance) && self.obeys_rules(instance);
        self.reprice(instance);
        allowed
    }

    /// Makes this a kind's route through some nodes, leaving every bound to be worked out.
    pub(super) fn lay_out(&mut self, instance: &Instance, kind: usize, nodes: &[usize]) {
        self.copy_from(&instance.blanks[kind]);
        self.set_visits(instance, nodes);
    }
}

thread_local! {
    /// Where a verdict without a solution builds its route.
    static TRIAL: RefCell<Route> = RefCell::default();
}

impl Instance {
    /// The duration and the rules' surcharge of a kind's route through some nodes, if it can be driven. It may have one
    /// call, at which it meets others at the given time and hands over the requests of the tasks that are shared.
    pub fn judge_attendance(
        &self,
        kind: usize,
        nodes: &[usize],
        time: Option<f64>,
        is_shared: &dyn Fn(usize) -> bool,
    ) -> Option<(f64, f64)> {
        TRIAL.with_borrow_mut(|route| {
            route.lay_out(self, kind, nodes);
            if let Some((call, time)) = route.calls.first_mut().zip(time) {
                (call.deadline, call.release) = (time, time + self.hubs[call.hub].service);
                for &task in nodes.iter().filter(|&&node| node < self.tasks && is_shared(node)) {
                    let (Role::Pickup(request) | Role::Delivery(request)) = self.nodes[task].role else { continue };
                    let gives = self.nodes[task].role == Role::Pickup(request);
                    route.handovers.push(Handover { request, hub: call.hub as u32, partner: u32::MAX, gives });
                }
            }
            let keeps_time = |route: &Route| route.calls.iter().all(|call| call.earliest <= call.deadline + TOLERANCE);
            (route.refresh(self) && route.schedule(self) && keeps_time(route) && route.obeys_rules(self))
                .then_some((route.duration, route.surcharge))
        })
    }

    /// What a break or the first rule to object would say of a kind's route through some nodes.
    pub fn objection(&self, problem: &Problem, kind: usize, nodes: &[usize]) -> Option<String> {
        if self.rules.is_empty() && !self.has_breaks {
            return None;
        }
        let mut route = Route::default();
        route.lay_out(self, kind, nodes);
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
    /// The true cost of a leg that the bounds have passed at `estimate`, if it is allowed and below `bound`.
    #[inline(always)]
    pub(super) fn confirm(&self, request: usize, leg: &Leg, estimate: f64, bound: f64, is_unsure: bool) -> Option<f64> {
        let cost = if (self.instance.needs_verdicts || is_unsure) && estimate < bound {
            self.judge_leg(request, leg, estimate, is_unsure)?
        } else {
            estimate
        };
        (cost < bound).then_some(cost)
    }

    /// What a search for the cheapest leg below a bound finds, with fewer verdicts. An estimate is often right,
    /// so the search first goes by estimates, and is repeated only if its choice turns out dearer.
    #[inline(never)]
    pub(super) fn likeliest_first(
        &self,
        request: usize,
        bound: f64,
        search: &dyn Fn(f64) -> Option<(Leg, f64)>,
    ) -> Option<(Leg, f64)> {
        self.put_off.set(Some(false));
        let (likeliest, is_unsure) = (search(bound), self.put_off.take() == Some(true));
        let Some((leg, estimate)) = likeliest.filter(|_| is_unsure) else { return likeliest };
        match self.verdict(request, &leg).filter(|&cost| cost < bound) {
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
            _ if instance.has_setups || is_unsure || by_rules == Screening::Refused => Screening::Unsure,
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
        for (anchor, gives) in [(leg.off, true), (leg.on, false)] {
            let node = match anchor {
                Anchor::At(position) => old.stops[position].node as usize,
                Anchor::After(_, node) => node,
            };
            if let Role::Hub(hub) = instance.nodes[node].role {
                route.handovers.push(Handover { request: request as u32, hub, partner: u32::MAX, gives });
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
        route.lay_out(instance, kind, tasks);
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
        for routes in self.components_of(&tied) {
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
