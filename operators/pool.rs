//! A pool of the routes of good plans, but for those that call at hubs.

use rustc_hash::FxHashMap;

use crate::kernel::scramble;
use crate::propagation::{Instance, Solution};

/// The most routes that one set partitioning considers: those of the best plans.
const MOST_COLUMNS: usize = 8000;

#[derive(Clone, Debug)]
struct Entry {
    key: u64,
    kind: usize,
    tasks: Vec<usize>,
    cost: f64,
    /// The cost of the best plan that had it, or less if it ended a round.
    merit: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Pool {
    margin: f64,
    entries: Vec<Entry>,
    /// By kind and set of stops. Of two orders the cheaper is kept.
    positions: FxHashMap<u64, usize>,
    /// Whether the last plan offered was good enough, so that only its edited routes can be new.
    following: bool,
    /// While it is shown only a region, the cost of the rest of the plan.
    elsewhere: f64,
}

impl Pool {
    /// Takes routes from plans within `margin` of the best cost.
    pub fn new(margin: f64) -> Self {
        Self { margin, ..Self::default() }
    }

    /// Whether any choice of routes that serves each request once is a plan.
    pub fn can_recombine(instance: &Instance) -> bool {
        instance.floors.is_empty() && instance.kinds.iter().all(|kind| !kind.required)
    }

    /// Each route's kind, stops and cost, those of the best plans first.
    pub fn into_routes(mut self) -> Vec<(usize, Vec<usize>, f64)> {
        self.trim();
        self.entries.into_iter().map(|entry| (entry.kind, entry.tasks, entry.cost)).collect()
    }

    /// The same pool for a region of a plan whose other parts cost so much.
    pub fn beside(self, elsewhere: f64) -> Self {
        Self { elsewhere, following: false, ..self }
    }

    pub fn emptied(&self) -> Self {
        Self { margin: self.margin, ..Self::default() }
    }

    /// Is shown each plan just before it is committed.
    #[inline]
    pub fn collect(&mut self, solution: &Solution, best: f64) {
        let good = solution.cost() <= best * (1.0 + self.margin);
        let routes = if std::mem::replace(&mut self.following, good) { solution.edited() } else { solution.driven() };
        if good {
            self.add_routes(solution, routes, solution.cost() + self.elsewhere);
        }
    }

    /// Routes of lower `merit` are the last to be trimmed.
    pub fn add_routes(&mut self, solution: &Solution, routes: &[usize], merit: f64) {
        let routes = routes.iter().map(|&index| solution.route(index));
        for route in routes.filter(|route| route.is_driven() && route.calls.is_empty() && !route.is_overloaded()) {
            let key = route.stops.iter().fold(0_u64, |sum, stop| sum.wrapping_add(scramble(stop.node as usize)));
            let nodes = || route.visits().iter().map(|stop| stop.node as usize).collect();
            self.add(key, route.cost, merit, || (route.kind, nodes()));
        }
    }

    /// The kind, the stops and the cost of the routes that pass a test, as many as a set partitioning considers. Those of the
    /// best plans come first.
    pub(super) fn best_routes(&self, test: impl Fn(&[usize]) -> bool) -> impl Iterator<Item = (usize, &[usize], f64)> {
        let mut entries: Vec<&Entry> = self.entries.iter().filter(|entry| test(&entry.tasks)).collect();
        entries.sort_by(|a, b| a.merit.total_cmp(&b.merit));
        entries.into_iter().take(MOST_COLUMNS).map(|entry| (entry.kind, &entry.tasks[..], entry.cost))
    }

    #[inline]
    fn add(&mut self, key: u64, cost: f64, merit: f64, route: impl FnOnce() -> (usize, Vec<usize>)) {
        let position = *self.positions.entry(key).or_insert(self.entries.len());
        let merit = self.entries.get(position).map_or(merit, |old| old.merit.min(merit));
        match self.entries.get_mut(position) {
            Some(old) if old.cost <= cost => old.merit = merit,
            old => {
                let (kind, tasks) = route();
                let entry = Entry { key, kind, tasks, cost, merit };
                if let Some(old) = old { *old = entry } else { self.entries.push(entry) }
            }
        }
        if self.entries.len() >= 4 * MOST_COLUMNS {
            self.trim();
        }
    }

    pub fn absorb(&mut self, other: Self) {
        other
            .entries
            .into_iter()
            .for_each(|entry| self.add(entry.key, entry.cost, entry.merit, || (entry.kind, entry.tasks)));
    }

    fn trim(&mut self) {
        self.entries.sort_by(|a, b| a.merit.total_cmp(&b.merit));
        self.entries.truncate(MOST_COLUMNS);
        self.positions = self.entries.iter().enumerate().map(|(position, entry)| (entry.key, position)).collect();
    }
}
