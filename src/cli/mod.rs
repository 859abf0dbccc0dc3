//! The command line: argument parsing and printing.

mod auction;
mod bench;
mod check;
mod compare;
mod completions;
mod config;
mod convert;
mod export;
mod files;
mod findings;
mod generate;
mod groupage;
mod import;
mod inputs;
mod monitor;
mod options;
mod outputs;
mod print;
mod prove;
mod report;
mod roads;
mod schema;
mod sheets;
mod signals;
mod site;
mod solve;
mod study_folder;
mod summary;
mod tune;

use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

/// Vehicle routing for carriers that pool loads at depots and hand them between trucks at hubs.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Example:
  cohaul compare instances/region --out study
  cohaul solve instances/r1-100.txt -o plan.json

Exit status:
  0  done
  1  a mandatory request is unserved, a carrier's min_requests is unmet, or check found a fault
  2  bad input or usage"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(Box<solve::Args>),
    Check(check::Args),
    Compare(Box<compare::Args>),
    Site(Box<site::Args>),
    Report(report::Args),
    Sheets(sheets::Args),
    Auction(Box<auction::Args>),
    Export(Box<export::Args>),
    Import(import::Args),
    Prove(Box<prove::Args>),
    Bench(Box<bench::Args>),
    Tune(Box<tune::Args>),
    Generate(Box<generate::Args>),
    Convert(convert::Args),
    Config(config::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

/// How a command that ran to its end went.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    Lacking = 1,
}

/// Why a command stopped.
type Failure = Box<dyn std::error::Error>;

/// Runs the `cohaul` command on the arguments of the process.
pub fn main() -> ExitCode {
    let began = Instant::now();
    let matches = Cli::command().get_matches();
    if matches.subcommand().is_some_and(|(_, own)| matches!(own.try_get_one("quiet"), Ok(Some(true)))) {
        print::hush();
    }
    let result = match Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command {
        Command::Solve(args) => solve::run(&args, began),
        Command::Check(args) => check::run(&args),
        Command::Compare(args) => compare::run(&args, began),
        Command::Report(args) => report::run(&args),
        Command::Sheets(args) => sheets::run(&args),
        Command::Auction(args) => auction::run(&args, began),
        Command::Export(args) => export::run(&args, began),
        Command::Import(args) => import::run(&args),
        Command::Prove(args) => prove::run(&args, began),
        Command::Bench(args) => bench::run(&args),
        Command::Tune(args) => tune::run(&args),
        Command::Completions(args) => completions::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Site(args) => site::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Schema(args) => schema::run(&args),
        Command::Config(args) => config::run(&args),
    };
    result.map_or_else(
        |failure| {
            print::to_stderr(&format!("error: {failure}\n"));
            ExitCode::from(2)
        },
        |status| ExitCode::from(status as u8),
    )
}
