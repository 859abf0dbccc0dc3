//! Moves between routes.

mod carried;
mod cross_exchange;
mod exchange;
mod reinsert;
mod relocate;
mod swap_star;
mod tail_swap;
mod trips;

use std::ops::Range;

pub(super) use self::carried::swap_tails_with_loads;
pub use self::{cross_exchange::CrossExchange, exchange::Exchange, reinsert::Reinsert, relocate::Relocate};
pub use self::{swap_star::SwapStar, tail_swap::TailSwap, trips::Trip, trips::Trips};
use super::Move;
use super::granular::{At, Emit};

/// Emits the move in which two runs of different routes change places, if both lie within their routes. A run may be
/// empty.
#[inline]
pub(super) fn swap_runs((a, own): (At, Range<usize>), (b, other): (At, Range<usize>), mv: &mut Move, emit: Emit) {
    if a.route != b.route && own.start > 0 && own.end <= a.end && other.start > 0 && other.end <= b.end {
        mv.clear()
            .route(a.route)
            .stops(a.route, 1..own.start)
            .stops(b.route, other.clone())
            .stops(a.route, own.end..a.end);
        emit(mv.route(b.route).stops(b.route, 1..other.start).stops(a.route, own).stops(b.route, other.end..b.end));
    }
}
