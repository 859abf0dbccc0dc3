//! The sheets of an `.xlsx` or `.ods` file, with each cell as the text that would mean the same in CSV.

mod archive;
mod format;
mod hidden;
mod ods;
mod rows;
mod survey;
mod xlsx;

use std::fmt::Display;
use std::path::Path;

use calamine::{Sheet, SheetType, SheetVisible};

use self::archive::Kind;
use super::grid::{Content, Grid, Origin, Record};
use crate::error::{Error, Result};
use crate::formats::reading::Reading;

const ZIP: &[u8] = b"PK\x03\x04";
/// An `.xls` begins so, and any workbook with a password.
const COMPOUND: &[u8] = b"\xd0\xcf\x11\xe0";

/// Each sheet of a workbook, and its rows unless it is not to be read.
type Sheets = Vec<(Sheet, Vec<Record>)>;

pub fn recognises(start: &[u8]) -> bool {
    start.starts_with(ZIP) || start.starts_with(COMPOUND)
}

pub fn read(path: &Path, bytes: &[u8], reading: &mut Reading) -> Result<Vec<Grid>> {
    if bytes.starts_with(COMPOUND) {
        return Err(Error::input("this is an old .xls workbook, or one with a password; save it as .xlsx without one"));
    }
    let sheets = match archive::inspect(bytes)? {
        Kind::Xlsx => xlsx::read(bytes)?,
        Kind::Ods => ods::read(bytes)?,
    };
    let mut grids = Vec::new();
    for (sheet, records) in sheets {
        let origin = Origin { path: path.to_owned(), tab: Some(sheet.name) };
        if sheet.visible != SheetVisible::Visible {
            reading.warn(format!("{origin} is hidden, and is not read"));
        } else if !records.is_empty() {
            grids.push(Grid { origin, content: Content::Cells(records) });
        }
    }
    Ok(grids)
}

fn is_read(sheet: &Sheet) -> bool {
    sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet
}

fn damaged(cause: impl Display) -> Error {
    Error::input(format!("the workbook is damaged: {:.200}", cause.to_string()))
}
