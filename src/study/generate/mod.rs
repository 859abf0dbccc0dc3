//! Seeded generators of problems. In every one, each request can be served by a vehicle of its owner.
//!
//! ```
//! let mut city = cohaul::generate::City::default();
//! city.customers = 80;
//! assert_eq!(city.generate(7)?.request_count(), 80);
//! # Ok::<(), cohaul::Error>(())
//! ```

mod city;
mod day;
mod groupage;
mod pairs;
mod region;
mod solomon;

use rand::RngExt;

pub use city::City;
pub use day::WorkingDay;
pub use groupage::Groupage;
pub use pairs::{Pairs, Territory};
pub use region::Region;
pub use solomon::{Class, Solomon};

use crate::error::{Error, Result, figure};
use crate::kernel::{Rng, normal};
use crate::model::Problem;
use crate::model::spec::{Carrier, Metric, Spec, Vehicle, Window};

const MOST_CUSTOMERS: f64 = 1e6;
const MOST_CARRIERS: f64 = 1000.0;

/// Each parameter's name, value, least and greatest.
fn check_ranges(parameters: &[(&str, f64, f64, f64)]) -> Result<()> {
    match parameters.iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
        Some(&(name, value, least, most)) => {
            Err(Error::input(format!("{} is outside {} to {}", figure(value), figure(least), figure(most)))
                .at_key(name))
        }
        None => Ok(()),
    }
}

fn uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * rng.random::<f64>()
}

fn hundredths(point: [f64; 2]) -> [f64; 2] {
    point.map(|value| (value * 100.0).round() / 100.0 + 0.0)
}

fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Whole numbers round `centre`, within the day.
fn window_around(centre: f64, half_width: f64, day: f64) -> Window {
    Window { from: (centre - half_width).floor().max(0.0), to: (centre + half_width).ceil().min(day) }
}

/// `A` to `Z`, then `A2` and so on.
fn letter(index: usize) -> String {
    let round = if index < 26 { String::new() } else { (index / 26 + 1).to_string() };
    format!("{}{round}", char::from(b'A' + (index % 26) as u8))
}

/// Adds a carrier whose trucks are like `model`. Their number is set by [`finish`].
fn add_carrier(spec: &mut Spec, id: String, model: Vehicle) {
    spec.vehicles.push(Vehicle { id: format!("{id}-truck"), carrier: Some(id.clone()), count: 0, ..model });
    spec.carriers.push(Carrier { id, min_requests: 0 });
}

/// Gives each carrier a truck for each of its requests, so that the fleet never binds, unless a number is given.
fn finish(mut spec: Spec, trucks: Option<u32>) -> Result<Problem> {
    let mut counts = std::collections::HashMap::new();
    spec.requests.iter().for_each(|request| *counts.entry(&request.carrier).or_insert(0) += 1);
    for vehicle in &mut spec.vehicles {
        vehicle.count = trucks.unwrap_or(counts.get(&vehicle.carrier).copied().unwrap_or(1));
    }
    Problem::new(spec)
}

/// The one kind of vehicle of a problem like Solomon's.
fn only_vehicle(source: &Problem) -> Result<&Vehicle> {
    let plain = source.spec.requests.iter().all(|request| request.pickup.is_none()) && source.request_count() > 0;
    match &source.spec.vehicles[..] {
        [vehicle] if plain && source.spec.travel.metric == Metric::Euclidean && source.spec.travel.detour.is_none() => {
            Ok(vehicle)
        }
        _ => Err(Error::input(
            "to derive from, a problem must be like Solomon's: deliveries on a plane, and one kind of vehicle",
        )),
    }
}

/// The lower left and upper right corners of a problem's locations.
fn bounds(source: &Problem) -> [[f64; 2]; 2] {
    let points = || (0..source.spec.locations.len()).map(|at| source.point(at));
    [f64::min, f64::max]
        .map(|extreme| [0, 1].map(|axis| points().map(|point| point[axis]).reduce(extreme).unwrap_or(0.0)))
}

/// `name`, lengthened until the problem has no such location.
fn unused(source: &Problem, name: &str) -> String {
    let names = std::iter::successors(Some(name.to_owned()), |name| Some(format!("{name}'")));
    names.into_iter().find(|name| source.ids.locations.get(name).is_none()).unwrap_or_default()
}
