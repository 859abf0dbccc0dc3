//! How vehicles get from one location to another.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::field::{is_default, matrix};
use crate::model::Rounding;

/// A matrix, row by row. An infinite entry is no road.
pub type Rows = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Metric {
    #[default]
    Euclidean,
    Haversine,
    Matrix,
    Network,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an object with a metric")]
pub struct Travel {
    #[serde(default, skip_serializing_if = "is_default")]
    pub metric: Metric,
    /// Where the matrices come from, in words. It changes no rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    /// How many times longer a leg is than the straight line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detour: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub round: Rounding,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "matrix")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<Vec<Vec<Option<f64>>>>"))]
    pub distances: Option<Rows>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "matrix")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<Vec<Vec<Option<f64>>>>"))]
    pub durations: Option<Rows>,
    /// What `max_distance` goes by, where `distances` are really costs.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "matrix")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<Vec<Vec<Option<f64>>>>"))]
    pub odometer: Option<Rows>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edges: Option<Vec<Edge>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub profiles: BTreeMap<String, Profile>,
}

/// How some vehicles travel. Each field that is given takes the place of the problem's own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a profile: an object with speed, distances or durations")]
pub struct Profile {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) speed: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "matrix")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<Vec<Vec<Option<f64>>>>"))]
    pub(crate) distances: Option<Rows>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "matrix")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<Vec<Vec<Option<f64>>>>"))]
    pub(crate) durations: Option<Rows>,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "matrix")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<Vec<Vec<Option<f64>>>>"))]
    pub(crate) odometer: Option<Rows>,
}

/// What holds for one profile.
#[derive(Clone, Copy)]
pub struct Mode<'a> {
    pub speed: f64,
    pub distances: Option<&'a Rows>,
    pub durations: Option<&'a Rows>,
    pub odometer: Option<&'a Rows>,
}

impl Travel {
    /// For a profile that exists, or for vehicles without one.
    pub fn mode(&self, profile: Option<&str>) -> Mode<'_> {
        let own = profile.map(|name| &self.profiles[name]);
        Mode {
            speed: own.and_then(|own| own.speed).unwrap_or(self.speed()),
            distances: own.and_then(|own| own.distances.as_ref()).or(self.distances.as_ref()),
            durations: own.and_then(|own| own.durations.as_ref()).or(self.durations.as_ref()),
            odometer: own.and_then(|own| own.odometer.as_ref()).or(self.odometer.as_ref()),
        }
    }

    /// Every matrix, those of the profiles too.
    pub fn matrices(&self) -> impl Iterator<Item = &Rows> {
        let others = self.profiles.values().flat_map(|profile| [&profile.distances, &profile.durations]);
        [&self.distances, &self.durations].into_iter().chain(others).flatten()
    }

    /// Straight lines at a speed of 1.
    pub fn euclidean(round: Rounding) -> Self {
        Self { round, ..Self::default() }
    }

    pub fn matrix(distances: Rows) -> Self {
        Self { metric: Metric::Matrix, distances: Some(distances), ..Self::default() }
    }

    /// Whether distances are computed from coordinates.
    pub fn is_computed(&self) -> bool {
        matches!(self.metric, Metric::Euclidean | Metric::Haversine)
    }

    pub fn speed(&self) -> f64 {
        self.speed.unwrap_or(1.0)
    }

    pub fn detour(&self) -> f64 {
        self.detour.unwrap_or(1.0)
    }
}

/// A road of a network.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "an edge: an object with from, to and distance")]
#[non_exhaustive]
pub struct Edge {
    /// The location at one end.
    pub from: String,
    /// That at the other.
    pub to: String,
    /// Its length.
    pub distance: f64,
    /// Its travel time, if that is not its length over the speed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<f64>,
    /// Whether it leads only from `from` to `to`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub one_way: bool,
}
