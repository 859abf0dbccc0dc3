//! Adds an operator that changes the meetings at hubs, and runs it with the built-in ones.
//!
//! `cargo run --release --example meetings`

use cohaul::generate::Groupage;
use cohaul::kernel::Rng;
use cohaul::kernel::alns::Ruin;
use cohaul::kernel::rand::seq::IndexedRandom;
use cohaul::operators::Draft;
use cohaul::{Config, Outcome, Solver};

/// Moves a meeting to a quarter of an hour nearby. If one is held then, the two merge.
#[derive(Clone)]
struct OnTheQuarter;

impl Ruin<Draft<'_>> for OnTheQuarter {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (seed, meetings) = (draft.pick_seed(rng), draft.meetings());
        let Some((meeting, step)) = meetings.choose(rng).zip([-15.0, 0.0, 15.0].choose(rng)) else { return false };
        let time = 15.0 * (meeting.time / 15.0).round() + step;
        draft.move_calls(&meeting.calls, Some((meeting.hub, time))) && draft.end_ruin(seed, rng)
    }
}

fn solve() -> cohaul::Result<Outcome> {
    let mut groupage = Groupage::default();
    groupage.requests = 40;
    let (problem, config) = (groupage.generate(1)?, Config::default().with_iterations(6000).with_threads(1));
    Solver::new(&problem, &config).with_ruin("on_the_quarter", 20.0, OnTheQuarter).run()
}

fn main() -> cohaul::Result<()> {
    let outcome = solve()?;
    println!("cost {:.1} with {} transfers", outcome.plan.cost, outcome.plan.transfers());
    for operator in &outcome.operators {
        println!("{:16} {:6} calls {:5} successes", operator.name, operator.calls, operator.successes);
    }
    Ok(())
}

#[test]
fn the_added_operator_moves_meetings() {
    let outcome = solve().unwrap();
    assert!(outcome.verdict.is_complete() && outcome.notes.is_empty());
    assert!(outcome.operators.iter().any(|operator| operator.name == "on_the_quarter" && operator.successes > 0));
}
