//! The arcs that a move adds and removes, and what that does to the cost.

use super::{Move, Step};
use crate::kernel::local::{Change, Feature, Screening};
use crate::propagation::distances::Distances;
use crate::propagation::stop::Stop;
use crate::propagation::{Host, Instance, Route, Solution};

/// Validation keeps every number below 1e100, so no sum of their products comes near this.
const ABOVE_ANY_COST: f64 = 1e200;

impl Instance {
    #[inline(always)]
    fn feature(&self, from: &Stop, to: &Stop, cost: f64) -> Feature {
        let (a, b) = if self.directed || from.site < to.site { (from.site, to.site) } else { (to.site, from.site) };
        Feature::new(
            a as usize * (self.distances.nowhere() as usize + 1) + b as usize,
            cost,
            [from.node as usize, to.node as usize],
        )
    }
}

/// How one kind of vehicle pays for arcs.
#[derive(Clone, Copy)]
struct Tariff<'a> {
    kind: usize,
    rate: f64,
    travel: &'a Distances,
}

impl<'a> Tariff<'a> {
    #[inline(always)]
    fn of(instance: &'a Instance, kind: usize) -> Self {
        Self { kind, rate: instance.kinds[kind].rate, travel: instance.travel(kind) }
    }

    #[inline(always)]
    fn cost(self, from: &Stop, to: &Stop) -> f64 {
        self.rate * self.travel.length(from.site, to.site)
    }
}

impl Solution<'_> {
    /// Calls `visit` with every arc that is driven.
    pub fn for_each_arc(&self, visit: &mut dyn FnMut(Feature)) {
        for route in self.driven().iter().map(|&index| &self.routes[index]) {
            let rate = self.instance.kinds[route.kind].rate;
            route
                .stops
                .windows(2)
                .for_each(|pair| visit(self.instance.feature(&pair[0], &pair[1], rate * pair[0].arc)));
        }
    }

    /// Lists a move's arcs and estimates its change in cost. The estimate is exact but for durations, hub costs and rules.
    #[inline]
    pub fn describe(&self, mv: &Move, change: &mut Change) {
        let instance = self.instance;
        change.clear();
        for (host, steps) in mv.rewrites() {
            let old = self.view(host).route;
            let tariff = Tariff::of(instance, old.kind);
            // The stop that the new route has reached, and where that was in an old route.
            let (mut last, mut origin) = (old.stops[0], host.route().map(|route| (route as u32, 0)));
            let mut empty = true;
            for &step in steps {
                match step {
                    Step::Stops { route: index, from, to, reversed } => {
                        let route = &self.routes[index as usize];
                        let stops = &route.stops[from as usize..to as usize];
                        let (first, end) = (&stops[0], &stops[stops.len() - 1]);
                        if reversed || origin != Some((index, from - 1)) {
                            self.cut_before(route, from as usize, change);
                            self.join(&last, if reversed { end } else { first }, tariff, change);
                        } else {
                            self.reprice_arcs(route, &route.stops[from as usize - 1..=from as usize], tariff, change);
                        }
                        self.carry_over(route, stops, reversed, tariff, change);
                        (last, origin, empty) =
                            if reversed { (*first, None, false) } else { (*end, Some((index, to - 1)), false) };
                    }
                    Step::Node(node) | Step::Call { node, .. } => {
                        let stop = Stop::new(instance, node as usize);
                        self.join(&last, &stop, tariff, change);
                        change.delta -= self.prize_at(node);
                        (last, origin, empty) = (stop, None, false);
                    }
                    Step::Omit { route, position } => {
                        self.cut_before(&self.routes[route as usize], position as usize, change);
                        change.delta += self.prize_at(self.routes[route as usize].stops[position as usize].node);
                    }
                    Step::Route(_) | Step::NewRoute(_) | Step::Refit { .. } | Step::Feed { .. } => {}
                }
            }
            let kind = &instance.kinds[old.kind];
            let driven = !empty || kind.required;
            match host {
                Host::Route(index) if origin == Some((index as u32, old.end() as u32 - 1)) => continue,
                Host::Route(_) | Host::Refit(..) => {
                    self.cut_before(old, old.end(), change);
                    change.delta -= kind.fixed_cost;
                }
                Host::New(_) | Host::Attend(..) => {}
            }
            if driven {
                self.join(&last, &old.stops[old.end()], tariff, change);
                change.delta += kind.fixed_cost;
            }
        }
        if instance.needs_verdicts {
            self.add_surcharges(mv, change);
        }
    }

    /// A move that adds distance may still pay by what the rules no longer charge, so such a move gets their verdict.
    #[inline(never)]
    fn add_surcharges(&self, mv: &Move, change: &mut Change) {
        let old: f64 = mv.routes().map(|index| self.routes[index].surcharge).sum();
        if old > 0.0 && change.delta < old && self.screen_bounds(mv) != Screening::Refused {
            change.delta += self.surcharges_after(mv).map_or(0.0, |new| new - old);
        }
    }

    #[inline(always)]
    fn cut_before(&self, route: &Route, position: usize, change: &mut Change) {
        let (before, after) = (&route.stops[position - 1], &route.stops[position]);
        change.remove(self.instance.feature(before, after, self.instance.kinds[route.kind].rate * before.arc));
    }

    #[inline(always)]
    fn join(&self, from: &Stop, to: &Stop, tariff: Tariff, change: &mut Change) {
        change.add(self.instance.feature(from, to, tariff.cost(from, to)));
    }

    /// Accounts for the arcs inside a slice, if they change direction or price.
    #[inline(always)]
    fn carry_over(&self, route: &Route, stops: &[Stop], reversed: bool, tariff: Tariff, change: &mut Change) {
        let old_rate = self.instance.kinds[route.kind].rate;
        if reversed && self.instance.directed {
            for pair in stops.windows(2) {
                change.remove(self.instance.feature(&pair[0], &pair[1], old_rate * pair[0].arc));
                self.join(&pair[1], &pair[0], tariff, change);
            }
        } else {
            self.reprice_arcs(route, stops, tariff, change);
        }
    }

    /// Accounts for arcs that another kind of vehicle takes over as they are.
    #[inline(always)]
    fn reprice_arcs(&self, route: &Route, stops: &[Stop], tariff: Tariff, change: &mut Change) {
        if route.kind != tariff.kind {
            let old_rate = self.instance.kinds[route.kind].rate;
            let same_roads = std::ptr::eq(tariff.travel, self.instance.travel(route.kind));
            let cost =
                |pair: &[Stop]| if same_roads { tariff.rate * pair[0].arc } else { tariff.cost(&pair[0], &pair[1]) };
            change.delta += stops.windows(2).map(|pair| cost(pair) - old_rate * pair[0].arc).sum::<f64>();
        }
    }

    /// A request's prize, at the one of its nodes that stands for it. A mandatory request outweighs any cost.
    fn prize_at(&self, node: u32) -> f64 {
        let request = self.instance.request_at(node as usize).map(|request| &self.instance.requests[request]);
        request
            .filter(|request| request.node == node as usize)
            .map_or(0.0, |request| request.prize.unwrap_or(ABOVE_ANY_COST))
    }
}
