//! A problem as spreadsheets, and a plan as a driver's sheet.
//!
//! Files become grids of text; each grid gets a role and becomes a table; the tables agree on their conventions; and
//! then their rows become the problem.

mod assemble;
mod calendar;
mod cells;
mod columns;
mod conventions;
mod converted;
mod dates;
mod day;
mod decimals;
mod dock;
mod entries;
mod grid;
mod header;
mod loads;
mod mapping;
mod night;
mod owners;
mod places;
mod plan;
mod plausible;
mod quotes;
mod role;
mod source;
mod speed;
mod stamp;
mod table;
mod tidy;
mod times;
mod totals;
mod travel;
mod unit;
mod value;
mod vocabulary;
mod workbook;
mod write;

use std::path::{Path, PathBuf};

pub(super) use plan::write_plan;
pub(crate) use source::listing;
pub(super) use source::{folder_of, is_workbook};
pub(super) use write::write_problem;

use self::grid::{Grid, Origin};
use self::mapping::{Mapping, Said};
use self::role::Role;
use self::table::Table;
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::model::Problem;

pub(super) const WHAT_IT_IS: &str =
    "a problem in CSV is a folder with a file of orders and one of vehicles; name the folder";

/// What the user says about sheets.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Options {
    pub mapping_files: Vec<PathBuf>,
    /// Each heading or sheet with its meaning.
    pub meanings: Vec<(String, String)>,
    pub decimal_mark: Option<char>,
    pub month_first: Option<bool>,
    /// Whether the rows that a workbook hides are read.
    pub hidden_rows: Option<bool>,
    pub day: Option<String>,
    pub days: Option<u32>,
}

impl Options {
    /// The files of the mapping, beginning with a folder's own.
    fn mapping_files(&self, folder: Option<&Path>) -> impl Iterator<Item = PathBuf> {
        let own = folder.map(|folder| folder.join(mapping::FILE)).filter(|path| path.is_file());
        own.into_iter().chain(self.mapping_files.iter().cloned())
    }

    fn mapping(&self, folder: Option<&Path>) -> Result<Mapping> {
        let mut mapping = Mapping::default();
        self.mapping_files(folder).try_for_each(|path| mapping.add_file(&path))?;
        self.meanings.iter().for_each(|(key, meaning)| mapping.add(key, meaning));
        Ok(mapping)
    }
}

/// Whether a folder has a `requests.csv`, and so is one problem whatever else it has.
pub(crate) fn has_requests(folder: &Path) -> bool {
    source::named_files(folder).is_ok_and(|files| files.iter().any(|file| file.0 == Role::Requests))
}

/// A folder's sheets, as those that are read and those that are not.
fn files(folder: &Path, mapping: &Mapping) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    source::files(folder, |path| mapping.sheet(&Origin { path: path.to_owned(), tab: None }).is_some())
}

/// Every file that reading a folder takes.
pub(super) fn sources(folder: &Path, options: &Options) -> Vec<PathBuf> {
    let sheets = files(folder, &options.mapping(Some(folder)).unwrap_or_default()).unwrap_or_default().0;
    sheets.into_iter().chain(options.mapping_files(Some(folder))).collect()
}

/// The path is a folder or a workbook.
pub(super) fn read(path: &Path, options: &Options, reading: &mut Reading) -> Result<Problem> {
    let (mapping, mut grids) = (options.mapping(Some(path).filter(|path| path.is_dir()))?, Vec::new());
    let (paths, others) = if path.is_dir() { files(path, &mapping)? } else { (vec![path.to_owned()], Vec::new()) };
    for name in others.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy())) {
        reading.warn(format!("{name} is not read, since there are a requests.csv and a vehicles.csv; --map \"{name}=hubs\" or the like adds it"));
    }
    for path in paths {
        if !matches!(mapping.sheet(&Origin { path: path.clone(), tab: None }), Some(Said::Ignored)) {
            grids.extend(source::grids(&path, reading)?);
        }
    }
    let whole = path.canonicalize().ok();
    let name = whole.as_ref().and_then(|path| if path.is_dir() { path.file_name() } else { path.file_stem() });
    parse(grids, name.map(|name| name.to_string_lossy().into_owned()), &mapping, options, reading)
}

/// Each file is its name and its content.
pub(super) fn read_files<'a>(
    files: impl Iterator<Item = (&'a str, &'a [u8])>,
    options: &Options,
    reading: &mut Reading,
) -> Result<Problem> {
    let mut grids = Vec::new();
    for (name, bytes) in files {
        grids.extend(source::grids_in(Path::new(name), bytes, reading).map_err(|error| error.in_file(name))?);
    }
    parse(grids, None, &options.mapping(None)?, options, reading)
}

fn parse(
    grids: Vec<Grid>,
    name: Option<String>,
    mapping: &Mapping,
    options: &Options,
    reading: &mut Reading,
) -> Result<Problem> {
    let (mut tables, mut passed_over) = (Vec::new(), Vec::new());
    for mut grid in grids {
        let (role, owner) = match mapping.sheet(&grid.origin) {
            Some(Said::Ignored) => continue,
            Some(Said::Holds(role, owner)) => (Some(role), owner),
            None if grid.is_empty() && Role::of_file(&grid.origin.file_name()).is_none() => {
                reading.warn(format!("{} is empty", grid.origin));
                continue;
            }
            None => (role::tell(&grid, mapping, reading)?, None),
        };
        match role {
            Some(role) => {
                cells::settle_hidden_rows(&mut grid, |grid| role::head(grid, role, mapping).row, options.hidden_rows)?;
                tables.push(Table { owner, ..Table::new(grid, role, mapping, reading)? });
            }
            None => passed_over.push(grid.origin.to_string()),
        }
    }
    columns::refuse_unknown(&tables, mapping)?;
    for (role, noun) in [(Role::Requests, "orders"), (Role::Vehicles, "vehicles")] {
        if tables.iter().all(|table| table.role != role) {
            let told = tables.iter().map(|table| format!("{} has {}", table.origin, table.role.name()));
            let found: Vec<String> =
                told.chain(passed_over.iter().map(|name| format!("{name} has nothing known"))).collect();
            return Err(Error::input(match found.is_empty() {
                true => format!("there are no {noun}: no CSV file or workbook here has anything in it"),
                false => format!(
                    "there are no {noun} ({}); add their file, or say which has them with --map \"FILE={noun}\"",
                    found.join(", ")
                ),
            }));
        }
    }
    passed_over
        .iter()
        .for_each(|name| reading.warn(format!("{name} seems to be no part of the problem, and is not read")));
    mapping.unused().for_each(|key| {
        reading.warn(format!("the mapping of {key:?} has no effect: no column or sheet is called that"))
    });
    assemble::problem(tables, name, options, reading)
}
