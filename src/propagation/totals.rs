//! Running totals over a solution's settled routes.

use super::call::STOCK;
use super::{Instance, Regime, Route, Solution};

/// A cost that has fallen to this share of its peak has lost two digits, and is added up afresh.
const SHRUNK: f64 = 1e-2;

/// A route's call at a hub, as seen by a request that looks for a ride to or from a depot.
#[derive(Clone, Copy, Debug)]
pub struct Caller {
    pub route: usize,
    /// That of its call.
    pub node: usize,
    /// The capacity left, in the first dimension, all the way from the last depot. It is no limit where such rides are rare.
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
    pub fn enrol(&mut self, instance: &Instance, index: usize, route: &Route, keeps_rooms: bool) {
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
            let [inbound, outbound] =
                if keeps_rooms { route.rooms_around(instance, call.position) } else { [f64::MAX; 2] };
            self.callers[call.hub * instance.kinds.len() + route.kind].push(Caller {
                route: index,
                node: call.node,
                inbound,
                outbound,
            });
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
        let keeps_rooms = self.regime != Regime::Stocked && self.instance.tasks < 2 * self.instance.requests.len();
        self.totals.enrol(self.instance, index, &self.routes[index], keeps_rooms);
        self.book(index, 1);
    }

    /// The route stays among those that are driven.
    #[inline]
    pub(super) fn withdraw(&mut self, index: usize) {
        self.totals.withdraw(self.instance, index, &self.routes[index]);
        self.book(index, -1);
    }

    /// Counts a route at its meetings and in their stocks, or with a sign of -1 takes it off.
    #[inline]
    fn book(&mut self, index: usize, sign: isize) {
        let route = &self.routes[index];
        if !route.calls.is_empty() {
            self.meetings.count(route, sign);
            if self.regime == Regime::Stocked {
                if sign > 0 { self.stocks.book(self.instance, index, route) } else { self.stocks.cancel(index, route) }
            }
        }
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
        let given = routes
            .clone()
            .flat_map(|route| &route.handovers)
            .filter(|handover| !handover.stays && (handover.gives || handover.partner == STOCK));
        let open = (0..instance.hubs.len()).filter(|&hub| self.is_open(hub));
        routes.map(|route| route.cost).sum::<f64>()
            + given.map(|handover| self.handling_cost(handover)).sum::<f64>()
            + open.map(|hub| instance.hubs[hub].fixed_cost).sum::<f64>()
            + self.absent().iter().map(|&request| instance.requests[request].forfeit).sum::<f64>()
    }
}
