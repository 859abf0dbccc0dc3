//! Searching a problem with hubs in three forms, whose plans are all plans of the real problem.
//!
//! An *outline* decides meetings and feeders. The *pooled* form has no hubs. The *linked* form is the real problem, with
//! free times and every rule, and the slowest to search; it goes on from the best plan with hubs, and has the last word.
//!
//! The budget goes in laps that grow longer. Every form that has a share at first has a turn in every lap, so none is given up.

use std::cell::OnceCell;
use std::time::Instant;

use super::effort::{Shares, Standing};
use super::outlines::Outlines;
use super::recipe::{SMALL, TINY};
use super::rounds::likely_iterations;
use super::search::Search;
use super::stage::Method;
use crate::kernel::{Budget, Score, State};
use crate::model::{Plan, Sharing};
use crate::operators::Draft;
use crate::outline::Model;
use crate::propagation::{Instance, Solution, Timing};

/// The share of what is left of the budget that each lap but the last takes.
const EARLY_LAPS: [f64; 2] = [0.06, 0.2];
/// A lap with fewer iterations for each request would show nothing, and is left out.
const LEAST_ITERATIONS: f64 = 25.0;
/// An early turn leaves out the heat from which it would not recover.
const EARLY_FROM: f64 = 0.3;
/// Where in the cooling the shortest turn of the linked form begins. A longer one begins hotter.
const POLISH_FROM: f64 = 0.85;

/// The best plan of the side with hubs, or of the one without.
#[derive(Default)]
struct Side<'a> {
    standing: Standing,
    best: Option<Solution<'a>>,
}

impl<'a> Side<'a> {
    /// Keeps a plan if it is better, and returns the gain.
    fn offer(&mut self, (score, solution): (Score, Solution<'a>)) -> f64 {
        self.standing.offer(score).inspect(|_| self.best = Some(solution)).unwrap_or(0.0)
    }
}

fn has_transfers(solution: &Solution) -> bool {
    solution.driven().iter().any(|&index| !solution.route(index).calls.is_empty())
}

impl<'a> Search<'a, '_> {
    /// Whether the stage has hubs to choose for or against, and more requests than the linked form copes with alone.
    pub fn wants_forms(&self) -> bool {
        let instance = self.start.instance;
        let has_depots = instance.requests.iter().any(|request| request.depot.is_some() && !request.is_paired());
        self.stage.method == Method::Auto
            && self.stage.transfers
            && !instance.hubs.is_empty()
            && instance.requests.len() > if has_depots { TINY } else { SMALL }
    }

    pub fn run_forms(&mut self, budget: &mut Budget) {
        let (instance, first_share, began) =
            (self.start.instance, self.settings.transfer.timetabled_share, Instant::now());
        let model = Model::new(self.job.problem, instance).filter(|_| first_share > 0.0);
        let mut outlines = model.as_ref().map(Outlines::new);
        let (given, without_hubs) = (self.draft.solution.clone(), OnceCell::new());
        let (mut hubs, mut pooled) = (Side::default(), Side::default());
        if has_transfers(&given) {
            hubs.offer(self.completed(given.clone()));
            outlines.iter_mut().for_each(|outlines| outlines.go_on_from(&given, self.settings.recreate, &mut self.rng));
        } else if outlines.is_none()
            && let Ok(nothing) = Solution::empty(instance)
        {
            // Meetings come from a first plan far more easily than from a plan without them.
            hubs.offer(self.completed(nothing));
        }
        let mut shares =
            Shares::first(self.settings.transfer.pooled_share, if outlines.is_some() { first_share } else { 0.0 });
        let per_request = likely_iterations(budget) / instance.requests.len() as f64;
        let early = EARLY_LAPS.into_iter().filter(|share| share * per_request >= LEAST_ITERATIONS);
        for share in early.map(Some).chain([None]) {
            let (mut lap, is_last) = (budget.part(share.unwrap_or(1.0), None), share.is_none());
            if instance.has_reloads {
                shares = shares.with_reloads(is_last);
            }
            let mut gains = [0.0; 2];
            if let Some(outlines) = &mut outlines {
                let mut turn = lap.part(shares.outlines(), None);
                let improved = outlines.run(self, &mut turn, is_last);
                gains[0] = improved.map_or(0.0, |solution| hubs.offer(self.completed(solution)));
                lap.spend(turn.done());
            }
            // Compiling the problem again takes about as long as a first plan.
            let has_time = budget.time_left().is_none_or(|left| left > began.elapsed() / 8);
            if shares.pooled > 0.0 && !budget.is_spent() && (has_time || pooled.best.is_some()) {
                let compile = || Instance::new(self.job.problem, Sharing::Pool, self.settings.layout());
                let mut turn = lap.part(shares.pooled / (shares.pooled + shares.linked()), None);
                let instance = without_hubs.get_or_init(compile);
                let start = pooled.best.clone().or_else(|| self.translated(&given, instance));
                let from = if is_last { 0.0 } else { EARLY_FROM };
                start.map(|start| pooled.offer(self.search_pooled(start, &mut turn, from)));
                lap.spend(turn.done());
            }
            let is_beaten = hubs.standing.score.is_none_or(|score| is_last && self.draft.best_score().beats(score));
            let start = hubs.best.clone().filter(|_| !is_beaten).unwrap_or_else(|| self.draft.best());
            let is_polish = outlines.is_some() || is_beaten;
            let from = if is_polish { POLISH_FROM * (1.0 - shares.linked()) } else { EARLY_FROM * f64::from(!is_last) };
            gains[1] = hubs.offer(self.search_linked(start, &mut lap, from));
            budget.spend(lap.done());
            if budget.is_spent() {
                break;
            }
            let uses_hubs = hubs.best.as_ref().is_some_and(has_transfers);
            shares = shares.next(&mut pooled.standing, &mut hubs.standing, gains, uses_hubs);
        }
    }

    /// A solution with what it leaves out served by insertion.
    fn completed(&mut self, solution: Solution<'a>) -> (Score, Solution<'a>) {
        self.search_linked(solution, &mut Budget::new(None, Some(0)), 1.0)
    }

    fn search_linked(&mut self, start: Solution<'a>, budget: &mut Budget, from: f64) -> (Score, Solution<'a>) {
        let (score, solution) = self.search_from(start, budget, from);
        self.keep_if_best(score, |_| Some(solution.clone()));
        (score, solution)
    }

    fn search_pooled<'p>(&mut self, start: Solution<'p>, budget: &mut Budget, from: f64) -> (Score, Solution<'p>)
    where
        'a: 'p,
    {
        let (score, solution) = self.search_from(start, budget, from);
        self.keep_if_best(score, |search| search.translated(&solution, search.start.instance));
        (score, solution)
    }

    fn keep_if_best(&mut self, score: Score, solution: impl FnOnce(&Self) -> Option<Solution<'a>>) {
        if score.beats(self.draft.best_score())
            && let Some(solution) = solution(self)
        {
            self.draft.restart(solution);
            self.milestones.record(&self.draft);
        }
    }

    /// Searches a solution's own form from some way into the cooling, first serving what it leaves out by insertion.
    fn search_from<'f>(&mut self, solution: Solution<'f>, budget: &mut Budget, from: f64) -> (Score, Solution<'f>)
    where
        'a: 'f,
    {
        let start = Solution::empty(solution.instance).unwrap_or_else(|_| solution.clone());
        let (draft, rng) = (Draft::new(solution, self.settings.objective, self.settings.recreate), self.fork_rng());
        let Search { job, stage, settings, threads, .. } = *self;
        let (observer, (stats, milestones)) = (&mut *self.observer, Default::default());
        let mut search =
            Search { job, stage, settings, threads, start, draft, observer, rng, stats, helped: 0, milestones };
        search.construct(Method::Auto, budget);
        search.show_first_plan();
        search.run_rounds(budget, from..1.0);
        let Search { draft, stats, helped, .. } = search;
        self.record(&stats);
        self.helped += helped;
        (draft.best_score(), draft.best())
    }

    /// As much of a solution as fits another form.
    fn translated<'f>(&self, solution: &Solution, instance: &'f Instance) -> Option<Solution<'f>> {
        let routes = solution.to_routes(self.job.problem, None, Timing::Earliest);
        let mut other = Solution::empty(instance).ok()?;
        other.adopt(self.job.problem, &Plan::new(Sharing::Transfer, routes, Vec::new()));
        Some(other)
    }
}
