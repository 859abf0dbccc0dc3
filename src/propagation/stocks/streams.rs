//! Which loads are interchangeable on their way to or from a hub, and the room that a route has for them.

use std::ops::Range;

use smallvec::SmallVec;

use super::bulk::{Bulk, LANES};
use crate::model::Problem;
use crate::propagation::node::{earlier, later};
use crate::propagation::{Instance, Route};

/// The goods that leave one depot, or those that go to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream {
    pub site: u32,
    pub is_homeward: bool,
}

/// Empty unless a truck is the same to the rules whichever of a depot's loads it brings.
#[derive(Clone, Debug, Default)]
pub struct Streams {
    pub list: Vec<Stream>,
    /// For each lane, its dimension and one over the largest vehicle's capacity. That counts as no more than all that there is.
    lanes: Vec<(usize, f64)>,
    /// For each site, the stream that leaves it and the one that goes to it.
    at_sites: Vec<[Option<u32>; 2]>,
    /// For each request that has a stream, that and its load. One with a release or a `via` has none: not every truck can bring it.
    members: Vec<Option<(usize, Bulk)>>,
}

/// The room that one trip of a route has for a stream.
pub struct Supply {
    pub stream: usize,
    /// The meetings that share it, each with the node of its call.
    pub calls: SmallVec<[(usize, usize); 4]>,
    /// The positions that the arcs between the depot and those calls leave.
    pub arcs: Range<usize>,
    pub room: Bulk,
}

impl Streams {
    pub fn new(problem: &Problem, instance: &Instance) -> Self {
        let minds_cargo =
            instance.has_doors || instance.has_handling || instance.weighs_breaks || !problem.rules.is_empty();
        let mut streams = Self::default();
        if instance.hubs.is_empty() || minds_cargo {
            return streams;
        }
        let total =
            |dimension: usize| -> f64 { instance.goods.iter().skip(dimension).step_by(instance.dimensions).sum() };
        let lanes = (0..instance.dimensions).map(|k| (k, instance.largest_capacity(k).min(total(k))));
        streams.lanes = lanes.filter(|lane| lane.1 > 0.0).collect();
        streams.lanes.sort_by(|a, b| (total(b.0) / b.1).total_cmp(&(total(a.0) / a.1)));
        streams.lanes.truncate(LANES);
        streams.lanes.iter_mut().for_each(|lane| lane.1 = lane.1.recip());
        streams.at_sites.resize(instance.distances.nowhere() as usize + 1, [None; 2]);
        for (index, request) in instance.requests.iter().enumerate() {
            let member = request
                .depot
                .filter(|&site| site <= instance.distances.nowhere() && request.via.is_none() && request.release <= 0.0)
                .map(|site| {
                    let is_homeward = request.delivery.is_none();
                    let stream = *streams.at_sites[site as usize][usize::from(is_homeward)].get_or_insert_with(|| {
                        streams.list.push(Stream { site, is_homeward });
                        streams.list.len() as u32 - 1
                    });
                    (stream as usize, streams.bulk(|k| instance.load(index)[k]))
                });
            streams.members.push(member);
        }
        streams
    }

    /// The share of the requests that have a stream.
    pub fn share(&self) -> f64 {
        self.members.iter().flatten().count() as f64 / self.members.len().max(1) as f64
    }

    /// A request's stream and its load.
    #[inline]
    pub fn of(&self, request: usize) -> Option<(usize, Bulk)> {
        self.members.get(request).copied().flatten()
    }

    #[inline]
    pub fn find(&self, stream: Stream) -> Option<usize> {
        Some(self.at_sites.get(stream.site as usize)?[usize::from(stream.is_homeward)]? as usize)
    }

    #[inline]
    pub fn bulk(&self, amount: impl Fn(usize) -> f64) -> Bulk {
        let mut bulk = Bulk::NONE;
        bulk.0
            .iter_mut()
            .zip(&self.lanes)
            .for_each(|(share, &(k, per_most))| *share = earlier(amount(k) * per_most, 1.0));
        bulk
    }
}

impl Route {
    /// Calls `visit` with what each trip can bring to its meetings, and take home from them.
    #[inline]
    pub fn for_each_supply(&self, instance: &Instance, mut visit: impl FnMut(Supply)) {
        let reloads = self.reloads();
        for trip in 0..=reloads.len() {
            let from = trip.checked_sub(1).map_or(0, |before| reloads[before]);
            let to = reloads.get(trip).copied().unwrap_or(self.end());
            for (is_homeward, depot) in [(false, from), (true, to)] {
                let Some(stream) = instance.streams.find(Stream { site: self.stops[depot].site, is_homeward }) else {
                    continue;
                };
                let (mut calls, mut arcs) = (SmallVec::new(), depot..depot);
                for call in self.calls.iter().filter(|call| (from..to).contains(&call.position)) {
                    if let Some(pin) = call.pin.filter(|_| call.roles(instance)[usize::from(is_homeward)]) {
                        calls.push((pin.meeting, call.node));
                        arcs = arcs.start.min(call.position)..arcs.end.max(call.position);
                    }
                }
                if !arcs.is_empty() {
                    visit(Supply { stream, calls, room: self.room_on(instance, arcs.clone()), arcs });
                }
            }
        }
    }

    /// What is free on all the arcs that leave some positions.
    #[inline]
    pub(super) fn room_on(&self, instance: &Instance, arcs: Range<usize>) -> Bulk {
        let capacity = &instance.kinds[self.kind].capacity;
        let peak = |k: usize| arcs.clone().fold(0.0, |peak, at| later(self.loads[at * capacity.len() + k], peak));
        instance.streams.bulk(|k| later(capacity[k] - peak(k), 0.0))
    }
}
