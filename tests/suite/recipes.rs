//! Methods, stages and the shipped configs.

use crate::common::driver::Driver;
use crate::common::exhaustive::is_stranded;
use crate::common::{Folder, crossing, draw, edited};
use cohaul::{Config, Method, Outcome, Problem, Sharing, parse_problem, read_config, read_problem, solve};
use serde_json::Value;
use serde_json::json;

fn instance(name: &str) -> Problem {
    read_problem(crate::common::sample(name)).unwrap()
}

fn run(problem: &Problem, iterations: u64, toml: &str) -> Outcome {
    let mut config = Config::default().with_iterations(iterations).with_threads(1);
    config.merge_toml(toml).unwrap();
    solve(problem, &config).unwrap()
}

#[test]
fn every_shipped_config_loads_and_solves() {
    let paths: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    assert!(paths.len() >= 8);
    for path in paths {
        for name in ["two-towns.json", "windows-30.txt"] {
            let outcome =
                solve(&instance(name), &read_config(&path).unwrap().with_iterations(150).with_threads(1)).unwrap();
            assert!(outcome.verdict.is_complete(), "{path:?} on {name}");
        }
    }
    assert_eq!(read_config(concat!(env!("CARGO_MANIFEST_DIR"), "/configs/default.toml")).unwrap(), Config::default());
}

#[test]
fn every_method_comes_close_to_the_default_from_every_first_plan() {
    for name in ["windows-30.txt", "capacity-40.vrp"] {
        let problem = instance(name);
        let best = run(&problem, 50_000, "").plan.cost;
        for (first, method) in [("savings", "tabu"), ("sweep", "gls"), ("insertion", "gls-tabu")] {
            let start = run(&problem, 1, &format!("stage = [{{ method = '{first}' }}]"));
            let cost = run(&problem, 3000, &format!("stage = [{{ method = '{first}' }}, {{ method = '{method}' }}]"))
                .plan
                .cost;
            assert!(
                start.verdict.is_complete() && cost <= start.plan.cost && cost < 1.01 * best,
                "{name}, {method}: {cost} for {best}"
            );
        }
        for pivot in ["first", "best"] {
            let descended = run(
                &problem,
                100_000,
                &format!("local.pivot = '{pivot}'\nstage = [{{ method = 'sweep' }}, {{ method = 'descent' }}]"),
            );
            assert!(descended.iterations < 1000 && descended.plan.cost < 1.15 * best, "{name}, {pivot}");
        }
    }
}

#[test]
fn every_method_keeps_every_rule() {
    let methods = [
        Method::Savings,
        Method::Sweep,
        Method::Descent,
        Method::Tabu,
        Method::Gls,
        Method::GlsTabu,
        Method::Transfers,
    ];
    let (mut solved, mut longest) = (0, 0);
    for seed in draw::seeds(0..175) {
        let (requests, vehicles, iterations) = if seed % 5 == 4 { (60, 2, 30) } else { (10, 4, 200) };
        let json = draw::problem(seed, draw::Size { requests, vehicles, hubs: 2 });
        let json = draw::with_rules(json, seed, &draw::FURTHER_RULES);
        let json = draw::with_rules(json, !seed, if seed % 2 == 0 { &[] } else { &draw::DOCK_RULES });
        let config = Config::default()
            .with_iterations(iterations)
            .with_threads(1)
            .with_method(methods[seed as usize % methods.len()]);
        let Ok(outcome) = solve(&parse_problem(&json.to_string()).unwrap(), &config) else {
            // The reference places breaks only among whole numbers.
            let has_duty = |vehicle: &Value| vehicle["required"] == true && Driver::of(vehicle, 0.0).is_some();
            assert!(json["vehicles"].as_array().unwrap().iter().any(has_duty) || is_stranded(&json), "seed {seed}");
            continue;
        };
        // A plan that the checker rejects would have a note.
        assert_eq!(outcome.notes, Vec::<String>::new(), "seed {seed}");
        solved += 1;
        longest = outcome.plan.routes.iter().map(|route| route.stops.len()).fold(longest, usize::max);
    }
    assert!(solved > draw::at_least(150) && longest > 40, "{solved} solved, {longest} stops");
}

#[test]
fn transfer_moves_work_under_local_search_and_each_way_of_choosing() {
    let problem = instance("two-towns.json");
    let pooled = "{ method = 'alns', transfers = false, iterations = 5000, share = 100 }";
    let before = run(&problem, 10_000, &format!("stage = [{pooled}]"));
    assert_eq!(before.verdict.transfers, 0);
    let choices =
        ["first", "best", "greedy-set"].map(|choice| format!("method = 'transfers', transfer.choice = '{choice}'"));
    for stage in
        ["tabu", "gls"].map(|method| format!("method = '{method}', iterations = 300")).into_iter().chain(choices)
    {
        let after = run(&problem, 10_000, &format!("stage = [{pooled}, {{ {stage} }}]"));
        assert!(
            after.verdict.transfers > 0 && after.plan.cost < 0.95 * before.plan.cost,
            "{stage}: {} for {}",
            after.plan.cost,
            before.plan.cost
        );
    }
}

#[test]
fn the_switches_limit_transfers() {
    let one_carrier = parse_problem(&edited(crossing(), &[("/vehicles/1/carrier", json!("N"))]).to_string()).unwrap();
    for (toml, cost) in [
        ("", 120.0),
        ("transfer.between = 'depots'", 120.0),
        ("transfer.between = 'carriers'", 200.0),
        ("transfer.most_per_request = 0", 200.0),
    ] {
        assert_eq!(run(&one_carrier, 2000, toml).plan.cost, cost, "{toml}");
    }
    let longest = |run_length: usize| {
        let stages = "stage = [{ method = 'savings', transfers = false }, { method = 'transfers', operators = ['sm1', 'sm2', 'sm3'], iterations = 1 }]";
        let mut problem = serde_json::from_str(include_str!("../../examples/problems/two-towns.json")).unwrap();
        problem = edited(problem, &[("/vehicles/0/shift", json!([420, 2000]))]);
        let toml = format!("transfer.choice = 'best'\ntransfer.longest_run = {run_length}\n{stages}");
        run(&parse_problem(&problem.to_string()).unwrap(), 10, &toml).verdict.transfers
    };
    assert!(longest(1) <= 1 && longest(4) > 1);
}

/// That the sieve is at work on such problems is shown beside it, in `propagation/cheapest.rs`.
#[test]
fn the_vectorised_scan_gives_the_same_plan_as_the_plain_one() {
    let drawn = (0..30).map(|seed| draw::deliveries_on_a_plane(seed, 40, 2 + 3 * (seed as usize % 2)));
    let drawn = drawn.filter(|json| !is_stranded(json)).map(|json| parse_problem(&json.to_string()).unwrap());
    let problems: Vec<Problem> = drawn.chain(["windows-30.txt", "capacity-40.vrp"].map(instance)).collect();
    assert!(problems.len() > 25);
    for problem in problems {
        let plan = |vectorised: bool| run(&problem, 1500, &format!("search.vectorised = {vectorised}")).plan;
        assert_eq!(plan(true), plan(false));
    }
}

#[test]
fn a_bad_stage_is_an_error_with_its_place() {
    let folder = Folder::new();
    folder.put("p.json", crossing().to_string());
    for (keys, message) in [
        ("method = 'tabo'", "c.toml:4: stage[1].method: unknown value \"tabo\"; did you mean \"tabu\"?"),
        ("share = 1", "a stage needs a method"),
        ("method = 'gls'\nshare = 0", "c.toml:5: stage[1].share: must be above 0"),
        ("method = 'gls'\noperators = ['two-opt']", "did you mean \"two_opt\"?"),
        ("method = 'alns'\noperators = ['strings']", "needs one of greedy"),
        ("method = 'gls'\ngls.lamda = 1", "c.toml:5: stage[1].gls.lamda: unknown key; did you mean \"gls.lambda\"?"),
        ("method = 'gls'\nsearch.neighbours = 5", "is the same for every stage"),
        ("method = 'gls'\nshares = 5", "did you mean \"share\"?"),
    ] {
        folder
            .put("c.toml", format!("[[stage]]\nmethod = 'sweep'\n[[stage]]\n{keys}"))
            .run("solve p.json --config c.toml")
            .expect(2, &[message]);
    }
}

#[test]
fn the_trace_and_the_table_cover_every_stage() {
    let folder = Folder::new();
    folder.put("c.toml", "stage = [{ method = 'tabu' }, { method = 'alns' }]");
    let run = "solve @/tests/fixtures/windows-30.txt --config c.toml --iterations 400 --threads 1";
    folder.run(&format!("{run} --trace t.csv")).expect(0, &["Operator", "Successes", "swap_star", "strings"]);
    let trace = folder.text("t.csv");
    assert!(trace.contains("weight_relocate") && trace.contains("weight_greedy"), "{trace}");
    assert!(trace.lines().all(|line| line.split(',').count() == trace.lines().next().unwrap().split(',').count()));
    assert!(!folder.run(&format!("{run} --method gls --stats")).expect(0, &["tail_swap"]).stdout.contains("strings"));
}

/// Deliveries from two depots to anywhere on a strip, with a hub in the middle.
fn strip(requests: usize, hub: serde_json::Value) -> Problem {
    let mut locations = [("w", 0), ("e", 100), ("hub", 50)].map(|(id, x)| json!({"id": id, "x": x, "y": 20})).to_vec();
    locations.extend((0..requests).map(|i| json!({"id": i.to_string(), "x": i * 37 % 101, "y": i * 17 % 41})));
    let request = |i: usize| json!({"id": i.to_string(), "depot": (["w", "e"][i % 2]), "load": [1 + i % 3], "delivery": {"location": i.to_string()}});
    let vehicles =
        ["w", "e"].map(|id| json!({"id": id, "start": id, "count": requests, "capacity": [10], "shift": [0, 900]}));
    let problem = json!({"version": 1, "locations": locations, "vehicles": vehicles, "hubs": [hub], "requests": (0..requests).map(request).collect::<Vec<_>>()});
    parse_problem(&problem.to_string()).unwrap()
}

#[test]
fn a_large_problem_uses_a_hub_that_pays_and_is_not_held_back_by_one_that_does_not() {
    let hub = |fixed_cost: u32| json!({"id": "hub", "location": "hub", "service": 5, "max_dwell": 0, "fixed_cost": fixed_cost});
    let pooled = run(&strip(120, hub(0)), 20_000, "sharing = 'pool'").plan;
    let useless = run(&strip(120, hub(5000)), 20_000, "");
    assert!(
        useless.verdict.transfers == 0 && useless.plan.cost < 1.005 * pooled.cost,
        "{} for {}",
        useless.plan.cost,
        pooled.cost
    );
    let (problem, config) = (strip(120, hub(0)), Config::default().with_iterations(20_000).with_threads(1));
    assert!(cohaul::Solver::new(&problem, &config).initial(&pooled).run().unwrap().plan.cost < 0.85 * pooled.cost);
}

#[test]
fn threads_on_regions_are_reproducible_and_beat_one_thread_at_the_same_count() {
    let problem = strip(500, json!({"id": "hub", "location": "hub"}));
    for sharing in [Sharing::Pool, Sharing::Transfer] {
        let solved = |threads, seed| {
            let config = Config::default().with_iterations(6000).with_threads(threads).with_seed(seed);
            solve(&problem, &config.with_sharing(sharing)).unwrap()
        };
        let (one, three) = (solved(1, 1), solved(3, 1));
        assert!(
            three.verdict.is_complete() && three.plan == solved(3, 1).plan && three.iterations > one.iterations,
            "{sharing}"
        );
        let [one, three] = [1, 3].map(|threads| (1..=5).map(|seed| solved(threads, seed).plan.cost).sum::<f64>());
        assert!(three < one, "{sharing}: {three} for {one}");
    }
}

#[test]
fn a_few_iterations_on_a_large_problem_improve_on_its_first_plan() {
    let problem = strip(2500, json!({"id": "hub", "location": "hub"}));
    let [first, searched] = [0, 12_000].map(|iterations| run(&problem, iterations, "sharing = 'pool'").plan.cost);
    assert!(searched < first * 0.9999, "{searched} for {first}");
}
