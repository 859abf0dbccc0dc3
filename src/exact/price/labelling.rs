//! Pricing: the routes of least reduced cost, by labelling.
//!
//! Routes are *ng-routes* (Baldacci, Mingozzi and Roberti, 2011): one remembers having served a request only while it stays
//! among the stops that have that request as a neighbour. That admits some loops, so the bound is that of a relaxation, but
//! far more labels dominate each other.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use ordered_float::OrderedFloat;

use super::network::{Arc, Network, is_within};
use crate::exact::graph::Graph;
use crate::exact::tour::Column;
use crate::propagation::TOLERANCE;

const FIRST_NEIGHBOURS: usize = 8;
const MOST_NEIGHBOURS: usize = 24;
/// About a gigabyte.
const MOST_LABELS: usize = 12_000_000;
const COLUMNS_RETURNED: usize = 60;

/// For each task, the requests that it keeps in memory.
pub struct Memory {
    neighbours: Vec<Vec<usize>>,
    /// By task and request: that request's bit there, or 0.
    bits: Vec<Vec<u32>>,
}

impl Memory {
    pub fn new(graph: &Graph) -> Self {
        let instance = &graph.instance;
        let mut memory = Self {
            neighbours: vec![Vec::new(); instance.tasks],
            bits: vec![vec![0; instance.requests.len()]; instance.tasks],
        };
        for task in 0..instance.tasks {
            let mut near: Vec<usize> = (0..instance.tasks).collect();
            near.sort_by_cached_key(|&other| {
                (other != task, OrderedFloat(instance.length(task, other) + instance.length(other, task)))
            });
            for request in near.into_iter().filter_map(|other| instance.request_at(other)) {
                memory.add(task, request, FIRST_NEIGHBOURS);
            }
        }
        memory
    }

    fn add(&mut self, task: usize, request: usize, most: usize) -> bool {
        let is_new = self.bits[task][request] == 0 && self.neighbours[task].len() < most;
        if is_new {
            self.bits[task][request] = 1 << self.neighbours[task].len();
            self.neighbours[task].push(request);
        }
        is_new
    }

    /// Has the stops of each loop in a route remember the request that it returns to. Returns whether any learnt one.
    pub fn forbid_loops(&mut self, graph: &Graph, tasks: &[usize]) -> bool {
        let mut learnt = false;
        for (end, &task) in tasks.iter().enumerate() {
            let Some((begin, request)) =
                tasks[..end].iter().rposition(|&other| other == task).zip(graph.instance.request_at(task))
            else {
                continue;
            };
            tasks[begin..end].iter().for_each(|&between| learnt |= self.add(between, request, MOST_NEIGHBOURS));
        }
        learnt
    }

    pub fn allows(&self, network: &Network, tasks: &[usize]) -> bool {
        let mut remembered: Vec<usize> = Vec::new();
        tasks.iter().all(|&task| {
            let request = network.graph.instance.request_at(task).unwrap_or(0);
            let is_loop = remembered.contains(&request) && !network.closes(task);
            remembered.retain(|&other| self.bits[task][other] != 0);
            remembered.push(request);
            !is_loop
        })
    }
}

/// How thoroughly to look.
#[derive(Clone, Copy, PartialEq)]
pub struct Effort {
    /// Only so many of each task's arcs are tried, those of least reduced cost.
    pub arcs: usize,
    /// Whether dominance minds everything, or only cost and the leading resource.
    pub strict: bool,
}

impl Effort {
    pub const LADDER: [Self; 4] = [
        Self { arcs: 8, strict: false },
        Self { arcs: usize::MAX, strict: false },
        Self { arcs: 8, strict: true },
        Self { arcs: usize::MAX, strict: true },
    ];
}

/// What a route is charged and paid.
pub struct Prices<'a> {
    /// The weight of a route's true cost.
    pub weight: f64,
    /// What is added for the route as such, and for each task.
    pub route: f64,
    pub tasks: Vec<f64>,
    /// Whether an arc may be used. The start and the end count as the task after the last.
    pub allows: &'a dyn Fn(usize, usize) -> bool,
    /// A reduced cost above minus this is not worth a column.
    pub tolerance: f64,
}

struct Label {
    task: u32,
    parent: u32,
    remembered: u32,
    reduced: f64,
    cost: f64,
    open: u128,
}

/// The labels of one task and set of open pairs that nothing dominates, the cheapest first.
#[derive(Default)]
struct Front {
    heads: Vec<(f64, u32)>,
    states: Vec<f64>,
}

impl Front {
    #[inline]
    fn dominates(&self, reduced: f64, remembered: u32, state: &[f64], only: Option<usize>) -> bool {
        let cheaper = self.heads.partition_point(|head| head.0 <= reduced);
        let mut rivals = self.heads[..cheaper].iter().zip(self.states.chunks_exact(state.len())).rev();
        match only {
            Some(leading) => rivals.any(|(_, other)| other[leading] <= state[leading]),
            None => rivals.any(|(head, other)| head.1 & !remembered == 0 && is_within(other, state)),
        }
    }

    fn insert(&mut self, reduced: f64, remembered: u32, state: &[f64]) {
        let at = self.heads.partition_point(|head| head.0 <= reduced);
        self.heads.insert(at, (reduced, remembered));
        self.states.splice(at * state.len()..at * state.len(), state.iter().copied());
    }
}

/// Routes of negative reduced cost, and the least reduced cost of any route if the search was exhaustive.
pub fn price(
    network: &Network,
    memory: &Memory,
    prices: &Prices,
    effort: Effort,
    stop: &dyn Fn() -> bool,
) -> (Vec<Column>, Option<f64>) {
    let instance = &network.graph.instance;
    let (depot, mut scratch) = (instance.tasks, network.first_state());
    let (width, only) = (scratch.len(), (!effort.strict).then_some(network.leading));
    let arcs = priced_arcs(network, prices, effort);
    let mut labels =
        vec![Label { task: depot as u32, parent: 0, remembered: 0, reduced: prices.route, cost: 0.0, open: 0 }];
    let (mut states, mut state) = (scratch.clone(), scratch.clone());
    let mut queue = BinaryHeap::from([Reverse((OrderedFloat(0.0), OrderedFloat(0.0), 0_u32))]);
    // Most problems have no pairs, and are spared the hashing.
    let (mut plain, mut paired) =
        ((0..=depot).map(|_| Front::default()).collect::<Vec<_>>(), HashMap::<(usize, u128), Front>::new());
    let (mut found, mut least, mut steps) = (Vec::new(), 0.0_f64, 0_usize);
    let enough = if effort == Effort::LADDER[3] { 30_000 } else { 3000 };

    let exhausted = loop {
        let Some(Reverse((_, _, index))) = queue.pop() else { break true };
        steps += 1;
        let plenty = steps > enough && found.len() > 5 * COLUMNS_RETURNED;
        let too_many = labels.len() > if effort == Effort::LADDER[3] { MOST_LABELS } else { MOST_LABELS / 40 };
        if plenty || too_many || (steps % 256 == 0 && stop()) {
            break false;
        }
        let Label { task, remembered, reduced, cost, open, .. } = labels[index as usize];
        let task = task as usize;
        state.copy_from_slice(&states[index as usize * width..][..width]);
        let front = if open == 0 { &mut plain[task] } else { paired.entry((task, open)).or_default() };
        if front.dominates(reduced, remembered, &state, only) {
            continue;
        }
        front.insert(reduced, remembered, &state);
        if let Some(last) =
            network.finish(task, &state, &mut scratch).filter(|_| open == 0 && (prices.allows)(task, depot))
        {
            let total = reduced + prices.weight * last;
            least = least.min(total);
            found.extend((total < -prices.tolerance).then_some((total, index, cost + last)));
        }
        for &(ref arc, request, price) in &arcs[task] {
            let is_loop = task != depot && remembered & memory.bits[task][request] != 0 && !network.closes(arc.to);
            let Some(open) = network.open_after(open, arc.to).filter(|_| !is_loop) else { continue };
            network.extend(&state, arc, &mut scratch, |next| {
                if !network.can_close(open, arc.to, next) {
                    return;
                }
                let mut kept = 0;
                for (bit, &other) in memory.neighbours[arc.to].iter().enumerate() {
                    // What can no longer be reached is as good as served, and counting it so helps dominance.
                    let own = &instance.requests[other];
                    let is_past = next[0] > instance.nodes[own.pickup.unwrap_or(own.node)].late + TOLERANCE;
                    kept |= u32::from(
                        other == request || is_past || (task != depot && remembered & memory.bits[task][other] != 0),
                    ) << bit;
                }
                let front = if open == 0 { plain.get(arc.to) } else { paired.get(&(arc.to, open)) };
                if !front.is_some_and(|front| front.dominates(reduced + price, kept, next, only)) {
                    queue.push(Reverse((
                        OrderedFloat(next[network.leading]),
                        OrderedFloat(reduced + price),
                        labels.len() as u32,
                    )));
                    labels.push(Label {
                        task: arc.to as u32,
                        parent: index,
                        remembered: kept,
                        reduced: reduced + price,
                        cost: cost + arc.cost,
                        open,
                    });
                    states.extend_from_slice(next);
                }
            });
        }
    };

    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let column = |(_, last, cost): (f64, u32, f64)| {
        let path = std::iter::successors(Some(last), |&at| Some(labels[at as usize].parent)).take_while(|&at| at > 0);
        let mut tasks: Vec<usize> = path.map(|at| labels[at as usize].task as usize).collect();
        tasks.reverse();
        Column { kind: network.kind, tasks, cost }
    };
    (
        varied(found.into_iter().take(20 * COLUMNS_RETURNED).map(column), depot),
        (exhausted && effort == Effort::LADDER[3]).then_some(least),
    )
}

/// Each task's allowed arcs, with the request that they lead to and their reduced cost.
fn priced_arcs(network: &Network, prices: &Prices, effort: Effort) -> Vec<Vec<(Arc, usize, f64)>> {
    let instance = &network.graph.instance;
    let priced = |(from, arcs): (usize, &Vec<Arc>)| {
        let allowed = arcs.iter().filter(|arc| (prices.allows)(from, arc.to));
        let mut arcs: Vec<_> = allowed
            .map(|&arc| {
                (arc, instance.request_at(arc.to).unwrap_or(0), prices.weight * arc.cost + prices.tasks[arc.to])
            })
            .collect();
        if from < instance.tasks && arcs.len() > effort.arcs {
            // A route with an open pair must be able to close it.
            arcs.sort_by(|a, b| a.2.total_cmp(&b.2));
            let mut rank = 0;
            arcs.retain(|(arc, ..)| {
                rank += usize::from(!network.closes(arc.to));
                rank <= effort.arcs || network.closes(arc.to)
            });
        }
        arcs
    };
    network.arcs.iter().enumerate().map(priced).collect()
}

/// The best routes tend to be one route in many spellings. This keeps those with a task that few before them have.
fn varied(columns: impl Iterator<Item = Column>, tasks: usize) -> Vec<Column> {
    let mut uses = vec![0; tasks];
    let is_fresh = |column: &Column| {
        let fresh = column.tasks.is_empty() || column.tasks.iter().any(|&task| uses[task] < 10);
        column.tasks.iter().for_each(|&task| uses[task] += usize::from(fresh));
        fresh
    };
    columns.filter(is_fresh).take(COLUMNS_RETURNED).collect()
}
