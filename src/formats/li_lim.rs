//! Li and Lim's text format for paired pickups and deliveries with windows.

use super::benchmark::Layout;
use super::rows::{Word, location, node_number, rows, window, zero_at_depot};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::{Request, Spec, Task, Vehicle};

const COLUMNS: [&str; 9] = ["number", "x", "y", "demand", "earliest", "latest", "service time", "pickup", "delivery"];

pub(super) fn recognises(text: &str) -> bool {
    rows(text).next().is_some_and(|row| row.words().count() == 3 && row.begins_with_number())
}

pub(super) fn parse(text: &str) -> Result<Problem> {
    let mut data = rows(text);
    let header = data.next().ok_or_else(|| Error::input("the file is empty"))?;
    let [count, capacity, speed] = header.fields(["number of vehicles", "capacity", "speed"])?;
    // The published files give 0 or 1 here, and both mean that travel time equals distance.
    if ![0.0, 1.0].contains(&speed.amount("speed")?) {
        return Err(speed.error("speed", "must be 1: in this format travel time equals distance"));
    }
    let (count, capacity) = (count.count("number of vehicles")?, capacity.amount("capacity")?);

    let mut spec = Spec { version: 1, ..Default::default() };
    let mut halves = Vec::new();
    for row in data {
        let [number, x, y, demand, earliest, latest, service, pickup, delivery] = row.fields(COLUMNS)?;
        let id = node_number(number, &spec.locations)?;
        let window = window(earliest, latest)?;
        if spec.locations.is_empty() {
            zero_at_depot(demand, "demand")?;
            zero_at_depot(service, "service time")?;
            let vehicle = Vehicle::new("vehicle", id.clone());
            spec.vehicles.push(Vehicle { count, capacity: vec![capacity], shift: window, ..vehicle });
        } else {
            let task = Task {
                location: id.clone(),
                windows: Some(vec![window]),
                service: service.amount("service time")?,
                ..Task::default()
            };
            halves.push(Half { number: number.count("node number")?, task, demand, pickup, delivery });
        }
        spec.locations.push(location(id, x, y)?);
    }
    if spec.locations.is_empty() {
        return Err(header.error("the file ends before the depot"));
    }
    spec.requests = pair_up(&halves)?;
    Problem::new(spec)
}

pub(super) fn write(problem: &Problem) -> Result<String> {
    let layout = Layout::single_depot(problem, "Li & Lim", &["pairs"])?;
    let mut text = format!("{}\t{}\t1\n", problem.vehicle_count(), layout.capacity());
    for (number, node) in layout.nodes.iter().enumerate() {
        let ([x, y], [from, to]) = (problem.point(node.location), layout.bounds(node.window));
        let (demand, pickup, delivery) = match node.sibling {
            Some(sibling) if node.is_pickup => (node.load[0], 0, sibling),
            sibling => (0.0 - node.load[0], sibling.unwrap_or(0), 0),
        };
        text += &format!("{number}\t{x}\t{y}\t{demand}\t{from}\t{to}\t{}\t{pickup}\t{delivery}\n", node.service);
    }
    Ok(text)
}

/// A pickup, which names its delivery, or a delivery, which names its pickup. The other sibling is 0.
pub(super) struct Half<'a> {
    pub number: u32,
    pub task: Task,
    /// Positive at the pickup and negative at the delivery.
    pub demand: Word<'a>,
    pub pickup: Word<'a>,
    pub delivery: Word<'a>,
}

/// Makes a request of each pickup and its delivery, named for the pickup's node. `halves` are in order of number.
pub(super) fn pair_up(halves: &[Half]) -> Result<Vec<Request>> {
    let mut requests = Vec::new();
    for half in halves {
        let (pickup, delivery) = (half.pickup.count("pickup node")?, half.delivery.count("delivery node")?);
        let (word, what) = if pickup == 0 { (half.delivery, "delivery node") } else { (half.pickup, "pickup node") };
        if (pickup == 0) == (delivery == 0) {
            return Err(Error::input("a node must name either its pickup or its delivery, and 0 for the other")
                .at_line(word.line));
        }
        let found = halves.binary_search_by_key(&pickup.max(delivery), |other| other.number);
        let sibling = &halves[found.map_err(|_| word.error(what, "is not a customer in this file"))?];
        let named = if pickup == 0 { sibling.pickup } else { sibling.delivery };
        if named.count("sibling node")? != half.number {
            return Err(word.error(what, &format!("does not name node {} in return", half.number)));
        }
        if pickup == 0 {
            let load = half.demand.amount("pickup's demand")?;
            if sibling.demand.number("demand")? != -load {
                return Err(sibling.demand.error("delivery's demand", &format!("must be minus its pickup's {load}")));
            }
            let (pickup, delivery) = (Some(half.task.clone()), Some(sibling.task.clone()));
            requests.push(Request {
                id: half.task.location.clone(),
                pickup,
                delivery,
                load: vec![load],
                ..Default::default()
            });
        }
    }
    Ok(requests)
}
