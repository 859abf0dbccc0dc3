//! Making a solution of an outline.

use super::model::Ride;
use super::packing::Packing;
use super::{Outline, Route};
use crate::propagation::{self, Instance, Port, Sketch, Solution};

impl Outline<'_> {
    /// As much of it as the packing feeds and every rule allows. The meetings' times are free again.
    pub fn to_solution<'i>(&self, packing: &Packing, instance: &'i Instance) -> Option<Solution<'i>> {
        let model = self.model;
        let of_route = |route: &Route| match route.is_driven() {
            true => Sketch::new(route.shape.kind, route.visits().collect()),
            false => Sketch::NONE,
        };
        let hub_node = |&meeting: &usize| instance.hubs[self.meetings[meeting].hub].node;
        let trips = self.trips.iter().map(|trip| Sketch::new(trip.kind, trip.meetings.iter().map(hub_node).collect()));
        let mut sketches: Vec<Sketch> = self.routes.iter().map(of_route).chain(trips).collect();
        let ride = |sketch, on, off| propagation::Ride { sketch, on, off };
        let mut journeys = vec![Vec::new(); instance.requests.len()];
        for (index, route) in self.routes() {
            for task in route.tasks(model).filter(|&task| model.ride(task, route.shape.kind) == Ride::Own) {
                journeys[model.errands[task].request] = vec![ride(index, Port::Own, Port::Own)];
            }
        }
        for &(task, feeder) in &packing.fed {
            let (errand, own) = (&model.errands[task], self.route_of(task)?);
            let hub = Port::Hub(self.meetings[self.routes[own].shape.meeting?].hub);
            let (giver, taker) = if errand.is_pickup { (own, feeder) } else { (feeder, own) };
            journeys[errand.request] = vec![ride(giver, Port::Own, hub), ride(taker, hub, Port::Own)];
        }
        let mut solution = Solution::empty(instance).ok()?;
        solution.follow(&mut sketches, &journeys);
        Some(solution)
    }
}
