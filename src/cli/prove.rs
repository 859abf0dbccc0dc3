use std::path::PathBuf;
use std::time::Instant;

use super::inputs::ProblemOptions;
use super::monitor::Bar;
use super::options::SearchOptions;
use super::outputs::Outputs;
use super::print::{self, amount, counted};
use super::signals::interrupt_flag;
use super::{Failure, Status, summary};
use crate::{Proof, Prover, check};

/// Compute a lower bound, and on small problems an optimal plan with its proof
#[derive(clap::Args)]
#[command(mut_arg("method", |method| {
    let help = "How to find the bound; alns, tabu and gls choose the heuristic instead [default: auto]";
    method.value_parser(["auto", "price", "cut", "benders", "alns", "tabu", "gls"]).help(help)
}))]
#[command(after_help = "\
It stops when the plan is proved optimal, or at the time limit: 60 s unless given. With hubs the bound is a relaxation's.

Examples:
  cohaul prove instances/full-loads-2x5.json -o plan.json
  cohaul prove instances/pairs-3x6.json --method cut
  cohaul prove instances/r1-100.txt --plan plan.json --time-limit 20 --json")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// Start from this .json or .sol plan
    #[arg(long)]
    plan: Option<PathBuf>,
    /// Write the best plan, in any format that solve writes; repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchOptions,
    /// No progress bar or summary
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args, began: Instant) -> Result<Status, Failure> {
    let interrupt = interrupt_flag();
    let (config, (problem, plan)) = (args.search.config()?, args.problem.read_with(args.plan.as_deref())?);
    let outputs = Outputs::new(&args.output, &mut args.problem.files(), &problem)?.of_search();
    if args.json && outputs.uses_stdout() {
        return Err("--json and -o - cannot both have stdout".into());
    }
    let bar = Bar::new(!args.quiet, "finding a plan and a first bound");
    let show = |used, bound, cost| bar.show(used, &format!("bound {}, best cost {}", amount(bound), amount(cost)));
    let prover = Prover::new(&problem, &config).started_at(began).interrupt_on(interrupt).on_progress(show);
    let prover = prover.with_method(args.search.method().and_then(|name| name.parse().ok()).unwrap_or_default());
    let proof = plan.iter().fold(prover, Prover::initial).run().map_err(|error| error.in_file(args.problem.path()))?;
    drop(bar);
    print::notes(&proof.notes);
    if args.json {
        print::json(&proof)?;
    }
    let heading = format!(
        "{} ({})",
        summary::heading(args.problem.path(), &problem),
        summary::rules(config.sharing(), problem.rounding())
    );
    let text =
        format!("{heading}\n{}\n\n{}", summary::travel(&problem), describe(&proof, plan.map(|plan| plan.cost), began));
    outputs.finish(&problem, &proof.plan, &[], (!args.quiet && !args.json).then_some(text))?;
    Ok(if check(&problem, &proof.plan)?.is_complete() { Status::Done } else { Status::Lacking })
}

fn describe(proof: &Proof, given: Option<f64>, began: Instant) -> String {
    let mut text: String = given.iter().map(|&cost| format!("  Given plan   {}\n", amount(cost))).collect();
    text += &format!(
        "  Cost         {}\n  Lower bound  {}\n",
        amount(proof.cost),
        proof.lower_bound.map_or("none".into(), amount)
    );
    text.extend((proof.unserved > 0).then(|| format!("  Unserved     {}\n", proof.unserved)));
    let verdict = match proof.gap {
        _ if proof.optimal => "The plan is optimal.".into(),
        Some(gap) => format!("Not proved optimal: the bound is {:.2}% below the cost.", 100.0 * gap),
        None => "No valid plan is known.".into(),
    };
    text + &format!(
        "\n{verdict} {} in {:.1} s.\n",
        counted(proof.nodes as usize, "node"),
        began.elapsed().as_secs_f64()
    )
}
