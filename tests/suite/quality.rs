//! Plan quality at realistic sizes. Searches stop by count, so the machine's speed plays no part.
//!
//! Each reference is the mean cost over seeds 1 to 24. One run's standard deviation is at most 0.7%, so the mean of four
//! stays within 1% of it when a change only reshuffles the random numbers, and does not when plans get 2% worse.

use cohaul::generate::{Class, Pairs, Solomon, Territory};
use cohaul::{Config, Problem, Sharing, parse_problem, solve};
use serde_json::{Value, json};

const SEEDS: u64 = 4;
const MARGIN: f64 = 0.01;
const CITY: &str = include_str!("../fixtures/city-200.json");

#[track_caller]
fn assert_quality(problem: &Problem, sharing: Sharing, iterations: u64, reference: f64) {
    let cost = |seed: u64| {
        let config = Config::default().with_iterations(iterations).with_threads(1).with_seed(seed);
        let outcome = solve(problem, &config.with_sharing(sharing)).unwrap();
        assert!(outcome.verdict.is_complete(), "seed {seed}");
        outcome.plan.cost
    };
    let mean = (1..=SEEDS).map(cost).sum::<f64>() / SEEDS as f64;
    assert!(mean < reference * (1.0 + MARGIN), "plans are worse: {mean:.1} for {reference}");
    assert!(
        mean > reference * (1.0 - MARGIN),
        "plans are better: measure again, and lower {reference} to about {mean:.1}"
    );
}

fn customers(class: Class, windows: f64) -> Problem {
    let mut style = Solomon::default();
    (style.class, style.customers, style.windows) = (class, 400, windows);
    style.generate(1).unwrap()
}

#[test]
fn short_routes_with_windows() {
    assert_quality(&customers(Class::R1, 1.0), Sharing::Pool, 50_000, 8154.4);
}

#[test]
fn long_routes_with_windows() {
    assert_quality(&customers(Class::Rc2, 1.0), Sharing::Pool, 50_000, 5393.0);
}

#[test]
fn clusters_without_windows() {
    assert_quality(&customers(Class::C1, 0.0), Sharing::Pool, 50_000, 5589.0);
}

#[test]
fn pairs() {
    let mut pairs = Pairs::default();
    (pairs.carriers, pairs.requests, pairs.territory) = (4, 25, Territory::Clustered);
    assert_quality(&pairs.generate(1).unwrap(), Sharing::Pool, 20_000, 1438.1);
}

#[test]
fn paid_drivers_from_four_depots() {
    let mut city: Value = serde_json::from_str(CITY).unwrap();
    for vehicle in city["vehicles"].as_array_mut().unwrap() {
        (vehicle["duration_cost"], vehicle["fixed_cost"]) = (json!(0.5), json!(50));
    }
    assert_quality(&parse_problem(&city.to_string()).unwrap(), Sharing::Pool, 30_000, 12_672.6);
}

#[test]
fn transfers() {
    assert_quality(&parse_problem(CITY).unwrap(), Sharing::Transfer, 30_000, 2857.4);
}
