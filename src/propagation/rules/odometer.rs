//! `max_distance` where an `odometer` measures it, since the distances are really costs.

use std::sync::Arc;

use super::Propagator;
use crate::error::figure;
use crate::kernel::local::Screening;
use crate::model::Problem;
use crate::model::spec::{Rows, Vehicle};
use crate::propagation::{Instance, Leg, Moment, Route, TOLERANCE};

#[derive(Debug)]
struct Odometer {
    matrices: Vec<Rows>,
    /// For each kind that has one, its limit and the position of its matrix.
    limits: Vec<Option<(f64, usize)>>,
    /// For each node but the end of an open route.
    locations: Vec<Option<usize>>,
}

pub(super) fn compile(problem: &Problem, instance: &mut Instance) -> Option<Arc<dyn Propagator>> {
    let mut matrices: Vec<&Rows> = Vec::new();
    let limit = |vehicle: &Vehicle| {
        let (most, rows) = vehicle.max_distance.zip(problem.spec.travel.mode(vehicle.profile.as_deref()).odometer)?;
        let known = matrices.iter().position(|&other| std::ptr::eq(other, rows));
        matrices.extend(known.is_none().then_some(rows));
        Some((most, known.unwrap_or(matrices.len() - 1)))
    };
    let limits: Vec<_> = instance.kinds.iter().map(|kind| kind.vehicle(problem)).map(limit).collect();
    matrices.first()?;
    let location = |node: usize| {
        let is_real = instance.nodes[node].site != instance.distances.nowhere();
        is_real.then(|| problem.location(instance.location(problem, node)))
    };
    let locations = (0..instance.nodes.len()).map(location).collect();
    Some(Arc::new(Odometer { matrices: matrices.into_iter().cloned().collect(), limits, locations }))
}

impl Odometer {
    /// The reading after a kind's route through some nodes, and its limit, if it is above that.
    fn excess(&self, kind: usize, nodes: impl Iterator<Item = usize>) -> Option<(f64, f64)> {
        let (most, matrix) = self.limits[kind]?;
        let mut locations = nodes.filter_map(|node| self.locations[node]);
        let mut from = locations.next()?;
        let reading: f64 = locations.map(|to| self.matrices[matrix][std::mem::replace(&mut from, to)][to]).sum();
        (reading > most + TOLERANCE).then_some((reading, most))
    }
}

fn nodes(route: &Route) -> impl Iterator<Item = usize> {
    route.stops.iter().map(|stop| stop.node as usize)
}

impl Propagator for Odometer {
    fn judge(&self, _: &Instance, route: &Route, _: &[Moment]) -> Option<f64> {
        self.excess(route.kind, nodes(route)).is_none().then_some(0.0)
    }

    fn objection(&self, problem: &Problem, instance: &Instance, route: &Route, _: &[Moment]) -> Option<String> {
        let (reading, most) = self.excess(route.kind, nodes(route))?;
        let [reading, most] = [reading, most].map(figure);
        let id = &instance.kinds[route.kind].vehicle(problem).id;
        Some(format!("{id:?} would drive a distance of {reading}, and its max_distance is {most}"))
    }

    fn screen(&self, _: &Instance, route: &Route, _: usize, leg: &Leg) -> Screening {
        let added = |position| leg.new_stops().filter(move |stop| stop.0 == position).map(|stop| stop.1);
        let edited = nodes(route).enumerate().flat_map(|(position, node)| [node].into_iter().chain(added(position)));
        if self.excess(route.kind, edited).is_some() { Screening::Refused } else { Screening::Exact }
    }
}
