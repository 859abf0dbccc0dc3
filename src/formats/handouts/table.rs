//! A table whose cells know both how they read and what number they are.

use chrono::DateTime;

use crate::model::spec::{Spec, grouped};

/// Times in this range are taken for Unix seconds.
const UNIX_TIMES: std::ops::Range<f64> = 1e9..1e11;

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Row>,
    /// What a reader needs to understand it.
    pub note: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub cells: Vec<Cell>,
    pub rank: Rank,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rank {
    Plain,
    /// A total, or a stop that matters most.
    Strong,
    /// It belongs to the last row that is not.
    Detail,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cell {
    pub text: String,
    pub value: Option<(f64, Format)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Decimals(usize),
    Percent,
    /// Minutes since midnight.
    Clock,
}

impl Table {
    pub fn new<S: Into<String>>(title: &str, header: impl IntoIterator<Item = S>) -> Self {
        Self { title: title.into(), header: header.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    pub fn add(&mut self, rank: Rank, cells: impl IntoIterator<Item = Cell>) {
        let mut cells: Vec<Cell> = cells.into_iter().collect();
        cells.resize_with(self.header.len(), Cell::default);
        self.rows.push(Row { cells, rank });
    }

    /// Without the columns that are blank throughout, except the first `kept`.
    pub fn trimmed(mut self, kept: usize) -> Self {
        for column in (kept..self.header.len()).rev() {
            if self.rows.iter().all(|row| row.cells[column].text.is_empty()) {
                self.header.remove(column);
                self.rows.iter_mut().for_each(|row| _ = row.cells.remove(column));
            }
        }
        self
    }

    /// Whether a column is aligned to the right.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row.cells[column].value.is_some_and(|(_, format)| format != Format::Clock))
    }
}

impl<S: Into<String>> From<S> for Cell {
    fn from(text: S) -> Self {
        Self { text: text.into(), value: None }
    }
}

impl Cell {
    pub fn number(value: f64, decimals: usize) -> Self {
        let factor = 10_f64.powi(decimals as i32);
        let text = grouped(&format!("{:.decimals$}", (value * factor).round() / factor + 0.0));
        Self { text, value: value.is_finite().then_some((value, Format::Decimals(decimals))) }
    }

    pub fn count(count: usize) -> Self {
        Self::number(count as f64, 0)
    }

    /// With as many decimals as suit numbers of the size of `scale`.
    pub fn sized(value: f64, scale: f64) -> Self {
        Self::number(value, [1000.0, 100.0].iter().position(|&least| scale.abs() >= least).unwrap_or(2))
    }

    pub fn percent(share: f64) -> Self {
        Self { text: Self::number(100.0 * share, 1).text + "%", value: Some((share, Format::Percent)) }
    }

    pub fn moment(spec: &Spec, time: f64) -> Self {
        match DateTime::from_timestamp((time / 60.0).round() as i64 * 60, 0) {
            Some(moment) if UNIX_TIMES.contains(&time) => moment.format("%Y-%m-%d %H:%M UTC").to_string().into(),
            _ if spec.clock => Self { text: spec.show_moment(time), value: Some((time.round(), Format::Clock)) },
            _ => Self::number(time, if spec.seconds().is_some_and(|seconds| seconds <= 60.0) { 0 } else { 2 }),
        }
    }
}

/// A heading with its unit, if that is known.
pub(crate) fn measured(name: &str, unit: Option<&str>) -> String {
    unit.map_or(name.to_owned(), |unit| format!("{name} ({unit})"))
}

/// The heading for sums of durations, and the factor that gives them in its unit.
pub(crate) fn hours(spec: &Spec) -> (String, f64) {
    match spec.seconds() {
        Some(seconds) => ("Hours".into(), seconds / 3600.0),
        None => (measured("Route time", spec.units.time.as_deref()), 1.0),
    }
}
