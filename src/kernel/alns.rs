//! Adaptive large neighbourhood search: ruin, recreate, accept, and learn which operators pay.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::accept::Acceptance;
use super::roulette::Roulette;
use super::{Budget, Observer, OperatorStats, Rng, Score, Snapshot, State};

/// The iterations between two looks at the clock. The first of each batch is also timed for the statistics.
const BATCH: u64 = 32;

/// Takes part of a state apart.
pub trait Ruin<S> {
    /// Returns `false` to give up the iteration, which is then rolled back.
    fn ruin(&mut self, state: &mut S, rng: &mut Rng) -> bool;
}

/// Puts a ruined state back together.
pub trait Recreate<S> {
    /// Only a result no worse than `limit` will be kept, so the operator may return `false` as soon as it cannot reach
    /// one. The iteration is then rolled back.
    fn recreate(&mut self, state: &mut S, limit: Score, rng: &mut Rng) -> bool;
}

/// How operator weights adapt.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Adaptation {
    /// The iterations between two updates of the weights.
    pub segment: u64,
    /// How far a weight moves towards its last segment's yield, from 0 to 1.
    pub reaction: f64,
    /// The factor by which a weight may rise or fall from where it started.
    pub spread: f64,
    /// The reward for a new best state.
    pub reward_best: f64,
    /// The reward for a state better than the current one.
    pub reward_better: f64,
    /// The reward for a worse state that is accepted.
    pub reward_accepted: f64,
}

impl Default for Adaptation {
    fn default() -> Self {
        Self { segment: 2000, reaction: 0.1, spread: 3.0, reward_best: 4.0, reward_better: 2.0, reward_accepted: 1.0 }
    }
}

/// A set of operators and their weights, which carry over from one run to the next.
pub struct Alns<'a, S> {
    adaptation: Adaptation,
    ruins: Vec<Box<dyn Ruin<S> + Send + 'a>>,
    recreates: Vec<Box<dyn Recreate<S> + Send + 'a>>,
    ruin_wheel: Roulette,
    recreate_wheel: Roulette,
    /// The ruins', then the recreates'.
    stats: Vec<OperatorStats>,
    /// The iterations since the weights last changed.
    into_segment: u64,
}

impl<'a, S: State> Alns<'a, S> {
    /// A search without operators.
    pub fn new(adaptation: Adaptation) -> Self {
        let (ruin_wheel, recreate_wheel) = Default::default();
        let (ruins, recreates, stats) = Default::default();
        Self { adaptation, ruins, recreates, ruin_wheel, recreate_wheel, stats, into_segment: 0 }
    }

    /// Adds a ruin operator with its starting weight. A weight of 0 leaves it out.
    pub fn add_ruin(&mut self, name: &str, weight: f64, ruin: impl Ruin<S> + Send + 'a) {
        if weight > 0.0 {
            self.stats.insert(self.ruins.len(), OperatorStats { name: name.into(), ..Default::default() });
            self.ruins.push(Box::new(ruin));
            self.ruin_wheel.add(weight);
        }
    }

    /// Adds a recreate operator with its starting weight. A weight of 0 leaves it out.
    pub fn add_recreate(&mut self, name: &str, weight: f64, recreate: impl Recreate<S> + Send + 'a) {
        if weight > 0.0 {
            self.stats.push(OperatorStats { name: name.into(), ..Default::default() });
            self.recreates.push(Box::new(recreate));
            self.recreate_wheel.add(weight);
        }
    }

    /// What each operator has done over all runs.
    pub fn stats(&self) -> &[OperatorStats] {
        &self.stats
    }

    /// Searches until the budget is spent. Without an operator of each kind it returns at once.
    pub fn run(
        &mut self,
        state: &mut S,
        acceptance: &mut dyn Acceptance,
        budget: &mut Budget,
        observer: &mut dyn Observer,
        rng: &mut Rng,
    ) {
        let mut unreported = 0;
        let mut record = state.score();
        while !self.ruins.is_empty() && !self.recreates.is_empty() {
            let progress = budget.progress();
            if progress >= 1.0 {
                break;
            }
            acceptance.advance(progress);
            let batch = BATCH.min(budget.iterations_left());
            for turn in 0..batch {
                let current = state.score();
                if current.beats(record) {
                    record = current;
                }
                let cost = acceptance.threshold(current.cost, record.cost, rng);
                self.iterate(state, Score { cost, ..current }, turn == 0, rng);
            }
            budget.spend(batch);
            unreported += batch;
            self.into_segment += batch;
            if self.into_segment >= self.adaptation.segment {
                self.into_segment = 0;
                self.ruin_wheel.end_segment(self.adaptation.reaction, self.adaptation.spread);
                self.recreate_wheel.end_segment(self.adaptation.reaction, self.adaptation.spread);
                self.report(state, std::mem::take(&mut unreported), observer);
            }
        }
        self.report(state, unreported, observer);
    }

    fn iterate(&mut self, state: &mut S, limit: Score, timed: bool, rng: &mut Rng) {
        let (ruin, recreate) = (self.ruin_wheel.spin(rng), self.recreate_wheel.spin(rng));
        let (before, work) = (state.score(), state.work());
        let began = timed.then(Instant::now);
        let ruined = self.ruins[ruin].ruin(state, rng);
        let midway = timed.then(Instant::now);
        let whole = ruined && self.recreates[recreate].recreate(state, limit, rng);
        let (mut reward, mut success) = (0.0, false);
        if whole && state.score() <= limit {
            state.commit();
            let after = state.score();
            success = after.beats(before);
            if after.beats(state.best_score()) && state.is_feasible() {
                state.keep_best();
                reward = self.adaptation.reward_best;
            } else if success {
                reward = self.adaptation.reward_better;
            } else if before.beats(after) {
                reward = self.adaptation.reward_accepted;
            }
        } else {
            state.rollback();
        }
        self.ruin_wheel.credit(ruin, reward, state.work() - work);
        self.recreate_wheel.credit(recreate, reward, state.work() - work);
        let recreate = self.ruins.len() + recreate;
        for operator in [ruin, recreate] {
            self.stats[operator].calls += 1;
            self.stats[operator].successes += u64::from(success);
        }
        if let Some((began, midway)) = began.zip(midway) {
            self.stats[ruin].time += (midway - began) * BATCH as u32;
            self.stats[recreate].time += midway.elapsed() * BATCH as u32;
        }
    }

    fn report(&mut self, state: &S, iterations: u64, observer: &mut dyn Observer) {
        for (i, stats) in self.stats.iter_mut().enumerate() {
            stats.weight = match i.checked_sub(self.ruins.len()) {
                None => self.ruin_wheel.chance(i),
                Some(recreate) => self.recreate_wheel.chance(recreate),
            };
        }
        let (current, best) = (state.score(), state.best_score());
        observer.observe(&Snapshot { iterations, current, best, operators: &self.stats });
    }
}
