//! Looking for a better config, and testing whether it is better.

mod race;
mod space;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::seq::SliceRandom;

use self::race::{Entrant, Track};
use self::space::Space;
use super::statistics::Contest;
use super::{files, workers};
use crate::error::Result;
use crate::formats::{Reader, text};
use crate::kernel::Rng;
use crate::solver::{Config, solve};

/// The share of the budget that is kept for the test.
const TEST_SHARE: f64 = 0.2;
/// Unless the config limits a run, it is as long as lets this many fit: four races and the test.
const RUNS: f64 = 400.0;
const MOST_TEST_PAIRS: usize = 200;

/// What a [`Tuner`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuning {
    /// The winner if its gain is real, and otherwise the starting config.
    pub config: Config,
    /// Whether the winner beat the starting config in the test, at a significance of 5%.
    pub improved: bool,
    /// The winner's settings that differ from the starting config: key, old value and new value.
    pub changes: Vec<[String; 3]>,
    /// The mean change in cost from the starting config to the winner in the test, as a share. Negative is better.
    pub change: f64,
    /// How many of the test's paired runs the winner won, tied and lost.
    pub record: [usize; 3],
    /// The two-sided p-value of Wilcoxon's signed-rank test on them.
    pub p_value: f64,
    /// How many configs were sampled.
    pub tried: usize,
    /// The instances that the races used.
    pub raced_on: Vec<PathBuf>,
    /// The instances kept for the test. If there is only one, the test has only seeds of its own.
    pub held_out: Vec<PathBuf>,
    /// The time limit of each run, unless runs were limited by iterations.
    pub seconds_per_run: Option<f64>,
    /// The files that could not be read or solved.
    pub failures: Vec<String>,
}

impl Tuning {
    /// [`config`](Self::config) as TOML: what differs from the defaults, apart from the limits, seed and threads.
    pub fn to_toml(&self) -> String {
        let (defaults, limits) = (Config::default().entries(), ["time_limit", "iterations", "seed", "threads"]);
        let own = self
            .config
            .entries()
            .into_iter()
            .filter(|entry| !defaults.contains(entry) && !limits.contains(&entry.0.as_str()));
        own.map(|(key, value)| format!("{key} = {value}\n")).collect()
    }
}

/// One search for a better config. A third of the instances are held out, to test the winner against the start.
#[must_use]
pub struct Tuner<'a> {
    start: &'a Config,
    space: Space,
    budget: Duration,
    jobs: Option<usize>,
    interrupt: Arc<AtomicBool>,
    listener: Box<dyn Fn(f64) + Sync + 'a>,
}

impl<'a> Tuner<'a> {
    /// Reads a space of settings to search, as `docs/experiments.md` describes it. The starting config's limit is that of
    /// each run, and `budget` is the wall time of the whole.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or has a key or a value that a config cannot have.
    pub fn new(start: &'a Config, space: impl AsRef<Path>, budget: Duration) -> Result<Self> {
        start.recipe()?;
        let space = Space::parse(&text::read(space.as_ref())?, start).map_err(|error| error.in_file(space))?;
        Ok(Self {
            start,
            space,
            budget: budget.min(Duration::from_secs(1 << 30)),
            jobs: None,
            interrupt: Arc::default(),
            listener: Box::new(|_| ()),
        })
    }

    /// Sets how many runs go side by side, which is otherwise as many as there are cores for.
    pub fn with_jobs(self, jobs: usize) -> Self {
        Self { jobs: Some(jobs.max(1)), ..self }
    }

    /// Ends as soon as the flag is set. An untested winner does not count.
    pub fn interrupt_on(self, interrupt: Arc<AtomicBool>) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `listener`, from any thread, with the share of the budget that is used.
    pub fn on_progress(self, listener: impl Fn(f64) + Sync + 'a) -> Self {
        Self { listener: Box::new(listener), ..self }
    }

    /// Tunes on the problems in some files and folders.
    ///
    /// # Errors
    ///
    /// If none of them can be read and solved.
    pub fn run(self, paths: &[PathBuf], reader: &Reader) -> Result<Tuning> {
        let (began, mut start) = (Instant::now(), workers::single_threaded(self.start.clone()));
        let (mut problems, mut failures) = files::read_all(paths, reader)?;
        let first_plan = Config::default().with_sharing(start.sharing()).with_iterations(0).with_threads(1);
        let mut last_error = None;
        problems.retain(|(path, problem)| {
            solve(problem, &first_plan)
                .map_err(|error| {
                    last_error = Some(error.in_file(path)).inspect(|error| failures.push(error.to_string()))
                })
                .is_ok()
        });
        last_error.filter(|_| problems.is_empty()).map_or(Ok(()), Err)?;
        let jobs = self.jobs.unwrap_or_else(|| workers::jobs_for(start.settings.threads));
        if start.settings.iterations.is_none() {
            start.settings.time_limit.get_or_insert(
                (1000.0 * self.budget.as_secs_f64() * jobs as f64 / RUNS).round().clamp(5.0, 60_000.0) / 1000.0,
            );
        }
        let mut rng = Rng::seed_from_u64(start.settings.seed);
        problems.shuffle(&mut rng);
        let (held_out, raced_on) = problems.split_at((problems.len() + 1) / 3);

        let report = || (self.listener)(began.elapsed().div_duration_f64(self.budget));
        let mut track = Track {
            problems: raced_on.iter().map(|(_, problem)| problem).collect(),
            first_seed: start.settings.seed,
            jobs,
            deadline: began + self.budget.mul_f64(1.0 - TEST_SHARE),
            interrupt: &self.interrupt,
            report: &report,
        };
        let (winner, tried) = track.race(&start, &self.space, &mut rng)?;

        if !held_out.is_empty() {
            track.problems = held_out.iter().map(|(_, problem)| problem).collect();
        }
        (track.first_seed, track.deadline) = (track.first_seed.wrapping_add(1_000_000), began + self.budget);
        let mut finalists = [&start, &winner].map(|config| Entrant { config: config.clone(), scores: Vec::new() });
        track.run(&mut finalists, if winner == start { 0 } else { MOST_TEST_PAIRS })?;
        let differences: Vec<f64> =
            finalists[1].scores.iter().zip(&finalists[0].scores).map(|(new, old)| new - old).collect();
        let Contest { wins, ties, losses, change, p } = Contest::new(&differences);
        let improved = p < Contest::LEVEL && change < 0.0;

        let before = start.entries();
        let old =
            |key: &str| before.iter().find(|entry| entry.0 == key).map_or(String::new(), |entry| entry.1.to_string());
        let changes = winner
            .entries()
            .into_iter()
            .filter(|entry| !before.contains(entry))
            .map(|(key, value)| [key.clone(), old(&key), value.to_string()]);
        let [raced_on, held_out] = [raced_on, held_out].map(|part| part.iter().map(|(path, _)| path.clone()).collect());
        let (changes, seconds_per_run) = (changes.collect(), start.settings.time_limit);
        let config = if improved { winner } else { start };
        Ok(Tuning {
            config,
            improved,
            changes,
            change,
            record: [wins, ties, losses],
            p_value: p,
            tried,
            raced_on,
            held_out,
            seconds_per_run,
            failures,
        })
    }
}
