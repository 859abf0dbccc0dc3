use ordered_float::OrderedFloat;
use pathfinding::prelude::dijkstra;
use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::Greedy;
use crate::kernel::alns::Recreate;
use crate::kernel::{Rng, Score};
use crate::operators::Draft;
use crate::propagation::{Access, Host, Solution};

/// A way goes on from a stop to one of so many neighbours.
const WIDTH: usize = 12;
/// Each arc counts for up to so much more than its time, so that different ways get tried.
const NOISE: f64 = 0.5;
/// The most stops that make way for a chain, which may then use them.
const LONGEST_GAP: usize = 4;

/// Serves a request that was left out by the quickest way there and back through other absent ones, and leaves the rest to greedy
/// insertion. Where long legs are missing or forbidden, no stop of such a chain fits without the others.
///
/// ```text
/// a           b
/// a x y R z   b
/// ```
pub struct Bridge {
    rest: Greedy,
    chain: Vec<usize>,
}

impl Bridge {
    pub fn new(rest: Greedy) -> Self {
        Self { rest, chain: Vec::new() }
    }

    /// Adds to the chain the stops on a quick way between two nodes.
    fn extend(&mut self, solution: &Solution, kind: usize, (from, to): (usize, usize), own: usize, rng: &mut Rng) {
        let instance = solution.instance;
        let is_free = |&task: &usize| {
            instance.request_at(task).filter(|&other| other != own && solution.is_absent(other)).is_some_and(|other| {
                let details = &instance.requests[other];
                !details.is_paired() && !details.hopeless && instance.access(other, kind).allows(Access::DIRECT)
            })
        };
        let chain = &self.chain;
        let onward = |&node: &usize| {
            // Only tasks have neighbours, so from a depot every absent request is tried.
            let mut next: Vec<usize> = if node < instance.tasks {
                instance.neighbours.of(node).iter().map(|&task| task as usize).filter(is_free).take(WIDTH).collect()
            } else {
                solution.absent().iter().map(|&request| instance.requests[request].node).filter(is_free).collect()
            };
            next.retain(|task| !chain.contains(task));
            next.push(to);
            solution.count_work(4 * WIDTH);
            let mut time = |next| instance.time(kind, node, next) * (1.0 + NOISE * rng.random::<f64>());
            Vec::from_iter(next.into_iter().map(|next| (next, OrderedFloat(time(next)))))
        };
        let (way, _) = dijkstra(&from, onward, |&node| node == to).expect("every node leads to the end");
        self.chain.extend(way.into_iter().filter(|node| ![from, to].contains(node)));
    }

    /// Says whether the solution is still whole.
    fn build(&mut self, draft: &mut Draft, request: usize, rng: &mut Rng) -> bool {
        let (solution, instance) = (&draft.solution, draft.solution.instance);
        let new = solution.new_routes().filter(|_| solution.driven().len() < draft.route_limit).choose(rng);
        let old = solution.driven().choose(rng).map(|&index| Host::Route(index));
        let Some(host) = (if rng.random_ratio(1, 4) { new.or(old) } else { old.or(new) }) else { return false };
        let kind = solution.kind_of(host);
        if !instance.access(request, kind).allows(Access::DIRECT) {
            return false;
        }
        let start = instance.kinds[kind].start;
        let (mut from, mut end) = (start, start + 1);
        if let Host::Route(index) = host {
            let after = rng.random_range(0..solution.route(index).end());
            (from, end) = make_gap(draft, index, after, rng);
        }
        let solution = &draft.solution;
        let first = from;
        self.chain.clear();
        for task in instance.requests[request].nodes() {
            self.extend(solution, kind, (from, task), request, rng);
            self.chain.push(task);
            from = task;
        }
        self.extend(solution, kind, (from, end), request, rng);
        draft.solution.insert_block_after(host, first, &self.chain);
        draft.pending.retain(|&other| draft.solution.is_absent(other));
        draft.solution.settle()
    }
}

/// Removes a few deliveries or collections after a position, and returns the nodes on either side.
fn make_gap(draft: &mut Draft, index: usize, after: usize, rng: &mut Rng) -> (usize, usize) {
    let (instance, route) = (draft.solution.instance, draft.solution.route(index));
    let nodes: Vec<usize> = route.stops[after..].iter().take(LONGEST_GAP + 2).map(|stop| stop.node as usize).collect();
    let is_single =
        |&&node: &&usize| instance.request_at(node).is_some_and(|request| !instance.requests[request].is_paired());
    let gap = nodes[1..].iter().take_while(is_single).count().min(rng.random_range(0..=LONGEST_GAP));
    nodes[1..=gap].iter().for_each(|&node| draft.remove_at(node));
    (nodes[0], nodes[gap + 1])
}

impl Recreate<Draft<'_>> for Bridge {
    fn recreate(&mut self, draft: &mut Draft, limit: Score, rng: &mut Rng) -> bool {
        let left_out = draft.pending.get(draft.removed..).and_then(|retried| retried.choose(rng)).copied();
        left_out.is_none_or(|request| draft.solution.remove_halves() && self.build(draft, request, rng))
            && self.rest.recreate(draft, limit, rng)
    }
}
