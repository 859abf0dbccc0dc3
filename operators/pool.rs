//! A pool of the routes of good plans, and the super-move that picks the best plan among them.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use crate::kernel::scramble;
use crate::mip::partition::{Column, Partition};
use crate::propagation::{Host, Instance, Solution};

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
    positions: HashMap<u64, usize, BuildHasherDefault<Verbatim>>,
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
        instance.hubs.is_empty() && instance.floors.is_empty() && instance.kinds.iter().all(|kind| !kind.required)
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
        for route in routes
            .iter()
            .map(|&index| solution.route(index))
            .filter(|route| route.is_driven() && !route.is_overloaded())
        {
            self.add_route(route.kind, route.stops.iter().map(|stop| stop.node as usize), route.cost, merit);
        }
    }

    /// The nodes go from the start to the end.
    #[inline]
    pub fn add_route(
        &mut self,
        kind: usize,
        nodes: impl ExactSizeIterator<Item = usize> + Clone,
        cost: f64,
        merit: f64,
    ) {
        let key = nodes.clone().fold(0_u64, |sum, node| sum.wrapping_add(scramble(node)));
        self.add(key, cost, merit, || (kind, nodes.clone().take(nodes.len() - 1).skip(1).collect()));
    }

    /// The kind and the stops of each route that a set partitioning would consider.
    pub fn best_routes(&mut self) -> impl Iterator<Item = (usize, &[usize])> {
        self.trim();
        self.entries.iter().map(|entry| (entry.kind, &entry.tasks[..]))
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

    /// A cheaper plan than `best` that serves the same mandatory requests with at most `most_routes` of the pool's
    /// routes, if one is found within `work` steps. `best` may be a region. `stop` is asked now and then.
    pub fn recombine<'a>(
        &mut self,
        best: &Solution<'a>,
        most_routes: usize,
        work: u64,
        stop: &dyn Fn() -> bool,
    ) -> Option<Solution<'a>> {
        let instance = best.instance;
        self.add_routes(best, best.driven(), -1.0);
        let counts = |task: usize| instance.request_at(task).filter(|&at| instance.requests[at].node == task);
        let stops = best.driven().iter().flat_map(|&index| best.route(index).visits());
        let served: Vec<usize> = stops.filter_map(|stop| counts(stop.node as usize)).collect();
        let mut rows = vec![None; instance.requests.len()];
        served.iter().chain(best.absent()).zip(0..).for_each(|(&request, row)| rows[request] = Some(row));
        let row_of = |&task: &usize| counts(task).map(|request| rows[request]);
        let mut entries: Vec<&Entry> = self
            .entries
            .iter()
            .filter(|entry| entry.tasks.iter().filter_map(row_of).all(|row| row.is_some()))
            .collect();
        entries.sort_by(|a, b| a.merit.total_cmp(&b.merit));
        entries.truncate(MOST_COLUMNS);
        let column = |entry: &&Entry| {
            Column::new(entry.tasks.iter().filter_map(row_of).flatten().collect(), entry.cost, Some(entry.kind))
        };
        let left_out = served.iter().chain(best.absent()).zip(0..).filter_map(|(&request, row)| {
            let cost = instance.requests[request].prize.or(best.is_absent(request).then_some(0.0))?;
            Some(Column::new(vec![row], cost, None))
        });
        let chosen = Partition {
            rows: served.len() + best.absent().len(),
            columns: entries.iter().map(column).chain(left_out).collect(),
            group_limits: (0..instance.kinds.len()).map(|kind| best.fleet(kind)).collect(),
            total_limit: most_routes,
            budgets: Vec::new(),
        }
        .improve(best.cost(), work, stop)?;
        let mut solution = best.clone();
        served.into_iter().for_each(|request| solution.remove(request));
        solution.settle();
        for entry in chosen.into_iter().filter_map(|column| entries.get(column)) {
            solution.insert_block(Host::New(entry.kind), 0, &entry.tasks);
        }
        solution.settle().then_some(())?;
        solution.commit();
        Some(solution)
    }
}

/// The keys are scrambled already.
#[derive(Default)]
struct Verbatim(u64);

impl Hasher for Verbatim {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
