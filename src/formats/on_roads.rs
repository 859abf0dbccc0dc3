//! Putting a problem that has been read on a server's roads, in its own units.

use std::sync::Arc;

use super::reading::Reading;
use crate::error::{Error, Result, suggestion};
use crate::model::spec::{Location, Metric, Profile, Spec, Travel, metres_in, seconds_in};
use crate::model::{Gauge, Problem, Scale, measure};
use crate::roads::{Roads, Server, names_a_way};

/// Gives a problem the units that the user has named, unless it has others.
pub(super) fn name_units(spec: &mut Spec, reading: &Reading) -> Result<()> {
    for unit in reading.units {
        let is_in_km = spec.travel.metric == Metric::Haversine && reading.roads.is_none();
        let (own, implied, size): (_, _, fn(&str) -> _) = match (metres_in(unit), seconds_in(unit)) {
            (Some(_), _) => (&mut spec.units.distance, is_in_km.then_some("km"), metres_in),
            (_, Some(_)) => (&mut spec.units.time, spec.clock.then_some("min"), seconds_in),
            _ => return Err(Error::input(format!("{unit:?} is not m, km, mi, s, min or h")).at_key("--units")),
        };
        if let Some(other) =
            own.as_deref().or(implied).filter(|&other| size(other).is_some() && size(other) != size(unit))
        {
            return Err(Error::input(format!("the problem is in {other}, and not in {unit}")).at_key("--units"));
        }
        *own = Some(unit.clone());
    }
    Ok(())
}

/// Lets a problem that counts on a server pass validation: it need not say how its vehicles travel.
pub(super) fn prepare(spec: &mut Spec, reading: &Reading) -> Result<()> {
    let Some(roads) = reading.roads else { return Ok(()) };
    for name in spec.vehicles.iter().filter_map(|vehicle| vehicle.profile.as_ref()).filter(|name| has_way(roads, name))
    {
        spec.travel.profiles.entry(name.clone()).or_default();
    }
    let is_bare = match spec.travel.metric {
        Metric::Euclidean => spec.locations.iter().any(|location| location.lat.is_some()),
        Metric::Matrix => spec.travel.matrices().next().is_none(),
        Metric::Haversine | Metric::Network => false,
    };
    if is_bare {
        name_units(spec, reading)?;
        scale(spec)?;
        spec.travel.metric = Metric::Haversine;
    }
    Ok(())
}

pub(super) fn has_way(roads: &Roads, profile: &str) -> bool {
    names_a_way(profile) || roads.profiles().any(|named| named == profile)
}

/// A server for each profile. A profile that the user has named must be among them.
pub(super) fn servers(roads: &Roads, profiles: &[Option<&str>], locations: &[Location]) -> Result<Vec<Arc<Server>>> {
    if let Some(name) = roads.profiles().find(|&name| !profiles.contains(&Some(name))) {
        let hint = suggestion(name, profiles.iter().flatten().copied());
        return Err(Error::input(format!("no vehicle has the profile {name:?}{hint}")).at_key("--roads"));
    }
    Server::open_all(roads, profiles, &locations.iter().filter_map(Location::on_earth).collect::<Vec<_>>())
}

/// Replaces a problem's travel, unless its reader has seen to that or its distances are costs.
pub(super) fn lay(mut problem: Problem, reading: &mut Reading) -> Result<Problem> {
    let Some(roads) = reading.roads else { return Ok(problem) };
    if problem.gauges.is_empty() {
        let anywhere = check_coordinates(&problem)?;
        let keeps_own = reading.keeps_matrices || problem.spec.travel.odometer.is_some();
        let scale = (!keeps_own).then(|| scale(&problem.spec)).transpose()?;
        // The plain matrices are those of the vehicles without a profile, if there are any.
        let mut profiles = problem.profiles();
        profiles.sort_by_key(Option::is_some);
        let servers = servers(roads, &profiles, &problem.spec.locations)?;
        let gauge = |(profile, server): (Option<&str>, _)| Gauge { profile: profile.map(str::to_owned), server, scale };
        problem.gauges = profiles.into_iter().zip(servers).map(gauge).collect();
        if keeps_own {
            reading.warn("--roads only draws the routes: this problem's own matrices say what its vehicles pay");
        } else {
            problem = measured(problem, &anywhere, reading)?;
        }
    }
    problem.gauges.iter().flat_map(|gauge| gauge.server.finish()).for_each(|warning| reading.warn(warning));
    Ok(problem)
}

/// Returns the locations that stand for anywhere, and so need none.
fn check_coordinates(problem: &Problem) -> Result<Vec<usize>> {
    let unplaced = problem.visited_locations().into_iter().filter(|&at| problem.spec.locations[at].lat.is_none());
    let check = |at: usize| {
        let cause = || {
            format!("--roads needs latitude and longitude, and location {:?} has none", problem.spec.locations[at].id)
        };
        problem.is_anywhere(at).then_some(at).ok_or_else(|| Error::input(cause()))
    };
    unplaced.map(check).collect()
}

fn scale(spec: &Spec) -> Result<Scale> {
    let stated = spec.units.distance.as_deref().or((spec.travel.metric == Metric::Haversine).then_some("km"));
    let (lacking, example) = match (stated.and_then(metres_in), spec.seconds()) {
        (Some(metres), Some(seconds)) => return Ok(Scale { seconds, blend: [0.0, 1.0 / metres], has_odometer: false }),
        (Some(_), None) => ("unit of time (s, min or h)", "min"),
        (None, Some(_)) => ("unit of distance (m, km or mi)", "km"),
        (None, None) => ("units of distance (m, km or mi) and of time (s, min or h)", "km,min"),
    };
    Err(Error::input(format!(
        "--roads needs the problem's {lacking}; say --units {example} or the like, or give it \"units\""
    )))
}

fn measured(mut problem: Problem, anywhere: &[usize], reading: &mut Reading) -> Result<Problem> {
    let mut spec = std::mem::take(&mut problem.spec);
    let old = std::mem::take(&mut spec.travel);
    spec.travel.profiles = old.profiles.keys().map(|name| (name.clone(), Profile::default())).collect();
    if old.metric == Metric::Haversine {
        spec.units.distance.get_or_insert_with(|| "km".into());
    }
    if old.metric == Metric::Network {
        let named = spec.named_locations();
        spec.retain_locations(|location| named.contains(&location.id));
    }
    measure(&mut spec, &problem.gauges, 0, anywhere)?.into_iter().for_each(|warning| reading.warn(warning));
    warn_of_losses(&old, &spec.travel, reading);
    let mut measured = problem.rebuilt(spec)?;
    (measured.headings, measured.start) = (problem.headings, problem.start);
    Ok(measured)
}

fn warn_of_losses(old: &Travel, new: &Travel, reading: &mut Reading) {
    if !old.is_computed() && old.source != new.source {
        let from = old.source.as_ref().map_or(String::new(), |source| format!(" ({})", source.escape_debug()));
        reading.warn(format!("--roads takes the place of the problem's own distances and times{from}"));
    }
    for (name, _) in old.profiles.iter().filter(|(_, own)| own.speed.is_some()) {
        reading.warn(format!("the speed of profile {name:?} has no effect, since the road server gives the times"));
    }
}
