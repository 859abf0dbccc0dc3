//! The searches for a place, with the sieve and with fines, against trying every place.

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::tests::{compile, draw};
use super::{Anchor, Blinks, Host, Leg, Solution};
use crate::kernel::Rng;

/// A drawn problem on a plane, on the earth or with a matrix that has no shortcuts. In some, pickups share a place.
fn drawn(seed: u64) -> Value {
    let mut json = draw::problem(seed, draw::Size { requests: 24, vehicles: 3, hubs: 0 });
    let mut rng = Rng::seed_from_u64(seed);
    let places = json["locations"].as_array_mut().unwrap();
    let points: Vec<[f64; 2]> = places.iter().map(|_| [(); 2].map(|()| rng.random_range(0.0..20.0))).collect();
    for (place, [x, y]) in places.iter_mut().zip(&points) {
        let id = place["id"].clone();
        *place = if seed % 4 == 1 {
            json!({"id": id, "lon": 179.8 + x / 110.0, "lat": 40.0 + y / 110.0})
        } else {
            json!({"id": id, "x": x, "y": y})
        };
    }
    // Going east costs more than going west.
    let matrix = |slope: f64| -> Vec<Vec<f64>> {
        let leg = |a: &[f64; 2], b: &[f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) + slope * (b[0] - a[0]);
        points.iter().map(|a| points.iter().map(|b| leg(a, b)).collect()).collect()
    };
    json["travel"] = match seed % 4 {
        0 => json!({}),
        1 => json!({"metric": "haversine"}),
        2 => json!({"metric": "matrix", "distances": matrix(0.3)}),
        _ => json!({"metric": "matrix", "distances": matrix(0.3), "durations": matrix(-0.5)}),
    };
    if seed % 4 < 2 && seed % 8 >= 4 {
        json["travel"]["detour"] = json!(1.4);
    }
    let requests = json["requests"].as_array_mut().unwrap().iter_mut();
    for request in requests.filter(|request| seed.is_multiple_of(5) && request.get("pickup").is_some()) {
        request["pickup"] = json!({"location": "p1"});
    }
    json
}

/// The least by which any place on a route raises the cost, found by making each insertion.
fn by_trying(solution: &Solution, request: usize) -> f64 {
    let (details, mut copy, mut least) = (&solution.instance.requests[request], solution.clone(), f64::INFINITY);
    let forgone = details.prize.unwrap_or(0.0);
    for &index in solution.driven() {
        let (route, end) = (solution.route(index), solution.route(index).end());
        if !solution.instance.access(request, route.kind).allows(super::Access::DIRECT) {
            continue;
        }
        for (first, second) in (0..end).flat_map(|first| (first..end).map(move |second| (first, second))) {
            let on = details.pickup.map_or(Anchor::At(0), |node| Anchor::After(first, node));
            let off = details.delivery.map_or(Anchor::At(end), |node| Anchor::After(second, node));
            if (details.is_paired() || first == second)
                && copy.insert(request, &[Leg::new(Host::Route(index), on, off)])
            {
                least = least.min(copy.cost() + forgone - solution.cost());
            }
            copy.rollback();
        }
    }
    least
}

#[test]
fn the_cheapest_place_with_fines_is_the_one_that_trying_them_all_finds() {
    let (mut compared, mut overloaded) = (0, 0);
    for seed in 0..160 {
        let instance = compile(&crate::parse_problem(&drawn(seed).to_string()).unwrap(), seed);
        assert!(instance.frame.is_some(), "the problem suits the sieve");
        let Ok(mut solution) = Solution::empty(&instance) else { continue };
        for request in 0..instance.requests.len() {
            let routes = solution.driven().to_vec();
            solution
                .set_prices(&routes, |route| if seed % 7 < 5 { 2.0 + route.stops.len() as f64 } else { f64::INFINITY });
            let hosts = routes.iter().map(|&index| Host::Route(index));
            let plain = solution.cheapest(request, hosts, f64::INFINITY, Blinks::NEVER);
            let sifted = solution.cheapest_on(request, &routes, f64::INFINITY, Blinks::NEVER);
            // With several windows or working limits, a cost or a fine is only estimated.
            if !instance.gapped && instance.kinds.iter().all(|kind| !kind.limited) {
                let expected = by_trying(&solution, request);
                for cost in [plain, sifted].map(|found| found.map_or(f64::INFINITY, |found| found.1)) {
                    assert!(cost == expected || (cost - expected).abs() < 1e-6, "seed {seed}: {cost} for {expected}");
                }
                compared += usize::from(expected.is_finite());
            }
            let new = || solution.cheapest(request, solution.new_routes(), f64::INFINITY, Blinks::NEVER);
            if let Some((leg, _)) = sifted.or_else(new) {
                solution.insert(request, &[leg]);
                solution.commit();
            }
            overloaded += usize::from(solution.is_overloaded());
        }
    }
    assert!(compared > 200 && overloaded > 200, "{compared}, {overloaded}");
}
