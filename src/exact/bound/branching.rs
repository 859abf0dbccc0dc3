//! What to branch on: of the sums that are whole in every plan, the one whose two sides raise the bound most.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::flow::{Flow, WHOLE};
use super::network::Network;
use super::relaxation::Relaxation;
use super::row::{Row, Shape};
use super::scheme::Stop;
use crate::mip::Sense;

const TRIAL_PIVOTS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sum {
    /// The routes of one kind, or of all.
    Routes(Option<usize>),
    /// The visits to a node by one kind, or by all.
    Visits(usize, Option<usize>),
    /// The arcs between two nodes, either way.
    Edge(usize, usize),
    Arc(usize, usize),
    ArcOf(usize, usize, usize),
}

impl Sum {
    fn sides(self, network: &Network, value: f64) -> [Row; 2] {
        let (shape, kind) = match self {
            Self::Routes(kind) => (network.departures(), kind),
            Self::Visits(node, kind) => (network.arriving([node]), kind),
            Self::Edge(a, b) => (Shape::arcs([(a, b), (b, a)]), None),
            Self::Arc(from, to) => (Shape::arcs([(from, to)]), None),
            Self::ArcOf(kind, from, to) => (Shape::arcs([(from, to)]), Some(kind)),
        };
        [(Sense::AtMost, value.floor()), (Sense::AtLeast, value.ceil())].map(|(sense, bound)| {
            kind.into_iter().fold(Row::new("branch", shape.clone(), sense, bound), |row, kind| row.of([kind]))
        })
    }

    /// The coarser sums split the plans more evenly.
    fn rank(self, network: &Network, doubt: f64) -> (u8, OrderedFloat<f64>) {
        let by_length = |from, to| {
            doubt * doubt * (network.instance.length(from, to).min(network.instance.length(to, from)) + 1e-9)
        };
        let (class, merit) = match self {
            Self::Routes(kind) => (5 + u8::from(kind.is_none()), doubt),
            Self::Visits(_, kind) => (3 + u8::from(kind.is_none()), doubt),
            Self::Edge(a, b) => (2, by_length(a, b)),
            Self::Arc(from, to) => (1, by_length(from, to)),
            Self::ArcOf(..) => (0, doubt),
        };
        (class, OrderedFloat(merit))
    }
}

/// What each sum's last trial promised.
#[derive(Default)]
pub struct Branching(BTreeMap<Sum, f64>);

impl Branching {
    /// The two sides of a branching that cuts a node's flow off, unless it is whole. Half of the trials go to the sums
    /// that did best before. No rise counts for more than what would rule a side out.
    pub fn choose(&mut self, relaxation: &Relaxation, flow: &Flow, bound: f64, stop: Stop) -> Option<[Row; 2]> {
        let Relaxation { network, master, scheme, board, .. } = relaxation;
        let (trials, gap) = (scheme.trials(), board.cutoff() - bound);
        let (mut tried, mut fresh): (Vec<_>, Vec<_>) =
            fractional(network, flow).into_iter().partition(|(sum, _)| self.0.contains_key(sum));
        let doubt = |value: f64| (value - value.round()).abs();
        tried.sort_by_key(|&(sum, value)| OrderedFloat(-self.0[&sum] * doubt(value)));
        fresh.sort_by_key(|&(sum, value)| std::cmp::Reverse(sum.rank(network, doubt(value))));
        tried.truncate(trials.div_ceil(2).max(trials.saturating_sub(fresh.len())));
        let mut best: Option<(f64, [Row; 2])> = None;
        for (sum, value) in tried.into_iter().chain(fresh).take(trials) {
            let sides = sum.sides(network, value);
            let merit: f64 =
                sides.iter().map(|side| master.rise(side, TRIAL_PIVOTS).min(gap).max(1e-4 * gap)).product();
            self.0.insert(sum, merit.sqrt() / doubt(value));
            best = best.filter(|best| best.0 >= merit).or(Some((merit, sides)));
            if stop() {
                break;
            }
        }
        best.map(|(_, sides)| sides)
    }
}

/// Single arcs count only if nothing coarser is fractional.
fn fractional(network: &Network, flow: &Flow) -> Vec<(Sum, f64)> {
    let (mut sums, has_kinds) = (BTreeMap::<Sum, f64>::new(), network.instance.kinds.len() > 1);
    for (&(kind, from, to), &value) in &flow.arcs {
        let mut add = |sum| *sums.entry(sum).or_default() += value;
        for kind in [None].into_iter().chain(has_kinds.then_some(Some(kind))) {
            (from >= network.inner).then(|| add(Sum::Routes(kind)));
            (to < network.inner).then(|| add(Sum::Visits(to, kind)));
        }
        [Sum::Edge(from.min(to), from.max(to)), Sum::Arc(from, to), Sum::ArcOf(kind, from, to)]
            .into_iter()
            .for_each(add);
    }
    let all = sums.into_iter().filter(|(_, value)| (value - value.round()).abs() >= WHOLE);
    let (fine, coarse): (Vec<_>, Vec<_>) = all.partition(|(sum, _)| matches!(sum, Sum::Arc(..) | Sum::ArcOf(..)));
    if coarse.is_empty() { fine } else { coarse }
}
