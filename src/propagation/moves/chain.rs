//! A request's journey as the routes that carry it and the hubs between them.

use smallvec::{SmallVec, smallvec};

use crate::propagation::call::STOCK;
use crate::propagation::{Access, Call, Handover, Solution};

#[derive(Clone, Copy, Debug)]
struct Ride {
    route: usize,
    /// Where it hands over to the next. That of the last ride means nothing.
    hub: usize,
}

/// For each change of vehicles, the giver's and the taker's route and call. `None` stands for a stock.
pub(super) type Changes = SmallVec<[[Option<(usize, usize)>; 2]; 2]>;

/// Empty for a request that has no journey yet.
#[derive(Clone, Debug, Default)]
pub(super) struct Chain(SmallVec<[Ride; 4]>);

impl Chain {
    pub fn on(route: usize) -> Self {
        Self(smallvec![Ride { route, hub: usize::MAX }])
    }

    /// A served request's present journey, followed from its own stop.
    pub fn of(solution: &Solution, request: usize) -> Self {
        let details = &solution.instance.requests[request];
        let index = solution.route_of(details.node).expect("the request is served");
        let (mut chain, backwards, mut at) = (Self::on(index), details.delivery.is_some(), (index, details.node));
        while let Some(handover) = next_handover(solution, request, at, backwards) {
            let hub = solution.instance.hub_at(handover.node as usize).expect("a handover is at a hub");
            at = (handover.partner as usize, handover.theirs as usize);
            chain = if backwards { Self::on(at.0).then(hub, &chain) } else { chain.then(hub, &Self::on(at.0)) };
        }
        chain
    }

    /// Whether it changes between two routes, and not just between one and a stock.
    pub fn has_partners(&self) -> bool {
        self.0.iter().filter(|ride| ride.route != STOCK as usize).count() > 1
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn then(mut self, hub: usize, next: &Self) -> Self {
        self.0.last_mut().expect("a chain has a ride").hub = hub;
        self.0.extend_from_slice(&next.0);
        self
    }

    pub fn up_to(&self, ride: usize) -> Self {
        Self(SmallVec::from_slice(&self.0[..=ride]))
    }

    pub fn onward_from(&self, ride: usize) -> Self {
        Self(SmallVec::from_slice(&self.0[ride..]))
    }

    /// Each ride goes where its call has gone: the one that ends it, or for the last ride the one that begins it.
    pub fn rerouted(&self, route_of_call: impl Fn(usize, usize) -> usize) -> Self {
        let mut chain = self.clone();
        for (at, ride) in chain.0.iter_mut().enumerate().filter(|_| self.len() > 1) {
            ride.route = route_of_call(ride.route, self.0[at.min(self.len() - 2)].hub);
        }
        chain
    }

    /// Puts the first ride, or else the last, on another route.
    pub fn set_end_route(&mut self, first: bool, route: usize) {
        let at = if first { 0 } else { self.len() - 1 };
        self.0[at].route = route;
    }

    /// The calls at which it changes vehicles, if it does so as the rules allow and each route can drive its ride. A load is
    /// dropped at the first call that will do, and collected for its last ride at the last.
    pub fn resolve(&self, solution: &Solution, request: usize) -> Option<Changes> {
        let (instance, details) = (solution.instance, &solution.instance.requests[request]);
        let (mut changes, mut giver) = (Changes::new(), None::<(usize, &Call)>);
        for (at, ride) in self.0.iter().enumerate() {
            let (first, last, end) =
                (at == 0, at + 1 == self.len(), |(index, call): (usize, &Call)| (index, call.node));
            if ride.route == STOCK as usize {
                let is_depot = if first { details.pickup.is_none() } else { details.delivery.is_none() };
                (is_depot && self.len() == 2).then_some(())?;
                changes.extend(giver.map(|giver| [Some(end(giver)), None]));
                giver.is_none_or(|(_, call)| call.attends(instance).is_some()).then_some(())?;
                continue;
            }
            let route = &solution.routes[ride.route];
            instance.access(request, route.kind).allows(Access::for_leg(first, last)).then_some(())?;
            let mut on = details.pickup.filter(|_| first).map_or(Some(0), |task| route.position_of(task))?;
            let mut off =
                details.delivery.filter(|_| last).map_or(Some(route.end()), |task| route.position_of(task))?;
            if !first {
                let hub = self.0[at - 1].hub;
                self.0[..at - 1].iter().all(|earlier| earlier.hub != hub).then_some(())?;
                let mut calls = route.calls.iter().filter(|call| call.hub == hub && call.position < off);
                let may_take = |call: &&Call| match giver {
                    None => call.attends(instance).is_some(),
                    Some((index, theirs)) if index == ride.route && details.via == Some(hub) => {
                        theirs.node == call.node
                    }
                    Some((index, theirs)) if index == ride.route && theirs.position >= call.position => false,
                    Some((_, theirs)) => {
                        theirs.pin.zip(call.pin).is_none_or(|(a, b)| instance.hubs[hub].joins(a.slack(), b.slack()))
                    }
                };
                let call = if last { calls.rfind(may_take) } else { calls.find(may_take) }?;
                changes.push([giver.map(end), Some((ride.route, call.node))]);
                on = call.position;
            }
            if !last {
                let call = route.calls.iter().find(|call| call.hub == ride.hub && call.position > on)?;
                (giver, off) = (Some((ride.route, call)), call.position);
            }
            let is_loaded =
                !first || details.pickup.is_some() || route.loading_stop(instance, request, off - 1).is_some();
            let is_unloaded =
                !last || details.delivery.is_some() || route.unloading_stop(instance, request, on).is_some();
            (on < off && is_loaded && is_unloaded).then_some(())?;
        }
        let passes_via = details.via.is_none_or(|via| self.0[..self.len() - 1].iter().any(|ride| ride.hub == via));
        let transfers = changes.iter().filter(|[giver, taker]| giver != taker).count();
        (passes_via && transfers <= instance.most_transfers).then_some(changes)
    }
}

/// A request's handover before or after a node of a route. It can ride one vehicle twice, so the one that counts is the
/// nearest along the route.
fn next_handover(
    solution: &Solution,
    request: usize,
    (index, node): (usize, usize),
    backwards: bool,
) -> Option<Handover> {
    let route = solution.routes.get(index)?;
    let own = route.handovers.iter().filter(|each| each.request as usize == request && each.gives != backwards);
    let placed = own.filter_map(|each| Some((route.position_of(each.node as usize)?, route.position_of(node)?, each)));
    let ahead = placed.filter(|&(call, position, _)| if backwards { call < position } else { call > position });
    ahead.min_by_key(|&(call, position, _)| call.abs_diff(position)).map(|(.., &nearest)| nearest)
}
