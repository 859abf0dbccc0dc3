//! Regional carriers who all deliver to the same towns.

use std::f64::consts::TAU;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::{MOST_CUSTOMERS, add_carrier, check_ranges, finish, letter, normal, uniform};
use crate::error::{Error, Result};
use crate::kernel::Rng;
use crate::model::spec::{Hub, Location, Measure, Metric, Request, Spec, Task, Travel, Units, Vehicle, Window};
use crate::model::{Problem, great_circle};

const KILOMETRES_PER_DEGREE: f64 = 111.195;
/// From 05:30 to 19:30, of which a driver works ten hours at most.
const SHIFT: Window = Window { from: 330.0, to: 1170.0 };
const LONGEST_DAY: f64 = 600.0;
/// Kilograms and pallets.
const CAPACITY: [f64; 2] = [7500.0, 18.0];
/// Small consignments are the commonest.
const PALLETS: [f64; 10] = [1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 3.0, 3.0, 4.0, 6.0];
const KILOGRAMS_A_PALLET: (f64, f64) = (150.0, 650.0);
/// Minutes for a stop, and for each of its pallets.
const STOP_TIME: f64 = 8.0;
const PALLET_TIME: f64 = 2.0;
/// Mornings, middays, afternoons, and twice as often all day.
const OPENING_HOURS: [[f64; 2]; 5] =
    [[480.0, 720.0], [600.0, 840.0], [780.0, 1020.0], [480.0, 1020.0], [480.0, 1020.0]];
/// The share of customers in towns, the customers of one town, and its spread as a share of the radius.
const IN_TOWNS: f64 = 0.7;
const TOWN_SIZE: usize = 25;
const TOWN_SPREAD: f64 = 0.06;
/// Yards lie this far out, as shares of the radius.
const YARDS_AT: (f64, f64) = (0.65, 0.9);

/// A round region in latitude and longitude, with a yard for each carrier near its edge. Units are kilometres, minutes,
/// kilograms, pallets and euros. Its hubs are a cross-dock in the middle, where loads may lie, and a lay-by between each
/// two neighbouring yards, where trucks must meet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Region {
    /// 200 by default.
    pub customers: usize,
    /// 4 by default.
    pub carriers: usize,
    /// The latitude and the longitude of the middle: 50 and 9.
    pub centre: [f64; 2],
    /// In kilometres: 65.
    pub radius: f64,
    /// Kilometres an hour in straight lines: 48.
    pub speed: f64,
    /// For an hour of a driver's day: 30.
    pub wage: f64,
    /// For each truck that is used: 110.
    pub day_rate: f64,
    /// For a kilometre: 0.75.
    pub distance_cost: f64,
    /// The time that a call at a hub takes: 20.
    pub hub_service: f64,
    /// How long a load may lie at the cross-dock: 120.
    pub max_dwell: f64,
    /// For using the cross-dock: 60.
    pub hub_cost: f64,
    /// For each request that changes trucks: 2.
    pub handling_cost: f64,
}

impl Default for Region {
    fn default() -> Self {
        Self {
            customers: 200,
            carriers: 4,
            centre: [50.0, 9.0],
            radius: 65.0,
            speed: 48.0,
            wage: 30.0,
            day_rate: 110.0,
            distance_cost: 0.75,
            hub_service: 20.0,
            max_dwell: 120.0,
            hub_cost: 60.0,
            handling_cost: 2.0,
        }
    }
}

impl Region {
    /// Draws a region.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or a truck could not cross the region and return in a day.
    pub fn generate(&self, seed: u64) -> Result<Problem> {
        self.check()?;
        let travel = Travel { metric: Metric::Haversine, speed: Some(self.speed / 60.0), ..Travel::default() };
        let (mut spec, mut rng) =
            (Spec::new(Some(format!("region-{}-{seed}", self.customers)), travel), Rng::seed_from_u64(seed));
        let measure = |(name, unit): (&str, &str)| Measure { name: Some(name.into()), unit: Some(unit.into()) };
        let [distance, time, currency] = ["km", "min", "€"].map(|unit| Some(unit.into()));
        let loads = [("weight", "kg"), ("pallets", "pallets")].map(measure).into();
        (spec.clock, spec.units) = (true, Units { distance, time, currency, loads });
        let yards = self.add_yards(&mut spec, &mut rng);
        self.add_hubs(&mut spec, &yards);
        let towns: Vec<_> =
            (1..=self.customers.div_ceil(TOWN_SIZE)).map(|number| (number, anywhere(&mut rng))).collect();
        for index in 0..self.customers {
            let town = towns.choose(&mut rng).filter(|_| rng.random_bool(IN_TOWNS));
            let point = match town {
                Some((_, town)) => within_disc(town.map(|axis| axis + TOWN_SPREAD * normal(&mut rng))),
                None => anywhere(&mut rng),
            };
            let (owner, pallets) = (index % self.carriers, PALLETS[rng.random_range(0..PALLETS.len())]);
            let weight = (pallets * uniform(&mut rng, KILOGRAMS_A_PALLET.0, KILOGRAMS_A_PALLET.1)).round();
            let service = STOP_TIME + PALLET_TIME * pallets;
            let drive = 60.0 / self.speed * great_circle(self.on_earth(yards[owner]), self.on_earth(point));
            if 2.0 * drive + service > LONGEST_DAY {
                return Err(Error::input("is too large for a truck to cross the region and return").at_key("radius"));
            }
            let [from, to] = OPENING_HOURS[rng.random_range(0..OPENING_HOURS.len())];
            let (location, windows) = (format!("c{index}"), Some(vec![Window { from, to }]));
            spec.locations.push(self.location(location.clone(), point));
            spec.requests.push(Request {
                id: format!("r{index}"),
                delivery: Some(Task { location, windows, service, ..Task::default() }),
                carrier: spec.vehicles[owner].carrier.clone(),
                depot: Some(spec.vehicles[owner].start.clone()),
                load: vec![weight, pallets],
                details: [("customer".into(), format!("Shop {index}"))]
                    .into_iter()
                    .chain(town.map(|(number, _)| ("city".into(), format!("Town {number}"))))
                    .collect(),
                ..Request::default()
            });
        }
        finish(spec, None)
    }

    /// Returns where they are, in the disc of radius 1.
    fn add_yards(&self, spec: &mut Spec, rng: &mut Rng) -> Vec<[f64; 2]> {
        let truck = Vehicle {
            capacity: CAPACITY.to_vec(),
            shift: SHIFT,
            max_duration: Some(LONGEST_DAY),
            fixed_cost: self.day_rate,
            distance_cost: self.distance_cost,
            duration_cost: self.wage / 60.0,
            ..Vehicle::new(String::new(), String::new())
        };
        let mut yards = Vec::new();
        for carrier in 0..self.carriers {
            let turn = (carrier as f64 + uniform(rng, 0.0, 0.4)) / self.carriers as f64;
            let (start, point) =
                (format!("yard-{}", letter(carrier)), polar(uniform(rng, YARDS_AT.0, YARDS_AT.1), turn));
            spec.locations.push(self.location(start.clone(), point));
            add_carrier(spec, letter(carrier), Vehicle { start, ..truck.clone() });
            yards.push(point);
        }
        yards
    }

    fn add_hubs(&self, spec: &mut Spec, yards: &[[f64; 2]]) {
        let mut add = |id: String, point: [f64; 2], max_dwell: f64, fixed_cost: f64| {
            spec.locations.push(self.location(id.clone(), point));
            let (service, handling_cost, max_dwell) = (self.hub_service, self.handling_cost, Some(max_dwell));
            spec.hubs.push(Hub {
                location: id.clone(),
                id,
                service,
                max_dwell,
                fixed_cost,
                handling_cost,
                ..Hub::default()
            });
        };
        add("middle".into(), [0.0; 2], self.max_dwell, self.hub_cost);
        let neighbours = if yards.len() > 2 { yards.len() } else { yards.len() - 1 };
        for first in 0..neighbours {
            let (one, other) = (yards[first], yards[(first + 1) % yards.len()]);
            add(format!("lay-by-{}", first + 1), [0, 1].map(|axis| one[axis].midpoint(other[axis])), 0.0, 0.0);
        }
    }

    /// The longitude and the latitude of a point of the disc, to about a metre.
    fn on_earth(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let ([lat, lon], degrees) = (self.centre, self.radius / KILOMETRES_PER_DEGREE);
        let lon = (lon + east * degrees / lat.to_radians().cos() + 180.0).rem_euclid(360.0) - 180.0;
        [lon, lat + north * degrees].map(|value| (value * 1e5).round() / 1e5)
    }

    fn location(&self, id: String, point: [f64; 2]) -> Location {
        let [lon, lat] = self.on_earth(point).map(Some);
        Location { id, lon, lat, ..Location::default() }
    }

    fn check(&self) -> Result<()> {
        check_ranges(&[
            ("customers", self.customers as f64, 1.0, MOST_CUSTOMERS),
            ("carriers", self.carriers as f64, 1.0, 100.0),
            ("centre", self.centre[0], -75.0, 75.0),
            ("centre", self.centre[1], -180.0, 180.0),
            ("radius", self.radius, 0.1, 1000.0),
            ("speed", self.speed, 0.01, 1e6),
            ("wage", self.wage, 0.0, 1e9),
            ("day-rate", self.day_rate, 0.0, 1e9),
            ("distance-cost", self.distance_cost, 0.0, 1e9),
            ("hub-service", self.hub_service, 0.0, 1e9),
            ("max-dwell", self.max_dwell, 0.0, 1e9),
            ("hub-cost", self.hub_cost, 0.0, 1e9),
            ("handling-cost", self.handling_cost, 0.0, 1e9),
        ])
    }
}

fn polar(radius: f64, turn: f64) -> [f64; 2] {
    [radius * (TAU * turn).cos(), radius * (TAU * turn).sin()]
}

fn anywhere(rng: &mut Rng) -> [f64; 2] {
    polar(rng.random::<f64>().sqrt(), rng.random())
}

fn within_disc(point: [f64; 2]) -> [f64; 2] {
    point.map(|axis| axis / point[0].hypot(point[1]).max(1.0))
}
