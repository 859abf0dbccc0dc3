//! A plan as GeoJSON (RFC 7946): a line for each route, and a point for each stop and each request left out.

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::model::{Plan, Problem};

pub(super) fn suits(problem: &Problem) -> Result<()> {
    let mut visited = problem.visited_locations().into_iter().map(|at| &problem.spec.locations[at]);
    visited.find(|location| location.lat.is_none()).map_or(Ok(()), |location| {
        Err(Error::input(format!("GeoJSON needs latitude and longitude, and location {:?} has none", location.id)))
    })
}

/// The plan is annotated.
pub(super) fn write(problem: &Problem, plan: &Plan) -> Result<String> {
    suits(problem)?;
    let position = |id: &str| {
        let location = &problem.spec.locations[problem.location(id)];
        let lon = location.lon.map(|lon| if lon.abs() > 180.0 { lon - 360.0 * lon.signum() } else { lon });
        json!([lon, location.lat])
    };
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties});
    let mut features = Vec::new();
    for (number, route) in (1..).zip(&plan.routes) {
        let line: Vec<Value> = route.stops.iter().filter_map(|stop| stop.location.as_deref()).map(position).collect();
        if line.len() > 1 {
            let properties = json!({
                "kind": "route", "route": number, "vehicle": route.vehicle, "carrier": route.carrier,
                "distance": route.distance, "duration": route.duration, "cost": route.cost,
            });
            features.push(feature("LineString", line.clone().into(), properties));
        }
        for (index, (stop, point)) in route.stops.iter().zip(line).enumerate() {
            let mut properties = serde_json::to_value(stop).map_err(Error::internal)?;
            (properties["route"], properties["stop"]) = (number.into(), index.into());
            properties["vehicle"] = route.vehicle.clone().into();
            features.push(feature("Point", point, properties));
        }
    }
    for entry in &plan.unassigned {
        let properties = json!({"kind": "unassigned", "request": entry.request, "reason": entry.reason});
        let tasks = problem.request(&entry.request).tasks();
        features.extend(tasks.map(|task| feature("Point", position(&task.location), properties.clone())));
    }
    super::json::write(&json!({"type": "FeatureCollection", "features": features}), 2)
}
