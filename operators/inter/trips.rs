use std::ops::Range;

use crate::kernel::local::Neighbourhood;
use crate::operators::granular::{At, Emit};
use crate::operators::{Draft, Move};
use crate::propagation::{Host, Solution};

/// Any vehicle that comes by a depot could drive a trip from it, so nearness says little. A scan tries so many routes.
const MOST_ROUTES: usize = 24;

/// Moves a whole trip, within its route or to another, or swaps it with another route's. Drops a reload, or makes it at
/// another depot.
///
/// ```text
/// a b R c d   w x
/// a b         c d R w x
/// ```
#[derive(Default)]
pub struct Trips {
    mv: Move,
}

/// The stops of a route between two of its depots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trip {
    pub route: usize,
    /// The position of the depot that it leaves.
    pub from: usize,
    /// That of the depot at which it ends.
    pub to: usize,
    end: usize,
}

impl Neighbourhood<Draft<'_>> for Trips {
    fn scan(&mut self, draft: &Draft, site: usize, emit: &mut dyn FnMut(&Move)) {
        let (solution, mv) = (&draft.solution, &mut self.mv);
        let Some(at) = At::of(solution, site) else { return };
        let trip = Trip::around(solution, at.route, at.position);
        if at.position + 1 == trip.to {
            trip.change_last_depot(solution, mv, emit);
        }
        if at.position != trip.from + 1 {
            return;
        }
        // Between vehicles that are alike and not paid by the hour, a trip costs the same wherever it is.
        let own = solution.route(trip.route).kind;
        let is_paid = solution.instance.kinds[own].duration_cost > 0.0;
        let matters = |host: Host| is_paid || solution.kind_of(host) != own;
        let routes = solution.driven().iter().cycle().skip(site % solution.driven().len());
        for &route in routes.take(MOST_ROUTES.min(solution.driven().len())) {
            if matters(Host::Route(route)) || trip.is_alone() {
                trip.relocate(solution, Host::Route(route), mv, emit);
            }
            if matters(Host::Route(route)) {
                trip.swap(solution, route, mv, emit);
            }
        }
        solution.new_routes().filter(|&host| matters(host)).for_each(|host| trip.relocate(solution, host, mv, emit));
    }
}

impl Trip {
    pub fn around(solution: &Solution, route: usize, position: usize) -> Self {
        Self::all(solution, route).find(|trip| position <= trip.to).expect("a route ends at a depot")
    }

    pub fn all(solution: &Solution, route: usize) -> impl Iterator<Item = Self> {
        let (depots, end) = (solution.route(route).depots(), solution.route(route).end());
        depots.clone().zip(depots.skip(1)).map(move |(from, to)| Self { route, from, to, end })
    }

    pub fn visits(self) -> Range<usize> {
        self.from + 1..self.to
    }

    fn is_alone(self) -> bool {
        self.from == 0 && self.to == self.end
    }

    /// The reload that a route no longer needs without it.
    fn own_reload(self) -> Option<usize> {
        [self.from, self.to].into_iter().find(|&depot| 0 < depot && depot < self.end)
    }

    /// Continues with some positions of its route, less itself and its reload.
    fn others(self, positions: Range<usize>, mv: &mut Move) -> &mut Move {
        let (first, last) = if self.from > 0 { (self.from, self.to) } else { (1, self.to + 1) };
        mv.stops(self.route, positions.start..positions.end.min(first))
            .stops(self.route, positions.start.max(last)..positions.end)
    }

    /// Emits the moves that put it first, last or between two trips of a host.
    pub fn relocate(self, solution: &Solution, host: Host, mv: &mut Move, emit: Emit) {
        let lift = |mv: &mut Move| {
            mv.clear().route(self.route);
            self.own_reload().into_iter().for_each(|reload| _ = mv.omit(self.route, reload));
        };
        let Some(index) = host.route().filter(|&index| !solution.route(index).visits().is_empty()) else {
            lift(mv);
            return emit(self.others(1..self.end, mv).host(host).stops(self.route, self.visits()));
        };
        let (route, is_own) = (solution.route(index), index == self.route);
        let reloads = &solution.instance.kinds[route.kind];
        if !is_own && route.reloads().len() >= reloads.most_reloads {
            return;
        }
        for depot in route.depots().filter(|depot| !(is_own && [self.from, self.to].contains(depot))) {
            // The new reload is where the trip was loaded, or else where the one that it goes before was.
            let loaded = if depot == 0 { &route.stops[0] } else { &solution.route(self.route).stops[self.from] };
            let length = |node: &usize| solution.instance.length(loaded.node as usize, *node);
            let Some(&reload) = reloads.reloads.iter().min_by(|a, b| length(a).total_cmp(&length(b))) else { return };
            let rest = |positions: Range<usize>, mv: &mut Move| {
                if is_own {
                    self.others(positions, mv)
                } else {
                    mv.stops(index, positions)
                };
            };
            lift(mv);
            if !is_own {
                self.others(1..self.end, mv).route(index);
            }
            rest(1..depot, mv);
            if depot == 0 {
                mv.stops(self.route, self.visits()).node(reload)
            } else {
                mv.node(reload).stops(self.route, self.visits())
            };
            rest(depot.max(1)..route.end(), mv);
            emit(mv);
        }
    }

    /// Emits the moves in which it changes places with a trip of another route.
    pub fn swap(self, solution: &Solution, route: usize, mv: &mut Move, emit: Emit) {
        let at = |trip: Self| (At { route: trip.route, position: trip.from, end: trip.end }, trip.visits());
        Self::all(solution, route).for_each(|other| super::swap_runs(at(self), at(other), mv, emit));
    }

    /// Emits the move that joins it to the next trip, and then those that reload elsewhere between the two.
    pub fn change_last_depot(self, solution: &Solution, mv: &mut Move, emit: Emit) {
        let (route, index) = (solution.route(self.route), self.route);
        let others = solution.instance.kinds[route.kind]
            .reloads
            .iter()
            .filter(|&&node| node != route.stops[self.to].node as usize);
        for reload in [None].into_iter().chain(others.map(Some)).filter(|_| self.to < self.end) {
            mv.clear().route(index).stops(index, 1..self.to).omit(index, self.to);
            reload.into_iter().for_each(|&node| _ = mv.node(node));
            emit(mv.stops(index, self.to + 1..self.end));
        }
    }
}
