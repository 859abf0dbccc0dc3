//! Each text format gives the problem that it describes.

use crate::common::{Folder, best_cost};
use cohaul::parse_problem;

#[track_caller]
fn cost(text: &str) -> f64 {
    best_cost(&parse_problem(text).unwrap())
}

/// A depot at the origin, a customer at 3 along x, and one at 4 along y, with further lines.
fn triangle(extra: &str) -> String {
    format!(
        "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\nDEMAND_SECTION\n1 0\n2 6\n3 6\n{extra}\nEOF\n"
    )
}

#[test]
fn vrplib_sections() {
    for (extra, expected) in [
        ("CAPACITY: 12", 12.0),
        ("CAPACITY: 11", 14.0),
        ("TIME_WINDOW_SECTION\n1 0 99\n2 0 3\n3 0 7", 14.0),
        ("SERVICE_TIME: 2\nVEHICLES_MAX_DURATION: 15", 14.0),
        ("SERVICE_TIME_SECTION\n1 0\n2 1\n3 2\nDISTANCE: 15", 12.0),
        ("PRIZE_SECTION\n1 0\n2 0\n3 5", 11.0),
        (
            "VEHICLES: 2\nCAPACITY_SECTION\n1 6\n2 12\nVEHICLES_FIXED_COST_SECTION\n1 0\n2 7\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 2",
            27.0,
        ),
    ] {
        assert_eq!(cost(&triangle(extra)), expected, "{extra}");
    }
    let depots = triangle("VEHICLES: 1\nVEHICLES_DEPOT_SECTION\n1 2\nDEPOT_SECTION\n1\n2\n-1").replace("2 6", "2 0");
    assert_eq!(cost(&depots), 10.0);
}

#[test]
fn every_layout_of_a_matrix() {
    for (layout, entries) in [
        ("FULL_MATRIX", "0 1 20 8 1 0 2 40 20 2 0 4 8 40 4 0"),
        ("LOWER_ROW", "1 20 2 8 40 4"),
        ("UPPER_ROW", "1 20 8\n2 40 4"),
        ("LOWER_DIAG_ROW", "0 1 0 20 2 0 8 40 4 0"),
        ("UPPER_DIAG_ROW", "0 1 20 8 0 2 40 0 4 0"),
        ("UPPER_COL", "1 20 2 8 40 4"),
        ("LOWER_DIAG_COL", "0 1 20 8 0 2 40 0 4 0"),
    ] {
        let text = format!(
            "DIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{entries}"
        );
        assert_eq!(cost(&text), 15.0, "{layout}");
    }
}

#[test]
fn li_and_lim() {
    let text = "2 10 1\n0 0 0 0 0 99 0 0 0\n1 1 0 -7 0 99 0 2 0\n2 4 0 7 0 99 0 0 1\n3 3 0 7 0 99 0 0 4\n4 2 0 -7 0 99 0 3 0\n";
    assert_eq!(cost(text), 10.0);
    assert_eq!(cost(&text.replace("2 10 1", "2 14 1")), 8.0);
    let error = parse_problem(&text.replace("99 0 3 0", "99 0 2 0")).unwrap_err();
    assert_eq!(error.to_string(), "line 5: the delivery node \"4\" does not name node 3 in return");
}

#[test]
fn lyu_and_yu() {
    let nodes =
        "p0 0 0 0 99 1\nd0 20 0 0 99 -1\no0 0 0 0 99 0\no1 10 0 0 99 0\ne0 10 0 0 99 0\ne1 20 0 0 99 0\nt0 10 0 0 99 0";
    let text = format!("nr nv nt capacity\n1 2 1 5\n\nnode x y a b load\n{nodes}");
    assert_eq!(cost(&text), 20.0);
    assert_eq!(
        parse_problem(&text.replace("1 2 1 5", "2 2 1 5")).unwrap_err().to_string(),
        "line 2: these counts need a node \"p1\""
    );
}

#[test]
fn roundings() {
    let folder = Folder::new();
    folder.put("p.vrp", "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2 2\n");
    for (rounding, cost) in [("none", "5.6569"), ("nearest", "6"), ("dimacs", "5.6"), ("thousandth", "5.656")] {
        folder
            .run(&format!("solve p.vrp --iterations 1 --round {rounding} -o plan.json"))
            .expect(0, &[&format!("Cost       {cost}\n")]);
        folder.run("check p.vrp plan.json").expect(0, &[&format!("rounding: {rounding}")]);
    }
}

#[test]
fn encodings_and_line_ends() {
    let (folder, text) = (Folder::new(), triangle("CAPACITY: 11").replace("NAME: t", "NAME: Café"));
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.to_lowercase().replace("caf", "Caf").into_bytes(),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
    ] {
        folder.put("p", bytes).run("solve p --iterations 50").expect(0, &["Café: 2 requests", "Cost       14\n"]);
    }
    folder.put("p", utf16(&text, u16::to_le_bytes)).run("solve p").expect(2, &["UTF-16 without a byte-order mark"]);
}

#[test]
fn distance_types() {
    // A round trip to one point, so each cost is twice a distance worked out by hand.
    for (kind, far, distance) in [
        ("EUC_2D", "2 3", 4.0),
        ("EXACT_2D", "0.3 0.4", 0.5),
        ("FLOOR_2D", "2 3", 3.0),
        ("FLOOR_2D\nSCALE: 10", "2 2", 2.8),
        ("FLOOR_2D\nSCALE: 100", "2 2", 2.82),
        ("EUC_2D\nSCALE: 100", "2 2", 2.83),
        ("CEIL_2D", "1 1", 2.0),
        ("CEIL_2D", "3 4", 5.0),
        ("MAN_2D", "2.2 -3.4", 6.0),
        ("MAX_2D", "2.2 -3.4", 3.0),
        ("ATT", "30 40", 16.0),
        ("EUC_3D", "2 3 6", 7.0),
        ("MAN_3D", "2 3 6", 11.0),
        ("MAX_3D", "2 3 6", 6.0),
        // A degree and 30 minutes of a meridian is 166.98 km.
        ("GEO", "1.30 0", 167.0),
    ] {
        let origin = if kind.ends_with("3D") { "0 0 0" } else { "0 0" };
        let text =
            format!("TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {origin}\n2 {far}");
        assert_eq!(cost(&text), 2.0 * distance, "{kind}");
    }
}

#[test]
fn a_tsp_has_one_vehicle() {
    let text = "TYPE: ATSP (by someone)\nDIMENSION: 3\nEDGE_WEIGHT_SECTION\n99 1 1\n1 99 50\n1 60 99";
    assert_eq!((cost(text), cost(&text.replace("ATSP", "ACVRP"))), (52.0, 4.0));
}

#[test]
fn keywords_in_any_order_and_spelling() {
    let text = "# remark\nCOMMENT a\nCOMMENT: b\nDEMAND_SECTION :\n1 6 2\n0 3 6\nDEPOT_SECTION 2 -1\nnode_coord_section\n3 0 4\n1 3\n0 2 0 0\n\
        CAPACITY 11\nNODE_COORD_TYPE : TWOD_COORDS\nEDGE_WEIGHT_TYPE:EUC_2D\nDIMENSION\t3";
    assert_eq!(cost(text), 14.0);
}

#[test]
fn amounts_picked_up_where_others_are_delivered() {
    let text = |rows: &str| {
        format!(
            "TYPE: VRPSPD\nDIMENSION: 3\nCAPACITY: 10\nDISTANCE: 0\nEDGE_WEIGHT_TYPE: EXACT_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n\
            PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n{rows}"
        )
    };
    // The pickup comes first in a row. Node 2 must be first in time, and its pickup fits only if node 3 is served before.
    assert_eq!(cost(&text("2 0 0 3 0 8 1\n3 0 0 99 0 1 8")), 14.0);
    assert_eq!(cost(&text("2 0 0 3 0 1 8\n3 0 0 99 0 8 1")), 12.0);
}

#[test]
fn pairs_with_a_depot_numbered_0_and_called_1() {
    let text = "TYPE: PDPTW\nDIMENSION: 3\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n0 0 0\n2 3 0\n3 0 4\n\
        TIME_WINDOW_SECTION\n0 0 99\n2 0 99\n3 0 50\nPICKUP_AND_DELIVERY_SECTION\n0 0 0 99 0 0 0\n2 -5 0 99 0 3 0\n3 5 0 50 0 0 2\nDEPOT_SECTION\n1\n-1";
    assert_eq!(cost(text), 12.0);
    let error = parse_problem(&text.replace("3 0 50\nP", "3 0 51\nP")).unwrap_err();
    assert_eq!(error.to_string(), "line 16: this window contradicts that on line 12");
}

#[test]
fn vehicles_limited_to_some_customers() {
    assert_eq!(cost(&triangle("VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 3")), 14.0);
    assert_eq!(cost(&triangle("VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 3 2")), 12.0);
}

#[test]
fn what_is_not_modelled_is_refused_unless_ignored() {
    let folder = Folder::new();
    folder.put("p", triangle("STACKING_SECTION\n1 0\n2 5\n3 5\nCAPACITY: 11"));
    folder.run("solve p").expect(2, &["p:12: STACKING_SECTION"]);
    folder
        .run("solve p --iterations 50 --ignore stacking_section")
        .expect(0, &["is ignored, as asked", "Cost       14\n"]);
    folder
        .put("p", triangle("BACKHAUL_SECTION\n1 0 0\n2 1 1\n3 1 1"))
        .run("solve p")
        .expect(2, &["BACKHAUL_SECTION has 2 load dimensions, but DEMAND_SECTION has 1"]);
    folder.put("p", triangle("")).run("solve p --format solomon").expect(2, &["p:2: the number of vehicles"]);
}

#[test]
fn cordeau() {
    let depots = "2 1 2 2\n0 10\n0 10\n1 1 0 0 6 1 2 1 2\n2 8 0 0 6 1 2 1 2\n3 0 0 0 0 0 0\n4 10 0 0 0 0 0\n";
    assert_eq!(cost(depots), 6.0);
    let timed = "4 2 2 1\n0 99\n0 0 0 0 0 0 0 0 99\n1 3 0 1 6 1 1 1 0 3\n2 0 4 1 6 1 1 1 0 8\n";
    assert_eq!((cost(timed), cost(&timed.replace("0 8", "0 9"))), (14.0, 12.0));
    for (text, message) in [
        (depots.replacen('2', "1", 1), "is periodic routing"),
        (depots.replace("2 1 2 2", "2 1 1000000000 2"), "fewer lines than these counts need"),
        (depots.replace("6 1 2 1 2\n2", "6 1 1 2\n2"), "rules out some depots"),
    ] {
        assert!(parse_problem(&text).unwrap_err().to_string().contains(message), "{message}");
    }
}

/// A truck takes everything to the satellite that is 5 away, from which two vans each go 2 and back.
#[test]
fn two_echelon() {
    let text = "!Trucks\n1,20,2,7\n!Vans\n2,2,6,1,0\n!Stores\n0,0   3,4   30,40,0\n!Customers\n3,6,5   5,4,6\n";
    assert_eq!(cost(text), 7.0 + 2.0 * 10.0 + 8.0);
    let limited = text.replace("2,2,6", "2,1,11");
    for (text, message) in [
        (limited.clone(), "line 4: the number of vans \"1\" limits all satellites together"),
        (text.replace("40,0", "40,0.1"), "line 6: the handling cost \"0.1\" is for each unit"),
        (text.replace("5,4,6", "5,4"), "line 8: the entry \"5,4\" should be 3 values"),
        (text.replace("   3,4   30,40,0", ""), "line 6: there is a depot, but no satellite"),
        (text.replace("3,6,5   5,4,6", ""), "ends before the line of customers"),
        (format!("{text}1,1,1"), "line 9: nothing may follow"),
    ] {
        let error = parse_problem(&text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let problem = cohaul::Reader::default().ignoring("total-vans").parse(&limited).unwrap();
    assert!(problem.warnings().iter().any(|warning| warning.contains("\"total-vans\" is ignored")));
}

#[test]
fn solomon_files_as_people_keep_them() {
    let nodes = "0\t0.0\t0\t0\t0\t99\t0\n1 3 0 6.5 0 99 1.5\n2 0 4 6 0 99 0\n";
    for head in [
        "t\n\nVEHICLE\nNUMBER CAPACITY\n2 12\n\nCUSTOMER\nCUST NO. X Y\n",
        "vehicle\nnumber capacity\n2 12\ncustomer\n",
        "t\nVEHICLE NUMBER 2\nCAPACITY 12\nCUST NO. X Y\n",
        "2 12\n",
        "t\n2 12\n",
    ] {
        assert_eq!(cost(&format!("{head}{nodes}")), 14.0, "{head}");
    }
}

#[test]
fn solution_files() {
    let folder = Folder::new();
    folder.put("p", "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2 2\n3 4 0\n");
    for (text, warning) in [
        ("Instance name : p\nAuthors : A,\n  and B\nDate :\nReference : none\nSolution\nRoute 1 : 1 2\n", ""),
        ("route #1: 0 1 2 0\ncost: 10\nTime 0.2\n", ""),
        (
            "Route #1: 1 2\nCost 9.66",
            "states a cost of 9.66, but its routes cost 10; the stated cost fits --round none\n",
        ),
        ("Route #1: 1 2\nCost 96", "fits --round dimacs, multiplied by 10\n"),
        ("Route #1: 1 2\nCost 10000", "the same, multiplied by 1000\n"),
        ("Route #1: 1 2\nCost 11", "but its routes cost 10\n"),
    ] {
        let run = folder.put("s", text).run("check p s").expect(0, &["Cost 10,", warning]);
        assert_eq!(run.stderr.is_empty(), warning.is_empty(), "{text}");
    }
}

#[test]
fn limits() {
    let nodes: String = (1..=5001).map(|node| format!("{node} {node} 0\n")).collect();
    for (text, message) in [
        (format!("DIMENSION: 5001\nEDGE_WEIGHT_TYPE: MAN_2D\nNODE_COORD_SECTION\n{nodes}"), "is limited to 5000 nodes"),
        ("DIMENSION: 1000000000\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1".into(), "has 2 entries"),
        (triangle("VEHICLES: 1000000000\nCAPACITY_SECTION\n1 5"), "has 1 rows"),
        (
            format!("{{\"jobs\": [], \"vehicles\": [], \"x\": {}{}}}", "[".repeat(9999), "]".repeat(9999)),
            "recursion limit",
        ),
    ] {
        let error = parse_problem(&text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn an_open_route_from_a_solution_file_ends_within_its_shift() {
    let problem = r#"{"version": 1, "locations": [{"id": "d", "x": 0, "y": 0}, {"id": "a", "x": 1, "y": 0}, {"id": "b", "x": 2, "y": 0}],
        "vehicles": [{"id": "v", "start": "d", "end": null, "shift": [0, 50], "duration_cost": 1}],
        "requests": [{"id": "a", "delivery": {"location": "a", "windows": [[0, 5], [60, 70]]}},
                     {"id": "b", "delivery": {"location": "b", "windows": [[20, 90]]}}]}"#;
    Folder::new().put("p", problem).put("s", "Route #1: 1 2").run("check p s").expect(0, &["Cost 18,"]);
}

#[test]
fn vrplib_has_several_demands_and_pickups_in_any_order() {
    let head = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n";
    for (rest, expected) in [
        ("CAPACITY: 9 3\nDEMAND_SECTION\n1 0 0\n2 4 1\n3 4 2", 12.0),
        ("CAPACITY_SECTION\n1 9 2\n2 9 2\nDEMAND_SECTION\n1 0 0\n2 4 1\n3 4 2", 16.0),
        ("CAPACITY_SECTION\n1 9 3\nDEMAND_SECTION\n1 0 0\n2 4 1\n3 4 2", 12.0),
        ("CAPACITY_SECTION\n1 5 2 5\nDEMAND_SECTION\n1 0\n2 4\n3 4", 16.0),
        ("CAPACITY: 8\nDEMAND_SECTION\n1 0\n2 4\n3 4\nBACKHAUL_SECTION\n1 0\n2 4\n3 4", 12.0),
        ("CAPACITY: 8\nDEMAND_SECTION\n1 0\n2 4\n3 4\nBACKHAUL_SECTION\n1 0\n2 5\n3 4", 16.0),
    ] {
        assert_eq!(cost(&format!("{head}{rest}")), expected, "{rest}");
    }
    let folder = Folder::new();
    folder.put("p", format!("TYPE: VRPB\n{head}")).run("solve p").expect(2, &["backhaul order"]);
    folder.put("p", head).run("convert p --round none -o l.vrp --to lkh").expect(0, &[]);
    assert!(folder.text("l.vrp").contains("EXACT_2D"));
}

#[test]
fn sartori_and_buriols_format() {
    let text = "NAME: s\nLOCATION: Town\nTYPE: PDPTW\nSIZE: 3\nROUTE-TIME: 60\nCAPACITY: 5\nNODES\n0 41.1 2.1 0 0 60 0 0 0\n\
        1 41.2 2.2 5 0 50 5 0 2\n2 41.3 2.3 -5 0 50 5 1 0\nEDGES\n0 2 9\n9 0 3\n4 9 0\nEOF\n";
    assert_eq!(cost(text), 9.0);
    for (from, to, message) in [
        ("SIZE: 3", "SIZE: 4", "line 4: the SIZE \"4\" does not fit"),
        ("4 9 0", "4 9", "EDGES has 8 entries"),
        ("LOCATION", "FLEET", "line 2: FLEET is not a keyword"),
        ("41.3", "141.3", "line 10: the latitude"),
    ] {
        let error = cohaul::parse_problem(&text.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_tour_may_begin_anywhere_and_copies_of_the_depot_part_its_routes() {
    let folder = Folder::new();
    folder.put("p", "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n");
    for (nodes, code, text) in [
        ("3 1\n2\n-1\nEOF", 0, "Cost 12,"),
        ("1 2 4 3 -1", 0, "Cost 16,"),
        ("1 2", 1, "neither carried nor listed"),
        ("0 1 2", 2, "t.tour:4: the node \"0\""),
        ("2 3", 2, "does not pass the depot"),
        ("1 2 3 -1 1 3 2 -1", 2, "a plan is one tour"),
    ] {
        folder.put("t.tour", format!("NAME : t\nTYPE : TOUR\nTOUR_SECTION\n{nodes}\n"));
        folder.run("check p t.tour").expect(code, &[text]);
    }
    folder.put("two.sol", "Route #1: 1\nRoute #2: 2\n").run("convert p --plan two.sol -o two.tour").expect(0, &[]);
    assert!(folder.text("two.tour").ends_with("DIMENSION : 4\nTOUR_SECTION\n1\n2\n4\n3\n-1\nEOF\n"));
    folder.run("solve p --initial two.tour --iterations 50").expect(0, &["Cost       12"]);
}
