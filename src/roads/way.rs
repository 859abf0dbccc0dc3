//! A way to travel by road, as users write it: a server, a costing or both, as in `http://host:8002#truck height=4`.

use std::collections::BTreeMap;

use serde_json::Value;
use url::Url;

use super::link::parse_address;
use crate::error::{Error, Result, suggestion};

/// Valhalla's costings that make a matrix, and after each its other names.
const COSTINGS: [&[&str]; 8] = [
    &["auto", "car", "driving"],
    &["truck", "hgv"],
    &["bus"],
    &["taxi"],
    &["motorcycle"],
    &["motor_scooter"],
    &["bicycle", "bike", "cycling"],
    &["pedestrian", "foot", "walking"],
];

/// Valhalla passes over an option that it does not know, so a slip would go unnoticed.
const OPTIONS: &str = "height width length weight axle_load axle_count hazmat top_speed fixed_speed shortest use_highways \
    use_tolls use_ferry use_tracks use_living_streets use_truck_route use_distance use_roads use_hills exclude_unpaved \
    exclude_tolls exclude_cash_only_tolls exclude_ferries exclude_highways exclude_bridges exclude_tunnels \
    ignore_access ignore_closures ignore_restrictions hgv_no_access_penalty low_class_penalty maneuver_penalty \
    private_access_penalty destination_only_penalty service_penalty country_crossing_cost country_crossing_penalty \
    toll_booth_cost toll_booth_penalty ferry_cost gate_cost gate_penalty bicycle_type cycling_speed walking_speed";
/// Valhalla passes over these in silence, too, unless the costing is one of those beside them.
const LIMITED_OPTIONS: [(&str, &[&str]); 2] = [
    ("height width length weight", &["truck", "auto", "bus", "taxi"]),
    ("axle_load axle_count hazmat use_truck_route hgv_no_access_penalty", &["truck"]),
];
/// What Valhalla takes a truck to be, where its options do not say.
const PLAIN_TRUCK: [(&str, &str); 2] = [("height", "is 4.11 m high"), ("weight", "weighs 21.77 t")];

#[derive(Clone, PartialEq)]
pub(super) struct Way {
    pub address: Url,
    /// By Valhalla's name for it.
    pub costing: &'static str,
    pub options: BTreeMap<String, Value>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', ',', '#']).filter(|word| !word.is_empty())
}

fn costing(word: &str) -> Option<&'static str> {
    COSTINGS.iter().find(|names| names.iter().any(|name| name.eq_ignore_ascii_case(word))).map(|names| names[0])
}

/// Whether a profile's name is an address or a costing, rather than a mere label such as `truck 2`.
pub(crate) fn names_a_way(name: &str) -> bool {
    let is_costing =
        words(name).next().and_then(costing).is_some() && words(name).skip(1).all(|word| word.contains('='));
    is_costing || name.contains("://")
}

impl Way {
    /// Without an address of its own, it has that of the `usual` way, and its options too if it has the same costing.
    pub fn parse(text: &str, usual: Option<&Self>) -> Result<Self> {
        let text = text.trim();
        let mut options = BTreeMap::new();
        let (address, rest) = match usual {
            Some(usual) if !text.contains("://") => {
                let is_same = words(text).next().and_then(costing) == Some(usual.costing);
                options.extend(usual.options.clone().into_iter().filter(|_| is_same));
                (usual.address.clone(), text)
            }
            _ => {
                let (url, rest) = text.split_once([' ', '#']).unwrap_or((text, ""));
                (parse_address(url)?, rest)
            }
        };
        let mut words = words(rest);
        let costing = words.next().map_or(Ok("auto"), |word| costing(word).ok_or_else(|| unknown_costing(word)))?;
        options.extend(words.map(option).collect::<Result<Vec<_>>>()?);
        for (names, costings) in LIMITED_OPTIONS.iter().filter(|(_, costings)| !costings.contains(&costing)) {
            if let Some(name) = names.split(' ').find(|&name| options.contains_key(name)) {
                return Err(Error::input(format!("the costing {costing} ignores {name}; use {}", costings[0])));
            }
        }
        Ok(Self { address, costing, options })
    }

    /// The costing with its options.
    pub fn show_costing(&self) -> String {
        let options =
            self.options.iter().map(|(name, value)| format!(" {name}={}", value.to_string().replace('"', "")));
        [self.costing.to_owned()].into_iter().chain(options).collect()
    }

    /// The costing, with what Valhalla assumes of it.
    pub fn describe(&self) -> String {
        let is_assumed = |(name, _): &&(&str, &str)| self.costing == "truck" && !self.options.contains_key(*name);
        let assumed: Vec<&str> = PLAIN_TRUCK.iter().filter(is_assumed).map(|(_, words)| *words).collect();
        let which = if assumed.is_empty() { "" } else { ", which " };
        format!("{}{which}{}", self.show_costing(), assumed.join(" and "))
    }
}

fn unknown_costing(word: &str) -> Error {
    let known = COSTINGS.map(|names| names[0]);
    Error::input(format!("unknown costing {word:?}{} (known: {})", suggestion(word, known), known.join(", ")))
}

fn option(word: &str) -> Result<(String, Value)> {
    let (name, text) = word
        .split_once('=')
        .ok_or_else(|| Error::input(format!("{word:?} is no option of a costing, such as height=3.8")))?;
    if !OPTIONS.split(' ').any(|known| known == name) {
        return Err(Error::input(format!("unknown costing option {name:?}{}", suggestion(name, OPTIONS.split(' ')))));
    }
    match text.parse() {
        Ok(value @ (Value::Number(_) | Value::Bool(_))) => Ok((name.to_owned(), value)),
        _ if name == "bicycle_type" => Ok((name.to_owned(), text.into())),
        _ => Err(Error::input(format!("{name} must be a plain number, true or false, and not {text:?}"))),
    }
}
