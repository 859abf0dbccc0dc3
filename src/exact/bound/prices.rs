//! What some dual values make of the costs.

use fixedbitset::FixedBitSet;

use super::master::Entry;
use super::network::{Network, Path};
use super::row::{Row, Shape, Subset};

pub struct Prices {
    /// By slot, and infinite for arcs that are ruled out.
    pub arcs: Vec<f64>,
    /// Subset-row cuts, and what each count of one costs.
    pub subsets: Vec<(Subset, f64)>,
    /// The bound, if no column has a negative reduced cost.
    pub base: f64,
    /// A reduced cost above minus this is not worth a column.
    pub tolerance: f64,
}

impl Prices {
    /// The dual values must have the right signs.
    pub fn new<'r>(
        network: &Network,
        duals: impl Iterator<Item = (&'r Row, f64)>,
        arcs: &FixedBitSet,
        tolerance: f64,
    ) -> Self {
        let mut table = vec![f64::INFINITY; network.costs.len()];
        arcs.ones().for_each(|slot| table[slot] = network.costs[slot]);
        let mut prices = Self { arcs: table, subsets: Vec::new(), base: 0.0, tolerance };
        for (row, dual) in duals.filter(|(_, dual)| dual.abs() > 1e-3 * tolerance) {
            prices.base += dual * if dual > 0.0 { row.lower } else { row.upper };
            row.for_each_slot(network, |slot, factor| prices.arcs[slot] -= dual * factor);
            if let Shape::Subset(subset) = &row.shape {
                prices.subsets.push((subset.clone(), -dual));
            }
        }
        prices
    }

    pub fn reduced_cost(&self, network: &Network, path: &Path) -> f64 {
        let penalties = self.subsets.iter().map(|(subset, price)| price * subset.count(path) as f64);
        network.total(&self.arcs, path) + penalties.sum::<f64>()
    }
}

/// Moves each task's dual value until its cheapest arcs in and out are priced at 0. A plan has only one of each, but a
/// relaxed route could collect a negative price over and over.
pub fn level(network: &Network, entries: &mut [Entry], arcs: &FixedBitSet) {
    let duals = entries.iter().map(|entry| (&*entry.row, entry.centre));
    let (mut prices, size) = (Prices::new(network, duals, arcs, 0.0).arcs, network.inner + 1);
    let mut shifts = vec![0.0; network.instance.tasks];
    for stride in [1, size] {
        let mut least = vec![f64::INFINITY; size];
        arcs.ones().for_each(|slot| least[slot / stride % size] = least[slot / stride % size].min(prices[slot]));
        let shift = |node: usize| if network.is_required(node) && least[node].is_finite() { least[node] } else { 0.0 };
        let own: Vec<f64> = (0..size).map(shift).collect();
        arcs.ones().for_each(|slot| prices[slot] -= own[slot / stride % size]);
        shifts.iter_mut().zip(own).for_each(|(shift, own)| *shift += own);
    }
    entries.iter_mut().for_each(|entry| entry.centre += entry.row.served().map_or(0.0, |task| shifts[task]));
}
