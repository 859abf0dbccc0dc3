use super::swap_runs;
use crate::operators::Move;
use crate::operators::granular::{At, Emit, Link};
use crate::propagation::Solution;

/// Two runs of different routes change places. One has at least two stops, and the other may have none.
///
/// ```text
/// a x y     v b c w
/// a b c y   v x w
/// ```
pub struct CrossExchange {
    pub longest_run: usize,
}

impl Link for CrossExchange {
    fn link(&mut self, _: &Solution, a: At, b: At, mv: &mut Move, emit: Emit) {
        let (i, j) = (a.position + 1, b.position);
        for taken in (1..=self.longest_run).filter(|_| a.route != b.route) {
            for given in (0..=self.longest_run).filter(|&given| given.max(taken) > 1) {
                swap_runs((a, i..i + given), (b, j..j + taken), mv, emit);
            }
        }
    }
}
