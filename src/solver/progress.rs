//! Telling the caller how the search is going.

use std::time::{Duration, Instant};

use crate::kernel::{Budget, Observer, OperatorStats, Score, Snapshot};
use crate::operators::Ranking;

/// The least time between two reports.
const INTERVAL: Duration = Duration::from_millis(20);

/// How a solve is going.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The time since the solve began.
    pub elapsed: Duration,
    /// The share of the time or iterations used, from 0 to 1.
    pub fraction: f64,
    /// The iterations of the first thread.
    pub iterations: u64,
    /// The cost of the best plan so far.
    pub best_cost: f64,
    /// The mandatory requests that this plan leaves out.
    pub unserved: usize,
    /// The cost of the plan that the first thread is working on.
    pub current_cost: f64,
    /// The first thread's operators.
    pub operators: &'a [OperatorStats],
}

pub(super) type Listener<'a> = Box<dyn FnMut(&Progress) + 'a>;

/// Turns the snapshots of every stage into reports.
pub(super) struct Reporter<'a> {
    listener: Option<Listener<'a>>,
    observer: Option<Box<dyn Observer + 'a>>,
    began: Instant,
    budget: Budget,
    ranking: Ranking,
    best: Score,
    reported: Option<Instant>,
    /// The last operators reported, so that those of a short stage are not missed.
    first_operator: String,
    /// When the best score improved, thinned where improvements come close together.
    improvements: Vec<(f64, Score)>,
}

impl<'a> Reporter<'a> {
    pub fn new(
        listener: Option<Listener<'a>>,
        observer: Option<Box<dyn Observer + 'a>>,
        began: Instant,
        budget: Budget,
        ranking: Ranking,
    ) -> Self {
        Self {
            listener,
            observer,
            began,
            budget,
            ranking,
            best: Score::WORST,
            reported: None,
            first_operator: String::new(),
            improvements: Vec::new(),
        }
    }

    /// Seconds and best cost, since the best plan began to serve as much as it does in the end.
    pub fn curve(&self) -> Vec<[f64; 2]> {
        let unserved = |score: &Score| self.ranking.stake_at(score.rank);
        let comparable = self.improvements.iter().filter(|(_, score)| unserved(score) == unserved(&self.best));
        comparable.map(|&(seconds, score)| [seconds, score.cost]).collect()
    }

    /// Shows the observer a snapshot. The listener is spared one that comes too soon, unless it is the `last` of all.
    pub fn report(&mut self, snapshot: &Snapshot, last: bool) {
        self.observer.iter_mut().for_each(|observer| observer.observe(snapshot));
        if snapshot.best.beats(self.best) {
            let now = self.began.elapsed().as_secs_f64();
            if self.improvements.iter().nth_back(1).is_some_and(|&(then, _)| now < 1.02 * then) {
                self.improvements.pop();
            }
            self.improvements.push((now, snapshot.best));
        }
        self.best = if snapshot.best < self.best { snapshot.best } else { self.best };
        let Some(listener) = &mut self.listener else { return };
        self.budget.spend(snapshot.iterations);
        let first_operator = snapshot.operators.first().map_or("", |operator| &operator.name);
        if last || first_operator != self.first_operator || self.reported.is_none_or(|then| then.elapsed() >= INTERVAL)
        {
            (self.reported, self.first_operator) = (Some(Instant::now()), first_operator.to_owned());
            listener(&Progress {
                elapsed: self.began.elapsed(),
                fraction: if last { 1.0 } else { self.budget.progress() },
                iterations: self.budget.done(),
                best_cost: self.best.cost,
                unserved: self.ranking.unserved_at(self.best.rank),
                current_cost: snapshot.current.cost,
                operators: snapshot.operators,
            });
        }
    }
}

impl Observer for Reporter<'_> {
    fn observe(&mut self, snapshot: &Snapshot) {
        self.report(snapshot, false);
    }
}
