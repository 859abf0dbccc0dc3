//! Changing a solution. Every edit is on the trail, and is checked exactly when the solution is settled.

use super::schedule::Change;
use super::solution::NO_ROUTE;
use super::stop::Stop;
use super::{Access, Anchor, Arrival, Handover, Host, Leg, Regime, Solution, Visit};
use smallvec::SmallVec;

impl Solution<'_> {
    /// Takes a request off every vehicle that carries it. Positions stay as they are until the solution is settled.
    pub fn remove(&mut self, request: usize) {
        let details = &self.instance.requests[request];
        if let Some(half) = self.half_of(request) {
            return self.remove_half(half);
        }
        let Some(index) = self.route_of(details.node) else { return };
        for node in details.nodes() {
            let own = std::mem::replace(&mut self.route_of[node], NO_ROUTE);
            self.unsettle(own as usize);
        }
        self.set_absent(request, true);
        self.unlink(request, index);
    }

    /// Drops a request's handovers on an unsettled route and on all to which they lead.
    pub(super) fn unlink(&mut self, request: usize, index: usize) {
        while let Some(own) = self.take_handover(index, |each| each.request as usize == request) {
            if !own.stays {
                self.totals.add_cost(-self.handling_cost(&own));
            }
            if let Some(partner) = own.partner() {
                self.unsettle(partner);
                self.take_handover(partner, |each| (each.request, each.node) == (own.request, own.theirs));
                self.unlink(request, partner);
            }
        }
    }

    #[inline]
    pub(super) fn handling_cost(&self, handover: &Handover) -> f64 {
        let hub = self.instance.hub_at(handover.node as usize).expect("a handover is at a hub");
        self.instance.handling_cost(handover.request as usize, hub)
    }

    /// Takes a call at which nothing changes hands off its route. The solution is left unsettled.
    pub fn drop_call(&mut self, index: usize, node: usize) {
        self.unsettle(index);
        let route = &mut self.routes[index];
        debug_assert!(route.handovers_at(node).next().is_none());
        route.calls.retain(|call| call.node != node);
        route.position_of(node).into_iter().for_each(|position| route.drop_stop(position));
    }

    #[inline]
    fn take_handover(&mut self, index: usize, matches: impl Fn(&Handover) -> bool) -> Option<Handover> {
        let handovers = &mut self.routes[index].handovers;
        handovers.iter().position(matches).map(|at| handovers.swap_remove(at))
    }

    /// Serves an absent request by a journey of one or more legs, in order along any route that has two, or by the leg that its
    /// [half](super::Half) lacks. The solution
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
        // Between pinned calls the bounds are exact, so no copy of the route is needed to go back to.
        let instance = self.instance;
        let is_exact = !(instance.needs_verdicts || instance.has_trips || instance.has_shortcuts || instance.gapped);
        let is_sure = is_found && is_exact && self.regime != Regime::Free && matches!(legs[0].host, Host::Route(_));
        let mark = (!is_sure).then(|| self.mark());
        match self.half_of(request) {
            Some(half) => self.complete(half, &legs[0]),
            None => self.add_journey(request, legs),
        }
        // A new reload takes over other loads, and their releases with them.
        let reloads =
            self.instance.has_reloads && legs.iter().flat_map(Leg::new_nodes).any(|at| self.instance.is_reload(at));
        let feasible = self.settle_after(if reloads { Change::Any } else { Change::Insertion });
        match mark {
            _ if feasible => {}
            Some(mark) => self.undo(mark),
            None => {
                self.trail.broken = false;
                self.remove(request);
                self.settle();
            }
        }
        feasible
    }

    /// Adds a journey's stops and handovers, leaving the solution unsettled. One that begins or ends at a call leaves the
    /// rest to a stock. A request stays aboard at its `via` if two legs have the same host and call.
    pub(super) fn add_journey(&mut self, request: usize, legs: &[Leg]) {
        let instance = self.instance;
        let ends: SmallVec<[[usize; 2]; 2]> = legs.iter().map(|leg| self.ends_of(leg)).collect();
        // Each leg's route, and the stops that it has added.
        let mut done = SmallVec::<[(usize, usize); 2]>::new();
        for (turn, (leg, &[on, off])) in legs.iter().zip(&ends).enumerate() {
            let giver = done.last().map(|&(index, _)| (index, ends[turn - 1][1]));
            let is_via = || instance.requests[request].via == instance.hub_at(on);
            let stays = giver.filter(|giver| giver.1 == on && legs[turn - 1].host == leg.host && is_via());
            let index = stays.map_or_else(|| self.occupy(leg.host), |giver| giver.0);
            let earlier: usize = done.iter().filter(|other| other.0 == index).map(|other| other.1).sum();
            let new = leg.new_stops().rev().filter(|&(_, node)| stays.is_none() || node != on);
            let new: SmallVec<[_; 3]> = new.collect();
            new.iter().for_each(|&(position, node)| self.add_stop(index, position + earlier, node));
            done.push((index, new.len()));
            match giver {
                Some(giver) => self.link(request, giver, (index, on)),
                None if instance.hub_at(on).is_some() => self.link_to_stock(request, (index, on), false),
                None => {}
            }
            if turn + 1 == legs.len() && instance.hub_at(off).is_some() {
                self.link_to_stock(request, (index, off), true);
            }
        }
        self.set_absent(request, false);
    }

    /// The nodes at which a leg begins and ends.
    #[inline]
    pub fn ends_of(&self, leg: &Leg) -> [usize; 2] {
        [leg.on, leg.off].map(|anchor| match anchor {
            Anchor::At(position) => self.view(leg.host).route.stops[position].node as usize,
            Anchor::After(_, node) => node,
        })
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
            route.compact(instance, |other| other != node, false);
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

    /// Serves absent requests by way of a hub. Each of two different hosts gets its pickups, a new call and its deliveries in a
    /// row after a position. A request is given with the host that brings it and the one that takes it on, which are the same
    /// only at its `via`.  The solution is left unsettled. If a host may not call again, nothing changes and the result is `None`.
    pub fn insert_blocks_at(
        &mut self,
        hub: usize,
        places: [(Host, usize); 2],
        group: &[(usize, [usize; 2])],
    ) -> Option<()> {
        let instance = self.instance;
        let [first, second] = places.map(|(host, _)| instance.hubs[hub].free_nodes(self.route_for(host)).next());
        let mut calls = [(0, first?), (0, second?)];
        for side in (0..2).filter(|side| group.iter().any(|own| own.1.contains(side))) {
            let ((host, after), call) = (places[side], calls[side].1);
            let own =
                |end: usize| group.iter().filter(move |own| own.1[end] == side).map(|own| &instance.requests[own.0]);
            let nodes = own(0).filter_map(|own| own.pickup).chain([call]).chain(own(1).filter_map(|own| own.delivery));
            calls[side].0 = self.occupy(host);
            nodes.enumerate().for_each(|(offset, node)| self.add_stop(calls[side].0, after + offset, node));
        }
        for &(request, [giver, taker]) in group {
            self.link(request, calls[giver], calls[taker]);
            self.set_absent(request, false);
        }
        Some(())
    }

    /// The same as [`insert_block`](Self::insert_block) after a node, on a route from which requests may just have been
    /// removed. The tasks may be theirs.
    pub fn insert_block_after(&mut self, host: Host, node: usize, tasks: &[usize]) {
        let index = self.occupy(host);
        self.routes[index].compact(self.instance, |task| self.route_of[task] == index as u32, self.lingers);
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
        let parts = [(first, false), (false, last), (first && details.via.is_none(), last)];
        parts.into_iter().all(|(first, last)| self.instance.access(request, kind).allows(Access::for_leg(first, last)))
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
            Host::Attend(kind, meeting) => {
                let (index, node) = (self.open(kind), self.instance.hubs[self.meetings()[meeting].hub].node);
                let call = Visit { node, pin: Some(self.pin(meeting, Arrival::OnTime)) };
                self.routes[index].set_visits(self.instance, [call].into_iter());
                index
            }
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

    /// Passes a request between two calls of unsettled routes, each given by its route and its node.
    pub(super) fn link(&mut self, request: usize, giver: (usize, usize), taker: (usize, usize)) {
        for (own, other, gives) in [(giver, taker, true), (taker, giver, false)] {
            debug_assert!(self.is_unsettled(own.0));
            let [request, node, partner, theirs] = [request, own.1, other.0, other.1].map(|number| number as u32);
            let handover = Handover { request, node, partner, theirs, gives, stays: giver == taker };
            self.routes[own.0].handovers.push(handover);
            if gives && !handover.stays {
                self.totals.add_cost(self.handling_cost(&handover));
            }
        }
    }

    /// The same between a call and the stock of its meeting.
    pub(super) fn link_to_stock(&mut self, request: usize, (index, node): (usize, usize), gives: bool) {
        debug_assert!(self.is_unsettled(index) && self.instance.streams.of(request).is_some());
        let handover = Handover::with_stock(request, node, gives);
        self.routes[index].handovers.push(handover);
        self.totals.add_cost(self.handling_cost(&handover));
    }
}
