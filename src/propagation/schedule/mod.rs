//! The scheduler. It decides and times everything that is a bound on a difference of times: windows, durations, meetings,
//! dwell and spans. The search and the written plan both get their times from here.
//!
//! | file | question |
//! |---|---|
//! | `passes`, `bounds` | Can one route be driven, and how early and late at each stop? |
//! | `links` | And with its partners? This is the verdict: the earliest times exist, or no times do. |
//! | `breaks` | Is there time for the driver's breaks, and where do they go? |
//! | `program`, `network` | Which times cost least, where routes wait for each other? |
//! | `waiting` | What does that add to the solution's cost? |
//! | `timetable` | Which times do the rules see, and which are written? |

mod bounds;
mod breaks;
mod links;
mod network;
mod passes;
mod program;
#[cfg(test)]
mod tests;
mod timetable;
mod waiting;

pub(super) use breaks::{Duty, Placement};
pub(super) use links::{Change, Worklist};
pub use timetable::Timing;
pub(super) use waiting::Waiting;
