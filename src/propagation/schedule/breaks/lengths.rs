//! The durations of recent routes with their breaks.
//!
//! A search builds the same routes again and again, and judges each before it builds it. The duration of a route that is
//! tied to nothing follows from its duty and its nodes alone, so an answer never depends on what is remembered.

use std::cell::RefCell;

use super::duty::Duty;
use crate::propagation::Route;

const SLOT_BITS: u32 = 14;

thread_local! {
    static ENTRIES: RefCell<Vec<Entry>> = const { RefCell::new(Vec::new()) };
}

/// What its breaks make of a route that has time for them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Length {
    pub duration: f64,
    /// No placement takes less time.
    pub time_off: f64,
}

#[derive(Default)]
struct Entry {
    duty: u64,
    nodes: Vec<u32>,
    length: Option<Length>,
}

/// What `measure` gave for a route with these nodes, or else what it gives now.
#[inline]
pub(super) fn recall(route: &Route, duty: &Duty, measure: impl FnOnce() -> Option<Length>) -> Option<Length> {
    let nodes = || route.stops.iter().map(|stop| stop.node);
    let mix = |hash: u64, node: u32| (hash.rotate_left(29) ^ u64::from(node)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ENTRIES.with_borrow_mut(|entries| {
        entries.resize_with(1 << SLOT_BITS, Entry::default);
        let entry = &mut entries[(nodes().fold(0, mix) >> (u64::BITS - SLOT_BITS)) as usize];
        if entry.duty != duty.id || !nodes().eq(entry.nodes.iter().copied()) {
            (entry.duty, entry.length) = (duty.id, measure());
            entry.nodes.clear();
            entry.nodes.extend(nodes());
        }
        entry.length
    })
}
