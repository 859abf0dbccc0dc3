//! Keeping requests' journeys whole when a move takes their stops or calls to other routes.
//!
//! A call takes its handovers along. A request whose own stop has moved keeps as much of its old journey as it can,
//! and changes vehicles where the old and the new routes meet.

use smallvec::SmallVec;

use super::{Move, Step};
use crate::propagation::{Access, Solution};

/// The routes that carry a request, each with the hub at which it hands over to the next. The last has none.
type Chain = SmallVec<[(usize, usize); 4]>;
const NO_HUB: usize = usize::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Journeys {
    /// The requests on rewritten routes, with their old journeys.
    chains: Vec<(usize, Chain)>,
    /// Calls that change routes: the old route, the hub and the new route.
    moved: Vec<(usize, usize, usize)>,
    riding: Vec<usize>,
}

impl Journeys {
    pub fn clear(&mut self) {
        self.chains.clear();
        self.moved.clear();
    }

    pub fn add_new(&mut self, request: usize) {
        self.chains.push((request, Chain::new()));
    }

    /// Notes the journeys of all that rides on a route, and drops their handovers.
    pub fn detach(&mut self, solution: &mut Solution, index: usize) {
        self.riding.clear();
        self.riding.extend(solution.routes[index].requests(solution.instance));
        for &request in &self.riding {
            if !solution.instance.hubs.is_empty() && self.chains.iter().any(|(other, _)| *other == request) {
                continue;
            }
            self.chains.push((request, chain_of(solution, request)));
            solution.unlink(request, index);
        }
    }

    /// Notes which calls these steps bring to a route.
    pub fn follow_calls(&mut self, solution: &Solution, steps: &[Step], index: usize) {
        for &step in steps {
            if let Step::Stops { route, from, to, .. } = step {
                let calls = solution.routes[route as usize]
                    .calls
                    .iter()
                    .filter(|call| (from..to).contains(&(call.position as u32)));
                self.moved
                    .extend(calls.filter(|_| route as usize != index).map(|call| (route as usize, call.hub, index)));
            }
        }
    }

    /// Gives every request a journey over the new routes, and says whether that was possible.
    pub fn attach(&mut self, solution: &mut Solution, mv: &Move) -> bool {
        for (request, old) in self
            .chains
            .iter()
            .filter(|(request, _)| !solution.absent.contains(*request))
            .cloned()
            .collect::<SmallVec<[_; 32]>>()
        {
            let feeder = mv.steps.iter().find_map(|step| match *step {
                Step::Feed { request: fed, route } if fed as usize == request => Some(route as usize),
                _ => None,
            });
            let Some(chain) = self.mend(solution, request, &old, mv.via, feeder) else { return false };
            for pair in chain.windows(2) {
                solution.unsettle(pair[0].0);
                solution.unsettle(pair[1].0);
                solution.link(request, pair[0].1, pair[0].0, pair[1].0);
            }
        }
        true
    }

    /// The first of a few natural journeys that the new routes can drive.
    fn mend(
        &self,
        solution: &Solution,
        request: usize,
        old: &Chain,
        via: Option<usize>,
        feeder: Option<usize>,
    ) -> Option<Chain> {
        let details = &solution.instance.requests[request];
        let [source, sink] =
            [details.pickup, details.delivery].map(|task| task.and_then(|task| solution.route_of(task)));
        let valid = |chain: &Chain| is_drivable(solution, request, chain);
        let direct = Chain::from_slice(&[(sink.or(source)?, NO_HUB)]);
        if old.is_empty() || solution.instance.hubs.is_empty() {
            return Some(direct).filter(valid);
        }
        // Each ride goes where its call has gone: the one that ends it, or for the last ride the one that begins it.
        let mut old: Chain = (0..old.len())
            .map(|at| {
                let (route, hub) = (old[at].0, old[at.min(old.len().saturating_sub(2))].1);
                (
                    self.moved.iter().find(|call| (call.0, call.1) == (route, hub)).map_or(route, |call| call.2),
                    old[at].1,
                )
            })
            .collect();
        let last = old.len() - 1;
        if let Some(feeder) = feeder {
            old[if source.is_none() { 0 } else { last }].0 = feeder;
        }
        if valid(&old) {
            return Some(old);
        }
        let ending = |rides: &[(usize, usize)], hub: usize, then: &[(usize, usize)]| {
            let mut chain = Chain::from_slice(rides);
            chain[rides.len() - 1].1 = hub;
            chain.extend_from_slice(then);
            chain
        };
        let shortened = (0..=last).flat_map(|at| [ending(&old[..=at], NO_HUB, &[]), Chain::from_slice(&old[at..])]);
        let calls =
            [source, sink].into_iter().flatten().flat_map(|index| &solution.routes[index].calls).map(|call| call.hub);
        let extended = via.into_iter().chain(calls).flat_map(|hub| {
            let (old, ending) = (&old, &ending);
            let onward = (0..=last).filter_map(move |at| Some(ending(&old[..=at], hub, &[(sink?, NO_HUB)])));
            let back = (0..=last).rev().filter_map(move |at| Some(ending(&[(source?, hub)], hub, &old[at..])));
            onward
                .chain(back)
                .chain(source.zip(sink).map(|(source, sink)| ending(&[(source, hub)], hub, &[(sink, NO_HUB)])))
        });
        let unasked = via.is_none().then(|| direct.clone());
        shortened.chain(unasked).chain(extended).chain([direct]).find(valid)
    }
}

/// A served request's present journey.
fn chain_of(solution: &Solution, request: usize) -> Chain {
    let details = &solution.instance.requests[request];
    let (mut at, backwards) =
        (solution.route_of(details.node).expect("the request is served"), details.delivery.is_some());
    let mut position = solution.routes[at].position_of(details.node).unwrap_or(0);
    let mut chain = Chain::from_slice(&[(at, NO_HUB)]);
    // A request can ride one vehicle twice, so the handover that counts is the nearest along the route.
    while let Some((_, handover)) = (solution.routes[at].handovers.iter())
        .filter(|each| each.request as usize == request && each.gives != backwards)
        .filter_map(|each| Some((solution.routes[at].call_at(each.hub as usize)?.position, each)))
        .filter(|&(call, _)| (call < position) == backwards)
        .min_by_key(|&(call, _)| call.abs_diff(position))
    {
        let hub = handover.hub as usize;
        at = handover.partner as usize;
        position = solution.routes[at].call_at(hub).map_or(0, |call| call.position);
        if backwards {
            chain.insert(0, (at, hub));
        } else {
            chain.last_mut().expect("a chain has a ride").1 = hub;
            chain.push((at, NO_HUB));
        }
    }
    chain
}

/// Whether each route of a chain has the stops of its ride, in order, and may drive it.
fn is_drivable(solution: &Solution, request: usize, chain: &Chain) -> bool {
    let (instance, details) = (solution.instance, &solution.instance.requests[request]);
    let drives = |at: usize| {
        let (index, hub) = chain[at];
        let (route, first, last) = (&solution.routes[index], at == 0, at + 1 == chain.len());
        let on = if first { details.pickup } else { Some(instance.hubs[chain[at - 1].1].node) };
        let off = if last { details.delivery } else { Some(instance.hubs[hub].node) };
        let ends = on
            .map_or(Some(0), |node| route.position_of(node))
            .zip(off.map_or(Some(route.end()), |node| route.position_of(node)));
        ends.is_some_and(|(on, off)| on < off)
            && instance.access(request, route.kind).allows(Access::for_leg(first, last))
            && (last || index != chain[at + 1].0)
            && (last || chain[..at].iter().all(|earlier| earlier.1 != hub))
    };
    chain.len() - 1 <= instance.most_transfers && (0..chain.len()).all(drives)
}
