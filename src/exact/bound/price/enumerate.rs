//! All feasible routes, where they are few: for each kind and set of requests, the cheapest.

use std::collections::{BTreeMap, HashMap};

use smallvec::SmallVec;

use super::course::{Course, Step, is_within};
use super::minded::{MOST_PAIRS, Minded};
use crate::exact::bound::network::Network;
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
pub fn enumerate(network: &Network, mut budget: usize, stop: &dyn Fn() -> bool) -> Option<Vec<Column>> {
    let instance = network.instance;
    if instance.requests.len() > MOST_PAIRS || !instance.hubs.is_empty() {
        return None;
    }
    let mut columns = Vec::new();
    for kind in 0..instance.kinds.len() {
        let course = Course::new(network, kind, false, &Minded::all(network, kind));
        let (mut scratch, [start, end]) = (course.first_state(), course.depots());
        let priced = |from: usize, to: usize| {
            Some(network.costs[course.slot(from, to)])
                .filter(|cost| cost.is_finite())
                .map(|cost| (course.step(from, to), cost))
        };
        let steps = |from: usize| (0..instance.tasks).filter_map(|to| priced(from, to)).collect();
        let steps: Vec<Vec<(Step, f64)>> = (0..instance.tasks).chain([start]).map(steps).collect();
        let mut labels =
            vec![Label { task: start, parent: 0, cost: 0.0, begun: 0, open: 0, state: scratch[..].into() }];
        let (mut best, mut layer) = (BTreeMap::<u128, (f64, usize)>::new(), 0..1);
        // Only routes with as many stops can dominate each other, so one layer is made at a time.
        while !layer.is_empty() {
            let (mut rivals, mut next) = (HashMap::<_, SmallVec<[usize; 2]>>::new(), Vec::<Label>::new());
            for parent in layer {
                let label = &labels[parent];
                if next.len() > budget || columns.len() + best.len() > MOST_ROUTES || (parent % 4096 == 0 && stop()) {
                    return None;
                }
                if let Some((step, cost)) = (label.open == 0).then(|| priced(label.task, end)).flatten() {
                    course.extend(&label.state, &step, &mut scratch, |_, waiting| {
                        let (cost, entry) =
                            (label.cost + cost + waiting, best.entry(label.begun).or_insert((f64::INFINITY, parent)));
                        *entry = if cost < entry.0 { (cost, parent) } else { *entry };
                    });
                }
                for (step, cost) in &steps[label.task.min(instance.tasks)] {
                    let bit = 1 << instance.request_at(step.to)?;
                    let is_new = course.closes(step.to) || label.begun & bit == 0;
                    let Some(open) = course.open_after(label.open, step.to).filter(|_| is_new) else { continue };
                    course.extend(&label.state, step, &mut scratch, |state, waiting| {
                        if !course.can_close(open, step.to, state) {
                            return;
                        }
                        let new = Label {
                            task: step.to,
                            parent,
                            cost: label.cost + cost + waiting,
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
