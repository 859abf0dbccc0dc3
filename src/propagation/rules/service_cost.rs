//! `service_cost`: what a vehicle is paid for its time at pickups and deliveries.

use std::sync::Arc;

use super::Propagator;
use crate::model::Problem;
use crate::propagation::{Instance, Moment, Route};

/// For each kind.
#[derive(Debug)]
struct ServiceCost(Vec<f64>);

pub(super) fn compile(problem: &Problem, instance: &mut Instance) -> Option<Arc<dyn Propagator>> {
    let rates = || instance.kinds.iter().map(|kind| kind.vehicle(problem).service_cost);
    rates().find(|&rate| rate > 0.0)?;
    Some(Arc::new(ServiceCost(rates().collect())))
}

impl Propagator for ServiceCost {
    fn judge(&self, instance: &Instance, route: &Route, _: &[Moment]) -> Option<f64> {
        let tasks = (1..route.end()).filter(|&position| (route.stops[position].node as usize) < instance.tasks);
        Some(self.0[route.kind] * tasks.map(|position| route.service(instance, position)).sum::<f64>())
    }

    fn objection(&self, _: &Problem, _: &Instance, _: &Route, _: &[Moment]) -> Option<String> {
        None
    }
}
