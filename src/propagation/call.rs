//! A route's calls at hubs, and what changes hands there.
//!
//! A call is *free* or *pinned*. A free one is tied to its partners, and the scheduler times them together. A pinned one has
//! promised its times to a meeting, so to its own route it is a stop with a deadline and a release, and nothing propagates.

use super::node::{earlier, later};
use super::{Instance, Route, Slack, TOLERANCE};

/// As a partner, the stock of a meeting. It stands for whichever truck will bring the load there, or take it on. It
/// also stands for the missing leg of a [half](super::Half).
pub const STOCK: u32 = u32::MAX;

/// A route's stop at a hub.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call {
    /// No other call of the route has it.
    pub node: usize,
    pub hub: usize,
    pub position: usize,
    pub pin: Option<Pin>,
    /// The time that its drops take, after the hub's service.
    pub unloading: f64,
    pub loading: f64,
    /// The earliest start of service.
    pub earliest: f64,
    /// The latest departure.
    pub latest: f64,
    /// It has no door before then.
    pub opening: f64,
    /// The partners, or the pin, keep the vehicle here until then.
    pub release: f64,
    /// They need the vehicle here by then.
    pub deadline: f64,
}

/// What a call has promised. Unloading comes before its deadline and loading after its release, so that neither
/// concerns a partner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    /// Its number in the solution.
    pub meeting: usize,
    /// That of the meeting.
    pub time: f64,
    pub deadline: f64,
    pub release: f64,
}

/// One side of a request's change of vehicles. The partner route holds the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handover {
    pub request: u32,
    /// The node of this route's call.
    pub node: u32,
    pub partner: u32,
    /// That of the partner's.
    pub theirs: u32,
    pub gives: bool,
    /// Whether it only passes its `via` here: the call is its own partner, and nothing is moved or paid.
    pub stays: bool,
}

impl Call {
    pub(super) fn new(instance: &Instance, node: usize, pin: Option<Pin>) -> Self {
        let (never, always) = (f64::NEG_INFINITY, f64::INFINITY);
        Self {
            node,
            hub: instance.hub_at(node).expect("a call is at a hub"),
            position: 0,
            pin,
            unloading: 0.0,
            loading: 0.0,
            earliest: never,
            latest: always,
            opening: never,
            release: never,
            deadline: always,
        }
    }

    /// What a partner can count on.
    #[inline]
    pub fn slack(&self) -> Slack {
        self.pin.map_or(Slack { earliest: self.earliest, latest: self.latest }, Pin::slack)
    }

    /// Whether its drops are in time for its meeting, and whether it waits for the meeting's.
    #[inline]
    pub fn roles(&self, instance: &Instance) -> [bool; 2] {
        let service = instance.hubs[self.hub].service;
        self.pin.map_or([false; 2], |pin| [pin.deadline <= pin.time, pin.release >= pin.time + service])
    }

    /// Its meeting, if it is there for all of it.
    #[inline]
    pub fn attends(&self, instance: &Instance) -> Option<usize> {
        self.pin.filter(|_| self.roles(instance) == [true; 2]).map(|pin| pin.meeting)
    }

    /// The least that it lasts.
    #[inline]
    pub fn stay(&self, instance: &Instance) -> f64 {
        instance.hubs[self.hub].service + self.unloading + self.loading
    }

    /// Drops what the partners of a free call have asked of it.
    pub(super) fn forget_partners(&mut self, instance: &Instance) {
        if self.pin.is_none() {
            let Self { position, unloading, loading, .. } = *self;
            *self = Self { position, unloading, loading, ..Self::new(instance, self.node, None) };
        }
    }

    /// Works out a pinned call's bounds, and says whether the hub is open for it. Where doors are few it keeps to its
    /// times exactly, and waits in the yard.
    #[inline]
    fn apply_pin(&mut self, instance: &Instance) -> bool {
        let (Some(pin), hub) = (self.pin, &instance.hubs[self.hub]) else { return true };
        (self.deadline, self.release) = (pin.deadline - self.unloading, pin.release + self.loading);
        if hub.doors.is_some() {
            self.opening = self.deadline;
        } else if hub.has_timetable() {
            let (stay, wished) = (self.stay(instance), earlier(self.deadline, pin.time - self.unloading));
            let Some((_, window)) = hub.earliest_start(wished, stay, self.release) else { return false };
            (self.opening, self.deadline) = (window.from, earlier(self.deadline, window.to - stay));
        }
        true
    }

    /// The start of service and the departure after an arrival, unless that is too late.
    #[inline]
    pub(super) fn times_after(&self, instance: &Instance, arrival: f64) -> Option<(f64, f64)> {
        let stay = self.stay(instance);
        let (start, _) = instance.hubs[self.hub].earliest_start(later(arrival, self.opening), stay, self.release)?;
        // A free call's deadline shows in its partners' releases.
        (self.pin.is_none() || start <= self.deadline + TOLERANCE).then_some((start, later(start + stay, self.release)))
    }
}

impl Pin {
    #[inline]
    pub fn slack(self) -> Slack {
        Slack { earliest: self.deadline, latest: self.release }
    }
}

impl Handover {
    #[inline]
    pub(super) fn with_stock(request: usize, node: usize, gives: bool) -> Self {
        Self { request: request as u32, node: node as u32, partner: STOCK, theirs: STOCK, gives, stays: false }
    }

    /// The other side of one that a route has.
    pub(super) fn mirrored(self, index: usize) -> Self {
        Self { node: self.theirs, partner: index as u32, theirs: self.node, gives: !self.gives, ..self }
    }

    /// The route with the other side, unless that is the same call or a stock.
    #[inline]
    pub fn partner(&self) -> Option<usize> {
        (self.partner != STOCK && !self.stays).then_some(self.partner as usize)
    }
}

impl Route {
    /// The call with a node.
    #[inline]
    pub fn call(&self, node: usize) -> Option<&Call> {
        self.calls.iter().find(|call| call.node == node)
    }

    /// The first call at a hub.
    #[inline]
    pub fn call_at(&self, hub: usize) -> Option<&Call> {
        self.calls.iter().find(|call| call.hub == hub)
    }

    /// The call in a position.
    #[inline]
    pub fn call_in(&self, position: usize) -> Option<&Call> {
        self.calls.iter().find(|call| call.position == position)
    }

    #[inline]
    pub fn handovers_at(&self, node: usize) -> impl Iterator<Item = &Handover> + Clone {
        self.handovers.iter().filter(move |handover| handover.node as usize == node)
    }

    pub(super) fn renumber_partners(&mut self, number: impl Fn(usize) -> u32) {
        let handovers = self.handovers.iter_mut().filter(|handover| handover.partner != STOCK);
        handovers.for_each(|handover| handover.partner = number(handover.partner as usize));
    }

    /// Whether its times depend on those of other routes: by a free call, or by a span that begins or ends elsewhere.
    #[inline]
    pub fn is_linked(&self) -> bool {
        self.calls.iter().any(|call| call.pin.is_none())
            || self.spans.iter().any(|span| span.from().is_none() || span.to().is_none())
    }

    /// Finds each call's position, handling and bounds, and says whether its hub is open for its pin.
    pub(super) fn locate_calls(&mut self, instance: &Instance) -> bool {
        let stops = &self.stops;
        self.calls.retain_mut(|call| {
            let position = stops.iter().position(|stop| stop.node as usize == call.node);
            position.inspect(|&position| call.position = position).is_some()
        });
        self.calls.sort_unstable_by_key(|call| call.position);
        let mut is_open = true;
        for call in &mut self.calls {
            if instance.has_handling {
                let terms = &instance.hubs[call.hub].terms;
                [call.unloading, call.loading] =
                    [(&terms.unloading, true), (&terms.loading, false)].map(|(terms, gives)| {
                        let moved = self.handovers.iter().filter(|each| each.node as usize == call.node && !each.stays);
                        let loads =
                            moved.filter(|each| each.gives == gives).map(|each| instance.load(each.request as usize));
                        instance.distances.grain.duration(terms.time_for(loads))
                    });
            }
            is_open &= call.apply_pin(instance);
        }
        is_open
    }
}
