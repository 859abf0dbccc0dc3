//! Insertion, propagation and a whole iteration, on generated problems of each main kind.

use std::time::{Duration, Instant};

use cohaul::internals::workbench::{Step, with_step};
use cohaul::{Problem, parse_problem};
use criterion::Criterion;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

const REQUESTS: usize = 500;

/// Deliveries in a square, with about ten to a route. With hubs, each comes from one of two opposite depots.
fn problem(windows: bool, hubs: bool) -> Problem {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut locations = vec![json!({"id": "west", "x": 0, "y": 50}), json!({"id": "east", "x": 100, "y": 50})];
    locations.extend([25, 75].map(|y| json!({"id": format!("hub-{y}"), "x": 50, "y": y})));
    let depots = if hubs { &["west", "east"][..] } else { &["west"] };
    let mut requests = Vec::new();
    for i in 0..REQUESTS {
        let (id, opening) = (i.to_string(), rng.random_range(100..600));
        locations.push(json!({"id": id, "x": rng.random_range(0.0..100.0), "y": rng.random_range(0.0..100.0)}));
        let windows = windows.then_some([[opening, opening + 150]]);
        requests.push(json!({"id": id, "load": [rng.random_range(1..20)], "depot": depots[i % depots.len()],
                             "delivery": {"location": id, "service": 10, "windows": windows}}));
    }
    let vehicles: Value =
        depots.iter().map(|id| json!({"id": id, "start": id, "count": REQUESTS, "capacity": [100]})).collect();
    let sites = if hubs { &["hub-25", "hub-75"][..] } else { &[] };
    let hubs: Value =
        sites.iter().map(|id| json!({"id": id, "location": id, "service": 10, "max_dwell": 30})).collect();
    let problem =
        json!({"version": 1, "locations": locations, "vehicles": vehicles, "requests": requests, "hubs": hubs});
    parse_problem(&problem.to_string()).expect("the generated problem is valid")
}

fn main() {
    let second = Duration::from_secs(1);
    let mut criterion =
        Criterion::default().warm_up_time(second / 2).measurement_time(2 * second).configure_from_args();
    for (kind, problem) in
        [("capacity", problem(false, false)), ("windows", problem(true, false)), ("hubs", problem(true, true))]
    {
        for (name, step) in
            [("insertion", Step::Insertion), ("propagation", Step::Propagation), ("iteration", Step::Iteration)]
        {
            with_step(&problem, step, |repeat| {
                criterion.bench_function(&format!("{name}/{kind}"), |bencher| {
                    bencher.iter_custom(|times| {
                        let began = Instant::now();
                        repeat(times);
                        began.elapsed()
                    });
                });
            });
        }
    }
    criterion.final_summary();
}
