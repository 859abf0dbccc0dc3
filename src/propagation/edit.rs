//! Changing a solution. Every edit is on the trail, and is checked exactly when the solution is settled.

use super::schedule::Change;
use super::solution::NO_ROUTE;
use super::stop::{Handover, Stop};
use super::{Access, Anchor, Host, Leg, Role, Solution};

impl Solution<'_> {
    /// Takes a request off every vehicle that carries it. Positions stay as they are until the solution is settled.
    pub fn remove(&mut self, request: usize) {
        let details = &self.instance.requests[request];
        let Some(index) = self.route_of(details.node) else { return };
        details.nodes().for_each(|node| self.route_of[node] = NO_ROUTE);
        self.set_absent(request, true);
        self.unsettle(index);
        self.unlink(request, index);
    }

    /// Drops a request's handovers on an unsettled route and on all to which they lead.
    pub(super) fn unlink(&mut self, request: usize, index: usize) {
        while let Some(handover) = self.take_handover(index, |each| each.request as usize == request) {
            let partner = handover.partner as usize;
            self.unsettle(partner);
            self.take_handover(partner, |each| each.request == handover.request && each.hub == handover.hub);
            self.totals.add_cost(-self.instance.hubs[handover.hub as usize].handling_cost);
            self.unlink(request, partner);
        }
    }

    #[inline]
    fn take_handover(&mut self, index: usize, matches: impl Fn(&Handover) -> bool) -> Option<Handover> {
        let handovers = &mut self.routes[index].handovers;
        handovers.iter().position(matches).map(|at| handovers.swap_remove(at))
    }

    /// Serves an absent request by a journey of one or more legs, in order along any route that has two. The solution
    /// must be settled, and is again afterwards. If the journey breaks a rule, nothing changes and the result is `false`.
    #[inline]
    pub fn insert(&mut self, request: usize, legs: &[Leg]) -> bool {
        self.insert_legs(request, legs, false)
    }

    /// The same for a place that [`cheapest`](Self::cheapest) has found on the route as it is, which spares a second look at
    /// its breaks.
    #[inline]
    pub fn insert_found(&mut self, request: usize, leg: Leg) -> bool {
        self.insert_legs(request, &[leg], true)
    }

    fn insert_legs(&mut self, request: usize, legs: &[Leg], is_found: bool) -> bool {
        debug_assert!(self.is_settled() && self.is_absent(request));
        if let &[Leg { host: Host::Route(index), on: Anchor::At(0), off: Anchor::After(position, node), .. }] = legs
            && !(self.instance.tracks_loads || self.instance.has_setups)
            && !self.routes[index].is_idle()
        {
            return self.insert_plain(request, index, (position, node), is_found);
        }
        let mark = self.mark();
        self.add_journey(request, legs);
        // A new reload takes over other loads, and their releases with them.
        let reloads =
            self.instance.has_reloads && legs.iter().flat_map(Leg::new_nodes).any(|at| self.instance.is_reload(at));
        let feasible = self.settle_after(if reloads { Change::Any } else { Change::Insertion });
        if !feasible {
            self.undo(mark);
        }
        feasible
    }

    /// Adds a journey's stops and handovers, leaving the solution unsettled.
    pub(super) fn add_journey(&mut self, request: usize, legs: &[Leg]) {
        let mut giver = None;
        for (turn, leg) in legs.iter().enumerate() {
            let index = self.occupy(leg.host);
            let earlier = legs[..turn].iter().filter(|other| other.host.route() == Some(index));
            let added: usize = earlier.map(|other| other.new_stops().count()).sum();
            let boarding = match leg.on {
                Anchor::At(position) => self.routes[index].stops[position + added].node as usize,
                Anchor::After(_, node) => node,
            };
            leg.new_stops().rev().for_each(|(position, node)| self.add_stop(index, position + added, node));
            if let (Some(giver), Role::Hub(hub)) = (giver, self.instance.nodes[boarding].role) {
                self.link(request, hub as usize, giver, index);
            }
            giver = Some(index);
        }
        self.set_absent(request, false);
    }

    /// One more delivery where loads only fall and no route is linked: only the bounds that change are visited.
    fn insert_plain(&mut self, request: usize, index: usize, (after, node): (usize, usize), is_found: bool) -> bool {
        let instance = self.instance;
        self.touch(index);
        let route = &mut self.routes[index];
        let mut stop = Stop::new(instance, node);
        let (old_arc, travel) = (route.stops[after].arc, instance.travel(route.kind));
        route.stops[after].arc = travel.length(route.stops[after].site, stop.site);
        stop.arc = travel.length(stop.site, route.stops[after + 1].site);
        route.distance += route.stops[after].arc + stop.arc - old_arc;
        route.stops.insert(after + 1, stop);
        let was_overloaded = route.is_overloaded();
        let holds = route.set_load(instance, route.load + instance.requests[request].weight);
        if old_arc > route.distance {
            route.distance = route.stops.iter().map(|stop| stop.arc).sum();
        }
        let mut feasible = holds && route.distance.is_finite() && route.refresh_limits(instance);
        if feasible && instance.timed {
            feasible = route.push_forward::<false>(instance, after + 1, after + 1);
            route.pull_back::<false>(instance, after + 1, after + 1);
            feasible =
                feasible && ((is_found && !instance.kinds[route.kind].limited) || route.refresh_duration(instance));
        }
        if !(feasible && route.obeys_rules(instance)) {
            route.compact(instance, |other| other != node);
            route.refresh(instance);
            route.retime(instance);
            // The loads have been added up in another order.
            self.totals.overloaded += usize::from(route.is_overloaded());
            self.totals.overloaded -= usize::from(was_overloaded);
            return false;
        }
        if let Some(carrier) = instance.kinds[route.kind].floor {
            route.credited += 1;
            self.totals.credited[carrier] += 1;
        }
        self.totals.overloaded += usize::from(route.is_overloaded() & !was_overloaded);
        self.reprice(index);
        self.route_of[node] = index as u32;
        self.set_absent(request, false);
        self.guard_precision();
        true
    }

    /// Serves absent requests by adding all their stops in a row after a position. The solution is left unsettled.
    pub fn insert_block(&mut self, host: Host, after: usize, tasks: &[usize]) {
        let index = self.occupy(host);
        for (offset, &task) in tasks.iter().enumerate() {
            self.add_stop(index, after + offset, task);
            if let Some(request) = self.instance.request_at(task).filter(|&request| self.is_absent(request)) {
                self.set_absent(request, false);
            }
        }
    }

    /// The same after a node, on a route from which requests may just have been removed. The tasks may be theirs.
    pub fn insert_block_after(&mut self, host: Host, node: usize, tasks: &[usize]) {
        let index = self.occupy(host);
        self.routes[index].compact(self.instance, |task| self.route_of[task] == index as u32);
        let after = self.routes[index].position_of(node).unwrap_or(0);
        self.insert_block(Host::Route(index), after, tasks);
    }

    /// Gives a route another kind of vehicle, unless that may not carry its requests. The solution is left unsettled.
    pub fn change_kind(&mut self, index: usize, kind: usize) -> bool {
        let allowed = !self.instance.kinds[self.routes[index].kind].required
            && self.routes[index]
                .requests(self.instance)
                .all(|request| self.is_absent(request) || self.may_drive(index, kind, request));
        if allowed {
            self.occupy(Host::Refit(index, kind));
        }
        allowed
    }

    /// Whether a kind of vehicle may do what a route does for one of its requests.
    pub fn may_drive(&self, index: usize, kind: usize, request: usize) -> bool {
        let (route, details) = (&self.routes[index], &self.instance.requests[request]);
        let passes = |gives: bool| {
            route.handovers.iter().filter(|each| each.request as usize == request && each.gives == gives).count()
        };
        let stops_for = |task: Option<usize>| task.map(|task| self.route_of(task) == Some(index));
        let first = stops_for(details.pickup)
            .unwrap_or_else(|| passes(true) + usize::from(stops_for(details.delivery) == Some(true)) > passes(false));
        let last = stops_for(details.delivery).unwrap_or_else(|| passes(false) + usize::from(first) > passes(true));
        self.instance.access(request, kind).allows(Access::for_leg(first, last))
    }

    /// Unsettles a host's route, opening it or changing its vehicle if the host says so.
    pub(super) fn occupy(&mut self, host: Host) -> usize {
        match host {
            Host::Route(index) => {
                self.unsettle(index);
                index
            }
            Host::Refit(index, kind) => {
                self.unsettle(index);
                self.routes[index].set_kind(self.instance, kind);
                index
            }
            Host::New(kind) => self.open(kind),
        }
    }

    /// Opens an unsettled route without stops.
    pub(super) fn open(&mut self, kind: usize) -> usize {
        let index = self.free_slot();
        self.unsettle(index);
        self.routes[index].copy_from(&self.instance.blanks[kind]);
        self.driven.set(index, true);
        index
    }

    /// Adds a stop to an unsettled route.
    pub(super) fn add_stop(&mut self, index: usize, after: usize, node: usize) {
        debug_assert!(self.is_unsettled(index));
        self.routes[index].add_stop(self.instance, after, node);
        if let Some(route) = self.route_of.get_mut(node) {
            *route = index as u32;
        }
    }

    /// Passes a request between two unsettled routes that call at a hub.
    pub(super) fn link(&mut self, request: usize, hub: usize, giver: usize, taker: usize) {
        for (index, partner, gives) in [(giver, taker, true), (taker, giver, false)] {
            debug_assert!(self.is_unsettled(index));
            let handover = Handover { request: request as u32, hub: hub as u32, partner: partner as u32, gives };
            self.routes[index].handovers.push(handover);
        }
        self.totals.add_cost(self.instance.hubs[hub].handling_cost);
    }
}
