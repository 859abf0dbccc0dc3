//! The generators keep to their recipes, and what they make can be served.

use cohaul::generate::City;
use serde_json::Value;

use crate::common::{Folder, as_json};

#[test]
fn the_samples_come_from_the_commands_in_their_readme() {
    let (folder, readme) = (Folder::new(), include_str!("../../instances/README.md"));
    let commands: Vec<&str> = readme
        .split('`')
        .filter_map(|code| code.strip_prefix("cohaul "))
        .filter(|code| code.contains(" -o "))
        .collect();
    assert!(commands.len() >= 4);
    for command in commands {
        let name = command.rsplit(' ').next().unwrap();
        folder.run(command).expect(0, &[]);
        let kept = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("instances");
        let files = match kept.join(name).read_dir() {
            Ok(sheets) => sheets.map(|sheet| format!("{name}/{}", sheet.unwrap().file_name().display())).collect(),
            Err(_) => vec![name.to_owned()],
        };
        for file in files {
            assert!(folder.text(&file) == std::fs::read_to_string(kept.join(&file)).unwrap(), "{file}");
        }
    }
}

#[test]
fn a_city_follows_the_published_recipe() {
    let mut city = City::default();
    (city.customers, city.ratio, city.small_loads, city.windows) = (4000, 2.0, 0.95, 0.5);
    let json = as_json(&city.generate(3).unwrap());
    let corner = ["x", "y"].map(|axis| json["locations"][3][axis].as_f64().unwrap());
    assert!((corner[0] * corner[1] - 1749.0).abs() < 1.0 && (corner[0] / corner[1] - 2.0).abs() < 1e-3);
    let share = |test: &dyn Fn(&Value) -> bool| {
        json["requests"].as_array().unwrap().iter().filter(|request| test(request)).count() as f64 / 4000.0
    };
    assert!((share(&|request| request["load"][0].as_f64() <= Some(36.0)) - 0.95).abs() < 0.015);
    assert!((share(&|request| request["delivery"]["windows"].is_array()) - 0.5).abs() < 0.03);
    assert_eq!(share(&|request| request["carrier"] == "ne4" && request["depot"] == "ne"), 1.0 / 16.0);
    assert_ne!(json["locations"], as_json(&city.generate(4).unwrap())["locations"]);
}

#[test]
fn a_region_has_its_terms_and_each_carrier_can_serve_its_own() {
    let folder = Folder::new();
    folder
        .run("generate region --customers 60 --carriers 3 --centre -34,179.9 --wage 36 --day-rate 90 -o r.json")
        .expect(0, &[]);
    let json = folder.json("r.json");
    let truck = &json["vehicles"][2];
    assert_eq!([&truck["duration_cost"], &truck["fixed_cost"], &truck["capacity"][1]], [0.6, 90.0, 18.0]);
    assert_eq!((json["hubs"].as_array().unwrap().len(), &json["travel"]["metric"]), (4, &"haversine".into()));
    for place in json["locations"].as_array().unwrap() {
        assert!((place["lat"].as_f64().unwrap() + 34.0).abs() < 0.6 && place["lon"].as_f64().unwrap().abs() > 179.0);
    }
    folder.run("solve r.json --sharing none --iterations 100").expect(0, &["60 of 60"]);
    folder.run("generate region --radius 400").expect(2, &["--radius: is too large"]);
}

#[test]
fn every_carrier_can_serve_its_own() {
    let (folder, from) = (Folder::new(), "--from @/instances/r1-100.txt");
    let classes = ["r1", "r2", "c1", "c2", "rc1", "rc2"]
        .map(|class| format!("solomon --class {class} --customers 300 --width 0.1"));
    let layouts = ["clustered", "overlapping", "uniform"].into_iter().flat_map(|layout| {
        [format!("requests --layout {layout} --loads full --windows 1"), format!("requests --layout {layout} {from}")]
    });
    let others =
        ["city --ratio 2 --windows 1 --window-spread 0".into(), format!("city {from}"), format!("solomon {from}")];
    for arguments in classes.into_iter().chain(layouts).chain(others) {
        folder.run(&format!("generate {arguments} -o p.json")).expect(0, &["Wrote p.json"]);
        folder.run("solve p.json --sharing none --iterations 1").expect(0, &[]);
    }
}

#[test]
fn bad_parameters() {
    let folder = Folder::new();
    for (arguments, message) in [
        ("city --windows 1.5", "--windows: 1.5 is outside 0 to 1"),
        ("city --area nan", "--area"),
        ("city --day 100", "--day: is too short"),
        ("solomon --customers 99999999999", "--customers"),
        (
            "requests --from @/instances/r1-100.txt --requests 20",
            "r1-100.txt: these carriers and requests need 123 locations",
        ),
        ("city --from @/instances/pairs-3x6.json", "must be like Solomon's"),
        ("city -o city.vrp", "cannot hold hubs"),
    ] {
        folder.run(&format!("generate {arguments}")).expect(2, &[message]);
    }
}
