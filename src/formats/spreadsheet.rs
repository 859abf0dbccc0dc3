//! CSV that a spreadsheet opens safely: users' text stays text, and is never taken for a formula.

use crate::error::{Error, Result};

pub enum Cell {
    Blank,
    Text(String),
    /// A number, a time or a word of our own.
    Plain(String),
}

impl Cell {
    pub fn text(text: &str) -> Self {
        Self::Text(text.to_owned())
    }

    pub fn maybe_text(text: Option<&str>) -> Self {
        text.map_or(Self::Blank, Self::text)
    }

    pub fn plain(value: impl ToString) -> Self {
        Self::Plain(value.to_string())
    }

    pub fn maybe(value: Option<impl ToString>) -> Self {
        value.map_or(Self::Blank, Self::plain)
    }

    pub fn list(items: &[String]) -> Self {
        if items.is_empty() { Self::Blank } else { Self::Text(items.join(" | ")) }
    }
}

/// Whether a spreadsheet could take a cell that begins so for a formula. Some trim spaces and quotes first.
fn could_be_formula(text: &str) -> bool {
    let is_passed_over = |c: char| c.is_whitespace() || c == '"';
    text.trim_start_matches(is_passed_over).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

fn unguarded(text: &str) -> &str {
    let is_guarded = |rest: &&str| could_be_formula(rest) || rest.starts_with(|c: char| c == '\'' || c.is_whitespace());
    text.strip_prefix('\'').filter(is_guarded).unwrap_or(text)
}

/// Text that a spreadsheet might run gets a leading apostrophe. So does such text after a semicolon or a tab, at which
/// some spreadsheets split a cell whatever its quotes. So does text that would not be read back as it is.
fn guarded(text: &str) -> String {
    let guard = |(at, part): (usize, &str)| {
        let is_needed =
            could_be_formula(part) || unguarded(part) != part || (at == 0 && part.starts_with(char::is_whitespace));
        if is_needed { format!("'{part}") } else { part.to_owned() }
    };
    text.split_inclusive([';', '\t']).enumerate().map(guard).collect()
}

/// The inverse of the guards in written text.
pub fn restored(text: &str) -> String {
    text.split_inclusive([';', '\t']).map(unguarded).collect()
}

/// The rows as CSV, the first being the header. Text beyond ASCII gets a byte-order mark, without which Excel
/// misreads it.
pub fn write(rows: impl IntoIterator<Item = Vec<Cell>>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        let cells = row.into_iter().map(|cell| match cell {
            Cell::Blank => String::new(),
            Cell::Text(text) => guarded(&text),
            Cell::Plain(text) => text,
        });
        writer.write_record(cells).map_err(Error::internal)?;
    }
    let text = String::from_utf8(writer.into_inner().map_err(Error::internal)?).map_err(Error::internal)?;
    Ok(if text.is_ascii() { text } else { format!("\u{feff}{text}") })
}

/// Like [`write()`], leaving out the columns that are blank throughout, except the first `kept`.
pub fn write_used(header: Vec<String>, rows: Vec<Vec<Cell>>, kept: usize) -> Result<String> {
    let is_used = |column: usize| column < kept || rows.iter().any(|row| !matches!(row[column], Cell::Blank));
    let used: Vec<bool> = (0..header.len()).map(is_used).collect();
    let keep =
        |cells: Vec<Cell>| cells.into_iter().zip(&used).filter(|(_, used)| **used).map(|(cell, _)| cell).collect();
    write([header.into_iter().map(Cell::Plain).collect()].into_iter().chain(rows).map(keep))
}
