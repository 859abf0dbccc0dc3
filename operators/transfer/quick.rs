//! The commonest journey through a hub, found quickly: a request between a depot and one stop, over two calls that exist.

use super::Query;
use crate::propagation::{Access, Anchor, Host, Leg, Port, Solution, TOLERANCE};

/// A route that has room for the request between its depot and a hub.
#[derive(Clone, Copy)]
struct Feeder {
    route: usize,
    /// That of its call.
    node: usize,
    room: f64,
}

#[derive(Default)]
pub(super) struct Quick {
    feeders: Vec<Feeder>,
    /// For each hub, its range of `feeders` once they have been listed.
    ranges: Vec<Option<(usize, usize)>>,
}

impl Quick {
    /// The cheapest journey that beats the query's price, and its cost. Of the feeders that can meet the route with the
    /// request's stop, the tightest fit is taken.
    pub fn find(&mut self, solution: &Solution, query: &Query) -> Option<([Leg; 2], f64)> {
        let (instance, request) = (solution.instance, query.request);
        let (delivers, weight) =
            (instance.requests[request].delivery.is_some(), instance.requests[request].weight - TOLERANCE);
        self.feeders.clear();
        self.ranges.clear();
        self.ranges.resize(instance.hubs.len(), None);
        let (mut best, mut bound) = (None, query.price.min(query.allowance));
        for &index in query.near {
            let route = solution.route(index);
            for call in route
                .calls
                .iter()
                .filter(|call| route.room_after(instance, call.position - usize::from(!delivers)) >= weight)
            {
                let (feeders, hub) = (self.feeders_at(solution, request, call.hub), &instance.hubs[call.hub]);
                if feeders.is_empty() || !(query.usable)(&Host::Route(index)) {
                    continue;
                }
                let ports =
                    if delivers { (Port::Call(call.node), Port::Own) } else { (Port::Own, Port::Call(call.node)) };
                let handling = instance.handling_cost(request, call.hub);
                solution.offers(request, Host::Route(index), ports, bound - handling, &mut |offer| {
                    let meets = |feeder: &Feeder| {
                        let (other, own) = (solution.route(feeder.route), if delivers { offer.on } else { offer.off });
                        let theirs = other
                            .call(feeder.node)
                            .filter(|_| feeder.route != index && instance.may_hand_over(route.kind, other.kind))?;
                        let slack = theirs.slack();
                        let (on, off) = match delivers {
                            true => (other.loading_stop(instance, request, theirs.position)?, theirs.position),
                            false => (theirs.position, other.unloading_stop(instance, request, theirs.position)?),
                        };
                        let leg = Leg::new(Host::Route(feeder.route), Anchor::At(on), Anchor::At(off));
                        let is_released = instance.requests[request].release <= other.stops[on].depart;
                        let is_room_known = instance.dimensions == 1 && other.reloads().is_empty();
                        let in_time = if delivers { hub.joins(slack, own) } else { hub.joins(own, slack) };
                        (in_time && is_released && (is_room_known || solution.has_room(request, feeder.route, on, off)))
                            .then_some(leg)
                    };
                    if !query.blinks.skips(&offer.leg)
                        && let Some(feed) = feeders.iter().find_map(meets)
                    {
                        bound = offer.cost + handling;
                        best = Some((if delivers { [feed, offer.leg] } else { [offer.leg, feed] }, bound));
                    }
                    bound - handling
                });
            }
        }
        solution.count_work(2 * query.near.len());
        best
    }

    /// Tightest first.
    #[inline]
    fn feeders_at(&mut self, solution: &Solution, request: usize, hub: usize) -> &[Feeder] {
        let (first, end) = *self.ranges[hub].get_or_insert_with(|| {
            let (details, first) = (&solution.instance.requests[request], self.feeders.len());
            let (part, weight) =
                (if details.delivery.is_some() { Access::FIRST } else { Access::LAST }, details.weight - TOLERANCE);
            for (kind, _) in
                solution.instance.access_row(request).iter().enumerate().filter(|(_, access)| access.allows(part))
            {
                let callers = solution.callers(hub, kind);
                let feeders = callers.iter().map(|caller| Feeder {
                    route: caller.route,
                    node: caller.node,
                    room: if part == Access::FIRST { caller.inbound } else { caller.outbound },
                });
                self.feeders.extend(feeders.filter(|feeder| feeder.room >= weight));
                solution.count_work(callers.len() / 4);
            }
            self.feeders[first..].sort_unstable_by(|a, b| a.room.total_cmp(&b.room));
            (first, self.feeders.len())
        });
        &self.feeders[first..end]
    }
}
