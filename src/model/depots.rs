//! Goods are where they are: at a depot of their owner.

use std::collections::{BTreeMap, BTreeSet};

use ordered_float::OrderedFloat;

use super::Problem;
use super::spec::{Request, Vehicle};

impl Request {
    /// Whether it has an owner and one stop, and names no depot.
    pub(crate) fn is_loose(&self) -> bool {
        self.carrier.is_some() && self.depot.is_none() && self.tasks().count() == 1
    }

    /// Where a vehicle would load it, or for a collection unload it. What is taken back must return to the same place.
    fn depot_of<'a>(&self, vehicle: &'a Vehicle) -> Option<&'a str> {
        let depot = if self.pickup.is_some() { vehicle.end_location()? } else { &vehicle.start };
        (self.return_load.is_empty() || vehicle.end_location() == Some(depot)).then_some(depot)
    }

    fn suits(&self, vehicle: &Vehicle) -> bool {
        let fits = |load: &[f64]| load.iter().zip(&vehicle.capacity).all(|(load, capacity)| load <= capacity);
        vehicle.lacks(&self.skills).is_none() && fits(&self.load) && fits(&self.return_load)
    }
}

impl Problem {
    /// The same problem with each loose request at a depot of its owner. Of several, that is the nearest which is no hub
    /// and has a vehicle for it. A request whose owner has every depot stays free to load at any.
    pub(crate) fn with_own_depots(self) -> Self {
        let mut fleets: BTreeMap<&str, Vec<&Vehicle>> = BTreeMap::new();
        let vehicles = || self.spec.vehicles.iter().filter(|vehicle| vehicle.count > 0);
        for (carrier, vehicle) in vehicles().filter_map(|vehicle| Some((vehicle.carrier.as_ref()?, vehicle))) {
            fleets.entry(carrier).or_default().push(vehicle);
        }
        let hubs: BTreeSet<&str> = self.spec.hubs.iter().map(|hub| &*hub.location).collect();
        let everywhere: BTreeSet<&str> = vehicles().flat_map(Vehicle::depots).collect();
        fleets.retain(|_, fleet| {
            let own = fleet.iter().flat_map(|vehicle| vehicle.end_location().into_iter().chain([&*vehicle.start]));
            own.filter(|depot| !hubs.contains(depot)).collect::<BTreeSet<_>>() != everywhere
        });
        let depot_for = |request: &Request| {
            let fleet = fleets.get(request.carrier.as_deref().filter(|_| request.is_loose())?)?;
            let stop = self.location(&request.tasks().next()?.location);
            let choices = fleet.iter().filter_map(|&vehicle| {
                let depot = request.depot_of(vehicle)?;
                let distance = self.leg_of(vehicle, self.location(depot), stop).distance;
                Some(((hubs.contains(depot), !request.suits(vehicle), OrderedFloat(distance)), depot))
            });
            choices.min_by_key(|choice| choice.0).map(|(_, depot)| depot.to_owned())
        };
        let depots: Vec<Option<String>> = self.spec.requests.iter().map(depot_for).collect();
        let mut tied = self;
        for (request, depot) in tied.spec.requests.iter_mut().zip(depots) {
            request.depot = request.depot.take().or(depot);
        }
        tied
    }
}
