//! A VRPLIB file's vehicles.

use super::Nodes;
use super::document::Document;
use crate::error::{Error, Result};
use crate::formats::rows::Word;
use crate::model::spec::Vehicle;

type Setter = fn(&mut Vehicle, f64);

/// The sections with a number for each vehicle.
const COLUMNS: [(&str, Setter); 5] = [
    ("CAPACITY_SECTION", |vehicle, value| vehicle.capacity = vec![value]),
    ("VEHICLES_FIXED_COST_SECTION", |vehicle, value| vehicle.fixed_cost = value),
    ("VEHICLES_UNIT_DISTANCE_COST_SECTION", |vehicle, value| vehicle.distance_cost = value),
    ("VEHICLES_MAX_DURATION_SECTION", |vehicle, value| vehicle.max_duration = Some(value)),
    ("VEHICLES_MAX_DISTANCE_SECTION", |vehicle, value| vehicle.max_distance = Some(value)),
];
const DEPOTS: &str = "VEHICLES_DEPOT_SECTION";

/// Without `VEHICLES`, each depot has a vehicle for every request.
pub(super) fn read(document: &Document, nodes: &Nodes, requests: usize) -> Result<Vec<Vehicle>> {
    document.at_most_one(&["CAPACITY", "CAPACITY_SECTION"])?;
    document.at_most_one(&["DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DURATION_SECTION"])?;
    document.at_most_one(&["VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DISTANCE_SECTION"])?;
    let common = Vehicle {
        capacity: document.amount("CAPACITY")?.into_iter().collect(),
        // `DISTANCE` limits travel and service together.
        max_duration: document.amount("DISTANCE")?.or(document.amount("VEHICLES_MAX_DURATION")?),
        max_distance: document.amount("VEHICLES_MAX_DISTANCE")?,
        ..Vehicle::new("vehicle".into(), String::new())
    };
    let based_at = |depot: usize| {
        let shift = nodes.windows.as_ref().map(|windows| windows[depot]).unwrap_or_default();
        Vehicle { start: nodes.id(depot), shift, ..common.clone() }
    };
    let stated = document.keyword("VEHICLES").map(|word| word.count("VEHICLES")).transpose()?;
    let listed = COLUMNS.iter().map(|column| column.0).chain([DEPOTS]).find_map(|name| document.section(name));
    if nodes.depots.len() > 1 && document.section(DEPOTS).is_none() && (stated.is_some() || listed.is_some()) {
        let line = document.section("DEPOT_SECTION").map_or(1, |section| section.line);
        return Err(Error::input(format!("a limited fleet at several depots needs a {DEPOTS}")).at_line(line));
    }
    let Some(listed) = listed else {
        let count = stated.unwrap_or(requests.max(1) as u32);
        let id =
            |depot| if nodes.depots.len() == 1 { "vehicle".into() } else { format!("vehicle-at-{}", nodes.id(depot)) };
        return Ok(nodes.depots.iter().map(|&depot| Vehicle { id: id(depot), count, ..based_at(depot) }).collect());
    };

    let count = stated.map_or(listed.words().count() / 2, |count| count as usize);
    document.table::<1>(listed.name, count)?;
    let depot = |[word]: [Word; 1]| match nodes.position(word, "vehicle's depot")? {
        depot if nodes.depots.contains(&depot) => Ok(based_at(depot)),
        _ => Err(word.error("vehicle's depot", "is not in DEPOT_SECTION")),
    };
    let mut vehicles = match document.table(DEPOTS, count)? {
        Some(rows) => rows.into_iter().map(depot).collect::<Result<_>>()?,
        None => vec![based_at(nodes.depots[0]); count],
    };
    for (name, set) in COLUMNS {
        for (vehicle, [word]) in vehicles.iter_mut().zip(document.table(name, count)?.unwrap_or_default()) {
            set(vehicle, word.amount(&format!("value in {name}"))?);
        }
    }
    Ok(group(vehicles))
}

/// Makes one entry of each run of equal vehicles, named for their numbers in the file.
fn group(vehicles: Vec<Vehicle>) -> Vec<Vehicle> {
    let mut next = 1;
    let entry = |run: &[Vehicle]| {
        let (first, last) = (next, next + run.len() - 1);
        next = last + 1;
        let id = if first == last { format!("vehicle-{first}") } else { format!("vehicles-{first}-{last}") };
        Vehicle { id, count: run.len() as u32, ..run[0].clone() }
    };
    vehicles.chunk_by(|a, b| a == b).map(entry).collect()
}
