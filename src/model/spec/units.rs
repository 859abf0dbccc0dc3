//! What the numbers of a problem measure. No rule depends on it: it puts them in words, and lets other units be converted.

use serde::{Deserialize, Serialize};

use super::field::is_default;
use crate::error::figure;

/// The units of a problem's numbers, as far as they are known.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with distance, time, currency or loads")]
#[non_exhaustive]
pub struct Units {
    /// Such as `km`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<String>,
    /// Such as `min`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    /// A symbol or a code, such as `€` or `CHF`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// One for each load dimension, or none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub loads: Vec<Measure>,
}

/// What one load dimension measures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with a name, a unit or both")]
#[non_exhaustive]
pub struct Measure {
    /// Such as `weight`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Such as `kg` or `pallets`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
}

impl Units {
    /// A cost as `€1,204.50`, if there is a currency.
    pub(crate) fn show_cost(&self, cost: f64) -> Option<String> {
        self.currency.is_some().then(|| self.show_sum(cost, 0.0))
    }

    /// A cost with any currency, and without cents if figures of the size of `scale` need none.
    pub(crate) fn show_sum(&self, cost: f64, scale: f64) -> String {
        let size = format!("{:.*}", if scale.abs() >= 1000.0 { 0 } else { 2 }, cost.abs());
        let sign = if cost < 0.0 && size.contains(|digit| ('1'..='9').contains(&digit)) { "-" } else { "" };
        match (&self.currency, grouped(&size)) {
            (Some(symbol), size) if symbol.chars().count() == 1 => format!("{sign}{symbol}{size}"),
            (Some(code), size) => format!("{sign}{size} {code}"),
            (None, size) => format!("{sign}{size}"),
        }
    }

    /// A distance as `1,204.5 km`, if there is a unit.
    pub(crate) fn show_distance(&self, distance: f64) -> Option<String> {
        Some(with_unit(distance, self.distance.as_ref()?))
    }
}

/// The seconds in a unit of time.
pub fn seconds_in(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "s" | "sec" | "second" | "seconds" => Some(1.0),
        "min" | "minute" | "minutes" => Some(60.0),
        "h" | "hour" | "hours" => Some(3600.0),
        _ => None,
    }
}

/// The metres in a unit of distance.
pub fn metres_in(unit: &str) -> Option<f64> {
    match unit.to_lowercase().replace("meter", "metre").as_str() {
        "m" | "metre" | "metres" => Some(1.0),
        "km" | "kilometre" | "kilometres" => Some(1000.0),
        "mi" | "mile" | "miles" => Some(1609.344),
        _ => None,
    }
}

/// Two decimals at most, unless that would leave nothing of it.
pub(crate) fn with_unit(value: f64, unit: &str) -> String {
    let rounded = if value.abs() < 1.0 { value } else { (value * 100.0).round() / 100.0 };
    format!("{} {unit}", grouped(&figure(rounded)))
}

/// A number with commas between its thousands.
pub(crate) fn grouped(number: &str) -> String {
    let (mut text, first) = (number.to_owned(), usize::from(number.starts_with('-')));
    let mut end = first + number[first..].bytes().take_while(u8::is_ascii_digit).count();
    while end > first + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}
