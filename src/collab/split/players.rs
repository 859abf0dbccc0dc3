//! Who takes part in a split, and what is whose.

use std::collections::{BTreeMap, HashMap};

use crate::collab::crew::Piece;
use crate::model::{Plan, Problem};

const NOBODY: usize = usize::MAX;

/// The carriers, and after them a party for whatever has no owner.
pub struct Parties<'a> {
    problem: &'a Problem,
    pub names: Vec<String>,
    of_vehicle: Vec<usize>,
    of_request: Vec<usize>,
}

impl<'a> Parties<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let spec = &problem.spec;
        let party =
            |owner: &Option<String>| owner.as_ref().map_or(spec.carriers.len(), |id| problem.ids.carriers.of(id));
        let of_vehicle: Vec<usize> = spec.vehicles.iter().map(|vehicle| party(&vehicle.carrier)).collect();
        let of_request = spec.requests.iter().map(|request| party(&request.carrier)).collect();
        let has_strays = of_vehicle.contains(&spec.carriers.len())
            || spec.requests.iter().any(|request| request.carrier.is_none() && request.prize.is_some());
        let names =
            spec.carriers.iter().map(|carrier| carrier.id.clone()).chain(has_strays.then(|| "(no carrier)".into()));
        Self { problem, names: names.collect(), of_vehicle, of_request }
    }

    /// A request without an owner counts as that of whoever serves it when all work alone. A mandatory one that is left
    /// out then is nobody's, so that every coalition's cost is for the same requests as its members' costs alone.
    pub fn settle_requests(&mut self, alone: &Plan) {
        let ids = &self.problem.ids;
        self.take_served(alone);
        self.of_request.iter_mut().for_each(|party| *party = (*party).min(self.names.len() - 1));
        for entry in alone.unassigned.iter().filter(|entry| self.problem.request(&entry.request).prize.is_none()) {
            self.of_request[ids.requests.of(&entry.request)] = NOBODY;
        }
    }

    /// Gives each request that a plan serves to the party that serves it.
    pub fn take_served(&mut self, plan: &Plan) {
        let ids = &self.problem.ids;
        for route in &plan.routes {
            for id in route.stops.iter().filter_map(|stop| stop.request.as_ref()) {
                self.of_request[ids.requests.of(id)] = self.of_vehicle[ids.vehicles.of(&route.vehicle)];
            }
        }
    }

    pub fn is_nobodys(&self, request: &str) -> bool {
        self.of_request[self.problem.ids.requests.of(request)] == NOBODY
    }

    fn owner(&self, carrier: Option<&String>) -> Option<usize> {
        carrier.map(|id| self.problem.ids.carriers.of(id))
    }

    /// The parties, grouped by where their first vehicle starts.
    pub fn by_depot(&self) -> Vec<Vec<usize>> {
        let starts = self.problem.spec.vehicles.iter().map(|vehicle| self.problem.location(&vehicle.start));
        let homes: HashMap<usize, usize> = self.of_vehicle.iter().copied().zip(starts).rev().collect();
        let mut groups: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
        (0..self.names.len()).for_each(|party| groups.entry(homes.get(&party).copied()).or_default().push(party));
        groups.into_values().collect()
    }

    /// The requests and vehicles of some parties, which are in order, and the hubs that are theirs or nobody's.
    pub fn piece(&self, members: &[usize]) -> Piece {
        let is_member = |party: usize| members.binary_search(&party).is_ok();
        let theirs = |owners: &[usize]| (0..owners.len()).filter(|&at| is_member(owners[at])).collect();
        let hubs = self.problem.hubs();
        let hubs = (0..hubs.len()).filter(|&at| self.owner(hubs[at].carrier.as_ref()).is_none_or(is_member)).collect();
        Piece { requests: theirs(&self.of_request), vehicles: theirs(&self.of_vehicle), hubs }
    }

    /// One party's piece, with those of its own requests that count as nobody's.
    pub fn piece_with_left_out(&self, party: usize) -> Piece {
        let requests = self.problem.requests();
        let is_theirs = |&at: &usize| match self.of_request[at] {
            NOBODY => self.owner(requests[at].carrier.as_ref()) == Some(party),
            holder => holder == party,
        };
        Piece { requests: (0..requests.len()).filter(is_theirs).collect(), ..self.piece(&[party]) }
    }

    /// The party that pays a hub's costs in a plan: its owner, or else the only one that calls there.
    fn keeper(&self, plan: &Plan, hub: &str) -> Option<usize> {
        let callers =
            plan.routes.iter().filter(|route| route.stops.iter().any(|stop| stop.hub.as_deref() == Some(hub)));
        let mut callers = callers.map(|route| self.of_vehicle[self.problem.ids.vehicles.of(&route.vehicle)]);
        let only = callers.next().filter(|&first| callers.all(|other| other == first));
        self.owner(self.problem.hub(hub).carrier.as_ref()).or(only)
    }

    /// What the hubs cost that no one party pays for.
    pub fn common_cost(&self, plan: &Plan) -> f64 {
        plan.hubs.iter().filter(|totals| self.keeper(plan, &totals.hub).is_none()).fold(0.0, |sum, hub| sum + hub.cost)
    }

    /// What each party spends in an annotated plan: on its vehicles, its hubs and the prizes of its requests left out.
    pub fn costs(&self, plan: &Plan) -> Vec<f64> {
        let (ids, mut costs) = (&self.problem.ids, vec![0.0; self.names.len()]);
        for route in &plan.routes {
            costs[self.of_vehicle[ids.vehicles.of(&route.vehicle)]] += route.cost.unwrap_or_default();
        }
        for totals in &plan.hubs {
            self.keeper(plan, &totals.hub).into_iter().for_each(|party| costs[party] += totals.cost);
        }
        for entry in &plan.unassigned {
            if let Some(prize) = self.problem.request(&entry.request).prize {
                costs[self.of_request[ids.requests.of(&entry.request)]] += prize;
            }
        }
        costs
    }
}
