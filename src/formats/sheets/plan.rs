//! A plan as one table: a row for each stop, then one for each request left out.

use crate::error::{Result, figure};
use crate::formats::spreadsheet::{Cell, write_used};
use crate::model::{Plan, Problem, StopKind, clock};

const ALWAYS: [&str; 10] =
    ["route", "vehicle", "stop", "kind", "request", "location", "arrival", "start", "depart", "distance"];
const IF_USED: [&str; 9] = ["carrier", "hub", "window", "load_here", "unload_here", "lat", "lon", "x", "y"];
const LAST: [&str; 3] = ["reason", "customer", "address"];

/// Whether a file begins as these do, and so is no part of a problem.
pub fn recognises(start: &[u8]) -> bool {
    start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(start).starts_with(ALWAYS[..5].join(",").as_bytes())
}

/// The plan is annotated.
pub fn write_plan(problem: &Problem, plan: &Plan) -> Result<String> {
    let time = |time: f64| if problem.spec.clock { clock(time.round()) } else { figure(time) };
    let loads =
        (1..=problem.dimensions).map(|k| if problem.dimensions == 1 { "load".into() } else { format!("load_{k}") });
    let header: Vec<String> =
        ALWAYS.into_iter().chain(IF_USED).map(String::from).chain(loads).chain(LAST.map(String::from)).collect();
    let mut rows = Vec::new();
    for (number, route) in (1..).zip(&plan.routes) {
        let vehicle = problem.vehicle(&route.vehicle);
        let mut previous = None;
        for (index, stop) in route.stops.iter().enumerate() {
            let terms = stop.terms(problem, vehicle);
            // A break on the road has no place, and the next row has the whole leg.
            let position = stop.location.as_deref().map(|id| problem.location(id));
            let place = position.map(|at| &problem.spec.locations[at]);
            let length = previous.zip(position).map_or(0.0, |(from, to)| problem.leg_of(vehicle, from, to).distance);
            previous = position.or(previous);
            let closing = terms.windows.iter().filter(|window| window.to.is_finite() && stop.request.is_some());
            let windows: Vec<String> =
                closing.map(|window| format!("{} to {}", time(window.from), time(window.to))).collect();
            let mut row = vec![
                Cell::plain(number),
                Cell::text(&route.vehicle),
                Cell::plain(index),
                Cell::plain(stop.kind.name()),
                Cell::maybe_text(stop.request.as_deref()),
                Cell::maybe_text(stop.location.as_deref()),
                Cell::maybe(stop.arrival.filter(|_| stop.kind != StopKind::Start).map(time)),
                Cell::Plain(time(stop.start)),
                Cell::Plain(time(stop.depart)),
                Cell::Plain(figure(length)),
                Cell::maybe_text(route.carrier.as_deref()),
                Cell::maybe_text(stop.hub.as_deref()),
                Cell::list(&windows),
                Cell::list(stop.loading.as_ref().unwrap_or(&stop.collect)),
                Cell::list(stop.unloading.as_ref().unwrap_or(&stop.drop)),
            ];
            row.extend(place.map_or([None; 4], |place| [place.lat, place.lon, place.x, place.y]).map(Cell::maybe));
            row.extend(stop.load.iter().flatten().map(|&load| Cell::Plain(figure(load.max(0.0)))));
            row.resize_with(header.len() - 2, || Cell::Blank);
            let request = stop.request.as_ref().map(|id| problem.request(id));
            let task = request.and_then(|own| {
                if stop.kind == StopKind::Pickup { own.pickup.as_ref() } else { own.delivery.as_ref() }
            });
            let whom = request.zip(task).map(|(request, task)| problem.recipient(request, task)).unwrap_or_default();
            row.extend(
                [whom.customer, whom.address].map(|text| if text.is_empty() { Cell::Blank } else { Cell::Text(text) }),
            );
            rows.push(row);
        }
    }
    for entry in &plan.unassigned {
        let mut row: Vec<Cell> = header.iter().map(|_| Cell::Blank).collect();
        (row[3], row[4]) = (Cell::plain("unassigned"), Cell::text(&entry.request));
        row[header.len() - LAST.len()] = Cell::text(&entry.reason);
        rows.push(row);
    }
    write_used(header, rows, ALWAYS.len())
}
