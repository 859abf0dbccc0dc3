//! Racing by successive halving: all configs run on two instances, the better half on four, and so on.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::space::Space;
use crate::error::Result;
use crate::kernel::Rng;
use crate::model::Problem;
use crate::solver::{Config, Progress, Solver};
use crate::study::statistics::{mean, score};
use crate::study::workers;

const FIELD: usize = 16;
/// Those of a race's field that go on to the next, and are the parents of the rest.
const ELITES: usize = 2;

/// Runs configs on *heats*: each is an instance and a seed, the same for every config.
pub struct Track<'a> {
    pub problems: Vec<&'a Problem>,
    pub first_seed: u64,
    pub jobs: usize,
    pub deadline: Instant,
    pub interrupt: &'a Arc<AtomicBool>,
    pub report: &'a (dyn Fn() + Sync),
}

/// A config and its score in each heat so far.
pub struct Entrant {
    pub config: Config,
    pub scores: Vec<f64>,
}

impl Track<'_> {
    /// Brings each entrant up to this many heats. Returns false if time ran out first.
    pub fn run(&self, entrants: &mut [Entrant], heats: usize) -> Result<bool> {
        let wanted: Vec<(usize, usize)> = (0..heats)
            .flat_map(|heat| (0..entrants.len()).map(move |at| (at, heat)))
            .filter(|&(at, heat)| heat >= entrants[at].scores.len())
            .collect();
        let scores: Vec<Result<Option<f64>>> = workers::map(&wanted, self.jobs, |&(at, heat)| {
            let (config, left) =
                (&entrants[at].config, self.deadline.saturating_duration_since(Instant::now()).as_secs_f64());
            if left <= config.settings.time_limit.unwrap_or(0.0) || self.interrupt.load(Ordering::Relaxed) {
                return Ok(None);
            }
            // A run by iterations may be slow beyond all expectation, so it too is cut off at the deadline.
            let config = config.clone().with_seed(self.first_seed.wrapping_add(heat as u64));
            let cut_off = Arc::new(AtomicBool::new(false));
            let watch = |_: &Progress| {
                cut_off
                    .store(Instant::now() >= self.deadline || self.interrupt.load(Ordering::Relaxed), Ordering::Relaxed)
            };
            let outcome = Solver::new(self.problems[heat % self.problems.len()], &config)
                .interrupt_on(Arc::clone(&cut_off))
                .on_progress(watch)
                .run()?;
            (self.report)();
            Ok((!outcome.interrupted)
                .then(|| score(&outcome.verdict, outcome.plan.routes.len(), config.settings.objective)))
        });
        for (&(at, heat), score) in wanted.iter().zip(scores) {
            if let Some(score) = score?.filter(|_| entrants[at].scores.len() == heat) {
                entrants[at].scores.push(score);
            }
        }
        Ok(entrants.iter().all(|entrant| entrant.scores.len() >= heats))
    }

    /// Races until the deadline, each time nearer to the last winners. Returns the best config, and how many were tried.
    pub fn race(&self, start: &Config, space: &Space, rng: &mut Rng) -> Result<(Config, usize)> {
        let (mut field, mut spread, mut tried) =
            (vec![Entrant { config: start.clone(), scores: Vec::new() }], 1.0_f64, HashSet::from([start.to_toml()]));
        let mut best = (start.clone(), 0);
        loop {
            let parents = field.len();
            for attempt in 0..20 * FIELD {
                if field.len() == FIELD {
                    break;
                }
                let config = space.sample(
                    &field[attempt % parents].config,
                    if parents == 1 && attempt % 4 == 3 { 0.25 } else { spread },
                    rng,
                )?;
                if config.recipe().is_ok() && tried.insert(config.to_toml()) {
                    field.push(Entrant { config, scores: Vec::new() });
                }
            }
            let (fresh, mut heats) = (field.len() - parents, 2);
            loop {
                let finished = self.run(&mut field, heats)?;
                let run = field.iter().map(|entrant| entrant.scores.len()).min().unwrap_or(0).min(heats);
                let standing = |entrant: &Entrant| mean(entrant.scores[..run].iter().copied()).unwrap_or(0.0);
                field.sort_by(|a, b| standing(a).total_cmp(&standing(b)));
                // A leader counts only once it has been tested as well as the one before.
                if run >= best.1 {
                    best = (field[0].config.clone(), run);
                }
                if !finished {
                    return Ok((best.0, tried.len() - 1));
                }
                if field.len() <= ELITES && heats >= best.1 {
                    break;
                }
                field.truncate(field.len().div_ceil(2).max(ELITES));
                heats *= 2;
            }
            if fresh == 0 {
                return Ok((best.0, tried.len() - 1));
            }
            spread = (0.7 * spread).clamp(0.08, 0.25);
        }
    }
}
