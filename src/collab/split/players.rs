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
        for route in &alone.routes {
            for id in route.stops.iter().filter_map(|stop| stop.request.as_ref()) {
                self.of_request[ids.requests.of(id)] = self.of_vehicle[ids.vehicles.of(&route.vehicle)];
            }
        }
        self.of_request.iter_mut().for_each(|party| *party = (*party).min(self.names.len() - 1));
        for entry in alone.unassigned.iter().filter(|entry| self.problem.request(&entry.request).prize.is_none()) {
            self.of_request[ids.requests.of(&entry.request)] = NOBODY;
        }
    }

    /// The parties, grouped by where their first vehicle starts.
    pub fn by_depot(&self) -> Vec<Vec<usize>> {
        let starts = self.problem.spec.vehicles.iter().map(|vehicle| self.problem.location(&vehicle.start));
        let homes: HashMap<usize, usize> = self.of_vehicle.iter().copied().zip(starts).rev().collect();
        let mut groups: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
        (0..self.names.len()).for_each(|party| groups.entry(homes.get(&party).copied()).or_default().push(party));
        groups.into_values().collect()
    }

    /// The requests and vehicles of some parties, which are in order.
    pub fn piece(&self, members: &[usize]) -> Piece {
        let theirs =
            |owners: &[usize]| (0..owners.len()).filter(|&at| members.binary_search(&owners[at]).is_ok()).collect();
        Piece { requests: theirs(&self.of_request), vehicles: theirs(&self.of_vehicle) }
    }

    /// What each party's vehicles cost in an annotated plan, and the prizes of its requests left out.
    pub fn costs(&self, plan: &Plan) -> Vec<f64> {
        let (ids, mut costs) = (&self.problem.ids, vec![0.0; self.names.len()]);
        for route in &plan.routes {
            costs[self.of_vehicle[ids.vehicles.of(&route.vehicle)]] += route.cost.unwrap_or_default();
        }
        for entry in &plan.unassigned {
            if let Some(prize) = self.problem.request(&entry.request).prize {
                costs[self.of_request[ids.requests.of(&entry.request)]] += prize;
            }
        }
        costs
    }
}
