//! `max_ride`: the longest from a pickup's start plus its service to the delivery's start.
//!
//! That is a bound on a difference of times, so the verdict is the scheduler's: each such request gets a span.

use std::sync::Arc;

use super::Propagator;
use crate::kernel::local::Screening;
use crate::model::Problem;
use crate::propagation::{Anchor, Instance, Leg, Moment, Route, TOLERANCE};

#[derive(Debug)]
struct MaxRide;

pub(super) fn compile(problem: &Problem, instance: &mut Instance) -> Option<Arc<dyn Propagator>> {
    problem.spec.requests.iter().find_map(|request| request.max_ride)?;
    for request in &mut instance.requests {
        if let Some((ride, service)) = limit(problem, request.origin) {
            request.span = problem.grain.limit(ride) + problem.grain.limit(service);
        }
    }
    Some(Arc::new(MaxRide))
}

/// The longest ride, and the service before it.
fn limit(problem: &Problem, origin: usize) -> Option<(f64, f64)> {
    let request = &problem.spec.requests[origin];
    Some((request.max_ride?, request.pickup.as_ref()?.service))
}

impl Propagator for MaxRide {
    fn judge(&self, _: &Instance, _: &Route, _: &[Moment]) -> Option<f64> {
        Some(0.0)
    }

    fn objection(&self, problem: &Problem, instance: &Instance, route: &Route, times: &[Moment]) -> Option<String> {
        let whole = route.spans.iter().filter_map(|span| Some((span, span.from()?, span.to()?)));
        let overrun = whole.clone().find(|(span, ..)| route.is_overrun(span));
        // Pruning may have put off the pickup's opening until after it closes.
        let ride = |from: usize, to: usize| times[to].start - times[from].start.min(route.node(instance, from).late);
        let waiting = || whole.clone().find(|&(span, from, to)| ride(from, to) > span.longest + TOLERANCE);
        let (span, from, to) = overrun.or_else(waiting)?;
        let origin = instance.requests[span.request as usize].origin;
        let (id, (ride, service)) = (&problem.spec.requests[origin].id, limit(problem, origin)?);
        let [least, ride] =
            [route.busy[to] - route.busy[from] - service, ride].map(|span| problem.spec.show_span(span));
        Some(match overrun {
            Some(_) => format!("{id:?} would ride for at least {least}, and its max_ride is {ride}"),
            None => format!("waiting for windows would keep {id:?} aboard beyond its max_ride of {ride}"),
        })
    }

    /// Refuses a leg that makes a ride too long even without any waiting.
    fn screen(&self, instance: &Instance, route: &Route, request: usize, leg: &Leg) -> Screening {
        let own = instance.requests[request].span;
        if route.spans.is_empty() && own.is_infinite() {
            return Screening::Exact;
        }
        // A new stop may spare the next its setup, which these sums do not see.
        let (Anchor::After(on, first), Anchor::After(off, second), false) = (leg.on, leg.off, instance.has_setups)
        else {
            return Screening::Unsure;
        };
        let node = |position: usize| route.stops[position].node as usize;
        // From the start of service at one node to arriving at another.
        let step = |from: usize, to: usize| instance.nodes[from].service + instance.time(route.kind, from, to);
        let old = |position: usize| route.busy[position + 1] - route.busy[position];
        let (before, after) = (step(node(on), first), step(second, node(off + 1)));
        let (ride, added_on, added_off) = if on == off {
            let ride = step(first, second);
            (ride, before + ride + after - old(on), 0.0)
        } else {
            let (away, back) = (step(first, node(on + 1)), step(node(off), second));
            (away + route.busy[off] - route.busy[on + 1] + back, before + away - old(on), back + after - old(off))
        };
        let mut spans = route.spans.iter().filter_map(|span| Some((span.from()?, span.to()?, span.longest)));
        let overruns = |(from, to, longest): (usize, usize, f64)| {
            let added = |position: usize, time: f64| if (from..to).contains(&position) { time } else { 0.0 };
            route.busy[to] - route.busy[from] + added(on, added_on) + added(off, added_off) > longest + TOLERANCE
        };
        let is_whole = instance.requests[request].nodes().eq([first, second]);
        if (is_whole && ride > own + TOLERANCE) || spans.any(overruns) { Screening::Refused } else { Screening::Unsure }
    }
}
