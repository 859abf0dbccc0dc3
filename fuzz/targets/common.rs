//! What the targets share. Any error is fine; a panic, a hang or a runaway allocation is not.

use cohaul::{ProblemFormat, Reader};

/// Reads a text as one format. If that fails, as whatever it is taken for.
pub fn problem(text: &str, format: ProblemFormat) {
    let _ = Reader::default().with_format(format).parse(text).or_else(|_| cohaul::parse_problem(text));
}
