//! A vehicle's working day: its reloads and its driver's breaks.

use serde::{Deserialize, Serialize};

use super::field::{is_default, maybe_whole};
use super::{Details, Window};

/// Where a vehicle may call on its way, to load and unload as it does at its start and its end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with at, a list of locations")]
#[non_exhaustive]
pub struct Reload {
    /// The depots, its own or a partner's.
    pub at: Vec<String>,
    /// How long each reload takes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub service: f64,
    /// The most reloads on a route.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "maybe_whole")]
    pub most: Option<u32>,
}

/// Time off, on the road or in a wait.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a break: an object with service")]
#[non_exhaustive]
pub struct Break {
    /// How long it lasts.
    pub service: f64,
    /// When it may start, earliest first, if not at any time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<Vec<Window>>,
    /// Whether even a route that does not work through all of its windows must take it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub required: bool,
    /// The most that may be aboard while it is taken, for each load dimension.
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_load: Vec<f64>,
    /// Text that describes it and changes no rule.
    #[serde(default, skip_serializing_if = "is_default")]
    pub details: Details,
}

/// A limit on driving without a break.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with after and service")]
#[non_exhaustive]
pub struct Rest {
    /// The most travel time between two rests.
    pub after: f64,
    /// The shortest break that counts as a rest.
    pub service: f64,
}

impl Break {
    pub(crate) fn windows(&self) -> &[Window] {
        self.windows.as_deref().unwrap_or(&[Window::ALWAYS])
    }

    /// A route that leaves no sooner than this opens, or finishes no later than it closes, need not take the break.
    pub(crate) fn excuse(&self) -> Option<Window> {
        let windows = self.windows.as_ref().filter(|_| !self.required)?;
        Some(Window { from: windows.first()?.from, to: windows.last()?.to })
    }
}
