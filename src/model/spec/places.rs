//! Locations and hubs.

use serde::{Deserialize, Serialize};

use super::field::is_default;
use super::{Details, Window};

/// A place. It needs the coordinates that the way of travel uses, if any.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a location: an object with an id")]
#[non_exhaustive]
pub struct Location {
    /// Its name.
    pub id: String,
    /// Across a plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    /// Up a plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
    /// Degrees north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lat: Option<f64>,
    /// Degrees east.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lon: Option<f64>,
    /// Text that describes it and changes no rule.
    #[serde(default, skip_serializing_if = "is_default")]
    pub details: Details,
}

impl Location {
    pub(crate) fn planar(id: String, [x, y]: [f64; 2]) -> Self {
        Self { id, x: Some(x), y: Some(y), ..Self::default() }
    }

    /// `[lon, lat]`, with the longitude within 180 degrees.
    pub(crate) fn on_earth(&self) -> Option<[f64; 2]> {
        Some([within_180(self.lon?), self.lat?])
    }
}

/// A longitude of up to 540 degrees either way.
pub fn within_180(lon: f64) -> f64 {
    if lon.abs() > 180.0 { lon - 360.0 * lon.signum() } else { lon }
}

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
