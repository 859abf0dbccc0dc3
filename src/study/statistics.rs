//! Comparing two sets of runs.

use crate::model::{Objective, Verdict};

/// One number for a plan, in which a difference of 0.01 is about 1% of cost. A broken rule, an unserved request or, if they
/// come first, a vehicle counts as much as any likely difference in cost.
pub fn score(verdict: &Verdict, routes: usize, objective: Objective) -> f64 {
    let routes = if objective == Objective::Vehicles { routes } else { 0 };
    verdict.cost.max(1e-9).ln() + (verdict.faults.len() + verdict.unserved + routes) as f64
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.into_iter().fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}

/// What paired differences of [`score`]s show. A negative difference is a win.
pub struct Contest {
    pub wins: usize,
    pub ties: usize,
    pub losses: usize,
    /// The mean change, as a share of cost.
    pub change: f64,
    /// The two-sided p-value of Wilcoxon's signed-rank test.
    pub p: f64,
}

impl Contest {
    pub const LEVEL: f64 = 0.05;

    pub fn new(differences: &[f64]) -> Self {
        let mut unequal: Vec<f64> = differences.iter().copied().filter(|difference| difference.abs() > 1e-9).collect();
        unequal.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        // Twice the ranks, so that the mean rank of a tie is whole too.
        let mut ranks = Vec::new();
        for tie in unequal.chunk_by(|a, b| b.abs() - a.abs() < 1e-12) {
            ranks.extend(std::iter::repeat_n(2 * ranks.len() + tie.len() + 1, tie.len()));
        }
        let lost: usize =
            ranks.iter().zip(&unequal).filter(|(_, difference)| **difference > 0.0).map(|(rank, _)| rank).sum();
        let (losses, total) =
            (unequal.iter().filter(|&&difference| difference > 0.0).count(), ranks.iter().sum::<usize>());
        let p = (2.0 * chance_of_at_most(lost.min(total - lost), &ranks)).min(1.0);
        let change = mean(differences.iter().copied()).unwrap_or(0.0).exp_m1();
        Self { wins: unequal.len() - losses, ties: differences.len() - unequal.len(), losses, change, p }
    }
}

/// That a random subset of the ranks adds up to no more than `sum`: exactly, or for many ranks by the normal approximation.
fn chance_of_at_most(sum: usize, ranks: &[usize]) -> f64 {
    if ranks.len() > 200 {
        let (mean, variance) = ranks.iter().fold((0.0, 0.0), |(mean, variance), &rank| {
            (mean + rank as f64 / 2.0, variance + (rank as f64).powi(2) / 4.0)
        });
        return libm::erfc((mean - sum as f64 - 1.0) / f64::sqrt(2.0 * variance)) / 2.0;
    }
    let mut chances = vec![0.0; sum + 1];
    chances[0] = 1.0;
    for &rank in ranks {
        for at in (0..=sum).rev() {
            chances[at] = f64::midpoint(chances[at], at.checked_sub(rank).map_or(0.0, |rest| chances[rest]));
        }
    }
    chances.iter().sum()
}

#[test]
fn p_values_are_those_of_counting_signs() {
    // Six wins of six is one pattern of signs in 64, and so is six losses.
    assert_eq!(Contest::new(&[-1.0, -2.0, -3.0, -4.0, -5.0, -6.0, 0.0]).p, 2.0 / 64.0);
    // The ranks are 1.5, 1.5, 3 and 4, and three of the 16 subsets add up to 1.5 or less.
    assert_eq!(Contest::new(&[1.0, -1.0, -2.0, -3.0]).p, 6.0 / 16.0);
    assert_eq!(Contest::new(&[0.0]).p, 1.0);
    let many = |count: i32| (1..=count).map(|at| f64::from(if at % 7 < 4 { at } else { -at })).collect::<Vec<_>>();
    assert!((Contest::new(&many(200)).p - Contest::new(&[&many(200)[..], &[1e-6]].concat()).p).abs() < 0.005);
}
