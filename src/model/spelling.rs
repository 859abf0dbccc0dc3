//! One spelling for each name. An accented letter can be encoded in two ways, and names are compared as text.

use super::ids::{Ids, Index, composed};
use super::spec::{End, Spec};
use super::{Plan, Problem};

/// Spells a reference as the entry that it names spells its id.
fn respell<T>(reference: &mut String, index: &Index, entries: &[T], id: fn(&T) -> &String) {
    if let Some(at) = (!reference.is_ascii()).then(|| index.get(reference)).flatten() {
        reference.clone_from(id(&entries[at]));
    }
}

fn compose(name: &mut String) {
    if !name.is_ascii() {
        *name = composed(name).into_owned();
    }
}

impl Spec {
    /// Ids stay as the user wrote them. Names that no entry declares, such as skills, are composed.
    pub(super) fn unify_spelling(&mut self, ids: &Ids) {
        let Self { locations, carriers, vehicles, requests, hubs, travel, .. } = self;
        let place = |id: &mut String| respell(id, &ids.locations, locations, |own| &own.id);
        let owner = |id: &mut String| respell(id, &ids.carriers, carriers, |own| &own.id);
        for vehicle in vehicles {
            let end = if let End::At(end) = &mut vehicle.end { Some(end) } else { None };
            let reloads = vehicle.reload.iter_mut().flat_map(|reload| &mut reload.at);
            reloads.chain(end).chain([&mut vehicle.start]).for_each(place);
            vehicle.carrier.iter_mut().for_each(owner);
            vehicle.skills.iter_mut().chain(&mut vehicle.profile).chain(&mut vehicle.type_name).for_each(compose);
        }
        for request in requests {
            request.depot.iter_mut().chain(&mut request.depots).for_each(place);
            request.carrier.iter_mut().for_each(owner);
            request.via.iter_mut().for_each(|id| respell(id, &ids.hubs, hubs, |own| &own.id));
            request.skills.iter_mut().for_each(compose);
            for task in request.pickup.iter_mut().chain(&mut request.delivery) {
                place(&mut task.location);
                task.skills.iter_mut().for_each(compose);
                task.by_type = task.by_type.iter().map(|(name, &times)| (composed(name).into(), times)).collect();
            }
        }
        for hub in hubs {
            place(&mut hub.location);
            hub.carrier.iter_mut().for_each(owner);
            hub.skills.iter_mut().for_each(compose);
        }
        let profiles = std::mem::take(&mut travel.profiles).into_iter();
        travel.profiles = profiles.map(|(name, profile)| (composed(&name).into(), profile)).collect();
    }
}

impl Plan {
    /// Spells each id as a problem does.
    pub(crate) fn spelt_as_in(mut self, problem: &Problem) -> Self {
        let Problem { spec, ids, .. } = problem;
        let request = |id: &mut String| respell(id, &ids.requests, &spec.requests, |own| &own.id);
        for route in &mut self.routes {
            respell(&mut route.vehicle, &ids.vehicles, &spec.vehicles, |own| &own.id);
            for stop in &mut route.stops {
                stop.request.iter_mut().chain(&mut stop.drop).chain(&mut stop.collect).for_each(request);
                stop.hub.iter_mut().for_each(|id| respell(id, &ids.hubs, &spec.hubs, |own| &own.id));
                stop.location.iter_mut().for_each(|id| respell(id, &ids.locations, &spec.locations, |own| &own.id));
            }
        }
        self.unassigned.iter_mut().for_each(|entry| request(&mut entry.request));
        self
    }
}
