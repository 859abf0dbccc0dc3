//! Short coolings before the first round. A long one has no good plan until late, so they give one that is fit to
//! stop at. They also show whether fewer vehicles pay.

use super::cooling;
use super::rounds::likely_iterations;
use super::search::Search;
use crate::kernel::Budget;
use crate::kernel::alns::Alns;
use crate::operators::Draft;

/// The last pilot has this share of the first round, and is so many times as long as the one before.
const LAST_SHARE: f64 = 0.03;
const GROWTH: f64 = 8.0;
/// None has fewer iterations than this, in all and for each stop.
const LEAST: f64 = 5000.0;
const LEAST_PER_STOP: f64 = 10.0;
/// Each begins this far into the schedule.
const START: f64 = 0.4;

impl<'a> Search<'a, '_> {
    /// Leaves the draft at the best plan, before a round of `length` iterations.
    pub fn fly_pilots(&mut self, budget: &mut Budget, length: u64) {
        let (mut alns, tasks) = (self.alns(self.stage), self.start.instance.tasks);
        let last = LAST_SHARE * likely_iterations(budget).min(length as f64);
        let least = LEAST.max(LEAST_PER_STOP * tasks as f64 / self.threads as f64);
        let lengths = std::iter::successors(Some(last), |length| Some(length / GROWTH));
        let lengths: Vec<f64> = lengths.take_while(|&length| length > least).collect();
        lengths.iter().rev().for_each(|&length| self.fly_pilot(&mut alns, budget, length));
        // Without a pilot to compare with, the plan with fewer vehicles gets the benefit of the doubt.
        if self.may_have_surplus() && self.try_fewer_vehicles(budget) && !lengths.is_empty() {
            self.fly_pilot(&mut alns, budget, last);
        }
        self.record(alns.stats());
    }

    /// Threads that would have rounds of their own each make a trial. Returns whether any route went.
    fn try_fewer_vehicles(&mut self, budget: &mut Budget) -> bool {
        let routes = self.draft.solution.driven().len();
        let trial = |search: &mut Search<'a, '_>, _: usize, budget: &mut Budget| {
            let mut alns = search.alns(search.stage);
            search.drop_surplus(&mut alns, budget);
            search.record(alns.stats());
            search.draft.solution.clone()
        };
        let plans = if self.can_divide() { vec![trial(self, 0, budget)] } else { self.on_each_thread(budget, trial) };
        if let Some(fewest) = plans.into_iter().min_by_key(|plan| plan.driven().len()) {
            self.draft.restart(fewest);
        }
        self.draft.solution.driven().len() < routes
    }

    fn fly_pilot(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget, length: f64) {
        // By the clock the count of iterations is a low guess, so the limit on it is loose.
        let mut part = budget.part(length / likely_iterations(budget), Some(4 * length as u64));
        self.cool(alns, &mut part, 1.0, START..1.0, cooling::cost_scale(&self.draft.solution));
        budget.spend(part.done());
        self.draft.restart(self.draft.best());
    }
}
