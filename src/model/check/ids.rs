//! Whether a plan speaks of this problem at all.

use crate::error::{Error, Result};
use crate::model::{Plan, Problem, Stop, StopKind};

/// Fails on an unknown id, on a time that is not a number, or on a stop without the fields of its kind.
pub(crate) fn check_ids(problem: &Problem, plan: &Plan) -> Result<()> {
    for (r, route) in plan.routes.iter().enumerate() {
        problem.ids.vehicles.find(&route.vehicle).map_err(|error| error.at_key(format!("routes[{r}].vehicle")))?;
        for (s, stop) in route.stops.iter().enumerate() {
            check_stop(problem, stop).map_err(|(key, error)| error.at_key(format!("routes[{r}].stops[{s}]{key}")))?;
        }
    }
    for (u, entry) in plan.unassigned.iter().enumerate() {
        problem.ids.requests.find(&entry.request).map_err(|error| error.at_key(format!("unassigned[{u}].request")))?;
    }
    Ok(())
}

fn check_stop(problem: &Problem, stop: &Stop) -> std::result::Result<(), (String, Error)> {
    let fail = |key: &str, cause: String| Err((key.to_owned(), Error::input(cause)));
    let (is_task, is_hub) = (matches!(stop.kind, StopKind::Pickup | StopKind::Delivery), stop.kind == StopKind::Hub);
    let is_reload = stop.kind == StopKind::Reload;
    for (key, given, allowed, needed) in [
        ("location", stop.location.is_some(), true, is_reload),
        ("driven", stop.driven.is_some(), stop.kind == StopKind::Break, false),
        ("request", stop.request.is_some(), is_task, is_task),
        ("hub", stop.hub.is_some(), is_hub, is_hub),
        ("drop", !stop.drop.is_empty(), is_hub || is_reload, false),
        ("collect", !stop.collect.is_empty(), is_hub || is_reload, false),
    ] {
        if given && !allowed {
            return fail(&format!(".{key}"), "does not belong on this kind of stop".into());
        }
        if needed && !given {
            return fail("", format!("this kind of stop needs {key:?}"));
        }
    }
    if stop.start.is_nan() || stop.depart.is_nan() {
        return fail("", "a time is not a number".into());
    }
    if stop.driven.is_some_and(|driven| !(0.0..f64::INFINITY).contains(&driven)) {
        return fail(".driven", "must be a travel time of 0 or more".into());
    }
    if let Some(id) = stop.location.as_ref().filter(|_| is_reload || stop.kind == StopKind::Break) {
        problem.ids.locations.find(id).map_err(|error| (".location".to_owned(), error))?;
    }
    if is_hub {
        problem.ids.hubs.find(stop.id()).map_err(|error| (".hub".to_owned(), error))?;
    }
    for (key, requests) in [("drop", &stop.drop), ("collect", &stop.collect)] {
        for (i, id) in requests.iter().enumerate() {
            problem.ids.requests.find(id).map_err(|error| (format!(".{key}[{i}]"), error))?;
        }
    }
    if is_task {
        let at = problem.ids.requests.find(stop.id()).map_err(|error| (".request".to_owned(), error))?;
        let request = &problem.spec.requests[at];
        let (task, noun) =
            if stop.kind == StopKind::Pickup { (&request.pickup, "pickup") } else { (&request.delivery, "delivery") };
        if task.is_none() {
            return fail(".kind", format!("request {:?} has no {noun}", request.id));
        }
    }
    Ok(())
}
