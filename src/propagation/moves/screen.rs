//! A quick verdict on a move from cached bounds, which is the whole truth for capacity and windows alone.

use super::{Move, Step};
use crate::kernel::local::Screening;
use crate::propagation::stop::Stop;
use crate::propagation::{Access, Host, LoadSegment, Role, Route, Solution, TOLERANCE, TimeSegment};

impl Solution<'_> {
    /// Tests each new route on its own.
    #[inline]
    pub fn screen(&self, mv: &Move) -> Screening {
        match self.screen_bounds(mv) {
            Screening::Refused => Screening::Refused,
            screening if !self.instance.needs_verdicts => screening,
            _ => self.surcharges_after(mv).map_or(Screening::Refused, |_| Screening::Unsure),
        }
    }

    /// What the rules would charge the new routes, unless one of those cannot be driven. Where loads may change
    /// vehicles only making the move can tell, and the present charges stand in.
    #[inline(never)]
    pub(super) fn surcharges_after(&self, mv: &Move) -> Option<f64> {
        let (instance, mut tasks, mut sum) = (self.instance, Vec::new(), 0.0);
        let adds_call = |step: &Step| matches!(*step, Step::Node(node) | Step::Call { node, .. } if instance.hub_at(node as usize).is_some());
        if mv.steps.iter().any(adds_call) || mv.routes().any(|index| !self.routes[index].calls.is_empty()) {
            return Some(mv.routes().map(|index| self.routes[index].surcharge).sum());
        }
        for (host, steps) in mv.rewrites() {
            tasks.clear();
            self.all_stops(steps, |stop| {
                tasks.push(stop.node as usize);
                true
            });
            if !tasks.is_empty() || instance.kinds[self.kind_of(host)].required {
                sum += self.judge_order(self.kind_of(host), &tasks)?;
            }
        }
        Some(sum)
    }

    /// Whether each new route would be on time, whatever it carries.
    pub fn keeps_windows(&self, mv: &Move) -> bool {
        mv.rewrites().all(|(host, steps)| self.is_on_time(host, self.view(host).route, steps))
    }

    /// The part of [`screen`](Self::screen) that needs no verdict.
    #[inline]
    pub fn screen_bounds(&self, mv: &Move) -> Screening {
        let instance = self.instance;
        let mut exact = !instance.tracks_loads && instance.floors.is_empty();
        for (host, steps) in mv.rewrites() {
            let old = self.view(host).route;
            let has_vehicle = host.route().is_some() || self.spare(old.kind) > 0;
            let fits = has_vehicle
                && (!instance.timed || self.is_on_time(host, old, steps))
                && if instance.tracks_loads { self.may_hold(old, steps) } else { self.holds(old, steps) };
            if !fits {
                return Screening::Refused;
            }
            exact &= !instance.kinds[old.kind].limited && steps.iter().all(|step| matches!(step, Step::Stops { .. }));
        }
        if exact && instance.distances.has_coordinates() { Screening::Exact } else { Screening::Unsure }
    }

    /// Calls `visit` with the stops of some steps in their new order, while it returns `true`.
    #[inline(always)]
    pub(super) fn all_stops(&self, steps: &[Step], mut visit: impl FnMut(&Stop) -> bool) -> bool {
        steps.iter().all(|&step| match step {
            Step::Stops { route, from, to, reversed } => {
                let stops = &self.routes[route as usize].stops[from as usize..to as usize];
                (0..stops.len()).all(|at| visit(&stops[if reversed { stops.len() - 1 - at } else { at }]))
            }
            Step::Node(node) | Step::Call { node, .. } => visit(&Stop::new(self.instance, node as usize)),
            _ => true,
        })
    }

    /// Walks only the middle of the new route: a first slice that stays first keeps its earliest times, and a last one
    /// that stays last its latest times. That does not hold of tied routes, whose partners and spans may change, nor
    /// of a first slice that may have waited for the release of what follows it.
    #[inline]
    fn is_on_time(&self, host: Host, old: &Route, mut steps: &[Step]) -> bool {
        let instance = self.instance;
        let reusable = |index: u32| {
            Some(&self.routes[index as usize]).filter(|route| {
                route.kind == old.kind && !route.is_tied() && (route.calls.is_empty() || !instance.has_handling)
            })
        };
        let (travel, blank) = (instance.travel(old.kind), &instance.blanks[old.kind]);
        let (mut first, mut next) = (blank.stops[0], blank.stops[1]);
        if steps.iter().all(|step| matches!(step, Step::Omit { .. } | Step::Feed { .. }))
            && !instance.kinds[self.kind_of(host)].required
        {
            return true;
        }
        if let [Step::Stops { route, from: 1, to, reversed: false }, rest @ ..] = steps
            && let Some(route) = reusable(*route).filter(|_| !instance.has_releases)
        {
            (first, steps) = (route.stops[*to as usize - 1], rest);
        }
        if let [rest @ .., Step::Stops { route, from, to, reversed: false }] = steps
            && let Some(route) = reusable(*route).filter(|route| route.end() == *to as usize)
        {
            (next, steps) = (route.stops[*from as usize], rest);
        }
        let (mut so_far, mut site) = (first.prefix(), first.site);
        let walked = self.all_stops(steps, |stop| {
            let node = &instance.nodes[stop.node as usize];
            let stay = instance.stay(old.kind, node, site);
            let done = so_far.reach(travel.time(site, stop.site), node).serve(stay);
            (so_far, site) = (TimeSegment::ending(done.earliest_end), stop.site);
            done.on_time
        });
        walked && so_far.then(travel.time(site, next.site), next.suffix()).on_time
    }

    /// Where loads only fall: whether the vehicle may carry the stops' requests, and has room for them.
    #[inline]
    fn holds(&self, old: &Route, steps: &[Step]) -> bool {
        let instance = self.instance;
        let weight =
            |stops: &[Stop]| stops.iter().map(|stop| instance.requests[stop.node as usize].weight).sum::<f64>();
        let allowed = |stop: &Stop| instance.access(stop.node as usize, old.kind).allows(Access::DIRECT);
        let mut load = 0.0;
        for &step in steps {
            match step {
                Step::Stops { route, from, to, .. } => {
                    let route = &self.routes[route as usize];
                    let stops = &route.stops[from as usize..to as usize];
                    if route.kind != old.kind && !stops.iter().all(allowed) {
                        return false;
                    }
                    load += weight(stops);
                }
                Step::Node(node) => load += instance.requests[node as usize].weight,
                _ => {}
            }
        }
        load <= instance.kinds[old.kind].capacity[0] + TOLERANCE
    }

    /// What must hold whatever the journeys, in the first dimension. Without hubs that is the whole load, and pairs stay
    /// whole. With hubs it is what rides between a depot and a stop, counted afresh from each call, and always from each reload.
    fn may_hold(&self, old: &Route, steps: &[Step]) -> bool {
        let (instance, linked) = (self.instance, !self.instance.hubs.is_empty());
        let capacity = instance.kinds[old.kind].capacity[0] + TOLERANCE;
        let (mut load, mut open_pairs) = (LoadSegment::default(), 0);
        let fits = self.all_stops(steps, |stop| {
            let node = &instance.nodes[stop.node as usize];
            let is_paired = node.request().is_some_and(|request| instance.requests[request].is_paired());
            match node.role {
                Role::Hub(_) | Role::Depot | Role::Reload => load = LoadSegment::default(),
                _ if is_paired && linked => {}
                role => {
                    load = load.then(instance.load_at(stop.node as usize, 0));
                    open_pairs += i32::from(is_paired) * if matches!(role, Role::Pickup(_)) { 1 } else { -1 };
                }
            }
            load.peak() <= capacity && open_pairs >= 0
        });
        fits && open_pairs == 0
    }
}
