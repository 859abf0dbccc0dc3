//! What ranks above cost, as one number.

use crate::error::{Error, Result};
use crate::model::{Objective, Problem, Stakes};

/// No plan has so many routes, and a floor that is missed by more is missed by as much.
const MOST_ROUTES: u64 = 1 << 22;
const MOST_SHORTFALL: u64 = (1 << 20) - 1;

/// Floors come first since a plan that misses one is invalid, then the stakes of the requests left out, then perhaps
/// routes. Each is a digit of the rank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranking {
    stakes: Stakes,
    /// One more than the most routes, or 1 if they do not count.
    routes: u64,
}

impl Ranking {
    pub fn new(stakes: Stakes, vehicles: usize, objective: Objective) -> Self {
        let routes = if objective == Objective::Vehicles { (vehicles as u64).min(MOST_ROUTES) } else { 0 };
        Self { stakes, routes: routes + 1 }
    }

    /// Fails if some plan's rank would not fit.
    pub fn of(problem: &Problem, objective: Objective) -> Result<Self> {
        let ranking = Self::new(Stakes::new(problem.requests().iter()), problem.vehicle_count(), objective);
        let floors: u64 = problem.carriers().iter().map(|carrier| u64::from(carrier.min_requests)).sum();
        let digits = [floors.min(MOST_SHORTFALL) + 1, ranking.stakes.total.saturating_add(1), ranking.routes];
        let count = digits.into_iter().try_fold(1, u64::checked_mul).filter(|&count| count < u64::MAX);
        count
            .map(|_| ranking)
            .ok_or_else(|| Error::input("the priorities are too large to rank so many requests; use smaller ones"))
    }

    #[inline]
    pub fn rank(self, shortfall: usize, stake: u64, routes: usize) -> u64 {
        let shortfall = (shortfall as u64).min(MOST_SHORTFALL);
        (shortfall * (self.stakes.total + 1) + stake) * self.routes + (routes as u64).min(self.routes - 1)
    }

    /// The stakes that a plan with this rank leaves out.
    pub fn stake_at(self, rank: u64) -> u64 {
        rank / self.routes % (self.stakes.total + 1)
    }

    /// The requests with neither a prize nor a priority that it leaves out.
    pub fn unserved_at(self, rank: u64) -> usize {
        (self.stake_at(rank) / self.stakes.mandatory) as usize
    }
}
