//! A row's lengths of time, moments and windows, in the problem's unit and from its first midnight.

use chrono::NaiveDate;

use super::stamp::{self, DAY, Stamp};
use super::table::Row;
use super::vocabulary::fold;
use crate::error::Result;
use crate::model::spec::Window;

/// What a heading may have in brackets that is no unit.
pub fn is_clock_form(unit: &str) -> bool {
    ["hhmm", "hhmmss", "24h", "uhr", "time", "uhrzeit"].contains(&fold(unit).as_str())
}

impl<'a> Row<'a> {
    /// A length of time such as `15`, `1,5 h` or `0:45`.
    pub fn time_at(self, column: usize, text: &str) -> Result<f64> {
        let (heading, own) = (&self.table.headings[column], self.table.conventions.minutes());
        match Stamp::of(text) {
            Some(Stamp { date: None, minutes: Some(minutes), .. }) => return Ok(minutes / own),
            Some(_) => return Err(self.error_at(column, "is a date, and this column is a length of time")),
            None if text.contains([':', '/']) => {
                let forms = "write it as 08:30, 8:30 pm or 2026-03-02 08:30, and 26:00 for 2 am the next day";
                return Err(self.error_at(column, &format!("is not a time; {forms}")));
            }
            None => {}
        }
        let (value, rate) = self.measured(column, text, "time")?;
        match rate.of {
            Some(unit) if unit.size == own => Ok(value),
            Some(unit) if unit.symbol == "s" => Ok(value / 60.0 / own),
            Some(unit) => Ok(value * unit.size / own),
            None if fold(&heading.unit).is_empty() || is_clock_form(&heading.unit) => Ok(value),
            None => Err(self.error_at(column, "has a unit that is not minutes, hours or seconds")),
        }
    }

    pub fn time(self, name: &str) -> Result<Option<f64>> {
        self.read(name, |column, cell| self.time_at(column, cell))
    }

    /// Each moment in the row as written, with its column and whether it closes a window.
    pub fn moments(self) -> impl Iterator<Item = (usize, String, bool)> + use<'a> {
        let cells = self
            .table
            .columns_where(|heading| heading.holds_moments())
            .filter_map(move |column| Some((column, self.at(column)?)));
        cells.flat_map(move |(column, cell)| match self.table.headings[column].field() {
            "windows" => {
                let spans = stamp::spans(cell).into_iter().flatten();
                spans.flat_map(|[from, to]| [(column, from, false), (column, to, true)]).collect()
            }
            field => vec![(column, cell.to_owned(), field == "latest")],
        })
    }

    fn day_of(self, text: &str) -> Option<NaiveDate> {
        let date =
            Stamp::of(text).and_then(|stamp| stamp.date).or_else(|| stamp::date(text).filter(|_| text.len() == 8))?;
        date[usize::from(self.table.conventions.month_first)]
    }

    /// The days that the row names, each with whether something is over by its end.
    pub fn days(self) -> impl Iterator<Item = (NaiveDate, bool)> + use<'a> {
        let columns =
            ["pickup_date", "date"].into_iter().filter_map(move |name| Some((self.day_of(self.get(name)?)?, true)));
        let order = usize::from(self.table.conventions.month_first);
        let in_moments =
            self.moments().filter_map(move |(_, text, closes)| Some((Stamp::of(&text)?.date?[order]?, closes)));
        columns.chain(in_moments)
    }

    /// The day of the moments that have none of their own, in the columns with a prefix.
    pub fn day(self, prefix: &str) -> Option<NaiveDate> {
        self.table.conventions.first_day?;
        let in_column = |name: &str| self.day_of(self.get(name)?);
        let of_side = || {
            let is_own =
                |column: usize| self.table.headings[column].name.starts_with("pickup_") == (prefix == "pickup_");
            let moments =
                self.moments().filter(|moment| is_own(moment.0) && self.table.headings[moment.0].name != "release");
            moments
                .filter_map(|(_, text, _)| Stamp::of(&text)?.date?[usize::from(self.table.conventions.month_first)])
                .next()
        };
        in_column(&format!("{prefix}date")).or_else(|| in_column("date")).or_else(of_side)
    }

    /// When a day begins, which is 0 if there is none.
    pub fn midnight(self, day: Option<NaiveDate>) -> f64 {
        day.zip(self.table.conventions.first_day).map_or(0.0, |(day, first)| (day - first).num_days() as f64 * DAY)
    }

    /// A date alone is the start of its day, or if it `closes` a window the end.
    fn moment_at(self, column: usize, text: &str, closes: bool) -> Result<f64> {
        let (conventions, stamp) = (&self.table.conventions, Stamp::of(text));
        let minutes = match stamp {
            Some(stamp) => stamp.minutes.unwrap_or(if closes { DAY } else { 0.0 }),
            None => {
                Stamp::military(text).filter(|_| conventions.military).map_or_else(|| self.time_at(column, text), Ok)?
            }
        };
        let prefix = if self.table.headings[column].name.starts_with("pickup_") { "pickup_" } else { "" };
        let own = stamp.and_then(|stamp| stamp.date?[usize::from(conventions.month_first)]);
        Ok((self.midnight(own.or_else(|| self.day(prefix))) + minutes).max(0.0))
    }

    pub fn moment(self, name: &str) -> Result<Option<f64>> {
        self.read(name, |column, cell| self.moment_at(column, cell, name.ends_with("latest")))
    }

    /// From the columns `earliest` and `latest`, or from `windows`.
    pub fn windows(self, prefix: &str) -> Result<Option<Vec<Window>>> {
        self.spans(prefix, self.table.conventions.has_nights)
    }

    /// If it `may_wrap`, a window whose clock time of closing is before its opening closes on the next day.
    fn spans(self, prefix: &str, may_wrap: bool) -> Result<Option<Vec<Window>>> {
        let [earliest, latest, listed] = ["earliest", "latest", "windows"].map(|name| format!("{prefix}{name}"));
        let wraps =
            |from: f64, to: f64| self.table.conventions.clock && from < to + DAY && (may_wrap || to % DAY == 0.0);
        let window =
            |from: Option<f64>, to: Option<f64>, name: &str| match (from.unwrap_or(0.0), to.unwrap_or(f64::INFINITY)) {
                (from, to) if from <= to => Ok(Window { from, to }),
                (from, to) if wraps(from, to) => Ok(Window { from, to: to + DAY }),
                _ => Err(self.error(name, "closes the window before it opens; after midnight, 02:00 is 26:00")),
            };
        match (self.moment(&earliest)?, self.moment(&latest)?, self.table.column(&listed).zip(self.get(&listed))) {
            (None, None, None) => Ok(None),
            (from, to, None) => Ok(Some(vec![window(from, to, &latest)?])),
            (None, None, Some((column, cell))) => {
                let read = |[from, to]: [String; 2]| {
                    let to = (!to.is_empty()).then(|| self.moment_at(column, &to, true)).transpose()?;
                    window(Some(self.moment_at(column, &from, false)?), to, &listed)
                };
                let spans =
                    stamp::spans(cell).ok_or_else(|| self.error(&listed, "is not a window such as 08:00-10:00"))?;
                spans.into_iter().map(read).collect::<Result<_>>().map(Some)
            }
            _ => Err(self.error(&listed, "contradicts the earliest or latest time in this row")),
        }
    }

    /// `22:00` to `06:00` ends the next morning.
    pub fn shift(self) -> Result<Window> {
        match self.spans("", true)?.as_deref() {
            None => Ok(Window::ALWAYS),
            Some(&[window]) => Ok(window),
            Some(_) => Err(self.error("windows", "is several windows, but a shift is only one")),
        }
    }
}
