//! The flags for reading problems and plans, which several commands share.

use std::path::{Path, PathBuf};

use super::files::Files;
use super::roads::{ROADS, RoadOptions};
use super::{Failure, print};
use crate::formats::check_plan_file;
use crate::{DateOrder, DecimalMark, Plan, Problem, ProblemFormat, Reader, Rounding};

const SHEETS: &str = "Reading sheets";

/// The problem and how to read it.
#[derive(clap::Args)]
pub struct ProblemOptions {
    /// The problem: JSON, a workbook, a folder of CSV files and workbooks, a VROOM request, or a benchmark file
    problem: PathBuf,
    #[command(flatten)]
    pub reading: ReadOptions,
}

/// How to read problems.
#[derive(clap::Args)]
pub struct ReadOptions {
    /// json, csv, vroom, vrplib, solomon, li-lim, lyu-yu, cordeau, sartori or two-echelon [default: by content]
    #[arg(long)]
    format: Option<ProblemFormat>,
    /// How distances and times computed from coordinates are rounded: none, nearest (integer), dimacs (down to one
    /// decimal), thousandth, floor or ceiling [default: the format's own convention]
    #[arg(long, value_name = "ROUNDING")]
    pub round: Option<Rounding>,
    /// Distance per hour, for VROOM and CSV problems that give no travel times [default: 50 km/h]
    #[arg(long, allow_negative_numbers = true)]
    speed: Option<f64>,
    /// Take each leg to be this many times longer than the straight line, such as 1.3 [default: 1]
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    detour: Option<f64>,
    /// Solve without a VROOM key, VRPLIB section or CSV column that would be refused; repeatable
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Split each request that is larger than any vehicle into full loads and a rest
    #[arg(long)]
    split_large: bool,
    /// Load each order that names no depot at its owner's [default: in sheets, and in compare]
    #[arg(long)]
    own_depots: bool,
    /// The stock is shared: an order that names no depot may be loaded at any
    #[arg(long, conflicts_with = "own_depots")]
    pub any_depot: bool,
    /// Say what a column or sheet means, as "Gew.=weight (t)" or "a.csv=orders of Acme", or name a TOML file of such
    /// pairs; repeatable [default: the folder's mapping.toml]
    #[arg(long, value_name = "NAME=MEANING|FILE", help_heading = SHEETS)]
    map: Vec<String>,
    /// The decimal mark, where 1,200 or 1.200 could be read two ways
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"], help_heading = SHEETS)]
    decimal: Option<String>,
    /// The order of day and month, where 02/03/2026 could be read two ways
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy"], help_heading = SHEETS)]
    dates: Option<String>,
    /// Whether to read all rows of a workbook that hides some, or only those that it shows
    #[arg(long, value_name = "WHICH", value_parser = ["all", "shown"], help_heading = SHEETS)]
    rows: Option<String>,
    /// Plan only the rows for this day, such as 2026-03-02
    #[arg(long, value_name = "DATE", help_heading = SHEETS)]
    day: Option<String>,
    /// Plan this many days together, with the vehicles that have no date there on each
    #[arg(long, value_name = "N", help_heading = SHEETS)]
    days: Option<u32>,
    #[command(flatten)]
    roads: RoadOptions,
    /// The units of a problem that does not state them: m, km or mi, and s, min or h
    #[arg(long, value_name = "km,min", value_delimiter = ',', help_heading = ROADS)]
    units: Vec<String>,
}

impl ReadOptions {
    pub fn reader(&self) -> Result<Reader, Failure> {
        Ok(self.roads.roads()?.into_iter().fold(self.of_files(), Reader::with_roads))
    }

    /// The files that a problem is read from.
    pub fn sources(&self, path: &Path) -> Vec<PathBuf> {
        self.of_files().sources(path)
    }

    fn of_files(&self) -> Reader {
        let reader = self.format.into_iter().fold(Reader::default(), Reader::with_format);
        let reader = self.round.into_iter().fold(reader, Reader::with_rounding);
        let reader = self.speed.into_iter().fold(reader, Reader::with_speed);
        let reader = self.detour.into_iter().fold(reader, Reader::with_detour);
        let reader = self.units.iter().fold(reader, |reader, unit| reader.with_unit(unit));
        let reader = if self.split_large { reader.splitting_large() } else { reader };
        let reader = if self.own_depots { reader.with_own_depots() } else { reader };
        let reader = if self.any_depot { reader.with_any_depot() } else { reader };
        let reader = self.rows.iter().fold(reader, |reader, rows| reader.with_hidden_rows(rows == "all"));
        let mark =
            self.decimal.as_ref().map(|mark| if mark == "point" { DecimalMark::Point } else { DecimalMark::Comma });
        let order =
            self.dates.as_ref().map(|order| if order == "dmy" { DateOrder::DayFirst } else { DateOrder::MonthFirst });
        let reader = mark.into_iter().fold(reader, Reader::with_decimal_mark);
        let reader = order.into_iter().fold(reader, Reader::with_date_order);
        let reader = self.day.as_deref().into_iter().fold(reader, Reader::with_day);
        let reader = self.days.into_iter().fold(reader, Reader::with_days);
        let reader = self.map.iter().fold(reader, |reader, entry| match entry.rsplit_once('=') {
            Some((name, meaning)) if !Path::new(entry).is_file() => reader.with_meaning(name, meaning),
            _ => reader.with_mapping(entry),
        });
        self.ignore.iter().fold(reader, |reader, name| reader.ignoring(name))
    }

    pub fn read(&self, path: &Path) -> Result<Problem, Failure> {
        let problem = self.reader()?.read(path)?;
        problem.headings().iter().for_each(|line| print::legend(line));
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
        Files::default().reading("the problem's own file", self.reading.sources(&self.problem))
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
