//! Values that can be read but are unlikely to be meant. One that would give a plan which cannot be driven is an error. One
//! that can only make the plan more cautious is a warning.

use super::header::Heading;
use super::loads::{CAPACITY, LOAD, RETURN_LOAD};
use super::stamp::{DAY, Stamp};
use super::table::{Row, Table};
use super::unit;
use super::value::UNLIMITED;
use crate::error::{Error, Result};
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
pub fn check_times(table: &Table, spec: &Spec, reading: &mut Reading) -> Result<()> {
    if !spec.clock && spec.units.time.as_deref() != Some("min") {
        return Ok(());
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
            "service" | "length" if all(&|_, value| value < 1.0) => {
                values().next().map_or(Ok(()), |(row, ..)| Err(ambiguous(row, column, "hours", "h")))?;
                continue;
            }
            "latest" if all(&|_, value| value <= 1.0) => (&|_| true, "a fraction of a day, format the column as times"),
            "latest" if all(&|_, value| value <= HOURS_IN_A_DAY) => (&|_| true, "hours, put (h) in the heading"),
            "latest" if all(&|cell, _| Stamp::military(cell).is_some()) => {
                let late = values().find(|own| own.2 > DAY);
                late.map_or(Ok(()), |(row, ..)| Err(ambiguous(row, column, "a clock time", "hhmm")))?;
                continue;
            }
            _ => continue,
        };
        let word = |cell: &str| format!("{cell} under {:?} is read as minutes; if it is {meant}", heading.text);
        warn_of(values().filter(|own| limit(own.2)).map(|(row, cell, _)| (row, word(cell))), reading);
    }
    Ok(())
}

fn ambiguous(row: Row, column: usize, other: &str, unit: &str) -> Error {
    row.error_at(column, &format!("could be minutes or {other}; put (min) or ({unit}) in the heading"))
}

/// A blank among filled loads or capacities has been forgotten, unless it is under a kind of load that few rows have.
pub fn check_blank_loads(table: &Table) -> Result<()> {
    let sides =
        |sides: &'static [&str]| table.columns_where(|heading| sides.iter().any(|side| heading.name.starts_with(side)));
    let has_amount = |row: Row| sides(&[LOAD, RETURN_LOAD]).any(|column| row.at(column).is_some());
    let only_returns = |row: Row| has_amount(row) && sides(&[LOAD]).all(|column| row.at(column).is_none());
    for column in sides(&[LOAD, CAPACITY]) {
        let (name, filled) = (&table.headings[column].name, table.cells(column).count());
        let is_capacity = name.starts_with(CAPACITY);
        let is_for_all = is_capacity || name.ends_with(":weight") || 2 * filled > table.records.len();
        let is_missing =
            |&row: &Row| row.at(column).is_none() && !only_returns(row) && (is_for_all || !has_amount(row));
        if let Some(row) = table.rows().find(is_missing).filter(|_| filled > 0) {
            let meant =
                if is_capacity { format!("{UNLIMITED} if there is no limit") } else { "0 if there is none".into() };
            return Err(row.fail(format!(
                "{:?} is blank among others that are filled; fill it in, with {meant}",
                table.headings[column].text
            )));
        }
    }
    Ok(())
}

/// `hourly` is in km/h.
pub fn check_speed(row: Row, hourly: f64, reading: &mut Reading) {
    if !SPEEDS.contains(&hourly) {
        reading.warn(format!("{} has a speed of {hourly} km/h, which is unlikely", row.table.origin));
    }
}

/// Each location comes with the row that gave its coordinates.
pub fn check_places<'a>(
    places: impl Iterator<Item = (&'a Location, Row<'a>)>,
    metric: Metric,
    reading: &mut Reading,
) -> Result<()> {
    let is_judged = |own: &([f64; 2], Row)| metric == Metric::Haversine && !own.1.table.conventions.is_converted;
    let points = places.filter_map(|(own, row)| Some(([own.lon?, own.lat?], row))).filter(is_judged);
    let (at_zero, points): (Vec<_>, Vec<([f64; 2], Row)>) = points.partition(|own| own.0 == [0.0; 2]);
    if points.is_empty() {
        return Ok(());
    }
    let median = |mut values: Vec<f64>| *values.select_nth_unstable_by((points.len() - 1) / 2, f64::total_cmp).1;
    // The point nearest to the medians, which unlike them is a real place even if half are swapped.
    let medians = [0, 1].map(|axis| median(points.iter().map(|own| own.0[axis]).collect()));
    let nearness = |own: &&([f64; 2], Row)| great_circle(own.0, medians);
    let middle = points.iter().min_by(|a, b| nearness(a).total_cmp(&nearness(b))).map_or(medians, |own| own.0);
    let usual = median(points.iter().map(|own| great_circle(own.0, middle)).collect());
    if let Some((_, row)) = at_zero.first().filter(|_| great_circle([0.0; 2], middle) > FAR) {
        return Err(
            row.fail("its coordinates are 0, 0, which is in the sea; find the address again, or remove the row")
        );
    }
    let away = |point: [f64; 2]| great_circle(point, middle);
    let is_swapped = |&&([lon, lat], _): &&([f64; 2], Row)| away([lon, lat]) > FAR.max(5.0 * away([lat, lon]));
    let apart = |[lon, lat]: [f64; 2]| format!("{lat}, {lon} is {:.0} km from the other places", away([lon, lat]));
    if let Some((point, row)) = points.iter().find(is_swapped) {
        return Err(row.fail(format!(
            "{}, and near them if its latitude and longitude are swapped; swap them back",
            apart(*point)
        )));
    }
    let remote = points.iter().filter(|own| away(own.0) > VERY_FAR.max(10.0 * usual));
    warn_of(remote.map(|own| (own.1, apart(own.0))), reading);
    Ok(())
}
