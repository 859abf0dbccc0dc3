//! The cells of a CSV file or of one sheet of a workbook, before anything is known of what they mean.

use std::fmt;
use std::path::PathBuf;

use csv::StringRecord;
use fixedbitset::FixedBitSet;

use crate::error::Error;

/// The header is among this many first rows. Those above it are a title.
pub const MOST_TITLE_ROWS: usize = 20;
pub const MOST_COLUMNS: usize = 500;

#[derive(Clone, Debug)]
pub struct Origin {
    pub path: PathBuf,
    /// The sheet's name in a workbook.
    pub tab: Option<String>,
}

pub struct Grid {
    pub origin: Origin,
    pub content: Content,
}

pub enum Content {
    /// CSV, whose delimiter is yet to be found.
    Text(String),
    Cells(Vec<Record>),
}

/// A row that is not blank. Its cells are trimmed.
#[derive(Clone, Default)]
pub struct Record {
    pub line: usize,
    pub cells: StringRecord,
    /// The cells that a workbook holds as numbers, in which a point is always a decimal one.
    pub exact: FixedBitSet,
    /// The cells that only repeat one above, with which they are merged.
    pub merged: FixedBitSet,
    pub is_hidden: bool,
}

/// Where a grid's header is.
#[derive(Clone, Copy)]
pub struct Head {
    pub score: usize,
    /// That of a workbook is a comma, and means nothing.
    pub delimiter: u8,
    pub row: usize,
}

impl Origin {
    pub fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The sheet's name if it has one, and then the file's without its extension.
    pub fn names(&self) -> impl Iterator<Item = String> + use<> {
        self.tab.clone().into_iter().chain([self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()])
    }

    /// Names this file, and the sheet before any key.
    pub fn locate(&self, error: Error) -> Error {
        let key = self.tab.as_ref().map(|tab| match error.key() {
            Some(key) => format!("sheet {tab:?}, {key}"),
            None => format!("sheet {tab:?}"),
        });
        key.into_iter().fold(error, Error::at_key).in_file(&self.path)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file_name())?;
        self.tab.iter().try_for_each(|tab| write!(f, ":{}", tab.escape_debug()))
    }
}

impl Record {
    /// Up to its last cell that is not blank.
    pub fn width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.is_empty()).count()
    }

    /// The cells that are not blank, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    pub fn set(&mut self, column: usize, text: &str) {
        let cell = |at: usize| if at == column { text } else { self.cells.get(at).unwrap_or_default() };
        self.cells = (0..self.cells.len().max(column + 1)).map(cell).collect();
    }
}

impl Grid {
    pub fn records(&self, delimiter: u8) -> Box<dyn Iterator<Item = Record> + '_> {
        match &self.content {
            Content::Text(text) => Box::new(records(text, delimiter)),
            Content::Cells(records) => Box::new(records.iter().cloned()),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.records(b',').next().is_none()
    }

    /// The first row that scores highest, under any delimiter.
    pub fn head(&self, score: impl Fn(&Record) -> usize) -> Head {
        let may_part = |&mark: &u8| {
            mark == b',' || matches!(&self.content, Content::Text(text) if text.contains(char::from(mark)))
        };
        let mut best = Head { score: 0, delimiter: b',', row: 0 };
        for delimiter in (*b";\t,|").into_iter().filter(may_part) {
            for (row, record) in self.records(delimiter).take(MOST_TITLE_ROWS).enumerate() {
                let next = Head { score: score(&record), delimiter, row };
                best = if next.score > best.score { next } else { best };
            }
        }
        best
    }
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).trim(csv::Trim::All);
    // Text in memory, read flexibly, gives no errors.
    let records = builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    records.filter(|cells| cells.iter().any(|cell| !cell.is_empty())).map(|cells| {
        // A record's position is before any blank lines above it.
        let (byte, line) = cells.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
        let breaks = text.as_bytes().iter().skip(byte).take_while(|byte| b"\r\n".contains(byte));
        Record { line: line + breaks.filter(|&&byte| byte == b'\n').count(), cells, ..Record::default() }
    })
}
