//! OpenDocument workbooks.

use std::io::Cursor;

use calamine::{Ods, Reader};

use super::rows::{Allowance, Rows, text_of};
use super::survey::survey;
use super::{Sheets, damaged, is_read};
use crate::error::Result;

pub fn read(bytes: &[u8]) -> Result<Sheets> {
    let mut surveys = survey(bytes)?.into_iter();
    let (mut workbook, mut allowance) = (Ods::new(Cursor::new(bytes)).map_err(damaged)?, Allowance::default());
    let mut sheets = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        let (mut rows, survey) = (Rows::default(), surveys.next().unwrap_or_default());
        if is_read(&sheet) {
            let range = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, cell) in range.used_cells() {
                let (at, (text, is_exact)) = ((top + row as u32, left + column as u32), text_of(cell));
                let text = match survey.shown.get(&at).filter(|_| is_exact) {
                    Some(digits) if digits.starts_with('0') => digits.clone(),
                    Some(unit) => format!("{text} {unit}"),
                    None => text,
                };
                rows.put(at, text.strip_suffix(" 00:00:00").unwrap_or(&text), is_exact, &mut allowance)?;
            }
            survey.merged.into_iter().try_for_each(|merged| rows.fill_down(merged, &mut allowance))?;
        }
        sheets.push((sheet, rows.into_records()));
    }
    Ok(sheets)
}
