//! VROOM's requests mean here what they mean there.

use cohaul::{Config, Objective, Reader, parse_problem, solve};
use serde_json::{Value, json};

use crate::common::{Folder, best_cost, edited};

/// Places on a line, 100 s and 2 km apart, and a round trip from the first through the other two.
fn line() -> Value {
    let matrix = |step: i32| {
        (0..3).map(|a: i32| (0..3).map(|b: i32| step * (a - b).abs()).collect::<Value>()).collect::<Value>()
    };
    json!({
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "description": "van", "breaks": []}],
        "jobs": [{"id": 1, "location_index": 1}, {"id": 2, "location_index": 2}],
        "matrices": {"car": {"durations": matrix(100), "distances": matrix(2000)}},
    })
}

#[test]
fn costs_and_limits() {
    let second = ("/vehicles/-", json!({"id": 2, "start_index": 0, "end_index": 0}));
    let shipment = json!([{"pickup": {"id": 1, "location_index": 2}, "delivery": {"id": 1, "location_index": 0}}]);
    for (changes, cost) in [
        (vec![("/jobs/0/location_index", json!(1.0))], 400.0),
        (vec![("/vehicles/0/end_index", Value::Null)], 200.0),
        (vec![("/vehicles/0/start_index", Value::Null)], 200.0),
        (vec![("/vehicles/0/end_index", Value::Null), ("/shipments", shipment)], 400.0),
        (vec![("/vehicles/0/speed_factor", json!(2))], 200.0),
        (vec![("/vehicles/0/costs", json!({"fixed": 7, "per_hour": 1800}))], 207.0),
        (
            vec![("/vehicles/0/costs", json!({"per_hour": 0, "per_km": 3})), ("/vehicles/0/max_distance", json!(8000))],
            24.0,
        ),
        (vec![("/vehicles/0/costs", json!({"per_km": 3}))], 424.0),
        (vec![("/matrices/car/costs", json!([[0, 1, 9], [9, 0, 1], [1, 9, 0]]))], 3.0),
        (vec![second.clone(), ("/vehicles/0/max_tasks", json!(1)), ("/vehicles/1/max_tasks", json!(1))], 600.0),
        (
            vec![
                second.clone(),
                ("/vehicles/0/skills", json!([4])),
                ("/jobs/0/skills", json!([4])),
                ("/vehicles/0/max_travel_time", json!(399)),
            ],
            600.0,
        ),
        (
            vec![
                second,
                ("/jobs/0/setup", json!(5)),
                ("/jobs/0/time_windows", json!([[0, 100]])),
                ("/jobs/1/time_windows", json!([[0, 204]])),
            ],
            600.0,
        ),
    ] {
        assert_eq!(best_cost(&parse_problem(&edited(line(), &changes).to_string()).unwrap()), cost, "{changes:?}");
    }
}

#[test]
fn a_priority_beats_a_shorter_trip() {
    let changes = [
        ("/vehicles/0/capacity", json!([1])),
        ("/jobs/0/delivery", json!([1])),
        ("/jobs/1/delivery", json!([1])),
        ("/jobs/1/priority", json!(1)),
    ];
    let problem = parse_problem(&edited(line(), &changes).to_string()).unwrap();
    let plan = solve(&problem, &Config::default().with_iterations(500)).unwrap().plan;
    assert_eq!((plan.unassigned.len(), &*plan.unassigned[0].request, plan.distance), (1, "1", 400.0));
}

/// Two vans with room for two each, whose depots are at the two ends of a line, beside a job each.
fn prioritised() -> Value {
    let durations = [0, 10, 90, 100_u32].map(|a| [0, 10, 90, 100_u32].map(|b| a.abs_diff(b)));
    let van = |id: u32, at: u32| json!({"id": id, "start_index": at, "end_index": at, "capacity": [2]});
    let job = |id: u32, priority: u32| json!({"id": id, "location_index": id, "delivery": [1], "priority": priority});
    json!({"vehicles": [van(1, 0), van(2, 3)], "jobs": [job(1, 5), job(2, 0)], "matrices": {"car": {"durations": durations}}})
}

#[test]
fn priorities_rank_above_the_number_of_routes_which_ranks_above_cost() {
    let figures = |json: &Value, objective| {
        let config = Config::default().with_iterations(500).with_objective(objective);
        let outcome = solve(&parse_problem(&json.to_string()).unwrap(), &config).unwrap();
        assert!(outcome.notes.is_empty() && outcome.verdict.is_complete(), "{:?}", outcome.notes);
        (outcome.plan.unassigned.len(), outcome.plan.routes.len(), outcome.plan.distance)
    };
    assert_eq!(figures(&prioritised(), Objective::Cost), (0, 2, 40.0));
    assert_eq!(figures(&prioritised(), Objective::Vehicles), (0, 1, 180.0));
    let one_fits = edited(prioritised(), &[("/vehicles/0", Value::Null), ("/vehicles/0/capacity", json!([1]))]);
    assert_eq!(figures(&one_fits, Objective::Vehicles), (1, 1, 180.0));
}

#[test]
fn a_proof_does_not_shed_routes_by_leaving_out_priorities() {
    let config = Config::default().with_iterations(500).with_objective(Objective::Vehicles);
    let proof = cohaul::prove(&parse_problem(&prioritised().to_string()).unwrap(), &config).unwrap();
    assert_eq!((proof.plan.routes.len(), proof.cost, proof.optimal), (1, 180.0, false));
}

#[test]
fn without_a_matrix_travel_is_in_straight_lines() {
    let text = json!({"vehicles": [{"id": 1, "start": [5, 50]}], "jobs": [{"id": 1, "location": [5, 51]}]}).to_string();
    // A degree is 111.195 km, and the cost is seconds.
    for (reader, speed, cost) in
        [(Reader::default(), "50 km/h", 8006.0), (Reader::default().with_speed(100.0), "100 km/h", 4003.0)]
    {
        let problem = reader.parse(&text).unwrap();
        assert!(problem.warnings()[0].contains(speed));
        assert_eq!(best_cost(&problem).round(), cost);
    }
}

#[test]
fn refusals_name_the_key() {
    let folder = Folder::new();
    for (pointer, value, message) in [
        (
            "/vehicles/0/breaks",
            json!([{"id": 1, "max_load": [1]}]),
            "vehicles[0].breaks[0].max_load: cohaul cannot model",
        ),
        ("/vehicles/0/steps", json!([{"type": "start"}]), "vehicles[0].steps"),
        ("/vehicles/0/costs", json!({"per_task_hour": 5}), "vehicles[0].costs.per_task_hour"),
        ("/vehicles/0/max_distance", json!(5), "vehicles[0].max_distance"),
        ("/vehicles/-", json!({"id": 2, "start_index": 0, "profile": "bike"}), "vehicles[1].profile"),
        ("/jobs/0/service_per_type", json!({"van": 5}), "jobs[0].service_per_type"),
        ("/jobs/0/location_index", json!(3), "jobs[0].location_index: 3 is beyond"),
        ("/jobs/1/time_windows", json!([[9, 1]]), "jobs[1]: is reversed"),
        ("/matrices/car/durations/1", json!([0]), "3 rows of 3"),
    ] {
        folder
            .put("p.json", edited(line(), &[(pointer, value)]).to_string())
            .run("solve p.json")
            .expect(2, &["p.json:1:", message]);
    }
    folder.put("p.json", edited(line(), &[("/vehicles/0/breaks", json!([{"id": 1}]))]).to_string());
    folder.run("solve p.json --iterations 9 --ignore breaks").expect(0, &["\"breaks\" is ignored", "Cost       400"]);
}
