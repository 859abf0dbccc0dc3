//! Workbooks: typed cells, and files that would fill the memory.

use std::io::{Cursor, Write};

use cohaul::Reader;
use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::common::{Folder, as_json};

/// Each file has its content so many times.
fn zipped(files: &[(&str, &str, usize)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content, times) in files {
        zip.start_file(*name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        (0..*times).for_each(|_| zip.write_all(content.as_bytes()).unwrap());
    }
    zip.finish().unwrap().into_inner()
}

/// A cell is text, or `s7:value` for a number in the seventh style, or XML of its own.
fn xlsx_sheet(rows: &[&str], after: &str) -> String {
    let cell = |text: &str| match text.strip_prefix('s').and_then(|rest| rest.split_once(':')) {
        Some((style, value)) => format!("<c s=\"{style}\"><v>{value}</v></c>"),
        None if text.starts_with('<') => text.to_owned(),
        None => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let rows: String =
        rows.iter().map(|row| format!("<row>{}</row>", row.split('|').map(cell).collect::<String>())).collect();
    format!("<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>")
}

/// The styles are general, a date, a time, tonnes, four digits, kilograms shown as tonnes in two ways, and digits shown as a time.
/// The third sheet is hidden.
fn xlsx(orders: &str) -> Vec<u8> {
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: u32, what: &str, target: &str| {
        format!("<Relationship Id=\"r{id}\" Type=\"{kind}/{what}\" Target=\"{target}\"/>")
    };
    let links: String = (1..=3).map(|id| link(id, "worksheet", &format!("worksheets/{id}.xml"))).collect();
    let sheets =
        r#"<sheet name="Mon" r:id="r1"/><sheet name="Tab 2" r:id="r2"/><sheet name="Old" state="hidden" r:id="r3"/>"#;
    let formats = r#"<numFmts><numFmt numFmtId="164" formatCode="0.0 &quot;t&quot;"/><numFmt numFmtId="165" formatCode="0000"/>
        <numFmt numFmtId="166" formatCode="0.0,&quot; t&quot;"/><numFmt numFmtId="167" formatCode="[&gt;=1000]0.0,&quot; t&quot;;0&quot; kg&quot;"/>
        <numFmt numFmtId="168" formatCode="00\:00"/></numFmts>"#;
    let styles: String = [0, 22, 20, 164, 165, 166, 167, 168].map(|id| format!("<xf numFmtId=\"{id}\"/>")).concat();
    zipped(&[
        ("[Content_Types].xml", "<Types/>", 1),
        ("_rels/.rels", &format!("<Relationships>{}</Relationships>", link(0, "officeDocument", "xl/workbook.xml")), 1),
        ("xl/workbook.xml", &format!("<workbook xmlns:r=\"{kind}\"><sheets>{sheets}</sheets></workbook>"), 1),
        ("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"), 1),
        ("xl/styles.xml", &format!("<styleSheet>{formats}<cellXfs>{styles}</cellXfs></styleSheet>"), 1),
        ("xl/worksheets/1.xml", orders, 1),
        ("xl/worksheets/2.xml", &xlsx_sheet(&["Truck|Lat|Lng|Payload (kg)", "t|s0:50|s0:5|s0:9000"], ""), 1),
        ("xl/worksheets/3.xml", orders, 1),
    ])
}

fn ods(orders: &str) -> Vec<u8> {
    let fleet = ods_rows(&["Truck|Lat|Lng|Payload (kg)", "t|50|5|9000"]);
    let tables = format!(
        "<table:table table:name=\"A\">{orders}</table:table><table:table table:name=\"B\">{fleet}</table:table>"
    );
    zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet", 1),
        ("META-INF/manifest.xml", "<manifest:manifest/>", 1),
        ("content.xml", &format!("<office:spreadsheet>{tables}</office:spreadsheet>"), 1),
    ])
}

/// A cell is text, or its attributes if it has a `=`.
fn ods_rows(rows: &[&str]) -> String {
    let cell = |text: &str| match text.contains('=') {
        true if text.contains('>') => format!("<table:table-cell {text}</table:table-cell>"),
        true => format!("<table:table-cell {text}/>"),
        false => format!("<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"),
    };
    rows.iter()
        .map(|row| format!("<table:table-row>{}</table:table-row>", row.split('|').map(cell).collect::<String>()))
        .collect()
}

fn read(bytes: &[u8]) -> Result<Value, String> {
    Reader::default()
        .parse_sheets([("book", bytes)])
        .map(|problem| as_json(&problem))
        .map_err(|error| error.to_string())
}

fn orders(rows: &[&str]) -> Result<Value, String> {
    read(&xlsx(&xlsx_sheet(&[&["Order|Lat|Lng|Weight|Earliest|Due date"], rows].concat(), "")))
}

#[test]
fn typed_cells_keep_their_meaning() {
    for (cells, load, window) in [
        ("s0:1.234|s1:46083.3333333333|s1:46083.5", 1.234, [480.0, 720.0]),
        ("s3:1.2|s2:0.333333333333333|s2:1.08333333333333", 1200.0, [480.0, 1560.0]),
        ("s0:0.30000000000000004|s4:800|s4:1200", 0.3, [480.0, 720.0]),
        ("s5:3000|s7:830|s7:1200", 3000.0, [510.0, 720.0]),
        ("s6:3000|08:00|12:00", 3000.0, [480.0, 720.0]),
        ("s6:300|08:00|12:00", 300.0, [480.0, 720.0]),
        ("<c><f>1+1</f><v>2</v></c>|08:00|s0:46083", 2.0, [480.0, 1440.0]),
    ] {
        let request = &orders(&[&format!("s0:7|s0:50.1|s0:5|{cells}")]).unwrap()["requests"][0];
        assert_eq!(
            [&request["id"], &request["load"], &request["delivery"]["windows"]],
            [&json!("7"), &json!([load]), &json!([window])]
        );
    }
    for (cell, shown) in [("<c t=\"e\"><v>#N/A</v></c>", "#N/A"), ("<c><f>1+1</f></c>", "#formula without")] {
        let error = orders(&[&format!("a|s0:50|s0:5|{cell}")]).unwrap_err();
        assert!(error.starts_with(&format!("book:2: sheet \"Mon\", Weight: \"{shown}")), "{error}");
    }
    let typed = r#"a|office:value="50.1"|5|office:value="1.234"|office:time-value="PT08H00M00S"|office:date-value="2026-03-02T12:00:00""#;
    let problem = read(&ods(&ods_rows(&["Order|Lat|Lng|Weight|Earliest|Latest", typed]))).unwrap();
    assert_eq!(
        [&problem["requests"][0]["load"], &problem["requests"][0]["delivery"]["windows"]],
        [&json!([1.234]), &json!([[480.0, 720.0]])]
    );
}

#[test]
fn a_unit_or_a_leading_zero_in_a_numbers_format_counts_in_either_kind_of_workbook() {
    let shown = r#"a|50|5|office:value="1.25"><text:p>1,3 t</text:p>|office:value="800"><text:p>0800</text:p>"#;
    let problem = read(&ods(&ods_rows(&["Order|Lat|Lng|Weight (kg)|Latest", shown]))).unwrap();
    let same = read(&xlsx(&xlsx_sheet(&["Order|Lat|Lng|Weight (kg)|Latest", "a|50|5|s3:1.25|s4:800"], ""))).unwrap();
    assert_eq!(
        [&problem["requests"][0]["load"], &problem["requests"][0]["delivery"]["windows"]],
        [&json!([1250.0]), &json!([[0.0, 480.0]])]
    );
    assert_eq!(problem["requests"], same["requests"]);
}

#[test]
fn a_merged_cell_speaks_for_each_of_its_rows_and_a_hidden_sheet_is_not_read() {
    let merged = "<mergeCells><mergeCell ref=\"D2:D3\"/></mergeCells>";
    let folder = Folder::new();
    folder.put("p.xlsx", xlsx(&xlsx_sheet(&["Order|Lat|Lng|Latest", "a|50|5|09:00", "b|50|5"], merged)));
    folder.run("convert p.xlsx -o p.json").expect(0, &["p.xlsx:Old is hidden", "read p.xlsx:Mon: requests, 2 rows"]);
    let spanned = r#"a|50|5|table:number-rows-spanned="2" office:time-value="PT09H""#;
    for problem in [folder.json("p.json"), read(&ods(&ods_rows(&["Order|Lat|Lng|Latest", spanned, "b|50|5"]))).unwrap()]
    {
        assert_eq!(problem["requests"][1]["delivery"]["windows"], json!([[0.0, 540.0]]));
    }
}

#[test]
fn a_number_that_an_ods_shows_in_thousands_is_not_multiplied() {
    let shown = r#"a|50|5|office:value="3000"><text:p>3,0 t</text:p>"#;
    assert_eq!(read(&ods(&ods_rows(&["Order|Lat|Lng|Weight (kg)", shown]))).unwrap()["requests"][0]["load"][0], 3000.0);
}

#[test]
fn an_error_a_merged_amount_and_hidden_rows_are_named() {
    let failed = xlsx_sheet(&["Order|Lat|Lng|Carrier", "a|50|5|<c t=\"e\"><v>#N/A</v></c>"], "");
    assert!(read(&xlsx(&failed)).unwrap_err().starts_with("book:2: sheet \"Mon\", Carrier: \"#N/A\""));
    let merged = "<mergeCells><mergeCell ref=\"D2:D3\"/></mergeCells>";
    let error = read(&xlsx(&xlsx_sheet(&["Order|Lat|Lng|Weight", "a|50|5|s0:900", "b|50|5"], merged))).unwrap_err();
    assert!(error.contains("is merged over D2:D3"), "{error}");

    let all = xlsx_sheet(&["Order|Lat|Lng", "a|50|5", "b|50|5"], "");
    let (before, after) = all.rsplit_once("<row>").unwrap();
    let folder = Folder::new();
    folder.put("p.xlsx", xlsx(&format!("{before}<row hidden=\"1\">{after}")));
    folder.run("solve p.xlsx").expect(2, &["hidden or filtered out (3)", "--rows all", "--rows shown"]);
    folder.run("solve p.xlsx --iterations 9 --rows all").expect(0, &["2 of 2"]);
    folder.run("solve p.xlsx --iterations 9 --rows shown").expect(0, &["1 of 1"]);
}

#[test]
fn what_would_fill_the_memory_or_is_no_workbook_is_refused() {
    let bomb = zipped(&[("[Content_Types].xml", "", 1), ("xl/sharedStrings.xml", &" ".repeat(1 << 20), 129)]);
    // The sizes that it states are in its list of contents, 24 bytes into each entry.
    let mut liar = bomb.clone();
    let entry = liar.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
    liar[entry + 24..entry + 28].copy_from_slice(&9_u32.to_le_bytes());
    let far_out: Vec<String> = (1..999).map(|row| format!("<c r=\"XFD{row}\"><v>1</v></c>")).collect();
    let repeated = "<table:table-row table:number-rows-repeated=\"6000\"><table:table-cell office:value=\"1\" table:number-columns-repeated=\"16000\"/></table:table-row>";
    let whole = xlsx(&xlsx_sheet(&["Order|Lat|Lng"], ""));
    for (bytes, cause) in [
        (bomb, "unpacks to more than the limit of 128 MiB"),
        (liar, "the workbook "),
        (xlsx(&xlsx_sheet(&far_out.iter().map(String::as_str).collect::<Vec<_>>(), "")), "cells would take more than"),
        (ods(repeated), "cells would take more than"),
        (whole[..whole.len() / 2].to_vec(), "the workbook is damaged"),
        (zipped(&[("orders.csv", "id", 1)]), "a zip file but no workbook"),
        (b"\xd0\xcf\x11\xe0 and so on".to_vec(), "save it as .xlsx"),
    ] {
        let error = read(&bytes).unwrap_err();
        assert!(error.starts_with("book: ") && error.contains(cause), "{error}");
    }
}
