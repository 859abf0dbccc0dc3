//! JSON in and out, with errors that give the line and the path of the value at fault.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};

use serde::Serialize;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::ser::Formatter;

use crate::error::{Error, Result, reword_serde};

pub(crate) fn recognises(text: &str) -> bool {
    text.trim_start().starts_with(['{', '['])
}

/// The keys of the outermost object, or none if the text is not an object.
pub(crate) fn keys(text: &str) -> Vec<String> {
    serde_json::from_str::<BTreeMap<String, IgnoredAny>>(text).unwrap_or_default().into_keys().collect()
}

pub(crate) fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    if text.trim_start().starts_with('[') {
        return Err(Error::input("expected a JSON object, found a list").at_line(1));
    }
    // Keeping track of the path is slow, so it is done only on a second reading, once something has failed.
    serde_json::from_str(text).map_err(|error| {
        let second = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        let path = second.err().map(|error| error.path().to_string().trim_end_matches(['?', '.']).to_owned());
        let described = describe(text, &error);
        match path.filter(|path| !path.is_empty()) {
            Some(path) => described.at_key(path),
            None => described,
        }
    })
}

fn describe(text: &str, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let rest =
        text.lines().nth(error.line().saturating_sub(1)).and_then(|line| line.get(error.column().saturating_sub(1)..));
    let cause = if error.is_syntax() && rest.is_some_and(|rest| rest.starts_with("NaN") || rest.starts_with("Inf")) {
        "a number must be finite".to_owned()
    } else if message == "number out of range" {
        "a number must be finite, and this one overflows".to_owned()
    } else if error.is_eof() {
        "the file ends too soon".to_owned()
    } else {
        reword_serde(message)
    };
    Error::input(cause).at_line(error.line()).at_column(error.column())
}

/// Adds the line and column to an error that names a path in this text.
pub(crate) fn locate(text: &str, error: Error) -> Error {
    let Some(key) = error.key().filter(|_| recognises(text)) else { return error };
    let steps: Vec<&str> = key.split(['.', '[', ']']).filter(|step| !step.is_empty()).collect();
    match Seek(&steps).deserialize(&mut serde_json::Deserializer::from_str(text)) {
        Err(stop) if stop.line() > 0 => error.at_line(stop.line()).at_column(stop.column()),
        _ => error,
    }
}

/// Reads as far as a path and fails there, since only its errors reveal where the parser is.
struct Seek<'a>(&'a [&'a str]);

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("more of the path")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<(), A::Error> {
        if let [step, rest @ ..] = self.0 {
            while let Some(key) = map.next_key::<String>()? {
                if key == *step {
                    map.next_value_seed(Seek(rest))?
                } else {
                    map.next_value::<IgnoredAny>().map(drop)?
                }
            }
        }
        Err(de::Error::custom("here"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<(), A::Error> {
        if let [step, rest @ ..] = self.0 {
            for _ in 0..step.parse().unwrap_or(0_usize) {
                list.next_element::<IgnoredAny>()?;
            }
            list.next_element_seed(Seek(rest))?;
        }
        Err(de::Error::custom("here"))
    }
}

/// Indents the outer `levels` and keeps each deeper value on one line.
pub(crate) fn write(value: &impl Serialize, levels: usize) -> Result<String> {
    let mut bytes = Vec::new();
    let layout = Layout { levels, depth: 0, empty: true };
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, layout)).map_err(Error::internal)?;
    bytes.push(b'\n');
    String::from_utf8(bytes).map_err(Error::internal)
}

struct Layout {
    levels: usize,
    depth: usize,
    empty: bool,
}

impl Layout {
    fn open(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.empty) = (self.depth + 1, true);
        out.write_all(bracket)
    }

    fn close(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        if !std::mem::take(&mut self.empty) && self.depth < self.levels {
            write!(out, "\n{:1$}", "", self.depth)?;
        }
        out.write_all(bracket)
    }

    fn item(&mut self, out: &mut (impl Write + ?Sized), first: bool) -> io::Result<()> {
        self.empty = false;
        match (self.depth <= self.levels, first) {
            (true, _) => write!(out, "{}\n{:2$}", if first { "" } else { "," }, "", self.depth),
            (false, true) => Ok(()),
            (false, false) => out.write_all(b", "),
        }
    }
}

impl Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}
