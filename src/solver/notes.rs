//! What a solve tells the user beside its plan.

use std::collections::BTreeSet;

use crate::model::{Objective, Plan, Problem};
use crate::propagation::Solution;

/// Says how the problem has moved on from an initial plan, if it has.
pub(super) fn repair_note(problem: &Problem, plan: &Plan, start: &Solution) -> Option<String> {
    let stops = plan.routes.iter().flat_map(|route| &route.stops);
    let carried: BTreeSet<&str> = stops.filter_map(|stop| stop.request.as_deref()).collect();
    let absent = start.absent().iter().map(|&request| &problem.spec.requests[start.instance.requests[request].origin]);
    let (misfits, new): (Vec<_>, Vec<_>) = absent.partition(|request| carried.contains(&*request.id));
    let groups = [
        ("no longer fit where they were, planned anew", misfits.iter().map(|request| &*request.id).collect::<Vec<_>>()),
        (
            "not in it, planned anew",
            new.iter().filter(|request| request.prize.is_none()).map(|request| &*request.id).collect(),
        ),
        (
            "not in the problem, dropped",
            carried.iter().copied().filter(|id| problem.ids.requests.get(id).is_none()).collect(),
        ),
    ];
    let parts = groups.into_iter().filter(|(_, ids)| !ids.is_empty()).map(|(what, mut ids)| {
        ids.sort_unstable();
        let more = if ids.len() > 3 { format!(" and {} more", ids.len() - 3) } else { String::new() };
        format!("{what}: {}{more}", ids.iter().take(3).map(|id| format!("{id:?}")).collect::<Vec<_>>().join(", "))
    });
    let parts: Vec<String> = parts.collect();
    (!parts.is_empty()).then(|| format!("the initial plan was repaired; requests {}", parts.join("; ")))
}

/// Says so if a plan gives up prizes while vehicles stay at home, because routes count first.
pub(crate) fn prizes_note(problem: &Problem, plan: &Plan, objective: Objective) -> Option<String> {
    let absent = plan.unassigned.iter().map(|entry| problem.request(&entry.request));
    let left_out = absent.filter(|request| request.prize.is_some() && request.priority.is_none()).count();
    let has_spare = plan.routes.len() < problem.vehicle_count();
    (objective == Objective::Vehicles && left_out > 0 && has_spare).then(|| {
        let result = match plan.unassigned.len() == problem.request_count() {
            true => "the plan serves nothing".to_owned(),
            false => format!("the plan leaves out {left_out} of them"),
        };
        format!(
            "the objective \"vehicles\" opens no route for requests that have a prize, and {result}; the objective \"cost\" weighs prizes against the vehicles' fixed_cost"
        )
    })
}

/// Says so if a solve has overrun its time limit by more than a busy machine explains.
pub(super) fn overrun_note(limit: Option<f64>, taken: f64) -> Option<String> {
    let limit = limit.filter(|limit| taken > 1.05 * limit + 0.2)?;
    Some(format!(
        "the time limit of {limit} s is too short for this problem: making and checking a plan took {taken:.1} s"
    ))
}
