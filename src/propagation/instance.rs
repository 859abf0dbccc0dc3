//! The compiled form of a problem: dense indices and everything that is worked out once.

use super::distances::Distances;
use super::fleet::{Access, Between, VehicleType};
use super::neighbours::Neighbours;
use super::pruning::Arcs;
use super::rules::Rules;
use super::sieve::Frame;
use super::stays::Stays;
use super::yards::Yard;
use super::{Hub, LoadSegment, Node, Role, Route, Streams};
use crate::model::{Problem, Sharing, Stakes};

#[derive(Clone, Debug)]
pub struct Request {
    /// Its position in the problem.
    pub origin: usize,
    pub pickup: Option<usize>,
    pub delivery: Option<usize>,
    /// The node of its delivery, or else of its pickup. The route that stops there gets the credit for it.
    pub node: usize,
    /// If it is left out for money alone.
    pub prize: Option<f64>,
    /// What its absence adds to the rank. It is 0 for one that has a prize, and 1 for all others unless there are priorities.
    pub stake: u64,
    /// What its absence adds to the cost.
    pub forfeit: f64,
    /// The first dimension of its load.
    pub weight: f64,
    /// Its load as a share of the largest vehicle, in the dimension where that is greatest.
    pub size: f64,
    /// Its distance from the nearest start that may serve it.
    pub remoteness: f64,
    /// No route of its own costs less.
    pub solo_cost: f64,
    /// The yard that has that cost.
    pub(super) yard: u32,
    pub takes_back: bool,
    /// The longest from the start of its pickup to the start of its delivery.
    pub span: f64,
    /// The site at which it must be loaded or unloaded, and any that will do as well.
    pub depot: Option<u32>,
    pub other_depots: Box<[u32]>,
    /// The time before which it cannot leave its depot.
    pub release: f64,
    /// The hub at which it must be aboard at a call.
    pub via: Option<usize>,
    /// Whether pruning has shown that no plan serves it.
    pub hopeless: bool,
    /// Where its row of `Instance::access` begins. Requests with the same needs share one.
    pub(super) access_row: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Instance {
    pub sharing: Sharing,
    pub between: Between,
    pub stakes: Stakes,
    /// Whether the requests without a prize differ in their stakes.
    pub has_priorities: bool,
    pub most_transfers: usize,
    /// For the first profile. Whatever needs only the lie of the land uses these, and a route [its own](Self::travel).
    pub distances: Distances,
    /// For the others.
    pub(super) profiles: Vec<Distances>,
    pub rules: Rules,
    /// The pickups and deliveries, then the hubs, then each kind's start and end, then further calls at hubs, then the
    /// reloads.
    pub nodes: Vec<Node>,
    /// The number of pickups and deliveries.
    pub tasks: usize,
    pub(super) first_reload: usize,
    /// For each reload, its position among the problem's locations.
    pub(super) reload_locations: Vec<usize>,
    /// For each node, the release that keeps a vehicle there after service. Empty if the problem has no releases.
    pub(super) releases: Vec<f64>,
    pub requests: Vec<Request>,
    pub kinds: Vec<VehicleType>,
    pub(super) yards: Vec<Yard>,
    /// In the problem's order. Empty unless transfers are allowed.
    pub hubs: Vec<Hub>,
    pub streams: Streams,
    /// Whether some call takes longer for what changes hands.
    pub has_handling: bool,
    /// Whether some hub limits the calls at once. Every call is then pinned.
    pub has_doors: bool,
    /// Each carrier's `min_requests`. Empty unless one is in force.
    pub floors: Vec<usize>,
    /// The number of load dimensions, at least 1.
    pub dimensions: usize,
    /// Whether time can make a route infeasible or dearer. If not, routes keep no times.
    pub timed: bool,
    /// Whether routes keep their load at every stop. If not, the load only falls and its first value is enough.
    pub tracks_loads: bool,
    /// Whether the problem gives some pickup or delivery a window.
    pub has_windows: bool,
    /// Whether some stop has more than one window.
    pub gapped: bool,
    /// Whether some stop's service depends on the stop before.
    pub has_setups: bool,
    /// Whether some request has a span.
    pub has_spans: bool,
    /// Whether some vehicle may reload, or some request has a release.
    pub has_trips: bool,
    pub has_reloads: bool,
    pub has_releases: bool,
    /// Whether some vehicle has breaks or must rest.
    pub has_breaks: bool,
    /// Whether what is aboard decides where a break can go.
    pub(super) weighs_breaks: bool,
    /// Whether every route keeps its busy time at each stop.
    pub(super) keeps_busy: bool,
    /// Whether adding a stop can make a route shorter or quicker under some profile.
    pub has_shortcuts: bool,
    /// Whether the cached bounds can pass a candidate that only a verdict on its whole route would refuse.
    pub needs_verdicts: bool,
    /// Whether routes can cost more together than each would on its own.
    pub pays_waiting: bool,
    /// Whether it matters which way round an arc is driven.
    pub directed: bool,
    /// Whether some kind has siblings.
    pub mixed: bool,
    pub arcs: Arcs,
    /// For each task. Empty unless pairs share a place.
    pub(super) landmarks: Vec<u32>,
    pub neighbours: Neighbours,
    /// The nearest stops that could come just before or after each.
    pub granular: Neighbours,
    pub(super) frame: Option<Frame>,
    /// For each kind, a route that is not driven yet.
    pub(super) blanks: Vec<Route>,
    /// For each request, its load and then its return load.
    pub(super) goods: Vec<f64>,
    /// For each dimension, one over the mean load.
    pub(super) per_mean_load: Vec<f64>,
    /// For each node, what it does to the load, dimension by dimension.
    pub(super) node_loads: Vec<LoadSegment>,
    pub(super) stays: Stays,
    pub(super) access: Vec<Access>,
}

impl Instance {
    pub fn largest_capacity(&self, dimension: usize) -> f64 {
        self.kinds.iter().map(|kind| kind.capacity[dimension]).fold(0.0, f64::max)
    }

    #[inline]
    pub fn load(&self, request: usize) -> &[f64] {
        &self.goods[2 * request * self.dimensions..][..self.dimensions]
    }

    /// What the request's delivery takes back.
    #[inline]
    pub fn return_load(&self, request: usize) -> &[f64] {
        &self.goods[(2 * request + 1) * self.dimensions..][..self.dimensions]
    }

    #[inline]
    pub fn access(&self, request: usize, kind: usize) -> Access {
        self.access[self.requests[request].access_row + kind]
    }

    #[inline]
    pub fn may_hand_over(&self, giver: usize, taker: usize) -> bool {
        self.between == Between::Any || self.kinds[giver].party != self.kinds[taker].party
    }

    /// A request's access for each kind.
    #[inline]
    pub fn access_row(&self, request: usize) -> &[Access] {
        &self.access[self.requests[request].access_row..][..self.kinds.len()]
    }

    /// The request of a pickup or delivery.
    #[inline]
    pub fn request_at(&self, node: usize) -> Option<usize> {
        self.nodes[node].request()
    }

    /// Whether a node is a pickup at which a vehicle may have to wait for the release after service.
    #[inline]
    pub(super) fn is_held(&self, node: usize) -> bool {
        self.releases.get(node).is_some_and(|release| release.is_finite())
    }

    /// The distances and times of a kind's profile.
    #[inline(always)]
    pub fn travel(&self, kind: usize) -> &Distances {
        if self.profiles.is_empty() {
            return &self.distances;
        }
        self.kinds[kind].profile.checked_sub(1).map_or(&self.distances, |profile| &self.profiles[profile])
    }

    /// A kind's travel time from one node to another.
    #[inline]
    pub fn time(&self, kind: usize, from: usize, to: usize) -> f64 {
        self.travel(kind).time(self.nodes[from].site, self.nodes[to].site)
    }

    /// The travel time between two sites that no vehicle beats.
    #[inline]
    pub fn least_time(&self, from: u32, to: u32) -> f64 {
        self.profiles.iter().fold(self.distances.time(from, to), |least, travel| least.min(travel.time(from, to)))
    }

    /// For each of the problem's requests its number here, and for each of its vehicles its kind, if it has a count.
    pub(super) fn numbering(&self, problem: &Problem) -> (Vec<usize>, Vec<Option<usize>>) {
        let (mut requests, mut kinds) = (vec![0; self.requests.len()], vec![None; problem.spec.vehicles.len()]);
        self.requests.iter().enumerate().for_each(|(index, request)| requests[request.origin] = index);
        for (index, kind) in self.kinds.iter().enumerate() {
            kind.members.iter().for_each(|&vehicle| kinds[vehicle] = Some(index));
        }
        (requests, kinds)
    }

    /// The kind whose start or end a node is.
    pub fn kind_at(&self, depot: usize) -> usize {
        (depot - self.tasks - self.hubs.len()) / 2
    }

    /// Where a node is. The end of an open route has no name.
    pub fn location<'a>(&self, problem: &'a Problem, node: usize) -> &'a str {
        let request = |request: u32| &problem.spec.requests[self.requests[request as usize].origin];
        let task = match self.nodes[node].role {
            Role::Pickup(index) => &request(index).pickup,
            Role::Delivery(index) => &request(index).delivery,
            Role::Hub(hub) => return &problem.spec.hubs[hub as usize].location,
            Role::Reload => return &problem.spec.locations[self.reload_locations[node - self.first_reload]].id,
            Role::Depot => {
                let kind = &self.kinds[self.kind_at(node)];
                let vehicle = kind.vehicle(problem);
                return if node == kind.start { &vehicle.start } else { vehicle.end_location().unwrap_or_default() };
            }
        };
        task.as_ref().map_or("", |task| &task.location)
    }

    /// The distance from one node to another, for the first profile.
    #[inline]
    pub fn length(&self, from: usize, to: usize) -> f64 {
        self.distances.length(self.nodes[from].site, self.nodes[to].site)
    }
}

impl Request {
    /// Its pickup and its delivery, those that it has.
    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = usize> + use<> {
        self.pickup.into_iter().chain(self.delivery)
    }

    pub fn is_paired(&self) -> bool {
        self.pickup.is_some() && self.delivery.is_some()
    }
}
