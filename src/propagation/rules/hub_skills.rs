//! `skills` on a hub: what a vehicle needs to call there.

use std::sync::Arc;

use super::Propagator;
use crate::kernel::local::Screening;
use crate::model::Problem;
use crate::propagation::{Instance, Leg, Moment, Route};

/// For each kind and hub, a skill that is lacking.
#[derive(Debug)]
struct HubSkills(Vec<Vec<Option<String>>>);

pub(super) fn compile(problem: &Problem, instance: &mut Instance) -> Option<Arc<dyn Propagator>> {
    let hubs = &problem.spec.hubs[..instance.hubs.len()];
    hubs.iter().find(|hub| !hub.skills.is_empty())?;
    let vehicles = instance.kinds.iter().map(|kind| kind.vehicle(problem));
    let lacking = vehicles.map(|vehicle| hubs.iter().map(|hub| vehicle.lacks(&hub.skills).cloned()).collect());
    Some(Arc::new(HubSkills(lacking.collect())))
}

impl HubSkills {
    fn barred(&self, route: &Route) -> Option<(usize, &String)> {
        route.calls.iter().find_map(|call| Some((call.hub, self.0[route.kind][call.hub].as_ref()?)))
    }
}

impl Propagator for HubSkills {
    fn judge(&self, _: &Instance, route: &Route, _: &[Moment]) -> Option<f64> {
        self.barred(route).is_none().then_some(0.0)
    }

    fn objection(&self, problem: &Problem, instance: &Instance, route: &Route, _: &[Moment]) -> Option<String> {
        let (id, (hub, skill)) = (&instance.kinds[route.kind].vehicle(problem).id, self.barred(route)?);
        Some(format!("{id:?} lacks the skill {skill:?} for hub {:?}", problem.spec.hubs[hub].id))
    }

    fn screen(&self, instance: &Instance, route: &Route, _: usize, leg: &Leg) -> Screening {
        let mut hubs = leg.new_nodes().filter_map(|node| instance.hub_at(node));
        if hubs.all(|hub| self.0[route.kind][hub].is_none()) { Screening::Exact } else { Screening::Refused }
    }
}
