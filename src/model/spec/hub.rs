//! Hubs, and the terms of their docks.

use serde::{Deserialize, Serialize};

use super::field::{is_default, maybe_whole};
use super::{Details, Window};

/// A place at which loads can change vehicles.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a hub: an object with id and location")]
#[non_exhaustive]
pub struct Hub {
    /// Its name.
    pub id: String,
    /// Where it is.
    pub location: String,
    /// Its owner. In a study, only coalitions with that carrier may use it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carrier: Option<String>,
    /// Vehicles start and finish their calls inside this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub window: Window,
    /// In place of `window`, a timetable. A call starts and ends inside one of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<Vec<Window>>,
    /// How often one route may call here, if not just once.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "maybe_whole")]
    pub most_calls: Option<u32>,
    /// The most calls at once.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "maybe_whole")]
    pub doors: Option<u32>,
    /// What a call takes for its drops, after its service.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unloading: Handling,
    /// What it then takes for what it collects.
    #[serde(default, skip_serializing_if = "is_default")]
    pub loading: Handling,
    /// The least length of a call.
    #[serde(default, skip_serializing_if = "is_default")]
    pub service: f64,
    /// The longest that a load may lie here. With 0 the vehicles must meet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_dwell: Option<f64>,
    /// Paid once if it is used.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fixed_cost: f64,
    /// Paid for each request that changes vehicles.
    #[serde(default, skip_serializing_if = "is_default")]
    pub handling_cost: f64,
    /// Paid for each unit of their load, by dimension.
    #[serde(default, skip_serializing_if = "is_default")]
    pub load_cost: Vec<f64>,
    /// What a vehicle needs to call here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skills: Vec<String>,
    /// The corners `[x, y]` or `[lon, lat]` of the rectangle whose customers the published method tries at this hub.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cluster: Option<[[f64; 2]; 2]>,
    /// Text that describes it and changes no rule.
    #[serde(default, skip_serializing_if = "is_default")]
    pub details: Details,
}

/// How long it takes to move loads off a vehicle, or onto one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with fixed, per_load or both")]
#[non_exhaustive]
pub struct Handling {
    /// Once, if there is anything to move.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fixed: f64,
    /// For each unit of load, by dimension.
    #[serde(default, skip_serializing_if = "is_default")]
    pub per_load: Vec<f64>,
}

impl Hub {
    /// Its opening hours, by either key.
    pub(crate) fn hours(&self) -> &[Window] {
        self.windows.as_deref().unwrap_or(std::slice::from_ref(&self.window))
    }

    /// Gives it opening hours, by the key that suits them.
    pub(crate) fn set_hours(&mut self, hours: Vec<Window>) {
        (self.window, self.windows) = if let [only] = hours[..] { (only, None) } else { (Window::ALWAYS, Some(hours)) };
    }

    /// What is paid for a request with this load to change vehicles.
    pub(crate) fn cost_of(&self, load: &[f64]) -> f64 {
        self.handling_cost + at_rates(&self.load_cost, load)
    }

    /// Whether a call lasts longer for what it drops or collects.
    pub(crate) fn has_handling(&self) -> bool {
        !(is_default(&self.unloading) && is_default(&self.loading))
    }
}

impl Handling {
    /// The time for some loads.
    pub(crate) fn time_for<'a>(&self, loads: impl Iterator<Item = &'a [f64]>) -> f64 {
        let each = loads.map(|load| at_rates(&self.per_load, load));
        each.reduce(|sum, time| sum + time).map_or(0.0, |sum| self.fixed + sum)
    }
}

fn at_rates(rates: &[f64], load: &[f64]) -> f64 {
    rates.iter().zip(load).fold(0.0, |sum, (rate, amount)| sum + rate * amount)
}
