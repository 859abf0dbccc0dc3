//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use cohaul::{Config, Method, Objective, OutputFile, Problem, Rounding, Sharing, read_config, read_problem};

use super::{Failure, print};

/// The flags that become a [`Config`].
#[derive(clap::Args)]
pub struct SearchOptions {
    /// Wall time of the whole command, reading and writing included [default: 1 to 60, growing with the problem]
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
    /// Who may carry a request: its owner, any one vehicle, or vehicles that meet at hubs [default: transfer]
    #[arg(long, value_name = "none|pool|transfer")]
    sharing: Option<Sharing>,
    /// What to minimise; vehicles is the fewest routes first, then cost [default: cost]
    #[arg(long, value_name = "cost|vehicles")]
    objective: Option<Objective>,
    #[command(flatten)]
    config: ConfigOptions,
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
        let mut config = self.config.as_ref().map_or_else(|| Ok(Config::default()), read_config)?;
        for setting in &self.set {
            let (key, value) = setting.split_once('=').ok_or_else(|| format!("--set {setting}: expected KEY=VALUE"))?;
            config.set(key, value).map_err(|error| format!("--set {error}"))?;
        }
        Ok(config)
    }
}

impl SearchOptions {
    /// Flags beat `--set`, which beats the file, which beats the defaults.
    pub fn config(&self) -> Result<Config, Failure> {
        let mut config = match (self.config.read()?, self.method.as_deref()) {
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
        config = self.sharing.into_iter().fold(config, Config::with_sharing);
        Ok(self.objective.into_iter().fold(config, Config::with_objective))
    }
}

/// The problem and how to read it.
#[derive(clap::Args)]
pub struct ProblemOptions {
    /// The problem: JSON, VRPLIB, Solomon, Li & Lim or Lyu-Yu
    problem: PathBuf,
    /// How distances and times computed from coordinates are rounded: not at all, to an integer, down to one decimal,
    /// or to three decimals [default: the format's own convention]
    #[arg(long, value_name = "none|nearest|dimacs|thousandth")]
    pub round: Option<Rounding>,
}

impl ProblemOptions {
    pub fn path(&self) -> &Path {
        &self.problem
    }

    /// A writable path that is not the problem's own.
    pub fn output_file(&self, path: &Path) -> Result<OutputFile, Failure> {
        let file = OutputFile::new(path)?;
        if file.is(&self.problem) {
            return Err(format!("{}: this is the problem's own file, which would be lost", path.display()).into());
        }
        Ok(file)
    }

    pub fn read(&self) -> Result<Problem, Failure> {
        let problem = read_problem(&self.problem)?;
        if problem.rounding().is_none() && self.round.is_some_and(|rounding| rounding != Rounding::None) {
            print::warn("--round has no effect: this problem gives its distances rather than computing them");
        }
        Ok(self.round.into_iter().fold(problem, Problem::with_rounding))
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "expected a number of seconds, from 0 to 1e9".to_owned())
}
