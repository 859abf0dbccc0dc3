//! One cooling of an outline, in epochs. Between them shortages are priced anew, and a plan that may be the best is packed.

use rand::{RngExt, SeedableRng};

use super::schedule::Schedule;
use crate::kernel::alns::Alns;
use crate::kernel::{Budget, Observer, OperatorStats, Rng, Score, Snapshot, State};
use crate::model::Objective;
use crate::operators::outline::collect;
use crate::operators::pool::Pool;
use crate::outline::{Outline, Packing};
use crate::solver::cooling::{self, Stretch};
use crate::solver::recipe::{self, Reach};
use crate::solver::search::Job;
use crate::solver::settings::Settings;
use crate::solver::threads::side_by_side;

/// An epoch has an iteration for each request, and at least so many.
const SHORTEST_EPOCH: usize = 300;
/// Where threads take regions, the operators that reach beyond one get this much less than an epoch between them.
const UNDIVIDED_EVERY: u64 = 12;
/// From here on its routes are worth recombining.
const COLLECT_FROM: f64 = 0.4;

/// An outline with its feeders decided.
pub(super) struct Finished<'m> {
    /// Requests that have no feeder count as unserved.
    pub score: Score,
    pub outline: Outline<'m>,
    pub packing: Packing,
}

impl<'m> Finished<'m> {
    pub fn new(outline: Outline<'m>) -> Self {
        let packing = outline.pack();
        Self::packed(outline, packing)
    }

    fn packed(outline: Outline<'m>, packing: Packing) -> Self {
        let Score { rank, cost } = outline.true_score();
        Self { score: Score { rank: rank + packing.unfed() as u64, cost }, outline, packing }
    }
}

pub(super) struct Round<'r> {
    pub job: Job<'r>,
    pub settings: &'r Settings,
    pub threads: usize,
    /// Of the whole search, for the observer.
    pub best: Score,
    pub rng: Rng,
    pub pool: Option<Pool>,
    pub stats: Vec<OperatorStats>,
    /// The iterations that other threads have done beside those that the budget counts.
    pub helped: u64,
}

/// One thread's operators and random numbers.
type Worker<'m> = (Alns<'m, Outline<'m>>, Rng);

impl Round<'_> {
    pub fn cool<'m>(
        &mut self,
        mut outline: Outline<'m>,
        schedule: Schedule,
        budget: &mut Budget,
        observer: &mut dyn Observer,
    ) -> Finished<'m> {
        let (model, settings, own) = (outline.model, self.settings, &self.job.extensions.acceptance);
        let ((arc_cost, route_cost), epoch) = (outline.mean_costs(), model.tasks.len().max(SHORTEST_EPOCH) as u64);
        let (reach, regions) = if self.threads > 1 { (Reach::Meetings, self.threads) } else { (Reach::All, 0) };
        let mut alns = recipe::outline_alns(settings, reach);
        let worker = |_| (recipe::outline_alns(settings, Reach::Routes), Rng::seed_from_u64(self.rng.random()));
        let (mut workers, mut best): (Vec<Worker>, Option<Finished>) = ((0..regions).map(worker).collect(), None);
        while !budget.is_spent() {
            let (progress, before) = (schedule.progress(budget.progress()), budget.done());
            let (terms, heat) = (schedule.at(progress, route_cost, &model.scale), schedule.heat(progress));
            outline.reprice(|stock, attendance, is_short| terms.tariff(stock, attendance, is_short));
            let acceptance =
                || cooling::acceptance(own, &settings.accept, model.instance, schedule.warmth * arc_cost, heat..heat);
            let mut part = budget.part(1.0, Some(if regions > 0 { epoch / UNDIVIDED_EVERY } else { epoch }));
            alns.run(&mut outline, &mut acceptance(), &mut part, &mut |_: &Snapshot| {}, &mut self.rng);
            budget.spend(part.done().max(1));
            if regions > 0 {
                let done = self.search_regions(
                    &mut outline,
                    &mut workers,
                    &acceptance,
                    &budget.part(1.0, Some(epoch.div_ceil(regions as u64))),
                );
                budget.spend(done);
            }
            if let Some(pool) = self.pool.as_mut().filter(|_| progress > COLLECT_FROM) {
                collect(&outline, pool, outline.score().cost);
            }
            self.offer_best(&mut outline, &mut best);
            let (iterations, current) =
                (budget.done() - before, Score { cost: outline.true_score().cost, ..self.best });
            observer.observe(&Snapshot { iterations, current, best: self.best, operators: alns.stats() });
        }
        for alns in workers.iter().map(|worker| &worker.0).chain([&alns]) {
            OperatorStats::merge(&mut self.stats, alns.stats());
        }
        best.unwrap_or_else(|| Finished::new(outline))
    }

    /// Gives each worker a region and a copy of the budget, and returns what the busiest has used.
    fn search_regions<'m>(
        &mut self,
        outline: &mut Outline<'m>,
        workers: &mut [Worker<'m>],
        acceptance: &(dyn Fn() -> Stretch + Sync),
        budget: &Budget,
    ) -> u64 {
        let regions = outline.divide(workers.len(), &mut self.rng);
        let jobs = workers.iter_mut().zip(regions).collect();
        let results = side_by_side(jobs, &mut |_: &Snapshot| {}, |((alns, rng), mut region), observer| {
            let mut part = budget.part(1.0, region.seeds.is_empty().then_some(0));
            alns.run(&mut region, &mut acceptance(), &mut part, observer, rng);
            (region, part.done())
        });
        outline.merge(results.iter().map(|result| &result.0));
        let most = results.iter().map(|result| result.1).max().unwrap_or(0);
        self.helped += results.iter().map(|result| result.1).sum::<u64>() - most;
        most
    }

    fn offer_best<'m>(&mut self, outline: &mut Outline<'m>, best: &mut Option<Finished<'m>>) {
        let score = outline.true_score();
        if !(best.as_ref().is_none_or(|best| score.beats(best.score)) && outline.is_balanced()) {
            return;
        }
        let packing = outline.pack();
        outline.learn_from(&packing);
        if packing.unfed() == 0 {
            *best = Some(Finished::packed(outline.clone(), packing));
            let is_whole = score.rank == 0 && outline.model.is_exact && self.settings.objective == Objective::Cost;
            self.best = if is_whole && score.beats(self.best) { score } else { self.best };
        }
    }
}
