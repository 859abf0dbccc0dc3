//! The fleet phase: finding room for the requests that are left out, and doing with fewer vehicles.
//!
//! Cost is ignored here. Each request has a counter of the iterations that it has spent absent, and a plan is judged
//! by the sum of its absent requests' counters. So the hard requests get in, and push out easy ones that find room
//! elsewhere (Christiaens and Vanden Berghe's fleet minimisation).

use super::search::Search;
use crate::kernel::accept::Annealing;
use crate::kernel::alns::Alns;
use crate::kernel::{Budget, State};
use crate::model::Objective;
use crate::operators::Draft;

/// The iterations between two looks at whether everything is served.
const STEP: u64 = 32;

/// Uses up to `search.fleet_share` of the budget, and leaves the draft at the best rank found.
pub(super) fn tighten<'a>(search: &mut Search<'a, '_>, alns: &mut Alns<'a, Draft<'a>>, whole: &mut Budget) {
    let counts_routes = search.draft.objective == Objective::Vehicles;
    if search.draft.missing() == 0 && !counts_routes {
        return;
    }
    let mut budget = whole.part(search.settings.search.fleet_share, None);
    let mut fallback = (search.draft.true_score().rank, search.draft.solution.clone());
    let requests = &search.draft.solution.instance.requests;
    search.draft.absences = Some(
        requests.iter().map(|request| f64::from(u8::from(request.prize.is_none() && !request.hopeless))).collect(),
    );
    while !budget.is_spent() {
        if search.draft.missing() == 0 && !(counts_routes && drop_route(&mut search.draft)) {
            break;
        }
        let mut step = budget.part(1.0, Some(STEP));
        alns.run(&mut search.draft, &mut Annealing::new(0.0, 0.0), &mut step, search.observer, &mut search.rng);
        budget.spend(step.done().max(1));
        if search.draft.true_score().rank < fallback.0 {
            fallback = (search.draft.true_score().rank, search.draft.solution.clone());
        }
    }
    whole.spend(budget.done());
    let draft = &mut search.draft;
    (draft.absences, draft.route_limit) = (None, usize::MAX);
    draft.restart(if draft.best_score().rank < fallback.0 { draft.best() } else { fallback.1 });
}

/// Empties the route whose requests have been easiest to place, and forbids its return.
fn drop_route(draft: &mut Draft) -> bool {
    let (solution, instance) = (&draft.solution, draft.solution.instance);
    let absences = draft.absences.as_deref().unwrap_or_default();
    let difficulty =
        |&index: &usize| solution.route(index).requests(instance).map(|request| absences[request]).sum::<f64>();
    let optional =
        solution.driven().iter().copied().filter(|&index| !instance.kinds[solution.route(index).kind].required);
    let easiest = optional.min_by(|a, b| difficulty(a).total_cmp(&difficulty(b)));
    let Some(index) = easiest.filter(|_| solution.driven().len() > fewest_routes(draft)) else { return false };
    draft.route_limit = solution.driven().len() - 1;
    draft.clear_route(index);
    let settled = draft.solution.settle();
    if settled {
        draft.commit()
    } else {
        draft.rollback()
    }
    settled
}

/// A lower bound on the routes, from the goods that must leave a depot.
fn fewest_routes(draft: &Draft) -> usize {
    let instance = draft.solution.instance;
    let needed = || instance.requests.iter().filter(|request| request.prize.is_none() && !request.hopeless);
    let outbound: f64 = needed().filter(|request| request.pickup.is_none()).map(|request| request.weight).sum();
    ((outbound / instance.largest_capacity(0) - 1e-6).ceil() as usize).max(needed().take(1).count())
}
