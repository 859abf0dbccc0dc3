use std::path::PathBuf;
use std::time::Instant;

use super::inputs::ProblemOptions;
use super::options::SearchOptions;
use super::print::{self, amount, counted};
use super::signals::interrupt_flag;
use super::{Failure, Status};
use crate::{Config, Exporter, Formulation, ModelFormat, Objective, StartFormat, solve};

/// Write the problem as a MIP for Gurobi, CPLEX, SCIP or HiGHS, and a plan as its start
#[derive(clap::Args)]
#[command(after_help = "\
Without --plan a search finds the start. `cohaul import` turns the solver's solution into a plan.

Examples:
  cohaul export instances/pairs-3x6.json -o model.lp --cuts --start start.sol
  cohaul export C101.txt --model routes -o model.mps --plan plan.json --start start.mst")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// The model to write: .lp or .mps
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    /// A variable for each arc, or set partitioning over routes
    #[arg(long, default_value = "arcs", value_parser = ["arcs", "routes"])]
    model: String,
    /// Add the cuts at the root of branch-and-cut, so that the solver starts from their bound
    #[arg(long)]
    cuts: bool,
    /// The .json or .sol plan to make the start from
    #[arg(long)]
    plan: Option<PathBuf>,
    /// Write the start: .mst for Gurobi, .sol for HiGHS and SCIP, .xml for CPLEX
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// The start's form, whatever its extension
    #[arg(long, requires = "start", value_parser = ["gurobi", "highs", "scip", "cplex", "miplib"])]
    start_format: Option<String>,
    #[command(flatten)]
    search: SearchOptions,
    /// No summary
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args, began: Instant) -> Result<Status, Failure> {
    let interrupt = interrupt_flag();
    let (config, (problem, mut plan)) = (args.search.config()?, args.problem.read_with(args.plan.as_deref())?);
    let mut files = args.problem.files().reading("the plan", &args.plan);
    files = files.reading("the config", args.search.config_path());
    let (format, file) = (ModelFormat::of(&args.output)?, files.claim("the model", &args.output)?);
    let start = args.start.as_ref().map(|path| {
        let format = args.start_format.as_deref().map_or_else(|| StartFormat::of(path), str::parse)?;
        Ok::<_, Failure>((path, format, files.claim("the start", path)?))
    });
    let (start, formulation): (_, Formulation) = (start.transpose()?, args.model.parse()?);
    if start.is_none() && plan.is_none() && formulation == Formulation::Arcs && config.objective() == Objective::Cost {
        // Any complete plan gives the same model, so a long search is needed only if a short one finds none.
        let quick =
            solve(&problem, &Config::default().with_sharing(config.sharing()).with_iterations(200).with_threads(1));
        plan = quick.ok().filter(|outcome| outcome.verdict.is_complete()).map(|outcome| outcome.plan);
    }
    let exporter =
        Exporter::new(&problem, &config).with_formulation(formulation).started_at(began).interrupt_on(interrupt);
    let exporter = if args.cuts { exporter.with_cuts() } else { exporter };
    let export =
        plan.iter().fold(exporter, Exporter::initial).run().map_err(|error| error.in_file(args.problem.path()))?;
    print::notes(&export.notes);

    file.write(export.model(format).as_bytes())?;
    let what = match (formulation, export.exact) {
        (Formulation::Arcs, _) => "the exact arc model",
        (_, true) => {
            "set partitioning over all feasible routes (the cheapest for each set of requests), which is exact"
        }
        (_, false) => "set partitioning over the pool of routes met in the search, whose optimum is no lower bound",
    };
    let (variables, constraints) = (counted(export.variables, "variable"), counted(export.constraints, "constraint"));
    let mut text = format!("Wrote {}: {what}; {variables}, {constraints}.\n", args.output.display());
    if let Some(bound) = export.lower_bound {
        text += &format!("It has {}, with a bound of {}.\n", counted(export.cuts, "cut"), amount(bound));
    }
    if let Some((path, format, file)) = start {
        file.write(export.start(format).as_bytes())?;
        text += &format!("Wrote {}: a start that costs {}.\n", path.display(), amount(export.start_cost));
    }
    if !args.quiet {
        print::to_stdout(&text)?;
    }
    Ok(Status::Done)
}
