//! A plan, in the user's own ids and units. These types are the JSON format.

use serde::{Deserialize, Serialize};

use super::spec::{Vehicle, Window};
use super::{Problem, Rounding, Sharing, StopKind};

/// Who drives where and when, and what is left out.
///
/// Fields of type `Option` are derived for the reader's convenience: a solved plan has them, a plan read from a file
/// need not, and [`check`](crate::check) recomputes them rather than trusting them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a plan: an object with version, sharing, cost, distance and routes")]
#[non_exhaustive]
pub struct Plan {
    /// The version of the format.
    #[serde(deserialize_with = "super::spec::whole")]
    pub version: u32,
    /// The sharing level whose rules the plan keeps.
    pub sharing: Sharing,
    /// The rounding under which the plan was made, if distances come from coordinates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub round: Option<Rounding>,
    /// Vehicle costs, hub costs and the prizes of the requests left out.
    pub cost: f64,
    /// The distance driven by all vehicles.
    pub distance: f64,
    /// The sum of the routes' durations.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<f64>,
    /// One route for each vehicle used.
    pub routes: Vec<Route>,
    /// The requests left out.
    #[serde(default)]
    pub unassigned: Vec<Unassigned>,
    /// Totals for each carrier.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub carriers: Vec<CarrierTotals>,
    /// Totals for each hub used.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hubs: Vec<HubTotals>,
}

/// One vehicle's day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a route: an object with vehicle and stops")]
#[non_exhaustive]
pub struct Route {
    /// The vehicle's id, which up to `count` routes share.
    pub vehicle: String,
    /// The vehicle's carrier.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carrier: Option<String>,
    /// The vehicle's fixed, distance and duration costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    /// The distance driven.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<f64>,
    /// The time from leaving the start to reaching the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<f64>,
    /// The time spent travelling.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub driving: Option<f64>,
    /// The stops in order, from the start to the end. An open route has no end.
    pub stops: Vec<Stop>,
}

/// One stop of a route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a stop: an object with kind, start and depart")]
#[non_exhaustive]
pub struct Stop {
    /// What the vehicle stops for.
    pub kind: StopKind,
    /// The request of a pickup or delivery.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request: Option<String>,
    /// The hub of a hub stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hub: Option<String>,
    /// Where the stop is. A reload needs it, and a break on the road has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<String>,
    /// When the vehicle arrives.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrival: Option<f64>,
    /// When service starts.
    pub start: f64,
    /// When the vehicle leaves.
    pub depart: f64,
    /// For a break, the travel time covered since the entry before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub driven: Option<f64>,
    /// The requests left at a hub for other vehicles, or unloaded at a reload.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub drop: Vec<String>,
    /// The requests taken over at a hub, or loaded at a reload.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub collect: Vec<String>,
    /// The requests to load at the start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loading: Option<Vec<String>>,
    /// The requests to unload at the end. There and at a reload, also those whose returned goods are unloaded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unloading: Option<Vec<String>>,
    /// The load on leaving, for each dimension.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub load: Option<Vec<f64>>,
}

/// A request that the plan leaves out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with request and reason")]
#[non_exhaustive]
pub struct Unassigned {
    /// The request's id.
    pub request: String,
    /// Why it is left out, in words.
    #[serde(default)]
    pub reason: String,
}

/// What one carrier's vehicles do.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CarrierTotals {
    /// The carrier's id.
    pub carrier: String,
    /// Its routes.
    pub routes: usize,
    /// The requests that it delivers, or picks up where there is no delivery.
    pub requests: usize,
    /// Its vehicles' costs.
    pub cost: f64,
    /// The distance that it drives.
    pub distance: f64,
    /// The sum of its routes' durations.
    pub duration: f64,
}

/// The traffic at one hub.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct HubTotals {
    /// The hub's id.
    pub hub: String,
    /// The vehicles that call.
    pub calls: usize,
    /// The requests that change vehicles here.
    pub transfers: usize,
    /// Its fixed and handling costs.
    pub cost: f64,
}

impl Plan {
    /// A plan whose totals are still to be computed.
    pub(crate) fn new(sharing: Sharing, routes: Vec<Route>, unassigned: Vec<Unassigned>) -> Self {
        let (carriers, hubs) = (Vec::new(), Vec::new());
        Self {
            version: 1,
            sharing,
            round: None,
            cost: 0.0,
            distance: 0.0,
            duration: None,
            routes,
            unassigned,
            carriers,
            hubs,
        }
    }

    /// How many times a request changes vehicles.
    pub fn transfers(&self) -> usize {
        let stops = self.routes.iter().flat_map(|route| &route.stops);
        stops.filter(|stop| stop.kind == StopKind::Hub).map(|stop| stop.drop.len()).sum()
    }
}

impl Route {
    pub(crate) fn new(vehicle: String, stops: Vec<Stop>) -> Self {
        Self { vehicle, carrier: None, cost: None, distance: None, duration: None, driving: None, stops }
    }

    /// The stops without the breaks.
    pub(crate) fn visits(&self) -> impl DoubleEndedIterator<Item = &Stop> + Clone {
        self.stops.iter().filter(|stop| stop.kind != StopKind::Break)
    }
}

/// Where a stop is, when its service may start, and how long that takes, and what its vehicle needs.
pub(crate) struct StopRules<'a> {
    pub location: &'a str,
    pub windows: &'a [Window],
    pub service: f64,
    pub setup: f64,
    pub skills: &'a [String],
}

impl Stop {
    /// A request's pickup, for a [`PlanBuilder`](crate::PlanBuilder).
    pub fn pickup(request: &str) -> Self {
        Self::new(StopKind::Pickup, Some(request))
    }

    /// A request's delivery.
    pub fn delivery(request: &str) -> Self {
        Self::new(StopKind::Delivery, Some(request))
    }

    /// A call at a hub, which leaves some requests there and takes others over.
    pub fn hub(hub: &str, drop: &[&str], collect: &[&str]) -> Self {
        let [drop, collect] = [drop, collect].map(|ids| ids.iter().map(|&id| id.to_owned()).collect());
        Self { drop, collect, ..Self::new(StopKind::Hub, Some(hub)) }
    }

    /// A reload. It loads and unloads whatever it is the nearest suitable depot for.
    pub fn reload(location: &str) -> Self {
        Self { location: Some(location.to_owned()), ..Self::new(StopKind::Reload, None) }
    }

    /// A stop at time 0. `id` is the request or the hub, for the kinds that have one.
    pub(crate) fn new(kind: StopKind, id: Option<&str>) -> Self {
        let id = id.map(str::to_owned);
        let (request, hub) = if kind == StopKind::Hub { (None, id) } else { (id, None) };
        Self {
            kind,
            request,
            hub,
            location: None,
            arrival: None,
            start: 0.0,
            depart: 0.0,
            driven: None,
            drop: Vec::new(),
            collect: Vec::new(),
            loading: None,
            unloading: None,
            load: None,
        }
    }

    /// The request or hub that the stop is for; empty for the other kinds.
    pub(crate) fn id(&self) -> &str {
        self.request.as_deref().or(self.hub.as_deref()).unwrap_or_default()
    }

    /// What a call at a hub takes for its drops, and for what it collects.
    pub(crate) fn handling_times(&self, problem: &Problem) -> [f64; 2] {
        let hub = problem.hub(self.id());
        [(&hub.unloading, &self.drop), (&hub.loading, &self.collect)]
            .map(|(terms, ids)| terms.time_for(ids.iter().map(|id| &problem.request(id).load[..])))
    }

    /// The stop's rules, once its ids have been checked. A break on the road is at the location "".
    pub(crate) fn terms<'a>(&'a self, problem: &'a Problem, vehicle: &'a Vehicle) -> StopRules<'a> {
        let at = |location, window| StopRules {
            location,
            windows: std::slice::from_ref(window),
            service: 0.0,
            setup: 0.0,
            skills: &[],
        };
        let task = match self.kind {
            StopKind::Start => return at(&vehicle.start, &vehicle.shift),
            StopKind::End => return at(vehicle.end_location().unwrap_or(&vehicle.start), &vehicle.shift),
            StopKind::Reload => {
                let service = vehicle.reload.as_ref().map_or(0.0, |reload| reload.service);
                return StopRules { service, ..at(self.location.as_deref().unwrap_or_default(), &Window::ALWAYS) };
            }
            StopKind::Break => return at(self.location.as_deref().unwrap_or_default(), &Window::ALWAYS),
            StopKind::Hub => {
                let hub = problem.hub(self.id());
                let service = hub.service + self.handling_times(problem).iter().sum::<f64>();
                return StopRules {
                    location: &hub.location,
                    windows: hub.hours(),
                    service,
                    setup: 0.0,
                    skills: &hub.skills,
                };
            }
            StopKind::Pickup => &problem.request(self.id()).pickup,
            StopKind::Delivery => &problem.request(self.id()).delivery,
        };
        let task = task.as_ref().expect("the plan's ids have been checked");
        let [service, setup] = task.times_of(vehicle);
        StopRules { location: &task.location, windows: task.windows(), service, setup, skills: &task.skills }
    }
}
