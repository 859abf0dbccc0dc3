//! The search tree, least bound first.

use std::collections::BTreeMap;
use std::rc::Rc;

use ordered_float::OrderedFloat;

use super::board::Board;
use super::branching::Branching;
use super::flow::Flow;
use super::master::{Entry, Role};
use super::network::{Network, Path};
use super::prices::level;
use super::relaxation::{End, Node, Relaxation};
use super::row::Row;
use super::scheme::{Scheme, Stop};

pub struct Tree<'a> {
    relaxation: Relaxation<'a>,
    branching: Branching,
    /// Of equal bounds the newest comes first, which finds plans sooner.
    open: BTreeMap<(OrderedFloat<f64>, i64), Node>,
    made: i64,
    /// The least bound of a node that could be neither ruled out nor split.
    unsettled: f64,
    pub nodes: u64,
}

impl<'a> Tree<'a> {
    pub fn new(network: &'a Network, board: &'a Board, scheme: Box<dyn Scheme + 'a>, rules: Vec<Row>) -> Self {
        Self::rooted(network, board, scheme, Node::root(network, rules), Vec::new())
    }

    /// `seeds` are the columns to begin with.
    pub fn rooted(
        network: &'a Network,
        board: &'a Board,
        scheme: Box<dyn Scheme + 'a>,
        root: Node,
        seeds: Vec<Path>,
    ) -> Self {
        let (mut relaxation, open) =
            (Relaxation::new(network, board, scheme), BTreeMap::from([((OrderedFloat(root.bound), 0), root)]));
        relaxation.seeds = seeds;
        Self { relaxation, branching: Branching::default(), open, made: 0, unsettled: f64::INFINITY, nodes: 0 }
    }

    /// The root of a tree over routes that begins where this one's has got to: with its arcs, its bound and its dual values.
    pub fn continued(&self) -> Option<Node> {
        let mut root = Node { fixed_at: f64::INFINITY, ..self.root()?.clone() };
        // Routes keep most cuts of themselves, which would only make dense rows. And they are balanced.
        root.rows.retain(|entry| entry.role == Role::Rule || ["capacity", "haul"].contains(&entry.row.name));
        level(self.relaxation.network, &mut root.rows, &root.arcs);
        root.rows.retain(|entry| entry.row.name != "flow");
        Some(root)
    }

    fn root(&self) -> Option<&Node> {
        self.open.values().next().filter(|node| node.depth == 0)
    }

    /// Those that the root's bound rests on, while it is not split.
    pub fn root_cuts(&self) -> impl Iterator<Item = &Row> {
        let entries = self.root().into_iter().flat_map(|root| &root.rows);
        entries.filter(|entry| entry.role == Role::Cut).map(|entry| &*entry.row)
    }

    fn push(&mut self, node: Node) {
        self.made -= 1;
        self.open.insert((OrderedFloat(node.bound), self.made), node);
    }

    /// No better plan is below this, but for those of a node that is in hand.
    pub fn bound(&self) -> f64 {
        self.open.keys().next().map_or(self.unsettled, |key| key.0.0.min(self.unsettled))
    }

    /// Solves the root, and leaves it to be split by [`grow`](Self::grow).
    pub fn solve_root(&mut self, is_prelude: bool, stop: Stop) {
        if let Some((_, mut root)) = self.open.pop_first() {
            self.solve(&mut root, is_prelude, stop);
            self.push(root);
        }
    }

    /// Works until no node is left or `stop` says so. A later call goes on from there.
    pub fn grow(&mut self, stop: Stop) {
        // With hubs a whole flow need be no plan, and nothing above the first such is of use.
        let has_hubs = !self.relaxation.network.instance.hubs.is_empty();
        while !(stop() || has_hubs && self.bound() >= self.unsettled) {
            let Some((_, mut node)) = self.open.pop_first() else { break };
            match self.solve(&mut node, false, stop) {
                End::Stopped => self.push(node),
                End::RuledOut => {}
                End::Unsettled => self.unsettled = self.unsettled.min(node.bound),
                End::Solved(flow) => self.split(&node, &flow, stop),
            }
            self.relaxation.board.raise(self.bound());
        }
    }

    fn solve(&mut self, node: &mut Node, is_prelude: bool, stop: Stop) -> End {
        if node.bound >= self.relaxation.board.cutoff() {
            return End::RuledOut;
        }
        self.nodes += 1;
        self.relaxation.solve(node, self.bound(), is_prelude, stop)
    }

    fn split(&mut self, node: &Node, flow: &Flow, stop: Stop) {
        let network = self.relaxation.network;
        let Some(sides) = self.branching.choose(&self.relaxation, flow, node.bound, stop) else {
            self.unsettled = self.unsettled.min(node.bound);
            return;
        };
        for side in sides {
            let mut child = Node { depth: node.depth + 1, ..node.clone() };
            if side.upper == 0.0 {
                side.for_each_slot(network, |slot, _| Rc::make_mut(&mut child.arcs).remove(slot));
            } else {
                child.rows.push(Entry::new(side, Role::Branch));
            }
            self.push(child);
        }
    }
}
