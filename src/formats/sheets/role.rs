//! What a sheet holds, going by its headings and then by its name.

use super::grid::{Grid, Head, MOST_COLUMNS, Origin, Record};
use super::header::Heading;
use super::mapping::Mapping;
use super::vocabulary::{key_of_folded, words};
use crate::error::{Error, Result};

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
    grid.head(|record| {
        headings(&grid.origin, role, record, mapping).iter().filter(|heading| heading.is_known()).count()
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

    /// Whether it has what no such sheet can do without.
    fn is_possible(&self, is_hinted: bool) -> bool {
        let has = |names: &[&str]| self.names.iter().any(|name| names.contains(&name.trim_start_matches("pickup_")));
        match self.role {
            Role::Requests | Role::Vehicles | Role::Hubs => {
                has(&["lat", "x", "location", "start"])
                    || (has(&["id"]) && self.names.len() > 1)
                    || (is_hinted && has(&["id"]))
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

/// What a sheet holds, or `None` if it seems to be no part of the problem.
pub fn tell(grid: &Grid, mapping: &Mapping) -> Result<Option<Role>> {
    let named = grid.origin.names().flat_map(|name| words(&name));
    let hint = named.filter_map(|word| Role::of_word(&word)).next();
    let named = Role::of_file(&grid.origin.file_name());
    // The name that `convert` would give a sheet stands, unless it is plainly wrong.
    if let Some(role) = named.filter(|&role| role > Role::Hubs || Fit::of(grid, role, mapping).unknown == 0) {
        return Ok(Some(role));
    }
    if named.is_none() && is_square(grid) {
        return Ok(Some(hint.filter(|role| role.is_matrix()).unwrap_or(Role::Distances)));
    }
    let fits = ROLES.into_iter().filter(|role| role.0 != Role::Units).map(|role| Fit::of(grid, role.0, mapping));
    let mut fits: Vec<Fit> = fits.filter(|fit| fit.is_possible(hint == Some(fit.role))).collect();
    let score = |fit: &Fit| 2 * fit.names.len() + 3 * usize::from(hint == Some(fit.role));
    // A name is outweighed by two headings, or by one if it leaves none unknown.
    let score = |fit: &Fit| score(fit) + 2 * usize::from(fit.unknown == 0);
    let best = fits.iter().map(score).max();
    fits.retain(|fit| Some(score(fit)) == best);
    let is_only_places =
        |fit: &Fit| fit.names.iter().all(|name| ["id", "lat", "lon", "x", "y"].contains(&name.as_str()));
    let role = match &fits[..] {
        [] if named.is_some() => named,
        [] => return pass_over(grid).map(|()| None),
        [only] if named.is_none() || (only.unknown == 0 && only.role <= Role::Hubs) => Some(only.role),
        _ if named.is_some() => named,
        [first, ..] if first.role.is_matrix() => {
            Some(if first.names.iter().any(|name| name == "distance") { Role::Distances } else { Role::Durations })
        }
        [.., last] if last.role == Role::Locations && !is_only_places(&fits[0]) => Some(Role::Locations),
        [first, ..] => Some(first.role),
    };
    Ok(role)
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
