//! `bench` and `tune` from the command line.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::time::Duration;

use cohaul::{Config, read_config};

use crate::common::Folder;

/// Three small instances each of two classes, named as Solomon's are.
fn suite() -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("set")).unwrap();
    for (class, seed) in ["C1", "R1"].into_iter().flat_map(|class| (1..=3).map(move |seed| (class, seed))) {
        folder
            .run(&format!("generate solomon --class {class} --customers 40 --seed {seed} -o set/{class}0{seed}.txt"))
            .expect(0, &[]);
    }
    folder
}

fn stored(folder: &Folder, name: &str) -> BTreeMap<String, String> {
    let names = std::fs::read_dir(folder.path(name).join("runs"))
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names
        .filter(|file| file.ends_with(".json"))
        .map(|file| (file.clone(), folder.text(&format!("{name}/runs/{file}"))))
        .collect()
}

/// A column of `results.csv`.
fn column(folder: &Folder, name: &str, heading: &str) -> Vec<String> {
    let text = folder.text(&format!("{name}/results.csv"));
    let at = text.lines().next().unwrap().split(',').position(|cell| cell == heading).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(at).unwrap().to_owned()).collect()
}

#[test]
fn class_tables_a_test_and_a_bad_file() {
    let folder = suite();
    folder
        .put("set/broken.txt", "not a problem")
        .put("<b>poor.toml", "[[stage]]\nmethod = 'sweep'")
        .put("good.toml", "");
    let run =
        folder.run("bench set --config good.toml --config <b>poor.toml --seeds 2 --iterations 2000 --out set/out");
    let run = run.expect(
        1,
        &[
            "poor is worse than good: it wins on 0 instances, ties on 0 and loses on 6",
            "p = 0.0312",
            "Failed: set/broken.txt:1:",
        ],
    );
    assert!(
        run.stdout.find("| R1 ") < run.stdout.find("| C1 ")
            && run.stdout.starts_with(&folder.text("set/out/summary.md"))
    );
    assert_eq!(stored(&folder, "set/out").len(), 24);
    let page = folder.text("set/out/report.html");
    assert!(page.contains("&lt;b&gt;poor") && !page.contains("<b>poor") && page.matches("<svg").count() == 3);

    folder.run("solve set/R101.txt --iterations 2000 --threads 1 --seed 2 -o plan.json").expect(0, &[]);
    assert!(
        column(&folder, "set/out", "cost").contains(&folder.json("plan.json")["cost"].as_f64().unwrap().to_string())
    );
    // These only borrow the names of instances in the table.
    assert!(column(&folder, "set/out", "best_known").iter().all(String::is_empty));
}

#[test]
fn a_best_known_value_counts_only_under_its_own_rounding_and_objective() {
    let folder = suite();
    folder
        .run("solve set/R101.txt --iterations 0 --set stage=[{method='sweep'}] -o set/R101.sol -o best.json")
        .expect(0, &[]);
    let best = folder.json("best.json")["cost"].as_f64().unwrap();
    folder.run("bench set/R101.txt --iterations 500 --out a").expect(0, &["1 of 1"]);
    let [cost, gap] = ["cost", "gap_percent"].map(|heading| column(&folder, "a", heading)[0].parse::<f64>().unwrap());
    assert!(gap < 0.0 && (gap - 100.0 * (cost / best - 1.0)).abs() < 1e-9);
    folder
        .run("bench set/R101.txt --iterations 9 --round none --objective vehicles --out b")
        .expect(0, &["only with --round dimacs --objective cost"]);
    assert_eq!(column(&folder, "b", "gap_percent"), [""]);

    folder.run("generate solomon -o c101.txt").expect(0, &[]);
    folder.run("bench c101.txt --iterations 9 --out c").expect(0, &[]);
    assert_eq!(column(&folder, "c", "best_known"), ["827.3"]);
}

#[test]
fn a_killed_campaign_resumes_and_shards_merge() {
    let (folder, campaign) = (suite(), "bench set --seeds 4 --iterations 3000 --jobs 1");
    let mut command = Command::new(env!("CARGO_BIN_EXE_cohaul"));
    let mut child = command
        .args(campaign.split(' '))
        .args(["--out", "whole"])
        .current_dir(folder.path(""))
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    while stored(&folder, "whole").len() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    let before = stored(&folder, "whole");
    folder.run(&format!("{campaign} --out whole")).expect(0, &[]);
    let after = stored(&folder, "whole");
    // A repeated run would have taken another time.
    assert!(after.len() == 24 && before.iter().all(|(name, text)| after[name] == *text));

    for part in 1..=3 {
        folder
            .run(&format!("{campaign} --shard {part}/3 --out part-{part}"))
            .expect(0, &["16 of the 24 runs have no result"]);
    }
    folder.run("bench --merge part-1 part-2 part-3 part-1 --out merged").expect(0, &[]);
    assert_eq!(column(&folder, "merged", "cost"), column(&folder, "whole", "cost"));
    folder.run("bench set --iterations 9 --out whole").expect(0, &["also has 24 results of other"]);
    folder.run("bench set --shard 0/3").expect(2, &["K from 1 to N"]);
}

#[test]
fn tuning_mends_a_poor_config_and_admits_when_it_cannot() {
    let folder = suite();
    // With two choices the races end by themselves, long before the budget.
    folder
        .put("poor.toml", "ruin.mean_removed = 12.0\n[[stage]]\nmethod = 'sweep'")
        .put("space.toml", "stage = [[{ method = 'sweep' }], [{ method = 'alns' }]]");
    folder
        .run("tune set --config poor.toml --space space.toml --iterations 200 --budget 100 -o best.toml")
        .expect(0, &["4 instances", "2 held-out instances", "The gain is real"]);
    let mut expected = Config::default();
    expected.merge_toml("ruin.mean_removed = 12.0\n[[stage]]\nmethod = 'alns'").unwrap();
    assert_eq!(read_config(folder.path("best.toml")).unwrap(), expected);

    folder.put("space.toml", "tabu.tenure = { min = 5, max = 7 }");
    folder
        .run("tune set --space space.toml --iterations 20 --budget 100 -o best.toml")
        .expect(0, &["no real gain", "Wrote the starting config"]);
    assert_eq!(read_config(folder.path("best.toml")).unwrap(), Config::default());
}

#[test]
fn spaces() {
    let folder = suite();
    for (space, message) in [
        ("ruin.mean_remove = [1]", "s.toml: ruin.mean_remove: unknown key; did you mean"),
        ("alns.reaction = { min = 0, max = 2 }", "alns.reaction: 2 is outside 0 to 1"),
        ("gls.lambda = { min = 0, max = 1, log = true }", "with log above 0"),
        ("gls.lambda = { min = 0, max = 1, step = 2 }", "a range has the numbers"),
        ("gls.lambda = 3", "expected a list of choices"),
        ("seed = [1, 2]", "cannot be tuned"),
        ("\n[gls", "s.toml:2:"),
        ("", "nothing to tune"),
    ] {
        folder.put("s.toml", space).run("tune set --space s.toml --budget 1").expect(2, &[message]);
    }
    for method in ["alns", "tabu", "gls"] {
        folder
            .run(&format!(
                "tune set --config @/configs/{method}.toml --space @/configs/spaces/{method}.toml --budget 0.3"
            ))
            .expect(0, &["Raced"]);
    }
}

#[test]
fn a_config_written_out_reads_back_the_same() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_file() {
            let (config, mut copy) = (read_config(&path).unwrap(), Config::default());
            copy.merge_toml(&config.to_toml()).unwrap();
            assert_eq!(copy, config, "{}", path.display());
        }
    }
}
