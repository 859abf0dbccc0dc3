//! Each request's way from its source to its sink, from vehicle to vehicle.

use super::Verdict;
use super::cargo::Ride;
use super::fault::{Faults, Place, Rule};
use crate::model::spec::{Request, Vehicle};
use crate::model::{Plan, Problem, Stop, StopKind};

/// Follows every request, adding prizes and handling to the cost. Returns how many requests count for each carrier.
pub(super) fn follow_all(
    problem: &Problem,
    plan: &Plan,
    rides: &[Vec<Ride>],
    verdict: &mut Verdict,
    faults: &mut Faults,
) -> Vec<usize> {
    let mut listed = vec![false; problem.request_count()];
    for entry in &plan.unassigned {
        listed[problem.ids.requests.of(&entry.request)] = true;
    }
    let mut credited = vec![0; problem.carrier_count()];
    let mut tracker = Tracker { problem, plan, verdict, faults };
    for ((request, rides), listed) in problem.spec.requests.iter().zip(rides).zip(listed) {
        if listed != rides.is_empty() {
            let text = if listed { "both carried and listed" } else { "neither carried nor listed" };
            tracker.faults.add(Place::PLAN, Rule::Coverage, format!("{:?} is {text} as unassigned", request.id));
        }
        if rides.is_empty() {
            tracker.verdict.cost += request.prize.unwrap_or(0.0);
            tracker.verdict.unserved += usize::from(request.prize.is_none());
        } else if let Some(carrier) = tracker.follow(request, rides).and_then(|vehicle| vehicle.carrier.as_ref()) {
            credited[problem.ids.carriers.of(carrier)] += 1;
        }
    }
    credited
}

struct Tracker<'a, 'b, 's> {
    problem: &'a Problem,
    plan: &'a Plan,
    verdict: &'b mut Verdict,
    faults: &'b mut Faults<'s>,
}

impl<'a> Tracker<'a, '_, '_> {
    /// Returns the vehicle that the request counts for, if its journey is whole.
    fn follow(&mut self, request: &Request, rides: &[Ride]) -> Option<&'a Vehicle> {
        let (source, noun) = match request.pickup {
            Some(_) => (&[StopKind::Pickup][..], "its pickup"),
            None => (&[StopKind::Start, StopKind::Reload][..], "a start or a reload"),
        };
        let (firsts, mut rest): (Vec<Ride>, Vec<Ride>) =
            rides.iter().partition(|ride| source.contains(&self.on(ride).kind));
        let [first] = firsts[..] else {
            return self.broken(&rides[0], format!("{:?} must come aboard exactly once at {noun}", request.id));
        };
        let mut last = first;
        while let Some(drop) = self.off(&last).filter(|stop| stop.kind == StopKind::Hub) {
            let (takers, others): (Vec<Ride>, _) = rest.iter().partition(|ride| self.on(ride).hub == drop.hub);
            if takers.len() != 1 || (takers[0].route == last.route && Some(takers[0].on) <= last.off) {
                let text = format!("one other vehicle must collect {:?} at hub {:?}", request.id, drop.id());
                return self.broken(&last, text);
            }
            self.hand_over(request, drop, &takers[0]);
            (last, rest) = (takers[0], others);
        }
        if self.off(&last).is_some_and(|stop| stop.kind == StopKind::Delivery) != request.delivery.is_some() {
            return self.broken(&last, format!("{:?} is never delivered", request.id));
        }
        if let Some(stray) = rest.first() {
            return self.broken(stray, format!("{:?} also rides here, apart from its journey", request.id));
        }
        self.check_depot(request, &first, &last);
        self.check_ride(request, &first, &last);
        self.check_via(request, rides);
        let (place, release) = (Place::stop(first.route, first.on), request.release.unwrap_or(f64::NEG_INFINITY));
        self.faults.at_most(place, Rule::Release, release, self.on(&first).depart, |release, depart| {
            format!("{:?} leaves at {depart}, but its release is {release}", request.id)
        });
        Some(self.vehicle(if request.delivery.is_some() { &last } else { &first }))
    }

    fn hand_over(&mut self, request: &Request, drop: &Stop, taker: &Ride) {
        let (hub, collect, place) = (self.problem.hub(drop.id()), self.on(taker), Place::stop(taker.route, taker.on));
        let ([unloading, _], [_, loading]) = (drop.handling_times(self.problem), collect.handling_times(self.problem));
        let loaded = drop.start + hub.service + unloading + loading;
        self.faults.at_most(place, Rule::Synchronisation, loaded, collect.depart, |ready, depart| {
            let state = if loading > 0.0 { "loaded" } else { "ready" };
            format!("the taker leaves hub {:?} at {depart}, but {:?} is only {state} at {ready}", hub.id, request.id)
        });
        let limit = hub.max_dwell.unwrap_or(f64::INFINITY);
        self.faults.at_most(place, Rule::MaxDwell, collect.start - drop.depart, limit, |dwell, limit| {
            format!("{:?} waits {dwell} at hub {:?}, which allows {limit}", request.id, hub.id)
        });
        self.verdict.transfers += 1;
        self.verdict.cost += hub.cost_of(&request.load);
    }

    fn check_via(&mut self, request: &Request, rides: &[Ride]) {
        let Some(via) = &request.via else { return };
        let passes = |ride: &Ride| {
            let stops = &self.plan.routes[ride.route].stops;
            stops[ride.on..ride.off.unwrap_or(stops.len())].iter().any(|stop| stop.hub.as_ref() == Some(via))
        };
        if !rides.iter().any(passes) {
            let text = format!("{:?} is never aboard at a call at hub {via:?}, its via", request.id);
            self.faults.add(Place::route(rides[0].route), Rule::Via, text);
        }
    }

    fn check_ride(&mut self, request: &Request, first: &Ride, last: &Ride) {
        let (Some(limit), Some(pickup), Some(off)) = (request.max_ride, &request.pickup, last.off) else { return };
        let ride = self.plan.routes[last.route].stops[off].start - self.on(first).start - pickup.service;
        self.faults.at_most(Place::stop(last.route, off), Rule::MaxRide, ride, limit, |ride, limit| {
            format!("{:?} rides for {ride}, but allows {limit}", request.id)
        });
    }

    fn check_depot(&mut self, request: &Request, first: &Ride, last: &Ride) {
        if request.home().is_none() {
            return;
        }
        let mut need = |ride: &Ride, location: Option<&str>, verb: &str| {
            if !request.may_use(location) {
                let actual = location.map_or("the last stop of an open route".into(), |id| format!("{id:?}"));
                let text =
                    format!("{:?} is {verb} at {actual}, but its depot is {}", request.id, request.show_depots());
                self.faults.add(Place::route(ride.route), Rule::Depot, text);
            }
        };
        let vehicle = |ride: &Ride| self.problem.vehicle(&self.plan.routes[ride.route].vehicle);
        let stops = |ride: &Ride| &self.plan.routes[ride.route].stops;
        if request.pickup.is_none() {
            need(first, Some(stops(first)[first.on].terms(self.problem, vehicle(first)).location), "loaded");
        }
        // Returned goods leave at the first reload at their depot.
        let after = &stops(last)[last.off.unwrap_or(stops(last).len())..];
        let mut reloads =
            after.iter().filter(|stop| stop.kind == StopKind::Reload).map(|stop| stop.location.as_deref());
        let end = vehicle(last).end_location();
        if request.delivery.is_none() {
            need(last, reloads.next().unwrap_or(end), "unloaded");
        } else if !request.return_load.is_empty() && !reloads.any(|location| request.may_use(location)) {
            need(last, end, "unloaded");
        }
    }

    fn broken(&mut self, ride: &Ride, message: String) -> Option<&'a Vehicle> {
        self.faults.add(Place::stop(ride.route, ride.off.unwrap_or(ride.on)), Rule::Journey, message);
        None
    }

    fn vehicle(&self, ride: &Ride) -> &'a Vehicle {
        self.problem.vehicle(&self.plan.routes[ride.route].vehicle)
    }

    fn on(&self, ride: &Ride) -> &'a Stop {
        &self.plan.routes[ride.route].stops[ride.on]
    }

    fn off(&self, ride: &Ride) -> Option<&'a Stop> {
        ride.off.map(|off| &self.plan.routes[ride.route].stops[off])
    }
}
