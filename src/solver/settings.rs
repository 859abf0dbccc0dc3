//! The keys of the config and their ranges. `configs/default.toml` documents them and holds the defaults.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::kernel::alns::Adaptation;
use crate::kernel::local::{GuidedSettings, Pivot, TabuSettings};
use crate::model::{Objective, Problem, Sharing};
use crate::operators::{recreate, ruin, transfer};
use crate::propagation::Layout;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    pub time_limit: Option<f64>,
    pub iterations: Option<u64>,
    pub seed: u64,
    pub threads: usize,
    pub sharing: Sharing,
    pub objective: Objective,
    pub buffer: f64,
    pub search: Search,
    pub accept: Accept,
    pub alns: Adaptation,
    pub weights: Weights,
    pub ruin: ruin::Settings,
    pub recreate: recreate::Settings,
    pub transfer: transfer::Settings,
    pub local: Local,
    pub tabu: TabuSettings,
    pub gls: GuidedSettings,
    pub site: Site,
}

/// The keys that have no default.
pub(crate) const OPTIONAL_KEYS: [&str; 4] = ["time_limit", "iterations", "site.service", "site.max_dwell"];

impl Settings {
    /// A limit that the user gave covers everything. The default is for the search, so a road server does not use it up.
    pub fn clock_start(&self, problem: &Problem, began: Instant) -> Instant {
        if self.time_limit.is_none() && problem.is_measured() { Instant::now() } else { began }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Search {
    pub round_length: f64,
    pub reheat: f64,
    pub pool_margin: f64,
    pub regions_from: usize,
    pub fleet_share: f64,
    pub surplus_share: f64,
    pub fleet_pressure: f64,
    pub overload_share: f64,
    pub prize_bonus: f64,
    pub area_share: f64,
    pub area_size: usize,
    pub neighbours: usize,
    pub table_limit: usize,
    pub vectorised: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Criterion {
    Annealing,
    RecordToRecord,
    Late,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Accept {
    pub criterion: Criterion,
    pub start_temperature: f64,
    pub end_temperature: f64,
    pub untimed_factor: f64,
    pub hub_factor: f64,
    pub start_margin: f64,
    pub end_margin: f64,
    pub late_length: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Weights {
    pub ruin: RuinWeights,
    pub recreate: RecreateWeights,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct RuinWeights {
    pub strings: f64,
    pub reconnect: f64,
    pub random: f64,
    pub worst: f64,
    pub related: f64,
    pub routes: f64,
    pub vehicle: f64,
    pub trips: f64,
    pub legs: f64,
    pub reshape: f64,
    pub shift: f64,
    pub regroup: f64,
    pub feeders: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct RecreateWeights {
    pub greedy: f64,
    pub investing: f64,
    pub regret: f64,
    pub blind: f64,
    pub bridge: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Local {
    pub pivot: Pivot,
    pub width: usize,
    pub stretch: f64,
    pub longest_run: usize,
    pub scatter: bool,
    pub threshold: Thresholds,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Thresholds {
    pub two_opt: usize,
    pub or_opt: usize,
    pub balas_simonetti: usize,
    pub relocate: usize,
    pub exchange: usize,
    pub tail_swap: usize,
    pub cross_exchange: usize,
    pub swap_star: usize,
    pub reinsert: usize,
    pub trips: usize,
    pub transfer: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Site {
    pub method: SiteMethod,
    pub hubs: usize,
    pub service: Option<f64>,
    pub max_dwell: Option<f64>,
    pub fixed_cost: f64,
    pub handling_cost: f64,
    pub at: SitePlaces,
    pub candidates: Vec<String>,
    pub score: SiteScore,
    pub weight: f64,
    pub centroid: Centroid,
    pub least_area: f64,
    pub least_customers: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum SiteMethod {
    Saving,
    Quadtree,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum SitePlaces {
    Anywhere,
    Docks,
    Depots,
    Candidates,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum SiteScore {
    H1,
    H2,
    H3,
    H4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Centroid {
    Demand,
    Slack,
}

/// The least and the greatest value of a numeric key.
pub(crate) fn range(key: &str) -> (f64, f64) {
    match key.rsplit('.').next().unwrap_or(key) {
        "seed" | "iterations" | "max_dwell" => (0.0, f64::INFINITY),
        "threads" => (0.0, 1024.0),
        "table_limit" => (0.0, 30_000.0),
        "reaction" | "fleet_share" | "split_chance" | "relay_chance" | "reheat" | "surplus_share" | "flatness"
        | "weight" => (0.0, 1.0),
        "blink_chance" | "overload_share" | "area_share" => (0.0, 0.9),
        "new_route_share" | "new_call_share" => (1e-6, 1.0),
        "round_length" | "start_temperature" | "end_temperature" | "untimed_factor" | "hub_factor" => (1e-9, 1e9),
        "neighbours" | "mean_removed" | "longest_string" | "most_routes" | "regret_up_to" | "hubs_tried"
        | "longest_run" | "set_moves" | "width" | "diversify_size" | "kick_size" | "area_size" => (1.0, 1000.0),
        "least_area" => (1e-6, 0.25),
        "hubs" => (0.0, 1000.0),
        "segment" | "spread" | "greed" | "grow_after" | "shrink_after" | "diversify_after" | "least_customers" => {
            (1.0, 1e9)
        }
        _ => (0.0, 1e9),
    }
}

impl Settings {
    pub fn layout(&self) -> Layout {
        Layout {
            neighbours: self.search.neighbours,
            table_limit: self.search.table_limit,
            granular: self.recreate.near_stops,
            vectorised: self.search.vectorised,
            between: self.transfer.between,
            most_transfers: self.transfer.most_per_request,
        }
    }

    /// A key and a cause, if the settings contradict each other.
    pub fn contradiction(&self) -> Option<(&'static str, &'static str)> {
        let (ruin, recreate) = (self.weights.ruin, self.weights.recreate);
        if ruin.strings + ruin.reconnect + ruin.random + ruin.worst + ruin.related + ruin.routes == 0.0 {
            Some(("weights.ruin", "one of strings, reconnect, random, worst, related and routes must be above 0"))
        } else if recreate.greedy + recreate.investing + recreate.regret == 0.0 {
            Some(("weights.recreate", "one of greedy, investing and regret must be above 0"))
        } else {
            None
        }
    }
}
