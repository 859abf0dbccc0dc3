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
    /// For each hub, the lowest price of a chain to or from the request's own stop.
    floors: Vec<f64>,
    legs: Vec<Leg>,
    delivers: bool,
    quick: Quick,
}

/// What stays the same during one search.
struct Context<'a, 'b> {
    solution: &'a Solution<'b>,
    query: &'a Query<'a>,
    policy: &'a HubPolicy,
}

impl Finder {
    /// Finds the journey with the lowest price, and returns that price if it beats the query's.
    pub fn find(&mut self, solution: &Solution, query: &Query, policy: &HubPolicy) -> Option<f64> {
        if policy.changes == 0 {
            return None;
        }
        let context = Context { solution, query, policy };
        self.delivers = solution.instance.requests[query.request].delivery.is_some();
        if policy.new_hubs == 0 && policy.changes == 1 && !solution.instance.requests[query.request].is_paired() {
            let (legs, cost) = self.quick.find(solution, query)?;
            self.legs.clear();
            self.legs.extend(legs);
            return Some(cost);
        }
        self.choose_new_hubs(&context);
        self.heads.clear();
        self.tails.clear();
        self.floors.clear();
        self.floors.resize(solution.instance.hubs.len(), f64::INFINITY);

        // The side with the request's own stop comes first, since it usually rules out most hubs.
        let (own, other) =
            if self.delivers { (&mut self.tails, &mut self.heads) } else { (&mut self.heads, &mut self.tails) };
        context.own_side(!self.delivers, &self.new_hubs, own);
        own.retain(|chain| !query.blinks.skips(&chain.leg));
        own.iter().for_each(|chain| self.floors[chain.hub] = self.floors[chain.hub].min(chain.price));
        let least = self.floors.iter().copied().fold(f64::INFINITY, f64::min);
        for (hub, &floor) in self.floors.iter().enumerate() {
            let floor = if policy.changes > 1 { least } else { floor };
            if floor < query.price {
                context.other_side(self.delivers, hub, self.new_hubs.contains(&hub), query.price - floor, other);
            }
        }
        other.retain(|chain| !query.blinks.skips(&chain.leg));
        let mut frontier = 0;
        for _ in 1..policy.changes {
            frontier = self.extend_heads(&context, frontier);
        }
        self.join(&context)
    }

    /// The legs of the journey last found.
    pub fn legs(&self) -> &[Leg] {
        &self.legs
    }

    /// The host of that journey that gets the credit for the request.
    pub fn stopping_host(&self) -> Option<Host> {
        if self.delivers { self.legs.last() } else { self.legs.first() }.map(|leg| leg.host)
    }

    /// Takes the hubs that lengthen the request's own way least, and one that is drawn.
    fn choose_new_hubs(&mut self, &Context { solution, query, policy }: &Context) {
        let instance = solution.instance;
        self.new_hubs.clear();
        if policy.new_hubs == 0 || policy.only.is_some() {
            return self.new_hubs.extend(policy.only);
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
    fn extend_heads(&mut self, context: &Context, frontier: usize) -> usize {
        let Context { solution, query, policy } = *context;
        let hubs = &solution.instance.hubs;
        self.heads[frontier..].sort_unstable_by(|a, b| a.hub.cmp(&b.hub).then(a.price.total_cmp(&b.price)));
        let (end, mut first) = (self.heads.len(), frontier);
        while first < end {
            let from = self.heads[first].hub;
            let count = self.heads[first..end].iter().take_while(|head| head.hub == from).count();
            let spare = query.price - self.heads[first].price;
            for (host, to) in context.hosts(true).flat_map(|host| (0..hubs.len()).map(move |to| (host, to))) {
                let calls = |hub| host.route().is_some_and(|index| solution.route(index).call_at(hub).is_some());
                if to == from || [from, to].iter().any(|hub| !calls(*hub) && !self.new_hubs.contains(hub)) {
                    continue;
                }
                let share = if calls(from) && calls(to) { 1.0 } else { policy.new_call };
                let bound = query.allowance.min(spare / share);
                solution.offers(query.request, host, (Port::Hub(from), Port::Hub(to)), bound, &mut |offer| {
                    let candidates = first..first + count.min(CHAINS_PER_HUB);
                    let fits = |&at: &usize| self.may_follow(context, at, &offer.leg, offer.on) && self.avoids(at, to);
                    if let Some(previous) = candidates.into_iter().find(fits) {
                        let head = self.heads[previous];
                        let mut chain = context.chain(offer, to, true, share);
                        chain.slack.earliest =
                            chain.slack.earliest.max(head.slack.earliest + hubs[from].service + offer.transit);
                        self.heads.push(Chain {
                            price: head.price + chain.price,
                            cost: head.cost + chain.cost,
                            previous: Some(previous),
                            ..chain
                        });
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

    /// Whether a leg whose call has the given slack can take the request over from a head. A vehicle may take back what it
    /// has left at an earlier hub.
    fn may_follow(&self, context: &Context, head: usize, leg: &Leg, taker: Slack) -> bool {
        let (solution, giver) = (context.solution, &self.heads[head]);
        let mut earlier = self.links(head).filter(|chain| chain.leg.host == leg.host);
        solution.instance.hubs[giver.hub].joins(giver.slack, taker)
            && solution.instance.may_hand_over(solution.kind_of(giver.leg.host), solution.kind_of(leg.host))
            && match leg.host {
                Host::New(kind) => earlier.count() < solution.spare(kind),
                host => giver.leg.host != host && earlier.all(|chain| chain.leg.ends_before(leg)),
            }
    }

    fn join(&mut self, context: &Context) -> Option<f64> {
        let mut best = None;
        let mut record = (context.query.price, f64::NEG_INFINITY);
        for (t, tail) in self.tails.iter().enumerate() {
            for (h, head) in self.heads.iter().enumerate() {
                let key = (head.price + tail.price, if self.delivers { head.room } else { tail.room });
                if head.hub == tail.hub
                    && key < record
                    && head.cost + tail.cost < context.query.allowance
                    && self.may_follow(context, h, &tail.leg, tail.slack)
                {
                    (best, record) = (Some((h, t)), key);
                }
            }
        }
        context.solution.count_work(self.heads.len() * self.tails.len() / 2);
        let (head, tail) = best?;
        let mut legs = std::mem::take(&mut self.legs);
        legs.clear();
        legs.extend([&self.tails[tail]].into_iter().chain(self.links(head)).map(|chain| chain.leg));
        legs.reverse();
        self.legs = legs;
        Some(record.0)
    }
}

impl Context<'_, '_> {
    /// The routes nearby, and if asked and allowed a new one of each kind.
    fn hosts(&self, with_new: bool) -> impl Iterator<Item = Host> {
        let kinds = if with_new && self.query.may_open { self.solution.instance.kinds.len() } else { 0 };
        let new = (0..kinds).filter(|&kind| self.solution.spare(kind) > 0).map(Host::New);
        self.query.near.iter().map(|&index| Host::Route(index)).chain(new)
    }

    /// Adds the legs between the request's delivery, or else its pickup, and any hub.
    fn own_side(&self, is_head: bool, new_hubs: &[usize], chains: &mut Vec<Chain>) {
        for host in self.hosts(!new_hubs.is_empty()).filter(self.query.usable) {
            let calls = host.route().map_or(&[][..], |index| &self.solution.route(index).calls);
            for call in calls.iter().filter(|call| self.policy.only.is_none_or(|hub| hub == call.hub)) {
                self.add_legs(host, call.hub, is_head, 1.0, self.query.price, chains);
            }
            for &hub in new_hubs.iter().filter(|&&hub| calls.iter().all(|call| call.hub != hub)) {
                self.add_legs(host, hub, is_head, self.query.new_route, self.query.price, chains);
            }
        }
    }

    /// Adds the legs, priced below `spare`, between a hub and the other end of the journey.
    fn other_side(&self, is_head: bool, hub: usize, is_new: bool, spare: f64, chains: &mut Vec<Chain>) {
        let (solution, request) = (self.solution, self.query.request);
        let paired = solution.instance.requests[request].is_paired();
        let part = if is_head { Access::FIRST } else { Access::LAST };
        for kind in
            (0..solution.instance.kinds.len()).filter(|&kind| solution.instance.access(request, kind).allows(part))
        {
            let weight = solution.instance.requests[request].weight - TOLERANCE;
            for caller in solution.callers(hub, kind) {
                if paired || weight <= if is_head { caller.inbound } else { caller.outbound } {
                    self.add_legs(Host::Route(caller.route), hub, is_head, 1.0, spare, chains);
                }
            }
            solution.count_work(solution.callers(hub, kind).len() / 2);
        }
        if is_new {
            let has_call = |host: &Host| host.route().is_some_and(|index| solution.route(index).call_at(hub).is_some());
            let share = if paired { self.query.new_route } else { self.policy.new_call };
            for host in self.hosts(true).filter(|host| !has_call(host)) {
                self.add_legs(host, hub, is_head, share, spare, chains);
            }
        }
    }

    #[inline]
    fn add_legs(&self, host: Host, hub: usize, is_head: bool, share: f64, spare: f64, chains: &mut Vec<Chain>) {
        let ports = if is_head { (Port::Own, Port::Hub(hub)) } else { (Port::Hub(hub), Port::Own) };
        let bound = self.query.allowance.min(spare / share);
        self.solution.offers(self.query.request, host, ports, bound, &mut |offer| {
            chains.push(self.chain(offer, hub, is_head, share));
            bound
        });
    }

    /// A chain of one leg. The leg that brings a request to a hub pays the hub's costs.
    fn chain(&self, offer: &Offer, hub: usize, is_head: bool, share: f64) -> Chain {
        let instance = self.solution.instance;
        let (mut price, mut cost) = (offer.cost * share, offer.cost);
        if is_head {
            let opening = if self.solution.is_open(hub) { 0.0 } else { instance.hubs[hub].fixed_cost };
            price += instance.hubs[hub].handling_cost + opening * self.policy.new_call;
            cost += instance.hubs[hub].handling_cost + opening;
        }
        let room = match offer.leg {
            Leg { host: Host::Route(index), on: Anchor::At(on), off: Anchor::At(off), .. } => {
                self.solution.route(index).room_between(instance, on, off)
            }
            _ => f64::MAX,
        };
        Chain {
            leg: offer.leg,
            hub,
            slack: if is_head { offer.off } else { offer.on },
            price,
            cost,
            room,
            previous: None,
        }
    }
}
