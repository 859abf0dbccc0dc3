//! A few requests at once.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::Roads;
use crate::error::Result;

/// Enough to keep a small server busy, and few enough for one that is shared.
const AT_ONCE: usize = 4;

/// Tells a request that its answer is no longer wanted.
#[derive(Clone, Copy)]
pub(super) struct Stop<'a>(&'a dyn Fn() -> bool);

impl Stop<'_> {
    pub fn is_due(self) -> bool {
        self.0()
    }
}

/// One step of the work, as the user sees it.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub roads: &'a Roads,
    pub name: &'a str,
    pub heeds_interrupt: bool,
}

impl Step<'_> {
    /// Does `work` on each item and hands its result to `keep`, in any order. The first error stops all the rest.
    pub fn each<T: Sync, R>(
        self,
        items: &[T],
        work: impl Fn(&T, Stop) -> Result<R> + Sync,
        keep: impl FnMut(usize, R) + Send,
    ) -> Result<()> {
        let (next, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let state = Mutex::new((keep, 0_usize, Ok(())));
        let is_due = || {
            has_failed.load(Ordering::Relaxed) || (self.heeds_interrupt && self.roads.interrupt.load(Ordering::Relaxed))
        };
        let worker = || {
            while let at = next.fetch_add(1, Ordering::Relaxed)
                && at < items.len()
                && !has_failed.load(Ordering::Relaxed)
            {
                let result = work(&items[at], Stop(&is_due));
                let (keep, done, outcome) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
                match result {
                    Ok(result) => {
                        keep(at, result);
                        self.roads.report(self.name, *done as f64 / items.len() as f64);
                        *done += 1;
                    }
                    Err(error) if !has_failed.swap(true, Ordering::Relaxed) => *outcome = Err(error),
                    Err(_) => {}
                }
            }
        };
        self.roads.report(self.name, 0.0);
        std::thread::scope(|scope| (0..AT_ONCE.min(items.len())).for_each(|_| drop(scope.spawn(worker))));
        self.roads.report(self.name, 1.0);
        state.into_inner().unwrap_or_else(PoisonError::into_inner).2
    }

    /// Like [`each`](Self::each), with the results in order.
    pub fn map<T: Sync, R: Send>(self, items: &[T], work: impl Fn(&T, Stop) -> Result<R> + Sync) -> Result<Vec<R>> {
        let mut results = Vec::new();
        self.each(items, work, |at, result| results.push((at, result)))?;
        results.sort_by_key(|&(at, _)| at);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    pub fn once<R: Send>(self, work: impl Fn(Stop) -> Result<R> + Sync) -> Result<R> {
        Ok(self.map(&[()], |(), stop| work(stop))?.remove(0))
    }
}
