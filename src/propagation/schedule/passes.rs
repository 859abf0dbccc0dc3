//! The two passes along a route: prefixes forwards for the earliest times, and suffixes backwards for the latest.
//!
//! The forward pass makes the same sums in the same order as the checker.

use crate::propagation::node::later;
use crate::propagation::{Instance, Role, Route, TimeSegment};

impl Route {
    /// Whether each stop has one window and one service time, none is a call, and no release or break holds it up.
    #[inline(always)]
    fn is_plain(&self, instance: &Instance) -> bool {
        !(instance.gapped | instance.has_setups)
            && self.calls.is_empty()
            && self.day.as_ref().is_none_or(|day| !day.holds_up())
    }

    /// Recomputes earliest times from position `first` on, and past `last` only while they change. With `ONLY_LATER`
    /// a stop keeps a delay that it has.
    #[inline(always)]
    pub(in crate::propagation) fn push_forward<const ONLY_LATER: bool>(
        &mut self,
        instance: &Instance,
        first: usize,
        last: usize,
    ) -> bool {
        match self.is_plain(instance) {
            true => self.forward::<ONLY_LATER, true>(instance, first, last),
            false => self.forward::<ONLY_LATER, false>(instance, first, last),
        }
    }

    #[inline]
    fn forward<const ONLY_LATER: bool, const PLAIN: bool>(
        &mut self,
        instance: &Instance,
        first: usize,
        last: usize,
    ) -> bool {
        let (travel, mut previous) = (instance.travel(self.kind), self.stops[first - 1]);
        let day = self.day.as_deref().filter(|_| !PLAIN);
        for (at, stop) in (first..).zip(&mut self.stops[first..]) {
            let node = &instance.nodes[stop.node as usize];
            let drive = travel.time_along(previous.site, stop.site, previous.arc);
            let reached = if PLAIN {
                previous.prefix().enter(drive, node.early, node.late)
            } else if let Some(road) = day.and_then(|day| day.road(at - 1)) {
                previous.prefix().then(0.0, road).reach(0.0, node)
            } else {
                previous.prefix().reach(drive, node)
            };
            if !reached.on_time {
                return false;
            }
            let mut depart = reached
                .serve(if PLAIN { node.service } else { instance.stay(self.kind, node, previous.site) })
                .earliest_end;
            if let Some(day) = day {
                depart = later(depart, day.ready(at));
            }
            if !PLAIN && let Role::Hub(_) = node.role {
                let call = self.calls.iter_mut().find(|call| call.position == at).expect("a hub stop has a call");
                let Some(times) = call.times_after(instance, reached.earliest_end) else { return false };
                (call.earliest, depart) = times;
            }
            if at > last && (depart == stop.depart || (ONLY_LATER && depart < stop.depart)) {
                break;
            }
            stop.depart = depart;
            previous = *stop;
        }
        true
    }

    /// Recomputes latest times from position `last` back, and before `first` only while they change.
    #[inline(always)]
    pub(in crate::propagation) fn pull_back<const ONLY_EARLIER: bool>(
        &mut self,
        instance: &Instance,
        last: usize,
        first: usize,
    ) {
        match self.is_plain(instance) {
            true => self.backward::<ONLY_EARLIER, true>(instance, last, first),
            false => self.backward::<ONLY_EARLIER, false>(instance, last, first),
        }
    }

    #[inline]
    fn backward<const ONLY_EARLIER: bool, const PLAIN: bool>(
        &mut self,
        instance: &Instance,
        last: usize,
        first: usize,
    ) {
        let (travel, mut next) = (instance.travel(self.kind), self.stops[last + 1]);
        let day = self.day.as_deref().filter(|_| !PLAIN);
        let mut rest = &mut self.stops[..=last];
        while let [before @ .., stop] = rest {
            let (at, node) = (before.len(), &instance.nodes[stop.node as usize]);
            let (drive, onward) = match day.and_then(|day| day.road(at)) {
                Some(road) => (0.0, road.then(0.0, next.suffix())),
                None => (travel.time_along(stop.site, next.site, stop.arc), next.suffix()),
            };
            let mut latest = match before.last().filter(|_| !PLAIN) {
                Some(before) => onward.back_to(drive, instance.stay(self.kind, node, before.site), node).latest_start,
                None => TimeSegment::visit(node, node.service).then(drive, onward).latest_start,
            };
            if !PLAIN && let Role::Hub(hub) = node.role {
                let call = self.calls.iter_mut().find(|call| call.position == at).expect("a hub stop has a call");
                let end = TimeSegment::ANY_TIME.then(drive, onward).latest_start;
                (latest, call.latest) =
                    instance.hubs[hub as usize].latest_times(call.deadline, call.stay(instance), end);
            }
            if at < first && (latest == stop.latest || (ONLY_EARLIER && latest > stop.latest)) {
                break;
            }
            stop.latest = latest;
            (next, rest) = (*stop, before);
        }
    }
}
