//! A request's vehicles, jobs and shipments, apart from how they travel.

use std::collections::{BTreeMap, HashMap};

use super::input::{self, Input, Job, Other, Whole};
use super::places::{ANYWHERE, Places};
use crate::error::{Error, Result};
use crate::formats::reading::Reading;
use crate::model::spec::{Break, Details, End, Measure, Request, Spec, Task, Times, Vehicle, Window};
use crate::model::{END_POINT, POINT, START_POINT};

/// The unit of the load dimension that stands for `max_tasks`.
pub const TASKS: &str = "of max_tasks";

pub fn read(input: &Input, places: &mut Places, spec: &mut Spec, reading: &mut Reading) -> Result<()> {
    let mut namesakes: HashMap<u64, usize> = HashMap::new();
    for (index, given) in input.vehicles.iter().enumerate() {
        // One driver's two shifts are two vehicles with one id.
        let id = match *namesakes.entry(given.id.0).and_modify(|count| *count += 1).or_insert(1) {
            1 => given.id.0.to_string(),
            count => format!("{} ({count})", given.id.0),
        };
        spec.vehicles.push(vehicle(id, given, places, &format!("vehicles[{index}]"))?);
    }
    for (index, given) in input.jobs.iter().enumerate() {
        spec.requests.push(job(given, places, &format!("jobs[{index}]"))?);
    }
    let mut steps = HashMap::new();
    for (index, given) in input.shipments.iter().enumerate() {
        for (name, step) in [("pickup", &given.pickup), ("delivery", &given.delivery)] {
            if let Some(first) = steps.insert((name, step.id.0), index) {
                let cause = format!("{} is already the id of the {name} of shipments[{first}]", step.id.0);
                return Err(Error::input(cause).at_key(format!("shipments[{index}].{name}.id")));
            }
        }
        spec.requests.push(shipment(given, places, &format!("shipments[{index}]"))?);
    }
    let has_amounts = spec.requests.iter().any(|request| request.load.len() + request.return_load.len() > 0);
    if let Some(vehicle) = spec.vehicles.iter().find(|vehicle| has_amounts && vehicle.capacity.is_empty()) {
        let others = spec.vehicles.iter().filter(|vehicle| vehicle.capacity.is_empty()).count() - 1;
        let more = if others > 0 { format!(", like {others} more") } else { String::new() };
        reading.warn(format!("vehicle {} has no capacity{more}, so it may carry any amount", vehicle.id));
    }
    settle_priorities(spec);
    count_tasks_as_load(spec);
    Ok(())
}

fn vehicle(id: String, given: &input::Vehicle, places: &mut Places, key: &str) -> Result<Vehicle> {
    let start = places.id(given.start, given.start_index, &format!("{key}.start"))?;
    let end = places.id(given.end, given.end_index, &format!("{key}.end"))?;
    if start.is_none() && end.is_none() {
        return Err(Error::input("a vehicle needs a start or an end").at_key(key));
    }
    // VROOM takes them in the order of their first windows, and always.
    let mut breaks: Vec<Break> = given.breaks.iter().flatten().map(pause).collect();
    let first = |own: &Break| own.windows().first().map_or([0.0; 2], |window| [window.from, window.to]);
    breaks.sort_by(|a, b| first(a).partial_cmp(&first(b)).unwrap_or(std::cmp::Ordering::Equal));
    // It pays for them as it does for tasks.
    let service_cost = given.costs.per_task_hour / 3600.0;
    let time_off: f64 = breaks.iter().map(|own| own.service).sum();
    let mut details = described(&given.other);
    details.extend(places.own_point(START_POINT, given.start, given.start_index));
    details.extend(places.own_point(END_POINT, given.end, given.end_index));
    Ok(Vehicle {
        end: if end == start { End::AtStart } else { end.map_or(End::Open, End::At) },
        capacity: given.capacity.clone(),
        shift: given.time_window.map_or(Window::ALWAYS, |[from, to]| Window { from, to }),
        max_driving: given.max_travel_time,
        max_distance: given.max_distance,
        max_stops: given.max_tasks.map(|most| most.0.try_into().unwrap_or(u32::MAX)),
        fixed_cost: given.costs.fixed + service_cost * time_off,
        service_cost,
        type_name: given.other.get("type").and_then(|name| name.as_str()).map(String::from),
        skills: words(&given.skills),
        breaks,
        details,
        ..Vehicle::new(id, start.unwrap_or_else(|| ANYWHERE.into()))
    })
}

fn pause(given: &input::Break) -> Break {
    let (mut windows, mut details) = (given.time_windows.as_deref().map(windows), described(&given.other));
    windows.iter_mut().for_each(|windows| windows.sort_by(|a, b| a.from.total_cmp(&b.from)));
    details.extend(given.id.map(|id| ("id".into(), id.0.to_string())));
    let max_load = given.max_load.clone().unwrap_or_default();
    Break { service: given.service, windows, required: true, max_load, details }
}

fn job(given: &Job, places: &mut Places, key: &str) -> Result<Request> {
    let amount = given.amount.as_ref().filter(|_| given.pickup.is_none());
    let load = given.delivery.as_ref().or(amount).cloned().unwrap_or_default();
    let (task, return_load) = (Some(task(given, places, key)?), given.pickup.clone().unwrap_or_default());
    let request = ranked(given.id.0.to_string(), given.priority, &given.skills);
    Ok(if load.is_empty() && !return_load.is_empty() {
        Request { pickup: task, load: return_load, ..request }
    } else {
        Request { delivery: task, load, return_load, ..request }
    })
}

fn shipment(given: &input::Shipment, places: &mut Places, key: &str) -> Result<Request> {
    let [pickup, delivery] = [("pickup", &given.pickup), ("delivery", &given.delivery)].map(|(name, step)| {
        let amounts = [&step.delivery, &step.pickup, &step.amount].into_iter().flatten().flatten().count();
        if amounts + step.skills.len() > 0 || step.priority.0 > 0 {
            let cause = "amounts, skills and priority belong to the shipment, not to one of its steps";
            return Err(Error::input(cause).at_key(format!("{key}.{name}")));
        }
        task(step, places, &format!("{key}.{name}")).map(Some)
    });
    let request = ranked(format!("{}-{}", given.pickup.id.0, given.delivery.id.0), given.priority, &given.skills);
    let details = described(&given.other);
    Ok(Request { pickup: pickup?, delivery: delivery?, load: given.amount.clone(), details, ..request })
}

fn ranked(id: String, priority: Whole, skills: &[Whole]) -> Request {
    let priority = Some(priority.0.try_into().unwrap_or(u32::MAX));
    Request { id, priority, skills: words(skills), ..Request::default() }
}

fn task(job: &Job, places: &mut Places, key: &str) -> Result<Task> {
    let location = places.id(job.location, job.location_index, &format!("{key}.location"))?;
    let location = location.ok_or_else(|| Error::input("needs a location or a location_index").at_key(key))?;
    if let Some((name, _)) = [("setup", job.setup), ("service", job.service)].iter().find(|time| time.1 < 0.0) {
        return Err(Error::input("is negative").at_key(format!("{key}.{name}")));
    }
    let mut by_type: BTreeMap<String, Times> = BTreeMap::new();
    for (name, &service) in job.service_per_type.iter().flatten() {
        by_type.entry(name.clone()).or_default().service = Some(service);
    }
    for (name, &setup) in job.setup_per_type.iter().flatten() {
        by_type.entry(name.clone()).or_default().setup = Some(setup);
    }
    let windows = job.time_windows.as_deref().map(windows);
    let mut details = described(&job.other);
    details.extend(places.own_point(POINT, job.location, job.location_index));
    Ok(Task { location, windows, service: job.service, setup: job.setup, by_type, skills: Vec::new(), details })
}

/// Unequal priorities say that some requests are expected to be left out, so then none is mandatory. Without any, they
/// are kept only to count a shipment as two tasks beside jobs.
fn settle_priorities(spec: &mut Spec) {
    let requests = &mut spec.requests;
    let differ = |of: fn(&Request) -> usize| requests.iter().any(|request| of(request) != of(&requests[0]));
    let (unequal, mixed) = (differ(|own| own.priority.unwrap_or(0) as usize), differ(|own| own.tasks().count()));
    for request in requests {
        request.prize = unequal.then_some(0.0);
        request.priority.take_if(|priority| *priority == 0 && !unequal && !mixed);
    }
}

/// Where there are only jobs, each takes one token from the start. The exact methods can model that, and not `max_stops`.
fn count_tasks_as_load(spec: &mut Spec) {
    const MOST_DIMENSIONS: usize = 50;
    let width = spec.vehicles[0].capacity.len();
    let fits = |load: &Vec<f64>| load.is_empty() || load.len() == width;
    let is_plain = |own: &Vehicle| own.capacity.len() == width && own.breaks.iter().all(|own| own.max_load.is_empty());
    let is_job = |own: &Request| own.tasks().count() == 1 && fits(&own.load) && fits(&own.return_load);
    let is_limited = spec.vehicles.iter().any(|vehicle| vehicle.max_stops.is_some());
    if !is_limited
        || width > MOST_DIMENSIONS
        || !spec.vehicles.iter().all(is_plain)
        || !spec.requests.iter().all(is_job)
    {
        return;
    }
    for vehicle in &mut spec.vehicles {
        vehicle.capacity.push(vehicle.max_stops.take().unwrap_or(u32::MAX).into());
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
    spec.units.loads = vec![Measure::default(); width];
    spec.units.loads.push(Measure { name: None, unit: Some(TASKS.into()) });
}

fn described(other: &Other) -> Details {
    let text = other.get("description").and_then(|text| text.as_str()).filter(|text| !text.is_empty());
    text.map(|text| ("description".into(), text.into())).into_iter().collect()
}

fn windows(spans: &[[f64; 2]]) -> Vec<Window> {
    spans.iter().map(|&[from, to]| Window { from, to }).collect()
}

fn words(skills: &[Whole]) -> Vec<String> {
    skills.iter().map(|skill| skill.0.to_string()).collect()
}
