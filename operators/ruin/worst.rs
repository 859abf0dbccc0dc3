use super::{Settings, around};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;

/// Removes, from a seed's neighbourhood, the stops that cause the longest detours.
pub struct Worst {
    settings: Settings,
    ranked: Vec<(f64, usize)>,
}

impl Worst {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ranked: Vec::new() }
    }
}

impl Ruin<Draft<'_>> for Worst {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (instance, seed) = (draft.solution.instance, draft.pick_seed(rng));
        let count = self.settings.draw_count(instance, rng);
        let detours = around(instance, seed).filter_map(|task| Some((draft.solution.detour_cost(task)?, task)));
        self.ranked.clear();
        self.ranked.extend(detours.take(4 * count));
        self.ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        draft.solution.count_work(12 * self.ranked.len());
        for _ in 0..count {
            if let Some((_, task)) = self.settings.draw_ranked(&mut self.ranked, rng) {
                draft.remove_at(task);
            }
        }
        draft.end_ruin(seed, rng)
    }
}
