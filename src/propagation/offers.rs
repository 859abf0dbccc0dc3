//! The second tier of propagation: the ways in which a route could carry a request, judged on cached bounds alone.

use std::ops::Range;

use super::fleet::Kind;
use super::probe::{Probe, Slack, probe};
use super::scan::{Pair, Ruler, scan_one, scan_pair, with_ruler};
use super::{Access, Route, Solution, TOLERANCE};

/// The route on which a leg is driven.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    Route(usize),
    /// A route, and the kind that takes it over.
    Refit(usize, usize),
    /// A route yet to be opened with a kind.
    New(usize),
}

/// Where on its route a leg begins or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// At the start, end or call in this position.
    At(usize),
    /// At a new stop after this position, for this node.
    After(usize, usize),
}

/// One request's ride on one vehicle. Positions are those before any stop is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leg {
    pub host: Host,
    pub on: Anchor,
    pub off: Anchor,
}

/// Where in a journey a leg begins or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// The request's source or sink.
    Own,
    Hub(usize),
}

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

impl Host {
    /// The route, if it exists already.
    #[inline]
    pub fn route(self) -> Option<usize> {
        match self {
            Self::Route(index) | Self::Refit(index, _) => Some(index),
            Self::New(_) => None,
        }
    }
}

impl Anchor {
    #[inline]
    pub fn new_node(self) -> Option<usize> {
        match self {
            Self::At(_) => None,
            Self::After(_, node) => Some(node),
        }
    }
}

/// A host's route as it would be driven.
struct View<'a> {
    route: &'a Route,
    kind: &'a Kind,
    /// What using the host costs before any detour.
    base: f64,
}

impl View<'_> {
    /// The longest detour that keeps the cost below `bound`.
    #[inline(always)]
    fn limit(&self, bound: f64) -> f64 {
        let spare = bound - self.base;
        if self.kind.distance_cost == 1.0 { spare } else { spare / self.kind.distance_cost }
    }

    #[inline(always)]
    fn cost(&self, detour: f64) -> f64 {
        self.base + self.kind.distance_cost * detour
    }
}

/// One end of a leg before its place in the route is chosen.
#[derive(Clone, Copy)]
enum End {
    At(usize),
    New(usize),
}

impl Solution<'_> {
    /// The kind of vehicle that a host would use.
    #[inline]
    pub fn kind_of(&self, host: Host) -> usize {
        match host {
            Host::Route(index) => self.routes[index].kind,
            Host::Refit(_, kind) | Host::New(kind) => kind,
        }
    }

    #[inline(always)]
    fn view(&self, host: Host) -> View<'_> {
        let kind = &self.instance.kinds[self.kind_of(host)];
        match host {
            Host::Route(index) => View { route: &self.routes[index], kind, base: 0.0 },
            Host::New(index) => View { route: &self.instance.blanks[index], kind, base: kind.fixed_cost },
            Host::Refit(index, _) => {
                let route = &self.routes[index];
                let old = &self.instance.kinds[route.kind];
                let base = kind.fixed_cost - old.fixed_cost + (kind.distance_cost - old.distance_cost) * route.distance;
                View { route, kind, base }
            }
        }
    }

    /// The cheapest way below `bound` for one of the hosts to carry a request all the way, with its cost. A way that
    /// would be the cheapest so far is passed over whenever `blink` says so.
    #[inline]
    pub fn cheapest(
        &self,
        request: usize,
        hosts: impl Iterator<Item = Host>,
        mut bound: f64,
        blink: &mut impl FnMut() -> bool,
    ) -> Option<(Leg, f64)> {
        let instance = self.instance;
        let details = &instance.requests[request];
        if !details.is_paired() {
            return with_ruler!(instance, ruler => {
                let ruler = ruler(instance.nodes[details.node].site);
                match instance.timed {
                    true => self.cheapest_stop::<_, true>(request, ruler, hosts, bound, blink),
                    false => self.cheapest_stop::<_, false>(request, ruler, hosts, bound, blink),
                }
            });
        }
        let mut best = None;
        for host in hosts {
            self.offers(request, host, (Port::Own, Port::Own), bound, &mut |offer| {
                if !blink() {
                    (best, bound) = (Some((offer.leg, offer.cost)), offer.cost);
                }
                bound
            });
        }
        best
    }

    #[inline(always)]
    fn cheapest_stop<R: Ruler, const TIMED: bool>(
        &self,
        request: usize,
        ruler: R,
        hosts: impl Iterator<Item = Host>,
        mut bound: f64,
        blink: &mut impl FnMut() -> bool,
    ) -> Option<(Leg, f64)> {
        let instance = self.instance;
        let details = &instance.requests[request];
        let node = &instance.nodes[details.node];
        let (mut best, mut work) = (None, 0);
        for host in hosts {
            let view = self.view(host);
            let route = view.route;
            if !instance.access(request, self.kind_of(host)).allows(Access::DIRECT) {
                continue;
            }
            let span = match (instance.profiled, details.delivery.is_some()) {
                (false, _) if route.load + details.weight > view.kind.capacity[0] + TOLERANCE => continue,
                (false, _) => 0..route.end(),
                (true, true) => self.span_from(request, &view, 0, true),
                (true, false) => self.span_to(request, &view, route.end()),
            };
            work += span.len() + 2;
            let stops = route.stops.get(span.start..span.end + 1).unwrap_or_default();
            scan_one::<R, TIMED>(ruler, node, stops, view.limit(bound), |offset, detour| {
                let anchor = Anchor::After(span.start + offset, details.node);
                let (on, off) = if details.delivery.is_some() {
                    (Anchor::At(0), anchor)
                } else {
                    (anchor, Anchor::At(route.end()))
                };
                let (leg, mut cost) = (Leg { host, on, off }, view.cost(detour));
                if view.kind.limited {
                    cost += probe(instance, route, &leg, detour).map_or(f64::INFINITY, |probe| probe.duration_cost);
                }
                if cost < bound && !blink() {
                    (best, bound) = (Some((leg, cost)), cost);
                }
                view.limit(bound)
            });
        }
        self.count_work(work);
        best
    }

    /// The positions after which goods that board at `from` can leave.
    #[inline]
    fn span_from(&self, request: usize, view: &View, from: usize, at_sink: bool) -> Range<usize> {
        let last = view.route.reach(from, self.instance.load(request), &view.kind.capacity);
        from.max(self.first_off(request, view, at_sink))..last
    }

    /// The positions after which goods that leave at `to` can board.
    #[inline]
    fn span_to(&self, request: usize, view: &View, to: usize) -> Range<usize> {
        view.route.reach_back(to, self.instance.load(request), &view.kind.capacity)..to
    }

    /// The first position after which a leg can end and take its return load home.
    #[inline]
    fn first_off(&self, request: usize, view: &View, at_sink: bool) -> usize {
        if !(at_sink && self.instance.requests[request].takes_back) {
            return 0;
        }
        view.route.reach_back(view.route.end(), self.instance.return_load(request), &view.kind.capacity)
    }

    /// Calls `found` for each way below `bound` in which a host could carry a request between two ports, adding a call
    /// at a hub where it has none. What `found` returns is the bound from then on. The instance must be profiled.
    pub fn offers(
        &self,
        request: usize,
        host: Host,
        (from, to): (Port, Port),
        mut bound: f64,
        found: &mut dyn FnMut(&Offer) -> f64,
    ) {
        let instance = self.instance;
        let (details, view) = (&instance.requests[request], self.view(host));
        if !instance.access(request, self.kind_of(host)).allows(Access::for_leg(from == Port::Own, to == Port::Own)) {
            return;
        }
        let route = view.route;
        let end = |port, task: Option<usize>, depot: usize| match port {
            Port::Own => task.map_or(End::At(depot), End::New),
            Port::Hub(hub) => {
                route.call_at(hub).map_or(End::New(instance.hubs[hub].node), |call| End::At(call.position))
            }
        };
        let needs_probe = view.kind.limited || from != Port::Own || to != Port::Own;
        let limit = view.limit(bound);
        let mut report = |on: Anchor, off: Anchor, detour: f64| {
            let leg = Leg { host, on, off };
            let probed = if needs_probe { probe(instance, route, &leg, detour) } else { Some(Probe::default()) };
            if let Some(Probe { duration_cost, on, off, transit }) = probed {
                let cost = view.cost(detour) + duration_cost;
                if cost < bound {
                    bound = found(&Offer { leg, cost, on, off, transit });
                }
            }
            view.limit(bound)
        };
        let (goods, capacity) = (instance.load(request), &view.kind.capacity[..]);
        match (end(from, details.pickup, 0), end(to, details.delivery, route.end())) {
            (End::At(on), End::At(off)) => {
                if on < off && route.reach(on, goods, capacity) >= off {
                    report(Anchor::At(on), Anchor::At(off), 0.0);
                }
            }
            (End::At(on), End::New(node)) => {
                let span = self.span_from(request, &view, on, to == Port::Own);
                self.scan_span(route, node, span, limit, |off, detour| report(Anchor::At(on), off, detour));
            }
            (End::New(node), End::At(off)) => {
                let span = self.span_to(request, &view, off);
                self.scan_span(route, node, span, limit, |on, detour| report(on, Anchor::At(off), detour));
            }
            (End::New(on), End::New(off)) => {
                let first_off = self.first_off(request, &view, to == Port::Own);
                let found =
                    |first, second, detour| report(Anchor::After(first, on), Anchor::After(second, off), detour);
                let tried = with_ruler!(instance, ruler => {
                    let [on, off] = [on, off].map(|node| (&instance.nodes[node], ruler(instance.nodes[node].site)));
                    scan_pair(instance, route, &Pair { on, off, goods, capacity, first_off }, limit, found)
                });
                self.count_work(2 * tried + 4);
            }
        }
    }

    #[inline]
    fn scan_span(
        &self,
        route: &Route,
        index: usize,
        span: Range<usize>,
        limit: f64,
        mut found: impl FnMut(Anchor, f64) -> f64,
    ) {
        self.count_work(span.len() + 4);
        if !span.is_empty() {
            let (node, stops) = (&self.instance.nodes[index], &route.stops[span.start..=span.end]);
            let found = |offset: usize, detour| found(Anchor::After(span.start + offset, index), detour);
            with_ruler!(self.instance, ruler => scan_one::<_, true>(ruler(node.site), node, stops, limit, found));
        }
    }
}
