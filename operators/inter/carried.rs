//! A swap of tails in which the stops at shared places go along with their landmarks.

use crate::operators::Move;
use crate::operators::granular::At;
use crate::propagation::Solution;

/// Writes the move in which two routes swap what follows a position in each.
///
/// ```text
/// A B C a b | c     X Y x | y
/// A B Y a b | y     X C x | c
/// ```
pub(crate) fn swap_tails_with_loads(solution: &Solution, a: At, b: At, mv: &mut Move) {
    mv.clear();
    for (head, tail) in [(a, b), (b, a)] {
        mv.route(head.route);
        write_part(solution, (head, tail), false, mv);
        write_part(solution, (tail, head), true, mv);
    }
}

/// Writes one side of a cut without the shared stops whose landmarks lie beyond it, and with those that the other route
/// needs on this side. They go where the shared stops nearest to the cut are, or else by the depot.
fn write_part(solution: &Solution, (own, other): (At, At), is_tail: bool, mv: &mut Move) {
    let side = |cut: At| if is_tail { cut.position + 1..cut.end } else { 1..cut.position + 1 };
    let node = |cut: At, at: usize| solution.route(cut.route).stops[at].node as usize;
    let is_shared = |cut: At, at: usize| solution.instance.landmark(node(cut, at)) != node(cut, at);
    let crosses = |cut: At, at: usize| {
        let landmark = || solution.locate(solution.instance.landmark(node(cut, at)));
        is_shared(cut, at) && landmark().is_some_and(|(_, there)| !side(cut).contains(&there))
    };
    let mut shared = side(own).filter(|&at| is_shared(own, at));
    let join = if is_tail { shared.next().unwrap_or(own.end) } else { shared.next_back().map_or(1, |last| last + 1) };
    let keep = |mv: &mut Move, mut from: usize, to: usize| {
        for at in (from..to).filter(|&at| crosses(own, at)) {
            mv.stops(own.route, std::mem::replace(&mut from, at + 1)..at);
        }
        mv.stops(own.route, from..to);
    };
    keep(mv, side(own).start, join);
    side(other).filter(|&at| crosses(other, at)).for_each(|at| _ = mv.stops(other.route, at..at + 1));
    keep(mv, join, side(own).end);
}
