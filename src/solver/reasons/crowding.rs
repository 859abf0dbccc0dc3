//! What keeps a request out of this plan although some vehicle could serve it alone.

use super::impossible::suits;
use super::trial::{Obstacle, Trial};
use crate::model::Problem;
use crate::propagation::{Blinks, Host, Instance, Route, Solution, TOLERANCE};

/// The routes that are looked at, and those with room that are driven on trial.
const MOST_ROUTES: usize = 64;
const MOST_TRIALS: usize = 3;

/// The solution is left as it was.
pub(super) fn explain(problem: &Problem, solution: &mut Solution, request: usize) -> String {
    let (instance, routes) = (solution.instance, routes_near(solution, request));
    let new = solution.new_routes();
    let hosts = routes.iter().map(|&index| Host::Route(index)).chain(new);
    if let Some((leg, _)) = solution.cheapest(request, hosts, f64::INFINITY, Blinks::NEVER) {
        let (mark, before, prize) = (solution.mark(), solution.cost(), instance.requests[request].prize);
        let cost = solution.insert(request, &[leg]).then(|| solution.cost() - before + prize.unwrap_or(0.0));
        solution.undo(mark);
        match (cost, prize, leg.host) {
            (Some(cost), Some(prize), _) if cost >= prize - TOLERANCE => {
                return format!(
                    "not worth its prize of {}: serving it would cost {} more",
                    problem.spec.show_cost(prize),
                    problem.spec.show_cost(cost)
                );
            }
            (Some(_), Some(_), Host::New(_)) => {
                return "it would take one more vehicle, which was not opened for it".into();
            }
            (Some(_), ..) => return "it fits, but the search ended before placing it; allow more time".into(),
            (None, ..) => {}
        }
    }
    let suitable = || (0..instance.kinds.len()).filter(|&kind| suits(instance, request, kind));
    let (spare, all) =
        suitable().fold((0, 0), |sum, kind| (sum.0 + solution.spare(kind), sum.1 + instance.kinds[kind].count));
    let fleet = match (spare, all) {
        (0, 1) => "the one vehicle that could carry it is in use".to_owned(),
        (0, _) => format!("all {all} vehicles that could carry it are in use"),
        _ => "no spare vehicle can serve it within its limits".to_owned(),
    };
    format!(
        "crowded out: {fleet}{}",
        nearest_miss(problem, solution, &routes, request).map_or(String::new(), |miss| format!(", and {miss}"))
    )
}

/// Those of the nearest stops first.
fn routes_near(solution: &Solution, request: usize) -> Vec<usize> {
    let neighbours = solution.instance.neighbours.of(solution.instance.requests[request].node);
    let mut routes = Vec::new();
    let near = neighbours.iter().filter_map(|&task| solution.route_of(task as usize));
    for index in near.chain(solution.driven().iter().copied().take(MOST_ROUTES)) {
        routes.extend(Some(index).filter(|index| routes.len() < MOST_ROUTES && !routes.contains(index)));
    }
    routes
}

/// The limit that stands in the way on the routes that are driven.
fn nearest_miss(problem: &Problem, solution: &Solution, routes: &[usize], request: usize) -> Option<String> {
    let instance = solution.instance;

    let mut tried = 0;
    let mut tightest: Option<(f64, usize, usize)> = None;
    let mut nearest: Option<(Obstacle, usize)> = None;
    for &index in routes {
        let route = solution.route(index);
        if tried == MOST_TRIALS || !suits(instance, request, route.kind) {
            continue;
        }
        let trial = Trial { problem, instance, kind: route.kind };
        let mut has_room = false;
        for (on, off) in places(instance, route, request) {
            if let Some((room, dimension)) = route.shortage(instance, request, on, off) {
                let excess = instance.load(request)[dimension].max(instance.return_load(request)[dimension]) - room;
                tightest = tightest.filter(|best| best.0 <= excess).or(Some((excess, dimension, route.kind)));
                continue;
            }
            has_room = true;
            let obstacle = trial.drive(with_request(instance, route, request, on, off));
            let Some(obstacle) = obstacle else {
                return Some(waiting_limit(&trial, route));
            };
            nearest = nearest.filter(|best| best.0.nearness(&obstacle).is_ge()).or(Some((obstacle, route.kind)));
        }
        tried += usize::from(has_room);
    }
    if let Some((obstacle, kind)) = nearest {
        return Some(format!(
            "where there is room for it, at best {}",
            Trial { problem, instance, kind }.word(&obstacle)
        ));
    }
    let (excess, k, kind) = tightest?;
    let (load, vehicle) =
        (instance.load(request)[k].max(instance.return_load(request)[k]), Trial { problem, instance, kind }.vehicle());
    let dimension = problem.spec.show_dimension(k, instance.dimensions);
    let [load, room] = [load, (load - excess).max(0.0)].map(|amount| problem.spec.show_load(k, amount));
    let trips = if vehicle.reload.is_some() { ", which cannot make another trip for it" } else { "" };
    Some(format!(
        "capacity is the limit: it needs {load}{dimension}, and the most left is {room}, on {:?}{trips}",
        vehicle.id
    ))
}

/// What is left to blame when the stops could be driven on time as early as possible.
fn waiting_limit(trial: &Trial, route: &Route) -> String {
    let vehicle = trial.vehicle();
    match vehicle.max_duration.filter(|_| route.calls.is_empty()) {
        Some(limit) => {
            let limit = trial.problem.spec.show_span(limit);
            format!("waiting for windows would take {:?} past its max_duration of {limit}", vehicle.id)
        }
        None => format!("{:?} could no longer meet its partners at the hubs", vehicle.id),
    }
}

/// The positions after which the request could come aboard and leave, where it has a stop for that. For a pair the
/// two are kept close, so that the work stays linear.
fn places(instance: &Instance, route: &Route, request: usize) -> Vec<(Option<usize>, Option<usize>)> {
    const FARTHEST_APART: usize = 4;
    let (details, positions) = (&instance.requests[request], 0..route.end());
    match (details.pickup, details.delivery) {
        (None, _) => positions.map(|off| (None, Some(off))).collect(),
        (_, None) => positions.map(|on| (Some(on), None)).collect(),
        _ => positions
            .flat_map(|on| (on..route.end()).take(FARTHEST_APART).map(move |off| (Some(on), Some(off))))
            .collect(),
    }
}

fn with_request(
    instance: &Instance,
    route: &Route,
    request: usize,
    on: Option<usize>,
    off: Option<usize>,
) -> impl Iterator<Item = usize> {
    let (pickup, delivery) = (instance.requests[request].pickup, instance.requests[request].delivery);
    route.stops.iter().enumerate().flat_map(move |(at, stop)| {
        [Some(stop.node as usize), pickup.filter(|_| on == Some(at)), delivery.filter(|_| off == Some(at))]
            .into_iter()
            .flatten()
    })
}
