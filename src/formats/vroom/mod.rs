//! VROOM's JSON request. Its times are seconds, and its distances metres.

mod input;
mod travel;

use std::collections::HashMap;

use serde_json::Value;

use self::input::{Input, Job, Other, Whole};
use self::travel::{ANYWHERE, Roads};
use super::json;
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::{Break, End, Request, Spec, Task, Vehicle, Window};

/// The keys that say nothing about the problem. `g` asks for the shapes of roads in the answer.
const LABELS: [&str; 3] = ["description", "type", "g"];

pub(super) fn recognises(text: &str) -> bool {
    // Looking for the words first spares most files of our own format a second reading.
    if !text.contains("\"jobs\"") && !text.contains("\"shipments\"") {
        return false;
    }
    // Where the syntax is broken, the words must do.
    let keys = json::keys(text);
    let has = |key: &str| {
        if keys.is_empty() { text.contains(&format!("{key:?}")) } else { keys.iter().any(|other| other == key) }
    };
    (has("jobs") || has("shipments")) && !has("version")
}

pub(super) fn parse(text: &str, reading: &mut Reading) -> Result<Problem> {
    let mut input: Input = json::parse(text)?;
    let mut translate = || {
        let roads = Roads::new(&mut input, reading)?;
        let spec = Translator { input: &input, roads, reading }.run()?;
        let mut problem = Problem::new(spec).map_err(|error| in_own_words(error, input.jobs.len()))?;
        problem.has_priorities = problem.spec.requests.iter().any(|request| request.prize.is_some());
        Ok(problem)
    };
    translate().map_err(|error| json::locate(text, error))
}

/// Turns the path of an error in the translated problem into the path of the job, shipment or vehicle.
fn in_own_words(error: Error, jobs: usize) -> Error {
    let (list, index) = error.entry().map_or((String::new(), 0), |(list, index)| (list.to_owned(), index));
    match list.as_str() {
        "requests" if index < jobs => error.at_key(format!("jobs[{index}]")),
        "requests" => error.at_key(format!("shipments[{}]", index - jobs)),
        "vehicles" => error.at_key(format!("vehicles[{index}]")),
        _ => error,
    }
}

struct Translator<'a, 'r> {
    input: &'a Input,
    roads: Roads,
    reading: &'a mut Reading<'r>,
}

impl Translator<'_, '_> {
    fn run(mut self) -> Result<Spec> {
        let (input, mut spec) = (self.input, Spec { version: 1, ..Spec::default() });
        self.refuse_rest("", &input.other)?;
        self.refuse_rest("options.", &input.options)?;
        for (index, vehicle) in input.vehicles.iter().enumerate() {
            spec.vehicles.push(self.vehicle(vehicle, &format!("vehicles[{index}]"))?);
        }
        for (index, job) in input.jobs.iter().enumerate() {
            let task = Some(self.task(job, &format!("jobs[{index}]"))?);
            let (load, return_load) = (job.delivery.clone(), job.pickup.clone());
            let request = Request { id: job.id.0.to_string(), skills: words(&job.skills), ..Request::default() };
            spec.requests.push(if load.is_empty() && !return_load.is_empty() {
                Request { pickup: task, load: return_load, ..request }
            } else {
                Request { delivery: task, load, return_load, ..request }
            });
        }
        for (index, shipment) in input.shipments.iter().enumerate() {
            let key = format!("shipments[{index}]");
            self.refuse_rest(&format!("{key}."), &shipment.other)?;
            let [pickup, delivery] =
                [("pickup", &shipment.pickup), ("delivery", &shipment.delivery)].map(|(name, step)| {
                    if step.delivery.len() + step.pickup.len() + step.skills.len() > 0 || step.priority.0 > 0 {
                        let cause = "amounts, skills and priority belong to the shipment, not to one of its steps";
                        return Err(Error::input(cause).at_key(format!("{key}.{name}")));
                    }
                    self.task(step, &format!("{key}.{name}")).map(Some)
                });
            let (id, load) = (format!("{}-{}", shipment.pickup.id.0, shipment.delivery.id.0), shipment.amount.clone());
            let (pickup, delivery, skills) = (pickup?, delivery?, words(&shipment.skills));
            spec.requests.push(Request { id, pickup, delivery, load, skills, ..Request::default() });
        }
        fold_setups(&mut spec);
        self.limit_tasks(&mut spec)?;
        self.award_prizes(&mut spec);
        self.roads.lay(&mut spec)?;
        Ok(spec)
    }

    /// Fails unless the user has asked to do without this key.
    fn refuse(&mut self, key: &str, why: &str) -> Result<()> {
        let name = key.rsplit('.').next().unwrap_or(key);
        if self.reading.ignores(name) {
            return Ok(());
        }
        Err(Error::input(format!("cohaul cannot model {name:?}{why}; --ignore {name} solves without it")).at_key(key))
    }

    fn refuse_rest(&mut self, prefix: &str, rest: &Other) -> Result<()> {
        let is_void = |value: &Value| match value {
            Value::Array(list) => list.is_empty(),
            Value::Object(object) => object.is_empty(),
            other => other.is_null(),
        };
        let matters = |(key, value): &(&String, &Value)| {
            !(LABELS.contains(&key.as_str()) || is_void(value) || (*key == "per_task_hour" && **value == 0))
        };
        rest.iter().filter(matters).try_for_each(|(key, _)| self.refuse(&format!("{prefix}{key}"), ""))
    }

    fn vehicle(&mut self, given: &input::Vehicle, key: &str) -> Result<Vehicle> {
        self.refuse_rest(&format!("{key}."), &given.other)?;
        self.refuse_rest(&format!("{key}.costs."), &given.costs.other)?;
        let start = self.roads.place(given.start, given.start_index, &format!("{key}.start"))?;
        let end = self.roads.place(given.end, given.end_index, &format!("{key}.end"))?;
        if start.is_none() && end.is_none() {
            return Err(Error::input("a vehicle needs a start or an end").at_key(key));
        }
        let max_distance = given.max_distance.and_then(|metres| self.roads.length(metres));
        if given.max_distance.is_some() && max_distance.is_none() {
            self.refuse(&format!("{key}.max_distance"), " on a matrix, unless vehicles pay per_km alone")?;
        }
        let distance_cost = self.roads.distance_cost(given).ok_or_else(|| {
            let cause = "on a matrix, per_hour and per_km must be in one ratio for all vehicles, and absent beside a matrix of costs";
            Error::input(cause).at_key(format!("{key}.costs"))
        })?;
        Ok(Vehicle {
            end: if end == start { End::AtStart } else { end.map_or(End::Open, End::At) },
            capacity: given.capacity.clone(),
            shift: given.time_window.map_or(Window::ALWAYS, |[from, to]| Window { from, to }),
            max_driving: given.max_travel_time,
            max_distance,
            fixed_cost: given.costs.fixed,
            distance_cost,
            skills: words(&given.skills),
            breaks: self.breaks(given.breaks.as_deref().unwrap_or_default(), key)?,
            ..Vehicle::new(given.id.0.to_string(), start.unwrap_or_else(|| ANYWHERE.into()))
        })
    }

    /// VROOM's breaks are always due.
    fn breaks(&mut self, given: &[input::Break], key: &str) -> Result<Vec<Break>> {
        if given.is_empty() || self.reading.ignores("breaks") {
            return Ok(Vec::new());
        }
        let translate = |(index, own): (usize, &input::Break)| {
            self.refuse_rest(&format!("{key}.breaks[{index}]."), &own.other)?;
            let mut windows = own.time_windows.as_deref().map(windows);
            windows.iter_mut().for_each(|windows| windows.sort_by(|a, b| a.from.total_cmp(&b.from)));
            Ok(Break { windows, required: true, ..Break::new(own.service) })
        };
        given.iter().enumerate().map(translate).collect()
    }

    fn task(&mut self, job: &Job, key: &str) -> Result<Task> {
        self.refuse_rest(&format!("{key}."), &job.other)?;
        let location = self.roads.place(job.location, job.location_index, &format!("{key}.location"))?;
        let location = location.ok_or_else(|| Error::input("needs a location or a location_index").at_key(key))?;
        if let Some((name, _)) = [("setup", job.setup), ("service", job.service)].iter().find(|time| time.1 < 0.0) {
            return Err(Error::input("is negative").at_key(format!("{key}.{name}")));
        }
        let setup = if job.setup > 0.0 && !self.reading.ignores("setup") { job.setup } else { 0.0 };
        let windows = job.time_windows.as_deref().map(windows);
        Ok(Task { location, windows, service: job.service, setup, ..Task::default() })
    }

    /// Counts jobs in a further load dimension, as if each took one token from the start.
    fn limit_tasks(&mut self, spec: &mut Spec) -> Result<()> {
        let Some(first) = self.input.vehicles.iter().position(|vehicle| vehicle.max_tasks.is_some()) else {
            return Ok(());
        };
        let width = spec.vehicles[0].capacity.len();
        let fits = |load: &Vec<f64>| load.is_empty() || load.len() == width;
        let regular = spec.vehicles.iter().all(|vehicle| vehicle.capacity.len() == width)
            && spec.requests.iter().all(|request| fits(&request.load) && fits(&request.return_load));
        if self.reading.ignores("max_tasks") || !self.input.shipments.is_empty() || !regular || width > 50 {
            return self
                .refuse(&format!("vehicles[{first}].max_tasks"), " beside shipments or amounts of unequal length");
        }
        for (vehicle, given) in spec.vehicles.iter_mut().zip(&self.input.vehicles) {
            vehicle.capacity.push(given.max_tasks.map_or(u32::MAX.into(), |most| most.0 as f64));
        }
        for request in &mut spec.requests {
            if let Some(task) = request.pickup.take() {
                (request.delivery, request.return_load) = (Some(task), std::mem::take(&mut request.load));
            }
            request.load.resize(width, 0.0);
            request.load.push(1.0);
            if !request.return_load.is_empty() {
                request.return_load.push(0.0);
            }
        }
        Ok(())
    }

    /// VROOM maximises the priorities served, then the tasks, and then minimises cost. Prizes say nearly the same.
    fn award_prizes(&mut self, spec: &mut Spec) {
        let (jobs, shipments) = (self.input.jobs.iter(), self.input.shipments.iter());
        let priorities: Vec<u64> =
            jobs.map(|job| job.priority.0).chain(shipments.map(|shipment| shipment.priority.0)).collect();
        if priorities.iter().all(|&priority| priority == priorities[0]) {
            return;
        }
        let longest = self.roads.longest();
        let trips = spec.vehicles.iter().map(|vehicle| vehicle.fixed_cost + 4.0 * longest * vehicle.distance_cost);
        let unit = 10_f64.powf(trips.fold(1.0, f64::max).log10().ceil());
        let step = (2 * priorities.len()).min(100) as f64;
        for (request, priority) in spec.requests.iter_mut().zip(priorities) {
            request.prize = Some(unit * (request.tasks().count() as f64 + step * priority as f64));
        }
        self.reading
            .warn("priorities become prizes, so every request is optional and one left out adds its prize to the cost");
    }
}

/// Setup is waived after a stop at the same place. Where there can be none it is simply service, which every format holds.
fn fold_setups(spec: &mut Spec) {
    let mut stops: HashMap<String, usize> = HashMap::new();
    let tasks = spec.requests.iter().flat_map(Request::tasks).map(|task| &task.location);
    for id in tasks.chain(spec.vehicles.iter().map(|vehicle| &vehicle.start)) {
        *stops.entry(id.clone()).or_default() += 1;
    }
    let tasks = spec.requests.iter_mut().flat_map(|request| request.pickup.iter_mut().chain(&mut request.delivery));
    for task in tasks.filter(|task| stops[&task.location] == 1) {
        task.service += std::mem::take(&mut task.setup);
    }
}

fn windows(spans: &[[f64; 2]]) -> Vec<Window> {
    spans.iter().map(|&[from, to]| Window { from, to }).collect()
}

fn words(skills: &[Whole]) -> Vec<String> {
    skills.iter().map(|skill| skill.0.to_string()).collect()
}
