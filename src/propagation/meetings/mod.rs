//! Meetings: the hubs and times to which calls are pinned.
//!
//! | file | question |
//! |---|---|
//! | `pinning` | To which time is a new call pinned, and do all pins and doors agree? |
//! | `regimes` | How does a solution go from free times to pinned ones, and back? |

mod pinning;
mod regimes;

use std::cell::OnceCell;

use super::{Host, Instance, Pin, Route, Solution, Visit};

/// How much of a solution's handovers is decided, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Regime {
    /// Every call is free, and the scheduler finds the best times for all.
    Free,
    /// Every call is pinned.
    Pinned,
    /// Also, loads between a depot and a meeting may be left to its [stock](super::stocks). It is then no plan yet.
    Stocked,
}

/// When a truck comes to a meeting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    OnTime,
    /// As much sooner as its loads may lie. It can only give.
    Early,
    /// As much later. It can only take.
    Late,
}

/// A route that only attends a meeting, and what it costs.
type Blank = Box<(Route, f64)>;

/// A hub and a time. A load can also pass between two meetings at a hub, if it may lie for so long.
#[derive(Clone, Debug, Default)]
pub struct Meeting {
    pub hub: usize,
    /// By then the drops are there, once the hub's service is over.
    pub time: f64,
    /// The calls that are pinned to it.
    pub attendance: usize,
    /// Whether it is on offer while nobody attends it.
    pub is_announced: bool,
    /// The last iteration in which a route had it, and an undo could bring that back.
    used: u64,
    /// For each kind, a route that only calls there and what it costs, if it can be driven.
    blanks: Vec<OnceCell<Option<Blank>>>,
    /// The least of those costs.
    least_cost: OnceCell<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Meetings {
    list: Vec<Meeting>,
    iteration: u64,
    /// Those that have been shifted since the last commit, with their old times.
    shifted: Vec<(usize, f64)>,
}

impl Meetings {
    /// Counts a route's calls, or with a sign of -1 takes them off.
    #[inline]
    pub fn count(&mut self, route: &Route, sign: isize) {
        for pin in route.calls.iter().filter_map(|call| call.pin) {
            let meeting = &mut self.list[pin.meeting];
            (meeting.attendance, meeting.used) = (meeting.attendance.wrapping_add_signed(sign), self.iteration);
        }
    }

    #[inline]
    pub fn end_iteration(&mut self, is_kept: bool) {
        self.iteration += 1;
        while let Some((meeting, time)) = self.shifted.pop() {
            if !is_kept {
                self.list[meeting].set_time(time);
            }
        }
    }

    /// The same meetings with nobody at them.
    pub fn deserted(&self) -> Self {
        let mut copy = self.clone();
        copy.list.iter_mut().for_each(|meeting| (meeting.attendance, meeting.used) = (0, self.iteration));
        copy
    }
}

impl Meeting {
    /// Whether routes may join it.
    #[inline]
    pub fn is_open(&self) -> bool {
        self.attendance > 0 || self.is_announced
    }

    fn set_time(&mut self, time: f64) {
        self.time = time;
        self.least_cost.take();
        self.blanks.iter_mut().for_each(|blank| drop(blank.take()));
    }

    fn blank(&self, instance: &Instance, kind: usize, pin: Pin) -> Option<Blank> {
        let mut route = Route::default();
        route.lay_out(instance, kind, [Visit { node: instance.hubs[self.hub].node, pin: Some(pin) }].into_iter());
        (route.refresh(instance) && route.schedule(instance) && route.obeys_rules(instance)).then(|| {
            route.reprice(instance);
            let cost = std::mem::take(&mut route.cost);
            Box::new((route, cost))
        })
    }
}

impl Solution<'_> {
    pub fn regime(&self) -> Regime {
        self.regime
    }

    /// By their numbers. Some may have nobody at them.
    #[inline]
    pub fn meetings(&self) -> &[Meeting] {
        &self.meetings.list
    }

    /// The meeting at a hub and a time, which is added if there is none.
    pub fn meeting_at(&mut self, hub: usize, time: f64) -> usize {
        let Meetings { list, iteration, .. } = &mut self.meetings;
        let is_spare =
            |meeting: &Meeting| meeting.attendance == 0 && !meeting.is_announced && meeting.used < *iteration;
        let known = list.iter().position(|meeting| (meeting.hub, meeting.time) == (hub, time));
        let number = known.or_else(|| list.iter().position(is_spare)).unwrap_or(list.len());
        if number == list.len() {
            let blanks = vec![OnceCell::new(); self.instance.kinds.len()];
            list.push(Meeting { hub, time, blanks, ..Meeting::default() });
            self.stocks.grow(self.instance);
        } else if known.is_none() {
            list[number].hub = hub;
            list[number].set_time(time);
        }
        list[number].used = *iteration;
        number
    }

    /// Puts a meeting on offer, at the nearest time that its hub allows.
    pub fn announce(&mut self, hub: usize, time: f64) {
        let meeting = self.meeting_at(hub, self.meeting_time(hub, time));
        self.meetings.list[meeting].is_announced = true;
    }

    /// Gives a meeting the nearest time that its hub allows, until a rollback. Its calls must then be pinned anew.
    pub fn shift_meeting(&mut self, meeting: usize, time: f64) {
        let time = self.meeting_time(self.meetings()[meeting].hub, time);
        self.meetings.shifted.push((meeting, self.meetings.list[meeting].time));
        self.meetings.list[meeting].set_time(time);
    }

    /// Whether a meeting has been shifted since the last commit.
    pub fn has_shifted(&self) -> bool {
        !self.meetings.shifted.is_empty()
    }

    pub fn meeting_time(&self, hub: usize, time: f64) -> f64 {
        let node = &self.instance.nodes[self.instance.hubs[hub].node];
        node.skip_gap_back(self.instance.distances.grain.duration(time).min(node.late).max(node.early))
    }

    pub fn pin(&self, meeting: usize, arrival: Arrival) -> Pin {
        let Meeting { hub, time, .. } = self.meetings()[meeting];
        let (over, dwell) = (time + self.instance.hubs[hub].service, self.instance.hubs[hub].max_dwell);
        let (deadline, release) = match arrival {
            Arrival::Early if self.instance.hubs[hub].doors.is_none() => (time, time - dwell),
            Arrival::Late if self.instance.hubs[hub].doors.is_none() => (over + dwell, over),
            _ => (time, over),
        };
        Pin { meeting, time, deadline, release }
    }

    /// A kind's route that does nothing but attend a meeting, and its cost.
    #[inline]
    pub(super) fn blank_at(&self, kind: usize, meeting: usize) -> Option<&(Route, f64)> {
        let own = &self.meetings()[meeting];
        own.blanks[kind].get_or_init(|| own.blank(self.instance, kind, self.pin(meeting, Arrival::OnTime))).as_deref()
    }

    /// Whether a kind could attend a meeting if it did nothing else.
    pub fn may_attend(&self, kind: usize, meeting: usize) -> bool {
        self.blank_at(kind, meeting).is_some()
    }

    /// Calls `visit` with a new route to each meeting that is held or on offer, for each spare kind that can drive it for less
    /// than a cost.
    #[inline]
    pub fn for_each_attendee(&self, below: f64, mut visit: impl FnMut(Host)) {
        let meetings = if self.regime == Regime::Free { &[] } else { self.meetings() };
        for (number, meeting) in meetings.iter().enumerate().filter(|(_, meeting)| meeting.is_open()) {
            let kinds = 0..self.instance.kinds.len();
            let cost = |kind: usize| self.blank_at(kind, number).map_or(f64::INFINITY, |blank| blank.1);
            if *meeting.least_cost.get_or_init(|| kinds.clone().map(cost).fold(f64::INFINITY, f64::min)) < below
                && self.has_door_at(number)
            {
                kinds
                    .filter(|&kind| self.spare(kind) > 0 && cost(kind) < below)
                    .for_each(|kind| visit(Host::Attend(kind, number)));
            }
        }
    }

    /// The routes with a call at a meeting, each with its position.
    pub fn attendees(&self, meeting: usize) -> impl Iterator<Item = (usize, usize)> {
        self.driven().iter().filter_map(move |&index| {
            let mut calls = self.routes[index].calls.iter();
            calls.find(|call| call.pin.is_some_and(|pin| pin.meeting == meeting)).map(|call| (index, call.position))
        })
    }

    /// Gives the calls of a route from another solution this one's numbers for their meetings.
    pub(super) fn renumber_meetings(&mut self, index: usize) {
        for at in 0..self.routes[index].calls.len() {
            let call = self.routes[index].calls[at];
            let is_known = |pin: &Pin| {
                self.meetings().get(pin.meeting).is_some_and(|own| (own.hub, own.time) == (call.hub, pin.time))
            };
            if let Some(pin) = call.pin.filter(|pin| !is_known(pin)) {
                self.routes[index].calls[at].pin = Some(Pin { meeting: self.meeting_at(call.hub, pin.time), ..pin });
            }
        }
    }
}
