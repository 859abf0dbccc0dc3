//! Writing a problem in a format of the user's choice.

use std::path::Path;

use super::vrplib::Dialect;
use super::{OutputFile, ProblemFormat, li_lim, parse_problem, problem_to_json, sheets, solomon, vrplib};
use crate::error::{Error, Result};
use crate::extension::extension;
use crate::model::spec::Request;
use crate::model::{Problem, Rounding};

/// Writes a problem, and returns warnings about what changes on the way, such as ids that become numbers.
///
/// Without a format the extension picks one: `.json`, `.vrp`, `.txt` (Solomon, or Li & Lim for pairs), or none for a
/// folder of CSV files.
///
/// # Errors
///
/// If the format cannot hold a rule of the problem, or the path cannot be written.
pub fn write_problem(path: impl AsRef<Path>, problem: &Problem, format: Option<ProblemFormat>) -> Result<Vec<String>> {
    let path = path.as_ref();
    let write = || {
        refuse_own_rules(problem)?;
        let format = format.map_or_else(|| format_of(path, problem), Ok)?;
        let priced = if format == ProblemFormat::Json { None } else { problem.with_optional_priced()? };
        let (mut warnings, problem) = (losses(problem, format), priced.as_ref().unwrap_or(problem));
        let text = match format {
            ProblemFormat::Json => problem_to_json(problem)?,
            ProblemFormat::Vrplib => vrplib::write(problem, Dialect::PyVrp, &mut warnings)?,
            ProblemFormat::Lkh => vrplib::write(problem, Dialect::Lkh, &mut warnings)?,
            ProblemFormat::Solomon => solomon::write(problem)?,
            ProblemFormat::LiLim => li_lim::write(problem)?,
            ProblemFormat::Csv => {
                sheets::write_problem(path, problem)?;
                return Ok(warnings.into_iter().chain(rounding_lost(problem, Some(Rounding::None))).collect());
            }
            other => return Err(Error::input(format!("cohaul reads the format {other}, but does not write it"))),
        };
        let copy = parse_problem(&text)
            .map_err(|error| Error::input(format!("this format cannot hold the problem: {error}")))?;
        OutputFile::new(path)?.write(text.as_bytes())?;
        let renamed = problem.spec.requests.iter().any(|request| copy.ids.requests.get(&request.id).is_none());
        let renamed = renamed.then(|| "this format has no ids, so requests and locations are numbered".to_owned());
        Ok(warnings.into_iter().chain(renamed).chain(rounding_lost(problem, copy.rounding())).collect())
    };
    write().map_err(|error| error.in_file(path))
}

pub(super) fn refuse_own_rules(problem: &Problem) -> Result<()> {
    let refuse = |name: &str| {
        Err(Error::input(format!("no file can hold the rule {name:?}; write the problem before adding it")))
    };
    problem.rules.first().map_or(Ok(()), |rule| refuse(rule.name()))
}

fn losses(problem: &Problem, format: ProblemFormat) -> Vec<String> {
    let ranks = format != ProblemFormat::Json && problem.has_optional_ranks();
    let all = [
        (ranks, "this format has no priorities, so they become prizes, which count in the cost"),
        (
            problem.start.is_some(),
            "the vehicles' steps are not kept; solve the request and give that plan to --initial",
        ),
    ];
    all.into_iter().filter(|loss| loss.0).map(|loss| loss.1.to_owned()).collect()
}

fn rounding_lost(problem: &Problem, kept: Option<Rounding>) -> Option<String> {
    let rounding = problem.rounding().filter(|&rounding| kept.is_some_and(|kept| kept != rounding))?;
    Some(format!("this format does not state its rounding; read it with --round {rounding} for the same distances"))
}

fn format_of(path: &Path, problem: &Problem) -> Result<ProblemFormat> {
    let is_pair = |request: &Request| request.tasks().count() == 2;
    match extension(path).as_deref() {
        _ if path.is_dir() => Ok(ProblemFormat::Csv),
        None => Ok(ProblemFormat::Csv),
        Some("json") => Ok(ProblemFormat::Json),
        Some("vrp" | "tsp") => Ok(ProblemFormat::Vrplib),
        Some("txt") if problem.spec.requests.first().is_some_and(is_pair) => Ok(ProblemFormat::LiLim),
        Some("txt") => Ok(ProblemFormat::Solomon),
        Some(_) => Err(Error::input("the extension must be .json, .vrp or .txt, or none for a folder of CSV files")),
    }
}
