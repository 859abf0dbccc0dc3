//! One route's breaks: those that its vehicle lists, and the limit on driving between rests.

use super::fault::{Faults, Place, Rule, exceeds};
use crate::error::figure;
use crate::model::spec::{Break, Vehicle};
use crate::model::{Route, Stop, StopKind};

/// `drives` is the travel time up to each entry from the one before.
pub(super) fn follow(
    vehicle: &Vehicle,
    route: &Route,
    number: usize,
    drives: &[f64],
    finish: f64,
    faults: &mut Faults,
) {
    let mut untried = route.stops.iter().filter(|stop| stop.kind == StopKind::Break);
    for (own, rank) in vehicle.breaks.iter().zip(1..) {
        let leaves = route.stops[0].depart;
        if own.excuse().is_some_and(|span| !(exceeds(span.from, leaves) && exceeds(finish, span.to))) {
            continue;
        }
        let mut search = untried.clone();
        if search.any(|stop| counts_as(stop, own)) {
            untried = search;
        } else {
            faults.add(
                Place::route(number),
                Rule::Break,
                format!("break {rank} of {:?}, {}, is not taken", vehicle.id, own.terms()),
            );
        }
    }
    let Some(rest) = vehicle.rest else { return };
    let mut at_the_wheel = 0.0;
    for (i, (stop, drive)) in route.stops.iter().zip(drives).enumerate() {
        at_the_wheel += drive;
        let is_rest = stop.kind == StopKind::Break && lasts(stop, rest.service);
        if is_rest || i + 1 == drives.len() {
            faults.at_most(Place::stop(number, i), Rule::Rest, at_the_wheel, rest.after, |driving, after| {
                format!(
                    "{:?} has driven for {driving} without a rest of {}, and may for {after}",
                    vehicle.id,
                    figure(rest.service)
                )
            });
            at_the_wheel = 0.0;
        }
    }
}

fn lasts(stop: &Stop, service: f64) -> bool {
    !exceeds(stop.start + service, stop.depart)
}

fn counts_as(stop: &Stop, own: &Break) -> bool {
    let mut windows = own.windows().iter();
    lasts(stop, own.service)
        && windows.any(|window| !exceeds(window.from, stop.start) && !exceeds(stop.start, window.to))
}
