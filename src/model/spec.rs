//! A problem as it is written down, before validation. These types are the JSON format; `docs/formats.md` gives the
//! meaning of each field.

use serde::{Deserialize, Deserializer};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a problem: an object with version, locations, vehicles and requests")]
pub struct Spec {
    pub version: u32,
    pub name: Option<String>,
    #[serde(default)]
    pub travel: Travel,
    pub locations: Vec<Location>,
    #[serde(default)]
    pub carriers: Vec<Carrier>,
    pub vehicles: Vec<Vehicle>,
    pub requests: Vec<Request>,
    #[serde(default)]
    pub hubs: Vec<Hub>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Metric {
    #[default]
    Euclidean,
    Haversine,
    Matrix,
    Network,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a metric")]
pub struct Travel {
    #[serde(default)]
    pub metric: Metric,
    pub speed: Option<f64>,
    pub distances: Option<Vec<Vec<f64>>>,
    pub durations: Option<Vec<Vec<f64>>>,
    pub edges: Option<Vec<Edge>>,
}

impl Travel {
    pub fn speed(&self) -> f64 {
        self.speed.unwrap_or(1.0)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an edge: an object with from, to and distance")]
pub struct Edge {
    pub from: String,
    pub to: String,
    pub distance: f64,
    pub duration: Option<f64>,
    #[serde(default)]
    pub one_way: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a location: an object with an id")]
pub struct Location {
    pub id: String,
    pub x: Option<f64>,
    pub y: Option<f64>,
    pub lat: Option<f64>,
    pub lon: Option<f64>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a carrier: an object with an id")]
pub struct Carrier {
    pub id: String,
    #[serde(default)]
    pub min_requests: u32,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a vehicle: an object with id and start")]
pub struct Vehicle {
    pub id: String,
    pub start: String,
    pub carrier: Option<String>,
    #[serde(default = "one")]
    pub count: u32,
    #[serde(default)]
    pub end: End,
    #[serde(default)]
    pub capacity: Vec<f64>,
    #[serde(default)]
    pub shift: Window,
    pub max_duration: Option<f64>,
    pub max_driving: Option<f64>,
    pub max_distance: Option<f64>,
    #[serde(default)]
    pub fixed_cost: f64,
    #[serde(default = "one")]
    pub distance_cost: f64,
    #[serde(default)]
    pub duration_cost: f64,
    #[serde(default)]
    pub skills: Vec<String>,
    #[serde(default)]
    pub required: bool,
}

impl Vehicle {
    /// One vehicle with every default.
    pub fn new(id: String, start: String) -> Self {
        Self {
            id,
            start,
            carrier: None,
            count: 1,
            end: End::AtStart,
            capacity: Vec::new(),
            shift: Window::ALWAYS,
            max_duration: None,
            max_driving: None,
            max_distance: None,
            fixed_cost: 0.0,
            distance_cost: 1.0,
            duration_cost: 0.0,
            skills: Vec::new(),
            required: false,
        }
    }

    /// Where the route ends, unless it is open.
    pub fn end_location(&self) -> Option<&str> {
        match &self.end {
            End::AtStart => Some(&self.start),
            End::At(location) => Some(location),
            End::Open => None,
        }
    }
}

/// An absent `end`, a location, or `null`.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum End {
    #[default]
    AtStart,
    At(String),
    Open,
}

impl<'de> Deserialize<'de> for End {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(deserializer)?.map_or(Self::Open, Self::At))
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a request: an object with an id, and a pickup, a delivery or both")]
pub struct Request {
    pub id: String,
    pub pickup: Option<Task>,
    pub delivery: Option<Task>,
    pub carrier: Option<String>,
    #[serde(default)]
    pub load: Vec<f64>,
    #[serde(default)]
    pub return_load: Vec<f64>,
    pub depot: Option<String>,
    pub prize: Option<f64>,
    #[serde(default)]
    pub skills: Vec<String>,
}

impl Request {
    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.pickup.iter().chain(&self.delivery)
    }
}

/// A pickup or a delivery.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a location")]
pub struct Task {
    pub location: String,
    pub windows: Option<Vec<Window>>,
    #[serde(default)]
    pub service: f64,
}

impl Task {
    pub fn windows(&self) -> &[Window] {
        self.windows.as_deref().unwrap_or(&[Window::ALWAYS])
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a hub: an object with id and location")]
pub struct Hub {
    pub id: String,
    pub location: String,
    #[serde(default)]
    pub window: Window,
    #[serde(default)]
    pub service: f64,
    pub max_dwell: Option<f64>,
    #[serde(default)]
    pub fixed_cost: f64,
    #[serde(default)]
    pub handling_cost: f64,
}

/// A closed interval of time. `to` is infinite if it never closes.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Vec<Option<f64>>")]
pub struct Window {
    pub from: f64,
    pub to: f64,
}

impl Window {
    pub const ALWAYS: Self = Self { from: 0.0, to: f64::INFINITY };
}

impl Default for Window {
    fn default() -> Self {
        Self::ALWAYS
    }
}

impl TryFrom<Vec<Option<f64>>> for Window {
    type Error = &'static str;

    fn try_from(bounds: Vec<Option<f64>>) -> Result<Self, Self::Error> {
        match bounds[..] {
            [Some(from), to] => Ok(Self { from, to: to.unwrap_or(f64::INFINITY) }),
            _ => Err("expected two numbers, [from, to]"),
        }
    }
}

fn one<T: From<u8>>() -> T {
    T::from(1)
}
