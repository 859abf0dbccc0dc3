//! Everything that a problem must satisfy. Each error carries the path of the value at fault.

use std::fmt::Arguments;

use super::Rounding;
use super::ids::{Ids, Index};
use super::spec::{End, Hub, Location, Metric, Profile, Request, Spec, Task, Vehicle, Window};
use crate::error::{Error, Result, figure, suggestion};
use crate::roads::names_a_way;

/// Sums and products of numbers up to this size stay finite.
const LARGEST: f64 = 1e100;
const MOST_REQUESTS: usize = 2_000_000;
/// Every request takes memory for each dimension, whether it has a load or not.
const MOST_DIMENSIONS: usize = 100;
/// Each required vehicle has a route in every plan, so a stray `count` must not exhaust memory.
const MOST_REQUIRED_VEHICLES: u64 = 100_000;
/// The scheduler keeps the breaks that are due as the bits of one word.
const MOST_BREAKS: usize = 32;

/// Returns the number of load dimensions.
pub(super) fn validate(spec: &Spec, ids: &Ids) -> Result<usize> {
    if spec.version != 1 {
        return fail(format_args!("version"), format!("this cohaul reads version 1, not {}", spec.version));
    }
    if spec.requests.len() > MOST_REQUESTS {
        return fail(
            format_args!("requests"),
            format!("there are {}, and the limit is {MOST_REQUESTS}", spec.requests.len()),
        );
    }
    let mut validator = Validator { spec, ids, dimensions: None, required: 0 };
    validator.travel()?;
    spec.locations.iter().enumerate().try_for_each(|(i, location)| validator.location(i, location))?;
    spec.vehicles.iter().enumerate().try_for_each(|(i, vehicle)| validator.vehicle(i, vehicle))?;
    spec.requests.iter().enumerate().try_for_each(|(i, request)| validator.request(i, request))?;
    spec.hubs.iter().enumerate().try_for_each(|(i, hub)| validator.hub(i, hub))?;
    let (dimensions, named) = (validator.dimensions.map_or(0, |(count, _)| count), spec.units.loads.len());
    if named != 0 && dimensions != 0 && named != dimensions {
        return fail(format_args!("units.loads"), format!("has {named} entries for {dimensions} load dimensions"));
    }
    Ok(dimensions)
}

struct Validator<'a> {
    spec: &'a Spec,
    ids: &'a Ids,
    /// The length of the first load or capacity seen, and its path.
    dimensions: Option<(usize, String)>,
    required: u64,
}

impl Validator<'_> {
    fn travel(&self) -> Result<()> {
        let travel = &self.spec.travel;
        speed(format_args!("travel.speed"), travel.speed())?;
        if travel.round != Rounding::None && !travel.is_computed() {
            return fail(format_args!("travel.round"), "applies only to distances computed from coordinates");
        }
        match travel.detour {
            Some(_) if !travel.is_computed() => {
                return fail(format_args!("travel.detour"), "applies only to straight lines");
            }
            Some(detour) => check_detour(detour).map_err(|error| error.at_key("travel.detour"))?,
            None => {}
        }
        if travel.source.is_some() && travel.is_computed() {
            return fail(format_args!("travel.source"), "describes only a matrix or a network");
        }
        // The plain matrix can be left out if every vehicle has a profile with its own.
        let has_own = |vehicle: &Vehicle| {
            let profile = vehicle.profile.as_ref();
            profile.is_some_and(|name| travel.profiles.get(name).is_none_or(|profile| profile.distances.is_some()))
        };
        let all_have_own = !self.spec.vehicles.is_empty() && self.spec.vehicles.iter().all(has_own);
        for (key, given, metric, name, needed) in [
            ("distances", travel.distances.is_some(), Metric::Matrix, "matrix", !all_have_own),
            ("durations", travel.durations.is_some(), Metric::Matrix, "matrix", false),
            ("odometer", travel.odometer.is_some(), Metric::Matrix, "matrix", false),
            ("edges", travel.edges.is_some(), Metric::Network, "network", true),
        ] {
            if given && travel.metric != metric {
                return fail(format_args!("travel.{key}"), format!("is only used with \"metric\": \"{name}\""));
            }
            if needed && !given && travel.metric == metric {
                return fail(format_args!("travel"), format!("the {name} metric needs \"{key}\""));
            }
        }
        for (key, matrix) in
            [("distances", &travel.distances), ("durations", &travel.durations), ("odometer", &travel.odometer)]
        {
            matrix.iter().try_for_each(|matrix| self.matrix(key, matrix))?;
        }
        travel.profiles.iter().try_for_each(|(name, profile)| self.profile(name, profile))?;
        for (i, edge) in travel.edges.iter().flatten().enumerate() {
            known(format_args!("travel.edges[{i}].from"), &self.ids.locations, Some(&edge.from))?;
            known(format_args!("travel.edges[{i}].to"), &self.ids.locations, Some(&edge.to))?;
            amount(format_args!("travel.edges[{i}].distance"), edge.distance)?;
            amount(format_args!("travel.edges[{i}].duration"), edge.duration.unwrap_or(0.0))?;
        }
        Ok(())
    }

    fn profile(&self, name: &str, profile: &Profile) -> Result<()> {
        speed(format_args!("travel.profiles.{name}.speed"), profile.speed.unwrap_or(1.0))?;
        for (key, matrix) in
            [("distances", &profile.distances), ("durations", &profile.durations), ("odometer", &profile.odometer)]
        {
            let (key, Some(matrix)) = (format!("profiles.{name}.{key}"), matrix) else { continue };
            if self.spec.travel.metric != Metric::Matrix {
                return fail(format_args!("travel.{key}"), "is only used with \"metric\": \"matrix\"");
            }
            self.matrix(&key, matrix)?;
        }
        Ok(())
    }

    fn matrix(&self, key: &str, rows: &[Vec<f64>]) -> Result<()> {
        let size = self.spec.locations.len();
        if rows.len() != size {
            return fail(format_args!("travel.{key}"), format!("has {} rows for {size} locations", rows.len()));
        }
        for (i, row) in rows.iter().enumerate() {
            if row.len() != size {
                let cause = format!("has {} entries for {size} locations", row.len());
                return fail(format_args!("travel.{key}[{i}]"), cause);
            }
            let mut roads = row.iter().enumerate().filter(|(_, entry)| **entry != f64::INFINITY);
            roads.try_for_each(|(j, &entry)| amount(format_args!("travel.{key}[{i}][{j}]"), entry))?;
        }
        Ok(())
    }

    fn location(&self, i: usize, location: &Location) -> Result<()> {
        let Location { x, y, lat, lon, .. } = *location;
        for (key, value, limit) in [("x", x, LARGEST), ("y", y, LARGEST), ("lat", lat, 90.0), ("lon", lon, 360.0)] {
            if let Some(value) = value.filter(|value| !(-limit..=limit).contains(value)) {
                let cause = format!("{} is outside -{1} to {1}", figure(value), figure(limit));
                return fail(format_args!("locations[{i}].{key}"), cause);
            }
        }
        let cause = match self.spec.travel.metric {
            _ if x.is_some() != y.is_some() => "needs both x and y",
            _ if lat.is_some() != lon.is_some() => "needs both lat and lon",
            Metric::Euclidean if x.is_none() && lat.is_some() => {
                "has lat and lon, which need \"travel\": {\"metric\": \"haversine\"}"
            }
            Metric::Euclidean if x.is_none() => "needs x and y for the euclidean metric",
            Metric::Haversine if lat.is_none() => "needs lat and lon for the haversine metric",
            _ => return Ok(()),
        };
        fail(format_args!("locations[{i}]"), format!("{:?} {cause}", location.id))
    }

    fn vehicle(&mut self, i: usize, vehicle: &Vehicle) -> Result<()> {
        known(format_args!("vehicles[{i}].start"), &self.ids.locations, Some(&vehicle.start))?;
        if let End::At(end) = &vehicle.end {
            known(format_args!("vehicles[{i}].end"), &self.ids.locations, Some(end))?;
        }
        known(format_args!("vehicles[{i}].carrier"), &self.ids.carriers, vehicle.carrier.as_ref())?;
        let profiles = &self.spec.travel.profiles;
        if let Some(name) = vehicle.profile.as_ref().filter(|&name| !profiles.contains_key(name)) {
            let hint = suggestion(name, profiles.keys().map(String::as_str));
            let hint = if hint.is_empty() && names_a_way(name) { "; it needs --roads".into() } else { hint };
            return fail(format_args!("vehicles[{i}].profile"), format!("there is no profile {name:?}{hint}"));
        }
        self.load(format_args!("vehicles[{i}].capacity"), &vehicle.capacity)?;
        window(format_args!("vehicles[{i}].shift"), vehicle.shift)?;
        for (key, value) in [
            ("max_duration", vehicle.max_duration.unwrap_or(0.0)),
            ("break_after", vehicle.break_after.unwrap_or(0.0)),
            ("max_driving", vehicle.max_driving.unwrap_or(0.0)),
            ("max_distance", vehicle.max_distance.unwrap_or(0.0)),
            ("fixed_cost", vehicle.fixed_cost),
            ("distance_cost", vehicle.distance_cost),
            ("duration_cost", vehicle.duration_cost),
            ("service_cost", vehicle.service_cost),
        ] {
            amount(format_args!("vehicles[{i}].{key}"), value)?;
        }
        self.reload(i, vehicle)?;
        breaks(i, vehicle)?;
        self.breaks_in_shift(i, vehicle)?;
        for (j, own) in vehicle.breaks.iter().enumerate() {
            self.load(format_args!("vehicles[{i}].breaks[{j}].max_load"), &own.max_load)?;
        }
        self.required += if vehicle.required { u64::from(vehicle.count) } else { 0 };
        if self.required > MOST_REQUIRED_VEHICLES {
            let cause = format!("at most {MOST_REQUIRED_VEHICLES} vehicles can be required");
            return fail(format_args!("vehicles[{i}].count"), cause);
        }
        Ok(())
    }

    /// A break that is due and cannot be taken would keep the vehicle at home.
    fn breaks_in_shift(&self, i: usize, vehicle: &Vehicle) -> Result<()> {
        let shift = vehicle.shift;
        let is_outside = |&j: &usize| {
            let own = &vehicle.breaks[j];
            let fits =
                |window: &Window| window.to >= shift.from && window.from.max(shift.from) + own.service <= shift.to;
            !own.windows().iter().any(fits)
        };
        let longest = vehicle.max_duration.unwrap_or(f64::INFINITY).min(shift.to - shift.from);
        let may_be_long = vehicle.break_after.is_some_and(|after| longest > after);
        let main =
            vehicle.main_breaks().next().filter(|_| may_be_long && vehicle.main_breaks().all(|j| is_outside(&j)));
        let mut always_due = (0..vehicle.breaks.len()).filter(|&j| vehicle.breaks[j].excuse().is_none());
        let Some(j) = always_due.find(is_outside).or(main) else { return Ok(()) };
        let cause = format!(
            "this break, {}, does not fit in the shift, {}; move it or remove it",
            self.spec.show_break(&vehicle.breaks[j]),
            self.spec.show_window(shift)
        );
        fail(format_args!("vehicles[{i}].breaks[{j}].windows"), cause)
    }

    fn reload(&self, i: usize, vehicle: &Vehicle) -> Result<()> {
        let Some(reload) = &vehicle.reload else { return Ok(()) };
        if reload.at.is_empty() {
            return fail(format_args!("vehicles[{i}].reload.at"), "is empty; leave reload out to allow none");
        }
        for (j, id) in reload.at.iter().enumerate() {
            known(format_args!("vehicles[{i}].reload.at[{j}]"), &self.ids.locations, Some(id))?;
        }
        amount(format_args!("vehicles[{i}].reload.service"), reload.service)
    }

    fn request(&mut self, i: usize, request: &Request) -> Result<()> {
        if request.tasks().count() == 0 {
            return fail(format_args!("requests[{i}]"), format!("{:?} needs a pickup, a delivery or both", request.id));
        }
        for (key, task) in [("pickup", &request.pickup), ("delivery", &request.delivery)] {
            task.iter().try_for_each(|task| self.task(format_args!("requests[{i}].{key}"), task))?;
        }
        known(format_args!("requests[{i}].carrier"), &self.ids.carriers, request.carrier.as_ref())?;
        known(format_args!("requests[{i}].depot"), &self.ids.locations, request.depot.as_ref())?;
        known(format_args!("requests[{i}].via"), &self.ids.hubs, request.via.as_ref())?;
        for (j, depot) in request.depots.iter().enumerate() {
            known(format_args!("requests[{i}].depots[{j}]"), &self.ids.locations, Some(depot))?;
        }
        let key = if request.depots.is_empty() { "depot" } else { "depots" };
        if request.depot.is_some() && !request.depots.is_empty() {
            return fail(format_args!("requests[{i}].depots"), "stands in place of depot; give only one of them");
        }
        if request.home().is_some() && request.tasks().count() == 2 {
            return fail(format_args!("requests[{i}].{key}"), "a request with a pickup and a delivery has no depot");
        }
        if request.max_ride.is_some() && request.tasks().count() < 2 {
            return fail(
                format_args!("requests[{i}].max_ride"),
                "only a request with a pickup and a delivery has a ride",
            );
        }
        amount(format_args!("requests[{i}].max_ride"), request.max_ride.unwrap_or(0.0))?;
        amount(format_args!("requests[{i}].release"), request.release.unwrap_or(0.0))?;
        if !request.return_load.is_empty() && request.pickup.is_some() {
            let cause = "only a request with a delivery and no pickup can take goods back";
            return fail(format_args!("requests[{i}].return_load"), cause);
        }
        self.load(format_args!("requests[{i}].load"), &request.load)?;
        self.load(format_args!("requests[{i}].return_load"), &request.return_load)?;
        amount(format_args!("requests[{i}].prize"), request.prize.unwrap_or(0.0))
    }

    fn task(&self, key: Arguments, task: &Task) -> Result<()> {
        known(format_args!("{key}.location"), &self.ids.locations, Some(&task.location))?;
        windows(format_args!("{key}.windows"), task.windows())?;
        for (name, times) in &task.by_type {
            amount(format_args!("{key}.by_type.{name}.service"), times.service.unwrap_or(0.0))?;
            amount(format_args!("{key}.by_type.{name}.setup"), times.setup.unwrap_or(0.0))?;
        }
        amount(format_args!("{key}.setup"), task.setup)?;
        amount(format_args!("{key}.service"), task.service)
    }

    fn hub(&mut self, i: usize, hub: &Hub) -> Result<()> {
        known(format_args!("hubs[{i}].location"), &self.ids.locations, Some(&hub.location))?;
        known(format_args!("hubs[{i}].carrier"), &self.ids.carriers, hub.carrier.as_ref())?;
        window(format_args!("hubs[{i}].window"), hub.window)?;
        if hub.windows.is_some() && hub.window != Window::ALWAYS {
            return fail(format_args!("hubs[{i}].windows"), "stands in place of window; give only one of them");
        }
        windows(format_args!("hubs[{i}].windows"), hub.hours())?;
        for (key, count) in [("most_calls", hub.most_calls), ("doors", hub.doors)] {
            if count == Some(0) {
                return fail(format_args!("hubs[{i}].{key}"), "must be at least 1; to close the hub, leave it out");
            }
        }
        for (key, handling) in [("unloading", &hub.unloading), ("loading", &hub.loading)] {
            amount(format_args!("hubs[{i}].{key}.fixed"), handling.fixed)?;
            self.load(format_args!("hubs[{i}].{key}.per_load"), &handling.per_load)?;
        }
        self.load(format_args!("hubs[{i}].load_cost"), &hub.load_cost)?;
        if hub.cluster.is_some_and(|[low, high]| low[0] > high[0] || low[1] > high[1]) {
            return fail(format_args!("hubs[{i}].cluster"), "is reversed: the lower left corner comes first");
        }
        [
            ("service", hub.service),
            ("max_dwell", hub.max_dwell.unwrap_or(0.0)),
            ("fixed_cost", hub.fixed_cost),
            ("handling_cost", hub.handling_cost),
        ]
        .into_iter()
        .try_for_each(|(key, value)| amount(format_args!("hubs[{i}].{key}"), value))
    }

    fn load(&mut self, key: Arguments, load: &[f64]) -> Result<()> {
        if load.is_empty() {
            return Ok(());
        }
        if load.len() > MOST_DIMENSIONS {
            return fail(key, format!("has {} load dimensions, and the limit is {MOST_DIMENSIONS}", load.len()));
        }
        let (count, first) = self.dimensions.get_or_insert_with(|| (load.len(), key.to_string()));
        if load.len() != *count {
            return fail(key, format!("has {} load dimensions, but {first} has {count}", load.len()));
        }
        load.iter().enumerate().try_for_each(|(k, &value)| amount(format_args!("{key}[{k}]"), value))
    }
}

/// Anything larger is likelier to be a percentage.
pub(crate) fn check_detour(detour: f64) -> Result<()> {
    let cause =
        || format!("{} is outside 1 to 10; roads that are 30% longer than straight lines are 1.3", figure(detour));
    if (1.0..=10.0).contains(&detour) { Ok(()) } else { Err(Error::input(cause())) }
}

fn breaks(i: usize, vehicle: &Vehicle) -> Result<()> {
    if vehicle.breaks.len() > MOST_BREAKS {
        let cause = format!("there are {}, and the limit is {MOST_BREAKS}", vehicle.breaks.len());
        return fail(format_args!("vehicles[{i}].breaks"), cause);
    }
    for (j, own) in vehicle.breaks.iter().enumerate() {
        amount(format_args!("vehicles[{i}].breaks[{j}].service"), own.service)?;
        windows(format_args!("vehicles[{i}].breaks[{j}].windows"), own.windows())?;
        if !own.windows().is_sorted_by(|a, b| a.from <= b.from && a.to <= b.to) {
            return fail(
                format_args!("vehicles[{i}].breaks[{j}].windows"),
                "are out of order; list the earliest first",
            );
        }
    }
    let Some(rest) = vehicle.rest else { return Ok(()) };
    amount(format_args!("vehicles[{i}].rest.after"), rest.after)?;
    if rest.after == 0.0 {
        return fail(format_args!("vehicles[{i}].rest.after"), "must be above 0, or no driving is allowed");
    }
    amount(format_args!("vehicles[{i}].rest.service"), rest.service)
}

fn fail<T>(key: Arguments, cause: impl Into<String>) -> Result<T> {
    Err(Error::input(cause).at_key(key.to_string()))
}

fn known(key: Arguments, index: &Index, id: Option<&String>) -> Result<()> {
    id.map_or(Ok(()), |id| index.find(id).map(drop).map_err(|error| error.at_key(key.to_string())))
}

fn amount(key: Arguments, value: f64) -> Result<()> {
    match value {
        0.0..=LARGEST => Ok(()),
        ..0.0 => fail(key, format!("{} is negative", figure(value))),
        _ if value.is_nan() => fail(key, "is not a number"),
        _ => fail(key, format!("{} is too large; the limit is {}", figure(value), figure(LARGEST))),
    }
}

fn speed(key: Arguments, speed: f64) -> Result<()> {
    amount(key, speed)?;
    if speed < 1.0 / LARGEST { fail(key, "a speed must be above 0") } else { Ok(()) }
}

fn windows(key: Arguments, windows: &[Window]) -> Result<()> {
    if windows.is_empty() {
        return fail(key, "is empty; leave it out to allow any time");
    }
    windows.iter().enumerate().try_for_each(|(j, &each)| window(format_args!("{key}[{j}]"), each))
}

fn window(key: Arguments, window: Window) -> Result<()> {
    amount(format_args!("{key}[0]"), window.from)?;
    if window.to.is_nan() {
        return fail(format_args!("{key}[1]"), "is not a number");
    }
    if window.to < window.from {
        let cause = format!("is reversed: it closes at {}, before it opens at {}", window.to, window.from);
        return fail(key, cause);
    }
    Ok(())
}
