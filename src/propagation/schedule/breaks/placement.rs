//! Breaks that have been given their arcs. Each such arc is then a segment, and the rest of the scheduler knows no more.

use crate::model::Grain;
use crate::propagation::{Instance, Moment, Route, TimeSegment};

/// One break or rest, in one window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pause {
    /// The position that its arc leaves.
    pub position: usize,
    /// For one that counts as a rest, the driving that is left of the arc. Any other may slide along it.
    pub left: Option<f64>,
    pub open: f64,
    pub close: f64,
    pub length: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    /// In order.
    pauses: Vec<Pause>,
    /// The arcs that are more than a drive, each after the position that it leaves.
    roads: Vec<(usize, TimeSegment)>,
    pub leave_from: f64,
    /// What the breaks add to the route's busy time.
    pub added: f64,
}

/// A break in a timetable.
pub struct TimedBreak {
    /// The travel time since the entry before it.
    pub driven: f64,
    pub time: Moment,
}

impl Pause {
    #[inline(always)]
    pub fn segment(&self) -> TimeSegment {
        TimeSegment::window(self.open, self.close).serve(self.length)
    }
}

/// Breaks that may slide, with some driving before, between and after them, wherever it saves a wait.
#[inline(always)]
pub(super) fn with_driving(breaks: TimeSegment, driving: f64, grain: Grain) -> TimeSegment {
    TimeSegment { busy: breaks.busy + grain.duration(driving), ..breaks }
}

impl Placement {
    pub(super) fn new(instance: &Instance, route: &Route, pauses: Vec<Pause>, leave_from: f64, done_by: f64) -> Self {
        let (grain, last) = (instance.distances.grain, route.end() - 1);
        let mut positions: Vec<usize> = pauses.iter().map(|pause| pause.position).collect();
        positions.extend(done_by.is_finite().then_some(last));
        positions.dedup();
        let road = |&position: &usize| {
            let (mut road, mut sliding) = (TimeSegment::ANY_TIME, TimeSegment::ANY_TIME);
            let mut left = route.driving_from(instance, position);
            for pause in pauses.iter().filter(|pause| pause.position == position) {
                match pause.left {
                    None => sliding = sliding.then(0.0, pause.segment()),
                    Some(then) => {
                        road = road.then(0.0, with_driving(sliding, left - then, grain)).then(0.0, pause.segment());
                        (sliding, left) = (TimeSegment::ANY_TIME, then);
                    }
                }
            }
            let done = TimeSegment::starting(if position == last { done_by } else { f64::INFINITY });
            (position, road.then(0.0, with_driving(sliding, left, grain)).then(0.0, done))
        };
        let roads: Vec<_> = positions.iter().map(road).collect();
        let added = roads.iter().map(|(position, road)| road.busy - route.drive(instance, *position)).sum();
        Self { pauses, roads, leave_from, added }
    }

    #[inline(always)]
    pub fn road(&self, position: usize) -> Option<TimeSegment> {
        self.roads.iter().find(|road| road.0 == position).map(|road| road.1)
    }
}

impl Route {
    /// The travel time from a position to the next, before any rounding to grains.
    #[inline]
    pub(super) fn driving_from(&self, instance: &Instance, position: usize) -> f64 {
        let (from, to) = (&self.stops[position], &self.stops[position + 1]);
        instance.travel(self.kind).driving_along(from.site, to.site, from.arc)
    }

    /// The breaks on the arc that leaves a position at a time. One that may slide is at a stop if it can be.
    pub fn breaks_after(&self, instance: &Instance, position: usize, mut clock: f64) -> Vec<TimedBreak> {
        let all = self.placement().map_or(&[][..], |placement| &placement.pauses);
        let pauses: Vec<&Pause> = all.iter().filter(|pause| pause.position == position).collect();
        let (grain, mut left) = (instance.distances.grain, self.driving_from(instance, position));
        let time = |(at, pause): (usize, &&Pause)| {
            let free = (left - pauses[at..].iter().find_map(|pause| pause.left).unwrap_or(0.0)).max(0.0);
            let is_last = at + 1 == pauses.len();
            let driven = match pause.left {
                None if !(is_last && clock + grain.duration(free) <= pause.close) => {
                    (pause.open - clock).clamp(0.0, free)
                }
                _ => free,
            };
            let start = pause.open.max(clock + grain.duration(driven));
            (clock, left) = (start + pause.length, left - driven);
            TimedBreak { driven, time: Moment { start, depart: clock } }
        };
        pauses.iter().enumerate().map(time).collect()
    }
}
