//! The rules that a program has added, on one route as it is written.

use super::fault::{Faults, Place, Rule};
use crate::model::{Plan, Problem, RouteView, StopView};

/// Returns what they add to its cost.
pub(super) fn follow(problem: &Problem, plan: &Plan, number: usize, faults: &mut Faults) -> f64 {
    if problem.rules.is_empty() {
        return 0.0;
    }
    let route = &plan.routes[number];
    let vehicle = problem.vehicle(&route.vehicle);
    let (mut view, mut previous) = (RouteView::new(vehicle, route.stops.len()), None);
    for stop in route.visits() {
        let location = stop.terms(problem, vehicle).location;
        let here = problem.location(location);
        let distance = previous.replace(here).map_or(0.0, |from| problem.leg_of(vehicle, from, here).distance);
        let request = stop.request.as_deref().map(|id| problem.request(id));
        view.push(StopView { kind: stop.kind, request, location, distance, start: stop.start, depart: stop.depart });
        stop.drop.iter().for_each(|id| view.hand_over(problem.request(id), true));
        stop.collect.iter().for_each(|id| view.hand_over(problem.request(id), false));
    }
    let mut cost = 0.0;
    for rule in &problem.rules {
        match rule.verdict(&view) {
            Ok(added) => cost += added,
            Err(why) => faults.add(Place::route(number), Rule::Custom, format!("{}: {why}", rule.name())),
        }
    }
    cost
}
