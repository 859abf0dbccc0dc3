//! Experiments: making instances, benchmarking and tuning.

mod bench;
mod files;
pub mod generate;
mod statistics;
mod tune;
mod workers;

pub use bench::{Campaign, Standings};
pub use tune::{Tuner, Tuning};
