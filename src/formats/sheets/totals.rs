//! Rows that add up others. A name such as "Grand Hotel" or "Total Fuel" does not make one: its figures must be the sums.

use super::cells::NOT_CALCULATED;
use super::grid::Record;
use super::loads::LOAD;
use super::role::Role;
use super::table::Table;
use super::unit;
use super::vocabulary::{key_of_folded, words};

/// The sums of the rows that have been taken so far.
pub struct Totals<'a> {
    table: &'a Table,
    /// The columns that say where a row is.
    pub places: Vec<usize>,
    /// For each column: over all entries so far, and over those since the last total.
    sums: Vec<[Figure; 2]>,
    entries: usize,
}

/// A number as it is with a decimal point and with a decimal comma, since that is not settled yet.
type Figure = [f64; 2];

/// With how far rounding may have moved it.
fn figure(record: &Record, column: usize) -> Option<[(f64, f64); 2]> {
    let (number, _) = unit::split(record.cells.get(column).filter(|cell| !cell.is_empty())?)?;
    let read = |mark: char| {
        let kept: String = number.chars().filter(|&c| c == mark || c == '-' || c.is_ascii_digit()).collect();
        let decimals = kept.split_once(mark).map_or(0, |(_, decimals)| decimals.len());
        (kept.replace(',', ".").parse().unwrap_or(f64::NAN), 0.5 / 10_f64.powi(decimals as i32))
    };
    Some(['.', ','].map(read))
}

fn is_word_for_total(word: &str) -> bool {
    key_of_folded("total", word).is_some()
}

fn begins_as_total(cell: &str) -> bool {
    words(cell).first().is_some_and(|word| is_word_for_total(word))
}

/// "Total" or "Grand total", and nothing else.
fn says_total(cell: &str) -> bool {
    begins_as_total(cell) && words(cell).iter().all(|word| is_word_for_total(word))
}

impl<'a> Totals<'a> {
    pub fn new(table: &'a Table) -> Self {
        let places =
            table.columns_where(|heading| ["location", "start", "from", "x", "lat"].contains(&heading.field()));
        Self { table, places: places.collect(), sums: vec![Default::default(); table.headings.len()], entries: 0 }
    }

    pub fn is_placed(&self, record: &Record) -> bool {
        self.places
            .iter()
            .filter_map(|&column| record.cells.get(column))
            .any(|cell| !cell.is_empty() && !says_total(cell))
    }

    /// Goes on to the row at a position, and says whether it is a total.
    pub fn take(&mut self, at: usize) -> bool {
        let record = &self.table.records[at];
        let is_total = self.is_total(record, at + 1 == self.table.records.len());
        for (column, [all, recent]) in self.sums.iter_mut().enumerate() {
            if is_total {
                *recent = Figure::default();
            } else if let Some(own) = self.table.holds_numbers(column).then(|| figure(record, column)).flatten() {
                [all, recent].into_iter().for_each(|sum| *sum = [0, 1].map(|mark| sum[mark] + own[mark].0));
            }
        }
        self.entries += usize::from(!is_total);
        is_total
    }

    fn is_total(&self, record: &Record, is_last: bool) -> bool {
        let table = self.table;
        let Some((_, first)) = record.filled().next().filter(|_| table.role <= Role::Hubs || !self.places.is_empty())
        else {
            return false;
        };
        let adds_up = |column: usize| self.adds_up(record, column);
        if self.is_placed(record) {
            // Whoever drags a sum across a row adds up the coordinates too.
            let is_named =
                if self.entries > 1 { is_last && begins_as_total(first) } else { is_last && says_total(first) };
            return is_named && self.places.iter().any(|&column| adds_up(column));
        }
        let is_amount = |&(column, cell): &(usize, &str)| {
            table.holds_numbers(column) && cell != NOT_CALCULATED && !says_total(cell)
        };
        let amounts: Vec<usize> = record.filled().filter(is_amount).map(|(column, _)| column).collect();
        let mut loads = amounts.iter().filter(|&&column| table.headings[column].name.starts_with(LOAD));
        let are_sums = amounts.iter().any(|&column| adds_up(column)) && loads.all(|&column| adds_up(column));
        match self.places.is_empty() {
            // Its id may be its place.
            true => says_total(first) && are_sums,
            false if says_total(first) && amounts.is_empty() => true,
            false => are_sums && (begins_as_total(first) || (is_last && amounts.len() == record.filled().count())),
        }
    }

    fn adds_up(&self, record: &Record, column: usize) -> bool {
        let Some(own) = figure(record, column).filter(|_| self.entries > 0) else { return false };
        let is_near = |sum: f64, (value, rounding): (f64, f64)| (sum - value).abs() <= rounding + 1e-6 * sum.abs();
        self.sums[column].iter().any(|sum| is_near(sum[0], own[0]) || is_near(sum[1], own[1]))
    }
}
