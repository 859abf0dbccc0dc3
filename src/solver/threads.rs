//! Running work on several threads, with results that do not depend on their timing.

use rand::{RngExt, SeedableRng};

use super::search::{Milestones, Search};
use crate::kernel::{Budget, Observer, Rng, Snapshot, State};
use crate::operators::pool::Pool;

/// Does the first job on this thread, with the observer, and each other on a thread of its own.
pub(super) fn side_by_side<J: Send, T: Send>(
    jobs: Vec<J>,
    observer: &mut dyn Observer,
    work: impl Fn(J, &mut dyn Observer) -> T + Sync,
) -> Vec<T> {
    std::thread::scope(|scope| {
        let (mut jobs, work) = (jobs.into_iter(), &work);
        let first = jobs.next();
        let others: Vec<_> = jobs.map(|job| scope.spawn(move || work(job, &mut |_: &Snapshot| {}))).collect();
        let first = first.map(|job| work(job, observer));
        first
            .into_iter()
            .chain(
                others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
            )
            .collect()
    })
}

impl<'a> Search<'a, '_> {
    /// An independent stream of random numbers.
    pub fn fork_rng(&mut self) -> Rng {
        Rng::seed_from_u64(self.rng.random())
    }

    /// Runs `work` on each thread with its number, a copy of the draft and of the budget, then goes on from the best that
    /// any has found. The budget is charged what the busiest used. Returns what each thread's work does.
    pub fn on_each_thread<T: Send>(
        &mut self,
        budget: &mut Budget,
        work: impl Fn(&mut Search<'a, '_>, usize, &mut Budget) -> T + Sync,
    ) -> Vec<T> {
        if self.threads == 1 {
            return vec![work(self, 0, budget)];
        }
        let pool = self.draft.pool.take();
        self.draft.pool = pool.as_ref().map(Pool::emptied);
        let copies: Vec<_> =
            (0..self.threads).map(|thread| (thread, self.draft.clone(), self.start.clone(), self.fork_rng())).collect();
        let (job, stage, settings, whole) = (self.job, self.stage, self.settings, &*budget);
        let results = side_by_side(copies, self.observer, |(thread, draft, start, rng), observer| {
            let (stats, milestones) = (Vec::new(), Milestones::default());
            let mut search =
                Search { job, stage, settings, threads: 1, start, draft, observer, rng, stats, helped: 0, milestones };
            let mut budget = whole.part(1.0, None);
            let own = work(&mut search, thread, &mut budget);
            (search.draft, search.stats, budget.done(), own)
        });
        let most = results.iter().map(|result| result.2).max().unwrap_or(0);
        self.helped += results.iter().map(|result| result.2).sum::<u64>() - most;
        budget.spend(most);
        self.draft.pool = pool;
        let mut returned = Vec::new();
        for (draft, stats, _, own) in results {
            returned.push(own);
            self.record(&stats);
            if draft.best_score().beats(self.draft.best_score()) {
                self.draft.restart(draft.best());
            }
            self.draft.pool.as_mut().zip(draft.pool).into_iter().for_each(|(pool, other)| pool.absorb(other));
        }
        returned
    }
}
