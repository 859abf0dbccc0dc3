//! A converted problem is the same problem, or the conversion is refused.

use cohaul::{Config, Problem, ProblemFormat, Rounding, Schema, parse_problem, read_problem, solve, write_problem};
use serde_json::{Value, json};

use crate::common::draw::{self, Size};
use crate::common::{Folder, as_json, crossing, edited};

fn standing(problem: &Problem) -> (usize, f64) {
    let verdict = solve(problem, &Config::default().with_iterations(1500).with_threads(1)).unwrap().verdict;
    (verdict.unserved, (verdict.cost * 1e5).round())
}

fn keep(list: &mut Value, keys: &str) {
    for entry in list.as_array_mut().unwrap() {
        entry.as_object_mut().unwrap().retain(|key, _| keys.split(' ').any(|kept| kept == key));
    }
}

/// Sheets do not keep what no vehicle uses, such as a speed beside durations, or depots for no reload.
fn give_each_vehicle_its_travel(json: &mut Value) {
    let mut travel = json["travel"].take();
    let profiles = travel["profiles"].take();
    for vehicle in json["vehicles"].as_array_mut().unwrap() {
        let mut own = travel.clone();
        let profile = vehicle["profile"].as_str().and_then(|name| profiles[name].as_object());
        profile.into_iter().flatten().for_each(|(key, value)| own[key] = value.clone());
        own["speed"] = own["speed"].as_f64().filter(|_| own["durations"].is_null()).unwrap_or(1.0).into();
        vehicle["travel"] = own;
        if vehicle["reload"]["most"] == 0 {
            vehicle.as_object_mut().unwrap().remove("reload");
        }
    }
}

#[test]
fn json_and_csv_hold_everything() {
    for seed in 0..200 {
        let folder = Folder::new();
        let json = draw::problem(seed, Size { requests: 5, vehicles: 3, hubs: 2 });
        let json = draw::with_rules(json, seed, &draw::FURTHER_RULES);
        let mut json = draw::with_rules(json, !seed, &draw::DOCK_RULES);
        json["name"] = json!("p");
        if seed % 3 == 0 {
            let dimensions = json["requests"][0]["load"].as_array().unwrap().len();
            let loads = [json!({"name": "weight", "unit": "t"}), json!({"unit": "=drums"})];
            json["units"] = json!({"currency": "CHF", "loads": loads[..dimensions]});
            json["date"] = json!("2026-03-02");
            for list in ["requests", "vehicles", "hubs", "locations"] {
                json[list][0]["details"] = json!({"address": "=1, High St", "Weight (t)": "n/a", "customer": "Ann"});
            }
        }
        json["clock"] = json!(seed.is_multiple_of(2) && json.to_string().contains("shift"));
        match json["travel"]["metric"].as_str() {
            None => keep(&mut json["locations"], "id x y details"),
            Some("haversine") => keep(&mut json["locations"], "id lat lon details"),
            Some(_) => {}
        }
        let text = json.to_string().replace("\"r1\"", r#""=é,\"a\";-1""#).replace("\"p3\"", "\" 'p\\n1\"");
        let problem = parse_problem(&text).unwrap();
        for name in ["p.json", "p"] {
            // Sheets cannot state a rounding, so the warning names the flag that does.
            let warnings = write_problem(folder.path(name), &problem, None).unwrap();
            let lost = problem.rounding().filter(|&rounding| name == "p" && rounding != Rounding::None);
            assert_eq!(warnings.len(), usize::from(lost.is_some()), "{warnings:?}");
            assert!(lost.is_none_or(|rounding| warnings[0].contains(&format!("--round {rounding} "))));
            let copy = lost.into_iter().fold(read_problem(folder.path(name)).unwrap(), Problem::with_rounding);
            let [mut copy, mut original] = [&copy, &problem].map(as_json);
            for json in [&mut copy, &mut original] {
                give_each_vehicle_its_travel(json);
            }
            // Sheets state the units that degrees and clock times imply.
            let implied =
                [("distance", "km", json["travel"]["metric"] == "haversine"), ("time", "min", json["clock"] == true)];
            for (quantity, unit, _) in implied.into_iter().filter(|own| own.2 && name == "p") {
                original["units"][quantity] = unit.into();
            }
            assert_eq!(copy, original, "seed {seed}, {name}");
        }
    }
}

#[test]
fn benchmark_formats_keep_the_optimum_or_refuse() {
    let (folder, formats) = (Folder::new(), [ProblemFormat::Vrplib, ProblemFormat::Solomon, ProblemFormat::LiLim]);
    let mut written = [0; 3];
    for seed in 0..600 {
        // Most drawn problems have something that no benchmark format holds, so they are thinned to several degrees.
        let mut json = draw::problem(seed, Size { requests: 4, vehicles: 1 + usize::from(seed % 4 == 3), hubs: 0 });
        json["carriers"] = json!([]);
        let rich = seed % 2 == 1;
        keep(
            &mut json["vehicles"],
            if rich {
                "id start end capacity shift max_duration max_distance fixed_cost distance_cost skills"
            } else {
                "id start capacity shift"
            },
        );
        keep(
            &mut json["requests"],
            if rich { "id pickup delivery load return_load prize skills" } else { "id pickup delivery load" },
        );
        json["vehicles"][0]["count"] = json!(2);
        for request in json["requests"].as_array_mut().unwrap().iter_mut().filter(|_| seed % 3 == 0) {
            for (task, place) in [("pickup", "p2"), ("delivery", "p3")] {
                request.as_object_mut().unwrap().entry(task).or_insert(json!({"location": place}));
            }
            request.as_object_mut().unwrap().remove("return_load");
        }
        let rounding = [Rounding::None, Rounding::Nearest, Rounding::Dimacs, Rounding::Thousandth, Rounding::Ceiling]
            [seed as usize % 5];
        let problem = parse_problem(&json.to_string()).unwrap().with_rounding(rounding);
        for (format, count) in formats.into_iter().zip(&mut written) {
            match write_problem(folder.path("p"), &problem, Some(format)) {
                Err(error) => assert!(
                    error.to_string().contains("format cannot hold") && !error.to_string().contains("the problem:"),
                    "{error}"
                ),
                Ok(_) => {
                    let copy = read_problem(folder.path("p")).unwrap();
                    let copy = if format == ProblemFormat::Vrplib { copy } else { copy.with_rounding(rounding) };
                    assert_eq!(standing(&copy), standing(&problem), "seed {seed}, {format}");
                    *count += 1;
                }
            }
        }
    }
    assert!(written.iter().all(|&count| count >= 15), "{written:?}");
}

#[test]
fn the_command() {
    let folder = Folder::new();
    folder
        .put("p.json", crossing().to_string())
        .run("convert p.json -o p.vrp")
        .expect(2, &["p.vrp: hubs: the VRPLIB format cannot hold hubs"]);
    assert!(!folder.path("p.vrp").exists());
    folder.run("convert p.json -o p.json").expect(2, &["own file"]);
    folder.run("convert p.json -o sheets").expect(0, &["Wrote sheets"]);
    folder.put("q.json", edited(crossing(), &[("/hubs", Value::Null)]).to_string());
    folder.run("convert q.json -o sheets").expect(0, &[]);
    assert!(!folder.path("sheets/hubs.csv").exists());
    folder.put("sheets/hubs.csv", "id,location\nmine,bridge\n");
    folder.run("convert q.json -o sheets").expect(2, &["hubs.csv: this is not as cohaul wrote it"]);

    folder.run("solve @/tests/fixtures/windows-30.txt --iterations 500 -o plan.sol").expect(0, &[]);
    for (from, to) in [("@/tests/fixtures/windows-30.txt", "a.json"), ("a.json", "a.vrp"), ("a.vrp", "a.txt")] {
        folder.run(&format!("convert {from} -o {to}")).expect(0, &[]);
        assert_eq!(folder.run(&format!("check {to} plan.sol")).expect(0, &["rounding: dimacs"]).stderr, "");
    }
    folder.run("convert a.txt --plan plan.sol -o plan.json").expect(0, &[]);
    folder.run("check a.txt plan.json").expect(0, &["is valid"]);
}

#[test]
fn the_shipped_schemas_are_those_of_the_types() {
    for (schema, name) in [(Schema::Problem, "problem"), (Schema::Plan, "plan"), (Schema::Config, "config")] {
        let shipped = std::fs::read_to_string(format!("{}/schemas/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(shipped == schema.to_json().unwrap(), "run: cohaul schema {name} > schemas/{name}.json");
    }
}
