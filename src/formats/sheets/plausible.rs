//! Warnings for values that can be read but are unlikely to be meant.

use super::header::Heading;
use super::loads::{CAPACITY, LOAD};
use super::stamp::Stamp;
use super::table::{Row, Table};
use super::unit;
use crate::formats::reading::Reading;
use crate::model::great_circle;
use crate::model::spec::{Location, Metric, Spec};

/// Kilometres from the middle of the others, beyond which a place is suspect if swapping its degrees brings it much nearer.
const FAR: f64 = 150.0;
/// And beyond which it is suspect anyway, if that is also many times the usual.
const VERY_FAR: f64 = 1000.0;
/// In km/h.
const SPEEDS: std::ops::RangeInclusive<f64> = 3.0..=140.0;
/// No working limit is this few minutes, and no stop that many.
const HOURS_IN_A_DAY: f64 = 24.0;
const LONGEST_STOP: f64 = 299.0;

/// Warns once, of the first of some rows.
fn warn_of<'a>(mut suspects: impl Iterator<Item = (Row<'a>, String)>, reading: &mut Reading) {
    let Some((row, what)) = suspects.next() else { return };
    let more = match suspects.count() {
        0 => String::new(),
        1 => " (as in 1 more row)".to_owned(),
        count => format!(" (as in {count} more rows)"),
    };
    reading.warn(format!("{}{more}: {what}", row.place()));
}

/// Where times are minutes, a bare number may have been meant in another unit.
pub fn check_times(table: &Table, spec: &Spec, reading: &mut Reading) {
    if !spec.clock && spec.units.time.as_deref() != Some("min") {
        return;
    }
    for column in table.columns_where(|heading| heading.rate.of.is_none() && heading.holds_numbers()) {
        let heading: &Heading = &table.headings[column];
        let is_bare =
            |cell: &str| unit::split(cell).is_some_and(|own| own.1.of.is_none()) && !table.conventions.military;
        let bare = table
            .cells(column)
            .filter(|(_, cell)| is_bare(cell) || (!heading.holds_moments() && cell.parse::<f64>().is_ok()));
        let values = || {
            bare.clone()
                .filter_map(|(row, cell)| Some((row, cell, row.quantity(column, cell).ok()?.0)))
                .filter(|own| own.2 > 0.0)
        };
        let all = |test: &dyn Fn(&str, f64) -> bool| values().all(|(_, cell, value)| test(cell, value));
        let (limit, meant): (&dyn Fn(f64) -> bool, _) = match heading.field() {
            "max_duration" | "max_driving" | "rest_after" => {
                (&|value| value <= HOURS_IN_A_DAY, "hours, put (h) in the heading")
            }
            "service" | "setup" | "loading_time" | "length" if all(&|_, value| value >= 60.0) => {
                (&|value| value > LONGEST_STOP, "seconds, put (s) in the heading")
            }
            "service" | "length" if all(&|_, value| value < 1.0) => (&|_| true, "hours, put (h) in the heading"),
            "latest" if all(&|_, value| value <= 1.0) => (&|_| true, "a fraction of a day, format the column as times"),
            "latest" if all(&|_, value| value <= HOURS_IN_A_DAY) => (&|_| true, "hours, put (h) in the heading"),
            "latest" if all(&|cell, _| Stamp::military(cell).is_some()) => {
                (&|value| value > 1440.0, "a clock time, put (hhmm) in the heading")
            }
            _ => continue,
        };
        let word = |cell: &str| format!("{cell} under {:?} is read as minutes; if it is {meant}", heading.text);
        warn_of(values().filter(|own| limit(own.2)).map(|(row, cell, _)| (row, word(cell))), reading);
    }
}

/// A blank load is none, but among many that are given it may have been forgotten.
pub fn check_blank_loads(table: &Table, reading: &mut Reading) {
    let is_needed = |heading: &Heading| heading.name.starts_with(LOAD) || heading.name.starts_with(CAPACITY);
    for column in table.columns_where(is_needed).filter(|&column| 2 * table.cells(column).count() > table.records.len())
    {
        let heading = &table.headings[column];
        let result = if heading.name.starts_with(LOAD) { "it takes none" } else { "there is no limit" };
        let blanks = table.rows().filter(|row| row.at(column).is_none());
        warn_of(blanks.map(|row| (row, format!("{:?} is blank, so {result}", heading.text))), reading);
    }
}

/// `hourly` is in km/h.
pub fn check_speed(row: Row, hourly: f64, reading: &mut Reading) {
    if !SPEEDS.contains(&hourly) {
        reading.warn(format!("{} has a speed of {hourly} km/h, which is unlikely", row.table.origin));
    }
}

/// Each location comes with the row that gave its coordinates.
pub fn check_places<'a>(places: impl Iterator<Item = (&'a Location, Row<'a>)>, metric: Metric, reading: &mut Reading) {
    let points =
        places.filter_map(|(own, row)| Some(([own.lon?, own.lat?], row))).filter(|_| metric == Metric::Haversine);
    let (at_zero, points): (Vec<_>, Vec<([f64; 2], Row)>) = points.partition(|own| own.0 == [0.0; 2]);
    if points.is_empty() {
        return;
    }
    let median = |mut values: Vec<f64>| *values.select_nth_unstable_by((points.len() - 1) / 2, f64::total_cmp).1;
    // The point nearest to the medians, which unlike them is a real place even if half are swapped.
    let medians = [0, 1].map(|axis| median(points.iter().map(|own| own.0[axis]).collect()));
    let nearness = |own: &&([f64; 2], Row)| great_circle(own.0, medians);
    let middle = points.iter().min_by(|a, b| nearness(a).total_cmp(&nearness(b))).map_or(medians, |own| own.0);
    let usual = median(points.iter().map(|own| great_circle(own.0, middle)).collect());
    let at_sea = at_zero.into_iter().filter(|_| great_circle([0.0; 2], middle) > FAR);
    let unfound = "its coordinates are 0, 0, which is in the sea; the address may not have been found";
    warn_of(at_sea.map(|(_, row)| (row, unfound.to_owned())), reading);
    let away = |point: [f64; 2]| great_circle(point, middle);
    let is_swapped = |&&([lon, lat], _): &&([f64; 2], Row)| away([lon, lat]) > FAR.max(5.0 * away([lat, lon]));
    let apart = |[lon, lat]: [f64; 2]| format!("{lat}, {lon} is {:.0} km from the other places", away([lon, lat]));
    let swapped = points.iter().filter(is_swapped);
    warn_of(
        swapped.map(|own| (own.1, format!("{}; its latitude and longitude seem to be swapped", apart(own.0)))),
        reading,
    );
    let remote = points.iter().filter(|own| !is_swapped(own) && away(own.0) > VERY_FAR.max(10.0 * usual));
    warn_of(remote.map(|own| (own.1, apart(own.0))), reading);
}
