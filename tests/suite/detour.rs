//! Straight lines with a detour factor, and saying which travel was used.

use cohaul::{Reader, parse_problem};
use serde_json::json;

use crate::common::{Folder, assert_near, best_cost, crossing, edited};

#[test]
fn a_detour_lengthens_distances_and_times() {
    let longer = edited(crossing(), &[("/travel", json!({"detour": 1.5}))]);
    assert_eq!(best_cost(&parse_problem(&longer.to_string()).unwrap()), 180.0);

    let folder = Folder::new();
    folder.put("p.json", crossing().to_string());
    folder
        .run("solve p.json --detour 1.5 --iterations 2000 -o plan.json")
        .expect(0, &["Travel: straight lines times 1.5."]);
    assert_eq!(folder.json("plan.json")["routes"][0]["stops"][1]["start"], 45.0);
    folder.run("check p.json plan.json --detour 1.5").expect(0, &["Cost 180"]);
    folder.run("check p.json plan.json --detour 1.6").expect(1, &["not valid"]);
}

#[test]
fn a_detour_holds_on_the_earth_with_or_without_a_start() {
    let request = |vehicle: &serde_json::Value| {
        json!({"vehicles": [vehicle], "jobs": [{"id": 1, "location": [1.6, 42.5]}]}).to_string()
    };
    for vehicle in [json!({"id": 1, "start": [1.5, 42.5]}), json!({"id": 1, "end": [1.5, 42.5]})] {
        let [plain, longer] =
            [1.0, 2.0].map(|detour| Reader::default().with_detour(detour).parse(&request(&vehicle)).unwrap());
        assert!((best_cost(&longer) / best_cost(&plain) - 2.0).abs() < 1e-6);
        assert_eq!(plain.travel_in_words(), "straight lines at 50 km/h");
        assert_eq!(longer.travel_in_words(), "straight lines times 2 at 50 km/h");
    }
}

#[test]
fn a_detour_survives_conversion_or_is_refused() {
    let folder = Folder::new();
    let cost = |problem: &str| {
        folder.run(&format!("solve {problem} --iterations 0 --round none -o plan.json")).expect(0, &[]);
        folder.json("plan.json")["cost"].as_f64().unwrap()
    };
    let one = json!({
        "version": 1, "locations": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 3, "y": 4}],
        "vehicles": [{"id": "v", "start": "a", "capacity": [1]}], "requests": [{"id": "r", "load": [1], "delivery": {"location": "b"}}],
    });
    folder.put("p.json", one.to_string());
    for target in ["copy.json", "sheets", "copy.vrp"] {
        folder.run(&format!("convert p.json --detour 1.25 -o {target}")).expect(0, &[]);
        assert_near(cost(target), 12.5);
    }
    for units in ["Quantity;Unit;Name\ndetour;1,5;\n", "\"quantity\", \"unit\"\ndetour, 1.5\n"] {
        folder.put("sheets/units.csv", units);
        assert_near(cost("sheets"), 15.0);
    }
    folder.run("convert p.json --detour 1.25 -o copy.txt").expect(2, &["cannot hold"]);
    folder.run("solve p.json --detour 30").expect(2, &["--detour: 30 is outside 1 to 10"]);
    folder
        .run("solve copy.vrp --detour 2 --iterations 0")
        .expect(0, &["--detour has no effect", "the problem's own matrix"]);
}

#[test]
fn every_summary_and_page_says_how_vehicles_travel() {
    let folder = Folder::new();
    folder.put("small.json", crossing().to_string());
    for command in [
        "solve small.json --iterations 50 -o plan.json -o plan.html",
        "check small.json plan.json",
        "compare small.json --iterations 50 --out study",
        "site small.json",
        "prove small.json --sharing pool",
        "auction @/instances/pairs-3x6.json --iterations 20",
        "bench small.json --iterations 20 --out results",
    ] {
        folder.run(&format!("{command} --detour 1.1")).expect(0, &["straight lines times 1.1"]);
    }
    for file in ["plan.html", "study/report.html", "study/comparison.json", "results/report.html"] {
        assert!(folder.text(file).contains("straight lines times 1.1"), "{file}");
    }
}
