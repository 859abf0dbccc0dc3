//! What to branch on.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::master::{Decision, Variable};
use crate::exact::graph::Graph;
use crate::exact::tour::Column;
use crate::mip::Sense;

/// A sum over the solution that is a whole number in every plan.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Quantity {
    Routes(Option<usize>),
    Skip(usize),
    Kind(usize, usize),
    Arc(usize, usize),
}

/// The two sides of a branching that cuts a solution off, unless it is whole. Counts of routes come first, then what is
/// left out, then kinds, and last arcs, of which long ones are preferred.
pub fn choose(graph: &Graph, pool: &[Column], solution: &[(Variable, f64)]) -> Option<[Decision; 2]> {
    let mut sums: BTreeMap<Quantity, f64> = BTreeMap::new();
    for &(variable, value) in solution {
        let mut add = |quantity| *sums.entry(quantity).or_default() += value;
        match variable {
            Variable::Skip(request) => add(Quantity::Skip(request)),
            Variable::Route(at) => {
                let Column { kind, ref tasks, .. } = pool[at];
                [None, Some(kind)].into_iter().for_each(|kind| add(Quantity::Routes(kind)));
                tasks.iter().for_each(|&task| add(Quantity::Kind(task, kind)));
                tasks.windows(2).for_each(|pair| add(Quantity::Arc(pair[0], pair[1])));
            }
            Variable::Slack | Variable::Artificial => {}
        }
    }
    let merit = |&(quantity, sum): &(Quantity, f64)| {
        let doubt = (sum - sum.round()).abs();
        match quantity {
            Quantity::Routes(kind) => (4 - u8::from(kind.is_some()), OrderedFloat(doubt)),
            Quantity::Skip(_) => (2, OrderedFloat(doubt)),
            Quantity::Kind(..) => (1, OrderedFloat(doubt)),
            Quantity::Arc(from, to) => (0, OrderedFloat(doubt * doubt * (graph.instance.length(from, to) + 1e-9))),
        }
    };
    let (quantity, sum) = sums.into_iter().filter(|(_, sum)| (sum - sum.round()).abs() > 1e-3).max_by_key(merit)?;
    Some([false, true].map(|up| match quantity {
        Quantity::Routes(kind) if up => Decision::Routes(kind, Sense::AtLeast, sum.ceil()),
        Quantity::Routes(kind) => Decision::Routes(kind, Sense::AtMost, sum.floor()),
        Quantity::Skip(request) => Decision::Skip(request, up),
        Quantity::Kind(task, kind) => Decision::Kind(task, kind, up),
        Quantity::Arc(from, to) => Decision::Arc(from, to, up),
    }))
}
