//! Lower bounds and proofs. All methods share one [`tree`] and one [`master`] program, whose [rows](row) are
//! sums over arcs. They differ in their [`scheme`]: the columns, and how a solution is cut off.

mod arcs;
mod board;
mod branching;
mod cuts;
mod flow;
mod master;
mod network;
mod price;
mod prices;
mod relaxation;
mod row;
mod scheme;
mod team;
#[cfg(test)]
mod tests;
mod tree;

pub use board::Best;
pub use network::{Goal, MOST_ARCS, Network};
pub use price::{MANY_LABELS, Pool};
pub use row::Row;
pub use team::{Finding, Improve, ProofMethod, Team};

use self::arcs::Arcs;
use self::board::Board;
use self::scheme::Stop;
use super::graph::Graph;
use super::program::Caps;
use super::tour::Column;
use crate::model::{Plan, Verdict};

/// For each kind and set of requests the cheapest route, unless that takes more than about `budget` partial routes.
pub fn all_routes(graph: &Graph, budget: usize, stop: Stop) -> Option<Vec<Column>> {
    let network = Network::new(graph, Goal::Cost, Caps { unserved: 0, routes: None }, stop)?;
    price::enumerate(&network, budget, stop)
}

/// The cuts on which the bound at the root of branch-and-cut rests, and that bound. Every plan within the caps keeps them.
pub fn root_cuts(graph: &Graph, caps: Caps, known: (Plan, Verdict), stop: Stop) -> Option<(Vec<Row>, f64)> {
    let network = Network::new(graph, Goal::Cost, caps, stop)?;
    let board = Board::new(&network, Some(known));
    let mut tree = Arcs::keeping_arcs(&network).plant(&board);
    tree.solve_root(false, stop);
    let cuts = tree.root_cuts().filter(|row| row.is_strict_cut());
    Some((cuts.map(|row| row.sparsest(&network)).collect(), board.lower()))
}
