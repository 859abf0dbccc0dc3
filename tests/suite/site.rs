//! Proposing hubs.

use crate::common::{Folder, crossing, edited};
use serde_json::{Value, json};

fn sited(folder: &Folder, arguments: &str) -> Value {
    folder.run(&format!("site {arguments} -o sited.json")).expect(0, &["Wrote sited.json"]);
    folder.json("sited.json")
}

fn points(problem: &Value) -> Vec<[f64; 2]> {
    let place = |hub: &Value| {
        problem["locations"].as_array().unwrap().iter().find(|place| place["id"] == hub["location"]).unwrap()
    };
    problem["hubs"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|hub| ["x", "y"].map(|key| place(hub)[key].as_f64().unwrap()))
        .collect()
}

#[test]
fn the_default_site_saves_what_it_promises_and_replaces_the_old_hubs() {
    let folder = Folder::new();
    folder
        .put("p.json", crossing().to_string())
        .run("site p.json --hubs 3")
        .expect(0, &["a distance of about 80", "there are 1 and not 3"]);
    let problem = sited(&folder, "p.json --service 3 --max-dwell 7");
    assert_eq!(problem["hubs"], json!([{"id": "hub-1", "location": "hub-1", "service": 3.0, "max_dwell": 7.0}]));
    assert!(!problem.to_string().contains("bridge"));
    folder.run("solve sited.json --iterations 2000").expect(0, &["Cost       120\n"]);
}

/// Swapping saves a distance of 80, and as much time. Two calls take 6, and two requests are handled.
#[test]
fn siting_weighs_wages_and_the_hubs_costs() {
    let folder = Folder::new();
    let wages = [("/vehicles/0/duration_cost", json!(2)), ("/vehicles/1/duration_cost", json!(2))];
    folder.put("p.json", edited(crossing(), &wages).to_string());
    let terms = "--service 3 --handling-cost 4 --fixed-cost";
    folder.run(&format!("site p.json {terms} 20")).expect(0, &["a cost of about 200, and a distance of about 80"]);
    assert_eq!(sited(&folder, &format!("p.json {terms} 20"))["hubs"][0]["fixed_cost"], 20.0);
    folder.run("solve sited.json --iterations 2000 --sharing pool").expect(0, &["Cost       620\n"]);
    folder.run("solve sited.json --iterations 2000").expect(0, &["Cost       420\n"]);
    folder.run(&format!("site p.json {terms} 221")).expect(0, &["more than its calls and its own costs"]);
    folder.run(&format!("compare p.json {terms} 20 --iterations 500")).expect(0, &["each costs 20 and 4 a request"]);
    folder.run("site p.json --handling-cost -1").expect(2, &["site.handling_cost: -1"]);
}

/// A third depot lies halfway between the two.
#[test]
fn a_depot_can_be_the_site() {
    let (folder, mut problem) = (Folder::new(), crossing());
    problem["vehicles"].as_array_mut().unwrap().push(json!({"id": "m", "start": "bridge", "shift": [0, 1]}));
    problem["locations"][1]["y"] = 14.into();
    problem["locations"][3]["y"] = 46.into();
    folder.put("p.json", problem.to_string());
    assert_eq!(sited(&folder, "p.json --at depots")["hubs"][0]["location"], "bridge");
}

#[test]
fn siting_keeps_the_rest_of_the_problem() {
    let folder = Folder::new();
    sited(&folder, "@/examples/problems/couriers.json");
    let plan = |path: &str| {
        folder.run(&format!("solve {path} --iterations 300 --threads 1 --sharing pool -o -")).expect(0, &[]).stdout
    };
    assert_eq!(plan("sited.json"), plan("@/examples/problems/couriers.json"));
    folder
        .run("site @/tests/fixtures/windows-30.txt -o one-depot.json")
        .expect(0, &["no hub is expected to save anything"]);
    assert_eq!(folder.json("one-depot.json")["travel"]["round"], "dimacs");
}

#[test]
fn sites_can_be_restricted() {
    let folder = Folder::new();
    let location = |arguments: &str| {
        sited(&folder, &format!("@/examples/problems/two-towns.json --hubs 1 {arguments}"))["hubs"][0]["location"]
            .clone()
    };
    assert_eq!(location("--at candidates"), "Midway services");
    assert_eq!(location("--candidates shop-9"), "shop-9");
    for method in ["saving", "quadtree"] {
        assert!(location(&format!("--at docks --method {method}")).as_str().unwrap().starts_with("shop-"));
    }
    folder
        .run("site @/examples/problems/two-towns.json --candidates shop-99x")
        .expect(2, &["there is no location \"shop-99x\""]);
    folder.run("site @/examples/problems/two-towns.json --service -1").expect(2, &["site.service: -1"]);
}

#[test]
fn on_a_road_network_a_junction_can_be_the_site() {
    let roads = [("north", "school", 10), ("school", "bridge", 20), ("bridge", "clinic", 20), ("clinic", "south", 10)];
    let travel = json!({"metric": "network", "edges": roads.map(|(from, to, distance)| json!({"from": from, "to": to, "distance": distance}))});
    let places = ["north", "school", "bridge", "clinic", "south"].map(|id| json!({"id": id}));
    let folder = Folder::new();
    folder.put(
        "p.json",
        edited(crossing(), &[("/travel", travel), ("/locations", json!(places)), ("/hubs", json!([]))]).to_string(),
    );
    assert_eq!(sited(&folder, "p.json --candidates north,bridge")["hubs"][0]["location"], "bridge");
    folder.run("site p.json --method quadtree").expect(2, &["the quadtree needs coordinates"]);
}

/// On a square of side 8: four customers of A in the south-west, and in the north-east one each of A and B.
#[test]
fn the_quadtree_scores_quadrants_as_published() {
    let customers = [
        ("A", 0, 0, 1, 9),
        ("A", 1, 0, 1, 9),
        ("A", 0, 1, 1, 9),
        ("A", 1, 1, 1, 9),
        ("A", 8, 8, 3, 10),
        ("B", 5, 5, 1, 20),
    ];
    let id = |x: i32, y: i32| format!("{x},{y}");
    let problem = json!({
        "version": 1, "carriers": [{"id": "A"}, {"id": "B"}], "vehicles": [{"id": "v", "start": "0,0"}],
        "locations": customers.map(|(_, x, y, ..)| json!({"id": id(x, y), "x": x, "y": y})),
        "requests": customers.map(|(carrier, x, y, load, close)| {
            json!({"id": id(x, y), "carrier": carrier, "load": [load], "delivery": {"location": id(x, y), "windows": [[0, close]]}})
        }),
    });
    let folder = Folder::new();
    folder.put("p.json", problem.to_string());
    let common = "p.json --hubs 1 --set site.least_area=0.0625 --set site.least_customers=2";
    for (arguments, point, score) in [
        ("--score h1 --set site.weight=0.5", [0.5, 0.5], "0.750"),
        ("--score h1 --set site.weight=1", [7.25, 7.25], "1.000"),
        ("--score h2 --set site.weight=0.5", [0.5, 0.5], "0.792"),
        ("--score h3 --set site.weight=0.5", [0.5, 0.5], "0.583"),
        ("--score h3 --set site.weight=0.8", [7.25, 7.25], "0.817"),
        ("--score h4 --set site.weight=0", [0.5, 0.5], "1.000"),
        ("--score h4 --centroid slack", [6.0, 6.0], "1.000"),
    ] {
        folder.run(&format!("site {common} {arguments}")).expect(0, &[score]);
        assert_eq!(points(&sited(&folder, &format!("{common} {arguments}"))), [point], "{arguments}");
    }
    assert_eq!(folder.json("sited.json")["hubs"][0]["cluster"], json!([[4.0, 4.0], [8.0, 8.0]]));
}
