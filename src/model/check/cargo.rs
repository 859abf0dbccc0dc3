//! What one route has aboard.

use std::collections::{BTreeMap, BTreeSet};

use super::fault::{Faults, Place, Rule};
use crate::model::{Plan, Problem, Sharing, Stop, StopKind};

/// One request's time on one vehicle, between two of its stops.
#[derive(Clone, Copy)]
pub(super) struct Ride {
    pub route: usize,
    pub on: usize,
    /// `None` if it stays aboard until the route is over.
    pub off: Option<usize>,
}

#[derive(Default)]
pub struct Cargo {
    /// The requests loaded at the start.
    pub loading: Vec<usize>,
    /// The requests unloaded at the end, and those whose returned goods are.
    pub unloading: Vec<usize>,
    /// The requests whose returned goods are unloaded at a reload, with its position.
    pub returned: Vec<(usize, usize)>,
    /// The load on leaving each stop.
    pub loads: Vec<Vec<f64>>,
}

/// Checks loads and who may carry them, and adds this route's rides to each request's list.
pub(super) fn follow(
    problem: &Problem,
    plan: &Plan,
    number: usize,
    rides: &mut [Vec<Ride>],
    faults: &mut Faults,
) -> Cargo {
    let (route, requests) = (&plan.routes[number], &problem.spec.requests);
    let vehicle = problem.vehicle(&route.vehicle);
    let mut moves: Vec<_> = route.stops.iter().map(|stop| (leaving(problem, stop), boarding(problem, stop))).collect();
    let mut cargo = Cargo::default();

    // Whatever leaves the vehicle without having come aboard was loaded at the start.
    let mut seen = BTreeSet::new();
    for (off, on) in &moves {
        cargo.loading.extend(off.iter().filter(|&&request| seen.insert(request)));
        seen.extend(on);
    }
    if let Some((_, on)) = moves.first_mut() {
        on.extend(&cargo.loading);
    }

    let mut aboard = BTreeMap::new();
    let mut load = vec![0.0; problem.dimensions];
    for (i, (off, on)) in moves.iter().enumerate() {
        let place = Place::stop(number, i);
        if let (StopKind::Reload, here) = (route.stops[i].kind, &route.stops[i].location) {
            let belongs = |&mut request: &mut usize| requests[request].may_use(here.as_deref());
            for request in cargo.unloading.extract_if(.., belongs) {
                add(&mut load, &requests[request].return_load, -1.0);
                cargo.returned.push((i, request));
            }
        }
        for &request in off {
            let Some(on) = aboard.remove(&request) else {
                faults.add(place, Rule::Journey, format!("{:?} is not aboard", requests[request].id));
                continue;
            };
            rides[request].push(Ride { route: number, on, off: Some(i) });
            add(&mut load, &requests[request].load, -1.0);
            if route.stops[i].kind == StopKind::Delivery && !requests[request].return_load.is_empty() {
                add(&mut load, &requests[request].return_load, 1.0);
                cargo.unloading.push(request);
            }
        }
        for &request in on {
            if aboard.insert(request, i).is_some() {
                faults.add(place, Rule::Journey, format!("{:?} is aboard already", requests[request].id));
                continue;
            }
            check_carrier(problem, plan, number, request, place, faults);
            add(&mut load, &requests[request].load, 1.0);
        }
        if route.stops[i].kind == StopKind::End || (aboard.is_empty() && cargo.unloading.is_empty()) {
            load.fill(0.0);
        }
        for (k, (&load, &capacity)) in load.iter().zip(&vehicle.capacity).enumerate() {
            faults.at_most(place, Rule::Capacity, load, capacity, |_, _| {
                let dimension = problem.spec.show_dimension(k, problem.dimensions);
                let [load, capacity] = [load, capacity].map(|amount| problem.spec.show_load(k, amount));
                format!("the load{dimension} is {load}, but {:?} holds {capacity}", vehicle.id)
            });
        }
        cargo.loads.push(load.clone());
    }
    for (request, on) in aboard {
        rides[request].push(Ride { route: number, on, off: None });
        cargo.unloading.push(request);
    }
    cargo
}

fn check_carrier(problem: &Problem, plan: &Plan, number: usize, request: usize, place: Place, faults: &mut Faults) {
    let (vehicle, request) = (problem.vehicle(&plan.routes[number].vehicle), &problem.spec.requests[request]);
    for skill in request.skills.iter().filter(|skill| !vehicle.skills.contains(skill)) {
        faults.add(place, Rule::Skills, format!("{:?} needs {skill:?}, which {:?} lacks", request.id, vehicle.id));
    }
    if plan.sharing == Sharing::None && request.carrier.is_some() && request.carrier != vehicle.carrier {
        let text = format!("{:?} rides on {:?}, which is not its owner's, at sharing none", request.id, vehicle.id);
        faults.add(place, Rule::Sharing, text);
    }
}

fn leaving(problem: &Problem, stop: &Stop) -> Vec<usize> {
    let own = stop.request.iter().filter(|_| stop.kind == StopKind::Delivery);
    own.chain(&stop.drop).map(|id| problem.ids.requests.of(id)).collect()
}

fn boarding(problem: &Problem, stop: &Stop) -> Vec<usize> {
    let own = stop.request.iter().filter(|_| stop.kind == StopKind::Pickup);
    own.chain(&stop.collect).map(|id| problem.ids.requests.of(id)).collect()
}

fn add(load: &mut [f64], goods: &[f64], sign: f64) {
    for (load, goods) in load.iter_mut().zip(goods) {
        *load += sign * goods;
    }
}
