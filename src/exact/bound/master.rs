//! The master program, which all nodes of a tree share, and the bound that dual values give.
//!
//! The bound is Lagrangian: it holds for any dual values of the right sign, however roughly the program was solved.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::network::{Network, Path};
use super::prices::Prices;
use super::row::Row;
use crate::mip::simplex::{Owner, Simplex, retain};

/// A cut is dropped once it has been idle so many times in a row.
const IDLE_ROUNDS: usize = 2;
/// Above so many columns for each row, and so many more, the dearest quarter of them goes.
const COLUMNS_PER_ROW: usize = 3;
const SPARE_COLUMNS: usize = 60;

/// Why a row is there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Rule,
    Cut,
    Branch,
}

#[derive(Clone)]
pub struct Entry {
    pub row: Rc<Row>,
    pub role: Role,
    idle: usize,
    /// Its dual value at the best bound so far.
    pub centre: f64,
}

impl Entry {
    pub fn new(row: Row, role: Role) -> Self {
        Self { row: Rc::new(row), role, idle: 0, centre: 0.0 }
    }
}

pub struct Master<'a> {
    network: &'a Network<'a>,
    simplex: Simplex<Rc<Path>>,
    entries: Vec<Entry>,
    /// About what serving one request can cost.
    pub scale: f64,
}

impl<'a> Master<'a> {
    pub fn new(network: &'a Network, scale: f64) -> Self {
        Self { network, simplex: Simplex::new(1e-10 * scale), entries: Vec::new(), scale }
    }

    fn add(&mut self, entry: Entry) {
        add_row(&mut self.simplex, &entry.row, self.entries.len(), self.scale);
        self.entries.push(entry);
    }

    /// Adds those that are new, and returns whether any is.
    pub fn add_cuts(&mut self, cuts: Vec<Row>) -> bool {
        let before = self.entries.len();
        for cut in cuts {
            if self.entries.iter().all(|entry| *entry.row != cut) {
                self.add(Entry::new(cut, Role::Cut));
            }
        }
        self.entries.len() > before
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.entries.iter().map(|entry| &*entry.row)
    }

    /// The rows but for the cuts that the best bound does without.
    pub fn essentials(&self) -> Vec<Entry> {
        let needed = self.entries.iter().filter(|entry| entry.role != Role::Cut || entry.centre != 0.0);
        needed.map(|entry| Entry { idle: 0, ..entry.clone() }).collect()
    }

    /// Takes these rows, and their dual values as the centre, in place of its own.
    pub fn restore(&mut self, entries: &[Entry]) {
        let mut wanted: FxHashMap<_, f64> =
            entries.iter().map(|entry| (Rc::as_ptr(&entry.row), entry.centre)).collect();
        let stays =
            |entry: &mut Entry| wanted.remove(&Rc::as_ptr(&entry.row)).map(|centre| entry.centre = centre).is_some();
        let kept: Vec<bool> = self.entries.iter_mut().map(stays).collect();
        self.retain_rows(&kept);
        entries
            .iter()
            .filter(|entry| wanted.contains_key(&Rc::as_ptr(&entry.row)))
            .for_each(|entry| self.add(entry.clone()));
    }

    fn retain_rows(&mut self, kept: &[bool]) {
        self.simplex.retain_rows(kept);
        retain(&mut self.entries, kept);
    }

    /// Drops the cuts that have been of no use for a while.
    pub fn age_cuts(&mut self) {
        for (entry, is_idle) in self.entries.iter_mut().zip(self.simplex.idle_rows()) {
            entry.idle = if is_idle && entry.role == Role::Cut { entry.idle + 1 } else { 0 };
        }
        self.retain_rows(&self.entries.iter().map(|entry| entry.idle < IDLE_ROUNDS).collect::<Vec<_>>());
    }

    /// Adds the paths whose reduced cost is below `most`, and returns whether there are any.
    pub fn add_columns(&mut self, paths: Vec<Path>, most: f64) -> bool {
        let mut added = false;
        for path in paths {
            let entries = (0..).zip(&self.entries).map(|(at, entry)| (at, entry.row.entry(&path)));
            let entries: Vec<(u32, f32)> = entries.filter(|entry| entry.1 != 0.0).collect();
            let paid: f64 = entries.iter().map(|&(at, factor)| f64::from(factor) * self.duals()[at as usize]).sum();
            let cost = self.network.total(&self.network.costs, &path);
            if cost - paid < most {
                self.simplex.add(Owner::Column(Rc::new(path)), cost, entries);
                added = true;
            }
        }
        added
    }

    /// Drops the columns that fail a test. One in the basis is held at 0 until it leaves.
    pub fn allow(&mut self, test: impl Fn(&Path) -> bool) {
        for variable in self.simplex.variables_mut() {
            if let Some(is_allowed) = variable.column().map(|path| test(path)) {
                variable.upper = if is_allowed { f64::INFINITY } else { 0.0 };
            }
        }
        self.simplex.retain_columns(|column| column.upper > 0.0);
    }

    /// Returns false if `stop` said so first. The dual values are of use all the same.
    pub fn optimise(&mut self, stop: &dyn Fn() -> bool) -> bool {
        let is_solved = self.simplex.optimise(stop);
        let columns = self.simplex.variables().iter().filter(|variable| variable.column().is_some());
        let mut costs: Vec<f64> = columns.map(|column| column.reduced_cost()).collect();
        let most = COLUMNS_PER_ROW * self.entries.len() + SPARE_COLUMNS;
        if is_solved && costs.len() > most {
            let dearest = costs.select_nth_unstable_by(most * 3 / 4, f64::total_cmp).1.max(1e-6 * self.scale);
            self.simplex.retain_columns(|column| column.upper > 0.0 && column.reduced_cost() <= dearest);
        }
        is_solved
    }

    pub fn objective(&self) -> f64 {
        self.simplex.objective()
    }

    pub fn flow(&self) -> Flow {
        let used = self.simplex.variables().iter().filter(|variable| variable.value() > 1e-5);
        Flow::new(used.filter_map(|variable| Some((Path::clone(variable.column()?), variable.value()))).collect())
    }

    /// About how much a further row would raise the objective, if no column were added.
    pub fn rise(&self, row: &Row, pivots: usize) -> f64 {
        let mut simplex = self.simplex.clone();
        add_row(&mut simplex, row, self.entries.len(), self.scale);
        simplex.rise(pivots)
    }

    fn duals(&self) -> &[f64] {
        self.simplex.duals()
    }

    /// Dual values of the right sign, so far along the way from the program's own to those of the best bound.
    pub fn smoothed(&self, weight: f64) -> Vec<f64> {
        let mix = |(entry, dual): (&Entry, &f64)| entry.row.admit(weight * entry.centre + (1.0 - weight) * dual);
        self.entries.iter().zip(self.duals()).map(mix).collect()
    }

    pub fn centre_on(&mut self, duals: &[f64]) {
        self.entries.iter_mut().zip(duals).for_each(|(entry, &dual)| entry.centre = dual);
    }

    pub fn prices(&self, duals: &[f64], arcs: &FixedBitSet) -> Prices {
        Prices::new(self.network, self.rows().zip(duals.iter().copied()), arcs, 1e-9 * self.scale)
    }

    /// Prices the ways round the rows so that no dual value gets further than `width` from the centre. The fleets' are
    /// spared, so that they can make up for any route's gain. A box as wide as the scale includes 0 too.
    pub fn confine(&mut self, width: f64) {
        for variable in self.simplex.variables_mut().iter_mut().filter(|variable| matches!(variable.owner, Owner::Row))
        {
            let Entry { row, centre, .. } = &self.entries[variable.row()];
            let sign = if variable.adds_to_row() { 1.0 } else { -1.0 };
            let width = if row.name == "fleet" { width + self.scale * self.network.inner as f64 } else { width };
            let price = row.price.filter(|_| variable.adds_to_row() == row.lower.is_finite());
            variable.cost = price
                .unwrap_or(f64::INFINITY)
                .min(width + if width < self.scale { sign * centre } else { (sign * centre).max(0.0) });
        }
    }

    /// Whether the solution takes a way round a row that no plan has.
    pub fn is_confined(&self) -> bool {
        let ways = self.simplex.variables().iter().filter(|variable| matches!(variable.owner, Owner::Row));
        ways.filter(|way| way.value() > 1e-5).any(|way| {
            let row = &self.entries[way.row()].row;
            row.price != Some(way.cost) || way.adds_to_row() != row.lower.is_finite()
        })
    }
}

/// Each row has a way round it at a price. That keeps the program feasible, and the row's dual value within the price.
fn add_row(simplex: &mut Simplex<Rc<Path>>, row: &Row, at: usize, penalty: f64) {
    simplex.add_row((row.lower, row.upper), |path| row.entry(path));
    let mut price = row.price;
    for (bound, sign) in [(row.lower, 1.0), (row.upper, -1.0)] {
        if bound.is_finite() {
            simplex.add(Owner::Row, price.take().unwrap_or(penalty), vec![(at as u32, sign)]);
        }
    }
}
