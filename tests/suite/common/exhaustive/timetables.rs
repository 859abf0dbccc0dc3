//! The loads and the times of one vehicle that makes its stops in a given order.

use serde_json::Value;

use super::reading::*;
use super::{Exhaustive, HORIZON, Ride, SLACK, Stop, Timetable};
use crate::common::driver::{Driver, Step, start_in};

impl Exhaustive<'_> {
    /// If the loads fit, the time before which the vehicle may not leave its start and each stop.
    pub(super) fn stow(&self, v: usize, rides: &[Ride], stops: &[Stop]) -> Option<Vec<f64>> {
        let (vehicle, end) = (&self.problem["vehicles"][v], stops.len() + 1);
        let mut ready = vec![f64::NEG_INFINITY; end + 1];
        let depot_at = |at: usize| match stops.get(at.wrapping_sub(1)) {
            Some(&Stop::Reload(depot)) => Some(depot),
            Some(_) => None,
            None if at == 0 => place(&vehicle["start"]),
            None => end_of(vehicle),
        };
        let after = |stop: Stop| stops.iter().position(|&other| other == stop).map(|at| at + 1);
        // Each load with the arcs on which it is aboard.
        let mut aboard = Vec::new();
        for (r, (request, ride)) in list(self.problem, "requests").iter().zip(rides).enumerate() {
            let Some((first, last)) = ride.filter(|ride| ride.0 == v || ride.1 == v) else { continue };
            let suits = |&at: &usize| {
                let is_among = |all: Vec<usize>| depot_at(at).is_some_and(|depot| all.contains(&depot));
                named_depots(request).map_or(at == end || depot_at(at).is_some(), is_among)
            };
            let on = after(if first == v { Stop::Pickup(r) } else { Stop::Hub });
            let off = after(if last == v { Stop::Delivery(r) } else { Stop::Hub });
            let via = after(Stop::Hub).filter(|_| first == last && !request["via"].is_null());
            let on = on.or_else(|| (0..via.or(off)?).rfind(suits))?;
            let off = off.or_else(|| (via.unwrap_or(on) + 1..=end).find(suits)).filter(|&off| on < off)?;
            via.is_none_or(|via| on < via && via < off).then_some(())?;
            aboard.push((&request["load"], on..off));
            if last == v && !request["return_load"].is_null() {
                aboard.push((&request["return_load"], off..(off + 1..=end).find(suits)?));
            }
            if first == v {
                ready[on] = ready[on].max(number(request, "release", f64::NEG_INFINITY));
            }
        }
        // Like the solver, it calls at a depot only to load or unload, and not twice in a row.
        let is_idle = |at: usize| {
            let is_used = aboard.iter().any(|(_, arcs)| arcs.start == at || arcs.end == at);
            depot_at(at).is_some() && (!is_used || depot_at(at - 1) == depot_at(at) || depot_at(at + 1) == depot_at(at))
        };
        (!(1..end).any(is_idle)).then_some(())?;
        let fits = list(vehicle, "capacity").iter().enumerate().all(|(k, capacity)| {
            let load = |arc| {
                aboard
                    .iter()
                    .filter(|(_, arcs)| arcs.contains(&arc))
                    .map(|(load, _)| load[k].as_f64().unwrap_or(0.0))
                    .sum::<f64>()
            };
            (0..=stops.len()).all(|arc| load(arc) <= capacity.as_f64().unwrap() + SLACK)
        });
        fits.then_some(ready)
    }

    /// For each pair with a limit, its two positions and the longest between their starts.
    fn rides(&self, stops: &[Stop]) -> Vec<(usize, usize, f64)> {
        let ride = |(r, request): (usize, &Value)| {
            let [on, off] =
                [Stop::Pickup(r), Stop::Delivery(r)].map(|stop| stops.iter().position(|&other| other == stop));
            Some((on?, off?, request["max_ride"].as_f64()? + number(&request["pickup"], "service", 0.0)))
        };
        list(self.problem, "requests").iter().enumerate().filter_map(ride).collect()
    }

    /// Adds the feasible timetables of one order of stops, with any call within some hours.
    pub(super) fn timetables(
        &self,
        (v, handling): (usize, [f64; 2]),
        hours: (f64, f64),
        stops: &[Stop],
        ready: &[f64],
        found: &mut Vec<Timetable>,
    ) {
        let (vehicle, legs) = (&self.problem["vehicles"][v], &self.legs[v]);
        let (hub, shift) = (&self.problem["hubs"][0], window(&vehicle["shift"]));
        let (mut at, mut distance) = (place(&vehicle["start"]).unwrap(), 0.0);
        let mut steps = Vec::new();
        for (stop, &ready) in stops.iter().zip(&ready[1..]) {
            let terms = match *stop {
                Stop::Pickup(r) => &self.problem["requests"][r]["pickup"],
                Stop::Delivery(r) => &self.problem["requests"][r]["delivery"],
                Stop::Hub => hub,
                Stop::Reload(_) => &vehicle["reload"],
            };
            let given: Vec<_> = list(terms, "windows").iter().map(window).collect();
            let to = if let Stop::Reload(depot) = *stop { depot } else { place(&terms["location"]).unwrap() };
            let work = if *stop == Stop::Hub { handling[0] + handling[1] } else { 0.0 };
            steps.push(Step {
                drive: legs[at][to].1,
                windows: if *stop == Stop::Hub {
                    vec![hours]
                } else if given.is_empty() {
                    vec![shift]
                } else {
                    given
                },
                service: number(terms, "service", 0.0)
                    + work
                    + if at == to { 0.0 } else { number(terms, "setup", 0.0) },
                ready,
                leaves: None,
            });
            (distance, at) = (distance + legs[at][to].0, to);
        }
        let home = end_of(vehicle).map_or((0.0, 0.0), |end| legs[at][end]);
        steps.push(Step { drive: home.1, windows: vec![shift], service: 0.0, ready: shift.0, leaves: None });
        let (distance, driving) = (distance + home.0, steps.iter().map(|step| step.drive).sum::<f64>());
        let within = |value: f64, key| value.is_finite() && value <= number(vehicle, key, f64::INFINITY) + SLACK;
        let tasks = stops.iter().filter(|stop| matches!(stop, Stop::Pickup(_) | Stop::Delivery(_))).count() as f64;
        if !within(tasks, "max_stops") || !within(distance, "max_distance") || !within(driving, "max_driving") {
            return;
        }
        let call = stops.iter().position(|&stop| stop == Stop::Hub);
        let minds_duration = ["max_duration", "duration_cost", "break_after"].iter().any(|key| !vehicle[key].is_null());
        // With a hub, times are whole numbers, so trying each is exact. Without, some window's edge is met exactly.
        let (opens, driver) = (shift.0.max(ready[0]), self.drivers[v].as_ref());
        let mut departures: Vec<f64> = driver.into_iter().flat_map(Driver::excuses).chain([opens]).collect();
        let mut lead = 0.0;
        for Step { drive, windows, service, ready, .. } in steps.iter().filter(|_| minds_duration) {
            departures.extend(windows.iter().flat_map(|window| [window.0 - lead - drive, window.1 - lead - drive]));
            lead += drive + service;
            departures.push(ready - lead);
        }
        let every_time = || (0..=HORIZON).map(f64::from);
        departures.extend(every_time().filter(|_| (call.is_some() || driver.is_some()) && minds_duration));
        let [longest, fixed, per_distance, per_time] =
            [("max_duration", 1e9), ("fixed_cost", 0.0), ("distance_cost", 1.0), ("duration_cost", 0.0)]
                .map(|(key, default)| number(vehicle, key, default));
        let rides = self.rides(stops);
        if !rides.is_empty() {
            assert!(call.is_none(), "with a hub, rides are turned into windows first");
            let duration = shortest_with_rides(shift.0, &steps, &rides, &mut Vec::new());
            let cost = fixed + per_distance * distance + per_time * duration;
            return found.extend((duration <= longest + SLACK).then_some(Timetable {
                hub: (0.0, 0.0),
                handling,
                cost,
            }));
        }
        for departure in departures.into_iter().filter(|time| time.is_finite() && *time >= opens) {
            for held_until in every_time().take(if call.is_some() { usize::MAX } else { 1 }) {
                let (mut clock, mut at_hub) = (departure, (0.0, 0.0));
                for (i, Step { drive, windows, service, ready, .. }) in steps.iter().enumerate() {
                    let start = start_in(windows, clock + drive);
                    clock = ready.max(start + service);
                    if call == Some(i) {
                        at_hub = (start, clock.max(held_until));
                        clock = if at_hub.1 <= windows[0].1 + SLACK { at_hub.1 } else { f64::INFINITY };
                    }
                }
                if clock - departure > longest + SLACK {
                    break;
                }
                let mut add = |called: f64, finish: f64| {
                    let cost = fixed + per_distance * distance + per_time * (finish - departure);
                    found.extend((finish - departure <= longest + SLACK).then_some(Timetable {
                        hub: (called, at_hub.1),
                        handling,
                        cost,
                    }));
                };
                match driver {
                    _ if call.is_some() && held_until < at_hub.1 => {}
                    None => add(at_hub.0, clock),
                    Some(driver) => {
                        call.into_iter().for_each(|call| steps[call].leaves = Some(held_until));
                        driver.finish(departure, &steps).iter().for_each(|way| add(way.called, way.clock));
                    }
                }
            }
        }
    }
}

/// The shortest duration over every choice of windows, by Floyd and Warshall's algorithm on all the bounds.
fn shortest_with_rides(opens: f64, steps: &[Step], rides: &[(usize, usize, f64)], chosen: &mut Vec<(f64, f64)>) -> f64 {
    if let Some(Step { windows, .. }) = steps.get(chosen.len()) {
        let with = |&window: &(f64, f64)| {
            chosen.push(window);
            let duration = shortest_with_rides(opens, steps, rides, chosen);
            chosen.pop();
            duration
        };
        return windows.iter().map(with).fold(f64::INFINITY, f64::min);
    }
    // The least by which one time follows another: the clock's zero, the departure, and then each step.
    let size = steps.len() + 2;
    let mut after = vec![vec![f64::NEG_INFINITY; size]; size];
    after[0][1] = opens;
    for (i, (open, close)) in chosen.iter().enumerate() {
        (after[0][i + 2], after[i + 2][0]) = (*open, -close);
        after[i + 1][i + 2] = steps[i].drive + if i == 0 { 0.0 } else { steps[i - 1].service };
    }
    rides.iter().for_each(|&(on, off, longest)| after[off + 2][on + 2] = -longest);
    for (k, i, j) in (0..size.pow(3)).map(|n| (n / size / size, n / size % size, n % size)) {
        after[i][j] = after[i][j].max(after[i][k] + after[k][j]);
    }
    if (0..size).any(|i| after[i][i] > SLACK) { f64::INFINITY } else { after[1][size - 1] }
}
