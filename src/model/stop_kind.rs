//! The kinds of stop.

use serde::{Deserialize, Serialize};

/// What a vehicle stops for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StopKind {
    /// The route begins.
    Start,
    /// A request comes aboard at its pickup.
    Pickup,
    /// A request leaves at its delivery.
    Delivery,
    /// Requests change vehicles.
    Hub,
    /// The route ends.
    End,
    /// The vehicle loads and unloads at a depot on its way.
    Reload,
    /// The driver has time off, at a stop or on the road.
    Break,
}

impl StopKind {
    /// As files spell it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Pickup => "pickup",
            Self::Delivery => "delivery",
            Self::Hub => "hub",
            Self::End => "end",
            Self::Reload => "reload",
            Self::Break => "break",
        }
    }
}
