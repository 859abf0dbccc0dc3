//! A MIP in the making, with a value for each variable from a known plan.

use super::graph::Graph;
use crate::mip::{Model, Sense};

/// How the aims that come before cost enter a model whose objective is cost alone.
#[derive(Clone, Copy, Debug)]
pub struct Caps {
    /// The most mandatory requests that may be left out.
    pub unserved: usize,
    pub routes: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub model: Model,
    pub start: Vec<f64>,
    bounds: Vec<(f64, f64)>,
}

impl Program {
    pub fn real(&mut self, name: String, cost: f64, bounds: (f64, f64), value: f64) -> usize {
        self.add(name, cost, bounds, value, false)
    }

    pub fn whole(&mut self, name: String, cost: f64, bounds: (f64, f64), value: f64) -> usize {
        self.add(name, cost, bounds, value, true)
    }

    fn add(&mut self, name: String, cost: f64, bounds: (f64, f64), value: f64, integer: bool) -> usize {
        self.start.push(value.min(bounds.1).max(bounds.0));
        self.bounds.push(bounds);
        self.model.add_named(name, cost, bounds, integer)
    }

    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        self.bounds[variable]
    }

    pub fn row(&mut self, name: &'static str, terms: Vec<(usize, f64)>, sense: Sense, bound: f64) {
        self.model.add_named_row(name, terms, sense, bound);
    }

    /// `terms >= least` if one of some binary variables is 1, of which no two can be. The big M is the least that the
    /// bounds allow, and if they imply the row it is left out.
    pub fn implies(&mut self, name: &'static str, when: &[usize], mut terms: Vec<(usize, f64)>, least: f64) {
        let lowest: f64 = terms
            .iter()
            .map(|&(at, factor)| factor * if factor > 0.0 { self.bounds[at].0 } else { self.bounds[at].1 })
            .sum();
        if least > lowest + 1e-9 && !when.is_empty() {
            terms.extend(when.iter().map(|&variable| (variable, lowest - least)));
            self.row(name, terms, Sense::AtLeast, lowest);
        }
    }

    /// A variable for each request that says it is left out. `served` lists those that the known plan serves.
    pub fn add_skips(&mut self, graph: &Graph, served: &[usize], caps: Caps) -> Vec<usize> {
        let requests = &graph.instance.requests;
        let mut left = vec![true; requests.len()];
        served.iter().for_each(|&request| left[request] = false);
        let may_leave = caps.unserved > graph.hopeless();
        let skips = requests.iter().zip(left).map(|(request, left)| {
            let most = f64::from(request.hopeless || request.prize.is_some() || may_leave);
            self.whole(
                format!("skip_r{}", request.origin),
                request.prize.unwrap_or(0.0),
                (f64::from(request.hopeless), most),
                f64::from(left),
            )
        });
        let skips: Vec<usize> = skips.collect();
        if may_leave {
            let mandatory = requests.iter().zip(&skips).filter(|(request, _)| request.prize.is_none());
            self.row(
                "unserved",
                mandatory.map(|(_, &skip)| (skip, 1.0)).collect(),
                Sense::AtMost,
                caps.unserved as f64,
            );
        }
        if skips.is_empty() {
            // Solvers refuse a file without variables or rows.
            let nothing = self.whole("nothing".into(), 0.0, (0.0, 1.0), 0.0);
            self.row("nothing", vec![(nothing, 1.0)], Sense::AtMost, 0.0);
        }
        skips
    }
}
