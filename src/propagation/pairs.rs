//! The cheapest place for a pickup and its delivery, on one vehicle, where there are no trips.

use super::offers::View;
use super::probe::probe;
use super::rows::with_row;
use super::scan::{Floors, Pair, Unknown, scan_pair};
use super::sieve::Frame;
use super::{Access, Anchor, Blinks, Host, Leg, Solution};

/// One request's search.
struct Quest {
    request: usize,
    blinks: Blinks,
    bound: f64,
    best: Option<(Leg, f64)>,
}

impl Solution<'_> {
    /// Tries every two positions of each host.
    pub(super) fn cheapest_pair(
        &self,
        request: usize,
        hosts: impl Iterator<Item = Host>,
        bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        let mut quest = Quest { request, blinks, bound, best: None };
        for host in hosts.filter(|&host| self.instance.access(request, self.kind_of(host)).allows(Access::DIRECT)) {
            self.scan_host(&mut quest, host, &Unknown);
        }
        quest.best
    }

    /// Tries only the positions at which each stop would fit and be cheap enough alone, the most promising route first.
    /// That misses a place only if one of the two stops is a shortcut to the other. `None` if the sieve gives up.
    #[inline(never)]
    pub(super) fn sift_pair(
        &self,
        frame: &Frame,
        request: usize,
        routes: &[usize],
        bound: f64,
        blinks: Blinks,
    ) -> Option<Option<(Leg, f64)>> {
        let sieve = &mut *self.sieve.borrow_mut();
        self.count_work(sieve.sift_pair(self, frame, request, routes)?);
        let mut quest = Quest { request, blinks, bound, best: None };
        while let Some((index, floors)) = sieve.pop_route(quest.bound) {
            self.scan_host(&mut quest, Host::Route(index), &floors);
        }
        Some(quest.best)
    }

    #[inline(always)]
    fn scan_host(&self, quest: &mut Quest, host: Host, floors: &impl Floors) {
        let (instance, view, request) = (self.instance, self.view(host), quest.request);
        let (route, details) = (view.route, &instance.requests[request]);
        let Some((pickup, delivery)) = details.pickup.zip(details.delivery) else { return };
        let (on, off) = (&instance.nodes[pickup], &instance.nodes[delivery]);
        let limit = |quest: &Quest| view.limit(instance, quest.bound, on.service + off.service);
        let (first_limit, within) = (limit(quest), 0..route.end());
        let first_off = if route.has_price() { 0 } else { self.first_off(request, &view, true) };
        let found = |first: usize, second: usize, detour: f64| {
            let leg = Leg::new(host, Anchor::After(first, pickup), Anchor::After(second, delivery));
            self.consider(quest, &view, leg, detour);
            limit(quest)
        };
        let tried = with_row!(instance, row => {
            let (on, off) = ((on, row(route.kind, on.site)), (off, row(route.kind, off.site)));
            let pair = Pair { on, off, goods: instance.load(request), kind: view.kind, within, first_off };
            scan_pair(instance, route, &pair, floors, first_limit, found)
        });
        self.count_work(2 * tried + 4);
    }

    #[inline(never)]
    fn consider(&self, quest: &mut Quest, view: &View, leg: Leg, detour: f64) {
        let (instance, mut cost) = (self.instance, view.cost(detour));
        if view.route.has_price() {
            cost += view.fine_for_leg(instance, quest.request, &leg);
        }
        if view.kind.limited {
            cost += probe(instance, view.route, &leg, detour).map_or(f64::INFINITY, |probe| probe.duration_cost);
        }
        if !quest.blinks.skips(&leg)
            && let Some(cost) = self.confirm(quest.request, &leg, cost, quest.bound, false)
        {
            (quest.best, quest.bound) = (Some((leg, cost)), cost);
        }
    }
}
