use std::path::{Path, PathBuf};
use std::time::Instant;

use cohaul::{Error, OutputFile, Plan, PlanFormat, Problem, Sharing, Solver, read_plan};

use super::monitor::{Monitor, interrupt_on_ctrl_c};
use super::options::{ProblemOptions, SearchOptions};
use super::{Failure, Status, print, summary};

/// Find a plan, print a summary, and write it with -o
#[derive(clap::Args)]
#[command(after_help = "\
Ctrl-C stops the search and writes the best plan so far.

Examples:
  cohaul solve instances/two-towns.json -o plan.json
  cohaul solve C101.txt --time-limit 5 -o C101.sol")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// Write the plan as .json, .sol, .csv or .geojson, or as JSON to stdout with -; repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Start from a .json or .sol plan, repairing what no longer fits
    #[arg(long, value_name = "PLAN")]
    initial: Option<PathBuf>,
    #[command(flatten)]
    search: SearchOptions,
    /// Write cost and operator weights over time
    #[arg(long, value_name = "FILE.csv")]
    trace: Option<PathBuf>,
    /// End with a table of each operator's calls, time, successes and weight; --trace implies it
    #[arg(long)]
    stats: bool,
    /// No progress bar or summary
    #[arg(long, short)]
    quiet: bool,
}

/// Where a plan goes: to a file, or to stdout.
struct Sink<'a> {
    path: &'a Path,
    file: Option<OutputFile>,
    format: PlanFormat,
}

pub fn run(args: &Args, began: Instant) -> Result<Status, Failure> {
    let interrupt = interrupt_on_ctrl_c();
    let config = args.search.config()?;
    let problem = args.problem.read()?;
    let sinks = args.output.iter().map(|path| Sink::new(path, args, &problem)).collect::<Result<Vec<_>, _>>()?;
    let trace = args.trace.as_ref().map(|path| args.problem.output_file(path)).transpose()?;
    if problem.hub_count() > 0
        && config.sharing() == Sharing::Transfer
        && sinks.iter().any(|sink| sink.format == PlanFormat::Sol)
    {
        print::warn("a .sol cannot hold transfers, so it will be written only if the plan has none");
    }
    let initial = args.initial.as_ref().map(|path| read_plan(path, &problem).map(|file| (path, file))).transpose()?;

    let mut monitor = Monitor::new(!args.quiet, trace.is_some());
    let mut solver = Solver::new(&problem, &config).started_at(began).interrupt_on(interrupt);
    if let Some((path, file)) = &initial {
        file.warnings.iter().for_each(|warning| print::warn(&format!("{}: {warning}", path.display())));
        solver = solver.initial(&file.plan);
    }
    let outcome = solver.on_progress(|progress| monitor.show(progress)).run();
    let rows = monitor.finish();
    let in_problem = |error: Error| {
        if error.key().is_some_and(|key| key.starts_with("vehicles")) {
            error.in_file(args.problem.path())
        } else {
            error
        }
    };
    let outcome = outcome.map_err(in_problem)?;
    outcome.notes.iter().for_each(|note| print::to_stderr(&format!("note: {note}\n")));

    // One output that fails must not cost the others.
    let mut results: Vec<_> = sinks.iter().map(|sink| sink.write(&problem, &outcome.plan)).collect();
    let written = sinks.iter().zip(&results).filter(|(sink, result)| sink.file.is_some() && result.is_ok());
    let written: Vec<&Path> = written.map(|(sink, _)| sink.path).collect();
    results.extend(trace.map(|file| file.write(rows.as_bytes()).map_err(Failure::from)));
    if !args.quiet {
        let mut text = summary::of_solve(args.problem.path(), &problem, &outcome);
        if args.stats || args.trace.is_some() {
            text += &summary::operators(&outcome.operators);
        }
        text.extend(written.iter().map(|path| format!("Wrote {}.\n", path.display())));
        if sinks.is_empty() {
            text += "Add -o plan.json to save every route with its times.\n";
        }
        if sinks.iter().any(|sink| sink.file.is_none()) { print::to_stderr(&text) } else { print::to_stdout(&text)? }
    }
    results.into_iter().collect::<Result<(), _>>()?;
    Ok(if outcome.verdict.is_complete() { Status::Done } else { Status::Lacking })
}

impl<'a> Sink<'a> {
    fn new(path: &'a Path, args: &Args, problem: &Problem) -> Result<Self, Failure> {
        if path == Path::new("-") {
            return Ok(Self { path, file: None, format: PlanFormat::Json });
        }
        let format = PlanFormat::of(path)?;
        format.suits(problem).map_err(|error| error.in_file(path))?;
        Ok(Self { path, file: Some(args.problem.output_file(path)?), format })
    }

    fn write(&self, problem: &Problem, plan: &Plan) -> Result<(), Failure> {
        let text = self.format.render(problem, plan).map_err(|error| error.in_file(self.path))?;
        self.file.as_ref().map_or_else(|| print::to_stdout(&text), |file| Ok(file.write(text.as_bytes())?))
    }
}
