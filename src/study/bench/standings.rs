//! A campaign's results as the literature gives them: means by class, and a test between configs.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::record::Record;
use crate::study::statistics::{Contest, mean};

/// With fewer instances than this no test by instance could be significant, so each seed makes a pair of its own.
const LEAST_PAIRS: usize = 6;

/// The sum of a [`Campaign`](super::Campaign)'s results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Standings {
    /// The runs that have a result.
    pub runs: usize,
    /// Those of them whose plan leaves out a mandatory request or misses a floor.
    pub incomplete: usize,
    /// The files that could not be read, and the runs that failed.
    pub failures: Vec<String>,
    /// What a reader must know to trust the figures.
    pub notes: Vec<String>,
    pub(super) records: Vec<Record>,
    /// Each config's name and its rows: the classes, then all together.
    pub(super) tables: Vec<(String, Vec<ClassRow>)>,
    pub(super) contests: Vec<String>,
}

/// Means over a class's runs.
#[derive(Clone, Debug, Serialize)]
pub struct ClassRow {
    pub class: String,
    pub instances: usize,
    pub runs: usize,
    pub vehicles: f64,
    pub distance: f64,
    pub cost: f64,
    /// Over the runs that have one.
    pub gap: Option<f64>,
    /// The runs at or below the best-known value.
    pub at_best: Option<usize>,
    pub extra_vehicles: Option<f64>,
    pub seconds_to_best: f64,
}

impl ClassRow {
    fn new(class: &str, records: &[&Record]) -> Self {
        let average =
            |figure: &dyn Fn(&Record) -> Option<f64>| mean(records.iter().filter_map(|record| figure(record)));
        let saves_one =
            |record: &Record| record.result.complete && record.extra_vehicles().is_some_and(|extra| extra < 0.0);
        let reaches = |record: &&&Record| record.gap().is_some_and(|gap| gap < 1e-5) || saves_one(record);
        Self {
            class: class.to_owned(),
            instances: records
                .iter()
                .map(|record| (&record.run.instance, &record.run.problem))
                .collect::<BTreeSet<_>>()
                .len(),
            runs: records.len(),
            vehicles: average(&|record| Some(record.result.vehicles as f64)).unwrap_or_default(),
            distance: average(&|record| Some(record.result.distance)).unwrap_or_default(),
            cost: average(&|record| Some(record.result.cost)).unwrap_or_default(),
            gap: average(&Record::gap),
            at_best: records
                .iter()
                .any(|record| record.run.best_known.is_some())
                .then(|| records.iter().filter(reaches).count()),
            extra_vehicles: average(&Record::extra_vehicles),
            seconds_to_best: average(&|record| Some(record.result.seconds_to_best)).unwrap_or_default(),
        }
    }
}

/// Solomon's classes in their usual order, then others by name.
fn order_of(class: &str) -> (usize, &str) {
    let family = |family: &&str| {
        class.trim_start_matches('L').strip_prefix(family).is_some_and(|rest| rest.starts_with(['1', '2']))
    };
    (["R", "C", "RC"].iter().position(family).unwrap_or(3), class)
}

impl Standings {
    pub(super) fn new(mut records: Vec<Record>, failures: Vec<String>, mut notes: Vec<String>) -> Self {
        // Configs of one name but different settings are told apart by a number.
        let mut configs: Vec<(String, String, String)> = Vec::new();
        for run in records.iter_mut().map(|record| &mut record.run) {
            if !configs.iter().any(|(name, settings, _)| (name, settings) == (&run.config, &run.settings)) {
                let before = configs.iter().filter(|(name, ..)| *name == run.config).count();
                let label = if before == 0 { run.config.clone() } else { format!("{} ({})", run.config, before + 1) };
                configs.push((run.config.clone(), run.settings.clone(), label));
            }
            run.config = configs
                .iter()
                .find(|(name, settings, _)| (name, settings) == (&run.config, &run.settings))
                .map(|config| config.2.clone())
                .unwrap_or_default();
        }
        let names: Vec<String> = configs.into_iter().map(|(.., label)| label).collect();
        records.sort_by(|a, b| {
            (order_of(&a.run.class), &a.run.instance, a.run.seed).cmp(&(
                order_of(&b.run.class),
                &b.run.instance,
                b.run.seed,
            ))
        });
        let of = |name: &String| records.iter().filter(|record| record.run.config == *name).collect::<Vec<_>>();
        let table = |name: &String| {
            let own = of(name);
            let classes =
                own.chunk_by(|a, b| a.run.class == b.run.class).map(|class| ClassRow::new(&class[0].run.class, class));
            (name.clone(), classes.chain([ClassRow::new("All", &own)]).collect())
        };
        let pairs = (0..names.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let contests = pairs
            .map(|(earlier, later)| contest(&names[earlier], &of(&names[earlier]), &names[later], &of(&names[later])))
            .collect();

        let incomplete = records.iter().filter(|record| !record.result.complete).count();
        notes
            .extend((incomplete > 0).then(|| {
                format!("{incomplete} of the plans are incomplete; they count in the means, but have no gap")
            }));
        let versions: BTreeSet<&str> = records.iter().map(|record| record.cohaul.as_str()).collect();
        notes.extend((versions.len() > 1).then(|| {
            format!("the results come from several versions of cohaul: {}", Vec::from_iter(versions).join(", "))
        }));
        Self {
            runs: records.len(),
            incomplete,
            failures,
            notes,
            tables: names.iter().map(table).collect(),
            contests,
            records,
        }
    }
}

/// A sentence on whether the second config differs from the first.
fn contest(first: &str, theirs: &[&Record], second: &str, ours: &[&Record]) -> String {
    let scores: BTreeMap<_, f64> =
        theirs.iter().map(|record| ((&record.run.problem, record.run.seed), record.result.score)).collect();
    let mut differences: BTreeMap<&String, Vec<f64>> = BTreeMap::new();
    for record in ours {
        if let Some(score) = scores.get(&(&record.run.problem, record.run.seed)) {
            differences.entry(&record.run.problem).or_default().push(record.result.score - score);
        }
    }
    let (unit, paired): (_, Vec<f64>) = match differences.len() >= LEAST_PAIRS {
        true => ("instances", differences.into_values().filter_map(mean).collect()),
        false => ("runs", differences.into_values().flatten().collect()),
    };
    let Contest { wins, ties, losses, change, p } = Contest::new(&paired);
    let verdict = match (p < Contest::LEVEL, change < 0.0) {
        (false, _) => "shows no significant difference from",
        (true, true) => "is better than",
        (true, false) => "is worse than",
    };
    let p = if p < 1e-4 { "p < 0.0001".into() } else { format!("p = {p:.4}") };
    format!(
        "{second} {verdict} {first}: it wins on {wins} {unit}, ties on {ties} and loses on {losses}; cost changes by {:+.3}% (Wilcoxon signed-rank test, {p}).",
        100.0 * change
    )
}
