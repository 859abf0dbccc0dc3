//! How much of each arc a solution of the master program drives.

use std::collections::BTreeMap;

use super::network::{Network, Path};
use super::row::Row;

/// A sum this near a whole number is one.
pub const WHOLE: f64 = 1e-4;

pub struct Flow {
    /// The columns in use, with their values.
    pub columns: Vec<(Path, f64)>,
    /// By kind, tail and head.
    pub arcs: BTreeMap<(usize, usize, usize), f64>,
}

/// For each node, where the flow goes and how much of it.
pub type Links = Vec<Vec<(usize, f64)>>;

impl Flow {
    pub fn new(columns: Vec<(Path, f64)>) -> Self {
        let mut arcs = BTreeMap::new();
        for (path, value) in &columns {
            path.arcs().for_each(|(from, to)| *arcs.entry((path.kind, from, to)).or_default() += value);
        }
        Self { columns, arcs }
    }

    pub fn is_whole(&self) -> bool {
        self.arcs.values().all(|value| (value - value.round()).abs() < WHOLE)
    }

    /// By how much it breaks a row of arcs.
    pub fn excess(&self, row: &Row) -> f64 {
        let term = |(&(kind, from, to), value): (_, &f64)| f64::from(row.arc_entry(kind, from, to)) * value;
        let sum: f64 = self.arcs.iter().map(term).sum();
        (row.lower - sum).max(sum - row.upper)
    }

    /// Of one kind, or of all together.
    pub fn links(&self, network: &Network, only: Option<usize>) -> Links {
        let mut links: Links = vec![Vec::new(); network.instance.nodes.len()];
        for (&(_, from, to), &value) in self.arcs.iter().filter(|((kind, ..), _)| only.is_none_or(|only| only == *kind))
        {
            match links[from].iter_mut().find(|link| link.0 == to) {
                Some(link) => link.1 += value,
                None => links[from].push((to, value)),
            }
        }
        links
    }

    /// The routes of a whole flow that has no subtour and calls at no hub. `None` if it is no such flow.
    pub fn routes(&self, network: &Network) -> Option<Vec<Path>> {
        self.is_whole().then_some(())?;
        let used = self.arcs.iter().filter(|(_, value)| **value > 0.5);
        let nexts: BTreeMap<_, _> = used.clone().map(|(&(kind, from, to), _)| ((kind, from), to)).collect();
        let mut routes = Vec::new();
        for (&(kind, start, first), value) in used.clone().filter(|((_, from, _), _)| *from >= network.inner) {
            let next = |&node: &usize| nexts.get(&(kind, node)).copied().filter(|_| node < network.instance.tasks);
            let rest = std::iter::successors(Some(first), next).take(network.inner + 1);
            let nodes: Vec<usize> = [start].into_iter().chain(rest).collect();
            (nodes.last() == Some(&(start + 1))).then_some(())?;
            routes.extend(vec![Path { kind, nodes, waiting: 0.0 }; value.round() as usize]);
        }
        let stops: usize = routes.iter().map(|route| route.stops().len()).sum();
        (stops == used.filter(|((.., to), _)| *to < network.inner).count()).then_some(routes)
    }
}

/// How much flows into each node.
pub fn arrivals(links: &Links) -> Vec<f64> {
    let mut arrivals = vec![0.0; links.len()];
    links.iter().flatten().for_each(|&(to, value)| arrivals[to] += value);
    arrivals
}
