//! A problem as it is written down, before validation. These types are the JSON format; `docs/formats.md` gives the
//! meaning of each field.

mod day;
mod field;
mod fleet;
mod hub;
mod places;
mod request;
mod setters;
mod travel;
mod units;
mod window;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::day::{Break, Reload, Rest};
use self::field::is_default;
pub use self::field::whole;
pub use self::fleet::{Carrier, End, Vehicle};
pub use self::hub::{Handling, Hub};
pub use self::places::{Location, within_180};
pub use self::request::{Request, Task, Times};
pub(super) use self::setters::rows;
pub use self::travel::{Edge, Metric, Profile, Rows, Travel};
pub use self::units::{Measure, Units, metres_in, seconds_in};
pub(crate) use self::units::{grouped, with_unit};
pub use self::window::Window;

/// Text that describes something and changes no rule, such as a `customer` or an `address`, by its name.
pub type Details = BTreeMap<String, String>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a problem: an object with version, locations, vehicles and requests")]
pub struct Spec {
    #[serde(deserialize_with = "whole")]
    #[cfg_attr(feature = "schema", schemars(range(min = 1, max = 1)))]
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Whether times are minutes since midnight, to be shown as clock times.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clock: bool,
    /// The day from whose midnight those minutes count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub units: Units,
    #[serde(default, skip_serializing_if = "is_default")]
    pub travel: Travel,
    pub locations: Vec<Location>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub carriers: Vec<Carrier>,
    pub vehicles: Vec<Vehicle>,
    pub requests: Vec<Request>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hubs: Vec<Hub>,
}

impl Spec {
    /// A problem with nothing in it yet.
    pub fn new(name: Option<String>, travel: Travel) -> Self {
        Self { version: 1, name, travel, ..Self::default() }
    }
}
