//! Reloads, releases, breaks and rests in sheets, in other solvers' files, in written plans and from `generate`.

use cohaul::read_problem;
use serde_json::{Value, json};

use crate::common::{Folder, as_json, edited};
use crate::day::{lane, lunch, rest, two_trips};

const MULTI_TRIP: &str = "NAME: lane\nTYPE: MTVRPTWR\nDIMENSION: 3\nVEHICLES: 1\nCAPACITY: 1\nEDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 10 0\n3 30 0\nDEMAND_SECTION\n1 0\n2 1\n3 1\nTIME_WINDOW_SECTION\n1 0 500\n2 0 10\n3 0 90
RELEASE_TIME_SECTION\n1 0\n2 0\n3 50\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\nDEPOT_SECTION\n1\nEOF\n";

fn read(folder: &Folder, name: &str) -> Value {
    as_json(&read_problem(folder.path(name)).unwrap())
}

fn sheets(vehicles: &str) -> Folder {
    let folder = Folder::new();
    let requests = "Order,x,y,Depot,Release time\nr,5,0,east,09:30\n";
    folder.put("p/requests.csv", requests).put("p/vehicles.csv", vehicles);
    folder.put("p/locations.csv", "id,x,y\nwest,0,0\neast,9,0\nshed,4,4\n");
    folder
}

#[test]
fn sheets_give_the_day_in_a_dispatchers_words() {
    let folder = sheets(
        "Truck,Start,Trips a day,Reload at,Loading time,Lunch,Lunch duration,Break 2 length,Rest after (h),Rest length\n\
         own,west,3,,20,11:30-13:30,30,,4.5,45\nany,west,,any,,,,10,,\nlisted,west,2,\"shed, east\",,,,,,\nonce,west,1,,,,,,,\n",
    );
    let json = read(&folder, "p");
    assert_eq!(json["requests"][0]["release"], 570.0);
    let expected = json!([
        {
            "id": "own", "start": "west", "reload": {"at": ["west"], "service": 20.0, "most": 2},
            "breaks": [{"service": 30.0, "windows": [[690.0, 810.0]]}], "rest": {"after": 270.0, "service": 45.0},
            "break_after": 360.0,
        },
        {"id": "any", "start": "west", "reload": {"at": ["east", "west"]}, "breaks": [{"service": 10.0}]},
        {"id": "listed", "start": "west", "reload": {"at": ["shed", "east"], "most": 1}},
        {"id": "once", "start": "west"},
    ]);
    assert_eq!(json["vehicles"], expected);
}

#[test]
fn a_faulty_rule_in_a_sheet_is_an_error_at_its_row_and_column() {
    for (column, cell, part) in [
        ("lunch", "11:30-13:30", "a break but no break_length"),
        ("rest_after", "270", "rest_after but no rest_length"),
        ("rest_length", "45", "rest_length but no rest_after"),
        ("loading_time", "20", "needs trips or reload_at"),
        ("trips", "0", "at least 1"),
        ("reload_at", "eats", "reload_at: there is no location \"eats\"; did you mean \"east\""),
        ("trips,loading_time", "2,-5", "loading_time: "),
        ("rest_after,rest_length", "0,45", "rest_after: must be above 0"),
        ("rest_after,rest_length", "270,-45", "rest_length: "),
        ("break_length", "-30", "break_length: "),
        ("break_window,break_length", "11:00-15:00 | 12:00-14:00,30", "break_window: are out of order"),
    ] {
        sheets(&format!("id,start,{column}\nvan,west,{cell}\n")).run("solve p").expect(2, &["vehicles.csv:2", part]);
    }
}

#[test]
fn what_was_ignored_while_it_was_refused_is_still_ignored() {
    let folder = sheets("id,start,Trips,Lunch\nvan,west,2,11:30-13:30\n");
    folder.put("p/requests.csv", "id,x,y,Release\nr,5,0,09:30\n").put("p.vrp", MULTI_TRIP);
    folder.run("convert p -o a.json --ignore Trips --ignore Lunch --ignore Release").expect(0, &["ignored, as asked"]);
    let sections = "--ignore RELEASE_TIME_SECTION --ignore VEHICLES_RELOAD_DEPOT_SECTION";
    folder.run(&format!("convert p.vrp -o b.json {sections}")).expect(0, &["ignored, as asked"]);
    folder.put("v.json", vroom(json!([{"id": 1, "service": 5, "max_load": [1]}])).to_string());
    folder.run("convert v.json -o c.json --ignore breaks").expect(0, &["ignored, as asked"]);
    for text in ["a.json", "b.json", "c.json"].map(|name| folder.text(name)) {
        assert!(["release", "reload", "breaks"].iter().all(|key| !text.contains(key)), "{text}");
    }
}

#[test]
fn vrplib_has_releases_and_reloads_and_a_sol_has_depots_inside_routes() {
    let folder = Folder::new();
    folder.put("p.vrp", MULTI_TRIP).run("solve p.vrp --iterations 100 -o p.sol").expect(0, &[]);
    assert_eq!(folder.text("p.sol"), "Route #1: 1 0 2\nCost 80\n");
    folder.run("convert p.vrp --plan p.sol -o plan.json").expect(0, &[]);
    assert_eq!(folder.json("plan.json")["routes"][0]["stops"][2]["depart"], 50.0);
    folder.put("one.sol", "Route #1: 1 2\n").run("check p.vrp one.sol").expect(1, &["capacity"]);

    let limited = |most: u32| MULTI_TRIP.replace("CAPACITY", &format!("VEHICLES_MAX_RELOADS: {most}\nCAPACITY"));
    folder.put("limited.vrp", limited(1)).put("never.vrp", limited(0));
    folder.run("check never.vrp p.sol").expect(2, &["p.sol:1", "may reload"]);
    for name in ["p.vrp", "limited.vrp"] {
        folder.run(&format!("convert {name} -o again.vrp")).expect(0, &[]);
        assert_eq!(read(&folder, "again.vrp"), read(&folder, name));
    }
    let stray = MULTI_TRIP.replace("DEPOT_SECTION\n1 1", "DEPOT_SECTION\n1 2");
    folder.put("bad.vrp", stray).run("solve bad.vrp").expect(2, &["bad.vrp:24", "is not in DEPOT_SECTION"]);
}

#[test]
fn a_sol_gets_the_breaks_that_its_route_needs() {
    let folder = Folder::new();
    folder.put("p.json", edited(lane(), &[lunch(20, 25)]).to_string()).put("p.sol", "Route #1: 1 2\n");
    folder.run("check p.json p.sol").expect(0, &["127"]);
    folder.put("p.json", edited(lane(), &[rest(9, 1)]).to_string()).run("check p.json p.sol").expect(1, &[]);
    folder.put("p.json", edited(lane(), &[("/vehicles/0/duration_cost", Value::Null), lunch(20, 25)]).to_string());
    folder.run("convert p.json -o p.vrp").expect(2, &["cannot hold breaks"]);
}

fn vroom(breaks: Value) -> Value {
    json!({
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "breaks": breaks}],
        "jobs": [{"id": 7, "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 10], [10, 0]]}},
    })
}

#[test]
fn vrooms_breaks_are_always_due() {
    let folder = Folder::new();
    folder.put("p.json", vroom(json!([{"id": 1, "service": 5, "time_windows": [[300, 400], [100, 200]]}])).to_string());
    let own = json!([{"service": 5.0, "windows": [[100.0, 200.0], [300.0, 400.0]], "required": true, "details": {"id": "1"}}]);
    assert_eq!(read(&folder, "p.json")["vehicles"][0]["breaks"], own);
}

#[test]
fn the_drivers_sheet_has_a_row_for_each_reload_and_break() {
    let folder = Folder::new();
    folder.put("p.json", edited(lane(), &[two_trips(), vec![lunch(40, 40)]].concat()).to_string());
    folder.run("solve p.json --iterations 100 -o plan.csv").expect(0, &[]);
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_path(folder.path("plan.csv")).unwrap().deserialize().map(Result::unwrap).collect();
    let cells =
        |row: usize| ["kind", "location", "start", "depart", "distance", "load_here"].map(|key| &rows[row][key]);
    assert_eq!(cells(2), ["reload", "yard", "20", "25", "10", "b"]);
    assert_eq!(cells(3), ["break", "", "40", "47", "0", ""]);
    assert_eq!(cells(4), ["delivery", "far", "62", "62", "30", ""]);
}

#[test]
fn geojson_has_a_break_as_far_along_its_leg_as_was_driven() {
    let locations = json!([{"id": "yard", "lat": 50, "lon": 6}, {"id": "near", "lat": 50, "lon": 7}, {"id": "far", "lat": 52, "lon": 9}]);
    let travel = json!({"metric": "matrix", "distances": [[0, 10, 30], [10, 0, 20], [30, 20, 0]]});
    let folder = Folder::new();
    folder.put("p.json", edited(lane(), &[("/locations", locations), ("/travel", travel), lunch(15, 15)]).to_string());
    folder.run("solve p.json --iterations 100 -o plan.geojson").expect(0, &[]);
    let features = folder.json("plan.geojson")["features"].take();
    let found = features.as_array().unwrap().iter().find(|feature| feature["properties"]["kind"] == "break").unwrap();
    assert_eq!(found["geometry"]["coordinates"], json!([7.5, 50.5]));
    assert_eq!(features[0]["geometry"]["coordinates"].as_array().unwrap().len(), 4);
}

#[test]
fn a_generated_day_can_be_served_with_fewer_trucks_than_trips() {
    let folder = Folder::new();
    let day = "--trips 3 --loading-time 10 --day-rate 200 --lunch 300,400,30 --rest 270,45 --released 0.3";
    folder.run(&format!("generate solomon --class c1 --customers 40 --seed 4 {day} -o p.json")).expect(0, &[]);
    let json = folder.json("p.json");
    let van = &json["vehicles"][0];
    assert_eq!([&van["reload"]["most"], &van["reload"]["service"], &van["fixed_cost"]], [2.0, 10.0, 200.0]);
    assert_eq!([&van["breaks"][0]["service"], &van["rest"]["after"]], [30.0, 270.0]);
    let released = json["requests"].as_array().unwrap().iter().filter(|request| request["release"].is_number());
    assert!((5..20).contains(&released.count()));
    folder.run("solve p.json --iterations 1000 --sharing none -o plan.json").expect(0, &[]);
    assert!(["\"reload\"", "\"break\""].iter().all(|kind| folder.text("plan.json").contains(kind)));

    for (flags, parts) in [
        ("--lunch 5,1,3", ["lunch", "closes before it opens"]),
        ("--loading-time 5", ["loading-time", "needs trips"]),
        ("--rest 1,1000", ["rest", "leaves no time for"]),
    ] {
        folder.run(&format!("generate solomon {flags}")).expect(2, &parts);
    }
}
