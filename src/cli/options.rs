//! The flags for settings, which several commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Failure;
use crate::{Config, Method, Objective, Sharing, read_config};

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
    pub fn path(&self) -> Option<&Path> {
        self.config.as_deref()
    }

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
    pub fn config_path(&self) -> Option<&Path> {
        self.effort.config.path()
    }

    /// As given, since a command may know further methods.
    pub fn method(&self) -> Option<&str> {
        self.effort.flags.method.as_deref()
    }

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

/// Slack at handovers.
#[derive(clap::Args)]
pub struct BufferOption {
    /// Plan each call at a hub this much longer, so that a vehicle may be so late without holding up others [default: 0]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    buffer: Option<f64>,
}

impl BufferOption {
    pub fn applied_to(&self, mut config: Config) -> Result<Config, Failure> {
        let set = |buffer: f64| config.set("buffer", &format!("{buffer:?}").to_lowercase());
        self.buffer.map(set).transpose().map_err(|error| format!("--{error}"))?;
        Ok(config)
    }
}

/// A percentage of up to 100, as a share.
pub fn percentage(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches('%').parse().ok().filter(|number| (0.0..=100.0).contains(number));
    number.map(|number: f64| number / 100.0).ok_or_else(|| "expected a percentage, from 0 to 100".to_owned())
}

/// The number and the terms of new hubs.
#[derive(clap::Args)]
pub struct HubOptions {
    /// How many hubs [default: as many as pay]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    hubs: Option<u32>,
    /// How long a vehicle stays at a new hub [default: 20 min, or without a unit of time the stops' mean service]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    service: Option<f64>,
    /// How long a load may wait at a new hub; inf is any time [default: 30 min, or one and a half times that mean]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    max_dwell: Option<f64>,
    /// What a new hub costs if it is used [default: 0]
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    fixed_cost: Option<f64>,
    /// What a new hub costs for each request that changes vehicles [default: 0]
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    handling_cost: Option<f64>,
}

impl HubOptions {
    pub fn any(&self) -> bool {
        self.settings().next().is_some()
    }

    /// The keys of `[site]` that are given, with their values.
    fn settings(&self) -> impl Iterator<Item = (&'static str, String)> {
        let terms = [
            ("service", self.service),
            ("max_dwell", self.max_dwell),
            ("fixed_cost", self.fixed_cost),
            ("handling_cost", self.handling_cost),
        ];
        let terms = terms.into_iter().filter_map(|(key, value)| Some((key, format!("{:?}", value?).to_lowercase())));
        self.hubs.map(|hubs| ("hubs", hubs.to_string())).into_iter().chain(terms)
    }

    pub fn applied_to(&self, mut config: Config) -> Result<Config, Failure> {
        self.settings().try_for_each(|(key, value)| config.set(&format!("site.{key}"), &value))?;
        Ok(config)
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "expected a number of seconds, from 0 to 1e9".to_owned())
}
