//! One day on which a plan is driven.
//!
//! Each drive and each service takes its planned time multiplied by a log-normal factor of mean 1. Half of its variance is
//! shared by a vehicle's whole day, since bad days are bad throughout. Vehicles leave on time, keep their order of stops, and
//! wait at hubs for their partners and their doors, so one delay spreads to others.

use super::TOLERANCE;
use crate::kernel::{Rng, normal};
use crate::model::spec::Window;
use crate::model::{Call, Handover, Meeting, Plan, Problem, Route, StopKind};

/// A delay is passed on through at most so many meetings in turn.
const MOST_PASSES: usize = 20;

/// One stop: what the plan fixes, and what happens on the day in hand.
#[derive(Default)]
pub struct Visit<'p> {
    /// The planned drive to it, and its service.
    planned: [f64; 2],
    /// Whether the service varies.
    is_work: bool,
    /// Of a pickup or a delivery.
    windows: &'p [Window],
    /// It starts no sooner than the first, and is left no sooner than the second.
    not_before: [f64; 2],
    /// The calls that it waits for, each with how long after its start this one can leave.
    partners: Vec<(Call, f64)>,
    /// The call that has its door before it.
    follows: Option<Call>,
    drawn: [f64; 2],
    pub arrival: f64,
    start: f64,
    pub depart: f64,
}

impl Visit<'_> {
    pub fn close(&self) -> f64 {
        self.windows.iter().map(|window| window.to).reduce(f64::max).unwrap_or(f64::INFINITY)
    }

    pub fn lateness(&self) -> f64 {
        self.start - self.close()
    }
}

pub struct Day<'p> {
    pub routes: Vec<Vec<Visit<'p>>>,
}

impl<'p> Day<'p> {
    pub fn new(problem: &'p Problem, plan: &'p Plan, meetings: &[Meeting]) -> Self {
        let mut routes: Vec<_> = plan.routes.iter().map(|route| visits(problem, route)).collect();
        for meeting in meetings {
            let hub = problem.hub(meeting.hub);
            for &Handover { giver, taker, .. } in &meeting.handovers {
                let ([unloading, _], [_, loading]) =
                    (plan.at(giver).handling_times(problem), plan.at(taker).handling_times(problem));
                routes[taker.route][taker.stop].partners.push((giver, hub.service + unloading + loading));
                routes[giver.route][giver.stop].partners.extend((hub.max_dwell == Some(0.0)).then_some((taker, 0.0)));
            }
        }
        for (call, (_, before)) in plan.doors(problem) {
            routes[call.route][call.stop].follows = before;
        }
        Self { routes }
    }

    pub fn at(&self, call: Call) -> &Visit<'p> {
        &self.routes[call.route][call.stop]
    }

    pub fn draw(&mut self, spread: f64, rng: &mut Rng) {
        let variance = (spread * spread).ln_1p();
        for visits in &mut self.routes {
            let shared = normal(rng);
            let mut factor = || ((variance / 2.0).sqrt() * (shared + normal(rng)) - variance / 2.0).exp();
            for visit in visits {
                let [drive, service] = visit.planned;
                visit.drawn = [drive * factor(), if visit.is_work { service * factor() } else { service }];
                (visit.start, visit.depart) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
            }
        }
        for _ in 0..MOST_PASSES {
            if (0..self.routes.len()).filter(|&route| self.drive(route)).count() == 0 {
                break;
            }
        }
    }

    /// Times a route by what is known of its partners, and says whether a call of its own now starts or ends later.
    fn drive(&mut self, route: usize) -> bool {
        let (mut clock, mut has_changed) = (f64::NEG_INFINITY, false);
        for stop in 0..self.routes[route].len() {
            let own = &self.routes[route][stop];
            let arrival = clock + own.drawn[0];
            let open = own.windows.iter().filter(|window| arrival <= window.to + TOLERANCE);
            let opening = open.map(|window| window.from).reduce(f64::min);
            let door = own.follows.map_or(f64::NEG_INFINITY, |call| self.at(call).depart);
            let start = arrival.max(opening.unwrap_or(own.not_before[0])).max(door);
            let ready = |&(call, lag): &(Call, f64)| self.at(call).start + lag;
            clock = own.partners.iter().map(ready).fold((start + own.drawn[1]).max(own.not_before[1]), f64::max);
            has_changed |= !own.is_work && (start > own.start + TOLERANCE || clock > own.depart + TOLERANCE);
            let own = &mut self.routes[route][stop];
            (own.arrival, own.start, own.depart) = (arrival, start, clock);
        }
        has_changed
    }
}

/// The route is annotated.
fn visits<'p>(problem: &'p Problem, route: &'p Route) -> Vec<Visit<'p>> {
    let (vehicle, mut before) = (problem.vehicle(&route.vehicle), None::<(f64, &str)>);
    let mut visits = Vec::new();
    for stop in &route.stops {
        let (terms, stay) = (stop.terms(problem, vehicle), stop.depart - stop.start);
        let drive = before.map_or(0.0, |(left, _)| (stop.arrival.unwrap_or(stop.start) - left).max(0.0));
        let setup = if before.is_some_and(|(_, place)| place == terms.location) { 0.0 } else { terms.setup };
        let service = if stop.kind == StopKind::Break { stay } else { stay.min(terms.service + setup) };
        let not_before = match stop.kind {
            StopKind::Pickup => [f64::NEG_INFINITY, problem.request(stop.id()).release.unwrap_or(f64::NEG_INFINITY)],
            StopKind::Delivery | StopKind::End => [f64::NEG_INFINITY; 2],
            StopKind::Start | StopKind::Hub | StopKind::Reload | StopKind::Break => [stop.start, stop.depart],
        };
        let (is_work, planned) = (stop.request.is_some(), [drive, service]);
        let windows = if is_work { terms.windows } else { &[] };
        visits.push(Visit { planned, is_work, windows, not_before, ..Visit::default() });
        before = Some((stop.depart, terms.location));
    }
    visits
}
