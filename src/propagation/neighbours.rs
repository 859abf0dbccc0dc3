//! Each pickup's and delivery's nearest others, which keep the work of an iteration independent of the problem's size.
//!
//! Where many pairs share a place, their stops there say nothing of which belong together. Such a stop is in no list,
//! and has the neighbours of its pair's other stop, its *landmark*.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Instance;
use super::distances::direction;
use crate::model::spec::Metric;

/// A place is shared if it has so many times the stops that a pair's other place has.
const CROWD: u32 = 8;

#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    width: usize,
    lists: Vec<u32>,
}

impl Instance {
    /// The task itself, unless it is at a shared place.
    #[inline(always)]
    pub fn landmark(&self, task: usize) -> usize {
        self.landmarks.get(task).map_or(task, |&landmark| landmark as usize)
    }

    /// Whether some pairs share a place.
    pub fn has_shared_places(&self) -> bool {
        !self.landmarks.is_empty()
    }

    /// Whether a request is a pair that has neither stop at a shared place.
    pub fn is_free_pair(&self, request: usize) -> bool {
        self.requests[request].is_paired() && self.requests[request].nodes().all(|task| self.landmark(task) == task)
    }

    pub(super) fn find_landmarks(&self) -> Vec<u32> {
        let mut stops = vec![0; self.distances.points.len()];
        self.nodes[..self.tasks].iter().for_each(|node| stops[node.site as usize] += 1);
        let mut landmarks: Vec<u32> = (0..self.tasks as u32).collect();
        for (pickup, delivery) in self.requests.iter().filter_map(|request| request.pickup.zip(request.delivery)) {
            for (own, other) in [(pickup, delivery), (delivery, pickup)] {
                if stops[self.nodes[own].site as usize] >= CROWD * stops[self.nodes[other].site as usize] {
                    landmarks[own] = other as u32;
                }
            }
        }
        if landmarks.iter().copied().eq(0..self.tasks as u32) { Vec::new() } else { landmarks }
    }
}

impl Neighbours {
    pub fn new(instance: &Instance, count: usize) -> Self {
        let tasks: Vec<usize> = (0..instance.tasks).filter(|&task| instance.landmark(task) == task).collect();
        let width = count.min(tasks.len().saturating_sub(1));
        let point = |at: usize| instance.distances.points[instance.nodes[tasks[at]].site as usize];
        let lists = match instance.distances.metric {
            _ if width == 0 => Vec::new(),
            _ if !instance.distances.lengths.is_empty() => by_table(instance, &tasks, width),
            Metric::Haversine => by_tree(tasks.len(), width, |at| direction(point(at))),
            _ => by_tree(tasks.len(), width, point),
        };
        if !instance.has_shared_places() {
            return Self { width, lists };
        }
        let list =
            |task: usize| &lists[tasks.partition_point(|&other| other < instance.landmark(task)) * width..][..width];
        Self { width, lists: (0..instance.tasks).flat_map(list).map(|&at| tasks[at as usize] as u32).collect() }
    }

    /// For each task, the first `count` of these to or from which an arc is possible, filled up with the task itself.
    pub fn granular(&self, instance: &Instance, count: usize) -> Self {
        let width = count.min(self.width);
        let list = |task: usize| {
            let task = instance.landmark(task);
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

/// Each lists positions among the tasks given.
fn by_table(instance: &Instance, tasks: &[usize], width: usize) -> Vec<u32> {
    let mut lists = Vec::with_capacity(tasks.len() * width);
    let mut others = Vec::new();
    for task in 0..tasks.len() {
        let key = |other: usize| {
            let there = instance.length(tasks[task], tasks[other]);
            let length = if instance.distances.symmetric {
                there
            } else {
                there.min(instance.length(tasks[other], tasks[task]))
            };
            // Lengths are not negative, so their bits sort as they do. Ties go to near numbers, so that many requests
            // at one place do not all have the same neighbours.
            let step = 2 * other.abs_diff(task) + usize::from(other > task);
            u64::from((length as f32).abs().to_bits()) << 32 | step as u64
        };
        others.clear();
        others.extend((0..tasks.len()).filter(|&other| other != task).map(key));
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
