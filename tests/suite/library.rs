//! Problems, plans, rules and operators that a program makes.

use std::sync::atomic::{AtomicUsize, Ordering};

use cohaul::kernel::accept::Annealing;
use cohaul::kernel::alns::{Recreate, Ruin};
use cohaul::kernel::local::Neighbourhood;
use cohaul::kernel::{Rng, Score, Snapshot};
use cohaul::operators::{Draft, Move};
use cohaul::problem::{Carrier, Edge, End, Hub, Location, Profile, Request, RouteRule, RouteView, Task, Vehicle};
use cohaul::{
    Config, Method, Outcome, PlanBuilder, Problem, Rule, Solver, Stop, StopKind, check, parse_problem, solve,
};
use serde_json::json;

use crate::common::draw::{self, Size};
use crate::common::{Folder, as_json, best_cost, crossing, sample};

/// A rule made of a function.
struct Judge(fn(&RouteView) -> Result<f64, String>);

impl RouteRule for Judge {
    fn name(&self) -> &str {
        "mine"
    }

    fn judge(&self, route: &RouteView) -> Result<f64, String> {
        self.0(route)
    }
}

fn swap() -> Problem {
    parse_problem(&crossing().to_string()).unwrap()
}

fn brief(iterations: u64) -> Config {
    Config::default().with_iterations(iterations).with_threads(1)
}

/// Also gives the cost that the search took its best plan to have.
fn watched(problem: &Problem, config: &Config) -> cohaul::Result<(Outcome, f64)> {
    let mut believed = f64::NAN;
    let outcome = Solver::new(problem, config).with_observer(|seen: &Snapshot| believed = seen.best.cost).run()?;
    Ok((outcome, believed))
}

#[test]
fn each_setter_sets_the_key_of_its_name() {
    let task =
        Task::at("b").with_window(1.0, 2.0).with_window(3.0, 4.0).with_service(5.0).with_setup(6.0).with_skills(["s"]);
    let van = Vehicle::new("v", "a")
        .with_carrier("c")
        .with_count(2)
        .with_end(End::Open)
        .with_capacity([3.0])
        .with_shift(4.0, 5.0);
    let van =
        van.with_max_duration(6.0).with_max_driving(7.0).with_max_distance(8.0).with_max_stops(9).with_fixed_cost(10.0);
    let van =
        van.with_distance_cost(11.0).with_duration_cost(12.0).with_skills(["s"]).with_required(true).with_profile("p");
    let hub = Hub::new("h", "b").with_window(1.0, 2.0).with_service(3.0).with_max_dwell(4.0).with_fixed_cost(5.0);
    let problem = Problem::builder()
        .with_name("all")
        .with_clock()
        .with_locations([Location::new("a"), Location::lat_lon("b", 1.0, 2.0)])
        .with_distances(&[0.0, 1.0, f64::INFINITY, 0.0])
        .with_durations(&[0.0, 2.0, 3.0, 0.0])
        .with_profile("p", Profile::default().with_distances(&[1.0; 4]).with_durations(&[2.0; 4]))
        .with_carriers([Carrier::new("c").with_min_requests(1)])
        .with_vehicles([van])
        .with_requests([
            Request::pair("x", Task::at("a"), task)
                .with_carrier("c")
                .with_load([1.0])
                .with_prize(2.0)
                .with_max_ride(3.0),
            Request::delivery("y", Task::at("b")).with_return_load([4.0]).with_depot("a").with_skills(["s"]),
        ])
        .with_hubs([hub.with_handling_cost(6.0).with_skills(["s"])])
        .build()
        .unwrap();
    let written = r#"{"version": 1, "name": "all", "clock": true,
        "travel": {"metric": "matrix", "distances": [[0, 1], [null, 0]], "durations": [[0, 2], [3, 0]],
                   "profiles": {"p": {"distances": [[1, 1], [1, 1]], "durations": [[2, 2], [2, 2]]}}},
        "locations": [{"id": "a"}, {"id": "b", "lat": 1, "lon": 2}], "carriers": [{"id": "c", "min_requests": 1}],
        "vehicles": [{"id": "v", "start": "a", "carrier": "c", "count": 2, "end": null, "capacity": [3], "shift": [4, 5],
                      "max_duration": 6, "max_driving": 7, "max_distance": 8, "max_stops": 9, "fixed_cost": 10,
                      "distance_cost": 11, "duration_cost": 12, "skills": ["s"], "required": true, "profile": "p"}],
        "requests": [{"id": "x", "pickup": {"location": "a"}, "carrier": "c", "load": [1], "prize": 2, "max_ride": 3,
                      "delivery": {"location": "b", "windows": [[1, 2], [3, 4]], "service": 5, "setup": 6, "skills": ["s"]}},
                     {"id": "y", "delivery": {"location": "b"}, "return_load": [4], "depot": "a", "skills": ["s"]}],
        "hubs": [{"id": "h", "location": "b", "window": [1, 2], "service": 3, "max_dwell": 4, "fixed_cost": 5,
                  "handling_cost": 6, "skills": ["s"]}]}"#;
    assert_eq!(as_json(&problem), as_json(&parse_problem(written).unwrap()));
    assert_eq!((problem.vehicles()[0].max_stops, &*problem.requests()[1].id), (Some(9), "y"));
}

#[test]
fn the_way_of_travel_follows_from_what_is_given_and_mistakes_are_named() {
    let trip = |locations: [Location; 2]| {
        let request = Request::delivery("r", Task::at("b"));
        Problem::builder().with_locations(locations).with_vehicles([Vehicle::new("v", "a")]).with_requests([request])
    };
    let named = || trip(["a", "b"].map(Location::new));
    let on_earth = trip([Location::lat_lon("a", 0.0, 0.0), Location::lat_lon("b", 1.0, 0.0)]);
    let roads = [Edge::new("a", "b", 5.0).with_one_way(true), Edge::new("a", "b", 9.0).with_duration(1.0)];
    assert_eq!(
        [on_earth, named().with_roads(roads)].map(|builder| best_cost(&builder.build().unwrap())),
        [222.3902, 14.0]
    );
    let timeless = Request::pickup("p", Task::at("a").with_window(0.0, f64::NAN));
    for (builder, part) in [
        (named().with_distances(&[0.0; 5]), "travel.distances: has 3 rows for 2 locations"),
        (named().with_distances(&[0.0, f64::NAN, 0.0, 0.0]), "travel.distances[0][1]: is not a number"),
        (
            named().with_distances(&[0.0; 4]).with_requests([timeless]),
            "requests[1].pickup.windows[0][1]: is not a number",
        ),
        (named(), "needs x and y"),
    ] {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(part), "{error}");
    }
}

#[test]
fn a_built_plan_is_timed_through_its_meetings_and_judged() {
    let problem = swap();
    let leg = |drop: &str, collect: &str| [Stop::hub("bridge", &[drop], &[collect]), Stop::delivery(collect)];
    let north = PlanBuilder::new(&problem).with_route("n", leg("linen", "books"));
    let plan = north.clone().with_route("s", leg("books", "linen")).build().unwrap();
    assert_eq!(plan, solve(&problem, &brief(3000)).unwrap().plan);
    assert!(
        check(&problem, &north.clone().build().unwrap())
            .unwrap()
            .faults
            .iter()
            .any(|fault| fault.rule == Rule::Journey)
    );
    let error = north.with_route("s", [Stop::delivery("book")]).build().unwrap_err().to_string();
    assert!(error.contains("routes[1].stops[1].request") && error.contains("\"books\""), "{error}");
    assert_eq!(PlanBuilder::new(&problem).build().unwrap().unassigned.len(), 2);
}

#[test]
fn any_solved_plan_built_again_is_as_good() {
    let (mut transfers, mut different) = (0, 0);
    for seed in 0..150 {
        let json = draw::with_rules(
            draw::problem(seed, Size { requests: 8, vehicles: 4, hubs: 2 }),
            seed,
            &draw::FURTHER_RULES,
        );
        let problem = parse_problem(&json.to_string()).unwrap();
        let Ok(Outcome { plan, verdict, .. }) = solve(&problem, &brief(300)) else { continue };
        // Only a few places are tried for the breaks of routes that meet, and an edit may have tried others.
        let has = |kind: StopKind| plan.routes.iter().flat_map(|route| &route.stops).any(|stop| stop.kind == kind);
        let may_differ = has(StopKind::Hub) && has(StopKind::Break);
        let routes = plan.routes.into_iter();
        let again =
            routes.fold(PlanBuilder::new(&problem), |builder, route| builder.with_route(route.vehicle, route.stops));
        let judged = check(&problem, &again.build().unwrap()).unwrap();
        let is_same = (judged.cost - verdict.cost).abs() < draw::precision(&json);
        different += usize::from(!is_same);
        assert!(
            judged.faults == verdict.faults && (is_same || may_differ),
            "seed {seed}: {judged:?} after {verdict:?}"
        );
        transfers += judged.transfers;
    }
    assert!(transfers > 50 && different <= 2, "{transfers}, {different}");
}

/// Forbids some company aboard and some vehicles' late stops, and charges for time aboard and for long drives.
fn fussy(route: &RouteView) -> Result<f64, String> {
    let (stops, mut cost) = (route.stops(), 0.0);
    for (position, stop) in stops.iter().enumerate() {
        let has = |id: &str| route.aboard(position).any(|request| request.id == id);
        let since_start = stop.start - stops[0].depart;
        if (has("r1") && has("r2"))
            || (route.vehicle().id == "v0" && stop.kind == StopKind::Pickup && since_start > 60.5)
        {
            return Err("no".into());
        }
        cost += if stop.kind == StopKind::Delivery { 0.1 * since_start } else { 0.0 };
        cost += 0.01 * stop.distance * (route.aboard(position).count() + stop.location.len()) as f64;
    }
    Ok(cost)
}

#[test]
fn every_method_obeys_a_rule_and_knows_its_cost_as_the_checker_does() {
    let methods = [Method::Auto, Method::Tabu, Method::Gls, Method::Alns, Method::Transfers];
    let (mut transfers, mut broken) = (0, 0);
    for seed in draw::seeds(0..250) {
        let json = draw::problem(seed, Size { requests: 7, vehicles: 3, hubs: seed as usize % 3 });
        let json = draw::with_rules(json, seed, &draw::FURTHER_RULES);
        let (free, config) =
            (parse_problem(&json.to_string()).unwrap(), brief(150).with_method(methods[seed as usize % 5]));
        let problem = free.clone().with_rule(Judge(fussy));
        let Ok((outcome, believed)) = watched(&problem, &config) else { continue };
        assert_eq!(outcome.notes, Vec::<String>::new(), "seed {seed}");
        assert!(
            outcome.plan.cost < believed + draw::precision(&json),
            "seed {seed}: {believed} for {}",
            outcome.plan.cost
        );
        let verdict = check(&problem, &solve(&free, &config).unwrap().plan).unwrap();
        broken += usize::from(verdict.faults.iter().any(|fault| fault.rule == Rule::Custom));
        transfers += outcome.verdict.transfers;
    }
    assert!(transfers > draw::at_least(20) && broken > draw::at_least(20), "{transfers}, {broken}");
}

#[test]
fn a_rules_reason_reaches_the_plan_and_what_cannot_hold_it_says_so() {
    let no_linen = |route: &RouteView| match route.aboard(0).any(|request| request.id == "linen") {
        true => Err("linen stays at home".into()),
        false => Ok(1.0),
    };
    let (problem, config) = (swap().with_rule(Judge(no_linen)), brief(500));
    let plan = solve(&problem, &config).unwrap().plan;
    assert!(plan.unassigned[0].reason.contains("the rule \"mine\" would be broken: linen stays at home"), "{plan:?}");
    assert_eq!((plan.cost, plan.routes[0].cost), (101.0, Some(101.0)));
    let faults = check(&problem, &solve(&swap(), &config).unwrap().plan).unwrap().faults;
    assert_eq!(faults[0].to_string(), "route 1: custom: mine: linen stays at home");

    let errors = [
        cohaul::prove(&problem, &config).map(drop),
        cohaul::Exporter::new(&problem, &config).run().map(drop),
        cohaul::internals::problem_to_json(&problem).map(drop),
        cohaul::write_problem(Folder::new().path("sheets"), &problem, None).map(drop),
    ];
    errors.into_iter().for_each(|error| assert!(error.unwrap_err().to_string().contains("the rule \"mine\"")));
    let unpriced = solve(&swap().with_rule(Judge(|_| Ok(f64::NAN))), &config).unwrap().plan;
    assert!(unpriced.unassigned[1].reason.contains("a cost must be finite"), "{unpriced:?}");
}

#[test]
fn a_comparison_keeps_a_rule_in_every_part() {
    let costs = |problem: &Problem| {
        let comparison = serde_json::to_value(cohaul::compare(problem, &brief(2000)).unwrap()).unwrap();
        comparison["levels"].as_array().unwrap().iter().map(|level| level["cost"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(costs(&swap().with_rule(Judge(|_| Ok(3.0)))), [json!(206.0), json!(206.0), json!(126.0)]);
}

#[test]
fn the_search_knows_what_many_linked_routes_pay_for_waiting() {
    let city = cohaul::read_problem(concat!(env!("CARGO_MANIFEST_DIR"), "/instances/city-200.json")).unwrap();
    let mut json = as_json(&city);
    json["vehicles"].as_array_mut().unwrap().iter_mut().for_each(|truck| {
        (truck["duration_cost"], truck["capacity"][0]) =
            (json!(0.02), json!(truck["capacity"][0].as_f64().unwrap() / 2.0));
    });
    let problem = parse_problem(&json.to_string()).unwrap();
    let (outcome, believed) = watched(&problem, &brief(3000).with_method(Method::Alns)).unwrap();
    let linked = outcome.plan.routes.iter().filter(|route| route.stops.iter().any(|stop| stop.kind == StopKind::Hub));
    assert!(linked.count() > 50 && (outcome.plan.cost - believed).abs() < 1e-5, "{} for {believed}", outcome.plan.cost);
}

/// Does nothing but look, and count its calls.
#[derive(Clone)]
struct Onlooker(&'static AtomicUsize);

impl Neighbourhood<Draft<'_>> for Onlooker {
    fn scan(&mut self, _: &Draft, _: usize, _: &mut dyn FnMut(&Move)) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

impl Ruin<Draft<'_>> for Onlooker {
    fn ruin(&mut self, draft: &mut Draft, _: &mut Rng) -> bool {
        for &route in draft.routes().iter().filter(|&&route| draft.nodes(route).len() == 4) {
            assert_eq!(draft.loads(route), [[4.0], [4.0], [0.0], [0.0]]);
            assert_eq!(draft.times(route), [(0.0, 233.0), (30.0, 263.0), (52.0, 285.0), (67.0, 300.0)]);
            self.0.fetch_add(1 << (32 * draft.vehicle(route)), Ordering::Relaxed);
        }
        false
    }
}

#[test]
fn an_operator_sees_loads_and_times_and_one_that_no_stage_uses_is_noted() {
    static SEEN: AtomicUsize = AtomicUsize::new(0);
    static SCANS: AtomicUsize = AtomicUsize::new(0);
    let (problem, config) = (swap(), brief(500));
    let best = solve(&problem, &config).unwrap().plan;
    let with_both = |config| {
        Solver::new(&problem, config)
            .initial(&best)
            .with_move("look", 1, Onlooker(&SCANS))
            .with_acceptance(|_| Annealing::new(0.0, 0.0))
    };
    let notes = with_both(&config).with_ruin("look", 100.0, Onlooker(&SEEN)).run().unwrap().notes;
    let seen = SEEN.load(Ordering::Relaxed);
    assert!(seen >> 32 > 0 && seen as u32 > 0 && SCANS.load(Ordering::Relaxed) == 0);
    assert!(notes.len() == 1 && notes[0].contains("the move \"look\" is not used"), "{notes:?}");
    let tabu = brief(50).with_method(Method::Tabu);
    let notes = with_both(&tabu).run().unwrap().notes;
    assert!(
        notes.len() == 1 && notes[0].contains("acceptance criterion") && SCANS.load(Ordering::Relaxed) > 0,
        "{notes:?}"
    );
}

/// Lists every place first, so that most have lapsed by the time that it tries them.
#[derive(Clone)]
struct Hoarder;

impl Recreate<Draft<'_>> for Hoarder {
    fn recreate(&mut self, draft: &mut Draft, _: Score, rng: &mut Rng) -> bool {
        let places: Vec<_> = draft.pending().into_iter().flat_map(|node| draft.insertions(node)).collect();
        places.iter().step_by(3).for_each(|place| _ = draft.insert(place));
        draft.pending().into_iter().for_each(|node| _ = draft.insert_cheapest(node, rng));
        true
    }
}

#[test]
fn a_careless_recreate_cannot_break_a_plan_and_a_criterion_is_obeyed() {
    let problem = cohaul::read_problem(sample("two-towns.json")).unwrap();
    let costs_seen = |sharing: cohaul::Sharing, temperature: f64| {
        let (config, mut costs) = (brief(4000).with_method(Method::Alns).with_sharing(sharing), Vec::new());
        let solver = Solver::new(&problem, &config).with_recreate("hoarder", 500.0, Hoarder);
        let solver = solver.with_acceptance(move |arc| Annealing::new(temperature * arc, temperature * arc));
        let outcome =
            solver.with_observer(|seen: &Snapshot| costs.push(seen.current.cost / seen.best.cost)).run().unwrap();
        assert!(outcome.verdict.is_complete() && outcome.notes.is_empty());
        assert!(outcome.operators.iter().any(|operator| operator.name == "hoarder" && operator.successes > 0));
        costs.into_iter().fold(0.0, f64::max)
    };
    assert!(costs_seen(cohaul::Sharing::Pool, 0.0) < 1.0 + 1e-9 && costs_seen(cohaul::Sharing::Pool, 100.0) > 1.1);
    assert!(costs_seen(cohaul::Sharing::Transfer, 100.0) > 1.1);
}
