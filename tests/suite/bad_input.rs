//! Bad input gives exit 2 and a message with the file, place and cause.

use crate::common::{Folder, crossing, edited};
use serde_json::{Value, json};

fn instance(name: &str) -> String {
    std::fs::read_to_string(crate::common::sample(name)).unwrap()
}

#[test]
fn a_json_problem() {
    let folder = Folder::new();
    for (pointer, value, message) in [
        ("/version", json!(2), "version: this cohaul reads version 1, not 2"),
        ("/vehicles", Value::Null, "missing key `vehicles`"),
        ("/vehicles/0/capcity", json!([1]), "unknown key \"capcity\"; did you mean \"capacity\"?"),
        ("/vehicles/0/capacity", json!(4), "vehicles[0].capacity: invalid type: integer `4`, expected a list"),
        (
            "/vehicles/1/capacity",
            json!([4, 4]),
            "vehicles[1].capacity: has 2 load dimensions, but vehicles[0].capacity has 1",
        ),
        (
            "/vehicles/1/start",
            json!("soth"),
            "vehicles[1].start: there is no location \"soth\"; did you mean \"south\"?",
        ),
        ("/vehicles/1/carrier", json!("Q"), "vehicles[1].carrier: there is no carrier \"Q\""),
        ("/vehicles/1/id", json!("n"), "vehicles[1].id: \"n\" is already the id of vehicles[0]"),
        ("/vehicles/1/shift", json!([9, 3]), "vehicles[1].shift: is reversed"),
        ("/vehicles/1/count", json!(-1), "vehicles[1].count: -1 is not a whole number"),
        ("/vehicles/1/count", json!(1.5), "vehicles[1].count: 1.5 is not a whole number"),
        ("/requests/1/load", json!([-4]), "requests[1].load[0]: -4 is negative"),
        ("/requests/0/delivery/windows", json!([[0, 5], [9, 3]]), "requests[0].delivery.windows[1]: is reversed"),
        ("/requests/0/delivery/windows", json!([]), "requests[0].delivery.windows: is empty"),
        ("/requests/0/delivery/windows", json!([[1, 2, 3]]), "expected two numbers"),
        ("/requests/0/delivery", Value::Null, "requests[0]: \"linen\" needs a pickup, a delivery or both"),
        ("/requests/0/pickup", json!({"location": "school"}), "requests[0].depot"),
        ("/hubs/0/max_dwell", json!(-1), "hubs[0].max_dwell: -1 is negative"),
        ("/hubs/0/fixed_cost", json!(1e200), "too large"),
        ("/locations/2/y", Value::Null, "locations[2]: \"bridge\" needs both x and y"),
        ("/travel", json!({"speed": 0}), "travel.speed"),
        ("/travel", json!({"metric": "haversine"}), "needs lat and lon"),
        ("/travel", json!({"metric": "matrix", "distances": [[0]]}), "travel.distances: has 1 rows for 5 locations"),
        ("/travel", json!({"distances": [[0]]}), "travel.distances: is only used with"),
    ] {
        let text = serde_json::to_string_pretty(&edited(crossing(), &[(pointer, value)])).unwrap();
        let run = folder.put("p.json", text).run("solve p.json").expect(2, &["error: p.json:", message]);
        assert!(
            run.stderr["error: p.json:".len()..].starts_with(|c: char| c.is_ascii_digit()),
            "no line in {}",
            run.stderr
        );
    }
}

#[test]
fn the_line_is_that_of_the_value_at_fault() {
    let text = instance("two-towns.json");
    let line = 1 + text.lines().position(|line| line.contains("\"order-7\"")).unwrap();
    let broken = text.replace("\"location\": \"shop-7\"", "\"location\": \"nowhere\"");
    Folder::new()
        .put("p.json", broken)
        .run("solve p.json")
        .expect(2, &[&format!("p.json:{line}:"), "requests[6].delivery.location"]);
}

#[test]
fn text_that_is_no_problem() {
    let (folder, good) = (Folder::new(), crossing().to_string());
    for (text, message) in [
        (String::new(), "the file is empty"),
        ("hello\n".into(), "p:1: this is not the start of"),
        ("\u{1}\u{2}\0\0\u{3}".into(), "binary"),
        (good[..good.len() / 2].into(), "ends too soon"),
        (good.replace("\"y\":30", "\"y\":NaN"), "locations[2].y: a number must be finite"),
        (good.replace("\"y\":30", "\"y\":1e999"), "locations[2].y: a number must be finite"),
        (good.replace("\"y\":30", "\"y\":30,\"y\":31"), "repeated key `y`"),
        (format!("{{\"name\":{}", "[".repeat(100_000)), "p:1:"),
    ] {
        folder.put("p", text).run("solve p").expect(2, &[message]);
    }
    folder.run("solve absent.json").expect(2, &["absent.json: cannot read it"]);
}

#[test]
fn a_solomon_file() {
    let (folder, good) = (Folder::new(), instance("windows-30.txt"));
    for (row, message) in [
        ("31 5 5 -1 0 90 10", "the demand \"-1\" is negative"),
        ("31 5 nan 1 0 90 10", "the y coordinate \"nan\" is not finite"),
        ("31 5 5 1 90 80 10", "the window is reversed"),
        ("31 5 5 1 0 90", "expected 7 values"),
        ("30 5 5 1 0 90 10", "the node number \"30\" should be 31"),
        ("31 5 5 ten 0 90 10", "the demand \"ten\" is not a number"),
    ] {
        folder.put("p.txt", format!("{good}{row}\n")).run("solve p.txt").expect(2, &[&format!("p.txt:41: {message}")]);
    }
}

#[test]
fn a_vrplib_file() {
    let (folder, good) = (Folder::new(), instance("capacity-40.vrp"));
    for (from, to, message) in [
        (
            "DIMENSION : 41",
            "DIMENSION : 1000000000",
            "p.vrp:6: NODE_COORD_SECTION has 41 rows, but should have 1000000000",
        ),
        ("DIMENSION : 41\n", "", "DIMENSION is missing"),
        ("CAPACITY : 100", "CAPACITY : -100", "p.vrp:5: the CAPACITY \"-100\" is negative"),
        ("CAPACITY", "CAPACTY", "did you mean \"CAPACITY\"?"),
        ("1 500 500", "1 500 inf", "p.vrp:7: the y coordinate \"inf\" is not finite"),
        ("1 500 500", "1 500", "p.vrp:7: a row of NODE_COORD_SECTION needs 3 values, but has 2"),
        ("1 500 500", "2 500 500", "appears twice"),
        ("DEPOT_SECTION\n1", "DEPOT_SECTION\n77", "the depot \"77\" is not the number of a node"),
        (
            "DEPOT_SECTION",
            "STACKING_SECTION\n1 0\nDEPOT_SECTION",
            "STACKING_SECTION is not a keyword or section that cohaul can model",
        ),
        ("TYPE : CVRP", "TYPE : VRPB", "the TYPE \"VRPB\" is not one that cohaul can model"),
    ] {
        folder.put("p.vrp", good.replacen(from, to, 1)).run("solve p.vrp").expect(2, &[message]);
    }
}

#[test]
fn a_plan_that_names_what_the_problem_lacks() {
    let folder = Folder::new();
    folder.put("p.json", crossing().to_string()).run("solve p.json --iterations 500 -o good.json").expect(0, &[]);
    for (pointer, value, message) in [
        ("/routes/0/vehicle", json!("bus"), "routes[0].vehicle: there is no vehicle \"bus\""),
        ("/routes/0/stops/1/drop", json!(["linnen"]), "routes[0].stops[1].drop[0]: there is no request \"linnen\""),
        ("/routes/0/stops/1/hub", Value::Null, "routes[0].stops[1]: this kind of stop needs \"hub\""),
        ("/routes/0/stops/2/kind", json!("pickup"), "has no pickup"),
        ("/version", json!(9), "not 9"),
    ] {
        let plan = edited(folder.json("good.json"), &[(pointer, value)]);
        folder.put("plan.json", plan.to_string()).run("check p.json plan.json").expect(2, &["plan.json:1:", message]);
    }
}

#[test]
fn a_required_vehicle_that_cannot_drive() {
    let changes = [
        ("/vehicles/1/required", json!(true)),
        ("/vehicles/1/end", json!("north")),
        ("/vehicles/1/max_distance", json!(9)),
    ];
    Folder::new()
        .put("p.json", edited(crossing(), &changes).to_string())
        .run("solve p.json")
        .expect(2, &["p.json: vehicles[1]: this vehicle is required"]);
}
