//! The places to which a command writes a plan.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::files::Files;
use super::{Failure, print};
use crate::formats::{OutputFile, PlanFormat};
use crate::{Error, ErrorKind, Handouts, Plan, Problem, Report, Tiles};

pub struct Outputs<'a> {
    sinks: Vec<Sink<'a>>,
    /// Whether a summary on stdout would end up among one of them.
    uses_stdout: bool,
    /// Whether the plan comes from a search, and so exists nowhere else.
    is_fresh: bool,
    tiles: Option<Tiles>,
}

struct Sink<'a> {
    path: &'a Path,
    /// `None` for stdout.
    file: Option<OutputFile>,
    form: Form,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plan(PlanFormat),
    Report,
    Workbook,
}

const JSON: Form = Form::Plan(PlanFormat::Json);

impl Form {
    /// What writing takes for each request: twice what it does on an idle machine.
    fn pace(self) -> Duration {
        Duration::from_micros(match self {
            Self::Plan(PlanFormat::Sol | PlanFormat::Tour) => 4,
            Self::Plan(PlanFormat::Json) => 12,
            Self::Plan(_) | Self::Report => 70,
            Self::Workbook => 330,
        })
    }
}

impl<'a> Outputs<'a> {
    /// Tests each path and format before the work begins.
    pub fn new(paths: &'a [PathBuf], files: &mut Files, problem: &Problem) -> Result<Self, Failure> {
        let sink = |path: &'a PathBuf| {
            if path == Path::new("-") {
                return Ok(Sink { path, file: None, form: JSON });
            }
            let form = match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
                Some("html") => Form::Report,
                Some("xlsx") => Form::Workbook,
                _ => {
                    let format = PlanFormat::of(path)
                        .map_err(|error| format!("{error}, or .html for a report, or .xlsx for the drivers' sheets"))?;
                    format.suits(problem).map_err(|error| error.in_file(path))?;
                    Form::Plan(format)
                }
            };
            Ok(Sink { path, file: Some(files.claim(described(form), path)?), form })
        };
        let sinks: Vec<Sink> = paths.iter().map(sink).collect::<Result<_, Failure>>()?;
        let uses_stdout = sinks.iter().any(|sink| sink.file.as_ref().is_none_or(OutputFile::is_stdout));
        Ok(Self { sinks, uses_stdout, is_fresh: false, tiles: None })
    }

    /// Keeps the plan in a temporary file if an output fails and no other holds all of it.
    pub fn of_search(self) -> Self {
        Self { is_fresh: true, ..self }
    }

    pub fn with_tiles(self, tiles: Option<Tiles>) -> Self {
        Self { tiles, ..self }
    }

    /// Writes VROOM's solution in place of cohaul's own JSON.
    pub fn for_vroom(mut self, wanted: bool) -> Self {
        let own = self.sinks.iter_mut().filter(|sink| wanted && sink.form == JSON);
        own.for_each(|sink| sink.form = Form::Plan(PlanFormat::Vroom));
        self
    }

    pub fn has(&self, format: PlanFormat) -> bool {
        self.sinks.iter().any(|sink| sink.form == Form::Plan(format))
    }

    /// The time to keep for writing them all.
    pub fn writing_time(&self, problem: &Problem) -> Duration {
        self.sinks.iter().map(|sink| sink.form.pace()).sum::<Duration>().mul_f64(problem.request_count() as f64)
    }

    pub fn uses_stdout(&self) -> bool {
        self.uses_stdout
    }

    /// Writes the plan everywhere, then the summary and the files' names. One output that fails does not cost the others.
    pub fn finish(
        &self,
        problem: &Problem,
        plan: &Plan,
        curve: &[[f64; 2]],
        summary: Option<String>,
    ) -> Result<(), Failure> {
        let write = |sink: &Sink| {
            let content = match sink.form {
                Form::Plan(format) => format.render(problem, plan).map(String::into_bytes),
                Form::Workbook => Handouts::of_plan(problem, plan).and_then(|handouts| handouts.to_xlsx()),
                Form::Report => Report::of_plan(problem, plan).and_then(|report| {
                    let report = self.tiles.iter().cloned().fold(report.with_curve(curve), Report::with_tiles);
                    report.to_html().map(String::into_bytes)
                }),
            };
            let content = content.map_err(|error| error.in_file(sink.path))?;
            match &sink.file {
                Some(file) => Ok(file.write(&content)?),
                None => print::to_stdout(&String::from_utf8_lossy(&content)),
            }
        };
        let (mut written, mut errors) = (Vec::new(), Vec::new());
        for sink in &self.sinks {
            match write(sink) {
                Ok(()) => written.push(sink),
                Err(error) => errors.push(error.to_string()),
            }
        }
        if self.is_fresh && !errors.is_empty() && written.iter().all(|sink| sink.form != JSON) {
            print::notes(&[match rescue(problem, plan) {
                Ok(path) => format!("the plan is saved as {}", path.display()),
                Err(error) => format!("the plan could not be saved elsewhere either: {error}"),
            }]);
        }
        if let Some(mut text) = summary {
            let files = written.iter().filter(|sink| sink.file.is_some());
            text.extend(files.map(|sink| format!("Wrote {}.\n", sink.path.display())));
            if self.uses_stdout() { print::to_stderr(&text) } else { print::to_stdout(&text)? }
        }
        all_errors(errors)
    }
}

/// A program that expects VROOM's solution gets VROOM's error in its place. The error is printed too, so a failure to
/// write this adds nothing.
pub fn write_vroom_error(paths: &[PathBuf], files: &mut Files, error: &Error) {
    let code = match error.kind() {
        ErrorKind::Internal => 1,
        ErrorKind::Input | ErrorKind::Io => 2,
        ErrorKind::Server => 3,
    };
    let text = format!("{}\n", serde_json::json!({"code": code, "error": error.to_string()}));
    for path in paths {
        if path == Path::new("-") {
            _ = print::to_stdout(&text);
        } else if matches!(PlanFormat::of(path), Ok(PlanFormat::Json | PlanFormat::Vroom)) {
            _ = files.claim("the error", path).map(|file| file.write(text.as_bytes()));
        }
    }
}

/// One failure that names each of several, if there are any.
fn all_errors(errors: Vec<String>) -> Result<(), Failure> {
    if errors.is_empty() { Ok(()) } else { Err(errors.join("\nerror: ").into()) }
}

fn rescue(problem: &Problem, plan: &Plan) -> Result<PathBuf, Failure> {
    let mut file = tempfile::Builder::new().prefix("cohaul-plan-").suffix(".json").tempfile()?;
    file.write_all(PlanFormat::Json.render(problem, plan)?.as_bytes())?;
    Ok(file.keep()?.1)
}

fn described(form: Form) -> &'static str {
    match form {
        Form::Report => "the report",
        Form::Workbook => "the drivers' workbook",
        JSON => "the JSON plan",
        Form::Plan(PlanFormat::Sol) => "the .sol plan",
        Form::Plan(PlanFormat::Csv) => "the drivers' sheet",
        Form::Plan(PlanFormat::Tour) => "the tour",
        Form::Plan(PlanFormat::Vroom) => "VROOM's solution",
        Form::Plan(_) => "the map",
    }
}
