//! A campaign: every instance with every config and seed, each result kept as soon as it is known.

mod best_known;
mod outputs;
#[cfg(feature = "report")]
mod page;
mod record;
mod standings;

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

pub use self::standings::Standings;

use self::best_known::Records;
use self::record::{Record, Run};
use super::{files, workers};
use crate::digest::digest;
use crate::error::{Error, Result};
use crate::formats::{Reader, json, parse_problem, problem_to_json};
use crate::solver::Config;

const MOST_RUNS: usize = 1_000_000;

/// A benchmark of some configs on some problems, whose results live in a folder. Runs that have a result there are not
/// repeated, so a campaign that was killed goes on where it was.
#[derive(Debug)]
pub struct Campaign {
    folder: PathBuf,
    problems: files::Problems,
    /// Each with the position of its problem.
    runs: Vec<(usize, Run)>,
    shard: (usize, usize),
    threads: usize,
    failures: Vec<String>,
    notes: Vec<String>,
}

/// A run with its problem, for another machine.
#[derive(Serialize, Deserialize)]
struct Order {
    cohaul: String,
    run: Run,
    problem: String,
}

fn make_folder(folder: &Path) -> Result<()> {
    outputs::tables_folder(folder)?;
    std::fs::create_dir_all(folder.join("runs")).map_err(|error| Error::io("make the folder", folder, &error))
}

impl Campaign {
    /// Reads the problems in some files and folders, and plans a run for each named config and for `seeds` seeds from the
    /// config's own on. A run has one thread unless its config says more. A file that cannot be read is only noted.
    ///
    /// # Errors
    ///
    /// If no problem can be read, a config contradicts itself, or the folder cannot be made.
    pub fn new(
        paths: &[PathBuf],
        reader: &Reader,
        configs: &[(String, Config)],
        seeds: u64,
        folder: impl AsRef<Path>,
    ) -> Result<Self> {
        let folder = folder.as_ref().to_owned();
        configs.iter().try_for_each(|(name, config)| config.recipe().map(drop).map_err(|error| error.in_file(name)))?;
        let (problems, failures) = files::read_all(paths, reader)?;
        if (problems.len() * configs.len()).saturating_mul(seeds as usize) > MOST_RUNS {
            return Err(Error::input(format!("a campaign is limited to {MOST_RUNS} runs")));
        }
        make_folder(&folder)?;
        let (mut runs, mut unmatched, mut notes) = (Vec::new(), BTreeMap::<String, HashSet<usize>>::new(), Vec::new());
        for (index, (path, problem)) in problems.iter().enumerate() {
            let (records, print) = (Records::find(path, problem), digest([&*problem_to_json(&problem.undescribed())?]));
            notes.extend(problem.warnings().iter().map(|warning| format!("{}: {warning}", path.display())));
            for (name, config) in configs {
                let best_known = records
                    .under(problem, config)
                    .map_err(|flags| flags.map(|flags| unmatched.entry(flags).or_default().insert(index)))
                    .ok();
                let (settings, first) =
                    (workers::single_threaded(config.clone()).with_seed(0).to_toml(), config.settings.seed);
                runs.extend((0..seeds).map(|offset| {
                    let (instance, class, problem, round) =
                        (files::name_of(path), files::class_of(path), print.clone(), problem.rounding());
                    let (objective, seed) = (config.settings.objective, first.wrapping_add(offset));
                    (
                        index,
                        Run {
                            instance,
                            class,
                            problem,
                            round,
                            best_known,
                            config: name.clone(),
                            settings: settings.clone(),
                            objective,
                            seed,
                        },
                    )
                }));
            }
        }
        let mut keys = HashSet::new();
        runs.retain(|(_, run)| keys.insert(run.key()));
        notes.extend(unmatched.into_iter().map(|(flags, which)| {
            format!(
                "best-known values hold only with {flags}, so there is no gap, for {} of the instances",
                which.len()
            )
        }));
        notes.extend(files::travel_notes(&problems));
        let threads = configs.iter().map(|(_, config)| config.settings.threads).max().unwrap_or(1);
        Ok(Self { folder, problems, runs, shard: (0, 1), threads, failures, notes })
    }

    /// Keeps to the `part`-th of every `parts` runs, counted from 1.
    ///
    /// # Errors
    ///
    /// Unless `part` is from 1 to `parts`.
    pub fn with_shard(self, part: usize, parts: usize) -> Result<Self> {
        if !(1..=parts).contains(&part) {
            return Err(Error::input(format!("shard {part} of {parts} does not exist; they are counted from 1")));
        }
        Ok(Self { shard: (part - 1, parts), ..self })
    }

    /// The numbers of this shard's runs that have no result yet.
    ///
    /// # Errors
    ///
    /// If the folder cannot be read.
    pub fn pending(&self) -> Result<Vec<usize>> {
        let done: HashSet<String> = Record::read_all(&self.folder)?.0.iter().map(|record| record.run.key()).collect();
        Ok((self.shard.0..self.runs.len())
            .step_by(self.shard.1)
            .filter(|&at| !done.contains(&self.runs[at].1.key()))
            .collect())
    }

    /// Does the pending runs, `jobs` at a time or as many as there are cores for, until `interrupt` is set. `progress` is
    /// told how many are done, of how many.
    ///
    /// # Errors
    ///
    /// If a result cannot be saved. A run that fails is only noted.
    pub fn run(
        &mut self,
        jobs: Option<usize>,
        interrupt: &Arc<AtomicBool>,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<()> {
        let (pending, done, halted) = (self.pending()?, AtomicUsize::new(0), AtomicBool::new(false));
        progress(0, pending.len());
        let results = workers::map(&pending, jobs.unwrap_or_else(|| workers::jobs_for(self.threads)), |&at| {
            if interrupt.load(Ordering::Relaxed) || halted.load(Ordering::Relaxed) {
                return Ok(None);
            }
            let ((path, problem), run) = (&self.problems[self.runs[at].0], self.runs[at].1.clone());
            let performed = run.perform(problem, interrupt);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, pending.len());
            match performed {
                Ok(record) => record
                    .map_or(Ok(()), |record| record.save(&self.folder))
                    .map(|()| None)
                    .inspect_err(|_| halted.store(true, Ordering::Relaxed)),
                Err(error) => Ok(Some(error.in_file(path).to_string())),
            }
        });
        self.failures.extend(results.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten());
        self.failures.dedup();
        Ok(())
    }

    /// A pending run with its problem, as text to send to another machine's [`fulfil`](Self::fulfil).
    ///
    /// # Errors
    ///
    /// If there is no run with this number.
    pub fn order(&self, number: usize) -> Result<String> {
        let (problem, run) = self.runs.get(number).ok_or_else(|| Error::input(format!("there is no run {number}")))?;
        json::write(
            &Order {
                cohaul: env!("CARGO_PKG_VERSION").into(),
                run: run.clone(),
                problem: problem_to_json(&self.problems[*problem].1)?,
            },
            0,
        )
    }

    /// Does an [order](Self::order), and returns the text to [`accept`](Self::accept). It touches no file.
    ///
    /// # Errors
    ///
    /// If the order is from another version of cohaul, or the solve fails or is interrupted.
    pub fn fulfil(order: &str, interrupt: &Arc<AtomicBool>) -> Result<String> {
        let Order { cohaul, run, problem } = json::parse(order)?;
        if cohaul != env!("CARGO_PKG_VERSION") {
            return Err(Error::input(format!(
                "the campaign runs cohaul {cohaul}, but this worker has {}",
                env!("CARGO_PKG_VERSION")
            )));
        }
        let name = run.instance.clone();
        let record = run.perform(&parse_problem(&problem)?, interrupt).map_err(|error| error.in_file(name))?;
        json::write(&record.ok_or_else(|| Error::input("the run was interrupted"))?, 0)
    }

    /// Saves what [`fulfil`](Self::fulfil) returned.
    ///
    /// # Errors
    ///
    /// If the text is no result, or cannot be saved.
    pub fn accept(&self, result: &str) -> Result<()> {
        Record::parse(result)?.save(&self.folder)
    }

    /// Notes why an order could not be done. It stays pending.
    pub fn note_failure(&mut self, cause: String) {
        self.failures.push(cause);
    }

    /// Sums up this campaign's results so far, those of other shards in its folder too, and writes the tables there.
    ///
    /// # Errors
    ///
    /// If the folder cannot be read or written.
    pub fn finish(&self) -> Result<Standings> {
        let (stored, unreadable) = Record::read_all(&self.folder)?;
        let mut stored: BTreeMap<String, Record> =
            stored.into_iter().map(|record| (record.run.key(), record)).collect();
        // A best-known value may have been found or improved since a result was stored.
        let current =
            |(_, run): &(usize, Run)| stored.remove(&run.key()).map(|record| Record { run: run.clone(), ..record });
        let records: Vec<Record> = self.runs.iter().filter_map(current).collect();
        let mut notes = self.notes.clone();
        let missing = self.runs.len() - records.len();
        notes.extend(
            (missing > 0)
                .then(|| format!("{missing} of the {} runs have no result in this folder yet", self.runs.len())),
        );
        notes.extend((!stored.is_empty()).then(|| {
            format!(
                "the folder also has {} results of other files, settings or seeds, which are left out",
                stored.len()
            )
        }));
        Standings::new(records, [&self.failures[..], &unreadable].concat(), notes).save(&self.folder)
    }

    /// Copies the results of some campaigns' folders into one, which may be among them, and sums up all that it then has.
    ///
    /// # Errors
    ///
    /// If a folder cannot be read or written.
    pub fn merge(folders: &[PathBuf], into: impl AsRef<Path>) -> Result<Standings> {
        let (into, mut failures) = (into.as_ref(), Vec::new());
        let sources = folders.iter().map(|folder| Record::read_all(folder)).collect::<Result<Vec<_>>>()?;
        make_folder(into)?;
        let mut kept: HashSet<String> = Record::read_all(into)?.0.iter().map(|record| record.run.key()).collect();
        for (records, unreadable) in sources {
            records.iter().filter(|record| kept.insert(record.run.key())).try_for_each(|record| record.save(into))?;
            failures.extend(unreadable);
        }
        Standings::new(Record::read_all(into)?.0, failures, Vec::new()).save(into)
    }
}
