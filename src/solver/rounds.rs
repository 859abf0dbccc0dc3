//! ALNS in rounds. A round is the fleet phase, one cooling and the reworking of areas; between rounds, threads pool what they have found.

use std::ops::Range;
use std::time::{Duration, Instant};

use rand::RngExt;

use super::recipe::smallness;
use super::search::Search;
use super::stage::Method;
use crate::kernel::{Budget, OperatorStats, Score, State};
use crate::model::Objective;
use crate::operators::Draft;
use crate::operators::pool::Pool;
use crate::propagation::Regime;

/// Set partitioning may take this many steps for each iteration of the round before it, which is a few percent of its
/// time.
pub(super) const PARTITION_STEPS: u64 = 150;
/// On more requests than this, set partitioning seldom finds anything in that time.
pub(super) const PARTITION_UP_TO: usize = 320;

/// A round that starts afresh begins at most this far into the cooling.
const COOLEST_START: f64 = 0.55;
/// With fewer iterations than this for each stop, a plan would not recover from the full heat, and begins cooler.
const FULL_HEAT_PER_STOP: f64 = 70.0;
/// Areas are reworked in the plan that a cooling ends with if it is within this share of the best, and else in the best.
const WORTH_REWORKING: f64 = 0.005;
/// The share of the budget that a round leaves for the set partitioning after it.
pub(super) const PARTITION_SHARE: f64 = 0.03;
/// A round's length grows with the square of the requests and so many more, so that a tiny problem's is not over at once.
const ROUND_PADDING: f64 = 5.0;

/// Where set partitioning cannot combine short rounds, a problem counts as so many times its size.
const LONG_ROUND: f64 = 2.0;
/// Where it can, many short rounds give it more to choose from. Each would have to drop vehicles anew, if those count.
const SHORT_ROUND: f64 = 0.65;
/// One round in so many goes on from the best plan. The others start afresh.
const REHEAT_EVERY: usize = 3;
/// One fresh round in so many starts at the full heat.
const FULL_HEAT_EVERY: u32 = 4;
/// After a round that the clock has cut short only a scrap of time is left, so the next begins this far into the cooling.
const SCRAP_START: f64 = 0.8;

/// What all rounds of one stage have in common.
struct Rounds {
    /// Of each, in iterations.
    length: u64,
    /// Whether threads share a round by regions, rather than each running its own.
    divided: bool,
    /// Whether the routes of good plans are kept for set partitioning.
    pooled: bool,
    /// Whether that of the whole plan follows each round.
    recombined: bool,
}

/// The round in hand.
struct Round {
    number: usize,
    /// The part of the cooling that it covers if it goes on from the present plan.
    cooling: Range<f64>,
    /// How long the one before took, if the clock counts.
    duration: Option<Duration>,
}

/// The iterations that one thread may expect of what is left of a budget.
pub(super) fn likely_iterations(budget: &Budget) -> f64 {
    // A guess on the low side for large problems. Only its order of magnitude matters.
    const ITERATIONS_PER_SECOND: f64 = 60_000.0;
    let by_clock = budget.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64() * ITERATIONS_PER_SECOND);
    by_clock.min(budget.iterations_left() as f64)
}

impl<'a> Search<'a, '_> {
    /// Searches until the budget is spent. The first round covers the given part of the cooling schedule.
    pub fn run_rounds(&mut self, budget: &mut Budget, mut cooling: Range<f64>) {
        let (settings, rounds) = (self.settings.search, self.plan_rounds(budget));
        let is_pinned = self.start.regime() != Regime::Free;
        if cooling == (0.0..1.0) && !is_pinned {
            cooling.start = (1.0 - self.effort_per_stop(budget) / FULL_HEAT_PER_STOP).max(0.0);
        }
        if rounds.pooled || self.job.keeps_routes {
            self.draft.pool.get_or_insert_with(|| Pool::new(settings.pool_margin));
        }
        // With pinned calls a pilot needs meetings of its own, and so is flown as a form.
        if self.stage.method == Method::Auto && !is_pinned {
            self.fly_pilots(budget, rounds.length);
        }
        let mut round = Round { number: 0, cooling, duration: None };
        while !budget.is_spent() {
            self.milestones.record(&self.draft);
            let share = if rounds.recombined { 1.0 - PARTITION_SHARE } else { 1.0 };
            let (mut part, before) = (budget.part(share, Some(rounds.length)), budget.time_left());
            if rounds.divided {
                self.take_turn(&round, rounds.length, 0, &mut part);
            } else {
                self.on_each_thread(&mut part, |search, thread, part| {
                    search.take_turn(&round, rounds.length, thread, part)
                });
            }
            budget.spend(part.done().max(1));
            let duration = before.zip(budget.time_left()).map(|(before, after)| before - after);
            if rounds.recombined {
                self.recombine(PARTITION_STEPS * part.done(), budget);
            }
            self.draft.restart(self.draft.best());
            let start = if part.done() < rounds.length { settings.reheat.max(SCRAP_START) } else { settings.reheat };
            round = Round { number: round.number + 1, cooling: start..1.0, duration };
        }
        self.draft.pool.take_if(|_| !self.job.keeps_routes);
    }

    fn plan_rounds(&self, budget: &Budget) -> Rounds {
        let (settings, instance) = (self.settings.search, self.start.instance);
        let is_small = instance.requests.len() <= PARTITION_UP_TO;
        let divided = self.can_divide();
        let wants_pool = self.stage.method == Method::Auto && settings.pool_margin > 0.0;
        let pooled =
            wants_pool && !divided && Pool::can_recombine(instance) && (is_small || self.area_share(budget) > 0.0);
        let factor = match is_small {
            // The better free calls cope alone, the sooner a round has found its meetings.
            _ if !instance.hubs.is_empty() => LONG_ROUND + (SHORT_ROUND - LONG_ROUND) * smallness(instance),
            true if pooled && self.settings.objective == Objective::Cost => SHORT_ROUND,
            true => 1.0,
            false => LONG_ROUND,
        };
        let size = (instance.requests.len() as f64 + ROUND_PADDING) * factor;
        let length = (settings.round_length * size * size).ceil() as u64;
        Rounds { length, divided, pooled, recombined: pooled && is_small }
    }

    /// One thread's round, from the present plan or from a new one.
    fn take_turn(&mut self, round: &Round, length: u64, thread: usize, budget: &mut Budget) {
        let is_due = round.number > 0 && !(round.number + thread).is_multiple_of(REHEAT_EVERY);
        // Starting afresh is a waste unless a whole round fits.
        let fits = budget.iterations_left() == length && budget.time_left() >= round.duration;
        if !(is_due && fits) {
            return self.run_round(budget, round.cooling.clone(), false);
        }
        if self.start.regime() != Regime::Free && self.stage.transfers {
            self.construct_around_meetings(None);
            return self.run_round(budget, 0.0..1.0, false);
        }
        // Every hot round tends to the same plan. Cooler ones from different first plans keep more variety.
        self.draft.restart(self.start.clone());
        let method = if self.rng.random() { Method::Insertion } else { Method::Auto };
        self.construct(method, budget);
        let start =
            if self.rng.random_ratio(1, FULL_HEAT_EVERY) { 0.0 } else { self.rng.random::<f64>() * COOLEST_START };
        let drops_surplus = self.rng.random();
        self.run_round(budget, start..1.0, drops_surplus);
    }

    /// The iterations that a budget is likely to have for each stop.
    pub fn effort_per_stop(&self, budget: &Budget) -> f64 {
        likely_iterations(budget) * self.threads as f64 / self.start.instance.tasks as f64
    }

    fn run_round(&mut self, budget: &mut Budget, cooling: Range<f64>, drops_surplus: bool) {
        let scale = self.prepare_meetings(cooling.start);
        let mut alns = self.alns(self.stage);
        self.tighten_fleet(&mut alns, budget);

        if drops_surplus && self.stage.method == Method::Auto && self.may_have_surplus() {
            self.drop_surplus(&mut alns, budget);
        }
        self.record(alns.stats());
        let (mut alns, for_areas) = (self.alns_for(budget), self.area_share(budget));
        self.cool(&mut alns, budget, 1.0 - for_areas, cooling, scale);
        self.record(alns.stats());
        // Even a round that ends well above the best may have found a few good routes.
        let Draft { pool, solution, .. } = &mut self.draft;
        pool.iter_mut().for_each(|pool| pool.add_routes(solution, solution.driven(), 0.0));
        if for_areas > 0.0 {
            let (own, best) = (self.draft.true_score(), self.draft.best_score());
            if best.beats(Score { cost: own.cost * (1.0 - WORTH_REWORKING), ..own }) {
                self.draft.restart(self.draft.best());
            }
            self.draft.solution.forbid_overloads();
            self.rework_areas(budget);
        }
    }

    /// Set partitioning over the pool, within `work` steps.
    pub fn recombine(&mut self, work: u64, budget: &Budget) {
        let Some(mut pool) = self.draft.pool.take() else { return };
        let (before, began) = (self.draft.best_score(), Instant::now());
        let stop = || budget.is_interrupted() || budget.time_left().is_some_and(|left| left.is_zero());
        let best = self.draft.best();

        let most_routes = if self.settings.objective == Objective::Vehicles { best.driven().len() } else { usize::MAX };
        if let Some(better) = pool.recombine(&best, most_routes, work, &stop) {
            self.draft.restart(better);
        }
        let successes = u64::from(self.draft.best_score().beats(before));
        self.record(&[OperatorStats {
            name: "partition".into(),
            calls: 1,
            successes,
            time: began.elapsed(),
            weight: 1.0,
        }]);
        self.draft.pool = Some(pool);
    }
}
