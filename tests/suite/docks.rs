//! Docks and paired freight: their terms in problems, sheets and handouts, and searches that pin calls to meetings.

use cohaul::generate::Groupage;
use cohaul::{Config, Handouts, Plan, Problem, Rule, Sharing, check, parse_problem, read_problem, solve};
use serde_json::{Value, json};

use crate::common::draw::{self, Size};
use crate::common::{Folder, as_json, best_cost, crossing, edited};

fn problem(json: &Value) -> Problem {
    parse_problem(&json.to_string()).unwrap()
}

fn config(iterations: u64) -> Config {
    Config::default().with_iterations(iterations).with_threads(1)
}

/// The crossing, with loads that may lie at the bridge and some further terms there.
fn bridge(terms: Value) -> Value {
    let mut json = edited(crossing(), &[("/hubs/0/max_dwell", Value::Null)]);
    json["hubs"][0].as_object_mut().unwrap().extend(terms.as_object().unwrap().clone());
    json
}

#[test]
fn each_term_of_a_dock_changes_the_best_plan() {
    let slowly = |time: u32| json!({"unloading": {"per_load": [time]}, "loading": {"fixed": 2}});
    let cases = [
        (json!({"load_cost": [2.5]}), 140.0),
        (json!({"load_cost": [11]}), 200.0),
        (slowly(57), 120.0),
        (slowly(58), 200.0),
        (json!({"windows": [[0, 31], [100, 102]]}), 120.0),
        (json!({"windows": [[0, 31], [100, 101]]}), 200.0),
        // With one door only one of the loads can change trucks, unless a truck may call again.
        (json!({"doors": 1}), 160.0),
        (json!({"doors": 1, "most_calls": 2}), 120.0),
        (json!({"doors": 2}), 120.0),
    ];
    for (terms, cost) in cases {
        assert_eq!(best_cost(&problem(&bridge(terms.clone()))), cost, "{terms}");
    }
}

#[test]
fn the_checker_names_each_term_that_a_plan_breaks() {
    let plan = solve(&problem(&crossing()), &config(500)).unwrap().plan;
    let cases = [
        (json!({"doors": 1}), Rule::Doors),
        (json!({"windows": [[0, 31], [32, 40]]}), Rule::Window),
        (json!({"unloading": {"fixed": 1}}), Rule::Synchronisation),
    ];
    for (terms, rule) in cases {
        let faults = check(&problem(&bridge(terms.clone())), &plan).unwrap().faults;
        assert!(faults.iter().any(|fault| fault.rule == rule), "{terms}: {faults:?}");
    }
    let direct = solve(&problem(&crossing()), &config(500).with_sharing(Sharing::Pool)).unwrap().plan;
    let faults = check(&problem(&edited(crossing(), &[("/requests/0/via", json!("bridge"))])), &direct).unwrap().faults;
    assert!(matches!(&faults[..], [fault] if fault.rule == Rule::Via), "{faults:?}");
}

#[test]
fn a_hub_that_a_request_must_pass_stays_through_studies() {
    let folder = Folder::new();
    folder.put("p.json", edited(crossing(), &[("/requests/0/via", json!("bridge"))]).to_string());
    folder.run("solve p.json --sharing pool --iterations 100").expect(1, &["it must pass hub \"bridge\""]);
    folder.run("compare p.json --iterations 300 --out study").expect(0, &[]);
    assert_eq!(folder.json("study/transfer.json")["cost"], 120.0);
    folder.run("site p.json --hubs 1 -o sited.json").expect(0, &[]);
    assert_eq!(folder.json("sited.json")["hubs"][0]["id"], "bridge");
    folder.run("export p.json -o p.lp").expect(2, &["cannot model via"]);
}

const ORDERS: &str =
    "Order,Carrier,Pickup x,Pickup y,x,y,Pallets,Weight (kg),Via\nA1,N,0,5,0,55,4,800,Bridge\nB1,S,0,55,0,5,4,900,\n";
const FLEET: &str = "Truck,Carrier,x,y,Pallet spaces,Payload (t),Shift,Speed (km/h),Trips\nn,N,0,0,4,2,06:00-18:00,60,3\ns,S,0,60,4,2,06:00-18:00,60,1\n";

fn with_dock(dock: &str) -> Folder {
    let folder = Folder::new();
    folder.put("p/orders.csv", ORDERS).put("p/fleet.csv", FLEET).put("p/dock.csv", dock);
    folder
}

#[test]
fn sheets_give_a_docks_terms_in_its_own_words() {
    let folder = with_dock(
        "Dock,x,y,Opening hours,Doors,Cost per pallet,Handling cost (€/t),Unloading per pallet (s),Loading time (min/pallet),Fixed loading time\n\
         Bridge,0,30,06:00-07:00 | 09:00-12:00,2,€1.50,20,90,2,5\n",
    );
    let json = as_json(&read_problem(folder.path("p")).unwrap());
    let hub = &json["hubs"][0];
    assert_eq!(
        (&hub["doors"], &hub["most_calls"], &json["requests"][0]["via"]),
        (&json!(2), &json!(3), &json!("Bridge"))
    );
    assert_eq!((&hub["windows"], &hub["load_cost"]), (&json!([[360.0, 420.0], [540.0, 720.0]]), &json!([1.5, 0.02])));
    assert_eq!(
        (&hub["unloading"], &hub["loading"]),
        (&json!({"per_load": [1.5, 0.0]}), &json!({"fixed": 5.0, "per_load": [2.0, 0.0]}))
    );

    let wide = with_dock("Dock,x,y,Unloading per pallet （s）\nBridge,0,30,90\n");
    assert_eq!(as_json(&read_problem(wide.path("p")).unwrap())["hubs"][0]["unloading"]["per_load"], json!([1.5, 0.0]));

    let unknown = with_dock("Dock,x,y,Cost per m³\nBridge,0,30,2\n");
    unknown.run("solve p").expect(2, &["dock.csv", "Cost per m³", "a load that the orders do not have"]);
    with_dock("Dock,x,y,Doors\nBridge,0,30,0\n").run("solve p").expect(2, &["dock.csv", "doors: must be at least 1"]);
}

#[test]
fn drivers_are_told_their_door_and_how_long_handling_takes() {
    let folder = Folder::new();
    let terms = json!({"doors": 1, "most_calls": 2, "unloading": {"per_load": [1]}, "loading": {"fixed": 3}});
    folder.put("p.json", bridge(terms).to_string());
    let problem = read_problem(folder.path("p.json")).unwrap();
    let page = Handouts::of_plan(&problem, &complete(&problem, &config(3000))).unwrap().to_html().unwrap();
    for part in ["door 1; unloading 4; loading 3", "in the yard until", "2 vehicles · 2 loads"] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("door 2"));
}

#[test]
fn a_pickup_without_an_address_is_not_shown_under_another_orders_number() {
    let folder = with_dock("Dock,x,y\nBridge,0,30\n");
    folder.put("p/orders.csv", "Order,Pickup x,Pickup y,x,y,Pallets,Weight (kg)\nA1,3,5,0,55,1,80\nA2,3,5,0,50,1,90\n");
    let problem = read_problem(folder.path("p")).unwrap();
    let page = Handouts::of_plan(&problem, &complete(&problem, &config(100))).unwrap().to_html().unwrap();
    assert!(page.contains(">3, 5<") && !page.contains("-pickup"), "{page}");
}

#[test]
fn a_place_that_the_user_has_named_keeps_its_name() {
    let json = json!({"version": 1,
        "locations": [{"id": "yard", "x": 0, "y": 0}, {"id": "mill-pickup", "x": 3, "y": 5}],
        "vehicles": [{"id": "van", "start": "yard"}],
        "requests": [{"id": "flour", "pickup": {"location": "mill-pickup"}}]});
    let problem = problem(&json);
    let page = Handouts::of_plan(&problem, &complete(&problem, &config(100))).unwrap().to_html().unwrap();
    assert!(page.contains(">mill-pickup<"), "{page}");
}

fn groupage(change: impl Fn(&mut Groupage)) -> Problem {
    let mut towns = Groupage::default();
    towns.requests = 80;
    change(&mut towns);
    towns.generate(1).unwrap()
}

fn complete(problem: &Problem, config: &Config) -> Plan {
    let outcome = solve(problem, config).unwrap();
    assert!(outcome.verdict.is_complete() && outcome.notes.is_empty(), "{:?}", outcome.notes);
    outcome.plan
}

#[test]
fn paired_freight_pays_through_a_dock_even_with_few_doors() {
    let pooled = complete(&groupage(|_| ()), &config(15_000).with_sharing(Sharing::Pool)).cost;
    for (doors, share) in [(None, 0.95), (Some(4), 0.99)] {
        let plan = complete(&groupage(|towns| (towns.doors, towns.pallet_time) = (doors, 0.5)), &config(15_000));
        assert!(plan.cost < share * pooled, "{doors:?}: {} for {pooled}", plan.cost);
    }
}

#[test]
fn pressure_on_the_fleet_saves_trucks_at_a_dock() {
    let problem = groupage(|towns| towns.requests = 160);
    let trucks = |config: Config| -> usize {
        (1..=2).map(|seed| complete(&problem, &config.clone().with_seed(seed)).routes.len()).sum()
    };
    let mut unpressed = config(20_000);
    unpressed.set("search.fleet_pressure", "0").unwrap();
    let (with, without) = (trucks(config(20_000)), trucks(unpressed));
    assert!(with < without, "{with} for {without}");
}

#[test]
fn a_dock_is_proposed_for_paired_freight() {
    let folder = Folder::new();
    folder.put("p.json", edited(as_json(&groupage(|_| ())), &[("/hubs", json!([]))]).to_string());
    folder.run("site p.json -o sited.json").expect(0, &[]);
    let sited = read_problem(folder.path("sited.json")).unwrap();
    let [pooled, linked] =
        [Sharing::Pool, Sharing::Transfer].map(|level| complete(&sited, &config(15_000).with_sharing(level)).cost);
    assert!(linked < 0.95 * pooled, "{linked} for {pooled}");
}

/// These are large enough to be pinned and pooled. Every commit is audited, and the checker has the last word.
#[test]
fn searches_through_meetings_break_no_rule() {
    let mut with_transfers = 0;
    for seed in draw::seeds(0..400) {
        let mut json =
            draw::problem(seed, Size { requests: 14 + seed as usize % 12, vehicles: 6, hubs: 1 + seed as usize % 3 });
        let rules: [&[&str]; 3] = [&draw::FURTHER_RULES, &draw::RARER_RULES, &draw::DOCK_RULES];
        for (bit, rules) in rules.into_iter().enumerate().filter(|(bit, _)| seed >> bit & 1 == 1) {
            json = draw::with_rules(json, seed + bit as u64, rules);
        }
        let mut config = config(1200).with_seed(seed).with_threads(1 + usize::from(seed % 5 == 0));
        let settings =
            [("search.regions_from", "10"), ("search.round_length", "0.6"), ("transfer.without_hubs", "false")];
        settings.into_iter().for_each(|(key, value)| config.set(key, value).unwrap());
        config.set("objective", if seed % 7 == 0 { "vehicles" } else { "cost" }).unwrap();
        match solve(&problem(&json), &config) {
            Ok(outcome) => {
                assert!(outcome.notes.iter().all(|note| !note.contains("checker")), "seed {seed}: {:?}", outcome.notes);
                with_transfers += usize::from(outcome.plan.transfers() > 0);
            }
            Err(error) => assert!(error.to_string().contains("is required"), "seed {seed}: {error}"),
        }
    }
    assert!(with_transfers >= draw::at_least(150), "{with_transfers}");
}

#[test]
fn hubs_seldom_make_a_short_search_end_dearer() {
    let (mut tried, mut dearer) = (0, 0);
    for seed in draw::seeds(0..900) {
        let json = draw::problem(seed, Size { requests: 6 + seed as usize % 15, vehicles: 4, hubs: 2 });
        let problem = problem(&draw::with_rules(json, seed, &draw::FURTHER_RULES));
        let standing = |level: Sharing| {
            let verdict = solve(&problem, &config(300).with_sharing(level)).ok()?.verdict;
            Some((verdict.faults.len(), verdict.unserved, verdict.cost))
        };
        if let Some((pooled, linked)) = standing(Sharing::Pool).zip(standing(Sharing::Transfer)) {
            (tried, dearer) = (tried + 1, dearer + usize::from(linked > (pooled.0, pooled.1, pooled.2 + 1e-6)));
        }
    }
    println!("dearer in {dearer} of {tried}");
    assert!(10 * dearer < tried);
}
