//! Rows as requests, vehicles, hubs and carriers.

use std::collections::HashSet;

use super::day;
use super::header::Heading;
use super::places::Places;
use super::table::{Row, Table};
use crate::error::Result;
use crate::model::spec::{Carrier, End, Hub, Request, Spec, Task, Vehicle};

/// For each load dimension, the names of its columns.
pub struct Dimensions {
    load: Vec<String>,
    return_load: Vec<String>,
    capacity: Vec<String>,
}

/// One load column matches one capacity column whatever they are called. Several must have the same names.
pub fn dimensions(requests: &Table, vehicles: &Table) -> Result<Dimensions> {
    fn named<'a>(table: &'a Table, prefix: &str) -> Vec<(&'a str, &'a Heading)> {
        table.headings.iter().filter_map(|heading| Some((heading.name.strip_prefix(prefix)?, heading))).collect()
    }
    let (loads, returns, capacities) =
        (named(requests, "load:"), named(requests, "return_load:"), named(vehicles, "capacity:"));
    let leading = [&loads, &returns, &capacities].into_iter().find(|columns| !columns.is_empty()).unwrap_or(&loads);
    let matched = |table: &Table, columns: &[(&str, &Heading)]| {
        let alone = leading.len() == 1 && columns.len() == 1;
        if let Some((_, odd)) = columns.iter().find(|(name, _)| !alone && leading.iter().all(|other| other.0 != *name))
        {
            return Err(table.fail(format!(
                "the column {:?} matches no load; name them alike, as load_kg and capacity_kg",
                odd.text
            )));
        }
        let find = |&(name, own): &(&str, &Heading)| match columns.iter().find(|other| alone || other.0 == name) {
            Some((_, other)) if !own.unit.is_empty() && !other.unit.is_empty() && own.unit != other.unit => {
                Err(table.fail(format!("the columns {:?} and {:?} have different units", own.text, other.text)))
            }
            Some((_, other)) => Ok(other.name.clone()),
            None => Err(table.fail(format!("no column here matches {:?}", own.text))),
        };
        leading.iter().filter(|_| !columns.is_empty()).map(find).collect::<Result<Vec<_>>>()
    };
    Ok(Dimensions {
        load: matched(requests, &loads)?,
        return_load: matched(requests, &returns)?,
        capacity: matched(vehicles, &capacities)?,
    })
}

/// Nothing if every cell is blank, and otherwise `blank` for each that is.
fn amounts(row: Row, columns: &[String], blank: f64) -> Result<Vec<f64>> {
    let given = columns.iter().map(|name| row.amount(name)).collect::<Result<Vec<_>>>()?;
    let any = given.iter().any(Option::is_some);
    Ok(given.into_iter().filter(|_| any).map(|amount| amount.unwrap_or(blank)).collect())
}

/// Without a column of ids, rows are numbered.
fn id(row: Row, noun: &str) -> Result<String> {
    match row.text("id") {
        None if row.table.column("id").is_some() => Err(row.fail(format!("this {noun} has no id"))),
        id => Ok(id.unwrap_or_else(|| format!("{noun}-{}", row.number))),
    }
}

pub fn request<'a>(row: Row<'a>, dimensions: &Dimensions, places: &mut Places<'a>) -> Result<Request> {
    const FIELDS: [&str; 9] = ["location", "x", "y", "lat", "lon", "earliest", "latest", "windows", "stop_skills"];
    const DURATIONS: [&str; 2] = ["service", "setup"];
    let id = id(row, "request")?;
    let has = |prefix: &str| {
        let cell = |field: &&str| row.get(&format!("{prefix}{field}"));
        FIELDS.iter().any(|field| cell(field).is_some()) || DURATIONS.iter().filter_map(cell).any(|cell| cell != "0")
    };
    let mut task = |prefix: &str, fallback: &str| -> Result<Task> {
        let location = places.of_row(row, &format!("{prefix}location"), prefix, Some(fallback))?;
        let location =
            location.ok_or_else(|| row.fail(format!("{id:?} has no {prefix}location and no coordinates")))?;
        Ok(Task {
            location,
            windows: row.windows(prefix)?,
            service: row.time(&format!("{prefix}service"))?.unwrap_or(0.0),
            setup: row.time(&format!("{prefix}setup"))?.unwrap_or(0.0),
            skills: row.list(&format!("{prefix}stop_skills")),
            ..Task::default()
        })
    };
    let kind = row.get("type").map(|kind| kind.to_lowercase().replace([' ', '-', '_'], ""));
    let (pickup, delivery) = match (kind.as_deref(), has("pickup_"), has("")) {
        (None | Some("pair" | "shipment" | "pickupdelivery"), true, true) => {
            (Some(task("pickup_", &format!("{id}-pickup"))?), Some(task("", &id)?))
        }
        (None | Some("pickup" | "collection"), true, false) => (Some(task("pickup_", &id)?), None),
        (Some("pickup" | "collection"), false, _) => (Some(task("", &id)?), None),
        (None | Some("delivery" | "dropoff"), false, _) => (None, Some(task("", &id)?)),
        _ => {
            return Err(row.error("type", "is not delivery, pickup or pair, as the columns filled in this row have it"));
        }
    };
    let mut return_load = amounts(row, &dimensions.return_load, 0.0)?;
    if return_load.iter().all(|&load| load == 0.0) {
        return_load.clear();
    }
    let (load, prize) = (amounts(row, &dimensions.load, 0.0)?, row.amount("prize")?);
    let (carrier, depot, skills) = (row.text("carrier"), row.text("depot"), row.list("skills"));
    Ok(Request {
        id,
        pickup,
        delivery,
        carrier,
        load,
        return_load,
        depot,
        prize,
        skills,
        max_ride: row.time("max_ride")?,
        release: row.time("release")?,
        ..Request::default()
    })
}

pub fn vehicle<'a>(row: Row<'a>, dimensions: &Dimensions, places: &mut Places<'a>) -> Result<Vehicle> {
    const UNLIMITED: f64 = 1e100;
    let id = id(row, "vehicle")?;
    let start = places.of_row(row, "start", "", Some("depot"))?;
    let start = start.filter(|_| ["start", "x", "lat"].iter().any(|name| row.get(name).is_some()));
    let start = start.ok_or_else(|| row.fail(format!("{id:?} has no start and no coordinates")))?;
    let has_end = ["end", "end_x", "end_y", "end_lat", "end_lon"].iter().any(|name| row.get(name).is_some());
    let end = match (has_end, row.flag("open_route")?) {
        (true, true) => return Err(row.error("open_route", "contradicts the end in this row")),
        (false, open) => {
            if open {
                End::Open
            } else {
                End::AtStart
            }
        }
        (true, false) => places.of_row(row, "end", "end_", Some("end"))?.map_or(End::AtStart, End::At),
    };
    if row.get("duration_cost").is_some() && row.get("hourly_cost").is_some() {
        return Err(row.error("hourly_cost", "contradicts the duration cost in this row"));
    }
    let per_hour = row
        .table
        .heading("duration_cost")
        .is_some_and(|heading| heading.unit.ends_with('h') || heading.unit.ends_with("hour"));
    let duration_cost = row.amount("duration_cost")?.map(|cost| if per_hour { cost / 60.0 } else { cost });
    Ok(Vehicle {
        carrier: row.text("carrier"),
        count: row.count("count")?.unwrap_or(1),
        end,
        capacity: amounts(row, &dimensions.capacity, UNLIMITED)?,
        shift: row.window()?,
        max_duration: row.time("max_duration")?,
        max_driving: row.time("max_driving")?,
        max_distance: row.amount("max_distance")?,
        fixed_cost: row.amount("fixed_cost")?.unwrap_or(0.0),
        distance_cost: row.amount("distance_cost")?.unwrap_or(1.0),
        duration_cost: duration_cost.or(row.amount("hourly_cost")?.map(|cost| cost / 60.0)).unwrap_or(0.0),
        skills: row.list("skills"),
        required: row.flag("required")?,
        profile: row.text("profile"),
        max_stops: row.count("max_stops")?,
        breaks: day::breaks(row)?,
        rest: day::rest(row)?,
        ..Vehicle::new(id, start)
    })
}

pub fn hub<'a>(row: Row<'a>, places: &mut Places<'a>) -> Result<Hub> {
    let id = id(row, "hub")?;
    let location = places.of_row(row, "location", "", Some(&id))?;
    let corners = |text: &str| match text
        .split('|')
        .map(|part| part.trim().parse().ok())
        .collect::<Option<Vec<f64>>>()
        .as_deref()
    {
        Some(&[a, b, c, d]) if [a, b, c, d].iter().all(|value| value.is_finite()) => Ok([[a, b], [c, d]]),
        _ => Err(row.error("cluster", "is not two corners, as x | y | x | y")),
    };
    Ok(Hub {
        location: location.ok_or_else(|| row.fail(format!("{id:?} has no location and no coordinates")))?,
        window: row.window()?,
        service: row.time("service")?.unwrap_or(0.0),
        max_dwell: row.time("max_dwell")?,
        fixed_cost: row.amount("fixed_cost")?.unwrap_or(0.0),
        handling_cost: row.amount("handling_cost")?.unwrap_or(0.0),
        skills: row.list("skills"),
        cluster: row.text("cluster").as_deref().map(corners).transpose()?,
        id,
        ..Hub::default()
    })
}

/// Those of `carriers.csv`, or without it those that vehicles belong to. So a misspelt owner is an error.
pub fn carriers(table: Option<&Table>, spec: &Spec) -> Result<Vec<Carrier>> {
    if let Some(table) = table {
        let carrier =
            |row: Row| Ok(Carrier { id: id(row, "carrier")?, min_requests: row.count("min_requests")?.unwrap_or(0) });
        return table.rows().map(carrier).collect();
    }
    let mut seen = HashSet::new();
    let ids = spec.vehicles.iter().filter_map(|vehicle| vehicle.carrier.as_ref()).filter(|&id| seen.insert(id));
    Ok(ids.map(|id| Carrier { id: id.clone(), min_requests: 0 }).collect())
}
