//! The published one-way moves. `T` is the hub and `r s` the run.
//!
//! ```text
//!       giver before   after          taker before   after
//! SM1   a b r s c      a T b c        x y z          x T r s y z
//! SM2   a b r s c      a b T c        x y z          x T r s y z
//! SM3   a b r s c      a T b c        x y z          x T y r s z
//! ```

use super::Kind;
use super::handoff::{Gauge, Handoff};

/// One way for a giver to part with a run.
pub(super) struct Gift {
    giver: usize,
    run: std::ops::Range<usize>,
    call: usize,
    /// Whether the call takes the run's place.
    in_place: bool,
    /// The distance that the giver saves, less the length of the run itself.
    saving: f64,
}

/// The ways to give away a run of at most `longest` stops that begins at a position.
pub(super) fn gifts(gauge: &Gauge, giver: usize, from: usize, longest: usize, out: &mut Vec<Gift>) {
    let stop = |position| Some((giver, position));
    for run in (from + 1..=from + longest).map(|to| from..to).take_while(|run| gauge.is_run(giver, run)) {
        let (before, after) = (stop(from - 1), stop(run.end));
        let ends = gauge.stretch(giver, from - 1, from) + gauge.stretch(giver, run.end - 1, run.end);
        let mut add = |call, in_place, saving| out.push(Gift { giver, run: run.clone(), call, in_place, saving });
        match gauge.call(giver) {
            Some(call) if call < from => add(call, false, ends - gauge.way([before, after])),
            Some(_) => {}
            None => {
                add(from - 1, true, ends - gauge.way([before, None, after]));
                (0..from - 1)
                    .for_each(|call| add(call, false, ends - gauge.way([before, after]) - gauge.detour(giver, call)));
            }
        }
    }
}

/// Calls `found` with each handoff of a gift to a taker that calls after a position, if it saves more distance than `least`.
#[inline]
pub(super) fn handoffs(
    gauge: &Gauge,
    gift: &Gift,
    (taker, call): (usize, usize),
    least: f64,
    found: &mut impl FnMut(Kind, Handoff),
) {
    let (route, stop) = (gauge.solution.route(taker), |position| Some((taker, position)));
    let (first, last) = (Some((gift.giver, gift.run.start)), Some((gift.giver, gift.run.end - 1)));
    let saving = gift.saving - if gauge.call(taker).is_some() { 0.0 } else { gauge.detour(taker, call) };
    // Serving the run cannot save more than the run is long.
    if taker == gift.giver || saving + gauge.stretch(gift.giver, gift.run.start, gift.run.end - 1) <= least {
        return;
    }
    for place in call..if gift.in_place { call + 1 } else { route.end() } {
        let before = if place == call { None } else { stop(place) };
        let saving = saving + gauge.way([before, stop(place + 1)])
            - gauge.way([before, first])
            - gauge.way([last, stop(place + 1)]);
        if saving > least {
            let kind = match place == call {
                true if gift.in_place => Kind::Sm2,
                true => Kind::Sm1,
                false => Kind::Sm3,
            };
            let Gift { giver, ref run, call: giver_call, .. } = *gift;
            found(kind, Handoff { giver, taker, run: run.clone(), giver_call, taker_call: call, place });
        }
    }
}
