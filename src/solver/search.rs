//! The way through a recipe, stage by stage.

use rand::SeedableRng;

use std::ops::Range;

use super::anneal::ramp;
use super::extensions::Extensions;
use super::recipe;
use super::settings::Settings;
use super::stage::{Method, Stage};
use crate::kernel::alns::Alns;
use crate::kernel::local::Landscape;
use crate::kernel::{Budget, Observer, OperatorStats, Rng, Score, Snapshot, State};
use crate::model::{Objective, Problem};
use crate::operators::recreate::Pricing;
use crate::operators::{Draft, construct, transfer};
use crate::propagation::Solution;

/// With prizes, a first plan is charged this much of the usual share of a new route.
const PRIZE_ROUTE_SHARE: f64 = 0.3;

/// For compact routes, savings count a join's own arc so many times. That sets in over this range of requests for each truck,
/// and of iterations for each stop.
const COMPACT_SHAPE: f64 = 5.0;
const COMPACT_OVER: Range<f64> = 12.0..24.0;

/// What all stages and threads of a solve share.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub problem: &'a Problem,
    pub recipe: &'a [(Stage, Settings)],
    pub extensions: &'a Extensions<'a>,
    /// Whether the routes met are wanted afterwards, even where they cannot be recombined.
    pub keeps_routes: bool,
}

pub(super) struct Search<'a, 'o> {
    pub job: Job<'a>,
    /// The stage in hand, and its settings.
    pub stage: &'a Stage,
    pub settings: &'a Settings,
    pub threads: usize,
    /// The solution that the solve began with.
    pub start: Solution<'a>,
    pub draft: Draft<'a>,
    pub observer: &'o mut dyn Observer,
    pub rng: Rng,
    pub stats: Vec<OperatorStats>,
    /// The iterations that other threads have done beside those that the budget counts.
    pub helped: u64,
    pub milestones: Milestones<'a>,
}

/// Earlier bests, to fall back on should the checker reject the last: the first plan, and the latest few.
#[derive(Default)]
pub(super) struct Milestones<'a> {
    pub solutions: Vec<Solution<'a>>,
    last: Option<Score>,
}

impl<'a> Milestones<'a> {
    const MOST: usize = 4;

    /// Keeps the draft's best, if that has improved.
    pub fn record(&mut self, draft: &Draft<'a>) {
        if self.last.replace(draft.best_score()) != Some(draft.best_score()) {
            if self.solutions.len() == Self::MOST {
                self.solutions.remove(1);
            }
            self.solutions.push(draft.best());
        }
    }
}

impl<'a, 'o> Search<'a, 'o> {
    pub fn new(job: Job<'a>, start: Solution<'a>, threads: usize, observer: &'o mut dyn Observer) -> Self {
        let (stage, settings) = &job.recipe[0];
        let (draft, rng) =
            (Draft::new(start.clone(), settings.objective, settings.recreate), Rng::seed_from_u64(settings.seed));
        let (stats, milestones) = (Vec::new(), Milestones::default());
        Self { job, stage, settings, threads, start, draft, observer, rng, stats, helped: 0, milestones }
    }

    /// Runs each stage from the best plan of those before. Even with no budget it makes a first plan.
    pub fn run(&mut self, budget: &mut Budget) {
        if self.start.instance.requests.iter().all(|request| request.hopeless) {
            return;
        }
        for (index, (stage, settings)) in self.job.recipe.iter().enumerate() {
            (self.stage, self.settings) = (stage, settings);
            (self.draft.transfers, self.draft.scatters, self.draft.recreate) =
                (stage.transfers, settings.local.scatter, settings.recreate);
            if index > 0 {
                self.draft.restart(self.draft.best());
            }
            let has_forms = self.wants_forms();
            if (index == 0 && !has_forms) || stage.method.builds() {
                self.construct(stage.method, budget);
                self.show_first_plan();
            }
            if !has_forms {
                self.milestones.record(&self.draft);
            }
            let shares: f64 = self.job.recipe[index..].iter().map(|(stage, _)| stage.share).sum();
            let mut part = budget.part(stage.share / shares, stage.iterations);
            match stage.method {
                Method::Insertion | Method::Savings | Method::Sweep => {}
                Method::Alns | Method::Auto if has_forms => self.run_forms(&mut part),
                Method::Alns | Method::Auto => self.run_rounds(&mut part, 0.0..1.0),
                Method::Descent | Method::Tabu | Method::Gls | Method::GlsTabu => {
                    self.on_each_thread(&mut part, |search, thread, budget| search.search_locally(thread, budget));
                }
                Method::Transfers => {
                    let mut greedy = transfer::Greedy::new(&settings.transfer, stage.transfer_kinds());
                    let clusters = recipe::clusters(self.job.problem, self.start.instance);
                    greedy.run(&mut self.draft, &clusters, &mut part, self.observer);
                    self.record(&greedy.stats);
                }
            }
            budget.spend(part.done());
        }
    }

    /// Serves the absent requests by a first-plan method, or for any other method by the one that suits the problem.
    /// Insertion places whatever is left.
    pub fn construct(&mut self, method: Method, budget: &Budget) {
        let (settings, instance) = (self.settings, self.start.instance);
        let plain = instance.may_overload()
            && instance.requests.iter().all(|request| !request.is_paired())
            && (!instance.mixed || instance.has_many_kinds())
            && instance.floors.is_empty()
            && !instance.has_priorities
            && settings.objective == Objective::Cost;
        if method == Method::Savings || (plain && !method.builds() && self.draft.solution.driven().is_empty()) {
            let shape = if method.builds() { 1.0 } else { self.savings_shape(budget) };
            construct::merge_by_savings(&mut self.draft, shape);
        } else if method == Method::Sweep {
            construct::sweep(&mut self.draft, &mut self.rng);
        }
        let mut pricing = Pricing::PLAIN;
        if !instance.hubs.is_empty() && self.draft.transfers {
            (pricing.new_route, pricing.transfers) =
                (settings.recreate.new_route_share, settings.transfer.first_policy());
        }
        if instance.requests.iter().any(|request| request.prize.is_some()) {
            // Closing a route that does not pay is easy. Opening one takes many requests at once, so plenty are opened here.
            (pricing.new_route, pricing.prize) =
                (settings.recreate.new_route_share * PRIZE_ROUTE_SHARE, settings.recreate.first_prize_factor);
        }
        if pricing.transfers.new_hubs > 0 {
            construct::insert_all(&mut self.draft, pricing, true, &mut self.rng);
        }
        construct::insert_all(&mut self.draft, pricing, false, &mut self.rng);
    }

    /// Plain savings make long routes thin, which a search is slow to undo. Compact ones leave trucks part empty, and so
    /// cost more at first. They are worth that where routes are long and there is time to fill them.
    fn savings_shape(&self, budget: &Budget) -> f64 {
        let requests = &self.start.instance.requests;
        let per_truck = requests.len() as f64 / requests.iter().map(|request| request.size).sum::<f64>();
        1.0 + (COMPACT_SHAPE - 1.0) * ramp(per_truck, COMPACT_OVER) * ramp(self.effort_per_stop(budget), COMPACT_OVER)
    }

    pub fn show_first_plan(&mut self) {
        let (current, best) = (self.draft.score(), self.draft.best_score());
        self.observer.observe(&Snapshot { iterations: 0, current, best, operators: &[] });
    }

    pub fn alns(&self, stage: &Stage) -> Alns<'a, Draft<'a>> {
        self.alns_with(stage, self.settings)
    }

    pub fn alns_with(&self, stage: &Stage, settings: &Settings) -> Alns<'a, Draft<'a>> {
        let mut alns = recipe::alns(&self.draft.solution, stage, settings);
        self.job.extensions.operators.iter().for_each(|(_, add)| add(&mut alns));
        alns
    }

    fn search_locally(&mut self, thread: usize, budget: &mut Budget) {
        let settings = self.settings;
        // Not every method draws random numbers, so further threads begin somewhere else.
        if thread > 0 {
            self.draft.perturb(settings.tabu.diversify_size, &mut self.rng);
            self.draft.commit();
        }
        // Moves only rearrange what is served, so room for the rest is found first.
        let mut alns = self.alns(&Stage { transfers: self.stage.transfers, ..Stage::new(Method::Alns) });
        self.tighten_fleet(&mut alns, budget);
        let mut search = recipe::local_search(self.start.instance, self.stage, settings);
        self.job.extensions.moves.iter().for_each(|(_, add)| add(&mut search));
        let (draft, observer, rng, mut part) =
            (&mut self.draft, &mut *self.observer, &mut self.rng, budget.part(1.0, None));
        match self.stage.method {
            Method::Tabu => search.tabu(draft, &settings.tabu, None, &mut part, observer, rng),
            Method::GlsTabu => search.tabu(draft, &settings.tabu, Some(&settings.gls), &mut part, observer, rng),
            Method::Gls => search.guided(draft, &settings.gls, &mut part, observer, rng),
            _ => search.descend(draft, settings.local.pivot, &mut part, observer),
        }
        budget.spend(part.done());
        self.record(search.stats());
    }

    /// Adds a stage's statistics to those of the same operators in earlier stages.
    pub fn record(&mut self, stats: &[OperatorStats]) {
        OperatorStats::merge(&mut self.stats, stats);
    }
}
