//! OpenDocument workbooks. Their rows and cells can say that they repeat, and calamine lays them all out on opening the
//! file, so they are measured first.

use std::io::{BufReader, Cursor};

use calamine::{Dimensions, Ods, Reader};
use quick_xml::events::{BytesStart, Event};

use super::rows::{Allowance, Rows, text_of};
use super::{Sheets, archive, damaged, is_read};
use crate::error::Result;

/// What calamine takes for each cell of the rectangle around those that are filled: a value and a formula.
const LAID_OUT_BYTES: usize = 56;

pub fn read(bytes: &[u8]) -> Result<Sheets> {
    let mut merged = measure(bytes)?.into_iter();
    let (mut workbook, mut allowance) = (Ods::new(Cursor::new(bytes)).map_err(damaged)?, Allowance::default());
    let mut sheets = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        let (mut rows, merged) = (Rows::default(), merged.next().unwrap_or_default());
        if is_read(&sheet) {
            let range = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, cell) in range.used_cells() {
                let (text, is_exact) = text_of(cell);
                let text = text.strip_suffix(" 00:00:00").unwrap_or(&text);
                rows.put((top + row as u32, left + column as u32), text, is_exact, &mut allowance)?;
            }
            merged.into_iter().try_for_each(|merged| rows.fill_down(merged, &mut allowance))?;
        }
        sheets.push((sheet, rows.into_records()));
    }
    Ok(sheets)
}

/// How far the scan of one sheet has come.
#[derive(Default)]
struct Scan {
    row: usize,
    column: usize,
    /// How often the present row and cell repeat.
    rows: usize,
    columns: usize,
    /// The rectangle around the cells with content so far.
    height: usize,
    width: usize,
}

impl Scan {
    /// The memory that so much content adds, in the present cell.
    fn fill(&mut self, bytes: usize) -> usize {
        let before = self.height.saturating_mul(self.width);
        self.height = self.height.max(self.row.saturating_add(self.rows));
        self.width = self.width.max(self.column);
        let grown = (self.height.saturating_mul(self.width) - before).saturating_mul(LAID_OUT_BYTES);
        grown.saturating_add(bytes.saturating_mul(self.rows.max(1)).saturating_mul(self.columns.max(1)))
    }
}

/// Fails if the sheets would take too much memory. Otherwise returns each one's cells that are merged over several rows.
fn measure(bytes: &[u8]) -> Result<Vec<Vec<Dimensions>>> {
    let mut archive = archive::open(bytes)?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    xml.config_mut().expand_empty_elements = true;
    let (mut allowance, mut scan, mut merged, mut buffer) =
        (Allowance::default(), Scan::default(), Vec::new(), Vec::new());
    let mut depth = 0_usize;
    loop {
        buffer.clear();
        let content = match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(merged),
            Event::Start(tag) => match tag.name().0 {
                "table:table" => {
                    depth += 1;
                    if depth == 1 {
                        scan = Scan::default();
                        merged.push(Vec::new());
                    }
                    0
                }
                "table:table-row" => {
                    (scan.row, scan.column) = (scan.row.saturating_add(scan.rows), 0);
                    scan.rows = count(&tag, "table:number-rows-repeated")?;
                    0
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let (start, spanned) =
                        ((scan.row as u32, scan.column as u32), count(&tag, "table:number-rows-spanned")?);
                    let end = (start.0.saturating_add(spanned as u32).saturating_sub(1), start.1);
                    merged
                        .last_mut()
                        .filter(|_| spanned > 1)
                        .into_iter()
                        .for_each(|all| all.push(Dimensions { start, end }));
                    scan.columns = count(&tag, "table:number-columns-repeated")?;
                    scan.column = scan.column.saturating_add(scan.columns);
                    let mut attributes = tag.attributes();
                    let values = attributes.with_checks(false).flatten().filter(|own| {
                        own.key.0.starts_with("office:") || own.key.0.contains("formula") || own.key.0.contains("value")
                    });
                    values.map(|own| own.value.len() + 1).sum()
                }
                "text:s" => count(&tag, "text:c")?,
                _ => 0,
            },
            Event::End(tag) if tag.name().0 == "table:table" => {
                depth = depth.saturating_sub(1);
                0
            }
            Event::Text(text) if depth > 0 && !text.trim().is_empty() => text.len(),
            Event::GeneralRef(_) if depth > 0 => 1,
            _ => 0,
        };
        if content > 0 {
            allowance.spend(scan.fill(content))?;
        }
    }
}

/// An attribute that is 1 unless it is given.
fn count(tag: &BytesStart, name: &str) -> Result<usize> {
    let given = tag.try_get_attribute(name).map_err(damaged)?;
    given.map_or(Ok(1), |given| given.value.parse().map_err(damaged))
}
