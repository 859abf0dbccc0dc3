//! Who wins what: set partitioning over the bids.

use std::collections::BTreeMap;

use super::bundles::{Allocation, Bundle};
use crate::mip::partition::{Column, Partition};
use crate::model::Plan;

/// For a carrier and a bundle, its plan with that bundle and its kept requests; or `None` if it will not take the bundle.
#[derive(Default)]
pub struct Bids(pub BTreeMap<(usize, Bundle), Option<Plan>>);

impl Bids {
    pub fn plan(&self, carrier: usize, bundle: &Bundle) -> Option<&Plan> {
        self.0.get(&(carrier, bundle.clone()))?.as_ref()
    }

    /// Infinite if someone has no bid on its bundle.
    pub fn cost(&self, allocation: &Allocation) -> f64 {
        let costs = allocation.iter().enumerate().map(|(carrier, bundle)| Some(self.plan(carrier, bundle)?.cost));
        costs.sum::<Option<f64>>().unwrap_or(f64::INFINITY)
    }

    /// The cheapest way to give each carrier one bundle and each request to one carrier, if it is better than one that
    /// is `known` and is found within some `steps`. A carrier that is `held` keeps what it has there.
    pub fn improve(
        &self,
        known: &Allocation,
        held: Option<usize>,
        steps: u64,
        stop: &dyn Fn() -> bool,
    ) -> Option<Allocation> {
        let lots = known.iter().flatten();
        let rows: BTreeMap<usize, u32> = lots.copied().zip(known.len() as u32..).collect();
        let is_open = |(carrier, bundle): &(usize, Bundle)| match held {
            Some(held) if *carrier == held => *bundle == known[held],
            held => held.is_none_or(|held| bundle.iter().all(|lot| !known[held].contains(lot))),
        };
        let open: Vec<_> = self
            .0
            .iter()
            .filter(|bid| is_open(bid.0))
            .filter_map(|(key, plan)| Some((key, plan.as_ref()?.cost)))
            .collect();
        let column = |&((carrier, bundle), cost): &(&(usize, Bundle), f64)| {
            Column::new(bundle.iter().map(|lot| rows[lot]).chain([*carrier as u32]).collect(), cost, None)
        };
        let partition = Partition {
            rows: known.len() + rows.len(),
            columns: open.iter().map(column).collect(),
            group_limits: Vec::new(),
            total_limit: usize::MAX,
        };
        let mut allocation = known.clone();
        for (carrier, bundle) in partition.improve(self.cost(known), steps, stop)?.into_iter().map(|at| open[at].0) {
            allocation[*carrier].clone_from(bundle);
        }
        Some(allocation)
    }
}
