//! Long work without the interpreter lock, which Ctrl-C and a callback can still follow.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::Value;

use crate::inputs::raise;

const POLL: Duration = Duration::from_millis(50);

/// Runs `work` on a thread of its own, while the caller's thread handles signals and passes the latest report to `progress`.
/// If either raises, the work is interrupted and the exception goes on.
pub fn watched<T: Send>(
    py: Python,
    progress: Option<Py<PyAny>>,
    work: impl FnOnce(Arc<AtomicBool>, &(dyn Fn(Value) + Sync)) -> cohaul::Result<T> + Send,
) -> PyResult<T> {
    watched_with(py, &Arc::default(), progress, work)
}

/// Like [`watched`], with a flag that earlier work has handed out.
pub fn watched_with<T: Send>(
    py: Python,
    interrupt: &Arc<AtomicBool>,
    progress: Option<Py<PyAny>>,
    work: impl FnOnce(Arc<AtomicBool>, &(dyn Fn(Value) + Sync)) -> cohaul::Result<T> + Send,
) -> PyResult<T> {
    let (latest, done) = (Mutex::new(None), AtomicBool::new(false));
    let (slot, caller) = (|| latest.lock().unwrap_or_else(PoisonError::into_inner), std::thread::current());
    std::thread::scope(|scope| {
        let worker = scope.spawn(|| {
            let result = work(Arc::clone(interrupt), &|report| *slot() = Some(report));
            done.store(true, Ordering::Release);
            caller.unpark();
            result
        });
        let follow = || loop {
            let is_over = done.load(Ordering::Acquire) || worker.is_finished();
            py.check_signals()?;
            let report = slot().take();
            if let Some((progress, report)) = progress.as_ref().zip(report) {
                progress.call1(py, (report.to_string(),))?;
            }
            if is_over {
                return PyResult::Ok(());
            }
            py.detach(|| std::thread::park_timeout(POLL));
        };
        let followed = follow();
        interrupt.store(followed.is_err(), Ordering::Relaxed);
        let result = py.detach(|| worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        followed.and_then(|()| result.map_err(raise))
    })
}
