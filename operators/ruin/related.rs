use super::Settings;
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;

/// Removes a seed and requests that could take its place: near it, open at the same time and of like size (Shaw's
/// related removal).
pub struct Related {
    settings: Settings,
    ranked: Vec<(f64, usize)>,
}

impl Related {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ranked: Vec::new() }
    }
}

impl Ruin<Draft<'_>> for Related {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (instance, seed) = (draft.solution.instance, draft.pick_seed(rng));
        let size = |task: usize| instance.request_at(task).map_or(0.0, |request| instance.requests[request].size);
        let differences = |task: usize| {
            let opening = (instance.nodes[task].early - instance.nodes[seed].early).abs();
            [instance.length(seed, task), opening, (size(task) - size(seed)).abs()]
        };
        let near = instance.neighbours.of(seed).iter().map(|&task| task as usize);
        let near = near.filter(|&task| draft.solution.route_of(task).is_some());
        // Each difference counts as a share of the largest among the candidates.
        let largest =
            near.clone().map(differences).fold([f64::MIN_POSITIVE; 3], |a, b| [0, 1, 2].map(|k| a[k].max(b[k])));
        let unlikeness = |task| (0..3).map(|k| [3.0, 1.0, 1.0][k] * differences(task)[k] / largest[k]).sum();
        self.ranked.clear();
        self.ranked.extend(near.map(|task| (unlikeness(task), task)));
        self.ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        draft.solution.count_work(12 * self.ranked.len());
        draft.remove_at(seed);
        for _ in 1..self.settings.draw_count(instance, rng) {
            if let Some((_, task)) = self.settings.draw_ranked(&mut self.ranked, rng) {
                draft.remove_at(task);
            }
        }
        draft.end_ruin(seed, rng)
    }
}
