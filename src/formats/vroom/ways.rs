//! What a request's vehicles pay for their travel.
//!
//! VROOM charges for seconds of travel and for metres, and cohaul for one distance. So on a matrix the distance becomes
//! whatever a vehicle pays for, and the metres go to the odometer. Vehicles that differ in that get a profile each.

use super::input::{self, Matrices, Matrix};
use crate::error::{Error, Result};
use crate::model::Scale;
use crate::model::spec::{Profile, Spec};

/// The profiles that are made for unlike vehicles may hold this many entries in all, which is 2 GiB.
const MOST_ENTRIES: usize = 1 << 28;
/// What a second and a metre add to the distance, if that is only the one or only the other.
const SECONDS: [f64; 2] = [1.0, 0.0];
pub const METRES: [f64; 2] = [0.0, 1.0];

pub fn profile(vehicle: &input::Vehicle) -> &str {
    vehicle.profile.as_deref().unwrap_or("car")
}

/// One way to travel and to pay for it.
pub struct Way<'a> {
    pub profile: &'a str,
    speed_factor: f64,
    /// What a second and a metre add to its distance.
    pub blend: [f64; 2],
}

impl<'a> Way<'a> {
    fn of(vehicle: &'a input::Vehicle) -> Self {
        let blend = match vehicle.costs.rates() {
            [_, 0.0] => SECONDS,
            [0.0, _] => METRES,
            rates => rates,
        };
        Self { profile: profile(vehicle), speed_factor: vehicle.speed_factor.unwrap_or(1.0), blend }
    }

    pub fn is_as_quick_as(&self, other: &Self) -> bool {
        (self.profile, self.speed_factor) == (other.profile, other.speed_factor)
    }

    /// What a vehicle pays for a unit of its distance, if it goes this way.
    fn rate(&self, vehicle: &input::Vehicle) -> Option<f64> {
        let ([second, metre], [a, b]) = (vehicle.costs.rates(), self.blend);
        let is_in_ratio = (second * b - metre * a).abs() <= 1e-12 * second * b;
        (is_in_ratio && self.is_as_quick_as(&Way::of(vehicle))).then(|| (second + metre) / (a + b))
    }

    /// The profile of the way at a position. The first has none.
    pub fn name(&self, at: usize) -> Option<String> {
        (at > 0).then(|| format!("{} ({})", self.profile, at + 1))
    }

    /// The metres are always kept apart, which marks the distances of a stored copy as costs.
    pub fn scale(&self) -> Scale {
        Scale {
            seconds: self.speed_factor,
            blend: [self.blend[0] / self.speed_factor, self.blend[1]],
            has_odometer: true,
        }
    }

    /// All but the odometer. VROOM keeps two decimals of the factor for its times. It prices those times where a request
    /// has windows, and otherwise keeps more.
    pub fn matrices(&self, given: &Matrices, has_windows: bool) -> Profile {
        let seconds = given.durations.as_deref().unwrap_or_default();
        let pace = (100.0 / self.speed_factor).round() / 100.0;
        let durations = scaled(seconds, pace);
        let paid = if has_windows { pace } else { 1.0 / self.speed_factor };
        let mut distances = given.costs.clone().unwrap_or_else(|| scaled(seconds, paid));
        let metres = given.distances.iter().flatten().flatten().filter(|_| given.costs.is_none());
        for (entry, metres) in distances.iter_mut().flatten().zip(metres) {
            let is_road = (*entry + metres).is_finite();
            *entry = if is_road { self.blend[0] * *entry + self.blend[1] * metres } else { f64::INFINITY };
        }
        Profile { distances: Some(distances), durations: Some(durations), ..Profile::default() }
    }
}

/// Gives each vehicle its profile and its distance cost. `has_costs` tells whether a profile has a matrix of them.
pub fn assign<'a>(
    vehicles: &'a [input::Vehicle],
    spec: &mut Spec,
    has_costs: impl Fn(&str) -> bool,
) -> Result<Vec<Way<'a>>> {
    // A vehicle that pays nothing can go any way, so it chooses last.
    let mut order: Vec<usize> = (0..vehicles.len()).collect();
    order.sort_by_key(|&index| vehicles[index].costs.rates() == [0.0; 2]);
    let mut ways = Vec::<Way>::new();
    for index in order {
        let (given, vehicle) = (&vehicles[index], &mut spec.vehicles[index]);
        let [second, metre] = given.costs.rates();
        let refuse = |cause: &str| Err(Error::input(cause).at_key(format!("vehicles[{index}].costs")));
        if second < 0.0 || metre < 0.0 {
            return refuse("a cost cannot be negative");
        }
        if has_costs(profile(given)) && [second, metre] != SECONDS {
            return refuse("per_hour and per_km contradict the matrix of costs");
        }
        let at = ways.iter().position(|way| way.rate(given).is_some()).unwrap_or(ways.len());
        ways.extend((at == ways.len()).then(|| Way::of(given)));
        vehicle.distance_cost = ways[at].rate(given).unwrap_or(1.0);
        vehicle.profile = ways[at].name(at);
    }
    check_room(ways.len(), spec.locations.len())?;
    Ok(ways)
}

pub fn check_room(ways: usize, size: usize) -> Result<()> {
    if ways <= 1 || ways.saturating_mul(2 * size * size) <= MOST_ENTRIES {
        return Ok(());
    }
    let cause =
        format!("they travel or pay in {ways} ways, and matrices of {size} rows for each would take over 2 GiB");
    Err(Error::input(cause).at_key("vehicles"))
}

pub fn scaled(rows: &[Vec<f64>], factor: f64) -> Matrix {
    rows.iter().map(|row| row.iter().map(|entry| entry * factor).collect()).collect()
}
