//! The ranges and choices that tuning samples from.

use rand::RngExt;
use rand::seq::IndexedRandom;
use toml::{Table, Value};

use crate::error::{Error, Result};
use crate::kernel::Rng;
use crate::kernel::normal;
use crate::solver::Config;

/// These say what is asked of a run, not how it searches.
const NOT_TUNED: [&str; 6] = ["time_limit", "iterations", "seed", "threads", "sharing", "objective"];

enum Domain {
    Choices(Vec<Value>),
    Range { least: f64, most: f64, logarithmic: bool, whole: bool },
}

pub struct Space(Vec<(String, Domain)>);

impl Space {
    /// Each value is tried on `start`, so that a bad key or bound is an error now.
    pub fn parse(text: &str, start: &Config) -> Result<Self> {
        let table: Table = text.parse().map_err(|error| Error::in_toml(text, &error))?;
        let mut space = Self(Vec::new());
        space.add("", table, start)?;
        if space.0.is_empty() { Err(Error::input("this space has nothing to tune")) } else { Ok(space) }
    }

    fn add(&mut self, prefix: &str, table: Table, start: &Config) -> Result<()> {
        for (name, value) in table {
            let key = format!("{prefix}{name}");
            let fail = |cause: &str| Error::input(cause).at_key(&key);
            let (domain, trials) = match value {
                _ if NOT_TUNED.contains(&key.as_str()) => return Err(fail("is part of the task, and cannot be tuned")),
                Value::Array(choices) if !choices.is_empty() => (Domain::Choices(choices.clone()), choices),
                Value::Table(range) if range.contains_key("min") || range.contains_key("max") => {
                    let number = |name: &str| {
                        range
                            .get(name)
                            .and_then(|value| value.as_float().or(value.as_integer().map(|whole| whole as f64)))
                    };
                    let logarithmic = range.get("log").map_or(Some(false), Value::as_bool);
                    let ((least, most), logarithmic) = (number("min").zip(number("max")).zip(logarithmic))
                        .filter(|_| range.keys().all(|name| ["min", "max", "log"].contains(&name.as_str())))
                        .ok_or_else(|| fail("a range has the numbers min and max, and perhaps log = true"))?;
                    if least > most || (logarithmic && least <= 0.0) {
                        return Err(fail("min must be at most max, and with log above 0"));
                    }
                    let whole = start.entries().iter().any(|(other, value)| *other == key && value.is_integer());
                    (
                        Domain::Range { least, most, logarithmic, whole },
                        vec![range["min"].clone(), range["max"].clone()],
                    )
                }
                Value::Table(inner) => {
                    self.add(&format!("{key}."), inner, start)?;
                    continue;
                }
                _ => return Err(fail("expected a list of choices, or a range such as { min = 1, max = 9 }")),
            };
            trials.into_iter().try_for_each(|value| start.clone().assign(&key, value))?;
            self.0.push((key, domain));
        }
        Ok(())
    }

    /// A config near `parent`, `spread` being the share of each range that counts as near. From 1 on it is anywhere.
    pub fn sample(&self, parent: &Config, spread: f64, rng: &mut Rng) -> Result<Config> {
        let (mut config, present) = (parent.clone(), parent.entries());
        for (key, domain) in &self.0 {
            let now = present.iter().find(|(other, _)| other == key).map(|(_, value)| value);
            let value = match *domain {
                Domain::Choices(ref choices) if rng.random::<f64>() < spread => choices.choose(rng).cloned(),
                Domain::Choices(_) => None,
                Domain::Range { least, most, logarithmic, whole } => {
                    let scaled = |value: f64| if logarithmic { value.max(least).ln() } else { value };
                    let (low, high) = (scaled(least), scaled(most));
                    let now = now
                        .and_then(|value| value.as_float().or(value.as_integer().map(|whole| whole as f64)))
                        .filter(|_| spread < 1.0);
                    let at = match now {
                        Some(now) => scaled(now).clamp(low, high) + spread * (high - low) * normal(rng),
                        None => low + (high - low) * rng.random::<f64>(),
                    };
                    let value = if logarithmic { at.exp() } else { at };
                    // Three digits are as many as tuning can tell apart.
                    let short = format!("{value:.2e}").parse().unwrap_or(value).clamp(least, most);
                    Some(if whole { Value::Integer(short.round() as i64) } else { Value::Float(short) })
                }
            };
            value.map_or(Ok(()), |value| config.assign(key, value))?;
        }
        Ok(config)
    }
}
