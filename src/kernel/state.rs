//! What a search needs from the thing that it improves.

/// How good a state is. Lower is better, and `rank` decides before `cost` does.
///
/// What must never be traded for cost, such as the number of requests left out, goes into `rank`. Folding it into the
/// cost as a huge penalty would blunt the cost's precision.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Score {
    /// Compared first.
    pub rank: u64,
    /// Compared between equal ranks.
    pub cost: f64,
}

impl Score {
    /// Worse than any state.
    pub const WORST: Self = Self { rank: u64::MAX, cost: f64::INFINITY };

    /// Whether this is better than `other` by more than rounding error.
    pub fn beats(self, other: Self) -> bool {
        self.rank < other.rank || (self.rank == other.rank && self.cost + self.cost.abs() * 1e-13 < other.cost)
    }
}

/// A solution that is edited in place. Edits are provisional until they are committed.
pub trait State {
    /// The score with all edits so far.
    fn score(&self) -> Score;

    /// Keeps the edits made since the last commit.
    fn commit(&mut self);

    /// Undoes the edits made since the last commit.
    fn rollback(&mut self);

    /// Whether the state may be kept as the best. One that passes through forbidden states under a penalty says no there.
    fn is_feasible(&self) -> bool {
        true
    }

    /// Records the state as the best so far. It is called just after a commit.
    fn keep_best(&mut self);

    /// The score of the state last recorded as best.
    fn best_score(&self) -> Score;

    /// A running count of elementary steps. Operators are rewarded per step rather than per second, so that a search
    /// does not depend on the clock. A state that does not count has every call cost the same.
    fn work(&self) -> u64 {
        0
    }
}
