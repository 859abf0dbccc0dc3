//! Insertion through hubs: the cheapest chain of legs that takes a request from its source to its sink.
//!
//! ```text
//! giver: start  a  b  end        taker: start  c  end
//! giver: start  a  HUB  b  end   taker: start  HUB  request  c  end
//! ```
//!
//! Either call may exist already, and either route may be new. Trucks come to swap loads when one request opens a
//! meeting and another rides through it the other way for nothing.

use super::quick::Quick;
use super::{HubPolicy, Query};
use crate::propagation::{Access, Anchor, Host, Leg, Offer, Port, Slack, Solution, TOLERANCE};
use smallvec::SmallVec;

/// The chains kept for each hub when journeys are extended by another leg.
const CHAINS_PER_HUB: usize = 6;

/// Legs from the source to a hub, or the one leg from a hub to the sink.
#[derive(Clone, Copy, Debug)]
struct Chain {
    /// The leg at the hub.
    leg: Leg,
    hub: usize,
    slack: Slack,
    price: f64,
    cost: f64,
    /// The capacity that the leg's vehicle has left. Of equally cheap chains the tightest fit wins.
    room: f64,
    /// The head that it extends.
    previous: Option<usize>,
}

#[derive(Default)]
pub struct Finder {
    heads: Vec<Chain>,
    tails: Vec<Chain>,
    /// The hubs at which calls may be added.
    new_hubs: Vec<usize>,
    /// For each hub, the price below which a chain to or from the request's other end is of interest.
    spares: Vec<f64>,
    legs: Vec<Leg>,
    delivers: bool,
    quick: Quick,
}

/// What stays the same during one search.
#[derive(Clone, Copy)]
struct Context<'a, 'b> {
    solution: &'a Solution<'b>,
    query: &'a Query<'a>,
    policy: &'a HubPolicy,
}

impl Finder {
    /// Finds the journey with the lowest price, and returns that price if it beats the query's.
    pub fn find(&mut self, solution: &Solution, query: &Query, policy: &HubPolicy) -> Option<f64> {
        let details = &solution.instance.requests[query.request];
        self.delivers = details.delivery.is_some();
        match details.via {
            Some(via) => {
                let only = Some(via).filter(|_| policy.changes <= 1);
                let mut search = |new_hubs: usize| {
                    self.search(Context {
                        solution,
                        query,
                        policy: &HubPolicy { new_hubs, offset: via, only, ..*policy },
                    })
                };
                let is_desperate = policy.new_hubs == 0 && query.allowance.is_infinite();
                search(policy.new_hubs).or_else(|| is_desperate.then(|| search(1))?)
            }
            None if policy.changes == 0 => None,
            None if policy.new_hubs == 0 && policy.changes == 1 && !details.is_paired() => {
                let (legs, cost) = self.quick.find(solution, query)?;
                self.legs.clear();
                self.legs.extend(legs);
                Some(cost)
            }
            None => self.search(Context { solution, query, policy }),
        }
    }

    /// The legs of the journey last found.
    pub fn legs(&self) -> &[Leg] {
        &self.legs
    }

    /// The host of that journey that gets the credit for the request.
    pub fn stopping_host(&self) -> Option<Host> {
        if self.delivers { self.legs.last() } else { self.legs.first() }.map(|leg| leg.host)
    }

    fn search(&mut self, context: Context) -> Option<f64> {
        let Context { solution, query, policy } = context;
        self.choose_new_hubs(context);
        self.heads.clear();
        self.tails.clear();
        // The side with the stop that gets the credit comes first, since it usually rules out most hubs.
        let (own, other) =
            if self.delivers { (&mut self.tails, &mut self.heads) } else { (&mut self.heads, &mut self.tails) };
        self.spares.clear();
        self.spares.extend(
            (0..solution.instance.hubs.len())
                .map(|hub| if policy.only.is_none_or(|only| only == hub) { query.price } else { f64::NEG_INFINITY }),
        );
        context.stopping_side(!self.delivers, query.usable, &self.new_hubs, &self.spares, own);
        self.spares.fill(f64::NEG_INFINITY);
        for chain in &*own {
            let hubs = if policy.changes > 1 { 0..self.spares.len() } else { chain.hub..chain.hub + 1 };
            self.spares[hubs].iter_mut().for_each(|spare| *spare = spare.max(query.price - chain.price));
        }
        match solution.instance.requests[query.request].is_paired() {
            _ if own.is_empty() => return None,
            true => context.stopping_side(true, &|_| true, &self.new_hubs, &self.spares, other),
            false => context.depot_side(self.delivers, &self.new_hubs, &self.spares, other),
        }
        let mut frontier = 0;
        for _ in 1..policy.changes {
            frontier = self.extend_heads(context, frontier);
        }
        self.join(context)
    }

    /// Takes the hubs that lengthen the request's own way least, and one that is drawn.
    fn choose_new_hubs(&mut self, Context { solution, query, policy }: Context) {
        let instance = solution.instance;
        self.new_hubs.clear();
        if policy.new_hubs == 0 || policy.only.is_some() {
            return self.new_hubs.extend(policy.only.filter(|_| policy.new_hubs > 0));
        }
        self.new_hubs.extend(0..instance.hubs.len());
        if policy.new_hubs < instance.hubs.len() {
            let request = &instance.requests[query.request];
            let depot = |part, end: usize| {
                let kind = (0..instance.kinds.len()).find(|&kind| instance.access(query.request, kind).allows(part));
                kind.map_or(request.node, |kind| instance.kinds[kind].start + end)
            };
            let source = request.pickup.unwrap_or_else(|| depot(Access::FIRST, 0));
            let sink = request.delivery.unwrap_or_else(|| depot(Access::LAST, 1));
            let way = |hub: usize| match instance.hubs[hub].node {
                _ if hub == policy.offset => 0.0,
                node => instance.length(source, node) + instance.length(node, sink),
            };
            self.new_hubs.sort_by(|&a, &b| way(a).total_cmp(&way(b)));
            self.new_hubs.truncate(policy.new_hubs);
        }
    }

    /// Extends the cheapest heads from `frontier` on by a leg to another hub, and returns where the new ones begin.
    fn extend_heads(&mut self, context: Context, frontier: usize) -> usize {
        let Context { solution, query, policy } = context;
        let hubs = &solution.instance.hubs;
        self.heads[frontier..].sort_unstable_by(|a, b| a.hub.cmp(&b.hub).then(a.price.total_cmp(&b.price)));
        let (end, mut first) = (self.heads.len(), frontier);
        while first < end {
            let from = self.heads[first].hub;
            let count = self.heads[first..end].iter().take_while(|head| head.hub == from).count();
            let spare = query.price - self.heads[first].price;
            for (host, to) in context.hosts(true, 0.0).flat_map(|host| (0..hubs.len()).map(move |to| (host, to))) {
                let calls = [from, to].map(|hub| solution.route_for(host).call_at(hub).map(|call| call.node));
                let new = |hub: usize| self.new_hubs.contains(&hub).then_some(hubs[hub].node);
                let (Some(on), Some(off), true) = (calls[0].or(new(from)), calls[1].or(new(to)), to != from) else {
                    continue;
                };
                let share = if calls.contains(&None) { policy.new_call } else { 1.0 };
                let bound = query.allowance.min(spare / share);
                solution.offers(query.request, host, (Port::Call(on), Port::Call(off)), bound, &mut |offer| {
                    let candidates = first..first + count.min(CHAINS_PER_HUB);
                    let fits = |&at: &usize| {
                        self.follower(context, at, &offer.leg, offer.on) == Some(offer.leg) && self.avoids(at, to)
                    };
                    if let Some(previous) = candidates.into_iter().find(fits) {
                        let (head, mut chain) = (self.heads[previous], context.chain(offer, to, true, share));
                        chain.slack.earliest =
                            chain.slack.earliest.max(head.slack.earliest + hubs[from].service + offer.transit);
                        let (price, cost) = (head.price + chain.price, head.cost + chain.cost);
                        self.heads.push(Chain { price, cost, previous: Some(previous), ..chain });
                    }
                    bound
                });
            }
            first += count;
        }
        end
    }

    fn links(&self, head: usize) -> impl Iterator<Item = &Chain> {
        std::iter::successors(Some(&self.heads[head]), |chain| chain.previous.map(|at| &self.heads[at]))
    }

    fn avoids(&self, head: usize, hub: usize) -> bool {
        self.links(head).all(|chain| chain.hub != hub)
    }

    /// A leg whose call has the given slack, as it would take the request over from a head, if it can. A vehicle may take
    /// back what it has left at another hub, or at an earlier call.
    fn follower(&self, context: Context, head: usize, leg: &Leg, taker: Slack) -> Option<Leg> {
        let (solution, instance, giver) = (context.solution, context.solution.instance, &self.heads[head]);
        instance.hubs[giver.hub].joins(giver.slack, taker).then_some(())?;
        if context.stays(giver, leg) {
            return Some(*leg);
        }
        let kind = solution.kind_of(leg.host);
        instance.may_hand_over(solution.kind_of(giver.leg.host), kind).then_some(())?;
        if leg.host.route().is_none() {
            let earlier = self
                .links(head)
                .filter(|chain| chain.leg.host.route().is_none() && solution.kind_of(chain.leg.host) == kind);
            return (earlier.count() < solution.spare(kind)).then_some(*leg);
        }
        self.links(head)
            .filter(|chain| chain.leg.host == leg.host)
            .all(|chain| chain.leg.ends_before(leg))
            .then_some(())?;
        match (giver.leg.off, leg.on) {
            (Anchor::After(_, first), Anchor::After(position, _)) if giver.leg.host == leg.host => {
                let second =
                    instance.hubs[giver.hub].free_nodes(solution.route_for(leg.host)).find(|&node| node != first)?;
                Some(Leg { on: Anchor::After(position, second), ..*leg })
            }
            _ => Some(*leg),
        }
    }

    fn join(&mut self, context: Context) -> Option<f64> {
        let (solution, request) = (context.solution, context.query.request);
        let (mut best, mut record) = (None, (context.query.price, f64::NEG_INFINITY));
        let via = solution.instance.requests[request].via;
        for tail in &self.tails {
            for (h, head) in self.heads.iter().enumerate().filter(|(_, head)| head.hub == tail.hub) {
                let stays = context.stays(head, &tail.leg);
                let spared = if stays {
                    solution.instance.handling_cost(request, head.hub) + solution.base_cost(head.leg.host)
                } else {
                    0.0
                };
                let room = if self.delivers { head.room } else { tail.room };
                let key = (head.price + tail.price - spared.min(head.price), room);
                if key < record
                    && head.cost + tail.cost - spared < context.query.allowance
                    && via.is_none_or(|via| !self.avoids(h, via))
                    && let Some(last) = self.follower(context, h, &tail.leg, tail.slack)
                {
                    (best, record) = (Some((h, last)), key);
                }
            }
        }
        solution.count_work(self.heads.len() * self.tails.len() / 2);
        let (head, last) = best?;
        let mut legs = std::mem::take(&mut self.legs);
        legs.clear();
        legs.extend([last].into_iter().chain(self.links(head).map(|chain| chain.leg)));
        legs.reverse();
        self.legs = legs;
        Some(record.0)
    }
}

impl Context<'_, '_> {
    /// The routes nearby. If allowed also new ones: to each meeting that costs less than `below` to attend, and if asked
    /// one of each kind.
    #[inline]
    fn hosts(&self, with_new: bool, below: f64) -> impl Iterator<Item = Host> {
        let (solution, count) =
            (self.solution, if self.query.may_open { self.solution.instance.kinds.len() } else { 0 });
        let kinds = (0..count).filter(|&kind| solution.spare(kind) > 0);
        let mut attendees = SmallVec::<[Host; 16]>::new();
        solution.for_each_attendee(if count > 0 { below } else { f64::NEG_INFINITY }, |host| attendees.push(host));
        let new = attendees.into_iter().chain(kinds.filter(move |_| with_new).map(Host::New));
        self.query.near.iter().map(|&index| Host::Route(index)).chain(new)
    }

    /// Whether a leg goes on from the very call to which a head has brought a request that must pass it.
    #[inline]
    fn stays(&self, head: &Chain, leg: &Leg) -> bool {
        self.solution.instance.requests[self.query.request].via == Some(head.hub)
            && (head.leg.host, head.leg.off) == (leg.host, leg.on)
    }

    /// Adds the legs between the request's pickup or delivery and each hub, that are priced below the hub's spare.
    fn stopping_side(
        &self,
        is_head: bool,
        usable: &dyn Fn(&Host) -> bool,
        new_hubs: &[usize],
        spares: &[f64],
        chains: &mut Vec<Chain>,
    ) {
        let (solution, share) = (self.solution, self.query.new_route);
        let below = self.query.allowance.min(spares.iter().copied().fold(0.0, f64::max) / share);
        for host in self.hosts(!new_hubs.is_empty(), below).filter(usable) {
            let route = solution.route_for(host);
            let for_old_call = if host.route().is_some() { 1.0 } else { share };
            for call in &route.calls {
                self.add_legs(host, call.node, is_head, for_old_call, spares[call.hub], chains);
            }
            for &hub in new_hubs.iter().filter(|_| !matches!(host, Host::Attend(..))) {
                if let Some(node) = solution.instance.hubs[hub].free_nodes(route).next() {
                    self.add_legs(host, node, is_head, share, spares[hub], chains);
                }
            }
        }
    }

    /// The same between each hub and a depot.
    fn depot_side(&self, is_head: bool, new_hubs: &[usize], spares: &[f64], chains: &mut Vec<Chain>) {
        let (solution, instance, request) = (self.solution, self.solution.instance, self.query.request);
        let (part, weight) =
            (if is_head { Access::FIRST } else { Access::LAST }, instance.requests[request].weight - TOLERANCE);
        for (hub, &spare) in spares.iter().enumerate().filter(|(_, spare)| **spare > 0.0) {
            for kind in (0..instance.kinds.len()).filter(|&kind| instance.access(request, kind).allows(part)) {
                for caller in solution.callers(hub, kind) {
                    if weight <= if is_head { caller.inbound } else { caller.outbound } {
                        self.add_legs(Host::Route(caller.route), caller.node, is_head, 1.0, spare, chains);
                    }
                }
                solution.count_work(solution.callers(hub, kind).len() / 2);
            }
            for host in new_hubs.contains(&hub).then(|| self.hosts(true, 0.0)).into_iter().flatten() {
                if let Some(node) = instance.hubs[hub].free_nodes(solution.route_for(host)).next() {
                    self.add_legs(host, node, is_head, self.policy.new_call, spare, chains);
                }
            }
        }
    }

    /// A pinned call has the same slack wherever the stop goes, so of the calls with that slack only the cheapest leg
    /// is of interest.
    #[inline]
    fn add_legs(&self, host: Host, node: usize, is_head: bool, share: f64, spare: f64, chains: &mut Vec<Chain>) {
        let (solution, instance, Query { request, blinks, .. }) = (self.solution, self.solution.instance, *self.query);
        let (details, bound) = (&instance.requests[request], self.query.allowance.min(spare / share));
        let (task, part) = if is_head { (details.pickup, Access::FIRST) } else { (details.delivery, Access::LAST) };
        if spare == f64::NEG_INFINITY || !instance.access(request, solution.kind_of(host)).allows(part) {
            return;
        }
        let hub = instance.hub_at(node).expect("a call is at a hub");
        if let Some((task, call)) = task.zip(solution.route_for(host).call(node).filter(|call| call.pin.is_some())) {
            let is_alike = |chain: &&mut Chain| chain.hub == hub && chain.slack == call.slack();
            let rival = chains.iter_mut().find(is_alike);
            let bound =
                rival.as_ref().map_or(bound, |rival| bound.min((rival.price - self.hub_price(hub, is_head).0) / share));
            let Some((leg, cost)) = solution.cheapest_leg(request, task, host, call, bound, blinks) else { return };
            let offer = Offer { leg, cost, on: call.slack(), off: call.slack(), transit: 0.0 };
            let chain = self.chain(&offer, hub, is_head, share);
            return match rival {
                Some(rival) => *rival = chain,
                None => chains.push(chain),
            };
        }
        let ports = if is_head { (Port::Own, Port::Call(node)) } else { (Port::Call(node), Port::Own) };
        solution.offers(request, host, ports, bound, &mut |offer| {
            chains.extend((!blinks.skips(&offer.leg)).then(|| self.chain(offer, hub, is_head, share)));
            bound
        });
    }

    /// The price and the cost of a hub, which the leg that brings a request there pays.
    #[inline]
    fn hub_price(&self, hub: usize, is_head: bool) -> (f64, f64) {
        let (solution, instance) = (self.solution, self.solution.instance);
        let handling = instance.handling_cost(self.query.request, hub);
        let opening = if solution.is_open(hub) { 0.0 } else { instance.hubs[hub].fixed_cost };
        if is_head { (handling + opening * self.policy.new_call, handling + opening) } else { (0.0, 0.0) }
    }

    /// A chain of one leg.
    #[inline]
    fn chain(&self, offer: &Offer, hub: usize, is_head: bool, share: f64) -> Chain {
        let instance = self.solution.instance;
        let (dues, fees) = self.hub_price(hub, is_head);
        let (price, cost) = (offer.cost * share + dues, offer.cost + fees);
        let room = match offer.leg {
            Leg { host: Host::Route(index), on: Anchor::At(on), off: Anchor::At(off), .. } => {
                self.solution.route(index).room_between(instance, on, off)
            }
            _ => f64::MAX,
        };
        let slack = if is_head { offer.off } else { offer.on };
        Chain { leg: offer.leg, hub, slack, price, cost, room, previous: None }
    }
}
