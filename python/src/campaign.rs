//! A campaign whose runs Python hands out.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::json;

use crate::inputs::{Settings, raise, refuse};
use crate::reading::Reading;
use crate::watch::watched;

#[derive(Deserialize)]
struct Request {
    paths: Vec<PathBuf>,
    reading: Reading,
    configs: Vec<(String, Settings)>,
    seeds: u64,
    out: PathBuf,
}

#[pyclass]
pub struct Campaign(cohaul::Campaign);

#[pymethods]
impl Campaign {
    #[new]
    fn new(py: Python, request: &str) -> PyResult<Self> {
        let Request { paths, reading, configs, seeds, out } = serde_json::from_str(request).map_err(refuse)?;
        let plan = |interrupt| {
            let configs = configs.iter().map(|(name, settings)| Ok((name.clone(), settings.config()?)));
            cohaul::Campaign::new(
                &paths,
                &reading.reader(interrupt)?,
                &configs.collect::<cohaul::Result<Vec<_>>>()?,
                seeds,
                out,
            )
        };
        watched(py, None, |interrupt, _| plan(interrupt)).map(Self)
    }

    fn run(&mut self, py: Python, progress: Option<Py<PyAny>>) -> PyResult<()> {
        watched(py, progress, |interrupt, report| {
            self.0.run(None, &interrupt, |done, all| {
                report(json!({"step": "running", "fraction": done as f64 / all.max(1) as f64}))
            })
        })
    }

    fn pending(&self) -> PyResult<Vec<usize>> {
        self.0.pending().map_err(raise)
    }

    fn order(&self, number: usize) -> PyResult<String> {
        self.0.order(number).map_err(raise)
    }

    fn accept(&mut self, result: &str) -> PyResult<()> {
        self.0.accept(result).map_err(raise)
    }

    fn fail(&mut self, cause: String) {
        self.0.note_failure(cause);
    }

    fn finish(&self) -> PyResult<String> {
        let standings = self.0.finish().map_err(raise)?;
        let (runs, incomplete, tables) = (standings.runs, standings.incomplete, standings.to_markdown());
        Ok(json!({"runs": runs, "incomplete": incomplete, "failures": standings.failures, "notes": standings.notes, "tables": tables}).to_string())
    }
}

#[pyfunction]
pub fn fulfil(py: Python, order: &str) -> PyResult<String> {
    watched(py, None, |interrupt, _| cohaul::Campaign::fulfil(order, &interrupt))
}
