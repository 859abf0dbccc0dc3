//! Folders of spreadsheets in, and drivers' sheets and GeoJSON out.

use cohaul::read_problem;
use serde_json::{Value, json};

use crate::common::{Folder, as_json, best_cost, crossing, edited};

const REQUESTS: &str = "id,lat,lon,load,earliest,latest,service\nCafé,50.5,5.25,1.5,08:30,13:00,10\nb,50.125,5,2,,,0\n";
const VEHICLES: &str = "id,lat,lon,capacity,shift start,shift end,speed\nvan,50,5,9,08:00,18:00,60\n";

fn read(files: &[(&str, &[u8])]) -> Result<Value, String> {
    let folder = Folder::new();
    folder.put("p/requests.csv", REQUESTS).put("p/vehicles.csv", VEHICLES);
    for (name, content) in files {
        folder.put(&format!("p/{name}.csv"), content);
    }
    read_problem(folder.path("p")).map(|problem| as_json(&problem)).map_err(|error| error.to_string())
}

#[test]
fn every_spelling_gives_the_same_problem() {
    let expected = read(&[]).unwrap();
    let rules = |mut json: Value| {
        json["units"].take();
        json["requests"][0].as_object_mut().unwrap().remove("details");
        json
    };
    let delivery = json!({"location": "Café", "windows": [[510.0, 780.0]], "service": 10.0});
    assert_eq!(expected["requests"][0], json!({"id": "Café", "delivery": delivery, "load": [1.5]}));
    assert_eq!(expected["travel"], json!({"metric": "haversine", "speed": 1.0}));
    let header = "Order No.,Latitude,LNG,Weight (kg),Window start,timeWindowEnd,Service time [min]";
    for bytes in [
        format!("\u{feff}{}", REQUESTS.replace('\n', "\r\n\r\n")).into_bytes(),
        format!("\u{feff}{}", REQUESTS.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        REQUESTS.chars().map(|c| c as u8).collect(),
        format!("sep=;\n{};;;\n;;;\n", REQUESTS.replace(',', ";").replace('.', ",")).into_bytes(),
        format!("Orders, Monday\n,,\n{REQUESTS},,,,,,\n").into_bytes(),
        REQUESTS.replace(REQUESTS.lines().next().unwrap(), header).into_bytes(),
        REQUESTS.replace("08:30,13:00,10", " 8:30 AM , 1 pm,0:10").replace("1.5", "\"1,5\"").into_bytes(),
        REQUESTS.replace("service", "service (s),Notes").replace(",10\n", ",600,\"ring,\ntwice\"\n").into_bytes(),
    ] {
        assert_eq!(
            read(&[("requests", &bytes)]).map(rules),
            Ok(rules(expected.clone())),
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn errors_name_the_file_line_and_cause() {
    for (from, to, message) in [
        ("1.5", "2 sacks", "requests.csv:2: load: \"2 sacks\" is not a number, or has a unit"),
        ("1.5", "1,5", "requests.csv:2: this row has 8 values, but the header has 7"),
        ("13:00", "13", "requests.csv:2: latest: \"13\" is ambiguous"),
        ("13:00", "02:00", "closes the window before it opens"),
        ("13:00", "2026-02-30 13:00", "is not a time"),
        ("\nb,", "\n\n\nCafé,", "requests.csv:5: id: \"Café\" is also the id of an earlier row"),
        ("50.125", "95", "requests.csv:3: lat: \"95\" is outside"),
        ("50.125", "", "requests.csv:3: this row has lon but no lat"),
        ("service", "release time", "requests.csv:2: release time: \"10\" is ambiguous"),
        ("service", "Latitude", "mean the same"),
        ("Café", "\"Café", "requests.csv:2: a quotation mark is never closed"),
        ("service", "volume", "vehicles.csv: the column \"capacity\" matches no load"),
        ("service", "carrier", "requests.csv:2: carrier: there is no carrier \"10\""),
    ] {
        let text = REQUESTS.replace(from, to).replace(",load,earliest,latest,volume", ",weight,earliest,latest,volume");
        let error = read(&[("requests", text.as_bytes())]).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_stray_quotation_mark_in_any_row_is_an_error_at_its_line() {
    let sheet = |notes: [&str; 4]| {
        let rows = notes.iter().enumerate().map(|(id, note)| format!("{id},50,5,{note}\n"));
        format!("Monday\nid,lat,lon,notes\n{}", rows.collect::<String>())
    };
    let open = "a quotation mark is never closed";
    for (text, line, cause) in [
        (sheet(["\"ring", "gate", "\"yard\"", ""]), 3, "the next one, on line 5, does not end a cell"),
        (sheet(["\"ring,\ntwice\"", "\"gate", "", "\"yard\""]), 5, open),
        (sheet(["", "", "", "\"yard"]), 6, open),
        (sheet(["", "", "", "\""]).trim_end().to_owned(), 6, open),
        (sheet(["", "\"ring\" twice", "", ""]), 4, "text follows a closing quotation mark"),
        (sheet(["", " \"ring, twice\"", "", ""]), 4, "remove the space"),
        (sheet(["", "\"gate\"", "", ""]).replace("notes", "\"notes"), 2, open),
        (sheet(["", "\"gate\"", "", ""]).replace("Monday", "\"Monday"), 1, open),
    ] {
        for text in [text.replace(',', ";").replace('\n', "\r\n"), text] {
            let error = read(&[("requests", text.as_bytes())]).unwrap_err();
            assert!(error.contains(&format!("requests.csv:{line}: ")) && error.contains(cause), "{text}: {error}");
        }
    }
    let sound =
        sheet(["12\" pipe", "\"say \"\"hi\"\"\" ", "\"\"", "\"two,\nlines\""]).replace("Monday", "\"Monday\" orders");
    assert_eq!(read(&[("requests", sound.as_bytes())]).unwrap()["requests"].as_array().unwrap().len(), 4);

    // Two stray marks are well-formed, so the rows between them can only be suspected.
    let folder = Folder::new();
    folder.put("p/vehicles.csv", VEHICLES.replace("capacity,", "").replace(",9,", ","));
    let run = |text: String| folder.put("p/requests.csv", text).run("convert p -o p.json").expect(0, &[]).stderr;
    assert!(run(sheet(["", "\"", "\"", ""])).contains("cell at line 4 of requests.csv seems to take in"));
    assert!(!run(sound).contains("take in"));
}

#[test]
fn another_code_page_is_not_taken_for_a_western_one() {
    let problem = read(&[("requests", b"id,lat,lon\n\xcc\xee\xf1\xea\xe2\xe0,1,1")]).unwrap();
    assert_eq!(problem["requests"][0]["id"], "Москва");
}

#[test]
fn tables_of_travel() {
    let folder = Folder::new();
    folder.put("p/Requests.CSV", "name\na\nb\n").put("p/vehicles.csv", "id,depot\nvan,d\n");
    for table in [
        "Kilometres\n;d;a;b\nd;;1,5;4\nb;4;2;0\na;1,5;0;2\n",
        ",d,a,b\nd,0,1.5,4\na,,0,2\n",
        "From,To,Distance,Time\nd,a,1.5,9\na,b,2,9\nb,d,4,9\nd,b,40,9\na,d,1.5,9\nb,a,2,9\n",
    ] {
        assert_eq!(best_cost(&read_problem(folder.put("p/distances.csv", table).path("p")).unwrap()), 7.5, "{table}");
    }
    folder
        .put("p/distances.csv", "from,to,distance\nd,a,1\na,b,1\n")
        .run("solve p")
        .expect(2, &["no entry between \"d\" and \"b\""]);
    folder
        .put("p/distances.csv", "from,to,distance\nd,a,1\n")
        .run("solve p")
        .expect(2, &["Requests.CSV:3: the location \"b\" is not in"]);
}

#[test]
fn a_drivers_sheet_has_clock_times_and_no_formulas() {
    let folder = Folder::new();
    folder.put("p/requests.csv", "id,x,y,window,service\n=1+1,30,0,09:00-09:00,5\n@far;+2,900,0,,\n");
    folder.put("p/vehicles.csv", "id,x,y,shift,speed\n-van,0,0,08:00-12:00,60\n");
    folder.run("solve p --iterations 50 -o plan.csv").expect(1, &[]);
    let text = folder.text("plan.csv");
    let lines: Vec<&str> = text.lines().collect();
    assert!(
        lines[0].starts_with("route,vehicle,stop,kind,request,location,arrival,start,depart,distance,window,load_here")
    );
    assert!(lines[1].starts_with("1,'-van,0,start,,depot,,08:30,08:30,0,,'=1+1,"), "{text}");
    assert!(lines[2].starts_with("1,'-van,1,delivery,'=1+1,'=1+1,09:00,09:00,09:05,30,09:00 to 09:00,"), "{text}");
    assert!(lines[4].starts_with(",,,unassigned,'@far;'+2,"), "{text}");
    folder.run("solve p -o plan.geojson").expect(2, &["GeoJSON needs latitude and longitude"]);
    folder.run("solve p -o p/requests.csv").expect(2, &["the problem's own file"]);
}

#[test]
fn the_example_gives_geojson_with_longitude_first() {
    let folder = Folder::new();
    folder
        .run("solve @/examples/problems/bakeries --iterations 3000 -o plan.json -o plan.geojson")
        .expect(0, &["16 of 16"]);
    let (plan, map) = (folder.json("plan.json"), folder.json("plan.geojson"));
    let lines =
        map["features"].as_array().unwrap().iter().filter(|feature| feature["geometry"]["type"] == "LineString");
    let starts: Vec<&Value> = lines.map(|line| &line["geometry"]["coordinates"][0]).collect();
    assert_eq!(starts.len(), plan["routes"].as_array().unwrap().len());
    assert!(starts.contains(&&json!([5.035, 52.165])));
}

#[test]
fn text_is_guarded_only_where_a_formula_could_begin() {
    let folder = Folder::new();
    folder.put("p/requests.csv", "id,x,y,address\na,1,0,\"leave it; they know\"\nb,2,0,\"ring;=1+1\"\n");
    folder.put("p/vehicles.csv", "id,x,y\nvan,0,0\n").run("solve p --iterations 9 -o plan.csv").expect(0, &[]);
    assert!(["leave it; they know", "ring;'=1+1"].iter().all(|note| folder.text("plan.csv").contains(note)));
}

#[test]
fn a_route_of_over_six_hours_takes_its_lunch_whenever_it_leaves() {
    let folder = Folder::new();
    folder.put("p/vehicles.csv", "id,x,y,speed,cost per hour,lunch,lunch duration\nvan,0,0,60,60,11:30-13:30,30\n");
    for (service, breaks) in [(340, 0), (341, 1)] {
        folder.put("p/requests.csv", format!("id,x,y,service\na,5,0,170\nb,10,0,{}\n", service - 170));
        folder.run("solve p --iterations 99 -o plan.json").expect(0, &[]);
        assert_eq!(folder.text("plan.json").matches("\"break\"").count(), breaks);
        assert_eq!(folder.json("plan.json")["cost"], f64::from(40 + service) + 30.0 * breaks as f64);
    }
}

#[test]
fn a_break_that_is_required_and_outside_the_shift_is_an_error() {
    let lunch = json!([{"service": 30, "windows": [[400, 450]], "required": true}]);
    let folder = Folder::new();
    folder.put("p.json", edited(crossing(), &[("/vehicles/0/breaks", lunch)]).to_string());
    folder.run("solve p.json").expect(2, &["vehicles[0].breaks[0].windows", "does not fit in the shift"]);
}

#[test]
fn orders_load_at_their_owners_depots_unless_the_stock_is_shared() {
    let folder = Folder::new();
    let fleet = "id,carrier,depot,x,y,capacity\nnear,Ada,A1,10,0,1\nfar,Ada,A2,20,0,1\nrival,Bo,B,1,0,2\n";
    folder.put("p/vehicles.csv", fleet).put("p/requests.csv", "id,carrier,x,y,load\na,Ada,0,0,1\nb,Ada,0,0,1\n");
    folder.run("solve p --iterations 99 --any-depot -o shared.json").expect(0, &["Cost       2\n"]);
    folder.run("check p shared.json").expect(1, &["but its depot is \"A1\" or \"A2\""]);
    // What is converted keeps either meaning.
    for (flags, cost) in [("", "Cost       60\n"), (" --any-depot", "Cost       2\n")] {
        folder.run(&format!("convert p -o q.json{flags}")).expect(0, &[]);
        folder.run("convert q.json -o q").expect(0, &[]);
        for problem in [&format!("p{flags}"), "q.json", "q"] {
            folder.run(&format!("solve {problem} --iterations 99")).expect(0, &[cost]);
        }
    }
}
