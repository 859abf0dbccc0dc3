//! What a recreate may still spend, so that it can give up early.

use super::Draft;
use crate::kernel::{Score, State};

/// Totals over the requests that a recreate has yet to try.
#[derive(Clone, Copy, Debug, Default)]
pub struct Waiting {
    pub mandatory: usize,
    pub optional: usize,
    stake: u64,
    prizes: f64,
    absences: f64,
}

impl Waiting {
    #[inline]
    pub fn of(draft: &Draft, requests: &[usize]) -> Self {
        let mut waiting = Self::default();
        requests.iter().for_each(|&request| waiting.count(draft, request, 1));
        waiting
    }

    /// Adds a request, or with a sign of -1 takes it off.
    #[inline]
    pub fn count(&mut self, draft: &Draft, request: usize, sign: i8) {
        let details = &draft.solution.instance.requests[request];
        let tally = if details.prize.is_some() { &mut self.optional } else { &mut self.mandatory };
        *tally = tally.wrapping_add_signed(sign.into());
        self.stake = if sign > 0 { self.stake + details.stake } else { self.stake - details.stake };
        let is_empty = self.mandatory + self.optional == 0;
        self.prizes = if is_empty { 0.0 } else { self.prizes + f64::from(sign) * details.forfeit };
        self.absences += draft.absences.as_ref().map_or(0.0, |absences| f64::from(sign) * absences.weights[request]);
    }
}

impl Draft<'_> {
    /// How much more may be spent on serving all of `waiting` without exceeding `limit`, or `None` if it is too late.
    #[inline]
    pub(crate) fn allowance(&self, limit: Score, waiting: &Waiting) -> Option<f64> {
        if self.absences.is_some() {
            return (self.score().cost - waiting.absences <= limit.cost).then_some(f64::INFINITY);
        }
        let rank = self.rank(waiting.mandatory + waiting.optional, waiting.stake);
        if rank != limit.rank {
            return (rank <= limit.rank).then_some(f64::INFINITY);
        }
        let forgone = self.bonus * (self.declined() - waiting.optional) as f64;
        let allowance = limit.cost - (self.solution.hopeful_cost() - waiting.prizes + forgone);
        // The margin lets a move of equal cost through, rounding and all.
        (allowance >= 0.0).then_some(allowance + limit.cost * 1e-12 + f64::MIN_POSITIVE)
    }

    /// Whether a recreated plan is worth scoring, which takes time where linked routes pay for waiting.
    #[inline]
    pub(crate) fn may_pass(&self, limit: Score) -> bool {
        let hopeful = || Score { rank: self.rank(0, 0), cost: self.solution.hopeful_cost() };
        !self.solution.instance.pays_waiting || self.absences.is_some() || hopeful() <= limit
    }
}
