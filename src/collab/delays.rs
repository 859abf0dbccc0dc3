//! Replaying a plan under random delays.
//!
//! Each drive and each service takes its planned time multiplied by a log-normal factor of mean 1. Half of its variance is
//! shared by a vehicle's whole day, since bad days are bad throughout. Vehicles leave on time, keep their order of stops, and
//! wait at hubs for their partners, so one delay spreads to others.

use rand::SeedableRng;
use serde::Serialize;

use crate::error::{Error, Result};
use crate::kernel::{Rng, normal};
use crate::model::spec::Window;
use crate::model::{Call, Handover, Meeting, Plan, Problem, Route, StopKind, annotated, check_ids};

/// The usual standard deviation of a drive or a service, as a share of its planned time.
pub(crate) const USUAL_SPREAD: f64 = 0.15;
/// So many stops are replayed in all, in from 100 to 1,000 days.
const STOPS: usize = 200_000;
/// A delay is passed on through at most so many meetings in turn.
const MOST_PASSES: usize = 20;
/// Less than this is a rounding error.
const TOLERANCE: f64 = 1e-6;

/// What [`replay`] found. Shares are from 0 to 1.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Replay {
    /// The days that were drawn.
    pub days: usize,
    /// The standard deviation of each drive and service, as a share of its planned time.
    pub spread: f64,
    /// The times that one vehicle passes loads to another.
    pub handovers: usize,
    /// The share of them that is missed: one vehicle comes after the other was due to leave, or after the hub's `max_dwell`.
    pub handovers_missed: f64,
    /// The share of days on which any is.
    pub days_with_missed_handover: f64,
    /// The pickups and deliveries with a window that closes.
    pub windows: usize,
    /// The share of them that is missed.
    pub windows_missed: f64,
    /// By how much a missed window is missed, on average.
    pub lateness: f64,
    /// What the longer routes add to the cost, on average.
    pub extra_cost: f64,
    /// The meetings, from the one that fails most often.
    pub meetings: Vec<MeetingRisk>,
}

/// How tight one meeting is: some calls at a hub that handovers link.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MeetingRisk {
    /// The hub's id.
    pub hub: String,
    /// When its first call starts.
    pub time: f64,
    /// The vehicles that call.
    pub vehicles: usize,
    /// The least delay of a vehicle by which a handover is missed.
    pub slack: f64,
    /// The share of days on which one is.
    pub missed: f64,
    /// The route, from 1, that is most often too late.
    pub latest_route: usize,
}

/// Replays a plan on many days, on which drives and services vary by `spread`, such as 0.15 for 15%.
///
/// # Errors
///
/// If the plan names something that the problem lacks, or `spread` is not from 0 to 1.
pub fn replay(problem: &Problem, plan: &Plan, spread: f64, seed: u64) -> Result<Replay> {
    check_ids(problem, plan)?;
    if !(0.0..=1.0).contains(&spread) {
        return Err(Error::input("the spread of delays must be from 0 to 1"));
    }
    let plan = &annotated(problem, plan);
    let (meetings, mut rng) = (plan.meetings(), Rng::seed_from_u64(seed));
    let mut day = Day::new(problem, plan, &meetings);
    let days = (STOPS / day.routes.iter().map(Vec::len).sum::<usize>().max(1)).clamp(100, 1000);
    let mut tallies: Vec<Tally> = meetings.iter().map(|meeting| Tally::new(problem, plan, meeting)).collect();
    let (mut handovers_missed, mut bad_days, mut windows_missed, mut lateness, mut extra_cost) = (0, 0, 0, 0.0, 0.0);
    for _ in 0..days {
        day.draw(spread, &mut rng);
        let missed: usize = tallies.iter_mut().map(|tally| tally.count(&day)).sum();
        (handovers_missed, bad_days) = (handovers_missed + missed, bad_days + usize::from(missed > 0));
        for late in day.routes.iter().flatten().map(Visit::lateness).filter(|&late| late > TOLERANCE) {
            (windows_missed, lateness) = (windows_missed + 1, lateness + late);
        }
        for (route, last) in
            plan.routes.iter().zip(&day.routes).filter_map(|(route, visits)| Some((route, visits.last()?)))
        {
            let planned = route.stops.last().map_or(0.0, |stop| stop.depart);
            extra_cost += problem.vehicle(&route.vehicle).duration_cost * (last.depart - planned);
        }
    }
    let handovers = meetings.iter().map(|meeting| meeting.handovers.len()).sum();
    let windows = day.routes.iter().flatten().filter(|visit| visit.close().is_finite()).count();
    let share = |count: usize, each_day: usize| count as f64 / (days * each_day).max(1) as f64;
    let mut meetings: Vec<MeetingRisk> =
        meetings.iter().zip(tallies).map(|(meeting, tally)| tally.risk(plan, meeting, days)).collect();
    meetings.sort_by(|a, b| b.missed.total_cmp(&a.missed).then(a.slack.total_cmp(&b.slack)));
    Ok(Replay {
        days,
        spread,
        handovers,
        handovers_missed: share(handovers_missed, handovers),
        days_with_missed_handover: share(bad_days, 1),
        windows,
        windows_missed: share(windows_missed, windows),
        lateness: lateness / windows_missed.max(1) as f64,
        extra_cost: extra_cost / days as f64,
        meetings,
    })
}

/// One stop: what the plan fixes, and what happens on the day in hand.
#[derive(Default)]
struct Visit<'p> {
    /// The planned drive to it, and its service.
    planned: [f64; 2],
    /// Whether the service varies.
    is_work: bool,
    /// Of a pickup or a delivery.
    windows: &'p [Window],
    /// It starts no sooner than the first, and is left no sooner than the second.
    not_before: [f64; 2],
    /// The calls that it waits for, and whether until their service is over rather than begun.
    partners: Vec<(Call, bool)>,
    drawn: [f64; 2],
    arrival: f64,
    start: f64,
    depart: f64,
}

impl Visit<'_> {
    fn close(&self) -> f64 {
        self.windows.iter().map(|window| window.to).reduce(f64::max).unwrap_or(f64::INFINITY)
    }

    fn lateness(&self) -> f64 {
        self.start - self.close()
    }
}

struct Day<'p> {
    routes: Vec<Vec<Visit<'p>>>,
}

impl<'p> Day<'p> {
    fn new(problem: &'p Problem, plan: &'p Plan, meetings: &[Meeting]) -> Self {
        let mut routes: Vec<_> = plan.routes.iter().map(|route| visits(problem, route)).collect();
        for meeting in meetings {
            let must_meet = problem.hub(meeting.hub).max_dwell == Some(0.0);
            for &Handover { giver, taker, .. } in &meeting.handovers {
                routes[taker.route][taker.stop].partners.push((giver, true));
                routes[giver.route][giver.stop].partners.extend(must_meet.then_some((taker, false)));
            }
        }
        Self { routes }
    }

    fn at(&self, call: Call) -> &Visit<'p> {
        &self.routes[call.route][call.stop]
    }

    fn draw(&mut self, spread: f64, rng: &mut Rng) {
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

    /// Times a route by what is known of its partners, and says whether a call of its own now starts later.
    fn drive(&mut self, route: usize) -> bool {
        let (mut clock, mut has_changed) = (f64::NEG_INFINITY, false);
        for stop in 0..self.routes[route].len() {
            let own = &self.routes[route][stop];
            let arrival = clock + own.drawn[0];
            let open = own.windows.iter().filter(|window| arrival <= window.to + TOLERANCE);
            let opening = open.map(|window| window.from).reduce(f64::min);
            let start = arrival.max(opening.unwrap_or(own.not_before[0]));
            let ready = |&(call, is_served): &(Call, bool)| {
                self.at(call).start + if is_served { self.at(call).drawn[1] } else { 0.0 }
            };
            clock = own.partners.iter().map(ready).fold((start + own.drawn[1]).max(own.not_before[1]), f64::max);
            has_changed |= !own.is_work && start > own.start + TOLERANCE;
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

/// What goes wrong at one meeting.
struct Tally {
    /// For each handover, each of its two calls and the time by which that vehicle must have come.
    deadlines: Vec<[(Call, f64); 2]>,
    bad_days: usize,
    /// For each route, the handovers that it has spoilt.
    blame: Vec<usize>,
}

impl Tally {
    fn new(problem: &Problem, plan: &Plan, meeting: &Meeting) -> Self {
        let dwell = problem.hub(meeting.hub).max_dwell.unwrap_or(f64::INFINITY);
        let deadlines = |&Handover { giver, taker, .. }: &Handover| {
            [(giver, plan.at(taker).depart), (taker, plan.at(giver).depart + dwell)]
        };
        Self {
            deadlines: meeting.handovers.iter().map(deadlines).collect(),
            bad_days: 0,
            blame: vec![0; plan.routes.len()],
        }
    }

    /// Returns the handovers that are missed on a day.
    fn count(&mut self, day: &Day) -> usize {
        let culprit = |calls: &[(Call, f64); 2]| {
            calls.iter().find(|&&(call, deadline)| day.at(call).arrival > deadline + TOLERANCE).map(|own| own.0.route)
        };
        let missed = self.deadlines.iter().filter_map(culprit).inspect(|&route| self.blame[route] += 1).count();
        self.bad_days += usize::from(missed > 0);
        missed
    }

    fn risk(self, plan: &Plan, meeting: &Meeting, days: usize) -> MeetingRisk {
        let slack = |&(call, deadline): &(Call, f64)| deadline - plan.at(call).arrival.unwrap_or_default();
        let calls = || self.deadlines.iter().flatten();
        let by_blame = |a: &&(Call, f64), b: &&(Call, f64)| {
            self.blame[a.0.route].cmp(&self.blame[b.0.route]).then(slack(b).total_cmp(&slack(a)))
        };
        MeetingRisk {
            hub: meeting.hub.to_owned(),
            time: plan.at(meeting.calls[0]).start,
            vehicles: meeting.calls.len(),
            slack: calls().map(slack).fold(f64::INFINITY, f64::min).max(0.0),
            missed: self.bad_days as f64 / days as f64,
            latest_route: calls().max_by(by_blame).map_or(0, |own| own.0.route + 1),
        }
    }
}
