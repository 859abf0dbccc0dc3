//! Telling which format a problem is in, and the options that its reader takes.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::reading::Reading;
use super::{
    cordeau, json, li_lim, lyu_yu, on_roads, rows, sartori, sheets, solomon, split, text, two_echelon, vroom, vrplib,
};
use crate::error::{Error, Result, figure, suggestion};
use crate::model::{Problem, Rounding, check_detour};
use crate::roads::Roads;

/// A format in which problems are read. `docs/formats.md` describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProblemFormat {
    /// cohaul's own, which holds everything.
    Json,
    /// A folder of spreadsheets, or a workbook. It is written as CSV files.
    Csv,
    /// VROOM's JSON request. It is not written.
    Vroom,
    /// VRPLIB and TSPLIB.
    Vrplib,
    /// Solomon's, for deliveries with windows.
    Solomon,
    /// Li and Lim's, for pairs with windows.
    LiLim,
    /// Lyu and Yu's, for pairs with transfers. It is not written.
    LyuYu,
    /// Cordeau's, for several depots. It is not written.
    Cordeau,
    /// Breunig and others', for trucks that feed satellites. It is not written.
    TwoEchelon,
    /// Sartori and Buriol's, for pairs on road times. It is not written.
    Sartori,
    /// VRPLIB as LKH-3 understands it, where that differs from PyVRP. Both are read alike.
    Lkh,
}

const NAMES: [(&str, ProblemFormat); 11] = [
    ("json", ProblemFormat::Json),
    ("csv", ProblemFormat::Csv),
    ("vroom", ProblemFormat::Vroom),
    ("vrplib", ProblemFormat::Vrplib),
    ("solomon", ProblemFormat::Solomon),
    ("li-lim", ProblemFormat::LiLim),
    ("lyu-yu", ProblemFormat::LyuYu),
    ("cordeau", ProblemFormat::Cordeau),
    ("two-echelon", ProblemFormat::TwoEchelon),
    ("sartori", ProblemFormat::Sartori),
    ("lkh", ProblemFormat::Lkh),
];

impl FromStr for ProblemFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found = NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        found.map(|&(_, format)| format).ok_or_else(|| {
            let names = NAMES.map(|(name, _)| name);
            Error::input(format!("unknown format {text:?}{} (known: {})", suggestion(text, names), names.join(", ")))
        })
    }
}

impl fmt::Display for ProblemFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        NAMES.iter().filter(|(_, format)| format == self).try_for_each(|(name, _)| f.write_str(name))
    }
}

/// What comes before the decimals in a sheet's numbers. The other parts thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,200.5`
    Point,
    /// `1.200,5`
    Comma,
}

/// How a sheet writes a date such as `02/03/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// That is in March.
    DayFirst,
    /// That is in February.
    MonthFirst,
}

/// Reads problems, with options. What it assumes or passes over ends up in [`Problem::warnings`].
///
/// ```
/// let problem = cohaul::Reader::default().with_rounding(cohaul::Rounding::None).read("instances/r1-100.txt")?;
/// assert_eq!(problem.request_count(), 100);
/// # Ok::<(), cohaul::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    format: Option<ProblemFormat>,
    rounding: Option<Rounding>,
    speed: Option<f64>,
    detour: Option<f64>,
    units: Vec<String>,
    roads: Option<Roads>,
    ignored: Vec<String>,
    splits_large: bool,
    /// Unless it is said, that depends on the format.
    ties_to_depots: Option<bool>,
    sheets: sheets::Options,
}

impl Reader {
    /// Names the format, which is otherwise recognised from the content.
    pub fn with_format(self, format: ProblemFormat) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Overrides the format's own rounding.
    pub fn with_rounding(self, rounding: Rounding) -> Self {
        Self { rounding: Some(rounding), ..self }
    }

    /// Sets the distance per hour for VROOM and CSV problems that give no travel times.
    pub fn with_speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// Takes each leg to be so many times longer than the straight line, where distances come from coordinates.
    pub fn with_detour(self, detour: f64) -> Self {
        Self { detour: Some(detour), ..self }
    }

    /// Takes distances and travel times from a road server. The problem remembers it, to draw routes and to measure
    /// new hubs.
    pub fn with_roads(self, roads: Roads) -> Self {
        Self { roads: Some(roads), ..self }
    }

    pub(crate) fn without_roads(self) -> Self {
        Self { roads: None, ..self }
    }

    /// Names the unit of distance (`m`, `km` or `mi`) or of time (`s`, `min` or `h`) of a problem that does not.
    pub fn with_unit(mut self, unit: &str) -> Self {
        self.units.push(unit.trim().to_owned());
        self
    }

    /// Passes over a VROOM key, VRPLIB section, CSV column or two-echelon limit that would be refused.
    pub fn ignoring(mut self, name: &str) -> Self {
        self.ignored.push(name.trim().to_lowercase());
        self
    }

    /// Splits each request that is larger than any vehicle into full loads and a rest.
    pub fn splitting_large(self) -> Self {
        Self { splits_large: true, ..self }
    }

    /// Gives each request that has an owner, one stop and no `depot` the depots of its owner. Sheets need
    /// not be told.
    pub fn with_own_depots(self) -> Self {
        Self { ties_to_depots: Some(true), ..self }
    }

    /// Lets the orders of sheets that name no depot load at any carrier's, as those of other formats do.
    pub fn with_any_depot(self) -> Self {
        Self { ties_to_depots: Some(false), ..self }
    }

    /// Settles whether the rows that a workbook hides are read.
    pub fn with_hidden_rows(mut self, are_read: bool) -> Self {
        self.sheets.hidden_rows = Some(are_read);
        self
    }

    /// Says what a column means, by a heading that is known, `note` or `ignore`; or what a sheet holds, as in `orders of Acme`.
    pub fn with_meaning(mut self, name: &str, meaning: &str) -> Self {
        self.sheets.meanings.push((name.to_owned(), meaning.to_owned()));
        self
    }

    /// Takes such meanings from a TOML file of `"name" = "meaning"` lines. Those given one by one overrule it.
    pub fn with_mapping(mut self, path: impl Into<PathBuf>) -> Self {
        self.sheets.mapping_files.push(path.into());
        self
    }

    /// Settles what `1,200` and `1.200` are, where a sheet does not show it.
    pub fn with_decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.sheets.decimal_mark = Some(if mark == DecimalMark::Point { '.' } else { ',' });
        self
    }

    /// Settles what `02/03/2026` is, where a sheet does not show it.
    pub fn with_date_order(mut self, order: DateOrder) -> Self {
        self.sheets.month_first = Some(order == DateOrder::MonthFirst);
        self
    }

    /// Keeps only the rows of sheets that are for this day, such as `2026-03-02`, or have no date.
    pub fn with_day(mut self, day: &str) -> Self {
        self.sheets.day = Some(day.to_owned());
        self
    }

    /// Plans so many days of sheets together, from the [day](Self::with_day) or else from that of the first order.
    pub fn with_days(mut self, days: u32) -> Self {
        self.sheets.days = Some(days);
        self
    }

    /// The files that [`read`](Self::read) would read for this path.
    pub fn sources(&self, path: impl AsRef<Path>) -> Vec<PathBuf> {
        match sheets::folder_of(path.as_ref()) {
            Some(folder) => sheets::sources(folder, &self.sheets),
            None => [path.as_ref().to_owned()].into_iter().chain(self.sheets.mapping_files.clone()).collect(),
        }
    }

    /// Reads a file, or a folder of CSV files and workbooks.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is malformed, or describes no valid problem or one that cohaul cannot model.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Problem> {
        let path = path.as_ref();
        let source = sheets::folder_of(path).or_else(|| sheets::is_workbook(path).then_some(path));
        match source.filter(|_| self.format.is_none_or(|format| format == ProblemFormat::Csv)) {
            Some(source) => self.run(|reading| sheets::read(source, &self.sheets, reading)),
            None => self.parse(&text::read(path)?),
        }
        .map_err(|error| error.in_file(path))
    }

    /// Like [`read`](Self::read), for one file's text.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn parse(&self, text: &str) -> Result<Problem> {
        let text = text.trim_start_matches('\u{feff}');
        self.run(|reading| match self.format.map_or_else(|| recognise(text), Ok)? {
            ProblemFormat::Json => {
                let mut spec = json::parse(text)?;
                on_roads::prepare(&mut spec, reading)?;
                Problem::new(spec).map_err(|error| json::locate(text, error))
            }
            ProblemFormat::Csv => Err(Error::input(sheets::WHAT_IT_IS)),
            ProblemFormat::Vroom => vroom::parse(text, reading),
            ProblemFormat::Vrplib | ProblemFormat::Lkh => vrplib::parse(text, reading),
            ProblemFormat::Sartori => sartori::parse(text),
            ProblemFormat::Solomon => solomon::parse(text),
            ProblemFormat::LiLim => li_lim::parse(text),
            ProblemFormat::LyuYu => lyu_yu::parse(text),
            ProblemFormat::Cordeau => cordeau::parse(text),
            ProblemFormat::TwoEchelon => two_echelon::parse(text, reading),
        })
    }

    /// Like [`read`](Self::read), for a folder in memory: each CSV file's or workbook's name and its content.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn parse_sheets<'a>(&self, files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Result<Problem> {
        self.run(|reading| sheets::read_files(files.into_iter(), &self.sheets, reading))
    }

    fn run(&self, read: impl FnOnce(&mut Reading) -> Result<Problem>) -> Result<Problem> {
        if let Some(speed) = self.speed.filter(|speed| !(1e-9..=1e9).contains(speed)) {
            return Err(Error::input(format!("--speed {} is outside 1e-9 to 1e9", figure(speed))));
        }
        self.detour.map_or(Ok(()), check_detour).map_err(|error| error.at_key("--detour"))?;
        let Self { speed, detour, ref ignored, ref units, ref roads, .. } = *self;
        let mut reading = Reading { ignored, speed, detour, units, roads: roads.as_ref(), ..Reading::default() };
        let mut problem = read(&mut reading)?;
        on_roads::name_units(&mut problem.spec, &reading)?;
        let mut problem = on_roads::lay(problem, &mut reading)?;
        if self.detour.is_some() && problem.spec.travel.is_computed() {
            problem.spec.travel.detour = self.detour.filter(|&detour| detour != 1.0);
        } else if self.detour.is_some() && !reading.detour_used {
            reading.warn("--detour has no effect: this problem does not go by straight lines");
        }
        let problem =
            if self.ties_to_depots.unwrap_or(reading.has_own_depots) { problem.with_own_depots() } else { problem };
        let problem = if self.splits_large { split::split_large(problem, &mut reading)? } else { problem };
        if self.sheets != sheets::Options::default() && !reading.sheets_used {
            reading.warn(
                "--map, --decimal, --dates, --rows, --day and --days have no effect: this problem is not in sheets",
            );
        }
        if self.speed.is_some() && !reading.speed_used {
            reading.warn("--speed has no effect: this problem settles its own travel times");
        }
        if problem.rounding().is_none() && self.rounding.is_some_and(|rounding| rounding != Rounding::None) {
            reading.warn("--round has no effect: this problem gives its distances rather than computing them");
        }
        let mut problem = self.rounding.into_iter().fold(problem, Problem::with_rounding);
        problem.warnings.extend(reading.warnings);
        Ok(problem)
    }
}

fn recognise(text: &str) -> Result<ProblemFormat> {
    if json::recognises(text) {
        return Ok(if vroom::recognises(text) { ProblemFormat::Vroom } else { ProblemFormat::Json });
    }
    type Test = fn(&str) -> bool;
    let tests: [(Test, _); 7] = [
        (sartori::recognises, ProblemFormat::Sartori),
        (two_echelon::recognises, ProblemFormat::TwoEchelon),
        (vrplib::recognises, ProblemFormat::Vrplib),
        (solomon::recognises, ProblemFormat::Solomon),
        (lyu_yu::recognises, ProblemFormat::LyuYu),
        (li_lim::recognises, ProblemFormat::LiLim),
        (cordeau::recognises, ProblemFormat::Cordeau),
    ];
    let found = tests.into_iter().find(|(recognises, _)| recognises(text)).map(|(_, format)| format);
    found.ok_or_else(|| match rows::rows(text).next() {
        None => Error::input("the file is empty"),
        Some(first) if first.text.matches([',', ';']).count() > 1 => first.error(sheets::WHAT_IT_IS),
        Some(first) => first.error(
            "this is not the start of a JSON, VRPLIB, Solomon, Li & Lim, Lyu-Yu, Cordeau, Sartori or two-echelon problem; \
             --format names one",
        ),
    })
}
