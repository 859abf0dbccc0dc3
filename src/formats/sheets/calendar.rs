//! Which days are planned, and what that makes of the rows that name a date and of those that do not.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Days, NaiveDate};

use super::Options;
use super::role::Role;
use super::stamp::{self, DAY, Date, Stamp};
use super::table::{Row, Table};
use crate::error::{Error, Result};
use crate::formats::reading::Reading;
use crate::model::spec::{Hub, Request, Spec, Vehicle, Window};

const MOST_DAYS: u32 = 366;

/// The days that are planned.
#[derive(Clone, Copy)]
pub struct Calendar {
    first: Option<NaiveDate>,
    days: u32,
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
    let agrees = [0, 1].map(|order| readings[order].intersection(known).count());
    match (open, fits) {
        (None, _) | (_, [true, false]) => Ok(false),
        (_, [false, true]) => Ok(true),
        (Some(first), [false, false]) => {
            let (row, column) = unfit[usize::from(chosen == Some(true))].unwrap_or(first);
            Err(row
                .error_at(column, "has its day and month in another order than the other dates, or than --dates says"))
        }
        _ if agrees[0] != agrees[1] => Ok(agrees[1] > agrees[0]),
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
            if first.get_or_insert_with(|| zone.to_owned()) != zone {
                return Err(row.error_at(column, "is in another time zone than an earlier time; put all in local time"));
            }
        }
    }
    first.inspect(|zone| {
        reading.warn(format!("times in the zone {zone} are taken as written, and so are those that name none"))
    });
    Ok(())
}

/// The first and the last day on which a row could be dealt with.
fn range(row: Row) -> Option<(NaiveDate, NaiveDate)> {
    let first = row.days().map(|(day, _)| day).min()?;
    let last = row.days().filter(|(_, is_over)| *is_over).map(|(day, _)| day).min();
    let only_released = row.day("").is_none() && row.day("pickup_").is_none();
    Some((first, last.unwrap_or(if only_released { NaiveDate::MAX } else { row.days().map(|(day, _)| day).max()? })))
}

impl Calendar {
    /// Chooses the days, and takes out the rows of others.
    pub fn settle(tables: &mut [Table], options: &Options, spec: &mut Spec, reading: &mut Reading) -> Result<Self> {
        let days = options.days.unwrap_or(1);
        if !(1..=MOST_DAYS).contains(&days) {
            return Err(Error::input(format!("--days {days} is outside 1 to {MOST_DAYS}")));
        }
        let parse = |text: &String| {
            let sure = stamp::date(text).and_then(|date| {
                options.month_first.map_or(date[0].xor(date[1]).or(date[0].filter(|_| date[0] == date[1])), |order| {
                    date[usize::from(order)]
                })
            });
            sure.ok_or_else(|| Error::input(format!("--day {text:?} is not a date such as 2026-03-02")))
        };
        let chosen = options.day.as_ref().map(parse).transpose()?;
        let sure = tables.iter().flat_map(dates).filter_map(|(_, _, date)| date.filter(|date| date[0] == date[1])?[0]);
        let known: BTreeSet<NaiveDate> = sure.chain(chosen).collect();
        check_zones(tables, reading)?;
        for table in tables.iter_mut() {
            table.conventions.month_first = is_month_first(table, &known, options.month_first, reading)?;
            // Until the first day is chosen, this only says that there are dates.
            let has_dates = dates(table).next().is_some();
            table.conventions.first_day = has_dates.then_some(NaiveDate::MIN);
        }
        let first = chosen.map_or_else(|| first_day(tables, options.days), |day| Ok(Some(day)))?;
        if chosen.is_some() && tables.iter().all(|table| table.conventions.first_day.is_none()) {
            reading.warn("--day only names the day, since no row has a date");
        }
        if let Some(first) = first {
            let last = first + Days::new(u64::from(days) - 1);
            keep_days(tables, first, last, reading)?;
            spec.date = Some(first.to_string());
        }
        if days > 1 && !spec.clock && tables.iter().flat_map(Table::rows).any(|row| row.moments().next().is_some()) {
            return Err(Error::input("--days needs clock times such as 08:30, and these sheets have plain numbers"));
        }
        spec.clock |= days > 1;
        Ok(Self { first, days })
    }

    /// Over several days, a stop is made on its own day, and one without a date within its hours on any.
    pub fn place_request(self, row: Row, request: &mut Request) {
        for (prefix, task) in [("pickup_", &mut request.pickup), ("", &mut request.delivery)] {
            let Some(task) = task.as_mut().filter(|_| self.days > 1) else { continue };
            let day = row.day(prefix).or(row
                .day("")
                .filter(|_| row.get("pickup_location").or(row.get("pickup_lat")).or(row.get("pickup_x")).is_none()));
            task.windows = match (day, &task.windows) {
                (Some(_), _) => Some(task.windows().iter().map(|&own| within_day(own, row.midnight(day))).collect()),
                (None, None) => None,
                (None, Some(windows)) => {
                    let daily = |later: u32| windows.iter().map(move |&own| shifted(within_day(own, 0.0), later));
                    Some((0..self.days).flat_map(daily).collect())
                }
            };
        }
    }

    /// Over several days, a vehicle without a date is there on each.
    pub fn daily_vehicles(self, row: Row, vehicle: Vehicle) -> Vec<Vehicle> {
        self.daily(row, vehicle, |own, later, suffix| {
            own.id += suffix;
            own.shift = shifted(within_day(own.shift, row.midnight(row.day(""))), later);
            let windows = own.breaks.iter_mut().flat_map(|own| own.windows.iter_mut().flatten());
            windows.for_each(|window| *window = shifted(*window, later));
        })
    }

    /// So is a hub with opening hours.
    pub fn daily_hubs(self, row: Row, hub: Hub) -> Vec<Hub> {
        if hub.window == Window::ALWAYS && row.day("").is_none() {
            return vec![hub];
        }
        self.daily(row, hub, |own, later, suffix| {
            own.id += suffix;
            own.window = shifted(within_day(own.window, row.midnight(row.day(""))), later);
        })
    }

    /// `change` is given a copy, the days by which to move it, and what to add to its id.
    fn daily<T: Clone>(self, row: Row, entry: T, change: impl Fn(&mut T, u32, &str)) -> Vec<T> {
        if self.days == 1 {
            return vec![entry];
        }
        let copy = |later: u32| {
            let day = row.day("").or(self.first.map(|first| first + Days::new(later.into())));
            let mut copy = entry.clone();
            change(&mut copy, later, &day.map_or(format!(" (day {})", later + 1), |day| format!(" ({day})")));
            copy
        };
        (0..if row.day("").is_some() { 1 } else { self.days }).map(copy).collect()
    }
}

/// A window whose ends that were not given are those of the day that begins at a time.
fn within_day(window: Window, midnight: f64) -> Window {
    let from = if window.from == 0.0 { midnight.clamp(0.0, window.to) } else { window.from };
    Window { from, to: if window.to.is_finite() { window.to } else { (midnight + DAY).max(from) } }
}

fn shifted(window: Window, days: u32) -> Window {
    Window { from: window.from + f64::from(days) * DAY, to: window.to + f64::from(days) * DAY }
}

/// A day that suits all orders, or over several days the first. Only if they have no dates do the vehicles' count.
fn first_day(tables: &[Table], days: Option<u32>) -> Result<Option<NaiveDate>> {
    let ranges = |role: Role| -> Vec<_> {
        tables.iter().filter(|table| table.role == role).flat_map(Table::rows).filter_map(range).collect()
    };
    let mut dated = [Role::Requests, Role::Vehicles, Role::Hubs].into_iter().map(|role| (role, ranges(role)));
    let Some((role, ranges)) = dated.find(|(_, ranges)| !ranges.is_empty()) else { return Ok(None) };
    let (latest_start, earliest_end) =
        ranges.iter().fold((NaiveDate::MIN, NaiveDate::MAX), |own, range| (own.0.max(range.0), own.1.min(range.1)));
    let first = latest_start.min(earliest_end);
    let needed = (latest_start - first).num_days() + 1;
    if days.is_some_and(|days| days > 1) {
        let opening = ranges.iter().map(|range| range.0).min().unwrap_or(first);
        return Ok(Some(opening.max(latest_start - Days::new(u64::from(days.unwrap_or(1)) - 1)).min(first)));
    }
    if needed == 1 {
        return Ok(Some(first));
    }
    let mut counts: BTreeMap<NaiveDate, usize> = BTreeMap::new();
    ranges.iter().for_each(|range| *counts.entry(range.0.max(first)).or_default() += 1);
    let listed: Vec<String> = counts.iter().take(8).map(|(day, count)| format!("{count} on {day}")).collect();
    Err(Error::input(format!(
        "the {} are for several days ({}{}); --day {first} plans one, and --days {needed} plans them together",
        role.name(),
        listed.join(", "),
        if counts.len() > listed.len() { " and more" } else { "" }
    )))
}

fn keep_days(tables: &mut [Table], first: NaiveDate, last: NaiveDate, reading: &mut Reading) -> Result<()> {
    let days = if first == last { first.to_string() } else { format!("{first} to {last}") };
    let orders =
        |tables: &[Table]| tables.iter().filter(|table| table.role == Role::Requests).flat_map(Table::rows).count();
    let before = orders(tables);
    for table in tables.iter_mut().filter(|table| table.conventions.first_day.is_some()) {
        let kept: Vec<bool> =
            table.rows().map(|row| range(row).is_none_or(|own| own.0 <= last && first <= own.1)).collect();
        let (count, mut kept) = (table.records.len(), kept.into_iter());
        table.records.retain(|_| kept.next() == Some(true));
        table.conventions.first_day = Some(first);
        if table.records.len() < count {
            reading.warn(format!(
                "{} of the {count} rows of {} are not for {days}, and are left out",
                count - table.records.len(),
                table.origin
            ));
        }
    }
    if before > 0 && orders(tables) == 0 {
        Err(Error::input(format!("none of the {before} requests is for {days}")))
    } else {
        Ok(())
    }
}
