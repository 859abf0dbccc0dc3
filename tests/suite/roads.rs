//! Problems on a server's roads. `tests/python/test_roads.py` has the real servers.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use cohaul::{Config, Problem, Reader, Roads, site};
use serde_json::{Value, json};

use crate::common::server::{Kind, Point, Server, day, metres, scattered, snapped};
use crate::common::{Folder, as_json, assert_near, best_cost, edited};

const TWO: [Point; 2] = [[1.0, 42.0], [1.05, 42.03]];

fn reader(server: &Server) -> Reader {
    Reader::default().with_roads(Roads::new(&server.url).with_cache(None))
}

fn read(server: &Server, problem: &Value) -> Problem {
    reader(server).parse(&problem.to_string()).unwrap()
}

/// Every entry is the server's own for that pair, in kilometres and minutes.
#[track_caller]
fn assert_measured(problem: &Value, travel: &Value, speed: f64) {
    let locations = problem["locations"].as_array().unwrap().iter();
    let points: Vec<Point> = locations.map(|own| ["lon", "lat"].map(|key| own[key].as_f64().unwrap())).collect();
    assert_eq!(travel["distances"].as_array().unwrap().len(), points.len());
    for (i, &a) in points.iter().enumerate() {
        for (j, &b) in points.iter().enumerate() {
            let expected = metres(a, b).filter(|_| i == j || a[1].max(b[1]) <= 80.0);
            for (key, unit) in [("distances", 1000.0), ("durations", 60.0 * speed)] {
                assert_eq!(travel[key][i][j].is_null(), expected.is_none(), "{key} from {a:?} to {b:?}");
                assert_near(travel[key][i][j].as_f64().unwrap_or(0.0), expected.unwrap_or(0.0) / unit);
            }
        }
    }
}

#[test]
fn a_table_in_blocks_equals_the_single_pairs_whatever_the_limit() {
    // With an island, a point off the map, and two locations at one point.
    let points = [scattered(31), vec![[6.0, 42.0], [1.0, 85.0], [6.1, 42.1], [1.0, 42.0]]].concat();
    for kind in [Kind::Osrm, Kind::Valhalla] {
        for side in [4, 7, 25, 1000] {
            let problem = as_json(&read(&Server::new(kind, side), &day(&points)));
            assert_measured(&problem, &problem["travel"], 10.0);
        }
    }
}

#[test]
fn the_limit_is_found_once() {
    // Valhalla names its limit, and OSRM's is found by halves.
    for (kind, side, refusals, blocks) in [(Kind::Valhalla, 20, 1, 9), (Kind::Osrm, 25, 2, 9)] {
        let server = Server::new(kind, side);
        read(&server, &day(&scattered(60)));
        // Without a cache, the block that is accepted first is asked for again.
        assert_eq!(server.asked().iter().filter(|own| own.is_table()).count(), refusals + 1 + blocks, "{kind:?}");
    }
}

#[test]
fn islands_are_not_asked_about_pair_by_pair() {
    let (server, mainland) = (Server::new(Kind::Valhalla, 100), scattered(40));
    let island = mainland.iter().map(|&[lon, lat]| snapped([lon + 5.0, lat]));
    let points: Vec<Point> = mainland.iter().copied().chain(island).filter(|point| point[1] != 42.13).collect();
    let problem = as_json(&read(&server, &day(&points)));
    assert_measured(&problem, &problem["travel"], 10.0);
    assert!(server.asked().len() < 4 * points.len(), "{}", server.asked().len());
}

#[test]
fn far_and_unreachable_places_are_named() {
    let points = [[1.0, 42.0], [1.001, 42.0], [1.1, 42.004], [1.0, 85.0], [6.0, 42.0]];
    for kind in [Kind::Osrm, Kind::Valhalla] {
        let (folder, server) = (Folder::new(), Server::new(kind, 50));
        folder.put("p.json", day(&points).to_string()).put("north.json", day(&[[1.0, 85.0], [2.0, 85.0]]).to_string());
        let far = "location \"p2\" (of request \"r2\") at 42.004, 1.1 is 445 m from the nearest road";
        let parts = [
            far,
            "\"p3\" (of request \"r3\") at 85, 1 is off the map",
            "Served     2 of 4",
            "no road leads from \"p0\" to \"p4\"",
        ];
        let run = folder.run(&format!("solve p.json --roads {} --iterations 100", server.url)).expect(1, &parts);
        assert!(!run.stderr.contains("\"p1\""));
        folder.run(&format!("solve north.json --roads {}", server.url)).expect(2, &["no location is on the map of"]);
    }
}

#[test]
fn results_are_in_the_problems_units_or_those_are_asked_for() {
    let (folder, server) = (Folder::new(), Server::new(Kind::Osrm, 50));
    let convert = |problem: Value, flags: &str| {
        folder
            .put("p.json", problem.to_string())
            .run(&format!("convert p.json --roads {} -o x.json{flags}", server.url))
    };
    let leg = || ["distances", "durations"].map(|key| folder.json("x.json")["travel"][key][0][1].as_f64().unwrap());
    let unitless = edited(day(&TWO), &[("/units", Value::Null)]);
    convert(unitless.clone(), "").expect(2, &["needs the problem's unit of time", "--units min"]);
    let bare = edited(unitless.clone(), &[("/travel", Value::Null)]);
    convert(bare.clone(), " --units s").expect(2, &["needs the problem's unit of distance"]);
    convert(day(&TWO), " --units h").expect(2, &["the problem is in min, and not in h"]);
    convert(day(&TWO), " --units furlong").expect(2, &["\"furlong\" is not m, km"]);
    assert!(server.asked().is_empty());

    convert(bare.clone(), " --units m,s").expect(0, &[]);
    assert_eq!(leg(), [9000.0, 900.0]);
    assert_eq!(folder.json("x.json")["units"], json!({"distance": "m", "time": "s"}));
    convert(edited(unitless, &[("/clock", json!(true))]), "").expect(0, &[]);
    assert_eq!(leg(), [9.0, 15.0]);
    convert(edited(bare, &[("/units", json!({"distance": "miles", "time": "h"}))]), "").expect(0, &[]);
    assert_near(leg()[0], 9.0 / 1.609_344);
    assert_eq!(leg()[1], 0.25);
    folder
        .run(&format!("solve @/instances/r1-100.txt --roads {}", server.url))
        .expect(2, &["needs latitude and longitude"]);
}

#[test]
fn a_stored_problem_needs_no_server_and_answers_are_kept_while_the_map_is_the_same() {
    for kind in [Kind::Osrm, Kind::Valhalla] {
        let map = Arc::new(AtomicU64::new(1));
        let (folder, server) = (Folder::new(), Server::with_map(kind, 5, Arc::clone(&map)));
        let questions = || {
            server
                .asked()
                .iter()
                .filter(|own| !own.target.contains("status") && !own.target.contains("nearest"))
                .count()
        };
        folder.put("p.json", day(&scattered(12)).to_string());
        let solve =
            format!("solve p.json --roads {} --iterations 200 -o plan.json -o plan.geojson -o plan.html", server.url);
        folder.run(&solve).expect(0, &[&format!("at {}", server.url)]);
        let (asked, drawn) = (questions(), folder.text("plan.geojson"));
        folder.run(&solve).expect(0, &[]);
        for stored in ["x.json", "sheets"] {
            folder.run(&format!("convert p.json --roads {} -o {stored}", server.url)).expect(0, &[]);
            folder.run(&format!("check {stored} plan.json")).expect(0, &["Travel: roads from"]);
            folder.run(&format!("report {stored} plan.json -o stored.html")).expect(0, &[]);
        }
        assert_eq!((questions(), folder.text("plan.geojson")), (asked, drawn));
        assert!(folder.text("stored.html").contains("Legs are drawn straight"));
        folder.run(&format!("{solve} --roads-refresh")).expect(0, &[]);
        assert_eq!(questions(), 2 * asked);
        // A new map, and then twice one that is not shown.
        for version in [2, 0, 0] {
            let before = questions();
            map.store(version, Ordering::Relaxed);
            folder.run(&solve).expect(0, &[]);
            assert!(questions() >= before + asked, "{kind:?}, {version}");
        }
    }
}

#[test]
fn a_profile_names_a_costing_and_only_the_command_line_a_server() {
    let (folder, osrm, valhalla) = (Folder::new(), Server::new(Kind::Osrm, 50), Server::new(Kind::Valhalla, 50));
    let convert = |profile: &str, flags: &str| {
        let lorry = json!({"id": "lorry", "start": "p0", "profile": profile});
        folder.put("p.json", edited(day(&scattered(5)), &[("/vehicles/-", lorry)]).to_string());
        folder.run(format!("convert p.json -o x.json {flags}").trim())
    };
    let named = format!("{}#truck height=3.9", valhalla.url);
    for (profile, flags) in [
        ("truck", format!("--roads {}", valhalla.url)),
        (&named, format!("--roads {}", valhalla.url)),
        ("heavy", format!("--roads {} --roads heavy={}#truck,weight=40", osrm.url, valhalla.url)),
        ("heavy", format!("--roads {} --roads heavy=truck,hazmat=true", valhalla.url)),
    ] {
        convert(profile, &flags).expect(0, &[]);
        let stored = folder.json("x.json");
        assert_measured(&stored, &stored["travel"], 10.0);
        assert_measured(&stored, &stored["travel"]["profiles"][profile], 5.0);
    }
    for options in [json!({"height": 3.9}), json!({"weight": 40}), json!({"hazmat": true})] {
        assert!(valhalla.asked().iter().any(|own| own.is_table() && own.body["costing_options"]["truck"] == options));
    }
    let usual = format!("--roads {}", osrm.url);
    convert("truck", &usual).expect(0, &["knows only the vehicle that its map was prepared for"]);
    convert("truck height=4", &usual).expect(2, &["would ignore the height"]);
    convert("truck", &format!("--roads {}", valhalla.url)).expect(0, &[]);
    folder.run("solve x.json --iterations 9").expect(0, &["4.11 m high", "21.77 t"]);
    convert("auto exclude_tolls=true exclude_ferries=true", &format!("--roads {}", valhalla.url)).expect(0, &[]);
    convert("truck hieght=4", &usual).expect(2, &["did you mean \"height\"?"]);
    convert("truck", &format!("{usual}#trukc")).expect(2, &["did you mean \"truck\"?"]);
    convert("truck", &format!("{usual} --roads trucks=bus")).expect(2, &["no vehicle has the profile \"trucks\""]);
    convert("truck", &format!("{usual} {usual}")).expect(2, &["exactly one URL"]);

    let asked = valhalla.asked().len();
    convert(&named, "").expect(2, &["it needs --roads"]);
    convert(&named, &usual).expect(2, &["only those on the command line are asked"]);
    assert_eq!(valhalla.asked().len(), asked, "a server that only a file names is sent nothing");
}

#[test]
fn a_vroom_request_pays_for_the_servers_seconds_and_metres() {
    let server = Server::new(Kind::Valhalla, 50);
    // There are 9 km out and 8 back.
    for (vehicle, cost) in [
        (json!({"start": TWO[0], "end": TWO[0]}), 1700.0),
        (json!({"start": TWO[0], "end": TWO[0], "profile": "truck"}), 3400.0),
        (json!({"start": TWO[0], "speed_factor": 2}), 450.0),
        (json!({"end": TWO[0], "costs": {"per_hour": 0, "per_km": 10}}), 80.0),
        (json!({"start": TWO[0], "costs": {"per_hour": 7200, "per_km": 10}, "max_distance": 9000}), 1890.0),
    ] {
        let request =
            json!({"vehicles": [edited(vehicle, &[("/id", json!(1))])], "jobs": [{"id": 1, "location": TWO[1]}]});
        let problem = read(&server, &request);
        assert_eq!(best_cost(&problem), cost, "{request}");
        assert_eq!(best_cost(&read(&server, &as_json(&problem))), cost, "{request}, stored");
    }
    let plain = json!({"vehicles": [{"id": 1, "start": TWO[0]}], "jobs": [{"id": 1, "location": TWO[1]}]});
    let trucks = Reader::default().with_roads(Roads::new(format!("{}#truck", server.url)).with_cache(None));
    assert_eq!(best_cost(&trucks.parse(&plain.to_string()).unwrap()), 1800.0);

    let own = json!({
        "vehicles": [{"id": 1, "start": TWO[0], "start_index": 0}], "jobs": [{"id": 1, "location": TWO[1], "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 7], [7, 0]]}},
    });
    let problem = read(&server, &own);
    assert_eq!(best_cost(&problem), 7.0);
    assert!(problem.warnings().iter().any(|warning| warning.contains("only draws")));
}

#[test]
fn sheets_take_roads_in_place_of_their_speed() {
    let (folder, server) = (Folder::new(), Server::new(Kind::Valhalla, 50));
    folder.put("day/requests.csv", "id,lat,lon\nshop,42.03,1.05\n");
    folder.put("day/vehicles.csv", "id,lat,lon,speed,profile,max_duration\nvan,42,1,30,,20\nlorry,42,1,20,truck,\n");
    let run = folder.run(&format!("solve day --roads {} --iterations 50 -o plan.json", server.url));
    assert!(!run.expect(0, &["speed has no effect", "17 km"]).stderr.contains("straight"));
    assert_near(folder.json("plan.json")["routes"][0]["duration"].as_f64().unwrap(), 3400.0 / 60.0);
}

#[test]
fn geojson_follows_the_roads_and_has_breaks_on_them() {
    let (folder, server) = (Folder::new(), Server::new(Kind::Osrm, 50));
    let rest = [("/vehicles/0/rest", json!({"after": 12, "service": 1})), ("/vehicles/0/end", json!("p1"))];
    folder.put("p.json", edited(day(&TWO), &rest).to_string());
    folder.run(&format!("solve p.json --roads {} --iterations 50 -o plan.geojson", server.url)).expect(0, &[]);
    let features = folder.json("plan.geojson")["features"].as_array().unwrap().clone();
    let mut line: Vec<Point> = serde_json::from_value(features[0]["geometry"]["coordinates"].clone()).unwrap();
    line.dedup();
    assert_eq!(line, [TWO[0], [1.05, 42.0], TWO[1]]);
    let pause = &features.iter().find(|own| own["properties"]["kind"] == "break").unwrap()["geometry"]["coordinates"];
    assert!(pause[0] == 1.05 || pause[1] == 42.0, "{pause}");
    assert!(!TWO.iter().any(|end| json!(end) == *pause));
}

/// Two yards with full loads for each other's doorstep, and nothing in between but an old hub far to the north.
fn two_yards() -> Value {
    let mut problem = day(&[[1.0, 42.0], [1.6, 42.0], [1.02, 42.02], [1.58, 42.02], [1.3, 42.9]]);
    let request = |k: usize| json!({"id": format!("r{k}"), "depot": format!("p{}", k % 2), "load": [1], "delivery": {"location": format!("p{}", 3 - k % 2)}});
    problem["vehicles"] =
        ["p0", "p1"].map(|at| json!({"id": at, "start": at, "count": 4, "capacity": [1], "max_distance": 90})).into();
    problem["vehicles"][1]["profile"] = json!("truck");
    problem["requests"] = (0..8).map(request).collect();
    edited(problem, &[("/hubs", json!([{"id": "old", "location": "p4"}]))])
}

#[test]
fn new_hubs_are_snapped_and_measured_for_every_profile() {
    let problem = read(&Server::new(Kind::Valhalla, 20), &two_yards());
    for settings in ["site.hubs = 1", "site = {method = 'quadtree', least_customers = 2, hubs = 1}"] {
        let mut config = Config::default();
        config.merge_toml(settings).unwrap();
        let siting = site(&problem, &config).unwrap();
        let (sited, point) = (as_json(&siting.problem), siting.sites[0].point.unwrap());
        assert_eq!(point, snapped(point));
        assert!(siting.problem.locations().iter().all(|own| ["p0", "p1", "p2", "p3", "hub-1"].contains(&&*own.id)));
        assert_measured(&sited, &sited["travel"], 10.0);
        assert_measured(&sited, &sited["travel"]["profiles"]["truck"], 5.0);
    }
}

#[test]
fn a_hub_goes_where_no_location_is_if_that_saves_more() {
    // Four yards round a crossroads, each with loads for the one opposite.
    let mut problem = day(&[[1.0, 42.3], [1.6, 42.3], [1.3, 42.0], [1.3, 42.6]]);
    let yard = |k: usize| format!("p{k}");
    problem["vehicles"] = (0..4).map(|k| json!({"id": yard(k), "start": yard(k), "capacity": [1]})).collect();
    problem["requests"] = (0..4)
        .map(|k| json!({"id": yard(k), "depot": yard(k), "load": [1], "delivery": {"location": yard(k ^ 1)}}))
        .collect();
    let (folder, server) = (Folder::new(), Server::new(Kind::Osrm, 50));
    folder.put("p.json", problem.to_string());
    folder.run(&format!("site p.json --roads {} --hubs 1 -o x.json", server.url)).expect(0, &["1.3, 42.3"]);
    let sited = folder.json("x.json");
    assert_eq!(sited["locations"][4], json!({"id": "hub-1", "lon": 1.3, "lat": 42.3}));
    assert_measured(&sited, &sited["travel"], 10.0);
}

#[test]
fn every_command_that_reads_a_problem_takes_roads() {
    let (folder, server) = (Folder::new(), Server::new(Kind::Osrm, 50));
    folder.put("p.json", day(&TWO).to_string());
    let travel = format!("roads from OSRM at {}", server.url);
    for (command, says) in [
        ("solve p.json --iterations 20 -o plan.json", "17 km"),
        ("check p.json plan.json", "Cost 17,"),
        ("compare p.json --iterations 20", &travel),
        ("prove p.json", &travel),
        ("export p.json --plan plan.json -o m.lp --start m.mst", "costs 17"),
        ("bench p.json --iterations 20 --out results", &travel),
    ] {
        folder.run(&format!("{command} --roads {}", server.url)).expect(0, &[says]);
    }
    for command in ["report", "site", "auction", "import", "tune", "convert"] {
        folder.run(&format!("{command} --help")).expect(0, &["--roads <URL>"]);
    }
}
