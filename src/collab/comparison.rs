//! What a study comes to, in figures and in words.

use serde::Serialize;

use super::served::are_comparable;
use super::{Assumption, HubBound, HubWorth, Level, Split};
use crate::model::spec::Units;
use crate::model::{Problem, check};

/// A smaller saving would be shown as 0.0%.
pub(crate) const LEAST_SAVING: f64 = 5e-4;
/// A range is wide if it reaches so far from the saving, or further than this share of the saving,
const WIDE: f64 = 0.01;
const WIDE_SHARE: f64 = 0.25;
/// or if that of a carrier's gain reaches further than this share of its cost alone.
const WIDE_GAIN: f64 = 0.04;

/// What a [`Comparer`](super::Comparer) found. It serialises to what `cohaul compare --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The version of the format.
    pub version: u32,
    /// Whether it had the time to search. If not, or if it was interrupted, it has plans but no saving, split or worth.
    pub finished: bool,
    /// What working together saves, what needs no partner, and what would undo the hubs' part, in a sentence each.
    pub answer: String,
    /// How settled that is, in a sentence.
    pub confidence: String,
    /// What is not settled, if anything.
    pub doubt: Option<String>,
    /// The same, with what to do about it on the command line.
    pub advice: Option<String>,
    /// What the figures take for granted.
    pub assumptions: Vec<Assumption>,
    /// The units of the figures, as far as they are known.
    pub units: Units,
    /// `none`, `pool` and `transfer`, in that order.
    pub levels: Vec<Level>,
    /// The carriers' own plans side by side, each with the hubs that it may use. Its `saving` is the share of the cost at
    /// `none` that they could save without each other.
    pub alone: Level,
    /// The handling cost for each transfer at which the joint plan would cost as much as the plan at `pool`.
    pub break_even_handling: Option<f64>,
    /// How the cost at `transfer` could be shared, if there are carriers to share it and the costs are comparable.
    pub split: Option<Split>,
    /// What each hub is worth, the most first.
    pub hubs: Vec<HubWorth>,
    /// The most that they could ever save, if that was [asked for](super::Comparer::with_bound) and there are any.
    pub hub_bound: Option<HubBound>,
    /// How much less `transfer` would cost without the config's `buffer`, if it has one.
    pub buffer_cost: Option<f64>,
    /// How much less `transfer` would cost without the carriers' `min_requests`, if there are any.
    pub floors_cost: Option<f64>,
    /// Whether the hubs were proposed rather than given.
    pub sited: bool,
    /// Where distances and travel times come from, in words.
    pub travel: String,
    /// What a reader must know to trust the figures.
    pub notes: Vec<String>,
    /// The problem that the plans belong to, with any hubs that were proposed.
    #[serde(skip)]
    pub problem: Problem,
}

fn percent(share: f64) -> String {
    format!("{:.1}%", (share * 1000.0).round() / 10.0 + 0.0)
}

impl Comparison {
    /// Whether the plan at `transfer` serves every mandatory request and meets every floor.
    pub fn is_complete(&self) -> bool {
        self.levels
            .last()
            .is_some_and(|level| check(&self.problem, &level.plan).is_ok_and(|verdict| verdict.is_complete()))
    }

    /// Puts the figures in words. `longer` says how to ask for a longer study.
    pub(super) fn worded(mut self, longer: &str, has_partners: bool, is_interrupted: bool) -> Self {
        if !self.finished {
            let why = if is_interrupted { "it was interrupted" } else { "its time was too short for so many requests" };
            let answer = format!("This study is unfinished, because {why}. It states no saving.");
            return Self { answer, advice: (!is_interrupted).then(|| format!("Run it longer, {longer}.")), ..self };
        }
        self.break_even_handling = self.break_even();
        let sentences = [Some(self.together(has_partners)), self.by_themselves(), self.of_hubs()];
        let answer = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
        let doubt = self.doubt();
        let advice = doubt.map(|doubt| format!("{doubt}: run it longer, {longer}."));
        let doubt = doubt.map(|doubt| format!("{doubt}; a longer study would settle it further."));
        Self { answer, confidence: self.confidence(), doubt, advice, ..self }
    }

    fn sum(&self, cost: f64) -> String {
        self.units.show_sum(cost, self.alone.cost)
    }

    fn together(&self, has_partners: bool) -> String {
        let (alone, joint) = (&self.alone, &self.levels[2]);
        let [before, change] = [alone.cost, (alone.cost - joint.cost).abs()].map(|cost| self.sum(cost));
        let (this, that) =
            if has_partners { ("Working together", "working alone") } else { ("Using hubs", "doing without them") };
        match joint.saving {
            None if joint.served != alone.served => {
                format!(
                    "{this} serves {} requests in place of {}, so the costs cannot be compared.",
                    joint.served, alone.served
                )
            }
            None => format!("{this} serves other requests, so the costs cannot be compared."),
            Some(saving) if saving >= LEAST_SAVING => {
                format!("{this} saves {change}, or {} of the {before} that {that} costs.", percent(saving))
            }
            Some(saving) if saving <= -LEAST_SAVING => {
                format!("{this} costs {change} more, or {} of the {before} that {that} costs.", percent(-saving))
            }
            Some(_) => format!("{this} saves nothing here: the cost stays at {before}."),
        }
    }

    /// Whether the carriers do better with their hubs than without, each by itself.
    pub(crate) fn has_own_saving(&self) -> bool {
        self.finished && self.alone.saving.is_none_or(|saving| saving >= LEAST_SAVING)
    }

    fn by_themselves(&self) -> Option<String> {
        let (none, alone) = (&self.levels[0], &self.alone);
        self.has_own_saving().then(|| match alone.saving {
            Some(_) => format!(
                "Apart from that, the carriers save {} by using hubs each for itself, which needs no partner.",
                self.sum(none.cost - alone.cost)
            ),
            None => format!(
                "Each for itself, the carriers serve {} requests with hubs and {} without.",
                alone.served, none.served
            ),
        })
    }

    fn break_even(&self) -> Option<f64> {
        let (pool, joint) = (&self.levels[1], &self.levels[2]);
        let is_saving =
            joint.transfers > 0 && joint.cost < pool.cost && are_comparable(&self.problem, &pool.plan, &joint.plan);
        let paid: f64 = joint.hubs.iter().map(|own| own.cost - self.problem.hub(&own.hub).fixed_cost).sum();
        is_saving.then(|| (paid + pool.cost - joint.cost) / joint.transfers as f64)
    }

    fn of_hubs(&self) -> Option<String> {
        let handling = self.units.show_sum(self.break_even_handling?, 0.0);
        let saved = self.sum(self.levels[1].cost - self.levels[2].cost);
        Some(format!(
            "Hubs account for {saved}. With this plan, that is gone at a handling cost of {handling} for each request that changes vehicles."
        ))
    }

    fn confidence(&self) -> String {
        let (alone, joint) = (&self.alone, &self.levels[2]);
        let sum = |cost: f64| self.sum(cost);
        let searches = format!("Judging by {} independent searches", joint.searches);
        match joint.saving_range {
            Some([low, high]) if percent(low) == percent(high) => {
                format!("{searches}, another run would find the same.")
            }
            Some([low, high]) => format!(
                "{searches}, another run would most likely find {} to {} ({} to {}).",
                percent(low),
                percent(high),
                sum(low * alone.cost),
                sum(high * alone.cost)
            ),
            None if joint.saving.is_none() => String::new(),
            None => "It rests on single searches, so another run may find several points more or less.".into(),
        }
    }

    fn doubt(&self) -> Option<&'static str> {
        let joint = self.levels.last()?;
        let (saving, Some([_, high])) = (joint.saving?, joint.saving_range) else {
            return Some("The saving is not settled");
        };
        if high - saving > WIDE.min((WIDE_SHARE * saving.abs()).max(WIDE / 4.0)) {
            return Some("That range is wide");
        }
        let is_wide = |each: &super::CarrierShares| {
            each.gain_range
                .is_none_or(|[low, high]| (high - low) / 2.0 > WIDE_GAIN * each.alone.max(joint.cost / 100.0))
        };
        self.split.as_ref()?.carriers.iter().any(is_wide).then_some("The carriers' shares are not settled")
    }
}
