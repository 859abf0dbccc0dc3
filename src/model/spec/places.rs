//! Locations.

use serde::{Deserialize, Serialize};

use super::Details;
use super::field::is_default;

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
