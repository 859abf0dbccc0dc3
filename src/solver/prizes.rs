//! Prizes under the objective `vehicles`, where none can pay for a route.

use crate::model::{Objective, Plan, Problem};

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
