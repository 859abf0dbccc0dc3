//! A recipe is a list of stages, each with its method, operators, settings and share of the budget.

use serde::{Deserialize, Serialize};
use toml::Value;

use crate::error::{Error, Result, reword_serde, suggestion};
use crate::operators::transfer::Kind;

/// What one stage of a recipe does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// A first plan by cheapest insertion.
    Insertion,
    /// A first plan by Clarke and Wright's savings.
    Savings,
    /// A first plan by sweeping round the depot.
    Sweep,
    /// Improving moves until there are none.
    Descent,
    /// Tabu search.
    Tabu,
    /// Guided local search.
    Gls,
    /// Guided local search on top of tabu search.
    GlsTabu,
    /// Adaptive large neighbourhood search.
    Alns,
    /// Greedy transfer moves and super-moves, hub by hub.
    Transfers,
    /// The strongest mix for the problem at hand.
    Auto,
}

const RUINS: [&str; 13] = [
    "strings",
    "reconnect",
    "random",
    "worst",
    "related",
    "routes",
    "vehicle",
    "trips",
    "legs",
    "reshape",
    "shift",
    "regroup",
    "feeders",
];
const RECREATES: [&str; 5] = ["greedy", "investing", "regret", "blind", "bridge"];
const MOVES: [&str; 10] = [
    "two_opt",
    "or_opt",
    "balas_simonetti",
    "relocate",
    "exchange",
    "tail_swap",
    "cross_exchange",
    "swap_star",
    "reinsert",
    "trips",
];

/// The settings that shape the compiled problem, and so cannot change from stage to stage.
const FIXED: [&str; 7] = [
    "search.neighbours",
    "search.table_limit",
    "search.vectorised",
    "recreate.near_stops",
    "transfer.between",
    "transfer.most_per_request",
    "site.",
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stage {
    pub method: Method,
    /// Its part of the budget, relative to those of the stages after it.
    pub share: f64,
    pub iterations: Option<u64>,
    /// All that suit the method, if not given.
    pub operators: Option<Vec<String>>,
    /// Whether it may add transfers.
    pub transfers: bool,
    pub overrides: Vec<(String, Value)>,
}

impl Stage {
    pub fn new(method: Method) -> Self {
        let share = if method.builds() { 0.0 } else { 1.0 };
        Self { method, share, iterations: None, operators: None, transfers: true, overrides: Vec::new() }
    }

    /// Reads one key of a `[[stage]]` table. Returns whether it is an override, which the caller must validate.
    pub fn assign(&mut self, key: &str, value: &Value) -> Result<bool> {
        fn typed<T: serde::de::DeserializeOwned>(value: &Value) -> Result<T> {
            value.clone().try_into().map_err(|error: toml::de::Error| Error::input(reword_serde(error.message())))
        }
        match key {
            "method" => *self = Self::new(typed(value)?),
            "share" => {
                self.share = Some(typed(value)?)
                    .filter(|share| (1e-9..=1e9).contains(share))
                    .ok_or_else(|| Error::input("must be above 0"))?
            }
            "iterations" => self.iterations = Some(typed(value)?),
            "transfers" => self.transfers = typed(value)?,
            "operators" => self.operators = Some(self.checked(typed(value)?)?),
            _ if !key.contains('.') => {
                let hint = suggestion(key, ["method", "share", "iterations", "transfers", "operators"]);
                return Err(Error::input(format!("is not a key of a stage{hint}")));
            }
            _ if FIXED.iter().any(|fixed| key.starts_with(fixed)) => {
                return Err(Error::input("is the same for every stage; set it outside"));
            }
            _ => self.overrides.push((key.to_owned(), value.clone())),
        }
        Ok(key.contains('.'))
    }

    /// The table that [`assign`](Self::assign) would make this stage from.
    pub fn to_table(&self) -> Value {
        let own = [
            ("method", Value::try_from(self.method).ok()),
            ("share", (self.share != Self::new(self.method).share).then(|| self.share.into())),
            ("iterations", self.iterations.map(|count| (count as i64).into())),
            ("transfers", (!self.transfers).then(|| false.into())),
            ("operators", self.operators.clone().map(Value::from)),
        ];
        let own = own.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
        Value::Table(own.chain(self.overrides.clone()).collect())
    }

    fn checked(&self, names: Vec<String>) -> Result<Vec<String>> {
        let transfers = Kind::ALL.map(|(name, _)| name);
        let (known, groups) = match self.method {
            Method::Insertion | Method::Savings | Method::Sweep => {
                return Err(Error::input("a first plan has no operators"));
            }
            Method::Alns | Method::Auto => ([&RUINS[..], &RECREATES].concat(), vec![&RUINS[..6], &RECREATES[..3]]),
            Method::Transfers => (transfers.to_vec(), Vec::new()),
            Method::Descent | Method::Tabu | Method::Gls | Method::GlsTabu => {
                ([&MOVES[..], &transfers].concat(), Vec::new())
            }
        };
        if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
            let hint = suggestion(name, known.iter().copied());
            return Err(Error::input(format!(
                "{name:?} is not an operator of this method{hint} (known: {})",
                known.join(", ")
            )));
        }
        match groups.into_iter().find(|group| !names.iter().any(|name| group.contains(&name.as_str()))) {
            Some(group) => Err(Error::input(format!("needs one of {}", group.join(", ")))),
            None => Ok(names),
        }
    }

    pub fn uses(&self, operator: &str) -> bool {
        self.operators.as_ref().is_none_or(|names| names.iter().any(|name| name == operator))
    }

    pub fn transfer_kinds(&self) -> Vec<Kind> {
        Kind::ALL.iter().filter(|(name, _)| self.transfers && self.uses(name)).map(|&(_, kind)| kind).collect()
    }
}

impl Method {
    /// Whether it makes a first plan.
    pub(super) fn builds(self) -> bool {
        matches!(self, Self::Insertion | Self::Savings | Self::Sweep)
    }
}
