//! One route's shape, times and limits.

use super::breaks;
use super::fault::{Faults, Place, Rule, exceeds};
use crate::model::plan::StopRules;
use crate::model::spec::{Spec, Vehicle};
use crate::model::{Leg, Plan, Problem, Route, Sharing, Stop, StopKind};

#[derive(Default)]
pub struct Drive {
    pub arrivals: Vec<f64>,
    pub distance: f64,
    pub driving: f64,
    pub duration: f64,
    pub cost: f64,
}

/// `loads` is what is aboard on leaving each stop.
pub(super) fn follow(problem: &Problem, plan: &Plan, number: usize, loads: &[Vec<f64>], faults: &mut Faults) -> Drive {
    check_shape(problem, plan, number, faults);
    let route = &plan.routes[number];
    let vehicle = problem.vehicle(&route.vehicle);
    let mut drive = Drive::default();
    let (Some(first), Some(last)) = (route.stops.first(), route.stops.last()) else { return drive };

    // The travel time up to each entry from the one before, and what breaks have put behind them of the present leg.
    let (mut drives, mut behind) = (Vec::with_capacity(route.stops.len()), 0.0);
    let (odometer, mut mileage, mut serving) =
        (problem.spec.travel.mode(vehicle.profile.as_deref()).odometer, 0.0, 0.0);
    let (mut at, mut clock) = (vehicle.start.as_str(), first.start);
    for (i, stop) in route.stops.iter().enumerate() {
        let (place, terms) = (Place::stop(number, i), stop.terms(problem, vehicle));
        if stop.kind == StopKind::Break {
            let driven = stop.driven.unwrap_or(0.0);
            check_break(stop, clock + driven, place, faults);
            drive.arrivals.push(shown_arrival(clock + driven, stop));
            drives.push(driven);
            (behind, clock) = (behind + driven, stop.depart);
            continue;
        }
        let to = terms.location;
        let leg =
            if i == 0 { Leg::default() } else { problem.leg_of(vehicle, problem.location(at), problem.location(to)) };
        let ahead = leg.time - behind;
        faults.at_most(place, Rule::Travel, behind, leg.time, |_, _| {
            let [behind, time] = [behind, leg.time].map(|span| problem.spec.show_span(span));
            format!("the breaks before {to:?} come after driving for {behind}, but the leg takes {time}")
        });
        behind = 0.0;
        if leg == Leg::NO_ROAD {
            faults.add(place, Rule::Travel, format!("no road leads from {at:?} to {to:?}"));
        } else {
            faults.at_most(place, Rule::Travel, clock + ahead, stop.start, |arrival, start| {
                format!("service at {to:?} starts at {start}, but the vehicle arrives at {arrival}")
            });
            drive.distance += leg.distance;
            drive.driving += leg.time;
            let metered = odometer.filter(|_| i > 0).map(|rows| rows[problem.location(at)][problem.location(to)]);
            mileage += metered.unwrap_or(leg.distance);
        }
        drives.push(if leg == Leg::NO_ROAD { 0.0 } else { ahead });
        let setup = if to == at { 0.0 } else { terms.setup };
        check_stop(&problem.spec, stop, &terms, setup, place, faults);
        serving += if stop.request.is_some() { terms.service + setup } else { 0.0 };
        for skill in terms.skills.iter().filter(|skill| !vehicle.skills.contains(skill)) {
            faults.add(
                place,
                Rule::Skills,
                format!("the stop at {to:?} needs {skill:?}, which {:?} lacks", vehicle.id),
            );
        }
        drive.arrivals.push(shown_arrival(clock + ahead, stop));
        (at, clock) = (to, stop.depart);
    }

    let (place, finish) = (Place::route(number), if last.kind == StopKind::End { last.start } else { last.depart });
    if last.kind != StopKind::End {
        faults.at_most(place, Rule::Shift, finish, vehicle.shift.to, |finish, to| {
            format!("the route finishes at {finish}, but the shift ends at {to}")
        });
    }
    if behind > 0.0 {
        faults.add(place, Rule::Shape, "the route drives on after its last stop".into());
    }
    breaks::follow_listed(&problem.spec, vehicle, (number, route), loads, finish, faults);
    breaks::follow_rest(&problem.spec, vehicle, (number, route), &drives, faults);
    check_reloads(vehicle, route, number, faults);
    drive.duration = finish - first.depart;
    let tasks = route.stops.iter().filter(|stop| stop.request.is_some()).count();
    for (rule, what, value, limit) in [
        (Rule::MaxDistance, "distance", mileage, vehicle.max_distance),
        (Rule::MaxDriving, "driving time", drive.driving, vehicle.max_driving),
        (Rule::MaxDuration, "duration", drive.duration, vehicle.max_duration),
        (Rule::MaxStops, "number of pickups and deliveries", tasks as f64, vehicle.max_stops.map(f64::from)),
    ] {
        faults.at_most(place, rule, value, limit.unwrap_or(f64::INFINITY), |value, limit| {
            format!("the {what} is {value}, but {:?} allows {limit}", vehicle.id)
        });
    }
    drive.cost = vehicle.fixed_cost + vehicle.distance_cost * drive.distance + vehicle.duration_cost * drive.duration;
    drive.cost += vehicle.service_cost * serving;
    drive
}

/// An arrival that only rounding puts after the start would puzzle a reader.
fn shown_arrival(arrival: f64, stop: &Stop) -> f64 {
    if exceeds(arrival, stop.start) { arrival } else { arrival.min(stop.start) }
}

fn check_break(stop: &Stop, arrival: f64, place: Place, faults: &mut Faults) {
    faults.at_most(place, Rule::Travel, arrival, stop.start, |arrival, start| {
        format!("the break starts at {start}, but the vehicle is there at {arrival}")
    });
    faults.at_most(place, Rule::Service, stop.start, stop.depart, |start, depart| {
        format!("the break starts at {start}, but ends at {depart}")
    });
}

fn check_reloads(vehicle: &Vehicle, route: &Route, number: usize, faults: &mut Faults) {
    let reloads = || route.stops.iter().enumerate().filter(|(_, stop)| stop.kind == StopKind::Reload);
    let (allowed, most) = vehicle.reload.as_ref().map_or((&[][..], None), |reload| (&reload.at, reload.most));
    for (i, location) in reloads().filter_map(|(i, stop)| Some((i, stop.location.as_ref()?))) {
        if !allowed.contains(location) {
            faults.add(
                Place::stop(number, i),
                Rule::Reload,
                format!("{:?} may not reload at {location:?}", vehicle.id),
            );
        }
    }
    let (count, most) = (reloads().count() as f64, most.map_or(f64::INFINITY, f64::from));
    faults.at_most(Place::route(number), Rule::Reload, count, most, |count, most| {
        format!("the number of reloads is {count}, but {:?} allows {most}", vehicle.id)
    });
}

fn check_stop(spec: &Spec, stop: &Stop, terms: &StopRules, setup: f64, place: Place, faults: &mut Faults) {
    let location = terms.location;
    if let Some(stated) = stop.location.as_deref().filter(|&stated| stated != location) {
        faults.add(place, Rule::Shape, format!("the stop is at {location:?}, not at {stated:?}"));
    }
    if terms.windows.iter().all(|window| exceeds(window.from, stop.start) || exceeds(stop.start, window.to)) {
        let misses =
            terms.windows.iter().map(|window| ((window.from - stop.start).max(stop.start - window.to), window));
        let (miss, window) = misses.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a stop has a window");
        let at_depot = matches!(stop.kind, StopKind::Start | StopKind::End);
        let (rule, noun) = if at_depot { (Rule::Shift, "shift") } else { (Rule::Window, "window") };
        let start = if stop.start > window.to { spec.show_late(stop.start) } else { spec.show_moment(stop.start) };
        let window = spec.show_window(*window);
        faults.add_by(place, rule, miss, format!("at {location:?}, {start} is outside the {noun} {window}"));
    }
    faults.at_most(place, Rule::Service, stop.start + terms.service + setup, stop.depart, |done, depart| {
        let what = if setup > 0.0 { "service with its setup" } else { "service" };
        format!("the vehicle leaves {location:?} at {depart}, but {what} lasts until {done}")
    });
    if stop.kind == StopKind::Hub {
        let opened = terms.windows.iter().filter(|window| !exceeds(window.from, stop.start));
        let close = opened.map(|window| window.to).reduce(f64::max).unwrap_or(f64::INFINITY);
        faults.at_most(place, Rule::Window, stop.depart, close, |depart, close| {
            format!("the vehicle leaves hub {:?} at {depart}, but it closes at {close}", stop.id())
        });
    }
}

fn check_shape(problem: &Problem, plan: &Plan, number: usize, faults: &mut Faults) {
    let route = &plan.routes[number];
    let closed = problem.vehicle(&route.vehicle).end_location().is_some();
    let positions = |kind| (0..route.stops.len()).filter(move |&i| route.stops[i].kind == kind);
    if !positions(StopKind::Start).eq([0]) {
        faults.add(Place::route(number), Rule::Shape, "a route has one start, as its first stop".into());
    }
    if !positions(StopKind::End).eq(closed.then_some(route.stops.len().wrapping_sub(1))) {
        let text = if closed { "a route has one end, as its last stop" } else { "an open route has no end" };
        faults.add(Place::route(number), Rule::Shape, text.into());
    }
    let mut called = Vec::new();
    for i in positions(StopKind::Hub) {
        let (place, hub) = (Place::stop(number, i), route.stops[i].id());
        if plan.sharing != Sharing::Transfer {
            faults.add(place, Rule::Sharing, format!("hub {hub:?} is used at sharing {}", plan.sharing));
        }
        let (made, most) =
            (called.iter().filter(|&&other| other == hub).count(), problem.hub(hub).most_calls.unwrap_or(1));
        if made >= most as usize {
            let often = if made == 1 { String::new() } else { format!(" {made} times, its most_calls") };
            faults.add(place, Rule::HubCall, format!("the route has already called at hub {hub:?}{often}"));
        }
        called.push(hub);
    }
}
