//! A campaign's standings as Markdown, CSV and a page.

use std::collections::BTreeMap;
use std::path::Path;

use minijinja::context;
use minijinja::value::Serde;

use super::record::Record;
use super::standings::{ClassRow, Standings};
use crate::error::Result;
use crate::formats::OutputFile;
use crate::formats::spreadsheet::{self, Cell};
use crate::report::chart::Chart;
use crate::report::page;
use crate::study::statistics::mean;

/// A class table as text, headings first, without the columns that say nothing.
fn cells(rows: &[ClassRow]) -> Vec<Vec<String>> {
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
            ("report.html", self.page()?),
        ];
        files.iter().try_for_each(|(name, text)| OutputFile::new(folder.join(name))?.write(text.as_bytes()))?;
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

    fn page(&self) -> Result<String> {
        let mut targets: BTreeMap<&String, f64> = BTreeMap::new();
        for Record { run, result, .. } in self.records.iter().filter(|record| record.result.complete) {
            let cost = run.best_known.map_or(result.cost, |best| best.cost);
            targets.entry(&run.problem).and_modify(|least| *least = least.min(cost)).or_insert(cost);
        }
        let chart = |class: Option<&str>| {
            let curve = |name: &String| {
                let own = self
                    .records
                    .iter()
                    .filter(|record| record.run.config == *name && class.is_none_or(|class| class == record.run.class));
                let own = own.filter(|record| {
                    record.result.complete && !record.result.curve.is_empty() && targets[&record.run.problem] > 0.0
                });
                mean_curve(&own.map(|record| (record, targets[&record.run.problem])).collect::<Vec<_>>())
            };
            Chart::new(self.tables.iter().map(|(name, _)| (name.clone(), curve(name))).collect(), "mean gap, %")
        };
        let classes: Vec<&str> =
            self.records.chunk_by(|a, b| a.run.class == b.run.class).map(|class| class[0].run.class.as_str()).collect();
        let each = classes.iter().filter(|_| classes.len() > 1).map(|&class| (class, chart(Some(class))));
        let charts: Vec<_> =
            [("All", chart(None))].into_iter().chain(each).filter(|(_, chart)| chart.is_some()).collect();
        let tables: Vec<_> = self.tables.iter().map(|(name, rows)| (name, cells(rows))).collect();
        let (runs, contests, notes, failures) =
            (self.runs, Serde(&self.contests), Serde(&self.notes), Serde(&self.failures));
        page::render(
            "bench.html",
            context! { title => "Benchmark", runs, tables => Serde(tables), charts => Serde(charts), contests, notes, failures },
        )
    }
}

/// The mean gap of some runs to their targets, from when all have a plan. The first moments would dwarf the rest.
fn mean_curve(runs: &[(&Record, f64)]) -> Vec<[f64; 2]> {
    const POINTS: u32 = 100;
    let end = runs.iter().map(|(record, _)| record.result.seconds).fold(0.0, f64::max);
    let begin = runs.iter().map(|(record, _)| record.result.curve[0][0]).fold(0.03 * end, f64::max);
    let gap_at = |time: f64| {
        let reached = |record: &Record| {
            record.result.curve.iter().take_while(|point| point[0] <= time).last().map(|point| point[1])
        };
        Some([time, mean(runs.iter().filter_map(|&(record, target)| Some(100.0 * (reached(record)? / target - 1.0))))?])
    };
    (0..=POINTS).filter_map(|step| gap_at(begin + (end - begin) * f64::from(step) / f64::from(POINTS))).collect()
}
