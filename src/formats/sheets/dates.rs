//! Whether the sheets' dates can be read, and with the day or the month first.

use std::collections::BTreeSet;

use chrono::{FixedOffset, NaiveDate};

use super::stamp::{self, Date, Stamp};
use super::table::{Row, Table};
use crate::error::{Error, Result};
use crate::formats::reading::Reading;

/// The day that a date is whatever its order.
fn sure([day_first, month_first]: Date) -> Option<NaiveDate> {
    if day_first == month_first { day_first } else { day_first.xor(month_first) }
}

/// The day that the user names.
pub fn chosen_day(text: &str, month_first: Option<bool>) -> Result<NaiveDate> {
    let day = stamp::date(text).and_then(|date| month_first.map_or(sure(date), |order| date[usize::from(order)]));
    day.ok_or_else(|| Error::input(format!("--day {text:?} is not a date such as 2026-03-02")))
}

/// Gives each table its order, and a stand-in for the first day if it has dates.
pub fn settle(
    tables: &mut [Table],
    chosen: Option<NaiveDate>,
    month_first: Option<bool>,
    reading: &mut Reading,
) -> Result<()> {
    let known: BTreeSet<NaiveDate> =
        tables.iter().flat_map(dates).filter_map(|(_, _, date)| sure(date?)).chain(chosen).collect();
    check_zones(tables, reading)?;
    for table in tables {
        let has_dates = dates(table).next().is_some();
        table.conventions.month_first = is_month_first(table, &known, month_first, reading)?;
        table.conventions.first_day = has_dates.then_some(NaiveDate::MIN);
    }
    Ok(())
}

/// Each date in a table, with its row and column.
fn dates(table: &Table) -> impl Iterator<Item = (Row<'_>, usize, Option<Date>)> {
    let date = |cell: &str| Stamp::of(cell).and_then(|stamp| stamp.date).or_else(|| stamp::date(cell));
    let columns = table.columns_where(|heading| heading.field() == "date");
    let own = columns.flat_map(move |column| table.cells(column).map(move |(row, cell)| (row, column, date(cell))));
    let in_row = |row: Row<'_>| -> Vec<_> {
        row.moments().filter_map(|(column, text, _)| Some((column, Stamp::of(&text)?.date?))).collect()
    };
    own.chain(
        table.rows().flat_map(move |row| in_row(row).into_iter().map(move |(column, date)| (row, column, Some(date)))),
    )
}

/// Whether a table has the month before the day. `known` is the days that are sure from elsewhere.
fn is_month_first(
    table: &Table,
    known: &BTreeSet<NaiveDate>,
    chosen: Option<bool>,
    reading: &mut Reading,
) -> Result<bool> {
    let (mut readings, mut unfit, mut open) = ([BTreeSet::new(), BTreeSet::new()], [None, None], None);
    for (row, column, date) in dates(table) {
        let date =
            date.ok_or_else(|| row.error_at(column, "is not a date such as 2026-03-02, 02.03.2026 or 2 March 2026"))?;
        for order in 0..2 {
            readings[order].extend(date[order]);
            unfit[order] = unfit[order].or(date[order].is_none().then_some((row, column)));
        }
        open = open.or((date[0] != date[1]).then_some((row, column)));
    }
    let fits = [0, 1].map(|order| unfit[order].is_none() && chosen.is_none_or(|chosen| usize::from(chosen) == order));
    let strays = [0, 1].map(|order| readings[order].difference(known).count());
    match (open, fits) {
        (None, _) | (_, [true, false]) => Ok(false),
        (_, [false, true]) => Ok(true),
        (Some(first), [false, false]) => {
            let (row, column) = unfit[usize::from(chosen == Some(true))].unwrap_or(first);
            Err(row
                .error_at(column, "has its day and month in another order than the other dates, or than --dates says"))
        }
        _ if strays[0] != strays[1] => Ok(strays[1] < strays[0]),
        // With one date, the order changes only what the day is called.
        (Some((row, _)), _) if readings[0].len() == 1 => {
            let day = readings[0].first().map(NaiveDate::to_string).unwrap_or_default();
            reading.warn(format!(
                "the date in {} is read as {day}; if its month comes first, add --dates mdy",
                row.place()
            ));
            Ok(false)
        }
        (Some((row, column)), _) => {
            Err(row
                .error_at(column, "is ambiguous: the day or the month may come first; add --dates dmy or --dates mdy"))
        }
    }
}

fn check_zones(tables: &[Table], reading: &mut Reading) -> Result<()> {
    let mut first = None;
    for row in tables.iter().flat_map(Table::rows) {
        for (column, text, _) in row.moments() {
            let Some(zone) = Stamp::of(&text).and_then(|stamp| stamp.zone) else { continue };
            if *first.get_or_insert(zone) != zone {
                return Err(row.error_at(column, "is in another time zone than an earlier time; put all in local time"));
            }
        }
    }
    first.and_then(FixedOffset::east_opt).inspect(|zone| {
        reading.warn(format!("times in the zone {zone} are taken as written, and so are those that name none"))
    });
    Ok(())
}
