//! Reading and writing files, one format a file. A format is recognised from the content when reading, and from the
//! extension when writing.

mod benchmark;
mod convert;
mod cordeau;
mod geojson;
pub(crate) mod handouts;
pub(crate) mod json;
mod li_lim;
mod lyu_yu;
mod on_roads;
mod output;
mod plan_file;
mod reader;
mod reading;
mod rows;
mod sartori;
#[cfg(feature = "schema")]
mod schema;
pub(crate) mod sheets;
pub(crate) mod sol;
mod solomon;
mod split;
pub(crate) mod spreadsheet;
pub(crate) mod text;
mod tour;
mod two_echelon;
mod vroom;
mod vrplib;

use std::path::Path;

pub use convert::write_problem;
pub use handouts::Handouts;
pub use output::OutputFile;
pub(crate) use output::{Contents, OutputFolder, Results, is_same_file};
pub(crate) use plan_file::check_plan_file;
#[cfg(feature = "internals")]
pub use plan_file::parse_plan;
pub use plan_file::{PlanFile, PlanFormat, read_plan, write_plan};
pub use reader::{DateOrder, DecimalMark, ProblemFormat, Reader};
#[cfg(feature = "schema")]
pub use schema::Schema;

use crate::error::Result;
use crate::exact::import_solution;
use crate::model::{Plan, Problem};
use crate::solver::Config;

/// The most locations for which a reader or writer computes a full matrix that the input does not contain.
const MOST_TABULATED: usize = 5000;

/// Reads a problem in any of the formats of `docs/formats.md`. A [`Reader`] has options.
///
/// # Errors
///
/// If the file cannot be read, is malformed or describes no valid problem.
pub fn read_problem(path: impl AsRef<Path>) -> Result<Problem> {
    Reader::default().read(path)
}

/// Like [`read_problem`], for text in memory.
///
/// # Errors
///
/// If the text is malformed or describes no valid problem.
pub fn parse_problem(text: &str) -> Result<Problem> {
    Reader::default().parse(text)
}

/// A problem in cohaul's JSON format.
///
/// # Errors
///
/// If the problem has a [rule](Problem::with_rule) that only a program can hold.
pub fn problem_to_json(problem: &Problem) -> Result<String> {
    convert::refuse_own_rules(problem)?;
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

/// Like [`import_solution`], for the files of a model and of a solver's solution to it.
///
/// # Errors
///
/// If a file cannot be read, or as for [`import_solution`].
pub fn read_solution(problem: &Problem, model: impl AsRef<Path>, solution: impl AsRef<Path>) -> Result<Plan> {
    let (model, solution) = (model.as_ref(), solution.as_ref());
    import_solution(problem, &text::read(model)?, &text::read(solution)?).map_err(|error| {
        let file = if error.key() == Some("model") { model } else { solution };
        error.in_file(file)
    })
}
