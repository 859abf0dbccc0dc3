use rand::RngExt;

use super::{Settings, around};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;

/// Removes a string of consecutive stops from each of a few routes near a seed (Christiaens and Vanden Berghe's
/// adjacent string removal). A split string spares some stops in its middle.
///
/// ```text
/// a b c d e f g
/// a . . d . f g
/// ```
pub struct Strings {
    settings: Settings,
    ruined: Vec<usize>,
}

impl Strings {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ruined: Vec::new() }
    }

    /// Removes the strings around a seed, leaving the solution unsettled.
    pub(crate) fn cut_around(&mut self, draft: &mut Draft, seed: usize, rng: &mut Rng) {
        let instance = draft.solution.instance;
        let served =
            instance.tasks * (instance.requests.len() - draft.solution.absent().len()) / instance.requests.len();
        let mean_route = served as f64 / draft.solution.driven().len().max(1) as f64;
        let longest = mean_route.clamp(1.0, self.settings.longest_string as f64);
        let most_strings =
            (4.0 * self.settings.mean_removed / (1.0 + longest) - 1.0).min(2.0 * draft.solution.driven().len() as f64);
        let strings = 1 + (rng.random::<f64>() * most_strings) as usize;
        self.ruined.clear();
        for task in around(instance, seed) {
            if let Some(index) = draft.solution.route_of(task).filter(|index| !self.ruined.contains(index)) {
                self.cut(draft, index, task, longest, rng);
                self.ruined.push(index);
                if self.ruined.len() == strings {
                    break;
                }
            }
        }
    }

    fn cut(&self, draft: &mut Draft, index: usize, task: usize, longest: f64, rng: &mut Rng) {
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
        for position in (first..gap).chain(gap + spared..first + span) {
            draft.remove_at(draft.solution.route(index).stops[position].node as usize);
        }
    }
}

impl Ruin<Draft<'_>> for Strings {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let seed = draft.pick_seed(rng);
        self.cut_around(draft, seed, rng);
        draft.end_ruin(seed, rng)
    }
}
