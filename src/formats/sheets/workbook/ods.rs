//! OpenDocument workbooks.

use std::io::Cursor;

use calamine::{Ods, Reader};

use super::format::from_text;
use super::rows::{Allowance, Rows, text_of};
use super::survey::{scales, survey};
use super::{Sheets, damaged, is_read};
use crate::error::Result;
use crate::formats::sheets::cells::is_error;

pub fn read(bytes: &[u8]) -> Result<Sheets> {
    let mut surveys = survey(bytes)?.into_iter();
    let (mut workbook, mut allowance) = (Ods::new(Cursor::new(bytes)).map_err(damaged)?, Allowance::default());
    let scales = scales(bytes)?;
    let mut sheets = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        let (mut rows, survey) = (Rows::default(), surveys.next().unwrap_or_default());
        if is_read(&sheet) {
            let range = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, cell) in range.used_cells() {
                let (at, (text, is_exact)) = ((top + row as u32, left + column as u32), text_of(cell));
                let text = match survey.shown.get(&at) {
                    Some(shown) if is_exact && !is_error(shown) => from_text(text, shown, &scales),
                    _ => text,
                };
                rows.put(at, text.strip_suffix(" 00:00:00").unwrap_or(&text), is_exact, &mut allowance)?;
            }
            for (&at, shown) in survey.shown.iter().filter(|(_, shown)| is_error(shown)) {
                rows.put(at, shown, false, &mut allowance)?;
            }
            survey.hidden.into_iter().for_each(|hidden| rows.hide(hidden));
            survey.merged.into_iter().try_for_each(|merged| rows.fill_down(merged, &mut allowance))?;
        }
        sheets.push((sheet, rows.into_records()));
    }
    Ok(sheets)
}
