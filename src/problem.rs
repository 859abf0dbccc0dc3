//! The parts of a [`Problem`](crate::Problem), for building one in code, reading one, and adding rules to it.
//!
//! ```
//! use cohaul::problem::{Location, Request, Task, Vehicle};
//! use cohaul::{Config, Problem, solve};
//!
//! let problem = Problem::builder()
//!     .with_locations(["yard", "shop", "cafe"].map(Location::new))
//!     .with_distances(&[0.0, 9.0, f64::INFINITY, 1.0, 0.0, 7.0, 2.0, 8.0, 0.0])
//!     .with_vehicles([Vehicle::new("van", "yard").with_capacity([10.0])])
//!     .with_requests([
//!         Request::delivery("bread", Task::at("shop").with_window(20.0, 30.0)).with_load([4.0]),
//!         Request::delivery("milk", Task::at("cafe").with_service(5.0)).with_load([3.0]),
//!     ])
//!     .build()?;
//! let outcome = solve(&problem, &Config::default().with_iterations(1000))?;
//!
//! assert_eq!(outcome.plan.cost, 18.0);
//! assert_eq!(problem.requests()[1].load, [3.0]);
//! # Ok::<(), cohaul::Error>(())
//! ```

pub use crate::model::spec::{
    Break, Carrier, Edge, End, Handling, Hub, Location, Measure, Profile, Reload, Request, Rest, Task, Times, Units,
    Vehicle, Window,
};
pub use crate::model::{ProblemBuilder, RouteRule, RouteView, StopView};
