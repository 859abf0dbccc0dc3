//! Which of the further rules a problem has, for whatever must refuse those that it cannot express.

use super::Problem;
use super::spec::{Hub, Request, Task, Vehicle};

/// A rule, and the path of the first value that uses it.
pub(crate) struct Further {
    pub name: String,
    pub key: String,
}

impl Problem {
    pub(crate) fn further_rules(&self) -> Vec<Further> {
        let spec = &self.spec;
        let of_requests = |test: &dyn Fn(&Request) -> bool| ("requests", spec.requests.iter().position(test));
        let of_tasks = |test: fn(&Task) -> bool| of_requests(&|request| request.tasks().any(test));
        let of_vehicles = |test: fn(&Vehicle) -> bool| ("vehicles", spec.vehicles.iter().position(test));
        let of_hubs = |test: fn(&Hub) -> bool| ("hubs", spec.hubs.iter().position(test));
        let lacks_roads = spec.travel.matrices().flatten().flatten().any(|entry| entry.is_infinite());
        let has_odometer = |vehicle: &Vehicle| {
            vehicle.max_distance.is_some() && spec.travel.mode(vehicle.profile.as_deref()).odometer.is_some()
        };
        let stops = self.stops_by_location();
        let may_spare_setup = |task: &Task| task.setup > 0.0 && stops[self.location(&task.location)] > 1;
        let firsts = [
            ("skills on a stop", of_tasks(|task| !task.skills.is_empty())),
            ("skills on a hub", of_hubs(|hub| !hub.skills.is_empty())),
            ("a hub's windows", of_hubs(|hub| hub.hours().len() > 1)),
            ("most_calls", of_hubs(|hub| hub.most_calls > Some(1))),
            ("doors", of_hubs(|hub| hub.doors.is_some())),
            ("unloading and loading", of_hubs(Hub::has_handling)),
            ("load_cost", of_hubs(|hub| !hub.load_cost.is_empty())),
            ("via", of_requests(&|request| request.via.is_some())),
            ("setup", of_requests(&|request| request.tasks().any(may_spare_setup))),
            ("times by type", of_tasks(|task| !task.by_type.is_empty())),
            ("service_cost", of_vehicles(|vehicle| vehicle.service_cost > 0.0)),
            ("max_distance by an odometer", ("vehicles", spec.vehicles.iter().position(has_odometer))),
            ("max_load", of_vehicles(|vehicle| vehicle.breaks.iter().any(|own| !own.max_load.is_empty()))),
            ("max_ride", of_requests(&|request| request.max_ride.is_some())),
            ("profiles", of_vehicles(|vehicle| vehicle.profile.is_some())),
            ("max_stops", of_vehicles(|vehicle| vehicle.max_stops.is_some())),
            ("release", of_requests(&|request| request.release.is_some())),
            ("reload", of_vehicles(|vehicle| !vehicle.reload_locations().is_empty())),
            ("breaks", of_vehicles(|vehicle| !vehicle.breaks.is_empty())),
            ("rest", of_vehicles(|vehicle| vehicle.rest.is_some())),
        ];
        let listed = firsts.into_iter().filter_map(|(name, (list, at))| Some((name, format!("{list}[{}]", at?))));
        let all = listed.chain(lacks_roads.then(|| ("null legs", "travel".into())));
        let own =
            self.rules.iter().map(|rule| Further { name: format!("the rule {:?}", rule.name()), key: "rules".into() });
        all.map(|(name, key)| Further { name: name.into(), key }).chain(own).collect()
    }

    /// The stops that another could follow. Where a task is the only one, its setup is simply more service.
    fn stops_by_location(&self) -> Vec<usize> {
        let (spec, mut stops) = (&self.spec, vec![0; self.spec.locations.len()]);
        let tasks = spec.requests.iter().flat_map(Request::tasks).map(|task| &task.location);
        let depots = spec.vehicles.iter().flat_map(|vehicle| vehicle.reload_locations().iter().chain([&vehicle.start]));
        let hubs = spec.hubs.iter().map(|hub| &hub.location);
        tasks.chain(depots).chain(hubs).for_each(|id| stops[self.location(id)] += 1);
        stops
    }
}
