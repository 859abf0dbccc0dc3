//! One run of a campaign: what is to be done, doing it, and the file that keeps the result.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::best_known::BestKnown;
use crate::error::{Error, Result};
use crate::formats::{OutputFile, json, sheets, text};
use crate::model::{Objective, Problem, Rounding, check};
use crate::solver::{Config, Solver};
use crate::study::statistics::score;

/// What identifies a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub instance: String,
    pub class: String,
    /// A digest of the problem.
    pub problem: String,
    pub round: Option<Rounding>,
    pub best_known: Option<BestKnown>,
    /// The config's name.
    pub config: String,
    /// All its settings but the seed, as TOML.
    pub settings: String,
    pub objective: Objective,
    pub seed: u64,
}

/// The stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub version: u32,
    /// The version of cohaul that made it.
    pub cohaul: String,
    pub run: Run,
    pub result: Figures,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figures {
    /// Whether the checker accepts the plan, and it serves every mandatory request.
    pub complete: bool,
    pub unserved: usize,
    pub cost: f64,
    pub distance: f64,
    pub vehicles: usize,
    /// As the significance test sees it.
    pub score: f64,
    pub seconds: f64,
    pub seconds_to_best: f64,
    pub iterations: u64,
    pub curve: Vec<[f64; 2]>,
}

impl Run {
    /// The name of its file, which differs if anything does that could change the result.
    pub fn key(&self) -> String {
        let safe = |text: &str| {
            text.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect::<String>()
        };
        let digest =
            crate::digest::digest([&self.instance, &self.problem, &self.config, &self.settings].map(String::as_str));
        format!("{}-{}-{}-{digest}", safe(&self.instance), safe(&self.config), self.seed)
    }

    /// `None` if it was interrupted.
    pub fn perform(self, problem: &Problem, interrupt: &Arc<AtomicBool>) -> Result<Option<Record>> {
        let mut config = Config::default();
        config.merge_toml(&self.settings)?;
        let outcome = Solver::new(problem, &config.with_seed(self.seed)).interrupt_on(Arc::clone(interrupt)).run()?;
        let (verdict, vehicles) = (check(problem, &outcome.plan)?, outcome.plan.routes.len());
        let result = Figures {
            complete: verdict.is_complete(),
            unserved: verdict.unserved,
            cost: verdict.cost,
            distance: verdict.distance,
            vehicles,
            score: score(&verdict, vehicles, self.objective),
            seconds: outcome.elapsed.as_secs_f64(),
            seconds_to_best: outcome.curve.last().map_or(0.0, |point| point[0]),
            iterations: outcome.iterations,
            curve: outcome.curve,
        };
        Ok((!outcome.interrupted).then(|| Record {
            version: 1,
            cohaul: env!("CARGO_PKG_VERSION").into(),
            run: self,
            result,
        }))
    }
}

impl Record {
    pub fn parse(text: &str) -> Result<Self> {
        let record: Self = json::parse(text)?;
        if record.version != 1 {
            return Err(Error::input(format!("this cohaul reads version 1, not {}", record.version)).at_key("version"));
        }
        Ok(record)
    }

    /// Every result in a campaign's folder, and a message for each file there that is not one.
    pub fn read_all(folder: &Path) -> Result<(Vec<Self>, Vec<String>)> {
        let (mut records, mut failures) = (Vec::new(), Vec::new());
        for path in sheets::listing(&folder.join("runs"))?
            .into_iter()
            .filter(|path| path.extension().is_some_and(|extension| extension == "json"))
        {
            match text::read(&path).and_then(|text| Self::parse(&text)) {
                Ok(record) => records.push(record),
                Err(error) => failures.push(error.in_file(&path).to_string()),
            }
        }
        Ok((records, failures))
    }

    pub fn save(&self, folder: &Path) -> Result<()> {
        OutputFile::new(folder.join("runs").join(self.run.key() + ".json"))?.write(json::write(self, 2)?.as_bytes())
    }

    /// The share by which the cost is above the best known, if the two can be compared.
    pub fn gap(&self) -> Option<f64> {
        let comparable = |best: &BestKnown| {
            self.result.complete && best.cost > 0.0 && best.vehicles.is_none_or(|best| best == self.result.vehicles)
        };
        self.run.best_known.filter(comparable).map(|best| self.result.cost / best.cost - 1.0)
    }

    pub fn extra_vehicles(&self) -> Option<f64> {
        Some(self.result.vehicles as f64 - self.run.best_known?.vehicles? as f64)
    }
}
