//! Rounded capacity cuts: enough vehicles enter a set of nodes to bring in, and to take out, the goods that must cross its
//! border. That holds with hubs too, inside the set or outside.

use fixedbitset::FixedBitSet;

use super::LEAST_EXCESS;
use crate::exact::bound::flow::{Links, arrivals};
use crate::exact::bound::network::Network;
use crate::exact::bound::row::{Row, Shape};
use crate::exact::bound::scheme::Stop;
use crate::mip::Sense;
use crate::propagation::TOLERANCE;

/// A set that grows a node at a time.
struct Set<'a> {
    network: &'a Network<'a>,
    nodes: FixedBitSet,
    /// For each dimension, the largest capacity and the goods that go in and out.
    goods: Vec<(f64, [f64; 2])>,
}

impl<'a> Set<'a> {
    fn new(network: &'a Network) -> Self {
        let room = |dimension| (network.instance.largest_capacity(dimension) + 4.0 * TOLERANCE, [0.0; 2]);
        Self { network, nodes: network.set([]), goods: (0..network.instance.dimensions).map(room).collect() }
    }

    /// What a node adds to the goods that go in and out.
    fn change(&self, node: usize, dimension: usize) -> [f64; 2] {
        let [inward, other] = self.network.graph.load_changes(node, dimension);
        match self.network.partner(node) {
            _ if !self.network.is_required(node) => [0.0; 2],
            Some(partner) if self.nodes[partner] => [-other.max(0.0), other.min(0.0)],
            Some(_) => [-other.min(0.0), other.max(0.0)],
            None => [inward, other],
        }
    }

    fn add(&mut self, node: usize) {
        for dimension in 0..self.goods.len() {
            let (change, goods) = (self.change(node, dimension), &mut self.goods[dimension].1);
            *goods = [goods[0] + change[0], goods[1] + change[1]];
        }
        self.nodes.insert(node);
    }

    fn vehicles(&self) -> f64 {
        self.goods.iter().map(|(room, goods)| (goods[0].max(goods[1]) / room - 1e-9).ceil()).fold(0.0, f64::max)
    }

    fn cut(&self, vehicles: f64, heads: FixedBitSet) -> Row {
        let tails = &self.network.everywhere() ^ &heads;
        Row::new("capacity", Shape::Across { tails, heads, less: None }, Sense::AtLeast, vehicles)
    }
}

/// From each node a set grows by the neighbour that is most closely tied to it, once with regard to loads and once without.
pub fn separate(network: &Network, links: &Links, stop: Stop) -> Vec<Row> {
    let (inner, visits, mut all) = (network.inner, arrivals(links), Set::new(network));
    let share = |node| {
        (0..all.goods.len()).map(|at| all.change(node, at).iter().sum::<f64>() / all.goods[at].0).fold(0.0, f64::max)
    };
    let shares: Vec<f64> = (0..inner).map(share).collect();
    if shares.iter().sum::<f64>() <= 1.0 {
        return Vec::new();
    }
    (0..inner).for_each(|node| all.add(node));
    let (mut cuts, mut neighbours) = (vec![all.cut(all.vehicles(), all.nodes.clone())], vec![Vec::new(); inner]);
    for (from, links) in links.iter().enumerate().take(inner) {
        for &(to, value) in links.iter().filter(|link| link.0 < inner) {
            neighbours[from].push((to, value));
            neighbours[to].push((from, value));
        }
    }
    for (seed, regard) in (0..inner).flat_map(|seed| [(seed, 0.0), (seed, 1.0)]).take_while(|_| !stop()) {
        let (mut set, mut ties, mut border) = (Set::new(network), vec![0.0; inner], vec![seed]);
        let (mut entering, mut worst) = (0.0, (LEAST_EXCESS, None));
        loop {
            let merit = |at: &usize| ties[border[*at]] - visits[border[*at]] + regard * shares[border[*at]];
            let Some(at) = (0..border.len()).max_by(|a, b| merit(a).total_cmp(&merit(b))) else { break };
            let node = border.swap_remove(at);
            set.add(node);
            entering += visits[node] - ties[node];
            for &(other, value) in neighbours[node].iter().filter(|link| !set.nodes[link.0]) {
                border.extend((ties[other] == 0.0).then_some(other));
                ties[other] += value;
            }
            if set.vehicles() - entering > worst.0 + 1e-6 {
                worst = (set.vehicles() - entering, Some((set.vehicles(), set.nodes.clone())));
            }
        }
        cuts.extend(worst.1.map(|(vehicles, nodes)| set.cut(vehicles, nodes)));
    }
    cuts
}
