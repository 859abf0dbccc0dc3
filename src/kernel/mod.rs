//! Search with no routing in it.

pub mod accept;
pub mod alns;
mod budget;
mod observe;
mod roulette;
mod state;

pub use budget::Budget;
pub use observe::{Observer, OperatorStats, Snapshot};
pub use state::{Score, State};

/// The random number generator of every search. It gives the same stream on every platform.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;
