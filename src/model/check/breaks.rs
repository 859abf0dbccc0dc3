//! One route's breaks: those that its vehicle lists, and the limit on driving between rests.

use super::fault::{Faults, Place, Rule, exceeds};
use crate::model::spec::{Break, Spec, Vehicle};
use crate::model::{Route, Stop, StopKind};

/// `loads` is what is aboard on leaving each entry.
pub(super) fn follow_listed(
    spec: &Spec,
    vehicle: &Vehicle,
    (number, route): (usize, &Route),
    loads: &[Vec<f64>],
    finish: f64,
    faults: &mut Faults,
) {
    let mut untried = route.stops.iter().zip(loads).filter(|(stop, _)| stop.kind == StopKind::Break);
    let leaves = route.stops[0].depart;
    let is_taken = |at: usize| untried.clone().any(|(stop, load)| counts_as(stop, load, &vehicle.breaks[at]));
    if let Some((after, main)) = vehicle.break_after.zip(vehicle.main_breaks().next())
        && !vehicle.main_breaks().any(is_taken)
    {
        faults.at_most(Place::route(number), Rule::Break, finish - leaves, after, |duration, after| {
            let own = spec.show_break(&vehicle.breaks[main]);
            format!("{:?} works for {duration} without its break, {own}, and may for {after}", vehicle.id)
        });
    }
    for (own, rank) in vehicle.breaks.iter().zip(1..) {
        if own.excuse().is_some_and(|span| !(exceeds(span.from, leaves) && exceeds(finish, span.to))) {
            continue;
        }
        let mut search = untried.clone();
        if search.any(|(stop, load)| counts_as(stop, load, own)) {
            untried = search;
        } else {
            faults.add(
                Place::route(number),
                Rule::Break,
                format!("break {rank} of {:?}, {}, is not taken", vehicle.id, spec.show_break(own)),
            );
        }
    }
}

/// `drives` is the travel time up to each entry from the one before.
pub(super) fn follow_rest(
    spec: &Spec,
    vehicle: &Vehicle,
    (number, route): (usize, &Route),
    drives: &[f64],
    faults: &mut Faults,
) {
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
                    spec.show_span(rest.service)
                )
            });
            at_the_wheel = 0.0;
        }
    }
}

fn lasts(stop: &Stop, service: f64) -> bool {
    !exceeds(stop.start + service, stop.depart)
}

fn counts_as(stop: &Stop, load: &[f64], own: &Break) -> bool {
    let mut windows = own.windows().iter();
    lasts(stop, own.service)
        && load.iter().zip(&own.max_load).all(|(&load, &most)| !exceeds(load, most))
        && windows.any(|window| !exceeds(window.from, stop.start) && !exceeds(stop.start, window.to))
}
