//! The shares that follow from the coalitions' costs, and how much they would vary with the seed.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};

use super::game::{Coalition, Game};
use super::{CarrierShares, Objection, Payment, Share, Split, SplitMethod, SplitRule, equal, settlement};
use crate::collab::parts::Answer;
use crate::kernel::Rng;
use crate::model::Plan;

const RULES: [SplitRule; 3] = [SplitRule::Shapley, SplitRule::Proportional, SplitRule::EqualSaving];
/// A range is the widest swing in so many studies whose costs are drawn from within their margins.
const VARIANTS: usize = 24;

/// The cost of each coalition that has been solved, and of all parties together.
struct Costs {
    of: BTreeMap<Coalition, f64>,
    total: f64,
}

impl Costs {
    fn get(&self, members: &Coalition) -> f64 {
        if members.is_empty() { 0.0 } else { self.of.get(members).copied().unwrap_or(self.total) }
    }

    fn alone(&self, party: usize) -> f64 {
        self.of[&vec![party]]
    }

    fn pro_rata(&self, members: &[usize], total: f64) -> Vec<f64> {
        let sum: f64 = members.iter().map(|&member| self.alone(member)).sum();
        let share =
            |&party: &usize| if sum == 0.0 { total / members.len() as f64 } else { total * self.alone(party) / sum };
        members.iter().map(share).collect()
    }
}

impl Game<'_> {
    /// Each player's value and, if it is sampled, its standard error.
    fn shapley(&self, cost: impl Fn(&Coalition) -> f64) -> Vec<(f64, Option<f64>)> {
        let count = self.players.len();
        if self.method != SplitMethod::Sampled {
            let costs: Vec<f64> = (0..1 << count).map(|mask| cost(&self.of_mask(mask))).collect();
            let factorial = |n: usize| (1..=n).product::<usize>() as f64;
            let chance = |before: usize| factorial(before) * factorial(count - 1 - before) / factorial(count);
            let value = |player: usize| {
                let without = (0..costs.len()).filter(|mask| mask >> player & 1 == 0);
                without.map(|mask| chance(mask.count_ones() as usize) * (costs[mask | 1 << player] - costs[mask])).sum()
            };
            return (0..count).map(|player| (value(player), None)).collect();
        }
        // An order and its reverse make one sample, since their errors tend to cancel.
        let mut samples = vec![vec![0.0; self.orders.len() / 2]; count];
        for (index, order) in self.orders.iter().enumerate() {
            let costs: Vec<f64> =
                (0..=count).map(|length| cost(&self.union(order[..length].iter().copied()))).collect();
            order
                .iter()
                .zip(costs.windows(2))
                .for_each(|(&player, pair)| samples[player][index / 2] += (pair[1] - pair[0]) / 2.0);
        }
        let estimate = |samples: Vec<f64>| {
            let (count, mean) = (samples.len() as f64, samples.iter().sum::<f64>() / samples.len() as f64);
            (
                mean,
                Some(
                    (samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt(),
                ),
            )
        };
        samples.into_iter().map(estimate).collect()
    }

    /// Each party's share by a rule, and its standard error if it is sampled.
    fn shares(&self, rule: SplitRule, costs: &Costs) -> Vec<(f64, Option<f64>)> {
        let everyone: Coalition = (0..self.parties.names.len()).collect();
        let mut shares = costs.pro_rata(&everyone, costs.total);
        let mut errors = vec![None; shares.len()];
        if rule == SplitRule::Shapley {
            for (members, (value, error)) in self.players.iter().zip(self.shapley(|members| costs.get(members))) {
                for (&party, share) in members.iter().zip(costs.pro_rata(members, value)) {
                    (shares[party], errors[party]) = (share, error);
                }
            }
        } else if rule == SplitRule::EqualSaving {
            let alone: Vec<f64> = everyone.iter().map(|&party| costs.alone(party)).collect();
            let coalitions: Vec<_> = costs.of.iter().map(|(members, &cost)| (members.clone(), cost)).collect();
            shares = equal::shares(&alone, costs.total, &coalitions).unwrap_or(shares);
        }
        shares.into_iter().zip(errors).collect()
    }

    pub fn split(&self, none: &Plan, joint: &Answer) -> Split {
        let (names, total) = (&self.parties.names, joint.plan.cost);
        let (without_hubs, drives) = (self.parties.costs(none), self.parties.costs(&joint.plan));
        let costs =
            Costs { of: self.plans.iter().map(|(members, plan)| (members.clone(), plan.cost)).collect(), total };
        let by_rule = RULES.map(|rule| self.shares(rule, &costs));

        // For each rule, the most by which an objection is beyond doubt.
        let (mut objections, mut grievances) = (Vec::new(), [0.0_f64; 3]);
        for ((rule, shares), grievance) in RULES.into_iter().zip(&by_rule).zip(&mut grievances) {
            for (members, &alone) in &costs.of {
                let charged: f64 = members.iter().map(|&party| shares[party].0).sum();
                if charged > alone + 1e-6 * none.cost.max(total) {
                    let carriers = members.iter().map(|&party| names[party].clone()).collect();
                    objections.push(Objection { rule, carriers, charged, alone });
                    let doubt = self.margins.get(members).filter(|_| members.len() > 1).copied().unwrap_or(0.0);
                    *grievance = grievance.max(charged - alone - doubt);
                }
            }
        }
        objections.sort_by(|a, b| (b.charged - b.alone).total_cmp(&(a.charged - a.alone)));
        let chosen = if grievances[2] + 1e-6 * total < grievances[0] { 2 } else { 0 };

        let pays: Vec<f64> = by_rule[chosen].iter().zip(&drives).map(|(share, drives)| share.0 - drives).collect();
        let swings = self.swings(RULES[chosen], &costs, joint);
        let about = |value: f64, swing: f64| [value - swing, value + swing];
        let entry = |party: usize| {
            let [shapley, proportional, equal_saving] =
                by_rule.each_ref().map(|shares| Share { cost: shares[party].0, pays: shares[party].0 - drives[party] });
            let (share, error) = by_rule[chosen][party];
            let widened = |swing: f64| swing.hypot(2.0 * error.unwrap_or(0.0));
            CarrierShares {
                carrier: names[party].clone(),
                alone: costs.alone(party),
                own_saving: (without_hubs[party] - costs.alone(party)).max(0.0),
                drives: drives[party],
                shapley,
                shapley_error: by_rule[0][party].1,
                proportional,
                equal_saving,
                gain_range: swings.as_ref().map(|swings| about(costs.alone(party) - share, widened(swings[party]))),
            }
        };
        let payment = |(from, to, amount): settlement::Debt| Payment {
            from: names[from].clone(),
            to: names.get(to).cloned(),
            amount,
        };
        Split {
            method: self.method,
            coalitions: costs.of.len() + 1,
            total,
            hub_cost: self.parties.common_cost(&joint.plan),
            carriers: (0..names.len()).map(entry).collect(),
            objections,
            recommended: RULES[chosen],
            settlement: settlement::settle(&pays).into_iter().map(payment).collect(),
        }
    }

    /// The widest swing of each party's gain. `None` unless every cost has a margin.
    fn swings(&self, rule: SplitRule, costs: &Costs, joint: &Answer) -> Option<Vec<f64>> {
        let margin = joint.margin.filter(|_| costs.of.keys().all(|members| self.margins.contains_key(members)))?;
        let gains = |costs: &Costs| -> Vec<f64> {
            self.shares(rule, costs).iter().enumerate().map(|(party, share)| costs.alone(party) - share.0).collect()
        };
        let (found, mut rng) = (gains(costs), Rng::seed_from_u64(0));
        let mut swings = vec![0.0_f64; found.len()];
        for _ in 0..VARIANTS {
            let mut draw = |cost: f64, margin: f64| cost + margin * rng.random_range(-1.0..=1.0);
            let of = costs.of.iter().map(|(members, &cost)| (members.clone(), draw(cost, self.margins[members])));
            let other = Costs { of: of.collect(), total: draw(costs.total, margin) };
            for ((swing, found), other) in swings.iter_mut().zip(&found).zip(gains(&other)) {
                *swing = swing.max((other - found).abs());
            }
        }
        Some(swings)
    }
}
