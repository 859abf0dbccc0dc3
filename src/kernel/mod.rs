//! Search with no routing in it: ALNS, descent, tabu search and guided local search.
//!
//! Implement [`State`] for a solution that is edited in place. [`alns`] then needs ruin and recreate operators, and
//! [`local`] a [`Landscape`](local::Landscape) and its moves. All methods share [`Budget`], [`Observer`] and
//! [`OperatorStats`]. `examples/assignment.rs` solves quadratic assignment with each.

pub mod accept;
pub mod alns;
mod budget;
pub mod local;
mod observe;
mod roulette;
mod state;

use rand::RngExt;

pub use budget::Budget;
pub use observe::{Observer, OperatorStats, Snapshot};
pub use state::{Score, State};

/// The random number generator of every search. It gives the same stream on every platform.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// The version of `rand` whose traits [`Rng`] implements.
pub use rand;

/// Spreads a number over all bits, so that a sum of these identifies a set.
pub(crate) fn scramble(number: usize) -> u64 {
    let mixed = (number as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9) ^ mixed >> 29
}

/// A draw from the standard normal distribution.
pub(crate) fn normal(rng: &mut Rng) -> f64 {
    rng.sample(rand_distr::StandardNormal)
}
