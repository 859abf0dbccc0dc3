//! Telling the caller how the search is going.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::kernel::{Budget, OperatorStats, Score, Snapshot};
use crate::operators::Draft;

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
    /// The iterations of all threads.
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

pub(super) type Listener<'a> = Box<dyn FnMut(&Progress) + Send + 'a>;

/// Gathers the threads' snapshots into reports.
pub(super) struct Reporter<'a> {
    began: Instant,
    /// All threads' budgets together.
    budget: Budget,
    shared: Mutex<Shared<'a>>,
}

struct Shared<'a> {
    listener: Option<Listener<'a>>,
    best: Score,
    iterations: u64,
    reported: Option<Instant>,
}

impl<'a> Reporter<'a> {
    pub fn new(listener: Option<Listener<'a>>, began: Instant, budget: Budget) -> Self {
        Self {
            began,
            budget,
            shared: Mutex::new(Shared { listener, best: Score::WORST, iterations: 0, reported: None }),
        }
    }

    /// Takes in a snapshot. The first thread's are passed on unless they come too soon, and always if `last`.
    pub fn observe(&self, thread: usize, snapshot: &Snapshot, last: bool) {
        let Ok(mut shared) = self.shared.lock() else { return };
        shared.iterations += snapshot.iterations;
        if snapshot.best < shared.best {
            shared.best = snapshot.best;
        }
        let Shared { listener: Some(listener), best, iterations, reported } = &mut *shared else { return };
        if thread == 0 && (last || reported.is_none_or(|then| then.elapsed() >= INTERVAL)) {
            *reported = Some(Instant::now());
            let mut budget = self.budget.clone();
            budget.spend(*iterations);
            listener(&Progress {
                elapsed: self.began.elapsed(),
                fraction: if last { 1.0 } else { budget.progress() },
                iterations: *iterations,
                best_cost: best.cost,
                unserved: Draft::unserved_at(best.rank),
                current_cost: snapshot.current.cost,
                operators: snapshot.operators,
            });
        }
    }
}
