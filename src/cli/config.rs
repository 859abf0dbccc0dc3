use super::{Failure, Status, print};
use crate::Config;

/// Print the default settings, with a comment on each
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohaul config > mine.toml\n  cohaul solve problem.json --config mine.toml")]
pub struct Args {}

pub fn run(_: &Args) -> Result<Status, Failure> {
    print::to_stdout(Config::DEFAULT_TOML)?;
    Ok(Status::Done)
}
