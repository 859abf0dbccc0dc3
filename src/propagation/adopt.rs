//! A working solution from as much of a plan as still fits.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Access, Host, Instance, Moment, Pin, Port, Regime, Solution, Visit};
use crate::model::{self, Plan, Problem, StopKind};

/// One route of a plan.
#[derive(Clone, Default)]
struct Sketch {
    /// `None` if no vehicle drives it.
    kind: Option<usize>,
    /// Only reloads repeat.
    nodes: Vec<usize>,
    /// For the node of each call, the times that the plan gives it and those of its handling.
    calls: HashMap<usize, (Moment, [f64; 2])>,
    /// The route that stands for it, once there is one.
    slot: Option<usize>,
}

/// One request's time on one sketch.
#[derive(Clone, Copy)]
struct Ride {
    sketch: usize,
    on: Port,
    off: Port,
}

impl Solution<'_> {
    /// Gives an empty solution the vehicles, orders and handovers of a plan. Requests that no longer fit where the plan has
    /// them stay absent, and unknown ids are passed over. Returns the route that stands for each of the plan's, if any does.
    ///
    /// The plan's times count only for its calls, and only where the scheduler may not find them by itself: at doors, and
    /// with breaks.
    pub fn adopt(&mut self, problem: &Problem, plan: &Plan) -> Vec<Option<usize>> {
        let (mut sketches, journeys) = read(problem, self.instance, plan);
        let (instance, mut timed) = (self.instance, sketches.clone());
        let may_need_times =
            (instance.has_doors || instance.has_breaks) && sketches.iter().any(|own| !own.calls.is_empty());
        let pinned = may_need_times.then(|| self.pinned()).flatten().and_then(|mut pinned| {
            pinned.follow(&mut timed, &journeys, true);
            if instance.has_doors { Some(pinned) } else { pinned.freed() }
        });
        self.follow(&mut sketches, &journeys, false);
        let is_better = |pinned: &Self| (pinned.absent().len(), pinned.cost()) < (self.absent().len(), self.cost());
        if let Some(pinned) = pinned.filter(is_better) {
            (*self, sketches) = (pinned, timed);
        }
        sketches.iter().map(|sketch| sketch.slot).collect()
    }

    fn follow(&mut self, sketches: &mut [Sketch], journeys: &[Vec<Ride>], keeps_times: bool) {
        let mut waiting = self.driven().to_vec();
        for sketch in &mut *sketches {
            let required = waiting.iter().position(|&index| Some(self.routes[index].kind) == sketch.kind);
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
                self.graft(group, journeys, sketches, keeps_times);
            }
        }
    }

    /// Serves a group of requests as the sketches say, or changes nothing.
    fn graft(&mut self, group: &[usize], journeys: &[Vec<Ride>], sketches: &mut [Sketch], keeps_times: bool) {
        let instance = self.instance;
        let mut wanted: BTreeMap<usize, HashSet<usize>> = BTreeMap::new();
        for &request in group {
            for ride in &journeys[request] {
                wanted.entry(ride.sketch).or_default().extend(ride.ends(instance, request).into_iter().flatten());
            }
        }
        let mut slots = BTreeMap::new();
        for (&at, nodes) in &wanted {
            let sketch = &sketches[at];
            let index = self.occupy(sketch.slot.map_or(Host::New(sketch.kind.expect("it has rides")), Host::Route));
            slots.insert(at, index);
            let present: HashMap<usize, Option<Pin>> =
                self.routes[index].itinerary().map(|own| (own.node, own.pin)).collect();
            // Settling drops the reloads that have nothing to do yet.
            let is_kept =
                |node: &usize| instance.is_reload(*node) || nodes.contains(node) || present.contains_key(node);
            let visit = |node: usize| {
                let given = instance
                    .hub_at(node)
                    .zip(sketch.calls.get(&node))
                    .filter(|_| keeps_times && self.regime != Regime::Free);
                let pin = given.map(|(hub, &(times, handling))| self.pin_for(hub, times, handling));
                Visit { node, pin: pin.or(present.get(&node).copied().flatten()) }
            };
            let visits: Vec<Visit> = sketch.nodes.iter().copied().filter(is_kept).map(visit).collect();
            self.routes[index].set_visits(instance, visits.into_iter());
            nodes.iter().filter(|&&node| node < instance.tasks).for_each(|&task| self.route_of[task] = index as u32);
        }
        for &request in group {
            for pair in journeys[request].windows(2) {
                if let (Port::Call(giver), Port::Call(taker)) = (pair[0].off, pair[1].on) {
                    self.link(request, (slots[&pair[0].sketch], giver), (slots[&pair[1].sketch], taker));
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

impl Ride {
    /// The nodes at which it begins and ends, unless those are depots.
    fn ends(&self, instance: &Instance, request: usize) -> [Option<usize>; 2] {
        let details = &instance.requests[request];
        [(self.on, details.pickup), (self.off, details.delivery)]
            .map(|(port, task)| if let Port::Call(node) = port { Some(node) } else { task })
    }
}

/// The plan's routes, and each request's journey over them: empty unless it is whole and its vehicles may drive it.
fn read(problem: &Problem, instance: &Instance, plan: &Plan) -> (Vec<Sketch>, Vec<Vec<Ride>>) {
    let (count, (numbers, kinds)) = (instance.requests.len(), instance.numbering(problem));
    let mut reader = Reader { problem, instance, numbers, rides: vec![Vec::new(); count], sketches: Vec::new() };
    for route in &plan.routes {
        let kind = problem.ids.vehicles.get(&route.vehicle).and_then(|vehicle| kinds[vehicle]);
        let sketch = kind.map(|kind| reader.route(route, kind)).unwrap_or_default();
        reader.sketches.push(sketch);
    }
    let journeys = (0..count).map(|request| reader.journey(request).unwrap_or_default()).collect();
    (reader.sketches, journeys)
}

struct Reader<'a> {
    problem: &'a Problem,
    instance: &'a Instance,
    /// The instance's number for each of the problem's requests.
    numbers: Vec<usize>,
    rides: Vec<Vec<Ride>>,
    sketches: Vec<Sketch>,
}

impl Reader<'_> {
    /// Notes a route's rides.
    fn route(&mut self, route: &model::Route, kind: usize) -> Sketch {
        let (instance, requests) = (self.instance, &self.instance.requests);
        let number = |id: &String| self.problem.ids.requests.get(id).map(|origin| self.numbers[origin]);
        let mut sketch = Sketch { kind: Some(kind), ..Sketch::default() };
        let (mut seen, mut aboard, mut rides) = (HashSet::new(), BTreeMap::new(), Vec::new());
        for stop in &route.stops {
            let own = stop.request.as_ref().and_then(number);
            let hub = self.problem.ids.hubs.get(stop.id()).and_then(|hub| instance.hubs.get(hub));
            let (node, off, on): (_, Vec<usize>, Vec<usize>) = match (stop.kind, own, hub) {
                (StopKind::Pickup, Some(own), _) => (requests[own].pickup, vec![], vec![own]),
                (StopKind::Delivery, Some(own), _) => (requests[own].delivery, vec![own], vec![]),
                (StopKind::Hub, _, Some(hub)) => {
                    let [off, on]: [Vec<usize>; 2] =
                        [&stop.drop, &stop.collect].map(|ids| ids.iter().filter_map(number).collect());
                    let node = hub.nodes().find(|node| !seen.contains(node));
                    let handling = [(&hub.terms.unloading, &off), (&hub.terms.loading, &on)].map(|(terms, moved)| {
                        instance
                            .distances
                            .grain
                            .duration(terms.time_for(moved.iter().map(|&request| instance.load(request))))
                    });
                    sketch
                        .calls
                        .extend(node.map(|node| (node, (Moment { start: stop.start, depart: stop.depart }, handling))));
                    (node, off, on)
                }
                (StopKind::Reload, ..) => {
                    sketch
                        .nodes
                        .extend(stop.location.as_ref().and_then(|id| instance.reload_at(self.problem, kind, id)));
                    continue;
                }
                _ => continue,
            };
            let Some(node) = node.filter(|&node| seen.insert(node)) else { continue };
            let port = if node < instance.tasks { Port::Own } else { Port::Call(node) };
            sketch.nodes.push(node);
            for request in off {
                let from_depot = requests[request].pickup.is_none().then_some(Port::Own);
                rides.extend(aboard.remove(&request).or(from_depot).map(|on| (request, on, port)));
            }
            aboard.extend(on.into_iter().map(|request| (request, port)));
        }
        let to_depot = aboard.into_iter().filter(|&(request, _)| requests[request].delivery.is_none());
        rides.extend(to_depot.map(|(request, on)| (request, on, Port::Own)));
        for (request, on, off) in rides {
            self.rides[request].push(Ride { sketch: self.sketches.len(), on, off });
        }
        sketch
    }

    /// Puts a request's rides in order from its source to its sink.
    fn journey(&self, request: usize) -> Option<Vec<Ride>> {
        let (instance, rides) = (self.instance, &self.rides[request]);
        let hub = |port: Port| if let Port::Call(node) = port { instance.hub_at(node) } else { None };
        let place = |ride: &Ride, node: Option<usize>| {
            self.sketches[ride.sketch].nodes.iter().position(|&own| Some(own) == node)
        };
        let places = |ride: &Ride| ride.ends(instance, request).map(|node| place(ride, node));
        let mut journey = vec![*rides.iter().find(|ride| ride.on == Port::Own)?];
        while let Some(&last) = journey.last().filter(|ride| ride.off != Port::Own) {
            journey.iter().all(|ride| hub(ride.on) != hub(last.off)).then_some(())?;
            let is_later = |ride: &Ride| ride.sketch != last.sketch || places(ride)[0] > places(&last)[1];
            journey.push(*rides.iter().find(|ride| hub(ride.on) == hub(last.off) && is_later(ride))?);
        }
        (journey.len() - 1 <= instance.most_transfers).then_some(())?;
        // A ride that passes the request's via is two, which meet at one call.
        if let Some(via) =
            instance.requests[request].via.filter(|&via| journey.iter().all(|ride| hub(ride.on) != Some(via)))
        {
            let (at, call) = journey.iter().enumerate().find_map(|(at, ride)| {
                let (nodes, [on, off]) = (&self.sketches[ride.sketch].nodes, places(ride));
                let passed = nodes.get(on.unwrap_or(0)..off.unwrap_or(nodes.len()))?;
                passed.iter().find(|&&node| instance.hub_at(node) == Some(via)).map(|&node| (at, Port::Call(node)))
            })?;
            journey.insert(at, Ride { off: call, ..journey[at] });
            journey[at + 1].on = call;
        }
        let may_drive = |ride: &Ride| {
            let part = Access::for_leg(ride.on == Port::Own, ride.off == Port::Own);
            self.sketches[ride.sketch].kind.is_some_and(|kind| instance.access(request, kind).allows(part))
        };
        journey.iter().all(may_drive).then_some(journey)
    }
}
