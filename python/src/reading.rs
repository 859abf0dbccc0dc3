//! The options for reading a problem, named as the command's flags are.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use cohaul::{DateOrder, DecimalMark, Reader, Roads, Rounding};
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
    own_depots: bool,
    pub any_depot: bool,
    rows: Option<Rows>,
    mapping: Option<Mapping>,
    decimal: Option<Decimal>,
    dates: Option<Dates>,
    day: Option<String>,
    days: Option<u32>,
    units: Vec<String>,
    roads: Option<String>,
    road_profiles: BTreeMap<String, String>,
    roads_cache: Option<PathBuf>,
    roads_refresh: bool,
    roads_timeout: Option<Seconds>,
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

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Rows {
    All,
    Shown,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
struct Seconds(Duration);

impl TryFrom<f64> for Seconds {
    type Error = &'static str;

    fn try_from(seconds: f64) -> Result<Self, Self::Error> {
        Duration::try_from_secs_f64(seconds).map(Self).map_err(|_| "roads_timeout must be a number of seconds")
    }
}

impl Reading {
    fn roads(&self, interrupt: Arc<AtomicBool>) -> Option<Roads> {
        let mut roads = Roads::new(self.roads.as_ref()?).interrupt_on(interrupt);
        roads = self.road_profiles.iter().fold(roads, |roads, (name, way)| roads.with_profile(name, way));
        let cache = self.roads_cache.as_ref().map(|folder| (folder != Path::new("off")).then(|| folder.clone()));
        roads = cache.into_iter().fold(roads, Roads::with_cache);
        roads = self.roads_timeout.map(|seconds| seconds.0).into_iter().fold(roads, Roads::with_timeout);
        Some(if self.roads_refresh { roads.refreshing() } else { roads })
    }

    pub fn reader(&self, interrupt: Arc<AtomicBool>) -> cohaul::Result<Reader> {
        let mark = self.decimal.as_ref().map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        let order = self.dates.as_ref().map(|order| match order {
            Dates::Dmy => DateOrder::DayFirst,
            Dates::Mdy => DateOrder::MonthFirst,
        });
        let mut reader = if self.split_large { Reader::default().splitting_large() } else { Reader::default() };
        reader = if self.own_depots { reader.with_own_depots() } else { reader };
        reader = if self.any_depot { reader.with_any_depot() } else { reader };
        reader = self.rows.iter().fold(reader, |reader, rows| reader.with_hidden_rows(*rows == Rows::All));
        reader = self.format.as_deref().map(str::parse).transpose()?.into_iter().fold(reader, Reader::with_format);
        reader = self.round.into_iter().fold(reader, Reader::with_rounding);
        reader = self.speed.into_iter().fold(reader, Reader::with_speed);
        reader = self.detour.into_iter().fold(reader, Reader::with_detour);
        reader = self.units.iter().map(String::as_str).fold(reader, Reader::with_unit);
        reader = self.roads(interrupt).into_iter().fold(reader, Reader::with_roads);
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
