//! Choosing how to use hubs on a large problem.
//!
//! Free meeting times allow the best plans but make the slowest search. Two narrower problems, whose plans are also plans
//! of the real one, search several times faster: one with a fixed meeting time at each hub, and one without hubs. A short
//! trial of each decides which gets most of the budget. The real problem always has the last word.

use std::ops::Range;

use super::recipe::SMALL;
use super::search::Search;
use super::stage::Method;
use crate::kernel::{Budget, Score, State};
use crate::model::{Plan, Sharing};
use crate::operators::Draft;
use crate::operators::transfer::meeting_times;
use crate::propagation::{Instance, Solution};

/// A trial takes this many iterations for each request, but no more than this share of the budget.
const TRIAL_ITERATIONS: u64 = 12;
const TRIAL_SHARE: f64 = 0.12;
/// What the problem without hubs gets if it wins.
const POOLED_SHARE: f64 = 0.95;

impl Search<'_, '_> {
    /// Whether [`run_with_trials`](Self::run_with_trials) applies. An initial plan with transfers settles the question.
    pub fn wants_trials(&self) -> bool {
        let (instance, start) = (self.start.instance, &self.draft.solution);
        let has_transfers = start.driven().iter().any(|&index| !start.route(index).calls.is_empty());
        self.stage.method == Method::Auto
            && self.stage.transfers
            && !instance.hubs.is_empty()
            && instance.requests.len() > SMALL
            && !has_transfers
    }

    pub fn run_with_trials(&mut self, budget: &mut Budget) {
        let (instance, share) = (self.start.instance, self.settings.transfer.timetabled_share);
        let start = self.plan_of(&self.draft.solution);
        let timetabled =
            meeting_times(instance).filter(|_| share > 0.0).map(|times| instance.with_meeting_times(&times));
        let pooled = Instance::new(self.job.problem, Sharing::Pool, self.settings.layout());
        let trial = (TRIAL_SHARE, Some(TRIAL_ITERATIONS * instance.requests.len() as u64));
        let mut rivals = vec![(timetabled.as_ref().unwrap_or(instance), share), (&pooled, POOLED_SHARE)];
        let mut results: Vec<_> =
            rivals.iter().map(|&(rival, _)| self.search_on(rival, &start, budget, trial, 0.2..0.8)).collect();
        if timetabled.is_some() && !results[0].0.beats(results[1].0) {
            rivals[0].0 = instance;
            results[0] = self.search_on(instance, &start, budget, trial, 0.2..0.8);
        }
        let uses_hubs = results[0].0.beats(results[1].0) && results[0].1.transfers() > 0;
        let ((winner, share), (_, mut plan)) =
            (rivals[usize::from(!uses_hubs)], results.swap_remove(usize::from(!uses_hubs)));
        let mut cooling = 0.0..1.0;
        if !std::ptr::eq(winner, instance) {
            let handover = if uses_hubs { share } else { 1.0 };
            plan = self.search_on(winner, &plan, budget, (share, None), 0.0..handover).1;
            cooling.start = handover.min(0.85);
        }
        self.take_over(&plan);
        self.run_rounds(budget, cooling);
    }

    /// Searches another form of the problem from a plan, with a share of what is left of the budget.
    fn search_on(
        &mut self,
        instance: &Instance,
        plan: &Plan,
        budget: &mut Budget,
        (share, cap): (f64, Option<u64>),
        cooling: Range<f64>,
    ) -> (Score, Plan) {
        let mut part = budget.part(share, cap);
        let Ok(start) = Solution::empty(instance) else { return (Score::WORST, plan.clone()) };
        let (draft, rng) =
            (Draft::new(start.clone(), self.settings.objective, self.settings.recreate), self.fork_rng());
        let Search { job, stage, settings, threads, .. } = *self;
        let mut search = Search {
            job,
            stage,
            settings,
            threads,
            start,
            draft,
            observer: self.observer,
            rng,
            stats: Vec::new(),
            helped: 0,
        };
        search.take_over(plan);
        search.run_rounds(&mut part, cooling);
        let (result, stats, helped) =
            ((search.draft.best_score(), search.plan_of(&search.draft.best())), search.stats, search.helped);
        self.record(&stats);
        self.helped += helped;
        budget.spend(part.done());
        if result.0.beats(self.draft.best_score()) {
            self.take_over(&result.1);
        }
        result
    }

    /// Goes on from as much of a plan as fits, serving the rest by insertion.
    fn take_over(&mut self, plan: &Plan) {
        if let Ok(mut solution) = Solution::empty(self.start.instance) {
            solution.adopt(self.job.problem, plan);
            self.draft.restart(solution);
            self.construct(Method::Auto);
        }
    }

    fn plan_of(&self, solution: &Solution) -> Plan {
        Plan::new(Sharing::Transfer, solution.to_routes(self.job.problem, None), Vec::new())
    }
}
