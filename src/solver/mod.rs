//! From a problem and a config to a checked plan.

mod anneal;
mod areas;
mod config;
mod cooling;
mod extensions;
mod finish;
mod fleet;
mod forms;
mod meetings;
mod notes;
mod outcome;

mod pilots;
mod plan_builder;

mod progress;
mod reasons;
mod recipe;
mod regions;
mod rounds;
mod search;
pub(crate) mod settings;
mod solve;
mod stage;
mod threads;
mod upgrade;
#[cfg(feature = "internals")]
pub mod workbench;

pub use config::Config;
pub(crate) use notes::prizes_note;
pub use outcome::Outcome;
pub use plan_builder::PlanBuilder;
pub use progress::Progress;
pub use solve::{Solver, solve};
pub use stage::Method;
