//! A validated problem.

use super::ids::Ids;
use super::network::Network;
use super::spec::{Carrier, Hub, Location, Metric, Request, Spec, Units, Vehicle};
use super::validate::validate;
use super::{CustomRule, Gauge, Grain, Plan, Rounding, RouteRule};
use crate::error::{Error, Result};

/// The paths between every two of them are kept in memory.
const MOST_VISITED_ON_NETWORK: usize = 15_000;

/// A routing problem that has passed validation, in the user's own ids and units.
///
/// Get one from [`read_problem`](crate::read_problem) or [`parse_problem`](crate::parse_problem), or build one
/// with [`Problem::builder`].
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) spec: Spec,
    pub(crate) ids: Ids,
    /// The number of load dimensions: 0 if nothing has a load or a capacity.
    pub(crate) dimensions: usize,
    pub(crate) grain: Grain,
    /// On a road network, one for each profile in use.
    pub(super) networks: Vec<(Option<String>, Network)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) headings: Vec<String>,
    /// The routes from which its file asks a search to start.
    pub(crate) start: Option<Plan>,
    pub(crate) rules: Vec<CustomRule>,
    /// If it was read with a road server, one for each profile in use.
    pub(crate) gauges: Vec<Gauge>,
}

impl Problem {
    pub(crate) fn new(mut spec: Spec) -> Result<Self> {
        let ids = Ids::new(&spec)?;
        spec.unify_spelling(&ids);
        let dimensions = validate(&spec, &ids)?;
        let (grain, warnings) = (Grain::of(&spec), idle_speeds(&spec));
        let mut problem = Self {
            spec,
            ids,
            dimensions,
            grain,
            networks: Vec::new(),
            warnings,
            headings: Vec::new(),
            start: None,
            rules: Vec::new(),
            gauges: Vec::new(),
        };
        if problem.spec.travel.metric == Metric::Network {
            let visited = problem.visited_locations();
            if visited.len() > MOST_VISITED_ON_NETWORK {
                let cause = format!(
                    "routes can stop at {} locations, and on a network the limit is {MOST_VISITED_ON_NETWORK}",
                    visited.len()
                );
                return Err(Error::input(cause).at_key("travel"));
            }
            let network = |profile: Option<&str>| {
                let speed = problem.spec.travel.mode(profile).speed;
                (profile.map(str::to_owned), Network::new(&problem.spec, &problem.ids.locations, &visited, speed))
            };
            problem.networks = problem.profiles().into_iter().map(network).collect();
        }
        Ok(problem)
    }

    /// A problem that is written differently but keeps what no file says.
    pub(crate) fn rebuilt(&self, spec: Spec) -> Result<Self> {
        let (rules, gauges) = (self.rules.clone(), self.gauges.clone());
        Ok(Self { rules, gauges, ..Self::new(spec)? })
    }

    /// The same problem without what only describes it.
    pub(crate) fn undescribed(&self) -> Self {
        let mut copy = self.clone();
        let Spec { date, units, travel, locations, vehicles, requests, hubs, .. } = &mut copy.spec;
        (*date, *units, travel.source) = Default::default();
        locations.iter_mut().for_each(|location| location.details.clear());
        hubs.iter_mut().for_each(|hub| hub.details.clear());
        vehicles.iter_mut().for_each(Vehicle::forget_details);
        for request in requests {
            request.details.clear();
            request.pickup.iter_mut().chain(&mut request.delivery).for_each(|task| task.details.clear());
        }
        copy
    }

    /// The same problem with another rounding. It has no effect on a matrix or a road network.
    #[must_use]
    pub fn with_rounding(mut self, rounding: Rounding) -> Self {
        if self.spec.travel.is_computed() {
            self.spec.travel.round = rounding;
        }
        self
    }

    /// The same problem under another name, which is the title of its reports and sheets.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.spec.name = Some(name.into());
        self
    }

    /// The same problem with one more rule or cost. No file can hold it, and the exact methods refuse it.
    #[must_use]
    pub fn with_rule(mut self, rule: impl RouteRule + 'static) -> Self {
        self.rules.push(CustomRule::new(rule));
        self
    }

    /// The rounding in force, or `None` if distances are given rather than computed from coordinates.
    pub fn rounding(&self) -> Option<Rounding> {
        self.spec.travel.is_computed().then_some(self.spec.travel.round)
    }

    /// Where its distances and travel times come from, such as `straight lines at 50 km/h`.
    pub fn travel_in_words(&self) -> String {
        self.spec.show_travel()
    }

    /// What its reader assumed or passed over, for the user to see.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The name that the file gives, if any.
    pub fn name(&self) -> Option<&str> {
        self.spec.name.as_deref()
    }

    /// The units of its numbers, as far as they are known.
    pub fn units(&self) -> &Units {
        &self.spec.units
    }

    /// How each column of its sheets was understood, a line for each sheet. There are none if all have cohaul's own names.
    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    /// Its locations, in order.
    pub fn locations(&self) -> &[Location] {
        &self.spec.locations
    }

    /// Its carriers, in order.
    pub fn carriers(&self) -> &[Carrier] {
        &self.spec.carriers
    }

    /// Its vehicles, in order.
    pub fn vehicles(&self) -> &[Vehicle] {
        &self.spec.vehicles
    }

    /// Its requests, in order.
    pub fn requests(&self) -> &[Request] {
        &self.spec.requests
    }

    /// Its hubs, in order.
    pub fn hubs(&self) -> &[Hub] {
        &self.spec.hubs
    }

    /// The number of requests.
    pub fn request_count(&self) -> usize {
        self.spec.requests.len()
    }

    /// The number of vehicles, adding up each entry's `count`.
    pub fn vehicle_count(&self) -> usize {
        self.spec.vehicles.iter().map(|vehicle| vehicle.count as usize).sum()
    }

    /// The number of carriers.
    pub fn carrier_count(&self) -> usize {
        self.spec.carriers.len()
    }

    /// The number of hubs.
    pub fn hub_count(&self) -> usize {
        self.spec.hubs.len()
    }

    pub(crate) fn has_floors(&self) -> bool {
        self.spec.carriers.iter().any(|carrier| carrier.min_requests > 0)
    }

    pub(crate) fn location(&self, id: &str) -> usize {
        self.ids.locations.of(id)
    }

    pub(crate) fn vehicle(&self, id: &str) -> &Vehicle {
        &self.spec.vehicles[self.ids.vehicles.of(id)]
    }

    pub(crate) fn request(&self, id: &str) -> &Request {
        &self.spec.requests[self.ids.requests.of(id)]
    }

    pub(crate) fn hub(&self, id: &str) -> &Hub {
        &self.spec.hubs[self.ids.hubs.of(id)]
    }

    /// The profiles that vehicles have, in order of first use. There is always one.
    pub(crate) fn profiles(&self) -> Vec<Option<&str>> {
        let mut profiles = vec![self.spec.vehicles.first().and_then(|vehicle| vehicle.profile.as_deref())];
        for profile in self.spec.vehicles.iter().map(|vehicle| vehicle.profile.as_deref()) {
            if !profiles.contains(&profile) {
                profiles.push(profile);
            }
        }
        profiles
    }

    /// The locations at which a route could stop, in order. The others are only junctions or rows of a matrix.
    pub(crate) fn visited_locations(&self) -> Vec<usize> {
        let Spec { vehicles, requests, hubs, .. } = &self.spec;
        let depots = vehicles.iter().flat_map(|vehicle| vehicle.depots());
        let tasks = requests.iter().flat_map(Request::tasks).map(|task| &*task.location);
        let hubs = hubs.iter().map(|hub| &*hub.location);
        let mut visited: Vec<usize> = depots.chain(tasks).chain(hubs).map(|id| self.location(id)).collect();
        visited.sort_unstable();
        visited.dedup();
        visited
    }
}

/// A warning for each profile whose speed is overruled by a matrix of durations.
fn idle_speeds(spec: &Spec) -> Vec<String> {
    let with_speed = spec.travel.profiles.iter().filter(|(_, profile)| profile.speed.is_some());
    let overruled = with_speed.filter(|(name, _)| spec.travel.mode(Some(name)).durations.is_some());
    overruled
        .map(|(name, _)| format!("the speed of profile {name:?} has no effect, since durations are given"))
        .collect()
}
