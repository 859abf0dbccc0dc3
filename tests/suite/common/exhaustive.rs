//! The optimum of a tiny problem, by trying every assignment and every order. It reads the JSON itself and shares no
//! code with the crate. A request changes vehicles at most once, so it is exact for at most one hub. With
//! a hub, only one request may have a `max_ride`; with breaks or releases, none. A route calls at most once, and
//! doors can be few only for two vehicles.

use serde_json::{Value, json};

use super::draw;
use super::driver::{Driver, Step, start_in};

const SLACK: f64 = 1e-6;

/// Unmet floors, unserved requests, routes (if they count) and cost.
pub type Standing = (usize, usize, usize, f64);

#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Pickup(usize),
    Delivery(usize),
    Hub,
    Reload(usize),
}

/// The first and the last vehicle of a request.
type Ride = Option<(usize, usize)>;

/// One way for a vehicle to drive: where it is at the hub if it calls, and the cost.
#[derive(Clone, Copy)]
struct Timetable {
    hub: (f64, f64),
    /// What it takes there to unload, and to load.
    handling: [f64; 2],
    cost: f64,
}

pub struct Exhaustive<'a> {
    problem: &'a Value,
    sharing: &'a str,
    counts_routes: bool,
    /// For each vehicle, (distance, time) between locations.
    legs: Vec<Vec<Vec<(f64, f64)>>>,
    /// The hub's service and longest dwell.
    hub_terms: (f64, f64),
    drivers: &'a [Option<Driver>],
}

fn list<'a>(object: &'a Value, key: &str) -> &'a [Value] {
    object[key].as_array().map_or(&[], Vec::as_slice)
}

fn number(object: &Value, key: &str, default: f64) -> f64 {
    object[key].as_f64().unwrap_or(default)
}

fn place(id: &Value) -> Option<usize> {
    id.as_str().map(|id| id[1..].parse().unwrap())
}

fn window(value: &Value) -> (f64, f64) {
    (value[0].as_f64().unwrap_or(0.0), value[1].as_f64().unwrap_or(f64::INFINITY))
}

fn end_of(vehicle: &Value) -> Option<usize> {
    place(vehicle.get("end").unwrap_or(&vehicle["start"]))
}

fn named_depots(request: &Value) -> Option<Vec<usize>> {
    let several = || request["depots"].as_array().map(|all| all.iter().filter_map(place).collect());
    place(&request["depot"]).map(|depot| vec![depot]).or_else(several)
}

fn depots(vehicle: &Value) -> Vec<usize> {
    list(&vehicle["reload"], "at").iter().filter_map(place).collect()
}

/// Every set of reloads that a vehicle could make. It must have a limit.
fn reload_sets(vehicle: &Value) -> Vec<Vec<Stop>> {
    let mut sets = vec![Vec::new()];
    for depot in depots(vehicle) {
        let most = vehicle["reload"]["most"].as_u64().unwrap() as usize;
        let longer = |set: Vec<Stop>| {
            (set.len()..=most).map(move |size| [set.clone(), vec![Stop::Reload(depot); size - set.len()]].concat())
        };
        sets = sets.into_iter().flat_map(longer).collect();
    }
    sets
}

fn has_skills(vehicle: &Value, needs: &Value) -> bool {
    list(needs, "skills").iter().all(|skill| list(vehicle, "skills").contains(skill))
}

fn legs(problem: &Value, vehicle: &Value) -> Vec<Vec<(f64, f64)>> {
    let mut travel = problem["travel"].clone();
    let profile = vehicle["profile"].as_str().and_then(|name| problem["travel"]["profiles"][name].as_object());
    profile.into_iter().flatten().for_each(|(key, value)| travel[key] = value.clone());
    let (travel, places) = (&travel, list(problem, "locations"));
    let (size, speed) = (places.len(), number(travel, "speed", 1.0));
    let leg = |a: usize, b: usize| {
        let difference = |key| number(&places[a], key, 0.0) - number(&places[b], key, 0.0);
        let distance = match travel["metric"].as_str() {
            Some("network") => {
                if a == b {
                    0.0
                } else {
                    f64::INFINITY
                }
            }
            Some("matrix") if travel.get("durations").is_some_and(|rows| rows[a][b].is_null()) => f64::INFINITY,
            Some("matrix") => travel["distances"][a][b].as_f64().unwrap_or(f64::INFINITY),
            Some("haversine") => {
                let cosines: f64 = [a, b].map(|at| number(&places[at], "lat", 0.0).to_radians().cos()).iter().product();
                let half = |key| (difference(key).to_radians() / 2.0).sin().powi(2);
                2.0 * 6371.0088 * (half("lat") + cosines * half("lon")).sqrt().asin()
            }
            _ => difference("x").hypot(difference("y")),
        };
        let round = |value: f64| match travel["round"].as_str() {
            Some("nearest") => value.round(),
            Some("dimacs") => (value * 10.0 + 1e-9).floor() / 10.0,
            Some("thousandth") => (value * 1000.0).round() / 1000.0,
            Some("floor") => value.floor(),
            Some("ceiling") => value.ceil(),
            _ => value,
        };
        (round(distance), travel["durations"][a][b].as_f64().unwrap_or(round(distance / speed)))
    };
    let mut legs: Vec<Vec<_>> = (0..size).map(|a| (0..size).map(|b| leg(a, b)).collect()).collect();
    let edges = list(travel, "edges");
    for edge in edges.iter().cycle().take(size * edges.len()) {
        let (from, to, length) =
            (place(&edge["from"]).unwrap(), place(&edge["to"]).unwrap(), number(edge, "distance", 0.0));
        for (from, to) in [(from, to), (to, from)].into_iter().take(if edge["one_way"] == true { 1 } else { 2 }) {
            for row in &mut legs {
                let through = (row[from].0 + length, row[from].1 + number(edge, "duration", length / speed));
                row[to] = if through < row[to] { through } else { row[to] };
            }
        }
    }
    legs
}

/// Whether there is no plan even with nothing to carry. That is when a solve must refuse the problem.
pub fn is_stranded(problem: &Value) -> bool {
    let mut empty = problem.clone();
    empty["requests"] = json!([]);
    for vehicle in empty["vehicles"].as_array_mut().unwrap() {
        vehicle["reload"] = Value::Null;
        if vehicle["required"] != true {
            (vehicle["breaks"], vehicle["rest"]) = (Value::Null, Value::Null);
        }
    }
    Exhaustive::optimum(&empty, "pool", false).is_none()
}

/// The same problem with an entry for each vehicle, and times that count from its origin.
fn simplified(problem: &Value) -> Value {
    let (mut copy, origin) = (problem.clone(), draw::origin(problem) as f64);
    let copies = |vehicle: &Value| vec![vehicle.clone(); number(vehicle, "count", 1.0) as usize];
    copy["vehicles"] = list(problem, "vehicles").iter().flat_map(copies).collect();
    // What is always open is so from long before the origin. No route takes a thousand.
    let shifted = |value: &Value| json!([(window(value).0 - origin).max(-1000.0), window(value).1 - origin]);
    for (entries, key) in [("vehicles", "shift"), ("hubs", "window")] {
        for entry in copy[entries].as_array_mut().into_iter().flatten() {
            entry[key] = shifted(&entry[key]);
        }
    }
    for hub in copy["hubs"].as_array_mut().into_iter().flatten() {
        hub["windows"] =
            hub["windows"].as_array().map_or(json!([hub["window"]]), |all| all.iter().map(shifted).collect());
    }
    for request in copy["requests"].as_array_mut().unwrap() {
        request["release"] = json!(request["release"].as_f64().map(|release| release - origin));
        let tasks = request.as_object_mut().unwrap().values_mut().filter(|value| value.is_object());
        for task in tasks {
            task["windows"] = task["windows"].as_array().unwrap_or(&vec![Value::Null]).iter().map(shifted).collect();
        }
    }
    copy
}

impl Exhaustive<'_> {
    /// `None` if there is no plan at all, because a required vehicle cannot drive.
    pub fn optimum(problem: &Value, sharing: &str, counts_routes: bool) -> Option<Standing> {
        let (origin, problem, mut best) = (draw::origin(problem) as f64, simplified(problem), None);
        let drivers: &Vec<_> = &list(&problem, "vehicles").iter().map(|vehicle| Driver::of(vehicle, origin)).collect();
        let limited = list(&problem, "requests").iter().position(|request| !request["max_ride"].is_null());
        let forms = match limited.filter(|_| !list(&problem, "hubs").is_empty()) {
            Some(r) => (0..=HORIZON).map(|start| with_ride_from(&problem, r, f64::from(start))).collect(),
            None if problem["hubs"][0]["doors"] == 1 => {
                (0..=HORIZON).flat_map(|time| [0, 1].map(|first| with_turns(&problem, first, time))).collect()
            }
            None => vec![problem],
        };
        for problem in &forms {
            let hub = &problem["hubs"][0];
            let hub_terms = (number(hub, "service", 0.0), number(hub, "max_dwell", f64::INFINITY));
            let legs = list(problem, "vehicles").iter().map(|vehicle| legs(problem, vehicle)).collect();
            Exhaustive { problem, sharing, counts_routes, legs, hub_terms, drivers }.assign(&mut Vec::new(), &mut best);
        }
        best
    }

    fn assign(&self, rides: &mut Vec<Ride>, best: &mut Option<Standing>) {
        let Some(request) = list(self.problem, "requests").get(rides.len()) else {
            *best = [*best, self.judge(rides, *best)].into_iter().flatten().min_by(|a, b| a.partial_cmp(b).unwrap());
            return;
        };
        let vehicles = list(self.problem, "vehicles");
        let transfers = self.sharing == "transfer" && !list(self.problem, "hubs").is_empty();
        let pairs = (0..vehicles.len()).flat_map(|first| (0..vehicles.len()).map(move |last| (first, last)));
        let allowed = pairs.filter(|&(first, last)| {
            (transfers || (first == last && request["via"].is_null()))
                && self.may_carry(request, &vehicles[first], &vehicles[last])
        });
        for ride in allowed.map(Some).chain([None]) {
            rides.push(ride);
            self.assign(rides, best);
            rides.pop();
        }
    }

    fn may_carry(&self, request: &Value, first: &Value, last: &Value) -> bool {
        let fit = |vehicle: &Value| {
            has_skills(vehicle, request)
                && (self.sharing != "none" || request["carrier"].is_null() || request["carrier"] == vehicle["carrier"])
        };
        let goes_home = request["delivery"].is_null() || !request["return_load"].is_null();
        let has_depot = |vehicle: &Value, own: Option<usize>| {
            named_depots(request).is_none_or(|all| own.into_iter().chain(depots(vehicle)).any(|at| all.contains(&at)))
        };
        let depot_kept = (!request["pickup"].is_null() || has_depot(first, place(&first["start"])))
            && (!goes_home || has_depot(last, end_of(last)));
        let may_meet = (std::ptr::eq(first, last) && request["via"].is_null())
            || [first, last].iter().all(|vehicle| has_skills(vehicle, &self.problem["hubs"][0]));
        let may_stop = has_skills(first, &request["pickup"]) && has_skills(last, &request["delivery"]);
        fit(first) && fit(last) && depot_kept && may_meet && may_stop
    }

    fn judge(&self, rides: &[Ride], best: Option<Standing>) -> Option<Standing> {
        let (requests, vehicles) = (list(self.problem, "requests"), list(self.problem, "vehicles"));
        let absent = || requests.iter().zip(rides).filter(|(_, ride)| ride.is_none()).map(|(request, _)| request);
        let shortfall = |carrier: &Value| {
            let credited = requests.iter().zip(rides).filter(|(request, ride)| {
                ride.is_some_and(|(first, last)| {
                    vehicles[if request["delivery"].is_null() { first } else { last }]["carrier"] == carrier["id"]
                })
            });
            if self.sharing == "none" {
                0
            } else {
                (number(carrier, "min_requests", 0.0) as usize).saturating_sub(credited.count())
            }
        };
        let rank = (
            list(self.problem, "carriers").iter().map(shortfall).sum(),
            absent().filter(|request| request["prize"].is_null()).count(),
        );
        if best.is_some_and(|best| (best.0, best.1) < rank) {
            return None;
        }
        let links: Vec<(usize, usize)> =
            rides.iter().flatten().copied().filter(|(first, last)| first != last).collect();
        let hub = &self.problem["hubs"][0];
        let mut cost: f64 = absent().map(|request| number(request, "prize", 0.0)).sum();
        let moved = |test: &dyn Fn((usize, usize)) -> bool| -> Vec<&Value> {
            let changes =
                requests.iter().zip(rides).filter(|(_, ride)| ride.is_some_and(|own| own.0 != own.1 && test(own)));
            changes.map(|(request, _)| request).collect()
        };
        let passes =
            |v: usize| requests.iter().zip(rides).any(|(own, ride)| !own["via"].is_null() && *ride == Some((v, v)));
        let is_open = !links.is_empty() || (0..vehicles.len()).any(passes);
        cost += links.len() as f64 * number(hub, "handling_cost", 0.0) + at_rates(&hub["load_cost"], &moved(&|_| true));
        cost += if is_open { number(hub, "fixed_cost", 0.0) } else { 0.0 };
        let (mut options, mut routes) = (Vec::new(), 0);
        for (v, vehicle) in vehicles.iter().enumerate() {
            let mut stops = Vec::new();
            for (r, (request, ride)) in requests.iter().zip(rides).enumerate() {
                stops.extend(ride.filter(|ride| ride.0 == v && !request["pickup"].is_null()).map(|_| Stop::Pickup(r)));
                stops.extend(
                    ride.filter(|ride| ride.1 == v && !request["delivery"].is_null()).map(|_| Stop::Delivery(r)),
                );
            }
            stops.extend((passes(v) || links.iter().any(|link| link.0 == v || link.1 == v)).then_some(Stop::Hub));
            let handling = [("unloading", moved(&|ride| ride.0 == v)), ("loading", moved(&|ride| ride.1 == v))].map(
                |(key, loads)| {
                    if loads.is_empty() {
                        0.0
                    } else {
                        number(&hub[key], "fixed", 0.0) + at_rates(&hub[key]["per_load"], &loads)
                    }
                },
            );
            let mut found = Vec::new();
            if stops.is_empty() && vehicle["required"] != true {
                found.push(Timetable { hub: (0.0, 0.0), handling, cost: 0.0 });
            } else {
                routes += usize::from(self.counts_routes);
                for reloads in reload_sets(vehicle) {
                    self.orders((v, handling), rides, &mut [&stops[..], &reloads].concat(), 0, &mut found);
                }
            }
            found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            // A timetable is of no use if a cheaper one is at the hub for all of its time.
            let mut stays_until = [-1.0; HORIZON as usize + 1];
            found.retain(|Timetable { hub: (start, depart), .. }| {
                let useful = stays_until[*start as usize] < *depart;
                stays_until[*start as usize..]
                    .iter_mut()
                    .take_while(|until| **until < *depart)
                    .for_each(|until| *until = *depart);
                useful
            });
            if found.is_empty() {
                return None;
            }
            options.push(found);
        }
        let bound = best
            .filter(|best| (best.0, best.1, best.2) == (rank.0, rank.1, routes))
            .map_or(f64::INFINITY, |best| best.3 - cost);
        self.combine(&options, &links, &mut Vec::new(), bound).map(|driving| (rank.0, rank.1, routes, cost + driving))
    }

    /// The cheapest choice of one option per vehicle under which every handover is on time.
    fn combine(
        &self,
        options: &[Vec<Timetable>],
        links: &[(usize, usize)],
        chosen: &mut Vec<Timetable>,
        bound: f64,
    ) -> Option<f64> {
        let (service, max_dwell) = self.hub_terms;
        let meets = |&(giver, taker): &(usize, usize)| {
            let Some((giver, taker)) = chosen.get(giver).zip(chosen.get(taker)) else { return true };
            giver.hub.0 + service + giver.handling[0] + taker.handling[1] <= taker.hub.1 + SLACK
                && taker.hub.0 - giver.hub.1 <= max_dwell + SLACK
        };
        if !links.iter().all(meets) {
            return None;
        }
        let Some(next) = options.get(chosen.len()) else { return Some(chosen.iter().map(|option| option.cost).sum()) };
        let mut best = None;
        for &option in next {
            chosen.push(option);
            let cheapest_rest = options[chosen.len()..].iter().flat_map(|rest| rest.first());
            let promising =
                chosen.iter().chain(cheapest_rest).map(|each| each.cost).sum::<f64>() < best.unwrap_or(bound);
            best = promising.then(|| self.combine(options, links, chosen, best.unwrap_or(bound))).flatten().or(best);
            chosen.pop();
            if !promising {
                break;
            }
        }
        best
    }

    fn orders(
        &self,
        (v, handling): (usize, [f64; 2]),
        rides: &[Ride],
        stops: &mut [Stop],
        fixed: usize,
        found: &mut Vec<Timetable>,
    ) {
        if fixed == stops.len()
            && let Some(ready) = self.stow(v, rides, stops)
        {
            let (hub, turn) = (&self.problem["hubs"][0], &self.problem["vehicles"][v]["turn"]);
            let (from, to) = if turn.is_null() { (f64::MIN, f64::MAX) } else { window(turn) };
            let hours = list(hub, "windows").iter().map(window).map(|(open, close)| (open.max(from), close.min(to)));
            let hours = if stops.contains(&Stop::Hub) {
                hours.filter(|own| own.0 <= own.1).collect()
            } else {
                vec![(0.0, 0.0)]
            };
            hours.into_iter().for_each(|hours| self.timetables((v, handling), hours, stops, &ready, found));
        }
        for next in fixed..stops.len() {
            stops.swap(fixed, next);
            let early = matches!(stops[fixed], Stop::Delivery(r) if stops[fixed..].contains(&Stop::Pickup(r)));
            if !early {
                self.orders((v, handling), rides, stops, fixed + 1, found);
            }
            stops.swap(fixed, next);
        }
    }

    /// If the loads fit, the time before which the vehicle may not leave its start and each stop.
    fn stow(&self, v: usize, rides: &[Ride], stops: &[Stop]) -> Option<Vec<f64>> {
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
    fn timetables(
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

/// The problem with request `r`'s ride kept by windows instead: picked up from `start` on, and delivered in time for that.
fn with_ride_from(problem: &Value, r: usize, start: f64) -> Value {
    let mut copy = problem.clone();
    let request = &mut copy["requests"][r];
    let longest = request["max_ride"].take().as_f64().unwrap() + number(&request["pickup"], "service", 0.0);
    for (task, from, to) in [("pickup", start, f64::MAX), ("delivery", f64::MIN, start + longest)] {
        let cut =
            list(&request[task], "windows").iter().map(window).map(|(open, close)| (open.max(from), close.min(to)));
        let mut windows: Vec<_> = cut.filter(|(open, close)| open <= close).collect();
        windows.extend(windows.is_empty().then_some((-2000.0, -2000.0)));
        request[task]["windows"] = json!(windows);
    }
    copy
}

/// The problem in which one of two vehicles may have the only door until a time, and the other from then on.
fn with_turns(problem: &Value, first: usize, time: u32) -> Value {
    let mut copy = problem.clone();
    assert_eq!(list(problem, "vehicles").len(), 2);
    copy["vehicles"][first]["turn"] = json!([-1000, time]);
    copy["vehicles"][1 - first]["turn"] = json!([time, 1000]);
    copy
}

/// What some requests' loads come to, which is a whole number.
fn at_rates(rates: &Value, requests: &[&Value]) -> f64 {
    let pairs =
        requests.iter().flat_map(|request| list(request, "load").iter().zip(rates.as_array().into_iter().flatten()));
    pairs.map(|(amount, rate)| (amount.as_f64().unwrap() * rate.as_f64().unwrap()).round()).sum()
}

/// Every shift in a problem with a hub must end by then.
pub const HORIZON: u32 = 150;
