use std::path::{Path, PathBuf};

use super::inputs::ProblemOptions;
use super::outputs::Outputs;
use super::{Failure, Status, print};
use crate::formats::problem_to_json;
use crate::{ProblemFormat, write_problem};

/// Write a problem, or with --plan a plan, in another format; what that cannot hold is refused
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cohaul convert C101.txt -o C101.json
  cohaul convert examples/problems/couriers.json -o couriers/
  cohaul convert C101.txt --plan C101.sol -o sheet.csv")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// .json, .vrp, .txt (Solomon, or Li & Lim for pairs), a folder for CSV files, or - for JSON on stdout
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// json, csv, vrplib (as PyVRP reads it), lkh, solomon or li-lim; or with --plan, vroom [default: by the extension]
    #[arg(long, value_name = "FORMAT")]
    to: Option<ProblemFormat>,
    /// Convert this .json, .sol or .tour plan of the problem instead, to any format that solve writes
    #[arg(long)]
    plan: Option<PathBuf>,
    /// Do not name the file written
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let (problem, to_stdout) = (args.problem.read()?, args.output == Path::new("-"));
    if let Some(plan) = &args.plan {
        if args.to.is_some_and(|format| format != ProblemFormat::Vroom) {
            return Err("with --plan, --to can only be vroom; otherwise the extension picks the format".into());
        }
        let outputs = Outputs::new(std::slice::from_ref(&args.output), &mut args.problem.files(), &problem)?;
        let outputs = outputs.for_vroom(args.to.is_some());
        outputs.finish(&problem, &args.problem.read_plan(plan, &problem)?, &[], (!args.quiet).then(String::new))?;
        return Ok(Status::Done);
    }
    if to_stdout {
        if args.to.is_some_and(|format| format != ProblemFormat::Json) {
            return Err("only JSON is written to stdout; give -o a path".into());
        }
        print::to_stdout(&problem_to_json(&problem)?)?;
    } else {
        args.problem.files().claim_for_problem(&args.output)?;
        write_problem(&args.output, &problem, args.to)?.iter().for_each(|warning| print::warn(warning));
    }
    if !args.quiet && !to_stdout {
        print::to_stdout(&format!("Wrote {}.\n", args.output.display()))?;
    }
    Ok(Status::Done)
}
