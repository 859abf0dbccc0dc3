//! The vehicles' `steps`, as a plan from which to start.

use std::collections::HashMap;

use super::input::{Input, StepKind};
use crate::error::{Error, Result};
use crate::formats::sol;
use crate::model::{Plan, Problem, Sharing, Stop};

/// The problem has the request's vehicles, jobs and shipments in the same order. Only the order of the stops is kept.
pub fn plan(input: &Input, problem: &Problem) -> Result<Option<Plan>> {
    if input.vehicles.iter().all(|vehicle| vehicle.steps.is_none()) {
        return Ok(None);
    }
    let (jobs, shipments) = problem.spec.requests.split_at(input.jobs.len());
    let mut stops = HashMap::new();
    for (job, request) in input.jobs.iter().zip(jobs) {
        let stop = if request.delivery.is_some() { Stop::delivery(&request.id) } else { Stop::pickup(&request.id) };
        stops.insert((StepKind::Job, job.id.0), Some(stop));
    }
    for (shipment, request) in input.shipments.iter().zip(shipments) {
        stops.insert((StepKind::Pickup, shipment.pickup.id.0), Some(Stop::pickup(&request.id)));
        stops.insert((StepKind::Delivery, shipment.delivery.id.0), Some(Stop::delivery(&request.id)));
    }
    let mut routes = Vec::new();
    for (index, vehicle) in input.vehicles.iter().enumerate() {
        let mut visits = Vec::new();
        for (at, step) in vehicle.steps.iter().flatten().enumerate() {
            if matches!(step.kind, StepKind::Start | StepKind::Break | StepKind::End) {
                continue;
            }
            let fail = |cause: &str| Error::input(cause).at_key(format!("vehicles[{index}].steps[{at}]"));
            let stop = step.id.and_then(|id| stops.get_mut(&(step.kind, id.0)));
            let stop = stop.ok_or_else(|| fail("no task of this type has this id"))?;
            visits.push(stop.take().ok_or_else(|| fail("this task is already among the steps"))?);
        }
        if !visits.is_empty() {
            routes.push(sol::route(problem, index, visits));
        }
    }
    Ok((!routes.is_empty()).then(|| Plan::new(Sharing::Pool, routes, Vec::new())))
}
