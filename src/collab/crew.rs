//! Many solves under one budget.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::model::{Plan, Problem, Sharing};
use crate::solver::{Config, Outcome, Progress, Solver};

/// Is told what a study is working on, and the share of it that is done.
pub(super) type Listener<'a> = Box<dyn Fn(&str, f64) + Sync + 'a>;

/// Some of a problem's requests and vehicles, by position and in order, and a plan to start from.
pub(super) struct Piece {
    pub requests: Vec<usize>,
    pub vehicles: Vec<usize>,
    pub initial: Option<Plan>,
}

/// Shares out a study's time, or its iterations, and its threads.
pub(super) struct Crew<'a> {
    pub config: &'a Config,
    pub began: Instant,
    pub interrupt: Arc<AtomicBool>,
    pub listener: Option<Listener<'a>>,
    deadline: Option<Instant>,
    /// The weight of all steps, and of those not yet begun.
    total: f64,
    left: f64,
    /// The solves that had to fall back on another plan than their best.
    fallbacks: AtomicUsize,
}

/// One step of a study.
#[derive(Clone, Copy)]
pub(super) struct Step<'s> {
    name: &'s str,
    began: Instant,
    deadline: Option<Instant>,
    /// The share of the study that is done before it, and after.
    span: (f64, f64),
}

impl<'a> Crew<'a> {
    pub fn new(config: &'a Config) -> Self {
        Self {
            config,
            began: Instant::now(),
            interrupt: Arc::default(),
            listener: None,
            deadline: None,
            total: 1.0,
            left: 1.0,
            fallbacks: AtomicUsize::new(0),
        }
    }

    /// Sets the clock for steps whose weights add up to `total`. Without a limit, the time follows the problem's size.
    pub fn plan(&mut self, problem: &Problem, total: f64) {
        let (settings, requests) = (&self.config.settings, problem.request_count() as f64);
        self.began = settings.clock_start(problem, self.began);
        let by_size = settings.iterations.is_none().then(|| (requests / 20.0).clamp(2.0, 120.0));
        let seconds = settings
            .time_limit
            .or(by_size)
            .map(|limit| (limit - 0.1_f64.min(0.05 * limit) - 1.5e-4 * requests).max(0.0));
        self.deadline = seconds.and_then(|seconds| self.began.checked_add(Duration::try_from_secs_f64(seconds).ok()?));
        (self.total, self.left) = (total, total);
    }

    /// Begins a step. What an earlier one has not used is shared among the rest.
    pub fn step<'s>(&mut self, name: &'s str, weight: f64) -> Step<'s> {
        let (began, share, before) = (Instant::now(), (weight / self.left).clamp(0.0, 1.0), self.left);
        self.left = (self.left - weight).max(1e-9);
        let deadline = self.deadline.map(|end| began + end.saturating_duration_since(began).mul_f64(share));
        Step { name, began, deadline, span: (1.0 - before / self.total, 1.0 - self.left / self.total) }
    }

    /// Whether time has run out or the user has interrupted.
    pub fn is_spent(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed) || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// Solves a whole problem on all threads.
    pub fn solve(&self, step: Step, problem: &Problem, sharing: Sharing, initial: Option<&Plan>) -> Result<Outcome> {
        let time = step.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        let config = self.config.clone().with_sharing(sharing).with_limits(time, self.config.settings.iterations);
        self.run(step, problem, &config, initial)
    }

    fn run(&self, step: Step, problem: &Problem, config: &Config, initial: Option<&Plan>) -> Result<Outcome> {
        let report = |_: &Progress| {
            let timed = step.deadline.map(|end| step.began.elapsed().div_duration_f64(end - step.began).min(1.0));
            let done = step.span.0 + (step.span.1 - step.span.0) * timed.unwrap_or(0.0);
            self.listener.iter().for_each(|listener| listener(step.name, done));
        };
        let solver = Solver::new(problem, config).interrupt_on(Arc::clone(&self.interrupt)).on_progress(report);
        let outcome = initial.into_iter().fold(solver, Solver::initial).run()?;
        self.fallbacks.fetch_add(usize::from(outcome.fell_back), Ordering::Relaxed);
        Ok(outcome)
    }

    /// A note, if any solve has fallen back.
    pub fn fallbacks(&self) -> Option<String> {
        let count = self.fallbacks.load(Ordering::Relaxed);
        (count > 0).then(|| {
            format!("the checker rejected the best plan of {count} of the searches, so a worse one may stand in")
        })
    }

    /// Solves pieces side by side, each with a budget in proportion to its requests.
    pub fn solve_pieces(
        &self,
        step: Step,
        problem: &Problem,
        sharing: Sharing,
        pieces: &[Piece],
    ) -> Result<Vec<Outcome>> {
        const LEAST_ITERATIONS: u64 = 100;
        let (threads, size) = (self.config.thread_count(), |index: usize| pieces[index].requests.len() + 1);
        let mut queues = vec![(0, Vec::new()); threads.min(pieces.len())];
        let mut order: Vec<usize> = (0..pieces.len()).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(size(index)));
        for index in order {
            if let Some((load, queue)) = queues.iter_mut().min_by_key(|(load, _)| *load) {
                *load += size(index);
                queue.push(index);
            }
        }
        let config = self.config.clone().with_sharing(sharing).with_threads(threads / queues.len().max(1));
        let work = |(mut load, queue): (usize, Vec<usize>)| {
            let solve = |index: usize| {
                let piece = &pieces[index];
                let part = problem.restricted(&piece.requests, &piece.vehicles)?;
                let left = step.deadline.map(|end| end.saturating_duration_since(Instant::now()));
                let time = left.map(|left| left.mul_f64(size(index) as f64 / load as f64));
                let share = size(index) as f64 / (problem.request_count() + 1) as f64;
                let iterations = self
                    .config
                    .settings
                    .iterations
                    .map(|all| ((all as f64 * share) as u64).max(LEAST_ITERATIONS.min(all)));
                load -= size(index);
                let outcome =
                    self.run(step, &part, &config.clone().with_limits(time, iterations), piece.initial.as_ref());
                Ok((index, outcome.map_err(|error| piece.in_whole(error))?))
            };
            queue.into_iter().map(solve).collect::<Result<Vec<_>>>()
        };
        let done: Result<Vec<_>> = std::thread::scope(|scope| {
            let workers: Vec<_> = queues.into_iter().map(|queue| scope.spawn(|| work(queue))).collect();
            workers
                .into_iter()
                .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        let mut done: Vec<(usize, Outcome)> = done?.into_iter().flatten().collect();
        done.sort_by_key(|&(index, _)| index);
        Ok(done.into_iter().map(|(_, outcome)| outcome).collect())
    }
}

impl Piece {
    /// Gives an error about one of its vehicles that vehicle's position in the whole problem.
    fn in_whole(&self, error: Error) -> Error {
        match error.entry() {
            Some(("vehicles", index)) => error.at_key(format!("vehicles[{}]", self.vehicles[index])),
            _ => error,
        }
    }
}
