//! Carriers who each collect pallets in their own town for any town, and share a dock.

use std::f64::consts::TAU;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::{MOST_CUSTOMERS, add_carrier, apart, check_ranges, finish, hundredths, letter, uniform};
use crate::error::{Error, Result};
use crate::kernel::Rng;
use crate::model::Problem;
use crate::model::spec::{Handling, Hub, Location, Measure, Request, Spec, Task, Travel, Units, Vehicle, Window};

/// From 05:30 to 19:30.
const SHIFT: Window = Window { from: 330.0, to: 1170.0 };
const CAPACITY: f64 = 18.0;
/// Small consignments are the commonest.
const PALLETS: [f64; 8] = [1.0, 1.0, 1.0, 2.0, 2.0, 3.0, 4.0, 6.0];
/// Minutes for a stop, beside one for each of its pallets.
const STOP_TIME: f64 = 5.0;
/// Shippers hand over in the morning. Consignees receive all day, or in the afternoon.
const COLLECTIONS: [[f64; 2]; 2] = [[390.0, 570.0], [420.0, 660.0]];
const DELIVERIES: [[f64; 2]; 2] = [[480.0, 1140.0], [780.0, 1020.0]];

/// Towns in a ring round one dock, with a carrier in each. A request goes from a shipper in its carrier's town to a consignee
/// in any town. Units are kilometres, minutes, pallets and euros.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Groupage {
    /// 200 by default.
    pub requests: usize,
    /// 4 by default.
    pub towns: usize,
    /// Kilometres from the dock to the middle of a town: 45.
    pub radius: f64,
    /// Kilometres from there to the town's edge: 12.
    pub town_radius: f64,
    /// Kilometres an hour in straight lines: 54.
    pub speed: f64,
    /// For an hour of a driver's day: 30.
    pub wage: f64,
    /// The least time that a call at the dock takes: 20.
    pub hub_service: f64,
    /// How long a load may lie there: 180.
    pub max_dwell: f64,
    /// The time to unload a pallet there, and again to load it: 0.
    pub pallet_time: f64,
    /// For each pallet that changes trucks: 0.5.
    pub pallet_cost: f64,
    /// The dock's doors, if they are few.
    pub doors: Option<u32>,
}

impl Default for Groupage {
    fn default() -> Self {
        Self {
            requests: 200,
            towns: 4,
            radius: 45.0,
            town_radius: 12.0,
            speed: 54.0,
            wage: 30.0,
            hub_service: 20.0,
            max_dwell: 180.0,
            pallet_time: 0.0,
            pallet_cost: 0.5,
            doors: None,
        }
    }
}

impl Groupage {
    /// Draws the towns and their requests.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or a truck could not take some request to its town and return in a day.
    pub fn generate(&self, seed: u64) -> Result<Problem> {
        self.check()?;
        let travel = Travel { speed: Some(self.speed / 60.0), ..Travel::default() };
        let mut spec = Spec::new(Some(format!("groupage-{}-{seed}", self.requests)), travel);
        let mut rng = Rng::seed_from_u64(seed);
        let [distance, time, currency, pallets] = ["km", "min", "€", "pallets"].map(|unit| Some(unit.to_owned()));
        spec.units = Units { distance, time, currency, loads: vec![Measure { name: pallets.clone(), unit: pallets }] };
        spec.clock = true;
        self.add_dock(&mut spec);
        let towns: Vec<[f64; 2]> = (0..self.towns).map(|town| self.add_town(town, &mut spec, &mut rng)).collect();
        for index in 0..self.requests {
            let (owner, pallets) = (index % self.towns, *PALLETS.choose(&mut rng).expect("there are some"));
            let (mut clock, mut here) = (SHIFT.from, towns[owner]);
            let mut stop = |location: String, town: usize, hours: &[[f64; 2]], rng: &mut Rng| {
                let [x, y] = around(towns[town], self.town_radius * rng.random::<f64>().sqrt(), rng.random());
                let ([from, to], service) = (hours[rng.random_range(0..hours.len())], STOP_TIME + pallets);
                let start = (clock + self.drive(here, [x, y])).max(from);
                (clock, here) = (if start > to { f64::INFINITY } else { start + service }, [x, y]);
                spec.locations.push(Location::xy(location.clone(), x, y));
                Some(Task { location, windows: Some(vec![Window { from, to }]), service, ..Task::default() })
            };
            let pickup = stop(format!("shipper-{index}"), owner, &COLLECTIONS, &mut rng);
            let delivery = stop(format!("consignee-{index}"), rng.random_range(0..self.towns), &DELIVERIES, &mut rng);
            if clock + self.drive(here, towns[owner]) > SHIFT.to {
                return Err(Error::input("is too large for a truck to reach another town and return").at_key("radius"));
            }
            let (id, carrier) = (format!("r{index}"), spec.vehicles[owner].carrier.clone());
            spec.requests.push(Request { id, pickup, delivery, carrier, load: vec![pallets], ..Request::default() });
        }
        finish(spec, None)
    }

    fn drive(&self, from: [f64; 2], to: [f64; 2]) -> f64 {
        60.0 / self.speed * apart(from, to)
    }

    fn add_dock(&self, spec: &mut Spec) {
        let per_pallet = |rate: f64| Vec::from_iter((rate > 0.0).then_some(rate));
        let handling = Handling::new(0.0, per_pallet(self.pallet_time));
        spec.locations.push(Location::xy("dock", 0.0, 0.0));
        spec.hubs.push(Hub {
            service: self.hub_service,
            max_dwell: Some(self.max_dwell),
            load_cost: per_pallet(self.pallet_cost),
            unloading: handling.clone(),
            loading: handling,
            doors: self.doors,
            ..Hub::new("dock", "dock")
        });
    }

    /// Adds a carrier with its yard in the middle of its town, and returns where that is.
    fn add_town(&self, town: usize, spec: &mut Spec, rng: &mut Rng) -> [f64; 2] {
        let [x, y] = around([0.0; 2], self.radius, (town as f64 + uniform(rng, 0.0, 0.3)) / self.towns as f64);
        let yard = format!("yard-{}", letter(town));
        spec.locations.push(Location::xy(yard.clone(), x, y));
        let truck = Vehicle {
            capacity: vec![CAPACITY],
            shift: SHIFT,
            fixed_cost: 110.0,
            distance_cost: 0.75,
            duration_cost: self.wage / 60.0,
            ..Vehicle::new(String::new(), yard)
        };
        add_carrier(spec, letter(town), truck);
        [x, y]
    }

    fn check(&self) -> Result<()> {
        check_ranges(&[
            ("requests", self.requests as f64, 1.0, MOST_CUSTOMERS / 2.0),
            ("towns", self.towns as f64, 1.0, 100.0),
            ("radius", self.radius, 0.0, 1000.0),
            ("town-radius", self.town_radius, 0.0, 1000.0),
            ("speed", self.speed, 0.01, 1e6),
            ("wage", self.wage, 0.0, 1e9),
            ("hub-service", self.hub_service, 0.0, 1e9),
            ("max-dwell", self.max_dwell, 0.0, 1e9),
            ("pallet-time", self.pallet_time, 0.0, 1e9),
            ("pallet-cost", self.pallet_cost, 0.0, 1e9),
            ("doors", self.doors.map_or(1.0, f64::from), 1.0, 1e9),
        ])
    }
}

/// The point at a distance from another, some share of a turn round it.
fn around([x, y]: [f64; 2], distance: f64, turn: f64) -> [f64; 2] {
    hundredths([x + distance * (TAU * turn).cos(), y + distance * (TAU * turn).sin()])
}
