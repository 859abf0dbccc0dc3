//! The durations of recent routes with their breaks.
//!
//! A search builds the same routes again and again, and judges each before it builds it. The duration of a route that is
//! tied to nothing follows from its duty, its nodes and what it hands over, so an answer never depends on what is remembered.

use std::cell::RefCell;

use super::duty::Duty;
use crate::propagation::{Instance, Route};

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
    key: Vec<u64>,
    length: Option<Length>,
}

/// What `measure` gave for such a route, or else what it gives now.
#[inline]
pub(super) fn recall(
    instance: &Instance,
    route: &Route,
    duty: &Duty,
    measure: impl FnOnce() -> Option<Length>,
) -> Option<Length> {
    let key = || {
        let times = route.calls.iter().flat_map(|call| [call.deadline, call.release, call.unloading, call.loading]);
        let minds_cargo = instance.has_releases || instance.weighs_breaks;
        let cargo = route.handovers.iter().filter(move |_| minds_cargo);
        let cargo = cargo.map(|each| u64::from(each.request) << 32 | u64::from(each.node) << 1 | u64::from(each.gives));
        route.stops.iter().map(|stop| u64::from(stop.node)).chain(times.map(f64::to_bits)).chain(cargo)
    };
    let mix = |hash: u64, part: u64| (hash.rotate_left(29) ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ENTRIES.with_borrow_mut(|entries| {
        entries.resize_with(1 << SLOT_BITS, Entry::default);
        let entry = &mut entries[(key().fold(0, mix) >> (u64::BITS - SLOT_BITS)) as usize];
        if entry.duty != duty.id || !key().eq(entry.key.iter().copied()) {
            (entry.duty, entry.length) = (duty.id, measure());
            entry.key.clear();
            entry.key.extend(key());
        }
        entry.length
    })
}
