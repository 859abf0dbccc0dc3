//! The rows under a header that are no data: units, the header again, totals and footers.

use super::grid::Record;
use super::header::{CLOSING, OPENING};
use super::mapping::Mapping;
use super::table::Table;
use super::totals::Totals;
use super::unit::Rate;
use super::vocabulary::fold;
use crate::formats::reading::Reading;

/// What a row of units may have under a column that has none.
const FORMS: [&str; 8] = ["", "hhmm", "hhmmss", "deg", "degrees", "grad", "text", "wgs84"];

pub fn drop_idle_rows(table: &mut Table, header: &Record, mapping: &Mapping, reading: &mut Reading) {
    let mut dropped: Vec<(usize, &str)> = Vec::new();
    // Lines and dashes only decorate.
    let is_ruled = |record: &Record| !record.cells.as_slice().contains(char::is_alphanumeric);
    table.records.retain(|record| table.headings.len() == 1 || !is_ruled(record));
    // A heading that is merged with the cell below it is in both rows.
    let adds_nothing = |column: usize, cell: &str| header.cells.get(column) == Some(cell);
    let is_unit = |cell: &str| Rate::named(cell).is_some();
    let is_form =
        |(column, cell): (usize, &str)| is_unit(cell) || FORMS.contains(&&*fold(cell)) || adds_nothing(column, cell);
    let is_measured = |(column, cell): (usize, &str)| {
        let heading = &table.headings[column];
        (is_unit(cell) || fold(cell).starts_with("hhmm")) && (heading.holds_numbers() || !heading.is_known())
    };
    if table.records.first().is_some_and(|first| first.filled().all(is_form) && first.filled().any(is_measured)) {
        let units = table.records.remove(0);
        for (column, cell) in units.filled().filter(|&(column, cell)| !adds_nothing(column, cell)) {
            let (own, unit) = (&mut table.headings[column], cell.trim_start_matches(OPENING).trim_end_matches(CLOSING));
            if own.unit.is_empty()
                && mapping.column(&table.origin, &own.text).is_none()
                && (is_unit(unit) || own.holds_moments())
            {
                let text = std::mem::take(&mut own.text);
                *own = mapping.heading(&table.origin, table.role, &format!("{text} ({unit})"));
                own.text = text;
            }
        }
        dropped.push((units.line, "gives the columns' units"));
    }

    let idle = idle_rows(table, header);
    table.records.retain(|record| idle.binary_search_by_key(&record.line, |own| own.0).is_err());
    dropped.extend(idle);
    dropped.sort_by_key(|own| own.1);
    for alike in dropped.chunk_by(|a, b| a.1 == b.1) {
        let ((line, why), origin) = (alike[0], &table.origin);
        let more = if alike.len() > 1 { format!(", like {} more,", alike.len() - 1) } else { String::new() };
        reading
            .warn(format!("row {line} of {origin}{more} {why}, and is not read as one of the {}", table.role.name()));
    }
}

/// The line of each row that is no entry, and why.
fn idle_rows(table: &Table, header: &Record) -> Vec<(usize, &'static str)> {
    let mut totals = Totals::new(table);
    let needs_point = totals.places.iter().all(|&column| ["x", "lat"].contains(&table.headings[column].field()));
    let last_placed = table.records.iter().rposition(|record| totals.is_placed(record));
    let mut idle = Vec::new();
    for (at, record) in table.records.iter().enumerate() {
        let cells: Vec<&str> = record.filled().map(|(_, cell)| cell).take(2).collect();
        let is_below = needs_point && last_placed.is_some_and(|last| at > last);
        if table.headings.len() > 1 && record.filled().eq(header.filled()) {
            idle.push((record.line, "repeats the header"));
        } else if totals.take(at) {
            idle.push((record.line, "is a total"));
        } else if is_below && matches!(cells[..], [alone] if alone.split_whitespace().count() > 2) {
            idle.push((record.line, "is a footer"));
        }
    }
    idle
}
