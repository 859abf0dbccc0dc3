//! The inverse of a basis, kept whole: the programs have few rows, and their columns are too dense for factors to pay.

/// Smaller entries are rounding, and skipping them keeps most of an update from being done at all.
const NEGLIGIBLE: f64 = 1e-12;

/// For each row of the program, its weight in each position of the basis.
#[derive(Clone, Default)]
pub struct Inverse(Vec<Vec<f64>>);

impl Inverse {
    /// Of the basis in which each row's slack has the row's own position.
    pub fn of_slacks(size: usize) -> Self {
        Self((0..size).map(|row| (0..size).map(|at| if at == row { -1.0 } else { 0.0 }).collect()).collect())
    }

    /// A column in terms of the basis.
    pub fn times(&self, column: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sum = vec![0.0; self.0.len()];
        for (row, factor) in column.filter(|entry| entry.1.abs() > NEGLIGIBLE) {
            sum.iter_mut().zip(&self.0[row]).for_each(|(sum, entry)| *sum += factor * entry);
        }
        sum
    }

    /// For each row, the sum of its weights in these positions, each times a factor.
    pub fn combine(&self, positions: &[(usize, f64)]) -> Vec<f64> {
        self.0.iter().map(|row| positions.iter().map(|&(at, factor)| factor * row[at]).sum()).collect()
    }

    /// For each position, the sum of its squares.
    pub fn norms(&self) -> Vec<f64> {
        let mut norms = vec![0.0; self.0.len()];
        self.0.iter().for_each(|row| norms.iter_mut().zip(row).for_each(|(norm, entry)| *norm += entry * entry));
        norms
    }

    /// Gives a position to the column that is `direction` in terms of the basis.
    pub fn replace(&mut self, position: usize, direction: &[f64]) {
        for row in &mut self.0 {
            let factor = if row[position].abs() > NEGLIGIBLE { row[position] / direction[position] } else { 0.0 };
            if factor != 0.0 {
                row.iter_mut().zip(direction).for_each(|(entry, change)| *entry -= factor * change);
            }
            row[position] = factor;
        }
    }

    /// Adds a row with these entries in the positions of the basis. Its slack takes a new last position.
    pub fn push(&mut self, entries: &[(usize, f64)]) {
        let weights = self.combine(entries);
        self.0.iter_mut().zip(weights).for_each(|(row, weight)| row.push(weight));
        let mut own = vec![0.0; self.0.len()];
        own.push(-1.0);
        self.0.push(own);
    }

    /// Drops rows, and the positions that their slacks have.
    pub fn retain(&mut self, rows: &[bool], positions: &[bool]) {
        super::retain(&mut self.0, rows);
        self.0.iter_mut().for_each(|row| super::retain(row, positions));
    }
}
