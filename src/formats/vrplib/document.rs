//! The syntax of VRPLIB: keywords with a value each, and sections of numbers.

use std::collections::BTreeMap;

use crate::error::{Error, Result, suggestion};
use crate::formats::reading::Reading;
use crate::formats::rows::{Row, Word, rows};
use crate::model::Rounding;

pub(super) const STATED_ROUNDING: &str = "cohaul --round ";

const KEYWORDS: [&str; 16] = [
    "VEHICLES_MAX_RELOADS",
    "SCALE",
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "SERVICE_TIME",
    "DISTANCE",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_MAX_DISTANCE",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
];

const SECTIONS: [&str; 21] = [
    "RELEASE_TIME_SECTION",
    "VEHICLES_RELOAD_DEPOT_SECTION",
    "VEHICLES_MAX_RELOADS_SECTION",
    "LINEHAUL_SECTION",
    "BACKHAUL_SECTION",
    "VEHICLES_ALLOWED_CLIENTS_SECTION",
    "NODE_COORD_SECTION",
    "DISPLAY_DATA_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DEMAND_SECTION",
    "DEPOT_SECTION",
    "TIME_WINDOW_SECTION",
    "SERVICE_TIME_SECTION",
    "PRIZE_SECTION",
    "PICKUP_AND_DELIVERY_SECTION",
    "CAPACITY_SECTION",
    "VEHICLES_DEPOT_SECTION",
    "VEHICLES_FIXED_COST_SECTION",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION",
    "VEHICLES_MAX_DURATION_SECTION",
    "VEHICLES_MAX_DISTANCE_SECTION",
];

/// What the additions of other solvers mean, to say so when refusing them.
const NOT_MODELLED: [(&str, &str); 6] = [
    ("BREAK", "breaks"),
    ("FIXED_EDGES", "fixed edges"),
    ("EDGE_DATA", "a sparse graph"),
    ("GROUP", "groups of customers"),
    ("DRAFT", "draft limits"),
    ("RISK", "risk"),
];

pub(super) struct Document<'a> {
    keywords: BTreeMap<&'static str, Word<'a>>,
    sections: BTreeMap<&'static str, Section<'a>>,
}

pub(super) struct Section<'a> {
    pub name: &'static str,
    pub line: usize,
    pub rows: Vec<Row<'a>>,
}

/// A row's leading name in capitals, and what follows it and its colon.
fn split<'a>(row: Row<'a>) -> (String, &'a str) {
    let (name, rest) =
        row.text.split_at(row.text.find(|c: char| c == ':' || c.is_whitespace()).unwrap_or(row.text.len()));
    let rest = rest.trim_start();
    (name.to_ascii_uppercase(), rest.strip_prefix(':').unwrap_or(rest).trim())
}

pub fn recognises(text: &str) -> bool {
    rows(text)
        .map(split)
        .any(|(name, _)| ["DIMENSION", "EDGE_WEIGHT_TYPE"].contains(&&*name) || name.ends_with("_SECTION"))
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str, reading: &mut Reading) -> Result<Self> {
        let mut document = Self { keywords: BTreeMap::new(), sections: BTreeMap::new() };
        let mut open: Option<&'static str> = None;
        let (mut lines, mut skipping) = (rows(text).filter(|row| !row.text.starts_with('#')), false);
        for row in lines.by_ref() {
            if row.text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) {
                if skipping {
                    continue;
                }
                let section = open.and_then(|name| document.sections.get_mut(name));
                section.ok_or_else(|| row.error("these numbers belong to no section"))?.rows.push(row);
                continue;
            }
            let (name, value) = split(row);
            (open, skipping) = (SECTIONS.into_iter().find(|&known| known == name), false);
            let repeated = if reading.ignores(&name) {
                skipping = true;
                false
            } else if let Some(name) = open {
                let rows = Some(Row { text: value, ..row }).filter(|rest| !rest.text.is_empty()).into_iter().collect();
                document.sections.insert(name, Section { name, line: row.line, rows }).is_some()
            } else if let Some(name) = KEYWORDS.into_iter().find(|&known| known == name) {
                let value = Word { line: row.line, text: value.trim_matches('"') };
                document.keywords.insert(name, value).is_some() && name != "COMMENT"
            } else if name == "EOF" {
                break;
            } else {
                let name: String = name.chars().take(60).collect();
                let hint = match NOT_MODELLED.iter().find(|(word, _)| name.contains(word)) {
                    Some((_, meaning)) => format!(" ({meaning})"),
                    None => suggestion(&name, KEYWORDS.into_iter().chain(SECTIONS)),
                };
                return Err(row.error(format!("{name} is not a keyword or section that cohaul can model{hint}")));
            };
            if repeated {
                return Err(row.error(format!("{name} is given twice")));
            }
        }
        lines.next().map_or(Ok(document), |row| Err(row.error("there is more after EOF")))
    }

    pub fn keyword(&self, name: &str) -> Option<Word<'a>> {
        self.keywords.get(name).copied()
    }

    /// The first word of `TYPE` in capitals. Some files credit an author after it.
    pub fn kind(&self) -> String {
        let word = self.keyword("TYPE").and_then(|word| word.text.split_whitespace().next());
        word.unwrap_or("VRP").to_ascii_uppercase()
    }

    pub fn amount(&self, name: &str) -> Result<Option<f64>> {
        self.keyword(name).map(|word| word.amount(name)).transpose()
    }

    /// A keyword's one or more values, or none if it is not given.
    pub fn amounts(&self, name: &str) -> Result<Vec<f64>> {
        let Some(Word { line, text }) = self.keyword(name) else { return Ok(Vec::new()) };
        let words = Row { line, text }.words().chain(text.is_empty().then_some(Word { line, text }));
        words.map(|word| word.amount(name)).collect()
    }

    pub fn section(&self, name: &str) -> Option<&Section<'a>> {
        self.sections.get(name)
    }

    /// A section's `N` values for each of `count` nodes or vehicles, if the file has it.
    pub fn table<const N: usize>(&self, name: &str, count: usize) -> Result<Option<Vec<[Word<'a>; N]>>> {
        self.section(name).map(|section| section.table(count)).transpose()
    }

    /// Like [`table`](Self::table), for a section that may have a value for each of several load dimensions.
    pub fn loads(&self, name: &str, count: usize) -> Result<Option<Vec<Vec<Word<'a>>>>> {
        self.section(name).map(|section| section.entries(section.width(count), count)).transpose()
    }

    /// The rounding that a `COMMENT` names, as in `rounding dimacs`. No keyword for it is known to other solvers.
    pub fn stated_rounding(&self) -> Option<Rounding> {
        self.keyword("COMMENT")?.text.strip_prefix(STATED_ROUNDING)?.parse().ok()
    }

    /// Fails if two of these are given, since one would have to be ignored.
    pub fn at_most_one(&self, names: &[&str]) -> Result<()> {
        let line =
            |name: &str| self.keyword(name).map(|word| word.line).or(self.section(name).map(|section| section.line));
        let mut given = names.iter().filter_map(|&name| Some((name, line(name)?)));
        match (given.next(), given.next()) {
            (Some((first, _)), Some((second, line))) => {
                Err(Error::input(format!("{second} contradicts {first}")).at_line(line))
            }
            _ => Ok(()),
        }
    }
}

impl<'a> Section<'a> {
    pub fn words(&self) -> impl Iterator<Item = Word<'a>> + Clone {
        self.rows.iter().flat_map(|row| row.words())
    }

    pub fn error(&self, cause: &str) -> Error {
        Error::input(format!("{} {cause}", self.name)).at_line(self.line)
    }

    /// The values beside each number: all those of a row if each of so many entries has one, and otherwise one.
    pub fn width(&self, count: usize) -> usize {
        let words = self.rows.first().map_or(0, |row| row.words().count());
        let is_regular = self.rows.len() == count && self.rows.iter().all(|row| row.words().count() == words);
        if is_regular && words > 2 { words - 1 } else { 1 }
    }

    /// Its rows, unless its words are pairs that count up from 1, however they are wrapped.
    pub fn likely_count(&self) -> usize {
        let numbers = self.numbers(1).unwrap_or_default();
        let are_pairs =
            self.words().count() == 2 * numbers.len() && numbers.iter().copied().eq(1..=numbers.len() as u32);
        if are_pairs { numbers.len() } else { self.rows.len() }
    }

    fn table<const N: usize>(&self, count: usize) -> Result<Vec<[Word<'a>; N]>> {
        Ok(self.entries(N, count)?.into_iter().map(|entry| std::array::from_fn(|k| entry[k])).collect())
    }

    /// Entries of a number and `width` values, wrapped anywhere and in any order, put in order of number. Numbers run from
    /// 1, or from 0 if there is a 0.
    fn entries(&self, width: usize, count: usize) -> Result<Vec<Vec<Word<'a>>>> {
        let words: Vec<Word> = self.words().collect();
        if words.len() / (width + 1) != count || !words.len().is_multiple_of(width + 1) {
            let odd = self.rows.iter().find(|row| row.words().count() != width + 1);
            return Err(match odd {
                Some(row) => row.error(format!(
                    "a row of {} needs {} values, but has {}",
                    self.name,
                    width + 1,
                    row.words().count()
                )),
                None => self.error(&format!("has {} rows, but should have {count}", self.rows.len())),
            });
        }
        let mut entries = Vec::with_capacity(count);
        for entry in words.chunks(width + 1) {
            entries.push((entry[0].count("row number")? as usize, entry[0], entry[1..].to_vec()));
        }
        entries.sort_by_key(|entry| entry.0);
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(pair[1].1.error("row number", &format!("appears twice in {}", self.name)));
        }
        if let Some((_, word, _)) = entries.last().filter(|last| last.0 > count) {
            return Err(word.error("row number", &format!("is above {count} in {}", self.name)));
        }
        Ok(entries.into_iter().map(|entry| entry.2).collect())
    }

    /// The row numbers of a table with `width` values a row, in order.
    pub fn numbers(&self, width: usize) -> Result<Vec<u32>> {
        let mut numbers =
            self.words().step_by(width + 1).map(|word| word.count("row number")).collect::<Result<Vec<_>>>()?;
        numbers.sort_unstable();
        Ok(numbers)
    }
}
