//! The checker accepts a right plan and rejects each kind of broken one.

use crate::common::{crossing, edited};
use cohaul::internals::parse_plan;
use cohaul::{Rule, Verdict, check, parse_problem};
use serde_json::{Value, json};

fn plan() -> Value {
    let route = |vehicle: &str, drop: &str, collect: &str| {
        json!({"vehicle": vehicle, "stops": [
            {"kind": "start", "start": 0, "depart": 0},
            {"kind": "hub", "hub": "bridge", "drop": [drop], "collect": [collect], "start": 30, "depart": 32},
            {"kind": "delivery", "request": collect, "start": 52, "depart": 57},
            {"kind": "end", "start": 67, "depart": 67},
        ]})
    };
    json!({"version": 1, "sharing": "transfer", "cost": 120, "distance": 120, "unassigned": [],
           "routes": [route("n", "linen", "books"), route("s", "books", "linen")]})
}

fn judge(problem: &[(&str, Value)], changes: &[(&str, Value)]) -> Verdict {
    let problem = parse_problem(&edited(crossing(), problem).to_string()).unwrap();
    check(&problem, &parse_plan(&edited(plan(), changes).to_string(), &problem).unwrap().plan).unwrap()
}

#[test]
fn a_right_plan_is_valid_and_costed() {
    let verdict = judge(&[], &[]);
    assert_eq!((verdict.faults.len(), verdict.cost, verdict.duration, verdict.transfers), (0, 120.0, 134.0, 2));
    let prices = [
        ("/hubs/0/fixed_cost", json!(7)),
        ("/hubs/0/handling_cost", json!(3)),
        ("/vehicles/0/fixed_cost", json!(100)),
        ("/vehicles/0/distance_cost", json!(2)),
        ("/vehicles/1/duration_cost", json!(10)),
    ];
    assert_eq!(judge(&prices, &[]).cost, 7.0 + 6.0 + 100.0 + 180.0 + 670.0);
}

#[test]
fn each_tighter_rule_is_reported_with_its_place_and_excess() {
    let spare = json!({"id": "spare", "start": "north", "required": true});
    for (pointer, value, rule, route, stop, excess) in [
        ("/requests/1/delivery/windows", json!([[0, 20], [60, 70]]), Rule::Window, Some(0), Some(2), Some(8.0)),
        ("/requests/1/delivery/service", json!(6), Rule::Service, Some(0), Some(2), Some(1.0)),
        ("/hubs/0/window", json!([0, 31]), Rule::Window, Some(0), Some(1), Some(1.0)),
        ("/vehicles/1/shift", json!([0, 65]), Rule::Shift, Some(1), Some(3), Some(2.0)),
        ("/vehicles/1/shift", json!([3, 300]), Rule::Shift, Some(1), Some(0), Some(3.0)),
        ("/vehicles/1/max_duration", json!(60), Rule::MaxDuration, Some(1), None, Some(7.0)),
        ("/vehicles/1/max_driving", json!(56), Rule::MaxDriving, Some(1), None, Some(4.0)),
        ("/vehicles/1/max_distance", json!(59), Rule::MaxDistance, Some(1), None, Some(1.0)),
        ("/vehicles/0/capacity", json!([3]), Rule::Capacity, Some(0), Some(0), Some(1.0)),
        ("/requests/0/skills", json!(["cold"]), Rule::Skills, Some(0), Some(0), None),
        ("/requests/0/depot", json!("south"), Rule::Depot, Some(0), None, None),
        ("/requests/0/return_load", json!([9]), Rule::Capacity, Some(1), Some(2), Some(5.0)),
        ("/vehicles/0/count", json!(0), Rule::Fleet, None, None, Some(1.0)),
        ("/vehicles/-", spare, Rule::Required, None, None, Some(1.0)),
        ("/carriers/0/min_requests", json!(3), Rule::MinRequests, None, None, Some(2.0)),
    ] {
        let fault = judge(&[(pointer, value)], &[]).faults.into_iter().next().expect(pointer);
        assert_eq!((fault.rule, fault.route, fault.stop, fault.excess), (rule, route, stop, excess), "{pointer}");
    }
}

#[test]
fn each_kind_of_broken_plan_is_rejected() {
    let late = |route: usize| {
        let stop = |at: usize, key: &str| format!("/routes/{route}/stops/{at}/{key}");
        [(1, 40, 42), (2, 62, 67), (3, 77, 77)]
            .map(|(at, start, depart)| [(stop(at, "start"), start), (stop(at, "depart"), depart)])
    };
    let late = late(1).concat();
    let late: Vec<(&str, Value)> = late.iter().map(|(pointer, time)| (pointer.as_str(), json!(time))).collect();
    let call = json!({"kind": "hub", "hub": "bridge", "start": 32, "depart": 34});
    for (changes, rule) in [
        (vec![("/routes/0/stops/2/start", json!(51))], Rule::Travel),
        (late.clone(), Rule::Synchronisation),
        (late, Rule::MaxDwell),
        (vec![("/sharing", json!("pool"))], Rule::Sharing),
        (vec![("/sharing", json!("none"))], Rule::Sharing),
        (vec![("/routes/0/stops/0", Value::Null)], Rule::Shape),
        (vec![("/routes/0/stops/3", Value::Null)], Rule::Shape),
        (vec![("/routes/0/stops", json!([]))], Rule::Shape),
        (vec![("/routes/0/stops/2/location", json!("clinic"))], Rule::Shape),
        (vec![("/routes/0/stops/2", call)], Rule::HubCall),
        (vec![("/routes/0/stops/2", Value::Null)], Rule::Journey),
        (vec![("/routes/0/stops/1/collect", json!([]))], Rule::Journey),
        (vec![("/routes/0/stops/1/drop", json!([]))], Rule::Journey),
        (vec![("/routes/0/stops/1/collect", json!(["books", "books"]))], Rule::Journey),
        (vec![("/routes/1", Value::Null)], Rule::Journey),
        (vec![("/routes", json!([]))], Rule::Coverage),
        (vec![("/unassigned/-", json!({"request": "linen", "reason": ""}))], Rule::Coverage),
        (vec![("/routes/1/vehicle", json!("n"))], Rule::Fleet),
        (vec![("/cost", json!(119))], Rule::Totals),
        (vec![("/distance", json!(121))], Rule::Totals),
    ] {
        let faults = judge(&[], &changes).faults;
        assert!(faults.iter().any(|fault| fault.rule == rule), "{changes:?} gave {faults:?}");
    }
}

#[test]
fn a_delivery_before_its_pickup_and_a_missing_road_are_rejected() {
    let pickup = json!({"kind": "pickup", "request": "books", "start": 57, "depart": 57});
    let paired = [("/requests/1/depot", Value::Null), ("/requests/1/pickup", json!({"location": "school"}))];
    assert!(judge(&paired, &[("/routes/0/stops/-", pickup)]).faults.iter().any(|fault| fault.rule == Rule::Journey));
    let roads =
        json!({"metric": "network", "edges": [{"from": "north", "to": "bridge", "distance": 30, "one_way": true}]});
    assert_eq!(
        judge(&[("/travel", roads)], &[]).faults[0].to_string(),
        "route 1, stop 2: travel: no road leads from \"bridge\" to \"school\""
    );
}
