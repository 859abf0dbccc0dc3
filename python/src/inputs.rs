//! Problems, plans and settings from Python, and errors back to it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use cohaul::internals::parse_plan;
use cohaul::{Config, Error, ErrorKind, Plan, Problem, read_config, read_plan};
use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::reading::Reading;
use crate::watch::watched;

mod errors {
    pyo3::import_exception!(cohaul._errors, InputError);
    pyo3::import_exception!(cohaul._errors, FileError);
    pyo3::import_exception!(cohaul._errors, InternalError);
    pyo3::import_exception!(cohaul._errors, ServerError);
}

pub fn raise(error: Error) -> PyErr {
    let details = (
        error.to_string(),
        error.file().map(|file| file.display().to_string()),
        error.line(),
        error.key().map(String::from),
    );
    match error.kind() {
        ErrorKind::Input => errors::InputError::new_err(details),
        ErrorKind::Io => errors::FileError::new_err(details),
        ErrorKind::Server => errors::ServerError::new_err(details),
        _ => errors::InternalError::new_err(details),
    }
}

pub fn refuse(cause: impl ToString) -> PyErr {
    errors::InputError::new_err(cause.to_string())
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Source {
    Path(PathBuf),
    Text(String),
    /// Each with the name of a CSV file.
    Sheets(Vec<(String, String)>),
}

/// A file, and then tables of settings that each override what came before.
#[derive(Deserialize)]
pub struct Settings {
    file: Option<PathBuf>,
    tables: Vec<toml::Table>,
    /// Whether a limit was passed by name. It then replaces both of the config's.
    new_limits: bool,
}

#[derive(Deserialize)]
struct Request {
    problem: Source,
    reading: Reading,
    plan: Option<Source>,
    settings: Settings,
}

pub struct Inputs {
    pub problem: Problem,
    pub plan: Option<Plan>,
    pub config: Config,
    /// Whether the stock is shared.
    pub any_depot: bool,
    /// What stops the problem's road server.
    pub interrupt: Arc<AtomicBool>,
    warnings: Vec<String>,
}

impl Settings {
    pub fn config(&self) -> cohaul::Result<Config> {
        let mut config = self.file.as_ref().map_or_else(|| Ok(Config::default()), read_config)?;
        for (index, table) in self.tables.iter().enumerate() {
            if self.new_limits && index + 1 == self.tables.len() {
                config = config.with_limits(None, None);
            }
            table.iter().try_for_each(|(key, value)| config.set(key, &value.to_string()))?;
        }
        Ok(config)
    }
}

impl Inputs {
    pub fn read(py: Python, text: &str) -> PyResult<Self> {
        let read = |request: Request, interrupt: Arc<AtomicBool>| {
            let reader = request.reading.reader(Arc::clone(&interrupt))?;
            let problem = match &request.problem {
                Source::Path(path) => reader.read(path)?,
                Source::Text(text) => reader.parse(text)?,
                Source::Sheets(all) => {
                    reader.parse_sheets(all.iter().map(|(name, text)| (&**name, text.as_bytes())))?
                }
            };
            let file = request.plan.map(|source| match source {
                Source::Path(path) => read_plan(path, &problem),
                Source::Text(text) => parse_plan(&text, &problem),
                Source::Sheets(_) => parse_plan("", &problem),
            });
            let (plan, oddities): (_, Option<Vec<String>>) =
                file.transpose()?.map(|file| (file.plan, file.warnings)).unzip();
            let warnings = [problem.warnings(), &oddities.unwrap_or_default()].concat();
            // A plan made under another rounding is a plan of that problem.
            let round = request.reading.round.or(plan.as_ref().and_then(|plan| plan.round));
            Ok(Self {
                any_depot: request.reading.any_depot,
                problem: round.into_iter().fold(problem, Problem::with_rounding),
                plan,
                config: request.settings.config()?,
                interrupt,
                warnings,
            })
        };
        let request = py.detach(|| serde_json::from_str(text)).map_err(refuse)?;
        watched(py, None, |interrupt, _| read(request, interrupt))
    }

    /// A result, with what Python is to warn of.
    pub fn answer(&self, result: Value, notes: &[String]) -> String {
        json!({"result": result, "warnings": ([&self.warnings[..], notes].concat())}).to_string()
    }
}
