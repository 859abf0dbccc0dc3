//! Priorities, which a search takes as prizes, and prizes under the objective `vehicles`, where none can pay for a route.

use std::collections::HashSet;

use super::finish::Checked;
use super::pass::{Found, Pass};
use super::progress::Reporter;
use crate::error::Result;
use crate::kernel::{Budget, OperatorStats};
use crate::model::{Objective, Plan, Problem, check_ids};

/// The share of the budget in which to choose what is served.
const CHOOSING_SHARE: f64 = 0.5;
/// The share in which to see whether everything can be served.
const PROBING_SHARE: f64 = 0.05;

/// Runs a pass. Where all requests fit, priorities decide nothing, and a search does better without their prizes.
pub(super) fn by_priority(pass: Pass, budget: &mut Budget, reporter: &mut Reporter) -> Result<Found> {
    let problem = pass.problem;
    let Some(priced) = problem.with_priorities_priced(|_| true) else { return with_prizes(pass, budget, reporter) };
    let mut required = problem.clone();
    required
        .spec
        .requests
        .iter_mut()
        .filter(|request| request.priority.is_some())
        .for_each(|request| request.prize = None);
    let mut part = budget.part(PROBING_SHARE, None);
    let probe = Pass { problem: &required, keeps_routes: false, ..pass }.run(&mut part, reporter)?;
    budget.spend(part.done());
    reporter.forget_best();
    let problem_to_solve = if probe.checked.verdict.unserved == 0 { &required } else { &priced };
    let mut found = with_prizes(Pass { problem: problem_to_solve, ..pass }, budget, reporter)?;

    OperatorStats::merge(&mut found.operators, &probe.operators);
    let [last, first] = [found.checked, probe.checked].map(|checked| Checked::new(problem, checked.plan));
    let standing = |checked: &Checked| checked.verdict.standing(&checked.plan, pass.config.objective());
    let checked = if standing(&first) < standing(&last) { first } else { last };
    Ok(Found { checked, helped: found.helped + probe.helped, ..found })
}

fn with_prizes(pass: Pass, budget: &mut Budget, reporter: &mut Reporter) -> Result<Found> {
    if pass.problem.has_priorities && pass.config.objective() == Objective::Vehicles {
        priorities_first(pass, budget, reporter)
    } else {
        pass.run(budget, reporter)
    }
}

/// Priorities rank above the number of routes. So a first search, by cost, chooses what to serve, and a second must
/// serve all that with the fewest routes.
fn priorities_first(pass: Pass, budget: &mut Budget, reporter: &mut Reporter) -> Result<Found> {
    let (problem, by_cost) = (pass.problem, pass.config.clone().with_objective(Objective::Cost));
    let mut part = budget.part(CHOOSING_SHARE, None);
    let mut first = Pass { config: &by_cost, keeps_routes: false, ..pass }.run(&mut part, reporter)?;
    budget.spend(part.done());

    // A search by cost may give up the few routes of an initial plan for nothing but a shorter distance.
    let is_as_good = |plan: &&Plan| {
        check_ids(problem, plan).is_ok()
            && Checked::new(problem, Plan { sharing: by_cost.sharing(), ..(*plan).clone() }).verdict.is_valid()
            && prizes_lost(problem, plan) <= prizes_lost(problem, &first.checked.plan)
            && plan.routes.len() < first.checked.plan.routes.len()
    };
    let chosen = pass.initial.filter(is_as_good).unwrap_or(&first.checked.plan);
    reporter.forget_best();
    let second = Pass { problem: &requiring(problem, chosen), initial: Some(chosen), ..pass }.run(budget, reporter)?;
    OperatorStats::merge(&mut first.operators, &second.operators);
    Ok(Found {
        checked: Checked::new(problem, second.checked.plan),
        notes: [first.notes, second.notes].concat(),
        fell_back: first.fell_back || second.fell_back,
        operators: first.operators,
        helped: first.helped + second.helped,
        ..second
    })
}

/// The problem in which all that a plan serves is mandatory.
fn requiring(problem: &Problem, plan: &Plan) -> Problem {
    let left_out: HashSet<&String> = plan.unassigned.iter().map(|entry| &entry.request).collect();
    let mut copy = problem.clone();
    let served = copy.spec.requests.iter_mut().filter(|request| !left_out.contains(&request.id));
    served.for_each(|request| request.prize = None);
    copy
}

fn prizes_lost(problem: &Problem, plan: &Plan) -> f64 {
    plan.unassigned.iter().filter_map(|entry| problem.request(&entry.request).prize).sum()
}

/// Says so if a plan gives up prizes while vehicles stay at home, because routes count first.
pub(crate) fn prizes_note(problem: &Problem, plan: &Plan, objective: Objective) -> Option<String> {
    let absent = plan.unassigned.iter().map(|entry| problem.request(&entry.request));
    let left_out = absent.filter(|request| request.prize.is_some() && request.priority.is_none()).count();
    let has_spare = plan.routes.len() < problem.vehicle_count();
    (objective == Objective::Vehicles && !problem.has_priorities && left_out > 0 && has_spare).then(|| {
        let result = match plan.unassigned.len() == problem.request_count() {
            true => "the plan serves nothing".to_owned(),
            false => format!("the plan leaves out {left_out} of them"),
        };
        format!(
            "the objective \"vehicles\" opens no route for requests that have a prize, and {result}; the objective \"cost\" weighs prizes against the vehicles' fixed_cost"
        )
    })
}
