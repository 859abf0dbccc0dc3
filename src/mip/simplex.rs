//! The revised simplex method for column generation, which needs dual values and to go on after columns are added.
//! microlp offers neither. There are few rows, so the inverse of the basis is kept whole.

use crate::kernel::scramble;

const LEAST_PIVOT: f64 = 1e-7;
/// Basic values are raised to about this, so that degenerate pivots make progress and cannot cycle.
const NUDGE: f64 = 1e-8;
const PIVOTS_BETWEEN_INVERSIONS: usize = 150;

pub struct Column {
    pub cost: f64,
    pub entries: Vec<(u32, f64)>,
}

/// Minimises over `Ax = b`, `x >= 0`, where `b >= 0`.
pub struct Simplex {
    right: Vec<f64>,
    pub columns: Vec<Column>,
    /// The column of each position in the basis, and its value.
    basis: Vec<usize>,
    values: Vec<f64>,
    /// Row after row.
    inverse: Vec<f64>,
    pub duals: Vec<f64>,
    pivots: usize,
}

impl Column {
    pub fn reduced_cost(&self, duals: &[f64]) -> f64 {
        self.entries.iter().fold(self.cost, |sum, &(row, factor)| sum - factor * duals[row as usize])
    }
}

impl Simplex {
    /// Column `i` is a unit column for row `i` at the cost given with its right-hand side. They are the first basis.
    pub fn new(rows: &[(f64, f64)]) -> Self {
        let unit = |(row, &(_, cost)): (usize, &(f64, f64))| Column { cost, entries: vec![(row as u32, 1.0)] };
        let (right, columns) = (rows.iter().map(|row| row.0).collect(), rows.iter().enumerate().map(unit).collect());
        let (basis, duals) = ((0..rows.len()).collect(), vec![0.0; rows.len()]);
        Self { right, columns, basis, values: Vec::new(), inverse: Vec::new(), duals, pivots: 0 }
    }

    /// The columns in use, with their values.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().copied().zip(self.values.iter().copied()).filter(|&(_, value)| value > 1e-5)
    }

    /// Pivots until no reduced cost is below `-tolerance`. Returns false if `stop` said so first.
    pub fn optimise(&mut self, tolerance: f64, stop: &dyn Fn() -> bool) -> bool {
        let (size, mut candidates) = (self.right.len(), Vec::<usize>::new());
        for step in 0.. {
            if step % PIVOTS_BETWEEN_INVERSIONS == 0 {
                if stop() {
                    return false;
                }
                if self.inverse.is_empty() || self.pivots >= PIVOTS_BETWEEN_INVERSIONS {
                    self.invert();
                }
                self.price();
            }
            // A full scan leaves a short list, which serves for the next few pivots.
            let gain = |&at: &usize| {
                let reduced = self.columns[at].reduced_cost(&self.duals);
                (reduced < -tolerance).then(|| (reduced / (1.0 + self.columns[at].entries.len() as f64).sqrt(), at))
            };
            let mut best =
                candidates.iter().filter_map(gain).min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| step % 8 != 0);
            if best.is_none() {
                let mut found: Vec<(f64, usize)> = (0..self.columns.len()).filter_map(|at| gain(&at)).collect();
                if found.len() > 2 * size {
                    found.select_nth_unstable_by(2 * size, |a, b| a.0.total_cmp(&b.0));
                    found.truncate(2 * size);
                }
                best = found.iter().copied().min_by(|a, b| a.0.total_cmp(&b.0));
                candidates = found.into_iter().map(|(_, at)| at).collect();
            }
            let Some((_, entering)) = best else { break };
            if !self.enter(entering) {
                break;
            }
        }
        self.refresh_values();
        true
    }

    fn direction(&self, column: usize) -> Vec<f64> {
        let entries = &self.columns[column].entries;
        self.inverse
            .chunks(self.right.len())
            .map(|row| entries.iter().map(|&(at, factor)| factor * row[at as usize]).sum())
            .collect()
    }

    /// Returns false if nothing limits the column, which with costs that are not negative is only rounding.
    fn enter(&mut self, column: usize) -> bool {
        let (size, direction) = (self.right.len(), self.direction(column));
        let limiting = || (0..size).filter(|&at| direction[at] > LEAST_PIVOT);
        // Harris's ratio test: of the rows that limit nearly as much, the one with the largest pivot.
        let room = limiting().map(|at| (self.values[at] + NUDGE / 100.0) / direction[at]).fold(f64::INFINITY, f64::min);
        let near = limiting().filter(|&at| self.values[at] / direction[at] <= room);
        let Some(leaving) = near.max_by(|&a, &b| direction[a].total_cmp(&direction[b])) else { return false };
        let (length, reduced) =
            (self.values[leaving] / direction[leaving], self.columns[column].reduced_cost(&self.duals));
        self.pivots += 1;
        for (at, (value, change)) in self.values.iter_mut().zip(&direction).enumerate() {
            *value = if at == leaving { length } else { *value - length * change };
            if *value < NUDGE / 100.0 {
                *value = nudge(self.pivots * size + at);
            }
        }
        self.eliminate(leaving, &direction);
        self.basis[leaving] = column;
        self.duals.iter_mut().zip(&self.inverse[leaving * size..]).for_each(|(dual, entry)| *dual += reduced * entry);
        true
    }

    fn eliminate(&mut self, position: usize, direction: &[f64]) {
        let size = self.right.len();
        let scaled: Vec<f64> =
            self.inverse[position * size..][..size].iter().map(|entry| entry / direction[position]).collect();
        for (row, &factor) in self.inverse.chunks_mut(size).zip(direction).filter(|(_, factor)| factor.abs() > 1e-13) {
            row.iter_mut().zip(&scaled).for_each(|(entry, scaled)| *entry -= factor * scaled);
        }
        self.inverse[position * size..][..size].copy_from_slice(&scaled);
    }

    /// Inverts the basis afresh. Should rounding have made it singular or infeasible, the first basis takes over.
    fn invert(&mut self) {
        let size = self.right.len();
        let old = std::mem::replace(&mut self.basis, (0..size).collect());
        self.inverse = (0..size * size).map(|at| f64::from(at / size == at % size)).collect();
        let mut open: Vec<usize> = (0..size).filter(|unit| !old.contains(unit)).collect();
        for &column in old.iter().filter(|&&column| column >= size) {
            let direction = self.direction(column);
            let largest =
                (0..open.len()).max_by(|&a, &b| direction[open[a]].abs().total_cmp(&direction[open[b]].abs()));
            if let Some(position) =
                largest.filter(|&at| direction[open[at]].abs() > LEAST_PIVOT).map(|at| open.swap_remove(at))
            {
                self.eliminate(position, &direction);
                self.basis[position] = column;
            }
        }
        self.pivots = 0;
        if !self.refresh_values() {
            self.basis = (0..size).collect();
            self.invert();
        }
    }

    /// Returns whether they are feasible, but for the nudges.
    fn refresh_values(&mut self) -> bool {
        let rows = self.inverse.chunks(self.right.len().max(1));
        let exact: Vec<f64> =
            rows.map(|row| row.iter().zip(&self.right).map(|(entry, right)| entry * right).sum()).collect();
        self.values = exact.iter().enumerate().map(|(at, value)| value.max(nudge(at))).collect();
        exact.iter().all(|&value| value > -1e-4)
    }

    fn price(&mut self) {
        self.duals.fill(0.0);
        for (row, &column) in self.inverse.chunks(self.right.len().max(1)).zip(&self.basis) {
            self.duals.iter_mut().zip(row).for_each(|(dual, entry)| *dual += self.columns[column].cost * entry);
        }
    }
}

fn nudge(seed: usize) -> f64 {
    NUDGE * (1.0 + (scramble(seed) % 1024) as f64 / 1024.0)
}

#[test]
fn it_agrees_with_microlp_on_degenerate_partitioning_programs() {
    use super::{Limits, Model, Sense};
    use rand::{RngExt, SeedableRng};

    for seed in 0..60 {
        let (mut rng, size) = (crate::kernel::Rng::seed_from_u64(seed), 3 + seed as u32 / 2);
        let mut simplex = Simplex::new(&vec![(1.0, 50.0); size as usize]);
        for _ in 0..3 {
            for _ in 0..4 * size {
                let entries: Vec<_> = (0..size).filter(|_| rng.random_ratio(1, 4)).map(|row| (row, 1.0)).collect();
                simplex.columns.push(Column { cost: (rng.random_range(2..9) + 2 * entries.len()) as f64, entries });
            }
            assert!(simplex.optimise(1e-9, &|| false));
        }
        let mut model = Model::default();
        simplex.columns.iter().for_each(|column| _ = model.add_real(column.cost, (0.0, f64::INFINITY)));
        for row in 0..size {
            let covering =
                simplex.columns.iter().enumerate().filter(|(_, column)| column.entries.contains(&(row, 1.0)));
            model.add_row(covering.map(|(at, _)| (at, 1.0)), Sense::Exactly, 1.0);
        }
        let expected = model.objective(&model.solve(Limits::default(), None).unwrap());
        let primal: f64 = simplex.solution().map(|(at, value)| value * simplex.columns[at].cost).sum();
        assert!(
            (simplex.duals.iter().sum::<f64>() - expected).abs() < 1e-6 && (primal - expected).abs() < 1e-3,
            "seed {seed}"
        );
    }
}
