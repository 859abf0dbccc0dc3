//! The places to which a command writes a plan.

use std::io::Write;
use std::path::{Path, PathBuf};

use cohaul::{OutputFile, Plan, PlanFormat, Problem, Report, Tiles};

use super::files::Files;
use super::{Failure, print};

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
    /// `None` for a report.
    format: Option<PlanFormat>,
}

impl<'a> Outputs<'a> {
    /// Tests each path and format before the work begins.
    pub fn new(paths: &'a [PathBuf], files: &mut Files, problem: &Problem) -> Result<Self, Failure> {
        let sink = |path: &'a PathBuf| {
            if path == Path::new("-") {
                return Ok(Sink { path, file: None, format: Some(PlanFormat::Json) });
            }
            let is_page = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("html"));
            let format = (!is_page)
                .then(|| PlanFormat::of(path))
                .transpose()
                .map_err(|error| format!("{error}, or .html for a report"))?;
            format.map_or(Ok(()), |format| format.suits(problem)).map_err(|error| error.in_file(path))?;
            Ok(Sink { path, file: Some(files.claim(described(format), path)?), format })
        };
        let sinks: Vec<Sink> = paths.iter().map(sink).collect::<Result<_, Failure>>()?;
        let uses_stdout = sinks.iter().any(|sink| sink.file.as_ref().is_none_or(|file| file.is("/dev/stdout")));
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
        let own = self.sinks.iter_mut().filter(|sink| wanted && sink.format == Some(PlanFormat::Json));
        own.for_each(|sink| sink.format = Some(PlanFormat::Vroom));
        self
    }

    pub fn has(&self, format: PlanFormat) -> bool {
        self.sinks.iter().any(|sink| sink.format == Some(format))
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
            let text = match sink.format {
                Some(format) => format.render(problem, plan),
                None => Report::of_plan(problem, plan).and_then(|report| {
                    self.tiles.iter().cloned().fold(report.with_curve(curve), Report::with_tiles).to_html()
                }),
            };
            let text = text.map_err(|error| error.in_file(sink.path))?;
            sink.file.as_ref().map_or_else(|| print::to_stdout(&text), |file| Ok(file.write(text.as_bytes())?))
        };
        let (mut written, mut errors) = (Vec::new(), Vec::new());
        for sink in &self.sinks {
            match write(sink) {
                Ok(()) => written.push(sink),
                Err(error) => errors.push(error.to_string()),
            }
        }
        if self.is_fresh && !errors.is_empty() && written.iter().all(|sink| sink.format != Some(PlanFormat::Json)) {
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

/// One failure that names each of several, if there are any.
pub fn all_errors(errors: Vec<String>) -> Result<(), Failure> {
    if errors.is_empty() { Ok(()) } else { Err(errors.join("\nerror: ").into()) }
}

fn rescue(problem: &Problem, plan: &Plan) -> Result<PathBuf, Failure> {
    let mut file = tempfile::Builder::new().prefix("cohaul-plan-").suffix(".json").tempfile()?;
    file.write_all(PlanFormat::Json.render(problem, plan)?.as_bytes())?;
    Ok(file.keep()?.1)
}

fn described(format: Option<PlanFormat>) -> &'static str {
    match format {
        None => "the report",
        Some(PlanFormat::Json) => "the JSON plan",
        Some(PlanFormat::Sol) => "the .sol plan",
        Some(PlanFormat::Csv) => "the drivers' sheet",
        Some(PlanFormat::Tour) => "the tour",
        Some(PlanFormat::Vroom) => "VROOM's solution",
        Some(_) => "the map",
    }
}
