//! The VRPLIB format: TSPLIB's keywords and sections, and the later additions for windows, fleets and prizes.

mod customers;
mod document;
mod fleet;
mod travel;
mod write;

pub(super) use document::recognises;
pub(super) use write::{Dialect, write};

use self::document::Document;
use super::reading::Reading;
use super::rows::{Word, window};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::{Request, Spec, Window};

const TYPES: [&str; 28] = [
    "VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "OVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "PCVRPTW",
    "SDVRPTW", "PDPTW", "PDTSP", "VRPSPD", "VRPSPDTW", "VRPSDTW", "VRPMPD", "VRPMPDTW", "TSP", "ATSP", "TSPTW",
    "ATSPTW", "MTVRP", "MTVRPTW", "MTVRPTWR", "VRPTWR",
];

/// What the file says of its nodes as a whole.
struct Nodes {
    /// Each node's number in the file, in order.
    numbers: Vec<u32>,
    /// The positions of the depots, in order.
    depots: Vec<usize>,
    windows: Option<Vec<Window>>,
}

pub(super) fn parse(text: &str, reading: &mut Reading) -> Result<Problem> {
    let document = Document::parse(text, reading)?;
    if let Some(word) = document.keyword("TYPE").filter(|_| !TYPES.contains(&&*document.kind())) {
        let known = if document.kind().starts_with("VRPB") { "it has backhaul order".into() } else { TYPES.join(", ") };
        return Err(word.error("TYPE", &format!("is not one that cohaul can model ({known})")));
    }
    let dimension = document.keyword("DIMENSION").ok_or_else(|| Error::input("the keyword DIMENSION is missing"))?;
    let count = dimension.count("DIMENSION")? as usize;
    if count == 0 {
        return Err(dimension.error("DIMENSION", "leaves no room for a depot"));
    }
    let name = document.keyword("NAME").map(|word| word.text.to_owned());
    let mut spec = Spec { version: 1, name, ..Default::default() };
    // This comes first, since it proves that the file has as many nodes as it claims.
    let numbers = travel::read(&document, count, &mut spec)?;
    let mut nodes = Nodes { numbers, depots: vec![0], windows: windows(&document, count)? };
    if let Some(section) = document.section("DEPOT_SECTION") {
        let mut listed: Vec<Word> = section.words().collect();
        listed.pop_if(|last| last.text == "-1");
        nodes.depots = listed.into_iter().map(|word| nodes.position(word, "depot")).collect::<Result<_>>()?;
        nodes.depots.sort_unstable();
        nodes.depots.dedup();
        if nodes.depots.is_empty() {
            return Err(section.error("names no depot"));
        }
    }
    spec.requests = customers::read(&document, &nodes)?;
    spec.vehicles = fleet::read(&document, &nodes, &mut spec.requests)?;
    check_dimensions(&document, &spec)?;
    Problem::new(spec)
}

fn check_dimensions(document: &Document, spec: &Spec) -> Result<()> {
    let widest = |load: fn(&Request) -> usize| spec.requests.iter().map(load).max().unwrap_or(0);
    let demands = document.section("DEMAND_SECTION").or(document.section("LINEHAUL_SECTION"));
    let capacity = spec.vehicles.first().map_or(0, |vehicle| vehicle.capacity.len());
    let mut known = ("the capacity", capacity);
    for (section, width) in [
        (demands, widest(|request| request.load.len())),
        (document.section("BACKHAUL_SECTION"), widest(|request| request.return_load.len())),
    ] {
        let Some(section) = section.filter(|_| width > 0) else { continue };
        if ![0, width].contains(&known.1) {
            return Err(section.error(&format!("has {width} load dimensions, but {} has {}", known.0, known.1)));
        }
        known = (section.name, width);
    }
    Ok(())
}

fn windows(document: &Document, count: usize) -> Result<Option<Vec<Window>>> {
    let plain = document.table::<2>("TIME_WINDOW_SECTION", count)?;
    let paired = document.table::<6>("PICKUP_AND_DELIVERY_SECTION", count)?;
    let paired: Option<Vec<[Word; 2]>> = paired.map(|rows| rows.into_iter().map(|row| [row[1], row[2]]).collect());
    for (&[from, to], &[also_from, also_to]) in plain.iter().flatten().zip(paired.iter().flatten()) {
        if window(from, to)? != window(also_from, also_to)? {
            return Err(
                Error::input(format!("this window contradicts that on line {}", from.line)).at_line(also_to.line)
            );
        }
    }
    let read = |rows: Vec<[Word; 2]>| rows.into_iter().map(|[from, to]| window(from, to)).collect::<Result<Vec<_>>>();
    let windows = plain.or(paired).map(read).transpose()?;
    // LKH-3's types without windows still have the columns, and often fill them with zeros.
    Ok(windows.filter(|windows: &Vec<Window>| {
        document.kind().ends_with("TW") || windows.iter().any(|window| window.to > 0.0)
    }))
}

impl Nodes {
    fn position(&self, word: Word, what: &str) -> Result<usize> {
        match (word.count(what)?, self.numbers[0]) {
            // Some converted files number the depot 0 and the next node 2, and still call the depot 1.
            (1, 0) if self.numbers.get(1) != Some(&1) => Ok(0),
            (number, _) => {
                self.numbers.binary_search(&number).map_err(|_| word.error(what, "is not the number of a node"))
            }
        }
    }

    fn is_depot(&self, position: usize) -> bool {
        self.depots.binary_search(&position).is_ok()
    }

    fn id(&self, position: usize) -> String {
        self.numbers[position].to_string()
    }
}
