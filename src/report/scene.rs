//! What the page's script draws, with positions in lists in place of ids. `assets/scene.js` unpacks it.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::points::{self, Mercator};
use super::{Tiles, lines};
use crate::collab::Level;
use crate::model::spec::{Metric, Request, Task, Vehicle};
use crate::model::{Drawing, Problem, Route, Stop, StopKind};

fn short(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

pub fn describe(problem: &Problem, levels: &[Level], drawing: &Drawing, tiles: Option<&Tiles>) -> Value {
    let (spec, ids, visited) = (&problem.spec, &problem.ids, problem.visited_locations());
    let place = |id: &str| visited.binary_search(&problem.location(id)).unwrap_or(0);
    let carrier = |id: &Option<String>| id.as_ref().map(|id| ids.carriers.of(id));
    let requests = |list: &[String]| list.iter().map(|id| ids.requests.of(id)).collect::<Vec<_>>();
    let stop = |route: &Route, stop: &Stop| {
        let terms = stop.terms(problem, problem.vehicle(&route.vehicle));
        let own = stop.request.as_slice();
        let (on, off) = match stop.kind {
            StopKind::Start | StopKind::End => {
                (stop.loading.as_deref().unwrap_or_default(), stop.unloading.as_deref().unwrap_or_default())
            }
            StopKind::Pickup => (own, &[][..]),
            StopKind::Delivery => (&[][..], own),
            StopKind::Hub | StopKind::Reload | StopKind::Break => {
                (&stop.collect[..], stop.unloading.as_deref().unwrap_or(&stop.drop))
            }
        };
        let done = if stop.kind == StopKind::Break { stop.depart } else { stop.start + terms.service };
        let times = [stop.arrival.unwrap_or(stop.start), stop.start, done, stop.depart].map(short);
        json!([
            stop.kind,
            stop.location.as_deref().map(place),
            times,
            requests(on),
            requests(off),
            stop.hub.as_ref().map(|id| ids.hubs.of(id))
        ])
    };
    let route = |route: &Route| {
        let stops: Vec<Value> = route.stops.iter().map(|each| stop(route, each)).collect();
        json!({"vehicle": route.vehicle, "carrier": carrier(&route.carrier), "distance": route.distance.map(short), "stops": stops, "ways": (!drawing.lines.is_empty()).then(|| drawing.ways(route))})
    };
    let level = |level: &Level| {
        let left: Vec<Value> =
            level.plan.unassigned.iter().map(|entry| json!([ids.requests.of(&entry.request), entry.reason])).collect();
        json!({"routes": level.plan.routes.iter().map(route).collect::<Value>(), "unassigned": left})
    };
    let request = |request: &Request| {
        let task = |task: &Task| json!([place(&task.location), task.windows]);
        json!([request.id, carrier(&request.carrier), request.load, request.tasks().map(task).collect::<Value>()])
    };
    let homes = spec.vehicles.iter().map(|vehicle| json!([carrier(&vehicle.carrier), place(&vehicle.start)]));
    let earth = Mercator::of(problem, &visited);
    let named = visited.iter().zip(points::place(problem, &visited, earth));
    let road = |line: &Vec<[f64; 2]>| lines::packed(line.iter().filter_map(|&point| Some(earth?.project(point))));
    let reloads = spec.vehicles.iter().flat_map(Vehicle::reload_locations).map(|id| place(id));
    json!({
        "clock": spec.clock,
        "units": spec.units,
        "earth": earth,
        "isToScale": earth.is_some() || spec.travel.metric == Metric::Euclidean,
        "tiles": tiles,
        "roads": drawing.lines.iter().map(road).collect::<Value>(),
        "reloads": reloads.collect::<BTreeSet<_>>(),
        "places": named.map(|(&at, point)| point.map(|[x, y]| json!([spec.locations[at].id, x, y]))).collect::<Value>(),
        "carriers": spec.carriers.iter().map(|carrier| carrier.id.as_str()).collect::<Value>(),
        "homes": homes.collect::<Value>(),
        "hubs": spec.hubs.iter().map(|hub| json!([hub.id, place(&hub.location)])).collect::<Value>(),
        "requests": spec.requests.iter().map(request).collect::<Value>(),
        "levels": levels.iter().map(level).collect::<Value>(),
    })
}
