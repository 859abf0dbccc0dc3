//! The native half of the Python package. Everything crosses as JSON text, and `cohaul/__init__.py` gives it a face.

mod campaign;
mod inputs;
mod reading;
mod watch;

use std::path::PathBuf;

use cohaul::internals::OutputFile;
use cohaul::{Comparer, Exporter, Formulation, ModelFormat, Report, Solver, SplitMethod, StartFormat};
use pyo3::prelude::*;
use serde_json::{Value, json};

use self::inputs::{Inputs, raise, refuse};
use self::watch::{watched, watched_with};

#[pyfunction]
fn solve(py: Python, inputs: &str, progress: Option<Py<PyAny>>) -> PyResult<String> {
    let inputs = Inputs::read(py, inputs)?;
    let outcome = watched(py, progress, |interrupt, report| {
        let solver = Solver::new(&inputs.problem, &inputs.config).interrupt_on(interrupt).on_progress(|progress| {
            let (seconds, fraction) = (progress.elapsed.as_secs_f64(), progress.fraction);
            report(json!({"step": "solving", "fraction": fraction, "seconds": seconds, "best_cost": progress.best_cost, "unserved": progress.unserved}));
        });
        inputs.plan.iter().fold(solver, Solver::initial).run()
    })?;
    Ok(inputs.answer(json!(outcome.plan), &outcome.notes))
}

#[pyfunction]
fn check(py: Python, inputs: &str) -> PyResult<String> {
    let inputs = Inputs::read(py, inputs)?;
    let verdict = py.detach(|| inputs.plan.as_ref().map(|plan| cohaul::check(&inputs.problem, plan)).transpose());
    let verdict = verdict.map_err(raise)?.ok_or_else(|| inputs::refuse("there is no plan to check"))?;
    let faults: Vec<String> = verdict.faults.iter().map(ToString::to_string).collect();
    let answer = json!({
        "valid": verdict.is_valid(), "complete": verdict.is_complete(), "faults": faults, "cost": verdict.cost,
        "distance": verdict.distance, "duration": verdict.duration, "transfers": verdict.transfers, "unserved": verdict.unserved,
    });
    Ok(inputs.answer(answer, &[]))
}

#[pyfunction]
fn compare(
    py: Python,
    inputs: &str,
    site: bool,
    split: &str,
    quick: bool,
    page: Option<PathBuf>,
    progress: Option<Py<PyAny>>,
) -> PyResult<String> {
    let inputs = Inputs::read(py, inputs)?;
    let method = (split != "off").then(|| split.parse::<SplitMethod>()).transpose().map_err(raise)?;
    let page = page.map(OutputFile::new).transpose().map_err(raise)?;
    let answer = watched_with(py, &inputs.interrupt, progress, |interrupt, report| {
        let comparer =
            Comparer::new(&inputs.problem, &inputs.config).interrupt_on(interrupt.clone()).with_split(method);
        let comparer = comparer.on_progress(|step, fraction| report(json!({"step": step, "fraction": fraction})));
        let comparer = if inputs.any_depot { comparer.with_any_depot() } else { comparer };
        let comparer = if quick { comparer.quick() } else { comparer };
        let comparison = if site { comparer.with_new_hubs() } else { comparer }.run()?;
        if let Some(page) = page.filter(|_| !interrupt.load(std::sync::atomic::Ordering::Relaxed)) {
            page.write(Report::of_comparison(&comparison).to_html()?.as_bytes())?;
        }
        let mut answer = json!(comparison);
        answer["problem"] =
            cohaul::internals::problem_to_json(&comparison.problem)?.parse::<Value>().unwrap_or_default();
        comparison.levels.iter().enumerate().for_each(|(at, level)| answer["levels"][at]["plan"] = json!(level.plan));
        answer["alone"]["plan"] = json!(comparison.alone.plan);
        Ok(answer)
    })?;
    Ok(inputs.answer(answer, &[]))
}

#[pyfunction]
fn export(
    py: Python,
    inputs: &str,
    path: PathBuf,
    model: &str,
    start: Option<PathBuf>,
    form: Option<&str>,
) -> PyResult<String> {
    let inputs = Inputs::read(py, inputs)?;
    let prepare = || {
        let start = start.as_ref().map(|path| {
            cohaul::Result::Ok((form.map_or_else(|| StartFormat::of(path), str::parse)?, OutputFile::new(path)?))
        });
        Ok((model.parse::<Formulation>()?, ModelFormat::of(&path)?, OutputFile::new(&path)?, start.transpose()?))
    };
    let (formulation, format, file, start) = prepare().map_err(raise)?;
    if start.as_ref().is_some_and(|(_, start)| start.clashes_with(&file)) {
        return Err(refuse("the start would overwrite the model; give each its own file"));
    }
    let export = watched(py, None, |interrupt, _| {
        let exporter =
            Exporter::new(&inputs.problem, &inputs.config).with_formulation(formulation).interrupt_on(interrupt);
        inputs.plan.iter().fold(exporter, Exporter::initial).run()
    })?;
    let write = || {
        file.write(export.model(format).as_bytes())?;
        start.iter().try_for_each(|(form, file)| file.write(export.start(*form).as_bytes()))
    };
    py.detach(write).map_err(raise)?;
    let answer = json!({"variables": export.variables, "constraints": export.constraints, "exact": export.exact, "start_cost": export.start_cost});
    Ok(inputs.answer(answer, &export.notes))
}

#[pyfunction]
fn import_solution(py: Python, inputs: &str, model: PathBuf, solution: PathBuf) -> PyResult<String> {
    let inputs = Inputs::read(py, inputs)?;
    let plan = py.detach(|| cohaul::internals::read_solution(&inputs.problem, model, solution)).map_err(raise)?;
    Ok(inputs.answer(json!(plan), &[]))
}

#[pyfunction]
fn read(py: Python, inputs: &str) -> PyResult<String> {
    let inputs = Inputs::read(py, inputs)?;
    let problem = py.detach(|| cohaul::internals::problem_to_json(&inputs.problem)).map_err(raise)?;
    Ok(inputs.answer(json!({"problem": problem, "headings": inputs.problem.headings()}), &[]))
}

#[pyfunction]
fn write_plan(py: Python, inputs: &str, path: PathBuf) -> PyResult<String> {
    let inputs = Inputs::read(py, inputs)?;
    let plan = inputs.plan.as_ref().ok_or_else(|| refuse("there is no plan to write"))?;
    py.detach(|| cohaul::write_plan(path, &inputs.problem, plan)).map_err(raise)?;
    Ok(inputs.answer(Value::Null, &[]))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::campaign::{Campaign, fulfil};
    #[pymodule_export]
    use super::{check, compare, export, import_solution, read, solve, write_plan};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
