//! Moves within one route.

mod or_opt;
mod two_opt;

pub use self::{or_opt::OrOpt, two_opt::TwoOpt};
