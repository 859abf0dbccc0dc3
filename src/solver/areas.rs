//! Reworking a good plan one area at a time.
//!
//! A cooling leaves each part of the map in one of several arrangements, mostly by chance. So a few neighbouring routes
//! are heated and cooled again on their own, and kept if they come out better. Each part then ends with the best of many
//! tries, and a try can afford a change that takes many steps to pay.

use std::ops::Range;

use ordered_float::OrderedFloat;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::cooling;
use super::rounds::{PARTITION_STEPS, likely_iterations};
use super::search::{Milestones, Search};
use super::stage::Method;
use crate::kernel::alns::Alns;
use crate::kernel::{Budget, Snapshot, State};
use crate::operators::recreate::Pricing;
use crate::operators::{Draft, construct};
use crate::propagation::{Regime, Solution};

/// One cooling gains little from more iterations for each stop than so many times the stops of a route.
const ENOUGH_PER_STOP: f64 = 120.0;
/// An area's size varies by these factors, and it has at least so many routes.
const SIZES: Range<f64> = 0.6..1.4;
const LEAST_ROUTES: usize = 5;
/// Its cooling has so many iterations for each stop, and begins in this part of the schedule.
const ITERATIONS_PER_STOP: u64 = 60;
const STARTS: Range<f64> = 0.25..0.55;
/// The chance that set partitioning follows.
const PARTITION_CHANCE: f64 = 0.5;
/// Where there is a choice of vehicles, the chance that an area must do without one of its kinds, and the least
/// share that areas get.
const BAN_CHANCE: f64 = 0.25;
const SHARE_FOR_BANS: f64 = 0.2;
/// At first a result that is dearer by so many mean arcs is kept too.
const MARGIN: f64 = 0.7;
/// A route is as far from a seed as its nearest stop, and this much of the mean of them all.
const MEAN_WEIGHT: f64 = 0.5;

impl<'a> Search<'a, '_> {
    /// The share of a round's budget that is better spent on areas than on one longer cooling.
    pub fn area_share(&self, budget: &Budget) -> f64 {
        let (instance, solution) = (self.start.instance, &self.draft.solution);
        // While calls are pinned, one longer cooling does better.
        let suits = self.stage.method == Method::Auto && self.start.regime() == Regime::Free && self.has_parts();
        let stops = self.draft.served_tasks() as f64;
        let enough = ENOUGH_PER_STOP * stops * stops / solution.driven().len().max(1) as f64;
        let share =
            (1.0 - (enough / likely_iterations(budget)).sqrt()).max(if instance.mixed { SHARE_FOR_BANS } else { 0.0 });
        if suits && !self.can_divide() { share.min(self.settings.search.area_share) } else { 0.0 }
    }

    /// Goes on from the present plan, which must not be overloaded, until the budget is spent.
    pub fn rework_areas(&mut self, budget: &mut Budget) {
        let (mut alns, scale) = (self.alns(self.stage), cooling::local_scale(&self.draft.solution));
        while !budget.is_spent() {
            let iterations = self.rework_area(&mut alns, budget, scale).max(1);
            budget.spend(iterations);
            let (current, best) = (self.draft.score(), self.draft.best_score());
            self.observer.observe(&Snapshot { iterations, current, best, operators: alns.stats() });
        }
        self.record(alns.stats());
    }

    /// Returns the iterations taken.
    fn rework_area(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &Budget, scale: f64) -> u64 {
        let (seed, solution) = (self.draft.any_seed(&mut self.rng), &self.draft.solution);
        let size = self.settings.search.area_size as f64 * self.rng.random_range(SIZES);
        let (routes, absent) = area_around(solution, seed, size);
        let spare: Vec<usize> = (0..solution.instance.kinds.len()).map(|kind| solution.spare(kind)).collect();
        let mut draft = self.draft.region(&routes, &absent, &spare, 1);
        if draft.seeds.is_empty() {
            return 0;
        }
        let (before, elsewhere) = (draft.best_score(), solution.cost() - draft.solution.cost());
        draft.pool = self.draft.pool.take().map(|pool| pool.beside(elsewhere));
        let mut part = budget.part(1.0, Some(ITERATIONS_PER_STOP * draft.seeds.len() as u64));

        let (start, rng, milestones) = (draft.solution.clone(), self.fork_rng(), Milestones::default());
        let observer = &mut |_: &Snapshot| {};
        let mut area = Search { threads: 1, start, draft, observer, rng, stats: Vec::new(), milestones, ..*self };
        let last = area.try_again(alns, &mut part, scale);
        if area.rng.random_bool(PARTITION_CHANCE) {
            area.recombine(PARTITION_STEPS * part.done(), budget);
        }
        self.draft.pool = area.draft.pool.take().map(|pool| pool.beside(0.0));
        self.record(&area.stats);

        let limit = before.cost + MARGIN * scale * (1.0 - budget.progress());
        let near = last.filter(|(rank, last)| *rank == before.rank && last.cost() < limit).map(|(_, last)| last);
        if let Some(next) = area.draft.best_score().beats(before).then(|| area.draft.best()).or(near) {
            self.draft.solution.replace_region(&routes, &next);
            self.draft.offer_best();
        }
        part.done()
    }

    /// Cools an area, and returns the rank and the routes with which it ends, unless they are overloaded.
    fn try_again(
        &mut self,
        alns: &mut Alns<'a, Draft<'a>>,
        budget: &mut Budget,
        scale: f64,
    ) -> Option<(u64, Solution<'a>)> {
        if self.start.instance.mixed && self.rng.random_bool(BAN_CHANCE) {
            self.ban_a_kind();
        }
        let start = self.rng.random_range(STARTS);
        self.cool(alns, budget, 1.0, start..1.0, scale);
        self.draft.solution.take_fleet(&self.start);
        (!self.draft.solution.is_overloaded()).then(|| {
            self.draft.solution.forbid_overloads();
            (self.draft.true_score().rank, self.draft.solution.clone())
        })
    }

    /// Plans again, without that kind, all that one kind of vehicle does. Two trucks do not become three vans by single steps.
    fn ban_a_kind(&mut self) {
        let solution = &self.draft.solution;
        let Some(kind) = solution.driven().choose(&mut self.rng).map(|&index| solution.route(index).kind) else {
            return;
        };
        let routes: Vec<usize> =
            solution.driven().iter().copied().filter(|&index| solution.route(index).kind == kind).collect();
        routes.into_iter().for_each(|index| self.draft.clear_route(index));
        if self.start.instance.kinds[kind].required || !self.draft.solution.settle() {
            return self.draft.rollback();
        }
        self.draft.commit();
        self.draft.solution.ban(kind);
        construct::insert_all(&mut self.draft, Pricing::PLAIN, false, &mut self.rng);
        if self.draft.true_score().rank > self.draft.best_score().rank {
            self.draft.restart(self.start.clone());
        }
    }
}

/// The routes nearest to a task that have about so many requests between them, and the absent requests among them.
fn area_around(solution: &Solution, seed: usize, requests: f64) -> (Vec<usize>, Vec<usize>) {
    let instance = solution.instance;
    let remoteness = |&index: &usize| {
        let tasks =
            solution.route(index).visits().iter().map(|stop| stop.node as usize).filter(|&node| node < instance.tasks);
        let lengths = tasks.map(|task| instance.length(seed, instance.landmark(task)));
        let add = |(count, sum, least): (f64, f64, f64), length: f64| (count + 1.0, sum + length, length.min(least));
        let (count, sum, least) = lengths.fold((0.0, 0.0, f64::INFINITY), add);
        OrderedFloat(if count > 0.0 { least + MEAN_WEIGHT * sum / count } else { 0.0 })
    };
    let mut routes = solution.driven().to_vec();
    routes.sort_by_cached_key(remoteness);
    let mut left = requests * instance.tasks as f64 / instance.requests.len() as f64;
    let has_room = |&&index: &&usize| {
        let had_room = left > 0.0;
        left -= solution.route(index).visits().len() as f64;
        had_room
    };
    routes.truncate(routes.iter().take_while(has_room).count().max(LEAST_ROUTES));
    let routes = solution.linked_to(&routes).concat();
    let is_near = |&request: &usize| {
        let node = instance.requests[request].node;
        let mut near = instance.neighbours.of(node).iter().map(|&task| task as usize).chain([node]);
        let nearest_route = near.clone().find_map(|task| solution.route_of(task));
        nearest_route.is_some_and(|index| routes.contains(&index)) || near.any(|task| task == seed)
    };
    let absent = solution.absent().iter().copied().filter(is_near).collect();
    (routes, absent)
}
