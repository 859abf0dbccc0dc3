//! Editing one route's stops, and working out again what follows from them.

use super::call::Call;
use super::stop::{STALE, Span, Stop};
use super::{Instance, Role, Route, TOLERANCE, Visit};

impl Route {
    /// Adds a stop, leaving every bound for [`refresh`](Self::refresh) to correct.
    pub(super) fn add_stop(&mut self, instance: &Instance, after: usize, node: usize) {
        self.forget_breaks();
        self.stops[after].arc = STALE;
        self.stops.insert(after + 1, Stop::new(instance, node));
        if let Role::Hub(_) = instance.nodes[node].role {
            self.calls.push(Call::new(instance, node, None));
        }
    }

    /// Replaces the stops between the start and the end, leaving every bound for [`refresh`](Self::refresh) to correct.
    /// Says whether no call comes twice.
    pub(super) fn set_visits(&mut self, instance: &Instance, visits: impl Iterator<Item = Visit>) -> bool {
        let (end, mut are_distinct) = (self.stops.pop(), true);
        self.forget_breaks();
        self.stops.truncate(1);
        self.stops[0].arc = STALE;
        self.calls.clear();
        for Visit { node, pin } in visits {
            if instance.hub_at(node).is_some() {
                are_distinct &= self.call(node).is_none();
                self.calls.push(Call { position: self.stops.len(), ..Call::new(instance, node, pin) });
            }
            self.stops.push(Stop::new(instance, node));
        }
        self.stops.extend(end);
        are_distinct
    }

    /// Its stops between the start and the end, as they would be set.
    pub fn itinerary(&self) -> impl DoubleEndedIterator<Item = Visit> + Clone {
        (1..self.end()).map(|position| self.visit(position))
    }

    #[inline]
    pub fn visit(&self, position: usize) -> Visit {
        Visit { node: self.stops[position].node as usize, pin: self.call_in(position).and_then(|call| call.pin) }
    }

    /// Gives the route another kind of vehicle, leaving every bound for [`refresh`](Self::refresh) to correct.
    pub(super) fn set_kind(&mut self, instance: &Instance, kind: usize) {
        let (start, end) = (instance.kinds[kind].start, self.end());
        if instance.kinds[kind].profile != instance.kinds[self.kind].profile {
            self.stops.iter_mut().for_each(|stop| stop.arc = STALE);
        }
        self.forget_breaks();
        self.kind = kind;
        (self.stops[0], self.stops[end]) = (Stop::new(instance, start), Stop::new(instance, start + 1));
        self.stops[end - 1].arc = STALE;
    }

    /// Drops the tasks that fail `keep`, and the calls at which nothing changes hands unless they are pinned and may linger.
    pub(super) fn compact(&mut self, instance: &Instance, keep: impl Fn(usize) -> bool, lingers: bool) {
        let (stops, calls, handovers) = (&mut self.stops[..], &self.calls, &self.handovers);
        let is_of_use = |call: &Call| {
            (lingers && call.pin.is_some()) || handovers.iter().any(|each| each.node as usize == call.node)
        };
        let stays = |stop: &Stop| match stop.node as usize {
            task if task < instance.tasks => keep(task),
            node => calls.iter().find(|call| call.node == node).is_none_or(is_of_use),
        };
        let Some(first) = stops.iter().position(|stop| !stays(stop)) else { return };
        let mut kept = first;
        for at in first..stops.len() {
            if stays(&stops[at]) {
                stops[kept] = stops[at];
                kept += 1;
            } else {
                stops[kept - 1].arc = STALE;
            }
        }
        self.stops.truncate(kept);
        self.forget_breaks();
    }

    /// Recomputes all but times and cost, and says whether loads and limits on distance and driving hold.
    #[inline]
    pub(super) fn refresh(&mut self, instance: &Instance) -> bool {
        if !instance.floors.is_empty() {
            let credits = |node: usize| instance.request_at(node).is_some_and(|at| instance.requests[at].node == node);
            self.credited = self.stops.iter().filter(|stop| credits(stop.node as usize)).count();
        }
        self.refresh_path(instance) & self.refresh_loads(instance)
    }

    /// The part of that which does not depend on what is carried.
    pub(super) fn refresh_path(&mut self, instance: &Instance) -> bool {
        let (travel, stops, mut distance) = (instance.travel(self.kind), &mut self.stops[..], 0.0);
        for at in 1..stops.len() {
            if stops[at - 1].arc < 0.0 {
                stops[at - 1].arc = travel.length(stops[at - 1].site, stops[at].site);
            }
            distance += stops[at - 1].arc;
        }
        stops[stops.len() - 1].arc = 0.0;
        self.distance = distance;
        let may_call = self.calls.is_empty() || self.locate_calls(instance);
        let may_reload = !instance.has_reloads || self.locate_reloads(instance);
        if instance.has_spans {
            self.locate_spans(instance);
        }
        self.refresh_limits(instance) & self.distance.is_finite() & may_reload & may_call
    }

    fn locate_spans(&mut self, instance: &Instance) {
        self.spans.clear();
        let mut site = self.stops[0].site;
        for (position, stop) in (0..).zip(&self.stops) {
            let node = &instance.nodes[stop.node as usize];
            let service = instance.stay(self.kind, node, std::mem::replace(&mut site, stop.site));
            let (Role::Pickup(request) | Role::Delivery(request)) = node.role else { continue };
            let longest = instance.requests[request as usize].span;
            let span = Span {
                request,
                from: None,
                to: None,
                longest,
                between_departures: longest - service,
                end: f64::NEG_INFINITY,
            };
            if longest.is_infinite() {
                continue;
            } else if node.role == Role::Pickup(request) {
                self.spans.push(Span { from: Some(position), ..span });
            } else if let Some(open) = self.spans.iter_mut().rfind(|open| open.request == request) {
                (open.to, open.between_departures) = (Some(position), open.between_departures + service);
            } else {
                self.spans.push(Span { to: Some(position), ..span });
            }
        }
        // Delays run backwards along a route, so in this order one round usually does.
        self.spans.reverse();
    }

    #[inline]
    pub(super) fn refresh_limits(&mut self, instance: &Instance) -> bool {
        let kind = &instance.kinds[self.kind];
        if !kind.limited && !instance.keeps_busy {
            self.busy.clear();
            return true;
        }
        let travel = instance.travel(self.kind);
        let (mut driving, mut clock, mut service) = (0.0, 0.0, 0.0);
        self.busy.resize(self.stops.len(), 0.0);
        for (pair, busy) in self.stops.windows(2).zip(&mut self.busy[1..]) {
            let time = travel.driving_along(pair[0].site, pair[1].site, pair[0].arc);
            driving += time;
            clock += service + travel.grain.duration(time);
            (*busy, service) = (clock, instance.stay(self.kind, &instance.nodes[pair[1].node as usize], pair[0].site));
        }
        for call in self.calls.iter().filter(|_| instance.has_handling) {
            self.busy[call.position + 1..].iter_mut().for_each(|busy| *busy += call.unloading + call.loading);
        }
        self.driving = driving;
        self.distance <= kind.max_distance + TOLERANCE && driving <= kind.max_driving + TOLERANCE
    }

    #[inline]
    pub(super) fn reprice(&mut self, instance: &Instance) {
        let kind = &instance.kinds[self.kind];
        let cost =
            kind.fixed_cost + kind.distance_cost * self.distance + kind.duration_cost * self.duration + self.surcharge;
        let cost = cost + self.fine();
        // A route that needs a missing road is about to be undone, and must not poison the total meanwhile.
        self.cost = if cost.is_finite() { cost } else { 0.0 };
    }
}
