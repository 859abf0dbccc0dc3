//! Each text format gives the problem that it describes.

mod common;

use cohaul::{Config, parse_problem, solve};
use common::Folder;

fn cost(text: &str) -> f64 {
    let outcome =
        solve(&parse_problem(text).unwrap(), &Config::default().with_iterations(3000).with_threads(1)).unwrap();
    assert!(outcome.verdict.is_complete());
    (outcome.plan.cost * 1e4).round() / 1e4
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
        utf16(&text, u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
    ] {
        folder.put("p", bytes).run("solve p --iterations 50").expect(0, &["Café: 2 requests", "Cost       14\n"]);
    }
}
