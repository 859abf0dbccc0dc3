//! Tables for people: the drivers' sheets of a plan, and the workbook of a study. Reports show the same tables.

mod desk;
mod drivers;
pub(crate) mod study;
pub(crate) mod table;
pub(crate) mod totals;
mod xlsx;

use std::path::Path;

pub(crate) use self::drivers::Dispatch;
use self::table::{Format, Table};
pub(crate) use self::xlsx::is_own_workbook;
use super::{Contents, OutputFolder, Results, spreadsheet};
use crate::collab::Comparison;
use crate::error::{Error, Result};
use crate::model::{Plan, Problem, annotated, check, check_ids};

/// Sheets to hand out, as a workbook, as CSV files or as pages to print.
#[derive(Clone, Debug)]
#[must_use]
pub struct Handouts {
    pub(crate) title: String,
    pub(crate) sheets: Vec<Sheet>,
}

/// One tab of a workbook, or one page.
#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    /// It begins with words of our own, which tell it from the others.
    pub name: String,
    pub title: String,
    /// Paragraphs above the tables.
    pub lines: Vec<String>,
    pub tables: Vec<Table>,
}

impl Handouts {
    /// An overview, a sheet for each route, and a timetable for each hub that is used.
    ///
    /// # Errors
    ///
    /// If the plan names something that the problem lacks.
    pub fn of_plan(problem: &Problem, plan: &Plan) -> Result<Self> {
        check_ids(problem, plan)?;
        let plan = annotated(problem, plan);
        let rounded = plan
            .round
            .filter(|&round| Some(round) != problem.rounding())
            .map(|round| problem.clone().with_rounding(round));
        let fault = check(rounded.as_ref().unwrap_or(problem), &plan)?.faults.first().map(ToString::to_string);
        let mut sheets = Dispatch::new(problem, &plan, true).sheets();
        for sheet in &mut sheets {
            sheet.lines.push(format!("Travel: {}.", problem.travel_in_words()));
            sheet.lines.extend(fault.as_ref().map(|fault| format!("This plan breaks a rule: {fault}.")));
        }
        Ok(Self { title: problem.title("Plan"), sheets })
    }

    /// The answer, the settlement and the tables behind them.
    pub fn of_comparison(comparison: &Comparison) -> Self {
        Self { title: comparison.problem.title("Collaboration study"), sheets: study::sheets(comparison) }
    }

    /// An Excel workbook. Users' text is stored as text, and never as a formula.
    ///
    /// # Errors
    ///
    /// If a sheet has more rows than Excel allows.
    pub fn to_xlsx(&self) -> Result<Vec<u8>> {
        xlsx::write(self).map_err(|error| Error::input(format!("the workbook cannot be made: {error}")))
    }

    /// Each table as a CSV file, such as `route-03-van.csv`.
    pub(crate) fn to_csv(&self) -> Result<Contents> {
        let mut files = Contents::new();
        for sheet in &self.sheets {
            for (number, table) in sheet.tables.iter().enumerate() {
                let name = if number == 0 { sheet.name.clone() } else { format!("{} {}", sheet.name, table.title) };
                files.insert(file_name(&name), csv(table)?.into_bytes());
            }
        }
        Ok(files)
    }

    /// Writes each table to a CSV file in a folder, such as `route-03-van.csv`. The sheets that an earlier plan left
    /// there are removed, so that nobody drives by them.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or would replace one that cohaul did not write. The folder then stays as it was.
    pub fn write_csv(&self, folder: impl AsRef<Path>) -> Result<()> {
        OutputFolder::new(folder.as_ref(), &DRIVERS, &[""; 0])?.write(self.to_csv()?)
    }
}

/// A folder of drivers' sheets.
pub(crate) const DRIVERS: Results = Results { list: ".cohaul-drivers", recognise: drivers_files };
/// Its files whose names do not depend on the plan.
pub(crate) const DRIVERS_FILES: [&str; 3] = ["drivers.html", "drivers.xlsx", "overview.csv"];

fn drivers_files(folder: &Path) -> Vec<String> {
    let is_ours = is_own_workbook(&folder.join("drivers.xlsx"));
    let named = super::sheets::listing(folder).unwrap_or_default().into_iter().filter_map(|path| {
        let name = path.file_name()?.to_str()?;
        (is_ours && (DRIVERS_FILES.contains(&name) || drivers::is_own_file(&path))).then(|| name.to_owned())
    });
    named.collect()
}

fn file_name(name: &str) -> String {
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase().chars().take(48).chain(".csv".chars()).collect()
}

fn csv(table: &Table) -> Result<String> {
    let cell = |cell: &table::Cell| match cell.value {
        Some((_, Format::Decimals(_) | Format::Percent)) => spreadsheet::Cell::Plain(cell.text.replace(',', "")),
        _ => spreadsheet::Cell::text(&cell.text),
    };
    let header = table.header.iter().map(|name| spreadsheet::Cell::text(name)).collect();
    spreadsheet::write([header].into_iter().chain(table.rows.iter().map(|row| row.cells.iter().map(cell).collect())))
}
