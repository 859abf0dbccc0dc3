//! What one leg would do to its route beyond the detour: working limits, duration, and the times at its hubs.

use super::node::{earlier, later};
use super::stop::Stop;
use super::{Anchor, Instance, Leg, Role, Route, Slack, TOLERANCE, TimeSegment};

#[derive(Clone, Copy, Debug, Default)]
pub struct Probe {
    /// The change in the cost of the route's duration.
    pub duration_cost: f64,
    /// Where the leg begins at a hub, that call's slack.
    pub on: Slack,
    /// Where the leg ends at a hub, that call's slack.
    pub off: Slack,
    /// Where it does both, the least time from leaving one to starting at the other.
    pub transit: f64,
}

/// The stretch of a route that a leg changes or needs to know about, with the leg's new stops in place.
struct Stretch<'a> {
    instance: &'a Instance,
    kind: usize,
    stops: &'a [Stop],
    /// The indices in the stretch of the leg's two ends, and the node of each that is new.
    ends: [(usize, Option<usize>); 2],
    len: usize,
}

impl Stretch<'_> {
    /// The stop at an index, and whether it is new.
    #[inline]
    fn get(&self, index: usize) -> (Stop, bool) {
        let mut old = index;
        for (at, node) in self.ends {
            match node {
                Some(node) if at == index => return (Stop::new(self.instance, node), true),
                Some(_) if at < index => old -= 1,
                _ => {}
            }
        }
        (self.stops[old], false)
    }
}

/// Judges a leg whose new stops a scan has found to be on time and whose load fits. The work is proportional to the
/// stops between its ends, not counting an end that is a depot or a pinned call.
///
/// The duration is exact for one window per stop on a route that is tied to nothing and has no breaks, and otherwise a lower bound.
/// With setups it is left to the verdict, since the stop after the leg may be spared its own.
pub(super) fn probe(instance: &Instance, route: &Route, leg: &Leg, detour: f64) -> Option<Probe> {
    let kind = &instance.kinds[route.kind];
    if route.distance + detour > kind.max_distance + TOLERANCE {
        return None;
    }
    let is_fixed = |position: usize| route.call_in(position).is_none_or(|call| call.pin.is_some());
    let is_free = |anchor| match anchor {
        Anchor::At(position) => !is_fixed(position),
        Anchor::After(_, node) => instance.hub_at(node).is_some(),
    };
    let (first, last) = match (leg.on, leg.off) {
        (Anchor::At(on), Anchor::After(off, _)) if is_fixed(on) => (off, off + 1),
        (Anchor::After(on, _), Anchor::At(off)) if is_fixed(off) => (on, on + 1),
        (Anchor::At(on), Anchor::At(off)) if is_fixed(on) && is_fixed(off) => return Some(Probe::default()),
        (Anchor::At(on) | Anchor::After(on, _), Anchor::At(off)) => (on, off),
        (Anchor::At(on) | Anchor::After(on, _), Anchor::After(off, _)) => (on, off + 1),
    };
    let (on, off) = (leg.on.new_node(), leg.off.new_node());
    let len = last - first + 1 + usize::from(on.is_some()) + usize::from(off.is_some());
    let ends = [(usize::from(on.is_some()), on), (len - 1 - usize::from(off.is_some()), off)];
    let stretch = Stretch { instance, kind: route.kind, stops: &route.stops[first..=last], ends, len };

    let mut probe = Probe::default();
    let call = |position| route.call_in(position);
    probe.on.earliest = call(first).map_or(0.0, |call| call.earliest);
    probe.off.latest = call(last).map_or(0.0, |call| call.latest);
    // Stops are only added, so the route can leave no later than before, and end no sooner.
    let old = route.whole();
    let prefix = TimeSegment { latest_start: old.latest_start, ..route.prefix(instance, first) };
    let suffix = TimeSegment { earliest_end: old.earliest_end, ..route.suffix(last) };
    let whole = forward(&stretch, prefix, &mut probe)?.then(0.0, suffix);
    if is_free(leg.on) || is_free(leg.off) {
        backward(&stretch, &mut probe);
    }
    probe.duration_cost = wage(instance, route, whole, leg.new_nodes().map(|node| instance.nodes[node].service).sum())?;
    Some(probe)
}

/// The same for one new stop after a position, where the leg's other end is a depot or a pinned call.
#[inline(always)]
pub(super) fn wage_for_stop(instance: &Instance, route: &Route, position: usize, task: usize) -> Option<f64> {
    let (travel, node, old) = (instance.travel(route.kind), &instance.nodes[task], route.whole());
    let (before, after) = (route.stops[position].site, route.stops[position + 1].site);
    let prefix = TimeSegment { latest_start: old.latest_start, ..route.prefix(instance, position) };
    let suffix = TimeSegment { earliest_end: old.earliest_end, ..route.suffix(position + 1) };
    let served = prefix.reach(travel.time(before, node.site), node).serve(instance.stay(route.kind, node, before));
    let whole = served.then(travel.time(node.site, after), suffix);
    wage(instance, route, whole, node.service).filter(|_| whole.on_time)
}

/// What a route's new times add to the cost of its duration, if they keep to its limits. Its new stops take `service`.
#[inline(always)]
fn wage(instance: &Instance, route: &Route, whole: TimeSegment, service: f64) -> Option<f64> {
    let kind = &instance.kinds[route.kind];
    if !kind.limited || instance.has_setups {
        return Some(0.0);
    }
    let duration = later(whole.busy + route.day.as_ref().map_or(0.0, |day| day.time_off), whole.shortest());
    let driving = route.driving + (whole.busy - route.whole().busy) - service;
    (driving <= kind.max_driving + TOLERANCE && duration <= kind.max_duration + TOLERANCE)
        .then(|| kind.duration_cost * later(duration - route.duration, 0.0))
}

/// Goes on from leaving the stretch's first stop to the start of service at its last.
#[inline]
fn forward(stretch: &Stretch, mut so_far: TimeSegment, probe: &mut Probe) -> Option<TimeSegment> {
    let (mut site, mut boarded) = (stretch.stops[0].site, so_far.busy);
    let travel = stretch.instance.travel(stretch.kind);
    for index in 1..stretch.len {
        let (stop, is_new) = stretch.get(index);
        let node = &stretch.instance.nodes[stop.node as usize];
        let reached = so_far.reach(travel.time(site, stop.site), node).then(0.0, stop.suffix());
        if !reached.on_time {
            return None;
        }
        so_far = reached.serve(stretch.instance.stay(stretch.kind, node, site));
        if !is_new && (stretch.instance.has_releases || matches!(node.role, Role::Hub(_))) {
            so_far = so_far.then(0.0, stop.prefix());
        }
        if index == stretch.ends[0].0 {
            (probe.on.earliest, boarded) = (reached.earliest_end, so_far.busy);
        } else if index == stretch.ends[1].0 {
            (probe.off.earliest, probe.transit) = (reached.earliest_end, reached.busy - boarded);
        }
        if index + 1 == stretch.len {
            return Some(reached);
        }
        site = stop.site;
    }
    Some(so_far)
}

/// Finds the latest departures from the hubs at the leg's ends.
fn backward(stretch: &Stretch, probe: &mut Probe) {
    let instance = stretch.instance;
    let mut next = stretch.stops[stretch.stops.len() - 1];
    for index in (0..stretch.len - 1).rev() {
        let (mut stop, _) = stretch.get(index);
        let (node, drive) =
            (&instance.nodes[stop.node as usize], stretch.instance.travel(stretch.kind).time(stop.site, next.site));
        let latest = next.suffix().back_to(drive, node.service, node).latest_start;
        if let Role::Hub(hub) = node.role {
            stop.latest = earlier(latest, stop.latest);
            let open = TimeSegment::starting(instance.hubs[hub as usize].close);
            let leave = open.then(drive, next.suffix()).latest_start;
            if index == stretch.ends[0].0 {
                probe.on.latest = leave;
            } else if index == stretch.ends[1].0 {
                probe.off.latest = leave;
            }
        } else {
            stop.latest = latest;
        }
        next = stop;
    }
}
