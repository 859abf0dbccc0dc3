use std::path::PathBuf;

use super::inputs::ProblemOptions;
use super::outputs::Outputs;
use super::print::{amount, counted};
use super::{Failure, Status};
use crate::check;
use crate::formats::read_solution;

/// Turn a MIP solver's solution to an exported model into a plan
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohaul import instances/pairs-3x6.json model.lp solution.sol -o plan.json")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// The .lp or .mps file that export wrote
    model: PathBuf,
    /// What Gurobi, CPLEX, SCIP, HiGHS or CBC wrote
    solution: PathBuf,
    /// Write the plan, in any format that solve writes; repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// No summary
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let problem = args.problem.read()?;
    let files = args.problem.files().reading("the model", [&args.model]);
    let outputs = Outputs::new(&args.output, &mut files.reading("the solver's solution", [&args.solution]), &problem)?;
    let plan = read_solution(&problem, &args.model, &args.solution)?;
    let problem = plan.round.into_iter().fold(problem, crate::Problem::with_rounding);
    let (routes, transfers) = (counted(plan.routes.len(), "route"), counted(plan.transfers(), "transfer"));
    let text = format!("The solution is a valid plan: cost {}, {routes}, {transfers}.\n", amount(plan.cost));
    outputs.finish(&problem, &plan, &[], (!args.quiet).then_some(text))?;
    Ok(if check(&problem, &plan)?.is_complete() { Status::Done } else { Status::Lacking })
}
