//! Numbers in either decimal convention. Only `1,234` and `1.234` can be read in two ways, and their neighbours tell which.

use super::table::Table;
use super::unit;
use crate::formats::reading::Reading;

const MARKS: [char; 2] = ['.', ','];
/// Beside a whole number this large, a load of `1.200` is more likely 1,200 than 1.2.
const LARGE: f64 = 100.0;

/// What a mark does that has three digits after it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Job {
    #[default]
    Decimal,
    Thousands,
    Unclear,
}

/// For each of [`MARKS`], in one column.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decimals([Job; 2]);

/// What some cells show.
#[derive(Clone, Copy, Default)]
struct Signs {
    /// For each mark, whether it is surely decimal somewhere, and whether it could be either somewhere.
    decimal: [bool; 2],
    open: [bool; 2],
    has_large: bool,
    /// Of the cells that could be either: whether one has a unit, and whether one ends in 0, as decimals seldom do.
    has_unit: bool,
    is_round: bool,
}

/// Whether a number's one mark could as well group thousands.
fn could_group(text: &str, mark: char) -> bool {
    text.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(whole, rest)| {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && is_digits(whole)
            && is_digits(rest)
    })
}

/// Degrees never reach a thousand, so any mark in them is a decimal one.
fn is_in_degrees(table: &Table, column: usize) -> bool {
    ["lat", "lon"].contains(&table.headings[column].field())
}

impl Signs {
    fn of(table: &Table, column: usize) -> Self {
        let mut signs = Self::default();
        for (row, cell) in table.cells(column).filter(|_| table.holds_numbers(column)) {
            let Some((number, rate)) = unit::split(cell) else { continue };
            signs.has_large |= number.parse::<u64>().is_ok_and(|whole| whole as f64 >= LARGE);
            let Some(last) = number.rfind(MARKS).filter(|_| !row.record.exact.contains(column)) else { continue };
            let mark = usize::from(number[last..].starts_with(','));
            if could_group(number, MARKS[mark]) && !is_in_degrees(table, column) {
                signs.open[mark] = true;
                signs.has_unit |= rate.of.is_some();
                signs.is_round |= number.ends_with('0');
            } else {
                // A mark that comes twice parts thousands, and so shows that the other is decimal.
                signs.decimal[mark ^ usize::from(number.matches(MARKS[mark]).count() > 1)] = true;
            }
        }
        signs
    }

    fn with(self, other: Self) -> Self {
        let either = |a: [bool; 2], b: [bool; 2]| [a[0] || b[0], a[1] || b[1]];
        Self {
            decimal: either(self.decimal, other.decimal),
            open: either(self.open, other.open),
            has_large: self.has_large || other.has_large,
            has_unit: self.has_unit || other.has_unit,
            is_round: self.is_round || other.is_round,
        }
    }

    /// `1,100 kg` beside `360 kg`, with no decimals among them.
    fn suggests_thousands(self, mark: usize) -> bool {
        self.open[mark] && self.has_unit && self.has_large && !self.decimal[mark] && !self.open[1 - mark]
    }
}

/// The signs around one column.
struct Evidence {
    own: Signs,
    /// Those of the whole file, with and without the degrees, which are often pasted from elsewhere.
    file: Signs,
    amounts: Signs,
    /// For each mark, whether some column of the file [suggests](Signs::suggests_thousands) that it parts thousands.
    suggested: [bool; 2],
    delimiter: Option<u8>,
    is_coordinate: bool,
}

impl Evidence {
    /// What a mark does, and whether that is doubtful enough for a warning.
    fn job(&self, mark: usize) -> (Job, bool) {
        let (own, other) = (self.own, 1 - mark);
        let is_suspect = (own.is_round || own.has_large) && !self.is_coordinate && !own.decimal[mark];
        match (self.file.decimal[mark], self.file.decimal[other], MARKS[mark], self.delimiter) {
            _ if own.decimal[mark] && !own.decimal[other] => {
                (Job::Decimal, own.is_round && self.file.decimal[other] && own.has_large)
            }
            (true, true, ..) if own.decimal[other] && !own.decimal[mark] => (Job::Thousands, false),
            (true, true, ..) => (Job::Unclear, false),
            // Semicolons are the sign of a country with decimal commas, whatever the degrees look like.
            (false, true, ',', Some(b';')) if !self.amounts.decimal[other] && !self.suggested[mark] => {
                (Job::Unclear, false)
            }
            (false, true, ..) => (Job::Thousands, false),
            (false, false, ..) if self.suggested[mark] => (Job::Thousands, false),
            _ if self.suggested[mark] && !self.amounts.decimal[mark] => (Job::Thousands, true),
            (_, _, '.', Some(b';')) if !self.amounts.decimal[mark] && !self.is_coordinate => (Job::Unclear, false),
            (false, _, ',', Some(b',')) | (false, _, _, None) => (Job::Unclear, false),
            // No program writes 1.200 beside 300 for decimals: it would write 1.2, or 300.000.
            _ if is_suspect && own.is_round && own.has_large => (Job::Unclear, false),
            (is_shown, _, mark, _) => (Job::Decimal, is_suspect && (mark == '.' || !is_shown || own.has_large)),
        }
    }
}

/// Decides for each column of each table. The sheets of one workbook are judged together.
pub fn settle(tables: &mut [Table], chosen: Option<char>, reading: &mut Reading) {
    for file in tables.chunk_by_mut(|a, b| a.origin.path == b.origin.path) {
        let of_table = |table: &Table| {
            let mut signs: Vec<Signs> = (0..table.headings.len()).map(|column| Signs::of(table, column)).collect();
            if table.is_square {
                let all = signs.iter().copied().fold(Signs::default(), Signs::with);
                signs.fill(all);
            }
            signs
        };
        let signs: Vec<Vec<Signs>> = file.iter().map(of_table).collect();
        let columns = || {
            file.iter()
                .zip(&signs)
                .flat_map(|(table, signs)| (0..).zip(signs).map(move |(at, &own)| (is_in_degrees(table, at), own)))
        };
        let whole = columns().map(|column| column.1).fold(Signs::default(), Signs::with);
        let amounts = columns().filter(|column| !column.0).map(|column| column.1).fold(Signs::default(), Signs::with);
        let suggested = [0, 1].map(|mark| columns().any(|column| column.1.suggests_thousands(mark)));
        for (table, signs) in file.iter_mut().zip(signs) {
            let mut doubts = Vec::new();
            for (column, own) in signs.into_iter().enumerate() {
                let is_coordinate = ["x", "y"].contains(&table.headings[column].field());
                let evidence =
                    Evidence { own, file: whole, amounts, suggested, delimiter: table.delimiter, is_coordinate };
                let jobs = [0, 1].map(|mark| match chosen {
                    _ if is_in_degrees(table, column) => (Job::Decimal, false),
                    Some(decimal) => (if decimal == MARKS[mark] { Job::Decimal } else { Job::Thousands }, false),
                    None => evidence.job(mark),
                });
                table.decimals.push(Decimals(jobs.map(|job| job.0)));
                doubts.extend((0..2).filter(|&mark| jobs[mark].1 && own.open[mark]).map(|mark| (column, MARKS[mark])));
            }
            let warnings = doubts.into_iter().filter_map(|(column, mark)| doubt(table, column, mark));
            warnings.take(if table.is_square { 1 } else { usize::MAX }).for_each(|warning| reading.warn(warning));
        }
    }
}

fn doubt(table: &Table, column: usize, mark: char) -> Option<String> {
    let mut cells = table.cells(column).filter(|(row, _)| !row.record.exact.contains(column));
    let (row, number) =
        cells.find_map(|(row, cell)| Some((row, unit::split(cell)?.0)).filter(|own| could_group(own.1, mark)))?;
    let value = table.decimals[column].read(number).ok()?;
    let (meant, decimal) = if value.abs() < 1000.0 { ("thousands", mark == ',') } else { ("decimals", mark == '.') };
    Some(format!(
        "{number:?} under {:?} in {} is read as {value}; if its mark is for {meant}, add --decimal {}",
        table.headings[column].text,
        row.place(),
        if decimal { "point" } else { "comma" }
    ))
}

impl Decimals {
    pub fn read(self, text: &str) -> Result<f64, &'static str> {
        if let Ok(whole) = text.parse::<u32>() {
            return Ok(whole.into());
        }
        let job = |mark: char| self.0[usize::from(mark == ',')];
        let plain = match text.rfind(MARKS).map(|at| (at, if text[at..].starts_with(',') { ',' } else { '.' })) {
            Some((_, mark)) if could_group(text, mark) && job(mark) == Job::Unclear => {
                return Err(
                    "is ambiguous: its mark may be for decimals or thousands, and nothing else here shows which; \
                            say which is decimal with --decimal point or --decimal comma",
                );
            }
            Some((_, mark)) if could_group(text, mark) && job(mark) == Job::Thousands => ungrouped(text),
            Some((at, mark)) if text.matches(mark).count() == 1 => {
                ungrouped(&text[..at]).map(|whole| format!("{whole}.{}", &text[at + 1..]))
            }
            _ => ungrouped(text),
        };
        match plain.ok_or("is not a number")?.replace('−', "-").parse::<f64>() {
            Ok(value) if value.abs() <= 1e100 => Ok(value),
            Ok(_) => Err("is not a finite number up to 1e100"),
            Err(_) => Err("is not a number"),
        }
    }
}

/// A whole number without what parts its thousands, unless that is out of place.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(mark) = whole.chars().find(|&c| c.is_whitespace() || ".,'’".contains(c)) else {
        return Some(whole.to_owned());
    };
    let mut groups = whole.trim_start_matches(['-', '−', '+']).split(mark);
    let is_grouped =
        groups.next().is_some_and(|first| (1..=3).contains(&first.len())) && groups.all(|group| group.len() == 3);
    is_grouped.then(|| whole.replace(mark, ""))
}
