//! What linked routes pay for waiting on each other, beyond each one's own shortest duration.
//!
//! It is worked out when the cost is asked for. The network of the last answer is kept, and only the routes that have
//! changed since are put in anew. Any times will do to start from, so an undo need not restore it.
//!
//! Where stops have several windows, only the new routes choose theirs again. The price is then that of a real
//! timetable, which need not be the cheapest.

use std::cell::{Cell, RefCell};

use super::program::{Link, Program};
use crate::propagation::day::Day;
use crate::propagation::sparse_set::SparseSet;
use crate::propagation::{Instance, Route, Solution};

/// For up to so many linked routes it takes little time to choose every window again.
const FEW_ROUTES: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Waiting {
    /// `None` from an edit until it is next asked for.
    pub cost: Cell<Option<f64>>,
    cache: RefCell<Cache>,
}

#[derive(Clone, Debug, Default)]
struct Cache {
    program: Program,
    /// The routes that are priced together with others.
    members: SparseSet,
    stale: SparseSet,
    /// For each route slot.
    entries: Vec<Entry>,
    old_links: Vec<Link>,
}

/// A route as the program has it.
#[derive(Clone, Debug, Default)]
struct Entry {
    nodes: Vec<u32>,
    day: Option<Box<Day>>,
    links: Vec<Link>,
    /// In the cheapest timetable.
    duration: f64,
    /// Whether the update in hand has replaced it.
    is_new: bool,
}

impl Waiting {
    pub fn grow(&mut self) {
        let cache = self.cache.get_mut();
        cache.members.grow();
        cache.stale.grow();
        cache.entries.push(Entry::default());
    }

    /// Must follow any change to a route's stops, cargo or kind.
    #[inline]
    pub fn invalidate(&mut self, index: usize) {
        self.cost.set(None);
        self.cache.get_mut().stale.set(index, true);
    }
}

impl Route {
    /// Whether its own bounds are not enough to know its cheapest duration.
    #[inline]
    pub(in crate::propagation) fn needs_program(&self, instance: &Instance) -> bool {
        self.is_driven() && (self.is_linked() || (instance.gapped && !self.spans.is_empty()))
    }
}

impl Solution<'_> {
    pub(in crate::propagation) fn waiting_cost(&self) -> f64 {
        self.waiting.cost.get().unwrap_or_else(|| {
            debug_assert!(self.is_settled(), "only a settled solution has a cost");
            let cost = self.waiting.cache.borrow_mut().price(self);
            self.waiting.cost.set(Some(cost));
            cost
        })
    }
}

impl Cache {
    fn price(&mut self, solution: &Solution) -> f64 {
        let (instance, stale) = (solution.instance, self.stale.members().to_vec());
        for &index in &stale {
            self.stale.set(index, false);
            self.members.set(index, solution.route(index).needs_program(instance));
        }
        // The windows that other routes have kept to may leave no room for the new ones.
        let is_solved = self.update(solution, &stale) || self.update_all(solution);
        if !is_solved || (instance.gapped && self.members.members().len() <= FEW_ROUTES) {
            let members = self.members.members().to_vec();
            solution.tied_to(&members).iter().for_each(|routes| self.solve(solution, routes));
        }
        solution.count_work(std::mem::take(&mut self.program.network.steps));
        let extra = |&index: &usize| {
            let route = solution.route(index);
            instance.kinds[route.kind].duration_cost * (self.entries[index].duration - route.duration)
        };
        self.members.members().iter().map(extra).sum()
    }

    /// Prices a component from nothing.
    fn solve(&mut self, solution: &Solution, routes: &[usize]) {
        for (&index, times) in routes.iter().zip(solution.cheapest_times(&mut Program::default(), routes)) {
            self.entries[index].duration = times[times.len() - 1].start - times[0].depart;
        }
    }

    /// Most edited routes still have the stops that they had, and many the same links.
    fn update(&mut self, solution: &Solution, stale: &[usize]) -> bool {
        let (instance, program) = (solution.instance, &mut self.program);
        for &index in stale {
            let (route, entry) = (solution.route(index), &mut self.entries[index]);
            let stops = if self.members.contains(index) { &route.stops[..] } else { &[] };
            entry.is_new = !entry.nodes.iter().eq(stops.iter().map(|stop| &stop.node)) || entry.day != route.day;
            // The nodes say nothing of a call's pin, its handling or its window.
            entry.is_new |= route
                .calls
                .iter()
                .any(|call| call.pin.is_some() || instance.has_handling || instance.hubs[call.hub].has_timetable());
            if entry.is_new {
                program.remove_route(index);
                entry.day.clone_from(&route.day);
                entry.nodes.clear();
                entry.nodes.extend(stops.iter().map(|stop| stop.node));
                if !stops.is_empty() {
                    program.add_route(solution, index, &route.earliest_times(instance), |_| false);
                    program.charge_duration(index, instance.kinds[route.kind].duration_cost);
                }
            }
        }
        let mut old = std::mem::take(&mut self.old_links);
        for &index in stale {
            std::mem::swap(&mut old, &mut self.entries[index].links);
            Link::list(solution, index, &mut self.entries[index].links);
            self.relink(solution, index, &old);
        }
        self.old_links = old;
        stale.iter().for_each(|&index| self.entries[index].is_new = false);
        let is_solved = self.program.optimise(instance);
        if is_solved {
            self.members
                .members()
                .iter()
                .for_each(|&index| self.entries[index].duration = self.program.duration(index));
        }
        is_solved
    }

    /// Both routes of a link that has come or gone are stale, and its giver sees to it. Of one that stays, a route that
    /// is new must restore it.
    fn relink(&mut self, solution: &Solution, index: usize, old: &[Link]) {
        let (is_new, own) = (|route: u32| self.entries[route as usize].is_new, index as u32);
        let links = &self.entries[index].links;
        for &link in old.iter().filter(|link| link.giver == own && !is_new(own) && !is_new(link.taker)) {
            if !links.contains(&link) {
                self.program.set_link(solution.instance, link, false);
            }
        }
        for &link in links {
            let is_missing = match (is_new(link.giver), is_new(link.taker)) {
                (true, _) => link.giver == own,
                (false, true) => link.taker == own,
                (false, false) => link.giver == own && !old.contains(&link),
            };
            if is_missing {
                self.program.set_link(solution.instance, link, true);
            }
        }
        if is_new(own) && self.members.contains(index) {
            self.program.add_spans(solution, index, |other| is_new(other as u32));
        }
    }

    /// Puts every route in anew. Only rounding makes that fail, and then the next pricing tries it again.
    #[cold]
    fn update_all(&mut self, solution: &Solution) -> bool {
        let members = self.members.members().to_vec();
        self.forget();
        let is_solved = self.update(solution, &members);
        if !is_solved {
            self.forget();
            members.into_iter().for_each(|index| self.stale.set(index, true));
        }
        is_solved
    }

    fn forget(&mut self) {
        self.program = Program::default();
        self.entries.fill(Entry::default());
    }
}
