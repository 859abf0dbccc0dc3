//! Distance and travel time between two locations.

use super::spec::{Metric, Vehicle};
use super::{Leg, Problem};

pub(crate) const EARTH_RADIUS_KM: f64 = 6371.0088;

impl Problem {
    /// The leg that a vehicle drives between two of the [visited locations](Self::visited_locations).
    pub(crate) fn leg_of(&self, vehicle: &Vehicle, from: usize, to: usize) -> Leg {
        self.leg_by(vehicle.profile.as_deref(), from, to)
    }

    /// The first vehicle's leg, for work that needs only the lie of the land.
    pub(crate) fn leg(&self, from: usize, to: usize) -> Leg {
        self.leg_by(self.spec.vehicles.first().and_then(|vehicle| vehicle.profile.as_deref()), from, to)
    }

    pub(crate) fn leg_by(&self, profile: Option<&str>, from: usize, to: usize) -> Leg {
        if let Some((_, network)) = self.networks.iter().find(|(name, _)| name.as_deref() == profile) {
            return network.leg(from, to);
        }
        let (travel, mode) = (&self.spec.travel, self.spec.travel.mode(profile));
        if let Some(distances) = mode.distances {
            let distance = distances[from][to];
            let time = mode.durations.map_or(distance / mode.speed, |durations| durations[from][to]);
            return if distance.is_finite() && time.is_finite() { Leg { distance, time } } else { Leg::NO_ROAD };
        }
        let length = self.straight(self.point(from), self.point(to));
        let rounding = travel.round;
        Leg { distance: rounding.apply(length), time: rounding.apply(length / mode.speed) }
    }

    /// The length of a straight line between two [points](Self::point), with its detour.
    pub(crate) fn straight(&self, a: [f64; 2], b: [f64; 2]) -> f64 {
        let detour = self.spec.travel.detour();
        if self.spec.travel.metric == Metric::Haversine {
            return detour * great_circle(a, b);
        }
        // The plane itself is stretched, as in the search, so that both round alike.
        let [across, up] = [0, 1].map(|axis| detour * a[axis] - detour * b[axis]);
        (across.powi(2) + up.powi(2)).sqrt()
    }

    /// Whether a location only stands for the start of a route that begins at its first stop.
    pub(crate) fn is_anywhere(&self, location: usize) -> bool {
        let place = &self.spec.locations[location];
        let mut matrices = self.spec.travel.matrices().peekable();
        place.x.or(place.lon).is_none()
            && matrices.peek().is_some()
            && matrices.all(|rows| rows[location].iter().all(|&entry| entry == 0.0))
    }

    /// Whether every location that a route can visit has coordinates.
    pub(crate) fn has_points(&self) -> bool {
        let mut visited = self.visited_locations().into_iter().map(|at| &self.spec.locations[at]);
        visited.all(|location| location.x.or(location.lon).is_some())
    }

    /// `[x, y]`, or `[lon, lat]` under haversine or with a road server. The origin stands in for coordinates that are not given.
    pub(crate) fn point(&self, location: usize) -> [f64; 2] {
        let place = &self.spec.locations[location];
        let is_on_earth = self.spec.travel.metric == Metric::Haversine || !self.gauges.is_empty();
        let point = if is_on_earth { [place.lon, place.lat] } else { [place.x.or(place.lon), place.y.or(place.lat)] };
        point.map(|value| value.unwrap_or(0.0))
    }
}

/// Kilometres between two `[lon, lat]` points.
pub(crate) fn great_circle(a: [f64; 2], b: [f64; 2]) -> f64 {
    let (from, to, east) = (a[1].to_radians(), b[1].to_radians(), (b[0] - a[0]).to_radians());
    let haversine = ((to - from) / 2.0).sin().powi(2) + from.cos() * to.cos() * (east / 2.0).sin().powi(2);
    2.0 * EARTH_RADIUS_KM * haversine.sqrt().min(1.0).asin()
}
