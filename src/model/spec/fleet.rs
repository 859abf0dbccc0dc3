//! Carriers and their vehicles.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::field::{is_default, is_one, maybe_whole, one, whole};
use super::{Break, Details, Reload, Rest, Window};

/// A company that owns vehicles and requests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a carrier: an object with an id")]
#[non_exhaustive]
pub struct Carrier {
    /// Its name.
    pub id: String,
    /// The fewest requests that its vehicles must serve when carriers share.
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "whole")]
    pub min_requests: u32,
}

/// A number of vehicles that are alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a vehicle: an object with id and start")]
#[non_exhaustive]
pub struct Vehicle {
    /// Their name.
    pub id: String,
    /// The location at which each begins.
    pub start: String,
    /// Whose they are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carrier: Option<String>,
    /// How many there are.
    #[serde(default = "one::<u32>", skip_serializing_if = "is_one", deserialize_with = "whole")]
    pub count: u32,
    /// Where each finishes.
    #[serde(default, skip_serializing_if = "is_default")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
    pub end: End,
    /// One number for each load dimension. Unlimited if there are none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub capacity: Vec<f64>,
    /// The window for a whole route.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shift: Window,
    /// The longest from leaving the start to reaching the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_duration: Option<f64>,
    /// The most travel time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_driving: Option<f64>,
    /// The longest route.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_distance: Option<f64>,
    /// Paid for each that is used.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fixed_cost: f64,
    /// Paid for each unit of distance.
    #[serde(default = "one::<f64>", skip_serializing_if = "is_one")]
    pub distance_cost: f64,
    /// Paid for each unit of a route's duration.
    #[serde(default, skip_serializing_if = "is_default")]
    pub duration_cost: f64,
    /// Paid for each unit of service and setup at pickups and deliveries.
    #[serde(default, skip_serializing_if = "is_default")]
    pub service_cost: f64,
    /// Their `type`, for stops that take some vehicles longer than others.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub type_name: Option<String>,
    /// What they can do.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skills: Vec<String>,
    /// Whether each drives, and is paid for, even with nothing to carry.
    #[serde(default, skip_serializing_if = "is_default")]
    pub required: bool,
    /// The name of the profile by which they travel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<String>,
    /// The most pickups and deliveries on a route.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "maybe_whole")]
    pub max_stops: Option<u32>,
    /// Where they may load and unload on their way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reload: Option<Reload>,
    /// The driver's breaks, in the order in which they are taken.
    #[serde(default, skip_serializing_if = "is_default")]
    pub breaks: Vec<Break>,
    /// A route that lasts longer takes the longest of its breaks, even if it does not work through that break's windows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub break_after: Option<f64>,
    /// The limit on driving without a break.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rest: Option<Rest>,
    /// Text that describes it and changes no rule.
    #[serde(default, skip_serializing_if = "is_default")]
    pub details: Details,
}

impl Vehicle {
    /// One vehicle with every default.
    pub fn new(id: impl Into<String>, start: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            start: start.into(),
            carrier: None,
            count: 1,
            end: End::AtStart,
            capacity: Vec::new(),
            shift: Window::ALWAYS,
            max_duration: None,
            max_driving: None,
            max_distance: None,
            fixed_cost: 0.0,
            distance_cost: 1.0,
            duration_cost: 0.0,
            service_cost: 0.0,
            type_name: None,
            skills: Vec::new(),
            required: false,
            profile: None,
            max_stops: None,
            reload: None,
            breaks: Vec::new(),
            break_after: None,
            rest: None,
            details: Details::new(),
        }
    }

    pub(crate) fn forget_details(&mut self) {
        self.details.clear();
        self.breaks.iter_mut().for_each(|own| own.details.clear());
    }

    /// The positions of its longest breaks, of which a route beyond [`break_after`](Self::break_after) takes one.
    pub(crate) fn main_breaks(&self) -> impl Iterator<Item = usize> {
        let longest = self.breaks.iter().map(|own| own.service).fold(0.0, f64::max);
        (0..self.breaks.len()).filter(move |&at| self.breaks[at].service == longest)
    }

    /// The first of some skills that it does not have.
    pub(crate) fn lacks<'a>(&self, skills: &'a [String]) -> Option<&'a String> {
        skills.iter().find(|skill| !self.skills.contains(skill))
    }

    /// The locations at which it may reload.
    pub(crate) fn reload_locations(&self) -> &[String] {
        self.reload.as_ref().filter(|reload| reload.most != Some(0)).map_or(&[], |reload| &reload.at)
    }

    /// Every location at which it may load or unload goods of a depot.
    pub(crate) fn depots(&self) -> impl Iterator<Item = &str> {
        let reloads = self.reload.iter().flat_map(|reload| &reload.at).map(String::as_str);
        self.end_location().into_iter().chain([&*self.start]).chain(reloads)
    }

    /// Where the route ends, unless it is open.
    pub fn end_location(&self) -> Option<&str> {
        match &self.end {
            End::AtStart => Some(&self.start),
            End::At(location) => Some(location),
            End::Open => None,
        }
    }
}

/// Where a route finishes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum End {
    /// Where it began. In JSON, no `end`.
    #[default]
    AtStart,
    /// At this location.
    At(String),
    /// At its last stop. In JSON, `null`.
    Open,
}

impl Serialize for End {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Self::At(location) = self { serializer.serialize_str(location) } else { serializer.serialize_none() }
    }
}

impl<'de> Deserialize<'de> for End {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(deserializer)?.map_or(Self::Open, Self::At))
    }
}
