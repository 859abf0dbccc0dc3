//! Reloads, releases, breaks and rests: known optima, faults, reasons, and the times that are written.

use cohaul::problem::{Break, Location, Reload, Request, Rest, Task, Vehicle};
use cohaul::{Config, Method, Plan, Problem, Rule, Sharing, StopKind, check, parse_problem, read_problem, solve};
use serde_json::{Value, json};

use crate::common::{Folder, as_json, assert_near, best_cost, crossing, edited, sample};

pub type Changes = Vec<(&'static str, Value)>;

/// A van at 0 that is paid by the hour, with one load for 10 and one for 30. The best plan drives 60 in 60, and costs 120.
pub fn lane() -> Value {
    let locations = [("yard", 0), ("near", 10), ("far", 30)].map(|(id, x)| json!({"id": id, "x": x, "y": 0}));
    json!({
        "version": 1,
        "locations": locations,
        "vehicles": [{"id": "van", "start": "yard", "capacity": [2], "shift": [0, 500], "duration_cost": 1}],
        "requests": [
            {"id": "a", "load": [1], "delivery": {"location": "near", "windows": [[0, 10]]}},
            {"id": "b", "load": [1], "delivery": {"location": "far"}},
        ],
    })
}

pub fn two_trips() -> Changes {
    vec![("/vehicles/0/capacity", json!([1])), ("/vehicles/0/reload", json!({"at": ["yard"], "service": 5}))]
}

pub fn lunch(from: i32, to: i32) -> (&'static str, Value) {
    ("/vehicles/0/breaks", json!([{"service": 7, "windows": [[from, to]]}]))
}

pub fn rest(after: i32, service: i32) -> (&'static str, Value) {
    ("/vehicles/0/rest", json!({"after": after, "service": service}))
}

/// For each rule: its name, how it changes the lane, the best cost then, and the fault of the plan without it.
fn cases() -> Vec<(&'static str, Changes, f64, Rule)> {
    vec![
        ("reload", two_trips(), 165.0, Rule::Capacity),
        ("release", vec![("/vehicles/0/count", json!(2)), ("/requests/1/release", json!(50))], 160.0, Rule::Release),
        ("breaks", vec![lunch(20, 25)], 127.0, Rule::Break),
        ("rest", vec![rest(25, 4)], 128.0, Rule::Rest),
    ]
}

fn problem(json: &Value) -> Problem {
    parse_problem(&json.to_string()).unwrap()
}

fn short() -> Config {
    Config::default().with_iterations(3000).with_threads(1)
}

fn plan_for(json: &Value) -> Plan {
    solve(&problem(json), &short()).unwrap().plan
}

/// The start, the end and `driven` of each break of a route.
fn breaks(plan: &Plan, route: usize) -> Vec<[f64; 3]> {
    let stops = plan.routes[route].stops.iter().filter(|stop| stop.kind == StopKind::Break);
    stops.map(|stop| [stop.start, stop.depart, stop.driven.unwrap_or(0.0)]).collect()
}

fn kinds(plan: &Plan) -> Vec<StopKind> {
    plan.routes.iter().flat_map(|route| &route.stops).map(|stop| stop.kind).collect()
}

#[test]
fn each_rule_changes_the_best_plan_under_every_method_and_faults_the_old_one() {
    let free = plan_for(&lane());
    assert_eq!(free.cost, 120.0);
    for (name, changes, cost, rule) in cases() {
        let problem = problem(&edited(lane(), &changes));
        assert_eq!(check(&problem, &free).unwrap().faults[0].rule, rule, "{name}");
        for method in [Method::Auto, Method::Tabu, Method::Gls] {
            let outcome = solve(&problem, &short().with_iterations(300).with_method(method)).unwrap();
            assert!(outcome.verdict.is_complete() && outcome.notes.is_empty(), "{name}, {method:?}");
            assert_eq!(outcome.plan.cost, cost, "{name}, {method:?}");
        }
    }
}

#[test]
fn a_vehicle_waits_at_its_reload_for_a_release() {
    let changes = [("/vehicles/0/reload", json!({"at": ["yard"], "service": 5})), ("/requests/1/release", json!(50))];
    let plan = plan_for(&edited(lane(), &changes));
    let reload = &plan.routes[0].stops[2];
    assert_eq!((reload.kind, reload.depart, &reload.collect), (StopKind::Reload, 50.0, &vec!["b".to_owned()]));
    assert_eq!(plan.cost, 80.0 + 110.0);
}

#[test]
fn a_partners_depot_is_used_only_where_loads_are_shared() {
    let reload = json!({"at": ["north", "south"]});
    let changes = [
        ("/hubs", Value::Null),
        ("/vehicles/0/reload", reload.clone()),
        ("/vehicles/1/reload", reload),
        ("/vehicles/1/fixed_cost", json!(1)),
    ];
    let problem = problem(&edited(crossing(), &changes));
    for (sharing, cost, reloads) in
        [(Sharing::None, 201.0, 0), (Sharing::Pool, 120.0, 1), (Sharing::Transfer, 120.0, 1)]
    {
        let plan = solve(&problem, &short().with_sharing(sharing)).unwrap().plan;
        let made = kinds(&plan).into_iter().filter(|&kind| kind == StopKind::Reload).count();
        assert_eq!((plan.cost, made), (cost, reloads), "{sharing:?}");
    }
}

#[test]
fn collections_and_return_loads_are_unloaded_at_a_reload() {
    let collection = json!({"id": "a", "load": [1], "pickup": {"location": "near", "windows": [[0, 10]]}});
    for first in [collection, edited(lane()["requests"][0].clone(), &[("/return_load", json!([1]))])] {
        let second = json!({"id": "b", "load": [1], "pickup": {"location": "far"}});
        let json = edited(edited(lane(), &two_trips()), &[("/requests", json!([first, second]))]);
        let plan = plan_for(&json);
        assert_eq!((plan.cost, &plan.routes[0].stops[2].load), (165.0, &Some(vec![0.0])));
    }
}

#[test]
fn a_break_is_taken_in_a_wait_if_it_can_be_and_else_on_the_road() {
    let on_the_road = plan_for(&edited(lane(), &[lunch(20, 20)]));
    assert_eq!((breaks(&on_the_road, 0), on_the_road.cost), (vec![[20.0, 27.0, 10.0]], 127.0));

    let wait = ("/requests/1/delivery/windows", json!([[50, 60]]));
    let in_a_wait = plan_for(&edited(lane(), &[lunch(5, 70), wait]));
    assert_eq!((breaks(&in_a_wait, 0), in_a_wait.cost), (vec![[30.0, 37.0, 20.0]], 140.0));
}

#[test]
fn a_break_is_due_only_on_a_route_that_works_through_its_window() {
    let cost = |changes: &[(&str, Value)]| best_cost(&problem(&edited(lane(), changes)));
    assert_eq!(cost(&[lunch(20, 60)]), 120.0);
    assert_eq!(cost(&[lunch(20, 59)]), 127.0);
    assert_eq!(cost(&[lunch(20, 60), ("/vehicles/0/breaks/0/required", json!(true))]), 127.0);
    assert_eq!(cost(&[lunch(20, 25), ("/requests/0/delivery/windows", Value::Null)]), 120.0);
    assert_eq!(cost(&[("/vehicles/0/breaks", json!([{"service": 7}]))]), 127.0);
}

#[test]
fn one_break_counts_for_both_rules() {
    let plan = plan_for(&edited(lane(), &[lunch(28, 32), rest(30, 9)]));
    assert_eq!((breaks(&plan, 0).len(), plan.cost), (1, 129.0));
}

#[test]
fn trucks_that_meet_take_their_breaks_around_the_meeting() {
    let day = |end: i32| {
        let at = |from: i32| json!([{"service": 10, "windows": [[from, from]], "required": true}]);
        let breaks = [("/vehicles/0/breaks", at(15)), ("/vehicles/1/breaks", at(31))];
        let shifts = [("/vehicles/0/shift", json!([0, end])), ("/vehicles/1/shift", json!([0, end]))];
        plan_for(&edited(edited(crossing(), &breaks), &shifts))
    };
    // One is at the bridge from 40, and the other's break ends at 41. They part at 43, and each has 35 to go.
    let plan = day(78);
    assert_eq!((plan.cost, plan.unassigned.len()), (120.0, 0));
    assert_eq!([0, 1].map(|route| breaks(&plan, route)[0][0]).iter().sum::<f64>(), 15.0 + 31.0);
    assert_eq!(day(77).unassigned.len(), 2);
}

#[test]
fn the_checker_finds_what_is_wrong_with_a_reload_or_a_break() {
    let json = edited(lane(), &[two_trips(), vec![lunch(40, 40)]].concat());
    let plan = serde_json::to_value(plan_for(&json)).unwrap();
    assert_eq!(plan["routes"][0]["stops"][3]["kind"], "break");
    let first_fault = |of_problem: &[(&str, Value)], of_plan: &[(&str, Value)]| {
        let plan: Plan = serde_json::from_value(edited(plan.clone(), of_plan)).unwrap();
        check(&problem(&edited(json.clone(), of_problem)), &plan).unwrap().faults.first().map(|fault| fault.rule)
    };
    assert_eq!(first_fault(&[], &[]), None);
    for (change, rule) in [
        (("/vehicles/0/reload", Value::Null), Rule::Reload),
        (("/vehicles/0/reload/at", json!(["far"])), Rule::Reload),
        (("/vehicles/0/reload/most", json!(0)), Rule::Reload),
        (("/vehicles/0/reload/service", json!(6)), Rule::Service),
        (("/requests/1/depot", json!("near")), Rule::Depot),
        (("/requests/1/release", json!(26)), Rule::Release),
        (("/vehicles/0/breaks/0/service", json!(8)), Rule::Break),
        (lunch(41, 45), Rule::Break),
        (rest(44, 7), Rule::Rest),
        (rest(45, 8), Rule::Rest),
    ] {
        assert_eq!(first_fault(std::slice::from_ref(&change), &[]), Some(rule), "{change:?}");
    }
    assert_eq!(first_fault(&[rest(45, 7)], &[]), None);
    for driven in [14, 16, 31] {
        assert_eq!(first_fault(&[], &[("/routes/0/stops/3/driven", json!(driven))]), Some(Rule::Travel), "{driven}");
    }
}

#[test]
fn reasons_name_the_break_the_release_or_the_missing_trip() {
    let due = ("/requests/1/delivery/windows", json!([[0, 32]]));
    let cases = [
        (
            vec![due.clone(), lunch(15, 20)],
            "\"van\" would have no time for its break 1, 7 long and starting within [15, 20]",
        ),
        (vec![due.clone(), rest(25, 4)], "\"van\" would have no time for its rest of 4 after 25 of driving"),
        (vec![due, ("/requests/1/release", json!(3))], "at 33, after a release at 3, and the window closes at 32"),
        ([two_trips(), vec![("/vehicles/0/reload/most", json!(0))]].concat(), "which cannot make another trip for it"),
        ([two_trips(), vec![("/requests/1/depot", json!("near"))]].concat(), "or can reload, at its depot \"near\""),
    ];
    for (changes, part) in cases {
        let left = plan_for(&edited(lane(), &changes)).unassigned;
        assert!(left.len() == 1 && left[0].reason.contains(part), "{part}: {left:?}");
    }
}

#[test]
fn the_exact_methods_refuse_each_rule_by_name() {
    for (name, changes, ..) in cases() {
        let folder = Folder::new();
        folder.put("p.json", edited(lane(), &changes).to_string());
        for command in ["prove p.json", "export p.json -o p.lp"] {
            folder.run(command).expect(2, &["p.json", &format!("cannot model {name}")]);
        }
    }
}

#[test]
fn bad_values_are_named() {
    let (reload, breaks) = ("/vehicles/0/reload", "/vehicles/0/breaks");
    for (change, parts) in [
        ((reload, json!({"at": ["yrad"]})), ["vehicles[0].reload.at[0]", "\"yard\""]),
        ((reload, json!({"at": []})), ["vehicles[0].reload.at", "is empty"]),
        ((reload, json!({"at": ["yard"], "most": 1.5})), ["vehicles[0].reload.most", "not a whole number"]),
        ((reload, json!({"at": ["yard"], "service": -1})), ["vehicles[0].reload.service", "negative"]),
        ((breaks, json!([{"windows": [[1, 2]]}])), ["vehicles[0].breaks[0]", "service"]),
        ((breaks, json!([{"service": 1, "windows": []}])), ["vehicles[0].breaks[0].windows", "is empty"]),
        ((breaks, json!([{"service": 1, "windows": [[5, 6], [1, 2]]}])), ["breaks[0].windows", "out of order"]),
        ((breaks, json!(vec![json!({"service": 1}); 33])), ["vehicles[0].breaks", "the limit is 32"]),
        (lunch(9, 8), ["vehicles[0].breaks[0].windows[0]", "before"]),
        (rest(0, 5), ["vehicles[0].rest.after", "above 0"]),
        (("/requests/0/release", json!(-1)), ["requests[0].release", "negative"]),
    ] {
        Folder::new().put("p.json", edited(lane(), &[change]).to_string()).run("solve p.json").expect(2, &parts);
    }
}

#[test]
fn a_working_day_is_built_in_code() {
    let van = Vehicle::new("van", "yard")
        .with_reload(Reload::at(["yard"]).with_service(5.0).with_most(1))
        .with_breaks([Break::new(7.0).with_window(20.0, 25.0).with_required(true)])
        .with_rest(Rest::new(25.0, 4.0));
    let request = Request::delivery("a", Task::at("yard")).with_release(3.0);
    let built = Problem::builder()
        .with_locations([Location::xy("yard", 0.0, 0.0)])
        .with_vehicles([van])
        .with_requests([request]);
    let json = as_json(&built.build().unwrap());
    let van = json!({
        "id": "van", "start": "yard",
        "reload": {"at": ["yard"], "service": 5.0, "most": 1},
        "breaks": [{"service": 7.0, "windows": [[20.0, 25.0]], "required": true}],
        "rest": {"after": 25.0, "service": 4.0},
    });
    assert_eq!((&json["vehicles"][0], &json["requests"][0]["release"]), (&van, &json!(3.0)));
}

#[test]
fn the_load_factor_counts_each_trip() {
    let changes = [("/vehicles/0/capacity", json!([4])), ("/requests/0/load", json!([4])), two_trips().remove(1)];
    let folder = Folder::new();
    folder.put("p.json", edited(lane(), &changes).to_string());
    let figures: Value = serde_json::from_str(&folder.run("compare p.json --iterations 300 --json").stdout).unwrap();
    assert_eq!(
        (&figures["levels"][0]["load_factor"], &figures["levels"][0]["empty_distance"]),
        (&json!(0.625), &json!(40.0))
    );
}

#[test]
fn the_example_needs_one_truck_and_one_break() {
    let plan =
        solve(&read_problem(sample("working-day.json")).unwrap(), &short().with_iterations(20_000)).unwrap().plan;
    assert_near((plan.cost * 100.0).round(), 86664.0);
    let lengths: Vec<f64> = breaks(&plan, 0).iter().map(|[start, end, _]| (end - start).round()).collect();
    assert_eq!((plan.routes.len(), lengths), (1, vec![45.0]));
}
