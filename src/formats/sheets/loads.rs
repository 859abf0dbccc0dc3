//! The load dimensions: which columns of loads go with which of capacity, and in what unit.

use super::role::Role;
use super::table::{Row, Table};
use super::unit::{self, Unit};
use super::value::{UNLIMITED, is_unlimited};
use super::vocabulary::{fold, key_of};
use crate::error::Result;
use crate::formats::reading::Reading;
use crate::model::spec::Measure;

pub const LOAD: &str = "load:";
pub const RETURN_LOAD: &str = "return_load:";
pub const CAPACITY: &str = "capacity:";
/// A capacity in one dimension that no load reaches.
pub const NO_LIMIT: f64 = 1e100;

#[derive(Clone)]
struct Column<'a> {
    table: &'a Table,
    at: usize,
    side: &'static str,
    /// What its heading has beside the side, such as `weight` or `1`.
    name: &'a str,
    /// From its heading or else from its cells.
    unit: Option<Unit>,
    /// What it measures, if anything says so: a unit's kind, or a unit that is not known.
    kind: Option<String>,
}

/// For each, its columns in all tables.
pub struct Dimensions<'a>(Vec<Vec<Column<'a>>>);

impl<'a> Column<'a> {
    fn new(table: &'a Table, at: usize, side: &'static str) -> Result<Self> {
        let heading = &table.headings[at];
        let name = &heading.name[side.len()..];
        let of_cell = |cell: &str| unit::split(cell).and_then(|own| own.1.of);
        let headed = heading
            .rate
            .of
            .or(Unit::named(name).filter(|_| name.len() > 1 || name == "t"))
            .filter(|unit| unit.is_of_load());
        let unit = headed.or_else(|| {
            smallest(table.cells(at).filter_map(|(_, cell)| of_cell(cell)).filter(|unit| unit.is_of_load()))
        });
        let is_mixed = headed.is_none()
            && table.cells(at).any(|(_, cell)| of_cell(cell).is_some_and(|own| Some(own) != unit && own.is_of_load()));
        if let Some((row, _)) = table
            .cells(at)
            .find(|&(_, cell)| is_mixed && cell != "0" && unit::split(cell).is_some_and(|own| own.1.of.is_none()))
        {
            return Err(row.error_at(at, "is ambiguous: it has no unit, and the others in its column have several"));
        }
        // Pieces can be of anything.
        let kind =
            unit.map(|unit| unit.kind).filter(|&kind| kind != "pieces").or(key_of("measure", name)).map(String::from);
        let unknown = Some(fold(&heading.unit)).filter(|text| unit.is_none() && !text.is_empty());
        Ok(Self { table, at, side, name, unit, kind: kind.or(unknown) })
    }

    /// A cell in its dimension's unit.
    fn amount(&self, row: Row, cell: &str, wanted: Option<Unit>) -> Result<f64> {
        let (value, rate) = row.quantity(self.at, cell)?;
        // Pieces may stand for whatever else is counted.
        let is_counted = wanted.is_none_or(|unit| key_of("measure", unit.kind).is_none());
        match (rate.of.or(self.unit), wanted) {
            _ if rate.per.is_some() => Err(row.error_at(self.at, "is a rate, and not a load")),
            (Some(unit), Some(wanted)) if unit.kind == wanted.kind => Ok(unit.convert(value, wanted.size)),
            (Some(unit), _) if rate.of.is_some() && !(unit.kind == "pieces" && is_counted) => {
                let symbol = wanted.map_or("a unit of load", |unit| unit.symbol);
                Err(row.error_at(self.at, &format!("is not in {symbol}")))
            }
            _ => Ok(value),
        }
    }

    /// Its name as its heading spells it.
    fn spelt_name(&self) -> String {
        let mut words = self.text().split(|c: char| !c.is_alphanumeric());
        words.find(|word| fold(word) == self.name).unwrap_or(self.name).to_lowercase()
    }

    fn text(&self) -> &str {
        &self.table.headings[self.at].text
    }

    fn is_beside(&self, other: &Self) -> bool {
        std::ptr::eq(self.table, other.table) && self.side == other.side
    }

    /// Its heading, with its unit if that is in its cells.
    fn described(&self) -> String {
        let in_cells =
            self.unit.filter(|_| self.table.headings[self.at].unit.is_empty() && Unit::named(self.name).is_none());
        format!("{:?}{}", self.text(), in_cells.map_or(String::new(), |unit| format!(" in {}", unit.symbol)))
    }
}

impl<'a> Dimensions<'a> {
    /// Columns pair up by name, then by what they measure, and last of all if only one on each side is left.
    pub fn of(tables: &'a [Table], reading: &mut Reading) -> Result<Self> {
        let (mut dimensions, mut groups) = (Self(Vec::new()), Vec::new());
        for (side, role) in [(LOAD, Role::Requests), (RETURN_LOAD, Role::Requests), (CAPACITY, Role::Vehicles)] {
            for table in tables.iter().filter(|table| table.role == role) {
                let columns = table.columns_where(|heading| heading.name.starts_with(side));
                let columns = columns.map(|at| Column::new(table, at, side)).collect::<Result<Vec<_>>>()?;
                dimensions.add(columns);
                groups.push((table, side));
            }
        }
        dimensions.check_units()?;
        for &(fleet, _) in groups.iter().filter(|group| group.1 == CAPACITY) {
            for &orders in groups.iter().filter(|group| group.1 != CAPACITY) {
                dimensions.compare(orders, fleet, reading)?;
            }
        }
        Ok(dimensions)
    }

    fn add(&mut self, mut columns: Vec<Column<'a>>) {
        let Some(first) = columns.first().cloned() else { return };
        let is_free = |dimension: &Vec<Column>| dimension.iter().all(|other| !other.is_beside(&first));
        let may_join = |column: &Column, dimension: &Vec<Column>| {
            is_free(dimension)
                && dimension
                    .iter()
                    .all(|other| other.kind.is_none() || column.kind.is_none() || other.kind == column.kind)
        };
        type Test = fn(&Column, &Column) -> bool;
        let tests: [Test; 2] = [|a, b| a.name == b.name, |a, b| a.kind.is_some() && a.kind == b.kind];
        for is_like in tests {
            columns.retain(|column| {
                let mut alike = self
                    .0
                    .iter_mut()
                    .filter(|own| may_join(column, own) && own.iter().any(|other| is_like(column, other)));
                alike.next().map(|dimension| dimension.push(column.clone())).is_none()
            });
        }
        let mut free: Vec<_> = self.0.iter_mut().filter(|dimension| is_free(dimension)).collect();
        match (&columns[..], &mut free[..]) {
            ([column], [dimension]) if may_join(column, dimension) => dimension.append(&mut columns),
            _ => self.0.extend(columns.into_iter().map(|column| vec![column])),
        }
    }

    /// A column without a unit has that of the others, so they must agree.
    fn check_units(&self) -> Result<()> {
        for columns in &self.0 {
            let mut sizes = columns.iter().filter_map(|column| Some((column, column.unit?.size)));
            let Some((first, size)) = sizes.next() else { continue };
            let bare =
                columns.iter().find(|column| column.unit.is_none() && column.table.cells(column.at).next().is_some());
            if let Some((bare, (other, _))) = bare.zip(sizes.find(|other| other.1 != size)) {
                let (text, first, other) = (bare.text(), first.described(), other.described());
                let advice = format!("--map \"{}: {text}={}\" gives it one", bare.table.origin, example(bare, columns));
                return Err(bare
                    .table
                    .fail(format!("the column {text:?} has no unit, and could be like {first} or {other}; {advice}")));
            }
        }
        Ok(())
    }

    /// A load without a capacity beside a capacity without a load is likely one that cannot be converted.
    fn compare(&self, (orders, side): (&Table, &str), fleet: &Table, reading: &mut Reading) -> Result<()> {
        let only = |one: (&Table, &str), other: (&Table, &str)| {
            (0..self.0.len()).filter(|&at| self.column(at, other).is_none()).find_map(|at| self.column(at, one))
        };
        let (load, capacity) = (only((orders, side), (fleet, CAPACITY)), only((fleet, CAPACITY), (orders, side)));
        match (load, capacity) {
            (Some(load), Some(capacity)) => {
                let (theirs, own, origin) = (load.described(), capacity.described(), &orders.origin);
                let why = if load.kind.is_some() && capacity.kind.is_some() {
                    "their units differ, and do not convert"
                } else {
                    "name them alike, as load_kg and capacity_kg"
                };
                return Err(fleet
                    .fail(format!("the column {own} matches no load, and {theirs} of {origin} no capacity: {why}")));
            }
            (Some(load), None)
                if load.table.cells(load.at).any(|(_, cell)| cell != "0") && !fleet.conventions.is_as_json =>
            {
                let cause = format!(
                    "there is no capacity for {} of {}; add a column for it, with {UNLIMITED} where there is no limit, or do without the load by --map \"{}=note\"",
                    load.described(),
                    orders.origin,
                    load.text()
                );
                return Err(fleet.fail(cause).at_line(fleet.line));
            }
            (None, Some(capacity)) if side == LOAD && !orders.records.is_empty() => {
                let mut loads = self.0.iter().flatten().filter(|column| column.side == LOAD);
                let is_own = |column: &Column| std::ptr::eq(column.table, orders);
                if let Some(other) = loads.clone().next().filter(|_| !loads.any(is_own)) {
                    let (text, origin) = (other.text(), &other.table.origin);
                    let cause = format!(
                        "there is no load, though {origin} has {text:?}; add a column for it, with 0 if there is none"
                    );
                    return Err(orders.fail(cause).at_line(orders.line));
                }
                reading.warn(format!(
                    "{} has no load for {} of {}, so it takes none",
                    orders.origin,
                    capacity.described(),
                    fleet.origin
                ));
            }
            _ => {}
        }
        Ok(())
    }

    fn column(&self, dimension: usize, (table, side): (&Table, &str)) -> Option<&Column<'a>> {
        self.0[dimension].iter().find(|column| std::ptr::eq(column.table, table) && column.side == side)
    }

    fn unit(&self, dimension: usize) -> Option<Unit> {
        smallest(self.0[dimension].iter().filter_map(|column| column.unit))
    }

    /// None at all if no column says what it measures.
    pub fn measures(&self) -> Vec<Measure> {
        let measure = |(dimension, columns): (usize, &Vec<Column>)| {
            let unknown =
                || columns.iter().map(|own| own.table.headings[own.at].unit.clone()).find(|unit| !unit.is_empty());
            let unit = self.unit(dimension).map(|unit| unit.symbol.to_owned()).or_else(unknown);
            let is_named = |own: &&Column| {
                own.name.starts_with(char::is_alphabetic) && unit.as_deref().is_none_or(|unit| fold(unit) != own.name)
            };
            let kind = columns.iter().find_map(|own| key_of("measure", own.kind.as_ref()?)).map(String::from);
            Measure { name: kind.or(columns.iter().find(is_named).map(Column::spelt_name)), unit }
        };
        let measures: Vec<Measure> = self.0.iter().enumerate().map(measure).collect();
        if measures.iter().all(|own| *own == Measure::default()) { Vec::new() } else { measures }
    }

    /// A row's rates for one unit of each dimension, from the columns whose names have a prefix and then what they are for.
    pub fn rates(&self, row: Row, prefix: &str, read: impl Fn(usize, &str) -> Result<f64>) -> Result<Vec<f64>> {
        let mut rates = Vec::new();
        for at in row.table.columns_where(|heading| heading.name.starts_with(prefix)) {
            let Some(cell) = row.at(at) else { continue };
            let name = &row.table.headings[at].name[prefix.len()..];
            let per = Unit::named(name).filter(|unit| unit.is_of_load());
            let is_meant = |&dimension: &usize| match per.zip(self.unit(dimension)) {
                Some((per, unit)) => per.kind == unit.kind,
                None => self.0[dimension].iter().any(|own| own.name == name) || (name.is_empty() && self.0.len() == 1),
            };
            let Some(dimension) = (0..self.0.len()).find(is_meant) else {
                return Err(row.error_at(at, "is for each unit of a load that the orders do not have; name both alike, as in \"Pallets\" and \"Cost per pallet\""));
            };
            let value = read(at, cell)?;
            rates.resize(self.0.len(), 0.0);
            rates[dimension] +=
                per.zip(self.unit(dimension)).map_or(value, |(per, unit)| unit.convert(value, per.size));
        }
        Ok(rates)
    }

    /// One side's amounts in a row: nothing if every cell is blank, and otherwise `blank` for each that is.
    pub fn amounts(&self, row: Row, side: &str, blank: f64) -> Result<Vec<f64>> {
        let amount = |dimension: usize| match self.column(dimension, (row.table, side)) {
            Some(column) => row
                .at(column.at)
                .filter(|cell| side != CAPACITY || !is_unlimited(cell))
                .map(|cell| column.amount(row, cell, self.unit(dimension)))
                .transpose(),
            None => Ok(None),
        };
        let given = (0..self.0.len()).map(amount).collect::<Result<Vec<_>>>()?;
        let any = given.iter().any(Option::is_some);
        Ok(given.into_iter().filter(|_| any).map(|amount| amount.unwrap_or(blank)).collect())
    }
}

/// Of the units of the first one's kind, that in which whole numbers stay whole.
fn smallest(units: impl Iterator<Item = Unit>) -> Option<Unit> {
    units.reduce(|least, unit| {
        if least.kind == "pieces" || (unit.kind == least.kind && unit.size < least.size) { unit } else { least }
    })
}

/// A heading for a column with the unit of another of its dimension, as an example.
fn example(column: &Column, columns: &[Column]) -> String {
    let unit = columns.iter().find_map(|other| other.unit).map_or("", |unit| unit.symbol);
    format!("{} ({unit})", column.side.trim_end_matches(':'))
}
