//! Rows that every plan keeps, and that a flow breaks.

mod capacity;
mod haul;
mod judge;
mod order;
mod paths;
mod subsets;

pub use haul::hauls;
pub use judge::Judge;
pub use order::order;
pub use subsets::subsets;

use std::borrow::Borrow;
use std::collections::BTreeMap;

use super::flow::Flow;
use super::network::Network;
use super::row::Row;
use super::scheme::Stop;

/// A row that is broken by less is not worth its place in the program.
const LEAST_EXCESS: f64 = 0.02;
/// So many cuts of one family are added at a time, or one for so many nodes if that is more.
const AT_A_TIME: usize = 30;
const NODES_PER_CUT: usize = 4;

/// Subtour, precedence, rounded capacity and infeasible-path cuts.
pub fn all(network: &Network, flow: &Flow, by_kind: bool, stop: Stop) -> Vec<Row> {
    let links = flow.links(network, None);
    let others = [capacity::separate(network, &links, stop), paths::separate(network, &links)];
    order(network, flow, by_kind, stop)
        .into_iter()
        .chain(others.into_iter().flat_map(|rows| most_broken(flow, rows)))
        .collect()
}

/// Without repeats.
pub fn most_broken<R: Borrow<Row>>(flow: &Flow, rows: impl IntoIterator<Item = R>) -> std::vec::IntoIter<R> {
    let rated = rows.into_iter().map(|row| (flow.excess(row.borrow()), row));
    let mut broken: Vec<(f64, R)> = rated.filter(|(excess, _)| *excess > LEAST_EXCESS).collect();
    broken.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut chosen, most) = (Vec::<R>::new(), AT_A_TIME.max(flow.arcs.len() / NODES_PER_CUT / 2));
    for (_, row) in broken {
        if chosen.len() < most && chosen.iter().all(|other| other.borrow() != row.borrow()) {
            chosen.push(row);
        }
    }
    chosen.into_iter()
}

/// That a kind which enters a node leaves it.
pub fn balances(network: &Network, flow: &Flow) -> Vec<Row> {
    let mut surpluses: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    for (&(kind, from, to), value) in &flow.arcs {
        *surpluses.entry((kind, from)).or_default() += value;
        *surpluses.entry((kind, to)).or_default() -= value;
    }
    let broken = surpluses.into_iter().filter(|&((_, node), surplus)| node < network.inner && surplus > LEAST_EXCESS);
    broken.map(|((kind, node), _)| network.balance(node, node).of([kind])).collect()
}
