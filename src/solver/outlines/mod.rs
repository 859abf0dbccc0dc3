//! The search of outlines, in rounds. A round cools a new outline over some set of meetings, or heats the best one again.
//! Between rounds a MIP recombines their routes.

mod round;
mod schedule;

use std::time::Instant;

use rand::RngExt;

use self::round::{Finished, Round};
use self::schedule::Schedule;
use super::rounds::{LONG_ROUND, PARTITION_SHARE, PARTITION_STEPS, PARTITION_UP_TO, likely_iterations};
use super::search::Search;
use super::threads::side_by_side;
use crate::kernel::{Budget, OperatorStats, Rng, State};
use crate::operators::outline::{Greedy, adopt, draw_meetings, recombine, vary_meetings};
use crate::operators::pool::Pool;
use crate::operators::recreate;
use crate::outline::{Model, Outline};
use crate::propagation::Solution;

/// A turn that is not the last is shared by so many rounds, to try as many sets of meetings,
const EARLY_ROUNDS: usize = 4;
/// as long as each has so many iterations for each request.
const LEAST_ITERATIONS: f64 = 20.0;
/// A round's length is this share of `search.round_length` times the square of the requests and so many more.
const ROUND_SHARE: f64 = 2.0 / 3.0;
const ROUND_PADDING: f64 = 40.0;
/// After the first few rounds, the chance that one heats the best outline again, from at most halfway; and else that it
/// varies the best one's meetings rather than drawing others.
const REHEAT_CHANCE: f64 = 0.3;
const VARY_CHANCE: f64 = 0.7;
/// A given plan has usually beaten many fresh ones already, so it is heated again more often.
const GIVEN_REHEAT_CHANCE: f64 = 0.85;
/// A plan of up to so many routes has only small meetings. With more, the firm schedule is drawn ever less often.
const FEW_ROUTES: f64 = 28.0;
/// A round that mends a super-move is so many times shorter, and begins this far into the schedule.
const MENDING: (u64, f64) = (10, 0.7);

pub(super) struct Outlines<'m> {
    model: &'m Model<'m>,
    best: Option<Finished<'m>>,
    /// The rounds so far, on all threads.
    rounds: usize,
    reheat_chance: f64,
    /// `None` where there are too many requests to recombine.
    pool: Option<Pool>,
    /// The result of a super-move whose goods could not be packed, for the next round to mend.
    unpacked: Option<Outline<'m>>,
}

impl<'m> Outlines<'m> {
    pub fn new(model: &'m Model<'m>) -> Self {
        let pool = (model.tasks.len() <= PARTITION_UP_TO).then(Pool::default);
        Self { model, best: None, rounds: 0, reheat_chance: REHEAT_CHANCE, pool, unpacked: None }
    }

    /// Takes a given plan with transfers as the best outline so far.
    pub fn go_on_from(&mut self, solution: &Solution, settings: recreate::Settings, rng: &mut Rng) {
        let mut outline = adopt(self.model, solution, rng);
        Greedy::new(settings, false).insert_all(&mut outline, rng);
        (self.best, self.reheat_chance) = (Some(Finished::new(outline)), GIVEN_REHEAT_CHANCE);
    }

    /// Searches until the budget is spent, and returns the best outline as a solution if it has improved. The last turn
    /// begins with the best outline so far. Even with no budget the first makes one.
    pub fn run<'a>(&mut self, search: &mut Search<'a, '_>, budget: &mut Budget, is_last: bool) -> Option<Solution<'a>> {
        let (size, before) = (self.model.tasks.len() as f64, self.best.as_ref().map(|best| best.score));
        let padded = (size + ROUND_PADDING) * if self.pool.is_some() { 1.0 } else { LONG_ROUND };
        let length = (ROUND_SHARE * search.settings.search.round_length * padded * padded).ceil() as u64;
        let affordable = (likely_iterations(budget) / size / LEAST_ITERATIONS) as usize;
        let planned = if is_last { 1 } else { affordable.clamp(1, EARLY_ROUNDS) };
        let recombines = self.pool.is_some() && search.settings.search.pool_margin > 0.0;
        for turn in 0_usize.. {
            if budget.is_spent() && self.best.is_some() {
                break;
            }
            let share =
                if recombines { 1.0 - PARTITION_SHARE } else { 1.0 } / planned.saturating_sub(turn).max(1) as f64;
            let mut part = budget.part(share, Some(if self.unpacked.is_some() { length / MENDING.0 } else { length }));
            self.run_round(search, &mut part, is_last && turn == 0);
            budget.spend(part.done().max(1));
            if recombines {
                self.recombine(search, PARTITION_STEPS * part.done(), budget);
            }
        }
        let best = self.best.as_ref().filter(|best| Some(best.score) != before)?;
        best.outline.to_solution(&best.packing, search.start.instance)
    }

    /// One round on each thread; or if it `goes_on` from the best outline and that is large, one on all together.
    fn run_round(&mut self, search: &mut Search, budget: &mut Budget, goes_on: bool) {
        let (job, settings, best) = (search.job, search.settings, search.draft.best_score());
        let is_divided = goes_on && self.model.tasks.len() >= settings.search.regions_from;
        let (count, threads) = if is_divided { (1, search.threads) } else { (search.threads, 1) };
        let jobs = (self.rounds..self.rounds + count).map(|number| (number, search.fork_rng())).collect();
        let (whole, outlines) = (&*budget, &*self);
        let results = side_by_side(jobs, search.observer, |(number, mut rng), observer| {
            let mut budget = whole.part(1.0, None);
            let (outline, schedule) = outlines.start(number, goes_on, settings.recreate, &mut rng);
            let pool = outlines.pool.as_ref().map(Pool::emptied);
            let mut round = Round { job, settings, threads, best, rng, pool, stats: Vec::new(), helped: 0 };
            (round.cool(outline, schedule, &mut budget, observer), round, budget.done())
        });
        (self.rounds, self.unpacked) = (self.rounds + count, None);
        let most = results.iter().map(|result| result.2).max().unwrap_or(0);
        search.helped += results.iter().map(|(_, round, done)| round.helped + done).sum::<u64>() - most;
        budget.spend(most);
        for (finished, round, _) in results {
            search.record(&round.stats);
            self.pool.as_mut().zip(round.pool).into_iter().for_each(|(pool, other)| pool.absorb(other));
            if self.best.as_ref().is_none_or(|best| finished.score.beats(best.score)) {
                self.best = Some(finished);
            }
        }
    }

    fn start(
        &self,
        number: usize,
        goes_on: bool,
        settings: recreate::Settings,
        rng: &mut Rng,
    ) -> (Outline<'m>, Schedule) {
        let is_early = number < EARLY_ROUNDS;
        let routes = self.best.as_ref().map_or(f64::INFINITY, |best| best.outline.route_count() as f64);
        let schedule =
            if rng.random::<f64>() < (FEW_ROUTES / routes).powi(4) { Schedule::FIRM } else { Schedule::SOFT };
        let meetings = match (&self.unpacked, &self.best) {
            (_, Some(best)) if goes_on => return (best.outline.clone(), schedule),
            (Some(outline), _) => return (outline.clone(), Schedule::SOFT.from(MENDING.1)),
            (_, Some(best)) if !is_early && rng.random_bool(self.reheat_chance) => {
                return (best.outline.clone(), schedule.from(rng.random::<f64>() / 2.0));
            }
            (_, Some(best)) if !is_early && rng.random_bool(VARY_CHANCE) => vary_meetings(&best.outline, rng),
            _ => draw_meetings(self.model, number, rng),
        };
        let mut outline = Outline::new(self.model, &meetings);
        Greedy::new(settings, false).insert_all(&mut outline, rng);
        (outline, schedule)
    }

    fn recombine(&mut self, search: &mut Search, work: u64, budget: &Budget) {
        let packed = self.best.as_ref().filter(|best| best.packing.unfed() == 0);
        let (Some(best), Some(pool), began) = (packed, &mut self.pool, Instant::now()) else { return };
        let stop = || budget.is_interrupted() || budget.time_left().is_some_and(|left| left.is_zero());
        let found = recombine(&best.outline, pool, work, &stop).map(Finished::new);
        let is_better = found.as_ref().is_some_and(|found| found.score.beats(best.score));
        if is_better {
            self.best = found;
        } else {
            self.unpacked = found.map(|found| found.outline);
        }
        let (name, time) = ("outline partition".into(), began.elapsed());
        search.record(&[OperatorStats { name, calls: 1, successes: is_better.into(), time, weight: 1.0 }]);
    }
}
