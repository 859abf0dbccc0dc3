//! The options for reading a problem, named as the command's flags are.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cohaul::{DateOrder, DecimalMark, Reader, Rounding};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Reading {
    pub round: Option<Rounding>,
    format: Option<String>,
    speed: Option<f64>,
    detour: Option<f64>,
    ignore: Vec<String>,
    split_large: bool,
    mapping: Option<Mapping>,
    decimal: Option<Decimal>,
    dates: Option<Dates>,
    day: Option<String>,
    days: Option<u32>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "mapping must be a path, or a dict of texts")]
enum Mapping {
    File(PathBuf),
    Meanings(BTreeMap<String, String>),
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Decimal {
    Point,
    Comma,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Dates {
    Dmy,
    Mdy,
}

impl Reading {
    pub fn reader(&self) -> cohaul::Result<Reader> {
        let mark = self.decimal.as_ref().map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        let order = self.dates.as_ref().map(|order| match order {
            Dates::Dmy => DateOrder::DayFirst,
            Dates::Mdy => DateOrder::MonthFirst,
        });
        let mut reader = if self.split_large { Reader::default().splitting_large() } else { Reader::default() };
        reader = self.format.as_deref().map(str::parse).transpose()?.into_iter().fold(reader, Reader::with_format);
        reader = self.round.into_iter().fold(reader, Reader::with_rounding);
        reader = self.speed.into_iter().fold(reader, Reader::with_speed);
        reader = self.detour.into_iter().fold(reader, Reader::with_detour);
        reader = self.ignore.iter().map(String::as_str).fold(reader, Reader::ignoring);
        reader = mark.into_iter().fold(reader, Reader::with_decimal_mark);
        reader = order.into_iter().fold(reader, Reader::with_date_order);
        reader = self.day.as_deref().into_iter().fold(reader, Reader::with_day);
        reader = self.days.into_iter().fold(reader, Reader::with_days);
        Ok(match &self.mapping {
            None => reader,
            Some(Mapping::File(path)) => reader.with_mapping(path),
            Some(Mapping::Meanings(all)) => {
                all.iter().fold(reader, |reader, (name, own)| reader.with_meaning(name, own))
            }
        })
    }
}
