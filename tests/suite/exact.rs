//! `prove` against exhaustive search, and the commands round `export`. `tests/python` runs real solvers.

use std::time::Duration;

use cohaul::generate::{Class, Pairs, Solomon};
use cohaul::{Config, Objective, ProofMethod, Prover, check, parse_problem, prove, solve};
use serde_json::{Value, json};

use crate::common::draw::{self, Size};
use crate::common::exhaustive::{Exhaustive, is_stranded};
use crate::common::{Folder, as_json, crossing, edited};

/// A heuristic that makes only a first plan, so that the proof has to find the best.
fn feeble() -> Config {
    Config::default().with_limits(Some(Duration::from_secs(100)), Some(0)).with_threads(1)
}

const METHODS: [ProofMethod; 4] = [ProofMethod::Auto, ProofMethod::Price, ProofMethod::Cut, ProofMethod::Benders];

#[test]
fn each_methods_proofs_agree_with_exhaustive_search() {
    let mut improved = 0;
    for seed in draw::seeds(0..300) {
        let json =
            draw::problem(seed, Size { requests: 3 + seed as usize % 3, vehicles: 2 + seed as usize % 2, hubs: 0 });
        let json = draw::with_rules(json, seed, &["skills", "null"]);
        let (counts_routes, sharing) = (seed.is_multiple_of(7), if seed.is_multiple_of(5) { "none" } else { "pool" });
        let config = feeble().with_sharing(sharing.parse().unwrap()).with_objective(if counts_routes {
            Objective::Vehicles
        } else {
            Objective::Cost
        });
        let problem = parse_problem(&json.to_string()).unwrap();
        let Ok(first) = solve(&problem, &config) else {
            assert!(is_stranded(&json), "seed {seed}");
            continue;
        };
        let (shortfall, unserved, _, cost) = Exhaustive::optimum(&json, sharing, counts_routes).unwrap();
        let hasty = prove(&problem, &config.clone().with_limits(Some(Duration::ZERO), Some(0))).unwrap();
        if let Some(bound) = hasty.lower_bound.filter(|_| hasty.unserved == unserved) {
            assert!(bound < cost + draw::precision(&json), "seed {seed}: with no time, {bound} is above {cost}");
        }
        for method in METHODS {
            let proof = Prover::new(&problem, &config).with_method(method).run().unwrap();
            if shortfall > 0 {
                assert_eq!(
                    (proof.lower_bound, proof.optimal, &*proof.notes[0]),
                    (None, false, "no plan meets every carrier's min_requests"),
                    "seed {seed}, {method}"
                );
                continue;
            }
            assert!(
                proof.optimal && proof.unserved == unserved && check(&problem, &proof.plan).unwrap().is_valid(),
                "seed {seed}, {method}: {proof:?}"
            );
            assert!(
                (proof.cost - cost).abs() < draw::precision(&json) && proof.lower_bound == Some(proof.cost),
                "seed {seed}, {method}: {} is not {cost}",
                proof.cost
            );
            improved += usize::from(first.plan.cost != proof.cost);
        }
    }
    assert!(improved > draw::at_least(30 * METHODS.len()), "{improved}");
}

#[test]
fn with_a_hub_no_bound_is_above_the_optimum() {
    let (mut tight, mut tested) = (0, 0);
    for seed in draw::seeds(0..250) {
        let json = draw::problem(seed, Size { requests: 2 + seed as usize % 2, vehicles: 2, hubs: 1 });
        let mut json = draw::with_rules(json, seed, &["skills", "null"]);
        // The dearer one vehicle is, the more it hands to the other.
        json["vehicles"][0]["distance_cost"] = (1 + 5 * (seed % 3).min(1)).into();
        let problem = parse_problem(&json.to_string()).unwrap();
        let Some((0, unserved, _, cost)) = Exhaustive::optimum(&json, "transfer", false) else { continue };
        // A bound is never above the plan in hand, so only a poor plan puts it to the test.
        let Ok(poor) = solve(&problem, &feeble().with_sharing(cohaul::Sharing::Pool)) else { continue };
        for method in METHODS {
            let proof = Prover::new(&problem, &feeble()).initial(&poor.plan).with_method(method).run().unwrap();
            assert!(!proof.optimal || proof.unserved == unserved, "seed {seed}, {method}: {proof:?}");
            let Some(bound) = proof.lower_bound.filter(|_| proof.unserved == unserved) else { continue };
            assert!(bound < cost + draw::precision(&json), "seed {seed}, {method}: {bound} is above {cost}");
            (tight, tested) =
                (tight + usize::from(bound > 0.99 * cost), tested + usize::from(proof.cost > cost + 0.01));
        }
    }
    assert!(tight > draw::at_least(400) && tested > draw::at_least(40), "{tight} tight, {tested} tested");
}

#[test]
fn a_request_left_out_whose_first_window_is_over_before_any_shift_still_exports() {
    let changes = [
        ("/hubs", json!([])),
        ("/vehicles/0/shift", json!([20, 300])),
        ("/vehicles/1/shift", json!([20, 300])),
        ("/requests/0/delivery", json!({"location": "north", "windows": [[0, 5], [20, 90]]})),
        ("/requests/0/prize", json!(1)),
        ("/vehicles/0/fixed_cost", json!(50)),
    ];
    let problem = parse_problem(&edited(crossing(), &changes).to_string()).unwrap();
    let config = Config::default().with_iterations(200).with_threads(1);
    assert_eq!(cohaul::Exporter::new(&problem, &config).run().unwrap().start_cost, 101.0);
}

/// These have too many routes to enumerate, so labelling, cuts and branching do the work.
#[test]
fn no_plan_of_a_long_search_beats_a_proof() {
    let mut nodes = 0;
    for seed in 0..7 {
        let (mut deliveries, mut pairs) = (Solomon::default(), Pairs::default());
        (deliveries.class, deliveries.customers, deliveries.width) =
            ([Class::Rc1, Class::R1][seed as usize % 2], 26, 2.0);
        (pairs.requests, pairs.windows, pairs.vehicles, pairs.min_requests) = (5, 1.0, Some(3), 2);
        let mut json = as_json(&if seed % 7 == 6 { pairs.generate(seed) } else { deliveries.generate(seed) }.unwrap());
        let changes: &[(&str, Value)] = match seed % 7 {
            1 => &[("/vehicles/0/max_duration", json!(170)), ("/vehicles/0/duration_cost", json!(0.2))],
            2 => &[(
                "/vehicles/-",
                json!({"id": "van", "start": "3", "capacity": [90], "count": 2, "distance_cost": 0.7, "shift": [0, 230]}),
            )],
            3 => &[
                ("/requests/0/prize", json!(9)),
                ("/requests/1/prize", json!(14)),
                ("/vehicles/0/fixed_cost", json!(20)),
            ],
            4 => &[("/requests/2/return_load", json!([120])), ("/vehicles/0/max_distance", json!(125))],
            _ => &[],
        };
        json = edited(json, changes);
        let problem = parse_problem(&json.to_string()).unwrap();
        let (proof, searched) = (
            prove(&problem, &feeble()).unwrap(),
            solve(&problem, &Config::default().with_iterations(30_000).with_threads(1)).unwrap(),
        );
        assert!(proof.optimal && check(&problem, &proof.plan).unwrap().is_complete(), "seed {seed}");
        assert!(proof.cost <= searched.plan.cost + 1e-6, "seed {seed}: {} is above {}", proof.cost, searched.plan.cost);
        nodes += proof.nodes;
        if seed == 0 || seed == 3 {
            let cut =
                Prover::new(&problem, &feeble()).initial(&searched.plan).with_method(ProofMethod::Cut).run().unwrap();
            assert!(
                cut.optimal && (cut.cost - proof.cost).abs() < 1e-6,
                "seed {seed}: {} and {}",
                cut.cost,
                proof.cost
            );
            nodes += cut.nodes;
        }
    }
    assert!(nodes > 14, "{nodes}");
}

#[test]
fn with_no_time_the_bound_is_weak_but_valid() {
    let run = Folder::new().run("prove @/instances/r1-100.txt --time-limit 0 --json").expect(0, &[]);
    let proof: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(
        proof["optimal"] == false
            && (1.0..0.7 * proof["cost"].as_f64().unwrap()).contains(&proof["lower_bound"].as_f64().unwrap())
    );
}

#[test]
fn with_no_time_full_trucks_are_still_charged_the_way_there_and_back() {
    let request = |id: usize| json!({"id": id.to_string(), "load": [5], "delivery": {"location": "far"}});
    let json = json!({
        "version": 1,
        "locations": [{"id": "yard", "x": 0, "y": 0}, {"id": "far", "x": 30, "y": 40}],
        "vehicles": [{"id": "truck", "start": "yard", "count": 9, "capacity": [10], "fixed_cost": 7}],
        "requests": (0..6).map(request).collect::<Vec<_>>(),
    });
    let config = feeble().with_limits(Some(Duration::ZERO), Some(0));
    let proof = prove(&parse_problem(&json.to_string()).unwrap(), &config).unwrap();
    assert!(proof.nodes == 0 && (proof.lower_bound.unwrap() - 3.0 * 107.0).abs() < 0.01, "{proof:?}");
}

#[test]
fn a_start_imports_as_its_plan_in_every_form() {
    let folder = Folder::new();
    folder.put("p.json", crossing().to_string().replace("linen", "a\\nEnd\\\\ é: <b>"));
    for (form, model) in
        ["gurobi", "highs", "scip", "cplex", "miplib"].into_iter().zip(["m.lp", "m.mps"].into_iter().cycle())
    {
        folder
            .run(&format!("export p.json --iterations 500 -o {model} --start s --start-format {form}"))
            .expect(0, &["exact arc model", "costs 120"]);
        assert!(folder.text(model).is_ascii());
        folder.run(&format!("import p.json {model} s -o plan.json")).expect(0, &["cost 120, 2 routes, 2 transfers"]);
        folder.run("check p.json plan.json").expect(0, &["is valid"]);
    }
    folder
        .put("empty", "no solution available\n")
        .run("import p.json m.lp empty")
        .expect(2, &["empty: solution: this leaves out 2"]);
    folder
        .put("half", "x_v0n0_s_h0 0.5\n")
        .run("import p.json m.lp half")
        .expect(2, &["half:1: solution: x_v0n0_s_h0 is not followed by a whole"]);
    folder.put("q.json", crossing().to_string()).run("import q.json m.lp s").expect(2, &["m.lp:1:", "other requests"]);
}

#[test]
fn cuts_raise_the_exported_bound_and_keep_the_start() {
    let mut deliveries = Solomon::default();
    (deliveries.class, deliveries.customers) = (Class::Rc1, 20);
    let (problem, config) = (deliveries.generate(1).unwrap(), Config::default().with_iterations(3000).with_threads(1));
    let plain = cohaul::Exporter::new(&problem, &config).run().unwrap();
    let cut = cohaul::Exporter::new(&problem, &config).with_cuts().run().unwrap();
    assert_eq!((plain.cuts, plain.lower_bound, plain.start_cost), (0, None, cut.start_cost));
    assert!(cut.cuts > 0 && cut.constraints == plain.constraints + cut.cuts);
    let (bound, optimum) = (cut.lower_bound.unwrap(), prove(&problem, &config).unwrap().cost);
    assert!(0.8 * optimum < bound && bound <= optimum + 1e-6, "{bound} for {optimum}");
}

#[test]
fn a_study_says_the_most_that_hubs_could_save_or_why_it_cannot() {
    let bound = |json: &Value, iterations: u64| {
        let (problem, config) =
            (parse_problem(&json.to_string()).unwrap(), Config::default().with_iterations(iterations));
        cohaul::Comparer::new(&problem, &config).quick().with_bound().run().unwrap().hub_bound.unwrap()
    };
    // Pooling costs 200, and the best plan with the hub 120.
    let tight = bound(&crossing(), 2000);
    assert_eq!((tight.lower_bound, tight.most_saving, tight.is_weak), (Some(120.0), Some(80.0), false));
    let hasty = bound(&crossing(), 4);
    assert!(hasty.is_weak && hasty.lower_bound < Some(108.0) && hasty.summary.contains("too weak"), "{hasty:?}");
    let refused = bound(&edited(crossing(), &[("/vehicles/0/max_stops", json!(9))]), 200);
    assert!(refused.lower_bound.is_none() && refused.summary.contains("cannot model max_stops"), "{refused:?}");

    let folder = Folder::new();
    folder.put("p.json", crossing().to_string());
    folder
        .run("compare p.json --quick --bound --iterations 2000 --out o")
        .expect(0, &["could never save more than 80"]);
    assert!(folder.text("o/report.html").contains("could never save more than 80"));
}

#[test]
fn what_is_refused_and_what_is_said() {
    let folder = Folder::new();
    folder.put("p.json", crossing().to_string());
    folder.run("prove p.json").expect(0, &["Cost         120", "Lower bound  "]);
    for method in ["auto", "price", "cut", "benders", "tabu"] {
        let run = folder.run(&format!("prove p.json --sharing pool --method {method}"));
        run.expect(0, &["Lower bound  200", "The plan is optimal"]);
    }
    folder.run("solve p.json --method cut").expect(2, &["invalid value 'cut'"]);
    folder
        .run("export p.json --sharing pool --model routes --cuts -o m.lp")
        .expect(2, &["cuts are for the arcs model"]);
    folder.run("export p.json --model routes -o m.lp").expect(2, &["the routes model cannot express transfers"]);
    folder
        .run("export @/instances/full-loads-2x5.json --model routes --iterations 9 -o m.lp")
        .expect(0, &["all feasible routes"]);
    folder
        .run("export @/instances/r1-100.txt --model routes --iterations 3000 -o m.lp")
        .expect(0, &["the pool of routes"]);
    folder.run("export @/instances/city-200.json -o m.lp --start s.mst").expect(2, &["over 3000000 variables"]);
    folder.run("export p.json -o m.mps").expect(0, &["exact arc model"]);
    folder.run("solve p.json --iterations 500 -o plan.json").expect(0, &[]);
    folder.run("export p.json --sharing pool --plan plan.json -o m.lp").expect(2, &["the plan is no start"]);
}
