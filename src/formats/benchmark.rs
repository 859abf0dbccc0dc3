//! What the writers of the benchmark formats share: a numbered node for each depot and each stop, and the refusal of
//! whatever else a problem has.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::{End, Metric, Request, Spec, Vehicle, Window};

pub(super) struct Node<'a> {
    pub location: usize,
    pub window: Window,
    pub service: f64,
    /// What is delivered here, or picked up for the sibling.
    pub load: Vec<f64>,
    /// What is taken from here to the depot.
    pub collected: Vec<f64>,
    pub is_pickup: bool,
    /// The position of the other node of a pair.
    pub sibling: Option<usize>,
    /// `None` at a depot.
    pub request: Option<&'a Request>,
}

pub(super) struct Layout<'a> {
    pub problem: &'a Problem,
    pub nodes: Vec<Node<'a>>,
    pub vehicles: Vec<&'a Vehicle>,
    /// Stands for a window that never closes.
    never: f64,
}

/// Each thing in a problem that some format lacks, and the path of its first use.
fn features(problem: &Problem) -> Vec<(&'static str, String)> {
    let Spec { vehicles, requests, travel, hubs, carriers, .. } = &problem.spec;
    let whole = [
        ("hubs", "hubs", !hubs.is_empty()),
        ("carriers", "carriers", !carriers.is_empty()),
        ("several load dimensions", "requests", problem.dimensions > 1),
        (
            "distances other than straight lines on a plane",
            "travel",
            travel.metric != Metric::Euclidean || travel.detour() != 1.0,
        ),
        ("travel times that differ from distances", "travel", minds_time(problem) && has_own_times(problem)),
    ];
    type Test<T> = (&'static str, fn(&T) -> bool);
    let of_vehicles: [Test<Vehicle>; 9] = [
        ("routes that end elsewhere", |vehicle| vehicle.end_location().is_some_and(|end| end != vehicle.start)),
        ("open routes", |vehicle| vehicle.end == End::Open),
        ("max_duration", |vehicle| vehicle.max_duration.is_some()),
        ("max_driving", |vehicle| vehicle.max_driving.is_some()),
        ("max_distance", |vehicle| vehicle.max_distance.is_some()),
        ("fixed or distance costs", |vehicle| vehicle.fixed_cost != 0.0 || vehicle.distance_cost != 1.0),
        ("duration_cost", |vehicle| vehicle.duration_cost != 0.0),
        ("a reload that takes time", |vehicle| vehicle.reload.as_ref().is_some_and(|reload| reload.service > 0.0)),
        ("required vehicles", |vehicle| vehicle.required),
    ];
    let of_requests: [Test<Request>; 8] = [
        ("pairs", |request| request.tasks().count() == 2),
        ("deliveries", |request| request.pickup.is_none()),
        ("collections", |request| request.delivery.is_none() || !request.return_load.is_empty()),
        ("several windows at a stop", |request| request.tasks().any(|task| task.windows().len() > 1)),
        ("prizes", |request| request.prize.is_some()),
        ("the release of a pickup", |request| request.release.is_some() && request.pickup.is_some()),
        ("a prize of 0", |request| request.prize == Some(0.0)),
        ("skills", |request| !request.skills.is_empty()),
    ];
    let whole = whole.into_iter().filter(|found| found.2).map(|(feature, key, _)| (feature, key.to_owned()));
    let of_vehicles = of_vehicles
        .into_iter()
        .filter_map(|(feature, test)| Some((feature, format!("vehicles[{}]", vehicles.iter().position(test)?))));
    let of_requests = of_requests
        .into_iter()
        .filter_map(|(feature, test)| Some((feature, format!("requests[{}]", requests.iter().position(test)?))));
    let starts = |depot: &str| {
        vehicles.iter().all(|vehicle| vehicle.depots().all(|own| own == depot) && vehicle.end != End::Open)
    };
    let tied = requests.iter().position(|request| request.home().is_some_and(|depot| !starts(depot)));
    whole
        .chain(of_vehicles)
        .chain(of_requests)
        .chain(tied.map(|at| ("a request's own depot", format!("requests[{at}]"))))
        .collect()
}

pub(super) fn minds_time(problem: &Problem) -> bool {
    windows(&problem.spec).any(|window| window.to.is_finite())
        || problem.spec.vehicles.iter().any(|vehicle| vehicle.max_duration.is_some())
}

fn has_own_times(problem: &Problem) -> bool {
    let travel = &problem.spec.travel;
    travel.speed() != 1.0
        || (travel.durations.is_some() && travel.durations != travel.distances)
        || travel.edges.iter().flatten().any(|edge| edge.duration.is_some_and(|duration| duration != edge.distance))
}

fn windows(spec: &Spec) -> impl Iterator<Item = Window> {
    let tasks = spec.requests.iter().flat_map(Request::tasks);
    tasks.flat_map(|task| task.windows()).copied().chain(spec.vehicles.iter().map(|vehicle| vehicle.shift))
}

pub(super) fn cannot_hold(format: &str, feature: &str) -> Error {
    Error::input(format!("the {format} format cannot hold {feature}; JSON can"))
}

impl<'a> Layout<'a> {
    /// Nodes in the order of their locations, so that a `.sol` of one file fits the other where it can. `holds` names
    /// the further rules and the [`features`] that the format has.
    pub fn new(problem: &'a Problem, format: &str, holds: &[&str], depots_first: bool) -> Result<Self> {
        if let Some(rule) = problem.further_rules().iter().find(|rule| !holds.contains(&rule.name.as_str())) {
            return Err(cannot_hold(format, &rule.name).at_key(&rule.key));
        }
        if let Some((feature, key)) = features(problem).into_iter().find(|(feature, _)| !holds.contains(feature)) {
            return Err(cannot_hold(format, feature).at_key(key));
        }
        let vehicles: Vec<&Vehicle> = problem.spec.vehicles.iter().filter(|vehicle| vehicle.count > 0).collect();
        if vehicles.is_empty() {
            return Err(cannot_hold(format, "a problem without vehicles"));
        }
        let mut shifts = BTreeMap::new();
        for vehicle in &vehicles {
            if *shifts.entry(problem.location(&vehicle.start)).or_insert(vehicle.shift) != vehicle.shift {
                return Err(cannot_hold(format, "different shifts at one depot").at_key("vehicles"));
            }
        }
        // Other solvers hold a reload to its depot's window.
        let is_open = |vehicle: &Vehicle, id: &String| shifts.get(&problem.location(id)) == Some(&vehicle.shift);
        if !vehicles.iter().all(|vehicle| vehicle.reload_locations().iter().all(|id| is_open(vehicle, id))) {
            return Err(cannot_hold(format, "a reload where no vehicle starts on the same shift").at_key("vehicles"));
        }
        let whole =
            |load: &[f64]| (0..problem.dimensions.max(1)).map(|k| load.get(k).copied().unwrap_or(0.0)).collect();
        let depot = |(location, window)| Node {
            location,
            window,
            service: 0.0,
            load: whole(&[]),
            collected: whole(&[]),
            is_pickup: false,
            sibling: None,
            request: None,
        };
        let mut nodes: Vec<Node> = shifts.into_iter().map(depot).collect();
        for request in &problem.spec.requests {
            let (load, back) = (&request.load[..], &request.return_load[..]);
            let (load, collected) = if request.delivery.is_some() { (load, back) } else { (&[][..], load) };
            let (first, paired) = (nodes.len(), request.tasks().count() == 2);
            nodes.extend(request.tasks().enumerate().map(|(index, task)| Node {
                location: problem.location(&task.location),
                window: task.windows()[0],
                service: task.service + task.setup,
                load: whole(load),
                collected: whole(collected),
                is_pickup: paired && index == 0,
                sibling: paired.then(|| first + 1 - index),
                request: Some(request),
            }));
        }
        let mut nodes: Vec<(usize, Node)> = nodes.into_iter().enumerate().collect();
        nodes.sort_by_key(|(_, node)| (depots_first && node.request.is_some(), node.location));
        let mut positions = vec![0; nodes.len()];
        nodes.iter().enumerate().for_each(|(new, &(old, _))| positions[old] = new);
        let nodes = nodes.into_iter().map(|(_, node)| Node { sibling: node.sibling.map(|old| positions[old]), ..node });
        let latest = windows(&problem.spec).flat_map(|window| [window.from, window.to]).filter(|time| time.is_finite());
        Ok(Self { problem, nodes: nodes.collect(), vehicles, never: (1000.0 * latest.fold(1e6, f64::max)).ceil() })
    }

    /// For the formats with one kind of vehicle, whose depot is node 0.
    pub fn single_depot(problem: &'a Problem, format: &str, holds: &[&str]) -> Result<Self> {
        let layout = Self::new(problem, format, holds, true)?;
        let first = layout.vehicles[0];
        if layout.vehicles.iter().any(|other| other.start != first.start || other.capacity != first.capacity) {
            return Err(cannot_hold(format, "several depots or kinds of vehicle").at_key("vehicles"));
        }
        Ok(layout)
    }

    /// A vehicle's capacity, or one that all loads together fit if it has none.
    pub fn capacity_of(&self, vehicle: &Vehicle, k: usize) -> f64 {
        let total = || self.nodes.iter().map(|node| node.load[k] + node.collected[k]).sum::<f64>().ceil() + 1.0;
        vehicle.capacity.get(k).copied().unwrap_or_else(total)
    }

    pub fn capacity(&self) -> f64 {
        self.capacity_of(self.vehicles[0], 0)
    }

    pub fn bounds(&self, window: Window) -> [f64; 2] {
        [window.from, window.to.min(self.never)]
    }

    /// The problem's name as one line that no reader takes for data.
    pub fn title(&self) -> String {
        let name = self.problem.name().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join("_");
        let is_keyword = name.eq_ignore_ascii_case("nr") || name.contains("EOF") || name.contains("_SECTION");
        if name.starts_with(char::is_alphanumeric) && !is_keyword { name } else { "problem".into() }
    }
}
