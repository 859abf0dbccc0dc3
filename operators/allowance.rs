//! What a recreate may still spend, so that it can give up early.

use super::{Draft, meetings};
use crate::kernel::{Rng, Score, State};
use crate::propagation::Regime;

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
        let leeway = self.leeway(self.declined() - waiting.optional);
        let mut allowance = limit.cost - (self.solution.hopeful_cost() - waiting.prizes + leeway);
        if self.solution.regime() != Regime::Free {
            // Routes that only call at meetings may yet go, and a shortage that the ruin has made may be relieved.
            let edited = self.solution.edited().iter().map(|&index| self.solution.route(index));
            allowance += edited.filter(|route| route.is_idle()).map(|route| route.cost).sum::<f64>();
            if self.needs_feeders {
                return (allowance >= 0.0).then_some(f64::INFINITY);
            }
            allowance -= self.solution.stocks().least_penalty() - self.forgiven;
        }
        // The margin lets a move of equal cost through, rounding and all.
        (allowance >= 0.0).then_some(allowance + limit.cost * 1e-12 + f64::MIN_POSITIVE)
    }

    /// Ends a recreate, and says whether the plan is worth scoring. That takes time where linked routes pay for waiting.
    #[inline]
    pub(crate) fn end_recreate(&mut self, limit: Score, rng: &mut Rng) -> bool {
        let is_tidy = self.solution.regime() == Regime::Free || meetings::tidy(self, limit, rng);
        let hopeful = || Score { rank: self.rank(0, 0), cost: self.solution.hopeful_cost() };
        is_tidy && (!self.solution.pays_waiting() || self.absences.is_some() || hopeful() <= limit)
    }
}
