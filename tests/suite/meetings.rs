//! Transfers that pay in money, hubs that do not, and feeder trips. Searches stop by count.

use cohaul::generate::{City, Region};
use cohaul::{Config, Plan, Problem, Sharing, Solver, parse_problem, solve};
use serde_json::{Value, json};

use crate::common::{Folder, as_json};

fn config(sharing: Sharing, iterations: u64) -> Config {
    Config::default().with_iterations(iterations).with_threads(1).with_sharing(sharing)
}

fn plan(problem: &Problem, config: &Config) -> Plan {
    let outcome = solve(problem, config).unwrap();
    assert!(outcome.verdict.is_complete() && outcome.notes.is_empty(), "{:?}", outcome.notes);
    outcome.plan
}

fn with_each(problem: &Problem, list: &str, edit: impl Fn(&mut Value)) -> Problem {
    let mut json = as_json(problem);
    json[list].as_array_mut().unwrap().iter_mut().for_each(edit);
    parse_problem(&json.to_string()).unwrap()
}

fn paid_city() -> Problem {
    let mut city = City::default();
    city.customers = 120;
    with_each(&city.generate(1).unwrap(), "vehicles", |vehicle| vehicle["duration_cost"] = 0.3.into())
}

fn region() -> Problem {
    let mut region = Region::default();
    region.customers = 100;
    region.generate(1).unwrap()
}

#[test]
fn transfers_pay_with_wages_also_from_a_pooled_plan() {
    for problem in [paid_city(), region()] {
        let (pooled, config) = (plan(&problem, &config(Sharing::Pool, 20_000)), config(Sharing::Transfer, 20_000));
        let warm = Solver::new(&problem, &config).initial(&pooled).run().unwrap().plan;
        for plan in [plan(&problem, &config), warm] {
            assert!(plan.cost < 0.96 * pooled.cost, "{} for {}", plan.cost, pooled.cost);
        }
    }
}

#[test]
fn they_pay_for_collections_and_with_breaks() {
    let collected = with_each(&region(), "requests", |request| {
        request["pickup"] = request.as_object_mut().unwrap().remove("delivery").unwrap();
    });
    let lunch = json!([{"service": 30, "windows": [[690, 810]]}]);
    for problem in [collected, with_each(&region(), "vehicles", |vehicle| vehicle["breaks"] = lunch.clone())] {
        let [pooled, linked] =
            [Sharing::Pool, Sharing::Transfer].map(|level| plan(&problem, &config(level, 12_000)).cost);
        assert!(linked < 0.97 * pooled, "{linked} for {pooled}");
    }
}

#[test]
fn hubs_that_cannot_pay_are_left_alone() {
    let problem = with_each(&paid_city(), "hubs", |hub| hub["handling_cost"] = 200.into());
    let [pooled, linked] = [Sharing::Pool, Sharing::Transfer].map(|level| plan(&problem, &config(level, 30_000)));
    assert!(linked.transfers() == 0 && linked.cost < 1.005 * pooled.cost, "{} for {}", linked.cost, pooled.cost);
}

/// Satellites lie 10, 20 and 30 along a road, each with five customers beside it, and a fourth far off. A van's round is 2.
/// Two trucks hold exactly everything, so they share the middle satellite: one turns there, and the other at the last.
#[test]
fn trucks_share_a_satellite_and_leave_a_dear_one_closed() {
    let customers = [10, 20, 30].map(|x| format!("{x},1,2   ").repeat(4) + &format!("{x},1,4   ")).concat();
    let text = format!("!\n2,18,1,0\n9,99,12,3,0\n0,0   10,0   20,0   30,0   20,40\n{customers}\n");
    let plan = plan(&parse_problem(&text).unwrap(), &config(Sharing::Transfer, 10_000));
    assert_eq!((plan.cost, plan.routes.len()), (40.0 + 60.0 + 3.0 * 3.0 * 2.0, 5));
}

#[test]
fn threads_divide_a_plan_whose_hubs_have_fixed_costs() {
    let (problem, mut config) = (region(), config(Sharing::Transfer, 8_000).with_threads(2));
    config.set("search.regions_from", "40").unwrap();
    let [first, second] = [(); 2].map(|()| plan(&problem, &config));
    assert!(first.transfers() > 20 && first.cost == second.cost);
    assert!(first.cost < 0.97 * plan(&problem, &config.with_sharing(Sharing::Pool)).cost);
}

/// One truck cannot drive far enough for its only request, which leaves a region without an absent one.
#[test]
fn threads_divide_a_plan_that_leaves_a_request_out() {
    let mut json = as_json(&region());
    json["requests"][0]["skills"] = json!(["crane"]);
    let crane = json!({"id": "crane", "start": "yard-A", "skills": ["crane"], "max_distance": 0.001});
    json["vehicles"].as_array_mut().unwrap().push(crane);
    let mut config = config(Sharing::Transfer, 3_000).with_threads(2);
    config.set("search.regions_from", "40").unwrap();
    assert_eq!(solve(&parse_problem(&json.to_string()).unwrap(), &config).unwrap().plan.unassigned.len(), 1);
}

/// Only the van can reach the parcel's two ends, and between the hubs it is full with a crate that only it may carry.
#[test]
fn a_request_rides_one_vehicle_twice() {
    let places = [("a", 0), ("west", 10), ("b", 20), ("c", 30), ("east", 40), ("d", 50)];
    let stop = |at: &str, by: u32| json!({"location": at, "windows": [[0, by]], "skills": ["van"]});
    let problem = json!({
        "version": 1,
        "locations": places.map(|(id, x)| json!({"id": id, "x": x, "y": 0})),
        "vehicles": [
            {"id": "van", "start": "a", "end": "d", "capacity": [1], "skills": ["van"]},
            {"id": "lorry", "start": "west", "end": "east", "capacity": [1]},
        ],
        "requests": [
            {"id": "parcel", "load": [1], "pickup": stop("a", 0), "delivery": stop("d", 50)},
            {"id": "crate", "load": [1], "skills": ["van"], "pickup": stop("b", 20), "delivery": stop("c", 30)},
        ],
        "hubs": [{"id": "west", "location": "west"}, {"id": "east", "location": "east"}],
    });
    let folder = Folder::new();
    folder.put("p.json", problem.to_string());
    let solve = "solve p.json --iterations 500 --set weights.recreate.blind=0";
    folder.run(solve).expect(0, &["2 of 2", "Cost       80\n", "Transfers  2"]);
}
