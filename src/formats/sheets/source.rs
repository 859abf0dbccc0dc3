//! The files that a path stands for, and their sheets.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::grid::{Content, Grid, Origin};
use super::role::Role;
use super::{plan, workbook};
use crate::error::{Error, Result};
use crate::extension::extension;
use crate::formats::handouts::is_own_workbook;
use crate::formats::reading::Reading;
use crate::formats::text;

const ENDINGS: [&str; 7] = ["csv", "tsv", "xlsx", "xlsm", "ods", "xls", "xlsb"];

fn role_of(path: &Path) -> Option<Role> {
    Role::of_file(&path.file_name()?.to_string_lossy())
}

/// The folder itself, or that of its `requests.csv`.
pub fn folder_of(path: &Path) -> Option<&Path> {
    match path.parent().filter(|_| role_of(path) == Some(Role::Requests) && path.is_file()) {
        Some(parent) if parent.as_os_str().is_empty() => Some(Path::new(".")),
        parent => parent.or(path.is_dir().then_some(path)),
    }
}

/// The first bytes of a regular file. A pipe would not give them again.
fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        // What cannot be read is reported once it is needed.
        _ = File::open(path).and_then(|file| file.take(64).read_to_end(&mut start));
    }
    start
}

pub fn is_workbook(path: &Path) -> bool {
    workbook::recognises(&start_of(path))
}

pub fn listing(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|error| Error::io("read it", folder, &error))?;
    paths.sort();
    Ok(paths)
}

/// Those that are called as `convert` calls its own.
pub fn named_files(folder: &Path) -> Result<Vec<(Role, PathBuf)>> {
    let named = listing(folder)?.into_iter().filter_map(|path| Some((role_of(&path)?, path)));
    Ok(named.filter(|(role, path)| *role != Role::Units || has_heading_of_units(path)).collect())
}

/// A `units.csv` of someone's own is not ours, but ours may have been saved again with other separators.
fn has_heading_of_units(path: &Path) -> bool {
    let start = String::from_utf8_lossy(&start_of(path)).to_lowercase();
    let words = start.lines().next().unwrap_or_default().split(|c: char| !c.is_ascii_alphabetic());
    let words: BTreeSet<&str> = words.filter(|word| !word.is_empty() && *word != "name").collect();
    start.contains("quantity,unit") || words == ["quantity", "unit"].into()
}

/// A folder's files, as those that are read and those that are not. Beside a `requests.csv` and a `vehicles.csv`, the
/// others count only if they are named likewise or `is_wanted`, so that old copies can lie there.
pub fn files(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    let named = named_files(folder)?;
    let is_closed = [Role::Requests, Role::Vehicles].iter().all(|role| named.iter().any(|own| own.0 == *role));
    let is_named = |path: &PathBuf| named.iter().any(|own| own.1 == *path);
    let is_sheet = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_plan = (is_closed && name.contains("plan"))
            || plan::recognises(&start_of(path))
            || (name.ends_with(".xlsx") && is_own_workbook(path));
        let has_ending = extension(path).is_some_and(|ending| ENDINGS.contains(&ending.as_str()));
        // An open workbook has a lock file beside it.
        is_named(path) || (has_ending && path.is_file() && !name.starts_with(['.', '~']) && !is_plan)
    };
    Ok(listing(folder)?.into_iter().filter(is_sheet).partition(|path| !is_closed || is_named(path) || is_wanted(path)))
}

pub fn grids(path: &Path, reading: &mut Reading) -> Result<Vec<Grid>> {
    let bytes = text::bytes(path)?;
    grids_in(path, &bytes, reading).map_err(|error| error.in_file(path))
}

pub fn grids_in(path: &Path, bytes: &[u8], reading: &mut Reading) -> Result<Vec<Grid>> {
    if workbook::recognises(bytes) {
        return workbook::read(path, bytes, reading);
    }
    Ok(vec![Grid { origin: Origin { path: path.to_owned(), tab: None }, content: Content::Text(text::decode(bytes)?) }])
}
