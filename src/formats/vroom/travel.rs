//! Where a request's travel comes from: its own matrices, a road server or straight lines.

use std::collections::BTreeMap;

use super::input::{self, Input, Matrices, Matrix};
use super::places::ANYWHERE;
use super::ways::{self, METRES, Way, profile, scaled};
use crate::error::{Error, Result};
use crate::formats::MOST_TABULATED;
use crate::formats::on_roads::servers;
use crate::formats::reading::Reading;
use crate::model::spec::{Location, Metric, Profile, Request, Spec, Travel, Window};
use crate::model::{Gauge, great_circle, measure, straight_lines};
use crate::roads::Roads;

/// The largest entry that VROOM takes, which its users write where there is no road.
const NO_ROAD: f64 = u32::MAX as f64;
const PAID_BY_TIME: &str = "vehicles pay for travel time, so the plan's distances measure that and not metres";

type ByProfile = BTreeMap<String, Matrices>;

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
/// Returns the gauges, if a road server was asked.
pub fn lay(
    matrices: ByProfile,
    vehicles: &[input::Vehicle],
    spec: &mut Spec,
    reading: &mut Reading,
) -> Result<Vec<Gauge>> {
    let is_odd = |vehicle: &input::Vehicle| vehicle.speed_factor.is_some_and(|factor| !(1e-6..=5.0).contains(&factor));
    if let Some(index) = vehicles.iter().position(is_odd) {
        return Err(Error::input("must be above 0 and at most 5").at_key(format!("vehicles[{index}].speed_factor")));
    }
    spec.units.time = Some("s".into());
    let mut gauges = Vec::new();
    if size(&matrices).is_some() {
        reading.keeps_matrices = true;
        on_matrices(completed(matrices, vehicles, spec, reading)?, vehicles, spec, reading)?;
        if reading.detour_used {
            let straight = straight_lines(reading.detour(), None);
            spec.travel.source = Some(format!("the problem's own matrices, and {straight} for those that it lacks"));
        }
    } else if let Some(roads) = reading.roads {
        gauges = on_roads(roads, vehicles, spec, reading)?;
    } else {
        in_straight_lines(vehicles, spec, reading);
    }
    add_anywhere(spec, reading)?;
    Ok(gauges)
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
    ways::check_room(matrices.len(), size)?;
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

fn on_roads(roads: &Roads, vehicles: &[input::Vehicle], spec: &mut Spec, reading: &mut Reading) -> Result<Vec<Gauge>> {
    let ways = ways::assign(vehicles, spec, |_| false)?;
    // VROOM's default of "car" must not overrule a costing that was given for all vehicles.
    let stated = || vehicles.iter().filter_map(|vehicle| vehicle.profile.as_deref()).chain(roads.profiles());
    let profiles: Vec<_> = ways.iter().map(|way| stated().find(|&name| name == way.profile)).collect();
    let servers = servers(roads, &profiles, &spec.locations)?.into_iter();
    let gauge =
        |(at, (way, server)): (usize, (&Way, _))| Gauge { profile: way.name(at), server, scale: Some(way.scale()) };
    let gauges: Vec<Gauge> = ways.iter().zip(servers).enumerate().map(gauge).collect();
    spec.travel.profiles =
        gauges.iter().filter_map(|gauge| Some((gauge.profile.clone()?, Profile::default()))).collect();
    measure(spec, &gauges, 0, &[])?.into_iter().for_each(|warning| reading.warn(warning));
    if ways.iter().all(|way| way.blend == METRES) {
        spec.units.distance = Some("m".into());
    } else {
        reading.warn(PAID_BY_TIME);
    }
    Ok(gauges)
}

fn on_matrices(matrices: ByProfile, vehicles: &[input::Vehicle], spec: &mut Spec, reading: &mut Reading) -> Result<()> {
    let ways = ways::assign(vehicles, spec, |profile| matrices[profile].costs.is_some())?;
    let has_windows = spec.requests.iter().flat_map(Request::tasks).any(|task| task.windows.is_some())
        || spec.vehicles.iter().any(|vehicle| vehicle.shift != Window::ALWAYS || !vehicle.breaks.is_empty());
    let has_costs = matrices.values().any(|own| own.costs.is_some());
    let in_metres = !has_costs && ways.iter().all(|way| way.blend == METRES);
    let odometer = |way: &Way| matrices[way.profile].distances.clone().filter(|_| !in_metres);
    let Profile { distances, durations, .. } = ways[0].matrices(&matrices[ways[0].profile], has_windows);
    spec.travel =
        Travel { metric: Metric::Matrix, distances, durations, odometer: odometer(&ways[0]), ..Travel::default() };
    for (at, way) in ways.iter().enumerate().skip(1) {
        let mut own = way.matrices(&matrices[way.profile], has_windows);
        own.durations.take_if(|_| way.is_as_quick_as(&ways[0]));
        own.odometer = (way.profile != ways[0].profile).then(|| odometer(way)).flatten();
        spec.travel.profiles.extend(way.name(at).map(|name| (name, own)));
    }
    spec.units.distance = in_metres.then(|| "m".into());
    if has_costs {
        reading.warn("the plan's distances are entries of the matrix of costs");
    } else if spec.travel.odometer.is_some() {
        reading.warn(PAID_BY_TIME);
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

/// Kilometres in straight lines.
fn tabulated(locations: &[Location]) -> Matrix {
    let point = |location: &Location| [location.lon, location.lat].map(Option::unwrap_or_default);
    locations.iter().map(|a| locations.iter().map(|b| great_circle(point(a), point(b))).collect()).collect()
}
