//! Text for people.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use super::Failure;

/// Writes a result. A reader that has gone away, as `head` does, is no error.
pub fn to_stdout(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to stdout: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes a message. If even that fails there is nobody left to tell.
pub fn to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn warn(message: &str) {
    to_stderr(&format!("warning: {message}\n"));
}

static IS_QUIET: AtomicBool = AtomicBool::new(false);

/// From now on, nothing is said of how sheets are understood or roads are fetched.
pub fn hush() {
    IS_QUIET.store(true, Ordering::Relaxed);
}

pub fn is_hushed() -> bool {
    IS_QUIET.load(Ordering::Relaxed)
}

/// One of [`Problem::headings`](crate::Problem::headings): the sheet, and under it its columns in as few lines as fit.
pub fn legend(line: &str) {
    const WIDTH: usize = 100;
    if is_hushed() {
        return;
    }
    let (mut text, mut used) = ("read".to_owned(), 0);
    for (index, part) in line.split("; ").map(plain).enumerate() {
        let length = part.chars().count() + 2;
        let starts_line = index == 1 || (index > 1 && used + length > WIDTH);
        text += if starts_line {
            "\n  "
        } else if index == 0 {
            " "
        } else {
            ", "
        };
        text += &part;
        used = if starts_line { length } else { used + length };
    }
    to_stderr(&(text + "\n"));
}

/// A user's text without the control characters that could break a line or steer the terminal.
pub fn plain(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Two decimals, or more for a small number, without trailing zeros.
pub fn amount(value: f64) -> String {
    let text = format!("{:.*}", if value.abs() < 10.0 { 4 } else { 2 }, value + 0.0);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// `1 route`, `2 routes`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Columns under their headings, the first aligned left and the rest right.
pub fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    grid([headings.map(String::from)].into_iter().chain(rows).map(Vec::from).collect())
}

/// Like [`table`], with the headings as the first row.
pub fn grid(rows: Vec<Vec<String>>) -> String {
    let width = |k: usize| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate();
        let cells = cells
            .map(|(k, (cell, &width))| if k == 0 { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") });
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Two decimals, and never `-0.00`.
pub fn fixed(value: f64) -> String {
    format!("{:.2}", (value * 100.0).round() / 100.0 + 0.0)
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", (share * 1000.0).round() / 10.0 + 0.0)
}

pub fn notes(notes: &[String]) {
    notes.iter().for_each(|note| to_stderr(&format!("note: {}\n", plain(note))));
}

pub fn json(value: &impl serde::Serialize) -> Result<(), Failure> {
    to_stdout(&(serde_json::to_string_pretty(value)? + "\n"))
}
