//! A linear program that is solved again and again while rows and columns come and go.
//!
//! Each row is `entries · x - slack = 0`, and its bounds are its slack's. Any basis serves as a start: the dual method makes
//! it feasible, and the primal method optimal. Callers must keep the program feasible and bounded.

mod inverse;
mod pivots;
#[cfg(test)]
mod tests;

use self::inverse::Inverse;

/// A value may be so far beyond its bounds.
const FEASIBLE: f64 = 1e-6;
const LEAST_PIVOT: f64 = 1e-7;

/// What a variable stands for.
#[derive(Clone)]
pub enum Owner<C> {
    Slack,
    /// It belongs to its only row, and goes with it.
    Row,
    Column(C),
}

#[derive(Clone)]
pub struct Variable<C> {
    pub owner: Owner<C>,
    pub cost: f64,
    lower: f64,
    pub upper: f64,
    /// By row, in order.
    entries: Vec<(u32, f32)>,
    value: f64,
    reduced: f64,
    is_basic: bool,
}

/// Minimises. Each column carries a `C`.
#[derive(Clone)]
pub struct Simplex<C> {
    variables: Vec<Variable<C>>,
    /// The variable in each position.
    basis: Vec<usize>,
    inverse: Inverse,
    duals: Vec<f64>,
    /// A reduced cost above minus this counts as 0.
    tolerance: f64,
    pub pivots: usize,
}

impl<C> Variable<C> {
    fn new(owner: Owner<C>, cost: f64, (lower, upper): (f64, f64), entries: Vec<(u32, f32)>) -> Self {
        Self { owner, cost, lower, upper, entries, value: 0.0, reduced: 0.0, is_basic: false }
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    pub fn reduced_cost(&self) -> f64 {
        self.reduced
    }

    /// The row of a variable that is no column.
    pub fn row(&self) -> usize {
        self.entries[0].0 as usize
    }

    /// Whether such a variable's entry is positive.
    pub fn adds_to_row(&self) -> bool {
        self.entries[0].1 > 0.0
    }

    pub fn column(&self) -> Option<&C> {
        if let Owner::Column(column) = &self.owner { Some(column) } else { None }
    }

    fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        self.entries.iter().map(|&(row, factor)| (row as usize, f64::from(factor)))
    }

    /// Four sums at once, since a single one would wait for each addition.
    #[inline]
    fn dot(&self, weights: &[f64]) -> f64 {
        let term = |&(row, factor): &(u32, f32)| f64::from(factor) * weights[row as usize];
        let ((fours, rest), mut sums) = (self.entries.as_chunks::<4>(), [0.0; 4]);
        fours.iter().for_each(|four| (0..4).for_each(|lane| sums[lane] += term(&four[lane])));
        rest.iter().map(term).sum::<f64>() + (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    /// The way in which it can leave its bound: 1, -1, or 0 if it is basic or fixed.
    #[inline]
    fn way(&self) -> f64 {
        match self.is_basic || self.lower == self.upper {
            true => 0.0,
            false if self.value == self.lower => 1.0,
            false => -1.0,
        }
    }

    /// Leaves the basis for the nearer bound.
    fn rest(&mut self) {
        self.is_basic = false;
        self.value = if self.value - self.lower <= self.upper - self.value { self.lower } else { self.upper };
    }
}

impl<C> Simplex<C> {
    pub fn new(tolerance: f64) -> Self {
        let (variables, basis, duals) = Default::default();
        Self { variables, basis, inverse: Inverse::default(), duals, tolerance, pivots: 0 }
    }

    pub fn variables(&self) -> &[Variable<C>] {
        &self.variables
    }

    /// For changing costs and upper bounds.
    pub fn variables_mut(&mut self) -> &mut [Variable<C>] {
        &mut self.variables
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    pub fn objective(&self) -> f64 {
        self.variables.iter().map(|variable| variable.cost * variable.value).sum()
    }

    /// Adds a variable that is at least 0. Its entries are in the order of their rows.
    pub fn add(&mut self, owner: Owner<C>, cost: f64, entries: Vec<(u32, f32)>) {
        self.variables.push(Variable::new(owner, cost, (0.0, f64::INFINITY), entries));
    }

    /// Adds a row, of whose bounds at least one is finite.
    pub fn add_row(&mut self, bounds: (f64, f64), entry: impl Fn(&C) -> f32) {
        let row = self.basis.len() as u32;
        for variable in &mut self.variables {
            let factor = variable.column().map_or(0.0, &entry);
            variable.entries.extend((factor != 0.0).then_some((row, factor)));
        }
        let own = |(position, &at): (usize, &usize)| {
            self.variables[at].entries.last().filter(|last| last.0 == row).map(|last| (position, f64::from(last.1)))
        };
        self.inverse.push(&self.basis.iter().enumerate().filter_map(own).collect::<Vec<_>>());
        self.basis.push(self.variables.len());
        self.duals.push(0.0);
        self.variables.push(Variable { is_basic: true, ..Variable::new(Owner::Slack, 0.0, bounds, vec![(row, -1.0)]) });
    }

    /// For each row, whether the solution would be the same without it.
    pub fn idle_rows(&self) -> Vec<bool> {
        let mut idle = vec![false; self.basis.len()];
        let slacks = self.variables.iter().filter(|variable| matches!(variable.owner, Owner::Slack));
        slacks.for_each(|slack| idle[slack.row()] = slack.is_basic);
        idle
    }

    /// Drops the rows that are not `kept`.
    pub fn retain_rows(&mut self, kept: &[bool]) {
        if kept.iter().all(|&kept| kept) {
            return;
        }
        let goes = |variable: &Variable<C>| variable.column().is_none() && !kept[variable.row()];
        let is_going_slack = |variable: &Variable<C>| matches!(variable.owner, Owner::Slack) && goes(variable);
        // A row can go once its slack is basic.
        for at in 0..self.variables.len() {
            if is_going_slack(&self.variables[at]) && !self.variables[at].is_basic {
                let direction = self.inverse.times(self.variables[at].terms());
                let open = (0..direction.len()).filter(|&at| !is_going_slack(&self.variables[self.basis[at]]));
                let position = open.max_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs()));
                self.exchange(position.expect("a slack outside the basis leaves a position"), at, &direction);
            }
        }
        let positions: Vec<bool> = self.basis.iter().map(|&at| !is_going_slack(&self.variables[at])).collect();
        self.inverse.retain(kept, &positions);
        retain(&mut self.basis, &positions);
        retain(&mut self.duals, kept);
        self.retain_variables(&self.variables.iter().map(|variable| !goes(variable)).collect::<Vec<_>>());
        let rows = renumbered(kept);
        for variable in &mut self.variables {
            variable.entries.retain(|entry| kept[entry.0 as usize]);
            variable.entries.iter_mut().for_each(|entry| entry.0 = rows[entry.0 as usize] as u32);
        }
    }

    /// Drops the columns outside the basis that fail a test.
    pub fn retain_columns(&mut self, keep: impl Fn(&Variable<C>) -> bool) {
        let stays = |variable: &Variable<C>| variable.is_basic || variable.column().is_none() || keep(variable);
        self.retain_variables(&self.variables.iter().map(stays).collect::<Vec<_>>());
    }

    fn retain_variables(&mut self, kept: &[bool]) {
        debug_assert!(self.basis.iter().all(|&at| kept[at]));
        let numbers = renumbered(kept);
        self.basis.iter_mut().for_each(|at| *at = numbers[*at]);
        retain(&mut self.variables, kept);
    }

    fn exchange(&mut self, position: usize, entering: usize, direction: &[f64]) {
        self.inverse.replace(position, direction);
        self.variables[self.basis[position]].rest();
        (self.basis[position], self.variables[entering].is_basic) = (entering, true);
        self.pivots += 1;
    }

    /// Works out values and reduced costs afresh, and the inverse too if rounding has spoilt it.
    fn refresh(&mut self) {
        if self.recompute() > 1e-8 {
            self.invert();
            self.recompute();
        }
    }

    /// Returns by how much the rows are then off.
    fn recompute(&mut self) -> f64 {
        let mut rest = vec![0.0; self.basis.len()];
        for variable in self.variables.iter().filter(|variable| !variable.is_basic && variable.value != 0.0) {
            variable.terms().for_each(|(row, factor)| rest[row] -= factor * variable.value);
        }
        for (&at, value) in self.basis.iter().zip(self.inverse.times(rest.iter().copied().enumerate())) {
            self.variables[at].value = value;
            self.variables[at].terms().for_each(|(row, factor)| rest[row] -= factor * value);
        }
        let costs = self.basis.iter().map(|&at| self.variables[at].cost).enumerate();
        self.duals = self.inverse.combine(&costs.filter(|cost| cost.1 != 0.0).collect::<Vec<_>>());
        let mut error = rest.iter().fold(0.0, |error, rest| rest.abs().max(error));
        let largest = self.duals.iter().fold(1e9 * self.tolerance, |largest, dual| dual.abs().max(largest));
        for variable in &mut self.variables {
            variable.reduced = variable.cost - variable.dot(&self.duals);
            if variable.is_basic {
                error = error.max(10.0 * std::mem::take(&mut variable.reduced).abs() / largest);
            }
        }
        error
    }

    /// A column that has come to depend on the others gives way to a slack.
    fn invert(&mut self) {
        let (old, mut open) = (self.basis.clone(), Vec::new());
        self.inverse = Inverse::of_slacks(old.len());
        for (at, slack) in self.variables.iter().enumerate().filter(|(_, each)| matches!(each.owner, Owner::Slack)) {
            self.basis[slack.row()] = at;
            open.extend((!slack.is_basic).then_some(slack.row()));
        }
        for at in old {
            if matches!(self.variables[at].owner, Owner::Slack) {
                continue;
            }
            let direction = self.inverse.times(self.variables[at].terms());
            let size = |at: &usize| direction[open[*at]].abs();
            match (0..open.len()).filter(|at| size(at) > LEAST_PIVOT).max_by(|a, b| size(a).total_cmp(&size(b))) {
                Some(chosen) => {
                    self.inverse.replace(open[chosen], &direction);
                    self.basis[open.swap_remove(chosen)] = at;
                }
                None => self.variables[at].rest(),
            }
        }
        open.into_iter().for_each(|position| self.variables[self.basis[position]].is_basic = true);
    }
}

/// Keeps the items whose flags are set.
pub fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut flags = kept.iter();
    items.retain(|_| flags.next() == Some(&true));
}

/// Each item's position among those kept.
fn renumbered(kept: &[bool]) -> Vec<usize> {
    kept.iter().scan(0, |next, &kept| Some(std::mem::replace(next, *next + usize::from(kept)))).collect()
}
