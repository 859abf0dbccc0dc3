//! Folders as carriers send them: which file is what and whose, columns that must be mapped, and large orders.

use cohaul::{Reader, parse_problem};
use serde_json::json;

use crate::common::{Folder, as_json, crossing, edited};
use crate::sheet_cells::read_by;

const FLEET: &str = "Truck,Haulier,Depot,x,y\nt,North Star GmbH,N,0,9\nt,Süd,S,0,-9\n";
const ORDERS: &str = "Order,x,y\n1,1,1\n";

/// Each request's id, carrier and depots.
fn owners(files: &[(&str, &str)]) -> Result<Vec<String>, String> {
    let problem = read_by(&Reader::default(), files)?;
    let own = problem
        .requests()
        .iter()
        .map(|own| [&own.id].into_iter().chain(&own.carrier).chain(&own.depot).chain(&own.depots));
    Ok(own.map(|parts| parts.cloned().collect::<Vec<_>>().join(", ")).collect())
}

#[test]
fn a_file_is_known_by_its_content() {
    let files = [
        ("a.csv", "Hub,Opens\nbridge,08:00\n"),
        ("b.csv", ",yard,shop,bridge\nyard,0,1,2\nshop,1,0,3\nbridge,2,3,0\n"),
        ("vehicles.csv", "Order No.,Location,Weight\no,shop,3\n"),
        ("orders.csv", "Truck,Depot,Payload,Cost per km\nt,yard,5,2\n"),
        ("readme.csv", "Sent on Monday\n"),
    ];
    let problem = read_by(&Reader::default(), &files).unwrap();
    assert_eq!([&problem.requests()[0].id, &problem.vehicles()[0].id, &problem.hubs()[0].id], ["o", "t", "bridge"]);
    assert!(problem.warnings().iter().any(|warning| warning.starts_with("readme.csv seems to be no part")));
    assert_eq!(
        problem.headings()[3],
        "orders.csv: vehicles, 1 row; Truck → id; Depot → start; Payload → capacity weight; Cost per km → distance_cost (cost/km)"
    );
    assert!(owners(&[("f.csv", FLEET)]).unwrap_err().contains("there are no orders (f.csv has vehicles)"));
    let bare = read_by(&Reader::default(), &[("f.csv", FLEET), ("a.csv", "id,x,y\n1,1,1\n")]).unwrap();
    assert!(
        bare.warnings().iter().any(|warning| warning.contains("a.csv could hold vehicles, and is taken for requests"))
    );
    let depots = [("a.csv", "Depot,x,y\nyard,0,0\n"), ("f.csv", "Truck,Depot\nt,yard\n"), ("o.csv", ORDERS)];
    assert_eq!(owners(&depots).unwrap(), ["1"]);
    assert_eq!(owners(&[("a.csv", "Load #,x,y\nL7,1,1\n"), depots[0], depots[1]]).unwrap(), ["L7"]);
    let error = owners(&[("trucks.csv", "Unit,Standing,Max weight\n1,yard,5\n"), ("o.csv", ORDERS)]).unwrap_err();
    assert!(error.contains("cannot model the columns \"Unit\", \"Standing\""), "{error}");
    let polish = ("p.csv", "Zlecenie,Szerokość,Długość,Waga\n1,50,5,3\n");
    assert!(owners(&[("f.csv", FLEET), ("o.csv", ORDERS), polish]).unwrap_err().contains("--map \"p.csv=orders\""));
}

#[test]
fn a_carriers_file_has_its_name_and_its_depot_and_may_repeat_ids() {
    let expected = ["North Star GmbH/1, North Star GmbH, N", "Süd/1, Süd, S"];
    for second in [("Auftraege_SUED_2026-03-02.csv", ORDERS), ("b.csv", "Order,Carrier,x,y\n1,SÜD,1,1\n")] {
        assert_eq!(owners(&[("f.csv", FLEET), ("north-star.csv", ORDERS), second]).unwrap(), expected);
    }
    let error = owners(&[("f.csv", FLEET), ("north-star.csv", ORDERS), ("b.csv", ORDERS)]).unwrap_err();
    assert!(error.contains("b.csv: neither a column nor its name says whose it is"), "{error}");
    let mapped = Reader::default().with_meaning("b.csv", "orders of süd");
    assert_eq!(
        as_json(&read_by(&mapped, &[("f.csv", FLEET), ("b.csv", ORDERS)]).unwrap())["requests"][0]["depot"],
        "S"
    );

    let fleet = |y: u32| format!("Truck,Depot,x,y\nt,Depot,0,{y}\n");
    let (first, second) = (fleet(5), fleet(9));
    let own =
        [("Ada fleet.csv", &*first), ("Bo fleet.csv", &second), ("Ada orders.csv", ORDERS), ("Bo orders.csv", ORDERS)];
    assert_eq!(owners(&own).unwrap(), ["Ada/1, Ada, Depot", "Bo/1, Bo, Bo/Depot"]);
    let two_depots = "Truck,Haulier,Depot,x,y\na,Ada,far,0,90\nb,Ada,near,0,2\nc,Bo,other,1,1\n";
    assert_eq!(owners(&[("f.csv", two_depots), ("ada.csv", ORDERS)]).unwrap(), ["1, Ada, near, far"]);
    assert_eq!(
        owners(&[("vehicles.csv", FLEET), ("requests.csv", "id,carrier,x,y\n1,süd,1,1\n")]).unwrap(),
        ["1, Süd, S"]
    );
}

#[test]
fn unknown_columns_come_at_once_with_a_mapping_that_works() {
    let folder = Folder::new();
    folder
        .put("p/o.csv", "Order,x,y,Price,Gew. (t),Wieght\n1,1,1,12.50,2,a\n")
        .put("p/f.csv", "Truck,x,y,Payload (kg),Colour\nt,0,0,5000,red\n");
    let error = folder
        .run("solve p")
        .expect(2, &["\"Colour\", \"Price\", \"Gew. (t)\", \"Wieght\"", "did you mean \"weight\""])
        .stderr;
    assert!(!error.contains("prize"), "{error}");
    let mapping: String = error.lines().filter(|line| line.starts_with('"')).map(|line| format!("{line}\n")).collect();
    folder.put("p/mapping.toml", mapping.replace("(t)\" = \"note\"", "(t)\" = \"weight\""));
    folder
        .run("convert p -o p.json --map Wieght=ignore --map Size=note")
        .expect(0, &["Gew. (t) → load weight (t)", "mapping of \"Size\" has no effect"]);
    let request = &folder.json("p.json")["requests"][0];
    assert_eq!([&request["load"], &request["details"]], [&json!([2000.0]), &json!({"Price": "12.50"})]);
    assert_eq!(folder.run("solve p --iterations 9 -o p/out.csv --quiet").expect(0, &[]).stderr, "");
    folder.run("solve p --iterations 9 -o p/out.csv").expect(0, &["Wrote"]);
    folder.run("solve p -o p/o.csv").expect(2, &["the problem's own file"]);
    folder.run("solve p --map Price=wage").expect(2, &["\"wage\" is no column of requests"]);
    folder.put("m.toml", "Price = 3\n").run("solve p --map m.toml").expect(2, &["m.toml:1:"]);
}

#[test]
fn beside_the_first_releases_names_other_files_are_still_passed_over() {
    let folder = Folder::new();
    folder
        .put("p/requests.csv", ORDERS)
        .put("p/vehicles.csv", "id,x,y\nv,0,0\n")
        .put("p/requests_old.csv", "Order,x,y\n2,1,1\n");
    folder.run("solve p --iterations 9").expect(0, &["requests_old.csv is not read", "1 of 1"]);
    folder.put("p/requests.csv", "id,x,y,fixed_cost\n1,1,1,5\n");
    folder.run("solve p --iterations 9 --ignore fixed_cost").expect(0, &["1 of 1"]);
    folder.put("p/requests.csv", ORDERS);
    folder.run("solve p --iterations 9 --map requests_old.csv=orders").expect(0, &["2 of 2"]);
}

#[test]
fn a_hole_in_a_table_with_legs_both_ways_is_named() {
    let folder = Folder::new();
    folder.put("p/requests.csv", "id\nA\nB\n").put("p/vehicles.csv", "id,start\nvan,yard\n");
    let run = |cell: &str| {
        folder
            .put("p/distances.csv", format!(",yard,A,B\nyard,0,9,{cell}\nA,1,0,9\nB,2,1,0\n"))
            .run("solve p --iterations 99")
    };
    run("").expect(2, &["from \"yard\" to \"B\" is missing", "with none if there is no road"]);
    run("2").expect(0, &["Cost       4\n"]);
    // Programs say so by a word or by their largest number.
    for cell in ["no road", "N/A", "NULL", "2147483647", "999999"] {
        folder.put("p/distances.csv", format!(",yard,A,B\nyard,0,9,{cell}\nA,1,0,{cell}\nB,2,1,0\n"));
        folder.run("solve p --iterations 99").expect(1, &["Cost       10\n", "B: no road leads"]);
    }
}

#[test]
fn reasons_and_summaries_have_units_and_say_what_to_do() {
    let folder = Folder::new();
    folder.put("p/f.csv", "Truck,x,y,Payload (kg),Shift,Speed (km/h),Fixed cost\nt,0,0,1500,22:00-30:00,60,€1200\n");
    folder.put("p/o.csv", "Order,x,y,Weight,Window\nheavy,1,0,1.8 t,\nlate,30,0,1 t,22:00-22:15\nfine,2,0,1 t,\n");
    let heavy = "its load is 1,800 kg, and the largest capacity is 1,500 kg";
    let late = "at 22:30, and the window closes at 22:15";
    folder.run("solve p --iterations 99").expect(1, &[heavy, "--split-large", late, "Cost       €1,204.00"]);
}

#[test]
fn large_requests_become_full_loads_and_a_rest() {
    for (load, capacity, expected) in [
        (json!([25]), json!([10]), json!([[10.0], [10.0], [5.0]])),
        (json!([20]), json!([10]), json!([[10.0], [10.0]])),
        (json!([10]), json!([10]), json!([[10.0]])),
        (json!([0.7]), json!([0.3]), json!([[0.3], [0.3], [0.1]])),
        // Pallets stay whole, and take their share of the weight.
        (json!([11200, 22]), json!([9500, 18]), json!([[9163.0, 18.0], [2037.0, 4.0]])),
        (json!([12000, 8]), json!([9500, 18]), json!([[9000.0, 6.0], [3000.0, 2.0]])),
    ] {
        let one = json!({"id": "r", "carrier": "N", "load": load, "prize": 9, "delivery": {"location": "clinic"}});
        let partners: Vec<u32> = capacity.as_array().unwrap().iter().map(|_| 99_999).collect();
        let changes = [
            ("/requests", json!([one])),
            ("/vehicles/0/capacity", capacity),
            ("/vehicles/1/capacity", json!(partners)),
        ];
        let text = edited(crossing(), &changes).to_string();
        let split = Reader::default().splitting_large().parse(&text).unwrap();
        assert_eq!(json!(split.requests().iter().map(|own| &own.load).collect::<Vec<_>>()), expected);
        assert!((split.requests().iter().filter_map(|own| own.prize).sum::<f64>() - 9.0).abs() < 1e-9);
        assert_eq!(parse_problem(&text).unwrap().request_count(), 1);
    }
    let huge = edited(crossing(), &[("/requests/0/load", json!([4000]))]).to_string();
    assert!(Reader::default().splitting_large().parse(&huge).unwrap_err().to_string().contains("over 200 loads"));
}

#[test]
fn the_example_of_exports_can_be_compared_and_benchmarked() {
    let folder = Folder::new();
    let parts = ["28 requests", "Cost (€)", "\"Kempen Freight/109\""];
    folder.run("solve @/examples/problems/exports --iterations 500").expect(1, &[parts[0], &parts[2].replace('"', "")]);
    folder.run("compare @/examples/problems/exports --split-large --iterations 500").expect(0, &parts[1..]);
    folder.run("bench @/examples/problems/exports --split-large --iterations 50 --out results").expect(0, &["exports"]);
}
