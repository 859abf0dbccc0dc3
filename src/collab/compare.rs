//! The whole study: a plan at each sharing level, what each saves, and who gets what.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::assumptions::{assumptions, why_not_pool, why_not_transfer};
use super::comparison::LEAST_SAVING;
use super::crew::Crew;
use super::delays::USUAL_SPREAD;
use super::hub_bound::{self, hub_bound};
use super::levels::Levels;
use super::parts::can_pool;
use super::served::{Common, are_comparable};
use super::split::Game;
use super::what_if::{Freer, WhatIf};
use super::{Comparison, SplitMethod, replay, site};
use crate::error::Result;
use crate::model::{Problem, Sharing};
use crate::solver::{Config, prizes_note};

/// The weights of the steps in the budget.
const BASELINE: f64 = 1.0;
const COALITIONS: f64 = 2.0;
/// Levels and coalitions pass their plans to each other at most so often in the end.
const LESSONS: usize = 4;

/// How long a study takes.
struct Pace {
    /// Its seconds for so many requests, unless it is given a limit.
    seconds: fn(f64) -> f64,
    /// The weight of the search with hubs. It is several times slower, and differs most from seed to seed.
    transfer: f64,
}

impl Pace {
    fn default_seconds(&self, problem: &Problem) -> f64 {
        (self.seconds)(problem.request_count() as f64).max(LEAST_SECONDS)
    }
}

const LEAST_SECONDS: f64 = 2.0;
/// A request gets less the more there are. Luck evens out over many meetings, whereas one of few is worth a point of saving.
const THOROUGH: Pace = Pace { seconds: |requests| 300.0 * requests / (requests + 240.0), transfer: 6.5 };
const QUICK: Pace = Pace { seconds: |requests| (0.05 * requests).min(120.0), transfer: 2.2 };

/// Runs a [`Comparer`] with its defaults.
///
/// # Errors
///
/// As for [`Comparer::run`].
pub fn compare(problem: &Problem, config: &Config) -> Result<Comparison> {
    Comparer::new(problem, config).run()
}

/// One comparison, with its options. The config's time limit covers all of it, and its sharing level plays no part.
#[must_use]
pub struct Comparer<'a> {
    problem: &'a Problem,
    crew: Crew<'a>,
    resite: bool,
    bounds: bool,
    method: Option<SplitMethod>,
    samples: usize,
    delays: f64,
}

impl<'a> Comparer<'a> {
    /// Prepares a comparison.
    pub fn new(problem: &'a Problem, config: &'a Config) -> Self {
        let (crew, method) = (Crew::new(config), Some(SplitMethod::Auto));
        Self { problem, crew, resite: false, bounds: false, method, samples: 12, delays: USUAL_SPREAD }
    }

    /// Proposes hubs even if the problem has some.
    pub fn with_new_hubs(self) -> Self {
        Self { resite: true, ..self }
    }

    /// Also seeks a lower bound on the cost with transfers, and so the most that the hubs could ever save. That takes a
    /// share of any time limit, and lengthens the default one.
    pub fn with_bound(self) -> Self {
        Self { bounds: true, ..self }
    }

    /// Chooses how the Shapley value is found, or with `None` leaves out the split.
    pub fn with_split(self, method: Option<SplitMethod>) -> Self {
        Self { method, ..self }
    }

    /// Sets how many orders of the carriers a sampled Shapley value averages over, from 4 to 10,000.
    pub fn with_samples(self, samples: usize) -> Self {
        Self { samples: samples.clamp(4, 10_000), ..self }
    }

    /// Sets by how much drives and services vary when the plans are [replayed](crate::replay), from 0 to 1. It is 0.15 at first.
    pub fn with_delays(self, spread: f64) -> Self {
        Self { delays: if spread > 0.0 { spread.min(1.0) } else { 0.0 }, ..self }
    }

    /// Gives each level and coalition a single search, in far less time by default. There are then no ranges, and a
    /// hub's worth is known only if it is the only one.
    pub fn quick(mut self) -> Self {
        self.crew.is_quick = true;
        self
    }

    /// Counts the time limit from an earlier moment.
    pub fn started_at(mut self, began: Instant) -> Self {
        self.crew.began = began;
        self
    }

    /// Once the flag is set, every remaining step settles for its first plan.
    pub fn interrupt_on(mut self, interrupt: Arc<AtomicBool>) -> Self {
        self.crew.interrupt = interrupt;
        self
    }

    /// Calls `listener`, from any thread, with the step in hand and the share of the study that is done.
    pub fn on_progress(mut self, listener: impl Fn(&str, f64) + Sync + 'a) -> Self {
        self.crew.listener = Some(Box::new(listener));
        self
    }

    /// Solves `none`, `pool`, the coalitions and `transfer`, each from the plans before, and then asks what hubs and rules are worth.
    ///
    /// # Errors
    ///
    /// As for [`solve`](crate::solve) and [`site`], or if there are too many carriers for the method of the split.
    pub fn run(mut self) -> Result<Comparison> {
        let (problem, sited, mut notes) = self.with_hubs()?;
        let siting = notes.pop_if(|_| problem.hub_count() == 0);
        self.bounds &= problem.hub_count() > 0;
        let (levels, game, what_if) = self.search(&problem, &mut notes)?;
        let hub_bound = self.bounds.then(|| hub_bound(&mut self.crew, &problem, [0, 1, 2].map(|at| levels.plan(at))));
        let (crew, settings) = (&self.crew, &self.crew.config.settings);
        if crew.is_interrupted() {
            notes.push(
                "the study was interrupted, so the levels were not searched alike and the savings mean little".into(),
            );
        }
        notes.extend(prizes_note(&problem, levels.plan(2), settings.objective));
        notes.extend(crew.fallbacks());
        let split = game.map(|game| game.split(levels.plan(0), &levels.answers[2]));
        let (hubs, cost) = (what_if.worths(&levels.answers[1], &levels.answers[2]), levels.plan(2).cost);
        let mut levels = levels.judged(&mut notes)?;
        let Freer { without_buffer, without_floors } = what_if.freer;
        let reasons =
            [why_not_pool(&problem), why_not_transfer(&problem, siting.as_deref(), settings.transfer.most_per_request)];
        for (below, reason) in reasons.into_iter().enumerate() {
            let gain = levels[below + 1].saving.map(|saving| saving - levels[below].saving.unwrap_or(0.0));
            levels[below + 1].why_no_saving = gain.is_some_and(|gain| gain.abs() < LEAST_SAVING).then_some(reason);
        }
        for level in &mut levels {
            level.replay = Some(replay(&problem, &level.plan, self.delays, settings.seed)?);
        }
        let longer = self.longer(&problem);
        let comparison = Comparison {
            version: 1,
            answer: String::new(),
            confidence: String::new(),
            advice: None,
            assumptions: assumptions(&problem, Sharing::Transfer, sited, settings.buffer),
            units: problem.units().clone(),
            levels,
            split,
            hubs,
            hub_bound,
            buffer_cost: without_buffer.map(|free| (cost - free).max(0.0)),
            floors_cost: without_floors.map(|free| (cost - free).max(0.0)),
            sited,
            travel: problem.travel_in_words(),
            notes,
            problem,
        };
        Ok(comparison.worded(&longer))
    }

    /// All the solving. There is a game only if costs can be split.
    fn search<'p>(
        &mut self,
        problem: &'p Problem,
        notes: &mut Vec<String>,
    ) -> Result<(Levels<'p>, Option<Game<'p>>, WhatIf<'p>)> {
        let settings = &self.crew.config.settings;
        let game = self.method.map(|method| Game::new(problem, method, self.samples, settings.seed)).transpose()?;
        let (crew, mut game) = (&mut self.crew, game.flatten());
        let (mut what_if, pace) = (WhatIf::new(problem, crew), if crew.is_quick { QUICK } else { THOROUGH });
        let weights = [
            (true, BASELINE),
            (can_pool(problem) || problem.has_floors(), BASELINE),
            (game.as_ref().is_some_and(Game::needs_solves), COALITIONS),
            (problem.hub_count() > 0, pace.transfer),
        ];
        let [alone, pooling, coalitions, transfers] =
            weights.map(|(is_needed, weight)| if is_needed { weight } else { 0.0 });
        let searches = alone + pooling + coalitions + transfers + what_if.weight();
        let total = searches + if self.bounds { hub_bound::WEIGHT } else { 0.0 };
        crew.plan(problem, total, pace.default_seconds(problem) * total / searches);

        let mut levels = Levels::begin(crew, problem, alone)?;
        levels.add(crew, Sharing::Pool, pooling, None)?;
        game = game.filter(|_| are_comparable(problem, levels.plan(0), levels.plan(1)));
        let mut apart = None;
        if let Some(game) = &mut game {
            notes.extend(game.play(crew, coalitions, &levels.answers[0], levels.plan(1))?);
            apart = Some(Common::new(problem, levels.plan(1))?.widened(&game.best_partition(), levels.plan(1)));
        }
        levels.add(crew, Sharing::Transfer, transfers, apart)?;
        if let [_, pool, joint] = &mut levels.answers[..] {
            what_if.ask_about_hubs(crew, &pool.plan, joint)?;
        }
        levels.even_out()?;
        game = game.filter(|_| are_comparable(problem, levels.plan(0), levels.plan(2)));
        if let Some(game) = &mut game {
            // A coalition's plan may improve on its members' own, from which the other coalitions then learn in turn.
            for _ in 0..LESSONS {
                game.learn_from(&[0, 1, 2].map(|level| levels.plan(level)))?;
                let apart = Common::new(problem, levels.plan(2))?.widened(&game.best_partition(), levels.plan(2));
                if !levels.offer(apart)? {
                    break;
                }
                levels.even_out()?;
            }
        }
        what_if.ask_about_rules(crew, levels.plan(1), levels.plan(2))?;
        Ok((levels, game, what_if))
    }

    /// How to ask for a longer study.
    fn longer(&self, problem: &Problem) -> String {
        let (settings, usual) = (&self.crew.config.settings, THOROUGH.default_seconds(problem));
        match settings.iterations {
            _ if self.crew.is_quick => "without --quick".into(),
            Some(count) => format!("with --iterations {}", count.max(250).saturating_mul(4)),
            None => format!("with --time-limit {}", (4.0 * settings.time_limit.unwrap_or(usual)).max(usual).ceil()),
        }
    }

    /// The problem with the hubs to be studied, whether those are proposals, and the notes on siting them.
    fn with_hubs(&self) -> Result<(Problem, bool, Vec<String>)> {
        if !self.resite && self.problem.hub_count() > 0 {
            return Ok((self.problem.clone(), false, Vec::new()));
        }
        let siting = site(self.problem, self.crew.config)?;
        Ok((siting.problem, !siting.sites.is_empty(), siting.notes))
    }
}
