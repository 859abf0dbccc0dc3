//! The work on one node of a tree: columns and cuts in turn, and a valid bound all the while.
//!
//! Left alone, the master's dual values swing wildly, and labelling at such values is both slow and of little use. So they
//! are kept in a box round the best so far (du Merle, Villeneuve, Desrosiers and Hansen, 1999), and a mix of the two is
//! priced (Wentges, 1997).

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::board::Board;
use super::flow::Flow;
use super::master::{Entry, Master, Role};
use super::network::{Network, Path};
use super::row::{Row, Shape};
use super::scheme::{Scheme, Stage, Stop};

/// Pricing pauses once the program is within this share of the gap from its bound.
const NEAR_ENOUGH: f64 = 0.15;
/// A round of cuts has stalled if it closes less than this share of the gap.
const STALL: f64 = 0.02;
/// Arcs are fixed again when the gap has shrunk to this share.
const REFIX: f64 = 0.85;
/// The box is at first so many times each node's share of the gap, and grows by a factor for as long as it binds.
const FIRST_WIDTH: f64 = 2.0;
const WIDENING: [f64; 2] = [3.0, 10.0];
/// One that still binds at this many times a plan's value shows that rounding has won.
const WIDEST: f64 = 1e6;
/// The weight of the best dual values in the mix: at first, at least and at most.
const SMOOTHING: [f64; 3] = [0.6, 0.3, 0.95];

#[derive(Clone)]
pub struct Node {
    pub depth: usize,
    /// Its branchings, and what else its bound rests on.
    pub rows: Vec<Entry>,
    /// The slots of the arcs that a better plan may use, and the gap at which they were last fixed.
    pub arcs: Rc<FixedBitSet>,
    pub fixed_at: f64,
    pub bound: f64,
}

impl Node {
    pub fn root(network: &Network, rules: Vec<Row>) -> Self {
        let rows = rules.into_iter().map(|row| Entry::new(row, Role::Rule)).collect();
        Self { depth: 0, rows, arcs: Rc::new(network.all_arcs()), fixed_at: f64::INFINITY, bound: 0.0 }
    }
}

/// How the work on a node ended.
pub enum End {
    Stopped,
    RuledOut,
    Unsettled,
    Solved(Flow),
}

pub struct Relaxation<'a> {
    pub network: &'a Network<'a>,
    pub board: &'a Board,
    pub master: Master<'a>,
    pub scheme: Box<dyn Scheme + 'a>,
    /// Columns for the next node to begin with.
    pub seeds: Vec<Path>,
    /// The least bound of the tree's other nodes.
    others: f64,
    /// The bound that the master's centre gives, since the rows last changed.
    reached: f64,
    smoothing: f64,
}

impl<'a> Relaxation<'a> {
    pub fn new(network: &'a Network, board: &'a Board, scheme: Box<dyn Scheme + 'a>) -> Self {
        let master = Master::new(network, network.scale(board.upper()));
        Self { network, board, master, scheme, seeds: Vec::new(), others: 0.0, reached: f64::MIN, smoothing: 0.0 }
    }

    /// Raises a node's bound. `others` is the least bound of the other nodes.
    pub fn solve(&mut self, node: &mut Node, others: f64, is_prelude: bool, stop: Stop) -> End {
        self.others = others;
        self.master.restore(&node.rows);
        self.master.add_columns(std::mem::take(&mut self.seeds), f64::INFINITY);
        self.admit_columns(node);
        let (Ok(end) | Err(end)) = self.tighten(node, is_prelude, stop).map(End::Solved);
        node.rows = self.master.essentials();
        end
    }

    fn admit_columns(&mut self, node: &Node) {
        let (network, scheme) = (self.network, &self.scheme);
        let has_arcs = |path: &Path| path.arcs().all(|(from, to)| node.arcs[network.slot(path.kind, from, to)]);
        self.master.allow(|path| has_arcs(path) && scheme.allows(path));
    }

    fn tighten(&mut self, node: &mut Node, is_prelude: bool, stop: Stop) -> Result<Flow, End> {
        let mut stage = Stage { depth: node.depth, is_prelude, stalled: 0, subsets: 0 };
        let (mut before, mut near) = (f64::MIN, NEAR_ENOUGH);
        loop {
            self.generate(node, near, stop)?;
            let flow = self.master.flow();
            if self.offer_plan(&flow) {
                continue;
            }
            let has_stalled = node.bound - before < STALL * (self.board.cutoff() - node.bound);
            (stage.stalled, before) = (if has_stalled { stage.stalled + 1 } else { 0 }, node.bound);
            self.fix_arcs(node, stop);
            self.master.age_cuts();
            stage.subsets = self.master.rows().filter(|row| matches!(row.shape, Shape::Subset(_))).count();
            let strengthened = self.scheme.strengthen(&flow, stage, stop);
            if strengthened.narrowed {
                self.admit_columns(node);
            }
            match self.master.add_cuts(strengthened.cuts) || strengthened.narrowed {
                _ if stop() => return Err(End::Stopped),
                true => {}
                // No branching will follow, so this bound is the last.
                false if flow.is_whole() && near > 0.0 => near = 0.0,
                false => return Ok(flow),
            }
        }
    }

    fn fix_arcs(&mut self, node: &mut Node, stop: Stop) {
        let room = self.board.cutoff() - self.reached;
        if room < (REFIX * node.fixed_at).min(self.board.upper()) {
            let prices = self.master.prices(&self.master.smoothed(1.0), &node.arcs);
            self.scheme.fix(&prices, room, Rc::make_mut(&mut node.arcs), stop);
            node.fixed_at = room;
            self.admit_columns(node);
        }
    }

    /// Adds columns until none is of use, or the bound is so `near` to the program's optimum.
    fn generate(&mut self, node: &mut Node, near: f64, stop: Stop) -> Result<(), End> {
        let (scale, is_stabilised) = (self.master.scale, self.scheme.is_stabilised());
        (self.reached, self.smoothing) = (f64::MIN, if is_stabilised { SMOOTHING[0] } else { 0.0 });
        let mut width = scale;
        if is_stabilised {
            self.price(node, 1.0, stop)?;
            let share = (self.board.cutoff() - node.bound) / self.network.inner as f64;
            width = (FIRST_WIDTH * share).min(scale).max(1e-4 * scale);
        }
        self.master.confine(width);
        loop {
            let (is_solved, before) = (self.master.optimise(stop), self.reached);
            let is_near = |own: &Self| own.master.objective() - own.reached < near * (own.board.cutoff() - own.reached);
            // Where the mix gives no column that the program can use, the program's own values count for more.
            let (mut weight, mut has_added) = (1.0_f64, false);
            while !has_added && weight > 0.0 && !(is_solved && is_near(self)) {
                weight = (weight - (1.0 - self.smoothing)).max(0.0);
                has_added = self.price(node, weight, stop)?;
            }
            if !has_added {
                if !self.master.is_confined() {
                    return Ok(());
                }
                width *= WIDENING[usize::from(width >= scale)];
                if width > WIDEST * (scale + self.board.upper()) {
                    return Err(End::Unsettled);
                }
            }
            if !has_added || is_stabilised && self.reached > before {
                self.master.confine(width);
            }
        }
    }

    /// Prices a mix of dual values, which becomes the centre if its bound is the best. Returns whether a column was added.
    fn price(&mut self, node: &mut Node, weight: f64, stop: Stop) -> Result<bool, End> {
        let (duals, is_centre) = (self.master.smoothed(weight), weight == 1.0);
        let prices = self.master.prices(&duals, &node.arcs);
        let priced = self.scheme.price(&prices, is_centre, stop);
        let bound = prices.base + priced.least;
        if priced.is_exhaustive && self.smoothing > 0.0 && !is_centre {
            // After a better bound the next step is bolder, and after a worse one more careful.
            let smoothing = if bound > self.reached { self.smoothing - 0.05 } else { 0.9 * self.smoothing + 0.1 };
            self.smoothing = smoothing.clamp(SMOOTHING[1], SMOOTHING[2]);
        }
        if priced.is_exhaustive && bound > self.reached {
            self.master.centre_on(&duals);
            (self.reached, node.bound) = (bound, node.bound.max(bound));
            self.board.raise(node.bound.min(self.others));
        }
        match node.bound >= self.board.cutoff() {
            true => Err(End::RuledOut),
            false if stop() => Err(End::Stopped),
            false => Ok(self
                .master
                .add_columns(priced.paths, if is_centre { f64::INFINITY } else { -prices.tolerance / 2.0 })),
        }
    }

    /// Returns whether a flow is the best plan so far.
    fn offer_plan(&self, flow: &Flow) -> bool {
        let (graph, Some(routes)) = (self.network.graph, flow.routes(self.network)) else { return false };
        let tours = routes.iter().map(|route| graph.tour(route.kind, route.stops().to_vec()));
        graph.plan(tours.collect()).is_ok_and(|plan| self.board.offer(plan))
    }
}
