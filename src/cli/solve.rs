use std::path::PathBuf;
use std::time::Instant;

use super::inputs::ProblemOptions;
use super::monitor::Monitor;
use super::options::{BufferOption, SearchOptions};
use super::outputs::{Outputs, write_vroom_error};
use super::roads::TileOptions;
use super::signals;
use super::{Failure, Status, print, summary};
use crate::formats::PlanFormat;
use crate::{Error, Sharing, Solver, read_plan};

/// Find a plan, print a summary, and write it with -o
#[derive(clap::Args)]
#[command(after_help = "\
Ctrl-C stops the search and writes the best plan so far.

Examples:
  cohaul solve examples/problems/two-towns.json -o plan.json
  cohaul solve C101.txt --time-limit 5 -o C101.sol")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// Write the plan as .json, .sol, .tour, .vroom, .csv, .xlsx, .geojson or .html, or as JSON to stdout with -; repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write VROOM's solution wherever -o asks for JSON
    #[arg(long, value_name = "FORMAT", value_parser = ["vroom"], requires = "output")]
    to: Option<String>,
    /// Start from a .json, .sol or .tour plan, repairing what no longer fits
    #[arg(long, value_name = "PLAN")]
    initial: Option<PathBuf>,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    buffer: BufferOption,
    /// Write cost and operator weights over time
    #[arg(long, value_name = "FILE.csv")]
    trace: Option<PathBuf>,
    /// End with a table of each operator's calls, time, successes and weight; --trace implies it
    #[arg(long)]
    stats: bool,
    /// No progress bar or summary
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    tiles: TileOptions,
}

pub fn run(args: &Args, began: Instant) -> Result<Status, Failure> {
    solve(args, began).inspect_err(|failure| {
        if let Some(error) = failure.downcast_ref().filter(|_| args.to.is_some()) {
            let mut files = args.problem.files().reading("the initial plan", &args.initial);
            write_vroom_error(&args.output, &mut files, error);
        }
    })
}

fn solve(args: &Args, began: Instant) -> Result<Status, Failure> {
    let interrupt = signals::interrupt_flag_before_plan();
    let (config, tiles) = (args.buffer.applied_to(args.search.config()?)?, args.tiles.tiles()?);
    let problem = args.problem.read()?;
    let mut files = args.problem.files().reading("the config", args.search.config_path());
    let outputs = Outputs::new(&args.output, &mut files, &problem)?.of_search();
    let outputs = outputs.for_vroom(args.to.is_some()).with_tiles(tiles);
    // A better plan may take the place of the initial one, but a trace may not.
    let mut files = files.reading("the initial plan", &args.initial);
    let trace = args.trace.as_ref().map(|path| files.claim("the trace", path)).transpose()?;
    if problem.hub_count() > 0 && config.sharing() == Sharing::Transfer && outputs.has(PlanFormat::Sol) {
        print::warn("a .sol cannot hold transfers, so it will be written only if the plan has none");
    }
    let initial = args.initial.as_ref().map(|path| read_plan(path, &problem).map(|file| (path, file))).transpose()?;

    let mut monitor = Monitor::new(!args.quiet, trace.is_some());
    let solver = Solver::new(&problem, &config).started_at(began).leaving(outputs.writing_time(&problem));
    let mut solver = solver.interrupt_on(interrupt);
    if let Some((path, file)) = &initial {
        file.warnings.iter().for_each(|warning| print::warn(&format!("{}: {warning}", path.display())));
        solver = solver.initial(&file.plan);
    }
    let solver = solver.on_progress(|progress| {
        signals::note_plan();
        monitor.show(progress);
    });
    let outcome = solver.run();
    let rows = monitor.finish();
    let in_problem = |error: Error| {
        if error.key().is_some_and(|key| key.starts_with("vehicles")) {
            error.in_file(args.problem.path())
        } else {
            error
        }
    };
    let outcome = outcome.map_err(in_problem)?;
    print::notes(&outcome.notes);

    let mut text = summary::of_solve(args.problem.path(), &problem, &outcome);
    if args.stats || args.trace.is_some() {
        text += &summary::operators(&outcome.operators);
    }
    if args.output.is_empty() {
        text += "Add -o plan.json to save every route with its times, or -o plan.html to see them.\n";
    }
    let traced = trace.map_or(Ok(()), |file| file.write(rows.as_bytes()));
    outputs.finish(&problem, &outcome.plan, &outcome.curve, (!args.quiet).then_some(text))?;
    traced?;
    Ok(if outcome.verdict.is_complete() { Status::Done } else { Status::Lacking })
}
