//! The zip file around a workbook. It is measured before anything is kept of it, since a megabyte can unpack to gigabytes.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::damaged;
use crate::error::{Error, Result};

/// Enough for some 300,000 orders of ten columns.
const LARGEST_UNPACKED: u64 = 128 << 20;

pub enum Kind {
    Xlsx,
    Ods,
}

pub fn open(bytes: &[u8]) -> Result<ZipArchive<Cursor<&[u8]>>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(damaged)
}

/// The sizes that a zip file states are not trusted: each part is unpacked, counted and thrown away.
pub fn inspect(bytes: &[u8]) -> Result<Kind> {
    let (mut archive, mut left) = (open(bytes)?, LARGEST_UNPACKED);
    let too_large = || Error::input("the workbook unpacks to more than the limit of 128 MiB; save its sheets as CSV");
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        if part.size() > left {
            return Err(too_large());
        }
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    let has = |name: &str| archive.index_for_name(name).is_some();
    if has("content.xml") {
        Ok(Kind::Ods)
    } else if has("xl/workbook.bin") {
        Err(Error::input("this is a binary .xlsb workbook; save it as .xlsx"))
    } else if has("[Content_Types].xml") {
        Ok(Kind::Xlsx)
    } else {
        Err(Error::input("this is a zip file but no workbook; unpack it, and name the folder"))
    }
}
