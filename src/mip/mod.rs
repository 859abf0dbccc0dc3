//! A small builder for linear and mixed-integer programs, solved by microlp or written for another solver.

mod lp;
mod mps;
pub mod partition;
pub mod simplex;

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, SolveOptions};

/// A program that minimises. Variables are numbered as they are added.
#[derive(Clone, Debug, Default)]
pub struct Model {
    variables: Vec<Variable>,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Variable {
    /// Empty unless the program is to be written.
    name: String,
    cost: f64,
    bounds: (f64, f64),
    integer: bool,
}

#[derive(Clone, Debug)]
struct Row {
    /// What kind of rule it is. Its position makes the name unique.
    name: &'static str,
    terms: Vec<(usize, f64)>,
    sense: Sense,
    bound: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    AtMost,
    AtLeast,
    Exactly,
}

/// When to settle for the best solution so far. Only a limit on nodes gives the same result every time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub nodes: Option<u64>,
}

impl Model {
    pub fn add_real(&mut self, cost: f64, bounds: (f64, f64)) -> usize {
        self.add_named(String::new(), cost, bounds, false)
    }

    pub fn add_binary(&mut self, cost: f64) -> usize {
        self.add_named(String::new(), cost, (0.0, 1.0), true)
    }

    /// The name is letters, digits and underscores, and the bounds are finite.
    pub fn add_named(&mut self, name: String, cost: f64, bounds: (f64, f64), integer: bool) -> usize {
        self.variables.push(Variable { name, cost, bounds, integer });
        self.variables.len() - 1
    }

    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, sense: Sense, bound: f64) {
        self.add_named_row("", terms, sense, bound);
    }

    /// Terms of the same variable are added up.
    pub fn add_named_row(
        &mut self,
        name: &'static str,
        terms: impl IntoIterator<Item = (usize, f64)>,
        sense: Sense,
        bound: f64,
    ) {
        let mut terms: Vec<(usize, f64)> = terms.into_iter().collect();
        terms.sort_by_key(|&(variable, _)| variable);
        let sum = |run: &[(usize, f64)]| (run[0].0, run.iter().map(|term| term.1).sum());
        let terms = terms.chunk_by(|a, b| a.0 == b.0).map(sum).filter(|&(_, factor)| factor != 0.0).collect();
        let row = Row { name, terms, sense, bound };
        if !row.terms.is_empty() || row.excess(&[]) > 0.0 {
            self.rows.push(row);
        }
    }

    /// The numbers of variables and of rows.
    pub fn size(&self) -> (usize, usize) {
        (self.variables.len(), self.rows.len())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(|variable| variable.name.as_str())
    }

    pub fn objective(&self, values: &[f64]) -> f64 {
        self.variables.iter().zip(values).fold(0.0, |sum, (variable, value)| sum + variable.cost * value)
    }

    /// The kind of the row that some values break most, and by how much.
    pub fn worst_row(&self, values: &[f64]) -> (&'static str, f64) {
        self.rows
            .iter()
            .map(|row| (row.name, row.excess(values)))
            .fold(("", 0.0), |worst, next| if next.1 > worst.1 { next } else { worst })
    }

    /// The values of the best solution found, optimal unless a limit was reached. `None` if there is none, if none was
    /// found in time, or if the solver failed: callers then go on with what they had.
    pub fn solve(&self, limits: Limits, start: Option<&[f64]>) -> Option<Vec<f64>> {
        let mut problem = microlp::Problem::new(OptimizationDirection::Minimize);
        let add = |variable: &Variable| match variable.integer {
            true => problem.add_integer_var(variable.cost, (variable.bounds.0 as i32, variable.bounds.1 as i32)),
            false => problem.add_var(variable.cost, variable.bounds),
        };
        let variables: Vec<_> = self.variables.iter().map(add).collect();
        for Row { terms, sense, bound, .. } in &self.rows {
            let comparison = match sense {
                Sense::AtMost => ComparisonOp::Le,
                Sense::AtLeast => ComparisonOp::Ge,
                Sense::Exactly => ComparisonOp::Eq,
            };
            let terms: Vec<_> = terms.iter().map(|&(at, factor)| (variables[at], factor)).collect();
            problem.add_constraint(&terms[..], comparison, *bound);
        }
        let mut options = SolveOptions::default();
        (options.time_limit, options.node_limit) = (limits.time, limits.nodes);
        options.warm_start = start.map(|values| variables.iter().copied().zip(values.iter().copied()).collect());
        let solution = problem.solve_with(options).ok()?.into_solution().ok()?;
        let values =
            variables.iter().zip(&self.variables).map(|(&at, variable)| (solution.var_value(at), variable.integer));
        Some(values.map(|(value, integer)| if integer { value.round() } else { value }).collect())
    }
}

impl Row {
    fn excess(&self, values: &[f64]) -> f64 {
        let above = self.terms.iter().map(|&(at, factor)| factor * values[at]).sum::<f64>() - self.bound;
        match self.sense {
            Sense::AtMost => above,
            Sense::AtLeast => -above,
            Sense::Exactly => above.abs(),
        }
    }
}

/// As short as gives the same number back.
pub fn numeral(value: f64) -> String {
    let text = format!("{:?}", value + 0.0);
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}
