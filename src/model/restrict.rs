//! A part of a problem as a problem of its own, and the parts' plans as one.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};

use super::spec::{Carrier, Hub, Location, Profile, Request, Rows, Spec, Travel};
use super::{Plan, Problem, Sharing, Verdict, annotate};
use crate::error::Result;

impl Problem {
    /// Only these requests, entries of `vehicles` and hubs, by position, and any hub that one of the requests must pass. A
    /// carrier without a vehicle loses its floor.
    pub(crate) fn restricted(&self, requests: &[usize], vehicles: &[usize], hubs: &[usize]) -> Result<Self> {
        let whole = &self.spec;
        let requests: Vec<Request> = requests.iter().map(|&at| whole.requests[at].clone()).collect();
        let vehicles: Vec<_> = vehicles.iter().map(|&at| whole.vehicles[at].clone()).collect();
        let passed = requests.iter().filter_map(|request| request.via.as_ref()).map(|id| self.ids.hubs.of(id));
        let hubs: BTreeSet<usize> = hubs.iter().copied().chain(passed).collect();
        let hubs: Vec<_> = hubs.into_iter().map(|at| whole.hubs[at].clone()).collect();
        let mut present = vec![false; whole.carriers.len()];
        vehicles
            .iter()
            .filter_map(|vehicle| vehicle.carrier.as_ref())
            .for_each(|id| present[self.ids.carriers.of(id)] = true);
        let floor = |(carrier, present): (&Carrier, bool)| Carrier {
            id: carrier.id.clone(),
            min_requests: if present { carrier.min_requests } else { 0 },
        };

        let stops = requests.iter().flat_map(|request| {
            request.tasks().map(|task| &*task.location).chain(request.named_depots().map(String::as_str))
        });
        let depots = vehicles.iter().flat_map(|vehicle| vehicle.depots());
        let used = stops.chain(depots).chain(hubs.iter().map(|hub| &*hub.location)).map(|id| self.location(id));
        // Any location of a network may be a junction on the way.
        let junctions = 0..if whole.travel.edges.is_some() { whole.locations.len() } else { 0 };
        let mut kept: Vec<usize> = used.chain(junctions).collect();
        kept.sort_unstable();
        kept.dedup();
        self.rebuilt(Spec {
            locations: kept.iter().map(|&at| whole.locations[at].clone()).collect(),
            carriers: whole.carriers.iter().zip(present).map(floor).collect(),
            hubs,
            clock: whole.clock,
            units: whole.units.clone(),
            vehicles,
            requests,
            ..Spec::new(None, travel_among(&whole.travel, &kept))
        })
    }

    /// The same problem without the requests that pass a test.
    pub(crate) fn without_requests(&self, test: impl Fn(&Request) -> bool) -> Result<Self> {
        let mut spec = self.spec.clone();
        spec.requests.retain(|request| !test(request));
        self.rebuilt(spec)
    }

    /// The same problem with no carrier's `min_requests`.
    pub(crate) fn without_floors(&self) -> Self {
        let mut copy = self.clone();
        copy.spec.carriers.iter_mut().for_each(|carrier| carrier.min_requests = 0);
        copy
    }

    /// The same problem with longer calls at hubs. Its plans are plans of this one, at the same cost.
    pub(crate) fn with_buffer(&self, buffer: f64) -> Result<Cow<'_, Self>> {
        if buffer == 0.0 || self.hub_count() == 0 {
            return Ok(Cow::Borrowed(self));
        }
        let mut spec = self.spec.clone();
        spec.hubs.iter_mut().for_each(|hub| hub.service += buffer);
        Ok(Cow::Owned(Self { start: self.start.clone(), ..self.rebuilt(spec)? }))
    }

    pub(crate) fn without_hub(&self, id: &str) -> Result<Self> {
        let mut spec = self.spec.clone();
        spec.hubs.retain(|hub| hub.id != id);
        self.rebuilt(spec)
    }

    /// The plans of separate parts of this problem as one plan, with the checker's verdict.
    pub(crate) fn joined<'a>(&self, sharing: Sharing, parts: impl IntoIterator<Item = &'a Plan>) -> (Plan, Verdict) {
        let mut plan = Plan::concatenated(sharing, parts);
        plan.routes.sort_by_key(|route| self.ids.vehicles.of(&route.vehicle));
        plan.unassigned.sort_by_key(|entry| self.ids.requests.of(&entry.request));
        let verdict = annotate(self, &mut plan);
        (plan, verdict)
    }

    /// The routes of a plan that some of the vehicles drive, and the entries of some requests left out.
    pub(crate) fn excerpt(&self, plan: &Plan, requests: &[usize], vehicles: &[usize]) -> Plan {
        let routes =
            plan.routes.iter().filter(|route| vehicles.binary_search(&self.ids.vehicles.of(&route.vehicle)).is_ok());
        let left = plan
            .unassigned
            .iter()
            .filter(|entry| requests.binary_search(&self.ids.requests.of(&entry.request)).is_ok());
        Plan::new(plan.sharing, routes.cloned().collect(), left.cloned().collect())
    }
}

impl Spec {
    /// Whether some request must pass a hub.
    pub(crate) fn needs_hub(&self, id: &str) -> bool {
        self.requests.iter().any(|request| request.via.as_deref() == Some(id))
    }

    /// Takes out the hubs that no request must pass.
    pub(crate) fn take_free_hubs(&mut self) -> Vec<Hub> {
        let (needed, free) = std::mem::take(&mut self.hubs).into_iter().partition(|hub| self.needs_hub(&hub.id));
        self.hubs = needed;
        free
    }

    /// Drops the other locations, with their rows and columns.
    pub(crate) fn retain_locations(&mut self, keeps: impl Fn(&Location) -> bool) {
        let kept: Vec<usize> = (0..self.locations.len()).filter(|&at| keeps(&self.locations[at])).collect();
        if kept.len() < self.locations.len() {
            self.travel = travel_among(&self.travel, &kept);
            self.locations.retain(keeps);
        }
    }

    /// The ids of the locations that a vehicle, a request or a hub names.
    pub(crate) fn named_locations(&self) -> HashSet<String> {
        let stops = self
            .requests
            .iter()
            .flat_map(|own| own.tasks().map(|task| &*task.location).chain(own.named_depots().map(String::as_str)));
        let depots = self.vehicles.iter().flat_map(|vehicle| vehicle.depots());
        stops.chain(depots).chain(self.hubs.iter().map(|hub| &*hub.location)).map(str::to_owned).collect()
    }
}

/// Only some locations' rows and columns of each matrix.
fn travel_among(travel: &Travel, kept: &[usize]) -> Travel {
    let cut = |rows: &Option<Rows>| {
        rows.as_ref().map(|rows| kept.iter().map(|&a| kept.iter().map(|&b| rows[a][b]).collect()).collect())
    };
    let profile = |(name, own): (&String, &Profile)| {
        let [distances, durations, odometer] = [&own.distances, &own.durations, &own.odometer].map(cut);
        (name.clone(), Profile { speed: own.speed, distances, durations, odometer })
    };
    Travel {
        distances: cut(&travel.distances),
        durations: cut(&travel.durations),
        odometer: cut(&travel.odometer),
        source: travel.source.clone(),
        edges: travel.edges.clone(),
        profiles: travel.profiles.iter().map(profile).collect(),
        ..*travel
    }
}

impl Plan {
    /// All routes and all entries left out. Totals are still to be computed.
    pub(crate) fn concatenated<'a>(sharing: Sharing, parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut plan = Self::new(sharing, Vec::new(), Vec::new());
        for part in parts {
            plan.routes.extend_from_slice(&part.routes);
            plan.unassigned.extend_from_slice(&part.unassigned);
        }
        plan
    }
}
