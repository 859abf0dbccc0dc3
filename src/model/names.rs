//! What people call a problem's places, customers and loads. It comes from their `details`.

use super::spec::{Details, Hub, Request, Task};
use super::{Plan, Problem};
use crate::error::figure;

/// The details of which each is made, in order.
const CUSTOMER: [&str; 2] = ["customer", "name"];
const ADDRESS: [&str; 5] = ["address", "street", "postcode", "city", "country"];
const REMARKS: [&str; 5] = ["description", "reference", "contact", "phone", "notes"];
/// What can name a place on a map. A town says more than a shop, even one that is nearer.
const LANDMARK: [&str; 4] = ["city", "address", "name", "customer"];
/// The details that hold `lon, lat` or `x, y` for a task, or a vehicle's ends, that share a location with others.
pub(crate) const POINT: &str = "coordinates";
pub(crate) const START_POINT: &str = "start coordinates";
pub(crate) const END_POINT: &str = "end coordinates";

/// A pickup in a sheet that names no location gets one that is called after its order, with this ending.
pub(crate) const PICKUP_SUFFIX: &str = "-pickup";

/// Whom a stop is for, and where.
#[derive(Default)]
pub(crate) struct Recipient {
    pub customer: String,
    pub address: String,
    pub remarks: String,
}

/// The values of some keys, each from the first of the sources that has it.
fn gathered<'d>(keys: &[&str], sources: &[&'d Details]) -> Vec<&'d str> {
    keys.iter().filter_map(|&key| sources.iter().find_map(|details| details.get(key))).map(String::as_str).collect()
}

impl Problem {
    /// Its name, or another word, with its date.
    pub(crate) fn title(&self, otherwise: &str) -> String {
        [Some(self.name().unwrap_or(otherwise)), self.spec.date.as_deref()]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn details_at(&self, location: &str) -> &Details {
        &self.spec.locations[self.location(location)].details
    }

    /// A request's own details describe its last stop, and those such as `pickup address` its pickup.
    pub(crate) fn recipient(&self, request: &Request, task: &Task) -> Recipient {
        let is_last = request.tasks().last().is_some_and(|last| std::ptr::eq(last, task));
        let is_pickup = request.pickup.as_ref().is_some_and(|pickup| std::ptr::eq(pickup, task));
        let of_pickup = request.details.iter().filter(|_| is_pickup);
        let of_pickup: Details =
            of_pickup.filter_map(|(key, text)| Some((key.strip_prefix("pickup ")?.to_owned(), text.clone()))).collect();
        let mut sources = vec![&task.details, &of_pickup];
        sources.extend(is_last.then_some(&request.details));
        sources.push(self.details_at(&task.location));
        Recipient {
            customer: gathered(&CUSTOMER, &sources).first().copied().unwrap_or_default().to_owned(),
            address: gathered(&ADDRESS, &sources).join(", "),
            remarks: gathered(&REMARKS, &sources).join("; "),
        }
    }

    pub(crate) fn address_of(&self, location: &str) -> String {
        gathered(&ADDRESS, &[self.details_at(location)]).join(", ")
    }

    /// `[lon, lat]` or `[x, y]`: what a detail says if there is one, or else the location's.
    pub(crate) fn point_at(&self, location: &str, own: Option<&String>) -> Option<[f64; 2]> {
        let place = &self.spec.locations[self.location(location)];
        let read = |text: &String| text.split_once(", ").and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
        own.and_then(read).or(place.x.zip(place.y).filter(|_| place.lat.is_none())).map(Into::into).or(place.on_earth())
    }

    /// `48.31831, 7.79072`, with the latitude first as maps take it, or `x, y`.
    pub(crate) fn coordinates(&self, location: &str, own: Option<&String>) -> Option<String> {
        let [a, b] = self.point_at(location, own)?;
        let is_on_earth = self.spec.locations[self.location(location)].lat.is_some();
        Some(if is_on_earth { format!("{b:.5}, {a:.5}") } else { format!("{}, {}", figure(a), figure(b)) })
    }

    /// A hub's own address; or else the nearest place that has a name, failing which the nearest of any, as `4 km from Lahr`.
    pub(crate) fn whereabouts(&self, hub: &Hub) -> Option<String> {
        let own = gathered(&ADDRESS, &[&hub.details, self.details_at(&hub.location)]);
        if !own.is_empty() {
            return Some(own.join(", "));
        }
        let stops = self.spec.requests.iter().filter_map(|request| Some((request, request.tasks().last()?)));
        let stops = stops.map(|(request, task)| (&*task.location, vec![&task.details, &request.details]));
        let places = stops.chain(self.spec.vehicles.iter().map(|vehicle| (&*vehicle.start, Vec::new())));
        let here = self.location(&hub.location);
        let candidates = places.filter(|(id, _)| !self.is_anywhere(self.location(id))).map(|(id, mut sources)| {
            sources.push(self.details_at(id));
            let named = |(rank, key): (usize, &str)| Some((rank, *gathered(&[key], &sources).first()?));
            let (rank, name) = LANDMARK.into_iter().enumerate().find_map(named).unwrap_or((LANDMARK.len(), id));
            (rank, self.leg(here, self.location(id)).distance, name)
        });
        let (_, distance, name) =
            candidates.filter(|own| own.1.is_finite()).min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
        Some(match (distance * 10.0).round() / 10.0 {
            0.0 => format!("at {name}"),
            distance => format!("{} from {name}", self.spec.show_distance(distance)),
        })
    }

    /// Amounts with their units, as `540 kg, 2 pallets`.
    pub(crate) fn show_loads(&self, amounts: &[f64]) -> String {
        let show = |(dimension, &amount): (usize, &f64)| {
            let measure = self.spec.units.loads.get(dimension);
            let name = measure.filter(|own| own.unit.is_none()).and_then(|own| own.name.as_ref());
            let text = self.spec.show_load(dimension, amount.max(0.0) + 0.0);
            let text = name.map_or(text.clone(), |name| format!("{text} {name}"));
            if text == "1 pallets" { "1 pallet".into() } else { text }
        };
        amounts.iter().enumerate().map(show).collect::<Vec<_>>().join(", ")
    }
}

impl Plan {
    /// As `van (route 3)`. Several routes may have one vehicle's id.
    pub(crate) fn route_name(&self, route: usize) -> String {
        format!("{} (route {})", self.routes[route].vehicle, route + 1)
    }
}
