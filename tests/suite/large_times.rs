//! Times are right at any offset up to Unix milliseconds.

use cohaul::internals::{PlanFormat, parse_plan};
use cohaul::{Config, Exporter, Plan, Problem, StopKind, check, import_solution, parse_problem, solve};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::{Value, json};

use crate::common::as_json;

/// A second in the problem's unit, and the time at which the day begins. Two of the days run past a power of two.
const CLOCKS: [(f64, f64); 5] =
    [(1.0, 1_790_000_000.0), (1.0, 2_147_475_000.0), (1e3, 1.79e12), (1e3, 1_790_000_000_000.3), (1e3, 2_199_015e6)];
const SPEED: f64 = 0.007;

/// Paid drivers with long routes, who leave as late as they can. Every third day has two depots and a hub.
fn day(seed: u64, requests: usize, (second, dawn): (f64, f64)) -> Value {
    let mut rng = Rng::seed_from_u64(seed);
    let mut locations =
        [("w", 0.0), ("e", 20.0), ("hub", 10.0)].map(|(id, x)| json!({"id": id, "x": x, "y": 2})).to_vec();
    let (linked, mut orders) = (seed.is_multiple_of(3), Vec::new());
    for index in 0..requests {
        let id = index.to_string();
        locations.push(json!({"id": id, "x": rng.random_range(0.0..20.0), "y": rng.random_range(0.0..4.0)}));
        let opens = dawn + second * f64::from(rng.random_range(0..16_000));
        let windows = [[opens, opens + second * 6000.0], [opens + second * 9000.0, opens + second * 9600.0]];
        let mut order =
            json!({"id": id, "delivery": {"location": id, "service": second * rng.random_range(20.0..90.0)}});
        if index % 4 != 3 {
            order["delivery"]["windows"] = json!(windows[..1 + index % 2]);
        }
        order["depot"] = json!(["w", "e"][usize::from(linked) * (index / 2 % 2)]);
        orders.push(order);
    }
    let vehicle = |id: &str| {
        let mut vehicle = json!({"id": id, "start": id, "count": 4, "max_duration": second * 20_000.0 + 0.1,
                                 "duration_cost": 0.0001 / second});
        // Without a shift a vehicle may leave at any time from 0 on.
        if seed.is_multiple_of(2) {
            vehicle["shift"] = json!([dawn - second * 4000.0, dawn + second * 40_000.0]);
        }
        vehicle
    };
    let hub =
        json!({"id": "hub", "location": "hub", "service": second * 100.0 / 3.0, "max_dwell": second * 200.0 / 7.0});
    json!({"version": 1, "travel": {"speed": SPEED / second}, "locations": locations, "requests": orders,
           "vehicles": [vehicle("w"), vehicle("e")], "hubs": if linked { vec![hub] } else { vec![] }})
}

/// Holds every time to 1e-6. `check` also forgives the last binary digit, which another program need not.
#[track_caller]
fn assert_strictly_on_time(problem: &Problem, plan: &Plan, context: &str) {
    assert!(check(problem, plan).unwrap().is_complete(), "{context}");
    let json = as_json(problem);
    let entry = |list: &str, id: &str| json[list].as_array().unwrap().iter().find(|entry| entry["id"] == id).unwrap();
    let number = |value: &Value| value.as_f64().unwrap();
    let in_order = |early: f64, late: f64| early <= late + 1e-6;
    for route in &plan.routes {
        for pair in route.stops.windows(2) {
            let [from, to] = [&pair[0], &pair[1]].map(|stop| entry("locations", stop.location.as_ref().unwrap()));
            let length = (number(&from["x"]) - number(&to["x"])).hypot(number(&from["y"]) - number(&to["y"]));
            assert!(in_order(pair[0].depart + length / number(&json["travel"]["speed"]), pair[1].start), "{context}");
        }
        for stop in route.stops.iter().filter(|stop| stop.kind == StopKind::Delivery) {
            let task = &entry("requests", stop.request.as_ref().unwrap())["delivery"];
            let holds =
                |window: &Value| in_order(number(&window[0]), stop.start) && in_order(stop.start, number(&window[1]));
            assert!(task["windows"].as_array().is_none_or(|windows| windows.iter().any(holds)), "{context}");
            assert!(in_order(stop.start + task["service"].as_f64().unwrap_or(0.0), stop.depart), "{context}");
        }
        assert!(
            in_order(route.duration.unwrap(), number(&entry("vehicles", &route.vehicle)["max_duration"])),
            "{context}"
        );
    }
    let stops = || plan.routes.iter().flat_map(|route| &route.stops);
    for (giver, id) in stops().flat_map(|giver| giver.drop.iter().map(move |id| (giver, id))) {
        let (taker, hub) = (stops().find(|taker| taker.collect.contains(id)).unwrap(), &json["hubs"][0]);
        assert!(in_order(giver.start + number(&hub["service"]), taker.depart), "{context}");
        assert!(in_order(taker.start - giver.depart, number(&hub["max_dwell"])), "{context}");
    }
}

fn quick() -> Config {
    Config::default().with_iterations(300).with_threads(1)
}

#[test]
fn plans_are_on_time_to_the_last_digit() {
    let (mut transfers, mut longest) = (0, 0);
    for (seed, clock) in (0..60).zip(CLOCKS.into_iter().cycle()) {
        let (problem, context) = (parse_problem(&day(seed, 60, clock).to_string()).unwrap(), format!("seed {seed}"));
        let outcome = solve(&problem, &quick()).unwrap();
        assert_eq!(outcome.notes, Vec::<String>::new(), "{context}");
        assert_strictly_on_time(&problem, &outcome.plan, &context);
        transfers += outcome.plan.transfers();
        longest = outcome.plan.routes.iter().map(|route| route.stops.len()).fold(longest, usize::max);

        // A .sol has no times, so reading one makes a timetable too.
        if outcome.plan.transfers() == 0 {
            let text = PlanFormat::Sol.render(&problem, &outcome.plan).unwrap();
            let plan = parse_plan(&text, &problem).unwrap().plan;
            assert_strictly_on_time(&problem, &plan, &context);
            assert!((plan.cost - outcome.plan.cost).abs() < 1e-4, "{context}: {} for {}", plan.cost, outcome.plan.cost);
        }
    }
    assert!(transfers > 50 && longest > 35, "{transfers} transfers, {longest} stops");
}

#[test]
fn an_imported_solution_is_on_time_too() {
    let mut transfers = 0;
    for (seed, clock) in (0..60).zip(CLOCKS.into_iter().cycle()) {
        let (problem, context) = (parse_problem(&day(seed, 6, clock).to_string()).unwrap(), format!("seed {seed}"));
        let export = Exporter::new(&problem, &quick()).run().unwrap_or_else(|error| panic!("{context}: {error}"));
        let (model, start) = (export.model(cohaul::ModelFormat::Lp), export.start("cplex".parse().unwrap()));
        let plan = import_solution(&problem, &model, &start).unwrap_or_else(|error| panic!("{context}: {error}"));
        assert_strictly_on_time(&problem, &plan, &context);
        transfers += plan.transfers();
    }
    assert!(transfers > 5, "{transfers}");
}

#[test]
fn a_route_that_fits_exactly_still_fits_in_unix_seconds() {
    // Fifty legs of 0.7 end just as the shift does. In Unix seconds each of them, added on its own, would round up.
    let dawn = 1_790_000_000;
    let locations: Vec<Value> = (0..=50).map(|at| json!({"id": at.to_string(), "x": at, "y": 0})).collect();
    let requests: Vec<Value> =
        (1..=50).map(|at| json!({"id": at.to_string(), "delivery": {"location": at.to_string()}})).collect();
    let vehicle = json!({"id": "van", "start": "0", "end": null, "shift": [dawn, dawn + 35], "max_duration": 35});
    let json = json!({"version": 1, "travel": {"speed": 1.0 / 0.7}, "locations": locations, "vehicles": [vehicle],
                      "requests": requests});
    let problem = parse_problem(&json.to_string()).unwrap();
    assert_strictly_on_time(&problem, &solve(&problem, &quick()).unwrap().plan, "one line");
}
