//! The optimum of a tiny problem, by trying every assignment and every order. It reads the JSON itself and shares no
//! code with the crate. A request changes vehicles at most once, so it is exact for at most one hub. With
//! a hub, only one request may have a `max_ride`; with breaks or releases, none. A route calls at most once, and
//! doors can be few only for two vehicles.

mod reading;
mod timetables;

use serde_json::{Value, json};

use self::reading::*;
use super::draw;
use super::driver::Driver;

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
}

/// Every shift in a problem with a hub must end by then.
pub const HORIZON: u32 = 150;
