//! Excel's workbooks, cell by cell, so that no sheet is laid out whole.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};

use super::format::as_shown;
use super::hidden::hidden_rows;
use super::rows::{Allowance, Rows, text_of};
use super::{Sheets, damaged, is_read};
use crate::error::{Error, Result};
use crate::formats::sheets::cells::NOT_CALCULATED;

/// Each is a pass over the file, and a file can list one part under any number of names.
const MOST_SHEETS: usize = 200;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub fn read(bytes: &[u8]) -> Result<Sheets> {
    let (mut workbook, mut allowance) = (Workbook::new(Cursor::new(bytes)).map_err(damaged)?, Allowance::default());
    let (mut sheets, listed) = (Vec::new(), workbook.sheets_metadata().to_vec());
    if listed.len() > MOST_SHEETS {
        return Err(Error::input(format!("there are {} sheets, and the limit is {MOST_SHEETS}", listed.len())));
    }
    for sheet in listed {
        let mut rows = Rows::default();
        if is_read(&sheet) {
            rows = cells_of(&mut workbook, &sheet.name, &mut allowance)?;
            hidden_rows(bytes, &sheet.name, |row| rows.hide(row..row.saturating_add(1)))?;
        }
        sheets.push((sheet, rows.into_records()));
    }
    Ok(sheets)
}

fn cells_of(workbook: &mut Workbook, name: &str, allowance: &mut Allowance) -> Result<Rows> {
    let (mut rows, mut empty_texts) = (Rows::default(), Vec::new());
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        allowance.spend(1)?;
        let value = Data::from(cell.get_value().clone());
        let (mut text, is_exact) = text_of(&value);
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        if let Some(format) = format.filter(|_| is_exact) {
            text = as_shown(text, &format.format_code);
        }
        empty_texts.extend((text.trim().is_empty() && value != Data::Empty).then(|| cell.get_position()));
        rows.put(cell.get_position(), &text, is_exact, allowance)?;
    }
    drop(cells);
    empty_texts.sort_unstable();
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(formula) = cells.next_formula().map_err(damaged)? {
        let at = formula.get_position();
        if !formula.get_value().is_empty() && rows.is_blank(at) && empty_texts.binary_search(&at).is_err() {
            rows.put(at, NOT_CALCULATED, false, allowance)?;
        }
    }
    drop(cells);
    for merged in workbook.merge_cells_by_sheet_name(name).map_err(damaged)? {
        rows.fill_down(merged, allowance)?;
    }
    Ok(rows)
}
