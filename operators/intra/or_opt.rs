use crate::operators::Move;
use crate::operators::granular::{At, Emit, Link};
use crate::propagation::Solution;

/// Moves a run of up to three stops elsewhere in its route.
///
/// ```text
/// a x y b c z
/// a b c x y z
/// ```
pub struct OrOpt;

const LONGEST_RUN: usize = 3;

impl Link for OrOpt {
    fn link(&mut self, _: &Solution, a: At, b: At, mv: &mut Move, emit: Emit) {
        let (route, end) = (a.route, a.end);
        // The run goes into the gap before position `gap`.
        let mut shift = |from: usize, to: usize, gap: usize| {
            if from > 0 && to <= end && !(from..=to).contains(&gap) {
                let [first, middle, last] = if gap < from { [gap, from, to] } else { [from, to, gap] };
                emit(
                    mv.clear()
                        .route(route)
                        .stops(route, 1..first)
                        .stops(route, middle..last)
                        .stops(route, first..middle)
                        .stops(route, last..end),
                );
            }
        };
        for length in (1..=LONGEST_RUN).filter(|_| route == b.route) {
            shift(b.position, b.position + length, a.position + 1);
            shift((a.position + 1).saturating_sub(length), a.position + 1, b.position);
        }
    }
}
