//! Everything that changes routes, and what it takes to add an operator from outside the crate.
//!
//! A ruin operator implements [`Ruin`](crate::kernel::alns::Ruin) for a [`Draft`]; a recreate operator
//! [`Recreate`](crate::kernel::alns::Recreate), choosing among [`Insertion`]s; and a move
//! [`Neighbourhood`](crate::kernel::local::Neighbourhood), writing each candidate as a [`Move`]. None tests a
//! constraint: propagation does. [`Solver`](crate::Solver) runs them with the built-in ones, as `examples/extend.rs`
//! and `examples/recreate.rs` show.

mod allowance;
pub(crate) mod construct;
mod draft;
pub(crate) mod gather;
pub(crate) mod granular;
mod insertion;
pub(crate) mod inter;
pub(crate) mod intra;
mod landscape;
pub(crate) mod meetings;
pub(crate) mod pool;
pub(crate) mod pressure;
pub(crate) mod prices;
mod ranking;
mod recombine;
pub(crate) mod recreate;
mod retry;
pub(crate) mod ruin;
mod super_move;
#[cfg(test)]
mod tests;
pub(crate) mod transfer;
mod view;

pub(crate) use self::{allowance::Waiting, retry::Absences};
pub use draft::Draft;
pub use insertion::Insertion;
pub use meetings::Meeting;

pub use crate::propagation::Move;
pub(crate) use ranking::Ranking;
