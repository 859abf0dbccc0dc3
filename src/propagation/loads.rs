//! What a route has aboard, and where more fits.

use super::node::later;
use super::{Call, Instance, LoadSegment, Role, Route, TOLERANCE};

impl Instance {
    /// One dimension of what a stop does to the load, apart from handovers.
    #[inline(always)]
    pub(super) fn load_at(&self, node: usize, dimension: usize) -> LoadSegment {
        self.node_loads[node * self.dimensions + dimension]
    }

    /// A table is quicker than the roles, whose order along a route cannot be predicted.
    pub(super) fn tabulate_loads(&self) -> Vec<LoadSegment> {
        let of_node = |role| (0..self.dimensions).map(move |dimension| self.load_for(role, dimension));
        self.nodes.iter().flat_map(|node| of_node(node.role)).collect()
    }

    fn load_for(&self, role: Role, dimension: usize) -> LoadSegment {
        match role {
            Role::Depot | Role::Hub(_) | Role::Reload => LoadSegment::default(),
            Role::Pickup(request) => self.load_moved(request, true, dimension),
            Role::Delivery(request) => {
                let taken_back = LoadSegment::transfer(self.return_load(request as usize)[dimension], false);
                self.load_moved(request, false, dimension).with(taken_back)
            }
        }
    }

    #[inline(always)]
    fn load_moved(&self, request: u32, boards: bool, dimension: usize) -> LoadSegment {
        let load = self.load(request as usize)[dimension];
        LoadSegment::transfer(if boards { load } else { -load }, self.requests[request as usize].pickup.is_none())
    }
}

impl Route {
    /// Recomputes the loads and says whether they fit, or else can be fined.
    pub(super) fn refresh_loads(&mut self, instance: &Instance) -> bool {
        let capacity = &instance.kinds[self.kind].capacity;
        if instance.has_trips {
            let fits = self.refresh_trips(instance);
            return self.set_load(instance, self.loads[0]) && fits;
        }
        if !instance.tracks_loads {
            // Every request is one delivery, so nodes have one load each.
            let load = self.visits().iter().map(|stop| instance.node_loads[stop.node as usize].preloaded).sum();
            return self.set_load(instance, load);
        }
        self.loads.clear();
        self.loads.resize(self.stops.len() * capacity.len(), 0.0);
        let excess = (0..capacity.len()).map(|k| instance.excess(k, self.fill_loads(instance, k), capacity[k])).sum();
        self.set_load(instance, self.loads[0]);
        self.excess = excess;
        !self.is_overloaded() || self.has_price()
    }

    /// Sets the load at the start, with the excess that there is if loads only fall. Says whether that is allowed.
    #[inline(always)]
    pub(super) fn set_load(&mut self, instance: &Instance, load: f64) -> bool {
        let capacity = instance.kinds[self.kind].capacity[0];
        (self.load, self.room, self.excess) = (load, capacity - load, instance.excess(0, load, capacity));
        !self.is_overloaded() | self.has_price()
    }

    /// One dimension of what a stop does to the load, apart from the errands of a depot.
    #[inline(always)]
    pub(super) fn load_of_stop(&self, instance: &Instance, position: usize, dimension: usize) -> LoadSegment {
        let node = self.stops[position].node as usize;
        let mut here = instance.load_at(node, dimension);
        if node >= instance.tasks && instance.hub_at(node).is_some() {
            for handover in self.handovers_at(node) {
                here = here.with(instance.load_moved(handover.request, !handover.gives, dimension));
            }
        }
        here
    }

    /// Works out one dimension's load at every stop of a route without reloads, and returns its peak.
    fn fill_loads(&mut self, instance: &Instance, dimension: usize) -> f64 {
        let (width, mut loads) = (instance.dimensions, std::mem::take(&mut self.loads));
        let mut prefix = LoadSegment::default();
        for at in 0..self.stops.len() {
            prefix = prefix.then(self.load_of_stop(instance, at, dimension));
            loads[at * width + dimension] = prefix.change;
        }
        (0..self.stops.len()).for_each(|at| loads[at * width + dimension] += prefix.preloaded);
        self.loads = loads;
        prefix.peak()
    }

    /// The load on leaving each stop, whether the route keeps it or not. Nothing leaves the end.
    pub fn loads(&self, instance: &Instance) -> Vec<Vec<f64>> {
        let mut whole = self.clone();
        if !instance.tracks_loads {
            whole.loads.resize(self.stops.len(), 0.0);
            whole.fill_loads(instance, 0);
        }
        whole.loads[self.end() * instance.dimensions..].fill(0.0);
        whole.loads.chunks(instance.dimensions).map(<[f64]>::to_vec).collect()
    }

    /// Whether `goods` fit on the arc that leaves a position.
    #[inline(always)]
    pub(super) fn holds(&self, position: usize, goods: &[f64], capacity: &[f64]) -> bool {
        if let ([goods], [capacity]) = (goods, capacity) {
            return self.loads[position] + goods <= capacity + TOLERANCE;
        }
        let aboard = &self.loads[position * goods.len()..];
        aboard.iter().zip(goods).zip(capacity).all(|((aboard, goods), capacity)| aboard + goods <= capacity + TOLERANCE)
    }

    /// Whether there is room at a call for a request's leg between it and one of its stops. Most routes have none.
    #[inline(always)]
    pub(super) fn may_take(&self, instance: &Instance, request: usize, task: usize, call: &Call) -> bool {
        let arc = call.position - usize::from(instance.requests[request].delivery != Some(task));
        self.holds(arc, instance.load(request), &instance.kinds[self.kind].capacity)
    }

    /// The last position to which goods can ride from `from`.
    #[inline]
    pub(super) fn reach(&self, from: usize, goods: &[f64], capacity: &[f64]) -> usize {
        (from..self.end()).find(|&position| !self.holds(position, goods, capacity)).unwrap_or(self.end())
    }

    /// The first position from which goods can ride to `to`.
    #[inline]
    pub(super) fn reach_back(&self, to: usize, goods: &[f64], capacity: &[f64]) -> usize {
        (0..to).rfind(|&position| !self.holds(position, goods, capacity)).map_or(0, |blocked| blocked + 1)
    }

    /// Whether the load on the arc that leaves a position keeps to some limits, of which there may be none.
    #[inline]
    pub(super) fn carries_within(&self, position: usize, limits: &[f64]) -> bool {
        let aboard = self.loads.iter().skip(position * limits.len());
        limits.iter().zip(aboard).all(|(limit, load)| *load <= limit + TOLERANCE)
    }

    /// The capacity left, in the first dimension, on the arc that leaves a position.
    #[inline]
    pub fn room_after(&self, instance: &Instance, position: usize) -> f64 {
        instance.kinds[self.kind].capacity[0] - self.loads[position * instance.dimensions]
    }

    /// The least capacity left, in the first dimension, between two positions.
    #[inline]
    pub fn room_between(&self, instance: &Instance, from: usize, to: usize) -> f64 {
        let peak = (from..to).fold(0.0, |peak, position| later(peak, self.loads[position * instance.dimensions]));
        instance.kinds[self.kind].capacity[0] - peak
    }

    /// The same from the last depot to a position, and from there to the next.
    pub(super) fn rooms_around(&self, instance: &Instance, position: usize) -> [f64; 2] {
        let (before, after) = self.reloads().split_at(self.reloads().partition_point(|&reload| reload < position));
        let (from, to) = (before.last().copied().unwrap_or(0), after.first().copied().unwrap_or(self.end()));
        [self.room_between(instance, from, position), self.room_between(instance, position, to)]
    }

    /// If a request that comes aboard after `on` and leaves after `off` would not fit, the room that there is and in
    /// which dimension. `None` for either stands for the depot.
    pub fn shortage(
        &self,
        instance: &Instance,
        request: usize,
        on: Option<usize>,
        off: Option<usize>,
    ) -> Option<(f64, usize)> {
        let (capacity, last) = (&instance.kinds[self.kind].capacity, self.end() - 1);
        let loaded = || off.and_then(|off| self.loading_stop(instance, request, off)).unwrap_or(0);
        let until = |from: usize| self.unloading_stop(instance, request, from).map_or(last, |depot| depot - 1);
        let (on, off) = (on.unwrap_or_else(loaded), off.unwrap_or_else(|| until(on.unwrap_or(0))));
        let rides = [(instance.load(request), on..=off), (instance.return_load(request), off..=until(off))];
        rides.into_iter().find_map(|(goods, arcs)| {
            let aboard =
                |position: usize, k: usize| self.loads.get(position * capacity.len() + k).copied().unwrap_or(self.load);
            let room = |k: usize| capacity[k] - arcs.clone().map(|position| aboard(position, k)).fold(0.0, f64::max);
            (0..capacity.len()).map(|k| (room(k), k)).find(|&(room, k)| goods[k] > room + TOLERANCE)
        })
    }

    /// Whether the route's present loads would fit another capacity.
    pub fn fits_within(&self, capacity: &[f64]) -> bool {
        let fits = |aboard: &[f64]| aboard.iter().zip(capacity).all(|(aboard, room)| *aboard <= room + TOLERANCE);
        fits(&[self.load]) && self.loads.chunks(capacity.len()).all(fits)
    }
}
