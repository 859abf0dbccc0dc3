use rand::RngExt;

use super::Settings;
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;

/// Removes requests drawn at random from a seed's neighbourhood, which on a small problem is all of it. Requests far
/// apart would make unrelated changes that are accepted or rejected together.
pub struct Random(pub Settings);

impl Ruin<Draft<'_>> for Random {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (instance, seed) = (draft.solution.instance, draft.pick_seed(rng));
        let near = instance.neighbours.of(seed);
        for _ in 0..self.0.draw_count(instance, rng) {
            draft.remove_at(near.get(rng.random_range(0..=near.len())).map_or(seed, |&task| task as usize));
        }
        draft.end_ruin(seed, rng)
    }
}
