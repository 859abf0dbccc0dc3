//! The whole solve: its options, its budget and its outcome.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::extensions::Extensions;
use super::finish::{Checked, Finisher, tidied};
use super::notes::{overrun_note, prizes_note, repair_note};
use super::progress::{Listener, Reporter};
use super::search::{Job, Search};
use super::settings::Settings;
use super::{Config, Outcome, Progress};
use crate::error::{Error, Result};
use crate::kernel::accept::Acceptance;
use crate::kernel::alns::{Recreate, Ruin};
use crate::kernel::local::Neighbourhood;
use crate::kernel::{Budget, Observer, Snapshot, State};
use crate::model::{Plan, Problem};
use crate::operators::pool::Pool;
use crate::operators::{Draft, Ranking};
use crate::propagation::{Instance, Solution};

/// The seconds for each request that are kept for timing and checking the plan: twice what that takes on an idle machine.
const FINISHING: f64 = 1.6e-5;

/// Finds a plan. [`Solver`] also takes an initial plan, reports progress and can be interrupted.
///
/// # Errors
///
/// As for [`Solver::run`].
pub fn solve(problem: &Problem, config: &Config) -> Result<Outcome> {
    Solver::new(problem, config).run()
}

/// One solve, with its options.
#[must_use]
pub struct Solver<'a> {
    problem: &'a Problem,
    config: &'a Config,
    settings: &'a Settings,
    extensions: Extensions<'a>,
    observer: Option<Box<dyn Observer + 'a>>,
    initial: Option<&'a Plan>,
    began: Option<Instant>,
    afterwards: Duration,
    interrupt: Arc<AtomicBool>,
    listener: Option<Listener<'a>>,
}

impl<'a> Solver<'a> {
    /// Prepares a solve.
    pub fn new(problem: &'a Problem, config: &'a Config) -> Self {
        Self {
            problem,
            config,
            settings: &config.settings,
            extensions: Extensions::default(),
            observer: None,
            initial: None,
            began: None,
            afterwards: Duration::ZERO,
            interrupt: Arc::default(),
            listener: None,
        }
    }

    /// Starts from a plan. If it is valid, the result is no worse; if not, what no longer fits is planned anew.
    pub fn initial(self, plan: &'a Plan) -> Self {
        Self { initial: Some(plan), ..self }
    }

    /// Counts the time limit from an earlier moment, such as before the problem was read.
    pub fn started_at(self, began: Instant) -> Self {
        Self { began: Some(began), ..self }
    }

    /// Leaves this much of the time limit for what the caller does with the plan.
    pub(crate) fn leaving(self, afterwards: Duration) -> Self {
        Self { afterwards, ..self }
    }

    /// Ends the search as soon as the flag is set, with the best plan so far.
    pub fn interrupt_on(self, interrupt: Arc<AtomicBool>) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `listener` up to fifty times a second, and once at the end.
    pub fn on_progress(self, listener: impl FnMut(&Progress) + 'a) -> Self {
        Self { listener: Some(Box::new(listener)), ..self }
    }

    /// Shows an observer every snapshot of the first thread's search.
    pub fn with_observer(self, observer: impl Observer + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Adds a ruin operator to every stage of ALNS, with a starting weight on the scale of `weights.ruin`.
    pub fn with_ruin(
        mut self,
        name: &str,
        weight: f64,
        ruin: impl for<'d> Ruin<Draft<'d>> + Clone + Send + Sync + 'static,
    ) -> Self {
        self.extensions.add_ruin(name.into(), weight, ruin);
        self
    }

    /// Adds a recreate operator to every stage of ALNS, with a starting weight on the scale of `weights.recreate`.
    pub fn with_recreate(
        mut self,
        name: &str,
        weight: f64,
        recreate: impl for<'d> Recreate<Draft<'d>> + Clone + Send + Sync + 'static,
    ) -> Self {
        self.extensions.add_recreate(name.into(), weight, recreate);
        self
    }

    /// Replaces the config's acceptance criterion in every stage of ALNS. `make` is called for each round and thread, with
    /// the mean cost of an arc as a scale for its temperatures or margins.
    pub fn with_acceptance<A: Acceptance + 'static>(mut self, make: impl Fn(f64) -> A + Sync + 'a) -> Self {
        self.extensions.acceptance = Some(Box::new(move |scale| Box::new(make(scale))));
        self
    }

    /// Adds a move to every stage of descent, tabu search and guided local search, with its tabu threshold. The solve
    /// panics, naming it, if it writes a [`Move`](crate::operators::Move) that loses or repeats a stop. If no stage
    /// will use it, the outcome has a note.
    pub fn with_move(
        mut self,
        name: &str,
        tabu_threshold: usize,
        moves: impl for<'d> Neighbourhood<Draft<'d>> + Clone + Send + Sync + 'static,
    ) -> Self {
        self.extensions.add_move(name.into(), tabu_threshold, moves);
        self
    }

    /// Searches until the config's limit. Requests that cannot be served are no error: the plan lists them.
    ///
    /// # Errors
    ///
    /// If the settings contradict each other, or a required vehicle cannot drive from its start to its end.
    pub fn run(self) -> Result<Outcome> {
        self.run_keeping(false).map(|(outcome, _)| outcome)
    }

    /// Also returns the pool of the routes met, if asked to keep them.
    pub(crate) fn run_keeping(mut self, keeps_routes: bool) -> Result<(Outcome, Option<Pool>)> {
        let Self { config, settings, .. } = self;
        let problem = &*self.problem.with_buffer(settings.buffer)?;
        let initial = self.initial.or(problem.start.as_ref());
        let began = settings.clock_start(problem, self.began.unwrap_or_else(Instant::now));
        let deadline = self.search_time().and_then(|time| began.checked_add(time));
        let mut budget = Budget::new(deadline, settings.iterations).interrupted_by(Arc::clone(&self.interrupt));
        let ranking = Ranking::of(problem, settings.objective)?;
        let mut reporter = Reporter::new(self.listener.take(), self.observer.take(), began, budget.clone(), ranking);

        let (recipe, instance) = (config.recipe()?, Instance::new(problem, settings.sharing, settings.layout()));
        let start = first_solution(problem, &instance, initial)?;
        let mut notes = Vec::from_iter(initial.and_then(|plan| repair_note(problem, plan, &start)));
        let job = Job { problem, recipe: &recipe, extensions: &self.extensions, keeps_routes };
        let mut search = Search::new(job, start, config.thread_count(), &mut reporter);
        search.run(&mut budget);
        let Search { draft, stats: operators, helped, milestones, threads, .. } = search;

        let finisher = Finisher { problem, objective: settings.objective, initial };
        let (Checked { plan, verdict }, fallback) = finisher.finish(&tidied(draft.best()), &milestones.solutions)?;
        let (score, fell_back) = (draft.best_score(), fallback.is_some());
        reporter.report(&Snapshot { iterations: 0, current: score, best: score, operators: &operators }, true);
        let elapsed = began.elapsed();
        notes.extend(fallback.into_iter().chain(self.extensions.unused(&recipe)));
        notes.extend(prizes_note(problem, &plan, settings.objective));
        notes.extend(overrun_note(settings.time_limit, elapsed.as_secs_f64()));
        let (iterations, interrupted, curve) = (budget.done() + helped, budget.is_interrupted(), reporter.curve());
        let outcome =
            Outcome { plan, verdict, notes, iterations, threads, elapsed, interrupted, curve, operators, fell_back };
        Ok((outcome, draft.pool))
    }

    /// The time limit, less what follows the search.
    fn search_time(&self) -> Option<Duration> {
        let requests = self.problem.request_count() as f64;
        let by_size = self.settings.iterations.is_none().then(|| (requests / 25.0).clamp(1.0, 60.0));
        let limit = self.settings.time_limit.or(by_size)?;
        let search = Duration::try_from_secs_f64((limit - 0.002 - FINISHING * requests).max(0.0)).ok()?;
        Some(search.saturating_sub(self.afterwards))
    }
}

/// The routes of required vehicles, and as much of an initial plan as still fits.
fn first_solution<'a>(problem: &Problem, instance: &'a Instance, initial: Option<&Plan>) -> Result<Solution<'a>> {
    let mut solution = Solution::empty(instance).map_err(|kind| {
        let cause =
            "this vehicle is required, but cannot drive from its start to its end within its shift, breaks and limits";
        Error::input(cause).at_key(format!("vehicles[{}]", instance.kinds[kind].members[0]))
    })?;
    if let Some(plan) = initial {
        solution.adopt(problem, plan);
    }
    Ok(solution)
}
