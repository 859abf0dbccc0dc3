//! Keeping requests' journeys whole when a move takes their stops or calls to other routes.
//!
//! A call takes its handovers along. A request whose own stop has moved keeps as much of its old journey as it can,
//! and changes vehicles where the old and the new routes meet.

use super::chain::{Chain, Changes};
use super::{Move, Step};
use crate::propagation::call::STOCK;
use crate::propagation::{Regime, Solution};

/// A call that a move takes to another route.
#[derive(Clone, Copy, Debug)]
struct MovedCall {
    hub: usize,
    from: usize,
    to: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Journeys {
    /// The requests on rewritten routes, with their old journeys.
    chains: Vec<(usize, Chain)>,
    moved: Vec<MovedCall>,
    riding: Vec<usize>,
}

impl Journeys {
    pub fn clear(&mut self) {
        self.chains.clear();
        self.moved.clear();
    }

    pub fn add_new(&mut self, request: usize) {
        self.chains.push((request, Chain::default()));
    }

    /// Notes the journeys of all that rides on a route, and drops their handovers.
    pub fn detach(&mut self, solution: &mut Solution, index: usize) {
        self.riding.clear();
        self.riding.extend(solution.routes[index].requests(solution.instance));
        for &request in &self.riding {
            if !solution.instance.hubs.is_empty() && self.chains.iter().any(|(other, _)| *other == request) {
                continue;
            }
            self.chains.push((request, Chain::of(solution, request)));
            solution.unlink(request, index);
        }
    }

    /// Notes which calls these steps bring to a route.
    pub fn follow_calls(&mut self, solution: &Solution, steps: &[Step], index: usize) {
        for &step in steps {
            if let Step::Stops { route, from, to, .. } = step
                && route as usize != index
            {
                let calls = solution.routes[route as usize].calls.iter();
                let taken = calls.filter(|call| (from..to).contains(&(call.position as u32)));
                self.moved.extend(taken.map(|call| MovedCall { hub: call.hub, from: route as usize, to: index }));
            }
        }
    }

    /// Gives every request a journey over the new routes, and says whether that was possible. If there is a list for those
    /// that have none, they are removed instead.
    pub fn attach(&self, solution: &mut Solution, mv: &Move, mut shed: Option<&mut Vec<usize>>) -> bool {
        for &(request, ref old) in &self.chains {
            if solution.is_absent(request) {
                continue;
            }
            let Some(changes) = self.mend(solution, request, old, mv) else {
                let Some(shed) = &mut shed else { return false };
                shed.push(request);
                solution.remove(request);
                continue;
            };
            for [giver, taker] in changes {
                [giver, taker].into_iter().flatten().for_each(|(index, _)| solution.unsettle(index));
                match (giver, taker) {
                    (Some(giver), Some(taker)) => solution.link(request, giver, taker),
                    _ => {
                        solution.link_to_stock(request, giver.or(taker).expect("one side is a route"), giver.is_some())
                    }
                }
            }
        }
        true
    }

    /// The first of a few natural journeys that the new routes can drive: the old one, a part of it, or one that goes
    /// on through a further hub. Going direct comes before a further hub unless the move asks for one, and before a stock.
    fn mend(&self, solution: &Solution, request: usize, old: &Chain, mv: &Move) -> Option<Changes> {
        let (instance, details) = (solution.instance, &solution.instance.requests[request]);
        let [source, sink] = [details.pickup, details.delivery].map(|task| solution.route_of(task?));
        let resolve = |chain: Chain| chain.resolve(solution, request);
        let (own, direct) = (sink.or(source)?, Chain::on(sink.or(source)?));

        if solution.regime == Regime::Stocked && instance.streams.of(request).is_some() && !old.has_partners() {
            let [first, last] = [source, sink].map(|route| Chain::on(route.unwrap_or(STOCK as usize)));
            let stocked = solution.routes[own].calls.iter().map(|call| first.clone().then(call.hub, &last));
            return [direct].into_iter().chain(stocked).find_map(resolve);
        }
        if old.is_empty() || instance.hubs.is_empty() {
            return resolve(direct);
        }
        let mut old = old.rerouted(|route, hub| self.route_of_call(route, hub));
        if let Some(feeder) = mv.feeder_of(request) {
            old.set_end_route(source.is_none(), feeder);
        }
        resolve(old.clone()).or_else(|| {
            let parts = (0..old.len()).flat_map(|ride| [old.up_to(ride), old.onward_from(ride)]);
            let calls = [source, sink].into_iter().flatten().flat_map(|index| &solution.routes[index].calls);
            let hubs = mv.via.into_iter().chain(calls.map(|call| call.hub));
            let longer = hubs.flat_map(|hub| through(&old, source, hub, sink));
            let unasked = mv.via.is_none().then(|| direct.clone());
            let staying = details.via.map(|hub| direct.clone().then(hub, &direct));
            parts.chain(unasked).chain(longer).chain(staying).chain([direct.clone()]).find_map(resolve)
        })
    }

    /// Where a route's call at a hub is now.
    fn route_of_call(&self, route: usize, hub: usize) -> usize {
        self.moved.iter().find(|call| (call.from, call.hub) == (route, hub)).map_or(route, |call| call.to)
    }
}

/// The journeys that change vehicles at a hub to reach the route of the delivery, or to leave that of the pickup.
fn through(old: &Chain, source: Option<usize>, hub: usize, sink: Option<usize>) -> impl Iterator<Item = Chain> {
    let onward = (0..old.len()).filter_map(move |ride| Some(old.up_to(ride).then(hub, &Chain::on(sink?))));
    let back = (0..old.len()).rev().filter_map(move |ride| Some(Chain::on(source?).then(hub, &old.onward_from(ride))));
    let fresh = source.zip(sink).map(|(source, sink)| Chain::on(source).then(hub, &Chain::on(sink)));
    onward.chain(back).chain(fresh)
}
