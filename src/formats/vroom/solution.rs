//! A plan as VROOM's solution, which is in whole seconds and metres, and knows everything by a number.

use serde::Serialize;
use serde_json::{Value, json};

use super::entries::TASKS;
use crate::error::{Error, Result};
use crate::model::spec::{Details, Metric, Request, Task, Vehicle, metres_in};
use crate::model::{END_POINT, POINT, Plan, Problem, Route, START_POINT, Stop, StopKind};

/// What a route and the summary both have.
#[derive(Default, Serialize)]
struct Sums {
    cost: u64,
    setup: u64,
    service: u64,
    duration: u64,
    waiting_time: u64,
    priority: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<u64>,
    #[serde(skip)]
    delivery: Vec<f64>,
    #[serde(skip)]
    pickup: Vec<f64>,
}

struct Writer<'a> {
    problem: &'a Problem,
    /// The seconds in a unit of time, and the metres in a unit of distance if that is known.
    seconds: f64,
    metres: Option<f64>,
    dimensions: usize,
    /// Whether the vehicles' and the requests' ids are numbers. If not they are counted from 1, and described by their ids.
    numbered: [bool; 2],
}

/// `7`, or `7 (2)` for a second vehicle with that id.
fn vehicle_number(id: &str) -> Option<u64> {
    id.split_once(" (").map_or(id, |(number, _)| number).parse().ok()
}

/// Those of its pickup and its delivery.
fn task_numbers(request: &Request) -> Option<[u64; 2]> {
    let (pickup, delivery) =
        request.id.split_once('-').filter(|_| is_shipment(request)).unwrap_or((&request.id, &request.id));
    Some([pickup.parse().ok()?, delivery.parse().ok()?])
}

fn is_shipment(request: &Request) -> bool {
    request.tasks().count() == 2
}

fn whole(value: f64) -> u64 {
    value.round() as u64
}

/// The plan is annotated.
pub fn write_solution(problem: &Problem, plan: &Plan) -> Result<String> {
    if plan
        .routes
        .iter()
        .flat_map(|route| &route.stops)
        .any(|stop| matches!(stop.kind, StopKind::Hub | StopKind::Reload))
    {
        return Err(Error::input("VROOM's solution has no steps for transfers or reloads; write cohaul's own JSON"));
    }
    let writer = Writer::new(problem);
    let (mut total, mut routes) = (writer.no_sums(), Vec::new());
    for route in plan.routes.iter().filter(|route| route.stops.iter().any(|stop| stop.request.is_some())) {
        let (written, sums) = writer.route(route);
        total.add(&sums);
        routes.push(written);
    }
    let mut unassigned = Vec::new();
    for request in plan.unassigned.iter().map(|entry| problem.request(&entry.request)) {
        for (kind, task) in [(StopKind::Pickup, &request.pickup), (StopKind::Delivery, &request.delivery)] {
            unassigned.extend(task.as_ref().map(|task| writer.task(request, kind, task)));
        }
    }
    let mut summary = writer.with_amounts(&total);
    (summary["routes"], summary["unassigned"]) = (routes.len().into(), unassigned.len().into());
    crate::formats::json::write(&json!({"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}), 4)
}

impl Sums {
    fn add(&mut self, other: &Self) {
        self.cost = self.cost.saturating_add(other.cost);
        self.setup = self.setup.saturating_add(other.setup);
        self.service = self.service.saturating_add(other.service);
        self.duration = self.duration.saturating_add(other.duration);
        self.waiting_time = self.waiting_time.saturating_add(other.waiting_time);
        self.priority += other.priority;
        self.distance = self.distance.zip(other.distance).map(|(own, other)| own.saturating_add(other));
        self.carry(&other.delivery, &other.pickup);
    }

    fn carry(&mut self, delivery: &[f64], pickup: &[f64]) {
        for (sums, amounts) in [(&mut self.delivery, delivery), (&mut self.pickup, pickup)] {
            sums.iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
        }
    }
}

impl<'a> Writer<'a> {
    fn new(problem: &'a Problem) -> Self {
        let spec = &problem.spec;
        let seconds = spec.seconds().unwrap_or(1.0);
        let stated = spec.units.distance.as_deref().and_then(metres_in);
        let on_earth = (spec.travel.metric == Metric::Haversine).then_some(1000.0);
        let metres = if spec.travel.odometer.is_some() { Some(1.0) } else { stated.or(on_earth) };
        let counts_tasks = spec.units.loads.last().is_some_and(|last| last.unit.as_deref() == Some(TASKS));
        let numbered = [
            spec.vehicles.iter().all(|vehicle| vehicle_number(&vehicle.id).is_some()),
            spec.requests.iter().all(|request| task_numbers(request).is_some()),
        ];
        Self { problem, seconds, metres, dimensions: problem.dimensions.saturating_sub(counts_tasks.into()), numbered }
    }

    fn no_sums(&self) -> Sums {
        let nothing = vec![0.0; self.dimensions];
        Sums { distance: self.metres.map(|_| 0), delivery: nothing.clone(), pickup: nothing, ..Sums::default() }
    }

    fn amounts(&self, amounts: &[f64]) -> Value {
        let number =
            |&amount: &f64| if (amount - amount.round()).abs() < 1e-9 { json!(whole(amount)) } else { json!(amount) };
        amounts.iter().take(self.dimensions).map(number).collect()
    }

    fn with_amounts(&self, sums: &Sums) -> Value {
        let mut written = json!(sums);
        written["violations"] = json!([]);
        if self.dimensions > 0 {
            (written["delivery"], written["pickup"]) = (self.amounts(&sums.delivery), self.amounts(&sums.pickup));
            written["amount"] = written["delivery"].clone();
        }
        written
    }

    fn locate(&self, step: &mut Value, id: &str, own: Option<&String>) {
        let (spec, index) = (&self.problem.spec, self.problem.location(id));
        if let Some(point) = self.problem.point_at(id, own) {
            step["location"] = json!(point);
        }
        if spec.travel.metric == Metric::Matrix && spec.travel.durations.is_some() {
            step["location_index"] = index.into();
        }
    }

    fn describe(entry: &mut Value, details: &Details, id: Option<&String>) {
        details.get("description").or(id).into_iter().for_each(|text| entry["description"] = json!(text));
    }

    fn task(&self, request: &Request, kind: StopKind, task: &Task) -> Value {
        let counted = [self.problem.ids.requests.of(&request.id) as u64 + 1; 2];
        let id = task_numbers(request).filter(|_| self.numbered[1]).unwrap_or(counted)
            [usize::from(kind == StopKind::Delivery)];
        let mut step = json!({"id": id, "type": if is_shipment(request) { kind.name() } else { "job" }});
        self.locate(&mut step, &task.location, task.details.get(POINT));
        Self::describe(&mut step, &task.details, (!self.numbered[1]).then_some(&request.id));
        step
    }

    fn route(&self, route: &Route) -> (Value, Sums) {
        let (problem, vehicle) = (self.problem, self.problem.vehicle(&route.vehicle));
        let mut walk = Walk {
            writer: self,
            vehicle,
            places: route.visits().map(|stop| stop.terms(problem, vehicle).location).collect(),
            // VROOM drops the fraction of a cost.
            sums: Sums { cost: (route.cost.unwrap_or(0.0) + 1e-6) as u64, ..self.no_sums() },
            passed: 0,
            pauses: 0,
            driven: [0.0; 2],
            since: 0.0,
            free: route.stops[0].depart,
            load: Vec::new(),
        };
        // An open route still has an end, at its last stop.
        let end =
            route.stops.last().is_some_and(|last| last.kind != StopKind::End).then(|| Stop::new(StopKind::End, None));
        let steps: Value = route.stops.iter().chain(&end).map(|stop| walk.step(stop)).collect();
        let (mut written, counted) = (self.with_amounts(&walk.sums), problem.ids.vehicles.of(&vehicle.id) as u64 + 1);
        written["vehicle"] = vehicle_number(&vehicle.id).filter(|_| self.numbered[0]).unwrap_or(counted).into();
        written["steps"] = steps;
        Self::describe(&mut written, &vehicle.details, (!self.numbered[0]).then_some(&vehicle.id));
        (written, walk.sums)
    }

    /// Its travel time and its true length.
    fn leg(&self, vehicle: &Vehicle, from: &str, to: &str) -> [f64; 2] {
        let [from, to] = [from, to].map(|id| self.problem.location(id));
        let leg = self.problem.leg_of(vehicle, from, to);
        let odometer = self.problem.spec.travel.mode(vehicle.profile.as_deref()).odometer;
        [leg.time, odometer.map_or(leg.distance, |rows| rows[from][to])]
    }
}

/// Goes along a route. VROOM knows no waiting after a task, so that counts as waiting before the next.
struct Walk<'a> {
    writer: &'a Writer<'a>,
    vehicle: &'a Vehicle,
    /// Those of its stops other than breaks, and how many of them and of the breaks are behind.
    places: Vec<&'a str>,
    passed: usize,
    pauses: usize,
    sums: Sums,
    /// The travel time and the length up to the last place, and the time driven since.
    driven: [f64; 2],
    since: f64,
    /// When the last step was over.
    free: f64,
    load: Vec<f64>,
}

impl Walk<'_> {
    fn step(&mut self, stop: &Stop) -> Value {
        let place = |at: usize| self.places.get(at).or(self.places.last()).copied().unwrap_or(&self.vehicle.start);
        let (from, to) = (place(self.passed.saturating_sub(1)), place(self.passed));
        let is_on_way = (1..self.places.len()).contains(&self.passed);
        let leg = if is_on_way { self.writer.leg(self.vehicle, from, to) } else { [0.0; 2] };
        let drive = if stop.kind == StopKind::Break { stop.driven.unwrap_or(0.0) } else { leg[0] - self.since };
        let (mut step, [setup, service]) = if stop.kind == StopKind::Break {
            self.since += drive;
            (self.pause(), [0.0, stop.depart - stop.start])
        } else {
            (self.passed, self.since) = (self.passed + 1, 0.0);
            self.driven = [self.driven[0] + leg[0], self.driven[1] + leg[1]];
            self.visit(stop, to, from != to)
        };
        let arrival = self.free + drive;
        let start =
            if matches!(stop.kind, StopKind::Start | StopKind::End) { arrival } else { stop.start.max(arrival) };
        self.free = start + setup + service;

        let times = [arrival, start, setup, service, self.driven[0] + self.since];
        let [arrival, start, setup, service, duration] = times.map(|time| whole(self.writer.seconds * time));
        let part_of_leg = if self.since > 0.0 { leg[1] * self.since / leg[0] } else { 0.0 };
        let distance = self.writer.metres.map(|metres| whole(metres * (self.driven[1] + part_of_leg)));
        let own = Sums { setup, service, waiting_time: start - arrival, ..Sums::default() };
        self.sums.add(&own);
        (self.sums.duration, self.sums.distance) = (duration, distance);
        let figures = [
            ("arrival", arrival),
            ("duration", duration),
            ("setup", setup),
            ("service", service),
            ("waiting_time", own.waiting_time),
        ];
        figures
            .into_iter()
            .chain(distance.map(|own| ("distance", own)))
            .for_each(|(key, figure)| step[key] = figure.into());
        step["violations"] = json!([]);
        // At its end VROOM still shows what is brought back.
        stop.load.iter().filter(|_| stop.kind != StopKind::End).for_each(|load| self.load.clone_from(load));
        if self.writer.dimensions > 0 {
            step["load"] = self.writer.amounts(&self.load);
        }
        step
    }

    fn pause(&mut self) -> Value {
        let details = self.vehicle.breaks.get(self.pauses).map(|own| own.details.clone()).unwrap_or_default();
        self.pauses += 1;
        let id = details.get("id").and_then(|id| id.parse().ok()).unwrap_or(self.pauses as u64);
        let mut step = json!({"type": "break", "id": id});
        Writer::describe(&mut step, &details, None);
        step
    }

    /// The step, with its setup and its service.
    fn visit(&mut self, stop: &Stop, place: &str, has_moved: bool) -> (Value, [f64; 2]) {
        let (problem, is_pickup) = (self.writer.problem, stop.kind == StopKind::Pickup);
        let request = stop.request.as_ref().map(|id| problem.request(id));
        let task = request.and_then(|own| if is_pickup { own.pickup.as_ref() } else { own.delivery.as_ref() });
        let Some((request, task)) = request.zip(task) else {
            let mut real = [place].into_iter().chain(self.places.iter().copied());
            let mut step = json!({"type": stop.kind.name()});
            let place = real.find(|id| !problem.is_anywhere(problem.location(id))).unwrap_or(place);
            let own = self.vehicle.details.get(if stop.kind == StopKind::Start { START_POINT } else { END_POINT });
            self.writer.locate(&mut step, place, own);
            return (step, [0.0; 2]);
        };
        let (mut step, [service, setup]) = (self.writer.task(request, stop.kind, task), task.times_of(self.vehicle));
        step["job"] = step["id"].clone();
        self.sums.priority += u64::from(request.priority.unwrap_or(0));
        if is_pickup {
            self.sums.carry(&[], &request.load)
        } else {
            self.sums.carry(&request.load, &request.return_load)
        }
        (step, [if has_moved { setup } else { 0.0 }, service])
    }
}
