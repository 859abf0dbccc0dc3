//! Reading and writing files, one format a file. A format is recognised from the content when reading, and from the
//! extension when writing.

mod json;
mod li_lim;
mod lyu_yu;
mod output;
mod plan_file;
mod rows;
mod sol;
mod solomon;
mod text;
mod vrplib;

use std::path::Path;

pub use output::OutputFile;
pub use plan_file::{PlanFile, PlanFormat, check_plan_file, parse_plan, read_plan, write_plan};

use crate::error::{Error, Result};
use crate::model::{Problem, Rounding};
use crate::solver::Config;

/// Reads a problem in any of the formats of `docs/formats.md`.
///
/// # Errors
///
/// If the file cannot be read, is malformed or describes no valid problem.
pub fn read_problem(path: impl AsRef<Path>) -> Result<Problem> {
    parse_problem(&text::read(path.as_ref())?).map_err(|error| error.in_file(path))
}

/// Like [`read_problem`], for text in memory.
///
/// # Errors
///
/// If the text is malformed or describes no valid problem.
pub fn parse_problem(text: &str) -> Result<Problem> {
    let text = text.trim_start_matches('\u{feff}');
    if json::recognises(text) {
        let spec = json::parse(text)?;
        Problem::new(spec, Rounding::None).map_err(|error| json::locate(text, error))
    } else if vrplib::recognises(text) {
        vrplib::parse(text)
    } else if solomon::recognises(text) {
        solomon::parse(text)
    } else if lyu_yu::recognises(text) {
        lyu_yu::parse(text)
    } else if li_lim::recognises(text) {
        li_lim::parse(text)
    } else if let Some(first) = rows::rows(text).next() {
        Err(first.error("this is not the start of a JSON, VRPLIB, Solomon, Li & Lim or Lyu-Yu problem"))
    } else {
        Err(Error::input("the file is empty"))
    }
}

/// A problem in cohaul's JSON format. That has no rounding, so a problem's own is not kept.
///
/// # Errors
///
/// Only on a bug.
pub fn problem_to_json(problem: &Problem) -> Result<String> {
    json::write(&problem.spec, 2)
}

/// Reads a TOML file of settings. Keys that it leaves out keep their defaults.
///
/// # Errors
///
/// If the file cannot be read, or as for [`Config::merge_toml`].
pub fn read_config(path: impl AsRef<Path>) -> Result<Config> {
    let mut config = Config::default();
    config.merge_toml(&text::read(path.as_ref())?).map_err(|error| error.in_file(path))?;
    Ok(config)
}
