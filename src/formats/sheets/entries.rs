//! Rows as requests, vehicles and hubs.

use super::day;
use super::loads::{CAPACITY, Dimensions, LOAD, NO_LIMIT, RETURN_LOAD};
use super::places::Places;
use super::table::Row;
use super::vocabulary::key_of;
use crate::error::Result;
use crate::model::PICKUP_SUFFIX;
use crate::model::spec::{End, Hub, Request, Task, Vehicle, Window};

/// Without a column of ids, rows are numbered: in one of several tables, after its name.
pub fn id(row: Row, noun: &str, is_one_of_several: bool) -> Result<String> {
    let name = || row.table.origin.names().collect::<Vec<_>>().join("-");
    match row.text("id") {
        None if row.table.column("id").is_some() => Err(row.fail(format!("this {noun} has no id"))),
        None if is_one_of_several => Ok(format!("{}-{}", name(), row.number)),
        id => Ok(id.unwrap_or_else(|| format!("{noun}-{}", row.number))),
    }
}

/// The places are set to its owner, here and for a vehicle.
pub fn request<'a>(row: Row<'a>, id: String, dimensions: &Dimensions, places: &mut Places<'a>) -> Result<Request> {
    const FIELDS: [&str; 9] = ["location", "x", "y", "lat", "lon", "earliest", "latest", "windows", "stop_skills"];
    const DURATIONS: [&str; 2] = ["service", "setup"];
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
    let kind = row.get("type").map(|kind| key_of("request_type", kind).unwrap_or_default());
    let (pickup, delivery) = match (kind, has("pickup_"), has("")) {
        (None | Some("pair"), true, true) => {
            (Some(task("pickup_", &format!("{id}{PICKUP_SUFFIX}"))?), Some(task("", &id)?))
        }
        (None | Some("pickup"), true, false) => (Some(task("pickup_", &id)?), None),
        (Some("pickup"), false, _) => (Some(task("", &id)?), None),
        (None | Some("delivery"), false, _) => (None, Some(task("", &id)?)),
        _ => {
            return Err(row.error("type", "is not delivery, pickup or pair, as the columns filled in this row have it"));
        }
    };
    let mut return_load = dimensions.amounts(row, RETURN_LOAD, 0.0)?;
    if return_load.iter().all(|&load| load == 0.0) {
        return_load.clear();
    }
    let (load, prize) = (dimensions.amounts(row, LOAD, 0.0)?, row.money("prize")?);
    let (carrier, depot, skills) =
        (places.owner.clone(), row.text("depot").map(|name| places.owners_name(name)), row.list("skills"));
    Ok(Request {
        id,
        pickup,
        delivery,
        carrier,
        load,
        return_load,
        depot,
        depots: row.list("depots").into_iter().map(|name| places.owners_name(name)).collect(),
        prize,
        skills,
        max_ride: row.time("max_ride")?,
        release: row.moment("release")?,
        via: row.text("via"),
        priority: None,
        details: row.details(),
    })
}

pub fn vehicle<'a>(row: Row<'a>, id: String, dimensions: &Dimensions, places: &mut Places<'a>) -> Result<Vehicle> {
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
    let breaks = day::breaks(row)?;
    Ok(Vehicle {
        carrier: places.owner.clone(),
        details: row.details(),
        count: row.count("count")?.unwrap_or(1),
        end,
        capacity: dimensions.amounts(row, CAPACITY, NO_LIMIT)?,
        shift: row.shift()?,
        max_duration: row.time("max_duration")?,
        max_driving: row.time("max_driving")?,
        max_distance: row.length("max_distance")?,
        fixed_cost: row.money("fixed_cost")?.unwrap_or(0.0),
        distance_cost: row.money("distance_cost")?.unwrap_or(1.0),
        duration_cost: row.money("duration_cost")?.or(row.money("hourly_cost")?).unwrap_or(0.0),
        skills: row.list("skills"),
        required: row.flag("required")?,
        profile: row.text("profile"),
        max_stops: row.count("max_stops")?,
        break_after: day::break_after(row, &breaks)?,
        breaks,
        rest: day::rest(row)?,
        ..Vehicle::new(id, start)
    })
}

pub fn hub<'a>(row: Row<'a>, id: String, places: &mut Places<'a>) -> Result<Hub> {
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
    let mut hub = Hub {
        location: location.ok_or_else(|| row.fail(format!("{id:?} has no location and no coordinates")))?,
        service: row.time("service")?.unwrap_or(0.0),
        max_dwell: row.time("max_dwell")?,
        fixed_cost: row.money("fixed_cost")?.unwrap_or(0.0),
        handling_cost: row.money("handling_cost")?.unwrap_or(0.0),
        skills: row.list("skills"),
        cluster: row.text("cluster").as_deref().map(corners).transpose()?,
        id,
        details: row.details(),
        ..Hub::default()
    };
    hub.set_hours(row.windows("")?.unwrap_or_else(|| vec![Window::ALWAYS]));
    Ok(hub)
}
