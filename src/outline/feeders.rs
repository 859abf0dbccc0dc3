//! Feeder trips, which only take goods between a depot and meetings, and the flow of goods over them.

use super::load::{LANES, Load};
use super::route::Meeting;
use super::{Model, Outline};
use crate::propagation::{TOLERANCE, TimeSegment};

#[derive(Clone, Debug, PartialEq)]
pub struct Trip {
    pub kind: usize,
    pub stream: usize,
    pub meetings: Vec<usize>,
    pub cost: f64,
}

/// A maximum flow from the trips to the stocks, in one dimension at a time.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    /// A trip, a stock, and the amount.
    calls: Vec<(usize, usize, i32)>,
    /// For each trip.
    room: Vec<i32>,
    seen: Vec<bool>,
    /// The stocks that the trips call at but cannot fill, and by how much.
    pub lacks: Vec<(usize, Load)>,
}

impl Flow {
    /// Finds up to `wanted` more for a stock, if need be by letting other trips take over what its trips leave elsewhere.
    fn draw(&mut self, stock: usize, wanted: i32) -> i32 {
        let mut found = 0;
        for at in 0..self.calls.len() {
            let trip = self.calls[at].0;
            if self.calls[at].1 != stock || found == wanted || std::mem::replace(&mut self.seen[trip], true) {
                continue;
            }
            let mut taken = self.room[trip].min(wanted - found);
            self.room[trip] -= taken;
            for other in 0..self.calls.len() {
                let (owner, elsewhere, amount) = self.calls[other];
                if owner == trip && other != at && amount > 0 && found + taken < wanted {
                    let relieved = self.draw(elsewhere, amount.min(wanted - found - taken));
                    self.calls[other].2 -= relieved;
                    taken += relieved;
                }
            }
            self.calls[at].2 += taken;
            found += taken;
        }
        found
    }

    /// Says how much a stock still lacks.
    fn fill(&mut self, stock: usize, mut wanted: i32) -> i32 {
        while wanted > 0 {
            self.seen.fill(false);
            match self.draw(stock, wanted) {
                0 => break,
                found => wanted -= found,
            }
        }
        wanted
    }
}

impl Outline<'_> {
    pub fn trips(&self) -> &[Trip] {
        &self.trips
    }

    /// What a trip would cost, if it can be driven. It may come before a meeting and leave the goods there, or for
    /// pickups come after it, as long as they may lie.
    pub fn trip_cost(&self, kind: usize, stream: usize, meetings: impl Iterator<Item = usize>) -> Option<f64> {
        let Model { instance, trucks, streams, .. } = self.model;
        let (details, travel) = (&instance.kinds[kind], instance.travel(kind));
        let (start, end) = (&instance.nodes[details.start], &instance.nodes[details.start + 1]);
        let (mut site, mut distance, mut driving, mut clock) = (start.site, 0.0, 0.0, TimeSegment::visit(start, 0.0));
        let mut drive_to = |next: u32| {
            let length = travel.length(site, next);
            let drive = travel.time_along(std::mem::replace(&mut site, next), next, length);
            (distance, driving) = (distance + length, driving + drive);
            drive
        };
        for meeting in meetings.map(|meeting| &self.meetings[meeting]) {
            let (Meeting { hub, node }, time) = (meeting, meeting.time());
            trucks[kind].may_call[*hub].then_some(())?;
            let (hours, leeway) =
                (&instance.nodes[instance.hubs[*hub].node], node.service + instance.hubs[*hub].max_dwell);
            let (from, to) = if streams[stream].is_homeward { (time, time + leeway) } else { (time - leeway, time) };
            clock = clock.enter(drive_to(node.site), from.max(hours.early), to.min(hours.late)).serve(node.service);
        }
        let whole = clock.reach(drive_to(end.site), end);
        let cost =
            trucks[kind].fixed_cost + details.distance_cost * distance + details.duration_cost * whole.shortest();
        let is_allowed = whole.on_time
            && distance <= details.max_distance + TOLERANCE
            && driving <= details.max_driving + TOLERANCE
            && whole.shortest() <= details.max_duration + TOLERANCE;
        (is_allowed && cost.is_finite()).then_some(cost)
    }

    /// The room that a trip could find, if its group's other trips took over some of its goods.
    pub fn trip_room(&self, trip: usize) -> Load {
        let Trip { kind, stream, ref meetings, .. } = self.trips[trip];
        self.stocks.spare(self.stocks.index(meetings[0], stream)).min(self.model.trucks[kind].capacity)
    }

    /// Changes the trips. Those left without a meeting are dropped.
    pub fn edit_trips(&mut self, edit: impl FnOnce(&mut Vec<Trip>)) {
        if self.trail.trips.is_none() {
            self.trail.trips = Some(self.trips.clone());
        }
        self.count_trips(-1);
        edit(&mut self.trips);
        self.trips.retain(|trip| !trip.meetings.is_empty());
        self.count_trips(1);
        self.regroup();
    }

    /// Takes a trip's call out. If the rest cannot be driven then, all of it goes.
    pub fn drop_call(&mut self, trip: usize, position: usize) {
        let mut rest = self.trips[trip].clone();
        rest.meetings.remove(position);
        match self.trip_cost(rest.kind, rest.stream, rest.meetings.iter().copied()) {
            Some(cost) => rest.cost = cost,
            None => rest.meetings.clear(),
        }
        self.edit_trips(|trips| trips[trip] = rest);
    }

    pub(super) fn count_trips(&mut self, sign: i8) {
        let trips = std::mem::take(&mut self.trips);
        for trip in &trips {
            self.count_vehicle(trip.kind, trip.cost, sign);
            for &meeting in &trip.meetings {
                self.count_call(meeting, sign);
                self.stocks.touch(self.stocks.index(meeting, trip.stream));
            }
        }
        self.trips = trips;
    }

    pub(super) fn regroup(&mut self) {
        let (model, streams) = (self.model, self.model.streams.len());
        let trips = self.trips.iter().map(|trip| {
            (model.trucks[trip.kind].capacity, trip.meetings.iter().map(move |meeting| meeting * streams + trip.stream))
        });
        self.stocks.regroup(&model.scale, trips);
        self.work += self.stocks.all().len() as u64;
    }

    /// Works out the flow, and charges for what a group has room for but cannot get to the right meeting.
    pub fn balance(&mut self) {
        self.totals.stranded = 0.0;
        let (flow, stocks, model) = (&mut self.flow, &self.stocks, self.model);
        flow.lacks.clear();
        if self.trips.is_empty() {
            return;
        }
        flow.calls.clear();
        for (index, trip) in self.trips.iter().enumerate() {
            flow.calls.extend(trip.meetings.iter().map(|&meeting| (index, stocks.index(meeting, trip.stream), 0)));
        }
        for &(_, stock, _) in &flow.calls {
            if flow.lacks.iter().all(|known| known.0 != stock) {
                flow.lacks.push((stock, stocks.all()[stock].surplus.lack()));
            }
        }
        flow.seen.resize(self.trips.len(), false);
        for lane in 0..LANES {
            if flow.lacks.iter().all(|(_, lack)| lack.0[lane] == 0) {
                continue;
            }
            flow.calls.iter_mut().for_each(|call| call.2 = 0);
            flow.room.clear();
            flow.room.extend(self.trips.iter().map(|trip| model.trucks[trip.kind].capacity.0[lane]));
            for at in 0..flow.lacks.len() {
                flow.lacks[at].1.0[lane] = flow.fill(flow.lacks[at].0, flow.lacks[at].1.0[lane]);
            }
        }
        flow.lacks.retain(|(_, lack)| *lack != Load::NONE);
        self.work += flow.calls.len().pow(2) as u64;
        let charged = stocks.groups().iter().map(|group| group.tariff.charge(&model.scale, group.surplus));
        let due = flow.lacks.iter().map(|&(stock, lack)| stocks.tariff(stock).charge(&model.scale, -lack));
        self.totals.stranded = (due.sum::<f64>() - charged.sum::<f64>()).max(0.0);
    }

    /// The stocks that are short, and by how much. The flow must have been [worked out](Self::balance).
    pub fn shortages(&self) -> impl Iterator<Item = (usize, Load)> {
        let alone = self.stocks.all().iter().enumerate().filter(|(_, stock)| stock.group.is_none());
        let alone =
            alone.filter(|(_, stock)| stock.surplus.is_short()).map(|(index, stock)| (index, stock.surplus.lack()));
        alone.chain(self.flow.lacks.iter().copied())
    }
}

/// By Hall's theorem, the least that can be lacking is the most by which any stocks want more than their trips hold.
#[test]
fn the_flow_leaves_no_more_lacking_than_it_must() {
    use rand::{RngExt, SeedableRng};

    for seed in 0..500 {
        let mut rng = crate::kernel::Rng::seed_from_u64(seed);
        let [room, wanted] = [(); 2].map(|()| [(); 4].map(|()| rng.random_range(0..10)));
        let calls: Vec<_> = (0..16).filter(|_| rng.random_ratio(2, 5)).map(|at| (at / 4, at % 4, 0)).collect();
        let excess = |stocks: u32| {
            let is_in = |stock: usize| stocks >> stock & 1 == 1;
            let trips = (0..4).filter(|&trip| calls.iter().any(|call| call.0 == trip && is_in(call.1)));
            (0..4).filter(|&stock| is_in(stock)).map(|stock| wanted[stock]).sum::<i32>()
                - trips.map(|trip| room[trip]).sum::<i32>()
        };
        let least = (0..16).map(excess).max();
        let mut flow = Flow { calls, room: room.to_vec(), seen: vec![false; 4], lacks: Vec::new() };
        assert_eq!(Some((0..4).map(|stock| flow.fill(stock, wanted[stock])).sum()), least, "seed {seed}");
    }
}
