//! The drivers' sheets and the study's workbook, read back.

use std::collections::BTreeMap;

use calamine::{Data, Reader, Xlsx, open_workbook};
use cohaul::{Config, Handouts, parse_problem, solve};
use serde_json::{Value, json};

use crate::common::{Folder, crossing, draw, edited};

fn described() -> Value {
    let changes = [
        ("/clock", json!(true)),
        ("/units", json!({"currency": "€", "loads": [{"unit": "pallets"}]})),
        (
            "/requests/0/details",
            json!({"customer": "The clinic", "street": "1 Mill Lane", "city": "Upton", "notes": "side door"}),
        ),
        ("/requests/0/delivery/windows", json!([[60, 90]])),
        ("/vehicles/1/breaks", json!([{"service": 10, "windows": [[70, 70]], "required": true}])),
    ];
    edited(crossing(), &changes)
}

fn rows(text: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// Each tab's name and cells. None may be a formula.
fn tabs(folder: &Folder, name: &str) -> Vec<(String, Vec<Data>)> {
    let mut workbook: Xlsx<_> = open_workbook(folder.path(name)).unwrap();
    let tab = |name: String| {
        assert_eq!(workbook.worksheet_formula(&name).unwrap().used_cells().count(), 0);
        let cells = workbook.worksheet_range(&name).unwrap().used_cells().map(|cell| cell.2.clone()).collect();
        (name, cells)
    };
    open_workbook::<Xlsx<_>, _>(folder.path(name)).unwrap().sheet_names().into_iter().map(tab).collect()
}

#[test]
fn a_driver_is_told_what_to_load_whom_to_meet_and_where_to_go() {
    let folder = Folder::new();
    folder.put("p.json", described().to_string()).run("compare p.json --iterations 500 --out study").expect(0, &[]);
    let sheet = rows(&folder.text("study/drivers/route-2-s.csv"));
    let tasks: Vec<&str> = sheet.iter().map(|row| &*row["Task"]).collect();
    assert_eq!(tasks, ["Start", "Load", "Meet", "Give", "Take", "Deliver", "Break", "End"]);
    let of =
        |row: usize, columns: &[&str]| columns.iter().map(|&name| &*sheet[row][name]).collect::<Vec<_>>().join("|");
    assert_eq!(of(1, &["Request", "Load", "Notes"]), "books|4 pallets|to give at bridge");
    assert_eq!(of(2, &["Who", "Where"]), "n (route 1)|bridge, 20 from Upton");
    assert!(
        of(4, &["Who", "Where", "Notes"]).starts_with("from n (route 1)|for The clinic, 1 Mill Lane, Upton|there 00:")
    );
    assert_eq!(of(5, &["Who", "Where", "Window", "Notes"]), "The clinic|1 Mill Lane, Upton|01:00–01:30|side door");
    assert_eq!(of(6, &["Leave"]), "01:20");
    assert_eq!(rows(&folder.text("study/drivers/hub-1-bridge.csv")).len(), 6);

    let names = |tabs: &[(String, Vec<Data>)]| tabs.iter().map(|tab| tab.0.clone()).collect::<Vec<_>>();
    let (drivers, study) = (tabs(&folder, "study/drivers/drivers.xlsx"), tabs(&folder, "study/study.xlsx"));
    assert_eq!(names(&drivers), ["Overview", "Route 1 n", "Route 2 s", "Hub 1 bridge"]);
    assert!(
        drivers[2]
            .1
            .iter()
            .any(|cell| matches!(cell, Data::DateTime(time) if (time.as_f64() * 1440.0).round() == 80.0))
    );
    assert_eq!(names(&study), ["Answer", "Savings", "Rules", "Carriers", "Hubs", "Delays"]);
    assert!(study[0].1.contains(&Data::Float(120.0)));
    assert!(study.iter().all(|tab| tab.1.iter().any(|cell| cell.to_string().contains("Time: not paid"))));
    folder.run("convert p.json --plan study/transfer.json -o flat.csv").expect(0, &[]);
    assert!(folder.text("flat.csv").contains("The clinic,\"1 Mill Lane, Upton\""));
}

#[test]
fn a_driver_is_told_when_a_partner_is_not_there() {
    let (folder, late) = (Folder::new(), [("/hubs/0/max_dwell", Value::Null), ("/clock", json!(true))]);
    let stop = |kind: &str, time: u32| json!({"kind": kind, "start": time, "depart": time});
    let call = |time: u32, list: &str| json!({"kind": "hub", "hub": "bridge", "start": time, "depart": time + 2, list: ["books"]});
    let routes = json!([
        {"vehicle": "s", "stops": [stop("start", 0), call(30, "drop"), stop("end", 62)]},
        {"vehicle": "n", "stops": [stop("start", 60), call(90, "collect"), stop("end", 122)]},
    ]);
    folder.put("p.json", edited(crossing(), &late).to_string());
    folder.put(
        "plan.json",
        json!({"version": 1, "sharing": "transfer", "cost": 120, "distance": 120, "routes": routes, "unassigned": []})
            .to_string(),
    );
    folder.run("sheets p.json plan.json --out out").expect(0, &[]);
    assert!(folder.text("out/route-1-s.csv").contains("they come at 01:30"));
    assert!(folder.text("out/route-2-n.csv").contains("left there by 00:32"));
}

#[test]
fn users_text_stays_text_in_every_cell_and_name() {
    let (folder, odd) = (Folder::new(), "=1+1;@a/../[b]:*?'\u{1}<i></style>\u{1f69a}");
    let long = format!("-{}", "é".repeat(40_000));
    let text = described().to_string();
    let text = ["\"s\"", "\"S\"", "\"bridge\"", "\"linen\"", "\"€\"", "\"pallets\"", "\"Upton\""]
        .iter()
        .fold(text, |text, id| text.replace(id, &json!(odd).to_string()));
    folder
        .put("p.json", text.replace("side door", &long))
        .run("compare p.json --iterations 500 --out study")
        .expect(0, &[]);
    for name in ["study/drivers/drivers.xlsx", "study/study.xlsx"] {
        assert!(tabs(&folder, name).iter().any(|tab| tab.1.contains(&Data::String(odd.into()))), "{name}");
    }
    let files: Vec<_> =
        std::fs::read_dir(folder.path("study/drivers")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 6);
    for path in files.iter().filter(|path| path.extension().unwrap() == "csv") {
        let cells = rows(&std::fs::read_to_string(path).unwrap()).into_iter().flat_map(BTreeMap::into_values);
        cells.for_each(|cell| assert!(cell.split(';').all(|part| !part.starts_with(['=', '@', '-', '+'])), "{path:?}"));
    }
    for page in ["study/report.html", "study/drivers/drivers.html"] {
        assert!(!folder.text(page).contains("<i></style>"), "{page}");
    }
}

#[test]
fn sheets_of_an_earlier_plan_go_and_a_workbook_among_the_orders_is_not_read() {
    let folder = Folder::new();
    folder.put("p.json", described().to_string()).put("out/route-9-mine.csv", "my own\n");
    for sharing in ["transfer", "none"] {
        folder.run(&format!("solve p.json --iterations 500 --sharing {sharing} -o plan.json")).expect(0, &[]);
        folder.run("sheets p.json plan.json --out out").expect(0, &["drivers.html"]);
        assert_eq!(folder.path("out/hub-1-bridge.csv").exists(), sharing == "transfer");
    }
    assert!(folder.path("out/route-9-mine.csv").exists());
    folder.put("plan.json", edited(folder.json("plan.json"), &[("/routes/0/stops/1/start", json!(1))]).to_string());
    folder.run("sheets p.json plan.json --out out").expect(0, &["not valid"]);
    assert!(folder.text("out/drivers.html").contains("This plan breaks a rule"));

    for name in ["fleet.csv", "kempen-freight.csv", "orders_markvracht.csv"] {
        folder.put(
            &format!("day/{name}"),
            std::fs::read(format!("{}/examples/problems/exports/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        );
    }
    let written = [0, 1].map(|_| {
        let run = folder.run("solve day --split-large --iterations 100 --threads 1 -o day/monday.xlsx").expect(0, &[]);
        (run.stderr, std::fs::read(folder.path("day/monday.xlsx")).unwrap())
    });
    assert!(written[0] == written[1]);
}

/// A driver who does only what the sheet says has aboard what each stop needs, and ends empty.
#[test]
fn on_drawn_problems_the_sheets_account_for_every_load() {
    let mut taken = 0;
    for seed in 0..80 {
        let json = draw::problem(seed, draw::Size { requests: 10, vehicles: 3, hubs: 2 });
        let json = if seed % 2 == 0 { json } else { draw::with_rules(json, seed, &["reload", "breaks"]) };
        let (problem, folder) = (parse_problem(&json.to_string()).unwrap(), Folder::new());
        let Ok(outcome) = solve(&problem, &Config::default().with_iterations(200).with_threads(1)) else { continue };
        Handouts::of_plan(&problem, &outcome.plan).unwrap().write_csv(folder.path("")).unwrap();
        for (number, route) in (1..).zip(&outcome.plan.routes) {
            let (sheet, mut aboard) =
                (rows(&folder.text(&format!("route-{number}-{}.csv", route.vehicle))), Vec::new());
            for row in sheet.iter().filter(|row| row.get("Request").is_some_and(|id| !id.is_empty())) {
                let (task, id) = (&*row["Task"], &row["Request"]);
                let returns = problem.requests().iter().any(|own| own.id == *id && !own.return_load.is_empty());
                if ["Give", "Deliver", "Unload"].contains(&task) {
                    aboard.swap_remove(
                        aboard.iter().position(|own| own == &id).unwrap_or_else(|| panic!("seed {seed}: {id}")),
                    );
                }
                if ["Load", "Take", "Pick up"].contains(&task) || (task == "Deliver" && returns) {
                    aboard.push(id);
                }
                taken += usize::from(task == "Take");
            }
            assert!(aboard.is_empty() || sheet.iter().all(|row| row["Task"] != "End"), "seed {seed}");
        }
    }
    assert!(taken > 10, "{taken}");
}
