//! How a lap is shared between the forms of a problem with hubs: by where each stands, and by what it is gaining.

use crate::kernel::Score;

/// The form that is behind keeps this share.
const LEAST_SHARE: f64 = 0.04;
/// Where vehicles reload: the pooled form's least share of an early lap, and the outlines' greatest of the rest.
const WITH_RELOADS: (f64, f64) = (0.5, 0.3);
/// A lead of this share of the cost gives a side three quarters of a lap: after a first turn, and once gains are known.
const CLEAR_LEAD: [f64; 2] = [0.015, 0.003];
/// A side is expected to gain this much of what it last did.
const GAIN_AGAIN: f64 = 0.5;
/// The linked form always finds a little in an outline's plan. It gets half of the effort for hubs only by gaining this
/// share of the cost more than outlines do,
const OUTLINE_HANDICAP: f64 = 0.02;
/// and never less than this.
const LEAST_LINKED_SHARE: f64 = 0.1;

/// The best score of the side with hubs, or of the one without.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standing {
    pub score: Option<Score>,
    /// Its score when the lap began.
    before: Option<Score>,
}

impl Standing {
    /// Says by what share a score is better than the best so far, if it is. The first gains 0.
    pub fn offer(&mut self, score: Score) -> Option<f64> {
        let gain = self.score.map_or(Some(0.0), |best| score.beats(best).then(|| lead(score, best)))?;
        self.score = Some(score);
        Some(gain)
    }

    /// Its score, and its gain in the lap that ends.
    fn end_lap(&mut self) -> Option<(Score, Option<f64>)> {
        let score = self.score?;
        Some((score, self.before.replace(score).map(|before| lead(score, before))))
    }
}

/// By what share of the cost one score is better than another. A better rank is a lead of 1.
fn lead(own: Score, other: Score) -> f64 {
    match own.rank.cmp(&other.rank) {
        std::cmp::Ordering::Equal => (other.cost - own.cost) / own.cost.max(other.cost).max(f64::MIN_POSITIVE),
        order => -f64::from(order as i8),
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shares {
    /// Of a lap.
    pub pooled: f64,
    /// Of the rest. The linked form has what is left.
    outlines: f64,
}

impl Shares {
    pub fn first(pooled: f64, outlines: f64) -> Self {
        Self { pooled, outlines }
    }

    /// Reloads do much of a hub's work, and the pooled form is slow to find them. Outlines have none, so they can only
    /// propose meetings, around which the linked form must build other routes.
    pub fn with_reloads(self, is_last: bool) -> Self {
        let pooled = if is_last || self.pooled == 0.0 { self.pooled } else { self.pooled.max(WITH_RELOADS.0) };
        Self { pooled, outlines: self.outlines.min(WITH_RELOADS.1) }
    }

    pub fn outlines(self) -> f64 {
        (1.0 - self.pooled) * self.outlines
    }

    pub fn linked(self) -> f64 {
        (1.0 - self.pooled) * (1.0 - self.outlines)
    }

    /// Those of the next lap. `gains` are what outlines and the linked form have added to the side with hubs, which
    /// counts only if it `uses_hubs`.
    pub fn next(self, pooled: &mut Standing, hubs: &mut Standing, gains: [f64; 2], uses_hubs: bool) -> Self {
        let pooled = match (pooled.end_lap(), hubs.end_lap().filter(|_| uses_hubs)) {
            (None, _) => self.pooled,
            (Some(_), None) => 1.0,
            (Some(pooled), Some(hubs)) => {
                let gained =
                    pooled.1.zip(hubs.1).map(|(pooled, hubs)| pooled - hubs).filter(|_| pooled.0.rank == hubs.0.rank);
                let expected = lead(pooled.0, hubs.0) + GAIN_AGAIN * gained.unwrap_or(0.0);
                1.0 / (1.0 + 3_f64.powf(-expected / CLEAR_LEAD[usize::from(gained.is_some())]))
            }
        };
        let outlined = gains[0] + OUTLINE_HANDICAP;
        let outlines = (outlined / (outlined + gains[1])).clamp(LEAST_SHARE, 1.0 - LEAST_LINKED_SHARE);
        Self {
            pooled: if self.pooled > 0.0 { pooled.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE) } else { 0.0 },
            outlines: if self.outlines > 0.0 { outlines } else { 0.0 },
        }
    }
}

#[test]
fn the_effort_goes_to_the_side_that_leads_or_is_catching_up_and_never_all_of_it() {
    let pooled_share = |laps: &[(f64, f64)], uses_hubs| {
        let (mut pooled, mut hubs, mut shares) = (Standing::default(), Standing::default(), Shares::first(0.2, 0.8));
        for &(without, with) in laps {
            pooled.offer(Score { rank: 0, cost: without });
            hubs.offer(Score { rank: 0, cost: with });
            shares = shares.next(&mut pooled, &mut hubs, [0.0; 2], uses_hubs);
            assert!((shares.pooled + shares.outlines() + shares.linked() - 1.0).abs() < 1e-12);
        }
        shares.pooled
    };
    assert_eq!(pooled_share(&[(100.0, 90.0)], true), LEAST_SHARE);
    assert_eq!(pooled_share(&[(100.0, 100.0)], false), 1.0 - LEAST_SHARE);
    assert!((0.6..0.8).contains(&pooled_share(&[(100.0, 101.0)], true)), "one short turn decides little");
    assert!(pooled_share(&[(100.0, 101.0), (100.0, 101.0)], true) > 0.95);
    assert!(pooled_share(&[(100.0, 106.0), (100.0, 101.0)], true) < 0.05);
}
