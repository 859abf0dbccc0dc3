use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::inputs::ProblemOptions;
use super::monitor::Bar;
use super::options::{BufferOption, EffortOptions, HubOptions, percentage};
use super::roads::TileOptions;
use super::signals::interrupt_flag;
use super::study_folder::StudyFolder;
use super::{Failure, Status, findings, print};
use crate::{Comparer, Problem};

/// What the files of `--out` take for each request.
const WRITING: Duration = Duration::from_micros(600);

/// Solve at each sharing level, show what each saves, and split the savings between the carriers
#[derive(clap::Args)]
#[command(after_help = "\
Hubs are proposed if the problem has none, or with --site, --hubs or any of their terms.

Examples:
  cohaul compare instances/region --out study
  cohaul compare orders/ --service 15 --max-dwell 30 --time-limit 60 --json")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// Keep report.html, study.xlsx, the drivers' sheets, the three plans and the problem as sited in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The title of the report and the sheets [default: the problem's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    /// Propose hubs in place of the problem's own
    #[arg(long)]
    site: bool,
    #[command(flatten)]
    hubs: HubOptions,
    /// How the Shapley value is found; auto solves every coalition of up to 6 carriers, then of depots, then samples
    #[arg(long, default_value = "auto", value_parser = ["auto", "exact", "sampled", "depots", "off"])]
    split: String,
    /// The orders of the carriers that a sampled Shapley value averages over [default: 12]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(4..=10_000))]
    samples: Option<u16>,
    #[command(flatten)]
    buffer: BufferOption,
    /// By how much drives and stops vary when the plans are replayed [default: 15]
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    delays: Option<f64>,
    /// Also bound the cost with transfers, to say the most that the hubs could ever save
    #[arg(long)]
    bound: bool,
    /// One search for each level and coalition, in far less time: no ranges, and no worth for each hub
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    effort: EffortOptions,
    /// No progress bar or summary
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    tiles: TileOptions,
}

pub fn run(args: &Args, began: Instant) -> Result<Status, Failure> {
    let (interrupt, tiles) = (interrupt_flag(), args.tiles.tiles()?);
    let config = args.buffer.applied_to(args.hubs.applied_to(args.effort.config()?)?)?;
    let problem = args.title.iter().fold(args.problem.read()?, Problem::with_name);
    let folder = args.out.as_ref().map(|path| StudyFolder::new(path, &args.problem.files())).transpose()?;
    let method = (args.split != "off").then(|| args.split.parse()).transpose()?;
    // The time limit covers the writing too.
    let writing = WRITING.mul_f64(folder.as_ref().map_or(0.0, |_| problem.request_count() as f64));
    let began = began.checked_sub(writing).unwrap_or(began);
    let bar = Bar::new(!args.quiet, "siting hubs");
    let comparer = Comparer::new(&problem, &config).started_at(began).interrupt_on(interrupt).with_split(method);
    let comparer = args.samples.map(usize::from).into_iter().fold(comparer, Comparer::with_samples);
    let comparer = if args.site || args.hubs.any() { comparer.with_new_hubs() } else { comparer };
    let comparer = args.delays.into_iter().fold(comparer, Comparer::with_delays);
    let comparer = if args.problem.reading.any_depot { comparer.with_any_depot() } else { comparer };
    let comparer = if args.quick { comparer.quick() } else { comparer };
    let comparer = if args.bound { comparer.with_bound() } else { comparer };
    let comparison = comparer
        .on_progress(|step, done| bar.show(done, step))
        .run()
        .map_err(|error| error.in_file(args.problem.path()))?;
    drop(bar);

    let written = folder.map_or(Ok(()), |folder| folder.write(&comparison, tiles));
    let mut text = findings::of_study(args.problem.path(), &comparison);
    match &args.out {
        None => text += "\nAdd --out DIR to keep a report with maps, a workbook and the drivers' sheets.\n",
        Some(path) if written.is_ok() => {
            let page = path.join("report.html");
            text += &format!(
                "\nWrote {} to open in a browser; beside it are study.xlsx, the plans and drivers/.\n",
                page.display()
            );
        }
        Some(_) => {}
    }
    if args.json || args.quiet {
        print::notes(&comparison.notes);
    }
    if args.json {
        print::json(&comparison)?;
    } else if !args.quiet {
        print::to_stdout(&text)?;
    }
    written?;
    Ok(if comparison.is_complete() { Status::Done } else { Status::Lacking })
}
