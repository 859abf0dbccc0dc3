//! VROOM's requests mean here what they mean there.

use cohaul::internals::PlanFormat;
use cohaul::{Config, Method, Objective, Reader, parse_problem, solve};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::{Value, json};

use crate::common::draw::{self, Size};
use crate::common::{Folder, as_json, best_cost, edited};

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
        ("/vehicles/0/steps", json!([{"type": "job", "id": 9}]), "vehicles[0].steps[0]: no task of this type"),
        ("/vehicles/0/speed_factor", json!(0), "vehicles[0].speed_factor: must be above 0"),
        ("/vehicles/-", json!({"id": 2, "start_index": 0, "profile": "bike"}), "no durations for the profile \"bike\""),
        (
            "/jobs/0/time_window",
            json!([0, 5]),
            "jobs[0].time_window: VROOM has no such key here; did you mean \"time_windows\"",
        ),
        ("/options", json!({"c": true}), "options.c: cohaul has no plan mode"),
        ("/jobs/0/location", json!([4]), "jobs[0].location: expected [longitude, latitude]"),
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

#[test]
fn what_changes_nothing_is_read_and_what_is_forgotten_gets_a_warning() {
    let changes = [
        ("/options", json!({"g": true, "t": 4, "x": 5, "l": 1})),
        ("/jobs/0/location", json!([900, 900, 12])),
        ("/jobs/0/invoice", json!("A7")),
        ("/jobs/1/delivery", json!([5])),
    ];
    let problem = parse_problem(&edited(line(), &changes).to_string()).unwrap();
    let warnings = problem.warnings().join("\n");
    assert_eq!((best_cost(&problem), problem.warnings().len()), (400.0, 3), "{warnings}");
    assert!(warnings.contains("\"jobs[0].invoice\" means nothing") && warnings.contains("vehicle 1 has no capacity"));
}

#[test]
fn vehicles_may_differ_in_every_way() {
    let other =
        |key: &str, value: Value| ("/vehicles/-", json!({"id": 1, "start_index": 0, "end_index": 0, key: value}));
    let closed = u32::MAX;
    let bike = ("/matrices/bike", json!({"durations": [[0, 10, closed], [10, 0, closed], [closed, closed, 0]]}));
    let late = ("/jobs/1/time_windows", json!([[0, 250]]));
    let light = json!([{"id": 1, "time_windows": [[0, 150]], "max_load": [1]}]);
    for (changes, cost) in [
        (vec![other("speed_factor", json!(4))], 100.0),
        // For its times, VROOM takes a third as 0.33.
        (vec![other("speed_factor", json!(3)), ("/jobs/1/time_windows", json!([[0, 66]]))], 132.0),
        (vec![other("costs", json!({"per_hour": 900, "per_km": 10}))], 180.0),
        (vec![other("profile", json!("bike")), bike.clone()], 400.0),
        (vec![other("profile", json!("bike")), bike, ("/jobs/1/location_index", json!(1))], 20.0),
        (vec![other("costs", json!({"fixed": 9})), ("/vehicles/0/max_distance", json!(7999))], 409.0),
        (vec![other("costs", json!({"fixed": 9})), ("/vehicles/0/max_distance", json!(8000))], 400.0),
        (
            vec![
                ("/vehicles/0/costs", json!({"per_task_hour": 1800})),
                ("/jobs/0/setup", json!(6)),
                ("/jobs/1/service", json!(8)),
            ],
            407.0,
        ),
        (
            vec![
                other("type", json!("crane")),
                ("/vehicles/1/costs", json!({"fixed": 9})),
                late,
                ("/jobs/0/time_windows", json!([[0, 100]])),
                ("/jobs/0/service", json!(90)),
                ("/jobs/0/service_per_type", json!({"crane": 50})),
            ],
            409.0,
        ),
        // The break must wait until the heavy load is off, so the farther job cannot come first on an open route.
        (
            vec![
                ("/vehicles/0", json!({"id": 1, "start_index": 0, "capacity": [9], "breaks": light})),
                ("/jobs/0/delivery", json!([5])),
                ("/matrices/car/durations", json!([[0, 100, 100], [100, 0, 90], [100, 60, 0]])),
            ],
            190.0,
        ),
    ] {
        assert_eq!(best_cost(&parse_problem(&edited(line(), &changes).to_string()).unwrap()), cost, "{changes:?}");
    }
}

/// The reference tries every choice. All tasks are at one place, so only the shift limits them.
#[test]
fn plans_rank_by_the_priority_of_their_tasks_and_then_by_their_number() {
    for seed in 0..60 {
        let mut rng = Rng::seed_from_u64(seed);
        let top = [0, 1, 3, 100][seed as usize % 4];
        let mut draw = |_| (rng.random_range(1..=2_u64), rng.random_range(0..=top), rng.random_range(1..40_u64));
        let all: Vec<(u64, u64, u64)> = (0..9).map(&mut draw).collect();
        let (mut jobs, mut shipments) = (Vec::new(), Vec::new());
        for (id, &(tasks, priority, service)) in all.iter().enumerate() {
            let step = json!({"id": id, "location_index": 1, "service": service});
            match tasks {
                1 => jobs.push(edited(step, &[("/priority", json!(priority))])),
                _ => shipments.push(json!({"pickup": step, "delivery": step, "priority": priority})),
            }
        }
        let sum = |set: u32, of: fn(&(u64, u64, u64)) -> u64| {
            all.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1).map(|(_, own)| own.0 * of(own)).sum::<u64>()
        };
        let fitting = (0..1 << all.len()).filter(|&set| sum(set, |own| own.2) <= 90);
        let best = fitting.map(|set| [sum(set, |own| own.1), sum(set, |_| 1)]).max().unwrap();
        let changes =
            [("/jobs", json!(jobs)), ("/shipments", json!(shipments)), ("/vehicles/0/time_window", json!([0, 290]))];
        let problem = parse_problem(&edited(line(), &changes).to_string()).unwrap();
        for problem in [parse_problem(&as_json(&problem).to_string()).unwrap(), problem] {
            let plan = solve(&problem, &Config::default().with_iterations(3000).with_threads(1)).unwrap().plan;
            let solution: Value = PlanFormat::Vroom.render(&problem, &plan).unwrap().parse().unwrap();
            let served = sum(u32::MAX, |_| 1) - solution["summary"]["unassigned"].as_u64().unwrap();
            assert_eq!(
                ([solution["summary"]["priority"].as_u64().unwrap(), served], plan.cost),
                (best, 200.0),
                "{seed}"
            );
        }
    }
}

#[test]
fn a_released_plan_whose_cost_includes_priorities_is_still_valid() {
    let folder = Folder::new();
    let one_fits = edited(prioritised(), &[("/vehicles/0", Value::Null), ("/vehicles/0/capacity", json!([1]))]);
    folder.put("p.json", one_fits.to_string()).run("solve p.json --iterations 99 -o plan.json").expect(0, &[]);
    for (cost, code, text) in [(180, 0, "is valid"), (1180, 0, "includes prizes"), (1181, 1, "the plan says 1181")] {
        folder.put("old.json", edited(folder.json("plan.json"), &[("/cost", json!(cost))]).to_string());
        folder.run("check p.json old.json").expect(code, &[text, "Cost 180"]);
    }
}

#[test]
fn steps_are_where_the_search_starts() {
    let steps = json!([{"type": "start"}, {"type": "job", "id": 2}, {"type": "job", "id": 1, "service_at": 5}]);
    let changes =
        [("/vehicles/-", json!({"id": 2, "start_index": 0, "end_index": 0, "costs": {"fixed": 7}, "steps": steps}))];
    let problem = parse_problem(&edited(line(), &changes).to_string()).unwrap();
    let config = |iterations| Config::default().with_iterations(iterations).with_method(Method::Alns);
    assert_eq!([0, 500].map(|count| solve(&problem, &config(count)).unwrap().plan.cost), [407.0, 400.0]);
}

#[test]
fn a_solution_has_vrooms_steps_and_a_route_without_a_start_begins_at_its_first_job() {
    let vehicle = json!({"id": 7, "end_index": 0, "end": [4, 50], "capacity": [9], "time_window": [1000, 9000],
                         "breaks": [{"id": 5, "service": 30, "time_windows": [[1060, 1060]], "description": "tea"}]});
    let jobs = json!([
        {"id": 1, "location_index": 1, "location": [4.1, 50], "pickup": [2], "time_windows": [[1200, 1200]]},
        {"id": 2, "location_index": 2, "location": [4.2, 50], "delivery": [3], "setup": 4, "service": 6,
         "time_windows": [[1000, 1000]], "description": "mill"},
        {"id": 3, "location_index": 2, "delivery": [10]},
    ]);
    let folder = Folder::new();
    folder.put("p.json", edited(line(), &[("/vehicles/0", vehicle), ("/jobs", jobs)]).to_string());
    folder.run("solve p.json --iterations 200 -o plan.vroom -o plan.geojson -o same.json --to vroom").expect(1, &[]);
    let solution = folder.json("plan.vroom");
    assert_eq!(solution, folder.json("same.json"));
    let keys =
        ["type", "id", "location_index", "arrival", "waiting_time", "setup", "service", "duration", "distance", "load"];
    let steps: Vec<_> =
        solution["routes"][0]["steps"].as_array().unwrap().iter().map(|step| keys.map(|key| &step[key])).collect();
    let expected = json!([
        ["start", null, 2, 1000, 0, 0, 0, 0, 0, [3]],
        ["job", 2, 2, 1000, 0, 4, 6, 0, 0, [0]],
        ["break", 5, null, 1060, 0, 0, 30, 50, 1000, [0]],
        ["job", 1, 1, 1140, 60, 0, 0, 100, 2000, [2]],
        ["end", null, 0, 1300, 0, 0, 0, 200, 4000, [2]],
    ]);
    assert_eq!(json!(steps), expected);
    let sums = json!({"cost": 200, "routes": 1, "unassigned": 1, "setup": 4, "service": 36, "duration": 200, "waiting_time": 60,
                      "priority": 0, "distance": 4000, "delivery": [3], "amount": [3], "pickup": [2], "violations": []});
    assert_eq!((&solution["summary"], &solution["routes"][0]["vehicle"]), (&sums, &json!(7)));
    assert_eq!(solution["unassigned"], json!([{"id": 3, "type": "job", "location": [4.2, 50.0], "location_index": 2}]));
    assert_eq!(folder.json("plan.geojson")["features"][0]["geometry"]["coordinates"][0], json!([4.2, 50.0]));
}

#[test]
fn a_second_load_for_the_same_meeting_must_also_suit_a_break() {
    let request =
        |id: &str| json!({"id": id, "load": [1], "depot": "west", "delivery": {"location": "east", "skills": ["key"]}});
    let light_break = json!({"service": 5, "max_load": [1], "windows": [[0, 10]], "required": true});
    let json = json!({
        "version": 1,
        "locations": [{"id": "west", "x": 0, "y": 0}, {"id": "bridge", "x": 30, "y": 0}, {"id": "east", "x": 60, "y": 0}],
        "vehicles": [{"id": "w", "start": "west", "breaks": [light_break]}, {"id": "e", "start": "east", "skills": ["key"]}],
        "hubs": [{"id": "h", "location": "bridge"}],
        "requests": [request("a"), request("b")],
    });
    let config = Config::default().with_iterations(300).with_threads(1);
    let outcome = solve(&parse_problem(&json.to_string()).unwrap(), &config).unwrap();
    assert_eq!((outcome.verdict.unserved, outcome.plan.cost, outcome.notes), (1, 120.0, Vec::new()));
}

#[test]
fn the_checker_accepts_what_is_planned_under_the_rarer_rules() {
    for seed in 0..150 {
        let json = draw::problem(seed, Size { requests: 8, vehicles: 3, hubs: seed as usize % 3 });
        let json =
            draw::with_rules(json, seed, &["setup", "profiles", "max_ride", "release", "reload", "breaks", "rest"]);
        let problem = parse_problem(&draw::with_rules(json, !seed, &draw::RARER_RULES).to_string()).unwrap();
        match solve(&problem, &Config::default().with_iterations(300).with_threads(1)) {
            Ok(outcome) => assert!(outcome.notes.is_empty(), "{seed}: {:?}", outcome.notes),
            Err(error) => assert!(error.to_string().contains("this vehicle is required"), "{seed}: {error}"),
        }
    }
}

#[test]
fn tasks_that_share_an_index_keep_their_own_coordinates() {
    let jobs = json!([{"id": 1, "location_index": 1, "location": [5.1, 50.1]}, {"id": 2, "location_index": 1, "location": [5.2, 50.2]}]);
    let ends = [("/vehicles/0/start", json!([5, 50])), ("/vehicles/0/end", json!([5, 50])), ("/jobs", jobs.clone())];
    let folder = Folder::new();
    folder.put("p.json", edited(line(), &ends).to_string());
    folder.run("solve p.json --iterations 9 --to vroom -o out.json").expect(0, &[]);
    let steps = folder.json("out.json")["routes"][0]["steps"].take();
    for job in jobs.as_array().unwrap() {
        assert_eq!(
            steps.as_array().unwrap().iter().find(|step| step["id"] == job["id"]).unwrap()["location"],
            job["location"]
        );
    }
}

#[test]
fn an_input_error_is_vrooms_own_object() {
    let step = |id: u32| json!({"id": id, "location_index": 1});
    let twice = json!([{"pickup": step(7), "delivery": step(8)}, {"pickup": step(7), "delivery": step(9)}]);
    let misplaced = json!([{"pickup": step(7), "delivery": step(8), "time_window": [0, 9]}]);
    for (shipments, cause) in
        [(twice, "7 is already the id of the pickup"), (misplaced, "belong on a shipment's pickup and delivery")]
    {
        let folder = Folder::new();
        folder.put("p.json", edited(line(), &[("/shipments", shipments)]).to_string());
        let run = folder.run("solve p.json --to vroom -o -").expect(2, &[cause]);
        let object: Value = serde_json::from_str(&run.stdout).unwrap();
        assert!(object["code"] == 2 && object["error"].as_str().unwrap().contains(cause));
    }
}

/// One job is worth a point more than all the others that the shift has room for, and lies where it costs the most.
#[test]
fn priorities_rank_exactly_among_thousands_of_jobs() {
    let job = |id: u32, index: u32, priority: u32| json!({"id": id, "location_index": index, "priority": priority, "service": 1});
    let jobs: Value = (1..=3000).map(|id| job(id, 0, u32::from(id <= 99))).chain([job(0, 1, 100)]).collect();
    let far = 1_000_000;
    let request = json!({
        "vehicles": [{"id": 1, "start_index": 0, "time_window": [0, far + 1], "max_tasks": 150, "costs": {"per_hour": 3_600_000}}],
        "jobs": jobs, "matrices": {"car": {"durations": [[0, far], [far, 0]]}},
    });
    let config = Config::default().with_iterations(300).with_threads(1);
    let plan = solve(&parse_problem(&request.to_string()).unwrap(), &config).unwrap().plan;
    assert_eq!(plan.routes[0].stops.iter().filter_map(|stop| stop.request.as_deref()).collect::<Vec<_>>(), ["0"]);
}
