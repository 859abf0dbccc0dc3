//! From plans to tours, and back.

use super::graph::Graph;
use super::timing;
use super::tour::{Column, Tour, Visit};
use crate::error::{Error, Result};
use crate::model::{Plan, Route, Stop, StopKind, Unassigned, Verdict, annotate, check_ids};
use crate::propagation::{Role, give_times};

impl Graph<'_> {
    /// A tour without times yet.
    pub fn tour(&self, kind: usize, nodes: impl IntoIterator<Item = usize>) -> Tour {
        let start = self.instance.kinds[kind].start;
        Tour {
            kind,
            visits: [start]
                .into_iter()
                .chain(nodes)
                .chain([start + 1])
                .map(|node| Visit { node, ..Visit::default() })
                .collect(),
        }
    }

    /// The routes of a valid plan.
    pub fn tours(&self, plan: &Plan) -> Vec<Tour> {
        let ids = &self.problem.ids;
        let request = |id: &str| self.positions[ids.requests.of(id)];
        let tour = |route: &Route| {
            let kind = self.kind_of(ids.vehicles.of(&route.vehicle))?;
            let node = |stop: &Stop| match stop.kind {
                StopKind::Pickup => self.instance.requests[request(stop.id())].pickup,
                StopKind::Delivery => self.instance.requests[request(stop.id())].delivery,
                StopKind::Hub => Some(self.instance.hubs[ids.hubs.of(stop.id())].node),
                StopKind::Start | StopKind::End | StopKind::Reload | StopKind::Break => None,
            };
            let (mut tour, finish) = (self.tour(kind, route.stops.iter().filter_map(node)), route.stops.last()?.depart);
            for (index, visit) in tour.visits.iter_mut().enumerate() {
                let Some(stop) = route.stops.get(index) else {
                    (visit.start, visit.depart) = (finish, finish);
                    continue;
                };
                (visit.start, visit.depart) = (stop.start, stop.depart);
                visit.window = self.instance.nodes[visit.node]
                    .gaps
                    .iter()
                    .filter(|gap| stop.start > gap.0.midpoint(gap.1))
                    .count();
                [visit.drop, visit.collect] =
                    [&stop.drop, &stop.collect].map(|list| list.iter().map(|id| request(id)).collect());
            }
            Some(tour)
        };
        plan.routes.iter().filter_map(tour).collect()
    }

    /// The routes of a valid, annotated plan without hubs.
    pub fn columns(&self, plan: &Plan) -> Vec<Column> {
        let column = |(tour, route): (Tour, &Route)| {
            let tasks = tour.visits.iter().map(|visit| visit.node).filter(|&node| node < self.instance.tasks).collect();
            Column { kind: tour.kind, tasks, cost: route.cost.unwrap_or_default() }
        };
        self.tours(plan).into_iter().zip(&plan.routes).map(column).collect()
    }

    /// A plan with the cheapest times for these tours, and the checker's verdict.
    pub fn plan(&self, tours: Vec<Tour>) -> Result<(Plan, Verdict)> {
        let (spec, instance) = (&self.problem.spec, &self.instance);
        let is_linked =
            |tour: &Tour| tour.visits.iter().any(|visit| matches!(instance.nodes[visit.node].role, Role::Hub(_)));
        let (mut linked, free): (Vec<Tour>, Vec<Tour>) = tours.into_iter().partition(is_linked);
        if !timing::retime(self, &mut linked, (0.0, f64::INFINITY)) {
            return Err(Error::input("no times fit these routes and handovers"));
        }
        let (mut spare, mut routes) =
            (spec.vehicles.iter().map(|vehicle| vehicle.count).collect::<Vec<_>>(), Vec::new());
        let mut served = vec![false; instance.requests.len()];
        let of = |request: usize| &spec.requests[instance.requests[request].origin];
        for tour in linked.iter().chain(&free) {
            let requests: Vec<usize> = tour.visits.iter().filter_map(|visit| instance.request_at(visit.node)).collect();
            requests.iter().for_each(|&request| served[request] = true);
            let owned = |&vehicle: &usize| {
                requests.iter().filter(|&&request| of(request).carrier == spec.vehicles[vehicle].carrier).count()
            };
            let members = instance.kinds[tour.kind].members.iter().copied().filter(|&vehicle| spare[vehicle] > 0);
            let vehicle =
                members.rev().max_by_key(owned).ok_or_else(|| Error::input("there are more routes than vehicles"))?;
            spare[vehicle] -= 1;
            let stop = |(index, visit): (usize, &Visit)| {
                let stop = match instance.nodes[visit.node].role {
                    Role::Depot if index == 0 => Stop::new(StopKind::Start, None),
                    Role::Depot => spec.vehicles[vehicle].end_location().map(|_| Stop::new(StopKind::End, None))?,
                    Role::Reload => Stop::reload(instance.location(self.problem, visit.node)),
                    Role::Pickup(request) => Stop::new(StopKind::Pickup, Some(&of(request as usize).id)),
                    Role::Delivery(request) => Stop::new(StopKind::Delivery, Some(&of(request as usize).id)),
                    Role::Hub(hub) => Stop::new(StopKind::Hub, Some(&spec.hubs[hub as usize].id)),
                };
                let [drop, collect] = [&visit.drop, &visit.collect]
                    .map(|list| list.iter().map(|&request| of(request).id.clone()).collect());
                Some(Stop { start: visit.start, depart: visit.depart, drop, collect, ..stop })
            };
            routes.push(Route::new(
                spec.vehicles[vehicle].id.clone(),
                tour.visits.iter().enumerate().filter_map(stop).collect(),
            ));
        }
        give_times(self.problem, &mut routes[linked.len()..]);
        let left = (0..served.len()).filter(|&request| !served[request]);
        let left = left.map(|request| Unassigned {
            request: of(request).id.clone(),
            reason: "left out by the exact solver".into(),
        });
        Ok(self.problem.joined(instance.sharing, [&Plan::new(instance.sharing, routes, left.collect())]))
    }

    /// A user's plan under this graph's rules, annotated.
    pub fn admit(&self, plan: &Plan) -> Result<(Plan, Verdict)> {
        check_ids(self.problem, plan)?;

        let mut plan = Plan::new(self.instance.sharing, plan.routes.clone(), plan.unassigned.clone());
        let verdict = annotate(self.problem, &mut plan);
        Ok((plan, verdict))
    }
}
