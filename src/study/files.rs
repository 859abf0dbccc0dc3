//! The problems among some files and folders.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::formats::{Reader, sheets};
use crate::model::Problem;
use crate::model::spec::Metric;

/// What lies beside problems in a folder without being one.
const OTHER_ENDINGS: [&str; 12] = [
    ".sol",
    ".csv",
    ".md",
    ".html",
    ".toml",
    ".geojson",
    ".lp",
    ".mps",
    ".mst",
    ".plan.json",
    ".solution.json",
    "readme.txt",
];

/// Each with its path.
pub type Problems = Vec<(PathBuf, Problem)>;

/// The problems that can be read, in order of path within each folder, and a message for each that cannot. The folders
/// of campaigns are passed over.
pub fn read_all(paths: &[PathBuf], reader: &Reader) -> Result<(Problems, Vec<String>)> {
    let mut seen = HashSet::new();
    let (mut stack, mut problems, mut failures): (Vec<PathBuf>, _, _) =
        (paths.iter().rev().cloned().collect(), Vec::new(), Vec::new());
    while let Some(path) = stack.pop() {
        if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            continue;
        }
        // A folder of carriers' own files is known only by reading it.
        let is_collection = path.is_dir() && !sheets::has_requests(&path) && !holds_one_problem(&path, reader);
        if is_collection {
            let may_be_problem = |path: &PathBuf| {
                let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
                let is_results = name == "runs" || path.join("runs").is_dir();
                !name.starts_with('.') && !is_results && !OTHER_ENDINGS.iter().any(|ending| name.ends_with(ending))
            };
            stack.extend(sheets::listing(&path)?.into_iter().rev().filter(may_be_problem));
            continue;
        }
        match reader.read(&path) {
            Ok(problem) => problems.push((path, problem)),
            Err(error) if error.kind() == ErrorKind::Server => return Err(error),
            Err(error) => failures.push(error.to_string()),
        }
    }
    if problems.is_empty() {
        return Err(Error::input(failures.first().map_or("there are no problems in these folders".into(), |first| {
            format!("no problem could be read: {first}")
        })));
    }
    Ok((problems, failures))
}

/// How travel is measured, for the problems that are not on a plain plane or matrix as benchmarks are.
pub fn travel_notes(problems: &Problems) -> impl Iterator<Item = String> {
    let mut counts = BTreeMap::<String, usize>::new();
    for (_, problem) in problems {
        let travel = &problem.spec.travel;
        if travel.metric == Metric::Haversine || travel.source.is_some() || travel.detour.is_some() {
            *counts.entry(problem.travel_in_words()).or_default() += 1;
        }
    }
    counts.into_iter().map(|(travel, count)| format!("for {count} of the instances, travel is by {travel}"))
}

pub fn name_of(path: &Path) -> String {
    let whole = path.canonicalize().ok().filter(|_| path.file_stem().is_none());
    whole.as_deref().unwrap_or(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// `R1` for `r101`, `LRC2` for `lrc204` and `C1_10` for `C1_10_3`. For any other name, that of its folder.
pub fn class_of(path: &Path) -> String {
    let name = name_of(path).to_uppercase();
    let letters = name.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(name.len());
    let is_known =
        ["R", "C", "RC"].contains(&name[..letters].trim_start_matches('L')) && name[letters..].starts_with(['1', '2']);
    match name.get(letters + 1..).filter(|_| is_known) {
        Some(rest) if rest.matches('_').count() == 2 => name.rsplit_once('_').map_or("", |(class, _)| class).to_owned(),
        Some(_) => name[..=letters].to_owned(),
        None => path
            .canonicalize()
            .ok()
            .and_then(|path| Some(path.parent()?.file_name()?.to_string_lossy().into_owned()))
            .unwrap_or_default(),
    }
}

/// Whether a folder's sheets make a problem together, and none is a workbook that makes one alone.
fn holds_one_problem(folder: &Path, reader: &Reader) -> bool {
    let reader = reader.clone().without_roads();
    reader.read(folder).is_ok() && reader.sources(folder).iter().all(|file| reader.read(file).is_err())
}
