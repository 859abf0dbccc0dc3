//! The vehicles' speeds, and the profiles that stand for them.

use super::header::Heading;
use super::plausible;
use super::table::Row;
use super::vocabulary::fold;
use crate::error::Result;
use crate::formats::on_roads::has_way;
use crate::formats::reading::Reading;
use crate::model::spec::{Metric, Spec};

/// The unit of a speed that is not per hour.
pub const PER_UNIT: &str = "per time unit";

pub fn is_per_unit(heading: &Heading) -> bool {
    fold(&heading.unit) == fold(PER_UNIT)
}

/// A row's speed as it states it, and as distance for each unit of time.
#[derive(Clone, Copy)]
struct Speed {
    stated: f64,
    per_unit: f64,
}

/// There is a row for each vehicle.
pub fn set_speeds(rows: &[Row], spec: &mut Spec, reading: &mut Reading) -> Result<()> {
    let stated = rows.iter().map(|&row| stated_speed(row, spec, reading)).collect::<Result<Vec<_>>>()?;
    let timed_roads = spec.travel.edges.as_ref().is_some_and(|edges| edges.iter().all(|edge| edge.duration.is_some()));
    if spec.travel.durations.is_some() || timed_roads || reading.roads.is_some() {
        if stated.iter().any(Option::is_some) {
            reading.warn("the vehicles' speed has no effect, since travel times are given");
        }
    } else {
        let usual = share_out(rows, &stated, spec, reading)?;
        spec.travel.speed = usual.or_else(|| assumed_speed(spec, reading));
    }
    for name in spec.travel.profiles.keys() {
        if spec.vehicles.iter().all(|vehicle| vehicle.profile.as_ref() != Some(name)) {
            reading.warn(format!("no vehicle has the profile {name:?}, so its legs are not used"));
        }
    }
    for name in spec.vehicles.iter().filter_map(|vehicle| vehicle.profile.as_ref()) {
        if !spec.travel.profiles.contains_key(name) {
            let lack = match reading.roads {
                Some(roads) => (!has_way(roads, name)).then_some("is no costing and has no server"),
                None => Some("has no speed and no legs"),
            };
            lack.inspect(|lack| reading.warn(format!("the profile {name:?} {lack} of its own, so it changes nothing")));
            spec.travel.profiles.insert(name.clone(), Default::default());
        }
    }
    Ok(())
}

/// With latitude and longitude, clock times or a unit, times are minutes and a speed is per hour.
fn stated_speed(row: Row, spec: &Spec, reading: &mut Reading) -> Result<Option<Speed>> {
    let on_earth = spec.travel.metric == Metric::Haversine;
    for (name, kind) in [("max_distance", "length"), ("speed", "speed")] {
        let is_odd = |own: &&Heading| {
            !fold(&own.unit).is_empty() && !is_per_unit(own) && own.rate.of.is_none_or(|unit| unit.kind != kind)
        };
        if let Some(heading) = row.table.heading(name).filter(|heading| on_earth && is_odd(heading)) {
            return Err(row.table.fail(format!(
                "the column {:?} must be in kilometres or miles, for distances on the earth",
                heading.text
            )));
        }
    }
    row.read("speed", |column, cell| {
        let ((stated, rate), heading, own) =
            (row.measured(column, cell, "speed")?, &row.table.headings[column], row.table.conventions);
        if stated < 1e-9 {
            return Err(row.error("speed", "must be above 0"));
        }
        let is_hourly =
            rate.of.is_some() || (!is_per_unit(heading) && (on_earth || spec.clock || !heading.unit.is_empty()));
        let hourly = rate.of.zip(own.length).map_or(stated, |(unit, length)| unit.convert(stated, length.size));
        if on_earth && is_hourly {
            plausible::check_speed(row, hourly, reading);
        }
        Ok(Speed { stated, per_unit: if is_hourly { hourly / 60.0 * own.minutes() } else { stated } })
    })
}

/// Gives each profile the speed of its rows, and returns that of the first row without one. Other rows that differ from
/// it get a profile that is named after their speed.
fn share_out(rows: &[Row], stated: &[Option<Speed>], spec: &mut Spec, reading: &mut Reading) -> Result<Option<f64>> {
    let given = reading.speed().map(|hourly| hourly / 60.0);
    let plain = spec.vehicles.iter().zip(stated).filter(|(vehicle, _)| vehicle.profile.is_none());
    let speeds: Vec<f64> = plain.filter_map(|(_, speed)| Some(speed.as_ref()?.per_unit)).collect();
    let differ = given.is_none() && speeds.iter().any(|&speed| speed != speeds[0]);
    for ((row, vehicle), &speed) in rows.iter().zip(&mut spec.vehicles).zip(stated) {
        if differ && vehicle.profile.is_none() {
            let speed = speed.ok_or_else(|| row.fail("this row needs a speed, since those of the others differ"))?;
            vehicle.profile = (speed.per_unit != speeds[0]).then(|| format!("speed {}", speed.stated));
        }
        if let Some((name, speed)) = vehicle.profile.clone().zip(speed.map(|speed| speed.per_unit))
            && *spec.travel.profiles.entry(name).or_default().speed.get_or_insert(speed) != speed
        {
            return Err(row.error("speed", "is not that of an earlier row with the same profile"));
        }
    }
    Ok(given.or(speeds.first().copied()))
}

/// For the vehicles that have been given none, if there are any.
fn assumed_speed(spec: &Spec, reading: &mut Reading) -> Option<f64> {
    let own = |name: &String| {
        spec.travel.profiles.get(name).is_some_and(|own| own.speed.is_some() || own.durations.is_some())
    };
    if !spec.vehicles.is_empty() && spec.vehicles.iter().all(|vehicle| vehicle.profile.as_ref().is_some_and(own)) {
        return None;
    }
    if spec.travel.metric == Metric::Haversine {
        return Some(reading.crow_speed() / 60.0);
    }
    if spec.clock {
        reading.warn("no speed is given, so a unit of distance takes a minute; add a column speed or --speed");
    }
    None
}
