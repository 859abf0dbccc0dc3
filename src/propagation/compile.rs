//! From a problem in the user's ids to an instance.

use std::collections::HashMap;

use super::distances::{Distances, sort_along_curve};
use super::fleet::{Access, Between, VehicleType, kinds};
use super::instance::{Instance, Request};
use super::neighbours::Neighbours;
use super::pruning;
use super::rules::Rules;
use super::schedule::Duty;
use super::sieve::Frame;

use super::{Node, Role, Route, Streams};
use crate::model::spec::{self, Window};
use crate::model::{Problem, Sharing, Stakes};

/// How much the compiled form works out in advance, and the limits on transfers that are not the problem's own.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The length of each stop's list of neighbours.
    pub neighbours: usize,
    /// The most sites for which distances are tabulated, and the most nodes for which arcs are pruned.
    pub table_limit: usize,
    /// The length of each stop's list of granular neighbours.
    pub granular: usize,
    /// Whether the insertion scan may use the sieve.
    pub vectorised: bool,
    pub between: Between,
    /// The most times that a request may change vehicles.
    pub most_transfers: usize,
}

impl Layout {
    /// Nothing in advance, for work that does not search.
    pub const BARE: Self = Self {
        neighbours: 0,
        table_limit: 0,
        granular: 0,
        vectorised: false,
        between: Between::Any,
        most_transfers: usize::MAX,
    };
}

impl Instance {
    pub fn new(problem: &Problem, sharing: Sharing, layout: Layout) -> Self {
        let mut locations = problem.visited_locations();
        sort_along_curve(problem, &mut locations);
        let mut sites = vec![u32::MAX; problem.spec.locations.len()];
        for (site, &location) in locations.iter().enumerate() {
            sites[location] = site as u32;
        }
        let site = |id: &str| sites[problem.location(id)];
        let hubs = if sharing == Sharing::Transfer && layout.most_transfers > 0 { &problem.spec.hubs[..] } else { &[] };
        let tasks = problem.spec.requests.iter().map(|request| request.tasks().count()).sum();
        let profiles = problem.profiles().into_iter();
        let mut profiles: Vec<_> =
            profiles.map(|profile| Distances::new(problem, profile, &locations, layout.table_limit)).collect();
        let mut instance = Self {
            sharing,
            between: layout.between,
            stakes: Stakes::new(problem.spec.requests.iter()),
            most_transfers: layout.most_transfers,
            distances: profiles.remove(0),
            profiles,
            tasks,
            kinds: kinds(problem, sharing, layout.between, tasks + hubs.len()),
            has_handling: hubs.iter().any(spec::Hub::has_handling),
            has_doors: hubs.iter().any(|hub| hub.doors.is_some()),
            dimensions: problem.dimensions.max(1),
            ..Self::default()
        };
        instance.add_requests(problem, &site);
        instance.add_hubs(hubs, &site);
        instance.add_depots(problem, &site);
        instance.add_further_calls();
        instance.measure_leisure();
        instance.add_reloads(problem, &site);
        instance.node_loads = instance.tabulate_loads();
        instance.per_mean_load = instance.measure_loads();
        instance.settle_stays(problem);
        instance.add_releases(problem);
        instance.rules = Rules::compile(problem, &mut instance);
        instance.note_features(problem);
        instance.measure_requests();
        instance.streams = Streams::new(problem, &instance);
        instance.assign_yards();
        pruning::prune(&mut instance, layout.table_limit);
        instance.landmarks = instance.find_landmarks();
        instance.neighbours = Neighbours::new(&instance, layout.neighbours);
        instance.granular = instance.neighbours.granular(&instance, layout.granular);
        instance.frame = Frame::new(&instance).filter(|_| layout.vectorised);
        instance.blanks = (0..instance.kinds.len()).map(|kind| Route::blank(&instance, kind)).collect();
        pruning::rule_out_by_breaks(&mut instance);
        instance
    }

    fn add_requests(&mut self, problem: &Problem, site: &impl Fn(&str) -> u32) {
        let mut order: Vec<(usize, &spec::Request)> = problem.spec.requests.iter().enumerate().collect();
        order.sort_by_cached_key(|(_, request)| request.tasks().last().map(|task| site(&task.location)));
        let mut rows = HashMap::new();
        for (index, (origin, request)) in order.into_iter().enumerate() {
            let mut add = |role, task: &spec::Task| {
                let [service, setup] = [task.service, task.setup].map(|time| problem.grain.duration(time));
                self.nodes.push(Node { setup, ..Node::new(role, site(&task.location), task.windows(), service) });
                self.nodes.len() - 1
            };
            let pickup = request.pickup.as_ref().map(|task| add(Role::Pickup(index as u32), task));
            let delivery = request.delivery.as_ref().map(|task| add(Role::Delivery(index as u32), task));
            for load in [&request.load, &request.return_load] {
                self.goods.extend((0..self.dimensions).map(|k| load.get(k).copied().unwrap_or(0.0)));
            }
            let takes_back = !request.return_load.is_empty();
            let owner = request.carrier.as_ref().filter(|_| self.sharing == Sharing::None);
            let at_stops = [&request.pickup, &request.delivery].map(|task| task.as_ref().map(|task| &task.skills));
            let needs = (
                &request.skills,
                at_stops,
                owner,
                (&request.depot, &request.depots),
                takes_back,
                request.via.is_some(),
            );
            let access_row = *rows.entry(needs).or_insert_with(|| {
                let vehicles = self.kinds.iter().map(|kind| kind.vehicle(problem));
                self.access.extend(vehicles.map(|vehicle| Access::of(vehicle, request, self.sharing)));
                self.access.len() - self.kinds.len()
            });
            self.requests.push(Request {
                origin,
                pickup,
                delivery,
                node: self.nodes.len() - 1,
                prize: request.prize.filter(|_| request.priority.is_none()),
                stake: self.stakes.of(request),
                forfeit: request.prize.unwrap_or(0.0),
                weight: request.load.first().copied().unwrap_or(0.0),
                size: 0.0,
                remoteness: 0.0,
                solo_cost: 0.0,
                yard: 0,
                takes_back,
                span: f64::INFINITY,
                depot: request.home().map(|depot| site(depot)),
                other_depots: request.named_depots().skip(1).map(|depot| site(depot)).collect(),
                release: request.release.filter(|_| pickup.is_none()).unwrap_or(f64::NEG_INFINITY),
                via: request.via.as_ref().map(|id| problem.ids.hubs.of(id)),
                hopeless: false,
                access_row,
            });
        }
        let mut stakes = self.requests.iter().map(|request| request.stake).filter(|&stake| stake > 0);
        self.has_priorities = stakes.next().is_some_and(|first| stakes.any(|stake| stake != first));
    }

    fn add_depots(&mut self, problem: &Problem, site: &impl Fn(&str) -> u32) {
        for kind in &self.kinds {
            let vehicle = kind.vehicle(problem);
            for location in [Some(&*vehicle.start), vehicle.end_location()] {
                let site = location.map_or(self.distances.nowhere(), site);
                self.nodes.push(Node::new(Role::Depot, site, &[vehicle.shift], 0.0));
            }
        }
    }

    /// Vehicles that take equally long at a depot share its node.
    fn add_reloads(&mut self, problem: &Problem, site: &impl Fn(&str) -> u32) {
        self.first_reload = self.nodes.len();
        let mut known = HashMap::new();
        for kind in &mut self.kinds {
            let vehicle = kind.vehicle(problem);
            let service = problem.grain.duration(vehicle.reload.as_ref().map_or(0.0, |reload| reload.service));
            for id in vehicle.reload_locations() {
                let node = *known.entry((site(id), service.to_bits())).or_insert_with(|| {
                    self.nodes.push(Node::new(Role::Reload, site(id), &[Window::ALWAYS], service));
                    self.reload_locations.push(problem.location(id));
                    self.nodes.len() - 1
                });
                kind.reloads.extend(Some(node).filter(|node| !kind.reloads.contains(node)));
            }
        }
    }

    /// A pickup's release becomes a later opening wherever that says the same.
    fn add_releases(&mut self, problem: &Problem) {
        let mut releases = vec![f64::NEG_INFINITY; self.nodes.len()];
        for request in &self.requests {
            let Some((pickup, release)) = request.pickup.zip(problem.spec.requests[request.origin].release) else {
                continue;
            };
            let node = &mut self.nodes[pickup];
            let (start, first_close) = (release - node.service, node.gaps.first().map_or(node.late, |gap| gap.0));
            if start <= node.early || (node.setup == 0.0 && start <= first_close) {
                node.early = node.early.max(start);
            } else {
                releases[pickup] = release;
            }
        }
        self.has_releases =
            self.requests.iter().map(|request| &request.release).chain(&releases).any(|time| time.is_finite());
        if self.has_releases {
            self.releases = releases;
        }
    }

    fn note_features(&mut self, problem: &Problem) {
        let minds_time = |kind: &VehicleType| kind.minds_duration() || kind.max_driving.is_finite();
        let goes_back = |request: &Request| request.pickup.is_some() || request.takes_back;
        let linked = !self.hubs.is_empty();
        self.timed = linked || self.nodes.iter().any(|node| node.late.is_finite()) || self.kinds.iter().any(minds_time);
        self.has_reloads = self.first_reload < self.nodes.len();
        self.has_trips = self.has_reloads || self.has_releases;
        self.has_breaks = self.kinds.iter().any(|kind| kind.duty.is_some());
        self.tracks_loads = linked || self.has_trips || self.dimensions > 1 || self.requests.iter().any(goes_back);
        self.weighs_breaks = self.kinds.iter().flat_map(|kind| &kind.duty).any(Duty::minds_load);
        self.tracks_loads |= self.weighs_breaks;
        self.has_windows = self.nodes[..self.tasks].iter().any(|node| node.early > 0.0 || node.late.is_finite());
        self.gapped = self.nodes.iter().any(|node| !node.gaps.is_empty());
        self.has_spans = self.requests.iter().any(|request| request.span.is_finite());
        self.keeps_busy = self.has_spans || self.has_releases;
        self.timed |= self.gapped || self.keeps_busy || self.has_breaks;
        self.has_setups = self.timed && self.nodes.iter().any(|node| node.setup > 0.0);
        self.has_shortcuts = self.profiles.iter().chain([&self.distances]).any(|travel| travel.has_shortcuts);
        self.directed = self.timed || self.tracks_loads || !self.distances.symmetric || !self.profiles.is_empty();
        self.needs_verdicts = self.has_setups || self.has_handling || self.has_breaks || !self.rules.is_empty();
        let is_paid = self.kinds.iter().any(|kind| kind.duration_cost > 0.0);
        self.pays_waiting = is_paid && (linked || (self.gapped && self.has_spans));
        self.mixed = self.kinds.iter().any(|kind| !kind.siblings.is_empty());
        let carriers = &problem.spec.carriers;
        if self.sharing != Sharing::None && carriers.iter().any(|carrier| carrier.min_requests > 0) {
            self.floors = carriers.iter().map(|carrier| carrier.min_requests as usize).collect();
        }
    }

    fn measure_requests(&mut self) {
        let largest: Vec<f64> = (0..self.dimensions).map(|k| self.largest_capacity(k)).collect();
        for index in 0..self.requests.len() {
            let shares = self.load(index).iter().zip(&largest).map(|(load, largest)| load / largest);
            self.requests[index].size = shares.fold(0.0, f64::max);
        }
    }
}
