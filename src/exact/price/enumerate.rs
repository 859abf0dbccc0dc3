//! All feasible routes, where they are few: for each kind and set of requests, the cheapest.

use std::collections::{BTreeMap, HashMap};

use smallvec::SmallVec;

use super::network::{MOST_PAIRS, Network, is_within};
use crate::exact::graph::Graph;
use crate::exact::tour::Column;

/// About a second's work.
pub const MANY_LABELS: usize = 1_500_000;
const MOST_ROUTES: usize = 200_000;

struct Label {
    task: usize,
    parent: usize,
    cost: f64,
    begun: u128,
    open: u128,
    state: SmallVec<[f64; 3]>,
}

/// `None` if that takes more than about `budget` partial routes, or `stop` says so.
pub fn enumerate(graph: &Graph, mut budget: usize, stop: &dyn Fn() -> bool) -> Option<Vec<Column>> {
    let instance = &graph.instance;
    if instance.requests.len() > MOST_PAIRS {
        return None;
    }
    let mut columns = Vec::new();
    for kind in 0..instance.kinds.len() {
        let network = Network::new(graph, kind);
        let mut scratch = network.first_state();
        let mut labels =
            vec![Label { task: instance.tasks, parent: 0, cost: 0.0, begun: 0, open: 0, state: scratch[..].into() }];
        let (mut best, mut layer) = (BTreeMap::<u128, (f64, usize)>::new(), 0..1);
        // Only routes with as many stops can dominate each other, so one layer is made at a time.
        while !layer.is_empty() {
            let (mut rivals, mut next) = (HashMap::<_, SmallVec<[usize; 2]>>::new(), Vec::<Label>::new());
            for parent in layer {
                let label = &labels[parent];
                if next.len() > budget || columns.len() + best.len() > MOST_ROUTES || (parent % 4096 == 0 && stop()) {
                    return None;
                }
                if let Some(cost) = network.finish(label.task, &label.state, &mut scratch).filter(|_| label.open == 0) {
                    let entry = best.entry(label.begun).or_insert((f64::INFINITY, parent));
                    *entry = if label.cost + cost < entry.0 { (label.cost + cost, parent) } else { *entry };
                }
                for arc in &network.arcs[label.task] {
                    let bit = 1 << instance.request_at(arc.to)?;
                    let Some(open) = network
                        .open_after(label.open, arc.to)
                        .filter(|_| network.closes(arc.to) || label.begun & bit == 0)
                    else {
                        continue;
                    };
                    network.extend(&label.state, arc, &mut scratch, |state| {
                        if !network.can_close(open, arc.to, state) {
                            return;
                        }
                        let new = Label {
                            task: arc.to,
                            parent,
                            cost: label.cost + arc.cost,
                            begun: label.begun | bit,
                            open,
                            state: state.into(),
                        };
                        let rivals = rivals.entry((new.task, new.begun, open)).or_default();
                        let beats = |a: &Label, b: &Label| a.cost <= b.cost && is_within(&a.state, &b.state);
                        if !rivals.iter().any(|&at| beats(&next[at], &new)) {
                            match rivals.iter().find(|&&at| beats(&new, &next[at])) {
                                Some(&at) => next[at] = new,
                                None => {
                                    rivals.push(next.len());
                                    next.push(new);
                                }
                            }
                        }
                    });
                }
            }
            budget = budget.checked_sub(next.len())?;
            layer = labels.len()..labels.len() + next.len();
            labels.extend(next);
        }
        for (cost, last) in best.into_values() {
            let path = std::iter::successors(Some(last), |&at| Some(labels[at].parent)).take_while(|&at| at > 0);
            let mut tasks: Vec<usize> = path.map(|at| labels[at].task).collect();
            tasks.reverse();
            columns.push(Column { kind, tasks, cost });
        }
    }
    Some(columns)
}
