use std::ops::Range;

use rand::RngExt;

use super::{Settings, around};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;
use crate::propagation::{Role, Solution};

/// Removes a string of consecutive stops from each of a few routes or trips near a seed (Christiaens and Vanden Berghe's
/// adjacent string removal). A split string spares some stops in its middle.
///
/// ```text
/// a b c d e f g
/// a . . d . f g
/// ```
pub struct Strings {
    settings: Settings,
    /// Each trip that is cut, as its route and its number.
    ruined: Vec<(usize, usize)>,
    cuts: Vec<(usize, usize)>,
    /// Whether a request that changes vehicles loses only the leg of the stop that is removed.
    by_legs: bool,
}

impl Strings {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ruined: Vec::new(), cuts: Vec::new(), by_legs: false }
    }

    pub fn by_legs(settings: Settings) -> Self {
        Self { by_legs: true, ..Self::new(settings) }
    }

    /// For each gap that the last ruin left, its route and the node before it.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = (usize, usize)> {
        self.cuts.iter().copied()
    }

    /// Removes at least `least` strings around a seed if there are so many routes, leaving the solution unsettled.
    pub(crate) fn cut_around(&mut self, draft: &mut Draft, seed: usize, least: usize, rng: &mut Rng) {
        let instance = draft.solution.instance;
        let (longest, strings) = self.settings.draw_strings(draft.served_tasks(), draft.solution.driven().len(), rng);
        self.cuts.clear();
        self.ruined.clear();
        // The legs to a hub and those from it are separate problems, and are best changed one at a time.
        let is_pickup = |node: usize| matches!(instance.nodes[node].role, Role::Pickup(_));

        let by_legs = self.by_legs;
        let is_due = |node: usize| !by_legs || is_pickup(node) == is_pickup(seed);
        for task in around(instance, seed).filter(|&task| is_due(task)) {
            if let Some(trip) = trip_of(&draft.solution, task).filter(|trip| !self.ruined.contains(trip)) {
                self.cut(draft, (trip.0, task), longest, is_due, rng);
                self.ruined.push(trip);
                if self.ruined.len() == strings.max(least) {
                    break;
                }
            }
        }
    }

    fn cut(
        &mut self,
        draft: &mut Draft,
        (index, task): (usize, usize),
        longest: f64,
        is_due: impl Fn(usize) -> bool,
        rng: &mut Rng,
    ) {
        let route = draft.solution.route(index);
        let centre = route.position_of(task).expect("a served task is on its route");
        // The stops at shared places with which a route begins or ends are not near the seed in any sense.
        let instance = draft.solution.instance;
        let is_shared = |at: &usize| {
            let node = route.stops[*at].node as usize;
            instance.landmark(node) != node || !is_due(node) || (self.by_legs && node >= instance.tasks)
        };
        let (before, after) = match instance.has_shared_places() || self.by_legs {
            true => (
                (1..centre).take_while(is_shared).count(),
                (centre + 1..route.end()).rev().take_while(is_shared).count(),
            ),
            false => (0, 0),
        };
        let parts = self.settings.draw_string(route.visits().len() - before - after, centre - before, longest, rng);
        let parts = parts.map(|part| part.start + before..part.end + before);
        let befores = parts.iter().filter(|part| !part.is_empty()).map(|part| route.stops[part.start - 1].node);
        self.cuts.extend(befores.map(|node| (index, node as usize)));
        for position in parts.into_iter().flatten() {
            let node = draft.solution.route(index).stops[position].node as usize;
            match self.by_legs {
                true if is_due(node) => draft.remove_leg_at(node),
                true => {}
                false => draft.remove_at(node),
            }
        }
    }
}

impl Settings {
    /// The longest that a string may be, and how many to remove from a plan of so many stops and routes.
    #[inline]
    pub(crate) fn draw_strings(&self, stops: usize, routes: usize, rng: &mut Rng) -> (f64, usize) {
        let longest = (stops as f64 / routes.max(1) as f64).clamp(1.0, self.longest_string as f64);
        let most = (4.0 * self.mean_removed / (1.0 + longest) - 1.0).min(2.0 * routes as f64);
        (longest, 1 + (rng.random::<f64>() * most) as usize)
    }

    /// The positions of a string around `centre`, before and after the stops that it spares.
    #[inline]
    pub(crate) fn draw_string(&self, visits: usize, centre: usize, longest: f64, rng: &mut Rng) -> [Range<usize>; 2] {
        let length = (1 + (rng.random::<f64>() * longest.min(visits as f64)) as usize).min(visits);
        let mut spared = 0;
        if length > 1 && length < visits && rng.random_bool(self.split_chance) {
            let drawn = -(1.0 - rng.random::<f64>()).ln() * self.mean_split_gap;
            spared = (drawn as usize).saturating_add(1).min(visits - length);
        }
        let span = length + spared;
        let first = rng.random_range((centre + 1).saturating_sub(span).max(1)..=centre.min(visits + 1 - span));
        let gap = first + if spared > 0 { rng.random_range(1..length) } else { length };
        [first..gap, gap + spared..first + span]
    }
}

#[inline]
fn trip_of(solution: &Solution, task: usize) -> Option<(usize, usize)> {
    let index = solution.route_of(task)?;
    let (route, reloads) = (solution.route(index), solution.route(index).reloads());
    let position = if reloads.is_empty() { 0 } else { route.position_of(task)? };
    Some((index, reloads.partition_point(|&reload| reload < position)))
}

impl Ruin<Draft<'_>> for Strings {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let seed = draft.pick_seed(rng);
        self.cut_around(draft, seed, 1, rng);
        draft.end_ruin(seed, rng)
    }
}
