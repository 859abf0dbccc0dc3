use std::path::PathBuf;

use super::inputs::ProblemOptions;
use super::{Failure, Status, print};
use crate::formats::handouts::{DRIVERS, DRIVERS_FILES};
use crate::formats::{Contents, OutputFolder};
use crate::{Handouts, Plan, Problem};

/// Write a sheet for each driver and a timetable for each hub: as a workbook, as pages to print, and as CSV files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohaul sheets examples/problems/bakeries plan.json --out drivers")]
pub struct Args {
    #[command(flatten)]
    problem: ProblemOptions,
    /// The plan: JSON or .sol
    plan: PathBuf,
    /// The folder for drivers.xlsx, drivers.html and the CSV files; those of an earlier plan are removed
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// Do not name the files written
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let problem = args.problem.read()?;
    let plan = args.problem.read_plan(&args.plan, &problem)?;
    args.problem.files().reading("the plan's own file", [&args.plan]).claim_in(&args.out, DRIVERS_FILES)?;
    let folder = OutputFolder::new(&args.out, &DRIVERS, &DRIVERS_FILES)?;
    folder.write(for_drivers(&problem, &plan).map_err(|error| error.in_file(&args.out))?)?;
    if !args.quiet {
        let page = args.out.join("drivers.html");
        print::to_stdout(&format!(
            "Wrote {} to print, and beside it the workbook and the CSV files.\n",
            page.display()
        ))?;
    }
    Ok(Status::Done)
}

/// The files of a folder of drivers' sheets.
pub fn for_drivers(problem: &Problem, plan: &Plan) -> crate::Result<Contents> {
    let handouts = Handouts::of_plan(problem, plan)?;
    let mut files = handouts.to_csv()?;
    files.insert("drivers.html".into(), handouts.to_html()?.into_bytes());
    files.insert("drivers.xlsx".into(), handouts.to_xlsx()?);
    Ok(files)
}
