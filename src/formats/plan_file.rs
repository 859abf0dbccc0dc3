//! Plans as files.

use std::path::Path;

use super::{Handouts, OutputFile, geojson, json, sheets, sol, text, tour, vroom};
use crate::error::{Error, Result};
use crate::extension::extension;
use crate::model::{Plan, Problem, Rounding, Sharing, Verdict, annotated, check, check_ids};

/// A format in which a plan can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlanFormat {
    /// cohaul's own, which holds everything.
    Json,
    /// CVRPLIB's lists of nodes, without times or transfers.
    Sol,
    /// One row for each stop, as a driver's sheet. It is not read back.
    Csv,
    /// Routes and stops for a map, if locations have latitude and longitude. It is not read back.
    GeoJson,
    /// VROOM's solution, for programs that were written to read that. It has no transfers or reloads, and is not read back.
    Vroom,
    /// TSPLIB's tour, in which LKH-3's copies of the depot part the routes.
    Tour,
}

impl PlanFormat {
    /// The format that a path's extension names.
    ///
    /// # Errors
    ///
    /// If it names none.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        match extension(&path).as_deref() {
            Some("json") => Ok(Self::Json),
            Some("sol") => Ok(Self::Sol),
            Some("csv") => Ok(Self::Csv),
            Some("geojson") => Ok(Self::GeoJson),
            Some("vroom") => Ok(Self::Vroom),
            Some("tour") => Ok(Self::Tour),
            _ => Err(Error::input(
                "the extension picks the plan's format, and must be .json, .sol, .tour, .vroom, .csv or .geojson",
            )
            .in_file(path)),
        }
    }

    /// Says before a solve whether this format can describe the problem's plans.
    ///
    /// # Errors
    ///
    /// If it cannot.
    pub fn suits(self, problem: &Problem) -> Result<()> {
        match self {
            Self::Json | Self::Csv | Self::Vroom => Ok(()),
            Self::Tour => tour::suits(problem),
            Self::GeoJson => geojson::suits(problem),
            Self::Sol => sol::stops_by_location(problem).map(drop),
        }
    }

    /// The plan as text.
    ///
    /// # Errors
    ///
    /// If the plan is not one of this problem, or the format cannot hold it.
    pub fn render(self, problem: &Problem, plan: &Plan) -> Result<String> {
        check_ids(problem, plan)?;
        match self {
            Self::Json => json::write(plan, 4),
            Self::Sol => sol::write(problem, plan),
            Self::Tour => tour::write(problem, plan),
            Self::Vroom => vroom::write_solution(problem, &annotated(problem, plan)),
            Self::Csv => sheets::write_plan(problem, &annotated(problem, plan)),
            Self::GeoJson => geojson::write(problem, &annotated(problem, plan)),
        }
    }
}

/// Writes a plan in the format that the extension names, or to `.xlsx` its [`Handouts`]. An existing file is replaced only
/// once the new one is whole.
///
/// # Errors
///
/// If the format cannot hold the plan, or the file cannot be written.
pub fn write_plan(path: impl AsRef<Path>, problem: &Problem, plan: &Plan) -> Result<()> {
    let content = match extension(&path).as_deref() {
        Some("xlsx") => Handouts::of_plan(problem, plan).and_then(|handouts| handouts.to_xlsx()),
        _ => PlanFormat::of(&path)?.render(problem, plan).map(String::into_bytes),
    };
    OutputFile::new(&path)?.write(&content.map_err(|error| error.in_file(&path))?)
}

/// A plan that was read, and what its reader has to say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanFile {
    /// The plan.
    pub plan: Plan,
    /// What is odd about the file without being an error.
    pub warnings: Vec<String>,
}

/// Reads a JSON or `.sol` plan to start a solve from. It may name vehicles and requests that the problem no longer has.
///
/// # Errors
///
/// If the file cannot be read or is malformed.
pub fn read_plan(path: impl AsRef<Path>, problem: &Problem) -> Result<PlanFile> {
    parse_plan(&text::read(path.as_ref())?, problem).map_err(|error| error.in_file(path))
}

/// Like [`read_plan`], for text in memory.
///
/// # Errors
///
/// If the text is malformed.
pub fn parse_plan(text: &str, problem: &Problem) -> Result<PlanFile> {
    let mut warnings = Vec::new();
    let plan = if json::recognises(text) {
        parse_json(text, problem)?
    } else {
        sol::parse(problem, text, Some(&mut warnings))?.0
    };
    Ok(PlanFile { plan, warnings })
}

/// Reads a JSON or `.sol` plan and [checks](check) it. Unless given here, sharing is as the plan says (`pool` for a
/// `.sol`), and rounding as the plan says or else as the problem has it. The plan that comes back names those used.
///
/// # Errors
///
/// If the file cannot be read, is malformed, or names something that the problem lacks.
pub(crate) fn check_plan_file(
    path: impl AsRef<Path>,
    problem: &Problem,
    sharing: Option<Sharing>,
    rounding: Option<Rounding>,
) -> Result<(PlanFile, Verdict)> {
    let text = text::read(path.as_ref())?;
    let judge = || {
        let written = json::recognises(&text).then(|| parse_json(&text, problem)).transpose()?;
        let rounding = rounding.or(written.as_ref().and_then(|plan| plan.round)).or(problem.rounding());
        let problem = problem.clone().with_rounding(rounding.unwrap_or_default());
        let (mut plan, stated) = written.map_or_else(|| sol::parse(&problem, &text, None), |plan| Ok((plan, None)))?;
        (plan.sharing, plan.round) = (sharing.unwrap_or(plan.sharing), problem.rounding());
        let mut verdict = check(&problem, &plan).map_err(|error| json::locate(&text, error))?;
        let mut warning = stated.and_then(|stated| sol::cost_warning(&problem, &text, stated, verdict.cost));
        if counts_priorities_as_cost(&problem, &plan, verdict.cost) {
            warning = Some("its stated cost includes prizes for the priorities left out, which are no cost".into());
            plan.cost = verdict.cost;
            verdict = check(&problem, &plan)?;
        }
        Ok((PlanFile { plan, warnings: warning.into_iter().collect() }, verdict))
    };
    judge().map_err(|error: Error| error.in_file(&path))
}

/// A stored plan may state a cost that has a power of ten in it for each stop left out, and many for each point of
/// priority. It is valid all the same.
fn counts_priorities_as_cost(problem: &Problem, plan: &Plan, cost: f64) -> bool {
    let step = (2 * problem.request_count()).min(100) as f64;
    let absent = plan.unassigned.iter().map(|entry| problem.request(&entry.request));
    let shares =
        absent.filter_map(|request| Some(request.tasks().count() as f64 + step * f64::from(request.priority?)));
    let power = ((plan.cost - cost) / shares.sum::<f64>()).log10();
    power > -0.5 && (power - power.round()).abs() < 1e-6
}

fn parse_json(text: &str, problem: &Problem) -> Result<Plan> {
    let plan: Plan = json::parse(text)?;
    if plan.version != 1 {
        let cause = format!("this cohaul reads version 1, not {}", plan.version);
        return Err(json::locate(text, Error::input(cause).at_key("version")));
    }
    Ok(plan.spelt_as_in(problem))
}
