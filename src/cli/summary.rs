//! What `solve` tells the user.

use std::path::Path;

use super::print::{amount, counted, fixed, plain, table};
use crate::kernel::OperatorStats;
use crate::problem::Units;
use crate::{Outcome, Plan, Problem, Rounding, Sharing, StopKind};

/// Longer lists are left to the plan file.
const MOST_ROWS: usize = 16;

pub fn rules(sharing: Sharing, rounding: Option<Rounding>) -> String {
    match rounding {
        Some(rounding) => format!("sharing: {sharing}, rounding: {rounding}"),
        None => format!("sharing: {sharing}, distances as given"),
    }
}

/// The problem's name and size.
pub fn heading(path: &Path, problem: &Problem) -> String {
    let name = problem.name().map_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy(), Into::into);
    let parts = [
        (problem.request_count(), "request"),
        (problem.vehicle_count(), "vehicle"),
        (problem.carrier_count(), "carrier"),
        (problem.hub_count(), "hub"),
    ];
    let parts: Vec<String> =
        parts.iter().filter(|part| part.0 > 0 || part.1 == "request").map(|part| counted(part.0, part.1)).collect();
    format!("{}: {}", plain(&name), parts.join(", "))
}

/// A line that says where distances and times come from.
pub fn travel(problem: &Problem) -> String {
    format!("Travel: {}.", plain(&problem.travel_in_words()))
}

/// A cost with its currency, if that is known.
pub fn money(units: &Units, cost: f64) -> String {
    plain(&units.show_cost(cost).unwrap_or_else(|| fixed(cost)))
}

/// A heading with its unit, if that is known.
pub fn measured(name: &str, unit: &Option<String>) -> String {
    unit.as_ref().map_or(name.to_owned(), |unit| format!("{name} ({})", plain(unit)))
}

pub fn of_solve(path: &Path, problem: &Problem, outcome: &Outcome) -> String {
    let (plan, units) = (&outcome.plan, problem.units());
    let mut text =
        format!("{} ({})\n{}\n\n", heading(path, problem), rules(plan.sharing, problem.rounding()), travel(problem));

    let served = problem.request_count() - plan.unassigned.len();
    text += &format!("  Served     {served} of {}\n", counted(problem.request_count(), "request"));
    text += &format!(
        "  Cost       {}\n  Distance   {}\n  Routes     {}\n",
        plain(&units.show_cost(plan.cost).unwrap_or_else(|| amount(plan.cost))),
        plain(&units.show_distance(plan.distance).unwrap_or_else(|| amount(plan.distance))),
        plan.routes.len()
    );
    if problem.hub_count() > 0 && plan.sharing == Sharing::Transfer {
        text += &format!("  Transfers  {} (a load changes vehicles at a hub)\n", plan.transfers());
    }
    for (label, kind) in [("Reloads", StopKind::Reload), ("Breaks", StopKind::Break)] {
        let count = plan.routes.iter().flat_map(|route| &route.stops).filter(|stop| stop.kind == kind).count();
        if count > 0 {
            text += &format!("  {label:<11}{count}\n");
        }
    }
    text += &tables(plan, units);
    text += &shortcomings(outcome);
    text += advice_on_large(plan);
    let verb = if outcome.interrupted { "Interrupted after" } else { "Searched for" };
    let (seconds, threads) = (outcome.elapsed.as_secs_f64(), counted(outcome.threads, "thread"));
    text + &format!("\n{verb} {seconds:.1} s: {} on {threads}.\n", counted(outcome.iterations as usize, "iteration"))
}

/// A reason is in the plan, which others read, and so names no flag.
pub fn advice_on_large(plan: &Plan) -> &'static str {
    let has_large = plan.unassigned.iter().any(|entry| entry.reason.starts_with("heavier than any vehicle"));
    if has_large { "\n--split-large splits a request that is too large into full loads and a rest.\n" } else { "" }
}

pub fn operators(stats: &[OperatorStats]) -> String {
    let rows = stats.iter().map(|each| {
        let (seconds, weight) = (format!("{:.3}", each.time.as_secs_f64()), format!("{:.1}%", 100.0 * each.weight));
        [plain(&each.name), each.calls.to_string(), seconds, each.successes.to_string(), weight]
    });
    format!("\n{}\n", table(["Operator", "Calls", "Seconds", "Successes", "Weight"], rows))
}

fn tables(plan: &Plan, units: &Units) -> String {
    let mut text = String::new();
    if (2..=MOST_ROWS).contains(&plan.carriers.len()) {
        let (distance, cost) = (measured("Distance", &units.distance), measured("Cost", &units.currency));
        let rows = plan.carriers.iter().map(|totals| {
            let [distance, cost] = [totals.distance, totals.cost].map(|value| format!("{value:.2}"));
            [plain(&totals.carrier), totals.routes.to_string(), totals.requests.to_string(), distance, cost]
        });
        text += &format!("\n{}", table(["Carrier", "Routes", "Serves", &distance, &cost], rows));
    }
    if (1..=MOST_ROWS).contains(&plan.hubs.len()) {
        let rows = plan.hubs.iter().map(|hub| [plain(&hub.hub), hub.calls.to_string(), hub.transfers.to_string()]);
        text += &format!("\n{}", table(["Hub", "Vehicles", "Transfers"], rows));
    }
    text
}

fn shortcomings(outcome: &Outcome) -> String {
    let (unassigned, mut text) = (&outcome.plan.unassigned, String::new());
    if !unassigned.is_empty() {
        let (mandatory, optional) = (outcome.verdict.unserved, unassigned.len() - outcome.verdict.unserved);
        text += &format!("\nLeft out ({mandatory} mandatory, {optional} optional):\n");
        text.extend(
            unassigned
                .iter()
                .take(MOST_ROWS)
                .map(|entry| format!("  {}: {}\n", plain(&entry.request), plain(&entry.reason))),
        );
        if unassigned.len() > MOST_ROWS {
            text += &format!("  and {} more; the JSON plan gives every reason\n", unassigned.len() - MOST_ROWS);
        }
    }
    if !outcome.verdict.faults.is_empty() {
        text += "\nNot met:\n";
        text.extend(outcome.verdict.faults.iter().map(|fault| format!("  {}\n", fault.message)));
    }
    text
}
