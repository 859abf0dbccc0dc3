//! From a problem and a config to a checked plan.

mod config;
mod fleet;
mod outcome;
mod progress;
mod reasons;
mod recipe;
mod search;
mod settings;
mod solve;
#[cfg(feature = "bench-internals")]
pub mod workbench;

pub use config::Config;
pub use outcome::Outcome;
pub use progress::Progress;
pub use solve::{Solver, solve};
