//! What a cell says: text, a number in either decimal convention, a time, a list or a yes.

use super::decimals::{Decimals, is_in_degrees};
use super::table::{Row, Table};
use crate::error::Result;
use crate::formats::spreadsheet::restored;
use crate::model::spec::Window;

/// `8:30`, `08:30:15` or `8:30 pm` in minutes.
fn clock_time(text: &str) -> Option<f64> {
    let lower = text.to_ascii_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
    let half = ["am", "pm"].iter().position(|half| lower.ends_with(half));
    let mut parts = lower[..lower.len() - half.map_or(0, |_| 2)].trim_end().split(':');
    let is_plain = |part: &&str| part.starts_with(|c: char| c.is_ascii_digit());
    let hours: u128 = parts.next().filter(is_plain)?.parse().ok()?;
    let minutes: u32 =
        parts.next().map_or(half.map(|_| 0), |part| Some(part).filter(|part| part.len() == 2)?.parse().ok())?;
    let seconds: f64 =
        parts.next().map_or(Some(0.0), |part| Some(part).filter(is_plain)?.replace(',', ".").parse().ok())?;
    let hours = half.map_or(Some(hours), |half| (1..=12).contains(&hours).then_some(hours % 12 + 12 * half as u128))?;
    (parts.next().is_none() && minutes < 60 && seconds < 60.0)
        .then(|| hours as f64 * 60.0 + f64::from(minutes) + seconds / 60.0)
}

/// The two ends of each window in `08:00-10:00 | 14:00-16:00`. The second may be missing.
fn spans(text: &str) -> impl Iterator<Item = Option<(&str, &str)>> {
    text.split(['|', ';']).map(|span| {
        let (from, to) = span.split_once(['-', '–', '—']).or_else(|| span.split_once(" to "))?;
        Some((from.trim(), to.trim()))
    })
}

/// Whether moments are clock times. A bare number among them could be hours, minutes or a fraction of a day.
pub fn uses_clock<'a>(tables: impl Iterator<Item = &'a Table>) -> Result<bool> {
    let (mut clock, mut bare) = (false, None);
    for row in tables.filter(|table| !table.is_square).flat_map(Table::rows) {
        for (column, cell) in row.cells() {
            let moments: Vec<&str> = match row.table.headings[column].name.rsplit('_').next().unwrap_or_default() {
                "earliest" | "latest" | "release" => vec![cell],
                "windows" => spans(cell).flatten().flat_map(|(from, to)| [from, to]).collect(),
                _ => continue,
            };
            clock |= moments.iter().any(|moment| clock_time(moment).is_some());
            if bare.is_none()
                && moments.iter().any(|moment| row.table.decimals.read(moment).is_ok_and(|time| time != 0.0))
            {
                bare = Some(
                    row.error_at(column, "is ambiguous: other times are clock times, so write this one as HH:MM too"),
                );
            }
        }
    }
    bare.filter(|_| clock).map_or(Ok(clock), Err)
}

impl Row<'_> {
    pub fn text(self, name: &str) -> Option<String> {
        self.get(name).map(restored)
    }

    pub fn list(self, name: &str) -> Vec<String> {
        let text = self.text(name).unwrap_or_default();
        text.split(['|', ';', ',']).map(str::trim).filter(|item| !item.is_empty()).map(String::from).collect()
    }

    pub fn coordinate(self, name: &str) -> Result<Option<f64>> {
        let degrees = Decimals::EITHER;
        let decimals = if is_in_degrees(name) { degrees } else { self.table.decimals };
        self.get(name).map(|cell| decimals.read(cell).map_err(|cause| self.error(name, cause))).transpose()
    }

    pub fn amount_at(self, column: usize) -> Result<Option<f64>> {
        self.at(column).map(|cell| self.amount_in(column, cell)).transpose()
    }

    fn amount_in(self, column: usize, text: &str) -> Result<f64> {
        match self.table.decimals.read(text) {
            Ok(value) if value < 0.0 => Err(self.error_at(column, "is negative")),
            value => value.map_err(|cause| self.error_at(column, cause)),
        }
    }

    pub fn amount(self, name: &str) -> Result<Option<f64>> {
        self.table.column(name).map_or(Ok(None), |column| self.amount_at(column))
    }

    pub fn count(self, name: &str) -> Result<Option<u32>> {
        let whole = |value: f64| Some(value as u32).filter(|&whole| f64::from(whole) == value);
        self.amount(name)?
            .map(|value| whole(value).ok_or_else(|| self.error(name, "is not a whole number")))
            .transpose()
    }

    pub fn flag(self, name: &str) -> Result<bool> {
        match self.get(name).unwrap_or("no").to_lowercase().as_str() {
            "yes" | "y" | "true" | "1" | "x" => Ok(true),
            "no" | "n" | "false" | "0" => Ok(false),
            _ => Err(self.error(name, "is neither yes nor no")),
        }
    }

    /// A clock time in minutes, or a number, which a unit in the heading turns into minutes.
    fn time_in(self, column: usize, text: &str) -> Result<f64> {
        if let Some(minutes) = clock_time(text) {
            return Ok(minutes);
        }
        if text.contains([':', '/']) {
            return Err(
                self.error_at(column, "is not a time; write HH:MM without a date, and 26:00 for 2 am the next day")
            );
        }
        let value = self.amount_in(column, text)?;
        match self.table.headings[column].unit.as_str() {
            "" | "min" | "mins" | "minutes" | "hhmm" => Ok(value),
            "h" | "hr" | "hrs" | "hours" => Ok(value * 60.0),
            "s" | "sec" | "secs" | "seconds" => Ok(value / 60.0),
            _ => Err(self.error_at(column, "has a unit that is not minutes, hours or seconds")),
        }
    }

    pub fn time_at(self, column: usize) -> Result<Option<f64>> {
        self.at(column).map(|cell| self.time_in(column, cell)).transpose()
    }

    pub fn time(self, name: &str) -> Result<Option<f64>> {
        self.table.column(name).map_or(Ok(None), |column| self.time_at(column))
    }

    /// From the columns `earliest` and `latest`, or from `windows`.
    pub fn windows(self, prefix: &str) -> Result<Option<Vec<Window>>> {
        let [earliest, latest, listed] = ["earliest", "latest", "windows"].map(|name| format!("{prefix}{name}"));
        let window =
            |from: Option<f64>, to: Option<f64>, name: &str| match (from.unwrap_or(0.0), to.unwrap_or(f64::INFINITY)) {
                (from, to) if to < from => {
                    Err(self.error(name, "closes the window before it opens; after midnight, 02:00 is 26:00"))
                }
                (from, to) => Ok(Window { from, to }),
            };
        match (self.time(&earliest)?, self.time(&latest)?, self.table.column(&listed).zip(self.get(&listed))) {
            (None, None, None) => Ok(None),
            (from, to, None) => Ok(Some(vec![window(from, to, &latest)?])),
            (None, None, Some((column, cell))) => {
                let read = |span: Option<(&str, &str)>| {
                    let (from, to) = span.ok_or_else(|| self.error(&listed, "is not a window such as 08:00-10:00"))?;
                    let to = (!to.is_empty()).then(|| self.time_in(column, to)).transpose()?;
                    window(Some(self.time_in(column, from)?), to, &listed)
                };
                spans(cell).map(read).collect::<Result<_>>().map(Some)
            }
            _ => Err(self.error(&listed, "contradicts the earliest or latest time in this row")),
        }
    }

    /// For a shift or a hub, which has only one.
    pub fn window(self) -> Result<Window> {
        match self.windows("")?.as_deref() {
            None => Ok(Window::ALWAYS),
            Some(&[window]) => Ok(window),
            Some(_) => Err(self.error("windows", "is several windows, but only a request can have more than one")),
        }
    }
}
