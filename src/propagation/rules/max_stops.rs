//! `max_stops`: the most pickups and deliveries on a route.

use std::sync::Arc;

use super::Propagator;
use crate::kernel::local::Screening;
use crate::model::Problem;
use crate::propagation::{Instance, Leg, Moment, Route};

/// For each kind.
#[derive(Debug)]
struct MaxStops(Vec<usize>);

pub(super) fn compile(problem: &Problem, instance: &mut Instance) -> Option<Arc<dyn Propagator>> {
    let limits = instance.kinds.iter().map(|kind| kind.vehicle(problem).max_stops);
    limits.clone().flatten().next()?;
    Some(Arc::new(MaxStops(limits.map(|most| most.map_or(usize::MAX, |most| most as usize)).collect())))
}

fn tasks(route: &Route) -> usize {
    route.visits().len() - route.calls.len() - route.reloads().len()
}

impl Propagator for MaxStops {
    fn judge(&self, _: &Instance, route: &Route, _: &[Moment]) -> Option<f64> {
        (tasks(route) <= self.0[route.kind]).then_some(0.0)
    }

    fn objection(&self, problem: &Problem, instance: &Instance, route: &Route, _: &[Moment]) -> Option<String> {
        let (id, count, most) = (&instance.kinds[route.kind].vehicle(problem).id, tasks(route), self.0[route.kind]);
        (count > most).then(|| format!("{id:?} would make stop number {count}, and its max_stops is {most}"))
    }

    fn screen(&self, instance: &Instance, route: &Route, _: usize, leg: &Leg) -> Screening {
        let added = leg.new_nodes().filter(|&node| node < instance.tasks).count();
        if tasks(route) + added <= self.0[route.kind] { Screening::Exact } else { Screening::Refused }
    }
}
