//! How a recreate operator from outside the crate puts requests back.

use super::Draft;
use super::recreate::{Placer, Pricing};
use crate::kernel::Rng;
use crate::propagation::{Blinks, Host, Leg};

/// A place for an absent request on one vehicle, which every rule has passed. It lapses when its route changes.
#[derive(Clone, Copy, Debug)]
pub struct Insertion {
    request: usize,
    leg: Leg,
    cost: f64,
    /// That of the route.
    version: Option<u64>,
}

impl Insertion {
    /// What it adds to its route's cost, with the fine if the search is letting that route be overloaded.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The route, unless it would open a new one.
    pub fn route(&self) -> Option<usize> {
        self.leg.host.route()
    }
}

impl Draft<'_> {
    /// The requests that recreating is to try, each by the node of its delivery, or else of its pickup.
    pub fn pending(&self) -> Vec<usize> {
        self.pending.iter().map(|&request| self.solution.instance.requests[request].node).collect()
    }

    /// The cheapest place for a node's absent request on each route that has one, and on a new route of each vehicle
    /// type. There are none while a ruin has not been ended.
    pub fn insertions(&self, node: usize) -> Vec<Insertion> {
        let (Some(request), solution) = (self.insertable(node), &self.solution) else { return Vec::new() };
        let new = solution.new_routes().filter(|_| self.may_open());
        let place = |host: Host| {
            let (leg, cost) = solution.cheapest(request, [host].into_iter(), f64::INFINITY, Blinks::NEVER)?;
            Some(Insertion { request, leg, cost, version: self.version(host) })
        };
        solution.driven().iter().map(|&index| Host::Route(index)).chain(new).filter_map(place).collect()
    }

    /// Serves a request there. Returns `false`, with nothing changed, if the place has lapsed or partners refuse it.
    pub fn insert(&mut self, insertion: &Insertion) -> bool {
        let Insertion { request, leg, version, .. } = *insertion;
        let holds = self.insertable(self.solution.instance.requests[request].node).is_some()
            && self.version(leg.host) == version
            && (version.is_some() || self.may_open());
        let inserted = holds && self.solution.insert(request, &[leg]);
        self.pending.retain(|&other| other != request || !inserted);
        inserted
    }

    /// Serves a node's absent request as the built-in operators would, through hubs too, and says whether it did.
    pub fn insert_cheapest(&mut self, node: usize, rng: &mut Rng) -> bool {
        let (Some(request), mut placer) = (self.insertable(node), Placer::new(self.recreate)) else { return false };
        let turn = (request, self.pending.len().max(1));
        let inserted = placer.find(self, turn, &Pricing::PLAIN, f64::INFINITY, None, rng).is_some()
            && placer.place(&mut self.solution, request);
        self.pending.retain(|&other| other != request || !inserted);
        inserted
    }

    fn insertable(&self, node: usize) -> Option<usize> {
        let request = self.solution.instance.request_at(node)?;
        (self.solution.is_settled() && self.solution.is_absent(request)).then_some(request)
    }

    fn may_open(&self) -> bool {
        self.solution.driven().len() < self.route_limit
    }

    fn version(&self, host: Host) -> Option<u64> {
        host.route().map(|index| self.solution.versions(index).0)
    }
}
