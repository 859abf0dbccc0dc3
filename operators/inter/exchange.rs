use super::swap_runs;
use crate::operators::Move;
use crate::operators::granular::{At, Emit, Link};
use crate::propagation::Solution;

/// Two stops of different routes change places.
///
/// ```text
/// a x y   v b w
/// a b y   v x w
/// ```
pub struct Exchange;

impl Link for Exchange {
    fn link(&mut self, _: &Solution, a: At, b: At, mv: &mut Move, emit: Emit) {
        let (i, j) = (a.position, b.position);
        swap_runs((a, i + 1..i + 2), (b, j..j + 1), mv, emit);
        swap_runs((a, i..i + 1), (b, j - 1..j), mv, emit);
    }
}
