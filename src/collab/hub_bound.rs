//! The most that the hubs could ever save, from a lower bound on the cost with transfers.

use std::sync::atomic::{AtomicU64, Ordering};

use serde::Serialize;

use super::crew::Crew;
use super::served::are_comparable;
use crate::exact::cost_bound;
use crate::model::{Plan, Problem};

/// Its weight in the budget.
pub(super) const WEIGHT: f64 = 3.0;
/// A bound that is further below the joint plan than this share of its cost says nothing about that plan.
const WEAK: f64 = 0.1;
/// Without a time limit, the search for the bound may look at the clock once for so many of the study's iterations.
const ITERATIONS_PER_POLL: u64 = 4;

/// The most that the hubs could ever save.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HubBound {
    /// No plan with these hubs that serves as much as the joint plan costs less. `None` if the exact methods cannot take
    /// the problem.
    pub lower_bound: Option<f64>,
    /// The cost at `pool` less that bound, if the two plans serve the same.
    pub most_saving: Option<f64>,
    /// Whether there is no bound, or it is over 10% below the cost of the joint plan.
    pub is_weak: bool,
    /// All this in words.
    pub summary: String,
}

/// The plans are those at `none`, `pool` and `transfer`.
pub(super) fn hub_bound(crew: &mut Crew, problem: &Problem, [alone, pool, joint]: [&Plan; 3]) -> HubBound {
    let (step, polls) = (crew.step("the most that hubs could save", WEIGHT), AtomicU64::new(0));
    let crew = &*crew;
    let used = || {
        let most = crew.config.settings.iterations.map(|iterations| (iterations / ITERATIONS_PER_POLL).max(1));
        let counted = most.map_or(0.0, |most| polls.fetch_add(1, Ordering::Relaxed) as f64 / most as f64);
        if crew.is_interrupted() { 1.0 } else { counted.max(crew.report(step)) }
    };
    let bound = match cost_bound(problem, crew.config, joint, &used) {
        Ok(bound) => bound.min(joint.cost),
        Err(cause) => {
            let summary = format!("There is no bound on what the hubs could save: {}.", cause.cause());
            return HubBound { lower_bound: None, most_saving: None, is_weak: true, summary };
        }
    };
    let sum = |cost: f64| problem.units().show_sum(cost, alone.cost);
    let most_saving = are_comparable(problem, pool, joint).then(|| (pool.cost - bound).max(0.0));
    let mut summary = match most_saving {
        Some(most) => format!(
            "The hubs save {} beyond pooling, and could never save more than {}: no plan costs less than {}.",
            sum(pool.cost - joint.cost),
            sum(most),
            sum(bound)
        ),
        None => format!("No plan that serves as much as the joint one costs less than {}.", sum(bound)),
    };
    let is_weak = bound < (1.0 - WEAK) * joint.cost;
    if is_weak {
        let gap = 100.0 * (1.0 - bound / joint.cost);
        summary +=
            &format!(" That bound is {gap:.0}% below the joint plan, too weak to tell whether a better one exists.");
    }
    HubBound { lower_bound: Some(bound), most_saving, is_weak, summary }
}
