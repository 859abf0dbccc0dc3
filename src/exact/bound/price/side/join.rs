//! What the two sides of a labelling make together: routes, bounds for each other, and the arcs that are of use.

use super::{BUCKETS, Completions, Label, Side};
use crate::exact::bound::scheme::Stop;

/// A route: a label of each direction, and the arc between them.
#[derive(Clone, Copy)]
pub struct Join {
    pub reduced: f64,
    pub labels: [u32; 2],
}

impl Side<'_> {
    /// A route below `ceiling` that goes from a label to a node, and on by a settled label of the other side: the best, or any.
    pub(super) fn join(&self, from: u32, to: usize, other: &Self, mut ceiling: f64, is_best: bool) -> Option<Join> {
        let (Label { head, open, node, .. }, state) = (&self.labels[from as usize], self.state(from));
        let (node, settled) = (*node as usize, &other.front(to, *open)?.settled);
        let reduced = head.reduced + self.terms.prices[self.course.slot(node, to)];
        settled.last().filter(|last| reduced + last.least < ceiling)?;
        let step = self.course.step(node, to);
        let room = self.course.room(state[0], &step);
        let remembered = self.terms.memory.recall(node, head.seen);
        let (seen, mut found) = (remembered.fold(0, |seen, bits| seen | bits.get(to).unwrap_or(&0)), None);
        for rest in settled[..settled.partition_point(|rest| rest.lead <= room)].iter().rev() {
            if reduced + rest.least >= ceiling {
                break;
            }
            if reduced + rest.head.reduced >= ceiling || seen & rest.head.seen != 0 {
                continue;
            }
            let Some(waiting) = self.course.join(state, &step, other.state(rest.label)) else { continue };
            let reduced = reduced + rest.head.reduced + waiting + self.terms.penalties.of(head.odd & rest.head.odd);
            if reduced < ceiling {
                (ceiling, found) = (reduced, Some(Join { reduced, labels: [from, rest.label] }));
                if !is_best {
                    break;
                }
            }
        }
        found
    }

    /// The steps beyond the settled buckets, each as a label and a node. Every route takes one. They end early if `stop`
    /// says so.
    fn crossings(&self, stop: Stop) -> impl Iterator<Item = (u32, usize)> {
        let steps = self.buckets.iter().flatten().map(|&(from, exit)| (from, self.exits[exit as usize].step.to));
        let queued = self.queue.iter().map(|waiting| &self.labels[waiting.0.2 as usize]);
        let homeward = self.homeward.iter().map(|&from| (from, self.course.depots()[1]));
        let all = homeward.chain(steps).chain(queued.map(|label| (label.parent, label.node as usize)));
        all.enumerate().take_while(move |(count, _)| !(count.is_multiple_of(4096) && stop())).map(|(_, step)| step)
    }

    /// Of the best routes through each crossing, the best `most` or so, in order.
    pub fn joins(&self, other: &Self, most: usize, stop: Stop) -> Vec<Join> {
        let (mut joins, mut ceiling) = (Vec::<Join>::new(), self.terms.ceiling);
        for (from, to) in self.crossings(stop) {
            joins.extend(self.join(from, to, other, ceiling, true));
            if joins.len() > 2 * most {
                ceiling = joins.select_nth_unstable_by(most, |a, b| a.reduced.total_cmp(&b.reduced)).1.reduced;
                joins.truncate(most);
            }
        }
        joins.sort_by(|a, b| a.reduced.total_cmp(&b.reduced));
        joins
    }

    /// The best route that crosses to each node, and the best that ends with it before any other crossing, in order.
    pub fn joins_by_node(&self, other: &Self, stop: Stop) -> Vec<Join> {
        let inner = self.origins.len();
        let mut best = vec![None::<Join>; 2 * inner + 1];
        for (from, to) in self.crossings(stop) {
            let at = if to < inner { to } else { inner + inner.min(self.labels[from as usize].node as usize) };
            let ceiling = best[at].map_or(self.terms.ceiling, |join| join.reduced);
            best[at] = self.join(from, to, other, ceiling, true).or(best[at]);
        }
        let mut joins: Vec<Join> = best.into_iter().flatten().collect();
        joins.sort_by(|a, b| a.reduced.total_cmp(&b.reduced));
        joins
    }

    /// A label's nodes, from its own back to the depot.
    pub fn trail(&self, label: u32) -> impl Iterator<Item = usize> {
        let labels = std::iter::successors(Some(label), |&at| (at > 0).then(|| self.labels[at as usize].parent));
        labels.map(|at| self.labels[at as usize].node as usize)
    }

    /// Once both sides are settled to the end: the slots of the arcs of all routes below the ceiling.
    pub fn useful_arcs(&self, other: &Self, stop: Stop) -> Option<Vec<usize>> {
        let goal = self.course.depots()[1];
        let ends = |range: &[usize]| {
            self.exits[range[0]..range[1]].iter().map(|exit| exit.step.to).chain([goal]).collect::<Vec<_>>()
        };
        let (mut doubtful, mut useful) = (self.first_exits.windows(2).map(ends).collect::<Vec<_>>(), Vec::new());
        for settled in self.plain.iter().chain(self.paired.values()).flat_map(|front| &front.settled) {
            let node = self.labels[settled.label as usize].node as usize;
            doubtful[node.min(self.origins.len())].retain(|&to| {
                let is_useful = self.join(settled.label, to, other, self.terms.ceiling, false).is_some();
                useful.extend(is_useful.then(|| self.course.slot(node, to)));
                !is_useful
            });
            if settled.label.is_multiple_of(512) && stop() {
                return None;
            }
        }
        Some(useful)
    }

    /// Once a side without pairs is settled to the end: bounds for the other direction.
    pub fn completions(&self) -> Completions {
        let mut table = vec![f64::INFINITY; self.origins.len() * (BUCKETS + 1)];
        for (node, bounds) in table.chunks_mut(BUCKETS + 1).enumerate() {
            for settled in &self.plain[node].settled {
                let last = (BUCKETS as f64 + 0.5 - self.key(node, settled.lead)) as usize;
                bounds[last.min(BUCKETS)] = settled.least;
            }
            (0..BUCKETS).rev().for_each(|bucket| bounds[bucket] = bounds[bucket].min(bounds[bucket + 1]));
        }
        Completions(table)
    }
}
