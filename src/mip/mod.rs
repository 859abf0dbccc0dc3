//! A small builder for linear and mixed-integer programs, solved by microlp.

pub mod partition;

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
    cost: f64,
    bounds: (f64, f64),
    binary: bool,
}

#[derive(Clone, Debug)]
struct Row {
    terms: Vec<(usize, f64)>,
    sense: Sense,
    bound: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    AtMost,
    AtLeast,
}

/// When to settle for the best solution so far. Only a limit on nodes gives the same result every time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub nodes: Option<u64>,
}

impl Model {
    pub fn add_real(&mut self, cost: f64, bounds: (f64, f64)) -> usize {
        self.variables.push(Variable { cost, bounds, binary: false });
        self.variables.len() - 1
    }

    pub fn add_binary(&mut self, cost: f64) -> usize {
        self.variables.push(Variable { cost, bounds: (0.0, 1.0), binary: true });
        self.variables.len() - 1
    }

    /// Each variable may appear once in `terms`.
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, sense: Sense, bound: f64) {
        self.rows.push(Row { terms: terms.into_iter().collect(), sense, bound });
    }

    /// The values of the best solution found, optimal unless a limit was reached. `None` if there is none, if none was
    /// found in time, or if the solver failed: callers then go on with what they had.
    pub fn solve(&self, limits: Limits, start: Option<&[f64]>) -> Option<Vec<f64>> {
        let mut problem = microlp::Problem::new(OptimizationDirection::Minimize);
        let add = |variable: &Variable| match variable.binary {
            true => problem.add_binary_var(variable.cost),
            false => problem.add_var(variable.cost, variable.bounds),
        };
        let variables: Vec<_> = self.variables.iter().map(add).collect();
        for Row { terms, sense, bound } in &self.rows {
            let comparison = match sense {
                Sense::AtMost => ComparisonOp::Le,
                Sense::AtLeast => ComparisonOp::Ge,
            };
            let terms: Vec<_> = terms.iter().map(|&(at, factor)| (variables[at], factor)).collect();
            problem.add_constraint(&terms[..], comparison, *bound);
        }
        let mut options = SolveOptions::default();
        (options.time_limit, options.node_limit) = (limits.time, limits.nodes);
        options.warm_start = start.map(|values| variables.iter().copied().zip(values.iter().copied()).collect());
        let solution = problem.solve_with(options).ok()?.into_solution().ok()?;
        let values =
            variables.iter().zip(&self.variables).map(|(&at, variable)| (solution.var_value(at), variable.binary));
        Some(values.map(|(value, binary)| if binary { value.round() } else { value }).collect())
    }
}
