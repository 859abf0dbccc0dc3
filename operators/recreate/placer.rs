//! Finding one request's cheapest place: in a route nearby, in a larger or a new vehicle, or through hubs.

use rand::RngExt;

use super::Settings;
use crate::kernel::Rng;
use crate::model::Objective;
use crate::operators::Draft;
use crate::operators::transfer::{self, Finder};
use crate::propagation::{Host, Leg, Solution};

/// How one recreate prices its options. Greedy insertion at true cost never makes an investment that only later
/// requests repay, so some iterations charge less than the cost. Acceptance always judges the true cost.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// The share of a new route's cost that is charged.
    pub new_route: f64,
    /// The multiple of its prize that may be charged for a request.
    pub prize: f64,
    /// Whether a place is sometimes passed over.
    pub blinks: bool,
    /// Whether every route is tried, and not only those nearby.
    pub everywhere: bool,
    pub transfers: transfer::Terms,
}

impl Terms {
    pub const PLAIN: Self =
        Self { new_route: 1.0, prize: 1.0, blinks: true, everywhere: false, transfers: transfer::Terms::PLAIN };
}

pub struct Placer {
    settings: Settings,
    /// The routes to try.
    near: Vec<usize>,
    /// For each route slot, the search in which it was last added to `near`.
    added: Vec<u64>,
    search: u64,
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
}

impl Placer {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            near: Vec::new(),
            added: Vec::new(),
            search: 0,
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
        terms: &Terms,
        allowance: f64,
        skip: Option<Host>,
        rng: &mut Rng,
    ) -> Option<f64> {
        let prize = draft.solution.instance.requests[request].prize;
        let price = prize.map_or(f64::INFINITY, |prize| prize * terms.prize);
        let scope = Scope { request, allowance, price, skip, short_only: false };
        let shortfall = draft.solution.shortfall();
        if shortfall > 0 && rng.random_range(0..waiting) < shortfall {
            let found = self.search(draft, Scope { short_only: true, price: f64::INFINITY, ..scope }, terms, rng);
            if found.is_some() {
                return found;
            }
        }
        self.search(draft, scope, terms, rng)
    }

    #[inline]
    fn search(&mut self, draft: &Draft, scope: Scope, terms: &Terms, rng: &mut Rng) -> Option<f64> {
        let (solution, instance) = (&draft.solution, draft.solution.instance);
        let Scope { request, allowance, mut price, skip, short_only } = scope;
        let odds = if terms.blinks { (self.settings.blink_chance * f64::from(u32::MAX)) as u32 } else { 0 };
        let mut blink = || rng.random::<u32>() < odds;
        let usable = |host: &Host| skip != Some(*host) && (!short_only || solution.is_short(solution.kind_of(*host)));
        let everywhere = terms.everywhere || short_only || instance.tasks <= self.settings.all_routes_up_to;
        self.gather(solution, request, everywhere);

        let mut direct = None;
        let mut take = |found: Option<(Leg, f64)>, share: f64, price: &mut f64| {
            found.inspect(|&(leg, cost)| (direct, *price) = (Some(leg), cost * share)).is_some()
        };
        let near = self.near.iter().map(|&index| Host::Route(index)).filter(usable);
        let mut placed = take(solution.cheapest(request, near, price.min(allowance), &mut blink), 1.0, &mut price);
        if instance.mixed {
            let weight = instance.requests[request].weight;
            let full = self.near.iter().filter(|&&index| instance.profiled || solution.route(index).room < weight);
            let refits = full.flat_map(|&index| {
                let upgrades = instance.kinds[solution.route(index).kind].upgrades.iter();
                upgrades.filter(|&&kind| solution.spare(kind) > 0).map(move |&kind| Host::Refit(index, kind))
            });
            placed |= take(
                solution.cheapest(request, refits.filter(usable), price.min(allowance), &mut blink),
                1.0,
                &mut price,
            );
        }
        let mandatory = instance.requests[request].prize.is_none();
        let counts_routes = draft.objective == Objective::Vehicles;
        let may_open =
            solution.driven().len() < draft.route_limit && !(counts_routes && (placed || !(mandatory || short_only)));
        let new = (0..instance.kinds.len())
            .filter(|&kind| may_open && solution.spare(kind) > 0)
            .map(Host::New)
            .filter(usable);
        if !placed && mandatory && !everywhere && (counts_routes || new.clone().next().is_none()) {
            let far = solution.driven().iter().filter(|&&index| self.added[index] != self.search);
            let far = far.map(|&index| Host::Route(index)).filter(usable);
            placed = take(solution.cheapest(request, far, allowance, &mut blink), 1.0, &mut price);
        }
        if !(counts_routes && placed) {
            let bound = allowance.min(price / terms.new_route);
            take(solution.cheapest(request, new, bound, &mut blink), terms.new_route, &mut price);
        }

        (self.direct, self.relayed) = (direct, false);
        if !instance.hubs.is_empty() {
            let query = transfer::Query {
                request,
                near: &self.near,
                allowance,
                price,
                may_open,
                new_route: terms.new_route,
                usable: &usable,
            };
            if let Some(lower) = self.finder.find(solution, &query, &terms.transfers, &mut blink) {
                (self.relayed, price) = (true, lower);
            }
        }
        (self.relayed || direct.is_some()).then_some(price)
    }

    /// Lists the routes edited in this iteration, and those of the nearest stops that could be next to the request's.
    #[inline]
    fn gather(&mut self, solution: &Solution, request: usize, everywhere: bool) {
        let instance = solution.instance;
        self.near.clear();
        if everywhere {
            return self.near.extend_from_slice(solution.driven());
        }
        self.search += 1;
        self.added.resize(solution.slots(), 0);
        let mut add = |index: usize| {
            if std::mem::replace(&mut self.added[index], self.search) != self.search {
                self.near.push(index);
            }
        };
        for task in instance.requests[request].nodes() {
            let others = instance.neighbours.of(task).iter().map(|&other| other as usize);
            let compatible = others
                .filter(|&other| instance.arcs.is_possible(task, other) || instance.arcs.is_possible(other, task));
            compatible.take(self.settings.near_stops).filter_map(|other| solution.route_of(other)).for_each(&mut add);
        }
        solution.edited().iter().copied().filter(|&index| solution.route(index).is_driven()).for_each(&mut add);
        solution.idle().for_each(add);
        solution.count_work(self.settings.near_stops);
    }

    /// The host that would stop for the request at the place last found.
    pub fn host(&self) -> Option<Host> {
        if self.relayed { self.finder.stopping_host() } else { self.direct.map(|leg| leg.host) }
    }

    /// Puts the request at the place last found. If exact propagation refuses a transfer, the direct place is next.
    #[inline]
    pub fn place(&self, solution: &mut Solution, request: usize) -> bool {
        (self.relayed && solution.insert(request, self.finder.legs()))
            || self.direct.is_some_and(|leg| solution.insert(request, &[leg]))
    }
}
