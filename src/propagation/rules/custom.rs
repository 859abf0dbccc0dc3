//! The rules that a program has added to the problem, shown each route in the user's own terms.

use std::sync::Arc;

use super::Propagator;
use crate::kernel::local::Screening;
use crate::model::spec::{Request, Vehicle};
use crate::model::{CustomRule, Problem, RouteView, StopKind, StopView};
use crate::propagation::trips::Errand;
use crate::propagation::{Instance, Leg, Moment, Role, Route};

#[derive(Debug)]
struct Custom {
    rules: Vec<CustomRule>,
    /// As the instance numbers its kinds and requests.
    vehicles: Vec<Vehicle>,
    requests: Vec<Request>,
    /// For each node.
    locations: Vec<String>,
}

pub(super) fn compile(problem: &Problem, instance: &mut Instance) -> Option<Arc<dyn Propagator>> {
    problem.rules.first()?;
    Some(Arc::new(Custom {
        rules: problem.rules.clone(),
        vehicles: instance.kinds.iter().map(|kind| kind.vehicle(problem).clone()).collect(),
        requests: instance.requests.iter().map(|request| problem.spec.requests[request.origin].clone()).collect(),
        locations: (0..instance.nodes.len()).map(|node| instance.location(problem, node).to_owned()).collect(),
    }))
}

impl Custom {
    fn view(&self, instance: &Instance, route: &Route, times: &[Moment]) -> RouteView<'_> {
        let vehicle = &self.vehicles[route.kind];
        let count = route.end() + usize::from(vehicle.end_location().is_some());
        let mut view = RouteView::new(vehicle, count);
        let mut errands = Vec::new();
        if !route.reloads().is_empty() {
            route.for_each_errand(instance, |errand, request, depot| errands.push((errand, request, depot)));
        }
        for (position, stop) in route.stops[..count].iter().enumerate() {
            let node = route.node(instance, position);
            let kind = match node.role {
                Role::Depot if position == 0 => StopKind::Start,
                Role::Depot => StopKind::End,
                Role::Pickup(_) => StopKind::Pickup,
                Role::Delivery(_) => StopKind::Delivery,
                Role::Hub(_) => StopKind::Hub,
                Role::Reload => StopKind::Reload,
            };
            let Moment { start, depart } =
                times.get(position).copied().unwrap_or(Moment { start: f64::NAN, depart: f64::NAN });
            let (request, location) =
                (node.request().map(|at| &self.requests[at]), &self.locations[stop.node as usize]);
            let distance = position.checked_sub(1).map_or(0.0, |before| route.stops[before].arc);
            view.push(StopView { kind, request, location, distance, start, depart });
            for gives in [true, false] {
                let wanted = if gives { Errand::Unload } else { Errand::Load };
                let run =
                    errands.iter().filter(|each| kind == StopKind::Reload && (each.0, each.2) == (wanted, position));
                run.for_each(|each| view.hand_over(&self.requests[each.1], gives));
                let here = route.handovers_at(stop.node as usize).filter(|each| each.gives == gives && !each.stays);
                here.for_each(|each| view.hand_over(&self.requests[each.request as usize], gives));
            }
        }
        view
    }
}

impl Propagator for Custom {
    fn judge(&self, instance: &Instance, route: &Route, times: &[Moment]) -> Option<f64> {
        let view = self.view(instance, route, times);
        self.rules.iter().map(|rule| rule.verdict(&view).ok()).sum()
    }

    fn objection(&self, _: &Problem, instance: &Instance, route: &Route, times: &[Moment]) -> Option<String> {
        let view = self.view(instance, route, times);
        let (rule, why) = self.rules.iter().find_map(|rule| Some((rule, rule.verdict(&view).err()?)))?;
        Some(format!("the rule {:?} would be broken: {why}", rule.name()))
    }

    fn screen(&self, _: &Instance, route: &Route, request: usize, _: &Leg) -> Screening {
        let (vehicle, request) = (&self.vehicles[route.kind], &self.requests[request]);
        if self.rules.iter().all(|rule| rule.may_carry(vehicle, request)) {
            Screening::Unsure
        } else {
            Screening::Refused
        }
    }

    fn reads_times(&self) -> bool {
        self.rules.iter().any(|rule| rule.reads_times())
    }
}
