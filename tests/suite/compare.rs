//! The study's figures, and the split against coalitions solved by exhaustive search.

use cohaul::generate::{City, Pairs, Territory};
use cohaul::{Comparer, Config, Payment, SplitMethod, SplitRule, check, compare, parse_problem};
use serde_json::{Value, json};

use crate::common::exhaustive::Exhaustive;
use crate::common::{Folder, as_json, assert_near, coalition, crossing, draw, edited};

pub fn tiny_pairs(seed: u64) -> Value {
    let mut pairs = Pairs::default();
    (pairs.requests, pairs.vehicles, pairs.windows, pairs.territory) = (2, Some(1), 0.0, Territory::Uniform);
    let mut json = as_json(&pairs.generate(seed).unwrap());
    // One request fewer keeps exhaustive search quick.
    json["requests"].as_array_mut().unwrap().pop();
    // And it knows locations by their positions.
    let ids = json["locations"].as_array().unwrap().iter().map(|location| location["id"].to_string()).enumerate();
    serde_json::from_str(&ids.fold(json.to_string(), |text, (at, id)| text.replace(&id, &format!("\"p{at}\""))))
        .unwrap()
}

pub fn optimum(problem: &Value, members: &[&str]) -> f64 {
    if members.is_empty() { 0.0 } else { Exhaustive::optimum(&coalition(problem, members), "pool", false).unwrap().3 }
}

fn quick() -> Config {
    Config::default().with_iterations(3000).with_threads(2)
}

#[test]
fn figures_worked_out_by_hand() {
    let folder = Folder::new();
    let problem = edited(crossing(), &[("/hubs/0/fixed_cost", json!(10)), ("/vehicles/0/capacity", json!([8]))]);
    folder.put("p.json", problem.to_string());
    let run = folder.run("compare p.json --iterations 500 --json --out study").expect(0, &[]);
    let found: Value = serde_json::from_str(&run.stdout).unwrap();
    let figures = |level: usize| {
        ["cost", "distance", "empty_distance", "duration", "vehicles", "load_factor", "transfers"]
            .map(|key| found["levels"][level][key].as_f64().unwrap())
    };
    assert_eq!(figures(0), [200.0, 200.0, 100.0, 210.0, 2.0, 0.75, 0.0]);
    assert_eq!(figures(2), [130.0, 120.0, 20.0, 134.0, 2.0, 0.75, 2.0]);
    assert_eq!((&found["levels"][1]["saving"], &found["levels"][2]["saving"]), (&json!(0.0), &json!(0.35)));
    assert_eq!(found["split"]["carriers"][0]["shapley"], json!({"cost": 65.0, "pays": 5.0}));
    assert_eq!(found, folder.json("study/comparison.json"));
    for level in ["none", "pool", "transfer"] {
        folder
            .run(&format!("check study/problem.json study/{level}.json"))
            .expect(0, &[&format!("valid (sharing: {level}")]);
    }
    assert!(folder.text("study/report.html").contains("saves 70.00, or 35.0%"));
    folder.run("compare p.json --iterations 500").expect(0, &["35.0%", "bridge", "+5.00"]);
}

#[test]
fn hubs_are_proposed_where_there_are_none() {
    let problem = parse_problem(&edited(crossing(), &[("/hubs", Value::Null)]).to_string()).unwrap();
    let study = compare(&problem, &quick()).unwrap();
    assert!(
        study.sited && study.problem.hub_count() > 0 && study.levels[2].cost <= 120.0 + 1e-6,
        "{:?}",
        study.levels[2].cost
    );
}

#[test]
fn serving_more_is_not_passed_off_as_a_saving() {
    let short = [("/vehicles/0/max_distance", json!(70))];
    let study = compare(&parse_problem(&edited(crossing(), &short).to_string()).unwrap(), &quick()).unwrap();
    assert_eq!(study.levels.iter().map(|level| level.served).collect::<Vec<_>>(), [1, 1, 2]);
    assert!(study.levels[2].saving.is_none() && study.split.is_none());
    assert!(study.notes[0].contains("serve different numbers of requests (2 and 1)"));
}

/// Three carriers at one yard, each with a van for one load. `A` has two near loads and can serve only one.
fn overbooked() -> Value {
    let places = [("yard", 0), ("a1", 5), ("a2", 6), ("b", 100), ("c", 50)];
    let van = |id: &str| json!({"id": id, "carrier": id, "start": "yard", "capacity": [1]});
    let order = |(id, _): &(&str, i32)| json!({"id": id, "carrier": id[..1].to_uppercase(), "load": [1], "delivery": {"location": id}});
    json!({"version": 1, "locations": places.map(|(id, x)| json!({"id": id, "x": x, "y": 0})),
           "carriers": (["A", "B", "C"].map(|id| json!({"id": id}))), "vehicles": (["A", "B", "C"].map(van)),
           "requests": places[1..].iter().map(order).collect::<Vec<_>>(), "hubs": [{"id": "h", "location": "yard", "fixed_cost": 999}]})
}

#[test]
fn serving_a_near_request_in_place_of_a_far_one_is_no_saving_for_any_level_or_coalition() {
    for floor in [0, 1] {
        let json = edited(overbooked(), &[("/carriers/1/min_requests", json!(floor))]);
        let study = compare(&parse_problem(&json.to_string()).unwrap(), &quick()).unwrap();
        for level in &study.levels {
            assert_eq!((level.cost, level.unserved, &*level.plan.unassigned[0].request), (310.0, 1, "a2"));
            assert!(check(&study.problem, &level.plan).unwrap().is_valid());
        }
        assert_eq!((study.levels[2].saving, study.floors_cost), (Some(0.0), (floor > 0).then_some(0.0)));
        assert!(study.levels[2].plan.unassigned[0].reason.contains("left out at sharing none"));
        let split = study.split.unwrap();
        split.carriers.iter().for_each(|each| assert_near(each.shapley.cost, each.alone));
        assert!(split.objections.is_empty(), "{:?}", split.objections);
    }
}

#[test]
fn a_real_saving_is_stated_for_the_requests_that_every_level_serves() {
    // The far load takes half of B's dear van, and would fit beside C's load. Nothing then has room for a2's.
    let changes = [
        ("/requests/2/load", json!([0.5])),
        ("/requests/3/load", json!([0.5])),
        ("/vehicles/1/capacity", json!([0.5])),
        ("/vehicles/1/distance_cost", json!(2)),
    ];
    let study = compare(&parse_problem(&edited(overbooked(), &changes).to_string()).unwrap(), &quick()).unwrap();
    assert_eq!(study.levels.iter().map(|level| level.cost).collect::<Vec<_>>(), [510.0, 210.0, 210.0]);
    let shares = study.split.unwrap().carriers;
    // With A, B's load cannot move without a1's being dropped, so all that is saved is B's and C's doing.
    for (share, expected) in shares.iter().zip([10.0, 250.0, -50.0]) {
        assert_near(share.shapley.cost, expected);
    }
}

#[test]
fn shapley_values_and_objections_agree_with_exhaustive_search() {
    let (config, mut objected) = (
        {
            let mut config = quick();
            config.set("transfer.most_per_request", "0").unwrap();
            config
        },
        0,
    );
    for seed in 0..8 {
        let json = tiny_pairs(seed);
        let split = compare(&parse_problem(&json.to_string()).unwrap(), &config).unwrap().split.unwrap();
        let (cost, all) = (|members: &[&str]| optimum(&json, members), optimum(&json, &["A", "B", "C"]));
        let mut objections = 0;
        for (index, [own, a, b]) in [["A", "B", "C"], ["B", "A", "C"], ["C", "A", "B"]].into_iter().enumerate() {
            let second = cost(&[own, a]) - cost(&[a]) + cost(&[own, b]) - cost(&[b]);
            let (shares, others) = (&split.carriers[index], cost(&[a, b]));
            assert_near(shares.alone, cost(&[own]));
            assert_near(shares.shapley.cost, (2.0 * cost(&[own]) + second + 2.0 * (all - others)) / 6.0);
            objections += usize::from(all - shares.proportional.cost > others + 1e-3);
        }
        let by = |rule| split.objections.iter().filter(|objection| objection.rule == rule).count();
        assert_eq!(by(SplitRule::Proportional), objections);
        if objections == 0 {
            split.carriers.iter().for_each(|each| assert_near(each.equal_saving.cost, each.proportional.cost));
        }
        objected += objections;
    }
    assert!(objected > 0);
}

#[test]
fn every_method_shares_out_the_total() {
    let mut city = City::default();
    (city.customers, city.carriers) = (32, 2);
    let problem = city.generate(1).unwrap();
    let config = Config::default().with_iterations(1500).with_threads(2);
    let run = |method| Comparer::new(&problem, &config).with_split(Some(method)).with_samples(4).run().unwrap();
    for (method, used) in [(SplitMethod::Auto, SplitMethod::Depots), (SplitMethod::Sampled, SplitMethod::Sampled)] {
        let study = run(method);
        let split = study.split.as_ref().unwrap();
        assert_eq!((split.method, split.carriers.len(), split.total), (used, 8, study.levels[2].cost));
        for rule in 0..3 {
            assert_near(
                split.carriers.iter().map(|each| [each.shapley, each.proportional, each.equal_saving][rule].cost).sum(),
                split.total,
            );
        }
        assert_eq!(split.carriers[0].shapley_error.is_some(), used == SplitMethod::Sampled);
        assert_eq!(serde_json::to_string(&study).unwrap(), serde_json::to_string(&run(method)).unwrap());
    }
}

#[test]
fn what_floors_cost() {
    let free = (0..)
        .map(tiny_pairs)
        .find(|json| {
            optimum(json, &["A", "B", "C"]) < 0.8 * ["A", "B", "C"].map(|own| optimum(json, &[own])).iter().sum::<f64>()
        })
        .unwrap();
    let floored = edited(
        free.clone(),
        &[0, 1, 2].map(|at| {
            (["/carriers/0/min_requests", "/carriers/1/min_requests", "/carriers/2/min_requests"][at], json!(1))
        }),
    );
    let mut config = quick();
    config.set("transfer.most_per_request", "0").unwrap();
    let cost = compare(&parse_problem(&floored.to_string()).unwrap(), &config).unwrap().floors_cost.unwrap();
    assert!(cost > 0.0);
    assert_near(cost, optimum(&floored, &["A", "B", "C"]) - optimum(&free, &["A", "B", "C"]));
}

#[test]
fn on_drawn_problems_no_level_is_worse_than_the_one_before() {
    for seed in draw::seeds(0..120) {
        let mut json = draw::problem(seed, draw::Size { requests: 6, vehicles: 3, hubs: seed as usize % 2 });
        json["carriers"] = json!([{"id": "A"}, {"id": "B"}, {"id": "C"}]);
        json["vehicles"][2]["carrier"] = if seed % 3 == 0 { Value::Null } else { json!("C") };
        let study = match compare(
            &parse_problem(&json.to_string()).unwrap(),
            &Config::default().with_iterations(300).with_threads(2),
        ) {
            Err(error) if error.to_string().contains("is required, but cannot drive") => continue,
            study => study.unwrap(),
        };
        assert!(study.levels.iter().all(|level| check(&study.problem, &level.plan).unwrap().is_valid()), "seed {seed}");
        assert!(
            study
                .levels
                .windows(2)
                .all(|pair| (pair[1].unserved, pair[1].cost) <= (pair[0].unserved, pair[0].cost + 1e-6)),
            "seed {seed}"
        );
        let mandatory_left_out = |level: &cohaul::Level| {
            let is_left_out =
                |request: &&Value| level.plan.unassigned.iter().any(|entry| request["id"] == entry.request);
            let mandatory = json["requests"].as_array().unwrap().iter().filter(|request| request["prize"].is_null());
            mandatory.filter(is_left_out).collect::<Vec<_>>()
        };
        for level in &study.levels[1..] {
            let is_same = mandatory_left_out(level) == mandatory_left_out(&study.levels[0]);
            assert_eq!(level.saving.is_some(), is_same, "seed {seed}");
        }
        if let Some(split) = &study.split {
            assert!(study.levels[2].saving.is_some(), "seed {seed}");
            assert_near(split.carriers.iter().map(|each| each.alone).sum(), study.levels[0].cost);
            assert_near(split.carriers.iter().map(|each| each.shapley.pays).sum(), split.hub_cost);
            assert_near(split.carriers.iter().map(|each| each.equal_saving.pays).sum(), split.hub_cost);
            for each in &split.carriers {
                let sum = |test: &dyn Fn(&Payment) -> bool| {
                    split.settlement.iter().filter(|own| test(own)).map(|own| own.amount).sum::<f64>()
                };
                let net = sum(&|own| own.from == each.carrier) - sum(&|own| own.to.as_ref() == Some(&each.carrier));
                assert_near(net, each.by(split.recommended).pays);
                // This follows if no coalition is worse than its parts together.
                assert!(each.shapley.cost <= each.alone + 1e-6, "seed {seed}");
            }
        }
        assert!(cohaul::Report::of_comparison(&study).to_html().unwrap().ends_with("</html>"));
    }
}
