//! The solution files of CVRPLIB and SINTEF: routes as lists of node positions.

use std::fmt::Write;

use super::rows::{Row, Word, rows};
use super::tour;
use crate::error::{Error, Result, figure};
use crate::model::spec::Vehicle;
use crate::model::{Plan, Problem, Rounding, Route, Sharing, Stop, StopKind, Unassigned, annotate};
use crate::propagation::give_times;

/// With several kinds of vehicle each gets a line, used or not.
const MOST_LINES: usize = 1_000_000;

/// How the lines begin that say something about a solution without being part of it.
const REMARKS: [&str; 11] =
    ["instance", "name", "author", "date", "reference", "solution", "time", "runtime", "optimal", "vehicles", "#"];

/// For each location, the one stop that its position stands for.
pub(super) fn stops_by_location(problem: &Problem) -> Result<Vec<Option<(StopKind, &str)>>> {
    let mut stops = vec![None; problem.spec.locations.len()];
    for request in &problem.spec.requests {
        for (kind, task) in [(StopKind::Pickup, &request.pickup), (StopKind::Delivery, &request.delivery)] {
            if let Some(task) = task
                && stops[problem.location(&task.location)].replace((kind, request.id.as_str())).is_some()
            {
                let cause =
                    format!("a .sol names stops by location, but several stops share {:?}; use .json", task.location);
                return Err(Error::input(cause));
            }
        }
    }
    let mut depots = problem.spec.vehicles.iter().flat_map(Vehicle::reload_locations);
    if let Some(id) = depots.find(|id| stops[problem.location(id)].is_some()) {
        return Err(Error::input(format!(
            "a .sol names stops by location, but a stop and a reload share {id:?}; use .json"
        )));
    }
    if problem.spec.vehicles.len() > 1 && problem.vehicle_count() > MOST_LINES {
        return Err(Error::input(format!(
            "a .sol has a line for each vehicle, and there are over {MOST_LINES}; use .json"
        )));
    }
    Ok(stops)
}

pub(super) fn write(problem: &Problem, plan: &Plan) -> Result<String> {
    stops_by_location(problem)?;
    if plan.routes.iter().flat_map(|route| &route.stops).any(|stop| stop.kind == StopKind::Hub) {
        return Err(Error::input("a plan with transfers cannot be a .sol; write .json, or solve with --sharing pool"));
    }
    let mut lines = vec![Vec::new(); problem.spec.vehicles.len()];
    for route in &plan.routes {
        let (vehicle, mut line) = (problem.vehicle(&route.vehicle), String::new());
        for stop in route.stops.iter().filter(|stop| stop.request.is_some() || stop.kind == StopKind::Reload) {
            line += &format!(" {}", problem.location(stop.terms(problem, vehicle).location));
        }
        lines[problem.ids.vehicles.of(&route.vehicle)].push(line);
    }
    if lines.len() > 1 {
        for (lines, vehicle) in lines.iter_mut().zip(&problem.spec.vehicles) {
            if lines.len() > vehicle.count as usize {
                return Err(Error::input(format!("a .sol cannot hold more routes of {:?} than its count", vehicle.id)));
            }
            lines.resize(vehicle.count as usize, String::new());
        }
    }
    let mut text = String::new();
    for (line, number) in lines.iter().flatten().zip(1..) {
        writeln!(text, "Route #{number}:{line}").map_err(Error::internal)?;
    }
    Ok(format!("{text}Cost {}\n", figure(plan.cost)))
}

/// Returns the plan, timed and with its true totals, and the cost that the file states.
pub(crate) fn parse(problem: &Problem, text: &str, notes: Option<&mut Vec<String>>) -> Result<(Plan, Option<f64>)> {
    if tour::recognises(text) {
        return Ok((tour::parse(problem, text)?, None));
    }
    let (stops, mut notes) = (stops_by_location(problem)?, notes);
    // Given somewhere to note them, references to what the problem lacks are passed over.
    let mut excuse = |error: Error| match &mut notes {
        Some(notes) => {
            notes.push(format!("{error}; passed over"));
            Ok(())
        }
        None => Err(error),
    };
    let (mut routes, mut stated, mut lines) = (Vec::new(), None, 0);
    let count_up = |total: &mut u64, vehicle: &Vehicle| {
        *total += u64::from(vehicle.count);
        Some(*total)
    };
    let last_numbers: Vec<u64> = problem.spec.vehicles.iter().scan(0, count_up).collect();
    // SINTEF's files have free text above a line that says "Solution".
    let above_routes = rows(text).take_while(|row| !row.text.to_ascii_lowercase().starts_with("route"));
    let header = above_routes
        .map(|row| row.text.trim_end_matches([':', ' ']))
        .position(|text| text.eq_ignore_ascii_case("solution"));
    for row in rows(text).skip(header.unwrap_or(0)) {
        let lower = row.text.to_ascii_lowercase();
        if lower.starts_with("cost") {
            stated =
                Some(Word { line: row.line, text: row.text[4..].trim_start_matches([':', ' ', '\t']) }.number("cost")?);
        } else if let Some((head, list)) = row.text.split_once(':').filter(|_| lower.starts_with("route")) {
            lines += 1;
            let number = Word { line: row.line, text: head[5..].trim_matches([' ', '\t', '#']) };
            let vehicle = vehicle_of(&last_numbers, number.count("route number")?);
            let (words, mut visits) = (Row { text: list, ..row }.words().collect::<Vec<_>>(), Vec::new());
            for (index, &word) in words.iter().enumerate() {
                let position = word.count("node")? as usize;
                let is_at = |id: &str| problem.location(id) == position;
                let is_own_depot = vehicle.map(|at| &problem.spec.vehicles[at]).is_some_and(|vehicle| {
                    (index == 0 && is_at(&vehicle.start))
                        || (index + 1 == words.len() && vehicle.end_location().is_some_and(is_at))
                });
                match stops.get(position).copied().flatten() {
                    Some((kind, id)) => visits.push(Stop::new(kind, Some(id))),
                    None if is_own_depot => {}
                    None => match vehicle.and_then(|at| problem.spec.vehicles[at].reload_locations().iter().find(|id| is_at(id))) {
                        Some(id) => visits.push(Stop::reload(id)),
                        None => excuse(word.error("node", "is not the position of a pickup or delivery in the problem, nor of a depot where this vehicle may reload"))?,
                    },
                }
            }
            match vehicle {
                _ if visits.is_empty() => {}
                Some(vehicle) => routes.push(route(problem, vehicle, visits)),
                None => excuse(number.error("route number", "is not the number of a vehicle in the problem"))?,
            }
        } else if !REMARKS.iter().any(|remark| lower.starts_with(remark)) {
            return Err(row.error("expected \"Route #k: ...\" or \"Cost ...\""));
        }
    }
    if lines == 0 && stated.is_none() {
        return Err(Error::input(if text.trim().is_empty() { "the file is empty" } else { "the file has no routes" }));
    }
    Ok((complete(problem, routes), stated))
}

/// The entry of `vehicles` that a route's number stands for.
fn vehicle_of(last_numbers: &[u64], number: u32) -> Option<usize> {
    let entry = last_numbers.partition_point(|&last| last < u64::from(number));
    if last_numbers.len() == 1 {
        Some(0)
    } else {
        Some(entry).filter(|&entry| number > 0 && entry < last_numbers.len())
    }
}

pub(super) fn route(problem: &Problem, vehicle: usize, visits: Vec<Stop>) -> Route {
    let vehicle = &problem.spec.vehicles[vehicle];
    let end = vehicle.end_location().map(|_| Stop::new(StopKind::End, None));
    let stops = [Stop::new(StopKind::Start, None)].into_iter().chain(visits).chain(end).collect();
    Route::new(vehicle.id.clone(), stops)
}

/// Adds what the format leaves unsaid: required vehicles without stops, and the optional requests left out.
pub(super) fn complete(problem: &Problem, mut routes: Vec<Route>) -> Plan {
    let mut driven = vec![0; problem.spec.vehicles.len()];
    routes.iter().for_each(|route| driven[problem.ids.vehicles.of(&route.vehicle)] += 1);
    for (index, vehicle) in problem.spec.vehicles.iter().enumerate().filter(|(_, vehicle)| vehicle.required) {
        routes.extend((driven[index]..vehicle.count as usize).map(|_| route(problem, index, Vec::new())));
    }
    let mut listed = vec![false; problem.request_count()];
    let ids = routes.iter().flat_map(|route| &route.stops).filter_map(|stop| stop.request.as_ref());
    ids.for_each(|id| listed[problem.ids.requests.of(id)] = true);
    let absent =
        problem.spec.requests.iter().zip(listed).filter(|(request, listed)| !listed && request.prize.is_some());
    let unassigned =
        absent.map(|(request, _)| Unassigned { request: request.id.clone(), reason: "in no route of the file".into() });
    give_times(problem, &mut routes);
    let mut plan = Plan::new(Sharing::Pool, routes, unassigned.collect());
    annotate(problem, &mut plan);
    plan
}

/// The power of ten that makes a true cost the stated one, which has two decimals, rounded or cut.
pub(crate) fn scale_of(stated: f64, cost: f64) -> Option<f64> {
    let fits = |scale: f64| (stated - cost * scale).abs() < 0.01 * scale.clamp(0.5, 1.0) + 1e-7 * stated;
    [0, 1, 2, 3, 4, 5, 6, -1, -2, -3].map(|power| 10_f64.powi(power)).into_iter().find(|&scale| fits(scale))
}

/// What to tell the user if the cost that a file states is not the true one.
pub(super) fn cost_warning(problem: &Problem, text: &str, stated: f64, cost: f64) -> Option<String> {
    let scale = |cost: f64| scale_of(stated, cost);
    let times = |scale: f64| if scale == 1.0 { String::new() } else { format!(", multiplied by {scale}") };
    let hint = match scale(cost) {
        Some(1.0) => return None,
        Some(scale) => format!("; that is the same{}", times(scale)),
        None => {
            let mut others =
                Rounding::ALL.into_iter().filter(|&other| problem.rounding().is_some_and(|own| own != other));
            let fitting = others.find_map(|other| {
                let (plan, _) = parse(&problem.clone().with_rounding(other), text, None).ok()?;
                Some(format!("; the stated cost fits --round {other}{}", times(scale(plan.cost)?)))
            });
            fitting.unwrap_or_default()
        }
    };
    Some(format!("the file states a cost of {}, but its routes cost {}{hint}", figure(stated), figure(cost)))
}
