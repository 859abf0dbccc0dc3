use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::inputs::ReadOptions;
use super::monitor::Bar;
use super::options::{Flags, layered};
use super::signals::interrupt_flag;
use super::{Failure, Status, print};
use crate::{Campaign, Config, Sharing, Standings};

/// Run every instance with every config and seed, and print tables by class
#[derive(clap::Args)]
#[command(
    mut_arg("time_limit", |arg| arg.help("Seconds for each run [default: grows with the problem]")),
    mut_arg("threads", |arg| arg.help("Threads for each run [default: 1]")),
    mut_arg("seed", |arg| arg.help("The first seed [default: 1]")),
    after_help = "\
Each result is saved as it finishes, so the same command resumes a campaign that was stopped.

Examples:
  cohaul bench solomon/ --time-limit 5 --out results
  cohaul bench solomon/ --config configs/alns.toml --config configs/tabu.toml --seeds 5 --out results
  cohaul bench solomon/ --seeds 10 --shard 2/8 --out part-2
  cohaul bench --merge part-* --out results"
)]
pub struct Args {
    /// Problems, or folders of them; with --merge, the folders of campaigns
    #[arg(required = true, value_name = "FILES_OR_FOLDERS")]
    paths: Vec<PathBuf>,
    /// The folder for the results, the tables and report.html
    #[arg(long, value_name = "DIR", default_value = "bench-results")]
    out: PathBuf,
    /// A config to run; repeat it to compare several [default: the default settings]
    #[arg(long, value_name = "FILE.toml")]
    config: Vec<PathBuf>,
    /// Change one setting in every config; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Runs of each instance and config
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    seeds: u64,
    /// Runs at a time [default: as many as there are cores for]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Do only the K-th of every N runs, counted from 1
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Run nothing, but gather the results of earlier campaigns
    #[arg(long, conflicts_with_all = ["config", "set", "seeds", "jobs", "shard", "sharing", "Flags", "ReadOptions"])]
    merge: bool,
    /// Who may carry a request [default: transfer]
    #[arg(long, value_name = "none|pool|transfer")]
    sharing: Option<Sharing>,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    reading: ReadOptions,
    /// No progress bar or tables
    #[arg(long, short)]
    quiet: bool,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(part, parts)| part.parse().ok().zip(parts.parse().ok()));
    numbers.filter(|(part, parts)| (&1..=parts).contains(&part)).ok_or("expected K/N, with K from 1 to N")
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let (standings, interrupted) =
        if args.merge { (Campaign::merge(&args.paths, &args.out)?, false) } else { campaign(args)? };
    if args.quiet {
        standings.failures.iter().for_each(|failure| print::warn(&print::plain(failure)));
    } else {
        let files = "results.csv, classes.csv, summary.md and report.html";
        print::to_stdout(&format!("{}\nWrote {files} in {}.\n", standings.to_markdown(), args.out.display()))?;
    }
    Ok(if interrupted || standings.incomplete > 0 || !standings.failures.is_empty() {
        Status::Lacking
    } else {
        Status::Done
    })
}

fn campaign(args: &Args) -> Result<(Standings, bool), Failure> {
    let interrupt = interrupt_flag();
    let files: Vec<Option<&Path>> =
        if args.config.is_empty() { vec![None] } else { args.config.iter().map(|path| Some(&**path)).collect() };
    let named = |file: Option<&Path>| {
        let config =
            args.sharing.into_iter().fold(args.flags.applied_to(layered(file, &args.set)?), Config::with_sharing);
        Ok((
            file.map_or("default".into(), |file| file.file_stem().unwrap_or_default().to_string_lossy().into_owned()),
            config,
        ))
    };
    let configs = files.into_iter().map(named).collect::<Result<Vec<_>, Failure>>()?;
    let (part, parts) = args.shard.unwrap_or((1, 1));
    let mut campaign = Campaign::new(&args.paths, &args.reading.reader()?, &configs, args.seeds, &args.out)?
        .with_shard(part, parts)?;
    let bar = Bar::new(!args.quiet, "");
    campaign.run(args.jobs.map(usize::from), &interrupt, |done, all| {
        bar.show(done as f64 / all.max(1) as f64, &format!("{done} of {all} runs"))
    })?;
    Ok((campaign.finish()?, interrupt.load(Ordering::Relaxed)))
}
