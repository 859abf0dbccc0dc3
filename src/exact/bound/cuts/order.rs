//! Whether the visits have an order, without subtours and with each pickup before its delivery.
//!
//! They have if the arcs can carry a unit of flow from a start to each stop, and for each pair from a start to the
//! pickup but not by the delivery, from there to the delivery, and on to an end but not by the pickup. That is Benders'
//! subproblem. It falls apart into maximum flows, and where one is short its dual, a minimum cut, is the feasibility cut.
//! Nodes that the windows keep off such a way carry none of its flow.

use fixedbitset::FixedBitSet;

use super::{LEAST_EXCESS, most_broken};
use crate::exact::bound::flow::{Flow, Links, arrivals};
use crate::exact::bound::network::Network;
use crate::exact::bound::row::{Row, Shape};
use crate::exact::bound::scheme::Stop;
use crate::mip::Sense;
use crate::propagation::Access;

/// A way that must exist if a task is served.
struct Way {
    name: &'static str,
    sources: FixedBitSet,
    sinks: FixedBitSet,
    /// The tasks and hubs that it may pass.
    through: FixedBitSet,
}

/// For all kinds together, and if asked for each alone.
pub fn order(network: &Network, flow: &Flow, by_kind: bool, stop: Stop) -> Vec<Row> {
    let kinds = network.instance.kinds.len();
    let each = (0..kinds).filter(|_| by_kind && kinds > 1).map(Some);
    most_broken(flow, [None].into_iter().chain(each).flat_map(|kind| separate(network, flow, kind, stop))).collect()
}

fn separate(network: &Network, flow: &Flow, kind: Option<usize>, stop: Stop) -> Vec<Row> {
    let links = flow.links(network, kind);
    let (visits, mut pipes, mut cuts) = (arrivals(&links), Pipes::new(&links), Vec::new());
    for task in (0..network.instance.tasks).filter(|&task| visits[task] > LEAST_EXCESS).take_while(|_| !stop()) {
        for way in ways(network, task, kind.is_some()) {
            let mut open = &(&way.through | &way.sources) | &way.sinks;
            let Some(heads) = pipes.bottleneck(&way, &open, visits[task] - LEAST_EXCESS) else { continue };
            open.difference_with(&heads);
            let less = (kind.is_some() || !network.is_required(task)).then_some(task);
            let row = Row::new(
                way.name,
                Shape::Across { tails: open, heads, less },
                Sense::AtLeast,
                f64::from(less.is_none()),
            );
            cuts.push(kind.into_iter().fold(row, |row, kind| row.of([kind])));
        }
    }
    cuts
}

/// Those of the vehicle that serves a task and, unless one kind's arcs must do, of its goods.
fn ways(network: &Network, task: usize, is_one_kind: bool) -> Vec<Way> {
    let (instance, partner) = (network.instance, network.partner(task));
    let Some(request) = instance.request_at(task) else { return Vec::new() };
    let is_pickup = instance.requests[request].pickup == Some(task);
    let may_change = !instance.hubs.is_empty();
    // With hubs the goods of a single stop come from, or go to, a depot that is allowed, but not always on one vehicle.
    let depots = |part: Access, offset: usize| {
        let is_bound = partner.is_none() && !is_one_kind && is_pickup == (part == Access::LAST);
        let kinds = (0..instance.kinds.len()).filter(|&kind| !is_bound || instance.access(request, kind).allows(part));
        network.set(kinds.map(|kind| instance.kinds[kind].start + offset))
    };
    let nodes =
        |test: &dyn Fn(usize) -> bool| network.set((0..network.inner).filter(|&node| node != task && test(node)));
    let (before, after) = (partner.filter(|_| !is_pickup), partner.filter(|_| is_pickup));
    let (name, own) = (if partner.is_some() { "precedence" } else { "subtour" }, network.set([task]));
    let mut ways = vec![
        Way {
            name,
            sources: depots(Access::FIRST, 0),
            sinks: own.clone(),
            through: nodes(&|node| Some(node) != after && network.may_pass(&[node, task])),
        },
        Way {
            name,
            sources: own.clone(),
            sinks: depots(Access::LAST, 1),
            through: nodes(&|node| Some(node) != before && network.may_pass(&[task, node])),
        },
    ];
    if let Some(partner) = partner.filter(|_| if is_one_kind { !may_change } else { is_pickup }) {
        let (pickup, delivery) = if is_pickup { (task, partner) } else { (partner, task) };
        let through = nodes(&|node| network.may_pass(&[pickup, node, delivery]));
        ways.push(Way { name, sources: network.set([pickup]), sinks: network.set([delivery]), through });
    }
    ways
}

/// The links as pipes. The reverse of pipe `i` is `i ^ 1`.
struct Pipes {
    /// For each node, the pipes into it and where they come from.
    into: Vec<Vec<(usize, usize)>>,
    capacities: Vec<f64>,
    rooms: Vec<f64>,
}

impl Pipes {
    fn new(links: &Links) -> Self {
        let (mut into, mut capacities) = (vec![Vec::new(); links.len()], Vec::new());
        for (from, links) in links.iter().enumerate() {
            for &(to, value) in links {
                into[to].push((capacities.len(), from));
                into[from].push((capacities.len() + 1, to));
                capacities.extend([value, 0.0]);
            }
        }
        Self { into, rooms: capacities.clone(), capacities }
    }

    /// If less than `need` can flow along a way through the `open` nodes, the sinks' side of a minimum cut.
    fn bottleneck(&mut self, way: &Way, open: &FixedBitSet, mut need: f64) -> Option<FixedBitSet> {
        self.rooms.copy_from_slice(&self.capacities);
        let mut onwards = vec![(0, 0); self.into.len()];
        while need > 0.0 {
            let (mut reached, mut queue) = (way.sinks.clone(), way.sinks.ones().collect::<Vec<_>>());
            let mut done = 0;
            while let Some(&node) = queue.get(done).filter(|&&node| !way.sources[node]) {
                done += 1;
                for &(pipe, from) in &self.into[node] {
                    if self.rooms[pipe] > 1e-6 && open[from] && !reached.put(from) {
                        onwards[from] = (pipe, node);
                        queue.push(from);
                    }
                }
            }
            let Some(&source) = queue.get(done) else { return Some(reached) };
            let steps =
                std::iter::successors(Some(onwards[source]), |&(_, node)| (!way.sinks[node]).then(|| onwards[node]));
            let amount = steps.clone().map(|(pipe, _)| self.rooms[pipe]).fold(need, f64::min);
            for (pipe, _) in steps {
                self.rooms[pipe] -= amount;
                self.rooms[pipe ^ 1] += amount;
            }
            need -= amount;
        }
        None
    }
}
