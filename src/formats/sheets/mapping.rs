//! What the user says that a column or a sheet means, where its own words do not.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::Path;

use super::grid::Origin;
use super::header::{Heading, NOTE};
use super::role::Role;
use super::vocabulary::fold;
use crate::error::{Error, Result};
use crate::formats::text;

/// The mapping of this name in a folder of sheets is read unasked.
pub const FILE: &str = "mapping.toml";
const IGNORE: &str = "ignore";

#[derive(Default)]
pub struct Mapping {
    /// A later one overrules an earlier.
    entries: Vec<Entry>,
}

struct Entry {
    key: String,
    folded: String,
    meaning: String,
    is_used: Cell<bool>,
}

/// What a whole sheet is said to be.
pub enum Said {
    Ignored,
    /// With its carrier, if that is said too.
    Holds(Role, Option<String>),
}

impl Mapping {
    pub fn add(&mut self, key: &str, meaning: &str) {
        let (key, meaning) = (key.trim().to_owned(), meaning.trim().to_owned());
        self.entries.push(Entry { folded: key.to_lowercase(), key, meaning, is_used: Cell::new(false) });
    }

    pub fn add_file(&mut self, path: &Path) -> Result<()> {
        let text = text::read(path)?;
        let entries = toml::from_str::<BTreeMap<String, String>>(&text);
        let entries = entries.map_err(|error| Error::in_toml(&text, &error).in_file(path))?;
        entries.iter().for_each(|(key, meaning)| self.add(key, meaning));
        Ok(())
    }

    /// What is said of the first of some keys of which anything that makes sense is.
    fn find<T>(&self, keys: &[String], sense: impl Fn(&str) -> Option<T>) -> Option<T> {
        keys.iter().map(|key| key.to_lowercase()).find_map(|key| {
            let mut alike = self.entries.iter().rev().filter(|entry| entry.folded == key);
            let meant = alike.clone().find_map(|entry| sense(&entry.meaning))?;
            alike.by_ref().for_each(|entry| entry.is_used.set(true));
            Some(meant)
        })
    }

    /// `orders`, `ignore` or `vehicles of Rheinfracht`, for a file, a sheet, or `file:sheet`.
    pub fn sheet(&self, origin: &Origin) -> Option<Said> {
        let keys: Vec<String> =
            [origin.to_string()].into_iter().chain(origin.tab.clone()).chain([origin.file_name()]).collect();
        self.find(&keys, |meaning| {
            let (word, carrier) =
                meaning.split_once(" of ").map_or((meaning, None), |(word, own)| (word, Some(own.trim().into())));
            let role = Role::of_word(&fold(word)).map(|role| Said::Holds(role, carrier));
            role.or(meaning.eq_ignore_ascii_case(IGNORE).then_some(Said::Ignored))
        })
    }

    /// What is said of a heading in any sheet, or as `file: heading` in one.
    pub fn column(&self, origin: &Origin, text: &str) -> Option<String> {
        self.entries.first()?;
        let sheets = [origin.to_string(), origin.file_name()].into_iter().chain(origin.tab.clone());
        let keys: Vec<String> = sheets.map(|sheet| format!("{sheet}: {text}")).chain([text.to_owned()]).collect();
        self.find(&keys, |meaning| Some(meaning.to_owned()))
    }

    pub fn ignores(&self, origin: &Origin, text: &str) -> bool {
        self.column(origin, text).is_some_and(|meaning| meaning.eq_ignore_ascii_case(IGNORE))
    }

    /// A meaning is itself a heading, and keeps the column's own unit unless it has one.
    pub fn heading(&self, origin: &Origin, role: Role, text: &str) -> Heading {
        let own = Heading::new(role, text);
        let mut meant = match self.column(origin, text) {
            None => return own,
            Some(meaning) if ["note", IGNORE].contains(&meaning.to_lowercase().as_str()) => {
                Heading::new(role, &format!("{NOTE}{text}"))
            }
            Some(meaning) => Heading::new(role, &meaning),
        };
        if meant.unit.is_empty() {
            meant.set_unit(&own.unit);
        }
        // What is meant for one sort of sheet leaves another as it was.
        if meant.is_known() { Heading { text: own.text, ..meant } } else { own }
    }

    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter(|entry| !entry.is_used.get()).map(|entry| entry.key.as_str())
    }
}
