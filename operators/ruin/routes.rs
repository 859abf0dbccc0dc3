use rand::RngExt;

use super::{Settings, around};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;

/// Removes whole routes, with everything that they feed at hubs: one that is drawn, favouring short ones, and perhaps
/// some of its neighbours.
pub struct Routes(pub Settings);

impl Ruin<Draft<'_>> for Routes {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (instance, driven) = (draft.solution.instance, draft.solution.driven());
        let mut seed = draft.pick_seed(rng);
        if !driven.is_empty() {
            let drawn = [(); 2].map(|()| driven[rng.random_range(0..driven.len())]);
            let index = drawn
                [usize::from(draft.solution.route(drawn[1]).stops.len() < draft.solution.route(drawn[0]).stops.len())];
            let stops = &draft.solution.route(index).stops;
            let node = stops[rng.random_range(0..stops.len())].node as usize;
            seed = if node < instance.tasks { node } else { seed };
            draft.clear_route(index);
        }
        for _ in 1..rng.random_range(1..=self.0.most_routes) {
            let next = around(instance, seed).find_map(|task| draft.solution.route_of(task));
            if let Some(index) = next.filter(|_| (draft.pending.len() as f64) < 2.0 * self.0.mean_removed) {
                draft.clear_route(index);
            }
        }
        draft.end_ruin(seed, rng)
    }
}
