//! When to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// An allowance of time, of iterations or of both, which ends with whichever runs out first.
///
/// Without a deadline a budget never looks at the clock, so that the search is reproducible.
#[derive(Clone, Debug)]
pub struct Budget {
    began: Instant,
    deadline: Option<Instant>,
    iterations: Option<u64>,
    done: u64,
    interrupt: Arc<AtomicBool>,
}

impl Budget {
    /// A budget that starts now. With neither limit it lasts until it is interrupted.
    pub fn new(deadline: Option<Instant>, iterations: Option<u64>) -> Self {
        Self { began: Instant::now(), deadline, iterations, done: 0, interrupt: Arc::default() }
    }

    /// Also ends as soon as the flag is set.
    #[must_use]
    pub fn interrupted_by(self, interrupt: Arc<AtomicBool>) -> Self {
        Self { interrupt, ..self }
    }

    /// The share used so far, from 0 to 1.
    pub fn progress(&self) -> f64 {
        if self.is_interrupted() {
            return 1.0;
        }
        let share = |used: f64, all: f64| if used < all { used / all } else { 1.0 };
        let by_count = self.iterations.map_or(0.0, |all| share(self.done as f64, all as f64));
        let by_clock = self.deadline.map_or(0.0, |deadline| {
            share(self.began.elapsed().as_secs_f64(), deadline.saturating_duration_since(self.began).as_secs_f64())
        });
        by_count.max(by_clock)
    }

    /// Whether the search must stop.
    pub fn is_spent(&self) -> bool {
        self.progress() >= 1.0
    }

    /// Whether the interrupt flag is set.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// The iterations counted so far.
    pub fn done(&self) -> u64 {
        self.done
    }

    /// The iterations still allowed.
    pub fn iterations_left(&self) -> u64 {
        self.iterations.map_or(u64::MAX, |all| all.saturating_sub(self.done))
    }

    /// The time still allowed, if there is a deadline.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Counts iterations.
    pub fn spend(&mut self, iterations: u64) {
        self.done += iterations;
    }

    /// A budget that starts now with a share of what is left, and at most `cap` iterations. What it uses is not
    /// counted here until it is passed to [`spend`](Self::spend).
    #[must_use]
    pub fn part(&self, share: f64, cap: Option<u64>) -> Self {
        let (began, share) = (Instant::now(), if share > 0.0 { share.min(1.0) } else { 0.0 });
        let deadline = self.deadline.map(|deadline| began + deadline.saturating_duration_since(began).mul_f64(share));
        let counted = self.iterations.map(|_| (self.iterations_left() as f64 * share).ceil() as u64);
        let iterations = counted.into_iter().chain(cap).min();
        Self { began, deadline, iterations, done: 0, interrupt: Arc::clone(&self.interrupt) }
    }
}
