//! Operators that put the pending requests back.

mod blind;
mod bridge;
mod greedy;
mod order;
mod placer;
mod regret;
mod tidy;

use serde::{Deserialize, Serialize};

pub use self::{blind::Blind, bridge::Bridge, greedy::Greedy, placer::Placer, placer::Pricing, regret::Regret};

/// The `[recreate]` table of the config.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub blink_chance: f64,
    pub near_stops: usize,
    pub all_routes_up_to: usize,
    pub new_route_share: f64,
    pub first_prize_factor: f64,
    pub regret_up_to: usize,
    pub order: order::Weights,
}
