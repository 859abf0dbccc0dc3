use rand::RngExt;

use super::{Settings, around};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;
use crate::propagation::Solution;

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
}

impl Strings {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ruined: Vec::new(), cuts: Vec::new() }
    }

    /// For each gap that the last ruin left, its route and the node before it.
    pub(super) fn cuts(&self) -> impl Iterator<Item = (usize, usize)> {
        self.cuts.iter().copied()
    }

    /// Removes at least `least` strings around a seed if there are so many routes, leaving the solution unsettled.
    pub(crate) fn cut_around(&mut self, draft: &mut Draft, seed: usize, least: usize, rng: &mut Rng) {
        let instance = draft.solution.instance;
        let mean_route = draft.served_tasks() as f64 / draft.solution.driven().len().max(1) as f64;
        let longest = mean_route.clamp(1.0, self.settings.longest_string as f64);
        let most_strings =
            (4.0 * self.settings.mean_removed / (1.0 + longest) - 1.0).min(2.0 * draft.solution.driven().len() as f64);
        let strings = least.max(1 + (rng.random::<f64>() * most_strings) as usize);
        self.cuts.clear();
        self.ruined.clear();
        for task in around(instance, seed) {
            if let Some(trip) = trip_of(&draft.solution, task).filter(|trip| !self.ruined.contains(trip)) {
                self.cut(draft, trip.0, task, longest, rng);
                self.ruined.push(trip);
                if self.ruined.len() == strings {
                    break;
                }
            }
        }
    }

    fn cut(&mut self, draft: &mut Draft, index: usize, task: usize, longest: f64, rng: &mut Rng) {
        let route = draft.solution.route(index);
        let visits = route.visits().len();
        let length = (1 + (rng.random::<f64>() * longest.min(visits as f64)) as usize).min(visits);
        let mut spared = 0;
        if length > 1 && length < visits && rng.random_bool(self.settings.split_chance) {
            let drawn = -(1.0 - rng.random::<f64>()).ln() * self.settings.mean_split_gap;
            spared = (drawn as usize).saturating_add(1).min(visits - length);
        }
        let (span, centre) = (length + spared, route.position_of(task).expect("a served task is on its route"));
        let first = rng.random_range((centre + 1).saturating_sub(span).max(1)..=centre.min(visits + 1 - span));
        let gap = first + if spared > 0 { rng.random_range(1..length) } else { length };
        let befores = [first, gap + spared].into_iter().take(1 + usize::from(spared > 0));
        self.cuts.extend(befores.map(|position| (index, route.stops[position - 1].node as usize)));
        for position in (first..gap).chain(gap + spared..first + span) {
            draft.remove_at(draft.solution.route(index).stops[position].node as usize);
        }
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
