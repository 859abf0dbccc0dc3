//! The equal profit method of Frisk, Göthe-Lundgren, Jörnsten and Rönnqvist (2010).

use crate::mip::{Limits, Model, Sense};

/// Shares of `total` whose ratios to `alone` differ as little as possible, while no coalition is charged more than its
/// own cost. If that cannot be, the greatest overcharge is made as small as it can be first.
pub fn shares(alone: &[f64], total: f64, coalitions: &[(Vec<usize>, f64)]) -> Option<Vec<f64>> {
    /// Among equal spreads, ratios near the common one are preferred.
    const TIE_BREAK: f64 = 1e-3;
    let sum: f64 = alone.iter().sum();
    if sum <= 0.0 {
        return None;
    }
    let common = total / sum;
    let solve = |allowed: Option<f64>| {
        let (mut model, weight) = (Model::default(), f64::from(allowed.is_some()));
        let ratios: Vec<usize> = alone.iter().map(|_| model.add_real(0.0, (0.0, f64::INFINITY))).collect();
        let excess = model.add_real(1.0 - weight, (0.0, allowed.unwrap_or(f64::INFINITY)));
        let [high, low] = [weight, -weight].map(|cost| model.add_real(cost, (0.0, f64::INFINITY)));
        for &ratio in &ratios {
            let offset = model.add_real(weight * TIE_BREAK, (0.0, f64::INFINITY));
            model.add_row([(ratio, 1.0), (high, -1.0)], Sense::AtMost, 0.0);
            model.add_row([(ratio, 1.0), (low, -1.0)], Sense::AtLeast, 0.0);
            model.add_row([(ratio, 1.0), (offset, -1.0)], Sense::AtMost, common);
            model.add_row([(ratio, 1.0), (offset, 1.0)], Sense::AtLeast, common);
        }
        let charge = |party: usize| (ratios[party], alone[party] / sum);
        model.add_row((0..alone.len()).map(charge), Sense::Exactly, common);
        for (members, cost) in coalitions {
            model.add_row(members.iter().copied().map(charge).chain([(excess, -1.0)]), Sense::AtMost, cost / sum);
        }
        model.solve(Limits::default(), None).map(|values| (values[excess], values))
    };
    let (_, ratios) = solve(Some(solve(None)?.0 + 1e-9))?;
    Some(alone.iter().zip(ratios).map(|(alone, ratio)| alone * ratio).collect())
}

#[test]
fn a_coalition_that_would_leave_is_charged_its_own_cost() {
    let found = shares(&[100.0, 100.0, 100.0], 210.0, &[(vec![0, 1], 120.0), (vec![2], 100.0)]).unwrap();
    assert!(found.iter().zip([60.0, 60.0, 90.0]).all(|(found, expected)| (found - expected).abs() < 1e-5), "{found:?}");
}
