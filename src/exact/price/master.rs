//! The master program at one node of the tree, and the bound that its dual values give.
//!
//! The bound is Lagrangian: it holds for any dual values of the right sign, however roughly the program was solved.

use std::collections::HashSet;

use crate::exact::graph::Graph;
use crate::exact::program::Caps;
use crate::exact::tour::Column;
use crate::mip::Sense;
use crate::mip::simplex::{self, Simplex};

/// What is minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Unserved,
    Routes,
    Cost,
}

/// One side of a branching.
#[derive(Clone, Copy, Debug)]
pub enum Decision {
    /// A bound on the number of routes, of one kind or of all.
    Routes(Option<usize>, Sense, f64),
    /// Whether a request is left out.
    Skip(usize, bool),
    /// Whether a task's route, if it has one, is of this kind.
    Kind(usize, usize, bool),
    /// Whether one task is followed by the other, if either is served.
    Arc(usize, usize, bool),
}

#[derive(Clone, Copy, PartialEq)]
enum Sum {
    Request(usize),
    Routes(Option<usize>),
    Floor(usize),
    Unserved,
}

/// What a column of the program stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Variable {
    Slack,
    /// A way round a row at a price. It also keeps the row's dual value within that price.
    Artificial,
    Skip(usize),
    /// A position in the pool.
    Route(usize),
}

pub struct Master<'a> {
    graph: &'a Graph<'a>,
    goal: Goal,
    /// The requests' rows come first.
    rows: Vec<(Sum, Sense, f64)>,
    pub simplex: Simplex,
    pub variables: Vec<Variable>,
    /// By kind and task.
    barred: HashSet<(usize, usize)>,
    barred_arcs: HashSet<(usize, usize)>,
    nexts: Vec<Option<usize>>,
    previous: Vec<Option<usize>>,
}

impl<'a> Master<'a> {
    /// `scale` is about what serving one request can cost.
    pub fn new(graph: &'a Graph, goal: Goal, caps: Caps, decisions: &[Decision], scale: f64) -> Self {
        let instance = &graph.instance;
        let mut rows: Vec<_> =
            (0..instance.requests.len()).map(|request| (Sum::Request(request), Sense::Exactly, 1.0)).collect();
        let fleets =
            instance.kinds.iter().enumerate().filter(|(_, kind)| kind.required || kind.count < instance.requests.len());
        rows.extend(fleets.map(|(at, kind)| {
            (Sum::Routes(Some(at)), if kind.required { Sense::Exactly } else { Sense::AtMost }, kind.count as f64)
        }));
        let floors = instance.floors.iter().enumerate().filter(|(_, floor)| **floor > 0);
        rows.extend(floors.map(|(carrier, &floor)| (Sum::Floor(carrier), Sense::AtLeast, floor as f64)));
        rows.extend(caps.routes.map(|most| (Sum::Routes(None), Sense::AtMost, most as f64)));
        let may_leave = caps.unserved > graph.hopeless();
        rows.extend(may_leave.then_some((Sum::Unserved, Sense::AtMost, caps.unserved as f64)));

        let mut skippable: Vec<bool> =
            instance.requests.iter().map(|request| may_leave || request.hopeless || request.prize.is_some()).collect();
        let (mut barred, mut barred_arcs) = (HashSet::new(), HashSet::new());
        let (mut nexts, mut previous, kinds) =
            (vec![None; instance.tasks + 1], vec![None; instance.tasks + 1], 0..instance.kinds.len());
        for &decision in decisions {
            match decision {
                Decision::Routes(kind, sense, bound) => rows.push((Sum::Routes(kind), sense, bound)),
                Decision::Skip(request, false) => skippable[request] = false,
                Decision::Skip(request, true) => {
                    barred.extend(kinds.clone().map(|kind| (kind, instance.requests[request].node)))
                }
                Decision::Kind(task, own, is) => {
                    barred.extend(kinds.clone().filter(|&kind| (kind == own) != is).map(|kind| (kind, task)))
                }
                Decision::Arc(from, to, false) => _ = barred_arcs.insert((from, to)),
                Decision::Arc(from, to, true) => (nexts[from], previous[to]) = (Some(to), Some(from)),
            }
        }

        let is_slack = |sense| sense == Sense::AtMost;
        let simplex = Simplex::new(
            &rows
                .iter()
                .map(|&(_, sense, bound)| (bound, if is_slack(sense) { 0.0 } else { scale }))
                .collect::<Vec<_>>(),
        );
        let variables = rows
            .iter()
            .map(|&(_, sense, _)| if is_slack(sense) { Variable::Slack } else { Variable::Artificial })
            .collect();
        let mut master = Self { graph, goal, rows, simplex, variables, barred, barred_arcs, nexts, previous };
        for (row, (sum, sense, _)) in master.rows.clone().into_iter().enumerate() {
            let (variable, cost) = match (sum, sense) {
                (_, Sense::AtLeast) => (Variable::Slack, 0.0),
                // Serving a request twice seldom helps, so its dual value is first kept from going much below 0.
                (Sum::Request(_), _) => (Variable::Artificial, scale / 1000.0),
                _ => (Variable::Artificial, scale),
            };
            master.add(variable, simplex::Column { cost, entries: vec![(row as u32, -1.0)] });
        }
        for (at, request) in instance.requests.iter().enumerate().filter(|&(at, _)| skippable[at]) {
            let cost = match goal {
                Goal::Unserved => f64::from(request.prize.is_none()),
                Goal::Routes => 0.0,
                Goal::Cost => request.prize.unwrap_or(0.0),
            };
            let counted = master.rows.iter().position(|row| row.0 == Sum::Unserved && request.prize.is_none());
            master.add(
                Variable::Skip(at),
                simplex::Column {
                    cost,
                    entries: [at].into_iter().chain(counted).map(|row| (row as u32, 1.0)).collect(),
                },
            );
        }
        master
    }

    pub fn add(&mut self, variable: Variable, column: simplex::Column) {
        self.variables.push(variable);
        self.simplex.columns.push(column);
    }

    /// The start and the end count as the task after the last.
    pub fn allows(&self, kind: usize, from: usize, to: usize) -> bool {
        self.nexts[from].is_none_or(|next| next == to)
            && self.previous[to].is_none_or(|previous| previous == from)
            && (self.barred.is_empty() || !self.barred.contains(&(kind, to)))
            && (self.barred_arcs.is_empty() || !self.barred_arcs.contains(&(from, to)))
    }

    pub fn allows_route(&self, route: &Column) -> bool {
        let depot = [self.graph.instance.tasks];
        depot
            .iter()
            .chain(&route.tasks)
            .zip(route.tasks.iter().chain(&depot))
            .all(|(&from, &to)| self.allows(route.kind, from, to))
    }

    /// The weight of a route's true cost, and what is charged for any route.
    pub fn charges(&self) -> (f64, f64) {
        (f64::from(self.goal == Goal::Cost), f64::from(self.goal == Goal::Routes))
    }

    /// In a row other than a request's: a route's own entry, and that for each request that it serves.
    fn entries(&self, kind: usize) -> impl Iterator<Item = (usize, f64, f64)> {
        let floor = self.graph.instance.kinds[kind].floor;
        self.rows.iter().enumerate().skip(self.graph.instance.requests.len()).filter_map(move |(row, &(sum, ..))| {
            match sum {
                Sum::Routes(counted) => counted.is_none_or(|counted| counted == kind).then_some((row, 1.0, 0.0)),
                Sum::Floor(carrier) => (floor == Some(carrier)).then_some((row, 0.0, 1.0)),
                Sum::Request(_) | Sum::Unserved => None,
            }
        })
    }

    pub fn column(&self, route: &Column) -> simplex::Column {
        let mut entries: Vec<(u32, f64)> =
            self.graph.requests_of(&route.tasks).map(|request| (request as u32, 1.0)).collect();
        let (served, (weight, charge)) = (entries.len() as f64, self.charges());
        entries.extend(self.entries(route.kind).map(|(row, own, each)| (row as u32, own + each * served)));
        simplex::Column { cost: weight * route.cost + charge, entries }
    }

    /// The dual values, with any rounding on the wrong side of 0 removed.
    pub fn duals(&self) -> Vec<f64> {
        let signed = |(&dual, &(_, sense, _)): (&f64, &(Sum, Sense, f64))| match sense {
            Sense::AtMost => dual.min(0.0),
            Sense::AtLeast => dual.max(0.0),
            Sense::Exactly => dual,
        };
        self.simplex.duals.iter().zip(&self.rows).map(signed).collect()
    }

    /// What the dual values add to a route of this kind, and to each task on it.
    pub fn rewards(&self, kind: usize, duals: &[f64]) -> (f64, Vec<f64>) {
        let (own, each) = self
            .entries(kind)
            .fold((0.0, 0.0), |sums, (row, own, each)| (sums.0 + own * duals[row], sums.1 + each * duals[row]));
        let mut tasks = vec![0.0; self.graph.instance.tasks];
        self.graph
            .instance
            .requests
            .iter()
            .zip(duals)
            .for_each(|(request, dual)| tasks[request.pickup.unwrap_or(request.node)] = -dual - each);
        (self.charges().1 - own, tasks)
    }

    /// The bound, given the least reduced cost of any route of each kind.
    pub fn bound(&self, duals: &[f64], least: &[f64]) -> f64 {
        let instance = &self.graph.instance;
        let rows: f64 = self.rows.iter().zip(duals).map(|(row, dual)| row.2 * dual).sum();
        let skips = self
            .variables
            .iter()
            .zip(&self.simplex.columns)
            .filter(|(variable, _)| matches!(variable, Variable::Skip(_)));
        let most = instance
            .kinds
            .iter()
            .map(|kind| if kind.required { kind.count } else { kind.count.min(instance.requests.len()) });
        rows + skips.map(|(_, column)| column.reduced_cost(duals).min(0.0)).sum::<f64>()
            + most.zip(least).map(|(most, least)| most as f64 * least.min(0.0)).sum::<f64>()
    }

    /// Makes the artificial variables in use dearer. Returns the highest price among them, if there are any.
    pub fn raise_artificials(&mut self) -> Option<f64> {
        let used: Vec<usize> = self
            .simplex
            .solution()
            .map(|(at, _)| at)
            .filter(|&at| self.variables[at] == Variable::Artificial)
            .collect();
        let raise = |at: usize| {
            self.simplex.columns[at].cost *= 10.0;
            self.simplex.columns[at].cost
        };
        used.into_iter().map(raise).reduce(f64::max)
    }
}
