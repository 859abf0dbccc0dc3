//! Requests and their stops.

use serde::{Deserialize, Serialize};

use super::Window;
use super::field::is_default;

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
    /// Makes it optional, at this cost if it is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prize: Option<f64>,
    /// What every vehicle that carries it needs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skills: Vec<String>,
    /// For a pair, the longest from the pickup's start plus its service to the delivery's start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_ride: Option<f64>,
    /// It cannot leave the place where it is loaded before then.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub release: Option<f64>,
}

impl Request {
    /// Its pickup and its delivery, those that it has.
    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.pickup.iter().chain(&self.delivery)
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
    /// What the vehicle that makes this stop needs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skills: Vec<String>,
}

impl Task {
    pub(crate) fn windows(&self) -> &[Window] {
        self.windows.as_deref().unwrap_or(&[Window::ALWAYS])
    }
}
