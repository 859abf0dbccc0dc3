//! The inner loop: where in a route do one or two new stops fit in time, and at what detour?
//!
//! It leaves out setups, spans and breaks, which can only make it pass a place that the verdict then refuses.

use std::ops::Range;

use super::node::later;
use super::rows::DistanceRow;
use super::stop::Stop;
use super::{Instance, Node, Role, Route, TOLERANCE, TimeSegment, VehicleType};

/// Calls `found(position, detour)` for each of `stops` but the last after which `node` is on time with a detour below
/// `limit`. What `found` returns is the limit from then on.
#[inline(always)]
pub(super) fn scan_one<R: DistanceRow, const TIMED: bool>(
    row: R,
    node: &Node,
    stops: &[Stop],
    mut limit: f64,
    mut found: impl FnMut(usize, f64) -> f64,
) {
    let Some(first) = stops.first() else { return };
    // The gaps between windows are left for the few places that pass.
    let visit = TimeSegment::visit(node, node.service);
    let mut there = row.back(first.site);
    for (position, pair) in stops.windows(2).enumerate() {
        let (before, after) = (&pair[0], &pair[1]);
        if TIMED && before.depart > node.late + TOLERANCE {
            break;
        }
        let onward = row.out(after.site);
        let detour = there + onward - before.arc;
        let mut fits = detour < limit;
        let (drive_in, drive_out) = (row.time_back(before.site, there), row.time_out(after.site, onward));
        if TIMED {
            fits &= before.prefix().then(drive_in, visit).then(drive_out, after.suffix()).on_time;
        }
        let exact = || before.prefix().reach(drive_in, node).serve(node.service).then(drive_out, after.suffix());
        if fits && (!TIMED || node.gaps.is_empty() || exact().on_time) {
            limit = found(position, detour);
        }
        there = if R::SYMMETRIC { onward } else { row.back(after.site) };
    }
}

/// Two new stops between which goods ride.
pub(super) struct Pair<'a, R> {
    pub on: (&'a Node, R),
    pub off: (&'a Node, R),
    pub goods: &'a [f64],
    pub kind: &'a VehicleType,
    /// The positions after which either stop may come.
    pub within: Range<usize>,
    /// The first position after which the goods may leave.
    pub first_off: usize,
}

/// What is known in advance of the detours for a pair's stops. Each is a lower bound, infinite where nothing fits.
pub(super) trait Floors {
    /// For both, with the first stop after a position.
    fn both(&self, position: usize) -> f64;

    /// For the second stop after a position.
    fn second(&self, position: usize) -> f64;

    /// For the second stop after a position or any later one.
    fn second_from(&self, position: usize) -> f64;
}

pub(super) struct Unknown;

impl Floors for Unknown {
    fn both(&self, _position: usize) -> f64 {
        f64::NEG_INFINITY
    }

    fn second(&self, _position: usize) -> f64 {
        f64::NEG_INFINITY
    }

    fn second_from(&self, _position: usize) -> f64 {
        0.0
    }
}

/// Calls `found(on, off, detour)` for each two positions after which a pair fits, in time and in load, with a detour
/// below `limit`. What `found` returns is the limit from then on. Returns the number of positions tried.
///
/// A fine counts as the detour that would cost as much. Of a row of pickups at one site with one window, a further one
/// is tried only as the last.
#[inline(always)]
pub(super) fn scan_pair<R: DistanceRow>(
    instance: &Instance,
    route: &Route,
    pair: &Pair<R>,
    floors: &impl Floors,
    mut limit: f64,
    mut found: impl FnMut(usize, usize, f64) -> f64,
) -> usize {
    let (Pair { on: (on, on_row), off: (off, off_row), goods, kind, within, first_off }, stops) =
        (pair, &route.stops[..=pair.within.end]);
    let between = on_row.out(off.site);
    let between_time = on_row.time_out(off.site, between);
    let travel = instance.travel(route.kind);
    // Whether the second stop is on time after a drive, and lets `next` be so too.
    let closes = |before: TimeSegment, drive: f64, onward: f64, next: &Stop| {
        before.reach(drive, off).serve(off.service).then(off_row.time_out(next.site, onward), next.suffix()).on_time
    };
    let (paid, per_cost) = (route.fine(), 1.0 / kind.rate);
    let fine = |position| later((route.fine_with(instance, position, goods, &kind.capacity) - paid) * per_cost, 0.0);
    let is_alike = |stop: &Stop| {
        let node = &instance.nodes[stop.node as usize];
        let are_pickups = matches!((node.role, on.role), (Role::Pickup(_), Role::Pickup(_)));
        are_pickups && (node.early, node.late, &node.gaps) == (on.early, on.late, &on.gaps)
    };
    let is_plain = !(instance.needs_verdicts || instance.has_trips);
    let (soonest, mut tried) = (TimeSegment::ending(on.early).serve(on.service), 0);
    for (first, adjacent) in stops.windows(2).enumerate().skip(within.start) {
        let (before, after) = (&adjacent[0], &adjacent[1]);
        let (may_adjoin, is_followed) =
            (floors.second(first) < limit, || after.site == on.site && is_plain && is_alike(after));
        if floors.both(first) >= limit || (!may_adjoin && is_followed()) {
            continue;
        }
        if before.depart > on.late + TOLERANCE {
            break;
        }
        tried += 1;
        if !soonest.then(0.0, after.suffix()).on_time {
            continue;
        }
        let there = on_row.back(before.site);
        let loaded = before.prefix().reach(on_row.time_back(before.site, there), on).serve(on.service);
        if !loaded.then(0.0, after.suffix()).on_time {
            continue;
        }
        let mut fined = fine(first);
        if may_adjoin && fined.is_finite() {
            let onward = off_row.out(after.site);
            let detour = there + between + onward - before.arc;
            if detour + fined < limit && first >= *first_off && closes(loaded, between_time, onward, after) {
                limit = found(first, first, detour);
            }
        }
        if fined.is_infinite() || is_followed() {
            continue;
        }
        let onward = on_row.out(after.site);
        let first_detour = there + onward - before.arc;
        let (mut so_far, mut drive) = (loaded, on_row.time_out(after.site, onward));
        for (second, adjacent) in stops.windows(2).enumerate().skip(first + 1) {
            let (before, after) = (&adjacent[0], &adjacent[1]);
            fined = later(fine(second), fined);
            let so_much = first_detour + fined;
            if so_much + floors.second_from(second) >= limit || !so_far.then(drive, before.suffix()).on_time {
                break;
            }
            tried += 1;
            let node = &instance.nodes[before.node as usize];
            so_far = TimeSegment::ending(so_far.reach(drive, node).serve(node.service).earliest_end);
            if instance.has_releases || matches!(node.role, Role::Hub(_)) {
                so_far = so_far.then(0.0, before.prefix());
            }
            if so_far.earliest_end > off.late + TOLERANCE {
                break;
            }
            drive = travel.time_along(before.site, after.site, before.arc);
            if so_much + floors.second(second) >= limit {
                continue;
            }
            let (there, onward) = (off_row.back(before.site), off_row.out(after.site));
            let detour = first_detour + there + onward - before.arc;
            if detour + fined < limit
                && second >= *first_off
                && closes(so_far, off_row.time_back(before.site, there), onward, after)
            {
                limit = found(first, second, detour);
            }
        }
    }
    tried
}
