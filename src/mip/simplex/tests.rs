use rand::{RngExt, SeedableRng};

use super::{Owner, Simplex};
use crate::kernel::{Rng, scramble};
use crate::mip::{Limits, Model, Sense};

const PENALTY: f64 = 50.0;

/// Rows and columns are numbers, from which their entries follow.
fn entry(row: usize, column: usize) -> f32 {
    [1.0, 1.0, 2.0, -1.0].get(scramble(scramble(row) as usize ^ column) as usize % 13).copied().unwrap_or(0.0)
}

fn bounds(row: usize) -> (f64, f64) {
    [(1.0, 1.0), (1.0, 1.0), (0.0, 1.0), (2.0, f64::INFINITY), (f64::NEG_INFINITY, 1.0)][row % 5]
}

fn by_microlp(simplex: &Simplex<usize>, rows: &[usize]) -> f64 {
    let mut model = Model::default();
    let columns = simplex.variables().iter().filter_map(|it| Some((*it.column()?, it.cost, it.upper)));
    let columns: Vec<_> = columns.map(|(name, cost, upper)| (name, model.add_real(cost, (0.0, upper)))).collect();
    for &row in rows {
        let ways_round = [1.0, -1.0].map(|sign| (model.add_real(PENALTY, (0.0, f64::INFINITY)), sign));
        let terms = columns.iter().map(|&(name, at)| (at, f64::from(entry(row, name)))).chain(ways_round);
        for (sense, bound) in [(Sense::AtLeast, bounds(row).0), (Sense::AtMost, bounds(row).1)] {
            bound.is_finite().then(|| model.add_row(terms.clone(), sense, bound));
        }
    }
    model.objective(&model.solve(Limits::default(), None).unwrap())
}

#[test]
fn it_agrees_with_microlp_while_rows_and_columns_come_and_go() {
    for seed in 0..60 {
        let (mut rng, size) = (Rng::seed_from_u64(seed), 2 + seed as usize / 4);
        let (mut simplex, mut rows) = (Simplex::<usize>::new(1e-9), Vec::new());
        for round in 0..6 {
            let kept: Vec<bool> = rows.iter().map(|_| rng.random_ratio(3, 4)).collect();
            simplex.retain_rows(&kept);
            super::retain(&mut rows, &kept);
            simplex.retain_columns(|column| column.reduced_cost() < 5.0);
            for column in simplex.variables_mut().iter_mut().filter(|variable| variable.column().is_some()) {
                column.upper = if rng.random_ratio(1, 8) { 0.0 } else { f64::INFINITY };
            }
            for _ in 0..size {
                let row = rng.random_range(0..1 << 20);
                simplex.add_row(bounds(row), |&column| entry(row, column));
                for sign in [1.0, -1.0] {
                    simplex.add(Owner::Row, PENALTY, vec![(rows.len() as u32, sign)]);
                }
                rows.push(row);
            }
            for _ in 0..4 * size {
                let column = rng.random_range(0..1 << 20);
                let entries = (0..).zip(&rows).map(|(at, &row)| (at, entry(row, column)));
                let cost = f64::from(rng.random_range(0..9));
                simplex.add(Owner::Column(column), cost, entries.filter(|entry| entry.1 != 0.0).collect());
            }
            if round == 3 {
                simplex.invert();
            }
            assert!(simplex.optimise(&|| false));
            let binding = |(&row, &dual): (&usize, &f64)| match dual {
                _ if dual.abs() < 1e-8 => 0.0,
                _ => dual * if dual > 0.0 { bounds(row).0 } else { bounds(row).1 },
            };
            let (dual, expected) =
                (rows.iter().zip(simplex.duals()).map(binding).sum::<f64>(), by_microlp(&simplex, &rows));
            assert!((dual - expected).abs() < 1e-5, "seed {seed}: {dual}, not {expected}");
            assert!((simplex.objective() - expected).abs() < 1e-4, "seed {seed}");
        }
    }
}
