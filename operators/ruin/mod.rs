//! Operators that take requests out. Each ends with [`Draft::end_ruin`](super::Draft::end_ruin).

mod random;
mod reconnect;
mod related;
mod routes;
mod strings;
mod trips;
mod vehicle;
mod worst;

use rand::RngExt;
use serde::{Deserialize, Serialize};

pub use self::{random::Random, related::Related, routes::Routes, strings::Strings, vehicle::Vehicle, worst::Worst};
pub use self::{reconnect::Reconnect, trips::Trips};
use crate::kernel::Rng;
use crate::propagation::Instance;

/// The `[ruin]` table of the config.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub mean_removed: f64,
    pub longest_string: usize,
    pub split_chance: f64,
    pub mean_split_gap: f64,
    pub greed: f64,
    pub most_routes: usize,
}

impl Settings {
    /// How many requests to remove, for the operators that take them one by one.
    fn draw_count(&self, instance: &Instance, rng: &mut Rng) -> usize {
        rng.random_range(1..=((2.0 * self.mean_removed) as usize - 1).clamp(1, instance.requests.len()))
    }

    /// Takes an item out of a list sorted from least to most wanted, favouring the end by `greed`.
    fn draw_ranked<T>(&self, ranked: &mut Vec<T>, rng: &mut Rng) -> Option<T> {
        let last = ranked.len().checked_sub(1)?;
        let from_end = (rng.random::<f64>().powf(self.greed) * ranked.len() as f64) as usize;
        Some(ranked.remove(last - from_end.min(last)))
    }
}

/// A task and then its neighbours, nearest first.
#[inline]
pub(super) fn around(instance: &Instance, seed: usize) -> impl Iterator<Item = usize> {
    [seed].into_iter().chain(instance.neighbours.of(seed).iter().map(|&task| task as usize))
}
