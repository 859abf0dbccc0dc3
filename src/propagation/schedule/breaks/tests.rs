//! The verdict and the duration of routes with breaks, after random edits, against brute force.

#[path = "../../../../tests/suite/common/driver.rs"]
mod driver;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use self::driver::{Driver, Step};
use crate::kernel::Rng;
use crate::model::{self, Problem, StopKind, stow};
use crate::propagation::tests::draw::{self, Size};
use crate::propagation::tests::{assert_sound, compile, draw_journey, is_feasible, releases, with_journey};
use crate::propagation::{Route, Solution};

/// The least duration of a route, or if that does not matter some duration. Infinite if its breaks do not fit.
fn least_duration(json: &Value, problem: &Problem, solution: &Solution, route: &Route) -> f64 {
    let (member, origin) = (solution.instance.kinds[route.kind].members[0], draw::origin(json) as f64);
    let (vehicle, mut written) = (&problem.spec.vehicles[member], model::Route::new(String::new(), Vec::new()));
    written.stops = solution.stops(problem, route);
    stow(problem, &mut written);
    let mut at = problem.location(&vehicle.start);
    let step = |(stop, release): (&model::Stop, f64)| {
        let terms = stop.terms(problem, vehicle);
        let (from, to) = (at, problem.location(terms.location));
        at = to;
        Step {
            drive: if stop.kind == StopKind::Start { 0.0 } else { problem.leg_of(vehicle, from, to).time },
            windows: terms.windows.iter().map(|window| (window.from - origin, window.to - origin)).collect(),
            service: terms.service + if from == to { 0.0 } else { terms.setup },
            ready: release - origin,
            leaves: None,
        }
    };
    let mut steps: Vec<Step> = written.stops.iter().zip(releases(problem, &written.stops)).map(step).collect();
    let (start, driver) = (steps.remove(0), Driver::of(&json["vehicles"][member], origin).unwrap());
    // An open route is over when its last service is.
    steps.extend(vehicle.end_location().is_none().then(|| Step { ready: 0.0, ..start.clone() }));
    let (opens, closes) = (start.ready.max(start.windows[0].0), start.windows[0].1);
    let departures: Vec<f64> = match vehicle.duration_cost > 0.0 || vehicle.max_duration.is_some() {
        true => (opens as u32..=closes as u32).map(f64::from).collect(),
        false => driver.excuses().filter(|&time| time > opens).chain([opens]).collect(),
    };
    let durations = |&leaves: &f64| driver.finish(leaves, &steps).into_iter().map(move |way| way.clock - leaves);
    let longest = vehicle.max_duration.unwrap_or(f64::MAX);
    departures.iter().flat_map(durations).filter(|&duration| duration <= longest).fold(f64::INFINITY, f64::min)
}

fn drawn(seed: u64) -> Value {
    let size = Size { requests: if seed.is_multiple_of(8) { 12 } else { 5 }, vehicles: 1, hubs: 0 };
    let mut json = draw::by_city_blocks(draw::problem(seed, size));
    let (origin, length) = (draw::origin(&json), size.requests as u64 / 3 * (120 + seed % 90));
    json["vehicles"][0]["shift"] = json!([origin, origin + length]);
    draw::with_rules(json, seed, &["setup", "release", "reload", "breaks", "breaks", "rest"])
}

#[test]
fn breaks_fit_when_brute_force_fits_them_and_take_no_longer() {
    let (mut taken, mut refused, mut paid, mut overpaid) = (0, 0, 0, 0);
    for seed in draw::seeds(0..1500) {
        let json = drawn(seed);
        let problem = crate::parse_problem(&json.to_string()).unwrap();
        let (instance, mut rng) = (compile(&problem, seed), Rng::seed_from_u64(seed));
        let Some(mut solution) = Solution::empty(&instance).ok().filter(|_| instance.has_breaks) else { continue };
        for step in 0..40 {
            let (context, request) =
                (format!("seed {seed}, step {step}"), rng.random_range(0..instance.requests.len()));
            let mark = solution.mark();
            let (unchecked, accepted) = if solution.is_absent(request) {
                let Some(legs) = draw_journey(&solution, request, &mut rng) else { continue };
                (with_journey(&solution, request, &[legs[0].0]), solution.insert(request, &[legs[0].0]))
            } else {
                solution.remove(request);
                let settled = solution.settle();
                (solution.clone(), settled)
            };
            if let Some(&index) = unchecked.driven().choose(&mut rng).filter(|_| is_feasible(&problem, &unchecked)) {
                let least = least_duration(&json, &problem, &unchecked, unchecked.route(index));
                assert_eq!(accepted, least.is_finite(), "{context}");
                *if accepted { &mut taken } else { &mut refused } += 1;
                if accepted && instance.kinds[0].duration_cost > 0.0 {
                    let duration = solution.route(index).duration;
                    assert!(duration > least - 1e-3, "{context}: {duration} for {least}");
                    (paid, overpaid) = (paid + 1, overpaid + usize::from(duration > least + 1e-3));
                }
            }
            if !accepted {
                solution.undo(mark);
            }
            assert_sound(&problem, &solution, &context);
        }
    }
    assert!(
        taken > draw::at_least(5000) && refused > draw::at_least(500) && paid > draw::at_least(1000),
        "{taken}, {refused}, {paid}"
    );
    // A break that doubles as a rest is tried at a few places along its leg, and the best may lie between them.
    assert!(500 * overpaid < paid, "{overpaid} of {paid}");
}
