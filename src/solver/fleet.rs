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
use crate::propagation::VehicleType;

/// The iterations between two looks at whether everything is served.
const STEP: u64 = 32;

impl<'a> Search<'a, '_> {
    /// Serves what can be served, and with the objective `vehicles` drops routes, in up to `search.fleet_share` of the budget.
    pub fn tighten_fleet(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget) {
        let drops = self.draft.objective == Objective::Vehicles;
        if self.draft.missing() > 0 || drops {
            self.squeeze(alns, budget, self.settings.search.fleet_share, drops);
            if self.draft.best_score().rank < self.draft.true_score().rank {
                self.draft.restart(self.draft.best());
            }
        }
    }

    /// Where trucks leave nearly full, the cheapest plans use the fewest, but cost alone seldom gets rid of the last spare
    /// one. This drops the routes that go easily, in up to `search.surplus_share` of the budget, and says whether it tried.
    pub fn drop_surplus(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget) -> bool {
        const NEARLY_FULL: f64 = 0.85;
        // On a larger problem one truck matters less than the good first plan that this would shuffle.
        const LARGEST: usize = 2000;
        let (draft, instance, share) = (&self.draft, self.start.instance, self.settings.search.surplus_share);
        let suits = draft.objective == Objective::Cost
            && draft.solution.absent().is_empty()
            && instance.kinds.len() == 1
            && !instance.tracks_loads;
        let tries = suits
            && instance.tasks <= LARGEST
            && share > 0.0
            && fewest_routes(draft) as f64 >= NEARLY_FULL * draft.solution.driven().len() as f64;
        if tries {
            self.squeeze(alns, budget, share, true);
        }
        tries
    }

    /// Leaves the draft at the best rank found, and of those with the fewest routes.
    fn squeeze(&mut self, alns: &mut Alns<'a, Draft<'a>>, whole: &mut Budget, share: f64, drops: bool) {
        let standing = |draft: &Draft| (draft.true_score().rank, draft.solution.driven().len());
        let (mut budget, mut fallback) =
            (whole.part(share, None), (standing(&self.draft), self.draft.solution.clone()));
        let requests = self.start.instance.requests.iter();
        self.draft.absences =
            Some(requests.map(|request| f64::from(u8::from(request.prize.is_none() && !request.hopeless))).collect());
        while !budget.is_spent() && (self.draft.missing() > 0 || (drops && drop_route(&mut self.draft))) {
            let mut step = budget.part(1.0, Some(STEP));
            alns.run(&mut self.draft, &mut Annealing::new(0.0, 0.0), &mut step, self.observer, &mut self.rng);
            budget.spend(step.done().max(1));
            if standing(&self.draft) < fallback.0 {
                fallback = (standing(&self.draft), self.draft.solution.clone());
            }
        }
        whole.spend(budget.done());
        (self.draft.absences, self.draft.route_limit) = (None, usize::MAX);
        self.draft.restart(fallback.1);
    }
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
    let trips = |kind: &VehicleType| kind.capacity[0] * (1.0 + kind.most_reloads as f64);
    ((outbound / instance.kinds.iter().map(trips).fold(0.0, f64::max) - 1e-6).ceil() as usize)
        .max(needed().take(1).count())
}
