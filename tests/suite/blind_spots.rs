//! Families of problems with planted answers, which no sequence of feasible, paying steps leads to.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cohaul::kernel::Snapshot;
use cohaul::{Config, Outcome, Solver, parse_problem, solve};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::{Value, json};

const SEEDS: u64 = 3;
const NO_LEG: f64 = 1e6;

/// Solves a family at each size with each seed, and returns the sizes with the outcomes.
fn solve_family(sizes: &[usize], iterations: u64, draw: impl Fn(usize, &mut Rng) -> Value) -> Vec<(usize, Outcome)> {
    let run = |(size, seed): (usize, u64)| {
        let problem = parse_problem(&draw(size, &mut Rng::seed_from_u64(seed)).to_string()).unwrap();
        let outcome = solve(&problem, &Config::default().with_iterations(iterations).with_threads(1)).unwrap();
        assert!(outcome.verdict.is_valid() && outcome.notes.is_empty(), "{size}, {seed}: {:?}", outcome.notes);
        (size, outcome)
    };
    sizes.iter().flat_map(|&size| (0..SEEDS).map(move |seed| (size, seed))).map(run).collect()
}

/// The depot is at the origin, and request `i` is delivered to point `i`.
fn on_plane(vehicle: Value, points: &[[f64; 2]], request: impl Fn(usize) -> Value) -> Value {
    let place = |(id, [x, y]): (usize, [f64; 2])| json!({"id": id.to_string(), "x": x, "y": y});
    let places: Vec<Value> = [[0.0; 2]].iter().chain(points).copied().enumerate().map(place).collect();
    deliveries(json!({"version": 1, "locations": places}), vehicle, request)
}

/// One van with a shift that is shorter than any leg but those given.
fn on_legs(places: usize, legs: &[(usize, usize)]) -> Value {
    let mut matrix = vec![vec![NO_LEG; places]; places];
    (0..places).for_each(|place| matrix[place][place] = 0.0);
    legs.iter().for_each(|&(from, to)| matrix[from][to] = 10.0);
    let places: Vec<Value> = (0..places).map(|id| json!({"id": id.to_string()})).collect();
    let problem = json!({"version": 1, "locations": places, "travel": {"metric": "matrix", "distances": matrix}});
    deliveries(problem, json!({"shift": [0, NO_LEG / 2.0]}), |_| json!({}))
}

fn deliveries(mut problem: Value, mut vehicle: Value, request: impl Fn(usize) -> Value) -> Value {
    let request = |index: usize| {
        let mut request = request(index);
        (request["id"], request["delivery"]["location"]) = (json!(index.to_string()), json!((index + 1).to_string()));
        request
    };
    (vehicle["id"], vehicle["start"]) = (json!("van"), json!("0"));
    problem["requests"] = (0..problem["locations"].as_array().unwrap().len() - 1).map(request).collect();
    problem["vehicles"] = json!([vehicle]);
    problem
}

fn scatter(count: usize, radius: f64, rng: &mut Rng) -> Vec<[f64; 2]> {
    (0..count).map(|_| [(); 2].map(|()| rng.random_range(-radius..radius))).collect()
}

/// The places from the depot round to it again, in a random order.
fn ring(stops: usize, rng: &mut Rng) -> Vec<(usize, usize)> {
    let mut order: Vec<usize> = (1..=stops).collect();
    order.shuffle(rng);
    [0].iter().chain(&order).copied().zip(order.iter().copied().chain([0])).collect()
}

#[test]
fn many_small_prizes_beat_one_that_takes_the_whole_shift() {
    let draw = |size: usize, rng: &mut Rng| {
        let shift = 5.0 * size as f64;
        let points = [vec![[shift / 2.0 - 0.6, 0.0]], scatter(size, 1.0, rng)].concat();
        let prize = |index| if index == 0 { 900 * size } else { 1000 };
        on_plane(
            json!({"shift": [0, shift]}),
            &points,
            |index| json!({"prize": prize(index), "delivery": {"service": 1}}),
        )
    };
    for (size, outcome) in solve_family(&[15, 60, 200], 10_000, draw) {
        let left_out: Vec<&str> = outcome.plan.unassigned.iter().map(|entry| &*entry.request).collect();
        assert_eq!(left_out, ["0"], "{size}");
    }
}

#[test]
fn prizes_that_pay_for_a_van_only_together_get_it() {
    let draw = |size: usize, rng: &mut Rng| {
        on_plane(json!({"fixed_cost": 35 * size}), &scatter(size, 5.0, rng), |_| json!({"prize": 40}))
    };
    for (size, outcome) in solve_family(&[15, 60, 300], 10_000, draw) {
        assert!(outcome.plan.unassigned.is_empty(), "{size}: {} left out", outcome.plan.unassigned.len());
    }
}

#[test]
fn a_one_way_ring_is_driven_whole() {
    for (size, outcome) in solve_family(&[4, 30, 150], 2000, |size, rng| on_legs(size + 1, &ring(size, rng))) {
        assert_eq!((outcome.verdict.unserved, outcome.plan.cost), (0, 10.0 * (size + 1) as f64));
    }
}

#[test]
fn stops_that_only_short_legs_lead_to_are_reached_through_others() {
    let draw = |size: usize, rng: &mut Rng| {
        let mut legs = ring(size, rng);
        let order: Vec<usize> = legs.iter().map(|leg| leg.0).collect();
        // Each place also has a leg to one a little further round, which makes for many shorter rings.
        legs.extend((0..=size).map(|at| (order[at], order[(at + rng.random_range(2..5)) % order.len()])));
        legs.extend(legs.clone().into_iter().map(|(from, to)| (to, from)));
        on_legs(size + 1, &legs)
    };
    for (size, outcome) in solve_family(&[12, 25, 60], 60_000, draw) {
        assert_eq!((outcome.verdict.unserved, outcome.plan.cost), (0, 10.0 * (size + 1) as f64));
    }
}

#[test]
fn a_stop_that_others_might_lead_to_is_not_called_too_far_for_any_vehicle() {
    // Either of two branches can be driven, but not both.
    let (_, outcome) =
        solve_family(&[4], 500, |_, _| on_legs(5, &[(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)])).remove(0);
    assert_eq!(outcome.verdict.unserved, 2);
    for entry in &outcome.plan.unassigned {
        assert!(entry.reason.starts_with("no way to it through other stops was found"), "{}", entry.reason);
    }
}

#[test]
fn a_short_fleet_serves_the_most_that_fit() {
    // Each truck is filled exactly by ten light loads, and as many requests again are heavier than any of those.
    let draw = |trucks: usize, rng: &mut Rng| {
        let light: Vec<u32> =
            (0..5 * trucks).map(|_| rng.random_range(1..20)).flat_map(|load| [load, 20 - load]).collect();
        let mut loads = [light, (0..10 * trucks).map(|_| rng.random_range(20..40)).collect()].concat();
        loads.shuffle(rng);
        on_plane(
            json!({"count": trucks, "capacity": [100]}),
            &scatter(loads.len(), 50.0, rng),
            |index| json!({"load": [loads[index]]}),
        )
    };
    for (trucks, outcome) in solve_family(&[2, 6, 15], 60_000, draw) {
        assert_eq!(outcome.verdict.unserved, 10 * trucks);
    }
}

#[test]
fn dear_trucks_are_as_few_as_the_windows_allow() {
    // The windows are set around the times of planted routes that cross the map, so short routes need more trucks.
    let draw = |trucks: usize, rng: &mut Rng| {
        let points = scatter(20 * trucks, 20.0, rng);
        let mut times = Vec::new();
        for route in points.chunks(20) {
            let (mut clock, mut last) = (0.0, [0.0; 2]);
            for &point in route {
                clock += f64::hypot(point[0] - last[0], point[1] - last[1]) + 30.0;
                times.push(clock - 30.0);
                last = point;
            }
        }
        let task = |index: usize| json!({"delivery": {"service": 30, "windows": [[(times[index] - 10.0).max(0.0), times[index] + 10.0]]}});
        on_plane(json!({"count": 3 * trucks, "fixed_cost": 2000}), &points, task)
    };
    for (trucks, outcome) in solve_family(&[4, 8, 14], 30_000, draw) {
        assert!(
            outcome.verdict.is_complete() && outcome.plan.routes.len() <= trucks,
            "{} for {trucks}",
            outcome.plan.routes.len()
        );
    }
}

#[test]
fn the_last_dear_truck_goes_however_many_the_first_plan_has() {
    let point =
        |at: usize| [((at * at * 37 + at * 11) % 101) as f64 - 50.0, ((at.pow(3) * 13 + at * 29) % 103) as f64 - 51.0];
    let task = |at: usize| {
        let opens = 80 + at * 271 % 760;
        json!({"delivery": {"service": 10, "windows": [[opens, opens + 70]]}})
    };
    let json = on_plane(json!({"count": 200, "fixed_cost": 2000}), &(0..200).map(point).collect::<Vec<_>>(), task);
    let problem = parse_problem(&json.to_string()).unwrap();
    for seed in 1..=6 {
        let config = Config::default().with_iterations(30_000).with_threads(1).with_seed(seed);
        let Outcome { plan, verdict, .. } = solve(&problem, &config).unwrap();
        assert!(verdict.is_complete() && plan.routes.len() <= 7, "seed {seed}: {} routes", plan.routes.len());
    }
}

#[test]
fn trucks_that_must_leave_exactly_full_get_the_planted_routes_or_better() {
    // Each truck's four loads lie close together on a far circle, and its neighbours' nearly as close.
    let sector = |trucks: usize| 2.0 * std::f64::consts::PI / trucks as f64;
    let draw = |trucks: usize, rng: &mut Rng| {
        let angles = (0..4 * trucks).map(|at| sector(trucks) * at as f64 / 4.0);
        let points: Vec<[f64; 2]> = angles.map(|angle| [100.0 * angle.cos(), 100.0 * angle.sin()]).collect();
        let loads: Vec<u32> =
            (0..2 * trucks).map(|_| rng.random_range(5..45)).flat_map(|load| [load, 50 - load]).collect();
        on_plane(json!({"count": 2 * trucks, "capacity": [100]}), &points, |index| json!({"load": [loads[index]]}))
    };
    for (trucks, outcome) in solve_family(&[6, 12, 25], 30_000, draw) {
        let planted = trucks as f64 * (200.0 + 3.0 * 200.0 * (sector(trucks) / 8.0).sin());
        assert!(outcome.plan.cost < planted + 1e-6, "{trucks}: {} for {planted}", outcome.plan.cost);
    }
}

#[test]
fn a_search_that_is_stopped_while_hot_is_near_one_that_was_given_only_that_long() {
    const STOP_AT: u64 = 30_000;
    let points = scatter(400, 100.0, &mut Rng::seed_from_u64(1));
    let request = |index: usize| {
        let opens = 200 + index * 37 % 600;
        json!({"load": [1 + index * 7 % 25], "delivery": {"windows": [[opens, opens + 100]], "service": 10}})
    };
    let problem =
        parse_problem(&on_plane(json!({"count": 400, "capacity": [150]}), &points, request).to_string()).unwrap();
    let config = |iterations| Config::default().with_iterations(iterations).with_threads(1);
    let (flag, mut done, long) = (Arc::new(AtomicBool::new(false)), 0, config(20 * STOP_AT));
    let observer = |snapshot: &Snapshot| {
        done += snapshot.iterations;
        flag.store(done >= STOP_AT, Ordering::Relaxed);
    };
    let stopped = Solver::new(&problem, &long).interrupt_on(flag.clone()).with_observer(observer).run().unwrap();
    assert!(
        done < 2 * STOP_AT && stopped.verdict.is_valid() && stopped.verdict.unserved == 0 && stopped.notes.is_empty()
    );
    let [first, short] = [0, STOP_AT].map(|iterations| solve(&problem, &config(iterations)).unwrap().plan.cost);
    assert!(first > 1.2 * short && stopped.plan.cost < 1.06 * short, "{first}, {short}, {}", stopped.plan.cost);
}
