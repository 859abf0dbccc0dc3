//! Taking one leg of a journey out while the other stays. Where calls are pinned, a leg between a meeting and a stop is then an
//! ordinary job: it can go to any truck that is at the hub in time, and the rest of the journey is none the wiser.

use super::call::STOCK;
use super::solution::NO_ROUTE;
use super::{Access, Anchor, Blinks, Call, Handover, Host, Leg, Regime, Solution};

/// What is left of an absent request's journey: a route that still has its load at a call, with no partner.
#[derive(Clone, Copy, Debug)]
pub struct Half {
    pub request: usize,
    /// The stop that is missing.
    pub task: usize,
    route: usize,
    node: usize,
}

impl Solution<'_> {
    /// Takes a stop out and makes its request absent, if that changes vehicles once and nothing ties its two legs together.
    /// Before the next commit it must be [completed](Self::complete) or [removed](Self::remove).
    pub fn remove_leg(&mut self, task: usize) -> bool {
        let (Some(index), Some(request)) = (self.route_of(task), self.instance.request_at(task)) else { return false };
        let only = |index: usize| {
            let mut own = self.routes[index].handovers.iter().filter(|each| each.request as usize == request);
            own.next().filter(|_| own.next().is_none()).copied()
        };
        let details = &self.instance.requests[request];
        let has_stock = self.regime == Regime::Stocked && self.instance.streams.of(request).is_some();
        if self.regime == Regime::Free || has_stock || details.span.is_finite() || self.is_absent(request) {
            return false;
        }
        let changes =
            only(index).and_then(|own| Some((own, own.partner().filter(|&partner| only(partner).is_some())?)));
        let Some((own, partner)) = changes else {
            return self.leave_at_call(request, task, index);
        };
        self.unsettle(index);
        self.routes[index].handovers.retain(|each| *each != own);
        self.route_of[task] = NO_ROUTE;
        self.set_absent(request, true);
        self.set_partner(partner, Handover::with_stock(request, own.theirs as usize, !own.gives));
        self.halves.push(Half { request, task, route: partner, node: own.theirs as usize });
        true
    }

    /// The same for a pair that stays aboard at a call, as if it changed vehicles there.
    fn leave_at_call(&mut self, request: usize, task: usize, index: usize) -> bool {
        let (route, details) = (&self.routes[index], &self.instance.requests[request]);
        let [on, off] = [details.pickup, details.delivery].map(|task| route.position_of(task?));
        let is_passed = |call: &&Call| on.zip(off).is_some_and(|(on, off)| (on..off).contains(&call.position));
        let changes = || route.handovers.iter().any(|each| each.request as usize == request && !each.stays);
        let Some(call) = route
            .calls
            .iter()
            .find(is_passed)
            .filter(|call| details.via.is_none_or(|via| via == call.hub) && !changes())
        else {
            return false;
        };
        let own = Handover::with_stock(request, call.node, details.delivery == Some(task));

        self.unsettle(index);
        self.unlink(request, index);
        self.routes[index].handovers.push(own);
        self.totals.add_cost(self.handling_cost(&own));
        self.route_of[task] = NO_ROUTE;
        self.set_absent(request, true);
        self.halves.push(Half { request, task, route: index, node: own.node as usize });
        true
    }

    /// Replaces a request's one handover on a route, which changes nothing else there.
    fn set_partner(&mut self, index: usize, new: Handover) {
        self.save(index);
        let mut handovers = self.routes[index].handovers.iter_mut();
        *handovers.find(|each| each.request == new.request).expect("the route has the request") = new;
    }

    /// What is left of a request's journey, if anything is.
    #[inline]
    pub fn half_of(&self, request: usize) -> Option<Half> {
        let is_open = |each: &Handover| each.request as usize == request && each.partner == STOCK;
        let half = self.halves.iter().find(|half| half.request == request && self.is_absent(request))?;
        self.routes[half.route].handovers.iter().any(is_open).then_some(*half)
    }

    /// Removes what is left of a request's journey.
    pub(super) fn remove_half(&mut self, half: Half) {
        self.instance.requests[half.request].nodes().for_each(|node| self.route_of[node] = NO_ROUTE);
        self.unsettle(half.route);
        self.unlink(half.request, half.route);
    }

    /// Removes what is left of every journey, and settles the solution.
    pub fn remove_halves(&mut self) -> bool {
        for at in 0..self.halves.len() {
            self.half_of(self.halves[at].request).into_iter().for_each(|half| self.remove_half(half));
        }
        self.halves.clear();
        self.is_settled() || self.settle()
    }

    /// The cheapest leg below `bound` that would complete a journey on one of some hosts.
    #[inline]
    pub fn cheapest_half(
        &self,
        half: Half,
        hosts: impl Iterator<Item = Host> + Clone,
        bound: f64,
        blinks: Blinks,
    ) -> Option<(Leg, f64)> {
        let (instance, details, kept) =
            (self.instance, &self.instance.requests[half.request], &self.routes[half.route]);
        let (theirs, delivers) = (kept.call(half.node)?, details.delivery == Some(half.task));
        let (hub, part) = (&instance.hubs[theirs.hub], if delivers { Access::LAST } else { Access::FIRST });
        let meets = |host: Host, call: &Call| {
            let (giver, taker) = if delivers { (theirs, call) } else { (call, theirs) };
            let is_other = || host != Host::Route(half.route) && instance.may_hand_over(kept.kind, self.kind_of(host));
            call.hub == theirs.hub
                && hub.joins(giver.slack(), taker.slack())
                && (is_other() || std::ptr::eq(call, theirs))
        };
        let spared = |leg: &Leg| {
            if leg.host == Host::Route(half.route) { instance.handling_cost(half.request, theirs.hub) } else { 0.0 }
        };
        let search = |mut bound: f64| {
            let mut best = None;
            for host in hosts.clone().filter(|&host| instance.access(half.request, self.kind_of(host)).allows(part)) {
                for call in self.route_for(host).calls.iter().filter(|call| meets(host, call)) {
                    if let Some((leg, cost)) = self.cheapest_leg(half.request, half.task, host, call, bound, blinks) {
                        bound = cost - spared(&leg);
                        best = Some((leg, bound));
                    }
                }
            }
            best
        };
        self.likeliest_first(half.request, bound, search, |leg, cost| cost - spared(leg))
    }

    /// Adds the missing leg of a journey, leaving the solution unsettled.
    pub(super) fn complete(&mut self, half: Half, leg: &Leg) {
        let (request, gives) = (half.request, matches!(leg.on, Anchor::After(_, node) if node == half.task));
        let node = self.ends_of(leg)[usize::from(gives)];
        let index = self.occupy(leg.host);
        leg.new_stops().rev().for_each(|(position, node)| self.add_stop(index, position, node));
        self.set_absent(request, false);
        if index == half.route {
            self.unlink(request, index);
            if self.instance.requests[request].via.is_some() {
                self.link(request, (index, node), (index, node));
            }
        } else {
            let own = Handover {
                partner: half.route as u32,
                theirs: half.node as u32,
                ..Handover::with_stock(request, node, gives)
            };
            self.routes[index].handovers.push(own);
            self.set_partner(half.route, own.mirrored(index));
        }
    }
}
