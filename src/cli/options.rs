//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use cohaul::{
    Config, Method, Objective, OutputFile, Plan, Problem, ProblemFormat, Reader, Rounding, Sharing, check_plan_file,
    read_config,
};

use super::{Failure, print};

/// The flags that become a [`Config`].
#[derive(clap::Args)]
pub struct SearchOptions {
    #[command(flatten)]
    effort: EffortOptions,
    /// Who may carry a request: its owner, any one vehicle, or vehicles that meet at hubs [default: transfer]
    #[arg(long, value_name = "none|pool|transfer")]
    sharing: Option<Sharing>,
}

/// The same for the commands that choose the sharing level themselves.
#[derive(clap::Args)]
pub struct EffortOptions {
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    config: ConfigOptions,
}

/// The settings that have flags of their own.
#[derive(clap::Args)]
pub struct Flags {
    /// Wall time of the whole command, reading and writing included [default: grows with the problem]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop by count instead; the same seed, threads and count give the same plan
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Seed of the random numbers [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Threads to search on [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
    /// Use one metaheuristic alone [default: the strongest recipe]
    #[arg(long, value_parser = ["alns", "tabu", "gls"])]
    method: Option<String>,
    /// What to minimise; vehicles is the fewest routes first, then cost [default: cost]
    #[arg(long, value_name = "cost|vehicles")]
    objective: Option<Objective>,
}

/// Settings from a file and from the command line.
#[derive(clap::Args)]
pub struct ConfigOptions {
    /// Read settings from a file; `cohaul config` prints them all
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
    /// Change one setting, such as accept.criterion=late; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ConfigOptions {
    pub fn read(&self) -> Result<Config, Failure> {
        layered(self.config.as_deref(), &self.set)
    }
}

/// The defaults, then a file, then each `--set`.
pub fn layered(file: Option<&Path>, set: &[String]) -> Result<Config, Failure> {
    let mut config = file.map_or_else(|| Ok(Config::default()), read_config)?;
    for setting in set {
        let (key, value) = setting.split_once('=').ok_or_else(|| format!("--set {setting}: expected KEY=VALUE"))?;
        config.set(key, value).map_err(|error| format!("--set {error}"))?;
    }
    Ok(config)
}

impl SearchOptions {
    pub fn config(&self) -> Result<Config, Failure> {
        Ok(self.sharing.into_iter().fold(self.effort.config()?, Config::with_sharing))
    }
}

impl EffortOptions {
    pub fn config(&self) -> Result<Config, Failure> {
        Ok(self.flags.applied_to(self.config.read()?))
    }
}

impl Flags {
    /// Flags beat `--set`, which beats the file, which beats the defaults.
    pub fn applied_to(&self, config: Config) -> Config {
        let mut config = match (config, self.method.as_deref()) {
            (config, Some("alns")) => config.with_method(Method::Alns),
            (config, Some("tabu")) => config.with_method(Method::Tabu),
            (config, Some("gls")) => config.with_method(Method::Gls),
            (config, _) => config,
        };
        if self.time_limit.is_some() || self.iterations.is_some() {
            config = config.with_limits(self.time_limit, self.iterations);
        }
        config = self.seed.into_iter().fold(config, Config::with_seed);
        config = self.threads.map(usize::from).into_iter().fold(config, Config::with_threads);
        self.objective.into_iter().fold(config, Config::with_objective)
    }
}

/// The problem and how to read it.
#[derive(clap::Args)]
pub struct ProblemOptions {
    /// The problem: JSON, a folder of CSV files, VROOM, VRPLIB, Solomon, Li & Lim, Lyu-Yu or Cordeau
    problem: PathBuf,
    #[command(flatten)]
    pub reading: ReadOptions,
}

/// How to read problems.
#[derive(clap::Args)]
pub struct ReadOptions {
    /// json, csv, vroom, vrplib, solomon, li-lim, lyu-yu or cordeau [default: recognised from the content]
    #[arg(long)]
    format: Option<ProblemFormat>,
    /// How distances and times computed from coordinates are rounded: none, nearest (integer), dimacs (down to one
    /// decimal), thousandth, floor or ceiling [default: the format's own convention]
    #[arg(long, value_name = "ROUNDING")]
    pub round: Option<Rounding>,
    /// Distance per hour, for VROOM and CSV problems that give no travel times [default: 50 km/h]
    #[arg(long, allow_negative_numbers = true)]
    speed: Option<f64>,
    /// Solve without a VROOM key, VRPLIB section or CSV column that would be refused; repeatable
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    ignore: Vec<String>,
}

impl ReadOptions {
    pub fn reader(&self) -> Reader {
        let reader = self.format.into_iter().fold(Reader::default(), Reader::with_format);
        let reader = self.round.into_iter().fold(reader, Reader::with_rounding);
        let reader = self.speed.into_iter().fold(reader, Reader::with_speed);
        self.ignore.iter().fold(reader, |reader, name| reader.ignoring(name))
    }

    pub fn read(&self, path: &Path) -> Result<Problem, Failure> {
        let problem = self.reader().read(path)?;
        problem.warnings().iter().for_each(|warning| print::warn(&format!("{}: {warning}", path.display())));
        Ok(problem)
    }
}

impl ProblemOptions {
    pub fn path(&self) -> &Path {
        &self.problem
    }

    /// A writable path that is not the problem's own.
    pub fn output_file(&self, path: &Path) -> Result<OutputFile, Failure> {
        let file = OutputFile::new(path)?;
        if self.reading.reader().sources(&self.problem).iter().any(|source| file.is(source)) {
            return Err(format!("{}: this is the problem's own file, which would be lost", path.display()).into());
        }
        Ok(file)
    }

    /// A plan of this problem, with a warning if it breaks a rule.
    pub fn read_plan(&self, path: &Path, problem: &Problem) -> Result<Plan, Failure> {
        let (file, verdict) = check_plan_file(path, problem, None, self.reading.round)?;
        let fault = verdict.faults.first().map(|fault| format!("the plan is not valid; its first fault is: {fault}"));
        file.warnings.iter().chain(&fault).for_each(|warning| print::warn(&format!("{}: {warning}", path.display())));
        Ok(file.plan)
    }

    pub fn read(&self) -> Result<Problem, Failure> {
        self.reading.read(&self.problem)
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "expected a number of seconds, from 0 to 1e9".to_owned())
}
