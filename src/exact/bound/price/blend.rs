//! A smooth stand-in for the master program, in which a route is used `exp(-reduced cost / temperature)` times.
//!
//! One row at a time, the dual value moves until the row holds, as in Sinkhorn's scaling of a matrix. Since no route is used
//! more than once, reduced costs end up positive, and by a margin that also covers routes which are not known yet. Only the
//! rows that count arcs from one set to another take part. Any dual values give a valid bound, so nothing need be exact.

use fixedbitset::FixedBitSet;
use ordered_float::OrderedFloat;

use crate::exact::bound::flow::Flow;
use crate::exact::bound::master::Entry;
use crate::exact::bound::network::{Network, Path};
use crate::exact::bound::prices::Prices;
use crate::exact::bound::row::{Row, Shape};

/// So many routes are kept for each stop.
const ROUTES_PER_STOP: usize = 15;
/// A route that is used less has no say in what labelling should mind.
const LEAST_USE: f64 = 0.2;
/// The dual value of a fleet or a cut is earned by a whole route, so it may move so many times as far as a task's.
const ROUTE_WIDTH: f64 = 4.0;
/// How often balancing goes over the rows.
const SWEEPS: usize = 40;
/// Keeps products of uses within the range of a float.
const LARGEST_EXPONENT: f64 = 200.0;

struct Route {
    path: Path,
    cost: f64,
    /// Each as often as it counts there.
    rows: Vec<usize>,
    used: f64,
}

pub struct Blend<'a> {
    network: &'a Network<'a>,
    rows: Vec<Entry>,
    /// For each node, the rows that may count an arc into it.
    by_head: Vec<Vec<usize>>,
    routes: Vec<Route>,
}

impl<'a> Blend<'a> {
    /// The rows are centred on a first guess.
    pub fn new(network: &'a Network, rows: Vec<Entry>) -> Self {
        let mut by_head = vec![Vec::new(); network.instance.nodes.len()];
        for (at, entry) in rows.iter().enumerate() {
            heads(&entry.row).into_iter().flat_map(FixedBitSet::ones).for_each(|head| by_head[head].push(at));
        }
        Self { network, rows, by_head, routes: Vec::new() }
    }

    /// Centred on the dual values.
    pub fn rows(&self) -> &[Entry] {
        &self.rows
    }

    pub fn prices(&self, arcs: &FixedBitSet) -> Prices {
        Prices::new(self.network, self.rows.iter().map(|entry| (&*entry.row, entry.centre)), arcs, 0.0)
    }

    pub fn flow(&self) -> Flow {
        let used = self.routes.iter().filter(|route| route.used > LEAST_USE);
        Flow::new(used.map(|route| (route.path.clone(), route.used)).collect())
    }

    pub fn add(&mut self, paths: impl IntoIterator<Item = Path>) {
        for path in paths {
            let counts = |row: usize, from, to| self.rows[row].row.arc_entry(path.kind, from, to) > 0.0;
            let of_arc =
                |(from, to): (usize, usize)| self.by_head[to].iter().filter(move |&&row| counts(row, from, to));
            let rows = path.arcs().flat_map(of_arc).copied().collect();
            self.routes.push(Route { cost: self.network.total(&self.network.costs, &path), rows, path, used: 0.0 });
        }
        self.keep_best(ROUTES_PER_STOP * self.network.inner);
    }

    pub fn retain(&mut self, test: impl Fn(&Path) -> bool) {
        self.routes.retain(|route| test(&route.path));
    }

    /// Those of least reduced cost.
    pub fn into_best(mut self, most: usize) -> Vec<Path> {
        self.keep_best(most);
        self.routes.into_iter().map(|route| route.path).collect()
    }

    /// Without repeats, which would count as more use.
    fn keep_best(&mut self, most: usize) {
        self.routes.sort_by_cached_key(|route| OrderedFloat(route.reduced_cost(&self.rows)));
        self.routes.dedup_by(|a, b| a.path == b.path);
        self.routes.truncate(most);
    }

    /// No dual value moves further than `width`, since most routes are not known.
    pub fn balance(&mut self, temperature: f64, width: f64) {
        let (mut users, mut uses) = (vec![Vec::new(); self.rows.len()], Vec::new());
        for (at, route) in self.routes.iter().enumerate() {
            route.rows.iter().for_each(|&row| users[row].push(at));
            uses.push((-route.reduced_cost(&self.rows) / temperature).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT).exp());
        }
        let taking_part = self.rows.iter().enumerate().filter(|(_, entry)| heads(&entry.row).is_some());
        let before: Vec<(usize, f64)> = taking_part.map(|(at, entry)| (at, entry.centre)).collect();
        for &(at, before) in (0..SWEEPS).flat_map(|_| &before) {
            let Entry { row, centre, .. } = &mut self.rows[at];
            let target = if row.upper.is_finite() { row.upper } else { row.lower };
            let excess = users[at].iter().map(|&route| uses[route]).sum::<f64>() / target;
            let width = if row.name == "serve" { width } else { ROUTE_WIDTH * width };
            // A route may count twice in a row, and a whole step would then overshoot.
            let dual = row.admit((*centre - 0.5 * temperature * excess.ln()).max(before - width).min(before + width));
            let factor = ((dual - *centre) / temperature).exp();
            users[at].iter().for_each(|&route| uses[route] *= factor);
            *centre = dual;
        }
        self.routes.iter_mut().zip(uses).for_each(|(route, used)| route.used = used);
    }
}

impl Route {
    fn reduced_cost(&self, rows: &[Entry]) -> f64 {
        self.cost - self.rows.iter().map(|&row| rows[row].centre).sum::<f64>()
    }
}

/// Of a row that takes part.
fn heads(row: &Row) -> Option<&FixedBitSet> {
    if let Shape::Across { heads, less: None, .. } = &row.shape { Some(heads) } else { None }
}
