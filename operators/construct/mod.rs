//! First plans.

mod insertion;

pub use insertion::insert_all;
