//! One CSV file: its delimiter, its header and its rows.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use csv::StringRecord;

use super::decimals::Decimals;
use super::header::{Heading, known};
use super::quotes::raw_cells;
use crate::error::{Error, Result, suggestion};
use crate::formats::reading::Reading;

/// The header is among this many first rows. Those above it are a title.
const MOST_TITLE_ROWS: usize = 20;
const MOST_COLUMNS: usize = 500;
/// The columns that hold no numbers.
const TEXTS: [&str; 16] = [
    "",
    "id",
    "type",
    "carrier",
    "depot",
    "skills",
    "stop_skills",
    "pickup_stop_skills",
    "profile",
    "reload_at",
    "location",
    "pickup_location",
    "start",
    "end",
    "from",
    "to",
];

pub struct Table {
    pub path: PathBuf,
    pub headings: Vec<Heading>,
    /// Whether the headings are ids, as in a square table of distances.
    pub is_square: bool,
    pub decimals: Decimals,
    columns: HashMap<String, usize>,
    /// Each with its line.
    records: Vec<(usize, StringRecord)>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub table: &'a Table,
    /// Counted from 1, below the header.
    pub number: usize,
    line: usize,
    record: &'a StringRecord,
}

/// The rows that are not blank, with their lines.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).trim(csv::Trim::All);
    // Text in memory, read flexibly, gives no errors.
    let records = builder.from_reader(text.as_bytes()).into_records().map_while(std::result::Result::ok);
    records.filter(|record| record.iter().any(|cell| !cell.is_empty())).map(|record| {
        // A record's position is before any blank lines above it.
        let (byte, line) = record.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
        let breaks = text.as_bytes().iter().skip(byte).take_while(|byte| b"\r\n".contains(byte));
        (line + breaks.filter(|&&byte| byte == b'\n').count(), record)
    })
}

/// The delimiter and the position of the first row that scores highest, and its score.
fn best_header(text: &str, score: impl Fn(&StringRecord) -> usize) -> (usize, u8, usize) {
    let rows = |&delimiter: &u8| {
        (0..MOST_TITLE_ROWS).zip(records(text, delimiter)).map(move |(at, row)| (at, delimiter, row.1))
    };
    let scored = b";\t,|"
        .iter()
        .filter(|&&mark| mark == b',' || text.contains(char::from(mark)))
        .flat_map(rows)
        .map(|(at, delimiter, record)| (score(&record), delimiter, at));
    scored.fold((0, b',', 0), |best, next| if next.0 > best.0 { next } else { best })
}

impl Table {
    pub fn parse(sheet: &str, path: &Path, text: &str, reading: &mut Reading) -> Result<Self> {
        let headings = |record: &StringRecord| {
            record.iter().take(MOST_COLUMNS).map(|cell| Heading::new(sheet, cell)).collect::<Vec<_>>()
        };
        let width =
            |record: &StringRecord| record.len() - record.iter().rev().take_while(|cell| cell.is_empty()).count();
        let is_known = |heading: &&Heading| !heading.name.is_empty() || heading.is_label;
        let named = best_header(text, |record| headings(record).iter().filter(is_known).count());
        let is_square = ["distances", "durations"].contains(&sheet) && named.0 < 3;
        let (score, delimiter, at) = if is_square { best_header(text, width) } else { named };
        let mut rows = records(text, delimiter).skip(at);
        let header = rows.next().filter(|_| score > 0);
        // A title is not read, so its quotes matter only if they reach beyond it.
        let first_line = header.as_ref().map_or(usize::MAX, |&(line, _)| line);
        let cells = || raw_cells(text, delimiter).filter(|cell| cell.line >= first_line || cell.line_breaks() > 0);
        if let Some(fault) = cells().find_map(|cell| cell.fault()) {
            return Err(fault);
        }
        let Some((line, header)) = header else {
            return Err(Error::input(format!("there is no header; its columns may be {}", known(sheet).join(", "))));
        };
        let mut table = Self {
            path: path.to_owned(),
            headings: header.iter().map(|text| Heading { text: text.to_owned(), ..Heading::default() }).collect(),
            is_square,
            decimals: Decimals::default(),
            columns: HashMap::new(),
            records: rows.collect(),
        };
        table.headings.truncate(width(&header));
        if let Some(cell) = cells().find(|cell| cell.may_hide_a_row(delimiter, table.headings.len())) {
            reading.warn(format!(
                "the quoted cell at line {} of {sheet}.csv seems to take in further rows; if so, remove its quotation marks",
                cell.line
            ));
        }
        if let Some((line, record)) = table.records.iter().find(|(_, record)| width(record) > table.headings.len()) {
            let hint = if delimiter == b',' { "; put quotes round a value with a comma in it" } else { "" };
            let cause =
                format!("this row has {} values, but the header has {}{hint}", width(record), table.headings.len());
            return Err(Error::input(cause).at_line(*line));
        }
        if !is_square {
            table.name_columns(sheet, headings(&header), reading).map_err(|error| error.at_line(line))?;
        }
        let name = |column: usize| table.headings[column].name.as_str();
        let is_numeric = |column: usize| if is_square { column > 0 } else { !TEXTS.contains(&name(column)) };
        let numbers = table.rows().flat_map(Row::cells).filter(|&(column, _)| is_numeric(column));
        table.decimals = Decimals::of(numbers.map(|(column, cell)| (name(column), cell)), delimiter);
        Ok(table)
    }

    fn name_columns(&mut self, sheet: &str, mut headings: Vec<Heading>, reading: &mut Reading) -> Result<()> {
        if self.headings.len() > MOST_COLUMNS {
            return Err(Error::input(format!(
                "there are {} columns, and the limit is {MOST_COLUMNS}",
                self.headings.len()
            )));
        }
        headings.truncate(self.headings.len());
        if !headings.iter().any(|heading| heading.name == "id") {
            let is_name = |heading: &&mut Heading| {
                heading.is_label
                    && ["name", "customer"].iter().any(|name| heading.text.to_lowercase().starts_with(name))
            };
            headings.iter_mut().filter(is_name).take(1).for_each(|heading| heading.name = "id".into());
        }
        let mut labels = Vec::new();
        for (index, heading) in headings.iter_mut().enumerate() {
            let is_filled =
                || self.records.iter().any(|(_, record)| record.get(index).is_some_and(|cell| !cell.is_empty()));
            let text: String = heading.text.chars().take(60).collect();
            if reading.ignores(&heading.text) {
                heading.name.clear();
            } else if !heading.name.is_empty() {
                if let Some(first) = self.columns.insert(heading.name.clone(), index) {
                    return Err(Error::input(format!(
                        "the columns {:?} and {text:?} mean the same",
                        self.headings[first].text
                    )));
                }
            } else if heading.is_label || (index == 0 && text.is_empty()) {
                labels.extend(is_filled().then(|| format!("{text:?}")));
            } else if is_filled() {
                let hint = suggestion(&text, known(sheet));
                return Err(Error::input(format!(
                    "cohaul cannot model the column {text:?}{hint} (--ignore {text:?} solves without it)"
                )));
            }
        }
        if !labels.is_empty() {
            reading
                .warn(format!("these columns of {sheet}.csv only describe, and are not used: {}", labels.join(", ")));
        }
        self.headings = headings;
        Ok(())
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (1..).zip(&self.records).map(|(number, (line, record))| Row { table: self, number, line: *line, record })
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.get(name).copied()
    }

    pub fn heading(&self, name: &str) -> Option<&Heading> {
        self.column(name).map(|column| &self.headings[column])
    }

    pub fn fail(&self, cause: impl Into<String>) -> Error {
        Error::input(cause).in_file(&self.path)
    }
}

impl<'a> Row<'a> {
    /// The cells that are not blank, with their columns.
    pub fn cells(self) -> impl Iterator<Item = (usize, &'a str)> {
        self.record.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    /// `None` if the cell is blank.
    pub fn at(self, column: usize) -> Option<&'a str> {
        self.record.get(column).filter(|cell| !cell.is_empty())
    }

    pub fn get(self, name: &str) -> Option<&'a str> {
        self.at(self.table.column(name)?)
    }

    pub fn fail(self, cause: impl Into<String>) -> Error {
        self.table.fail(cause).at_line(self.line)
    }

    /// An error that quotes a cell, under the user's own heading.
    pub fn error_at(self, column: usize, cause: &str) -> Error {
        let shown: String = self.at(column).unwrap_or_default().chars().take(40).collect();
        self.fail(format!("{shown:?} {cause}")).at_key(&self.table.headings[column].text)
    }

    pub fn error(self, name: &str, cause: &str) -> Error {
        self.table
            .column(name)
            .map_or_else(|| self.fail(format!("{name} {cause}")), |column| self.error_at(column, cause))
    }
}
