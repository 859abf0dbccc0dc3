//! What a spreadsheet can do to a cell so that it does not say what it seems to: fail in it, merge it or hide it.

use super::grid::{Content, Grid, Record};
use super::loads::{LOAD, RETURN_LOAD};
use super::table::{Row, Table};
use super::vocabulary::key_of;
use crate::error::{Error, Result};

/// What a formula is read as if the file does not have its result.
pub const NOT_CALCULATED: &str = "#formula without a saved result";
const MOST_LISTED: usize = 10;

/// `#N/A`, `#DIV/0!`, `#NAME?` or `Err:502` in any language, or the `####` of a narrow column.
pub fn is_error(cell: &str) -> bool {
    let Some(rest) = cell.strip_prefix('#') else { return cell.starts_with("Err:5") };
    let is_shouted = rest.ends_with(['!', '?']) && !rest.contains(char::is_lowercase);
    is_shouted || cell == NOT_CALCULATED || key_of("error", rest).is_some() || rest.starts_with("##")
}

/// Refuses an error in any column that sets a rule, and an amount that is merged over several rows.
pub fn check(table: &Table) -> Result<()> {
    for column in table.columns_where(|heading| table.is_square || !heading.name.is_empty()) {
        let name = &table.headings[column].name;
        let adds_up = name.starts_with(LOAD) || name.starts_with(RETURN_LOAD) || ["prize", "count"].contains(&&**name);
        let merged = |record: &&Record| adds_up && record.merged.contains(column);
        let mut above = None;
        for (row, cell) in table.cells(column) {
            if is_error(cell) {
                return Err(
                    row.error_at(column, "is no value but a spreadsheet's error; mend the formula, or type the value")
                );
            }
            if let Some(first) = above.filter(|_| merged(&row.record)) {
                let last = table.records[row.number - 1..].iter().take_while(merged).last().unwrap_or(row.record);
                return Err(merged_amount(first, column, last.line));
            }
            above = Some(row);
        }
    }
    Ok(())
}

fn merged_amount(first: Row, column: usize, last: usize) -> Error {
    let letters = rust_xlsxwriter::column_number_to_name(column as u16);
    let cause = format!(
        "is merged over {letters}{}:{letters}{last}, and could be for each row or for all together; give each row its own",
        first.record.line
    );
    first.error_at(column, &cause)
}

/// A filter hides rows from the user who looks at a sheet, who may or may not mean them. `header` finds that row.
pub fn settle_hidden_rows(grid: &mut Grid, header: impl Fn(&Grid) -> usize, are_read: Option<bool>) -> Result<()> {
    if are_read == Some(true) || !matches!(&grid.content, Content::Cells(all) if all.iter().any(|row| row.is_hidden)) {
        return Ok(());
    }
    let header = header(grid);
    let Content::Cells(records) = &mut grid.content else { return Ok(()) };
    let (hidden, shown): (Vec<_>, Vec<_>) = records.drain(header + 1..).partition(|record| record.is_hidden);
    records.extend(shown);
    let Some(first) = hidden.first().filter(|_| are_read.is_none()) else { return Ok(()) };
    let lines: Vec<String> = hidden.iter().take(MOST_LISTED).map(|record| record.line.to_string()).collect();
    let more =
        if hidden.len() > lines.len() { format!(" and {} more", hidden.len() - lines.len()) } else { String::new() };
    let cause = format!(
        "some rows are hidden or filtered out ({}{more}); --rows all reads them too, and --rows shown only those that are shown",
        lines.join(", ")
    );
    Err(grid.origin.locate(Error::input(cause).at_line(first.line)))
}
