use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::Greedy;
use crate::kernel::alns::Recreate;
use crate::kernel::{Rng, Score};
use crate::operators::Draft;
use crate::propagation::{Access, Anchor, Host, Leg};

/// Puts a few requests into one route together, testing only the result, and leaves the rest to greedy insertion.
///
/// In a matrix with shortcuts a stop can be reachable only through another, so that neither fits alone and one-by-one
/// insertion never finds the two. On tiny problems this operator also puts every order of stops within reach.
pub struct Blind {
    rest: Greedy,
    nodes: Vec<usize>,
}

impl Blind {
    pub fn new(rest: Greedy) -> Self {
        Self { rest, nodes: Vec::new() }
    }

    /// Chains the group's stops from a random one, each time to the nearest in time that may come next, or at random.
    fn chain(&mut self, draft: &Draft, group: &[usize], rng: &mut Rng) {
        let instance = draft.solution.instance;
        self.nodes.clear();
        self.nodes.extend(group.iter().flat_map(|&request| instance.requests[request].nodes()));
        self.nodes.shuffle(rng);
        if rng.random() {
            for at in 1..self.nodes.len() {
                let from = instance.nodes[self.nodes[at - 1]].site;
                let time = |&other: &usize| instance.least_time(from, instance.nodes[self.nodes[other]].site);
                let nearest = (at..self.nodes.len()).min_by(|a, b| time(a).total_cmp(&time(b))).unwrap_or(at);
                self.nodes.swap(at, nearest);
            }
        }
        for request in group.iter().map(|&request| &instance.requests[request]) {
            let [pickup, delivery] =
                [request.pickup, request.delivery].map(|task| self.nodes.iter().position(|&node| Some(node) == task));
            if let Some((pickup, delivery)) = pickup.zip(delivery).filter(|(pickup, delivery)| pickup > delivery) {
                self.nodes.swap(pickup, delivery);
            }
        }
    }
}

/// Puts the first pending request on one route, with a new call at its `via` between its stops.
fn pass_via(draft: &mut Draft, host: Host, via: usize, rng: &mut Rng) -> bool {
    let (request, solution) = (draft.pending.swap_remove(0), &mut draft.solution);
    let (instance, route) = (solution.instance, solution.route_for(host));
    let Some(call) = instance.hubs.get(via).and_then(|hub| hub.free_nodes(route).next()) else { return false };
    let (details, after) = (&instance.requests[request], rng.random_range(0..route.end()));
    let anchor = |task: Option<usize>, depot: usize| task.map_or(Anchor::At(depot), |task| Anchor::After(after, task));
    let (on, call, off) =
        (anchor(details.pickup, 0), Anchor::After(after, call), anchor(details.delivery, route.end()));
    let may_carry = [Access::FIRST, Access::LAST].iter().all(|&part| instance.access(request, route.kind).allows(part));
    may_carry
        && !instance.has_reloads
        && solution.insert(request, &[Leg::new(host, on, call), Leg::new(host, call, off)])
}

impl Recreate<Draft<'_>> for Blind {
    fn recreate(&mut self, draft: &mut Draft, limit: Score, rng: &mut Rng) -> bool {
        let instance = draft.solution.instance;
        if draft.pending.is_empty() || instance.kinds.is_empty() || !draft.solution.remove_halves() {
            return false;
        }
        draft.pending.shuffle(rng);
        let most = rng.random_range(1..=draft.pending.len());
        let size = rng.random_range(1..=most).max(2).min(draft.pending.len());
        let host = match draft.solution.driven().choose(rng) {
            Some(&index) if rng.random() || draft.solution.driven().len() >= draft.route_limit => Host::Route(index),
            _ => Host::New(rng.random_range(0..instance.kinds.len())),
        };
        if let Some(via) = instance.requests[draft.pending[0]].via {
            return pass_via(draft, host, via, rng) && self.rest.recreate(draft, limit, rng);
        }
        let group = &draft.pending[..size];
        if group.iter().any(|&request| !instance.access(request, draft.solution.kind_of(host)).allows(Access::DIRECT)) {
            return false;
        }
        self.chain(draft, group, rng);
        let after = host.route().map_or(0, |index| rng.random_range(0..draft.solution.route(index).end()));
        draft.solution.insert_block(host, after, &self.nodes);
        draft.pending.drain(..size);
        draft.solution.settle() && self.rest.recreate(draft, limit, rng)
    }
}
