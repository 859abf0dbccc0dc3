//! Text for people.

use std::io::{self, Write};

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
    let rows: Vec<[String; N]> = [headings.map(String::from)].into_iter().chain(rows).collect();
    let widths: [usize; N] = std::array::from_fn(|k| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).enumerate();
        let cells = cells
            .map(|(k, (cell, width))| if k == 0 { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") });
        cells.chain(["\n".to_owned()]).collect::<String>()
    };
    rows.iter().map(line).collect()
}
