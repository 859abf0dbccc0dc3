//! Adds a move, a ruin operator and an observer from outside the crate, and runs them with the built-in ones.
//!
//! `cargo run --release --example extend`

use cohaul::kernel::alns::Ruin;
use cohaul::kernel::local::Neighbourhood;
use cohaul::kernel::rand::RngExt;
use cohaul::kernel::{Observer, Rng, Snapshot};
use cohaul::operators::{Draft, Move};
use cohaul::{Config, Outcome, Solver, parse_problem};

/// Swaps a stop with one of its neighbours in the same route.
///
/// ```text
/// a x y b z
/// b x y a z
/// ```
#[derive(Clone, Default)]
struct SwapWithin(Move);

impl Neighbourhood<Draft<'_>> for SwapWithin {
    fn scan(&mut self, draft: &Draft, site: usize, emit: &mut dyn FnMut(&Move)) {
        let Some((route, own)) = draft.locate(site) else { return };
        let end = draft.nodes(route).len() - 1;
        for (_, other) in draft.neighbours(site).filter_map(|task| draft.locate(task)).filter(|at| at.0 == route) {
            let (i, j) = (own.min(other), own.max(other));
            self.0.clear().route(route).stops(route, 1..i).stops(route, j..j + 1).stops(route, i + 1..j);
            emit(self.0.stops(route, i..i + 1).stops(route, j + 1..end));
        }
    }
}

/// Removes the stops near a seed whose windows overlap the seed's.
#[derive(Clone)]
struct SameHour;

impl Ruin<Draft<'_>> for SameHour {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let seed = draft.pick_seed(rng);
        let (opens, closes) = draft.window(seed);
        let overlaps = |&task: &usize| draft.window(task).0 <= closes && opens <= draft.window(task).1;
        let chosen: Vec<usize> = draft.neighbours(seed).filter(overlaps).take(rng.random_range(2..10)).collect();
        chosen.into_iter().chain([seed]).for_each(|task| draft.remove_at(task));
        draft.end_ruin(seed, rng)
    }
}

/// Notes each new best cost.
struct Records<'a>(&'a mut Vec<f64>);

impl Observer for Records<'_> {
    fn observe(&mut self, snapshot: &Snapshot) {
        if self.0.last().is_none_or(|&last| snapshot.best.cost < last) {
            self.0.push(snapshot.best.cost);
        }
    }
}

fn solve(records: &mut Vec<f64>) -> cohaul::Result<Outcome> {
    let problem = parse_problem(include_str!("../tests/fixtures/windows-30.txt"))?;
    let mut config = Config::default().with_iterations(6000).with_threads(1);
    config.merge_toml("stage = [{ method = 'gls', operators = ['relocate', 'tail_swap'] }, { method = 'alns' }]")?;
    Solver::new(&problem, &config)
        .with_move("swap_within", 4, SwapWithin::default())
        .with_ruin("same_hour", 30.0, SameHour)
        .with_observer(Records(records))
        .run()
}

fn main() -> cohaul::Result<()> {
    let mut records = Vec::new();
    let outcome = solve(&mut records)?;
    println!("best costs seen: {records:.1?}");
    for operator in &outcome.operators {
        println!("{:16} {:6} calls {:5} successes", operator.name, operator.calls, operator.successes);
    }
    Ok(())
}

#[test]
fn the_added_operators_run_beside_the_built_in_ones() {
    let mut records = Vec::new();
    let outcome = solve(&mut records).unwrap();
    assert!(outcome.verdict.is_complete() && (records.last().unwrap() - outcome.plan.cost).abs() < 1e-6);
    for name in ["swap_within", "same_hour", "relocate", "strings"] {
        assert!(outcome.operators.iter().any(|operator| operator.name == name && operator.successes > 0), "{name}");
    }
}
