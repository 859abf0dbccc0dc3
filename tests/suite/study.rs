//! What stands beside a study's number: its range, its assumptions, each hub's worth, the buffer's price and the replay.

use cohaul::generate::Region;
use cohaul::{Comparer, Config, Problem, check, compare, parse_problem, replay, solve};
use serde_json::{Value, json};

use crate::common::{Folder, as_json, assert_near, crossing, draw, edited};

fn brief() -> Config {
    Config::default().with_iterations(2000).with_threads(2)
}

fn problem(changes: &[(&str, Value)]) -> Problem {
    parse_problem(&edited(crossing(), changes).to_string()).unwrap()
}

fn wages() -> [(&'static str, Value); 2] {
    [("/vehicles/0/duration_cost", json!(1)), ("/vehicles/1/duration_cost", json!(1))]
}

#[test]
fn the_answer_and_the_settlement_are_in_money() {
    let changes = [("/units", json!({"currency": "€"})), ("/hubs/0/fixed_cost", json!(10))];
    let study = compare(&problem(&changes), &brief()).unwrap();
    let hubs = "Hubs account for €70.00. With this plan, that is gone at a handling cost of €35.00 for each request that changes vehicles.";
    assert_eq!(
        study.answer,
        format!("Working together saves €70.00, or 35.0% of the €200.00 that working alone costs. {hubs}")
    );
    assert_eq!((study.levels[2].saving_range, &study.advice), (Some([0.35, 0.35]), &None));
    assert!(study.levels[2].searches >= 4 && study.confidence.contains("another run would find the same"));
    let payments = study.split.unwrap().settlement;
    assert_eq!(payments.len(), 2);
    assert!(payments.iter().all(|own| (&own.to, own.amount) == (&None, 5.0)));
}

#[test]
fn a_short_study_has_ranges_that_hold_other_seeds_and_says_that_they_are_wide() {
    let mut region = Region::default();
    (region.customers, region.carriers) = (60, 3);
    let problem = region.generate(1).unwrap();
    let studies = [1, 2, 3].map(|seed| compare(&problem, &brief().with_seed(seed)).unwrap());
    let pairs = studies.iter().flat_map(|own| studies.iter().map(move |other| (&own.levels[2], &other.levels[2])));
    let covers = |[low, high]: [f64; 2], saving: f64| low < high && (low..=high).contains(&saving);
    assert!(pairs.filter(|(own, other)| covers(own.saving_range.unwrap(), other.saving.unwrap())).count() >= 8);
    assert!(studies.iter().any(|study| study.advice.as_ref().is_some_and(|text| text.contains("--iterations 8000"))));
    for study in &studies {
        let (before, after) = (study.levels[0].costs, study.levels[2].costs);
        assert_near(before.distance, 0.75 * study.levels[0].distance);
        assert_near(after.distance + after.time + after.vehicles + after.hubs, study.levels[2].cost);
    }

    let quick = Comparer::new(&problem, &brief()).quick().run().unwrap();
    assert!(quick.levels[2].saving_range.is_none() && quick.advice.unwrap().contains("--quick"));
}

#[test]
fn a_hub_is_worth_what_the_next_best_plan_costs_more() {
    let study = compare(
        &problem(&[
            ("/hubs/0/fixed_cost", json!(10)),
            ("/locations/-", json!({"id": "ford", "x": 15, "y": 30})),
            ("/hubs/-", json!({"id": "ford", "location": "ford"})),
            ("/requests/1/details", json!({"city": "Upton"})),
        ]),
        &brief(),
    )
    .unwrap();
    let (by_the_ford, [bridge, ford]) = (2.0 * (15_f64.hypot(30.0) + 25.0 + 10.0), &study.hubs[..]) else { panic!() };
    assert_near(bridge.cost_without.unwrap(), by_the_ford);
    assert_near(bridge.worth.unwrap(), by_the_ford - 120.0);
    assert_eq!((bridge.place.as_deref(), bridge.coordinates.as_deref()), (Some("20 from Upton"), Some("0, 30")));
    assert_eq!(bridge.worth_range, bridge.worth.map(|worth| [worth; 2]));
    assert_eq!((ford.calls, ford.worth), (0, Some(0.0)));
}

#[test]
fn a_buffer_costs_its_wages_and_saves_handovers() {
    let (problem, mut config) = (problem(&wages()), brief());
    let tight = compare(&problem, &config).unwrap();
    config.set("buffer", "15").unwrap();
    let loose = compare(&problem, &config).unwrap();
    assert_eq!((tight.buffer_cost, loose.buffer_cost), (None, Some(30.0)));
    assert!(check(&problem, &loose.levels[2].plan).unwrap().is_complete());
    let [tight, loose] = [tight, loose].map(|study| study.levels[2].replay.clone().unwrap());
    assert_eq!([tight.meetings[0].slack, loose.meetings[0].slack], [2.0, 17.0]);
    // Either truck takes over 32 for its 30, which a log-normal of 15% does with a chance of 0.306.
    assert!((tight.handovers_missed - (1.0 - 0.694_f64.powi(2))).abs() < 0.05, "{tight:?}");
    assert!(loose.handovers_missed < 0.01, "{loose:?}");
}

#[test]
fn a_late_giver_makes_its_partner_miss_a_window() {
    // The southern truck stands at the bridge, and has 1 to spare at the school once the other has come.
    let changes = [("/locations/4/y", json!(30)), ("/requests/0/delivery/windows", json!([[0, 53]]))];
    let problem = problem(&[&changes[..], &[("/vehicles/0/max_distance", json!(60))]].concat());
    let plan = solve(&problem, &brief()).unwrap().plan;
    let found = replay(&problem, &plan, 0.15, 1).unwrap();
    assert_eq!((found.windows, found.meetings[0].latest_route), (1, 1));
    // Its own 20 alone would exceed 21 with a chance of 0.34.
    assert!(found.windows_missed > 0.37 && found.lateness > 3.5, "{found:?}");
}

#[test]
fn without_delays_a_replay_is_the_plan() {
    let mut handovers = 0;
    for seed in 0..150 {
        let json = draw::problem(seed, draw::Size { requests: 10, vehicles: 3, hubs: 2 });
        let rules = ["setup", "release", "reload", "breaks", "rest"];
        let json = if seed % 2 == 0 { json } else { draw::with_rules(json, seed, &rules) };
        let problem = parse_problem(&json.to_string()).unwrap();
        let Ok(outcome) = solve(&problem, &Config::default().with_iterations(200).with_threads(1)) else { continue };
        let found = replay(&problem, &outcome.plan, 0.0, seed).unwrap();
        assert_eq!((found.handovers_missed, found.windows_missed), (0.0, 0.0), "seed {seed}");
        assert!(found.extra_cost < 1e-5, "seed {seed}");
        handovers += found.handovers;
    }
    assert!(handovers > 20, "{handovers}");
}

#[test]
fn goods_lie_at_their_owners_depot_and_shared_stock_is_named_first() {
    let (folder, loose) = (Folder::new(), [("/requests/0/depot", Value::Null), ("/requests/1/depot", Value::Null)]);
    folder.put("p.json", edited(crossing(), &loose).to_string());
    let said = folder.run("compare p.json --iterations 500 --out study --any-depot").expect(0, &["80.0%"]).stdout;
    for text in [said, folder.text("study/report.html").split("<main>").nth(1).unwrap().to_owned()] {
        assert!(text.find("may be loaded at any carrier").unwrap() < text.find("80.0%").unwrap());
    }
    let reason = "Pooling saves nothing: no truck may collect at a partner's depot";
    let tied = folder.run("compare p.json --iterations 500").expect(0, &["40.0%", reason, "reload_at"]);
    assert!(!tied.stdout.contains("may be loaded") && tied.stdout.contains("Time: not paid"));
    folder.run("solve p.json --iterations 500").expect(0, &["Cost       40\n"]);
}

#[test]
fn a_saving_of_nothing_is_explained_and_gets_no_green_badge() {
    let folder = Folder::new();
    folder.put("p.json", edited(crossing(), &[("/hubs/0/fixed_cost", json!(99))]).to_string());
    let parts = ["saves nothing here", "no search found a meeting that is worth", "Nobody pays anybody"];
    folder.run("compare p.json --iterations 500 --out study").expect(0, &parts);
    let page = folder.text("study/report.html");
    assert!(parts.iter().all(|part| page.contains(part)) && !page.contains("good\">"));
}

#[test]
fn the_flags_for_delays_and_buffers() {
    let folder = Folder::new();
    folder.put("p.json", edited(crossing(), &wages()).to_string());
    folder.run("solve p.json --iterations 500 --buffer 15 -o plan.json").expect(0, &["Cost       284"]);
    folder.run("check p.json plan.json --delays 0").expect(0, &["is valid", "0.0% of handovers"]);
    folder.run("check p.json plan.json --delays 50%").expect(0, &["The tightest meeting, at bridge"]);
    folder.run("check p.json plan.json --delays 101").expect(2, &["from 0 to 100"]);
    folder.run("compare p.json --buffer -1").expect(2, &["--buffer: -1.0 is outside"]);
    folder
        .run("compare p.json --iterations 500 --buffer 15")
        .expect(0, &["Buffer: each call", "would cost 30.00 less"]);
}

#[test]
fn a_short_study_finds_the_transfers_of_a_small_fleet_that_makes_several_trips() {
    let mut region = Region::default();
    (region.customers, region.carriers) = (60, 3);
    let mut json = as_json(&region.generate(1).unwrap());
    for vehicle in json["vehicles"].as_array_mut().unwrap() {
        vehicle["reload"] = json!({"at": [vehicle["start"]], "service": 15});
        vehicle["count"] = 3.into();
    }
    let problem = parse_problem(&json.to_string()).unwrap();
    let savings = [1, 2, 3, 4].map(|seed| {
        let config = brief().with_iterations(3000).with_seed(seed);
        Comparer::new(&problem, &config).with_split(None).run().unwrap().levels[2].saving.unwrap()
    });
    // So short a search varies by three points from seed to seed.
    assert!(savings.iter().all(|&saving| saving > 0.02) && savings.iter().sum::<f64>() > 4.0 * 0.06, "{savings:?}");
}

/// Two towns far apart. Each has a crossing whose trucks and loads belong to one carrier.
fn two_crossings() -> Value {
    let mut json = crossing();
    for list in ["locations", "vehicles", "requests", "hubs"] {
        let mut twins = json[list].as_array().unwrap().clone();
        for (own, twin) in json[list].as_array_mut().unwrap().iter_mut().zip(&mut twins) {
            for pointer in ["/id", "/start", "/depot", "/location", "/delivery/location"] {
                twin.pointer_mut(pointer).into_iter().for_each(|id| *id = format!("{}2", id.as_str().unwrap()).into());
            }
            match list {
                "locations" => twin["x"] = 600.into(),
                "hubs" => {}
                _ => (own["carrier"], twin["carrier"]) = ("N".into(), "S".into()),
            }
        }
        json[list].as_array_mut().unwrap().extend(twins);
    }
    json
}

#[test]
fn what_a_carrier_saves_with_a_hub_by_itself_is_not_split() {
    let study = compare(&parse_problem(&two_crossings().to_string()).unwrap(), &brief()).unwrap();
    assert_eq!([study.levels[0].cost, study.alone.cost, study.levels[2].cost], [400.0, 240.0, 240.0]);
    assert!(study.answer.starts_with("Working together saves nothing") && study.answer.contains("save 160.00"));
    let split = study.split.unwrap();
    assert!(split.settlement.is_empty() && split.carriers.iter().all(|own| own.alone == 120.0));
}

#[test]
fn only_coalitions_with_its_owner_use_a_hub() {
    let json = edited(two_crossings(), &[("/hubs/0/carrier", json!("S")), ("/hubs/1/carrier", json!("S"))]);
    let study = compare(&parse_problem(&json.to_string()).unwrap(), &brief()).unwrap();
    let alone: Vec<f64> = study.split.unwrap().carriers.iter().map(|own| own.alone).collect();
    assert_eq!((alone, study.levels[2].cost, study.levels[2].saving), (vec![200.0, 120.0], 240.0, Some(0.25)));
}

#[test]
fn without_the_time_to_search_no_saving_is_stated_and_the_baseline_is_a_solves_first_plan() {
    let folder = Folder::new();
    folder.run("generate region --customers 300 --trips 3 --lunch 690,810,30 -o p.json").expect(0, &[]);
    folder.run("solve p.json --sharing none --iterations 0 -o first.json").expect(0, &[]);
    let said = folder.run("compare p.json --time-limit 0.001 --out study").expect(0, &[]).stdout;
    assert!(said.lines().nth(2).unwrap().starts_with("This study is unfinished") && !said.contains("saves"), "{said}");
    let study = folder.json("study/comparison.json");
    assert!(study["finished"] == false && study["split"].is_null() && study["levels"][2]["saving"].is_null());
    assert!(study["levels"][0]["cost"].as_f64() <= folder.json("first.json")["cost"].as_f64());

    folder.run("generate requests --carriers 4 --requests 100 -o q.json").expect(0, &[]);
    let auction: Value = serde_json::from_str(&folder.run("auction q.json --time-limit 0.001 --json").stdout).unwrap();
    assert!(auction["finished"] == false && auction["share_of_central_saving"].is_null());
    assert_eq!(auction["alone"], auction["central"]);
}

#[test]
fn a_proposed_hub_has_real_terms() {
    for (units, terms) in
        [(json!({"time": "min"}), [20.0, 30.0]), (json!({"time": "s"}), [1200.0, 1800.0]), (json!({}), [5.0, 7.5])]
    {
        let shifts = [("/vehicles/0/shift", Value::Null), ("/vehicles/1/shift", Value::Null)];
        let bare = problem(&[&shifts[..], &[("/hubs", Value::Null), ("/units", units)]].concat());
        let study = compare(&bare, &brief()).unwrap();
        assert!(study.sited && study.problem.hubs().iter().all(|hub| [hub.service, hub.max_dwell.unwrap()] == terms));
    }
}

#[test]
fn at_the_handling_cost_that_is_named_hubs_save_nothing() {
    let saving = |cost: f64| compare(&problem(&[("/hubs/0/handling_cost", json!(cost))]), &brief()).unwrap();
    let most = saving(3.0).break_even_handling.unwrap();
    assert_eq!(saving(most).levels[2].saving, Some(0.0));
    assert!(saving(most - 1.0).levels[2].saving > Some(0.0));
}

#[test]
fn the_clients_page_leads_with_gains_and_has_no_flag_and_no_key() {
    let folder = Folder::new();
    let tiles = "--tiles https://tiles.example/{z}/{x}/{y}.png?key=s3cr3t --tiles-credit Example";
    let run = folder
        .run(&format!("compare @/instances/region --iterations 300 --out study {tiles}"))
        .expect(0, &["run it longer"]);
    let page = folder.text("study/report.html");
    assert!(![&page, &run.stdout, &run.stderr].iter().any(|text| text.contains("s3cr3t")));
    let words = page.split("<main>").nth(1).unwrap().split("</main>").next().unwrap();
    assert!(!words.contains(" --") && words.find("ains").unwrap() < words.find(" pays ").unwrap(), "{words}");
    assert!(["none are planned", "the figures stand for one day"].iter().all(|part| words.contains(part)));
    assert!(!folder.text("study/comparison.json").contains("pays_range"));
}
