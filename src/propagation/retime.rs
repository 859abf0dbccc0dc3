//! Times for routes that come without any, as from a `.sol` file, an exact solver or a program.

use super::schedule::Timing;
use super::{Instance, Layout, Moment, Route, Solution};
use crate::model::{self, Plan, Problem, Sharing, StopKind, stow};

/// Gives routes whose ids are known the times and breaks that a search would have written. A route that no times fit gets its
/// earliest, for the checker to say what is wrong.
pub fn give_times(problem: &Problem, routes: &mut [model::Route]) {
    let instance = &Instance::new(problem, Sharing::Transfer, Layout::BARE);
    let (requests, kinds) = instance.numbering(problem);
    let node = |kind: usize, stop: &model::Stop| match stop.kind {
        StopKind::Pickup => instance.requests[requests[problem.ids.requests.of(stop.id())]].pickup,
        StopKind::Delivery => instance.requests[requests[problem.ids.requests.of(stop.id())]].delivery,
        StopKind::Hub => Some(instance.hubs[problem.ids.hubs.of(stop.id())].node),
        StopKind::Reload => instance.reload_at(problem, kind, stop.location.as_deref()?),
        StopKind::Start | StopKind::End | StopKind::Break => None,
    };
    for route in &mut *routes {
        route.stops.retain(|stop| stop.kind != StopKind::Break);
        stow(problem, route);
    }
    // Routes are tried one by one if they do not all hold together, so that a fault in one spares the others.
    let mut solution = Solution::bare(instance);
    solution.lift_fleet_limit(true);
    solution.commit();
    let slots = solution.adopt(problem, &Plan::new(Sharing::Transfer, routes.to_vec(), Vec::new()));
    let solution = instance.has_doors.then(|| solution.freed()).flatten().unwrap_or(solution);
    let solution = solution.with_breaks_placed().unwrap_or(solution);
    let timetable = solution.timetable(Timing::Tidy);
    for (route, slot) in routes.iter_mut().zip(slots) {
        let Some(kind) = kinds[problem.ids.vehicles.of(&route.vehicle)] else { continue };
        // A reload that the vehicle may not make has no node. It shares the times of the stop before.
        let is_barred = |stop: &model::Stop| stop.kind == StopKind::Reload && node(kind, stop).is_none();
        let mut nodes = Vec::new();
        for own in route.stops.iter().filter_map(|stop| node(kind, stop)) {
            let unused =
                instance.hub_at(own).and_then(|hub| instance.hubs[hub].nodes().find(|node| !nodes.contains(node)));
            nodes.push(unused.unwrap_or(own));
        }
        let is_whole = |&index: &usize| {
            solution.route(index).visits().iter().map(|stop| stop.node as usize).eq(nodes.iter().copied())
        };
        let (driven, mut times) = match slot.filter(is_whole) {
            Some(index) => (solution.route(index).clone(), timetable[index].clone()),
            None => times_alone(instance, kind, &nodes),
        };
        if route.stops.iter().any(is_barred) {
            for (position, _) in route.stops.iter().enumerate().filter(|(_, stop)| is_barred(stop)) {
                times.insert(position, times[position - 1]);
            }
            route
                .stops
                .iter_mut()
                .zip(times)
                .for_each(|(stop, time)| (stop.start, stop.depart) = (time.start, time.depart));
        } else {
            driven.write_times(instance, &times, &mut route.stops);
        }
    }
}

/// For a route that breaks some rule, or has a reload that does nothing: its shortest times if its windows can be kept.
fn times_alone(instance: &Instance, kind: usize, nodes: &[usize]) -> (Route, Vec<Moment>) {
    let mut route = Route::default();
    route.lay_out(instance, kind, nodes.iter().copied());
    route.refresh(instance);
    if route.calls.is_empty() && (instance.has_breaks || !route.spans.is_empty()) && route.schedule(instance) {
        let route = route.with_breaks_placed(instance).unwrap_or(route);
        let times = route.cheapest_times(instance);
        return (route, times);
    }
    route.forget_breaks();
    let mut times = route.shortest_times(instance);
    // No road takes for ever, which the checker reports by itself.
    for position in 1..times.len() {
        if times[position].depart.is_infinite() {
            times[position] = times[position - 1];
        }
    }
    (route, times)
}
