use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};

use super::Greedy;
use crate::kernel::alns::Recreate;
use crate::kernel::{Rng, Score};
use crate::operators::Draft;
use crate::propagation::{Access, Host};

/// Puts a few requests into one route together, or through a hub on two, testing only the result, and leaves the rest to greedy insertion.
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

/// Any route or a new one, and a position on it.
fn draw_place(draft: &Draft, rng: &mut Rng) -> (Host, usize) {
    let solution = &draft.solution;
    match solution.driven().choose(rng) {
        Some(&index) if rng.random() || solution.driven().len() >= draft.route_limit => {
            (Host::Route(index), rng.random_range(0..solution.route(index).end()))
        }
        _ => (Host::New(rng.random_range(0..solution.instance.kinds.len())), 0),
    }
}

/// Takes some of the first pending requests through a hub, on one route or two.
fn pass_hub(draft: &mut Draft, hub: usize, most: usize, rng: &mut Rng) -> Option<()> {
    let (instance, places) = (draft.solution.instance, [(); 2].map(|()| draw_place(draft, rng)));
    let are_two = places[0].0 != places[1].0 || places[0].0.route().is_none();
    let may_change = draft.transfers && instance.most_transfers > 0 && are_two;
    let mut group = Vec::new();
    for &request in &draft.pending[..rng.random_range(1..=most)] {
        let via = instance.requests[request].via;
        let may_carry =
            |side: usize, part| instance.access(request, draft.solution.kind_of(places[side].0)).allows(part);
        let is_fit = |&[giver, taker]: &[usize; 2]| {
            (if giver == taker { via.is_some() && (giver == 0 || are_two) } else { may_change })
                && may_carry(giver, Access::FIRST)
                && may_carry(taker, Access::LAST)
        };
        let sides = [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().filter(is_fit).choose(rng);
        group.push((request, sides.filter(|_| via.is_none_or(|via| via == hub))?));
    }
    // A load to or from a depot might need a reload as well.
    let is_whole = !instance.has_reloads || group.iter().all(|own| instance.requests[own.0].is_paired());
    (hub < instance.hubs.len() && is_whole).then_some(())?;
    draft.pending.drain(..group.len());
    draft.solution.insert_blocks_at(hub, places, &group)?;
    (draft.solution.settle() && draft.solution.driven().len() <= draft.route_limit).then_some(())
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

        let any_hub =
            || (0..instance.hubs.len()).filter(|_| draft.transfers).choose(rng).filter(|_| rng.random_ratio(1, 3));
        if let Some(hub) = instance.requests[draft.pending[0]].via.or_else(any_hub) {
            return pass_hub(draft, hub, size, rng).is_some() && self.rest.recreate(draft, limit, rng);
        }
        let (host, after) = draw_place(draft, rng);
        let group = &draft.pending[..size];
        if group.iter().any(|&request| !instance.access(request, draft.solution.kind_of(host)).allows(Access::DIRECT)) {
            return false;
        }
        self.chain(draft, group, rng);
        draft.solution.insert_block(host, after, &self.nodes);
        draft.pending.drain(..size);
        draft.solution.settle() && self.rest.recreate(draft, limit, rng)
    }
}
