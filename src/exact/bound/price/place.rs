//! A node as one kind of vehicle sees it, going forwards or backwards.

use smallvec::SmallVec;

use super::minded::Minded;
use crate::exact::bound::network::Network;
use crate::propagation::{Access, Role, TOLERANCE};

pub struct Place {
    /// For the start of service, in order.
    pub windows: SmallVec<[(f64, f64); 1]>,
    pub service: f64,
    /// For each dimension: the goods that it takes from the depot behind, those that it gives for the depot ahead, and
    /// the change in the goods of pairs.
    pub loads: SmallVec<[[f64; 3]; 1]>,
    /// Its bit in the set of open pairs, or 0, and whether it opens it.
    pub pair: (u128, bool),
    pub is_hub: bool,
    /// Whether it needs a call at a hub before it, and one after it.
    pub calls: [bool; 2],
}

impl Place {
    pub fn new(network: &Network, kind: usize, node: usize, minded: &Minded) -> Self {
        let (instance, shift) = (network.instance, &network.instance.nodes[network.instance.kinds[kind].start]);
        let windows = network.graph.windows(node).map(|(open, close)| (open.max(shift.early), close.min(shift.late)));
        let (is_pickup, partner) = (matches!(instance.nodes[node].role, Role::Pickup(_)), network.partner(node));
        let bit = minded.pairs.iter().position(|pair| [pair.0, pair.1].contains(&node));
        let load = |dimension| match network.graph.load_changes(node, dimension) {
            [taken, given] if partner.is_none() => [taken, given, 0.0],
            [_, change] => [0.0, 0.0, if bit.is_some() || minded.weighs_all_pairs { change } else { 0.0 }],
        };
        let lacks =
            |part| instance.request_at(node).is_some_and(|request| !instance.access(request, kind).allows(part));
        Self {
            windows: windows.filter(|(open, close)| *open <= close + TOLERANCE).collect(),
            service: instance.nodes[node].service,
            loads: (0..instance.dimensions).map(load).collect(),
            pair: (bit.map_or(0, |bit| 1 << bit), is_pickup),
            is_hub: instance.hub_at(node).is_some(),
            calls: [!is_pickup && lacks(Access::FIRST), is_pickup && lacks(Access::LAST)],
        }
    }

    pub fn mirror(&mut self) {
        self.windows =
            self.windows.iter().rev().map(|(open, close)| (-close - self.service, -open - self.service)).collect();
        self.loads.iter_mut().for_each(|load| *load = [load[1], load[0], -load[2]]);
        self.pair.1 = !self.pair.1;
        self.calls.reverse();
    }
}
