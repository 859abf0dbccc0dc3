//! A plan as GeoJSON (RFC 7946): a line for each route, and a point for each stop and each request left out.

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::model::{Plan, Problem, Route, StopKind};

pub(super) fn suits(problem: &Problem) -> Result<()> {
    let visited = problem.visited_locations().into_iter().filter(|&at| !problem.is_anywhere(at));
    visited.map(|at| &problem.spec.locations[at]).find(|location| location.lat.is_none()).map_or(Ok(()), |location| {
        Err(Error::input(format!("GeoJSON needs latitude and longitude, and location {:?} has none", location.id)))
    })
}

/// The plan is annotated.
pub(super) fn write(problem: &Problem, plan: &Plan) -> Result<String> {
    suits(problem)?;
    let position = |id: &str| {
        let location = &problem.spec.locations[problem.location(id)];
        [location.lon.map(within_180), location.lat].map(Option::unwrap_or_default)
    };
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties});
    let mut features = Vec::new();
    for (number, route) in (1..).zip(&plan.routes) {
        // A route without a start of its own begins at its first stop.
        let places = || route.visits().filter_map(|stop| stop.location.as_deref());
        let is_real = |id: &&str| !problem.is_anywhere(problem.location(id));
        let Some(first) = places().find(is_real) else { continue };
        let line: Vec<[f64; 2]> = places().map(|id| position(Some(id).filter(is_real).unwrap_or(first))).collect();
        if line.len() > 1 {
            let properties = json!({
                "kind": "route", "route": number, "vehicle": route.vehicle, "carrier": route.carrier,
                "distance": route.distance, "duration": route.duration, "cost": route.cost,
            });
            features.push(feature("LineString", json!(line), properties));
        }
        for (index, (stop, point)) in route.stops.iter().zip(points(problem, route, &line)).enumerate() {
            let mut properties = serde_json::to_value(stop).map_err(Error::internal)?;
            (properties["route"], properties["stop"]) = (number.into(), index.into());
            properties["vehicle"] = route.vehicle.clone().into();
            features.push(feature("Point", json!(point), properties));
        }
    }
    for entry in &plan.unassigned {
        let properties = json!({"kind": "unassigned", "request": entry.request, "reason": entry.reason});
        let tasks = problem.request(&entry.request).tasks();
        features.extend(tasks.map(|task| feature("Point", json!(position(&task.location)), properties.clone())));
    }
    super::json::write(&json!({"type": "FeatureCollection", "features": features}), 2)
}

/// A point for each stop, given those of all but the breaks. A break is as far along its leg as has been driven.
fn points(problem: &Problem, route: &Route, line: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let places: Vec<usize> =
        route.visits().filter_map(|stop| stop.location.as_deref()).map(|id| problem.location(id)).collect();
    let (vehicle, mut passed, mut driven) = (problem.vehicle(&route.vehicle), 0_usize, 0.0);
    let mut points = Vec::new();
    for stop in &route.stops {
        let is_break = stop.kind == StopKind::Break;
        (passed, driven) = if is_break { (passed, driven + stop.driven.unwrap_or(0.0)) } else { (passed + 1, 0.0) };
        let (from, to) = (passed.saturating_sub(1), passed.min(line.len().saturating_sub(1)));
        let Some((&[lon, lat], next)) = line.get(from).zip(line.get(to)) else { continue };
        let share =
            if driven > 0.0 { (driven / problem.leg_of(vehicle, places[from], places[to]).time).min(1.0) } else { 0.0 };
        points.push([within_180(lon + share * within_180(next[0] - lon)), lat + share * (next[1] - lat)]);
    }
    points
}

fn within_180(lon: f64) -> f64 {
    if lon.abs() > 180.0 { lon - 360.0 * lon.signum() } else { lon }
}
