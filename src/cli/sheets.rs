use std::path::{Path, PathBuf};

use cohaul::{Handouts, OutputFile, Plan, Problem};

use super::files::{Files, make_folder};
use super::inputs::ProblemOptions;
use super::{Failure, Status, print};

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
    let mut files = args.problem.files().reading("the plan's own file", [&args.plan]);
    let folder = DriversFolder::new(&args.out, &mut files)?;
    folder.write(&problem, &plan)?;
    if !args.quiet {
        let page = args.out.join("drivers.html");
        print::to_stdout(&format!(
            "Wrote {} to print, and beside it the workbook and the CSV files.\n",
            page.display()
        ))?;
    }
    Ok(Status::Done)
}

/// A folder of drivers' sheets that has been found writable.
pub struct DriversFolder {
    path: PathBuf,
    workbook: OutputFile,
    page: OutputFile,
}

impl DriversFolder {
    pub fn new(path: &Path, files: &mut Files) -> Result<Self, Failure> {
        make_folder(path)?;
        files.claim("the overview of the routes", &path.join("overview.csv"))?;
        let workbook = files.claim("the drivers' workbook", &path.join("drivers.xlsx"))?;
        Ok(Self {
            path: path.to_owned(),
            workbook,
            page: files.claim("the drivers' pages", &path.join("drivers.html"))?,
        })
    }

    pub fn write(&self, problem: &Problem, plan: &Plan) -> cohaul::Result<()> {
        let handouts = Handouts::of_plan(problem, plan)?;
        self.page.write(handouts.to_html()?.as_bytes())?;
        self.workbook.write(&handouts.to_xlsx().map_err(|error| error.in_file(self.path.join("drivers.xlsx")))?)?;
        handouts.write_csv(&self.path)
    }
}
