//! The working solution: routes, their time and load bounds, the links through hubs, and the trail.
//!
//! Propagators run in order of cost. `pruning` runs once, before the search. `offers`, `cheapest` and `moves` test a
//! candidate by concatenating cached `segment`s, and put the cheapest survivors to the `rules` for a `verdict`. `settle`
//! checks an edit that has been made, with the `schedule`r for all that ties times together; `trail` undoes any of it.

mod adopt;
mod audit;
mod call;
mod cheapest;
mod compile;
mod day;
mod distances;
mod edit;
mod extract;
mod fleet;
mod halves;
mod hub;
mod instance;
mod leg;
mod loads;
mod lookup;
mod meetings;
mod moves;
mod neighbours;
mod node;
mod offers;
mod overload;
mod pairs;
mod probe;
mod pruning;
mod refresh;
mod region;
mod restore;
mod retime;
mod route;
mod rows;
mod rules;
mod scan;
mod schedule;
#[cfg(test)]
mod search_tests;
mod segment;
mod settle;
mod sieve;
mod solution;
mod sparse_set;
mod stays;
mod stocks;
mod stop;
#[cfg(test)]
pub(crate) mod tests;
mod totals;
mod trail;
mod trip_offers;
mod trips;
mod verdict;
mod yards;

pub use call::{Call, Handover, Pin};
pub use cheapest::Blinks;
pub use compile::Layout;
pub use fleet::{Access, Between, VehicleType};
pub use halves::Half;
pub use hub::Hub;
pub use instance::{Instance, Request};
pub use leg::{Anchor, Host, Leg, Port, Slack, Visit};
pub use lookup::Marks;
pub use meetings::{Arrival, Regime};
pub use moves::Move;
pub use node::{Node, Role};
pub use offers::Offer;
pub use pruning::least_labels;
pub use retime::give_times;
pub use route::Route;
pub use schedule::Timing;
pub use segment::{LoadSegment, TimeSegment};
pub use solution::Solution;
pub use stocks::{Bulk, Stock, Stocks, Stream, Streams, Tariff};
pub use stop::Moment;

/// By how much a time, load or limit may be exceeded, so that `0.1 + 0.2` fits `0.3`. It stays well inside the
/// checker's 1e-6. Times too large for it to cover their rounding are made exact by a [`Grain`](crate::model::Grain).
pub const TOLERANCE: f64 = 4e-7;
