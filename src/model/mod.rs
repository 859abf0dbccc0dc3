//! Problems and plans in the user's own ids and units, and the plain checker that judges a plan.

mod annotate;
mod builder;
mod check;
mod custom;
mod further;
mod grain;
mod ids;
mod leg;
mod network;
mod plan;
mod priority;
mod problem;
mod restrict;
mod rules;
pub(crate) mod spec;
mod stop_kind;
mod stow;
mod travel;
mod validate;
mod words;

pub(crate) use annotate::{annotate, annotated};
pub use builder::ProblemBuilder;
pub(crate) use check::check_ids;
pub use check::{Fault, Rule, Verdict, check};
pub(crate) use custom::CustomRule;
pub use custom::{RouteRule, RouteView, StopView};
pub(crate) use grain::Grain;
pub(crate) use leg::Leg;
pub use plan::{CarrierTotals, HubTotals, Plan, Route, Stop, Unassigned};
pub use problem::Problem;
pub(crate) use rules::spelt_as_in_files;
pub use rules::{Objective, Rounding, Sharing};
pub use stop_kind::StopKind;
pub(crate) use stow::stow;
pub(crate) use travel::{EARTH_RADIUS_KM, great_circle};
pub(crate) use words::clock;
