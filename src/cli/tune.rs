use std::path::PathBuf;
use std::time::Duration;

use super::files::Files;
use super::inputs::ReadOptions;
use super::monitor::Bar;
use super::options::{SearchOptions, seconds};
use super::print::{self, counted, plain, table};
use super::signals::interrupt_flag;
use super::{Failure, Status};
use crate::{Tuner, Tuning};

/// Race sampled configs for a better one, and test the winner on instances that it has not seen
#[derive(clap::Args)]
#[command(
    mut_arg("time_limit", |arg| arg.help("Seconds for each run [default: as lets about 400 runs fit]")),
    mut_arg("threads", |arg| arg.help("Threads for each run [default: 1]")),
    mut_arg("config", |arg| arg.help("The config to start from [default: the default settings]")),
    after_help = "\
Examples:
  cohaul tune solomon/ --space configs/spaces/alns.toml --budget 600 -o best.toml
  cohaul tune solomon/ --config configs/tabu.toml --space configs/spaces/tabu.toml --budget 600 -o best.toml"
)]
pub struct Args {
    /// Problems, or folders of them
    #[arg(required = true, value_name = "FILES_OR_FOLDERS")]
    paths: Vec<PathBuf>,
    /// The ranges and choices to search
    #[arg(long, value_name = "SPACE.toml")]
    space: PathBuf,
    /// Wall time of the whole command
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    budget: Duration,
    /// Write the winner, or the starting config if there is no real gain
    #[arg(short, long, value_name = "BEST.toml")]
    output: Option<PathBuf>,
    /// Runs at a time [default: as many as there are cores for]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    reading: ReadOptions,
    /// No progress bar or summary
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let (interrupt, config) = (interrupt_flag(), args.search.config()?);
    let sources = |path: &PathBuf| {
        let inside = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        // A folder's configs are not read as problems, and one of them may be an earlier winner.
        let problems = inside.filter(|path| path.extension().is_none_or(|extension| extension != "toml"));
        problems.chain([path.clone()]).flat_map(|path| args.reading.sources(&path)).collect::<Vec<_>>()
    };
    let mut files =
        Files::default().reading("an input", args.paths.iter().flat_map(sources).chain([args.space.clone()]));
    let file = args.output.as_ref().map(|path| files.claim("the config", path)).transpose()?;
    let bar = Bar::new(!args.quiet, "racing");
    let tuner = Tuner::new(&config, &args.space, args.budget)?
        .interrupt_on(interrupt)
        .on_progress(|used| bar.show(used, "racing, then testing"));
    let tuning = args
        .jobs
        .map(usize::from)
        .into_iter()
        .fold(tuner, Tuner::with_jobs)
        .run(&args.paths, &args.reading.reader()?)?;
    drop(bar);
    tuning.failures.iter().for_each(|failure| print::warn(&plain(failure)));

    let (verdict, mut text) = (verdict(&tuning), describe(&tuning));
    if let Some((path, file)) = args.output.as_ref().zip(file) {
        let toml = format!("# {}\n{}", verdict.replace('\n', "\n# "), tuning.to_toml());
        if let Err(error) = file.write(toml.as_bytes()) {
            print::to_stdout(&toml)?;
            return Err(format!("{error}; the config is printed instead").into());
        }
        text += &format!(
            "Wrote {} to {}.\n",
            if tuning.improved { "the winner" } else { "the starting config" },
            path.display()
        );
    }
    if !args.quiet {
        print::to_stdout(&text)?;
    }
    Ok(Status::Done)
}

fn verdict(tuning: &Tuning) -> String {
    let [wins, ties, losses] = tuning.record;
    let place = match tuning.held_out.len() {
        0 => "new seeds of the only instance".into(),
        count => format!("{} and new seeds", counted(count, "held-out instance")),
    };
    let p = if tuning.p_value < 1e-4 { "p < 0.0001".into() } else { format!("p = {:.4}", tuning.p_value) };
    let test = format!(
        "On {place}, the winner's cost differs by {:+.2}% from the starting config's:\n{wins} won, {ties} tied and {losses} lost (Wilcoxon signed-rank test, {p}).",
        100.0 * tuning.change
    );
    match (tuning.changes.is_empty(), tuning.improved) {
        (true, _) => "There is no real gain: no config beat the starting one in the races.".into(),
        (_, true) => format!("{test} The gain is real."),
        _ if wins + ties + losses < 6 => {
            format!("{test}\nThere is no real gain to show: the budget left too few runs for a test.")
        }
        _ => format!("{test}\nThere is no real gain, so keep the starting config."),
    }
}

fn describe(tuning: &Tuning) -> String {
    let each = tuning.seconds_per_run.map_or(String::new(), |seconds| format!(", at {seconds} s a run"));
    let mut text = format!(
        "Raced {} on {}{each}.\n\n",
        counted(tuning.tried, "sampled config"),
        counted(tuning.raced_on.len(), "instance")
    );
    if !tuning.held_out.is_empty() {
        let names: Vec<_> =
            tuning.held_out.iter().map(|path| path.file_stem().unwrap_or_default().to_string_lossy()).collect();
        text += &format!("Held out: {}.\n\n", plain(&names.join(", ")));
    }
    if !tuning.changes.is_empty() {
        text += &(table(["Setting", "Start", "Winner"], tuning.changes.iter().cloned()) + "\n");
    }
    text + &verdict(tuning) + "\n"
}
