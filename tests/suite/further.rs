//! The further rules: known optima, faults, reasons, files, and what refuses them.

use cohaul::{Config, Method, Plan, Rule, check, parse_problem, read_problem, solve};
use serde_json::{Value, json};

use crate::common::{Folder, as_json, best_cost, crossing, edited};

/// A van at 0, a pair from 10 to 30 and a delivery at 20. With no further rule the best plan costs 60.
fn street() -> Value {
    let locations = [("yard", 0), ("a", 10), ("b", 20), ("c", 30)].map(|(id, x)| json!({"id": id, "x": x, "y": 0}));
    json!({
        "version": 1,
        "locations": locations,
        "vehicles": [{"id": "van", "start": "yard"}],
        "requests": [
            {"id": "pair", "pickup": {"location": "a", "service": 2}, "delivery": {"location": "c"}},
            {"id": "box", "delivery": {"location": "b", "service": 5, "windows": [[0, 25]]}},
        ],
    })
}

/// Travel by a matrix in which some legs have no road.
fn without_roads(legs: &[(i32, i32)]) -> Value {
    let row = |a: i32| (0..4).map(|b| json!((!legs.contains(&(a, b))).then(|| 10 * (a - b).abs()))).collect::<Value>();
    json!({"metric": "matrix", "distances": (0..4).map(row).collect::<Value>()})
}

type Changes = Vec<(&'static str, Value)>;

/// For each rule: its name, how it changes the street, the best cost then, and the fault of the plan without it.
fn cases() -> Vec<(&'static str, Changes, f64, Rule)> {
    let second = ("/vehicles/-", json!({"id": "lorry", "start": "yard", "skills": ["lift"], "fixed_cost": 7}));
    let slow = [("/travel", json!({"profiles": {"bike": {"speed": 0.5}}})), ("/vehicles/0/profile", json!("bike"))];
    // Where no other stop could come before it, a setup is only more service.
    let idle = ("/vehicles/-", json!({"id": "idle", "start": "a", "count": 0}));
    vec![
        (
            "skills on a stop",
            vec![second.clone(), ("/requests/1/delivery/skills", json!(["lift"]))],
            67.0,
            Rule::Skills,
        ),
        ("setup", vec![("/requests/0/pickup/setup", json!(4)), idle], 80.0, Rule::Service),
        ("null legs", vec![("/travel", without_roads(&[(1, 2)]))], 80.0, Rule::Travel),
        ("profiles", [slow.to_vec(), vec![second.clone()]].concat(), 67.0, Rule::Travel),
        ("max_stops", vec![second, ("/vehicles/0/max_stops", json!(2))], 67.0, Rule::MaxStops),
        ("max_ride", vec![("/requests/0/max_ride", json!(24))], 80.0, Rule::MaxRide),
    ]
}

fn plan_for(json: &Value) -> Plan {
    let config = Config::default().with_iterations(3000).with_threads(1);
    solve(&parse_problem(&json.to_string()).unwrap(), &config).unwrap().plan
}

#[test]
fn each_rule_changes_the_best_plan_under_every_method_and_faults_the_old_one() {
    let free = plan_for(&street());
    assert_eq!(free.cost, 60.0);
    for (name, changes, cost, rule) in cases() {
        let problem = parse_problem(&edited(street(), &changes).to_string()).unwrap();
        assert_eq!(check(&problem, &free).unwrap().faults[0].rule, rule, "{name}");
        assert_eq!(best_cost(&problem), cost, "{name}");
        for method in [Method::Tabu, Method::Gls] {
            let outcome = solve(&problem, &Config::default().with_iterations(500).with_method(method)).unwrap();
            assert!(outcome.verdict.is_complete() && outcome.notes.is_empty(), "{name}, {method:?}");
        }
    }
}

#[test]
fn a_hub_takes_only_vehicles_with_its_skills() {
    let barred = edited(crossing(), &[("/hubs/0/skills", json!(["dock"])), ("/vehicles/0/skills", json!(["dock"]))]);
    let problem = parse_problem(&barred.to_string()).unwrap();
    let faults = check(&problem, &plan_for(&crossing())).unwrap().faults;
    assert_eq!((faults.len(), faults[0].rule, faults[0].route), (1, Rule::Skills, Some(1)));
    assert_eq!(best_cost(&problem), 200.0);
    assert_eq!(plan_for(&edited(barred, &[("/vehicles/1/skills", json!(["dock"]))])).cost, 120.0);
}

#[test]
fn setup_is_paid_once_for_stops_in_a_row_at_one_place() {
    let stop = |id: &str| json!({"id": id, "delivery": {"location": "b", "setup": 10, "service": 1}});
    let changes = [("/requests", json!([stop("x"), stop("y"), stop("z")])), ("/vehicles/0/duration_cost", json!(1))];
    assert_eq!(plan_for(&edited(street(), &changes)).duration, Some(53.0));
}

#[test]
fn reasons_name_the_rule_with_its_numbers() {
    let late = ("/requests/0/delivery/windows", json!([[100, 110]]));
    let cases = [
        (vec![("/requests/0/max_ride", json!(19))], "\"pair\" would ride for at least 20, and its max_ride is 19"),
        (
            vec![("/requests/0/max_ride", json!(30)), ("/requests/0/pickup/windows", json!([[0, 20]])), late],
            "would keep \"pair\" aboard beyond its max_ride of 30",
        ),
        (vec![("/vehicles/0/max_stops", json!(1))], "\"van\" would make stop number 2, and its max_stops is 1"),
        (vec![("/vehicles/0/max_stops", json!(2))], "crowded out: the one vehicle that could carry it is in use, and"),
        (vec![("/vehicles/0/max_stops", json!(2))], "would make stop number 3, and its max_stops is 2"),
        (vec![("/requests/0/pickup/skills", json!(["lift"]))], "has the skills [\"lift\"] that its pickup needs"),
        (vec![("/travel", without_roads(&[(0, 2), (1, 2), (3, 2)]))], "no road leads from \"yard\" to \"b\""),
        (
            vec![("/travel", json!({"profiles": {"bike": {"speed": 0.5}}})), ("/vehicles/0/profile", json!("bike"))],
            "\"van\" would reach \"b\" at 40, and the window closes at 25",
        ),
        (
            vec![("/requests/0/pickup/setup", json!(50)), ("/vehicles/0/max_duration", json!(100))],
            "\"van\" would work for at least 112, and its max_duration is 100",
        ),
    ];
    for (changes, part) in cases {
        let left = plan_for(&edited(street(), &changes)).unassigned;
        assert!(left.len() == 1 && left[0].reason.contains(part), "{part}: {left:?}");
    }
}

#[test]
fn a_request_that_only_a_barred_hub_could_pass_on_says_so() {
    let skills = [("/requests/0/delivery/skills", json!(["lift"])), ("/vehicles/1/skills", json!(["lift"]))];
    let relayed = edited(crossing(), &skills);
    assert_eq!(plan_for(&relayed).unassigned, []);
    let left = plan_for(&edited(relayed, &[("/hubs/0/skills", json!(["dock"]))])).unassigned;
    assert!(left[0].reason.contains("lacks the skill \"dock\" for hub \"bridge\""), "{left:?}");
}

#[test]
fn what_cannot_express_a_rule_refuses_it_by_name() {
    for (name, changes, cost, _) in cases() {
        let folder = Folder::new();
        folder.put("p.json", edited(street(), &changes).to_string());
        folder.run("convert p.json -o p.vrp").expect(2, &[&format!("cannot hold {name}")]);
        for command in ["prove p.json --time-limit 20", "export p.json -o p.lp --iterations 500"] {
            match name {
                "skills on a stop" | "null legs" if command.starts_with("export") => {
                    folder.run(command).expect(0, &["exact"])
                }
                "skills on a stop" | "null legs" => folder.run(command).expect(0, &[&cost.to_string()]),
                _ => folder.run(command).expect(2, &["p.json", &format!("cannot model {name}")]),
            };
        }
    }
}

#[test]
fn bad_values_are_named() {
    let profile = |profile: Value| ("/travel", json!({"profiles": {"bike": profile}}));
    for (changes, parts) in [
        (
            vec![("/requests/1/max_ride", json!(5))],
            ["requests[1].max_ride", "only a request with a pickup and a delivery"],
        ),
        (vec![("/requests/0/max_ride", json!(-1))], ["requests[0].max_ride", "negative"]),
        (vec![("/requests/0/pickup/setup", json!(-1))], ["requests[0].pickup.setup", "negative"]),
        (vec![("/vehicles/0/max_stops", json!(1.5))], ["vehicles[0].max_stops", "not a whole number"]),
        (vec![profile(json!({})), ("/vehicles/0/profile", json!("bikes"))], ["vehicles[0].profile", "\"bike\""]),
        (vec![profile(json!({"speed": 0}))], ["travel.profiles.bike.speed", "above 0"]),
        (vec![profile(json!({"sped": 1}))], ["travel.profiles.bike", "speed"]),
        (vec![profile(json!({"durations": [[0]]}))], ["travel.profiles.bike.durations", "matrix"]),
        (
            vec![("/travel", without_roads(&[])), ("/travel/profiles", json!({"bike": {"distances": [[0]]}}))],
            ["travel.profiles.bike.distances", "1 rows for 4 locations"],
        ),
    ] {
        Folder::new().put("p.json", edited(street(), &changes).to_string()).run("solve p.json").expect(2, &parts);
    }
}

#[test]
fn sheets_give_each_rule_in_a_dispatchers_words() {
    let folder = Folder::new();
    let requests = "Order,Pickup location,Pickup setup,Location,Delivery skills,Max ride (h)\nr,a,3,b,lift,0.5\n";
    let vehicles = "Truck,Start,Profile,Max stops,Speed\nvan,a,,,2\nbike,a,bike,4,0.5\nscooter,a,,,1\n";
    let legs = "from,to,km,profile\na,b,7,\nb,c,1,\na,c,none,\na,b,5,bike\n";
    folder.put("p/requests.csv", requests).put("p/vehicles.csv", vehicles).put("p/distances.csv", legs);
    folder.put("p/hubs.csv", "id,location,skills\nh,c,dock\n");
    let json = as_json(&read_problem(folder.path("p")).unwrap());
    let (pickup, delivery) = (json!({"location": "a", "setup": 3.0}), json!({"location": "b", "skills": ["lift"]}));
    assert_eq!(json["requests"][0], json!({"id": "r", "pickup": pickup, "delivery": delivery, "max_ride": 30.0}));
    assert_eq!(json["vehicles"][1], json!({"id": "bike", "start": "a", "profile": "bike", "max_stops": 4}));
    assert_eq!((&json["vehicles"][2]["profile"], &json["hubs"][0]["skills"]), (&json!("speed 1"), &json!(["dock"])));
    let matrix = |ab: f64| json!([[0.0, ab, null], [ab, 0.0, 1.0], [null, 1.0, 0.0]]);
    let profiles = json!({"bike": {"speed": 0.5, "distances": matrix(5.0)}, "speed 1": {"speed": 1.0}});
    assert_eq!(
        json["travel"],
        json!({"metric": "matrix", "speed": 2.0, "distances": matrix(7.0), "profiles": profiles})
    );

    folder.put("p/vehicles.csv", "id,start,profile,speed\nx,a,bike,1\ny,a,bike,2\n");
    folder.run("solve p").expect(2, &["vehicles.csv:3", "the same profile"]);
    folder.put("p/vehicles.csv", "id,start,profile,skills\nx,a,bkie,lift\n");
    folder
        .run("solve p --iterations 10")
        .expect(0, &["\"bkie\" has no speed and no legs of its own", "no vehicle has the profile \"bike\""]);
}

#[test]
fn a_sol_gets_the_late_pickup_that_its_ride_needs() {
    let changes = [("/requests/0/max_ride", json!(45)), ("/requests/0/delivery/windows", json!([[100, 110]]))];
    let folder = Folder::new();
    folder.put("p.json", edited(street(), &changes).to_string());
    folder.put("good.sol", "Route #1: 2 1 3\n").run("check p.json good.sol").expect(0, &["80"]);
    folder.put("bad.sol", "Route #1: 1 2 3\n").run("check p.json bad.sol").expect(1, &["max_ride", "rides for 85"]);
}

#[test]
fn a_vehicle_waits_before_a_pickup_rather_than_with_the_load() {
    let changes = [
        ("/requests/0/delivery/windows", json!([[500, 600]])),
        ("/requests/1/delivery", json!({"location": "yard", "windows": [[0, 0]]})),
    ];
    for wage in [0, 1] {
        let plan = plan_for(&edited(edited(street(), &changes), &[("/vehicles/0/duration_cost", json!(wage))]));
        let starts: Vec<f64> = plan.routes[0].stops.iter().map(|stop| stop.start).collect();
        assert_eq!(starts, [0.0, 0.0, 478.0, 500.0, 530.0]);
    }
}

#[test]
fn the_stops_at_one_place_are_made_in_one_visit() {
    let collection = |(at, place): (usize, &&str)| json!({"id": at.to_string(), "pickup": {"location": place}});
    let requests: Value = ["a", "b", "a", "c", "b", "a", "b"].iter().enumerate().map(collection).collect();
    let problem = parse_problem(&edited(street(), &[("/requests", requests)]).to_string()).unwrap();
    for seed in 0..20 {
        let plan =
            solve(&problem, &Config::default().with_iterations(300).with_seed(seed).with_threads(1)).unwrap().plan;
        let visits = plan.routes[0].stops.chunk_by(|a, b| a.location == b.location).count();
        assert_eq!((plan.cost, visits), (60.0, 5), "seed {seed}");
    }
}
