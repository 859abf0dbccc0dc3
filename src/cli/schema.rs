use super::{Failure, Status, print};
use crate::Schema;

/// Print the JSON Schema of a problem, a plan or a config, for editors and validators
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohaul schema problem > problem.schema.json")]
pub struct Args {
    #[arg(value_parser = ["problem", "plan", "config"])]
    of: String,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let schema = match args.of.as_str() {
        "problem" => Schema::Problem,
        "plan" => Schema::Plan,
        _ => Schema::Config,
    };
    print::to_stdout(&schema.to_json()?)?;
    Ok(Status::Done)
}
