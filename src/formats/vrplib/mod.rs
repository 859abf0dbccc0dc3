//! The VRPLIB format: TSPLIB's keywords and sections, and the later additions for windows, fleets and prizes.

mod customers;
mod document;
mod fleet;
mod travel;

pub(super) use document::recognises;

use self::document::Document;
use super::rows::{Word, window};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::{Spec, Window};

const TYPES: [&str; 11] =
    ["CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "PCVRPTW", "PDPTW", "VRP"];

/// What the file says of its nodes as a whole.
struct Nodes {
    /// Each node's number in the file, in order.
    numbers: Vec<u32>,
    /// The positions of the depots.
    depots: Vec<usize>,
    windows: Option<Vec<Window>>,
}

pub(super) fn parse(text: &str) -> Result<Problem> {
    let document = Document::parse(text)?;
    if let Some(word) =
        document.keyword("TYPE").filter(|word| !TYPES.contains(&word.text.to_ascii_uppercase().as_str()))
    {
        return Err(word.error("TYPE", &format!("is not one that cohaul can model ({})", TYPES.join(", "))));
    }
    let dimension = document.keyword("DIMENSION").ok_or_else(|| Error::input("the keyword DIMENSION is missing"))?;
    let count = dimension.count("DIMENSION")? as usize;
    if count == 0 {
        return Err(dimension.error("DIMENSION", "leaves no room for a depot"));
    }
    let name = document.keyword("NAME").map(|word| word.text.to_owned());
    let mut spec = Spec { version: 1, name, ..Default::default() };
    // This comes first, since it proves that the file has as many nodes as it claims.
    let (numbers, rounding) = travel::read(&document, count, &mut spec)?;
    let mut nodes = Nodes { numbers, depots: vec![0], windows: windows(&document, count)? };
    if let Some(section) = document.section("DEPOT_SECTION") {
        let mut listed: Vec<Word> = section.words().collect();
        listed.pop_if(|last| last.text == "-1");
        nodes.depots = listed.into_iter().map(|word| nodes.position(word, "depot")).collect::<Result<_>>()?;
        if nodes.depots.is_empty() {
            return Err(section.error("names no depot"));
        }
    }
    spec.requests = customers::read(&document, &nodes)?;
    spec.vehicles = fleet::read(&document, &nodes, spec.requests.len())?;
    Problem::new(spec, rounding)
}

fn windows(document: &Document, count: usize) -> Result<Option<Vec<Window>>> {
    let plain = document.table("TIME_WINDOW_SECTION", count)?;
    let paired = document.table::<6>("PICKUP_AND_DELIVERY_SECTION", count)?;
    let bounds = plain.or(paired.map(|rows| rows.into_iter().map(|row| [row[1], row[2]]).collect()));
    bounds.map(|rows| rows.into_iter().map(|[from, to]| window(from, to)).collect()).transpose()
}

impl Nodes {
    fn position(&self, word: Word, what: &str) -> Result<usize> {
        let found = self.numbers.binary_search(&word.count(what)?);
        found.map_err(|_| word.error(what, "is not the number of a node"))
    }

    fn id(&self, position: usize) -> String {
        self.numbers[position].to_string()
    }
}
