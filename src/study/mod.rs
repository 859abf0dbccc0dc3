//! Experiments: making instances.

pub mod generate;
