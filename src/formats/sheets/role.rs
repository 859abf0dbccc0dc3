//! What a sheet holds, going by its headings and then by its name.

use super::grid::{Grid, Head, MOST_COLUMNS, Origin, Record};
use super::header::Heading;
use super::mapping::Mapping;
use super::vocabulary::{key_of_folded, words};
use crate::error::{Error, Result};
use crate::formats::reading::Reading;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Requests,
    Vehicles,
    Hubs,
    Carriers,
    Locations,
    Distances,
    Durations,
    Roads,
    Units,
}

/// With their names, which are also those of the files that `convert` writes.
pub const ROLES: [(Role, &str); 9] = [
    (Role::Requests, "requests"),
    (Role::Vehicles, "vehicles"),
    (Role::Hubs, "hubs"),
    (Role::Carriers, "carriers"),
    (Role::Locations, "locations"),
    (Role::Distances, "distances"),
    (Role::Durations, "durations"),
    (Role::Roads, "roads"),
    (Role::Units, "units"),
];
/// A table with this many columns is too likely to matter to be passed over.
const WIDE: usize = 4;
const MOST_JUDGED: usize = 60;

impl Role {
    pub fn name(self) -> &'static str {
        ROLES[self as usize].1
    }

    /// That which a file has by being called exactly so.
    pub fn of_file(name: &str) -> Option<Self> {
        match name.to_lowercase().strip_suffix(".csv")? {
            "distance" | "matrix" | "distance_matrix" | "distance-matrix" => Some(Self::Distances),
            "duration" | "times" | "travel_times" | "travel-times" => Some(Self::Durations),
            stem => ROLES.into_iter().find(|role| role.1 == stem).map(|role| role.0),
        }
    }

    /// That which a word for a sheet stands for, in any language.
    pub fn of_word(folded: &str) -> Option<Self> {
        let key = key_of_folded("sheet", folded)?;
        ROLES.into_iter().find(|role| role.1 == key).map(|role| role.0)
    }

    pub fn is_matrix(self) -> bool {
        matches!(self, Self::Distances | Self::Durations)
    }
}

pub fn headings(origin: &Origin, role: Role, record: &Record, mapping: &Mapping) -> Vec<Heading> {
    record.cells.iter().take(MOST_COLUMNS).map(|text| mapping.heading(origin, role, text)).collect()
}

/// The row with the most headings that such a sheet may have.
pub fn head(grid: &Grid, role: Role, mapping: &Mapping) -> Head {
    // No heading that is known is a number, and a wide row shows what it is long before its end.
    let is_word = |text: &&str| text.contains(char::is_alphabetic);
    grid.head(|record| {
        let words = record.cells.iter().filter(is_word).take(MOST_JUDGED);
        words.filter(|text| mapping.heading(&grid.origin, role, text).is_known()).count()
    })
}

/// How well a grid suits a role.
struct Fit {
    role: Role,
    /// The headings that set a rule, and those that are not known.
    names: Vec<String>,
    unknown: usize,
}

impl Fit {
    fn of(grid: &Grid, role: Role, mapping: &Mapping) -> Self {
        let head = head(grid, role, mapping);
        let header = grid.records(head.delimiter).nth(head.row).unwrap_or_default();
        let headings = headings(&grid.origin, role, &header, mapping);
        let unknown = headings.iter().filter(|heading| !heading.is_known() && !heading.text.is_empty()).count();
        let names = headings.into_iter().map(|heading| heading.name).filter(|name| !name.is_empty()).collect();
        Self { role, names, unknown }
    }

    fn has(&self, any: &[&str]) -> bool {
        self.names.iter().any(|name| any.contains(&name.trim_start_matches("pickup_")))
    }

    /// Whether it has what no such sheet can do without.
    fn is_possible(&self, is_hinted: bool) -> bool {
        let has = |names: &[&str]| self.has(names);
        match self.role {
            Role::Requests | Role::Vehicles | Role::Hubs => {
                has(&["lat", "x", "location", "start"])
                    || (has(&["id"]) && self.names.len() > 1)
                    || self.names.len() >= if is_hinted { 1 } else { WIDE }
            }
            Role::Carriers => has(&["id"]) && (has(&["min_requests"]) || (is_hinted && self.unknown == 0)),
            Role::Locations => has(&["lat", "x"]),
            _ => has(&["from"]) && has(&["to"]) && has(&["distance", "duration"]),
        }
    }
}

/// Whether its first column repeats the ids of its widest row.
fn is_square(grid: &Grid) -> bool {
    let head = grid.head(Record::width);
    let mut records = grid.records(head.delimiter).skip(head.row);
    let header = records.next().unwrap_or_default();
    let is_id =
        |record: Record| header.cells.iter().skip(1).any(|id| !id.is_empty() && Some(id) == record.cells.get(0));
    head.score > 2 && records.take(2).map(is_id).eq([true, true])
}

/// The roles that suit a grid best, in order. Its name counts for more than one heading and less than two.
fn best_fits(grid: &Grid, hint: Option<Role>, mapping: &Mapping) -> Vec<Fit> {
    let fits = ROLES.into_iter().filter(|role| role.0 != Role::Units).map(|role| Fit::of(grid, role.0, mapping));
    let mut fits: Vec<Fit> = fits.filter(|fit| fit.is_possible(hint == Some(fit.role))).collect();
    let score =
        |fit: &Fit| 2 * (fit.names.len() + usize::from(fit.unknown == 0)) + 3 * usize::from(hint == Some(fit.role));
    let best = fits.iter().map(score).max();
    fits.retain(|fit| Some(score(fit)) == best);
    fits
}

/// What a sheet holds, or `None` if it seems to be no part of the problem.
pub fn tell(grid: &Grid, mapping: &Mapping, reading: &mut Reading) -> Result<Option<Role>> {
    let origin = &grid.origin;
    // The name that `convert` would give a sheet stands, unless its ids are plainly those of another.
    if let Some(named) = Role::of_file(&origin.file_name()) {
        let is_unsure = named <= Role::Hubs
            && Some(Fit::of(grid, named, mapping)).is_some_and(|fit| fit.unknown > 0 && !fit.has(&["id"]));
        let others = if is_unsure { best_fits(grid, None, mapping) } else { Vec::new() };
        return Ok(Some(match &others[..] {
            [only] if only.role <= Role::Hubs && only.unknown == 0 && only.has(&["id"]) => only.role,
            _ => named,
        }));
    }
    let hint = origin.names().flat_map(|name| words(&name)).find_map(|word| Role::of_word(&word));
    if is_square(grid) {
        return Ok(Some(hint.filter(|role| role.is_matrix()).unwrap_or(Role::Distances)));
    }
    let fits = best_fits(grid, hint, mapping);
    let Some(first) = fits.first() else { return pass_over(grid).map(|()| None) };
    if first.role >= Role::Distances && fits.len() > 1 {
        return Ok(Some(if first.has(&["distance"]) { Role::Distances } else { Role::Durations }));
    }
    // A list of depots has nothing but their names and places.
    if fits.iter().any(|fit| fit.role == Role::Locations) && first.has(&["depot", "location", "start"]) {
        return Ok(Some(Role::Locations));
    }
    if let Some(second) = fits.get(1) {
        let (taken, other) = (first.role.name(), second.role.name());
        reading.warn(format!(
            "{origin} could hold {other}, and is taken for {taken}; --map \"{origin}={other}\" changes that"
        ));
    }
    Ok(Some(first.role))
}

/// Notes and summaries may lie beside the data, but orders under headings that are not known must not be lost.
fn pass_over(grid: &Grid) -> Result<()> {
    let head = grid.head(|record| record.filled().count());
    let header = grid.records(head.delimiter).nth(head.row).unwrap_or_default();
    if head.score < WIDE {
        return Ok(());
    }
    let shown: Vec<String> = header.filled().take(12).map(|(_, text)| format!("{:?}", format!("{text:.40}"))).collect();
    let (origin, shown) = (&grid.origin, shown.join(", "));
    let cause = format!(
        "its headings do not say what it holds ({shown}); say so with --map \"{origin}=orders\", or vehicles, hubs or ignore"
    );
    Err(origin.locate(Error::input(cause).at_line(header.line)))
}
