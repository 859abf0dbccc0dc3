//! The cheapest place for a request on one vehicle, among many routes.

use std::ops::Range;

use super::offers::{Trips, View};
use super::probe::wage_for_stop;
use super::rows::{DistanceRow, with_row};
use super::scan::scan_one;
use super::sieve::Place;
use super::{Access, Anchor, Call, Host, Leg, Port, Route, Solution, TOLERANCE};

/// If this many places fail the exact test or tie, the sieve is not helping and the plain scan takes over.
const MOST_EXACT_TESTS: usize = 24;
/// What a search for a delivery's place counts as, in the steps by which operators are rewarded. They are about what the
/// sieve takes, where a step is one position of the plain scan.
const STEPS_PER_SEARCH: u64 = 20;
const STEPS_PER_ROUTE: u64 = 4;

/// Which places one search overlooks. That depends on the place alone, not on the order in which places are tried.
#[derive(Clone, Copy, Debug)]
pub struct Blinks {
    salt: u64,
    odds: u64,
}

impl Blinks {
    pub const NEVER: Self = Self { salt: 0, odds: 0 };

    #[inline]
    pub fn new(chance: f64, salt: u64) -> Self {
        Self { salt, odds: u64::from((chance * f64::from(u32::MAX)) as u32) << 32 }
    }

    #[inline]
    pub fn skips(self, leg: &Leg) -> bool {
        // Different places must not be overlooked together, or neither could ever stand in for the other.
        let key = |anchor| match anchor {
            Anchor::At(position) => position,
            Anchor::After(position, node) => position ^ node << 8,
        } as u64;
        let host = match leg.host {
            Host::Route(index) | Host::Refit(index, _) => index,
            Host::New(kind) => !kind,
            Host::Attend(kind, meeting) => !kind ^ (meeting + 1) << 10,
        };
        let place = (host as u64) << 44 ^ key(leg.on) << 22 ^ key(leg.off);
        let mixed = (self.salt ^ place).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) < self.odds
    }
}

/// A leg with one new stop, before its place is chosen.
struct Ride {
    request: usize,
    task: usize,
    /// The position of its other end: a depot or a pinned call.
    other: usize,
    delivers: bool,
    /// The positions after which the stop may come as far as load goes.
    span: Range<usize>,
}

impl Solution<'_> {
    /// The cheapest way below `bound` for one of the hosts to carry a request all the way, with its cost. Of equally
    /// cheap ways the first is taken.
    pub fn cheapest(
        &self,
        request: usize,
        hosts: impl Iterator<Item = Host>,
        mut bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        let (instance, mut best) = (self.instance, None);
        let details = &instance.requests[request];
        if details.is_paired() && !instance.has_trips {
            return self.cheapest_pair(request, hosts, bound, blinks);
        } else if details.is_paired() || instance.has_trips {
            return self.cheapest_offer(Trips::Any, request, hosts, bound, blinks);
        }
        let site = instance.nodes[details.node].site;
        let needed = if details.pickup.is_none() { details.weight - 2.0 * TOLERANCE } else { f64::NEG_INFINITY };
        let is_full = |route: &Route| route.room < needed && !route.has_price();
        let hosts = hosts.filter(|host| !matches!(host, Host::Route(index) if is_full(&self.routes[*index])));
        with_row!(instance, row => for host in hosts {
            let view = self.view(host);
            let (ride, row) = (self.direct_ride(request, host, &view), row(view.route.kind, site));
            if let Some(found) = self.cheapest_in((host, &view), ride, row, bound, blinks) {
                (best, bound) = (Some(found), found.1);
            }
        });
        best
    }

    /// The cheapest leg below `bound` between one of a request's stops and a host's pinned call. The host must have access.
    #[inline(always)]
    pub fn cheapest_leg(
        &self,
        request: usize,
        task: usize,
        host: Host,
        call: &Call,
        mut bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        let (instance, details) = (self.instance, &self.instance.requests[request]);
        if instance.has_trips && (details.takes_back || instance.is_held(task)) {
            let (mut best, own) = (None, Port::Call(call.node));
            let ports = if details.delivery == Some(task) { (own, Port::Own) } else { (Port::Own, own) };
            self.offers(request, host, ports, bound, &mut |offer| {
                (best, bound) = (Some((offer.leg, offer.cost)), offer.cost);
                bound
            });
            return best;
        }
        let has_room = self.route_for(host).may_take(instance, request, task, call);
        has_room.then(|| self.scan_ride((request, task), host, call.position, bound, blinks))?
    }

    #[inline(never)]
    fn scan_ride(
        &self,
        (request, task): (usize, usize),
        host: Host,
        other: usize,
        bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        let (instance, view) = (self.instance, self.view(host));
        let ride = self.ride(request, task, &view, other);
        with_row!(instance, row => {
        self.cheapest_in((host, &view), ride, row(view.route.kind, instance.nodes[task].site), bound, blinks)
        })
    }

    /// The same as [`cheapest`](Self::cheapest), on some sort of trips. The instance must track loads.
    #[inline]
    fn cheapest_offer(
        &self,
        trips: Trips,
        request: usize,
        hosts: impl Iterator<Item = Host>,
        mut bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        let mut best = None;
        for host in hosts {
            self.offers_on(trips, request, host, (Port::Own, Port::Own), bound, &mut |offer| {
                if !blinks.skips(&offer.leg) {
                    (best, bound) = (Some((offer.leg, offer.cost)), offer.cost);
                }
                bound
            });
        }
        best
    }

    /// The same as [`cheapest`](Self::cheapest) for routes and trips as they are, through the sieve where the instance allows.
    #[inline(always)]
    pub fn cheapest_on(&self, request: usize, routes: &[usize], bound: f64, blinks: Blinks) -> Option<(Leg, f64)> {
        self.likeliest_first(
            request,
            bound,
            #[inline(always)]
            |bound| self.search_routes(request, routes, bound, blinks),
            |_, cost| cost,
        )
    }

    /// The same for a new trip of one of the hosts.
    pub fn cheapest_trip(
        &self,
        request: usize,
        hosts: impl Iterator<Item = Host> + Clone,
        bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        let search = |bound| self.cheapest_offer(Trips::New, request, hosts.clone(), bound, blinks);
        self.likeliest_first(request, bound, search, |_, cost| cost)
    }

    #[inline(always)]
    fn search_routes(&self, request: usize, routes: &[usize], bound: f64, blinks: Blinks) -> Option<(Leg, f64)> {
        let work = self.work();
        let sifted = self.sift(request, routes, bound, blinks);
        let hosts = routes.iter().map(|&index| Host::Route(index));
        let found = sifted.unwrap_or_else(|| match self.instance.has_trips {
            true => self.cheapest_offer(Trips::Old, request, hosts, bound, blinks),
            false => self.cheapest(request, hosts, bound, blinks),
        });
        if !self.instance.has_trips && !self.instance.requests[request].is_paired() {
            // The count steers the search, so it must not depend on which way was taken.
            self.work.set(work + STEPS_PER_ROUTE * routes.len() as u64 + STEPS_PER_SEARCH);
        }
        found
    }

    /// `None` if the sieve does not apply, or gives up.
    #[inline(always)]
    fn sift(&self, request: usize, routes: &[usize], bound: f64, blinks: Blinks) -> Option<Option<(Leg, f64)>> {
        let (instance, frame) = (self.instance, self.instance.frame.as_ref()?);
        if instance.requests[request].is_paired() {
            return self.sift_pair(frame, request, routes, bound, blinks);
        }
        let sieve = &mut *self.sieve.borrow_mut();
        sieve.sift(self, frame, request, routes, bound).then_some(())?;
        let site = instance.nodes[instance.requests[request].node].site;
        let (mut best, mut record) = (None, (bound, 0));
        for _ in 0..MOST_EXACT_TESTS {
            let Some(Place { route, position, order }) = sieve.pop(record.0) else { return Some(best) };
            let (host, view) = (Host::Route(route), self.view(Host::Route(route)));
            let mut ride = self.direct_ride(request, host, &view);
            ride.span = ride.span.start.max(position)..ride.span.end.min(position + 1);
            let found = with_row!(instance, row => {
                self.cheapest_in((host, &view), ride, row(view.route.kind, site), bound, blinks)
            });
            if let Some((_, cost)) = found.filter(|&(_, cost)| (cost, order) < record) {
                (best, record) = (found, (cost, order));
            }
        }
        None
    }

    /// The ride of a request that has one stop, from a host's start or to its end.
    #[inline(always)]
    fn direct_ride(&self, request: usize, host: Host, view: &View) -> Ride {
        let details = &self.instance.requests[request];
        let other = if details.delivery.is_some() { 0 } else { view.route.end() };
        if !self.instance.access(request, self.kind_of(host)).allows(Access::DIRECT) {
            self.count_work(2);
            return Ride { request, task: details.node, other, delivers: false, span: 0..0 };
        }
        self.ride(request, details.node, view, other)
    }

    #[inline(always)]
    fn ride(&self, request: usize, task: usize, view: &View, other: usize) -> Ride {
        let (instance, route) = (self.instance, view.route);
        let details = &instance.requests[request];
        let delivers = details.delivery == Some(task);
        let span = match (instance.tracks_loads, delivers) {
            (_, true) if route.has_price() => other..route.end(),
            (_, false) if route.has_price() => 0..other,
            (false, _) if route.load + details.weight > view.kind.capacity[0] + TOLERANCE => 0..0,
            (false, _) => 0..route.end(),
            (true, true) => self.span_from(request, view, other, true),
            (true, false) => self.span_to(request, view, other),
        };
        self.count_work(span.len() + 2);
        Ride { request, task, other, delivers, span }
    }

    #[inline(always)]
    fn cheapest_in<R: DistanceRow>(
        &self,
        (host, view): (Host, &View),
        Ride { request, task, other, delivers, span }: Ride,
        row: R,
        mut bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        if span.is_empty() {
            return None;
        }
        let (instance, route, mut best) = (self.instance, view.route, None);
        let (node, stops) = (&instance.nodes[task], &route.stops[span.start..=span.end]);
        let least_fine = if route.has_price() { view.least_fine(instance, request) } else { 0.0 };
        let limit = view.limit(instance, bound - least_fine, node.service);
        let found = |offset: usize, detour: f64| {
            let anchor = Anchor::After(span.start + offset, task);
            let (on, off) = if delivers { (Anchor::At(other), anchor) } else { (anchor, Anchor::At(other)) };
            let (leg, mut cost) = (Leg::new(host, on, off), view.cost(detour) + least_fine);
            if instance.tracks_loads && route.has_price() {
                cost = view.cost(detour) + view.fine_for_leg(instance, request, &leg);
            }
            if view.kind.limited {
                let is_near = route.distance + detour <= view.kind.max_distance + TOLERANCE;
                cost += wage_for_stop(instance, route, span.start + offset, task)
                    .filter(|_| is_near)
                    .unwrap_or(f64::INFINITY);
            }
            if cost < bound
                && !blinks.skips(&leg)
                && let Some(cost) = self.confirm(request, &leg, cost, bound, false)
            {
                (best, bound) = (Some((leg, cost)), cost);
            }
            view.limit(instance, bound - least_fine, node.service)
        };
        match instance.timed {
            true => scan_one::<R, true>(row, node, stops, limit, found),
            false => scan_one::<R, false>(row, node, stops, limit, found),
        }
        best
    }
}

#[test]
fn the_sieve_answers_nearly_always_and_as_the_plain_scan_does() {
    use super::tests::{compile, draw};

    let (mut asked, mut sifted, mut placed, mut longest) = (0, 0, 0, 0);
    for seed in 0..100 {
        let json = draw::deliveries_on_a_plane(seed, 60, 2 + 3 * (seed as usize % 2));
        let instance = compile(&crate::parse_problem(&json.to_string()).unwrap(), seed);
        assert!(instance.frame.is_some(), "the problem suits the sieve");
        let Ok(mut solution) = Solution::empty(&instance) else { continue };
        for request in 0..instance.requests.len() {
            let (routes, blinks) = (solution.driven().to_vec(), Blinks::new(0.1, seed));
            let plain = solution.cheapest(request, routes.iter().map(|&at| Host::Route(at)), f64::INFINITY, blinks);
            let through_sieve = solution.sift(request, &routes, f64::INFINITY, blinks);
            assert!(through_sieve.is_none_or(|found| found == plain), "seed {seed}: {through_sieve:?} for {plain:?}");
            (asked, sifted) = (asked + 1, sifted + usize::from(through_sieve.is_some()));
            placed += usize::from(through_sieve.flatten().is_some());

            let new = solution.new_routes();
            if let Some((leg, _)) = plain.or_else(|| solution.cheapest(request, new, f64::INFINITY, Blinks::NEVER)) {
                solution.insert(request, &[leg]);
            }
        }
        longest = solution.driven().iter().map(|&index| solution.route(index).stops.len()).fold(longest, usize::max);
    }
    // A route of over 32 stops takes three blocks.
    assert!(sifted * 10 > asked * 9 && placed > 2000 && longest > 32, "{asked}, {sifted}, {placed}, {longest}");
}
