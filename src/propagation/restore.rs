//! A working solution from a copy of its routes, or from as much of a plan as still fits.

use std::collections::{BTreeMap, HashSet};

use super::{Access, Host, Instance, Port, Route, Solution};
use crate::model::{self, Plan, Problem, StopKind};

/// One route of a plan.
pub struct Sketch {
    kind: usize,
    nodes: Vec<usize>,
    /// The route that stands for it, once there is one.
    slot: Option<usize>,
}

/// One request's time on one sketch.
#[derive(Clone, Copy)]
pub struct Ride {
    pub sketch: usize,
    pub on: Port,
    pub off: Port,
}

impl Sketch {
    /// Stands for a route that no vehicle drives.
    pub const NONE: Self = Self { kind: usize::MAX, nodes: Vec::new(), slot: None };

    pub fn new(kind: usize, nodes: Vec<usize>) -> Self {
        Self { kind, nodes, slot: None }
    }
}

impl<'a> Solution<'a> {
    /// Rebuilds a solution from routes that were settled together.
    pub fn from_routes(instance: &'a Instance, routes: &[Route]) -> Self {
        let mut solution = Self::bare(instance);
        for _ in routes {
            let index = solution.free_slot();
            solution.driven.set(index, true);
        }
        for (index, route) in routes.iter().enumerate() {
            solution.fill_slot(index, route);
        }
        solution.add_up();
        solution.commit();
        solution
    }

    /// Puts a copy of a settled route into a slot that has none.
    pub(super) fn fill_slot(&mut self, index: usize, route: &Route) {
        let instance = self.instance;
        self.touch(index);
        self.routes[index].copy_from(route);
        self.enrol(index);
        for task in route.stops.iter().map(|stop| stop.node as usize).filter(|&node| node < instance.tasks) {
            self.route_of[task] = index as u32;
            if let Some(request) = instance.request_at(task).filter(|&request| self.is_absent(request)) {
                self.set_absent(request, false);
            }
        }
    }

    /// Gives an empty solution the vehicles, orders and handovers of a plan, ignoring its times. Requests that no longer
    /// fit where the plan has them stay absent, and unknown ids are passed over. Returns the route that stands for each
    /// of the plan's, if any does.
    pub fn adopt(&mut self, problem: &Problem, plan: &Plan) -> Vec<Option<usize>> {
        let (mut sketches, journeys) = read(problem, self.instance, plan);
        self.follow(&mut sketches, &journeys);
        sketches.iter().map(|sketch| sketch.slot).collect()
    }

    /// Gives an empty solution each request's journey over some sketches, as far as they fit.
    pub fn follow(&mut self, sketches: &mut [Sketch], journeys: &[Vec<Ride>]) {
        let mut waiting = self.driven().to_vec();
        for sketch in &mut *sketches {
            let required = waiting.iter().position(|&index| self.routes[index].kind == sketch.kind);
            sketch.slot = required.map(|at| waiting.swap_remove(at));
        }
        // Requests that only fit together must go in together, so the groups tried shrink from all to one.
        let all: Vec<usize> = (0..journeys.len()).filter(|&request| !journeys[request].is_empty()).collect();
        let mut by_route = vec![Vec::new(); sketches.len()];
        for &request in all.iter().filter(|&&request| journeys[request].len() == 1) {
            by_route[journeys[request][0].sketch].push(request);
        }
        let mut singles = all.clone();
        singles.sort_by_key(|&request| std::cmp::Reverse(self.instance.requests[request].stake));
        for group in [&all[..]].into_iter().chain(by_route.iter().map(Vec::as_slice)).chain(singles.chunks(1)) {
            if group.first().is_some_and(|&request| self.is_absent(request)) {
                self.graft(group, journeys, sketches);
            }
        }
    }

    /// Serves a group of requests as the sketches say, or changes nothing.
    fn graft(&mut self, group: &[usize], journeys: &[Vec<Ride>], sketches: &mut [Sketch]) {
        let instance = self.instance;
        let mut wanted: BTreeMap<usize, HashSet<usize>> = BTreeMap::new();
        for &request in group {
            let details = &instance.requests[request];
            for ride in &journeys[request] {
                let node = |port, task| if let Port::Hub(hub) = port { Some(instance.hubs[hub].node) } else { task };
                let nodes = [node(ride.on, details.pickup), node(ride.off, details.delivery)];
                wanted.entry(ride.sketch).or_default().extend(nodes.into_iter().flatten());
            }
        }
        let mut slots = BTreeMap::new();
        for (&at, nodes) in &wanted {
            let sketch = &sketches[at];
            let index = self.occupy(sketch.slot.map_or(Host::New(sketch.kind), Host::Route));
            slots.insert(at, index);
            let present: HashSet<usize> = self.routes[index].visits().iter().map(|stop| stop.node as usize).collect();
            // Settling drops the reloads that have nothing to do yet.
            let is_kept = |node: &usize| instance.is_reload(*node) || nodes.contains(node) || present.contains(node);
            self.routes[index].set_visits(instance, &sketch.nodes.iter().copied().filter(is_kept).collect::<Vec<_>>());
            nodes.iter().filter(|&&node| node < instance.tasks).for_each(|&task| self.route_of[task] = index as u32);
        }
        for &request in group {
            for pair in journeys[request].windows(2) {
                if let Port::Hub(hub) = pair[0].off {
                    self.link(request, hub, slots[&pair[0].sketch], slots[&pair[1].sketch]);
                }
            }
            self.set_absent(request, false);
        }
        if self.settle() {
            self.commit();
            slots.into_iter().for_each(|(at, index)| sketches[at].slot = Some(index));
        } else {
            self.rollback();
        }
    }
}

/// The plan's routes, and each request's journey over them: empty unless it is whole and its vehicles may drive it.
fn read(problem: &Problem, instance: &Instance, plan: &Plan) -> (Vec<Sketch>, Vec<Vec<Ride>>) {
    let mut reader = Reader { problem, instance, numbers: vec![0; instance.requests.len()], rides: Vec::new() };
    for (request, details) in instance.requests.iter().enumerate() {
        reader.numbers[details.origin] = request;
        reader.rides.push(Vec::new());
    }
    let mut kinds = vec![None; problem.spec.vehicles.len()];
    for (index, kind) in instance.kinds.iter().enumerate() {
        kind.members.iter().for_each(|&vehicle| kinds[vehicle] = Some(index));
    }
    let mut sketches = Vec::new();
    for route in &plan.routes {
        sketches.push(match problem.ids.vehicles.get(&route.vehicle).and_then(|vehicle| kinds[vehicle]) {
            Some(kind) => Sketch::new(kind, reader.route(route, sketches.len(), kind)),
            None => Sketch::NONE,
        });
    }
    (
        sketches,
        reader
            .rides
            .iter()
            .map(|rides| {
                chain(rides).filter(|journey| journey.len() - 1 <= instance.most_transfers).unwrap_or_default()
            })
            .collect(),
    )
}

struct Reader<'a> {
    problem: &'a Problem,
    instance: &'a Instance,
    /// The instance's number for each of the problem's requests.
    numbers: Vec<usize>,
    rides: Vec<Vec<Ride>>,
}

impl Reader<'_> {
    /// Notes a route's rides, and returns its nodes, of which only reloads repeat.
    fn route(&mut self, route: &model::Route, sketch: usize, kind: usize) -> Vec<usize> {
        let requests = &self.instance.requests;
        let number = |id: &String| self.problem.ids.requests.get(id).map(|origin| self.numbers[origin]);
        let (mut nodes, mut seen, mut aboard, mut rides) = (Vec::new(), HashSet::new(), BTreeMap::new(), Vec::new());
        for stop in &route.stops {
            let own = stop.request.as_ref().and_then(number);
            let hub = self.problem.ids.hubs.get(stop.id()).filter(|&hub| hub < self.instance.hubs.len());
            let (node, port, off, on): (_, _, Vec<usize>, Vec<usize>) = match (stop.kind, own, hub) {
                (StopKind::Pickup, Some(own), _) => (requests[own].pickup, Port::Own, vec![], vec![own]),
                (StopKind::Delivery, Some(own), _) => (requests[own].delivery, Port::Own, vec![own], vec![]),
                (StopKind::Hub, _, Some(hub)) => {
                    let [off, on] = [&stop.drop, &stop.collect].map(|ids| ids.iter().filter_map(number).collect());
                    (Some(self.instance.hubs[hub].node), Port::Hub(hub), off, on)
                }
                (StopKind::Reload, ..) => {
                    nodes.extend(stop.location.as_ref().and_then(|id| self.instance.reload_at(self.problem, kind, id)));
                    continue;
                }
                _ => continue,
            };
            let Some(node) = node.filter(|&node| seen.insert(node)) else { continue };
            nodes.push(node);
            for request in off {
                let from_depot = requests[request].pickup.is_none().then_some(Port::Own);
                rides.extend(aboard.remove(&request).or(from_depot).map(|on| (request, on, port)));
            }
            aboard.extend(on.into_iter().map(|request| (request, port)));
        }
        let to_depot = aboard.into_iter().filter(|&(request, _)| requests[request].delivery.is_none());
        rides.extend(to_depot.map(|(request, on)| (request, on, Port::Own)));
        for (request, on, off) in rides {
            if self.instance.access(request, kind).allows(Access::for_leg(on == Port::Own, off == Port::Own)) {
                self.rides[request].push(Ride { sketch, on, off });
            }
        }
        nodes
    }
}

/// Puts rides in order from the source to the sink.
fn chain(rides: &[Ride]) -> Option<Vec<Ride>> {
    let mut journey = vec![*rides.iter().find(|ride| ride.on == Port::Own)?];
    while let Some(&last) = journey.last().filter(|ride| ride.off != Port::Own) {
        let revisits = journey.iter().any(|ride| ride.on == last.off);
        journey.push(*rides.iter().find(|ride| !revisits && ride.on == last.off && ride.sketch != last.sketch)?);
    }
    Some(journey)
}
