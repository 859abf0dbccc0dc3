//! Sharing the cost of the joint plan among the carriers.

mod alone;
mod equal;
mod game;
mod players;
mod settlement;
mod shares;

use serde::{Deserialize, Serialize};

use crate::model::spelt_as_in_files;

pub(super) use alone::Alone;
pub(super) use game::Game;

/// How the Shapley value is found. Each coalition that it needs is a routing problem to solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SplitMethod {
    /// `Exact` for up to six carriers, else `Depots` for two to six depots, else `Sampled`.
    Auto,
    /// From every coalition, for up to twelve carriers.
    Exact,
    /// From random orders in which the carriers join.
    Sampled,
    /// From every coalition of depots, up to twelve. A depot's carriers share in proportion to their costs alone.
    Depots,
}

spelt_as_in_files!(SplitMethod);

/// A rule for sharing a cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SplitRule {
    /// Each pays what it adds to the cost, on average over the orders in which the carriers could join.
    Shapley,
    /// Each pays in proportion to its cost alone.
    Proportional,
    /// Relative savings are as nearly equal as they can be without any evaluated coalition doing better alone. Where no
    /// coalition objects to the proportional rule, the two agree.
    EqualSaving,
}

impl std::fmt::Display for SplitRule {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Shapley => "Shapley",
            Self::Proportional => "Proportional",
            Self::EqualSaving => "Equal saving",
        })
    }
}

/// What each carrier should bear of the joint plan's cost.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Split {
    /// How the Shapley value was found. Never `Auto`.
    pub method: SplitMethod,
    /// The coalitions whose cost was found, single carriers and all together included.
    pub coalitions: usize,
    /// The cost of the joint plan, which the shares by each rule add up to.
    pub total: f64,
    /// The part of it that is for hubs which several carriers use and none owns. The payments by each rule add up to this.
    pub hub_cost: f64,
    /// One entry for each carrier.
    pub carriers: Vec<CarrierShares>,
    /// Who would do better alone, the greatest gain first.
    pub objections: Vec<Objection>,
    /// The Shapley value, unless someone would clearly do better alone and equal savings would change that.
    pub recommended: SplitRule,
    /// The payments that carry out the recommended rule, the largest first.
    pub settlement: Vec<Payment>,
}

/// One payment of a settlement. It belongs to the joint plan: another plan of the same cost has others drive the routes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Payment {
    /// The carrier that pays.
    pub from: String,
    /// The carrier that is paid, or `None` for whoever runs the hubs.
    pub to: Option<String>,
    /// How much.
    pub amount: f64,
}

/// One carrier's costs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CarrierShares {
    /// The carrier's id.
    pub carrier: String,
    /// What it pays by itself, with the hubs that it may use.
    pub alone: f64,
    /// What those hubs save it without any partner. That is not split.
    pub own_saving: f64,
    /// What it spends in the joint plan: on its vehicles, on the hubs that it owns or alone uses, and on the prizes of its
    /// requests left out.
    pub drives: f64,
    /// By [`SplitRule::Shapley`].
    pub shapley: Share,
    /// The standard error of that share, if it is sampled.
    pub shapley_error: Option<f64>,
    /// By [`SplitRule::Proportional`].
    pub proportional: Share,
    /// By [`SplitRule::EqualSaving`].
    pub equal_saving: Share,
    /// By the recommended rule, how much better off than alone it might be with another seed.
    pub gain_range: Option<[f64; 2]>,
}

impl CarrierShares {
    /// Its share by a rule.
    pub fn by(&self, rule: SplitRule) -> Share {
        match rule {
            SplitRule::Shapley => self.shapley,
            SplitRule::Proportional => self.proportional,
            SplitRule::EqualSaving => self.equal_saving,
        }
    }
}

/// A carrier's part of the cost by one rule.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Share {
    /// What it should bear in all.
    pub cost: f64,
    /// What it must pay the others for that to be so. It receives a negative amount.
    pub pays: f64,
}

/// A carrier or coalition that a rule charges more than it would pay alone.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Objection {
    /// The rule.
    pub rule: SplitRule,
    /// Its members.
    pub carriers: Vec<String>,
    /// What the rule charges them.
    pub charged: f64,
    /// What they would pay by themselves.
    pub alone: f64,
}
