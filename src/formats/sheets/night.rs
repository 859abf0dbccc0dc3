//! Shifts that run past midnight. A time after midnight is then on the next morning.

use super::role::Role;
use super::stamp::{DAY, Stamp};
use super::table::{Row, Table};
use crate::model::spec::{Hub, Request, Vehicle, Window};

/// The hours of a fleet that has a night shift, from its first start to that shift's end.
#[derive(Clone, Copy, Debug)]
pub struct Night(Window);

fn is_night(shift: Window) -> bool {
    shift.from < DAY && DAY < shift.to && shift.to - shift.from < DAY
}

fn next_day(window: Window) -> Window {
    Window { from: window.from + DAY, to: window.to + DAY }
}

/// A moment that is written with its date is on that date.
fn is_dated(row: Row) -> bool {
    row.moments().any(|(_, text, _)| Stamp::of(&text).is_some_and(|stamp| stamp.date.is_some()))
}

impl Night {
    /// A shift that cannot be read is reported with its vehicle.
    pub fn of(tables: &[Table]) -> Option<Self> {
        let rows = tables.iter().filter(|table| table.role == Role::Vehicles).flat_map(Table::rows);
        let shifts: Vec<Window> = rows.filter_map(|row| row.shift().ok()).collect();
        let to = shifts.iter().filter(|&&shift| is_night(shift)).map(|shift| shift.to).reduce(f64::max)?;
        Some(Self(Window { from: shifts.iter().map(|shift| shift.from).fold(to, f64::min), to }))
    }

    /// Each window on the day on which the shifts begin and on the next, as far as a vehicle is out then.
    fn windows(self, windows: &[Window]) -> Vec<Window> {
        let is_early = |own: &&Window| own.to <= DAY && next_day(**own).from < self.0.to;
        let is_over = |own: &Window| is_early(&own) && own.to < self.0.from;
        let mut all: Vec<Window> = windows.iter().copied().filter(|own| !is_over(own)).collect();
        for own in windows.iter().filter(is_early).filter(|own| own.from > 0.0 || is_over(own)) {
            // "By 03:00" holds from the start of the shift.
            all.push(if own.from == 0.0 { Window { to: own.to + DAY, ..*own } } else { next_day(*own) });
        }
        for own in all.iter_mut().filter(|own| own.to.is_infinite() && own.from > 0.0) {
            own.from = self.moment(own.from);
        }
        all.sort_by(|a, b| a.from.total_cmp(&b.from));
        all
    }

    fn moment(self, time: f64) -> f64 {
        if time < self.0.from && time + DAY < self.0.to { time + DAY } else { time }
    }

    pub fn place_request(self, row: Row, request: &mut Request) {
        if !is_dated(row) {
            let tasks = request.pickup.iter_mut().chain(&mut request.delivery);
            tasks.flat_map(|task| &mut task.windows).for_each(|windows| *windows = self.windows(windows));
            request.release = request.release.map(|time| if time > 0.0 { self.moment(time) } else { time });
        }
    }

    pub fn place_hub(self, row: Row, hub: &mut Hub) {
        if !is_dated(row) {
            hub.set_hours(self.windows(hub.hours()));
        }
    }
}

/// A break that is over before its own shift begins is after that shift's midnight.
pub fn place_breaks(vehicle: &mut Vehicle) {
    let shift = vehicle.shift;
    for windows in vehicle.breaks.iter_mut().flat_map(|own| &mut own.windows) {
        let is_later =
            |own: &&mut Window| own.to < shift.from && next_day(**own).from < shift.to && shift.to - shift.from < DAY;
        windows.iter_mut().filter(is_later).for_each(|own| *own = next_day(*own));
        windows.sort_by(|a, b| a.from.total_cmp(&b.from));
    }
}
