//! Many solves under one budget.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::model::{Plan, Problem, Sharing};
use crate::solver::{Config, Outcome, Progress, Solver};

/// No solve gets fewer, unless the whole limit is less.
const LEAST_ITERATIONS: u64 = 100;
/// With fewer iterations for each request, a baseline is so poor that searching on would pass for a saving.
pub(super) const LEAST_EFFORT: f64 = 50.0;

/// Is told what a study is working on, and the share of it that is done.
pub(super) type Listener<'a> = Box<dyn Fn(&str, f64) + Sync + 'a>;

/// Some of a problem's requests, vehicles and hubs, by position and in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Piece {
    pub requests: Vec<usize>,
    pub vehicles: Vec<usize>,
    pub hubs: Vec<usize>,
}

/// One solve.
pub(super) struct Job<'j> {
    pub problem: &'j Problem,
    pub piece: &'j Piece,
    pub config: &'j Config,
    pub initial: Option<&'j Plan>,
    /// Is added to the config's seed.
    pub stream: u64,
    /// Its share of the time, relative to the jobs beside it.
    pub weight: f64,
    /// Of all its threads together, if the study goes by iterations.
    pub iterations: f64,
}

/// Shares out a study's time, or its iterations, and its threads.
pub(super) struct Crew<'a> {
    pub config: &'a Config,
    pub began: Instant,
    pub interrupt: Arc<AtomicBool>,
    pub listener: Option<Listener<'a>>,
    /// Whether each question gets only one search.
    pub is_quick: bool,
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

impl Step<'_> {
    /// Infinite if the study goes by iterations alone.
    pub fn seconds_left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |end| end.saturating_duration_since(Instant::now()).as_secs_f64())
    }
}

impl<'a> Crew<'a> {
    pub fn new(config: &'a Config) -> Self {
        Self {
            config,
            began: Instant::now(),
            interrupt: Arc::default(),
            listener: None,
            is_quick: false,
            deadline: None,
            total: 1.0,
            left: 1.0,
            fallbacks: AtomicUsize::new(0),
        }
    }

    /// Sets the clock for steps whose weights add up to `total`. Without a limit, they have `default_seconds`.
    pub fn plan(&mut self, problem: &Problem, total: f64, default_seconds: f64) {
        let (settings, requests) = (&self.config.settings, problem.request_count() as f64);
        self.began = settings.clock_start(problem, self.began);
        let seconds = settings
            .time_limit
            .or(settings.iterations.is_none().then_some(default_seconds))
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

    /// A step that was not planned, if it takes no more than half of the time that is left.
    pub fn extra_step<'s>(&self, name: &'s str, seconds: f64) -> Option<Step<'s>> {
        let (began, done) = (Instant::now(), 1.0 - self.left / self.total);
        let time = Duration::try_from_secs_f64(seconds).ok()?;
        (time <= self.deadline?.saturating_duration_since(began) / 2).then(|| Step {
            name,
            began,
            deadline: Some(began + time),
            span: (done, done),
        })
    }

    /// The first plan of a whole problem, as a solve without any search makes it.
    pub fn first_plan(&self, problem: &Problem, sharing: Sharing) -> Result<Plan> {
        let config = self.config.clone().with_sharing(sharing).with_iterations(0);
        Ok(Solver::new(problem, &config).interrupt_on(Arc::clone(&self.interrupt)).run()?.plan)
    }

    /// Ends the study's time now.
    pub fn give_up(&mut self) {
        self.deadline = Some(Instant::now());
    }

    /// Whether the clock, rather than a count, can end a search.
    pub fn is_timed(&self) -> bool {
        self.deadline.is_some()
    }

    /// Whether time has run out or the user has interrupted.
    pub fn is_spent(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// A note, if any solve has fallen back.
    pub fn fallbacks(&self) -> Option<String> {
        let count = self.fallbacks.load(Ordering::Relaxed);
        (count > 0).then(|| {
            format!("the checker rejected the best plan of {count} of the searches, so a worse one may stand in")
        })
    }

    /// Does jobs side by side, within so many seconds of a step. Fewer jobs than threads share those.
    pub fn work(&self, step: Step, seconds: f64, jobs: &[Job]) -> Result<Vec<Outcome>> {
        Ok(self.work_on_some(step, seconds, jobs, jobs.len())?.into_iter().flatten().collect())
    }

    /// The same, but a job after the first that are `needed` is left undone if its turn comes too late.
    pub fn work_on_some(&self, step: Step, seconds: f64, jobs: &[Job], needed: usize) -> Result<Vec<Option<Outcome>>> {
        let threads = self.config.thread_count();
        let mut queues = vec![(0.0, Vec::new()); threads.min(jobs.len())];
        let mut order: Vec<usize> = (0..jobs.len()).collect();
        order.sort_by(|&a, &b| jobs[b].weight.total_cmp(&jobs[a].weight));
        for index in order {
            if let Some((load, queue)) = queues.iter_mut().min_by(|a, b| f64::total_cmp(&a.0, &b.0)) {
                *load += jobs[index].weight;
                queue.push(index);
            }
        }
        let threads = threads / queues.len().max(1);
        let end = step.deadline.map(|_| Instant::now() + Duration::from_secs_f64(seconds.min(step.seconds_left())));
        let work = |(mut load, queue): (f64, Vec<usize>)| {
            let solve = |index: usize| {
                let job = &jobs[index];
                let share = (job.weight / load).clamp(0.0, 1.0);
                load = (load - job.weight).max(f64::MIN_POSITIVE);
                let time = end.map(|end| end.saturating_duration_since(Instant::now()).mul_f64(share));
                let is_wanted = index < needed || (time != Some(Duration::ZERO) && !self.is_interrupted());
                Ok((index, is_wanted.then(|| self.run(step, job, threads, time)).transpose()?))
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
        let mut done: Vec<(usize, Option<Outcome>)> = done?.into_iter().flatten().collect();
        done.sort_by_key(|&(index, _)| index);
        Ok(done.into_iter().map(|(_, outcome)| outcome).collect())
    }

    /// Tells the listener how far a step has got by the clock, and returns that as a share.
    pub fn report(&self, step: Step) -> f64 {
        let timed = step.deadline.map_or(0.0, |end| step.began.elapsed().div_duration_f64(end - step.began).min(1.0));
        self.listener
            .iter()
            .for_each(|listener| listener(step.name, step.span.0 + (step.span.1 - step.span.0) * timed));
        timed
    }

    fn run(&self, step: Step, job: &Job, threads: usize, time: Option<Duration>) -> Result<Outcome> {
        let (began, settings) = (Instant::now(), &self.config.settings);
        let iterations =
            settings.iterations.map(|all| (job.iterations as u64 / threads as u64).max(LEAST_ITERATIONS.min(all)));
        // The odd factor keeps the streams of neighbouring seeds apart.
        let seed = settings.seed.wrapping_add(job.stream.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let config = job.config.clone().with_threads(threads).with_limits(time, iterations).with_seed(seed);
        let report = |_: &Progress| _ = self.report(step);
        let part = job.piece.of(job.problem)?;
        let solver = Solver::new(&part, &config).started_at(began).interrupt_on(Arc::clone(&self.interrupt));
        let solver = job.initial.into_iter().fold(solver.on_progress(report), Solver::initial);
        let outcome = solver.run().map_err(|error| job.piece.in_whole(error))?;
        self.fallbacks.fetch_add(usize::from(outcome.fell_back), Ordering::Relaxed);
        Ok(outcome)
    }
}

impl Piece {
    pub fn whole(problem: &Problem) -> Self {
        let all = |count: usize| (0..count).collect();
        Self {
            requests: all(problem.request_count()),
            vehicles: all(problem.vehicles().len()),
            hubs: all(problem.hub_count()),
        }
    }

    /// The piece as a problem of its own.
    pub fn of<'p>(&self, problem: &'p Problem) -> Result<Cow<'p, Problem>> {
        if *self == Self::whole(problem) {
            return Ok(Cow::Borrowed(problem));
        }
        problem.restricted(&self.requests, &self.vehicles, &self.hubs).map(Cow::Owned)
    }

    /// Its share of a problem, by requests. It is never 0.
    pub fn share(&self, problem: &Problem) -> f64 {
        (self.requests.len() + 1) as f64 / (problem.request_count() + 1) as f64
    }

    /// Gives an error about one of its vehicles that vehicle's position in the whole problem.
    fn in_whole(&self, error: Error) -> Error {
        match error.entry() {
            Some(("vehicles", index)) => error.at_key(format!("vehicles[{}]", self.vehicles[index])),
            _ => error,
        }
    }
}
