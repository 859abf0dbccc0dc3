//! One vehicle's stops, with the bounds that let a candidate be tested without driving the whole route.

use super::call::{Call, Handover};
use super::day::Day;
use super::stop::{Span, Stop};
use super::{Instance, Node, TimeSegment};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Route {
    /// From the start to the end, which for an open route is nowhere. Empty if the route is not driven.
    pub stops: Vec<Stop>,
    /// The capacity left at the start, in the first dimension.
    pub room: f64,
    /// The load at the start, in the first dimension.
    pub load: f64,
    /// By how many mean loads its peak exceeds its capacity, over all dimensions.
    pub excess: f64,
    /// The fine for each of those. Unless a search has set one it is infinite, and the capacity a limit.
    pub price: f64,
    pub kind: usize,
    pub distance: f64,
    /// Kept only if the kind is limited.
    pub driving: f64,
    /// The shortest that it could have on its own. Kept only if the kind minds it. Linked routes may not all be able to
    /// have theirs at once, which the solution charges as its waiting.
    pub duration: f64,
    /// What the rules add to its cost.
    pub surcharge: f64,
    pub cost: f64,
    /// The requests that count for its carrier. Kept only if there are floors.
    pub credited: usize,
    /// In the order of the stops.
    pub calls: Vec<Call>,
    pub handovers: Vec<Handover>,
    pub spans: Vec<Span>,
    /// The load on leaving each stop, dimension by dimension. Kept only if the instance tracks loads.
    pub(super) loads: Vec<f64>,
    /// The time from the start to each stop without any waiting. Kept only if the kind is limited, or the instance asks.
    pub(super) busy: Vec<f64>,
    pub(super) day: Option<Box<Day>>,
}

impl Route {
    /// A route that has no length and costs nothing, so that an insertion into it is charged for the whole trip.
    pub(super) fn blank(instance: &Instance, kind: usize) -> Self {
        let start = instance.kinds[kind].start;
        let shift = &instance.nodes[start];
        let stop = |node| Stop { arc: 0.0, depart: shift.early, latest: shift.late, ..Stop::new(instance, node) };
        Self {
            stops: vec![stop(start), stop(start + 1)],
            room: instance.kinds[kind].capacity[0],
            price: f64::INFINITY,
            kind,
            loads: vec![0.0; if instance.tracks_loads { 2 * instance.dimensions } else { 0 }],
            busy: vec![0.0; if instance.kinds[kind].limited || instance.keeps_busy { 2 } else { 0 }],
            day: (instance.has_trips || instance.has_breaks).then(Box::default),
            ..Self::default()
        }
    }

    /// `clone_from` that reuses every allocation.
    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        fn copy<T: Copy>(to: &mut Vec<T>, from: &[T]) {
            to.clear();
            if !from.is_empty() {
                to.extend_from_slice(from);
            }
        }
        let Self {
            stops,
            calls,
            handovers,
            spans,
            loads,
            busy,
            day,
            room,
            load,
            excess,
            price,
            kind,
            distance,
            driving,
            duration,
            surcharge,
            cost,
            credited,
        } = other;
        copy(&mut self.stops, stops);
        copy(&mut self.calls, calls);
        copy(&mut self.handovers, handovers);
        copy(&mut self.loads, loads);
        copy(&mut self.busy, busy);
        copy(&mut self.spans, spans);
        match (&mut self.day, day) {
            (None, None) => {}
            (Some(own), Some(other)) => own.copy_from(other),
            (own, other) => own.clone_from(other),
        }
        (self.room, self.load, self.kind, self.credited, self.surcharge) = (*room, *load, *kind, *credited, *surcharge);
        (self.excess, self.price) = (*excess, *price);
        (self.distance, self.driving, self.duration, self.cost) = (*distance, *driving, *duration, *cost);
    }

    #[inline]
    pub fn is_driven(&self) -> bool {
        !self.stops.is_empty()
    }

    /// Whether it has no pickup or delivery.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.stops.len() == 2 + self.calls.len() + self.reloads().len()
    }

    /// Whether its times depend on more than windows, releases, pins and its duration.
    #[inline]
    pub fn is_tied(&self) -> bool {
        self.is_linked() || !self.spans.is_empty() || self.placement().is_some()
    }

    /// The position of the end.
    #[inline]
    pub fn end(&self) -> usize {
        self.stops.len() - 1
    }

    /// The stops between the start and the end.
    #[inline]
    pub fn visits(&self) -> &[Stop] {
        &self.stops[1..self.end()]
    }

    #[inline]
    pub fn position_of(&self, node: usize) -> Option<usize> {
        self.stops.iter().position(|stop| stop.node == node as u32)
    }

    #[inline]
    pub fn node<'a>(&self, instance: &'a Instance, position: usize) -> &'a Node {
        &instance.nodes[self.stops[position].node as usize]
    }

    /// How long a stop takes, with any setup or handling.
    #[inline]
    pub fn service(&self, instance: &Instance, position: usize) -> f64 {
        if instance.has_handling
            && let Some(call) = self.call_in(position)
        {
            return call.stay(instance);
        }
        instance.stay(self.kind, self.node(instance, position), self.stops[position.saturating_sub(1)].site)
    }

    /// The travel time from a position to the next.
    #[inline]
    pub fn drive(&self, instance: &Instance, position: usize) -> f64 {
        let (from, to) = (&self.stops[position], &self.stops[position + 1]);
        instance.travel(self.kind).time_along(from.site, to.site, from.arc)
    }

    /// Some time up to leaving a position, and then the way to the next with any breaks on it.
    #[inline]
    pub(super) fn drive_on(&self, instance: &Instance, so_far: TimeSegment, position: usize) -> TimeSegment {
        match self.day.as_ref().and_then(|day| day.road(position)) {
            Some(road) => so_far.then(0.0, road),
            None => so_far.serve(self.drive(instance, position)),
        }
    }

    /// Some time up to the start of service at a position, then the service and any wait for a release.
    #[inline]
    pub(super) fn leave(&self, instance: &Instance, so_far: TimeSegment, position: usize) -> TimeSegment {
        so_far.serve(self.service(instance, position)).then(0.0, TimeSegment::ending(self.ready(position)))
    }

    /// The latest start of service that has the earliest departure, at a stop that is no call.
    #[inline]
    pub fn start(&self, instance: &Instance, position: usize) -> f64 {
        let start = self.stops[position].depart - self.service(instance, position);
        let node = self.node(instance, position);
        if instance.is_held(self.stops[position].node as usize) {
            node.skip_gap_back(start.min(node.late))
        } else {
            start
        }
    }

    /// The route up to leaving a position, whatever follows. Its busy time is 0 if the route keeps none.
    #[inline]
    pub(super) fn prefix(&self, instance: &Instance, position: usize) -> TimeSegment {
        let busy = self.busy.get(position).map_or(0.0, |busy| busy + self.service(instance, position));
        TimeSegment { busy, ..self.stops[position].prefix() }
    }

    /// The route from the start of service at a position on, whatever comes before.
    #[inline]
    pub(super) fn suffix(&self, position: usize) -> TimeSegment {
        let busy = self.busy.last().map_or(0.0, |whole| whole - self.busy[position]);
        TimeSegment { busy, ..self.stops[position].suffix() }
    }

    #[inline]
    pub(super) fn whole(&self) -> TimeSegment {
        TimeSegment { earliest_end: self.stops[self.end()].depart, ..self.suffix(0) }
    }

    /// Every request that rides on this route. One that comes aboard and leaves on the way is listed twice.
    pub fn requests<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = usize> + 'a {
        let own = self.stops.iter().filter_map(|stop| instance.request_at(stop.node as usize));
        own.chain(self.handovers.iter().map(|handover| handover.request as usize))
    }
}
