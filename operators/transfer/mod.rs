//! Moving requests between vehicles at hubs.

mod feeder;
mod greedy;
mod guide;
mod handoff;
mod journey;
mod meeting;
mod proposals;
mod published;
mod query;
mod quick;
mod swap;

use rand::RngExt;
use serde::{Deserialize, Serialize};

pub use self::greedy::{Choice, Greedy};
pub use self::guide::natural_hub;
pub use self::handoff::{Handoff, compose};
pub use self::journey::Finder;
pub use self::proposals::{Kind, Proposal, Proposer, Transfers};
pub use self::query::Query;
use crate::kernel::Rng;
use crate::propagation::{Between, Instance};

/// The `[transfer]` table of the config.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub new_call_share: f64,
    pub hubs_tried: usize,
    pub most_per_request: usize,
    pub relay_chance: f64,
    pub pinned: bool,
    pub without_hubs: bool,
    pub between: Between,
    pub longest_run: usize,
    pub choice: Choice,
    pub set_moves: usize,
    pub set_nodes: u64,
}

/// What one recreate allows a journey through hubs, and charges for it.
#[derive(Clone, Copy, Debug)]
pub struct HubPolicy {
    /// The number of hubs at which a route may be given a new call.
    pub new_hubs: usize,
    /// Picks which hubs those are, beside the ones on the request's way.
    pub offset: usize,
    /// The share charged for opening a hub, and for a leg that needs a new call and no stop of the request's own.
    pub new_call: f64,
    /// The most changes of vehicle.
    pub changes: usize,
    /// The one hub that may be used, if there is such a limit.
    pub only: Option<usize>,
}

impl HubPolicy {
    pub const PLAIN: Self = Self { new_hubs: 0, offset: 0, new_call: 1.0, changes: 1, only: None };
}

impl Settings {
    /// The policy for a first plan.
    pub fn first_policy(&self) -> HubPolicy {
        HubPolicy {
            new_hubs: self.hubs_tried,
            offset: 0,
            new_call: self.new_call_share,
            changes: self.most_per_request.min(1),
            only: None,
        }
    }

    /// The policy for an iteration that invests in meetings.
    pub fn draw_policy(&self, instance: &Instance, rng: &mut Rng) -> HubPolicy {
        if instance.hubs.is_empty() {
            return HubPolicy::PLAIN;
        }
        let new_call = if rng.random() { self.new_call_share } else { rng.random::<f64>().max(self.new_call_share) };
        let most = self.most_per_request.min(instance.hubs.len());
        let changes =
            if most > 1 && rng.random_bool(self.relay_chance) { rng.random_range(2..=most) } else { most.min(1) };
        let new_hubs = if changes > 1 { self.hubs_tried.max(changes) } else { rng.random_range(1..=self.hubs_tried) };
        HubPolicy { new_hubs, offset: rng.random_range(0..instance.hubs.len()), new_call, changes, only: None }
    }
}
