//! What an outline needs to know of an instance, worked out once.

use std::collections::HashMap;

use super::hours::Hours;
use super::load::{LANES, Load, Scale};
use crate::model::Problem;
use crate::model::spec::Hub;
use crate::propagation::{Access, Instance, Request};

/// How a kind of vehicle would carry the request of a stop that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ride {
    Barred,
    /// All the way from its start, or to its end.
    Own,
    /// From its meeting, or to it.
    Shared,
}

/// The goods that leave one depot, or those that go to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream {
    pub site: u32,
    pub is_homeward: bool,
}

/// The one stop of a request between a depot and a customer.
#[derive(Clone, Copy, Debug)]
pub struct Errand {
    pub request: usize,
    /// What is unloaded there, and what is loaded.
    pub off: Load,
    pub on: Load,
    pub is_pickup: bool,
    /// `None` if it never changes vehicles.
    pub stream: Option<usize>,
    /// No route of its own costs less.
    pub solo_cost: f64,
    /// Where its row of rides begins.
    rides: usize,
}

#[derive(Clone, Debug)]
pub struct Truck {
    pub capacity: Load,
    /// The streams that it can feed: the one from its start, and the one to its end.
    pub streams: [Option<usize>; 2],
    /// For each hub, whether it has the skills to call there, and the hub is open for long enough.
    pub may_call: Vec<bool>,
    /// A required vehicle's is paid anyway.
    pub fixed_cost: f64,
}

#[derive(Clone, Debug)]
pub struct Model<'a> {
    pub instance: &'a Instance,
    /// For each task.
    pub errands: Vec<Errand>,
    /// The tasks that an outline serves. Pairs are left for the solution that is made from it.
    pub tasks: Vec<usize>,
    /// For each kind.
    pub trucks: Vec<Truck>,
    pub streams: Vec<Stream>,
    pub scale: Scale,
    /// Whether any stop has a window, so that the time of day matters to a meeting.
    pub has_windows: bool,
    /// Whether anything closes or any dwell is limited. If not, a meeting can stay at any late time.
    pub minds_time: bool,
    /// Whether a route that the segments pass may yet be refused, or cost more.
    pub needs_verdicts: bool,
    /// Whether an outline's score is that of a whole plan.
    pub is_exact: bool,
    /// For each hub, from when to when a meeting could be of use.
    pub hours: Vec<Hours>,
    rides: Vec<Ride>,
}

impl<'a> Model<'a> {
    /// `None` if no request between a depot and a customer could change vehicles.
    pub fn new(problem: &Problem, instance: &'a Instance) -> Option<Self> {
        let stops = problem.spec.requests.iter().flat_map(|request| request.tasks());
        let has_windows =
            stops.flat_map(|task| task.windows()).any(|window| window.from > 0.0 || window.to.is_finite());
        let (errands, tasks, trucks, streams, rides) = Default::default();
        let has_hub_skills = problem.spec.hubs.iter().any(|hub| !hub.skills.is_empty());
        let has_rules = instance.rules.count() > usize::from(has_hub_skills);
        // Segments know a route's shortest duration only where each stop has one window.
        let has_gaps = instance.gapped && instance.kinds.iter().any(|kind| kind.minds_duration());
        let needs_verdicts =
            has_rules || has_gaps || instance.has_breaks || instance.has_setups || instance.has_releases;
        let has_shifts = instance.kinds.iter().any(|kind| instance.nodes[kind.start + 1].late.is_finite());
        let mut model = Self {
            instance,
            errands,
            tasks,
            trucks,
            streams,
            scale: Scale::new(instance),
            has_windows,
            minds_time: has_windows
                || has_shifts
                || instance.hubs.iter().any(|hub| hub.close.min(hub.max_dwell).is_finite()),
            needs_verdicts,
            is_exact: false,
            hours: Vec::new(),
            rides,
        };
        let mut rows = HashMap::new();
        (0..instance.tasks).for_each(|task| model.add_errand(task, &mut rows));
        model.trucks = (0..instance.kinds.len()).map(|kind| model.truck(problem, kind)).collect();
        model.hours = (0..instance.hubs.len()).map(|hub| Hours::of(&model, hub)).collect();
        model.is_exact = model.tasks.len() == instance.tasks
            && !(needs_verdicts || instance.has_shortcuts || instance.dimensions > LANES)
            && instance.floors.is_empty()
            && instance.kinds.iter().all(|kind| !kind.required);
        (!instance.hubs.is_empty() && !model.streams.is_empty()).then_some(model)
    }

    #[inline(always)]
    pub fn ride(&self, task: usize, kind: usize) -> Ride {
        self.rides[self.errands[task].rides + kind]
    }

    fn add_errand(&mut self, task: usize, rows: &mut HashMap<Vec<u8>, usize>) {
        let instance = self.instance;
        let request = instance.request_at(task).expect("a task has a request");
        let details = &instance.requests[request];
        let rides: Vec<Ride> = (0..instance.kinds.len()).map(|kind| ride(instance, request, kind)).collect();
        let is_pickup = details.delivery.is_none();
        let stream = details.depot.filter(|_| rides.contains(&Ride::Shared)).map(|site| {
            let stream = Stream { site, is_homeward: is_pickup };
            self.streams.iter().position(|&known| known == stream).unwrap_or_else(|| {
                self.streams.push(stream);
                self.streams.len() - 1
            })
        });
        let [load, back] = [instance.load(request), instance.return_load(request)].map(|load| self.scale.goods(load));
        let (off, on) = if is_pickup { (Load::NONE, load) } else { (load, back) };
        let allowed = || (0..rides.len()).filter(|&kind| rides[kind] != Ride::Barred);
        let solo_cost = allowed().map(|kind| solo_cost(instance, task, kind)).fold(f64::INFINITY, f64::min);
        self.tasks.extend(allowed().next().map(|_| task));
        let row = *rows.entry(rides.iter().map(|&ride| ride as u8).collect()).or_insert_with(|| {
            self.rides.extend(&rides);
            self.rides.len() - rides.len()
        });
        self.errands.push(Errand { request, off, on, is_pickup, stream, solo_cost, rides: row });
    }

    fn truck(&self, problem: &Problem, kind: usize) -> Truck {
        let (instance, details) = (self.instance, &self.instance.kinds[kind]);
        let stream = |is_homeward: bool| {
            let site = instance.nodes[details.start + usize::from(is_homeward)].site;
            self.streams.iter().position(|&stream| stream == Stream { site, is_homeward })
        };
        let hubs = &problem.spec.hubs[..instance.hubs.len()];
        let may_call = |hub: &Hub| {
            details.vehicle(problem).lacks(&hub.skills).is_none() && hub.window.from + hub.service <= hub.window.to
        };
        Truck {
            capacity: self.scale.room(&details.capacity),
            streams: [false, true].map(stream),
            may_call: hubs.iter().map(may_call).collect(),
            fixed_cost: if details.required { 0.0 } else { details.fixed_cost },
        }
    }
}

impl Errand {
    /// What would change vehicles.
    #[inline(always)]
    pub fn goods(&self) -> Load {
        if self.is_pickup { self.on } else { self.off }
    }
}

/// An outline has no reloads, so a vehicle's only depots are its start and its end.
fn ride(instance: &Instance, request: usize, kind: usize) -> Ride {
    let (details, access): (&Request, _) = (&instance.requests[request], instance.access(request, kind));
    let is_depot = |end: usize| instance.suits(request, instance.nodes[instance.kinds[kind].start + end].site);
    let (part, far_end) = if details.delivery.is_some() { (Access::LAST, 0) } else { (Access::FIRST, 1) };
    if details.is_paired() || details.hopeless || !access.allows(part) || (details.takes_back && !is_depot(1)) {
        Ride::Barred
    } else if access.allows(Access::DIRECT) && is_depot(far_end) {
        Ride::Own
    } else if details.depot.is_some() {
        Ride::Shared
    } else {
        Ride::Barred
    }
}

fn solo_cost(instance: &Instance, task: usize, kind: usize) -> f64 {
    let (details, travel) = (&instance.kinds[kind], instance.travel(kind));
    let [start, stop, end] = [details.start, task, details.start + 1].map(|node| instance.nodes[node].site);
    let duration = travel.time(start, stop) + instance.nodes[task].service + travel.time(stop, end);
    let fixed_cost = if details.required { 0.0 } else { details.fixed_cost };
    fixed_cost
        + details.distance_cost * (travel.length(start, stop) + travel.length(stop, end))
        + details.duration_cost * duration
}
