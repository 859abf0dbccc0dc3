//! Tables as HTML. A plan may have a hundred thousand rows, which would take the templates many seconds.

use std::fmt::Write;

use minijinja::{HtmlEscape, Value, context};

use super::page;
use crate::error::Result;
use crate::formats::Handouts;
use crate::formats::handouts::Sheet;
use crate::formats::handouts::table::{Rank, Table};

/// A column whose texts have no more characters than this never wraps.
const UNBROKEN: usize = 22;

/// A table's `title`, `html` and `note`, or nothing if it has no rows.
pub fn shown(table: &Table) -> Value {
    shown_under(None, table)
}

/// In print, a `running` title is repeated with the headings on every page.
fn shown_under(running: Option<&str>, table: &Table) -> Value {
    if table.rows.is_empty() {
        return Value::from(());
    }
    context! { title => &table.title, html => Value::from_safe_string(html(table, running)), note => &table.note }
}

/// Each cell carries its heading, by which a narrow screen shows a row as a list.
fn html(table: &Table, running: Option<&str>) -> String {
    let class = |column: usize| match table.is_numeric(column) {
        true => " class=\"n\"",
        false if table.rows.iter().all(|row| row.cells[column].text.chars().count() <= UNBROKEN) => " class=\"w\"",
        false => "",
    };
    let classes: Vec<&str> = (0..table.header.len()).map(class).collect();
    let mut text = format!("<table class=\"data{}\"><thead>", if classes.len() > 4 { " stack" } else { "" });
    // Writing to a string cannot fail.
    if let Some(title) = running {
        _ = write!(text, "<tr class=\"running\"><th colspan=\"{}\">{}</th></tr>", classes.len(), HtmlEscape(title));
    }
    text += "<tr>";
    for (name, class) in table.header.iter().zip(&classes) {
        _ = write!(text, "<th{class}>{}</th>", HtmlEscape(name));
    }
    text += "</tr></thead><tbody>";
    for row in &table.rows {
        text += match row.rank {
            Rank::Plain => "\n<tr>",
            Rank::Strong => "\n<tr class=\"total\">",
            Rank::Detail => "\n<tr class=\"detail\">",
        };
        for ((cell, name), class) in row.cells.iter().zip(&table.header).zip(&classes) {
            _ = match cell.text.is_empty() {
                true => write!(text, "<td></td>"),
                false => write!(text, "<td{class} data-h=\"{}\">{}</td>", HtmlEscape(name), HtmlEscape(&cell.text)),
            };
        }
        text += "</tr>";
    }
    text + "</tbody></table>"
}

impl Handouts {
    /// One HTML file that prints each sheet on a page of its own.
    ///
    /// # Errors
    ///
    /// Only through a fault in cohaul.
    pub fn to_html(&self) -> Result<String> {
        let sheet = |sheet: &Sheet| {
            let tables: Value = sheet.tables.iter().map(|table| shown_under(Some(&sheet.title), table)).collect();
            context! { title => &sheet.title, lines => sheet.lines.clone(), tables }
        };
        page::render(
            "handouts.html",
            context! { title => &self.title, sheets => self.sheets.iter().map(sheet).collect::<Value>() },
        )
    }
}
