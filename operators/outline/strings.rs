use rand::RngExt;

use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::draft::creeping_seed;
use crate::operators::ruin::{Settings, around};
use crate::outline::Outline;

/// The most absent requests that one iteration tries to serve.
const MOST_RETRIES: usize = 6;
/// The chance that the seed is one of a stock that is short.
const TROUBLE_CHANCE: f64 = 0.1;
/// The chance that a route to a meeting ends when it has lost all its stops.
const CLOSING_CHANCE: f64 = 0.25;

/// Removes a string of consecutive stops from each of a few routes near a seed. The routes keep their meetings.
pub struct Strings {
    settings: Settings,
    /// For each gap, its route and the node before it. The first is that of the seed, if the seed is served.
    pub(super) cuts: Vec<(usize, usize)>,
}

pub(super) fn pick_seed(outline: &Outline, rng: &mut Rng) -> usize {
    match outline.absent() {
        absent @ [_, ..] if outline.true_score().rank > 0 && rng.random() => absent[rng.random_range(0..absent.len())],
        _ if !outline.troubled.is_empty() && rng.random_bool(TROUBLE_CHANCE) => {
            outline.troubled[rng.random_range(0..outline.troubled.len())]
        }
        _ => outline.seeds[creeping_seed(outline.turns, outline.seeds.len(), rng)],
    }
}

impl Strings {
    pub fn new(settings: Settings) -> Self {
        Self { settings, cuts: Vec::new() }
    }

    /// Removes at least `least` strings if there are so many routes, and settles the outline.
    pub(super) fn cut_around(&mut self, outline: &mut Outline, seed: usize, least: usize, rng: &mut Rng) -> bool {
        let (served, routes) = (outline.seeds.len() - outline.absent().len(), outline.route_count());
        let (longest, strings) = self.settings.draw_strings(served, routes, rng);
        self.cuts.clear();
        for task in around(outline.model.instance, seed) {
            let Some(index) = outline.route_of(task).filter(|&index| self.cuts.iter().all(|cut| cut.0 != index)) else {
                continue;
            };
            let route = outline.route(index);
            let centre = 1 + route.visits().position(|node| node == task).expect("a served task is on its route");
            let parts = self.settings.draw_string(route.stops.len() - 2, centre, longest, rng);
            self.cuts.push((index, route.stops[parts[0].start - 1].node as usize));
            parts.into_iter().flatten().for_each(|position| outline.remove_at(index, position));
            if self.cuts.len() >= strings.max(least) {
                break;
            }
        }
        if !outline.absent().is_empty() {
            retry_absent(outline, seed, rng);
        }
        outline.settle()
    }
}

/// Those near the seed, and one from anywhere.
fn retry_absent(outline: &mut Outline, seed: usize, rng: &mut Rng) {
    let (removed, anywhere) = (outline.pending.len(), outline.absent()[rng.random_range(0..outline.absent().len())]);
    for task in [anywhere].into_iter().chain(around(outline.model.instance, seed)) {
        if outline.is_absent(task) && !outline.pending.contains(&task) && outline.pending.len() < removed + MOST_RETRIES
        {
            outline.pending.push(task);
        }
    }
}

/// Ends the routes that have lost all their stops. One that goes to a meeting often stays, since others count on it.
pub(super) fn close_emptied(outline: &mut Outline, rng: &mut Rng) {
    for at in 0..outline.edited().len() {
        let (index, route) = (outline.edited()[at], outline.route(outline.edited()[at]));
        if route.is_empty() && (route.shape.meeting.is_none() || rng.random_bool(CLOSING_CHANCE)) {
            outline.dissolve(index);
        }
    }
}

impl Ruin<Outline<'_>> for Strings {
    fn ruin(&mut self, outline: &mut Outline, rng: &mut Rng) -> bool {
        let is_settled = self.cut_around(outline, pick_seed(outline, rng), 1, rng);
        if is_settled {
            close_emptied(outline, rng);
        }
        is_settled
    }
}
