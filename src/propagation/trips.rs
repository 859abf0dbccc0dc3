//! A route's trips: what is loaded and unloaded at which of its depots.
//!
//! Nothing records that. Goods come aboard at the last suitable depot before they are needed, and leave at the first one
//! after, since no other choice has less aboard or waits less for a release. So a reload is a stop like any other, which
//! an edit may add, move or drop, and the loads follow.

use fixedbitset::FixedBitSet;

use super::node::later;
use super::stop::STALE;
use super::{Instance, Role, Route, TOLERANCE};
use crate::model::Problem;

/// What a depot does for a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Errand {
    Load,
    Unload,
    /// Unloads what its delivery has taken back.
    Return,
}

impl Instance {
    /// Whether a request may be loaded or unloaded at a site.
    #[inline]
    pub fn suits(&self, request: usize, site: u32) -> bool {
        let details = &self.requests[request];
        details.depot.is_none_or(|depot| depot == site || details.other_depots.contains(&site))
    }

    /// The node of a kind's reload at a location, if it may make one there.
    pub(super) fn reload_at(&self, problem: &Problem, kind: usize, location: &str) -> Option<usize> {
        self.kinds[kind].reloads.iter().copied().find(|&node| self.location(problem, node) == location)
    }

    /// The nodes of a kind's route for one request alone, with a reload where its start or end is not the request's depot.
    pub fn lone_route(&self, request: usize, kind: usize) -> impl Iterator<Item = usize> {
        let (details, kind) = (&self.requests[request], &self.kinds[kind]);
        let suits = |node: &usize| self.suits(request, self.nodes[*node].site);
        let reload = |is_needed: bool, own: usize| {
            kind.reloads.iter().copied().find(suits).filter(|_| is_needed && !suits(&own))
        };
        let before = reload(details.pickup.is_none(), kind.start);
        let after = reload(details.delivery.is_none() || details.takes_back, kind.start + 1);
        [kind.start].into_iter().chain(before).chain(details.nodes()).chain(after).chain([kind.start + 1])
    }

    #[inline]
    pub fn is_reload(&self, node: usize) -> bool {
        node >= self.first_reload
    }
}

impl Route {
    /// The positions of the start, the reloads and the end.
    #[inline]
    pub fn depots(&self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        [0].into_iter().chain(self.reloads().iter().copied()).chain([self.end()])
    }

    /// Where a request is loaded that must be aboard on leaving a position.
    #[inline]
    pub fn loading_stop(&self, instance: &Instance, request: usize, position: usize) -> Option<usize> {
        let suits = |at: usize| instance.suits(request, self.stops[at].site);
        self.reloads().iter().copied().rfind(|&at| at <= position && suits(at)).or_else(|| suits(0).then_some(0))
    }

    /// Where goods of a request are unloaded that are aboard on leaving a position.
    #[inline]
    pub fn unloading_stop(&self, instance: &Instance, request: usize, position: usize) -> Option<usize> {
        let suits = |at: usize| instance.suits(request, self.stops[at].site);
        let first = self.reloads().iter().copied().find(|&at| at > position && suits(at));
        first.or_else(|| suits(self.end()).then_some(self.end()))
    }

    /// Calls `visit` with each errand, its request and the position of its depot. Says whether each has a depot.
    #[inline]
    pub(super) fn for_each_errand(&self, instance: &Instance, mut visit: impl FnMut(Errand, usize, usize)) -> bool {
        let mut all_found = true;
        let mut run = |errand: Errand, request: usize, position: usize| {
            let depot = match errand {
                Errand::Load => self.loading_stop(instance, request, position),
                Errand::Unload | Errand::Return => self.unloading_stop(instance, request, position),
            };
            all_found &= depot.map(|depot| visit(errand, request, depot)).is_some();
        };
        for (position, stop) in self.stops.iter().enumerate() {
            let mut handle = |request: u32, leaves: bool| {
                let details = &instance.requests[request as usize];
                let lacks_stop = if leaves { details.pickup.is_none() } else { details.delivery.is_none() };
                if lacks_stop && !self.is_passed_on(request, position, leaves) {
                    run(if leaves { Errand::Load } else { Errand::Unload }, request as usize, position);
                }
            };
            match instance.nodes[stop.node as usize].role {
                Role::Pickup(request) => handle(request, false),
                Role::Delivery(request) => {
                    handle(request, true);
                    if instance.requests[request as usize].takes_back {
                        run(Errand::Return, request as usize, position);
                    }
                }
                Role::Hub(_) => {
                    let here = self.handovers_at(stop.node as usize);
                    here.for_each(|handover| handle(handover.request, handover.gives));
                }
                Role::Depot | Role::Reload => {}
            }
        }
        all_found
    }

    /// Whether a request that leaves at a position was taken over at a hub, or one that boards is handed on at one.
    #[inline]
    fn is_passed_on(&self, request: u32, position: usize, leaves: bool) -> bool {
        let mut others = self.handovers.iter().filter(|each| each.request == request && each.gives != leaves);
        others.any(|each| {
            self.position_of(each.node as usize).is_some_and(|at| if leaves { at < position } else { at > position })
        })
    }

    /// Lists the reloads, and says whether the vehicle may make them. One that comes from another vehicle becomes its own.
    pub(super) fn locate_reloads(&mut self, instance: &Instance) -> bool {
        let (Some(day), kind) = (&mut self.day, &instance.kinds[self.kind]) else { return true };
        let mut allowed = true;
        day.reloads.clear();
        for (position, stop) in self.stops.iter_mut().enumerate() {
            if instance.is_reload(stop.node as usize) {
                let own = kind.reloads.iter().find(|&&node| instance.nodes[node].site == stop.site);
                allowed &= own.map(|&node| stop.node = node as u32).is_some();
                day.reloads.push(position);
            }
        }
        allowed && day.reloads.len() <= kind.most_reloads
    }

    /// Drops each reload that is next to another call at its depot, or at which nothing is loaded or unloaded.
    pub(super) fn drop_idle_reloads(&mut self, instance: &Instance) {
        let is_depot = |route: &Self, at: usize| matches!(route.node(instance, at).role, Role::Depot | Role::Reload);
        let (mut position, mut any) = (1, false);
        while position < self.end() {
            let repeats = |other: usize| self.stops[other].site == self.stops[position].site && is_depot(self, other);
            let is_reload = instance.is_reload(self.stops[position].node as usize);
            if is_reload && (repeats(position - 1) || repeats(position + 1)) {
                self.drop_stop(position);
            } else {
                (position, any) = (position + 1, any || is_reload);
            }
        }
        if any {
            self.locate_reloads(instance);
            let mut used = FixedBitSet::with_capacity(self.stops.len());
            self.for_each_errand(instance, |_, _, depot| used.insert(depot));
            let count = self.stops.len();
            while let Some(position) = self.day.as_mut().and_then(|day| day.reloads.pop()) {
                if !used[position] {
                    self.drop_stop(position);
                }
            }
            if self.stops.len() < count {
                self.drop_idle_reloads(instance);
            }
        }
    }

    pub(super) fn drop_stop(&mut self, position: usize) {
        self.stops.remove(position);
        self.stops[position - 1].arc = STALE;
        self.forget_breaks();
    }

    /// Recomputes the loads and releases, and says whether every request has its depot and the loads fit.
    pub(super) fn refresh_trips(&mut self, instance: &Instance) -> bool {
        let (width, count) = (instance.dimensions, self.stops.len());
        let (mut loads, mut ready) = (std::mem::take(&mut self.loads), Vec::new());
        self.day.iter_mut().for_each(|day| ready = std::mem::take(&mut day.ready));
        loads.clear();
        loads.resize(count * width, 0.0);
        ready.clear();
        if instance.has_releases {
            ready.extend(self.stops.iter().map(|stop| instance.releases[stop.node as usize]));
        }
        let all_found = self.for_each_errand(instance, |errand, request, depot| {
            let goods = if errand == Errand::Return { instance.return_load(request) } else { instance.load(request) };
            let sign = if errand == Errand::Load { 1.0 } else { -1.0 };
            loads[depot * width..].iter_mut().zip(goods).for_each(|(load, goods)| *load += sign * goods);
            if let Some(ready) = ready.get_mut(depot).filter(|_| errand == Errand::Load) {
                *ready = later(instance.requests[request].release, *ready);
            }
        });
        let mut fits = all_found;
        for (dimension, capacity) in instance.kinds[self.kind].capacity.iter().enumerate() {
            let mut aboard = 0.0;
            for (position, load) in loads[dimension..].iter_mut().step_by(width).enumerate() {
                aboard += *load + self.load_of_stop(instance, position, dimension).change;
                *load = aboard;
                fits &= aboard <= capacity + TOLERANCE;
            }
        }
        self.loads = loads;
        self.day.iter_mut().for_each(|day| day.ready = std::mem::take(&mut ready));
        fits
    }
}
