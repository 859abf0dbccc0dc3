//! What each carrier knows, and what it offers.

use super::bundles::Bundle;
use crate::collab::crew::{Crew, Job, Piece};
use crate::error::Result;
use crate::model::{Plan, Problem, Sharing, Unassigned};
use crate::solver::Outcome;

/// Unless told otherwise a carrier offers this share of its paired requests, and at least so many.
const OFFERED: (f64, usize) = (0.75, 3);

pub struct Book {
    pub vehicles: Vec<usize>,
    /// Those that it can serve alone, or that are optional.
    pub requests: Vec<usize>,
    pub offer: Bundle,
    pub plan: Plan,
    pub floor: usize,
    /// The iterations for each request that went into its plan.
    pub effort: f64,
}

impl Book {
    /// The requests to do `without` are in order.
    pub fn piece(&self, without: &[usize], with: &[usize]) -> Piece {
        let mut requests: Vec<usize> =
            self.requests.iter().filter(|at| without.binary_search(at).is_err()).chain(with).copied().collect();
        requests.sort_unstable();
        Piece { requests, vehicles: self.vehicles.clone(), hubs: Vec::new() }
    }

    /// The distances from its nearest depot to a request's stops.
    fn remoteness(&self, problem: &Problem, request: usize) -> f64 {
        let from = |&vehicle: &usize| {
            let depot = problem.location(&problem.spec.vehicles[vehicle].start);
            let stops = problem.spec.requests[request].tasks().map(|task| problem.location(&task.location));
            stops.map(|stop| problem.leg(depot, stop).distance).sum::<f64>()
        };
        self.vehicles.iter().map(from).fold(f64::INFINITY, f64::min)
    }
}

/// Solves pieces from their plans in one step, each with a budget in proportion to its requests. Those after the first
/// that are `needed` have no outcome if time runs out.
pub fn solve(
    crew: &mut Crew,
    (name, weight): (&str, f64),
    problem: &Problem,
    pieces: &[(Piece, Option<&Plan>)],
    needed: usize,
) -> Result<Vec<Option<Outcome>>> {
    let (step, config) = (crew.step(name, weight), &crew.config.clone().with_sharing(Sharing::Pool));
    let all = config.settings.iterations.unwrap_or(0) as f64;
    let jobs = pieces.iter().zip(0..).map(|((piece, initial), stream)| {
        let weight = piece.share(problem);
        Job { problem, piece, config, initial: *initial, stream, weight, iterations: all * weight }
    });
    crew.work_on_some(step, f64::INFINITY, &jobs.collect::<Vec<_>>(), needed)
}

/// Each carrier's book, without an offer yet, and the mandatory requests that their owners cannot serve. `free` is the
/// problem without its floors.
pub fn open(crew: &mut Crew, weight: f64, problem: &Problem, free: &Problem) -> Result<(Vec<Book>, Vec<Unassigned>)> {
    let spec = &problem.spec;
    let piece = |id: &String| Piece {
        requests: (0..spec.requests.len()).filter(|&at| spec.requests[at].carrier.as_ref() == Some(id)).collect(),
        vehicles: (0..spec.vehicles.len()).filter(|&at| spec.vehicles[at].carrier.as_ref() == Some(id)).collect(),
        hubs: Vec::new(),
    };
    let pieces: Vec<_> = spec.carriers.iter().map(|carrier| (piece(&carrier.id), None)).collect();
    let outcomes = solve(crew, ("each carrier alone", weight), free, &pieces, pieces.len())?.into_iter().flatten();
    let (mut books, mut unservable) = (Vec::new(), Vec::new());
    for (((Piece { mut requests, vehicles, .. }, _), Outcome { mut plan, iterations, .. }), carrier) in
        pieces.into_iter().zip(outcomes).zip(&spec.carriers)
    {
        unservable.extend(plan.unassigned.extract_if(.., |entry| free.request(&entry.request).prize.is_none()));
        requests.retain(|&at| unservable.iter().all(|entry| entry.request != spec.requests[at].id));
        let has_choice = requests.len() > plan.unassigned.len() + 1;
        let effort = if has_choice { iterations as f64 / requests.len() as f64 } else { f64::INFINITY };
        books.push(Book { vehicles, requests, offer: Vec::new(), plan, floor: carrier.min_requests as usize, effort });
    }
    Ok((books, unservable))
}

/// For each value, how many are greater.
fn ranks(values: Vec<f64>) -> Vec<usize> {
    let mut sorted = values.clone();
    sorted.sort_by(|a, b| b.total_cmp(a));
    values.iter().map(|own| sorted.partition_point(|other| other > own)).collect()
}

/// For each request, what its vehicle pays for the detours to its stops.
fn detours(problem: &Problem, plan: &Plan) -> Vec<f64> {
    let mut detours = vec![0.0; problem.request_count()];
    for route in &plan.routes {
        let vehicle = problem.vehicle(&route.vehicle);
        let stops: Vec<_> =
            route.visits().map(|stop| (stop, problem.location(stop.terms(problem, vehicle).location))).collect();
        for three in stops.windows(3) {
            let leg = |from: usize, to: usize| problem.leg_of(vehicle, three[from].1, three[to].1).distance;
            if let Some(id) = &three[1].0.request {
                detours[problem.ids.requests.of(id)] +=
                    vehicle.distance_cost * (leg(0, 1) + leg(1, 2) - leg(0, 2)).max(0.0);
            }
        }
    }
    detours
}

/// Each offers the paired requests that it would save most by losing, and that lie farthest from home. By saving alone it
/// would keep some of those that share a far route, since losing any one of them saves little. Without
/// the time for a search without each, it goes by their detours.
pub fn choose_offers(
    crew: &mut Crew,
    weight: f64,
    free: &Problem,
    books: &mut [Book],
    count: Option<usize>,
) -> Result<()> {
    let paired = |book: &Book| {
        book.requests.iter().copied().filter(|&at| free.spec.requests[at].tasks().count() == 2).collect::<Vec<_>>()
    };
    let pieces =
        books.iter().flat_map(|book| paired(book).into_iter().map(|at| (book.piece(&[at], &[]), Some(&book.plan))));
    let mut outcomes = solve(crew, ("choosing offers", weight), free, &pieces.collect::<Vec<_>>(), 0)?.into_iter();
    for book in books {
        let pairs = paired(book);
        let searched: Vec<_> =
            outcomes.by_ref().take(pairs.len()).map(|own| Some(book.plan.cost - own?.plan.cost)).collect();
        let savings = searched.into_iter().collect::<Option<_>>().unwrap_or_else(|| {
            let detours = detours(free, &book.plan);
            pairs.iter().map(|&at| detours[at]).collect()
        });
        let remoteness = pairs.iter().map(|&at| book.remoteness(free, at)).collect();
        let count = count.unwrap_or(((OFFERED.0 * pairs.len() as f64).ceil() as usize).max(OFFERED.1));
        let (by_saving, by_remoteness) = (ranks(savings), ranks(remoteness));
        let mut order: Vec<usize> = (0..pairs.len()).collect();
        order.sort_by_key(|&at| (by_saving[at] + by_remoteness[at], by_saving[at]));
        book.offer = order.into_iter().take(count).map(|at| pairs[at]).collect();
        book.offer.sort_unstable();
    }
    Ok(())
}
