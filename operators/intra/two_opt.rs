use crate::operators::Move;
use crate::operators::granular::{At, Emit, Link};
use crate::propagation::Solution;

/// Reverses a stretch of a route.
///
/// ```text
/// a x y b z
/// a b y x z
/// ```
pub struct TwoOpt;

impl Link for TwoOpt {
    fn link(&mut self, solution: &Solution, a: At, b: At, mv: &mut Move, emit: Emit) {
        let (route, end) = (a.route, a.end);
        if route != b.route || a.position >= b.position {
            return;
        }
        let node = |position: usize| solution.route(route).stops[position].node as usize;
        for (from, to) in [(a.position + 1, b.position + 1), (a.position, b.position)] {
            if from > 0 && to <= end && solution.instance.arcs.is_possible(node(to - 1), node(from)) {
                emit(mv.clear().route(route).stops(route, 1..from).reversed(route, from..to).stops(route, to..end));
            }
        }
    }
}
