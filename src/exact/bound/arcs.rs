//! The schemes whose columns are single arcs: branch-and-cut, and Benders decomposition.

use fixedbitset::FixedBitSet;
use ordered_float::OrderedFloat;

use super::board::Board;
use super::cuts::{self, Judge};
use super::flow::Flow;
use super::network::{Network, Path};
use super::prices::Prices;
use super::row::Row;
use super::scheme::{Priced, Scheme, Stage, Stop, Strengthened};
use super::tree::Tree;

/// So many of the arcs into a node may join the program at a time.
const ENTERING: usize = 3;
/// Cutting ends after so many rounds that have stalled, at the root and elsewhere.
const PATIENCE: [usize; 2] = [12, 3];
const TRIALS: usize = 6;
/// Down to this depth Benders' subproblem also gets fractional solutions. Whole ones alone teach the master slowly.
const FRACTIONAL_DEPTH: usize = 3;
/// Benders' master keeps so many of its latest cuts.
const MOST_LEARNT: usize = 4000;

pub struct Arcs<'a> {
    network: &'a Network<'a>,
    judge: Judge<'a>,
    /// Under Benders decomposition, the cuts that the subproblem has given.
    learnt: Option<Vec<Row>>,
    fixes: bool,
    hauls: Vec<Row>,
    /// Rows for each kind alone multiply the program, so they wait until those for all together have done their work.
    by_kind: bool,
}

impl<'a> Arcs<'a> {
    /// Every family of cuts is sought at every node.
    pub fn cutting(network: &'a Network) -> Self {
        Self {
            network,
            judge: Judge::new(network),
            learnt: None,
            fixes: true,
            hauls: cuts::hauls(network),
            by_kind: false,
        }
    }

    /// Likewise, for cuts that must give their bound without the fixing of arcs.
    pub fn keeping_arcs(network: &'a Network) -> Self {
        Self { fixes: false, ..Self::cutting(network) }
    }

    /// The master has only degrees, fleets and floors, and each whole solution of it goes to the [subproblem](cuts::order).
    pub fn benders(network: &'a Network) -> Self {
        Self { learnt: Some(Vec::new()), ..Self::cutting(network) }
    }

    /// A tree with the rules of every method, and that what enters a node leaves it. For each kind alone that comes as a cut.
    pub fn plant(self, board: &'a Board) -> Tree<'a> {
        let (network, kinds) = (self.network, &self.network.instance.kinds);
        let inner = (0..network.inner).map(|node| network.balance(node, node));
        let ends = kinds.iter().filter(|_| kinds.len() > 1).map(|kind| network.balance(kind.start, kind.start + 1));
        Tree::new(network, board, Box::new(self), network.rows().into_iter().chain(inner).chain(ends).collect())
    }

    fn separate(&mut self, flow: &Flow, stage: Stage, stop: Stop) -> Vec<Row> {
        let (network, is_whole) = (self.network, flow.is_whole());
        let mut found = if self.by_kind { cuts::balances(network, flow) } else { Vec::new() };
        if !is_whole && stage.stalled >= PATIENCE[usize::from(stage.depth > 0)] {
            return found;
        }
        let Some(learnt) = &mut self.learnt else {
            found.extend(cuts::most_broken(flow, &self.hauls).cloned());
            return [found, cuts::all(network, flow, self.by_kind, stop)].concat();
        };
        found.extend(cuts::most_broken(flow, learnt.iter()).cloned());
        if found.is_empty() && (is_whole || stage.depth <= FRACTIONAL_DEPTH) {
            found = cuts::order(network, flow, self.by_kind, stop);
            learnt.extend(found.iter().cloned());
            learnt.drain(..learnt.len().saturating_sub(MOST_LEARNT));
        }
        found
    }
}

impl Scheme for Arcs<'_> {
    fn is_stabilised(&self) -> bool {
        false
    }

    fn price(&mut self, prices: &Prices, _: bool, _: Stop) -> Priced {
        let (network, tasks) = (self.network, self.network.instance.tasks);
        let mut gainful = vec![Vec::new(); network.inner + 1];
        for (slot, &price) in prices.arcs.iter().enumerate().filter(|(_, price)| **price < 0.0) {
            gainful[slot % (network.inner + 1)].push((OrderedFloat(price), slot));
        }
        let (mut paths, mut least) = (Vec::new(), 0.0);
        for (head, mut arcs) in gainful.into_iter().enumerate() {
            arcs.sort_unstable();
            // A task has one arc in and one out. Any other arc may be driven by every vehicle.
            for (rank, &(OrderedFloat(price), slot)) in
                arcs.iter().enumerate().take(if head < tasks { ENTERING } else { usize::MAX })
            {
                let (kind, from, to) = network.arc(slot);
                let most = if head < tasks {
                    usize::from(rank == 0)
                } else if from < tasks {
                    1
                } else {
                    network.graph.most_routes(kind)
                };
                least += most as f64 * price;
                paths.extend((price < -prices.tolerance).then(|| Path::arc(kind, from, to)));
            }
        }
        Priced { paths, least, is_exhaustive: true }
    }

    fn fix(&mut self, prices: &Prices, room: f64, arcs: &mut FixedBitSet, _: Stop) {
        (0..arcs.len()).filter(|&slot| self.fixes && prices.arcs[slot] > room).for_each(|slot| arcs.remove(slot));
    }

    fn strengthen(&mut self, flow: &Flow, stage: Stage, stop: Stop) -> Strengthened {
        let mut cuts = self.separate(flow, stage, stop);
        if !self.by_kind && !stage.is_prelude && (cuts.is_empty() || stage.stalled > 1) {
            self.by_kind = true;
            cuts = self.separate(flow, stage, stop);
        }
        if cuts.is_empty() && self.by_kind {
            cuts = self.judge.cuts(flow, true);
        }
        Strengthened { cuts, narrowed: false }
    }

    fn trials(&self) -> usize {
        TRIALS
    }
}
