//! What was stored with a release must open in every later one. Never edit `fixtures/v1`; add folders beside it.

use std::time::Duration;

use cohaul::{Config, Tuner, read_config, read_plan, read_problem};
use serde_json::Value;

use crate::common::{Folder, as_json};

const V1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v1");

fn stored(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(format!("{V1}/{name}")).unwrap()).unwrap()
}

#[test]
fn problems_and_plans_open_whole() {
    let problem = read_problem(format!("{V1}/problem.json")).unwrap();
    assert_eq!(as_json(&problem), stored("problem.json"));
    assert_eq!(as_json(&read_problem(format!("{V1}/sheets")).unwrap())["requests"], stored("problem.json")["requests"]);
    assert_eq!(
        serde_json::to_value(read_plan(format!("{V1}/plan.json"), &problem).unwrap().plan).unwrap(),
        stored("plan.json")
    );
    let folder = Folder::new();
    for (problem, plan) in [("problem.json", "plan.json"), ("sheets", "plan.json"), ("../windows-30.txt", "plan.sol")] {
        assert_eq!(folder.run(&format!("check {V1}/{problem} {V1}/{plan}")).expect(0, &["is valid"]).stderr, "");
    }
    folder.run(&format!("import {V1}/problem.json {V1}/model.lp {V1}/solution.sol -o plan.json")).expect(0, &[]);
    assert!(
        (folder.json("plan.json")["cost"].as_f64().unwrap() - stored("plan.json")["cost"].as_f64().unwrap()).abs()
            < 1e-6
    );
}

#[test]
fn configs_spaces_and_results_open() {
    let written = read_config(format!("{V1}/config.toml")).unwrap().to_toml();
    for line in std::fs::read_to_string(format!("{V1}/config.toml")).unwrap().lines() {
        let line = line.replace("transfer.timetabled_share = 0.4", "transfer.pinned = true");
        assert!(written.contains(&line), "{line}");
    }
    assert!(Tuner::new(&Config::default(), format!("{V1}/space.toml"), Duration::ZERO).is_ok());
    let run = Folder::new().run(&format!("bench --merge {V1}/results --out merged")).expect(0, &[]);
    assert!(run.stdout.contains("| All ") && run.stdout.contains("1 of 1"), "{}", run.stdout);
}

#[test]
fn keys_that_have_been_renamed_keep_their_meaning() {
    let (mut old, mut new) = (Config::default(), Config::default());
    let weights =
        "strings = 90.0\nreconnect = 8.0\nreshape = 4\nshift = 3\nmeetings = 2\nfeeders = 1\ngreedy = 9\ninvesting = 2";
    old.merge_toml(&format!("[transfer]\ntimetabled_share = 0\npooled_share = 0.0\n[weights.outline]\n{weights}"))
        .unwrap();
    let weights = "reshape = 4\nshift = 3\nregroup = 2\nfeeders = 1";
    new.merge_toml(&format!("[transfer]\npinned = false\nwithout_hubs = false\n[weights.ruin]\n{weights}")).unwrap();
    assert!(old == new && new != Config::default());
    old.set("transfer.pooled_share", "0.2").unwrap();
    assert!(old.to_toml().contains("transfer.without_hubs = true"));
}

#[test]
fn every_help_has_an_example_and_completions_know_every_command() {
    let folder = Folder::new();
    let (help, script) =
        (folder.run("--help").expect(0, &["Example"]).stdout, folder.run("completions bash").expect(0, &[]).stdout);
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help").collect();
    assert!(commands.len() >= 16);
    for command in
        commands.into_iter().chain(["generate city", "generate groupage", "generate solomon", "generate requests"])
    {
        folder.run(&format!("{command} --help")).expect(0, &["Example", &format!("  cohaul {command}")]);
        assert!(script.contains(command.rsplit(' ').next().unwrap()), "{command}");
    }
}
