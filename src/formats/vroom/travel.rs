//! How a request's vehicles travel, and what they pay for it.
//!
//! VROOM charges for seconds of travel and for metres, and cohaul for one distance. So on a matrix the distance becomes
//! whatever a vehicle pays for, and the metres go to the odometer. Vehicles that differ in that get a profile each.

use std::collections::BTreeMap;

use super::input::{self, Input, Matrices, Matrix};
use super::places::ANYWHERE;
use crate::error::{Error, Result};
use crate::formats::MOST_TABULATED;
use crate::formats::reading::Reading;
use crate::model::spec::{Location, Metric, Profile, Spec, Travel};
use crate::model::{great_circle, straight_lines};

/// The largest entry that VROOM takes, which its users write where there is no road.
const NO_ROAD: f64 = u32::MAX as f64;
/// The profiles that are made for unlike vehicles may hold this many entries in all, which is 2 GiB.
const MOST_ENTRIES: usize = 1 << 28;
/// What a second and a metre add to the distance, if that is only the one or only the other.
const SECONDS: [f64; 2] = [1.0, 0.0];
const METRES: [f64; 2] = [0.0, 1.0];

type ByProfile = BTreeMap<String, Matrices>;

fn profile(vehicle: &input::Vehicle) -> &str {
    vehicle.profile.as_deref().unwrap_or("car")
}

fn given(own: &Matrices) -> impl Iterator<Item = &Matrix> {
    [&own.durations, &own.distances, &own.costs].into_iter().flatten()
}

/// The rows that all the matrices have, if there are any.
pub fn size(matrices: &ByProfile) -> Option<usize> {
    matrices.values().flat_map(given).map(Vec::len).min()
}

/// Takes the matrices of each profile that a vehicle has, cut to one size.
pub fn in_use(input: &mut Input) -> Result<ByProfile> {
    if input.matrix.is_some() && input.vehicles.iter().any(|vehicle| input.matrices.contains_key(profile(vehicle))) {
        return Err(Error::input("contradicts \"matrices\"").at_key("matrix"));
    }
    let mut matrices = ByProfile::new();
    for name in input.vehicles.iter().map(profile) {
        if matrices.contains_key(name) {
            continue;
        }
        let key = if input.matrix.is_some() { "matrix".into() } else { format!("matrices.{name}") };
        let older = || Matrices { durations: input.matrix.clone(), ..Matrices::default() };
        let own = input.matrices.remove(name).unwrap_or_else(older);
        let size = given(&own).next().map_or(0, Vec::len);
        let is_sound = |row: &Vec<f64>| row.len() == size && row.iter().all(|entry| (0.0..1e50).contains(entry));
        if !given(&own).all(|matrix| matrix.len() == size && matrix.iter().all(is_sound)) {
            let cause = format!("each matrix must have {size} rows of {size} numbers, none negative");
            return Err(Error::input(cause).at_key(key));
        }
        matrices.insert(name.to_owned(), own);
    }
    let size = size(&matrices).unwrap_or(0);
    for matrix in
        matrices.values_mut().flat_map(|own| [&mut own.durations, &mut own.distances, &mut own.costs]).flatten()
    {
        matrix.truncate(size);
        matrix.iter_mut().for_each(|row| row.truncate(size));
        matrix.iter_mut().flatten().filter(|entry| **entry == NO_ROAD).for_each(|entry| *entry = f64::INFINITY);
    }
    Ok(matrices)
}

/// Gives a problem that has its locations and vehicles its travel, and each vehicle its profile and its distance cost.
pub fn lay(matrices: ByProfile, vehicles: &[input::Vehicle], spec: &mut Spec, reading: &mut Reading) -> Result<()> {
    let is_odd = |vehicle: &input::Vehicle| vehicle.speed_factor.is_some_and(|factor| !(1e-6..=5.0).contains(&factor));
    if let Some(index) = vehicles.iter().position(is_odd) {
        return Err(Error::input("must be above 0 and at most 5").at_key(format!("vehicles[{index}].speed_factor")));
    }
    spec.units.time = Some("s".into());
    if size(&matrices).is_some() {
        on_matrices(completed(matrices, vehicles, spec, reading)?, vehicles, spec, reading)?;
        if reading.detour_used {
            let straight = straight_lines(reading.detour(), None);
            spec.travel.source = Some(format!("the problem's own matrices, and {straight} for those that it lacks"));
        }
    } else {
        in_straight_lines(vehicles, spec, reading);
    }
    add_anywhere(spec, reading)
}

fn in_straight_lines(vehicles: &[input::Vehicle], spec: &mut Spec, reading: &mut Reading) {
    let (hourly, factor) = (reading.crow_speed(), |vehicle: &input::Vehicle| vehicle.speed_factor.unwrap_or(1.0));
    let speed = |vehicle: &input::Vehicle| factor(vehicle) * hourly / 3600.0;
    spec.travel = Travel { metric: Metric::Haversine, speed: Some(speed(&vehicles[0])), ..Travel::default() };
    spec.units.distance = Some("km".into());
    for (given, vehicle) in vehicles.iter().zip(&mut spec.vehicles) {
        let [second, metre] = given.costs.rates();
        vehicle.distance_cost = second / speed(given) + 1000.0 * metre;
        vehicle.max_distance = vehicle.max_distance.map(|metres| metres / 1000.0);
        if factor(given) != factor(&vehicles[0]) {
            let name = vehicle.profile.insert(format!("speed_factor {}", factor(given)));
            spec.travel.profiles.insert(name.clone(), Profile::default().with_speed(speed(given)));
        }
    }
}

/// Straight lines stand in for what VROOM would ask of a road server. Either all profiles end up with metres, or none.
fn completed(
    mut matrices: ByProfile,
    vehicles: &[input::Vehicle],
    spec: &Spec,
    reading: &mut Reading,
) -> Result<ByProfile> {
    let minds_metres = |vehicle: &input::Vehicle| vehicle.costs.per_km > 0.0 || vehicle.max_distance.is_some();
    let keeps_metres = vehicles.iter().any(minds_metres) || matrices.values().all(|own| own.distances.is_some());
    let size = spec.locations.len();
    if matrices.len().saturating_mul(2 * size * size) > MOST_ENTRIES && matrices.len() > 1 {
        return Err(too_many(matrices.len(), size));
    }
    for (name, own) in &mut matrices {
        let kilometres = |lack: &str| {
            let tasks = spec.requests.iter().flat_map(|request| request.tasks()).map(|task| &*task.location);
            let mut visited = tasks.chain(spec.vehicles.iter().flat_map(|vehicle| vehicle.depots()));
            let is_placed = |id: &str| id.parse().map_or(true, |at: usize| spec.locations[at].lat.is_some());
            let cause = format!("has no {lack} for the profile {name:?}, and not every place has coordinates to go by");
            visited
                .all(is_placed)
                .then(|| tabulated(&spec.locations))
                .ok_or_else(|| Error::input(cause).at_key("matrices"))
        };
        if own.durations.is_none() {
            own.durations = Some(scaled(&kilometres("durations")?, 3600.0 * reading.detour() / reading.crow_speed()));
        }
        if !keeps_metres {
            own.distances = None;
        } else if own.distances.is_none() && vehicles.iter().any(|other| profile(other) == name && minds_metres(other))
        {
            own.distances =
                Some(scaled(&kilometres("distances, which per_km and max_distance need,")?, 1000.0 * reading.detour()));
            reading.warn(format!("the profile {name:?} has no matrix of distances, so its metres are straight lines"));
        } else {
            own.distances.get_or_insert_with(|| vec![vec![0.0; size]; size]);
        }
    }
    Ok(matrices)
}

fn too_many(ways: usize, size: usize) -> Error {
    let cause =
        format!("they travel or pay in {ways} ways, and matrices of {size} rows for each would take over 2 GiB");
    Error::input(cause).at_key("vehicles")
}

/// One way to travel and to pay for it.
struct Way<'a> {
    profile: &'a str,
    speed_factor: f64,
    /// What a second and a metre add to its distance.
    blend: [f64; 2],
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

    fn is_as_quick_as(&self, other: &Self) -> bool {
        (self.profile, self.speed_factor) == (other.profile, other.speed_factor)
    }

    /// What a vehicle pays for a unit of its distance, if it goes this way.
    fn rate(&self, vehicle: &input::Vehicle) -> Option<f64> {
        let ([second, metre], [a, b]) = (vehicle.costs.rates(), self.blend);
        let is_in_ratio = (second * b - metre * a).abs() <= 1e-12 * second * b;
        (is_in_ratio && self.is_as_quick_as(&Way::of(vehicle))).then(|| (second + metre) / (a + b))
    }

    /// All but the odometer.
    fn matrices(&self, given: &Matrices) -> Profile {
        // VROOM keeps two decimals of the factor for its times, and more for its costs.
        let seconds = given.durations.as_deref().unwrap_or_default();
        let durations = scaled(seconds, (100.0 / self.speed_factor).round() / 100.0);
        let mut distances = given.costs.clone().unwrap_or_else(|| scaled(seconds, 1.0 / self.speed_factor));
        let metres = given.distances.iter().flatten().flatten().filter(|_| given.costs.is_none());
        for (entry, metres) in distances.iter_mut().flatten().zip(metres) {
            let is_road = (*entry + metres).is_finite();
            *entry = if is_road { self.blend[0] * *entry + self.blend[1] * metres } else { f64::INFINITY };
        }
        Profile { distances: Some(distances), durations: Some(durations), ..Profile::default() }
    }
}

fn on_matrices(matrices: ByProfile, vehicles: &[input::Vehicle], spec: &mut Spec, reading: &mut Reading) -> Result<()> {
    // A vehicle that pays nothing can go any way, so it chooses last.
    let mut order: Vec<usize> = (0..vehicles.len()).collect();
    order.sort_by_key(|&index| vehicles[index].costs.rates() == [0.0; 2]);
    let (mut ways, size) = (Vec::<Way>::new(), spec.locations.len());
    let name = |at: usize, way: &Way| format!("{} ({})", way.profile, at + 1);
    for index in order {
        let (given, vehicle) = (&vehicles[index], &mut spec.vehicles[index]);
        let [second, metre] = given.costs.rates();
        let refuse = |cause: &str| Err(Error::input(cause).at_key(format!("vehicles[{index}].costs")));
        if second < 0.0 || metre < 0.0 {
            return refuse("a cost cannot be negative");
        }
        if matrices[profile(given)].costs.is_some() && [second, metre] != SECONDS {
            return refuse("per_hour and per_km contradict the matrix of costs");
        }
        let at = ways.iter().position(|way| way.rate(given).is_some()).unwrap_or(ways.len());
        ways.extend((at == ways.len()).then(|| Way::of(given)));
        vehicle.distance_cost = ways[at].rate(given).unwrap_or(1.0);
        vehicle.profile = (at > 0).then(|| name(at, &ways[at]));
    }
    if ways.len() > 1 && ways.len().saturating_mul(2 * size * size) > MOST_ENTRIES {
        return Err(too_many(ways.len(), size));
    }
    let has_costs = matrices.values().any(|own| own.costs.is_some());
    let in_metres = !has_costs && ways.iter().all(|way| way.blend == METRES);
    let odometer = |way: &Way| matrices[way.profile].distances.clone().filter(|_| !in_metres);
    let Profile { distances, durations, .. } = ways[0].matrices(&matrices[ways[0].profile]);
    spec.travel =
        Travel { metric: Metric::Matrix, distances, durations, odometer: odometer(&ways[0]), ..Travel::default() };
    for (at, way) in ways.iter().enumerate().skip(1) {
        let mut own = way.matrices(&matrices[way.profile]);
        own.durations.take_if(|_| way.is_as_quick_as(&ways[0]));
        own.odometer = (way.profile != ways[0].profile).then(|| odometer(way)).flatten();
        spec.travel.profiles.insert(name(at, way), own);
    }
    spec.units.distance = in_metres.then(|| "m".into());
    if has_costs {
        reading.warn("the plan's distances are entries of the matrix of costs");
    } else if spec.travel.odometer.is_some() {
        reading.warn("vehicles pay for travel time, so the plan's distances measure that and not metres");
    }
    Ok(())
}

/// Adds [`ANYWHERE`] if a vehicle starts there.
fn add_anywhere(spec: &mut Spec, reading: &mut Reading) -> Result<()> {
    let Some(index) = spec.vehicles.iter().position(|vehicle| vehicle.start == ANYWHERE) else { return Ok(()) };
    if spec.travel.metric == Metric::Haversine {
        if spec.locations.len() > MOST_TABULATED {
            let cause = format!("without a matrix, a vehicle needs a start above {MOST_TABULATED} locations");
            return Err(Error::input(cause).at_key(format!("vehicles[{index}]")));
        }
        spec.travel.detour = Some(reading.detour());
        let (source, distances) = (spec.show_travel(), scaled(&tabulated(&spec.locations), reading.detour()));
        let travel = &mut spec.travel;
        (travel.metric, travel.source, travel.detour, travel.distances) =
            (Metric::Matrix, Some(source), None, Some(distances));
    }
    let Spec { travel, locations, .. } = spec;
    locations.push(Location::new(ANYWHERE));
    let others =
        travel.profiles.values_mut().flat_map(|own| [&mut own.distances, &mut own.durations, &mut own.odometer]);
    for rows in [&mut travel.distances, &mut travel.durations, &mut travel.odometer].into_iter().chain(others).flatten()
    {
        rows.iter_mut().for_each(|row| row.push(0.0));
        rows.push(vec![0.0; locations.len()]);
    }
    Ok(())
}

fn scaled(rows: &[Vec<f64>], factor: f64) -> Matrix {
    rows.iter().map(|row| row.iter().map(|entry| entry * factor).collect()).collect()
}

/// Kilometres in straight lines.
fn tabulated(locations: &[Location]) -> Matrix {
    let point = |location: &Location| [location.lon, location.lat].map(Option::unwrap_or_default);
    locations.iter().map(|a| locations.iter().map(|b| great_circle(point(a), point(b))).collect()).collect()
}
