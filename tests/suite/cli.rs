//! The command, end to end.

use crate::common::{Folder, crossing, edited};
use serde_json::json;

const QUICK: &str = "--iterations 3000 --threads 1";

fn with_crossing() -> Folder {
    let folder = Folder::new();
    folder.put("p.json", crossing().to_string());
    folder
}

#[test]
fn trucks_swap_loads_only_at_sharing_transfer() {
    let folder = with_crossing();
    for (sharing, cost, transfers) in [("none", 200, 0), ("pool", 200, 0), ("transfer", 120, 2)] {
        folder
            .run(&format!("solve p.json {QUICK} --sharing {sharing} -o plan.json"))
            .expect(0, &[&format!("Cost       {cost}\n")]);
        folder.run("check p.json plan.json").expect(0, &["is valid", &format!("{transfers} transfers")]);
    }
    let plan = folder.json("plan.json");
    assert_eq!(plan["routes"][0]["stops"][0]["loading"], json!(["linen"]));
    let call = json!({"kind": "hub", "hub": "bridge", "location": "bridge", "arrival": 30.0, "start": 30.0, "depart": 32.0,
                      "drop": ["linen"], "collect": ["books"], "load": [4.0]});
    assert_eq!(plan["routes"][0]["stops"][1], call);
    assert_eq!(
        plan["carriers"][1],
        json!({"carrier": "S", "routes": 1, "requests": 1, "cost": 60.0, "distance": 60.0, "duration": 67.0})
    );
    folder.run("check p.json plan.json --sharing pool").expect(1, &["route 1, stop 1: sharing:"]);
}

#[test]
fn every_shipped_instance_solves_and_checks() {
    let folder = Folder::new();
    for name in ["two-towns.json", "couriers.json", "windows-30.txt", "capacity-40.vrp"] {
        folder
            .run(&format!("solve {} {QUICK} -o plan.json", crate::common::sample(name)))
            .expect(0, &["Wrote plan.json"]);
        folder.run(&format!("check {} plan.json", crate::common::sample(name))).expect(0, &["is valid"]);
    }
}

#[test]
fn a_sol_file_round_trips_and_a_broken_one_is_caught() {
    let folder = Folder::new();
    folder
        .run(&format!("solve @/tests/fixtures/windows-30.txt {QUICK} -o a.sol -o a.json"))
        .expect(0, &["rounding: dimacs"]);
    let (sol, cost) = (folder.text("a.sol"), folder.json("a.json")["cost"].as_f64().unwrap());
    assert!(
        sol.starts_with("Route #1: ") && sol.ends_with(&format!("Cost {}\n", (cost * 10.0).round() / 10.0)),
        "{sol}"
    );
    assert_eq!(folder.run("check @/tests/fixtures/windows-30.txt a.sol").expect(0, &["is valid"]).stderr, "");
    folder
        .run("check @/tests/fixtures/windows-30.txt a.sol --round none")
        .stderr
        .contains("states a cost")
        .then_some(())
        .unwrap();
    folder
        .put("b.sol", sol.split_once('\n').unwrap().1)
        .run("check @/tests/fixtures/windows-30.txt b.sol")
        .expect(1, &["neither carried nor listed"]);
    folder
        .put("c.sol", "Route #1: 1 31\n")
        .run("check @/tests/fixtures/windows-30.txt c.sol")
        .expect(2, &["c.sol:1:", "\"31\""]);
}

#[test]
fn a_sol_gives_each_of_several_kinds_of_vehicle_its_line() {
    let changes = [("/vehicles/0/count", json!(2)), ("/vehicles/1/count", json!(2.0))];
    let folder = Folder::new();
    folder
        .put("p.json", edited(crossing(), &changes).to_string())
        .run(&format!("solve p.json {QUICK} --sharing pool -o a.sol"))
        .expect(0, &[]);
    assert_eq!(folder.text("a.sol"), "Route #1: 3\nRoute #2:\nRoute #3: 1\nRoute #4:\nCost 200\n");
    folder.run("check p.json a.sol").expect(0, &["Cost 200"]);
}

#[test]
fn a_plan_with_transfers_cannot_be_a_sol_but_other_outputs_are_written() {
    let folder = with_crossing();
    folder
        .put("a.sol", "old")
        .run(&format!("solve p.json {QUICK} -o a.sol -o a.json"))
        .expect(2, &["a.sol: a plan with transfers cannot be a .sol"]);
    assert_eq!((folder.text("a.sol").as_str(), &folder.json("a.json")["cost"]), ("old", &json!(120.0)));

    let alone = folder.run(&format!("solve p.json {QUICK} -o a.sol")).expect(2, &["cannot be a .sol"]);
    let saved = alone.stderr.split_once("the plan is saved as ").unwrap().1.lines().next().unwrap();
    assert_eq!(folder.json(saved)["cost"], 120.0);
}

#[test]
fn the_same_seed_threads_and_count_give_the_same_bytes() {
    let folder = Folder::new();
    for name in ["two-towns.json", "windows-30.txt"] {
        let plan = |seed: u64| {
            folder
                .run(&format!("solve {} --iterations 300 --threads 2 --seed {seed} -o -", crate::common::sample(name)))
                .expect(0, &[])
                .stdout
        };
        assert_eq!(plan(5), plan(5));
        assert!(name != "two-towns.json" || plan(5) != plan(6));
        serde_json::from_str::<serde_json::Value>(&plan(5)).expect("stdout holds the plan and nothing else");
    }
}

#[test]
fn quiet_prints_nothing_and_a_pipe_gets_no_progress_bar() {
    let folder = with_crossing();
    let run = folder.run(&format!("solve p.json {QUICK} --quiet --trace t.csv")).expect(0, &[]);
    assert_eq!((run.stdout, run.stderr), (String::new(), String::new()));
    assert_eq!(folder.run("solve p.json --time-limit 0.1").expect(0, &["Served     2 of 2"]).stderr, "");
    let trace = folder.text("t.csv");
    assert!(
        trace.starts_with("seconds,iterations,current_cost,best_cost,unserved,") && trace.contains(",3000,120,120,0,"),
        "{trace}"
    );
}

#[test]
fn prizes_that_the_objective_vehicles_gives_up_are_never_passed_over_in_silence() {
    let folder = Folder::new();
    let optional = [("/requests/0/prize", json!(900)), ("/requests/1/prize", json!(900)), ("/hubs", json!([]))];
    folder.put("all.json", edited(crossing(), &optional).to_string());
    folder.put("one.json", edited(crossing(), &optional[1..]).to_string());
    for command in ["solve", "prove", "compare", "export -o m.lp"] {
        let run = |arguments: &str| folder.run(&format!("{command} {arguments} {QUICK} --quiet"));
        run("all.json --objective vehicles").expect(0, &["note: ", "the plan serves nothing"]);
        run("one.json --objective vehicles").expect(0, &["note: ", "the plan leaves out 1 of them"]);
        assert!(!run("all.json").expect(0, &[]).stderr.contains("prize"), "{command}");
    }
}

#[test]
fn a_bad_output_path_fails_before_the_search() {
    let folder = with_crossing();
    std::fs::create_dir(folder.path("taken.json")).unwrap();
    for (path, cause) in [
        ("missing/plan.json", "there is no folder missing"),
        ("taken.json", "it is a folder"),
        ("plan.docx", "must be .json"),
        ("p.json", "the problem's own file"),
    ] {
        // The search would outlast the test's patience.
        folder.run(&format!("solve p.json --time-limit 100000 -o {path}")).expect(2, &[path, cause]);
    }
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 2);
}

#[test]
fn flags_beat_set_which_beats_the_file() {
    let folder = with_crossing();
    folder.put("c.toml", "sharing = 'none'\niterations = 40\nthreads = 1\n");
    folder.run("solve p.json --config c.toml").expect(0, &["sharing: none", "40 iterations on 1 thread"]);
    folder
        .run("solve p.json --config c.toml --set sharing=pool --set iterations=50")
        .expect(0, &["sharing: pool", "50 iterations"]);
    folder
        .run("solve p.json --sharing transfer --iterations 60 --config c.toml --set sharing=pool")
        .expect(0, &["sharing: transfer", "60 iterations"]);
}

#[test]
fn the_printed_config_loads_and_each_criterion_works() {
    let folder = with_crossing();
    folder.put("c.toml", folder.run("config").expect(0, &["[alns]"]).stdout);
    let cost = |extra: &str| {
        folder
            .run(&format!("solve @/tests/fixtures/capacity-40.vrp --threads 1 --config c.toml -o plan.json {extra}"))
            .expect(0, &[]);
        folder.json("plan.json")["cost"].as_f64().unwrap()
    };
    let annealed = cost("--iterations 30000");
    assert!(cost("--iterations 0") > 1.03 * annealed);
    for criterion in ["record-to-record", "late"] {
        assert!(
            cost(&format!("--iterations 30000 --method alns --set accept.criterion={criterion}")) < 1.02 * annealed,
            "{criterion}"
        );
    }
}

#[test]
fn a_bad_setting_is_an_error_with_its_place_and_a_suggestion() {
    let folder = with_crossing();
    for (toml, parts) in [
        ("\n[alns]\nsegmnet = 5", &["c.toml:3: alns.segmnet: unknown key; did you mean \"alns.segment\"?"][..]),
        ("segment = 5", &["c.toml:1:", "\"alns.segment\""]),
        ("[acept]\ncriterion = 'late'", &["\"accept.criterion\""]),
        ("[accept]\ncriterion = 'anealing'", &["c.toml:2:", "did you mean \"annealing\"?"]),
        ("[alns]\nreaction = 1.5", &["c.toml:2: alns.reaction: 1.5 is outside 0 to 1"]),
        ("time_limit = nan", &["time_limit", "outside"]),
        ("[alns]\nsegment = 'often'", &["c.toml:2:", "whole number"]),
        ("alns = 3", &["is a table of settings"]),
        ("seed = \n", &["c.toml:1:"]),
        ("[weights.recreate]\ngreedy = 0\ninvesting = 0\nregret = 0", &["weights.recreate"]),
    ] {
        folder.put("c.toml", toml).run("solve p.json --config c.toml").expect(2, parts);
    }
    folder.run("solve p.json --set ruin.mean_remved=3").expect(2, &["\"ruin.mean_removed\""]);
    folder.run("solve p.json --set seed").expect(2, &["KEY=VALUE"]);
    folder.run("solve p.json --time-limit -1").expect(2, &["seconds"]);
    folder.run("solve p.json --sharing poll").expect(2, &["did you mean \"pool\"?"]);
}

#[test]
fn check_exits_as_solve_would_for_a_plan_that_serves_nothing() {
    let folder = Folder::new();
    let left = ["linen", "books"].map(|id| json!({"request": id, "reason": ""}));
    folder.put(
        "plan.json",
        json!({"version": 1, "sharing": "pool", "cost": 0, "distance": 0, "routes": [], "unassigned": left})
            .to_string(),
    );
    folder.put("p.json", crossing().to_string()).run("check p.json plan.json").expect(1, &["leaves 2 mandatory"]);
}
