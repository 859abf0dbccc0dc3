//! A problem as a folder of spreadsheets, and a plan as a driver's sheet.

mod day;
mod decimals;
mod entries;
mod header;
mod places;
mod plan;
mod quotes;
mod speed;
mod table;
mod travel;
mod value;
mod write;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(super) use plan::write_plan;
pub(super) use write::write_problem;

use self::places::Places;
use self::table::Table;
use super::reading::Reading;
use super::text;
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::Spec;

pub(super) const SHEETS: [&str; 8] =
    ["requests", "vehicles", "hubs", "carriers", "locations", "distances", "durations", "roads"];
pub(super) const WHAT_IT_IS: &str = "a problem in CSV is a folder with requests.csv and vehicles.csv; name the folder";

/// The sheet that a file's name stands for.
fn sheet_of(path: &Path) -> Option<&'static str> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    match name.strip_suffix(".csv")? {
        "distance" | "matrix" | "distance_matrix" | "distance-matrix" => Some("distances"),
        "duration" | "times" | "travel_times" | "travel-times" => Some("durations"),
        stem => SHEETS.into_iter().find(|&sheet| sheet == stem),
    }
}

/// The folder itself, or that of its `requests.csv`.
pub(super) fn folder_of(path: &Path) -> Option<&Path> {
    match path.parent().filter(|_| sheet_of(path) == Some("requests") && path.is_file()) {
        Some(parent) if parent.as_os_str().is_empty() => Some(Path::new(".")),
        parent => parent.or(path.is_dir().then_some(path)),
    }
}

pub(crate) fn listing(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|error| Error::io("read it", folder, &error))?;
    paths.sort();
    Ok(paths)
}

pub(crate) fn files(folder: &Path) -> Result<Vec<(&'static str, PathBuf)>> {
    Ok(listing(folder)?.into_iter().filter_map(|path| Some((sheet_of(&path)?, path))).collect())
}

pub(super) fn read(folder: &Path, reading: &mut Reading) -> Result<Problem> {
    for path in listing(folder)?.iter().filter(|path| sheet_of(path).is_none()) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.to_lowercase().ends_with(".csv") && !name.to_lowercase().contains("plan") {
            reading.warn(format!("{name} is not read; the sheets of a problem are {}", SHEETS.join(", ")));
        }
    }
    let texts = files(folder)?.into_iter().map(|(sheet, path)| text::read(&path).map(|text| (sheet, path, text)));
    let name = folder.canonicalize().ok().and_then(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
    parse(texts.collect::<Result<_>>()?, name, reading)
}

/// Each file is its sheet, its path and its text.
pub(super) fn parse(
    files: Vec<(&'static str, PathBuf, String)>,
    name: Option<String>,
    reading: &mut Reading,
) -> Result<Problem> {
    let mut tables = BTreeMap::new();
    for (sheet, path, text) in files {
        let table = Table::parse(sheet, &path, &text, reading).map_err(|error| error.in_file(&path))?;
        if let Some(first) = tables.insert(sheet, table) {
            return Err(Error::input(format!("this is a second table of {sheet}, beside {}", first.path.display()))
                .in_file(path));
        }
    }
    let needed =
        |sheet: &str| tables.get(sheet).ok_or_else(|| Error::input(format!("there is no {sheet}.csv in this folder")));
    let (requests, vehicles) = (needed("requests")?, needed("vehicles")?);
    let mut spec = Spec { version: 1, name, clock: value::uses_clock(tables.values())?, ..Spec::default() };
    let mut places = Places::default();
    if let Some(table) = tables.get("locations") {
        table.rows().try_for_each(|row| places.list(row))?;
    }
    travel::read(&tables, &mut places, &mut spec)?;
    let dimensions = entries::dimensions(requests, vehicles)?;
    spec.vehicles =
        vehicles.rows().map(|row| entries::vehicle(row, &dimensions, &mut places)).collect::<Result<_>>()?;
    let hubs = tables.get("hubs").into_iter().flat_map(Table::rows);
    spec.hubs = hubs.map(|row| entries::hub(row, &mut places)).collect::<Result<_>>()?;
    spec.requests =
        requests.rows().map(|row| entries::request(row, &dimensions, &mut places)).collect::<Result<_>>()?;
    spec.carriers = entries::carriers(tables.get("carriers"), &spec)?;
    places.settle(&mut spec)?;
    let depots = day::Depots::of(&spec);
    for (row, vehicle) in vehicles.rows().zip(&mut spec.vehicles) {
        vehicle.reload = depots.reload(row, &vehicle.start)?;
    }
    speed::set_speeds(vehicles, &mut spec, reading)?;

    Problem::new(spec).map_err(|error| {
        let row = error.entry().and_then(|(list, index)| tables.get(list)?.rows().nth(index));
        match row.filter(|_| !error.key().is_some_and(|key| key.starts_with("locations"))) {
            Some(row) if error.cause().contains("is already the id") => {
                row.error("id", "is also the id of an earlier row")
            }
            Some(row) => row.fail(format!("{}: {}", column_of(error.key().unwrap_or_default()), error.cause())),
            None => error,
        }
    })
}

/// The column that gives a key such as `vehicles[0].rest.after`.
fn column_of(key: &str) -> &str {
    let mut names = key.rsplit('.').map(|part| part.split('[').next().unwrap_or(part));
    match (names.next(), names.next()) {
        (Some("at"), Some("reload")) => "reload_at",
        (Some("service"), Some("reload")) => "loading_time",
        (Some("windows"), Some("breaks")) => "break_window",
        (Some("service"), Some("breaks")) => "break_length",
        (Some("after"), Some("rest")) => "rest_after",
        (Some("service"), Some("rest")) => "rest_length",
        _ => key.rsplit('.').next().unwrap_or(key),
    }
}
