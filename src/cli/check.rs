use std::path::PathBuf;

use super::inputs::ProblemOptions;
use super::options::percentage;
use super::print::{self, amount, counted};
use super::{Failure, Status, findings, summary};
use crate::formats::check_plan_file;
use crate::{Sharing, replay};

/// List every rule that a plan breaks, and its true cost
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohaul check examples/problems/two-towns.json plan.json")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// The plan: JSON or .sol
    plan: PathBuf,
    /// The rules to judge by [default: as the plan says; pool for a .sol]
    #[arg(long, value_name = "none|pool|transfer")]
    sharing: Option<Sharing>,
    /// Also replay the plan on days when drives and stops vary by so much, such as 15
    #[arg(long, value_name = "PERCENT", value_parser = percentage, conflicts_with = "quiet")]
    delays: Option<f64>,
    /// Print nothing; the exit status tells
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let problem = args.problem.read()?;
    let (file, verdict) = check_plan_file(&args.plan, &problem, args.sharing, args.problem.reading.round)?;
    file.warnings.iter().for_each(|warning| print::warn(&format!("{}: {warning}", args.plan.display())));
    if !args.quiet {
        let mut text: String = verdict.faults.iter().map(|fault| format!("{fault}\n")).collect();
        text += &match verdict.faults.len() {
            0 => "The plan is valid".to_owned(),
            faults => format!("The plan is not valid: {}", counted(faults, "fault")),
        };
        text += &format!(" ({}).\n", summary::rules(file.plan.sharing, file.plan.round));
        text += &format!("Cost {}, distance {}, ", amount(verdict.cost), amount(verdict.distance));
        text += &format!("{}, {}.\n", counted(file.plan.routes.len(), "route"), counted(verdict.transfers, "transfer"));
        if verdict.unserved > 0 {
            text += &format!("It leaves {} unserved.\n", counted(verdict.unserved, "mandatory request"));
        }
        text += &format!("{}\n", summary::travel(&problem));
        if let Some(spread) = args.delays {
            text += &findings::delays(&replay(&problem, &file.plan, spread, 1)?, None);
        }
        print::to_stdout(&text)?;
    }
    Ok(if verdict.is_complete() { Status::Done } else { Status::Lacking })
}
