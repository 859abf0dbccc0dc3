//! Vehicle routing for carriers that collaborate: they pool loads at depots and hand them between trucks at hubs.
//!
//! ```
//! # let folder = tempfile::tempdir().unwrap();
//! # let output = folder.path().join("plan.json");
//! use cohaul::{Config, read_problem, solve, write_plan};
//!
//! let problem = read_problem("examples/problems/two-towns.json")?;
//! let config = Config::default().with_iterations(20_000).with_seed(7);
//! let outcome = solve(&problem, &config)?;
//!
//! assert!(outcome.verdict.is_complete());
//! println!("cost {:.1} with {} transfers", outcome.plan.cost, outcome.plan.transfers());
//! write_plan(&output, &problem, &outcome.plan)?;
//! # Ok::<(), cohaul::Error>(())
//! ```
//!
//! [`Solver`] adds an initial plan, progress reports and interruption, and [`check`] judges any plan.
//! [`problem`] is for building a problem in code and adding rules to it, and [`operators`] and [`kernel`] for extending
//! the search.
//!
//! The default features are `cli` for the command, `report` for HTML pages, `roads` for asking road servers and `schema`
//! for JSON Schemas. A program that only solves builds sooner with `default-features = false`.

// With every feature on, all is used.
#![cfg_attr(not(all(feature = "cli", feature = "roads")), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod cli;
mod collab;
mod digest;
mod error;
mod exact;
mod extension;
mod formats;
pub mod kernel;
mod mip;
mod model;
#[path = "../operators/mod.rs"]
pub mod operators;
pub mod problem;
mod propagation;
#[cfg(feature = "report")]
mod report;
mod roads;
mod solver;
mod study;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use collab::{
    Assumption, Auction, AuctionResult, Bidder, CarrierShares, Comparer, Comparison, Costs, HubBound, HubWorth, Level,
    MeetingRisk, Objection, Payment, Payments, Replay, Share, Site, Siting, Split, SplitMethod, SplitRule, compare,
    replay, site,
};
pub use error::{Error, ErrorKind, Result};
pub use exact::{
    Export, Exporter, Formulation, ModelFormat, Proof, ProofMethod, Prover, StartFormat, import_solution, prove,
};
#[cfg(feature = "schema")]
pub use formats::Schema;
pub use formats::{
    DateOrder, DecimalMark, Handouts, PlanFile, ProblemFormat, Reader, parse_problem, read_config, read_plan,
    read_problem, write_plan, write_problem,
};
pub use model::{
    CarrierTotals, Fault, HubTotals, Objective, Plan, Problem, Rounding, Route, Rule, Sharing, Stop, StopKind,
    Unassigned, Verdict, check,
};
#[cfg(feature = "report")]
pub use report::{Report, Tiles};
pub use roads::Roads;
pub use solver::{Config, Method, Outcome, PlanBuilder, Progress, Solver, solve};
pub use study::{Campaign, Standings, Tuner, Tuning, generate};

/// What this crate's own Python package, tests, benchmarks and fuzz targets need. It is no part of the API.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::formats::{OutputFile, PlanFormat, parse_plan, problem_to_json, read_solution};
    pub use crate::solver::workbench;
}

/// The manual's examples are the tests of the API.
#[cfg(doctest)]
#[doc = include_str!("../docs/extending.md")]
#[doc = include_str!("../docs/rules.md")]
struct Manual;
