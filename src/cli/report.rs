use std::path::{Path, PathBuf};

use super::inputs::ProblemOptions;
use super::roads::TileOptions;
use super::{Failure, Status, print};
use crate::Report;

/// Draw a plan as one page that works offline: map, timeline and journeys
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohaul report instances/city-200.json plan.json -o plan.html")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// The plan: JSON or .sol
    plan: PathBuf,
    /// The page to write, or - for stdout
    #[arg(short, long, value_name = "OUT.html")]
    output: PathBuf,
    /// Draw the convergence curve from what solve --trace wrote
    #[arg(long, value_name = "FILE.csv")]
    trace: Option<PathBuf>,
    /// Do not name the file written
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    tiles: TileOptions,
}

/// A row of a trace, as far as the curve needs it.
#[derive(serde::Deserialize)]
struct Traced {
    seconds: f64,
    best_cost: f64,
    unserved: usize,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let (tiles, problem) = (args.tiles.tiles()?, args.problem.read()?);
    let plan = args.problem.read_plan(&args.plan, &problem)?;
    let curve = args.trace.as_ref().map(|path| curve(path).map_err(|error| format!("{}: {error}", path.display())));
    let report = Report::of_plan(&problem, &plan)?.with_curve(&curve.transpose()?.unwrap_or_default());
    let page = tiles.into_iter().fold(report, Report::with_tiles).to_html()?;
    if args.output == Path::new("-") {
        return print::to_stdout(&page).map(|()| Status::Done);
    }
    let mut files = args.problem.files().reading("the plan's own file", [&args.plan]).reading("the trace", &args.trace);
    files.claim("the report", &args.output)?.write(page.as_bytes())?;
    if !args.quiet {
        print::to_stdout(&format!("Wrote {}.\n", args.output.display()))?;
    }
    Ok(Status::Done)
}

fn curve(path: &Path) -> csv::Result<Vec<[f64; 2]>> {
    let rows = csv::Reader::from_path(path)?.deserialize().collect::<csv::Result<Vec<Traced>>>()?;
    let fewest = rows.last().map(|row| row.unserved);
    Ok(rows.iter().filter(|row| Some(row.unserved) == fewest).map(|row| [row.seconds, row.best_cost]).collect())
}
