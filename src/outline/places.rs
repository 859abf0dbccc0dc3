//! Where a task could go in an outline, and at what price.

use std::ops::Range;

use super::Outline;
use super::load::Load;
use super::model::{Errand, Ride};
use super::route::{Meeting, Route, Shape};
use super::state::NO_ROUTE;
use crate::propagation::{TOLERANCE, TimeSegment};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A route, and the position that the task would follow.
    On(usize, usize),
    /// A route of its own.
    New(Shape),
}

impl Outline<'_> {
    /// Lists the routes with room for a task among those edited in this iteration and those of its granular neighbours.
    /// With over 64 routes some share a bit, and one of them is overlooked; which one varies.
    #[inline(always)]
    pub fn list_hosts(&self, task: usize, list: &mut Vec<u32>) {
        let (errand, neighbours) = (&self.model.errands[task], self.model.instance.granular.of(task));
        let (mut seen, mut len, salt) = (0, 0, self.work as u32);
        // Neither whether a route is new nor whether it has room can be predicted, so each is written and only some counted.
        list.resize(self.edited().len() + neighbours.len(), 0);
        let edited = self.edited().iter().filter(|&&index| self.routes[index].is_driven()).map(|&index| index as u32);
        edited.chain(neighbours.iter().map(|&other| self.route_of[other as usize])).for_each(|index| {
            let bit = bit_of(index as usize, salt) * u64::from(index != NO_ROUTE);
            list[len] = index;
            len += usize::from(bit & !seen != 0);
            seen |= bit;
        });
        let (goods, side, mut kept) = (errand.goods(), usize::from(errand.is_pickup), 0);
        for at in 0..len {
            let route = &self.routes[list[at] as usize];
            list[kept] = list[at];
            kept += usize::from(goods.fits(route.sums.rooms[side][self.model.ride(task, route.shape.kind) as usize]));
        }
        list.truncate(kept);
    }

    /// The cheapest position below `bound` on a route, with its price. Of what it adds to a shortage, `strictness` is
    /// charged. A position is overlooked if `skips` says so.
    #[inline(always)]
    pub fn cheapest_on(
        &self,
        task: usize,
        index: usize,
        (bound, strictness): (f64, f64),
        mut skips: impl FnMut(Place) -> bool,
    ) -> Option<(usize, f64)> {
        let (model, route, errand) = (self.model, &self.routes[index], &self.model.errands[task]);
        let (instance, ride) = (model.instance, model.ride(task, route.shape.kind));
        let span = self.span(errand, route, ride);
        if span.is_empty() {
            return None;
        }
        let base = route.shape.meeting.map_or(0.0, |meeting| self.charge(errand, meeting, ride, strictness));
        let (kind, travel, node) =
            (&instance.kinds[route.shape.kind], instance.travel(route.shape.kind), &instance.nodes[task]);
        let (mut best, mut bound) = (None, bound - base);
        for (position, pair) in span.clone().zip(route.stops[span.start..=span.end].windows(2)) {
            let (before, after) = (&pair[0], &pair[1]);
            if before.prefix.earliest_end > node.late + TOLERANCE {
                break;
            } else if node.early + node.service > after.suffix.latest_start + TOLERANCE {
                continue;
            }
            let (there, onward) = (travel.length(node.site, before.site), travel.length(node.site, after.site));
            let there = if travel.symmetric { there } else { travel.length(before.site, node.site) };
            let detour = there + onward - before.arc;
            let mut cost = kind.distance_cost * detour;
            if cost >= bound {
                continue;
            }
            let drives =
                [travel.time_along(before.site, node.site, there), travel.time_along(node.site, after.site, onward)];
            let whole = before.prefix.reach(drives[0], node).serve(node.service).then(drives[1], after.suffix);
            let mut fits = whole.on_time;
            if kind.limited {
                cost += kind.duration_cost * (whole.shortest() - route.sums.duration);
                fits &= whole.shortest() <= kind.max_duration
                    && route.sums.distance + detour <= kind.max_distance
                    && route.sums.driving + drives[0] + drives[1] - before.drive <= kind.max_driving;
            }
            if fits && cost < bound && !skips(Place::On(index, position)) {
                (best, bound) = (Some(position), cost);
            }
        }
        best.map(|position| (position, bound + base))
    }

    /// The positions after which a task's goods fit.
    #[inline(always)]
    fn span(&self, errand: &Errand, route: &Route, ride: Ride) -> Range<usize> {
        let (end, call) = (route.stops.len() - 1, route.sums.call);
        let within = match ride {
            Ride::Own => 0..end,
            Ride::Shared if call > 0 && errand.is_pickup => 0..call,
            Ride::Shared if call > 0 => call..end,
            Ride::Shared | Ride::Barred => return 0..0,
        };
        let (capacity, stops) = (self.model.trucks[route.shape.kind].capacity, &route.stops[within.clone()]);
        let holding = |goods: Load| move |stop: &&super::route::Stop| stop.load.fits(capacity - goods);
        let last = within.start + stops.iter().take_while(holding(errand.off)).count();
        if errand.on == Load::NONE {
            return within.start..last;
        }
        within.end - stops.iter().rev().take_while(holding(errand.on)).count()..last
    }

    /// What a task pays for being on a route with a meeting. Goods that stay aboard take room from the stock too.
    #[inline(always)]
    fn charge(&self, errand: &Errand, meeting: usize, ride: Ride, strictness: f64) -> f64 {
        let quote = |stream| self.stocks.quote(&self.model.scale, self.stocks.index(meeting, stream), -errand.goods());
        let handling = self.model.instance.hubs[self.meetings[meeting].hub].handling_cost;
        strictness * errand.stream.map_or(0.0, quote) + if ride == Ride::Shared { handling } else { 0.0 }
    }

    /// The cheapest route of a task's own below `bound`, with its price: `share` of its cost, and `strictness` of what
    /// it does to the shortages.
    pub fn cheapest_new(
        &self,
        task: usize,
        (mut bound, strictness): (f64, f64),
        share: f64,
        mut skips: impl FnMut(Place) -> bool,
    ) -> Option<(Shape, f64)> {
        let (model, errand, mut best) = (self.model, &self.model.errands[task], None);
        let (instance, node) = (model.instance, &model.instance.nodes[task]);
        let is_in_time = |meeting: &Meeting| match errand.is_pickup {
            true => {
                node.early + node.service + instance.least_time(node.site, meeting.node.site)
                    <= meeting.time() + TOLERANCE
            }
            false => {
                meeting.time() + meeting.node.service + instance.least_time(meeting.node.site, node.site)
                    <= node.late + TOLERANCE
            }
        };
        let meetings = (0..self.meetings.len()).filter(|&at| errand.stream.is_some() && is_in_time(&self.meetings[at]));
        for meeting in [None].into_iter().chain(meetings.map(Some)) {
            for kind in (0..model.trucks.len()).filter(|&kind| self.has_spare(kind)) {
                let (shape, ride) = (Shape { kind, meeting }, model.ride(task, kind));
                let dues = match (ride, meeting) {
                    (Ride::Own, None) => 0.0,
                    (Ride::Own | Ride::Shared, Some(meeting)) if self.allows(shape) => {
                        self.dues(errand, kind, meeting, ride, strictness)
                    }
                    _ => continue,
                };
                if dues + share * errand.solo_cost < bound
                    && errand.off.max(errand.on).fits(model.trucks[kind].capacity)
                    && let Some(price) =
                        self.solo_cost(task, shape).map(|cost| share * cost + dues).filter(|&price| price < bound)
                    && !skips(Place::New(shape))
                {
                    (best, bound) = (Some(shape), price);
                }
            }
        }
        best.map(|shape| (shape, bound))
    }

    /// What a new route for a task adds at a meeting, less the shortages that its room relieves.
    fn dues(&self, errand: &Errand, kind: usize, meeting: usize, ride: Ride, strictness: f64) -> f64 {
        let (truck, stocks) = (&self.model.trucks[kind], &self.stocks);
        let relief = |&stream| stocks.quote(&self.model.scale, stocks.index(meeting, stream), truck.capacity);
        let charge = if ride == Ride::Shared { self.charge(errand, meeting, ride, strictness) } else { 0.0 };
        charge + strictness * truck.streams.iter().flatten().map(relief).sum::<f64>()
    }

    #[inline]
    fn solo_cost(&self, task: usize, shape: Shape) -> Option<f64> {
        let (instance, meeting) = (self.model.instance, shape.meeting.map(|meeting| &self.meetings[meeting]));
        let (kind, travel) = (&instance.kinds[shape.kind], instance.travel(shape.kind));
        let (start, end) = (&instance.nodes[kind.start], &instance.nodes[kind.start + 1]);
        let mut visits = [meeting.map(|meeting| &meeting.node), Some(&instance.nodes[task]), Some(end)];
        if self.model.errands[task].is_pickup {
            visits.swap(0, 1);
        }
        let (mut site, mut distance, mut driving, mut clock) = (start.site, 0.0, 0.0, TimeSegment::visit(start, 0.0));
        for node in visits.into_iter().flatten() {
            let length = travel.length(site, node.site);
            let drive = travel.time_along(site, node.site, length);
            clock = Some(clock.reach(drive, node).serve(node.service)).filter(|clock| clock.on_time)?;
            (site, distance, driving) = (node.site, distance + length, driving + drive);
        }
        let opening = meeting
            .filter(|meeting| self.calls[meeting.hub] == 0)
            .map_or(0.0, |meeting| instance.hubs[meeting.hub].fixed_cost);
        let cost = self.model.trucks[shape.kind].fixed_cost
            + kind.distance_cost * distance
            + kind.duration_cost * clock.shortest();
        (distance <= kind.max_distance && driving <= kind.max_driving && clock.shortest() <= kind.max_duration)
            .then_some(cost + opening)
    }
}

#[inline]
fn bit_of(route: usize, salt: u32) -> u64 {
    1 << ((route as u32).wrapping_add((route as u32 >> 6).wrapping_mul(salt)) % 64)
}
