//! What tells the methods apart: their columns, and how they strengthen the master program.

use fixedbitset::FixedBitSet;

use super::flow::Flow;
use super::network::Path;
use super::prices::Prices;
use super::row::Row;

/// Says whether time has run out.
pub type Stop<'a> = &'a dyn Fn() -> bool;

#[derive(Default)]
pub struct Priced {
    /// Columns of negative reduced cost.
    pub paths: Vec<Path>,
    /// The least that the reduced costs of a plan's columns can add up to, judging by those that were looked at.
    pub least: f64,
    /// Whether all were.
    pub is_exhaustive: bool,
}

/// Where the tree is when it asks for cuts.
#[derive(Clone, Copy)]
pub struct Stage {
    pub depth: usize,
    /// Whether the node is solved only to give pricing a start.
    pub is_prelude: bool,
    /// How many rounds of cuts in a row have hardly raised the node's bound.
    pub stalled: usize,
    /// How many subset-row cuts the master has.
    pub subsets: usize,
}

/// How a scheme cuts off a solution.
#[derive(Default)]
pub struct Strengthened {
    pub cuts: Vec<Row>,
    /// Whether it now allows fewer columns.
    pub narrowed: bool,
}

pub trait Scheme {
    /// Whether pricing is dear enough for the dual values to need steadying.
    fn is_stabilised(&self) -> bool;

    /// It may look less far, unless it must be `exhaustive`, or finds no column.
    fn price(&mut self, prices: &Prices, exhaustive: bool, stop: Stop) -> Priced;

    /// Removes arcs that only columns with a reduced cost above `room` use.
    fn fix(&mut self, prices: &Prices, room: f64, arcs: &mut FixedBitSet, stop: Stop);

    /// A whole flow that is no plan, or a dearer one than it seems, must be cut off. Any other may be.
    fn strengthen(&mut self, flow: &Flow, stage: Stage, stop: Stop) -> Strengthened;

    fn allows(&self, _: &Path) -> bool {
        true
    }

    /// How many branchings are tried out at a node.
    fn trials(&self) -> usize;
}
