//! On tiny problems that mix every feature, the solver finds what exhaustive search finds.

use crate::common::draw::{self, Size};
use crate::common::driver::Driver;
use crate::common::exhaustive::{self, Exhaustive, Standing, is_stranded};
use cohaul::{Config, Objective, check, parse_problem, solve};
use serde_json::{Value, json};

const WITH_HUB: Size = Size { requests: 3, vehicles: 2, hubs: 1 };

/// Returns the plan's transfers, or what is wrong.
fn compare(seed: u64, json: &Value, sharing: &str, objective: Objective) -> Result<usize, String> {
    compare_after(10_000, seed, json, sharing, objective)
}

/// Most of these problems need a tenth of the iterations. A plan that is better than the optimum is wrong at any count.
fn compare_after(
    iterations: u64,
    seed: u64,
    json: &Value,
    sharing: &str,
    objective: Objective,
) -> Result<usize, String> {
    let expected = Exhaustive::optimum(json, sharing, objective == Objective::Vehicles);
    let attempt = |iterations: u64| attempt(iterations, seed, json, (sharing, objective), expected);
    match attempt(iterations.min(10_000) / 10)? {
        Ok(transfers) => Ok(transfers),
        Err(_) => attempt(iterations)?,
    }
}

/// The inner error is a plan that is right but not the best.
fn attempt(
    iterations: u64,
    seed: u64,
    json: &Value,
    (sharing, objective): (&str, Objective),
    expected: Option<Standing>,
) -> Result<Result<usize, String>, String> {
    let problem = parse_problem(&json.to_string()).unwrap();
    let config = Config::default().with_iterations(iterations).with_threads(1).with_objective(objective);
    let outcome = match solve(&problem, &config.with_sharing(sharing.parse().unwrap())) {
        Err(error) if error.to_string().contains("is required, but cannot drive") && is_stranded(json) => {
            return Ok(Ok(0));
        }
        outcome => outcome.map_err(|error| format!("seed {seed}: {error}"))?,
    };
    if let Some(note) = outcome.notes.iter().find(|note| note.contains("the checker rejected")) {
        return Err(format!("seed {seed}: {note}"));
    }
    let verdict = check(&problem, &outcome.plan).unwrap();
    let shortfall = verdict.faults.iter().map(|fault| fault.excess.unwrap() as usize).sum();
    let routes = if objective == Objective::Vehicles { outcome.plan.routes.len() } else { 0 };
    let (floors, unserved, fewest, cost) = expected.ok_or_else(|| format!("seed {seed}: there should be no plan"))?;
    if (shortfall, verdict.unserved, routes) == (floors, unserved, fewest)
        && (verdict.cost - cost).abs() < draw::precision(json)
    {
        return Ok(Ok(verdict.transfers));
    }
    let found = (shortfall, verdict.unserved, routes, verdict.cost);
    let fault = format!("seed {seed}: found {found:?}, not {expected:?}, for {json}");
    if Some(found) < expected { Err(fault) } else { Ok(Err(fault)) }
}

fn assert_all_agree(results: &[Result<usize, String>]) {
    let wrong: Vec<_> = results.iter().filter_map(|result| result.as_ref().err()).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn without_hubs() {
    let run = |seed: u64| {
        let json =
            draw::problem(seed, Size { requests: 3 + seed as usize % 3, vehicles: 2 + seed as usize % 2, hubs: 0 });
        let json = draw::with_rules(json, seed, if seed < 300 { &[] } else { &draw::FURTHER_RULES[..6] });
        let objective = if seed.is_multiple_of(7) { Objective::Vehicles } else { Objective::Cost };
        compare(seed, &json, if seed.is_multiple_of(5) { "none" } else { "pool" }, objective)
    };
    assert_all_agree(&draw::seeds(0..700).map(run).collect::<Vec<_>>());
}

/// The reference tries whole-numbered times up to a horizon.
fn by_city_blocks(seed: u64, size: Size) -> Value {
    let mut json = draw::by_city_blocks(draw::problem(seed, size));
    let origin = draw::origin(&json);
    for vehicle in json["vehicles"].as_array_mut().unwrap() {
        let [from, to] =
            [(0, origin), (1, u64::MAX)].map(|(end, default)| vehicle["shift"][end].as_u64().unwrap_or(default));
        vehicle["shift"] = json!([from, to.min(origin + u64::from(exhaustive::HORIZON))]);
    }
    json
}

#[test]
fn with_a_hub() {
    let run = |seed: u64| {
        let json = draw::with_rules(
            by_city_blocks(seed, WITH_HUB),
            seed,
            if seed < 1200 { &[] } else { &draw::FURTHER_RULES[..5] },
        );
        compare(seed, &json, "transfer", Objective::Cost)
    };
    let results: Vec<_> = draw::seeds(1000..1400).map(run).collect();
    assert_all_agree(&results);
    assert!(
        results.iter().flatten().filter(|&&transfers| transfers > 0).count() >= draw::at_least(20),
        "too few optima use the hub"
    );
}

/// One pair whose pickup only one vehicle may make and whose delivery only the other, so that its ride spans the hub.
#[test]
fn with_a_ride_through_a_hub() {
    let run = |seed: u64| {
        let mut json = by_city_blocks(seed, WITH_HUB);
        let opens = draw::origin(&json) + 40 + seed % 50;
        let delivery = json!({"location": "p5", "skills": ["second"], "windows": [[opens, opens + 30]]});
        let pickup = json!({"location": "p4", "skills": ["first"], "service": 2});
        json["requests"] = json!([{"id": "ride", "pickup": pickup, "delivery": delivery, "max_ride": 20 + seed % 30}, json["requests"][0]]);
        for (vehicle, skill) in json["vehicles"].as_array_mut().unwrap().iter_mut().zip(["first", "second"]) {
            (vehicle["skills"], vehicle["count"]) = (json!([skill, "cold"]), json!(1));
        }
        compare(seed, &json, "transfer", Objective::Cost)
    };
    let results: Vec<_> = (2000..2030).map(run).collect();
    assert_all_agree(&results);
    assert!((8..25).contains(&results.iter().flatten().filter(|&&transfers| transfers > 0).count()), "{results:?}");
}

fn working_day(seed: u64, size: Size) -> Value {
    let rules = ["skills", "setup", "max_stops", "release", "reload", "breaks", "rest"];
    with_few_reloads(draw::with_rules(by_city_blocks(seed, size), seed, &rules))
}

fn with_few_reloads(mut json: Value) -> Value {
    for vehicle in json["vehicles"].as_array_mut().unwrap() {
        if let Some(reload) = vehicle.get_mut("reload") {
            reload["most"] = json!(reload["most"].as_u64().unwrap_or(2));
        }
    }
    json
}

#[test]
fn with_trips_and_breaks() {
    let run = |seed: u64| {
        let json = working_day(seed, Size { requests: 3 + seed as usize % 2, vehicles: 2, hubs: 0 });
        compare(seed, &json, if seed.is_multiple_of(5) { "none" } else { "pool" }, Objective::Cost)
    };
    assert_all_agree(&draw::seeds(3000..3300).map(run).collect::<Vec<_>>());
}

#[test]
fn with_goods_at_several_depots() {
    let run = |seed: u64| {
        let size = Size { requests: 3, vehicles: 2, hubs: usize::from(seed.is_multiple_of(3)) };
        let mut json = by_city_blocks(seed, size);
        json["vehicles"][1]["start"] = format!("p{}", 1 + seed % 2).into();
        let json = with_few_reloads(draw::with_rules(json, seed, &["reload", "depots", "depots"]));
        compare(seed, &json, "transfer", Objective::Cost)
    };
    assert_all_agree(&(6000..6090).map(run).collect::<Vec<_>>());
}

#[test]
fn with_a_break_that_long_routes_must_take() {
    let mut changed = 0;
    let mut run = |seed: u64| {
        let mut json =
            draw::with_rules(by_city_blocks(seed, Size { requests: 3, vehicles: 2, hubs: 0 }), seed, &["rest"]);
        let opens = draw::origin(&json) + 20 + seed % 30;
        for vehicle in json["vehicles"].as_array_mut().unwrap() {
            vehicle["breaks"] = json!([{"service": 9, "windows": [[opens, opens + 25]]}]);
        }
        let free = Exhaustive::optimum(&json, "pool", false);
        json["vehicles"].as_array_mut().unwrap().iter_mut().for_each(|own| own["break_after"] = json!(20 + seed % 40));
        changed += usize::from(free != Exhaustive::optimum(&json, "pool", false));
        compare(seed, &json, "pool", Objective::Cost)
    };
    assert_all_agree(&(5000..5080).map(&mut run).collect::<Vec<_>>());
    assert!(changed >= 8, "{changed}");
}

/// Trying every departure with every meeting time and every place for a break would take too long, so drivers who have breaks
/// are not paid by the hour.
fn day_with_a_hub(seed: u64) -> Value {
    let mut json = working_day(seed, WITH_HUB);
    for vehicle in json["vehicles"].as_array_mut().unwrap().iter_mut().filter(|each| Driver::of(each, 0.0).is_some()) {
        vehicle.as_object_mut().unwrap().retain(|key, _| key != "duration_cost" && key != "max_duration");
    }
    json
}

/// A request that only one vehicle may collect and only the other deliver makes the dock matter.
#[test]
fn with_a_dock_and_every_other_rule() {
    let run = |seed: u64| {
        let mut json = match seed % 3 {
            0 => day_with_a_hub(seed),
            _ => draw::with_rules(by_city_blocks(seed, WITH_HUB), seed, &draw::FURTHER_RULES[..5]),
        };
        if seed.is_multiple_of(2) {
            let [pickup, delivery] =
                [("p4", "first"), ("p5", "second")].map(|(at, skill)| json!({"location": at, "skills": [skill]}));
            json["requests"][0] =
                json!({"id": "r0", "load": json["requests"][0]["load"], "pickup": pickup, "delivery": delivery});
            for (vehicle, skill) in json["vehicles"].as_array_mut().unwrap().iter_mut().zip(["first", "second"]) {
                vehicle["skills"] = json!([skill, "cold", "lift"]);
            }
        }
        let mut json = draw::with_rules(json, !seed, &draw::DOCK_RULES[..if seed % 8 < 2 { 5 } else { 4 }]);
        if !json["hubs"][0]["doors"].is_null() {
            json["vehicles"][1]["count"] = json!(1);
            json["requests"].as_array_mut().unwrap().truncate(2);
        }
        compare_after(30_000, seed, &json, "transfer", Objective::Cost)
    };
    let results: Vec<_> = draw::seeds(7000..7300).map(run).collect();
    assert_all_agree(&results);
    assert!(
        results.iter().flatten().filter(|&&transfers| transfers > 0).count() >= draw::at_least(40),
        "too few optima use the hub"
    );
}

#[test]
fn with_trips_breaks_and_a_hub() {
    let run = |seed: u64| compare_after(100_000, seed, &day_with_a_hub(seed), "transfer", Objective::Cost);
    let results: Vec<_> = draw::seeds(4040..4120).map(run).collect();
    assert_all_agree(&results);
    assert!(
        results.iter().flatten().filter(|&&transfers| transfers > 0).count() >= draw::at_least(4),
        "too few optima use the hub"
    );
}
