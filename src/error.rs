//! The one error type, and the wording that its producers share.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A problem, plan or setting is malformed, or asks for something impossible.
    Input,
    /// A file could not be read or written.
    Io,
    /// A bug in cohaul, such as a plan that its own checker rejects.
    Internal,
    /// A road server could not be reached, or gave no usable answer.
    Server,
}

/// An error that names its file, place and cause: `city.json:12:31: requests[3].load[0]: -4 is negative`.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Detail>);

#[derive(Debug, thiserror::Error)]
struct Detail {
    kind: ErrorKind,
    file: Option<PathBuf>,
    line: Option<usize>,
    column: Option<usize>,
    key: Option<String>,
    cause: String,
}

impl Error {
    fn new(kind: ErrorKind, cause: String) -> Self {
        Self(Box::new(Detail { kind, file: None, line: None, column: None, key: None, cause }))
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause.into())
    }

    pub(crate) fn internal(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Internal, format!("internal error, please report it: {cause}"))
    }

    pub(crate) fn server(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Server, cause.into())
    }

    pub(crate) fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("cannot {action}: {error}")).in_file(path)
    }

    /// Names the file, unless the error names one already.
    #[must_use]
    pub(crate) fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Names the line that a byte of a text is on.
    pub(crate) fn at_offset(self, text: &[u8], offset: usize) -> Self {
        self.at_line(1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count())
    }

    pub(crate) fn in_toml(text: &str, error: &toml::de::Error) -> Self {
        Self::input(error.message().trim()).at_offset(text.as_bytes(), error.span().map_or(0, |span| span.start))
    }

    pub(crate) fn at_column(mut self, column: usize) -> Self {
        self.0.column = Some(column);
        self
    }

    pub(crate) fn at_key(mut self, key: impl Into<String>) -> Self {
        self.0.key = Some(key.into());
        self
    }

    /// The list and the position that the key begins with: `("requests", 3)` for `requests[3].load`.
    pub(crate) fn entry(&self) -> Option<(&str, usize)> {
        let (list, rest) = self.key()?.split_once('[')?;
        Some((list, rest.split_once(']')?.0.parse().ok()?))
    }

    /// What went wrong, without the place.
    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file at fault, if the input came from one.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The path of the value at fault, such as `requests[3].load[0]` or `alns.segment`.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }
}

impl fmt::Display for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line, self.column) {
            (Some(file), Some(line), Some(column)) => write!(f, "{}:{line}:{column}: ", file.display())?,
            (Some(file), Some(line), None) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None, _) => write!(f, "{}: ", file.display())?,
            (None, Some(line), _) => write!(f, "line {line}: ")?,
            (None, None, _) => {}
        }
        if let Some(key) = &self.key {
            write!(f, "{key}: ")?;
        }
        f.write_str(&self.cause)
    }
}

/// `; did you mean "x"?` for the known word nearest to `word`, or nothing if none is near.
pub(crate) fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST_WORD: usize = 100;
    if word.len() > LONGEST_WORD {
        return String::new();
    }
    let word = word.to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let contained = word.len().min(candidate.len()) > 2 && (candidate.contains(&word) || word.contains(&candidate));
        strsim::normalized_damerau_levenshtein(&word, &candidate) + if contained { 0.3 } else { 0.0 }
    };
    known
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST_WORD)
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|&(score, _)| score >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)))
        .map_or_else(String::new, |(_, candidate)| format!("; did you mean {candidate:?}?"))
}

/// Rewords serde's complaints about unknown keys and values, adding a suggestion.
pub(crate) fn reword_serde(message: &str) -> String {
    for (prefix, noun) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((word, rest)) = message.strip_prefix(prefix).and_then(|rest| rest.rsplit_once("`, expected")) {
            let known: Vec<&str> = rest.split('`').skip(1).step_by(2).collect();
            let hint = suggestion(word, known.iter().copied());
            return format!("unknown {noun} {word:?}{hint} (known: {})", known.join(", "));
        }
    }
    message
        .replace("missing field", "missing key")
        .replace("duplicate field", "repeated key")
        .replace("expected f64", "expected a number")
        .replace("expected a sequence", "expected a list")
        .replace("expected u32", "expected a whole number, 0 or more")
        .replace("expected u64", "expected a whole number, 0 or more")
        .replace("expected usize", "expected a whole number, 0 or more")
}

/// A number for a message: at most six decimals, without trailing zeros.
pub(crate) fn figure(value: f64) -> String {
    if value.abs() >= 1e15 || !value.is_finite() {
        return format!("{value:e}");
    }
    let text = format!("{value:.*}", if value.abs() >= 1.0 { 3 } else { 6 });
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// The known word that another is a slip of the pen away from. A short word is as near to many that mean something else.
pub(crate) fn misspelling<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let most = match word.chars().count() {
        6..=9 => 1,
        10..=60 => 2,
        _ => 0,
    };
    let near = known.into_iter().filter(|candidate| candidate.len().abs_diff(word.len()) <= most);
    let slips = near.map(|candidate| (strsim::damerau_levenshtein(&word, candidate), candidate));
    slips.filter(|&(count, _)| count <= most).min().map(|(_, candidate)| candidate)
}
