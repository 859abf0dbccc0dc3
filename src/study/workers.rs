//! Independent solves on every core.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::solver::Config;

/// In an experiment a solve has one thread unless its config says more.
pub fn single_threaded(config: Config) -> Config {
    let threads = config.settings.threads.max(1);
    config.with_threads(threads)
}

/// How many solves fit side by side.
pub fn jobs_for(threads: usize) -> usize {
    (std::thread::available_parallelism().map_or(1, usize::from) / threads.max(1)).max(1)
}

/// Calls `work` for each item, on `jobs` threads that each take the next. The results keep the items' order.
pub fn map<T: Sync, R: Send>(items: &[T], jobs: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take =
        || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&at| at < items.len()).map(|at| (at, work(&items[at])));
    let mut results: Vec<(usize, R)> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs.clamp(1, items.len().max(1)))
            .map(|_| scope.spawn(|| std::iter::from_fn(take).collect::<Vec<_>>()))
            .collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    results.sort_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}
