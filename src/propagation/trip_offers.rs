//! The ways to carry a request where there are reloads or releases: on a trip that is driven already, or on a new one.
//!
//! ```text
//! start a b R c end     start a r b R c end     an old trip
//!                       start a R b r R c end   a reload somewhere before the delivery, or after a pickup
//!                       start r R a b R c end   a trip of its own
//! ```

use std::ops::Range;

use smallvec::SmallVec;

use super::node::later;
use super::offers::{End, Inquiry};
use super::{Anchor, Leg, Node, Port, TOLERANCE, TimeSegment};

impl Inquiry<'_, '_> {
    /// Whether the leg begins at a depot, and whether it ends at one.
    fn depot_ends(&self) -> (bool, bool) {
        let details = &self.solution.instance.requests[self.request];
        (self.ports.0 == Port::Own && details.pickup.is_none(), self.ports.1 == Port::Own && details.delivery.is_none())
    }

    fn suits(&self, position: usize) -> bool {
        self.solution.instance.suits(self.request, self.view.route.stops[position].site)
    }

    /// The route, cut at each reload that suits the request.
    fn for_each_stretch(&mut self, mut visit: impl FnMut(&mut Self, Range<usize>)) {
        let (route, mut first) = (self.view.route, 0);
        for &reload in route.reloads() {
            if self.suits(reload) {
                visit(self, std::mem::replace(&mut first, reload)..reload);
            }
        }
        visit(self, first..route.end());
    }

    pub fn on_old_trips(&mut self) {
        let ((on, off), (loads, unloads)) = (self.ends(), self.depot_ends());
        if !(loads || unloads) {
            return self.between(on, off, 0..self.view.route.end(), Self::offer_on_trip);
        }
        self.for_each_stretch(|this, stretch| {
            if loads && this.suits(stretch.start) && this.is_released_by(stretch.start) {
                this.between(End::At(stretch.start), off, stretch, Self::offer_on_trip);
            } else if unloads && this.suits(stretch.end) {
                this.between(on, End::At(stretch.end), stretch, Self::offer_on_trip);
            }
        });
    }

    /// Whether the vehicle can wait at a depot for the request's release.
    fn is_released_by(&self, position: usize) -> bool {
        let (instance, route) = (self.solution.instance, self.view.route);
        let latest = route.stops[position].latest + route.node(instance, position).service;
        instance.requests[self.request].release <= latest + TOLERANCE
    }

    pub fn on_new_trips(&mut self) {
        if self.view.route.reloads().len() >= self.view.kind.most_reloads {
            return;
        }
        let (instance, (on, off), (loads, unloads)) = (self.solution.instance, self.ends(), self.depot_ends());
        self.service += self.view.kind.reloads.first().map_or(0.0, |&reload| instance.nodes[reload].service);
        let (route, places) = (self.view.route, self.places_without_reload(if loads { off } else { on }));
        if self.ports == (Port::Own, Port::Own) && (self.limit() >= 0.0 || instance.has_shortcuts) {
            // What kept the vehicle at its start may be loaded later now.
            let may_leave_sooner = route.stops[0].depart > route.node(instance, 0).early;
            for after in route.depots().map(|depot| depot.saturating_sub(1)) {
                if places.contains(&after) || (after == 0 && may_leave_sooner) {
                    self.on_own_trip(after);
                }
            }
        }
        for &reload in self.view.kind.reloads.iter().filter(|_| (loads || unloads) && !places.is_empty()) {
            let node = &instance.nodes[reload];
            if !instance.suits(self.request, node.site) {
                continue;
            }
            let released = Node {
                early: later(instance.requests[self.request].release - node.service, node.early),
                ..node.clone()
            };
            self.for_each_stretch(|this, Range { start, end }| {
                // Next to another call at its depot a reload would add nothing.
                let repeats = |position: usize| usize::from(this.view.route.stops[position].site == node.site);
                let mut own = places.iter().copied().filter(|place| (start..end).contains(place));
                let within = match loads {
                    true => start + repeats(start)..own.next_back().map_or(0, |last| last + 1),
                    false => own.next().unwrap_or(end)..end - repeats(end),
                };
                let (on, off) = if loads { (End::New(reload, &released), off) } else { (on, End::New(reload, node)) };
                if !within.is_empty() {
                    this.between(on, off, within, Self::offer_on_trip);
                }
            });
        }
    }

    /// The positions after which one end of the leg would be on time and near enough if it needed no reload and no room.
    /// A reload only adds to both, unless it is a shortcut.
    fn places_without_reload(&self, end: End) -> SmallVec<[usize; 16]> {
        let (route, mut places, limit) = (self.view.route, SmallVec::new(), self.limit());
        match end {
            End::New(index, node) if !self.solution.instance.has_shortcuts => {
                self.solution.scan_span(route, (index, node), 0..route.end(), limit, |anchor, _| {
                    places.push(anchor.position());
                    limit
                });
            }
            _ => places.extend(0..route.end()),
        }
        places
    }

    /// Offers the request's stops after a position that is next to a depot, with a reload on whichever side lacks one.
    fn on_own_trip(&mut self, after: usize) {
        let (instance, route, (loads, unloads)) = (self.solution.instance, self.view.route, self.depot_ends());
        let details = &instance.requests[self.request];
        let request = self.request;
        let serves = move |site: u32, must_suit: bool| !must_suit || instance.suits(request, site);
        let is_served = |position: usize, must_suit: bool| {
            let stop = &route.stops[position];
            (position == 0 || position == route.end() || instance.is_reload(stop.node as usize))
                && serves(stop.site, must_suit)
        };
        let (own, must_suit) = (&self.view.kind.reloads, [loads, unloads || details.takes_back]);
        let [befores, afters] = [0, 1].map(|side| {
            let is_served = is_served(after + side, must_suit[side]);
            let suitable =
                own.iter().filter(move |&&node| !is_served && serves(instance.nodes[node].site, must_suit[side]));
            suitable.map(|&node| Some(node)).chain(is_served.then_some(None))
        });
        for (before, behind) in befores.flat_map(|before| afters.clone().map(move |behind| (before, behind))) {
            let nodes = || before.into_iter().chain(details.nodes()).chain(behind);
            let added = usize::from(before.is_some()) + usize::from(behind.is_some());
            if (1..=self.view.kind.most_reloads - route.reloads().len()).contains(&added)
                && let Some(detour) = self.detour_through(after, before.is_some(), nodes())
            {
                let mut nodes = nodes();
                let [on, off] = [(); 2].map(|()| Anchor::After(after, nodes.next().expect("a reload and a stop")));
                let leg = Leg { host: self.host, on, off, then: nodes.next().map(|node| node as u32) };
                self.offer(leg, detour, false, true);
            }
        }
    }

    /// The detour through some nodes after a position, if it is short enough and they may be on time.
    fn detour_through(&self, after: usize, reloads_first: bool, nodes: impl Iterator<Item = usize>) -> Option<f64> {
        let (instance, route) = (self.solution.instance, self.view.route);
        let (travel, details) = (instance.travel(route.kind), &instance.requests[self.request]);
        let (from, to) = (&route.stops[after], &route.stops[after + 1]);
        let leaves = if after == 0 { route.node(instance, 0).early } else { from.depart };
        let (mut so_far, mut site, mut detour) = (TimeSegment::ending(leaves), from.site, -from.arc);
        for (index, node) in nodes.map(|node| &instance.nodes[node]).enumerate() {
            if details.pickup.is_none() && index == usize::from(reloads_first) {
                so_far = so_far.then(0.0, TimeSegment::ending(details.release));
            }
            let length = travel.length(site, node.site);
            so_far = so_far.reach(travel.time_along(site, node.site, length), node).serve(node.service);
            (site, detour) = (node.site, detour + length);
        }
        self.solution.count_work(6);
        let length = travel.length(site, to.site);
        let is_on_time = so_far.then(travel.time_along(site, to.site, length), to.suffix()).on_time;
        (is_on_time && detour + length < self.limit()).then_some(detour + length)
    }

    /// Offers a leg that a scan has passed. Whatever the cached bounds cannot vouch for gets a verdict.
    fn offer_on_trip(&mut self, on: Anchor, off: Anchor, detour: f64) {
        let (instance, route) = (self.solution.instance, self.view.route);
        let (details, mut leg) = (&instance.requests[self.request], Leg::new(self.host, on, off));
        let mut is_unsure = leg.new_nodes().any(|node| instance.is_reload(node) || instance.is_held(node));
        if let (Anchor::At(depot), true) = (on, self.depot_ends().0)
            && details.release > route.stops[depot].depart
        {
            if !self.is_on_time_after_release(depot, off) {
                return;
            }
            is_unsure |= self.view.kind.limited
                || instance.has_breaks
                || instance.gapped
                || route.is_tied()
                || self.ports.1 != Port::Own;
        }
        if let (Anchor::After(position, _), true) = (off, details.takes_back && self.ports.1 == Port::Own) {
            let reach = route.reach(position, instance.return_load(self.request), &self.view.kind.capacity);
            if route.unloading_stop(instance, self.request, position).is_none_or(|depot| depot > reach) {
                let suitable =
                    self.view.kind.reloads.iter().filter(|&&at| instance.suits(self.request, instance.nodes[at].site));
                let length = |reload: usize| instance.length(details.node, reload);
                let Some(&nearest) = suitable.min_by(|&&a, &&b| length(a).total_cmp(&length(b))) else { return };
                (leg.then, is_unsure) = (Some(nearest as u32), true);
            }
        }
        self.offer(leg, detour, self.needs_probe(), is_unsure);
    }

    /// Whether a new stop can be on time if the vehicle waits at a depot for the request's release.
    fn is_on_time_after_release(&self, depot: usize, off: Anchor) -> bool {
        let (instance, route) = (self.solution.instance, self.view.route);
        let Anchor::After(position, node) = off else { return true };
        let (travel, node) = (instance.travel(route.kind), &instance.nodes[node]);
        let (before, after) = (&route.stops[position], &route.stops[position + 1]);
        let since = route.prefix(instance, position).busy - route.prefix(instance, depot).busy;
        let leaves = TimeSegment::ending(instance.requests[self.request].release).then(since, before.prefix());
        let served = leaves.reach(travel.time(before.site, node.site), node).serve(node.service);
        served.then(travel.time(node.site, after.site), after.suffix()).on_time
    }
}
