//! The whole study: a plan at each sharing level, what each saves, and who gets what.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use serde::Serialize;

use super::crew::Crew;
use super::served::{Common, are_comparable};
use super::split::Game;
use super::{Level, Split, SplitMethod, parts, site};
use crate::error::{Error, Result};
use crate::model::{Objective, Plan, Problem, Rule, Sharing, check};
use crate::solver::{Config, prizes_note};

/// The weights of the steps in the budget. A baseline gets nearly half the time of the search with hubs, whose
/// iterations are several times slower.
const BASELINE: f64 = 1.0;
const TRANSFER: f64 = 2.2;
const COALITIONS: f64 = 2.0;
/// Where `none` leaves requests out, the share of a level's weight in which it tries to serve those too.
const SERVING_MORE: f64 = 0.5;

/// What a [`Comparer`] found. It serialises to what `cohaul compare --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of the format.
    pub version: u32,
    /// `none`, `pool` and `transfer`, in that order.
    pub levels: Vec<Level>,
    /// How the cost at `transfer` could be shared, if there are carriers to share it and the costs are comparable.
    pub split: Option<Split>,
    /// How much less `transfer` would cost without the carriers' `min_requests`, if there are any.
    pub floors_cost: Option<f64>,
    /// Whether the hubs were proposed rather than given.
    pub sited: bool,
    /// Where distances and travel times come from, in words.
    pub travel: String,
    /// What a reader must know to trust the figures.
    pub notes: Vec<String>,
    /// The problem that the plans belong to, with any hubs that were proposed.
    #[serde(skip)]
    pub problem: Problem,
}

impl Comparison {
    /// Whether the plan at `transfer` serves every mandatory request and meets every floor.
    pub fn is_complete(&self) -> bool {
        self.levels
            .last()
            .is_some_and(|level| check(&self.problem, &level.plan).is_ok_and(|verdict| verdict.is_complete()))
    }
}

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
    method: Option<SplitMethod>,
    samples: usize,
}

impl<'a> Comparer<'a> {
    /// Prepares a comparison.
    pub fn new(problem: &'a Problem, config: &'a Config) -> Self {
        Self { problem, crew: Crew::new(config), resite: false, method: Some(SplitMethod::Auto), samples: 12 }
    }

    /// Proposes hubs even if the problem has some.
    pub fn with_new_hubs(self) -> Self {
        Self { resite: true, ..self }
    }

    /// Chooses how the Shapley value is found, or with `None` leaves out the split.
    pub fn with_split(self, method: Option<SplitMethod>) -> Self {
        Self { method, ..self }
    }

    /// Sets how many orders of the carriers a sampled Shapley value averages over, from 4 to 10,000.
    pub fn with_samples(self, samples: usize) -> Self {
        Self { samples: samples.clamp(4, 10_000), ..self }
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

    /// Solves each level from the plan of the one before, then the coalitions.
    ///
    /// # Errors
    ///
    /// As for [`solve`](crate::solve) and [`site`], or if there are too many carriers for the method of the split.
    pub fn run(mut self) -> Result<Comparison> {
        let mut notes = Vec::new();
        let (problem, sited) = self.with_hubs(&mut notes)?;
        let (seed, objective) = (self.crew.config.settings.seed, self.crew.config.objective());
        let game = self.method.map(|method| Game::new(&problem, method, self.samples, seed)).transpose()?.flatten();
        let has_floors = problem.spec.carriers.iter().any(|carrier| carrier.min_requests > 0);
        let top = if problem.hub_count() > 0 { TRANSFER } else { 0.0 };
        let coalitions = if game.as_ref().is_some_and(Game::needs_solves) { COALITIONS } else { 0.0 };
        let crew = &mut self.crew;
        crew.plan(&problem, 2.0 * BASELINE + top + coalitions + if has_floors { BASELINE } else { 0.0 });

        let (mut plans, curves): (Vec<Plan>, Vec<_>) = solve_levels(crew, &problem)?.into_iter().unzip();
        even_out(&problem, &mut plans, objective)?;
        let mut split = None;
        if let Some(mut game) = game.filter(|_| are_comparable(&problem, &plans[0], &plans[2])) {
            notes.extend(game.play(crew, coalitions, &plans)?);
            let apart = Common::new(&problem, &plans[2])?.widened(&game.best_partition(), &plans[2]);
            let standing = |plan: &Plan| check(&problem, plan).map(|verdict| verdict.standing(plan, objective));
            if are_comparable(&problem, &apart, &plans[2]) && standing(&apart)? < standing(&plans[2])? {
                plans[2] = apart;
            }
            even_out(&problem, &mut plans, objective)?;
            split = Some(game.split(&plans[0], &plans[2]));
        }
        let mut floors_cost = None;
        if has_floors {
            let (step, common) = (crew.step("without floors", BASELINE), Common::new(&problem, &plans[2])?);
            let start = common.narrowed(&plans[2]);
            let free = crew.solve(step, &common.problem().without_floors(), Sharing::Transfer, Some(&start))?;
            floors_cost = Some((plans[2].cost - free.plan.cost).max(0.0));
        }
        if crew.interrupt.load(Ordering::Relaxed) {
            notes.push(
                "the study was interrupted, so the levels were not searched alike and the savings mean little".into(),
            );
        }
        notes.extend(prizes_note(&problem, &plans[2], objective));
        notes.extend(crew.fallbacks());
        let mut levels: Vec<Level> =
            plans.into_iter().zip(curves).map(|(plan, curve)| Level::new(&problem, plan, curve)).collect();
        notes.extend(judge(&problem, &mut levels)?);
        Ok(Comparison {
            version: 1,
            levels,
            split,
            floors_cost,
            sited,
            travel: problem.travel_in_words(),
            notes,
            problem,
        })
    }

    fn with_hubs(&self, notes: &mut Vec<String>) -> Result<(Problem, bool)> {
        if !self.resite && self.problem.hub_count() > 0 {
            return Ok((self.problem.clone(), false));
        }
        let (siting, terms) = (site(self.problem, self.crew.config)?, &self.crew.config.settings.site);
        notes.extend(siting.notes);
        if !siting.sites.is_empty() {
            let spec = &self.problem.spec;
            let dwell = terms.max_dwell.map_or("any time".into(), |limit| format!("up to {}", spec.show_span(limit)));
            let cost = match [terms.fixed_cost, terms.handling_cost] {
                [0.0, 0.0] => "they cost nothing".into(),
                [fixed, handling] => {
                    format!("each costs {} and {} a request", spec.show_cost(fixed), spec.show_cost(handling))
                }
            };
            notes.push(format!(
                "the hubs are proposals: {cost}, a call takes {} and loads may wait {dwell}",
                spec.show_span(terms.service)
            ));
        }
        Ok((siting.problem, !siting.sites.is_empty()))
    }
}

/// The plan and the curve at each level. The later two are for the requests that `none` serves, unless they can serve more.
fn solve_levels(crew: &mut Crew, problem: &Problem) -> Result<Vec<(Plan, Vec<[f64; 2]>)>> {
    let step = crew.step("each carrier alone", BASELINE);
    let mut levels = vec![parts::solve(crew, step, problem, Sharing::None, None)?];
    let common = Common::new(problem, &levels[0].0)?;
    for (name, weight, sharing) in [("pooling", BASELINE, Sharing::Pool), ("transfers", TRANSFER, Sharing::Transfer)] {
        let (before, curve) = &levels[levels.len() - 1];
        if sharing == Sharing::Transfer && problem.hub_count() == 0 {
            levels.push((problem.joined(sharing, [before]).0, curve.clone()));
            break;
        }
        let mut solve = |share: f64, problem: &Problem, start: &Plan| {
            let step = crew.step(name, share * weight);
            parts::solve(crew, step, problem, sharing, Some(start))
        };
        if common.is_whole() || !are_comparable(problem, before, &levels[0].0) {
            levels.push(solve(1.0, problem, before)?);
            continue;
        }
        let (plan, curve) = solve(1.0 - SERVING_MORE, common.problem(), &common.narrowed(before))?;
        let more = solve(SERVING_MORE, problem, &common.widened(&plan, before))?;
        let same = common.widened(&plan, &more.0);
        let lack = |plan: &Plan| check(problem, plan).map(|verdict| (verdict.faults.len(), verdict.unserved));
        let takes_more = are_comparable(problem, &more.0, &same) || lack(&more.0)? < lack(&same)?;
        levels.push(if takes_more { more } else { (same, curve) });
    }
    Ok(levels)
}

/// Gives each level the plan of the one above, if that keeps its rules and is better. What came only from searching for
/// longer then counts as no saving.
fn even_out(problem: &Problem, plans: &mut [Plan], objective: Objective) -> Result<()> {
    for lower in (0..plans.len() - 1).rev() {
        let own = check(problem, &plans[lower])?;
        if let Some(fault) = own.faults.iter().find(|fault| fault.rule != Rule::MinRequests) {
            return Err(Error::internal(format_args!("the checker rejects the plan: {fault}")));
        }
        let (plan, verdict) = problem.joined(plans[lower].sharing, [&plans[lower + 1]]);
        if verdict.is_valid() && verdict.standing(&plan, objective) < own.standing(&plans[lower], objective) {
            plans[lower] = plan;
        }
    }
    Ok(())
}

/// Fills in the savings that can be stated, and returns notes on what qualifies them.
fn judge(problem: &Problem, levels: &mut [Level]) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let [alone, together @ ..] = levels else { return Ok(notes) };
    if together.iter().all(|level| are_comparable(problem, &level.plan, &alone.plan)) && alone.unserved > 0 {
        notes.push(format!(
            "every level leaves out {} of the mandatory requests, the same ones, so that the costs can be compared",
            alone.unserved
        ));
    }
    let absent =
        |level: &Level| level.plan.unassigned.iter().map(|entry| entry.request.clone()).collect::<BTreeSet<_>>();
    for level in together {
        let (sharing, comparable) = (level.sharing, are_comparable(problem, &level.plan, &alone.plan));
        level.saving = comparable.then(|| if alone.cost > 0.0 { 1.0 - level.cost / alone.cost } else { 0.0 });
        if let Some(example) = absent(level).symmetric_difference(&absent(alone)).next() {
            let difference = match level.served == alone.served {
                true => format!("different requests, such as {example:?}"),
                false => format!("different numbers of requests ({} and {})", level.served, alone.served),
            };
            let meaning = match comparable {
                true => "the costs include the prizes left out",
                false => "their costs are not comparable, so no saving is stated or split",
            };
            notes.push(format!("{sharing} and none serve {difference}; {meaning}"));
        }
        notes
            .extend(check(problem, &level.plan)?.faults.iter().map(|fault| format!("at {sharing}, {}", fault.message)));
        if level.saving < Some(-1e-9)
            && comparable
            && problem.spec.carriers.iter().any(|carrier| carrier.min_requests > 0)
        {
            notes.push(format!("{sharing} costs more than none, where min_requests does not apply"));
        }
    }
    Ok(notes)
}
