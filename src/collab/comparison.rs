//! What a study comes to, in figures and in words.

use serde::Serialize;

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
    /// What working together saves, in a sentence.
    pub answer: String,
    /// How settled that is, in a sentence.
    pub confidence: String,
    /// What to do about it, if it is not settled.
    pub advice: Option<String>,
    /// What the figures take for granted.
    pub assumptions: Vec<Assumption>,
    /// The units of the figures, as far as they are known.
    pub units: Units,
    /// `none`, `pool` and `transfer`, in that order.
    pub levels: Vec<Level>,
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
    pub(super) fn worded(self, longer: &str) -> Self {
        let [alone, .., joint] = &self.levels[..] else { return self };
        let sum = |cost: f64| self.units.show_sum(cost, alone.cost);
        let [before, change] = [alone.cost, (alone.cost - joint.cost).abs()].map(sum);
        let answer = match joint.saving {
            None if joint.served != alone.served => format!(
                "Working together serves {} requests in place of {}, so the costs cannot be compared.",
                joint.served, alone.served
            ),
            None => "Working together serves other requests, so the costs cannot be compared.".into(),
            Some(saving) if saving >= LEAST_SAVING => {
                format!(
                    "Working together saves {change}, or {} of the {before} that working alone costs.",
                    percent(saving)
                )
            }
            Some(saving) if saving <= -LEAST_SAVING => {
                format!(
                    "Working together costs {change} more, or {} of the {before} that working alone costs.",
                    percent(-saving)
                )
            }
            Some(_) => format!("Working together saves nothing here: the cost stays at {before}."),
        };
        let searches = format!("Judging by {} independent searches", joint.searches);
        let confidence = match joint.saving_range {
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
        };
        let advice = self.doubt().map(|doubt| format!("{doubt}: run it longer, {longer}."));
        Self { answer, confidence, advice, ..self }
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
