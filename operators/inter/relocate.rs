use super::swap_runs;
use crate::operators::Move;
use crate::operators::granular::{At, Emit, Link};
use crate::propagation::{Host, Solution};

/// Moves one stop to another route, or to a new one.
///
/// ```text
/// a x     y b z
/// a b x   y z
/// ```
pub struct Relocate;

impl Link for Relocate {
    fn link(&mut self, _: &Solution, a: At, b: At, mv: &mut Move, emit: Emit) {
        let (i, j) = (a.position, b.position);
        swap_runs((a, i + 1..i + 1), (b, j..j + 1), mv, emit);
        swap_runs((a, i..i + 1), (b, j..j), mv, emit);
    }

    fn alone(&mut self, solution: &Solution, At { route, position, end }: At, mv: &mut Move, emit: Emit) {
        for kind in (0..solution.instance.kinds.len()).filter(|&kind| solution.spare(kind) > 0) {
            mv.clear().route(route).stops(route, 1..position).stops(route, position + 1..end);
            emit(mv.host(Host::New(kind)).stops(route, position..position + 1));
        }
    }
}
