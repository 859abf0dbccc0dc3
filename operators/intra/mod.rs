//! Moves within one route.

mod balas_simonetti;
mod or_opt;
mod two_opt;

pub use self::{balas_simonetti::BalasSimonetti, or_opt::OrOpt, two_opt::TwoOpt};
