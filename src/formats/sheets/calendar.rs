//! Which days are planned, and what that makes of the rows that name a date and of those that do not.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};

use super::role::Role;
use super::stamp::DAY;
use super::table::{Row, Table};
use super::{Options, dates};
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
        let chosen = options.day.as_ref().map(|text| dates::chosen_day(text, options.month_first)).transpose()?;
        dates::settle(tables, chosen, options.month_first, reading)?;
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
    /// It passes its `via` on the day of its first stop.
    pub fn place_request(self, row: Row, request: &mut Request, hubs: &[Hub]) {
        if let Some((via, day)) = request.via.as_mut().zip(row.day("pickup_").or(row.day(""))) {
            let daily = format!("{via} ({day})");
            hubs.iter().find(|hub| hub.id == daily).into_iter().for_each(|hub| via.clone_from(&hub.id));
        }
        // The one stop of a collection may be in either set of columns.
        let days = [row.day("pickup_").or(row.day("").filter(|_| request.delivery.is_none())), row.day("")];
        for (day, task) in days.into_iter().zip([&mut request.pickup, &mut request.delivery]) {
            let Some(task) = task.as_mut().filter(|_| self.days > 1) else { continue };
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
        if hub.hours() == [Window::ALWAYS] && row.day("").is_none() {
            return vec![hub];
        }
        self.daily(row, hub, |own, later, suffix| {
            own.id += suffix;
            let midnight = row.midnight(row.day(""));
            own.set_hours(own.hours().iter().map(|&hours| shifted(within_day(hours, midnight), later)).collect());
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
