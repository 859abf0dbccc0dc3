//! Who wins what: set partitioning over the bids.

use super::bundles::{Bundle, members};
use crate::mip::{Limits, Model, Sense};

const MOST_NODES: u64 = 20_000;

#[derive(Clone, Copy)]
pub struct Bid {
    pub carrier: usize,
    pub bundle: Bundle,
    /// What serving the bundle would add to the carrier's cost.
    pub cost: f64,
}

/// The positions of the cheapest bids that give each carrier one bundle, perhaps the empty one, and each request to one
/// carrier. A carrier that is `held` keeps its own offer. Each carrier has a bid on its own offer.
pub fn choose(bids: &[Bid], own: &[Bundle], held: Option<usize>) -> Vec<usize> {
    let is_own = |bid: &Bid| bid.bundle == own[bid.carrier];
    let is_open =
        |bid: &Bid| held.is_none_or(|held| if bid.carrier == held { is_own(bid) } else { bid.bundle & own[held] == 0 });
    let open: Vec<usize> = (0..bids.len()).filter(|&at| is_open(&bids[at])).collect();
    let mut model = Model::default();
    let scale = open.iter().map(|&at| bids[at].cost.abs()).fold(f64::MIN_POSITIVE, f64::max) / 1000.0;
    let variables: Vec<(usize, Bid)> =
        open.iter().map(|&at| (model.add_binary(bids[at].cost / scale), bids[at])).collect();
    let mut exactly_one = |test: &dyn Fn(&Bid) -> bool| {
        model.add_row(
            variables.iter().filter(|(_, bid)| test(bid)).map(|&(variable, _)| (variable, 1.0)),
            Sense::Exactly,
            1.0,
        );
    };
    for (carrier, &offer) in own.iter().enumerate() {
        exactly_one(&|bid| bid.carrier == carrier);
        members(offer).for_each(|lot| exactly_one(&|bid| bid.bundle >> lot & 1 == 1));
    }
    let no_trade: Vec<f64> = variables.iter().map(|(_, bid)| f64::from(is_own(bid))).collect();
    let values = model.solve(Limits { nodes: Some(MOST_NODES), time: None }, Some(&no_trade)).unwrap_or(no_trade);
    let mut chosen: Vec<usize> =
        open.into_iter().zip(values).filter(|&(_, value)| value > 0.5).map(|(at, _)| at).collect();
    chosen.sort_by_key(|&at| bids[at].carrier);
    chosen
}
