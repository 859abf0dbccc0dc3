//! The tables that sum up one plan.

use super::table::{Cell, Rank, Table, hours, measured};
use crate::collab::{Costs, Replay};
use crate::model::{Plan, Problem, Route};

/// So many meetings are listed.
const TIGHTEST: usize = 8;

/// What each carrier's vehicles cost in an annotated plan.
pub(crate) fn by_carrier(problem: &Problem, plan: &Plan) -> Table {
    let (units, (time, factor)) = (problem.units(), hours(&problem.spec));
    let money =
        ["For distance", "For time", "For vehicles", "Cost"].map(|name| measured(name, units.currency.as_deref()));
    let header =
        ["Carrier".into(), "Routes".into(), "Stops".into(), measured("Distance", units.distance.as_deref()), time];
    let mut table = Table::new("Costs by carrier", header.into_iter().chain(money));
    let mut add = |rank: Rank, name: &str, routes: Vec<&Route>, total: Option<f64>| {
        let sum = |figure: fn(&Route) -> Option<f64>| routes.iter().filter_map(|route| figure(route)).sum::<f64>();
        let stops = routes.iter().flat_map(|route| &route.stops).filter(|stop| stop.request.is_some()).count();
        let costs = Costs::of_routes(problem, routes.iter().copied());
        let money = [costs.distance, costs.time, costs.vehicles, total.unwrap_or(sum(|route| route.cost))];
        let work =
            [Cell::number(sum(|route| route.distance), 1), Cell::number(factor * sum(|route| route.duration), 1)];
        let counts = [name.into(), Cell::count(routes.len()), Cell::count(stops)];
        table.add(rank, counts.into_iter().chain(work).chain(money.map(|cost| Cell::number(cost, 2))));
    };
    for owner in problem.carriers().iter().map(|carrier| Some(&carrier.id)).chain([None]) {
        let routes: Vec<&Route> = plan.routes.iter().filter(|route| route.carrier.as_ref() == owner).collect();
        if owner.is_some() || (!routes.is_empty() && problem.carrier_count() > 0) {
            add(Rank::Plain, owner.map_or("(no carrier)", |id| id), routes, None);
        }
    }
    add(Rank::Strong, "All", plan.routes.iter().collect(), Some(plan.cost));
    let hubs: f64 = plan.hubs.iter().map(|hub| hub.cost).sum();
    let prizes: f64 = plan.unassigned.iter().filter_map(|entry| problem.request(&entry.request).prize).sum();
    let rest = [(hubs, "hubs"), (prizes, "the prizes left out")].into_iter().filter(|part| part.0 > 0.0);
    let rest: Vec<String> = rest.map(|(cost, name)| format!("{} for {name}", units.show_sum(cost, 0.0))).collect();
    if !rest.is_empty() {
        table.note = format!("The total includes {}.", rest.join(" and "));
    }
    table
}

/// The hubs that an annotated plan uses.
#[cfg(feature = "report")]
pub(crate) fn hubs(problem: &Problem, plan: &Plan) -> Table {
    let cost = measured("Cost", problem.units().currency.as_deref());
    let mut table = Table::new("Hubs", ["Hub", "Where", "Coordinates", "Vehicles", "Transfers", &cost]);
    for totals in &plan.hubs {
        let hub = problem.hub(&totals.hub);
        let texts = [Some(hub.id.clone()), problem.whereabouts(hub), problem.coordinates(&hub.location, None)];
        let figures = [Cell::count(totals.calls), Cell::count(totals.transfers), Cell::number(totals.cost, 2)];
        table.add(Rank::Plain, texts.map(|text| Cell::from(text.unwrap_or_default())).into_iter().chain(figures));
    }
    table.trimmed(1)
}

/// How some plans, each with its name, fare under delays.
pub(crate) fn delays(problem: &Problem, replays: &[(&str, &Replay)]) -> Table {
    let (spec, units) = (&problem.spec, problem.units());
    let late = measured("Then late by", units.time.as_deref().or(spec.clock.then_some("min")));
    let extra = measured("Extra wages", units.currency.as_deref());
    let header = ["Plan", "Handovers missed", "Days with one missed", "Windows missed", &late, &extra];
    let (mut table, is_paid) =
        (Table::new("Under delays", header), spec.vehicles.iter().any(|own| own.duration_cost > 0.0));
    for &(name, replay) in replays {
        let cells = [
            (replay.handovers > 0).then(|| Cell::percent(replay.handovers_missed)),
            (replay.handovers > 0).then(|| Cell::percent(replay.days_with_missed_handover)),
            (replay.windows > 0).then(|| Cell::percent(replay.windows_missed)),
            (replay.windows_missed > 0.0).then(|| Cell::number(replay.lateness, 1)),
            is_paid.then(|| Cell::number(replay.extra_cost, 2)),
        ];
        table.add(Rank::Plain, [name.into()].into_iter().chain(cells.map(Option::unwrap_or_default)));
        table.note = format!(
            "Averages over {} days on which each drive and stop varies by about {:.0}%.",
            Cell::count(replay.days).text,
            100.0 * replay.spread
        );
    }
    if replays.iter().any(|(_, replay)| replay.handovers > 0) {
        table.note += " A handover is missed if one vehicle comes after the other was due to leave. That one then waits, and is late in turn.";
    }
    table.trimmed(1)
}

pub(crate) fn meetings(problem: &Problem, plan: &Plan, replay: &Replay) -> Table {
    let slack = measured("Slack", problem.units().time.as_deref().or(problem.spec.clock.then_some("min")));
    let mut table =
        Table::new("The tightest meetings", ["Hub", "From", "Vehicles", &slack, "Days it fails", "Most often late"]);
    for meeting in replay.meetings.iter().take(TIGHTEST) {
        let figures = [Cell::count(meeting.vehicles), Cell::number(meeting.slack, 1), Cell::percent(meeting.missed)];
        let late = if meeting.missed > 0.0 { plan.route_name(meeting.latest_route - 1) } else { String::new() };
        let start = [meeting.hub.clone().into(), Cell::moment(&problem.spec, meeting.time)];
        table.add(Rank::Plain, start.into_iter().chain(figures).chain([late.into()]));
    }
    table.trimmed(5)
}
