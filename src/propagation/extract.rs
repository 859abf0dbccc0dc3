//! From a working solution to routes in the user's ids.

use std::collections::HashMap;

use super::{Instance, Moment, Role, Route, Solution, Timing};
use crate::model::{self, Plan, Problem, Stop, StopKind, stow};

impl Solution<'_> {
    /// The routes with their times, in the order of the problem's vehicles. Among interchangeable vehicles a route gets
    /// the one that had most of its requests in `previous`, or else one of the carrier that owns most of them.
    pub fn to_routes(&self, problem: &Problem, previous: Option<&Plan>, timing: Timing) -> Vec<model::Route> {
        self.with_breaks_placed().as_ref().unwrap_or(self).placed_routes(problem, previous, timing)
    }

    fn placed_routes(&self, problem: &Problem, previous: Option<&Plan>, timing: Timing) -> Vec<model::Route> {
        let mut carried_by = HashMap::new();
        for route in previous.iter().flat_map(|plan| &plan.routes) {
            carried_by
                .extend(route.stops.iter().filter_map(|stop| stop.request.as_ref()).map(|id| (id, &route.vehicle)));
        }
        let (times, vehicles) = (self.timetable(timing), &problem.spec.vehicles);
        let mut spare: Vec<u32> = vehicles.iter().map(|vehicle| vehicle.count).collect();
        let mut order = self.driven().to_vec();
        order.sort_by_key(|&index| (self.routes[index].stops[1].node, index));
        let mut routes = Vec::new();
        for index in order {
            let route = &self.routes[index];
            let requests: Vec<_> = route
                .requests(self.instance)
                .map(|at| &problem.spec.requests[self.instance.requests[at].origin])
                .collect();
            let claim = |&vehicle: &usize| {
                let vehicle = &vehicles[vehicle];
                let kept = requests.iter().filter(|request| carried_by.get(&request.id) == Some(&&vehicle.id));
                (kept.count(), requests.iter().filter(|request| request.carrier == vehicle.carrier).count())
            };
            let free = self.instance.kinds[route.kind].members.iter().copied().filter(|&vehicle| spare[vehicle] > 0);
            let vehicle = free.rev().max_by_key(claim).expect("no kind has more routes than vehicles");
            spare[vehicle] -= 1;
            let mut written = model::Route::new(vehicles[vehicle].id.clone(), self.stops(problem, route));
            stow(problem, &mut written);
            route.write_times(self.instance, &times[index], &mut written.stops);
            routes.push((vehicle, written));
        }
        routes.sort_by_key(|&(vehicle, _)| vehicle);
        routes.into_iter().map(|(_, route)| route).collect()
    }

    /// Without times, and without what the reloads do.
    pub(super) fn stops(&self, problem: &Problem, route: &Route) -> Vec<Stop> {
        let instance = self.instance;
        let origin = |request: u32| instance.requests[request as usize].origin;
        let id = |request: u32| Some(&*problem.spec.requests[origin(request)].id);
        let driven = route.stops.iter().filter(|stop| stop.site != instance.distances.nowhere());
        let stops = driven.enumerate().map(|(position, stop)| match instance.nodes[stop.node as usize].role {
            Role::Depot => Stop::new(if position == 0 { StopKind::Start } else { StopKind::End }, None),
            Role::Pickup(request) => Stop::new(StopKind::Pickup, id(request)),
            Role::Delivery(request) => Stop::new(StopKind::Delivery, id(request)),
            Role::Reload => Stop::reload(instance.location(problem, stop.node as usize)),
            Role::Hub(hub) => {
                let [drop, collect] = [true, false].map(|gives| {
                    let here = route.handovers_at(stop.node as usize).filter(|each| each.gives == gives && !each.stays);
                    let mut origins: Vec<usize> = here.map(|each| origin(each.request)).collect();
                    origins.sort_unstable();
                    origins.into_iter().map(|at| problem.spec.requests[at].id.clone()).collect()
                });
                Stop { drop, collect, ..Stop::new(StopKind::Hub, Some(&problem.spec.hubs[hub as usize].id)) }
            }
        });
        stops.collect()
    }
}

impl Route {
    /// Gives its stops, as they are written, their times, and adds the breaks between them.
    pub(super) fn write_times(&self, instance: &Instance, times: &[Moment], stops: &mut Vec<Stop>) {
        for ((position, stop), &Moment { start, depart }) in std::mem::take(stops).into_iter().enumerate().zip(times) {
            stops.push(Stop { start, depart, ..stop });
            for own in
                (position < self.end()).then(|| self.breaks_after(instance, position, depart)).into_iter().flatten()
            {
                let Moment { start, depart } = own.time;
                stops.push(Stop { start, depart, driven: Some(own.driven), ..Stop::new(StopKind::Break, None) });
            }
        }
    }
}
