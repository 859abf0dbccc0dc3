//! A plan as GeoJSON (RFC 7946): a line for each route, and a point for each stop and each request left out. With a
//! road server, the lines follow the roads.

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::model::spec::Task;
use crate::model::{Drawing, POINT, Plan, Problem, Route, Stop, StopKind, point_along};
use crate::roads::Point;

pub(super) fn suits(problem: &Problem) -> Result<()> {
    let visited = problem.visited_locations().into_iter().filter(|&at| !problem.is_anywhere(at));
    visited.map(|at| &problem.spec.locations[at]).find(|location| location.lat.is_none()).map_or(Ok(()), |location| {
        Err(Error::input(format!("GeoJSON needs latitude and longitude, and location {:?} has none", location.id)))
    })
}

/// The plan is annotated.
pub(super) fn write(problem: &Problem, plan: &Plan) -> Result<String> {
    suits(problem)?;
    let position = |id: &str, task: Option<&Task>| {
        problem.point_at(id, task.and_then(|task| task.details.get(POINT))).unwrap_or_default()
    };
    let task_at = |stop: &Stop| {
        let request = problem.request(stop.request.as_ref()?);
        if stop.kind == StopKind::Pickup { request.pickup.as_ref() } else { request.delivery.as_ref() }
    };
    let drawing = Drawing::of(problem, [plan])?;
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties});
    let mut features = Vec::new();
    for (number, route) in (1..).zip(&plan.routes) {
        // A route without a start of its own begins at its first stop.
        let places = || route.visits().filter_map(|stop| stop.location.as_deref());
        let is_real = |id: &&str| !problem.is_anywhere(problem.location(id));
        let Some(first) = places().find(is_real) else { continue };
        let end = |stop: &Stop| position(stop.location.as_deref().filter(is_real).unwrap_or(first), task_at(stop));
        let ends: Vec<Point> = route.visits().map(end).collect();
        let legs = legs(route, &ends, &drawing);
        let line: Vec<&Point> = ends[..1].iter().chain(legs.iter().flat_map(|leg| &leg[1..])).collect();
        if line.len() > 1 {
            let properties = json!({
                "kind": "route", "route": number, "vehicle": route.vehicle, "carrier": route.carrier,
                "distance": route.distance, "duration": route.duration, "cost": route.cost,
            });
            features.push(feature("LineString", json!(line), properties));
        }
        for (index, (stop, point)) in route.stops.iter().zip(points(problem, route, &ends, &legs)).enumerate() {
            let mut properties = serde_json::to_value(stop).map_err(Error::internal)?;
            (properties["route"], properties["stop"]) = (number.into(), index.into());
            properties["vehicle"] = route.vehicle.clone().into();
            features.push(feature("Point", json!(point), properties));
        }
    }
    for entry in &plan.unassigned {
        let properties = json!({"kind": "unassigned", "request": entry.request, "reason": entry.reason});
        let tasks = problem.request(&entry.request).tasks();
        features.extend(
            tasks.map(|task| feature("Point", json!(position(&task.location, Some(task))), properties.clone())),
        );
    }
    super::json::write(
        &json!({"type": "FeatureCollection", "travel": problem.travel_in_words(), "features": features}),
        2,
    )
}

/// The points from each stop other than a break to the next, both included.
fn legs(route: &Route, ends: &[Point], drawing: &Drawing) -> Vec<Vec<Point>> {
    let ways = route.stops.iter().zip(drawing.ways(route)).filter(|(stop, _)| stop.kind != StopKind::Break);
    let leg = |(pair, (_, way)): (&[Point], (_, Option<usize>))| {
        [&pair[..1], way.map_or(&[], |way| &drawing.lines[way]), &pair[1..]].concat()
    };
    ends.windows(2).zip(ways.skip(1)).map(leg).collect()
}

/// A point for each stop. A break is as far along its leg as has been driven.
fn points(problem: &Problem, route: &Route, ends: &[Point], legs: &[Vec<Point>]) -> Vec<Point> {
    let places: Vec<usize> =
        route.visits().filter_map(|stop| stop.location.as_deref()).map(|id| problem.location(id)).collect();
    let (vehicle, mut passed, mut driven) = (problem.vehicle(&route.vehicle), 0_usize, 0.0);
    let mut points = Vec::new();
    for stop in &route.stops {
        let is_break = stop.kind == StopKind::Break;
        (passed, driven) = if is_break { (passed, driven + stop.driven.unwrap_or(0.0)) } else { (passed + 1, 0.0) };
        let from = passed.saturating_sub(1);
        let share = || driven / problem.leg_of(vehicle, places[from], places[from + 1]).time;
        let on_the_way = legs.get(from).filter(|_| driven > 0.0).and_then(|leg| point_along(leg, share()));
        points.extend(on_the_way.or(ends.get(from).copied()));
    }
    points
}
