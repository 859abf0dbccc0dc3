//! Where a load that has a stock could go, and what any place does to the shortages.

use super::Booking;
use crate::propagation::{Access, Blinks, Call, Host, Leg, Regime, Solution};

impl Solution<'_> {
    /// The cheapest leg below `bound` between a request's stop and the stock of a meeting, with what that does to the shortages.
    /// A route that can carry the request all the way takes it from its own room instead.
    #[inline]
    pub fn cheapest_stocked(
        &self,
        request: usize,
        hosts: impl Iterator<Item = Host> + Clone,
        bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        let (instance, details) = (self.instance, &self.instance.requests[request]);
        let (stream, goods) = instance.streams.of(request).filter(|_| self.regime == Regime::Stocked)?;
        let part = if details.delivery.is_some() { Access::LAST } else { Access::FIRST };
        let dues = |call: &Call| {
            let stock = self.stocks.index(call.attends(instance)?, stream);
            Some(self.stocks.quote(stock, -goods) + instance.handling_cost(request, call.hub))
        };
        let search = |mut bound: f64| {
            let mut best = None;
            for host in hosts.clone() {
                let access = instance.access(request, self.kind_of(host));
                let is_fed = access.allows(part) && (instance.has_reloads || !access.allows(Access::DIRECT));
                let route = self.route_for(host);
                for call in
                    route.calls.iter().filter(|call| is_fed && route.may_take(instance, request, details.node, call))
                {
                    if let Some(dues) = dues(call)
                        && let Some((leg, cost)) =
                            self.cheapest_leg(request, details.node, host, call, bound - dues, blinks)
                    {
                        (best, bound) = (Some((leg, cost + dues)), cost + dues);
                    }
                }
            }
            best
        };
        let price = |leg: &Leg, cost: f64| {
            let call = self.ends_of(leg).into_iter().find_map(|node| self.route_for(leg.host).call(node));
            cost + call.and_then(dues).unwrap_or(0.0)
        };
        self.likeliest_first(request, bound, search, price)
    }

    /// What a leg adds to the shortages by the room that its load takes. A new truck also brings some.
    #[inline(always)]
    pub(in crate::propagation) fn toll(&self, request: usize, leg: &Leg) -> f64 {
        if self.regime == Regime::Stocked { self.toll_at_meetings(request, leg) } else { 0.0 }
    }

    fn toll_at_meetings(&self, request: usize, leg: &Leg) -> f64 {
        let (instance, route) = (self.instance, self.route_for(leg.host));
        if route.calls.is_empty() || (instance.has_reloads && leg.new_nodes().any(|node| instance.is_reload(node))) {
            return 0.0;
        }
        let ride = leg.on.position()..leg.off.position() + usize::from(leg.off.new_node().is_some());
        let goods = || instance.streams.bulk(|k| instance.load(request)[k]);
        let room_left = |supply: &Booking| {
            let shared = supply.arcs.start.max(ride.start)..supply.arcs.end.min(ride.end);
            let room = || if shared == supply.arcs { supply.room } else { route.room_on(instance, shared.clone()) };
            (!shared.is_empty()).then(|| (room() - goods()).spare().min(supply.room))
        };
        if let Some(index) = leg.host.route() {
            let toll = |own: &Booking| Some(self.stocks.quote(own.stock, room_left(own)? - own.room));
            return self.stocks.supplies[index].iter().filter_map(toll).sum();
        }
        let (mut toll, mut fee) = (0.0, 0.0);
        route.for_each_supply(instance, |supply| {
            let own = self.stocks.booking(&supply);
            toll += self.stocks.quote(own.stock, room_left(&own).unwrap_or(own.room));
            fee = self.stocks.fee;
        });
        toll + fee
    }
}
