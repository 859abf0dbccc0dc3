//! Settings in layers: the defaults, a TOML file, single keys.

use std::sync::LazyLock;
use std::time::Duration;

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::settings::{OPTIONAL_KEYS, Settings, range};
use super::stage::{Method, Stage};
use super::upgrade::upgraded;
use crate::error::{Error, Result, figure, reword_serde, suggestion};
use crate::model::{Objective, Sharing};

/// Every setting of the solver. [`Config::DEFAULT_TOML`] lists and explains the keys.
///
/// ```
/// let mut config = cohaul::Config::default().with_seed(7).with_iterations(10_000);
/// config.merge_toml("[accept]\ncriterion = 'late'")?;
/// config.set("ruin.mean_removed", "15")?;
/// # Ok::<(), cohaul::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    pub(crate) settings: Settings,
    stages: Vec<Stage>,
}

static DEFAULTS: LazyLock<Settings> =
    LazyLock::new(|| toml::from_str(Config::DEFAULT_TOML).expect("the default config is valid"));

impl Default for Config {
    fn default() -> Self {
        Self { settings: DEFAULTS.clone(), stages: vec![Stage::new(Method::Auto)] }
    }
}

impl Config {
    /// The default config, with a comment on every key.
    pub const DEFAULT_TOML: &str = include_str!("../../configs/default.toml");

    /// Overrides the keys that a TOML text gives.
    ///
    /// # Errors
    ///
    /// On bad syntax, an unknown key, or a value of the wrong type or out of range. The config is then unchanged.
    pub fn merge_toml(&mut self, text: &str) -> Result<()> {
        let syntax = |error| Error::in_toml(text, &error);
        let (table, spans): (Table, _) = (text.parse().map_err(syntax)?, DeTable::parse(text).map_err(syntax)?);
        let mut merged = self.clone();
        for (key, value) in leaves(&table) {
            merged.assign(&key, value).map_err(|error| {
                let offset = offset_of(spans.get_ref(), error.key().unwrap_or(&key));
                error.at_offset(text.as_bytes(), offset.unwrap_or(0))
            })?;
        }
        *self = merged;
        Ok(())
    }

    /// Overrides one key, given by its dotted path. The value is TOML, though a string needs no quotes.
    ///
    /// # Errors
    ///
    /// As for [`merge_toml`](Self::merge_toml).
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let value = value.trim().parse().unwrap_or_else(|_| Value::String(value.trim().to_owned()));
        let mut merged = self.clone();
        leaves(&Table::from_iter([(key.trim().to_owned(), value)]))
            .into_iter()
            .try_for_each(|(key, value)| merged.assign(&key, value))?;
        *self = merged;
        Ok(())
    }

    pub(crate) fn assign(&mut self, key: &str, value: Value) -> Result<()> {
        if key == "stage" || key.starts_with("stage.") {
            return self.assign_stages(&value);
        }
        let fail = |cause: String| Error::input(cause).at_key(key);
        let Some((key, value)) = upgraded(key, value) else { return Ok(()) };
        // TOML's integers are signed, so these two may not survive the round trip through a table.
        let (seed, iterations) = (self.settings.seed, self.settings.iterations);
        let mut table = Table::try_from(Settings { seed: 0, iterations: None, ..self.settings.clone() })
            .map_err(Error::internal)?;
        let known: Vec<String> = leaves(&table)
            .into_iter()
            .map(|(key, _)| key)
            .chain(OPTIONAL_KEYS.map(String::from))
            .chain(["stage".into()])
            .collect();
        let is_section = known.iter().any(|other| other.strip_prefix(key).is_some_and(|rest| rest.starts_with('.')));
        if is_section {
            return if value.is_table() {
                Ok(())
            } else {
                Err(fail("is a table of settings, not a single value".into()))
            };
        }
        if !known.iter().any(|other| other == key) {
            return Err(fail(format!("unknown key{}", nearest_key(key, &known))));
        }
        if let Some(number) = value.as_float().or(value.as_integer().map(|integer| integer as f64)) {
            let (least, most) = range(key);
            if !(least..=most).contains(&number) {
                return Err(fail(format!("{value} is outside {} to {}", figure(least), figure(most))));
            }
        }
        let (sections, name) = key.rsplit_once('.').unwrap_or(("", key));
        let mut sections = sections.split('.').filter(|section| !section.is_empty());
        let parent = sections.try_fold(&mut table, |table, section| table.get_mut(section)?.as_table_mut());
        parent.expect("a known key has its tables").insert(name.to_owned(), value);
        let settings: Settings =
            table.try_into().map_err(|error: toml::de::Error| fail(reword_serde(error.message())))?;
        let seed = if key == "seed" { settings.seed } else { seed };
        self.settings = Settings { seed, iterations: settings.iterations.or(iterations), ..settings };
        Ok(())
    }

    fn assign_stages(&mut self, value: &Value) -> Result<()> {
        let tables = value.as_array().and_then(|stages| stages.iter().map(Value::as_table).collect::<Option<Vec<_>>>());
        let tables = tables.filter(|tables| !tables.is_empty());
        let tables = tables
            .ok_or_else(|| Error::input("a recipe is a list of tables, each begun by [[stage]]").at_key("stage"))?;
        let mut stages = Vec::new();
        for (index, table) in tables.into_iter().enumerate() {
            let (mut stage, mut keys) = (Stage::new(Method::Auto), leaves(table));
            keys.sort_by_key(|(key, _)| key != "method");
            for (key, value) in keys {
                let result = stage
                    .assign(&key, &value)
                    .and_then(|overrides| if overrides { self.clone().assign(&key, value) } else { Ok(()) });
                result.map_err(|error| error.at_key(format!("stage[{index}].{key}")))?;
            }
            if !table.contains_key("method") {
                return Err(Error::input("a stage needs a method").at_key(format!("stage[{index}]")));
            }
            stages.push(stage);
        }
        self.stages = stages;
        Ok(())
    }

    /// Every setting as TOML, which [`merge_toml`](Self::merge_toml) reads back.
    pub fn to_toml(&self) -> String {
        self.entries().into_iter().map(|(key, value)| format!("{key} = {value}\n")).collect()
    }

    /// Every setting under its dotted key, the recipe last.
    pub(crate) fn entries(&self) -> Vec<(String, Value)> {
        // TOML's integers are signed.
        let (most, mut settings) = (i64::MAX as u64, self.settings.clone());
        (settings.seed, settings.iterations) = (settings.seed & most, settings.iterations.map(|count| count.min(most)));
        let recipe = Value::Array(self.stages.iter().map(Stage::to_table).collect());
        let table = Table::try_from(settings).expect("settings are made of what TOML has");
        leaves(&table).into_iter().chain([("stage".into(), recipe)]).collect()
    }

    /// Each stage with the settings that it runs under.
    pub(crate) fn recipe(&self) -> Result<Vec<(Stage, Settings)>> {
        let resolve = |stage: &Stage| {
            let mut config = self.clone();
            stage.overrides.iter().try_for_each(|(key, value)| config.assign(key, value.clone()))?;
            match config.settings.contradiction() {
                Some((key, cause)) => Err(Error::input(cause).at_key(key)),
                None => Ok((stage.clone(), config.settings)),
            }
        };
        self.stages.iter().map(resolve).collect()
    }

    /// Replaces the recipe with one method alone.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { stages: vec![Stage::new(method)], ..self }
    }

    /// Limits the wall time of a solve, in place of any limit on iterations.
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Self {
        self.with_limits(Some(limit), None)
    }

    /// Limits each thread's iterations, in place of any limit on time. The same seed, threads and count then give the
    /// same plan.
    #[must_use]
    pub fn with_iterations(self, iterations: u64) -> Self {
        self.with_limits(None, Some(iterations))
    }

    /// Sets both limits. The first that is reached ends the search; with neither, the time follows the problem's size.
    #[must_use]
    pub fn with_limits(self, time: Option<Duration>, iterations: Option<u64>) -> Self {
        Self {
            settings: Settings { time_limit: time.map(|limit| limit.as_secs_f64()), iterations, ..self.settings },
            ..self
        }
    }

    /// Sets the seed of the random numbers.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { settings: Settings { seed, ..self.settings }, ..self }
    }

    /// Sets the number of threads, up to 1,024. 0 uses every core.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { settings: Settings { threads: threads.min(range("threads").1 as usize), ..self.settings }, ..self }
    }

    /// Sets who may carry a request.
    #[must_use]
    pub fn with_sharing(self, sharing: Sharing) -> Self {
        Self { settings: Settings { sharing, ..self.settings }, ..self }
    }

    /// Sets what is minimised.
    #[must_use]
    pub fn with_objective(self, objective: Objective) -> Self {
        Self { settings: Settings { objective, ..self.settings }, ..self }
    }

    /// The threads to use, with 0 resolved.
    pub(crate) fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        if self.settings.threads == 0 { cores() } else { self.settings.threads }
    }

    /// Who may carry a request.
    pub fn sharing(&self) -> Sharing {
        self.settings.sharing
    }

    /// What is minimised.
    pub fn objective(&self) -> Objective {
        self.settings.objective
    }
}

/// Every value that is not a table with entries, under its dotted key.
fn leaves(table: &Table) -> Vec<(String, Value)> {
    let entries = table.iter().flat_map(|(name, value)| match value.as_table().filter(|inner| !inner.is_empty()) {
        Some(inner) => leaves(inner).into_iter().map(|(key, value)| (format!("{name}.{key}"), value)).collect(),
        None => vec![(name.clone(), value.clone())],
    });
    entries.collect()
}

/// Where a path such as `stage[1].tabu.tenure` is written, or as much of it as exists.
fn offset_of(table: &DeTable, key: &str) -> Option<usize> {
    let mut steps = key.split(['.', '[', ']']).filter(|step| !step.is_empty());
    let mut value = steps.next().and_then(|first| table.iter().find(|(name, _)| name.get_ref() == first))?.1;
    for step in steps {
        let inner: &DeValue = value.get_ref();
        let Some(next) = step.parse::<usize>().map_or_else(|_| inner.get(step), |index| inner.get(index)) else {
            break;
        };
        value = next;
    }
    Some(value.span().start)
}

/// Suggests a key of the same name in another table, or else the one spelt most alike.
fn nearest_key(key: &str, known: &[String]) -> String {
    let name = |key: &str| key.rsplit('.').next().map(str::to_owned);
    match known.iter().find(|other| name(other) == name(key)) {
        Some(other) => format!("; did you mean {other:?}?"),
        None => suggestion(key, known.iter().map(String::as_str)),
    }
}

#[test]
fn the_kernels_own_defaults_are_those_of_the_default_config() {
    let Settings { alns, tabu, gls, .. } = Config::default().settings;
    assert_eq!((alns, tabu, gls), Default::default());
}
