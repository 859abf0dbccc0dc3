//! A first pass over an OpenDocument workbook. Its rows and cells can say that they repeat, and calamine lays them all
//! out on opening the file, so they are measured here. The pass also finds what calamine leaves out.

use std::collections::HashMap;
use std::io::BufReader;
use std::ops::Range;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::hidden::attribute;
use super::rows::Allowance;
use super::{archive, damaged};
use crate::error::Result;

/// What calamine takes for each cell of the rectangle around those that are filled: a value and a formula.
const LAID_OUT_BYTES: usize = 56;
const CELLS: [&str; 2] = ["table:table-cell", "table:covered-table-cell"];
/// No number with its unit is longer.
const LONGEST_SHOWN: usize = 40;
/// Each number is tried against all of them.
const MOST_FORMATS: usize = 1000;

/// What is found of one sheet.
#[derive(Default)]
pub struct Survey {
    /// The cells that are merged over several rows.
    pub merged: Vec<Dimensions>,
    /// The text of each error, and of each number whose format may add to its meaning.
    pub shown: HashMap<(u32, u32), String>,
    pub hidden: Vec<Range<u32>>,
}

/// How far the pass has come in a sheet.
#[derive(Default)]
struct Scan {
    found: Survey,
    /// The first position of the present cell, and how often its row and it repeat.
    row: usize,
    column: usize,
    rows: usize,
    columns: usize,
    /// The rectangle around the cells with content so far.
    height: usize,
    width: usize,
    /// The present cell's text, if it is a number or an error.
    number: Option<String>,
    is_in_cell: bool,
}

/// Fails if the sheets would take too much memory.
pub fn survey(bytes: &[u8]) -> Result<Vec<Survey>> {
    let mut archive = archive::open(bytes)?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    xml.config_mut().expand_empty_elements = true;
    let (mut allowance, mut scan) = (Allowance::default(), Scan::default());
    let (mut surveys, mut buffer, mut is_in_sheet) = (Vec::new(), Vec::new(), false);
    loop {
        buffer.clear();
        let content = match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(surveys),
            // calamine skips what is in a cell, and the two would then count differently.
            Event::Start(tag) if scan.is_in_cell && is_part_of_table(tag.name().0) => {
                return Err(damaged("a cell has a table inside it"));
            }
            Event::Start(tag) if tag.name().0 == "table:table" => {
                is_in_sheet = true;
                0
            }
            _ if !is_in_sheet => 0,
            Event::Start(tag) => scan.enter(&tag)?,
            Event::End(tag) if tag.name().0 == "table:table" => {
                is_in_sheet = false;
                surveys.push(std::mem::take(&mut scan).found);
                0
            }
            Event::End(tag) if CELLS.contains(&tag.name().0) => {
                scan.is_in_cell = false;
                scan.note_shown(&mut allowance)?;
                0
            }
            Event::Text(text) if !text.trim().is_empty() => {
                scan.number
                    .iter_mut()
                    .filter(|own| own.len() + text.len() < LONGEST_SHOWN)
                    .for_each(|own| *own += &text);
                text.len()
            }
            Event::GeneralRef(_) => 1,
            _ => 0,
        };
        if content > 0 {
            allowance.spend(scan.fill(content))?;
        }
    }
}

impl Scan {
    /// Returns the bytes of content that a tag has.
    fn enter(&mut self, tag: &BytesStart) -> Result<usize> {
        match tag.name().0 {
            "table:table-row" => {
                (self.row, self.column, self.columns) = (self.row.saturating_add(self.rows), 0, 0);
                self.rows = count(tag, "table:number-rows-repeated")?;
                if attribute(tag, "visibility").is_some_and(|own| own != "visible") {
                    self.found.hidden.push(self.row as u32..self.row.saturating_add(self.rows) as u32);
                }
                Ok(0)
            }
            name if CELLS.contains(&name) => {
                (self.column, self.is_in_cell) = (self.column.saturating_add(self.columns), true);
                self.columns = count(tag, "table:number-columns-repeated")?;
                let (start, spanned) =
                    ((self.row as u32, self.column as u32), count(tag, "table:number-rows-spanned")?);
                let end = (start.0.saturating_add(spanned as u32).saturating_sub(1), start.1);
                self.found.merged.extend((spanned > 1).then_some(Dimensions { start, end }));
                let is_error = tag
                    .try_get_attribute("calcext:value-type")
                    .map_err(damaged)?
                    .is_some_and(|own| own.value == "error");
                let is_number = tag.try_get_attribute("office:value").map_err(damaged)?.is_some();
                self.number = (is_number || is_error).then(String::new);
                let mut attributes = tag.attributes();
                let is_content = |key: &str| key.contains("formula") || key.contains("value");
                let values = attributes.with_checks(false).flatten().filter(|own| is_content(own.key.0));
                Ok(values.map(|own| own.value.len() + 1).sum())
            }
            "text:s" => count(tag, "text:c"),
            _ => Ok(0),
        }
    }

    /// The memory that so much content adds, in the present cell.
    fn fill(&mut self, bytes: usize) -> usize {
        let before = self.height.saturating_mul(self.width);
        self.height = self.height.max(self.row.saturating_add(self.rows.max(1)));
        self.width = self.width.max(self.column.saturating_add(self.columns));
        let grown = (self.height.saturating_mul(self.width) - before).saturating_mul(LAID_OUT_BYTES);
        grown.saturating_add(bytes.saturating_mul(self.rows.max(1)).saturating_mul(self.columns.max(1)))
    }

    fn note_shown(&mut self, allowance: &mut Allowance) -> Result<()> {
        let Some(text) = self.number.take() else { return Ok(()) };
        let is_padded = text.starts_with('0') && !text.contains(['.', ',']) && text.len() > 1;
        if !is_padded && text.chars().all(|c| c.is_ascii_digit() || ".,-".contains(c)) {
            return Ok(());
        }
        allowance.spend(self.rows.saturating_mul(self.columns).saturating_mul(LAID_OUT_BYTES))?;
        for row in (self.row..).take(self.rows) {
            let cells = (self.column..).take(self.columns).map(|column| (row as u32, column as u32));
            self.found.shown.extend(cells.map(|at| (at, text.clone())));
        }
        Ok(())
    }
}

fn is_part_of_table(name: &str) -> bool {
    CELLS.contains(&name) || ["table:table", "table:table-row"].contains(&name)
}

/// An attribute that is 1 unless it is given.
fn count(tag: &BytesStart, name: &str) -> Result<usize> {
    let given = tag.try_get_attribute(name).map_err(damaged)?;
    given.map_or(Ok(1), |given| given.value.parse::<u32>().map(|count| count.max(1) as usize).map_err(damaged))
}

/// The text of each number format, with what it divides by.
pub fn scales(bytes: &[u8]) -> Result<Vec<(String, f64)>> {
    let (mut archive, mut scales) = (archive::open(bytes)?, Vec::new());
    for part in ["styles.xml", "content.xml"] {
        let Ok(file) = archive.by_name(part) else { continue };
        let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(file)), Vec::new());
        let mut scale = None;
        loop {
            match xml.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Eof => break,
                Event::Start(tag) if tag.name().0 == "office:body" => break,
                Event::Start(tag) | Event::Empty(tag) if tag.name().0 == "number:number" => {
                    let factor = attribute(&tag, "display-factor").and_then(|text| text.parse().ok());
                    scale = factor.filter(|factor: &f64| factor.is_normal()).or(Some(1.0));
                }
                Event::Text(text) if scales.len() < MOST_FORMATS => {
                    scales.extend(scale.map(|scale| (text.trim().to_owned(), scale)))
                }
                Event::End(tag) if tag.name().0.ends_with("-style") => scale = None,
                _ => {}
            }
            buffer.clear();
        }
    }
    Ok(scales)
}
