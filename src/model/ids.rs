//! From ids to positions in the problem's lists.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::spec::Spec;
use crate::error::{Error, Result, suggestion};

/// The one spelling of a text in which accents may be characters of their own (Unicode's form NFC).
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { String::from_iter(text.nfc()).into() }
}

/// The position of each id in its list, however its accents are encoded.
#[derive(Clone, Debug)]
pub(crate) struct Ids {
    pub locations: Index,
    pub carriers: Index,
    pub vehicles: Index,
    pub requests: Index,
    pub hubs: Index,
}

impl Ids {
    /// Fails on an id that is empty or repeated.
    pub fn new(spec: &Spec) -> Result<Self> {
        Ok(Self {
            locations: Index::new("location", spec.locations.iter().map(|location| &location.id))?,
            carriers: Index::new("carrier", spec.carriers.iter().map(|carrier| &carrier.id))?,
            vehicles: Index::new("vehicle", spec.vehicles.iter().map(|vehicle| &vehicle.id))?,
            requests: Index::new("request", spec.requests.iter().map(|request| &request.id))?,
            hubs: Index::new("hub", spec.hubs.iter().map(|hub| &hub.id))?,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Index {
    noun: &'static str,
    positions: HashMap<String, usize>,
}

impl Index {
    fn new<'a>(noun: &'static str, ids: impl Iterator<Item = &'a String>) -> Result<Self> {
        let mut positions = HashMap::new();
        for (position, id) in ids.enumerate() {
            let fail = |cause: String| Err(Error::input(cause).at_key(format!("{noun}s[{position}].id")));
            if id.is_empty() {
                return fail("an id cannot be empty".into());
            }
            if let Some(first) = positions.insert(composed(id).into_owned(), position) {
                return fail(format!("{id:?} is already the id of {noun}s[{first}]"));
            }
        }
        Ok(Self { noun, positions })
    }

    pub fn get(&self, id: &str) -> Option<usize> {
        self.positions.get(&*composed(id)).copied()
    }

    /// The position of an id that validation has already seen.
    pub fn of(&self, id: &str) -> usize {
        self.positions[&*composed(id)]
    }

    pub fn find(&self, id: &str) -> Result<usize> {
        self.get(id).ok_or_else(|| {
            let hint = suggestion(id, self.positions.keys().map(String::as_str));
            Error::input(format!("there is no {} {id:?}{hint}", self.noun))
        })
    }
}
