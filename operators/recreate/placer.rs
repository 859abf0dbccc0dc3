//! Finding one request's cheapest place: in a route nearby, on a new trip, in a larger or a new vehicle, or through hubs.

use rand::RngExt;
use smallvec::SmallVec;

use super::Settings;
use crate::kernel::Rng;
use crate::model::Objective;
use crate::operators::Draft;
use crate::operators::transfer::{self, Finder};
use crate::propagation::{Blinks, Half, Host, Leg, Marks, Regime, Solution, TOLERANCE};

/// A full route tries so many of the next larger vehicles.
const MOST_UPGRADES: usize = 2;

/// How one recreate prices its options. Greedy insertion at true cost never makes an investment that only later
/// requests repay, so some iterations charge less than the cost. Acceptance always judges the true cost.
#[derive(Clone, Copy, Debug)]
pub struct Pricing {
    /// The share of the cost of a new route or trip that is charged.
    pub new_route: f64,
    /// The multiple of its prize that may be charged for a request.
    pub prize: f64,
    /// Whether a new route goes to a meeting if it can.
    pub attends: bool,
    /// Whether a place is sometimes passed over.
    pub blinks: bool,
    /// Whether every route is tried, and not only those nearby.
    pub everywhere: bool,
    /// Whether a pair is also tried where one of its stops would not fit without the other.
    pub thorough: bool,
    pub transfers: transfer::HubPolicy,
}

impl Pricing {
    pub const PLAIN: Self = Self {
        new_route: 1.0,
        prize: 1.0,
        attends: false,
        blinks: true,
        everywhere: false,
        thorough: false,
        transfers: transfer::HubPolicy::PLAIN,
    };
}

pub struct Placer {
    settings: Settings,
    /// The routes to try.
    near: Vec<usize>,
    marks: Marks,
    /// Those of them that one search may use.
    usable: Vec<usize>,
    /// The best place without a transfer.
    direct: Option<Leg>,
    /// Whether the finder holds a better one.
    relayed: bool,
    finder: Finder,
}

/// What one search for a place may use.
#[derive(Clone, Copy)]
struct Scope {
    request: usize,
    /// The true cost must stay below this.
    allowance: f64,
    /// The price must stay below this.
    price: f64,
    skip: Option<Host>,
    /// Whether only carriers below their floor may get the credit.
    short_only: bool,
    blinks: Blinks,
    /// Whether it may be left to a stock.
    has_stock: bool,
}

impl Scope {
    #[inline]
    fn allows(&self, solution: &Solution, host: Host) -> bool {
        self.skip != Some(host) && (!self.short_only || solution.is_short(solution.kind_of(host)))
    }

    /// The cost to beat, for a place of whose cost `share` is charged.
    #[inline]
    fn bound(&self, share: f64) -> f64 {
        self.allowance.min(self.price / share)
    }

    /// The new routes to meetings that may be cheap enough, if `share` of their cost is charged.
    #[inline]
    fn attendees(&self, solution: &Solution, share: f64) -> SmallVec<[Host; 16]> {
        let mut hosts = SmallVec::new();
        solution.for_each_attendee(self.bound(share), |host| hosts.extend(self.allows(solution, host).then_some(host)));
        hosts
    }

    #[inline]
    fn new_routes(&self, solution: &Solution) -> impl Iterator<Item = Host> {
        solution.new_routes().filter(|&host| self.allows(solution, host))
    }
}

impl Placer {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            near: Vec::new(),
            marks: Marks::default(),
            usable: Vec::new(),
            direct: None,
            relayed: false,
            finder: Finder::default(),
        }
    }

    /// Finds the place with the lowest price for a request, off the host `skip`, and returns that price. `waiting` is
    /// the number of requests still to be placed, this one included.
    #[inline]
    pub fn find(
        &mut self,
        draft: &Draft,
        (request, waiting): (usize, usize),
        pricing: &Pricing,
        allowance: f64,
        skip: Option<Host>,
        rng: &mut Rng,
    ) -> Option<f64> {
        let prize = draft.solution.instance.requests[request].prize;
        let price = prize.map_or(f64::INFINITY, |prize| prize * pricing.prize + draft.bonus);
        let has_stock =
            draft.solution.regime() == Regime::Stocked && draft.solution.instance.streams.of(request).is_some();

        let scope = Scope { request, allowance, price, skip, short_only: false, blinks: Blinks::NEVER, has_stock };
        let shortfall = draft.solution.shortfall();
        if shortfall > 0 && rng.random_range(0..waiting) < shortfall {
            let found = self.search(draft, Scope { short_only: true, price: f64::INFINITY, ..scope }, pricing, rng);
            if found.is_some() {
                return found;
            }
        }
        self.search(draft, scope, pricing, rng)
    }

    /// Tries each sort of place in turn. Each must beat the price of those before.
    #[inline]
    fn search(&mut self, draft: &Draft, mut scope: Scope, pricing: &Pricing, rng: &mut Rng) -> Option<f64> {
        let (solution, instance) = (&draft.solution, draft.solution.instance);
        if pricing.blinks {
            scope.blinks = Blinks::new(self.settings.blink_chance, rng.random());
        }
        let everywhere = pricing.everywhere || scope.short_only || instance.tasks <= self.settings.all_routes_up_to;
        (self.direct, self.relayed) = (None, false);
        if let Some(half) = solution.half_of(scope.request) {
            self.gather(solution, [half.task].into_iter(), everywhere);
            return self.complete(draft, half, scope, pricing);
        }
        self.gather(solution, instance.requests[scope.request].nodes(), everywhere);

        let is_pair = instance.requests[scope.request].is_paired() && !instance.has_trips;
        if is_pair && (pricing.thorough || instance.tasks <= self.settings.all_routes_up_to && instance.has_shortcuts) {
            let hosts = self.near.iter().map(|&index| Host::Route(index)).filter(|&host| scope.allows(solution, host));
            self.take(solution.cheapest(scope.request, hosts, scope.bound(1.0), scope.blinks), 1.0, &mut scope);
        } else {
            self.try_near_routes(solution, &mut scope);
        }
        if instance.mixed {
            self.try_larger_vehicles(solution, &mut scope);
        }
        let is_mandatory = instance.requests[scope.request].prize.is_none();
        let counts_routes = draft.objective == Objective::Vehicles;
        if instance.has_reloads {
            // At the same cost a vehicle of its own leaves more time for others.
            if !counts_routes && solution.driven().len() < draft.route_limit {
                self.try_new_routes(solution, &mut scope, pricing.new_route);
            }
            self.try_new_trips(solution, &mut scope, pricing.new_route);
        }
        let needs_route = self.direct.is_none() && (is_mandatory || scope.short_only);
        let may_open = solution.driven().len() < draft.route_limit && (needs_route || !counts_routes);
        // A request that must be served looks at every route before it takes one that counts, or goes without.
        let is_desperate = self.direct.is_none() && is_mandatory && scope.allowance.is_infinite();
        if is_desperate && !everywhere && (counts_routes || !may_open || scope.new_routes(solution).next().is_none()) {
            self.gather(solution, [].into_iter(), true);
            self.try_near_routes(solution, &mut scope);
        }
        if may_open && !(counts_routes && self.direct.is_some()) {
            let has_attendee =
                (scope.has_stock || pricing.attends) && self.try_attendees(solution, &mut scope, pricing.new_route);
            if !(pricing.attends && has_attendee) {
                self.try_new_routes(solution, &mut scope, pricing.new_route);
            }
        }
        let is_stocked = scope.has_stock && (self.direct.is_some() || scope.bound(1.0).is_finite());
        if !instance.hubs.is_empty()
            && (draft.transfers || instance.requests[scope.request].via.is_some())
            && !is_stocked
        {
            self.try_hubs(solution, &mut scope, pricing, may_open);
        }
        (self.relayed || self.direct.is_some()).then_some(scope.price)
    }

    /// Finds the leg that a journey lacks.
    fn complete(&mut self, draft: &Draft, half: Half, mut scope: Scope, pricing: &Pricing) -> Option<f64> {
        let (solution, share) = (&draft.solution, pricing.new_route);
        let near = self.near.iter().map(|&index| Host::Route(index)).filter(|&host| scope.allows(solution, host));
        self.take(solution.cheapest_half(half, near, scope.bound(1.0), scope.blinks), 1.0, &mut scope);
        if solution.driven().len() < draft.route_limit && (self.direct.is_none() || draft.objective == Objective::Cost)
        {
            let hosts = scope.attendees(solution, share);
            let found = solution.cheapest_half(half, hosts.iter().copied(), scope.bound(share), scope.blinks);
            self.take(found, share, &mut scope);
        }
        self.direct.map(|_| scope.price)
    }

    /// Keeps a place if one was found, of whose cost `share` is charged.
    #[inline(always)]
    fn take(&mut self, found: Option<(Leg, f64)>, share: f64, scope: &mut Scope) {
        if let Some((leg, cost)) = found {
            (self.direct, scope.price) = (Some(leg), cost * share);
        }
    }

    #[inline(always)]
    fn try_near_routes(&mut self, solution: &Solution, scope: &mut Scope) {
        let mut routes = &self.near;
        if scope.skip.is_some() || scope.short_only {
            self.usable.clear();
            self.usable.extend(self.near.iter().filter(|&&index| scope.allows(solution, Host::Route(index))));
            routes = &self.usable;
        }
        let direct = solution.cheapest_on(scope.request, routes, scope.bound(1.0), scope.blinks);
        let bound = direct.map_or(scope.bound(1.0), |(_, cost)| cost);
        let hosts = routes.iter().map(|&index| Host::Route(index));
        let stocked = scope.has_stock.then(|| solution.cheapest_stocked(scope.request, hosts, bound, scope.blinks));
        self.take(stocked.flatten().or(direct), 1.0, scope);
    }

    fn try_larger_vehicles(&mut self, solution: &Solution, scope: &mut Scope) {
        let (instance, weight) = (solution.instance, solution.instance.requests[scope.request].weight);
        let full = self.near.iter().filter(|&&index| instance.tracks_loads || solution.route(index).room < weight);
        let refits = full.flat_map(|&index| {
            let upgrades = instance.kinds[solution.route(index).kind].upgrades.iter();
            let needed = solution.route(index).load + if instance.tracks_loads { 0.0 } else { weight - TOLERANCE };
            let usable =
                upgrades.filter(move |&&kind| solution.spare(kind) > 0 && instance.kinds[kind].capacity[0] >= needed);
            usable.take(MOST_UPGRADES).map(move |&kind| Host::Refit(index, kind))
        });
        let hosts = refits.filter(|&host| scope.allows(solution, host));
        self.take(solution.cheapest(scope.request, hosts, scope.bound(1.0), scope.blinks), 1.0, scope);
    }

    /// Any vehicle that comes by a depot can make another trip, so a request that has no place yet looks at them all.
    fn try_new_trips(&mut self, solution: &Solution, scope: &mut Scope, share: f64) {
        let routes = if self.direct.is_some() { &self.near } else { solution.driven() };
        let hosts = routes.iter().map(|&index| Host::Route(index)).filter(|&host| scope.allows(solution, host));
        self.take(solution.cheapest_trip(scope.request, hosts, scope.bound(share), scope.blinks), share, scope);
    }

    /// New routes that call at a meeting. Says whether one is the best place so far.
    fn try_attendees(&mut self, solution: &Solution, scope: &mut Scope, share: f64) -> bool {
        let (price, attendees) = (scope.price, scope.attendees(solution, share));
        if !attendees.is_empty() {
            let hosts = attendees.iter().copied();
            self.take(solution.cheapest(scope.request, hosts.clone(), scope.bound(share), scope.blinks), share, scope);
            self.take(solution.cheapest_stocked(scope.request, hosts, scope.bound(share), scope.blinks), share, scope);
        }
        scope.price < price
    }

    #[inline(always)]
    fn try_new_routes(&mut self, solution: &Solution, scope: &mut Scope, share: f64) {
        let least = solution.instance.requests[scope.request].solo_cost;
        if least <= scope.allowance && least * share <= scope.price {
            let is_sampled = solution.instance.has_many_kinds() && !scope.short_only;
            if is_sampled {
                let hosts = solution.some_new_routes(scope.request).filter(|&host| scope.allows(solution, host));
                self.take(solution.cheapest(scope.request, hosts, scope.bound(share), scope.blinks), share, scope);
            }
            if !is_sampled || (self.direct.is_none() && scope.bound(share).is_infinite()) {
                let found =
                    solution.cheapest(scope.request, scope.new_routes(solution), scope.bound(share), scope.blinks);
                self.take(found, share, scope);
            }
        }
    }

    fn try_hubs(&mut self, solution: &Solution, scope: &mut Scope, pricing: &Pricing, may_open: bool) {
        let Scope { request, allowance, price, blinks, .. } = *scope;
        let usable = &|host: &Host| scope.allows(solution, *host);
        let (near, new_route) = (&self.near, pricing.new_route);
        let query = transfer::Query { request, near, allowance, price, may_open, new_route, usable, blinks };
        if let Some(lower) = self.finder.find(solution, &query, &pricing.transfers) {
            (self.relayed, scope.price) = (true, lower);
        }
    }

    /// Lists the routes of some tasks' granular neighbours, those edited in this iteration, and idle ones.
    #[inline]
    fn gather(&mut self, solution: &Solution, tasks: impl Iterator<Item = usize>, everywhere: bool) {
        let instance = solution.instance;
        self.near.clear();
        if everywhere {
            return self.near.extend_from_slice(solution.driven());
        }
        self.near.extend(solution.edited().iter().copied().filter(|&index| solution.route(index).is_driven()));
        self.near.extend(solution.idle().filter(|index| !solution.edited().contains(index)));
        for task in tasks.filter(|&task| instance.landmark(task) == task) {
            solution.list_routes(instance.granular.of(task), &mut self.near, &mut self.marks);
        }
    }

    /// The host that would stop for the request at the place last found.
    pub fn host(&self) -> Option<Host> {
        if self.relayed { self.finder.stopping_host() } else { self.direct.map(|leg| leg.host) }
    }

    /// Puts the request at the place last found. If exact propagation refuses a transfer, the direct place is next.
    #[inline]
    pub fn place(&self, solution: &mut Solution, request: usize) -> bool {
        (self.relayed && solution.insert(request, self.finder.legs()))
            || self.direct.is_some_and(|leg| solution.insert_found(request, leg))
    }
}
