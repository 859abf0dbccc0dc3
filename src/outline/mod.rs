//! A plan in outline: routes that attend *meetings*, with feeding left as a flow.
//!
//! A meeting is a hub and a time. A route attends at most one. It brings there whatever fits from its own depot, and goes
//! on with goods from any depot. Which truck brings which request is not decided: each meeting only keeps a *stock* for
//! each depot, the room that has come from there less the goods that are wanted. *Feeder trips* do nothing but add to
//! the stocks of one or more meetings. Pickups are the mirror image.
//!
//! So no route depends on another's times or cargo, an edit touches one route, and a meeting is something that an
//! operator can move. A stock may run short, at a price. `packing` puts the requests on trucks and makes a solution.

mod audit;
mod edit;
mod feeders;
mod hours;
mod load;
mod model;
mod packer;
mod packing;
mod places;
mod realise;
mod regions;
mod route;
mod state;
mod stocks;

pub use feeders::Trip;
pub use load::{LANES, Load, Scale};
pub use model::{Model, Ride};
pub use packing::Packing;
pub use places::Place;
pub use route::{Route, Shape};
pub use state::Outline;
pub use stocks::{Stock, Tariff};
