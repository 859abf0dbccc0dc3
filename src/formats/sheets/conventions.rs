//! What all sheets of a problem have in common: their units, their currency, and whether moments are clock times.

use chrono::NaiveDate;

use super::converted::{self, ANY, DEPOT, OWN};
use super::role::Role;
use super::speed::is_per_unit;
use super::stamp::{self, SERIAL_DAYS, Stamp};
use super::table::{Row, Table};
use super::unit::{self, Unit};
use super::vocabulary::{fold, key_of_folded, words};
use crate::error::Result;
use crate::formats::spreadsheet::restored;
use crate::model::check_detour;
use crate::model::spec::{Measure, Spec};

/// More than a problem may have.
const MOST_DIMENSIONS: usize = 100;

#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// The problem's own units, if they are known.
    pub length: Option<Unit>,
    pub time: Option<Unit>,
    /// Whether moments are clock times, and whether a shift runs past midnight.
    pub clock: bool,
    pub has_nights: bool,
    /// Whether cohaul wrote the sheets, so that their numbers are as they are meant; and whether even a blank cell means
    /// what a missing key does in JSON.
    pub is_converted: bool,
    pub is_as_json: bool,
    /// Whether `0830` and `1200` are clock times.
    pub military: bool,
    /// Whether `02/03/2026` is in February. This one may differ between tables.
    pub month_first: bool,
    /// The day from whose midnight times count, if any row has a date.
    pub first_day: Option<NaiveDate>,
}

impl Conventions {
    /// In the problem's unit of time, which is a minute unless it is stated.
    pub fn minutes(&self) -> f64 {
        self.time.map_or(1.0, |unit| unit.size)
    }
}

/// Gives the problem its units and each table its conventions, but for those of dates.
pub fn settle(tables: &mut [Table], spec: &mut Spec) -> Result<()> {
    tables
        .iter()
        .filter(|table| table.role == Role::Units)
        .flat_map(Table::rows)
        .try_for_each(|row| state(row, spec))?;
    let has_travel = tables.iter().any(|table| (Role::Distances..=Role::Roads).contains(&table.role));
    let has = |field: &str| {
        tables
            .iter()
            .any(|table| table.columns_where(|own| own.field() == field).any(|at| table.cells(at).next().is_some()))
    };
    let on_earth = !has_travel && has("lat");
    let in_minutes = on_earth && !tables.iter().filter_map(|table| table.heading("speed")).any(is_per_unit);
    tables.iter_mut().try_for_each(|table| mend_serial_dates(table, in_minutes))?;
    let military = is_military(tables);
    spec.clock = uses_clock(tables, military)?;

    let units = &mut spec.units;
    let of_travel = tables.iter().filter(|table| table.role == Role::Distances || table.role == Role::Roads);
    let length = if on_earth { Unit::named("km") } else { units_in(of_travel, "length").next().map(|own| own.0) };
    units.distance = units.distance.take().or(length.map(|unit| unit.symbol.into()));
    if spec.clock || in_minutes || units_in(tables.iter(), "time").next().is_some() {
        units.time.get_or_insert_with(|| "min".into());
    }
    let mut currencies = units_in(tables.iter(), "money").filter(|own| own.0.size == 1.0);
    if let Some((first, table, _)) = currencies.next() {
        if let Some((other, own, line)) = currencies.find(|own| own.0 != first) {
            let (one, other, origin) = (first.symbol, other.symbol, &table.origin);
            return Err(own
                .fail(format!("this has a cost in {other}, but {origin} has one in {one}; put all in one currency"))
                .at_line(line));
        }
        units.currency = Some(first.symbol.into());
    }
    drop(currencies);
    let named = |name: &Option<String>, kind: &str| Unit::named(name.as_ref()?).filter(|unit| unit.kind == kind);
    let (length, time) = (
        length.or(named(&units.distance, "length")),
        if spec.clock { Unit::named("min") } else { named(&units.time, "time") },
    );
    let is_as_json = converted::mean_as_json(tables);
    let is_converted = is_as_json || converted::stated_depot(tables).is_some();
    let common =
        Conventions { length, time, clock: spec.clock, military, is_converted, is_as_json, ..Conventions::default() };
    tables.iter_mut().for_each(|table| table.conventions = common);
    Ok(())
}

/// Reads a row of `units.csv`.
fn state(row: Row, spec: &mut Spec) -> Result<()> {
    let [unit, name] = [1, 2].map(|column| row.at(column).map(restored));
    let quantity = row.at(0).unwrap_or_default();
    let dimension = quantity.strip_prefix("load_").and_then(|number| number.parse::<usize>().ok());
    match (quantity, dimension.filter(|number| (1..=MOST_DIMENSIONS).contains(number))) {
        ("distance", _) => spec.units.distance = unit,
        ("time", _) => spec.units.time = unit,
        ("currency", _) => spec.units.currency = unit,
        ("date", _) => spec.date = unit,
        ("source", _) => spec.travel.source = unit,
        (DEPOT, _) if [Some(OWN), Some(ANY)].contains(&unit.as_deref()) => {}
        (DEPOT, _) => return Err(row.error_at(1, "is neither own nor any")),
        ("detour", _) => {
            let factor = unit.and_then(|text| text.replace(',', ".").parse().ok());
            let factor = factor.ok_or_else(|| row.fail("the detour must be a number, such as 1.3"))?;
            check_detour(factor).map_err(|error| row.fail(format!("detour: {error}")))?;
            spec.travel.detour = Some(factor);
        }
        (_, Some(number)) => {
            spec.units.loads.resize(number.max(spec.units.loads.len()), Measure::default());
            spec.units.loads[number - 1] = Measure { name, unit };
        }
        _ => {
            return Err(row
                .error_at(0, "is not distance, time, currency, date, depot, detour, source or a load such as load_1"));
        }
    }
    Ok(())
}

/// Each unit of a kind in some tables' headings and cells, with its table and line.
fn units_in<'a>(
    tables: impl Iterator<Item = &'a Table>,
    kind: &'a str,
) -> impl Iterator<Item = (Unit, &'a Table, usize)> {
    let of_table = move |table: &'a Table| {
        // What a cost is paid for says nothing of the other columns.
        let is_cost = move |column: usize| table.headings[column].name.ends_with("_cost") && kind != "money";
        let columns = (0..table.headings.len()).filter(move |&column| table.holds_numbers(column) && !is_cost(column));
        let headed = columns.clone().map(|column| (table.headings[column].rate.of, table.line));
        let cells = columns.flat_map(|column| table.cells(column));
        let own = cells.map(|(row, cell)| (unit::split(cell).and_then(|own| own.1.of), row.record.line));
        headed.chain(own).filter_map(move |(unit, line)| Some((unit.filter(|unit| unit.kind == kind)?, table, line)))
    };
    tables.flat_map(of_table)
}

/// A date can lose its format and leave a number such as 46083. A workbook's is read; in CSV it may as well be minutes.
fn mend_serial_dates(table: &mut Table, in_minutes: bool) -> Result<()> {
    for column in table.columns_where(|own| own.holds_moments() || own.field() == "date").collect::<Vec<_>>() {
        let heading = &table.headings[column];
        let says_date = words(&heading.text).iter().any(|word| key_of_folded("date", word).is_some());
        let days = |cell: &str| cell.replace(',', ".").parse().ok().filter(|days| SERIAL_DAYS.contains(days));
        let is_likely = (in_minutes || says_date || heading.field() == "date") && heading.rate.of.is_none();
        let numbers = || table.cells(column).filter(|(_, cell)| Stamp::of(cell).is_none());
        if !is_likely || !numbers().all(|(_, cell)| days(cell).is_some()) {
            continue;
        }
        if let Some((row, cell)) = numbers().next().filter(|_| table.delimiter.is_some()) {
            let meant = days(cell).and_then(stamp::of_serial).unwrap_or_default();
            let advice = "format the column as dates before saving, or give the workbook itself; if it is minutes, put (min) in the heading";
            return Err(
                row.error_at(column, &format!("looks like a spreadsheet's number for the date {meant}; {advice}"))
            );
        }
        for record in &mut table.records {
            record.cells.get(column).and_then(days).and_then(stamp::of_serial).inspect(|date| record.set(column, date));
        }
    }
    Ok(())
}

/// The moments that are no clock times, apart from 0.
fn bare_moments(tables: &[Table]) -> impl Iterator<Item = (Row<'_>, usize, String)> {
    let moments = tables
        .iter()
        .flat_map(Table::rows)
        .flat_map(|row| row.moments().map(move |(column, text, _)| (row, column, text)));
    moments.filter(|(_, _, text)| !text.is_empty() && text != "0" && Stamp::of(text).is_none())
}

/// `1200` is a clock time if all its like could be, and one has a leading zero or a heading that says `(hhmm)`.
fn is_military(tables: &[Table]) -> bool {
    let shows = |(row, column, text): (Row, usize, String)| {
        (text.len() == 4 && text.starts_with('0')) || fold(&row.table.headings[column].unit) == "hhmm"
    };
    let may_be = |(row, column, text): (Row, usize, String)| {
        Stamp::military(&text).is_some() && row.table.headings[column].rate.of.is_none()
    };
    bare_moments(tables).any(shows) && bare_moments(tables).all(may_be)
}

/// Whether moments are clock times. A bare number among them could be hours, minutes or a fraction of a day.
fn uses_clock(tables: &[Table], military: bool) -> Result<bool> {
    let mut moments = tables.iter().flat_map(Table::rows).flat_map(Row::moments);
    let clock = military || moments.any(|(_, text, _)| Stamp::of(&text).is_some());
    let is_number =
        |(row, column, text): &(Row, usize, String)| row.quantity(*column, text).is_ok_and(|own| own.0 != 0.0);
    match bare_moments(tables).find(is_number).filter(|_| clock && !military) {
        Some((row, column, _)) => {
            Err(row.error_at(column, "is ambiguous: other times are clock times, so write this one as HH:MM too"))
        }
        None => Ok(clock),
    }
}
