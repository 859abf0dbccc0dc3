//! Excel's workbooks, cell by cell, so that no sheet is laid out whole.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};

use super::rows::{Allowance, Rows, text_of};
use super::{Sheets, damaged, is_read};
use crate::error::{Error, Result};
use crate::formats::sheets::grid::Record;
use crate::formats::sheets::unit::Rate;

/// What a formula is read as if the file does not have its result. No rule takes it for a value.
const NOT_CALCULATED: &str = "#formula without a saved result";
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
        let records = if is_read(&sheet) { records(&mut workbook, &sheet.name, &mut allowance)? } else { Vec::new() };
        sheets.push((sheet, records));
    }
    Ok(sheets)
}

fn records(workbook: &mut Workbook, name: &str, allowance: &mut Allowance) -> Result<Vec<Record>> {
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
    Ok(rows.into_records())
}

/// A number with what its format adds to its meaning: the zeros of `0800`, or a unit as in `0.0 "t"` and `[$€-407]0.00`.
fn as_shown(number: String, format: &str) -> String {
    let format = format.split(';').next().filter(|format| format.len() < 100).unwrap_or_default();
    if format.len() > 1 && format.bytes().all(|byte| byte == b'0') && number.bytes().all(|byte| byte.is_ascii_digit()) {
        return format!("{number:0>width$}", width = format.len());
    }
    let quoted: String = format.split('"').skip(1).step_by(2).collect();
    let escaped: String = format.split('\\').skip(1).filter_map(|rest| rest.chars().next()).collect();
    let currency = format.split_once("[$").and_then(|(_, rest)| rest.split(['-', ']']).next());
    let bare: String = format.split('[').next().unwrap_or_default().chars().filter(|c| "€£$".contains(*c)).collect();
    let units = [&*quoted, &escaped, currency.unwrap_or_default(), &bare];
    units
        .into_iter()
        .find(|unit| Rate::named(unit).is_some())
        .map_or(number.clone(), |unit| format!("{number} {}", unit.trim()))
}
