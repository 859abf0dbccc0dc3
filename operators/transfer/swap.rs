//! Two routes swap runs or whole tails at a hub. Full trucks have no room for a one-way handoff, but can do this.
//!
//! ```text
//! a b r s c    x u v y
//! a T b u v c  x T r s y
//! ```
//!
//! It opens a meeting if the routes do not call at the hub yet. For pickups the runs lie before the calls.

use std::ops::Range;

use super::handoff::{Gauge, Handoff};
use crate::propagation::Role;

/// Calls `found` with each swap of a run that begins at `from` for a run of another route, if it saves more
/// distance than `least`. A run has at most `longest` stops or reaches the route's end.
pub(super) fn swaps(
    gauge: &Gauge,
    (own, from): (usize, usize),
    other: usize,
    longest: usize,
    least: f64,
    found: &mut impl FnMut([Handoff; 2]),
) {
    let (instance, route) = (gauge.solution.instance, |index| gauge.solution.route(index));
    let collects = matches!(instance.nodes[route(own).stops[from].node as usize].role, Role::Pickup(_));
    let runs = |index: usize, from: usize| {
        let end = route(index).end();
        let whole = (from + longest < end).then_some(from..end);
        (from + 1..=end.min(from + longest))
            .map(move |to| from..to)
            .chain(whole)
            .filter(move |run| gauge.is_run(index, run))
    };
    for mine in runs(own, from).filter(|_| own != other) {
        for theirs in (1..route(other).end()).flat_map(|from| runs(other, from)) {
            let sides = [((own, &mine), (other, &theirs)), ((other, &theirs), (own, &mine))];
            let [Some((own_call, own_saving)), Some((other_call, other_saving))] =
                sides.map(|(out, guest)| side(gauge, out, guest, collects))
            else {
                continue;
            };
            if own_saving + other_saving > least {
                let handoff = |(giver, run, giver_call): (usize, &Range<usize>, usize),
                               (taker, gap, taker_call): (usize, &Range<usize>, usize)| {
                    Handoff {
                        giver,
                        taker,
                        run: run.clone(),
                        giver_call,
                        taker_call,
                        place: if collects { gap.end - 1 } else { gap.start - 1 },
                    }
                };
                let (a, b) = ((own, &mine, own_call), (other, &theirs, other_call));
                found([handoff(a, b), handoff(b, a)]);
            }
        }
    }
}

/// Where a route best calls if a guest run replaces one of its own, and the distance that it saves.
fn side(
    gauge: &Gauge,
    (route, run): (usize, &Range<usize>),
    (other, guest): (usize, &Range<usize>),
    collects: bool,
) -> Option<(usize, f64)> {
    let (before, after) = (Some((route, run.start - 1)), Some((route, run.end)));
    let (first, last) = (Some((other, guest.start)), Some((other, guest.end - 1)));
    let ends = gauge.stretch(route, run.start - 1, run.start) + gauge.stretch(route, run.end - 1, run.end);
    let saving = ends - gauge.way([before, first]) - gauge.way([last, after]);
    if let Some(call) = gauge.call(route) {
        return ((call < run.start) != collects).then_some((call, saving));
    }
    let (next_to_run, [from, to], elsewhere) = match collects {
        false => (run.start - 1, [before, first], 0..run.start - 1),
        true => (run.end - 1, [last, after], run.end..gauge.solution.route(route).end()),
    };
    let detours = elsewhere.map(|call| (call, gauge.detour(route, call)));
    let detours = detours.chain([(next_to_run, gauge.way([from, None, to]) - gauge.way([from, to]))]);
    detours.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(call, detour)| (call, saving - detour))
}
