//! VROOM's request as it is written. Keys that are not named here end up in `other`, to be judged by name.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Number, Value};

pub type Other = BTreeMap<String, Value>;
pub type Matrix = Vec<Vec<f64>>;

/// Also takes `2.0`, as programs that export tables write it.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Number")]
pub struct Whole(pub u64);

impl TryFrom<Number> for Whole {
    type Error = String;

    fn try_from(number: Number) -> Result<Self, String> {
        let exact = number.as_f64().filter(|value| value.fract() == 0.0 && (0.0..9e15).contains(value));
        let whole = number.as_u64().or(exact.map(|value| value as u64));
        whole.map(Self).ok_or_else(|| format!("{number} is not a whole number, 0 or more"))
    }
}

/// Longitude and latitude, or with a matrix any two numbers. An altitude may follow.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Vec<f64>")]
pub struct Point(pub [f64; 2]);

impl TryFrom<Vec<f64>> for Point {
    type Error = &'static str;

    fn try_from(numbers: Vec<f64>) -> Result<Self, Self::Error> {
        numbers.first_chunk().copied().map(Self).ok_or("expected [longitude, latitude]")
    }
}

#[derive(Deserialize)]
pub struct Input {
    pub vehicles: Vec<Vehicle>,
    #[serde(default)]
    pub jobs: Vec<Job>,
    #[serde(default)]
    pub shipments: Vec<Shipment>,
    #[serde(default)]
    pub matrices: BTreeMap<String, Matrices>,
    /// The older spelling of `matrices.car.durations`.
    pub matrix: Option<Matrix>,
    #[serde(default)]
    pub options: Other,
    #[serde(flatten)]
    pub other: Other,
}

#[derive(Default, Deserialize)]
#[serde(expecting = "an object with durations")]
pub struct Matrices {
    pub durations: Option<Matrix>,
    pub distances: Option<Matrix>,
    pub costs: Option<Matrix>,
    #[serde(flatten)]
    pub other: Other,
}

/// A job, or one step of a shipment.
#[derive(Deserialize)]
#[serde(expecting = "an object with an id and a location")]
pub struct Job {
    pub id: Whole,
    pub location: Option<Point>,
    pub location_index: Option<Whole>,
    #[serde(default)]
    pub setup: f64,
    #[serde(default)]
    pub service: f64,
    pub time_windows: Option<Vec<[f64; 2]>>,
    pub setup_per_type: Option<BTreeMap<String, f64>>,
    pub service_per_type: Option<BTreeMap<String, f64>>,
    pub delivery: Option<Vec<f64>>,
    pub pickup: Option<Vec<f64>>,
    /// The older spelling of `delivery`, which counts only without either of those.
    pub amount: Option<Vec<f64>>,
    #[serde(default)]
    pub skills: Vec<Whole>,
    #[serde(default)]
    pub priority: Whole,
    #[serde(flatten)]
    pub other: Other,
}

#[derive(Deserialize)]
#[serde(expecting = "a shipment: an object with a pickup and a delivery")]
pub struct Shipment {
    pub pickup: Job,
    pub delivery: Job,
    #[serde(default)]
    pub amount: Vec<f64>,
    #[serde(default)]
    pub skills: Vec<Whole>,
    #[serde(default)]
    pub priority: Whole,
    #[serde(flatten)]
    pub other: Other,
}

#[derive(Deserialize)]
#[serde(expecting = "a vehicle: an object with an id")]
pub struct Vehicle {
    pub id: Whole,
    pub profile: Option<String>,
    pub start: Option<Point>,
    pub start_index: Option<Whole>,
    pub end: Option<Point>,
    pub end_index: Option<Whole>,
    #[serde(default)]
    pub capacity: Vec<f64>,
    #[serde(default)]
    pub costs: Costs,
    #[serde(default)]
    pub skills: Vec<Whole>,
    pub time_window: Option<[f64; 2]>,
    pub speed_factor: Option<f64>,
    pub max_tasks: Option<Whole>,
    pub max_travel_time: Option<f64>,
    pub max_distance: Option<f64>,
    pub breaks: Option<Vec<Break>>,
    pub steps: Option<Vec<Step>>,
    #[serde(flatten)]
    pub other: Other,
}

#[derive(Deserialize)]
#[serde(expecting = "a break: an object with an id")]
pub struct Break {
    pub id: Option<Whole>,
    pub max_load: Option<Vec<f64>>,
    pub time_windows: Option<Vec<[f64; 2]>>,
    #[serde(default)]
    pub service: f64,
    #[serde(flatten)]
    pub other: Other,
}

/// Only its order counts for a search, so its times are not read.
#[derive(Deserialize)]
#[serde(expecting = "a step: an object with a type")]
pub struct Step {
    #[serde(rename = "type")]
    pub kind: StepKind,
    pub id: Option<Whole>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StepKind {
    Start,
    Job,
    Pickup,
    Delivery,
    Break,
    End,
}

#[derive(Default, Deserialize)]
#[serde(expecting = "an object of costs")]
pub struct Costs {
    #[serde(default)]
    pub fixed: f64,
    pub per_hour: Option<f64>,
    #[serde(default)]
    pub per_km: f64,
    #[serde(default)]
    pub per_task_hour: f64,
    #[serde(flatten)]
    pub other: Other,
}

impl Costs {
    /// Of a second's travel and of a metre.
    pub fn rates(&self) -> [f64; 2] {
        [self.per_hour.unwrap_or(3600.0) / 3600.0, self.per_km / 1000.0]
    }
}
