//! First plans. Each method serves what it can of the absent requests, and ends with the draft committed.

mod insertion;
mod savings;
mod sweep;

pub use self::{insertion::insert_all, savings::merge_by_savings, sweep::sweep};
