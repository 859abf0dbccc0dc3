//! The rows under a header that are no data: units, the header again, totals and footers.

use super::grid::Record;
use super::mapping::Mapping;
use super::role::Role;
use super::table::Table;
use super::unit::Rate;
use super::vocabulary::{fold, key_of_folded, words};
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
            let (own, unit) = (&mut table.headings[column], cell.trim_matches(['(', ')', '[', ']']));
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

    let place_columns = ["location", "start", "from", "x", "lat"];
    let places: Vec<usize> = table.columns_where(|heading| place_columns.contains(&heading.field())).collect();
    let needs_point = places.iter().all(|&column| ["x", "lat"].contains(&table.headings[column].field()));
    let is_data = |record: &Record| {
        let is_placed =
            |&column: &usize| record.cells.get(column).is_some_and(|cell| !cell.is_empty() && !is_total(cell));
        places.iter().any(is_placed) || (places.is_empty() && table.role > Role::Hubs)
    };
    let last_placed = table.records.iter().rposition(is_data);
    let reason = |at: usize, record: &Record| {
        let mut filled = record.filled();
        let (first, is_alone) = (filled.next()?.1, filled.next().is_none());
        let is_last = at + 1 == table.records.len() && at > 0;
        let is_sum = |(column, _): (usize, &str)| table.headings[column].holds_numbers();
        let is_named_total =
            is_total(first) && (!places.is_empty() || (is_last && !is_alone && words(first).len() == 1));
        let is_bare_total = || {
            is_last
                && !places.is_empty()
                && record.filled().all(is_sum)
                && record.filled().any(|(column, _)| adds_up(&table.records[..at], record, column))
        };
        if table.headings.len() > 1 && record.filled().eq(header.filled()) {
            Some("repeats the header")
        } else if is_data(record) {
            // Whoever drags a sum across a row adds up the coordinates too.
            let sums_up = |&column: &usize| at > 1 && is_total(first) && adds_up(&table.records[..at], record, column);
            (is_last && places.iter().any(sums_up)).then_some("is a total")
        } else if is_named_total || is_bare_total() {
            Some("is a total")
        } else {
            let is_below = last_placed.is_some_and(|last| at > last) && needs_point;
            (is_alone && is_below && first.split_whitespace().count() > 2).then_some("is a footer")
        }
    };
    let idle: Vec<_> =
        table.records.iter().enumerate().filter_map(|(at, record)| Some((record.line, reason(at, record)?))).collect();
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

fn is_total(cell: &str) -> bool {
    words(cell).first().is_some_and(|word| key_of_folded("total", word).is_some())
}

/// Whether a row's cell is the sum of the plain numbers above it.
fn adds_up(above: &[Record], record: &Record, column: usize) -> bool {
    let number = |record: &Record| record.cells.get(column)?.replace(',', ".").parse::<f64>().ok();
    let sum: f64 = above.iter().filter_map(number).sum();
    number(record).is_some_and(|total| (total - sum).abs() <= 1e-6 * sum.abs())
}
