//! A workbook's typed cells as rows of text, within a limit on the memory that they take.

use std::collections::BTreeMap;
use std::ops::Range;

use calamine::{Data, Dimensions, ExcelDateTime};

use crate::error::{Error, Result};
use crate::formats::sheets::grid::Record;
use crate::model::clock;

/// A cell can stand far out on an empty sheet, and a long text can be in every cell, at no cost in the file.
const MOST_BYTES: usize = 128 << 20;
/// What a cell takes beside its text, even a blank one before the last of its row, and what a row does.
const CELL_BYTES: usize = 24;
const ROW_BYTES: usize = 200;
/// A date in the first weeks of Excel's calendar is a time of 24 hours or more.
const MOST_DAYS_IN_A_TIME: f64 = 60.0;

/// What is left of [`MOST_BYTES`] for a whole workbook.
pub struct Allowance(usize);

impl Default for Allowance {
    fn default() -> Self {
        Self(MOST_BYTES)
    }
}

impl Allowance {
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        let cause = "the workbook's cells would take more than the limit of 128 MiB; remove stray cells, or save its sheets as CSV";
        self.0 = self.0.checked_sub(bytes).ok_or_else(|| Error::input(cause))?;
        Ok(())
    }
}

/// One sheet's rows by their number from 0.
#[derive(Default)]
pub struct Rows(BTreeMap<u32, Record>);

impl Rows {
    /// `is_exact` is for a number, which may have a unit after it.
    pub fn put(
        &mut self,
        (row, column): (u32, u32),
        text: &str,
        is_exact: bool,
        allowance: &mut Allowance,
    ) -> Result<()> {
        let (text, column) = (text.trim(), column as usize);
        if text.is_empty() {
            return Ok(());
        }
        let width = self.0.get(&row).map(|record| record.cells.len());
        // A cell before the end of its row has the row copied.
        let copied = width.map_or(ROW_BYTES, |width| if column < width { width } else { 0 });
        allowance
            .spend(text.len() + copied + CELL_BYTES.saturating_mul((column + 1).saturating_sub(width.unwrap_or(0))))?;
        let record = self.0.entry(row).or_insert_with(|| Record { line: row as usize + 1, ..Record::default() });
        if column < record.cells.len() {
            record.set(column, text);
        } else {
            (record.cells.len()..column).for_each(|_| record.cells.push_field(""));
            record.cells.push_field(text);
        }
        if is_exact {
            record.exact.grow_and_insert(column);
        }
        Ok(())
    }

    pub fn is_blank(&self, (row, column): (u32, u32)) -> bool {
        self.0.get(&row).and_then(|record| record.cells.get(column as usize)).is_none_or(str::is_empty)
    }

    /// A cell that is merged with those below it speaks for each of their rows.
    pub fn fill_down(&mut self, merged: Dimensions, allowance: &mut Allowance) -> Result<()> {
        let (top, column) = merged.start;
        let Some(first) = self.0.get(&top).filter(|_| merged.end.0 > top) else { return Ok(()) };
        let text = first.cells.get(column as usize).unwrap_or_default().to_owned();
        let is_exact = first.exact.contains(column as usize);
        let below: Vec<u32> = self.0.range(top + 1..=merged.end.0).map(|(&row, _)| row).collect();
        allowance.spend(below.len())?;
        for row in below.into_iter().filter(|_| !text.is_empty()) {
            self.put((row, column), &text, is_exact, allowance)?;
            self.0.entry(row).and_modify(|record| record.merged.grow_and_insert(column as usize));
        }
        Ok(())
    }

    pub fn hide(&mut self, rows: Range<u32>) {
        self.0.range_mut(rows).for_each(|(_, record)| record.is_hidden = true);
    }

    pub fn into_records(self) -> Vec<Record> {
        self.0.into_values().collect()
    }
}

/// A cell as text, and whether it is a number.
pub fn text_of(cell: &Data) -> (String, bool) {
    let text = match cell {
        // A spreadsheet shows fifteen digits, and what follows them is the noise of its formulas.
        Data::Float(value) => return (format!("{value:.14e}").parse().unwrap_or(*value).to_string(), true),
        Data::Int(value) => return (value.to_string(), true),
        Data::Bool(value) => if *value { "yes" } else { "no" }.into(),
        Data::DateTime(moment) => moment_text(moment),
        Data::DateTimeIso(text) => text.replace('T', " "),
        other => other.to_string(),
    };
    (text, false)
}

fn moment_text(moment: &ExcelDateTime) -> String {
    let (days, seconds) = (moment.as_f64(), (moment.as_f64() * 86_400.0).round());
    if !(0.0..3e6).contains(&days) {
        return format!("#DATE {days:e}");
    }
    if moment.is_duration() || days < MOST_DAYS_IN_A_TIME {
        return clock(seconds / 60.0);
    }
    let (year, month, day, hour, ..) = moment.to_ymd_hms_milli();
    // A time a moment before midnight is rounded up to 24:00 of the same day.
    let minutes = if hour == 23 && seconds % 86_400.0 == 0.0 { 1440.0 } else { seconds % 86_400.0 / 60.0 };
    let time = if minutes == 0.0 { String::new() } else { format!(" {}", clock(minutes)) };
    format!("{year:04}-{month:02}-{day:02}{time}")
}
