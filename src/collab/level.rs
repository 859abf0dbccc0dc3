//! The figures by which plans at different sharing levels are compared.

use serde::Serialize;

use super::Replay;
use crate::model::{HubTotals, Plan, Problem, Route, Sharing, Stop, StopKind};

/// The best plan at one sharing level, and its figures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Level {
    /// The sharing level.
    pub sharing: Sharing,
    /// The requests served.
    pub served: usize,
    /// The mandatory requests left out.
    pub unserved: usize,
    /// Vehicle costs, hub costs and the prizes of the requests left out.
    pub cost: f64,
    /// The distance driven.
    pub distance: f64,
    /// The sum of the routes' durations.
    pub duration: f64,
    /// The vehicles used.
    pub vehicles: usize,
    /// The mean share of its capacity that a vehicle fills at the fullest point of a trip, if any has a capacity.
    pub load_factor: Option<f64>,
    /// The distance driven with nothing aboard.
    pub empty_distance: f64,
    /// How many times a request changes vehicles.
    pub transfers: usize,
    /// The share that is saved: at `pool` of the cost at `none`, and at `transfer` of the cost of the carriers
    /// [alone](super::Comparison::alone). `None` at `none`, in an unfinished study, and where the two serve different
    /// mandatory requests, since their costs are then not comparable.
    pub saving: Option<f64>,
    /// The least and the greatest saving that other seeds are likely to find, if there was time for independent searches.
    pub saving_range: Option<[f64; 2]>,
    /// Why it saves nothing over the level below, if it does not.
    pub why_no_saving: Option<String>,
    /// The independent searches behind its plan.
    pub searches: usize,
    /// What its cost is made of.
    pub costs: Costs,
    /// How its plan fares under random delays.
    pub replay: Option<Replay>,
    /// The traffic at each hub used.
    pub hubs: Vec<HubTotals>,
    /// The plan.
    #[serde(skip)]
    pub plan: Plan,
}

/// The parts of a plan's cost.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Costs {
    /// For the distance driven.
    pub distance: f64,
    /// For the routes' durations.
    pub time: f64,
    /// The fixed costs of the vehicles used.
    pub vehicles: f64,
    /// The hubs' fixed and handling costs.
    pub hubs: f64,
    /// The prizes of the requests left out, and what service and a program's own rules cost.
    pub other: f64,
}

impl Costs {
    /// What some annotated routes cost for their distance, their time and their vehicles.
    pub(crate) fn of_routes<'r>(problem: &Problem, routes: impl IntoIterator<Item = &'r Route>) -> Self {
        let mut costs = Self::default();
        for route in routes {
            let vehicle = problem.vehicle(&route.vehicle);
            costs.distance += vehicle.distance_cost * route.distance.unwrap_or_default();
            costs.time += vehicle.duration_cost * route.duration.unwrap_or_default();
            costs.vehicles += vehicle.fixed_cost;
        }
        costs
    }

    fn of(problem: &Problem, plan: &Plan) -> Self {
        let (costs, hubs) =
            (Self::of_routes(problem, &plan.routes), plan.hubs.iter().fold(0.0, |sum, hub| sum + hub.cost));
        let other = plan.cost - costs.distance - costs.time - costs.vehicles - hubs;
        Self { hubs, other: if other.abs() > 1e-9 * plan.cost { other } else { 0.0 }, ..costs }
    }
}

impl Level {
    /// The plan is annotated.
    pub(crate) fn new(problem: &Problem, plan: Plan) -> Self {
        let fills: Vec<f64> = plan.routes.iter().flat_map(|route| fullest(problem, route)).collect();
        Self {
            sharing: plan.sharing,
            served: problem.request_count().saturating_sub(plan.unassigned.len()),
            unserved: plan.unassigned.iter().filter(|entry| problem.request(&entry.request).prize.is_none()).count(),
            cost: plan.cost,
            distance: plan.distance,
            duration: plan.duration.unwrap_or_default(),
            vehicles: plan.routes.len(),
            load_factor: (!fills.is_empty()).then(|| fills.iter().sum::<f64>() / fills.len() as f64),
            empty_distance: plan.routes.iter().fold(0.0, |sum, route| sum + empty_distance(problem, route)),
            transfers: plan.transfers(),
            saving: None,
            saving_range: None,
            why_no_saving: None,
            searches: 0,
            costs: Costs::of(problem, &plan),
            replay: None,
            hubs: plan.hubs.clone(),
            plan,
        }
    }
}

/// For each trip. A reload begins a new one unless the vehicle only tops up there: it has stopped for nothing since the last.
fn fullest<'a>(problem: &'a Problem, route: &'a Route) -> impl Iterator<Item = f64> {
    let (capacity, mut has_worked) = (&problem.vehicle(&route.vehicle).capacity, false);
    let trips = route.stops.chunk_by(move |_, next| match next.kind {
        StopKind::Reload => !std::mem::take(&mut has_worked),
        kind => {
            has_worked |= kind != StopKind::Break;
            true
        }
    });
    // The way home from a last unloading is no trip.
    let is_trip = |(number, trip): &(usize, &[Stop])| *number == 0 || trip.iter().any(|stop| !stop.id().is_empty());
    trips.enumerate().filter(is_trip).filter_map(move |(_, trip)| {
        let loads = trip.iter().flat_map(|stop| stop.load.iter().flatten().zip(capacity));
        loads.filter(|(_, capacity)| **capacity > 0.0).map(|(load, capacity)| load / capacity).reduce(f64::max)
    })
}

fn empty_distance(problem: &Problem, route: &Route) -> f64 {
    let (vehicle, mut aboard, mut distance) = (problem.vehicle(&route.vehicle), 0, 0.0);
    for (stop, next) in route.visits().zip(route.visits().skip(1)) {
        aboard += match stop.kind {
            StopKind::Start => stop.loading.as_ref().map_or(0, Vec::len) as i64,
            StopKind::Pickup => 1,
            StopKind::Delivery => -i64::from(problem.request(stop.id()).return_load.is_empty()),
            StopKind::Hub | StopKind::Reload | StopKind::End | StopKind::Break => {
                stop.collect.len() as i64 - stop.unloading.as_ref().unwrap_or(&stop.drop).len() as i64
            }
        };
        if aboard == 0 {
            let [from, to] = [stop, next].map(|stop| problem.location(stop.terms(problem, vehicle).location));
            distance += problem.leg_of(vehicle, from, to).distance;
        }
    }
    distance
}
