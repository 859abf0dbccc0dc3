//! The rarer rules, the reasons for leaving a request out, and starting from a plan.

use crate::common::{Folder, crossing, edited};
use cohaul::internals::parse_plan;
use cohaul::{Config, Objective, Outcome, Sharing, Solver, parse_problem, solve};
use serde_json::{Value, json};

fn config() -> Config {
    Config::default().with_iterations(5000).with_threads(1)
}

fn solved(problem: &Value, config: &Config) -> Outcome {
    solve(&parse_problem(&problem.to_string()).unwrap(), config).unwrap()
}

/// Locations `0`, `10`, `20` and `30` along a line.
fn on_a_line(vehicles: Value, requests: Value) -> Value {
    json!({"version": 1, "vehicles": vehicles, "requests": requests,
           "locations": ([0, 10, 20, 30].map(|x| json!({"id": x.to_string(), "x": x, "y": 0})))})
}

fn delivery(id: &str, to: &str, extra: &[(&str, Value)]) -> Value {
    edited(json!({"id": id, "load": [5], "delivery": {"location": to}}), extra)
}

fn reason(vehicle: &[(&str, Value)], extra: &[(&str, Value)]) -> String {
    let vehicle = edited(json!({"id": "van", "start": "0", "capacity": [10]}), vehicle);
    let other = delivery("a", "10", &[("/delivery/windows", json!([[10, 12]])), ("/delivery/service", json!(20))]);
    let outcome = solved(&on_a_line(json!([vehicle]), json!([other, delivery("b", "30", extra)])), &config());
    assert_eq!(outcome.plan.unassigned.iter().map(|entry| &entry.request).collect::<Vec<_>>(), ["b"]);
    outcome.plan.unassigned[0].reason.clone()
}

#[test]
fn an_impossible_request_gets_its_reason_with_numbers() {
    for (vehicle, request, expected) in [
        (None, ("/load", json!([11])), "heavier than any vehicle: its load is 11, and the largest capacity is 10"),
        (None, ("/return_load", json!([12])), "its return load is 12"),
        (None, ("/skills", json!(["crane"])), "no vehicle has the skill \"crane\""),
        (None, ("/depot", json!("20")), "no vehicle that may carry it starts at its depot \"20\""),
        (
            None,
            ("/delivery/windows", json!([[0, 25]])),
            "the window closes before any vehicle can arrive: at best \"van\" would reach \"30\" at 30, and the window closes at 25",
        ),
        (Some(("/shift", json!([0, 50]))), ("/load", json!([1])), "would finish at 60, and its shift ends at 50"),
        (Some(("/max_distance", json!(45))), ("/load", json!([1])), "a distance of 60, and its max_distance is 45"),
        (Some(("/max_driving", json!(45))), ("/load", json!([1])), "drive for 60, and its max_driving is 45"),
        (Some(("/max_duration", json!(45))), ("/load", json!([1])), "at least 60, and its max_duration is 45"),
    ] {
        let reason = reason(vehicle.as_slice(), &[request]);
        assert!(reason.contains(expected), "{reason}");
    }
}

#[test]
fn a_request_that_loses_out_is_told_to_what() {
    assert_eq!(reason(&[], &[("/prize", json!(25))]), "not worth its prize of 25: serving it would cost 40 more");
    for (vehicle, request, expected) in [
        (None, ("/load", json!([7])), "capacity is the limit: it needs 7, and the most left is 5"),
        (None, ("/delivery/windows", json!([[0, 45]])), "would reach \"30\" at 50, and the window closes at 45"),
        (Some(("/shift", json!([0, 70]))), ("/load", json!([1])), "would finish at 80, and its shift ends at 70"),
        (Some(("/max_duration", json!(90))), ("/delivery/windows", json!([[200, 210]])), "past its max_duration of 90"),
    ] {
        let reason = reason(vehicle.as_slice(), &[request]);
        assert!(reason.starts_with("crowded out: the one vehicle") && reason.contains(expected), "{reason}");
    }
}

#[test]
fn no_road_and_no_vehicle_are_reasons_and_the_plan_is_still_written() {
    let folder = Folder::new();
    let mut problem =
        on_a_line(json!([{"id": "van", "start": "0"}]), json!([delivery("a", "10", &[]), delivery("b", "30", &[])]));
    problem["travel"] = json!({"metric": "network", "edges": [{"from": "0", "to": "10", "distance": 4}]});
    folder
        .put("p.json", problem.to_string())
        .run("solve p.json --iterations 200 -o plan.json")
        .expect(1, &["b: no road leads from \"0\" to \"30\""]);
    assert_eq!(folder.json("plan.json")["cost"], 8.0);
    folder.run("check p.json plan.json").expect(1, &["leaves 1 mandatory request unserved"]);
    problem["vehicles"] = json!([]);
    folder.put("p.json", problem.to_string()).run("solve p.json").expect(1, &["a: there are no vehicles"]);
}

#[test]
fn an_unmet_floor_is_exit_1_except_at_sharing_none() {
    let folder = Folder::new();
    folder.put("p.json", edited(crossing(), &[("/carriers/0/min_requests", json!(9))]).to_string());
    folder.run("solve p.json --iterations 500 -o plan.json").expect(1, &["its min_requests is 9"]);
    assert_eq!(folder.json("plan.json")["unassigned"], json!([]));
    folder.run("solve p.json --iterations 500 --sharing none").expect(0, &[]);
}

#[test]
fn returned_goods_decide_the_order_of_stops() {
    let vehicles = json!([{"id": "van", "start": "0", "capacity": [10], "end": "30"}]);
    let requests =
        |back: u32| json!([delivery("near", "10", &[("/return_load", json!([back]))]), delivery("far", "20", &[])]);
    assert_eq!(solved(&on_a_line(vehicles.clone(), requests(5)), &config()).plan.cost, 30.0);
    let plan = solved(&on_a_line(vehicles, requests(6)), &config()).plan;
    assert_eq!((plan.cost, &plan.routes[0].stops[2].load), (50.0, &Some(vec![6.0])));
    assert_eq!(plan.routes[0].stops[3].unloading, Some(vec!["near".to_owned()]));
}

#[test]
fn fewest_vehicles_accepts_a_longer_plan() {
    let vehicles = json!([{"id": "west", "start": "0"}, {"id": "east", "start": "30"}]);
    let problem = on_a_line(vehicles, json!([delivery("a", "0", &[]), delivery("b", "30", &[])]));
    let figures = |objective| {
        Some(solved(&problem, &config().with_objective(objective)).plan).map(|plan| (plan.routes.len(), plan.cost))
    };
    assert_eq!([figures(Objective::Cost), figures(Objective::Vehicles)], [Some((2, 0.0)), Some((1, 60.0))]);
}

#[test]
fn a_request_is_relayed_through_two_hubs() {
    let vehicles = ["0", "10", "20"].map(|start| json!({"id": start, "start": start, "max_distance": 20}));
    let mut problem =
        on_a_line(json!(vehicles), json!([{"id": "a", "pickup": {"location": "0"}, "delivery": {"location": "30"}}]));
    problem["hubs"] = json!([{"id": "first", "location": "10"}, {"id": "second", "location": "20"}]);
    let verdict = solved(&problem, &config()).verdict;
    assert_eq!((verdict.unserved, verdict.transfers, verdict.cost), (0, 2, 60.0));
    assert_eq!(solved(&problem, &config().with_sharing(Sharing::Pool)).verdict.unserved, 1);
}

#[test]
fn decimals_fit_exactly_and_huge_numbers_blunt_nothing() {
    const NO: f64 = 1e12;
    let requests = json!([
        delivery("a", "10", &[("/load", json!([0.1]))]),
        delivery("b", "20", &[("/load", json!([0.2]))]),
        delivery("c", "30", &[("/load", json!([0]))])
    ]);
    let mut problem = on_a_line(json!([{"id": "van", "start": "0", "capacity": [0.3]}]), requests);
    let distances = [[0.0, 0.001, 0.001, NO], [NO, 0.0, 0.001, 0.001], [NO, 0.0011, 0.0, 0.001], [0.001, NO, NO, 0.0]];
    problem["travel"] = json!({"metric": "matrix", "distances": distances});
    for seed in 0..10 {
        let verdict = solved(&problem, &config().with_seed(seed)).verdict;
        assert!(verdict.is_complete() && (verdict.cost - 0.004).abs() < 1e-12, "{verdict:?}");
    }
    for epoch in [1.8e9, 1.8e12] {
        let windows = json!([[epoch + 10.1, epoch + 10.1]]);
        let vehicles = json!([{"id": "van", "start": "0", "duration_cost": 1, "max_duration": 20}]);
        let plan =
            solved(&on_a_line(vehicles, json!([delivery("a", "10", &[("/delivery/windows", windows)])])), &config())
                .plan;
        assert!(plan.unassigned.is_empty() && (plan.cost - 40.0).abs() < 1e-3, "{plan:?}");
    }
}

#[test]
fn a_valid_initial_plan_is_never_made_worse() {
    for name in ["two-towns.json", "couriers.json", "windows-30.txt"] {
        let problem = cohaul::read_problem(crate::common::sample(name)).unwrap();
        let good = solve(&problem, &config().with_iterations(20_000)).unwrap().plan;
        for iterations in [0, 1, 100] {
            let outcome =
                Solver::new(&problem, &config().with_iterations(iterations).with_seed(9)).initial(&good).run().unwrap();
            assert!(outcome.plan.cost <= good.cost + 1e-9 && outcome.notes.is_empty(), "{name}: {:?}", outcome.notes);
        }
    }
}

#[test]
fn an_initial_plan_that_no_longer_fits_is_repaired() {
    let old = serde_json::to_string(&solved(&crossing(), &config()).plan).unwrap();
    for (change, cost, note) in [
        (("/hubs", json!([])), 200.0, "no longer fit where they were, planned anew: \"books\", \"linen\""),
        (("/vehicles/1/id", json!("renamed")), 120.0, "no longer fit"),
        (("/requests/1", Value::Null), 100.0, "not in the problem, dropped: \"books\""),
        (
            ("/requests/-", json!({"id": "mail", "delivery": {"location": "bridge"}})),
            120.0,
            "not in it, planned anew: \"mail\"",
        ),
        (("/vehicles/1/shift", json!([400, 900])), 200.0, "no longer fit"),
    ] {
        let problem = parse_problem(&edited(crossing(), &[change]).to_string()).unwrap();
        let outcome =
            Solver::new(&problem, &config()).initial(&parse_plan(&old, &problem).unwrap().plan).run().unwrap();
        assert!(
            outcome.verdict.is_complete() && outcome.plan.cost == cost && outcome.notes[0].contains(note),
            "{outcome:?}"
        );
    }
}

#[test]
fn hundreds_of_rounds_on_a_problem_that_cannot_be_served_in_full() {
    let changes = [("/vehicles/1", Value::Null), ("/requests/1/depot", "north".into()), ("/hubs", Value::Null)];
    let problem = parse_problem(&edited(crossing(), &changes).to_string()).unwrap();
    let verdict = solve(&problem, &Config::default().with_iterations(60_000).with_threads(1)).unwrap().verdict;
    assert_eq!((verdict.unserved, verdict.cost), (1, 20.0));
}
