//! The arcs that each kind may drive, and what they cost under one goal.

use fixedbitset::FixedBitSet;

use crate::exact::graph::Graph;
use crate::exact::program::Caps;
use crate::exact::tour::Column;
use crate::propagation::{Access, Instance, TOLERANCE};

/// Several tables have an entry for each arc.
pub const MOST_ARCS: usize = 4_000_000;
/// Shortest paths take cubic time. Above this many nodes the bounds do without them, and are as valid but weaker.
const MOST_FOR_PATHS: usize = 600;

/// What is minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Unserved,
    Routes,
    Cost,
}

/// A column of the master program: a whole route from its start to its end, or a single arc.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub kind: usize,
    pub nodes: Vec<usize>,
    /// What it costs on top of its arcs.
    pub waiting: f64,
}

impl Path {
    pub fn arc(kind: usize, from: usize, to: usize) -> Self {
        Self { kind, nodes: vec![from, to], waiting: 0.0 }
    }

    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.nodes.windows(2).map(|pair| (pair[0], pair[1]))
    }

    /// A route's nodes but for its start and end.
    pub fn stops(&self) -> &[usize] {
        &self.nodes[1..self.nodes.len() - 1]
    }
}

pub struct Network<'a> {
    pub graph: &'a Graph<'a>,
    pub instance: &'a Instance,
    pub goal: Goal,
    pub caps: Caps,
    /// The number of tasks and hubs, which are the first nodes.
    pub inner: usize,
    /// By [slot](Self::slot), and infinite where there is no arc. Driving and service are paid for here, and waiting is not.
    pub costs: Vec<f64>,
    quickest: Vec<f64>,
}

impl<'a> Network<'a> {
    /// `None` if there are too many arcs, or `stop` says so.
    pub fn new(graph: &'a Graph, goal: Goal, caps: Caps, stop: &dyn Fn() -> bool) -> Option<Self> {
        let instance = &graph.instance;
        let (inner, slots) = (instance.tasks + instance.hubs.len(), Self::slots(instance));
        let costs = (slots <= MOST_ARCS).then(|| vec![f64::INFINITY; slots])?;
        let mut network = Self { graph, instance, goal, caps, inner, costs, quickest: Vec::new() };
        for kind in 0..instance.kinds.len() {
            let start = instance.kinds[kind].start;
            for from in (0..inner).chain([start]) {
                if stop() {
                    return None;
                }
                for to in (0..inner).chain([start + 1]).filter(|&to| graph.may_drive(kind, from, to)) {
                    let slot = network.slot(kind, from, to);
                    network.costs[slot] = network.arc_cost(kind, from, to);
                }
            }
        }
        if instance.timed {
            let quickest =
                shortest_paths(inner, |from, to| graph.leg(from, to).time, |node| instance.nodes[node].service);
            network.quickest = quickest.unwrap_or_default();
        }
        Some(network)
    }

    /// How many arcs there would be if none were ruled out.
    pub fn slots(instance: &Instance) -> usize {
        instance.kinds.len() * (instance.tasks + instance.hubs.len() + 1).pow(2)
    }

    /// An arc's position in a table. Nothing enters a start or leaves an end, so the two share a number.
    #[inline]
    pub fn slot(&self, kind: usize, from: usize, to: usize) -> usize {
        (kind * (self.inner + 1) + from.min(self.inner)) * (self.inner + 1) + to.min(self.inner)
    }

    /// The kind and nodes of a slot.
    pub fn arc(&self, slot: usize) -> (usize, usize, usize) {
        let size = self.inner + 1;
        let (kind, from, to) = (slot / (size * size), slot / size % size, slot % size);
        let start = self.instance.kinds[kind].start;
        (kind, if from < self.inner { from } else { start }, if to < self.inner { to } else { start + 1 })
    }

    /// The slots that have an arc.
    pub fn all_arcs(&self) -> FixedBitSet {
        let mut arcs = FixedBitSet::with_capacity(self.costs.len());
        arcs.extend((0..self.costs.len()).filter(|&slot| self.costs[slot].is_finite()));
        arcs
    }

    fn arc_cost(&self, kind: usize, from: usize, to: usize) -> f64 {
        let (instance, own) = (self.instance, &self.instance.kinds[kind]);
        match self.goal {
            Goal::Unserved => 0.0,
            Goal::Routes => f64::from(from == own.start),
            Goal::Cost => {
                let work = self.graph.leg(from, to).time + instance.nodes[to].service;
                // What a vehicle cannot take the whole way has changed vehicles at least once.
                let request = instance.request_at(to).filter(|&request| instance.requests[request].node == to);
                let is_handed = request.is_some_and(|request| !instance.access(request, kind).allows(Access::DIRECT));
                let handling =
                    instance.hubs.iter().map(|hub| hub.terms.handling_cost).filter(|_| is_handed).reduce(f64::min);
                self.graph.cost(kind, from, to) + own.duration_cost * work + handling.unwrap_or(0.0)
            }
        }
    }

    /// The most routes of a kind in a plan whose value is at most `upper`. Without hubs no two begin or end at one task.
    pub fn most_routes(&self, kind: usize, upper: f64) -> usize {
        let most = self.graph.most_routes(kind);
        if self.instance.kinds[kind].required || !self.instance.hubs.is_empty() {
            return most;
        }
        let [firsts, lasts] = [true, false].map(|is_first| {
            let slot =
                |task| if is_first { self.slot(kind, self.inner, task) } else { self.slot(kind, task, self.inner) };
            let mut costs: Vec<f64> = (0..self.inner).map(|task| self.costs[slot(task)]).collect();
            costs.sort_by(f64::total_cmp);
            costs
        });
        let totals = firsts.iter().zip(lasts).scan(0.0, |total, (first, last)| {
            *total += first + last;
            Some(*total)
        });
        totals.take(most).take_while(|&total| total <= upper * (1.0 + 1e-9)).count()
    }

    /// What a kind pays for each unit of waiting.
    pub fn wage(&self, kind: usize) -> f64 {
        if self.goal == Goal::Cost { self.instance.kinds[kind].duration_cost } else { 0.0 }
    }

    /// A path's arcs and waiting, at the prices of a table.
    pub fn total(&self, table: &[f64], path: &Path) -> f64 {
        path.waiting + path.arcs().map(|(from, to)| table[self.slot(path.kind, from, to)]).sum::<f64>()
    }

    pub fn route(&self, kind: usize, stops: impl IntoIterator<Item = usize>) -> Path {
        let start = self.instance.kinds[kind].start;
        Path { kind, nodes: [start].into_iter().chain(stops).chain([start + 1]).collect(), waiting: 0.0 }
    }

    pub fn path(&self, column: &Column) -> Path {
        let path = self.route(column.kind, column.tasks.iter().copied());
        let waiting = if self.wage(column.kind) > 0.0 { column.cost - self.total(&self.costs, &path) } else { 0.0 };
        Path { waiting: waiting.max(0.0), ..path }
    }

    /// What leaving a request out costs, if that is allowed.
    pub fn prize(&self, request: usize) -> Option<f64> {
        let own = &self.instance.requests[request];
        (own.hopeless || own.prize.is_some() || self.caps.unserved > self.graph.hopeless()).then(|| match self.goal {
            Goal::Unserved => f64::from(own.prize.is_none()),
            Goal::Routes => 0.0,
            Goal::Cost => own.prize.unwrap_or(0.0),
        })
    }

    /// Whether a node is a task that every plan serves.
    pub fn is_required(&self, node: usize) -> bool {
        self.instance.request_at(node).is_some_and(|request| self.prize(request).is_none())
    }

    /// The other stop of a task's pair.
    pub fn partner(&self, node: usize) -> Option<usize> {
        self.instance.requests[self.instance.request_at(node)?].nodes().find(|&other| other != node)
    }

    /// Each pair's pickup and delivery.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        self.instance.requests.iter().filter_map(|request| request.pickup.zip(request.delivery))
    }

    /// The least time from leaving one task or hub to reaching another. In a real matrix a detour can beat the direct arc.
    #[inline]
    pub fn quickest(&self, from: usize, to: usize) -> f64 {
        self.quickest.get(from * self.inner + to).copied().unwrap_or(0.0)
    }

    /// Whether the windows let a vehicle, or goods, pass these tasks and hubs in order.
    pub fn may_pass(&self, nodes: &[usize]) -> bool {
        let (all, mut start) = (&self.instance.nodes, self.instance.nodes[nodes[0]].early);
        !self.instance.timed
            || nodes.windows(2).all(|pair| {
                start = all[pair[1]].early.max(start + all[pair[0]].service + self.quickest(pair[0], pair[1]));
                start <= all[pair[1]].late + 4.0 * TOLERANCE
            })
    }

    /// Every plan's value is a multiple of this, unless it is 0.
    pub fn grain(&self) -> f64 {
        let instance = self.instance;
        let hubs = instance.hubs.iter().flat_map(|hub| [hub.fixed_cost, hub.terms.handling_cost]);
        let others = hubs.filter(|_| self.goal == Goal::Cost);
        let others = others.chain((0..instance.requests.len()).filter_map(|request| self.prize(request)));
        let costs = self.costs.iter().copied().filter(|cost| cost.is_finite()).chain(others);
        let divides = |grain: &f64| costs.clone().all(|cost| (cost / grain - (cost / grain).round()).abs() < 1e-8);
        let pays_for_time = (0..instance.kinds.len()).any(|kind| self.wage(kind) > 0.0);
        [1.0, 0.1, 0.01, 0.001].into_iter().find(divides).filter(|_| !pays_for_time).unwrap_or(0.0)
    }

    /// About what serving one request can cost: a route of its own, unless that is more than a whole plan at `upper`.
    pub fn scale(&self, upper: f64) -> f64 {
        let alone = self.instance.requests.iter().map(|request| request.solo_cost).filter(|&cost| cost <= upper);
        let scale = if self.goal == Goal::Cost { 1.5 * alone.fold(0.0, f64::max) } else { 2.0 };
        [scale, upper].into_iter().find(|&scale| scale > 0.0).unwrap_or(1.0)
    }
}

/// Between each two of the first nodes, by Floyd and Warshall's method, unless they are too many.
pub fn shortest_paths(size: usize, arc: impl Fn(usize, usize) -> f64, stay: impl Fn(usize) -> f64) -> Option<Vec<f64>> {
    let mut paths: Vec<f64> =
        (size <= MOST_FOR_PATHS).then(|| (0..size * size).map(|at| arc(at / size, at % size)).collect())?;
    for via in 0..size {
        let onwards = paths[via * size..][..size].to_vec();
        for row in paths.chunks_mut(size) {
            let there = row[via] + stay(via);
            row.iter_mut().zip(&onwards).for_each(|(path, onward)| *path = path.min(there + onward));
        }
    }
    Some(paths)
}
