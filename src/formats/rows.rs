//! Lines of words, as the classic benchmark formats have them. Every error names its line.

use crate::error::{Error, Result};
use crate::model::spec::{Location, Window};

/// A line that is not blank.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
}

/// A word, and the line that it is on.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub line: usize,
    pub text: &'a str,
}

pub(super) fn rows(text: &str) -> impl Iterator<Item = Row<'_>> + Clone {
    text.lines().zip(1..).map(|(text, line)| Row { line, text: text.trim() }).filter(|row| !row.text.is_empty())
}

impl<'a> Row<'a> {
    pub fn words(self) -> impl Iterator<Item = Word<'a>> + Clone {
        self.text.split_whitespace().map(move |text| Word { line: self.line, text })
    }

    /// The row's words, which must be as many as `names`.
    pub fn fields<const N: usize>(self, names: [&str; N]) -> Result<[Word<'a>; N]> {
        self.words().take(N + 1).collect::<Vec<_>>().try_into().map_err(|_| {
            self.error(format!("expected {N} values ({}), found {}", names.join(", "), self.words().count()))
        })
    }

    /// Whether the row is exactly this many numbers.
    pub fn is_numbers(self, count: usize) -> bool {
        self.words().take(count + 1).count() == count && self.words().all(Word::is_number)
    }

    pub fn begins_with_number(self) -> bool {
        self.words().next().is_some_and(Word::is_number)
    }

    pub fn error(self, cause: impl Into<String>) -> Error {
        Error::input(cause).at_line(self.line)
    }
}

impl Word<'_> {
    pub fn error(self, what: &str, cause: &str) -> Error {
        let shown: String = self.text.chars().take(40).collect();
        Error::input(format!("the {what} {shown:?} {cause}")).at_line(self.line)
    }

    pub fn is_number(self) -> bool {
        self.text.parse::<f64>().is_ok()
    }

    /// Any finite number.
    pub fn number(self, what: &str) -> Result<f64> {
        match self.text.parse::<f64>() {
            Ok(value) if value.abs() <= 1e100 => Ok(value),
            Ok(value) if value.is_finite() => Err(self.error(what, "is too large; the limit is 1e100")),
            Ok(_) => Err(self.error(what, "is not finite")),
            Err(_) if self.text.contains(',') => Err(self.error(what, "is not a number: write decimals with a point")),
            Err(_) => Err(self.error(what, "is not a number")),
        }
    }

    /// A finite number that is not negative.
    pub fn amount(self, what: &str) -> Result<f64> {
        let value = self.number(what)?;
        if value < 0.0 { Err(self.error(what, "is negative")) } else { Ok(value) }
    }

    pub fn count(self, what: &str) -> Result<u32> {
        match self.amount(what)? {
            value if value.fract() != 0.0 => Err(self.error(what, "is not a whole number")),
            value if value > f64::from(u32::MAX) => Err(self.error(what, "is too large")),
            value => Ok(value as u32),
        }
    }
}

pub(super) fn window(from: Word, to: Word) -> Result<Window> {
    let window = Window { from: from.amount("window's opening")?, to: to.amount("window's close")? };
    if window.to < window.from {
        let cause = format!("the window is reversed: it closes at {}, before it opens at {}", to.text, from.text);
        return Err(Error::input(cause).at_line(to.line));
    }
    Ok(window)
}

pub(super) fn location(id: String, x: Word, y: Word) -> Result<Location> {
    Ok(Location::planar(id, [x.number("x coordinate")?, y.number("y coordinate")?]))
}

/// Requires that the nodes of a table are numbered in order, from that of the first.
pub(super) fn node_number(word: Word, previous: &[Location]) -> Result<String> {
    let number = u64::from(word.count("node number")?);
    match previous.last().and_then(|last| last.id.parse::<u64>().ok()) {
        Some(last) if number != last + 1 => Err(word.error("node number", &format!("should be {}", last + 1))),
        _ => Ok(number.to_string()),
    }
}

/// Requires that a depot's demand or service time is 0, since any other would have to be ignored.
pub(super) fn zero_at_depot(word: Word, what: &str) -> Result<()> {
    if word.number(what)? == 0.0 { Ok(()) } else { Err(word.error(what, "must be 0 at a depot")) }
}
