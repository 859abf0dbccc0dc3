//! Tying requests to their owners' depots.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::reading::Reading;
use crate::error::Result;
use crate::model::spec::{Location, Spec};
use crate::model::{Problem, great_circle};

/// Ties every request that could be loaded or unloaded anywhere.
pub(super) fn tie_all(problem: Problem, reading: &mut Reading) -> Result<Problem> {
    let mut spec = problem.spec.clone();
    if tie(&mut spec, 0..problem.request_count(), "", reading) == 0 {
        reading.warn("--own-depots has no effect: no request with one stop and an owner lacks a depot");
        return Ok(problem);
    }
    let mut tied = problem.rebuilt(spec)?;
    (tied.warnings, tied.headings, tied.start) = (problem.warnings, problem.headings, problem.start);
    Ok(tied)
}

/// Gives those of some requests that have an owner, one stop and no depot the nearest depot of their owner: where its
/// vehicles start, or for a collection where they end. Returns how many. A warning says that they are `origin`'s.
pub(super) fn tie(spec: &mut Spec, requests: Range<usize>, origin: &str, reading: &mut Reading) -> usize {
    let mut depots: BTreeMap<(&str, bool), Vec<&str>> = BTreeMap::new();
    for (carrier, vehicle) in spec.vehicles.iter().filter_map(|vehicle| Some((vehicle.carrier.as_ref()?, vehicle))) {
        for (is_collection, depot) in [(false, Some(&*vehicle.start)), (true, vehicle.end_location())] {
            let own = depots.entry((carrier, is_collection)).or_default();
            own.extend(depot.filter(|depot| !own.contains(depot)));
        }
    }
    let places: HashMap<&str, &Location> = spec.locations.iter().map(|location| (&*location.id, location)).collect();
    let point = |id: &str| places.get(id).map(|own| (own.lon.zip(own.lat), own.x.zip(own.y)));
    let apart = |a: &str, b: &str| match [a, b].map(point) {
        [Some((Some(a), _)), Some((Some(b), _))] => great_circle(a.into(), b.into()),
        [Some((_, Some(a))), Some((_, Some(b)))] => (a.0 - b.0).hypot(a.1 - b.1),
        _ => 0.0,
    };
    let mut tied = 0;
    for request in spec.requests[requests].iter_mut().filter(|request| request.depot.is_none()) {
        let (Some(carrier), (Some(task), None) | (None, Some(task))) =
            (&request.carrier, (&request.pickup, &request.delivery))
        else {
            continue;
        };
        let own = depots.get(&(&**carrier, request.pickup.is_some())).map_or(&[][..], Vec::as_slice);
        if own.len() > 1 {
            reading.warn(format!(
                "{carrier} has several depots, so each order{origin} lies at the nearest; a column depot says otherwise"
            ));
        }
        let nearest = own.iter().min_by(|a, b| apart(a, &task.location).total_cmp(&apart(b, &task.location)));
        request.depot = nearest.map(|&id| id.to_owned());
        tied += usize::from(request.depot.is_some());
    }
    tied
}
