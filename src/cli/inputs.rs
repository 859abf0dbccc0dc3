//! The flags for reading problems and plans, which several commands share.

use std::path::{Path, PathBuf};

use cohaul::{Plan, Problem, ProblemFormat, Reader, Rounding, check_plan_file};

use super::files::Files;
use super::{Failure, print};

/// The problem and how to read it.
#[derive(clap::Args)]
pub struct ProblemOptions {
    /// The problem: JSON, a folder of CSV files, VROOM, VRPLIB, Solomon, Li & Lim, Lyu-Yu, Cordeau or two-echelon
    problem: PathBuf,
    #[command(flatten)]
    pub reading: ReadOptions,
}

/// How to read problems.
#[derive(clap::Args)]
pub struct ReadOptions {
    /// json, csv, vroom, vrplib, solomon, li-lim, lyu-yu, cordeau or two-echelon [default: by content]
    #[arg(long)]
    format: Option<ProblemFormat>,
    /// How distances and times computed from coordinates are rounded: none, nearest (integer), dimacs (down to one
    /// decimal), thousandth, floor or ceiling [default: the format's own convention]
    #[arg(long, value_name = "ROUNDING")]
    pub round: Option<Rounding>,
    /// Distance per hour, for VROOM and CSV problems that give no travel times [default: 50 km/h]
    #[arg(long, allow_negative_numbers = true)]
    speed: Option<f64>,
    /// Solve without a VROOM key, VRPLIB section or CSV column that would be refused; repeatable
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    ignore: Vec<String>,
}

impl ReadOptions {
    pub fn reader(&self) -> Reader {
        let reader = self.format.into_iter().fold(Reader::default(), Reader::with_format);
        let reader = self.round.into_iter().fold(reader, Reader::with_rounding);
        let reader = self.speed.into_iter().fold(reader, Reader::with_speed);
        self.ignore.iter().fold(reader, |reader, name| reader.ignoring(name))
    }

    pub fn read(&self, path: &Path) -> Result<Problem, Failure> {
        let problem = self.reader().read(path)?;
        problem.warnings().iter().for_each(|warning| print::warn(&format!("{}: {warning}", path.display())));
        Ok(problem)
    }
}

impl ProblemOptions {
    pub fn path(&self) -> &Path {
        &self.problem
    }

    /// The command's files, beginning with the problem's.
    pub fn files(&self) -> Files {
        Files::default().reading("the problem's own file", self.reading.reader().sources(&self.problem))
    }

    /// A plan of this problem, with a warning if it breaks a rule.
    pub fn read_plan(&self, path: &Path, problem: &Problem) -> Result<Plan, Failure> {
        let (file, verdict) = check_plan_file(path, problem, None, self.reading.round)?;
        let fault = verdict.faults.first().map(|fault| format!("the plan is not valid; its first fault is: {fault}"));
        file.warnings.iter().chain(&fault).for_each(|warning| print::warn(&format!("{}: {warning}", path.display())));
        Ok(file.plan)
    }

    /// The problem and any plan of it. Unless `--round` is given, the plan's rounding holds.
    pub fn read_with(&self, plan: Option<&Path>) -> Result<(Problem, Option<Plan>), Failure> {
        let problem = self.read()?;
        let plan = plan.map(|path| self.read_plan(path, &problem)).transpose()?;
        Ok((plan.as_ref().and_then(|plan| plan.round).into_iter().fold(problem, Problem::with_rounding), plan))
    }

    pub fn read(&self) -> Result<Problem, Failure> {
        self.reading.read(&self.problem)
    }
}
