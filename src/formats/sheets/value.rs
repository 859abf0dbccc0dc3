//! What a cell says: text, a list, a yes, or a number in the problem's units.

use super::decimals::Decimals;
use super::table::Row;
use super::unit::{self, Rate, Unit};
use super::vocabulary::key_of;
use crate::error::Result;
use crate::formats::spreadsheet::restored;
use crate::model::composed;
use crate::model::spec::Details;

/// What a cell says where it sets no limit.
pub const UNLIMITED: &str = "unlimited";

pub fn is_unlimited(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && key_of("unlimited", cell).is_some()
}

/// A cell as an id or a name, in the one spelling by which it is compared.
pub fn name_in(cell: &str) -> String {
    composed(&restored(cell)).into_owned()
}

impl Row<'_> {
    pub fn text(self, name: &str) -> Option<String> {
        self.get(name).map(name_in)
    }

    pub fn list(self, name: &str) -> Vec<String> {
        let text = self.text(name).unwrap_or_default();
        text.split(['|', ';', ',']).map(str::trim).filter(|item| !item.is_empty()).map(String::from).collect()
    }

    pub fn details(self) -> Details {
        let labels = self.table.headings.iter().enumerate();
        labels.filter_map(|(column, heading)| Some((heading.label.clone()?, restored(self.at(column)?)))).collect()
    }

    pub fn flag(self, name: &str) -> Result<bool> {
        let answer =
            self.get(name).map_or(Some("no"), |cell| key_of("answer", cell).filter(|_| !cell.starts_with(['-', '.'])));
        answer.map(|answer| answer == "yes").ok_or_else(|| self.error(name, "is neither yes nor no"))
    }

    fn number(self, column: usize, text: &str) -> Result<f64> {
        let decimals =
            if self.record.exact.contains(column) { Decimals::default() } else { self.table.decimals[column] };
        decimals.read(text).map_err(|cause| self.error_at(column, cause))
    }

    /// Degrees may have their sign, and a letter for their side of the earth.
    pub fn coordinate(self, name: &str) -> Result<Option<f64>> {
        let Some((column, cell)) = self.table.column(name).zip(self.get(name)) else { return Ok(None) };
        let [ahead, behind] = match self.table.headings[column].field() {
            "lat" => ['N', 'S'],
            "lon" => ['E', 'W'],
            _ => return self.number(column, cell).map(Some),
        };
        let degrees = self.number(column, cell.trim_matches([ahead, behind, '°', ' ']))?;
        Ok(Some(if cell.starts_with(behind) || cell.ends_with(behind) { -degrees.abs() } else { degrees }))
    }

    /// A number that is not negative, and the unit that stands beside it.
    pub fn quantity(self, column: usize, text: &str) -> Result<(f64, Rate)> {
        let Some((number, rate)) = unit::split(text) else {
            let has_digits = text.contains(|c: char| c.is_ascii_digit());
            let cause = if has_digits { "is not a number, or has a unit that is not known" } else { "is not a number" };
            return Err(self.error_at(column, cause));
        };
        let value = self.number(column, number)?;
        if value < 0.0 { Err(self.error_at(column, "is negative")) } else { Ok((value, rate)) }
    }

    /// A number with its own unit or else its column's, which must be of a kind. Of another kind, the column's is passed over.
    pub fn measured(self, column: usize, text: &str, kind: &str) -> Result<(f64, Rate)> {
        let ((value, own), mut common) = (self.quantity(column, text)?, self.table.headings[column].rate);
        if own.of.is_some_and(|unit| unit.kind != kind) || (own.per.is_some() && kind != "money") {
            return Err(self.error_at(column, &format!("is not in a unit of {kind}")));
        }
        common.of.take_if(|unit| unit.kind != kind);
        Ok((value, own.or(common)))
    }

    /// What a function makes of the cell under a name, unless that is blank.
    pub fn read<T>(self, name: &str, read: impl FnOnce(usize, &str) -> Result<T>) -> Result<Option<T>> {
        self.table.column(name).zip(self.get(name)).map(|(column, cell)| read(column, cell)).transpose()
    }

    pub fn count(self, name: &str) -> Result<Option<u32>> {
        self.read(name, |column, cell| {
            let (value, _) = self.measured(column, cell, "pieces")?;
            Some(value as u32)
                .filter(|&whole| f64::from(whole) == value)
                .ok_or_else(|| self.error(name, "is not a whole number"))
        })
    }

    /// A cost, in whole money. One for each unit of something is converted to the problem's unit of that.
    pub fn money(self, name: &str) -> Result<Option<f64>> {
        self.read(name, |column, cell| {
            let (value, Rate { of, per }) = self.measured(column, cell, "money")?;
            let (value, own) = (of.map_or(value, |unit| unit.convert(value, 1.0)), &self.table.conventions);
            let in_heading = self.table.headings[column].rate.of.filter(|unit| unit.kind != "money");
            let per = per.or(in_heading).or(Unit::named("h").filter(|_| name == "hourly_cost"));
            match (name, per) {
                (_, None) => Ok(value),
                ("distance_cost", Some(per)) if per.kind == "length" => {
                    Ok(own.length.map_or(value, |own| own.convert(value, per.size)))
                }
                // In a problem of unknown units, such a cost is for its own unit of time.
                ("duration_cost", Some(per)) if per.kind == "time" && per.symbol != "h" && own.time.is_none() => {
                    Ok(value)
                }
                ("duration_cost" | "hourly_cost", Some(per)) if per.kind == "time" => {
                    Ok(value * own.minutes() / per.size)
                }
                ("distance_cost" | "duration_cost" | "hourly_cost", _) => {
                    Err(self.error(name, "is a rate for something else"))
                }
                (_, Some(per)) if per.kind == "day" || per.kind == "pieces" || Some(per) == in_heading => Ok(value),
                (_, Some(per)) => {
                    Err(self.error(name, &format!("is a sum that is paid once, and cannot be for each {}", per.symbol)))
                }
            }
        })
    }

    pub fn length_at(self, column: usize, cell: &str) -> Result<f64> {
        let (value, rate) = self.measured(column, cell, "length")?;
        Ok(rate.of.zip(self.table.conventions.length).map_or(value, |(unit, own)| unit.convert(value, own.size)))
    }

    pub fn length(self, name: &str) -> Result<Option<f64>> {
        self.read(name, |column, cell| self.length_at(column, cell))
    }
}
