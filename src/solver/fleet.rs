//! The fleet phase: finding room for the requests that are left out, and doing with fewer vehicles.
//!
//! Cost is ignored here. Each request has a counter of the iterations that it has spent absent, and a plan is judged
//! by the sum of its absent requests' counters. So the hard requests get in, and push out easy ones that find room
//! elsewhere (Christiaens and Vanden Berghe's fleet minimisation). If that fails, the counters give way to fixed
//! weights that favour small requests, so that the most are served.

use super::search::Search;
use crate::kernel::accept::Annealing;
use crate::kernel::alns::Alns;
use crate::kernel::{Budget, State};
use crate::model::Objective;
use crate::operators::recreate::Pricing;
use crate::operators::{Absences, Draft, construct};
use crate::propagation::{Instance, Request, Solution, VehicleType};

/// The iterations between two looks at whether everything is served.
const STEP: u64 = 32;
/// The share of the phase that may go to serving every request, before it settles for the most.
const SHARE_FOR_ALL: f64 = 0.6;
/// Serving the most takes so many turns at its two steps.
const TURNS: u32 = 4;
/// The share of what is left of a cooling that may go to the requests that were shed.
const SHARE_AFTER_SHEDDING: f64 = 0.3;
/// A route that would save one percent of the cost is worth so many percent of the budget.
const SHARE_PER_SAVING: f64 = 4.0;
/// As the number of routes to drop to, none is dropped.
const KEEP_ALL: usize = usize::MAX;
/// The weight of a request that takes nothing. The bulkiest has half of that. Whole numbers add up exactly.
const FULL_WEIGHT: f64 = 65_536.0;

impl<'a> Search<'a, '_> {
    /// Serves what can be served, and with the objective `vehicles` drops routes, in up to `search.fleet_share` of the budget.
    pub fn tighten_fleet(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget) {
        let drops = self.draft.objective == Objective::Vehicles;
        if self.draft.missing() > 0 || drops {
            let mut part = budget.part(self.settings.search.fleet_share, None);
            let vehicles: usize = self.start.instance.kinds.iter().map(|kind| kind.count).sum();
            if self.draft.missing() > 0 && fewest_routes(&self.draft) <= vehicles {
                self.squeeze(alns, &mut part, |_| SHARE_FOR_ALL, by_absence(self.start.instance), KEEP_ALL);
            }
            if self.draft.missing() > 0 && !self.start.instance.has_priorities {
                self.serve_most(alns, &mut part);
            }
            if drops {
                self.squeeze(alns, &mut part, |_| 1.0, by_absence(self.start.instance), 0);
            }
            budget.spend(part.done());
            if self.draft.best_score().rank < self.draft.true_score().rank {
                self.draft.restart(self.draft.best());
            }
        }
    }

    /// Trades bulky requests for small ones. Then takes the smallest that is left out, and tries to serve it with the rest.
    fn serve_most(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget) {
        let bulk = by_bulk(self.start.instance);
        for turns_left in (1..=TURNS).rev().map(f64::from) {
            self.squeeze(alns, budget, |_| 0.5 / turns_left, bulk.clone(), KEEP_ALL);
            let (absent, mut chosen) = (self.draft.solution.absent(), by_absence(self.start.instance));
            let smallest = absent.iter().max_by(|&&a, &&b| bulk.weights[a].total_cmp(&bulk.weights[b]));
            absent
                .iter()
                .filter(|&request| Some(request) != smallest)
                .for_each(|&request| chosen.weights[request] = 0.0);
            self.squeeze(alns, budget, |_| 0.5 / (turns_left - 0.5), chosen, KEEP_ALL);
        }
    }

    /// Finds room for what has been shed, or else goes back to the best plan.
    pub fn serve_again(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget) {
        construct::insert_all(&mut self.draft, Pricing::PLAIN, false, &mut self.rng);
        if self.draft.missing() > 0 {
            self.squeeze(alns, budget, |_| SHARE_AFTER_SHEDDING, by_absence(self.start.instance), KEEP_ALL);
        }
        if self.draft.best_score().rank < self.draft.true_score().rank {
            self.draft.restart(self.draft.best());
        }
    }

    /// Whether a plan with fewer routes might be cheaper in a way that no single step would find.
    pub fn may_have_surplus(&self) -> bool {
        let Draft { solution, objective, .. } = &self.draft;
        let suits = *objective == Objective::Cost && !solution.has_calls() && self.draft.missing() == 0;
        suits && self.settings.search.surplus_share > 0.0 && mean_fixed_cost(solution) > 0.0
    }

    /// Drops routes for a share of the budget that grows with what the next one would save.
    pub fn drop_surplus(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget) {
        let (instance, settings) = (self.start.instance, self.settings.search);
        // Nothing here minds the loss of a prize, so every route that only collects prizes would go.
        let has_prizes = instance.requests.iter().any(|request| request.prize.is_some());
        let least = if has_prizes { self.draft.solution.driven().len() - 1 } else { 0 };
        let share = |plan: &Solution| {
            (settings.surplus_share + SHARE_PER_SAVING * mean_fixed_cost(plan) / plan.cost()).min(settings.fleet_share)
        };
        self.squeeze(alns, budget, share, by_absence(instance), least);
    }

    /// Leaves the draft at the best rank found, and of those with the fewest routes. `share` says how much of the budget
    /// may go, given the best plan so far.
    fn squeeze(
        &mut self,
        alns: &mut Alns<'a, Draft<'a>>,
        whole: &mut Budget,
        share: impl Fn(&Solution) -> f64,
        absences: Absences,
        drop_to: usize,
    ) {
        let standing = |draft: &Draft| (draft.true_score().rank, draft.solution.driven().len());
        let (mut budget, mut fallback) = (whole.part(1.0, None), (standing(&self.draft), self.draft.solution.clone()));
        let is_fixed = !absences.grow;
        self.draft.absences = Some(absences);
        let mut allowed = share(&fallback.1).min(1.0);
        while budget.progress() < allowed && (self.draft.score().cost > 0.0 || drop_route(&mut self.draft, drop_to)) {
            let mut step = budget.part(1.0, Some(STEP));
            alns.run(&mut self.draft, &mut Annealing::new(0.0, 0.0), &mut step, self.observer, &mut self.rng);
            budget.spend(step.done().max(1));
            // With fixed weights the search never goes back, so the later of two equals is the better.
            if standing(&self.draft) < fallback.0
                || (is_fixed && budget.progress() >= allowed && standing(&self.draft).0 == fallback.0.0)
            {
                fallback = (standing(&self.draft), self.draft.solution.clone());
                allowed = share(&fallback.1).min(1.0);
            }
        }
        whole.spend(budget.done());
        (self.draft.absences, self.draft.route_limit) = (None, usize::MAX);
        self.draft.restart(fallback.1);
    }
}

fn mean_fixed_cost(plan: &Solution) -> f64 {
    let costs = plan.driven().iter().map(|&index| plan.instance.kinds[plan.route(index).kind].fixed_cost);
    costs.sum::<f64>() / plan.driven().len().max(1) as f64
}

fn is_needed(request: &Request) -> bool {
    request.prize.is_none() && !request.hopeless
}

fn by_absence(instance: &Instance) -> Absences {
    Absences {
        weights: instance.requests.iter().map(|request| f64::from(u8::from(is_needed(request)))).collect(),
        grow: true,
    }
}

/// Any two requests outweigh one, and of two the one that takes less of the fleet's room and time weighs more.
fn by_bulk(instance: &Instance) -> Absences {
    let supply = |own: &dyn Fn(&VehicleType) -> f64| {
        instance.kinds.iter().map(|kind| kind.count as f64 * own(kind)).sum::<f64>()
    };
    let room: Vec<f64> = (0..instance.dimensions).map(|k| supply(&|kind| kind.capacity[k])).collect();
    let time =
        supply(&|kind| kind.max_duration.min(instance.nodes[kind.start].late - instance.nodes[kind.start].early));
    let bulk = |(index, request): (usize, &Request)| {
        let service: f64 = request.nodes().map(|node| instance.nodes[node].service).sum();
        let shares = instance.load(index).iter().zip(&room).map(|(load, room)| load / room).chain([service / time]);
        if is_needed(request) { shares.filter(|share| share.is_finite()).sum() } else { f64::NAN }
    };
    let bulks: Vec<f64> = instance.requests.iter().enumerate().map(bulk).collect();
    let bulkiest = bulks.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let weight = |bulk: f64| if bulk.is_nan() { 0.0 } else { (FULL_WEIGHT * (1.0 - 0.5 * bulk / bulkiest)).round() };
    Absences { weights: bulks.into_iter().map(weight).collect(), grow: false }
}

/// Empties the route whose requests have been easiest to place, and forbids its return, if there are more than `drop_to`.
fn drop_route(draft: &mut Draft, drop_to: usize) -> bool {
    if draft.solution.driven().len() <= drop_to {
        return false;
    }
    let (solution, instance) = (&draft.solution, draft.solution.instance);
    let absences = draft.absences.as_ref().map_or(&[][..], |absences| &absences.weights);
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
    let needed = || instance.requests.iter().filter(|request| is_needed(request));
    let outbound: f64 = needed().filter(|request| request.pickup.is_none()).map(|request| request.weight).sum();
    let trips = |kind: &VehicleType| kind.capacity[0] * (1.0 + kind.most_reloads as f64);
    ((outbound / instance.kinds.iter().map(trips).fold(0.0, f64::max) - 1e-6).ceil() as usize)
        .max(needed().take(1).count())
}
