//! A campaign's standings as Markdown and CSV.

use std::path::Path;

use super::record::Record;
use super::standings::{ClassRow, Standings};
use crate::error::Result;
use crate::formats::spreadsheet::{self, Cell};
use crate::formats::{OutputFolder, Results};

const FILES: [&str; 4] = ["summary.md", "results.csv", "classes.csv", "report.html"];
const TABLES: Results = Results { list: ".cohaul-tables", recognise: tables_in };

pub(super) fn tables_folder(folder: &Path) -> Result<OutputFolder> {
    OutputFolder::new(folder, &TABLES, &FILES)
}

fn tables_in(folder: &Path) -> Vec<String> {
    let classes = std::fs::read_to_string(folder.join("classes.csv")).unwrap_or_default();
    let is_ours = |name: &&str| classes.contains("config,class,instances,runs,") && folder.join(name).is_file();
    FILES.into_iter().filter(is_ours).map(str::to_owned).collect()
}

/// A class table as text, headings first, without the columns that say nothing.
pub(super) fn cells(rows: &[ClassRow]) -> Vec<Vec<String>> {
    let has_costs = rows.iter().any(|row| (row.cost - row.distance).abs() > 1e-9 * row.cost);
    type Column<'a> = (&'a str, &'a dyn Fn(&ClassRow) -> Option<String>);
    let columns: [Column; 9] = [
        ("Class", &|row| Some(row.class.clone())),
        ("Instances", &|row| Some(row.instances.to_string())),
        ("Vehicles", &|row| Some(format!("{:.2}", row.vehicles))),
        ("Extra", &|row| row.extra_vehicles.map(|extra| format!("{extra:+.2}"))),
        ("Distance", &|row| Some(format!("{:.2}", row.distance))),
        ("Cost", &|row| has_costs.then(|| format!("{:.2}", row.cost))),
        ("Gap", &|row| row.gap.map(|gap| format!("{:.3}%", (1e5 * gap).round() / 1e3 + 0.0))),
        ("At best known", &|row| row.at_best.map(|count| format!("{count} of {}", row.runs))),
        ("Time to best", &|row| Some(format!("{:.2} s", row.seconds_to_best))),
    ];
    let used: Vec<&Column> = columns.iter().filter(|(_, cell)| rows.iter().any(|row| cell(row).is_some())).collect();
    let body = rows.iter().map(|row| used.iter().map(|(_, cell)| cell(row).unwrap_or_else(|| "-".into())).collect());
    [used.iter().map(|(heading, _)| (*heading).to_owned()).collect()].into_iter().chain(body).collect()
}

/// Users' text that neither Markdown nor a terminal acts on.
fn escaped(text: &str) -> String {
    let escape = |c: char| {
        if "\\|<>*`".contains(c) {
            format!("\\{c}")
        } else if c.is_control() {
            " ".into()
        } else {
            c.into()
        }
    };
    text.chars().map(escape).collect::<String>().replace("](", "]\\(")
}

impl Standings {
    /// The class tables, the tests between configs, the notes and the failures. It is aligned to read as plain text too.
    pub fn to_markdown(&self) -> String {
        let mut blocks = Vec::new();
        for (name, rows) in &self.tables {
            let rows: Vec<Vec<String>> =
                cells(rows).iter().map(|row| row.iter().map(|cell| escaped(cell)).collect()).collect();
            let widths: Vec<usize> = (0..rows[0].len())
                .map(|at| rows.iter().map(|row| row[at].chars().count()).fold(3, usize::max))
                .collect();
            let line = |row: &Vec<String>| {
                let padded = row.iter().zip(&widths).enumerate().map(|(at, (cell, &width))| {
                    if at == 0 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
                });
                format!("| {} |", padded.collect::<Vec<_>>().join(" | "))
            };
            let rule = widths
                .iter()
                .enumerate()
                .map(|(at, &width)| "-".repeat(width - 1) + if at == 0 { "-" } else { ":" })
                .collect();
            let lines: Vec<String> = [&rows[0], &rule].into_iter().chain(&rows[1..]).map(line).collect();
            blocks.extend([format!("## {}", escaped(name)), lines.join("\n")]);
        }
        blocks.extend(self.contests.iter().map(|sentence| escaped(sentence).replace("p \\<", "p <")));
        blocks.extend(self.notes.iter().map(|note| format!("Note: {}.", escaped(note))));
        blocks.extend(self.failures.iter().map(|failure| format!("Failed: {}", escaped(failure))));
        blocks.join("\n\n") + "\n"
    }

    pub(super) fn save(self, folder: &Path) -> Result<Self> {
        let files = [
            ("summary.md", self.to_markdown()),
            ("results.csv", self.runs_csv()?),
            ("classes.csv", self.classes_csv()?),
            #[cfg(feature = "report")]
            ("report.html", self.page()?),
        ];
        tables_folder(folder)?.write(files.map(|(name, text)| (name.to_owned(), text.into_bytes())).into())?;
        Ok(self)
    }

    fn runs_csv(&self) -> Result<String> {
        let header = "instance class config seed round objective complete unserved vehicles distance cost best_known gap_percent seconds seconds_to_best iterations cohaul";
        let row = |record: &Record| {
            let Record { run, result, cohaul, .. } = record;
            let mut row: Vec<Cell> = [&run.instance, &run.class, &run.config].map(|text| Cell::text(text)).into();
            row.extend([
                Cell::plain(run.seed),
                Cell::maybe(run.round),
                Cell::plain(run.objective),
                Cell::plain(result.complete),
            ]);
            row.extend([result.unserved as f64, result.vehicles as f64, result.distance, result.cost].map(Cell::plain));
            row.extend([run.best_known.map(|best| best.cost), record.gap().map(|gap| 100.0 * gap)].map(Cell::maybe));
            row.extend([result.seconds, result.seconds_to_best].map(|seconds| Cell::Plain(format!("{seconds:.3}"))));
            row.extend([Cell::plain(result.iterations), Cell::text(cohaul)]);
            row
        };
        spreadsheet::write(
            [header.split(' ').map(Cell::plain).collect()].into_iter().chain(self.records.iter().map(row)),
        )
    }

    fn classes_csv(&self) -> Result<String> {
        let header = "config class instances runs vehicles distance cost gap_percent at_best_known extra_vehicles seconds_to_best";
        let rows =
            self.tables.iter().flat_map(|(name, rows)| rows.iter().map(move |row| (name, row))).map(|(name, row)| {
                let always = [row.instances as f64, row.runs as f64, row.vehicles, row.distance, row.cost].map(Some);
                let others = [
                    row.gap.map(|gap| 100.0 * gap),
                    row.at_best.map(|count| count as f64),
                    row.extra_vehicles,
                    Some(row.seconds_to_best),
                ];
                [Cell::text(name), Cell::text(&row.class)]
                    .into_iter()
                    .chain(always.into_iter().chain(others).map(Cell::maybe))
                    .collect()
            });
        spreadsheet::write([header.split(' ').map(Cell::plain).collect()].into_iter().chain(rows))
    }
}
