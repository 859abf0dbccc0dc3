//! The parts of a route.

use super::{Instance, TimeSegment};

/// Marks an arc whose length is yet to be looked up.
pub(super) const STALE: f64 = -1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    pub node: u32,
    pub site: u32,
    /// The distance to the next stop.
    pub arc: f64,
    /// The earliest departure.
    pub depart: f64,
    /// The latest start of service that lets everything after it, on this route and on linked ones, be on time.
    pub latest: f64,
}

/// A limit on the time from the start of a request's pickup to the start of its delivery, as one route sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub request: u32,
    pub(super) from: Option<u32>,
    pub(super) to: Option<u32>,
    pub longest: f64,
    /// If both stops are on this route, the same limit on the time between leaving them.
    pub(super) between_departures: f64,
    /// If it begins or ends on another route, the earliest start of the delivery.
    pub end: f64,
}

/// When service starts at a stop, and when the vehicle leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub start: f64,
    pub depart: f64,
}

impl Stop {
    pub(super) fn new(instance: &Instance, node: usize) -> Self {
        Self { node: node as u32, site: instance.nodes[node].site, arc: STALE, depart: 0.0, latest: f64::INFINITY }
    }

    /// The route up to leaving here, as far as being on time goes.
    #[inline(always)]
    pub(super) fn prefix(&self) -> TimeSegment {
        TimeSegment::ending(self.depart)
    }

    /// The route from the start of service here on, as far as being on time goes.
    #[inline(always)]
    pub(super) fn suffix(&self) -> TimeSegment {
        TimeSegment::starting(self.latest)
    }
}

impl Span {
    /// A limit on a route's duration.
    pub(super) fn whole(end: usize, longest: f64) -> Self {
        Self {
            request: u32::MAX,
            from: Some(0),
            to: Some(end as u32),
            longest,
            between_departures: longest,
            end: f64::NEG_INFINITY,
        }
    }

    /// The position of the pickup, if that is on this route.
    #[inline]
    pub fn from(&self) -> Option<usize> {
        self.from.map(|position| position as usize)
    }

    /// The position of the delivery, if that is on this route.
    #[inline]
    pub fn to(&self) -> Option<usize> {
        self.to.map(|position| position as usize)
    }
}

impl Moment {
    /// As a floor, no bound at all.
    pub const ANY: Self = Self::from(f64::NEG_INFINITY);

    /// As a floor, a start no sooner than this.
    pub const fn from(start: f64) -> Self {
        Self { start, depart: f64::NEG_INFINITY }
    }
}
