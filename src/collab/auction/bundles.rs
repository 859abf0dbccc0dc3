//! The auctioneer's choice of bundles. It knows the offered requests, the fleets, the floors and the bids so far, but
//! neither the requests that carriers keep nor their costs.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::books::Book;
use crate::error::Result;
use crate::kernel::Rng;
use crate::model::{Plan, Problem};

/// Offered requests, by their positions in the problem and in order.
pub type Bundle = Vec<usize>;
/// A bundle for each carrier.
pub type Allocation = Vec<Bundle>;

/// A request may follow one of so many nearest to its holder.
const NEAREST: usize = 6;
/// The chances that a request takes the others of a route along, that it goes to any carrier at all, and that its
/// neighbour comes back in exchange.
const ROUTE_CHANCE: f64 = 0.4;
const FAR_CHANCE: f64 = 0.15;
const SWAP_CHANCE: f64 = 0.25;

/// Every bundle, the empty one too, unless there are more than `most`.
pub fn every(lots: &[usize], most: usize) -> Option<Vec<Bundle>> {
    let bundle = |mask: usize| (0..lots.len()).filter(|lot| mask >> lot & 1 == 1).map(|lot| lots[lot]).collect();
    (lots.len() < 32 && (1 << lots.len()) - 1 <= most).then(|| (0..1 << lots.len()).map(bundle).collect())
}

/// The problem as the auctioneer sees it: distance is all that costs, and a floor is what the kept requests leave of it.
pub fn public_view(problem: &Problem, books: &[Book]) -> Result<Problem> {
    let mut spec = problem.spec.clone();
    for vehicle in &mut spec.vehicles {
        (vehicle.distance_cost, vehicle.duration_cost, vehicle.service_cost, vehicle.fixed_cost) = (1.0, 0.0, 0.0, 0.0);
    }
    spec.requests.iter_mut().for_each(|request| (request.prize, request.priority) = (None, None));
    for (carrier, book) in spec.carriers.iter_mut().zip(books) {
        carrier.min_requests = book.floor.saturating_sub(book.requests.len() - book.offer.len()) as u32;
    }
    problem.rebuilt(spec)
}

/// The routes of the auctioneer's own plans for the offered requests.
pub struct Routes<'a> {
    problem: &'a Problem,
    routes: Vec<Bundle>,
}

impl<'a> Routes<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, routes: Vec::new() }
    }

    /// Remembers a plan's routes, and gives each carrier the requests on its own. The rest stay as they were offered.
    pub fn allocate(&mut self, plan: &Plan, offers: &Allocation) -> Allocation {
        let (ids, mut allocation) = (&self.problem.ids, offers.clone());
        for route in &plan.routes {
            let mut lots: Bundle =
                route.stops.iter().filter_map(|stop| Some(ids.requests.of(stop.request.as_ref()?))).collect();
            lots.sort_unstable();
            lots.dedup();
            if let Some(carrier) = &route.carrier {
                hand_over(&mut allocation, &lots, ids.carriers.of(carrier));
            }
            self.routes.push(lots);
        }
        allocation
    }

    /// An allocation in which two carriers have traded a little: one request, or those that shared a route with it. The
    /// carrier that is `held` takes no part.
    pub fn vary(&self, allocation: &Allocation, held: Option<usize>, rng: &mut Rng) -> Option<Allocation> {
        let holders = allocation.iter().enumerate().filter(|own| Some(own.0) != held);
        let lots: Vec<(usize, usize)> =
            holders.flat_map(|(carrier, bundle)| bundle.iter().map(move |&lot| (lot, carrier))).collect();
        let &(lot, from) = lots.choose(rng)?;
        let mut others: Vec<_> =
            lots.iter().filter(|own| own.1 != from).map(|own| (self.apart(lot, own.0), *own)).collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        let near = others[..others.len().min(NEAREST)].choose(rng).filter(|_| !rng.random_bool(FAR_CHANCE));
        let to = near.map_or_else(|| rng.random_range(0..allocation.len()), |own| own.1.1);
        if to == from || Some(to) == held {
            return None;
        }
        let routes: Vec<&Bundle> = self.routes.iter().filter(|route| route.contains(&lot)).collect();
        let mut moving =
            routes.choose(rng).filter(|_| rng.random_bool(ROUTE_CHANCE)).map_or(vec![lot], |&route| route.clone());
        moving.retain(|lot| allocation[from].contains(lot));
        let mut varied = allocation.clone();
        hand_over(&mut varied, &moving, to);
        if let Some(&(_, (back, _))) = near.filter(|_| rng.random_bool(SWAP_CHANCE)) {
            hand_over(&mut varied, &[back], from);
        }
        Some(varied)
    }

    /// The shortest way between a stop of one request and a stop of another.
    fn apart(&self, one: usize, other: usize) -> f64 {
        let problem = self.problem;
        let places = |lot: usize| problem.spec.requests[lot].tasks().map(|task| problem.location(&task.location));
        places(one).flat_map(|a| places(other).map(move |b| problem.leg(a, b).distance)).fold(f64::INFINITY, f64::min)
    }
}

/// The lots are in order.
fn hand_over(allocation: &mut Allocation, lots: &[usize], to: usize) {
    allocation.iter_mut().for_each(|bundle| bundle.retain(|lot| lots.binary_search(lot).is_err()));
    allocation[to].extend(lots);
    allocation[to].sort_unstable();
}
