//! A VRPLIB file's vehicles.

use std::collections::HashMap;

use super::Nodes;
use super::document::{Document, Section};
use crate::error::{Error, Result};
use crate::formats::rows::Word;
use crate::model::spec::{End, Reload, Request, Vehicle};

type Setter = fn(&mut Vehicle, f64);

/// The sections with a number for each vehicle.
const COLUMNS: [(&str, Setter); 4] = [
    ("VEHICLES_FIXED_COST_SECTION", |vehicle, value| vehicle.fixed_cost = value),
    ("VEHICLES_UNIT_DISTANCE_COST_SECTION", |vehicle, value| vehicle.distance_cost = value),
    ("VEHICLES_MAX_DURATION_SECTION", |vehicle, value| vehicle.max_duration = Some(value)),
    ("VEHICLES_MAX_DISTANCE_SECTION", |vehicle, value| vehicle.max_distance = Some(value)),
];
const CAPACITIES: &str = "CAPACITY_SECTION";
const DEPOTS: &str = "VEHICLES_DEPOT_SECTION";
const RELOAD_DEPOTS: &str = "VEHICLES_RELOAD_DEPOT_SECTION";
const MOST_RELOADS: [&str; 2] = ["VEHICLES_MAX_RELOADS", "VEHICLES_MAX_RELOADS_SECTION"];
const ALLOWED: &str = "VEHICLES_ALLOWED_CLIENTS_SECTION";

/// Without `VEHICLES`, a TSP has one vehicle, and otherwise each depot has one for every request.
pub(super) fn read(document: &Document, nodes: &Nodes, requests: &mut [Request]) -> Result<Vec<Vehicle>> {
    document.at_most_one(&["CAPACITY", CAPACITIES])?;
    document.at_most_one(&["DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DURATION_SECTION"])?;
    document.at_most_one(&["VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DISTANCE_SECTION"])?;
    let common = Vehicle {
        capacity: document.amounts("CAPACITY")?,
        end: if document.kind() == "OVRP" { End::Open } else { End::AtStart },
        // `DISTANCE` limits travel and service together. LKH-3's files write 0 for no limit.
        max_duration: document
            .amount("DISTANCE")?
            .filter(|&limit| limit > 0.0)
            .or(document.amount("VEHICLES_MAX_DURATION")?),
        max_distance: document.amount("VEHICLES_MAX_DISTANCE")?,
        ..Vehicle::new("vehicle", String::new())
    };
    let based_at = |depot: usize| {
        let shift = nodes.windows.as_ref().map(|windows| windows[depot]).unwrap_or_default();
        Vehicle { start: nodes.id(depot), shift, ..common.clone() }
    };
    let stated = document.keyword("VEHICLES").map(|word| word.count("VEHICLES")).transpose()?;
    let listed = [CAPACITIES]
        .into_iter()
        .chain(COLUMNS.map(|column| column.0))
        .chain([DEPOTS, ALLOWED, RELOAD_DEPOTS])
        .find_map(|name| document.section(name));
    document.at_most_one(&MOST_RELOADS)?;
    let limit = document
        .keyword(MOST_RELOADS[0])
        .map(|word| word.line)
        .or(document.section(MOST_RELOADS[1]).map(|all| all.line));
    if let Some(line) = limit.filter(|_| document.section(RELOAD_DEPOTS).is_none()) {
        return Err(Error::input(format!("a limit on reloads needs a {RELOAD_DEPOTS}")).at_line(line));
    }
    if nodes.depots.len() > 1 && document.section(DEPOTS).is_none() && (stated.is_some() || listed.is_some()) {
        let line = document.section("DEPOT_SECTION").map_or(1, |section| section.line);
        return Err(Error::input(format!("a limited fleet at several depots needs a {DEPOTS}")).at_line(line));
    }
    let Some(listed) = listed else {
        let count = stated.unwrap_or(if document.kind().contains("TSP") { 1 } else { requests.len().max(1) as u32 });
        let id =
            |depot| if nodes.depots.len() == 1 { "vehicle".into() } else { format!("vehicle-at-{}", nodes.id(depot)) };
        return Ok(nodes.depots.iter().map(|&depot| Vehicle { id: id(depot), count, ..based_at(depot) }).collect());
    };

    let width = if listed.name == CAPACITIES {
        listed.width(stated.map_or(listed.likely_count(), |count| count as usize))
    } else {
        1
    };
    let rows = if [ALLOWED, RELOAD_DEPOTS].contains(&listed.name) {
        listed.rows.len()
    } else {
        listed.words().count() / (width + 1)
    };
    let count = stated.map_or(rows, |count| count as usize);
    if count != rows {
        return Err(listed.error(&format!("has {rows} rows, but there are {count} VEHICLES")));
    }
    let depot = |[word]: [Word; 1]| match nodes.position(word, "vehicle's depot")? {
        depot if nodes.is_depot(depot) => Ok(based_at(depot)),
        _ => Err(word.error("vehicle's depot", "is not in DEPOT_SECTION")),
    };
    let mut vehicles = match document.table(DEPOTS, count)? {
        Some(rows) => rows.into_iter().map(depot).collect::<Result<_>>()?,
        None => vec![based_at(nodes.depots[0]); count],
    };
    for (vehicle, words) in vehicles.iter_mut().zip(document.loads(CAPACITIES, count)?.unwrap_or_default()) {
        vehicle.capacity = words.iter().map(|word| word.amount("value in CAPACITY_SECTION")).collect::<Result<_>>()?;
    }
    for (name, set) in COLUMNS {
        for (vehicle, [word]) in vehicles.iter_mut().zip(document.table(name, count)?.unwrap_or_default()) {
            set(vehicle, word.amount(&format!("value in {name}"))?);
        }
    }
    if let Some(section) = document.section(ALLOWED) {
        restrict(section, nodes, &mut vehicles, requests)?;
    }
    if let Some(section) = document.section(RELOAD_DEPOTS) {
        allow_reloads(document, section, nodes, &mut vehicles)?;
    }
    Ok(group(vehicles))
}

/// What follows the vehicle's number on each line of a section that has one line for each vehicle.
fn lists<'a>(section: &Section<'a>, count: usize) -> Result<Vec<Vec<Word<'a>>>> {
    let mut lists = vec![None; count];
    for row in &section.rows {
        let mut words = row.words();
        let Some(number) = words.next() else { continue };
        let vehicle = (number.count("vehicle")? as usize).wrapping_sub(1);
        if lists.get_mut(vehicle).is_none_or(|list| list.replace(words.collect()).is_some()) {
            return Err(
                number.error("vehicle", &format!("is repeated or unknown; {} has one line for each", section.name))
            );
        }
    }
    let given = |(list, number): (Option<_>, usize)| {
        list.ok_or_else(|| section.error(&format!("has no line for vehicle {number}")))
    };
    lists.into_iter().zip(1..).map(given).collect()
}

fn allow_reloads(document: &Document, section: &Section, nodes: &Nodes, vehicles: &mut [Vehicle]) -> Result<()> {
    let (common, own) = (document.keyword(MOST_RELOADS[0]), document.table::<1>(MOST_RELOADS[1], vehicles.len())?);
    let depot = |word: Word| match nodes.position(word, "reload depot")? {
        depot if nodes.is_depot(depot) => Ok(nodes.id(depot)),
        _ => Err(word.error("reload depot", "is not in DEPOT_SECTION")),
    };
    for (index, list) in lists(section, vehicles.len())?.into_iter().enumerate() {
        let most =
            own.as_ref().map(|rows| rows[index][0]).or(common).map(|word| word.count("most reloads")).transpose()?;
        let at = list.into_iter().map(depot).collect::<Result<Vec<_>>>()?;
        vehicles[index].reload = (!at.is_empty()).then_some(Reload { at, service: 0.0, most });
    }
    Ok(())
}

/// Expresses each vehicle's list of customers as skills: one for each set of vehicles that some customer is limited to.
fn restrict(section: &Section, nodes: &Nodes, vehicles: &mut [Vehicle], requests: &mut [Request]) -> Result<()> {
    let mut allowed = HashMap::<String, Vec<usize>>::new();
    for (vehicle, list) in lists(section, vehicles.len())?.into_iter().enumerate() {
        for word in list {
            allowed.entry(nodes.id(nodes.position(word, "customer")?)).or_default().push(vehicle);
        }
    }
    let mut skills: HashMap<Vec<usize>, String> = HashMap::new();
    for request in requests {
        for task in request.pickup.iter().chain(&request.delivery) {
            let mut set = allowed.remove(&task.location).unwrap_or_default();
            set.sort_unstable();
            set.dedup();
            if set.len() < vehicles.len() {
                let name = format!("site-{}", skills.len() + 1);
                let skill = skills.entry(set).or_insert_with_key(|set| {
                    set.iter().for_each(|&vehicle| vehicles[vehicle].skills.push(name.clone()));
                    name
                });
                request.skills.push(skill.clone());
            }
        }
    }
    Ok(())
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
