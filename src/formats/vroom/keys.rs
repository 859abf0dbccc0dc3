//! The keys of a request that are not to count: those that the user asks to do without, and those that VROOM passes over.

use std::collections::BTreeMap;

use super::input::{Input, Other, Vehicle};
use crate::error::{Error, Result, misspelling};
use crate::formats::reading::Reading;

/// These say nothing about the problem, or are read elsewhere.
const LABELS: [&str; 2] = ["description", "type"];
/// Those of VROOM's server, for geometry, threads, effort and a time limit.
const OPTIONS: [&str; 4] = ["g", "t", "x", "l"];
const OF_STEPS: [&str; 6] = ["time_window", "time_windows", "service", "setup", "location", "location_index"];
const KNOWN: &str = "jobs shipments vehicles matrices matrix options durations distances costs location location_index \
    setup service setup_per_type service_per_type amount delivery pickup skills priority time_windows time_window profile \
    start start_index end end_index capacity breaks speed_factor max_tasks max_travel_time max_distance steps fixed \
    per_hour per_task_hour per_km max_load";

pub fn drop_ignored(input: &mut Input, reading: &mut Reading) {
    type Change = fn(&mut Vehicle);
    let of_vehicles: [(&str, Change); 9] = [
        ("breaks", |vehicle| vehicle.breaks = None),
        ("max_load", |vehicle| vehicle.breaks.iter_mut().flatten().for_each(|own| own.max_load = None)),
        ("max_tasks", |vehicle| vehicle.max_tasks = None),
        ("max_distance", |vehicle| vehicle.max_distance = None),
        ("max_travel_time", |vehicle| vehicle.max_travel_time = None),
        ("speed_factor", |vehicle| vehicle.speed_factor = None),
        ("steps", |vehicle| vehicle.steps = None),
        ("per_task_hour", |vehicle| vehicle.costs.per_task_hour = 0.0),
        ("per_km", |vehicle| vehicle.costs.per_km = 0.0),
    ];
    for (_, change) in of_vehicles.into_iter().filter(|(name, _)| reading.ignores(name)) {
        input.vehicles.iter_mut().for_each(change);
    }
    if reading.ignores("profile") {
        let shared = input.vehicles[0].profile.clone().filter(|_| !input.matrices.contains_key("car"));
        input.vehicles.iter_mut().for_each(|vehicle| vehicle.profile.clone_from(&shared));
    }
    let [setup, setups, services] = ["setup", "setup_per_type", "service_per_type"].map(|name| reading.ignores(name));
    let steps = input.shipments.iter_mut().flat_map(|shipment| [&mut shipment.pickup, &mut shipment.delivery]);
    for job in input.jobs.iter_mut().chain(steps) {
        job.setup = if setup { 0.0 } else { job.setup };
        job.setup_per_type.take_if(|_| setup || setups);
        job.service_per_type.take_if(|_| services);
    }
}

/// VROOM passes over any key that it does not know. Here that gets a warning, or an error if it looks like a slip.
pub fn judge_unknown(input: &Input, reading: &mut Reading) -> Result<()> {
    let mut firsts: BTreeMap<String, String> = BTreeMap::new();
    let mut note = |other: &Other, place: &dyn Fn() -> String| {
        let is_void = |value: &serde_json::Value| {
            value.is_null() || value.as_array().is_some_and(Vec::is_empty) || *value == serde_json::json!({})
        };
        for (name, _) in other.iter().filter(|(name, value)| !LABELS.contains(&name.as_str()) && !is_void(value)) {
            firsts.entry(name.clone()).or_insert_with(place);
        }
    };
    note(&input.other, &String::new);
    input.matrices.iter().for_each(|(name, own)| note(&own.other, &|| format!("matrices.{name}.")));
    for (i, vehicle) in input.vehicles.iter().enumerate() {
        note(&vehicle.other, &|| format!("vehicles[{i}]."));
        note(&vehicle.costs.other, &|| format!("vehicles[{i}].costs."));
        for (j, own) in vehicle.breaks.iter().flatten().enumerate() {
            note(&own.other, &|| format!("vehicles[{i}].breaks[{j}]."));
        }
    }
    input.jobs.iter().enumerate().for_each(|(i, job)| note(&job.other, &|| format!("jobs[{i}].")));
    for (i, shipment) in input.shipments.iter().enumerate() {
        note(&shipment.other, &|| format!("shipments[{i}]."));
        note(&shipment.pickup.other, &|| format!("shipments[{i}].pickup."));
        note(&shipment.delivery.other, &|| format!("shipments[{i}].delivery."));
    }
    let mut options = input.options.clone();
    options.retain(|name, _| !OPTIONS.contains(&name.as_str()));
    if options.remove("c").is_some_and(|value| value == true) && !reading.ignores("c") {
        let cause = "cohaul has no plan mode; --ignore c solves the request, starting from its steps";
        return Err(Error::input(cause).at_key("options.c"));
    }
    note(&options, &|| "options.".into());

    for (name, place) in firsts {
        if reading.ignores(&name) {
            continue;
        }
        let is_on_shipment = place.starts_with("shipments[") && place.ends_with("].");
        if is_on_shipment && OF_STEPS.contains(&name.as_str()) {
            let cause = "windows, service, setup and locations belong on a shipment's pickup and delivery, as \"time_windows\" and so on";
            return Err(Error::input(cause).at_key(format!("{place}{name}")));
        }
        if let Some(meant) = misspelling(&name, KNOWN.split_whitespace().filter(|&known| known != name)) {
            let cause =
                format!("VROOM has no such key here; did you mean {meant:?}? --ignore {name} solves without it");
            return Err(Error::input(cause).at_key(format!("{place}{name}")));
        }
        reading.warn(format!("{:?} means nothing to VROOM, and is passed over", format!("{place}{name}")));
    }
    Ok(())
}
