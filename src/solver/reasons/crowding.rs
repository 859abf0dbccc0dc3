//! What keeps a request out of this plan although some vehicle could serve it alone.

use super::impossible::suits;
use super::trial::{Obstacle, Trial};
use crate::error::figure;
use crate::model::Problem;
use crate::propagation::{Blinks, Host, Instance, Route, Solution, TOLERANCE};

/// The routes that are searched for the nearest miss, those of the nearest stops first.
const MOST_ROUTES: usize = 4;

pub(super) fn explain(problem: &Problem, solution: &Solution, request: usize) -> String {
    let instance = solution.instance;
    let new = (0..instance.kinds.len()).filter(|&kind| solution.spare(kind) > 0).map(Host::New);
    let hosts = solution.driven().iter().map(|&index| Host::Route(index)).chain(new);
    let cheapest = solution.cheapest(request, hosts, f64::INFINITY, Blinks::NEVER);
    match (cheapest, instance.requests[request].prize) {
        (Some((_, cost)), Some(prize)) if cost >= prize - TOLERANCE => {
            return format!("not worth its prize of {}: serving it would cost {} more", figure(prize), figure(cost));
        }
        (Some((leg, _)), prize) if solution.clone().insert(request, &[leg]) => {
            return match (leg.host, prize) {
                (Host::New(_), Some(_)) => {
                    "it would take one more vehicle, which the search did not open for it".into()
                }
                _ => "it fits, but the search ended before placing it; allow more time".into(),
            };
        }
        _ => {}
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
        nearest_miss(problem, solution, request).map_or(String::new(), |miss| format!(", and {miss}"))
    )
}

/// The limit that stands in the way on the routes that are driven.
fn nearest_miss(problem: &Problem, solution: &Solution, request: usize) -> Option<String> {
    let instance = solution.instance;
    let near = instance
        .neighbours
        .of(instance.requests[request].node)
        .iter()
        .filter_map(|&task| solution.route_of(task as usize));
    let mut tried = Vec::new();
    let mut tightest: Option<(f64, usize, usize)> = None;
    let mut nearest: Option<(Obstacle, usize)> = None;
    for index in near.chain(solution.driven().iter().copied()) {
        let route = solution.route(index);
        if tried.len() == MOST_ROUTES || tried.contains(&index) || !suits(instance, request, route.kind) {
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
        tried.extend(has_room.then_some(index));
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
    let dimension = if instance.dimensions > 1 { format!(" in dimension {}", k + 1) } else { String::new() };
    let (load, room) = (figure(load), figure((load - excess).max(0.0)));
    Some(format!("capacity is the limit: it needs {load}{dimension}, and the most left is {room}, on {:?}", vehicle.id))
}

/// What is left to blame when the stops could be driven on time as early as possible.
fn waiting_limit(trial: &Trial, route: &Route) -> String {
    let vehicle = trial.vehicle();
    match vehicle.max_duration.filter(|_| route.calls.is_empty()) {
        Some(limit) => {
            format!("waiting for windows would take {:?} past its max_duration of {}", vehicle.id, figure(limit))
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
