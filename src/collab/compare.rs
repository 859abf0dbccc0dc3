//! The whole study: a plan at each sharing level, what each saves, and who gets what.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::assumptions::{assumptions, why_not_pool, why_not_transfer};
use super::comparison::LEAST_SAVING;
use super::crew::{Crew, LEAST_EFFORT};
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
const OWN_HUBS: f64 = 1.5;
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
    shares_stock: bool,
    bounds: bool,
    method: Option<SplitMethod>,
    samples: usize,
    delays: f64,
}

impl<'a> Comparer<'a> {
    /// Prepares a comparison.
    pub fn new(problem: &'a Problem, config: &'a Config) -> Self {
        let (crew, method) = (Crew::new(config), Some(SplitMethod::Auto));
        Self {
            problem,
            crew,
            resite: false,
            shares_stock: false,
            bounds: false,
            method,
            samples: 12,
            delays: USUAL_SPREAD,
        }
    }

    /// Proposes hubs even if the problem has some.
    pub fn with_new_hubs(self) -> Self {
        Self { resite: true, ..self }
    }

    /// Says that the stock is shared, so that a request without a depot may be loaded at any. Otherwise it lies at its
    /// owner's.
    pub fn with_any_depot(self) -> Self {
        Self { shares_stock: true, ..self }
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

    /// Once the flag is set, the study ends unfinished, with the plans that it has.
    pub fn interrupt_on(mut self, interrupt: Arc<AtomicBool>) -> Self {
        self.crew.interrupt = interrupt;
        self
    }

    /// Calls `listener`, from any thread, with the step in hand and the share of the study that is done.
    pub fn on_progress(mut self, listener: impl Fn(&str, f64) + Sync + 'a) -> Self {
        self.crew.listener = Some(Box::new(listener));
        self
    }

    /// Solves `none`, each carrier with its hubs, `pool`, the coalitions and `transfer`, each from the plans before, and then asks what hubs and rules are worth.
    ///
    /// # Errors
    ///
    /// As for [`solve`](crate::solve) and [`site`], or if there are too many carriers for the method of the split.
    pub fn run(mut self) -> Result<Comparison> {
        let (problem, sited, mut notes) = self.with_hubs()?;
        let siting = notes.pop_if(|_| problem.hub_count() == 0);
        self.bounds &= problem.hub_count() > 0;
        let Findings { levels, game, what_if, is_finished } = self.search(&problem)?;
        let plans = [0, 1, 2].map(|at| levels.plan(at));
        let hub_bound = (self.bounds && is_finished).then(|| hub_bound(&mut self.crew, &problem, plans));
        let (crew, settings) = (&self.crew, &self.crew.config.settings);
        let is_finished = is_finished && !crew.is_interrupted();
        notes.extend(prizes_note(&problem, levels.plan(2), settings.objective));
        notes.extend(crew.fallbacks());
        let alone = game.as_ref().map(|game| game.alone(levels.plan(0)));
        let is_comparable = alone.as_ref().is_some_and(|alone| are_comparable(&problem, &alone.plan, levels.plan(2)));
        let game = game.filter(|game| is_finished && is_comparable && game.is_split());
        let split = game.map(|game| game.split(levels.plan(0), &levels.answers[2]));
        let hubs = if is_finished { what_if.worths(&levels.answers[1], &levels.answers[2]) } else { Vec::new() };
        let has_partners = alone.is_some();
        let (alone, mut levels) = levels.judged(alone, is_finished, &mut notes)?;
        let Freer { without_buffer, without_floors } = if is_finished { what_if.freer } else { Freer::default() };
        let reasons =
            [why_not_pool(&problem), why_not_transfer(&problem, siting.as_deref(), settings.transfer.most_per_request)];
        for (below, reason) in reasons.into_iter().enumerate() {
            let is_level = (levels[below].cost - levels[below + 1].cost).abs() <= LEAST_SAVING * levels[0].cost;
            levels[below + 1].why_no_saving = (is_level && levels[below + 1].saving.is_some()).then_some(reason);
        }
        for level in levels.iter_mut().filter(|_| is_finished) {
            level.replay = Some(replay(&problem, &level.plan, self.delays, settings.seed)?);
        }
        let (cost, longer) = (levels[2].cost, self.longer(&problem));
        let comparison = Comparison {
            version: 1,
            finished: is_finished,
            answer: String::new(),
            confidence: String::new(),
            doubt: None,
            advice: None,
            alone,
            break_even_handling: None,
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
        Ok(comparison.worded(&longer, has_partners, crew.is_interrupted()))
    }

    /// All the solving.
    fn search<'p>(&mut self, problem: &'p Problem) -> Result<Findings<'p>> {
        let settings = &self.crew.config.settings;
        let mut game = Game::new(problem, self.method, self.samples, settings.seed)?;
        let has_transfers = problem.hub_count() > 0 && settings.transfer.most_per_request > 0;
        let crew = &mut self.crew;
        let (mut what_if, pace) = (WhatIf::new(problem, crew), if crew.is_quick { QUICK } else { THOROUGH });
        let weights = [
            (true, BASELINE),
            (game.is_some() && has_transfers, OWN_HUBS),
            (can_pool(problem) || problem.has_floors(), BASELINE),
            (game.as_ref().is_some_and(Game::needs_solves), COALITIONS),
            (problem.hub_count() > 0, pace.transfer),
        ];
        let weights = weights.map(|(is_needed, weight)| if is_needed { weight } else { 0.0 });
        let [baseline, own_hubs, pooling, coalitions, transfers] = weights;
        let searches = weights.iter().sum::<f64>() + what_if.weight();
        let total = searches + if self.bounds { hub_bound::WEIGHT } else { 0.0 };
        crew.plan(problem, total, pace.default_seconds(problem) * total / searches);

        let mut levels = Levels::begin(crew, problem, baseline)?;
        let mut effort = levels.answers[0].effort;
        if let Some(game) = &mut game {
            game.take_singles(&levels.answers[0]);
            if own_hubs > 0.0 && !crew.is_spent() {
                let more = game.search_singles(crew, own_hubs, &levels.answers[0])?;
                effort += if more.is_finite() { more } else { 0.0 };
                levels.offer(&game.without_hubs(levels.plan(0)))?;
            }
        }
        let alone = game.as_ref().map(|game| game.alone(levels.plan(0)).plan);
        // What is left of the time could then only invent a saving.
        if crew.is_timed() && effort < LEAST_EFFORT {
            crew.give_up();
        }
        levels.add(crew, Sharing::Pool, pooling, [None; 2])?;
        let mut apart = None;
        if let Some((game, alone)) = game.as_mut().zip(alone.as_ref()) {
            if levels.plan(1).unassigned.len() < alone.unassigned.len()
                && !are_comparable(problem, levels.plan(1), alone)
            {
                game.forgo_split();
            }
            game.play(crew, coalitions, levels.plan(1))?;
            apart = Some(Common::new(problem, alone)?.widened(&game.best_partition(), alone));
        }
        levels.add(crew, Sharing::Transfer, transfers, [alone.as_ref(), apart.as_ref()])?;
        let is_finished =
            !crew.is_timed() || (effort >= LEAST_EFFORT && levels.answers.iter().all(|own| own.effort > 0.0));
        if let [_, pool, joint] = &mut levels.answers[..] {
            what_if.ask_about_hubs(crew, &pool.plan, joint)?;
        }
        levels.even_out()?;
        if let Some(game) = &mut game {
            teach_each_other(problem, game, &mut levels)?;
        }
        what_if.ask_about_rules(crew, levels.plan(1), levels.plan(2))?;
        Ok(Findings { levels, game, what_if, is_finished })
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
        let problem = if self.shares_stock { self.problem.clone() } else { self.problem.clone().with_own_depots() };
        if !self.resite && problem.hub_count() > 0 {
            return Ok((problem, false, Vec::new()));
        }
        let siting = site(&problem, self.crew.config)?;
        Ok((siting.problem, !siting.sites.is_empty(), siting.notes))
    }
}

/// What the searches of a study have found.
struct Findings<'p> {
    levels: Levels<'p>,
    /// If there are several carriers.
    game: Option<Game<'p>>,
    what_if: WhatIf<'p>,
    is_finished: bool,
}

/// A level's plan may hold a better one for a coalition, and coalitions' plans side by side a better one for a level.
fn teach_each_other(problem: &Problem, game: &mut Game, levels: &mut Levels) -> Result<()> {
    for _ in 0..LESSONS {
        game.learn_from(&[0, 1, 2].map(|level| levels.plan(level)))?;
        // Requests without an owner may have changed hands at `none`, and no carrier can then learn from its part.
        let alone = game.alone(levels.plan(0)).plan;
        if alone.cost > levels.plan(0).cost * (1.0 + 1e-9) && are_comparable(problem, &alone, levels.plan(0)) {
            game.take_singles(&levels.answers[0]);
        }
        let apart = Common::new(problem, &alone)?.widened(&game.best_partition(), &alone);
        let taken = [levels.offer(&game.without_hubs(levels.plan(0)))?, levels.offer(&apart)?];
        if !taken.contains(&true) {
            break;
        }
        levels.even_out()?;
    }
    Ok(())
}
