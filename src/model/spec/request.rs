//! Requests and their stops.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::field::{is_default, maybe_whole};
use super::{Details, Vehicle, Window};

/// Something to be carried.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a request: an object with an id, and a pickup, a delivery or both")]
#[non_exhaustive]
pub struct Request {
    /// Its name.
    pub id: String,
    /// Where it comes aboard. Without one it is loaded at a depot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pickup: Option<Task>,
    /// Where it leaves. Without one it is unloaded at a depot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery: Option<Task>,
    /// Its owner.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carrier: Option<String>,
    /// One number for each load dimension.
    #[serde(default, skip_serializing_if = "is_default")]
    pub load: Vec<f64>,
    /// What the vehicle takes back from a delivery that has no pickup.
    #[serde(default, skip_serializing_if = "is_default")]
    pub return_load: Vec<f64>,
    /// For a request with one stop, the location at which it is loaded or unloaded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depot: Option<String>,
    /// In place of `depot`, several locations of which any will do. Hubs are planned for goods that lie at the first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub depots: Vec<String>,
    /// Makes it optional, at this cost if it is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prize: Option<f64>,
    /// Where not all can be served, each of its stops counts for this much. It ranks above cost, and is no part of it.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "maybe_whole")]
    pub priority: Option<u32>,
    /// What every vehicle that carries it needs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skills: Vec<String>,
    /// For a pair, the longest from the pickup's start plus its service to the delivery's start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_ride: Option<f64>,
    /// It cannot leave the place where it is loaded before then.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub release: Option<f64>,
    /// A hub at which it must be aboard at a call, whether or not it changes vehicles there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub via: Option<String>,
    /// Text that describes it and changes no rule.
    #[serde(default, skip_serializing_if = "is_default")]
    pub details: Details,
}

impl Request {
    /// Its pickup and its delivery, those that it has.
    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.pickup.iter().chain(&self.delivery)
    }

    /// The depots that it names, by either key.
    pub(crate) fn named_depots(&self) -> impl Iterator<Item = &String> {
        self.depot.iter().chain(&self.depots)
    }

    /// The first of them.
    pub(crate) fn home(&self) -> Option<&String> {
        self.named_depots().next()
    }

    /// Whether it may be loaded or unloaded at a location, or with `None` where an open route ends.
    pub(crate) fn may_use(&self, location: Option<&str>) -> bool {
        self.home().is_none() || self.named_depots().any(|depot| Some(&**depot) == location)
    }

    /// As in `its depot is "north"`.
    pub(crate) fn show_depots(&self) -> String {
        self.named_depots().map(|depot| format!("{depot:?}")).collect::<Vec<_>>().join(" or ")
    }
}

/// A pickup or a delivery.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with a location")]
#[non_exhaustive]
pub struct Task {
    /// Where it is.
    pub location: String,
    /// When service may start, if not at any time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<Vec<Window>>,
    /// How long it takes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub service: f64,
    /// How much longer it takes if the stop before was at another location.
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup: f64,
    /// The times that hold instead for vehicles of a `type`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub by_type: BTreeMap<String, Times>,
    /// What the vehicle that makes this stop needs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skills: Vec<String>,
    /// Text that describes it and changes no rule.
    #[serde(default, skip_serializing_if = "is_default")]
    pub details: Details,
}

/// How long a stop takes one type of vehicle. What is not given is the stop's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with service, setup or both")]
#[non_exhaustive]
pub struct Times {
    /// In place of [`Task::service`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service: Option<f64>,
    /// In place of [`Task::setup`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<f64>,
}

impl Task {
    /// The service and the setup that a vehicle needs here.
    pub(crate) fn times_of(&self, vehicle: &Vehicle) -> [f64; 2] {
        let own = vehicle.type_name.as_ref().and_then(|name| self.by_type.get(name)).copied().unwrap_or_default();
        [own.service.unwrap_or(self.service), own.setup.unwrap_or(self.setup)]
    }

    pub(crate) fn windows(&self) -> &[Window] {
        self.windows.as_deref().unwrap_or(&[Window::ALWAYS])
    }
}
