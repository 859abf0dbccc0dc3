//! Running totals over a solution's settled routes.

use super::{Instance, Route, Solution};

/// A cost that has fallen to this share of its peak has lost two digits, and is added up afresh.
const SHRUNK: f64 = 1e-2;

/// A route's call at a hub, as seen by a request that looks for a ride to or from a depot.
#[derive(Clone, Copy, Debug)]
pub struct Caller {
    pub route: usize,
    /// The capacity left, in the first dimension, all the way from the last depot.
    pub inbound: f64,
    /// The same, all the way to the next.
    pub outbound: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Totals {
    /// With each route at its own shortest duration.
    pub cost: f64,
    /// The largest that `cost` has been since it was last added up afresh.
    pub peak: f64,
    /// The absent requests that have no prize.
    pub unserved: usize,
    /// The sum of their stakes.
    pub stake: u64,
    /// The routes that carry more than fits.
    pub overloaded: usize,
    /// The routes of each kind.
    pub used: Vec<usize>,
    /// The requests that count for each carrier with a floor.
    pub credited: Vec<usize>,
    /// The routes that call at each hub.
    pub call_counts: Vec<usize>,
    /// For each hub, for each kind.
    pub callers: Vec<Vec<Caller>>,
    /// The routes that have no pickup or delivery.
    pub idle: Vec<usize>,
}

impl Totals {
    /// Those of no routes, but for the cost.
    pub fn new(instance: &Instance) -> Self {
        Self {
            cost: 0.0,
            peak: 0.0,
            unserved: instance.requests.iter().filter(|request| request.prize.is_none()).count(),
            stake: instance.stakes.total,
            overloaded: 0,
            used: vec![0; instance.kinds.len()],
            credited: vec![0; instance.floors.len()],
            call_counts: vec![0; instance.hubs.len()],
            callers: vec![Vec::new(); instance.hubs.len() * instance.kinds.len()],
            idle: Vec::new(),
        }
    }

    #[inline]
    pub fn add_cost(&mut self, change: f64) {
        self.peak = self.peak.max(self.cost);
        self.cost += change;
    }

    /// Adds a route to every total.
    #[inline]
    pub fn enrol(&mut self, instance: &Instance, index: usize, route: &Route) {
        if !route.is_driven() {
            return;
        }
        self.cost += route.cost;
        self.overloaded += usize::from(route.is_overloaded());
        self.used[route.kind] += 1;
        if route.is_idle() {
            self.idle.push(index);
        }
        if let Some(carrier) = instance.kinds[route.kind].floor {
            self.credited[carrier] += route.credited;
        }
        for call in &route.calls {
            let next = route.reloads().partition_point(|&reload| reload < call.position);
            let loaded = next.checked_sub(1).map_or(0, |last| route.reloads()[last]);
            let inbound = route.room_between(instance, loaded, call.position);
            let outbound =
                route.room_between(instance, call.position, route.reloads().get(next).copied().unwrap_or(route.end()));
            self.callers[call.hub * instance.kinds.len() + route.kind].push(Caller { route: index, inbound, outbound });
            self.call_counts[call.hub] += 1;
            self.cost += if self.call_counts[call.hub] == 1 { instance.hubs[call.hub].fixed_cost } else { 0.0 };
        }
    }

    /// Takes a route out of every total.
    #[inline]
    pub fn withdraw(&mut self, instance: &Instance, index: usize, route: &Route) {
        if !route.is_driven() {
            return;
        }
        self.add_cost(-route.cost);
        self.overloaded -= usize::from(route.is_overloaded());
        self.used[route.kind] -= 1;
        if route.is_idle() {
            self.idle.retain(|&other| other != index);
        }
        if let Some(carrier) = instance.kinds[route.kind].floor {
            self.credited[carrier] -= route.credited;
        }
        for call in &route.calls {
            let callers = &mut self.callers[call.hub * instance.kinds.len() + route.kind];
            callers.swap_remove(callers.iter().rposition(|caller| caller.route == index).expect("a call has a caller"));
            self.call_counts[call.hub] -= 1;
            self.cost -= if self.call_counts[call.hub] == 0 { instance.hubs[call.hub].fixed_cost } else { 0.0 };
        }
    }
}

impl Solution<'_> {
    #[inline]
    pub(super) fn enrol(&mut self, index: usize) {
        self.driven.set(index, self.routes[index].is_driven());
        self.totals.enrol(self.instance, index, &self.routes[index]);
    }

    /// The route stays among those that are driven.
    #[inline]
    pub(super) fn withdraw(&mut self, index: usize) {
        self.totals.withdraw(self.instance, index, &self.routes[index]);
    }

    /// Brings the cost of a route that is in the totals up to date.
    #[inline]
    pub(super) fn reprice(&mut self, index: usize) {
        let route = &mut self.routes[index];
        let old = route.cost;
        route.reprice(self.instance);
        self.totals.add_cost(route.cost - old);
    }

    /// Adds the cost up afresh if a huge term has left it, taking the small ones' digits along.
    #[inline]
    pub(super) fn guard_precision(&mut self) {
        if self.totals.cost < self.totals.peak * SHRUNK {
            self.add_up();
        }
    }

    pub(super) fn add_up(&mut self) {
        let cost = self.fresh_cost();
        (self.totals.cost, self.totals.peak) = (cost, cost);
    }

    pub(super) fn fresh_cost(&self) -> f64 {
        let instance = self.instance;
        let routes = self.driven().iter().map(|&route| &self.routes[route]);
        let given = routes.clone().flat_map(|route| &route.handovers).filter(|handover| handover.gives);
        let open = (0..instance.hubs.len()).filter(|&hub| self.is_open(hub));
        routes.map(|route| route.cost).sum::<f64>()
            + given.map(|handover| instance.hubs[handover.hub as usize].handling_cost).sum::<f64>()
            + open.map(|hub| instance.hubs[hub].fixed_cost).sum::<f64>()
            + self.absent().iter().map(|&request| instance.requests[request].forfeit).sum::<f64>()
    }
}
