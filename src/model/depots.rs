//! Goods are where they are: at the depots of their owner.

use std::collections::{BTreeMap, BTreeSet};

use ordered_float::OrderedFloat;

use super::Problem;
use super::spec::{Request, Vehicle};

impl Request {
    /// Whether it has an owner and one stop, and names no depot.
    pub(crate) fn is_loose(&self) -> bool {
        self.carrier.is_some() && self.home().is_none() && self.tasks().count() == 1
    }
}

impl Problem {
    /// The same problem with each loose request at its owner's depots, the nearest first. One whose owner has every depot
    /// stays as it is.
    pub(crate) fn with_own_depots(self) -> Self {
        let owned = self.depots_by_owner();
        let depots_for = |request: &Request| {
            let mut depots = owned.get(request.carrier.as_deref().filter(|_| request.is_loose())?)?.clone();
            let stop = self.location(&request.tasks().next()?.location);
            depots.sort_by_cached_key(|depot| OrderedFloat(self.leg(self.location(depot), stop).distance));
            Some(depots.into_iter().map(str::to_owned).collect())
        };
        let all: Vec<Option<Vec<String>>> = self.spec.requests.iter().map(depots_for).collect();
        let mut tied = self;
        for (request, mut depots) in tied.spec.requests.iter_mut().zip(all).filter_map(|(own, all)| Some((own, all?))) {
            if depots.len() == 1 { request.depot = depots.pop() } else { request.depots = depots }
        }
        tied
    }

    /// Where a carrier's vehicles start and end, and where they reload unless that is another's start or end. Vehicles that
    /// are based at a hub get their goods from other vehicles, so a hub counts only if the carrier has nothing else.
    fn depots_by_owner(&self) -> BTreeMap<&str, Vec<&str>> {
        let vehicles = || self.spec.vehicles.iter().filter(|vehicle| vehicle.count > 0);
        fn bases(vehicle: &Vehicle) -> impl Iterator<Item = &str> {
            vehicle.end_location().into_iter().chain([&*vehicle.start])
        }
        let all_bases: BTreeSet<&str> = vehicles().flat_map(bases).collect();
        let mut owned: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for (carrier, vehicle) in vehicles().filter_map(|vehicle| Some((vehicle.carrier.as_ref()?, vehicle))) {
            let sheds = vehicle.depots().filter(|depot| !all_bases.contains(depot));
            owned.entry(carrier).or_default().extend(bases(vehicle).chain(sheds));
        }
        let hubs: BTreeSet<&str> = self.spec.hubs.iter().map(|hub| &*hub.location).collect();
        let everywhere: BTreeSet<&str> = vehicles().flat_map(Vehicle::depots).collect();
        owned.values_mut().filter(|own| !own.is_subset(&hubs)).for_each(|own| own.retain(|at| !hubs.contains(at)));
        owned.retain(|_, own| *own != everywhere);
        owned.into_iter().map(|(carrier, own)| (carrier, Vec::from_iter(own))).collect()
    }
}
