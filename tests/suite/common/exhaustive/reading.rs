//! What the exhaustive search reads from a problem's JSON, and the variants of it that it solves.

use serde_json::{Value, json};

use super::Stop;
use crate::common::draw;

pub(super) fn list<'a>(object: &'a Value, key: &str) -> &'a [Value] {
    object[key].as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn number(object: &Value, key: &str, default: f64) -> f64 {
    object[key].as_f64().unwrap_or(default)
}

pub(super) fn place(id: &Value) -> Option<usize> {
    id.as_str().map(|id| id[1..].parse().unwrap())
}

pub(super) fn window(value: &Value) -> (f64, f64) {
    (value[0].as_f64().unwrap_or(0.0), value[1].as_f64().unwrap_or(f64::INFINITY))
}

pub(super) fn end_of(vehicle: &Value) -> Option<usize> {
    place(vehicle.get("end").unwrap_or(&vehicle["start"]))
}

pub(super) fn named_depots(request: &Value) -> Option<Vec<usize>> {
    let several = || request["depots"].as_array().map(|all| all.iter().filter_map(place).collect());
    place(&request["depot"]).map(|depot| vec![depot]).or_else(several)
}

pub(super) fn depots(vehicle: &Value) -> Vec<usize> {
    list(&vehicle["reload"], "at").iter().filter_map(place).collect()
}

/// Every set of reloads that a vehicle could make. It must have a limit.
pub(super) fn reload_sets(vehicle: &Value) -> Vec<Vec<Stop>> {
    let mut sets = vec![Vec::new()];
    for depot in depots(vehicle) {
        let most = vehicle["reload"]["most"].as_u64().unwrap() as usize;
        let longer = |set: Vec<Stop>| {
            (set.len()..=most).map(move |size| [set.clone(), vec![Stop::Reload(depot); size - set.len()]].concat())
        };
        sets = sets.into_iter().flat_map(longer).collect();
    }
    sets
}

pub(super) fn has_skills(vehicle: &Value, needs: &Value) -> bool {
    list(needs, "skills").iter().all(|skill| list(vehicle, "skills").contains(skill))
}

pub(super) fn legs(problem: &Value, vehicle: &Value) -> Vec<Vec<(f64, f64)>> {
    let mut travel = problem["travel"].clone();
    let profile = vehicle["profile"].as_str().and_then(|name| problem["travel"]["profiles"][name].as_object());
    profile.into_iter().flatten().for_each(|(key, value)| travel[key] = value.clone());
    let (travel, places) = (&travel, list(problem, "locations"));
    let (size, speed) = (places.len(), number(travel, "speed", 1.0));
    let leg = |a: usize, b: usize| {
        let difference = |key| number(&places[a], key, 0.0) - number(&places[b], key, 0.0);
        let distance = match travel["metric"].as_str() {
            Some("network") => {
                if a == b {
                    0.0
                } else {
                    f64::INFINITY
                }
            }
            Some("matrix") if travel.get("durations").is_some_and(|rows| rows[a][b].is_null()) => f64::INFINITY,
            Some("matrix") => travel["distances"][a][b].as_f64().unwrap_or(f64::INFINITY),
            Some("haversine") => {
                let cosines: f64 = [a, b].map(|at| number(&places[at], "lat", 0.0).to_radians().cos()).iter().product();
                let half = |key| (difference(key).to_radians() / 2.0).sin().powi(2);
                2.0 * 6371.0088 * (half("lat") + cosines * half("lon")).sqrt().asin()
            }
            _ => difference("x").hypot(difference("y")),
        };
        let round = |value: f64| match travel["round"].as_str() {
            Some("nearest") => value.round(),
            Some("dimacs") => (value * 10.0 + 1e-9).floor() / 10.0,
            Some("thousandth") => (value * 1000.0).round() / 1000.0,
            Some("floor") => value.floor(),
            Some("ceiling") => value.ceil(),
            _ => value,
        };
        (round(distance), travel["durations"][a][b].as_f64().unwrap_or(round(distance / speed)))
    };
    let mut legs: Vec<Vec<_>> = (0..size).map(|a| (0..size).map(|b| leg(a, b)).collect()).collect();
    let edges = list(travel, "edges");
    for edge in edges.iter().cycle().take(size * edges.len()) {
        let (from, to, length) =
            (place(&edge["from"]).unwrap(), place(&edge["to"]).unwrap(), number(edge, "distance", 0.0));
        for (from, to) in [(from, to), (to, from)].into_iter().take(if edge["one_way"] == true { 1 } else { 2 }) {
            for row in &mut legs {
                let through = (row[from].0 + length, row[from].1 + number(edge, "duration", length / speed));
                row[to] = if through < row[to] { through } else { row[to] };
            }
        }
    }
    legs
}

/// The same problem with an entry for each vehicle, and times that count from its origin.
pub(super) fn simplified(problem: &Value) -> Value {
    let (mut copy, origin) = (problem.clone(), draw::origin(problem) as f64);
    let copies = |vehicle: &Value| vec![vehicle.clone(); number(vehicle, "count", 1.0) as usize];
    copy["vehicles"] = list(problem, "vehicles").iter().flat_map(copies).collect();
    // What is always open is so from long before the origin. No route takes a thousand.
    let shifted = |value: &Value| json!([(window(value).0 - origin).max(-1000.0), window(value).1 - origin]);
    for (entries, key) in [("vehicles", "shift"), ("hubs", "window")] {
        for entry in copy[entries].as_array_mut().into_iter().flatten() {
            entry[key] = shifted(&entry[key]);
        }
    }
    for hub in copy["hubs"].as_array_mut().into_iter().flatten() {
        hub["windows"] =
            hub["windows"].as_array().map_or(json!([hub["window"]]), |all| all.iter().map(shifted).collect());
    }
    for request in copy["requests"].as_array_mut().unwrap() {
        request["release"] = json!(request["release"].as_f64().map(|release| release - origin));
        let tasks = request.as_object_mut().unwrap().values_mut().filter(|value| value.is_object());
        for task in tasks {
            task["windows"] = task["windows"].as_array().unwrap_or(&vec![Value::Null]).iter().map(shifted).collect();
        }
    }
    copy
}

/// The problem with request `r`'s ride kept by windows instead: picked up from `start` on, and delivered in time for that.
pub(super) fn with_ride_from(problem: &Value, r: usize, start: f64) -> Value {
    let mut copy = problem.clone();
    let request = &mut copy["requests"][r];
    let longest = request["max_ride"].take().as_f64().unwrap() + number(&request["pickup"], "service", 0.0);
    for (task, from, to) in [("pickup", start, f64::MAX), ("delivery", f64::MIN, start + longest)] {
        let cut =
            list(&request[task], "windows").iter().map(window).map(|(open, close)| (open.max(from), close.min(to)));
        let mut windows: Vec<_> = cut.filter(|(open, close)| open <= close).collect();
        windows.extend(windows.is_empty().then_some((-2000.0, -2000.0)));
        request[task]["windows"] = json!(windows);
    }
    copy
}

/// The problem in which one of two vehicles may have the only door until a time, and the other from then on.
pub(super) fn with_turns(problem: &Value, first: usize, time: u32) -> Value {
    let mut copy = problem.clone();
    assert_eq!(list(problem, "vehicles").len(), 2);
    copy["vehicles"][first]["turn"] = json!([-1000, time]);
    copy["vehicles"][1 - first]["turn"] = json!([time, 1000]);
    copy
}

/// What some requests' loads come to, which is a whole number.
pub(super) fn at_rates(rates: &Value, requests: &[&Value]) -> f64 {
    let pairs =
        requests.iter().flat_map(|request| list(request, "load").iter().zip(rates.as_array().into_iter().flatten()));
    pairs.map(|(amount, rate)| (amount.as_f64().unwrap() * rate.as_f64().unwrap()).round()).sum()
}
