//! Replaying a plan under random delays, and counting what is missed.

mod day;

use rand::SeedableRng;
use serde::Serialize;

use self::day::{Day, Visit};
use crate::error::{Error, Result};
use crate::kernel::Rng;
use crate::model::{Call, Handover, Meeting, Plan, Problem, annotated, check_ids};

/// The usual standard deviation of a drive or a service, as a share of its planned time.
pub(crate) const USUAL_SPREAD: f64 = 0.15;
/// So many stops are replayed in all, in from 100 to 1,000 days.
const STOPS: usize = 200_000;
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
