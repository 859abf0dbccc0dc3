//! Each pickup's and delivery's nearest others, which keep the work of an iteration independent of the problem's size.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Instance;
use super::distances::direction;
use crate::model::spec::Metric;

#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    width: usize,
    lists: Vec<u32>,
}

impl Neighbours {
    pub fn new(instance: &Instance, count: usize) -> Self {
        let width = count.min(instance.tasks.saturating_sub(1));
        let point = |task: usize| instance.distances.points[instance.nodes[task].site as usize];
        let lists = match instance.distances.metric {
            _ if width == 0 => Vec::new(),
            _ if !instance.distances.lengths.is_empty() => by_table(instance, width),
            Metric::Haversine => by_tree(instance.tasks, width, |task| direction(point(task))),
            _ => by_tree(instance.tasks, width, point),
        };
        Self { width, lists }
    }

    /// For each task, the first `count` of these to or from which an arc is possible, filled up with the task itself.
    pub fn granular(&self, instance: &Instance, count: usize) -> Self {
        let width = count.min(self.width);
        let list = |task: usize| {
            let joins = move |&other: &u32| {
                instance.arcs.is_possible(task, other as usize) || instance.arcs.is_possible(other as usize, task)
            };
            self.of(task).iter().copied().filter(joins).chain(std::iter::repeat(task as u32)).take(width)
        };
        Self { width, lists: (0..instance.tasks).flat_map(list).collect() }
    }

    /// The nearest other tasks, nearest first.
    #[inline]
    pub fn of(&self, task: usize) -> &[u32] {
        &self.lists[task * self.width..][..self.width]
    }
}

fn by_table(instance: &Instance, width: usize) -> Vec<u32> {
    let mut lists = Vec::with_capacity(instance.tasks * width);
    let mut others = Vec::new();
    for task in 0..instance.tasks {
        let key = |other: usize| {
            let there = instance.length(task, other);
            let length = if instance.distances.symmetric { there } else { there.min(instance.length(other, task)) };
            // Lengths are not negative, so their bits sort as they do. Ties go to near numbers, so that many requests
            // at one place do not all have the same neighbours.
            let step = 2 * other.abs_diff(task) + usize::from(other > task);
            u64::from((length as f32).abs().to_bits()) << 32 | step as u64
        };
        others.clear();
        others.extend((0..instance.tasks).filter(|&other| other != task).map(key));
        if width < others.len() {
            others.select_nth_unstable(width);
        }
        others[..width].sort_unstable();
        let steps = others[..width].iter().map(|&key| key as u32);
        lists.extend(steps.map(|step| if step & 1 == 1 { task as u32 + step / 2 } else { task as u32 - step / 2 }));
    }
    lists
}

fn by_tree<const N: usize>(tasks: usize, width: usize, point: impl Fn(usize) -> [f64; N]) -> Vec<u32> {
    let tree = RTree::bulk_load((0..tasks).map(|task| GeomWithData::new(point(task), task as u32)).collect());
    let mut lists = Vec::with_capacity(tasks * width);
    for task in 0..tasks {
        let nearest = tree.nearest_neighbor_iter(point(task)).map(|found| found.data);
        lists.extend(nearest.filter(|&other| other != task as u32).take(width));
    }
    lists
}
