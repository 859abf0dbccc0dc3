//! The second tier of propagation: the ways in which a route could carry a request, judged on cached bounds alone.

use std::ops::Range;

use super::fleet::VehicleType;
use super::probe::{Probe, probe};
use super::rows::with_row;
use super::scan::{Pair, Unknown, scan_one, scan_pair};
use super::{Access, Anchor, Host, Instance, Leg, Node, Port, Route, Slack, Solution, TOLERANCE};

/// A leg that its route can drive, if its partners can meet it within the slack.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub leg: Leg,
    /// What it adds to the route's cost.
    pub cost: f64,
    pub on: Slack,
    pub off: Slack,
    /// Between two hubs, the least time from leaving one to starting at the other.
    pub transit: f64,
}

/// A host's route as it would be driven.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub route: &'a Route,
    pub kind: &'a VehicleType,
    /// What using the host costs before any detour.
    pub base: f64,
}

impl View<'_> {
    /// No longer detour keeps to the working limits, if the new stops take so much service.
    #[inline(always)]
    pub fn longest_detour(&self, instance: &Instance, service: f64) -> f64 {
        let (kind, route) = (self.kind, self.route);
        if !kind.limited {
            return f64::INFINITY;
        }
        let travel = instance.travel(route.kind);
        let spare =
            if instance.has_setups { f64::INFINITY } else { kind.max_duration - route.least_duration() - service };
        let time = spare.min(kind.max_driving - route.driving);
        let by_time = if travel.proportional { (time + 2.0 * TOLERANCE) / travel.pace } else { f64::INFINITY };
        by_time.min(kind.max_distance - route.distance + 2.0 * TOLERANCE)
    }

    /// The longest detour that keeps to the working limits and to a cost below `bound`. It counts the wages for a detour
    /// and a service that no wait could absorb.
    #[inline(always)]
    pub fn limit(&self, instance: &Instance, bound: f64, service: f64) -> f64 {
        let (kind, spare) = (self.kind, bound - self.base);
        let limit = if kind.distance_cost == 1.0 { spare } else { spare / kind.distance_cost };
        if !kind.limited {
            return limit;
        }
        let (travel, limit) = (instance.travel(self.route.kind), limit.min(self.longest_detour(instance, service)));
        if kind.duration_cost == 0.0 || !travel.proportional || instance.has_setups {
            return limit;
        }
        let idle = self.route.duration - self.route.least_duration() - service + 2.0 * TOLERANCE;
        let rate = kind.distance_cost + kind.duration_cost * travel.pace;
        limit.min((spare + kind.duration_cost * idle) / rate)
    }

    #[inline(always)]
    pub fn cost(&self, detour: f64) -> f64 {
        self.base + self.kind.distance_cost * detour
    }
}

/// One end of a leg before its place in the route is chosen.
#[derive(Clone, Copy)]
pub(super) enum End<'a> {
    At(usize),
    New(usize, &'a Node),
}

/// Which legs are wanted, where vehicles may reload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trips {
    /// Those that add no reload.
    Old,
    New,
    /// Both, but through a hub a new trip only if no old one will do.
    Any,
}

/// One request's question to one host.
pub(super) struct Inquiry<'a, 'b> {
    pub solution: &'a Solution<'a>,
    pub request: usize,
    pub host: Host,
    pub view: View<'a>,
    pub ports: (Port, Port),
    /// The least that the leg's new stops take.
    pub service: f64,
    bound: f64,
    offered: bool,
    found: &'b mut dyn FnMut(&Offer) -> f64,
}

impl Solution<'_> {
    /// The kind of vehicle that a host would use.
    #[inline]
    pub fn kind_of(&self, host: Host) -> usize {
        match host {
            Host::Route(index) => self.routes[index].kind,
            Host::Refit(_, kind) | Host::New(kind) | Host::Attend(kind, _) => kind,
        }
    }

    #[inline(always)]
    pub(super) fn view(&self, host: Host) -> View<'_> {
        let kind = &self.instance.kinds[self.kind_of(host)];
        match host {
            Host::Route(index) => View { route: &self.routes[index], kind, base: 0.0 },
            Host::New(index) => View { route: &self.instance.blanks[index], kind, base: kind.fixed_cost },
            Host::Attend(index, meeting) => {
                let (route, cost) = self.blank_at(index, meeting).expect("only a route that can be driven is offered");
                View { route, kind, base: *cost }
            }
            Host::Refit(index, _) => {
                let route = &self.routes[index];
                let old = &self.instance.kinds[route.kind];
                let base = kind.fixed_cost - old.fixed_cost + (kind.distance_cost - old.distance_cost) * route.distance;
                View { route, kind, base }
            }
        }
    }

    /// A host's route as it is, which for a new one has no stops but its call.
    #[inline(always)]
    pub fn route_for(&self, host: Host) -> &Route {
        host.route().map_or_else(|| self.view(host).route, |index| &self.routes[index])
    }

    /// What using a host costs before any detour.
    #[inline]
    pub fn base_cost(&self, host: Host) -> f64 {
        self.view(host).base
    }

    /// Whether a request's load fits on a route from one position to another.
    pub fn has_room(&self, request: usize, index: usize, on: usize, off: usize) -> bool {
        let route = &self.routes[index];
        route.reach(on, self.instance.load(request), &self.instance.kinds[route.kind].capacity) >= off
    }

    /// The position of a route's call at a hub, or else those after which one would be on time.
    pub fn call_places(&self, index: usize, hub: usize) -> impl Iterator<Item = usize> {
        let (route, travel) = (&self.routes[index], self.instance.travel(self.routes[index].kind));
        let (call, node) = (route.call_at(hub), &self.instance.nodes[self.instance.hubs[hub].node]);
        let fits = move |&position: &usize| {
            let (before, after) = (&route.stops[position], &route.stops[position + 1]);
            let called = before.prefix().reach(travel.time(before.site, node.site), node).serve(node.service);
            called.then(travel.time(node.site, after.site), after.suffix()).on_time
        };
        call.map(|call| call.position).into_iter().chain((0..if call.is_some() { 0 } else { route.end() }).filter(fits))
    }

    /// The positions after which goods that board at `from` can leave.
    #[inline(always)]
    pub(super) fn span_from(&self, request: usize, view: &View, from: usize, at_sink: bool) -> Range<usize> {
        let last = view.route.reach(from, self.instance.load(request), &view.kind.capacity);
        from.max(self.first_off(request, view, at_sink))..last
    }

    /// The positions after which goods that leave at `to` can board.
    #[inline(always)]
    pub(super) fn span_to(&self, request: usize, view: &View, to: usize) -> Range<usize> {
        view.route.reach_back(to, self.instance.load(request), &view.kind.capacity)..to
    }

    /// The first position after which a leg can end and take its return load home. On trips each place is tested by itself.
    #[inline]
    pub(super) fn first_off(&self, request: usize, view: &View, at_sink: bool) -> usize {
        if !(at_sink && self.instance.requests[request].takes_back) || self.instance.has_trips {
            return 0;
        }
        view.route.reach_back(view.route.end(), self.instance.return_load(request), &view.kind.capacity)
    }

    /// Calls `found` for each way below `bound` in which a host could carry a request between two ports, adding a call
    /// at a hub where it has none. What `found` returns is the bound from then on. The instance must track loads.
    #[inline]
    pub fn offers(
        &self,
        request: usize,
        host: Host,
        ports: (Port, Port),
        bound: f64,
        found: &mut dyn FnMut(&Offer) -> f64,
    ) {
        self.offers_on(Trips::Any, request, host, ports, bound, found);
    }

    pub(super) fn offers_on(
        &self,
        trips: Trips,
        request: usize,
        host: Host,
        ports: (Port, Port),
        bound: f64,
        found: &mut dyn FnMut(&Offer) -> f64,
    ) {
        let (instance, (from_source, to_sink)) = (self.instance, (ports.0 == Port::Own, ports.1 == Port::Own));
        if !instance.access(request, self.kind_of(host)).allows(Access::for_leg(from_source, to_sink)) {
            return;
        }
        let view = self.view(host);
        let mut inquiry =
            Inquiry { solution: self, request, host, view, ports, service: 0.0, bound, offered: false, found };
        if view.kind.limited {
            let service = |end| if let End::New(_, node) = end { node.service } else { 0.0 };
            inquiry.service = service(inquiry.ends().0) + service(inquiry.ends().1);
        }
        if !instance.has_trips {
            let ((on, off), probes) = (inquiry.ends(), inquiry.needs_probe());
            let offer =
                |inquiry: &mut Inquiry, on, off, detour| inquiry.offer(Leg::new(host, on, off), detour, probes, false);
            return inquiry.between(on, off, 0..inquiry.view.route.end(), offer);
        }
        if trips != Trips::New {
            inquiry.on_old_trips();
        }
        if trips != Trips::Old && ((from_source && to_sink) || !inquiry.offered) {
            inquiry.on_new_trips();
        }
    }

    #[inline]
    pub(super) fn scan_span(
        &self,
        route: &Route,
        (index, node): (usize, &Node),
        span: Range<usize>,
        limit: f64,
        mut found: impl FnMut(Anchor, f64) -> f64,
    ) {
        self.count_work(span.len() + 4);
        if !span.is_empty() {
            let stops = &route.stops[span.start..=span.end];
            let found = |offset: usize, detour| found(Anchor::After(span.start + offset, index), detour);
            with_row!(self.instance, row => scan_one::<_, true>(row(route.kind, node.site), node, stops, limit, found));
        }
    }
}

impl<'a> Inquiry<'a, '_> {
    /// With the start or the end standing for a depot.
    #[inline(always)]
    pub fn ends(&self) -> (End<'a>, End<'a>) {
        let (instance, route) = (self.solution.instance, self.view.route);
        let new = |node: usize| End::New(node, &instance.nodes[node]);
        let end = |port, task: Option<usize>, depot: usize| match port {
            Port::Own => task.map_or(End::At(depot), new),
            Port::Call(node) => route.call(node).map_or_else(|| new(node), |call| End::At(call.position)),
        };
        let details = &instance.requests[self.request];
        (end(self.ports.0, details.pickup, 0), end(self.ports.1, details.delivery, route.end()))
    }

    #[inline(always)]
    pub fn needs_probe(&self) -> bool {
        self.view.kind.limited || self.ports != (Port::Own, Port::Own)
    }

    /// The longest detour that is still of interest.
    #[inline(always)]
    pub fn limit(&self) -> f64 {
        self.view.limit(self.solution.instance, self.bound, self.service)
    }

    /// Passes a leg on if it is allowed and cheap enough. One that `is_unsure` gets a verdict whatever the rules.
    #[inline(always)]
    pub fn offer(&mut self, leg: Leg, detour: f64, probes: bool, is_unsure: bool) {
        let (solution, request) = (self.solution, self.request);
        let probed =
            if probes { probe(solution.instance, self.view.route, &leg, detour) } else { Some(Probe::default()) };
        let Some(Probe { duration_cost, on, off, transit }) = probed else { return };
        let pinned = |anchor| match anchor {
            Anchor::At(position) => Some(self.view.route.call_in(position)?.pin?.slack()),
            Anchor::After(..) => None,
        };
        let (on, off) = (pinned(leg.on).unwrap_or(on), pinned(leg.off).unwrap_or(off));
        let estimate = self.view.cost(detour) + duration_cost;
        if let Some(cost) = solution.confirm(request, &leg, estimate, self.bound, is_unsure) {
            (self.bound, self.offered) = ((self.found)(&Offer { leg, cost, on, off, transit }), true);
        }
    }

    /// Calls `offer` with each two anchors and their detour that keep to windows and load, on the arcs that leave the
    /// positions `within`.
    #[inline(always)]
    pub fn between(&mut self, on: End, off: End, within: Range<usize>, offer: impl Fn(&mut Self, Anchor, Anchor, f64)) {
        let (solution, request, route, limit) = (self.solution, self.request, self.view.route, self.limit());
        let (instance, view, at_sink) = (solution.instance, self.view, self.ports.1 == Port::Own);
        let (goods, capacity) = (instance.load(request), &view.kind.capacity[..]);
        let clip = |span: Range<usize>| span.start.max(within.start)..span.end.min(within.end);
        let mut report = |on: Anchor, off: Anchor, detour: f64| {
            offer(self, on, off, detour);
            self.limit()
        };
        match (on, off) {
            (End::At(on), End::At(off))
                if on < off && clip(on..off) == (on..off) && route.reach(on, goods, capacity) >= off =>
            {
                report(Anchor::At(on), Anchor::At(off), 0.0);
            }
            (End::At(on), End::New(index, node)) if on >= within.start => {
                let span = clip(solution.span_from(request, &view, on, at_sink));
                solution
                    .scan_span(route, (index, node), span, limit, |off, detour| report(Anchor::At(on), off, detour));
            }
            (End::New(index, node), End::At(off)) if off <= within.end => {
                let span = clip(solution.span_to(request, &view, off));
                solution.scan_span(route, (index, node), span, limit, |on, detour| report(on, Anchor::At(off), detour));
            }
            (End::New(first_node, on), End::New(second_node, off)) => {
                let first_off = solution.first_off(request, &view, at_sink);
                let found = |first, second, detour| {
                    report(Anchor::After(first, first_node), Anchor::After(second, second_node), detour)
                };
                let tried = with_row!(instance, row => {
                    let (on, off) = ((on, row(route.kind, on.site)), (off, row(route.kind, off.site)));
                    let pair = Pair { on, off, goods, kind: view.kind, within, first_off };
                    scan_pair(instance, route, &pair, &Unknown, limit, found)
                });
                solution.count_work(2 * tried + 4);
            }
            _ => {}
        }
    }
}
