//! One sheet: its header and its rows.

use std::collections::HashMap;

use super::conventions::Conventions;
use super::decimals::Decimals;
use super::grid::{Content, Grid, MOST_COLUMNS, Origin, Record};
use super::header::Heading;
use super::mapping::Mapping;
use super::quotes::raw_cells;
use super::role::{self, Role};
use super::{columns, tidy};
use crate::error::{Error, Result};
use crate::formats::reading::Reading;

pub struct Table {
    pub origin: Origin,
    pub role: Role,
    /// The carrier of the rows that name none.
    pub owner: Option<String>,
    pub headings: Vec<Heading>,
    /// The header's line.
    pub line: usize,
    /// Whether the headings are ids, as in a square table of distances.
    pub is_square: bool,
    /// `None` in a workbook.
    pub delimiter: Option<u8>,
    pub records: Vec<Record>,
    /// The columns that hold something and mean nothing.
    pub unknown: Vec<usize>,
    pub columns: HashMap<String, usize>,
    /// For each column.
    pub decimals: Vec<Decimals>,
    pub conventions: Conventions,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub table: &'a Table,
    /// Counted from 1, below the header.
    pub number: usize,
    pub record: &'a Record,
}

impl Table {
    pub fn new(grid: Grid, role: Role, mapping: &Mapping, reading: &mut Reading) -> Result<Self> {
        let origin = grid.origin.clone();
        Self::parse(grid, role, mapping, reading).map_err(|error| origin.locate(error))
    }

    fn parse(grid: Grid, role: Role, mapping: &Mapping, reading: &mut Reading) -> Result<Self> {
        let named = role::head(&grid, role, mapping);
        let is_square = role == Role::Units || (role.is_matrix() && named.score < 3);
        // Where no heading is known, the widest row is the one to ask about.
        let head = if is_square || named.score == 0 { grid.head(Record::width) } else { named };
        let header = grid.records(head.delimiter).nth(head.row);
        let width = header.as_ref().map_or(0, Record::width);
        if let Content::Text(text) = &grid.content {
            // A title is not read, so its quotes matter only if they reach beyond it.
            let first_line = header.as_ref().map_or(usize::MAX, |header| header.line);
            let cells =
                || raw_cells(text, head.delimiter).filter(|cell| cell.line >= first_line || cell.line_breaks() > 0);
            cells().find_map(|cell| cell.fault()).map_or(Ok(()), Err)?;
            if let Some(cell) = cells().find(|cell| cell.may_hide_a_row(head.delimiter, width)) {
                let (line, origin) = (cell.line, &grid.origin);
                reading.warn(format!(
                    "the quoted cell at line {line} of {origin} seems to take in further rows; if so, remove its quotation marks"
                ));
            }
        }
        let header = header.ok_or_else(|| Error::input("the file is empty"))?;
        let delimiter = matches!(grid.content, Content::Text(_)).then_some(head.delimiter);
        let records: Vec<Record> = match grid.content {
            Content::Cells(records) => records.into_iter().skip(head.row + 1).collect(),
            Content::Text(_) => grid.records(head.delimiter).skip(head.row + 1).collect(),
        };
        if let Some(record) = records.iter().find(|record| record.width() > width) {
            let hint = if delimiter == Some(b',') { "; put quotes round a value with a comma in it" } else { "" };
            let cause = format!("this row has {} values, but the header has {width}{hint}", record.width());
            return Err(Error::input(cause).at_line(record.line));
        }
        if width > MOST_COLUMNS && !is_square {
            return Err(Error::input(format!("there are {width} columns, and the limit is {MOST_COLUMNS}"))
                .at_line(header.line));
        }
        let mut table = Self {
            origin: grid.origin,
            role,
            owner: None,
            headings: header.cells.iter().map(|text| Heading { text: text.to_owned(), ..Heading::default() }).collect(),
            line: header.line,
            is_square,
            delimiter,
            records,
            unknown: Vec::new(),
            columns: HashMap::new(),
            decimals: Vec::new(),
            conventions: Conventions::default(),
        };
        if !is_square {
            table.headings = role::headings(&table.origin, role, &header, mapping);
        }
        table.headings.truncate(width);
        if !is_square {
            tidy::drop_idle_rows(&mut table, &header, mapping, reading);
            columns::name(&mut table, mapping, reading).map_err(|error| error.at_line(header.line))?;
        }
        if table.records.is_empty() {
            reading.warn(format!("{} has a header and no rows", table.origin));
        }
        Ok(table)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (1..).zip(&self.records).map(|(number, record)| Row { table: self, number, record })
    }

    /// The rows in which a column is not blank, with its cells.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = (Row<'_>, &str)> + Clone {
        self.rows().filter_map(move |row| Some((row, row.at(column)?)))
    }

    /// The columns whose headings pass a test.
    pub fn columns_where(&self, test: impl Fn(&Heading) -> bool) -> impl Iterator<Item = usize> {
        (0..self.headings.len()).filter(move |&column| test(&self.headings[column]))
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.get(name).copied()
    }

    pub fn heading(&self, name: &str) -> Option<&Heading> {
        self.column(name).map(|column| &self.headings[column])
    }

    pub fn fail(&self, cause: impl Into<String>) -> Error {
        self.origin.locate(Error::input(cause))
    }
}

impl<'a> Row<'a> {
    /// `None` if the cell is blank, or has a dash where a number would be.
    pub fn at(self, column: usize) -> Option<&'a str> {
        let cell = self.record.cells.get(column).filter(|cell| !cell.is_empty())?;
        let is_dash = ["-", "–", "—"].contains(&cell) && self.table.holds_numbers(column);
        (!is_dash).then_some(cell)
    }

    pub fn get(self, name: &str) -> Option<&'a str> {
        self.at(self.table.column(name)?)
    }

    /// For a warning.
    pub fn place(self) -> String {
        format!(
            "{} {} of {}",
            if self.table.delimiter.is_some() { "line" } else { "row" },
            self.record.line,
            self.table.origin
        )
    }

    pub fn fail(self, cause: impl Into<String>) -> Error {
        self.table.fail(cause).at_line(self.record.line)
    }

    /// An error that quotes a cell, under the user's own heading.
    pub fn error_at(self, column: usize, cause: &str) -> Error {
        let shown: String = self.at(column).unwrap_or_default().chars().take(40).collect();
        let error = Error::input(format!("{shown:?} {cause}")).at_key(&self.table.headings[column].text);
        self.table.origin.locate(error.at_line(self.record.line))
    }

    pub fn error(self, name: &str, cause: &str) -> Error {
        self.table
            .column(name)
            .map_or_else(|| self.fail(format!("{name} {cause}")), |column| self.error_at(column, cause))
    }
}

impl Table {
    pub fn holds_numbers(&self, column: usize) -> bool {
        if self.is_square { column > 0 && self.role != Role::Units } else { self.headings[column].holds_numbers() }
    }
}
