//! Writing a file loses nothing: not another file, a log, a link or an owner.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::common::{Folder, Run, crossing, edited};

const SOLVE: &str = "solve p.json --iterations 500 --threads 1";
const NOBODY: u32 = 65_534;

fn with_crossing() -> Folder {
    let folder = Folder::new();
    folder.put("p.json", crossing().to_string());
    folder
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode)).unwrap();
}

fn is_root(folder: &Folder) -> bool {
    folder.path("p.json").metadata().unwrap().uid() == 0
}

/// Runs a line of shell in which `cohaul` is the command. Permissions do not bind root, so another user stands in.
fn shell(folder: &Folder, line: &str) -> Run {
    let mut command = Command::new("sh");
    if !folder.path("bin").exists() {
        fs::create_dir(folder.path("bin")).unwrap();
        // A file that this process had open for writing could still be busy when it is run.
        assert!(
            Command::new("cp").arg(env!("CARGO_BIN_EXE_cohaul")).arg(folder.path("bin")).status().unwrap().success()
        );
        set_mode(folder, ".", 0o777);
    }
    if is_root(folder) {
        command.uid(NOBODY).gid(NOBODY);
    }
    command.args(["-c", &format!("PATH=$PWD/bin:$PATH; {line}")]).current_dir(folder.0.path());
    Run::of(command.output().unwrap())
}

#[test]
fn a_file_is_replaced_by_renaming_and_keeps_its_link_mode_and_owner() {
    let folder = with_crossing();
    let real = folder.put("real.json", "old").path("real.json");
    set_mode(&folder, "real.json", 0o640);
    if is_root(&folder) {
        chown(&real, Some(NOBODY), Some(NOBODY - 1)).unwrap();
    }
    symlink("real.json", folder.path("link.json")).unwrap();
    let (reader, before) = (fs::File::open(&real).unwrap(), real.metadata().unwrap());
    folder.run(&format!("{SOLVE} -o link.json")).expect(0, &[]);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
    assert!(folder.path("link.json").is_symlink() && folder.json("real.json")["cost"] == 120.0);
    let after = real.metadata().unwrap();
    assert_eq!((after.mode(), after.uid(), after.gid()), (before.mode(), before.uid(), before.gid()));
}

#[test]
fn a_link_to_a_file_that_is_yet_to_be_stays_a_link() {
    let folder = with_crossing();
    fs::create_dir(folder.path("plans")).unwrap();
    for (link, target) in
        [("latest.json", "plans/today.json"), ("plans/today.json", "monday.json"), ("lost.json", "no/x")]
    {
        symlink(target, folder.path(link)).unwrap();
    }
    folder.run(&format!("{SOLVE} -o latest.json")).expect(0, &[]);
    assert!(folder.path("latest.json").is_symlink() && folder.path("plans/today.json").is_symlink());
    assert_eq!(folder.json("plans/monday.json")["cost"], 120.0);
    folder.run(&format!("{SOLVE} -o lost.json")).expect(2, &["lost.json", "there is no folder"]);
    symlink("loop.json", folder.path("loop.json")).unwrap();
    folder.run(&format!("{SOLVE} -o loop.json")).expect(2, &["loop.json: cannot write it"]);
}

#[test]
fn a_hard_link_keeps_the_old_content_under_its_other_name() {
    let folder = with_crossing();
    fs::hard_link(folder.put("a.json", "old").path("a.json"), folder.path("b.json")).unwrap();
    folder.run(&format!("{SOLVE} -o a.json")).expect(0, &[]);
    assert_eq!((folder.json("a.json")["cost"].as_f64(), &*folder.text("b.json")), (Some(120.0), "old"));
}

#[test]
fn a_file_that_could_only_be_written_in_place_is_refused_before_the_search() {
    let folder = with_crossing();
    for name in ["closed/plan.json", "theirs.json"] {
        set_mode(folder.put(name, "old"), name, 0o666);
    }
    set_mode(&folder, "closed", 0o555);
    let closed = shell(&folder, "cohaul solve p.json --time-limit 100000 -o closed/plan.json");
    set_mode(&folder, "closed", 0o755);
    closed.expect(2, &["closed/plan.json: cannot write it"]);
    assert_eq!(folder.text("closed/plan.json"), "old");
    shell(&folder, &format!("cohaul {SOLVE} -o theirs.json")).expect(0, &[]);
    assert_eq!(folder.json("theirs.json")["cost"], 120.0);
}

/// Each file under a folder, with its content.
fn contents(path: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| contents(&entry.unwrap().path())).collect(),
        Err(_) => [(path.to_owned(), fs::read(path).unwrap())].into(),
    }
}

#[test]
fn a_study_is_replaced_whole_or_not_at_all() {
    let folder = with_crossing();
    let lone = [("/vehicles/1", Value::Null), ("/requests/1", Value::Null)];
    folder.put("q.json", edited(crossing(), &lone).to_string());
    let compare = |problem: &str| format!("cohaul compare {problem} --iterations 200 --out study");
    for own_notes in ["", "; echo mine > study/notes.txt"] {
        shell(&folder, &format!("{}{own_notes}", compare("p.json"))).expect(0, &[]);
        let before = contents(&folder.path("study"));
        // There is room for each plan, but not for the page. The signal kills the command, unless it is ignored.
        shell(&folder, &format!("trap '' XFSZ; ulimit -f 64; TMPDIR=$PWD {}", compare("q.json")))
            .expect(2, &["study: cannot write into it", "the plans and the figures are saved in"]);
        assert!(contents(&folder.path("study")) == before);
        shell(&folder, &format!("ulimit -c 0; ulimit -f 64; {} || true", compare("q.json"))).expect(0, &[]);
        assert!(before.iter().all(|(path, bytes)| fs::read(path).unwrap() == *bytes));

        shell(&folder, &compare("q.json")).expect(0, &[]);
        let drivers =
            |all: &BTreeMap<PathBuf, _>| all.keys().filter(|path| path.to_string_lossy().contains("drivers/")).count();
        assert!(drivers(&contents(&folder.path("study/drivers"))) < drivers(&before));
    }
    assert_eq!(folder.text("study/notes.txt"), "mine\n");
}

#[test]
fn what_a_user_has_written_or_changed_is_not_written_over() {
    let folder = with_crossing();
    let generate = "generate region --customers 9 --carriers 2 -o";
    folder.put("mine/requests.csv", "id,x,y\nprecious,1,1\n");
    folder.run(&format!("{generate} mine")).expect(2, &["requests.csv: this is not as cohaul wrote it"]);
    assert_eq!(contents(&folder.path("mine")).len(), 1);
    for seed in [1, 2] {
        folder.run(&format!("{generate} made --seed {seed}")).expect(0, &[]);
    }
    let changed = folder.text("made/vehicles.csv") + "\n";
    folder.put("made/vehicles.csv", &changed).run("convert p.json -o made").expect(2, &["vehicles.csv"]);
    assert_eq!(folder.text("made/vehicles.csv"), changed);
    folder
        .put("study/report.html", "mine")
        .run("compare p.json --iterations 9 --out study")
        .expect(2, &["report.html"]);
    assert_eq!(folder.text("study/report.html"), "mine");
}

#[test]
fn a_write_that_runs_out_of_room_keeps_the_old_content_and_the_plan() {
    let folder = with_crossing();
    for name in ["alone.html", "linked.html"] {
        set_mode(folder.put(name, "old"), name, 0o666);
    }
    fs::hard_link(folder.path("linked.html"), folder.path("other")).unwrap();
    // There is room for the plan as JSON, but not for a page.
    let limited = format!("trap '' XFSZ; ulimit -f 16; TMPDIR=$PWD cohaul {SOLVE} -o alone.html -o linked.html");
    let run = shell(&folder, &limited).expect(2, &["alone.html: cannot write it", "linked.html: cannot write it"]);
    assert_eq!([folder.text("alone.html"), folder.text("linked.html")], ["old", "old"]);
    let saved = run.stderr.split_once("the plan is saved as ").unwrap().1.lines().next().unwrap();
    shell(&folder, &format!("cohaul check p.json {saved}")).expect(0, &["Cost 120"]);
}

#[test]
fn a_log_is_added_to() {
    let folder = with_crossing();
    for ending in ["/dev/stdout >> log", "/dev/stderr >> log 2>&1", "/dev/fd/3 3>> log >> log", "log >> log"] {
        shell(&folder, &format!("echo before > log; cohaul {SOLVE} --trace {ending}; echo after >> log"))
            .expect(0, &[]);
        let log = folder.text("log");
        assert!(log.starts_with("before\nseconds,") && log.contains("Served") && log.ends_with("\nafter\n"), "{log}");
    }
    shell(&folder, &format!("echo before > log; cohaul {SOLVE} --trace /dev/fd/7 7>> log")).expect(0, &["Served"]);
    assert!(folder.text("log").starts_with("before\nseconds,"));
    shell(&folder, &format!("cohaul {SOLVE} --trace /dev/stdout > log")).expect(0, &[]);
    assert!(folder.text("log").starts_with("seconds,") && folder.text("log").contains("Served"));
    shell(&folder, &format!("cohaul {SOLVE} -o plan.json > plan.json")).expect(0, &["Served"]);
    assert_eq!(folder.json("plan.json")["cost"], 120.0);
}

#[test]
fn no_output_takes_the_place_of_another_or_of_an_input() {
    let folder = with_crossing();
    folder.put("c.toml", "seed = 2").put("s.toml", "");
    for command in [
        &format!("{SOLVE} -o plan.json --trace t.csv"),
        "export p.json --plan plan.json -o m.lp --start s.sol",
        "convert p.json -o sheets",
        // These replace a plan by design, or lose nothing.
        &format!("{SOLVE} --initial plan.json -o plan.json -o ./plan.json --trace /dev/null"),
    ] {
        folder.run(command).expect(0, &[]);
    }
    symlink("x.csv", folder.path("link.csv")).unwrap();
    fs::hard_link(folder.path("p.json"), folder.path("hard.json")).unwrap();
    for (command, cause) in [
        ("solve p.json -o x.csv --trace x.csv", "the trace would overwrite the drivers' sheet"),
        ("solve p.json -o sheets/../x.csv --trace link.csv", "the trace would overwrite"),
        ("solve p.json -o x.csv -o link.csv --trace t.csv -o hard.json", "the problem's own file"),
        ("solve p.json --initial plan.json --trace plan.json", "this is the initial plan"),
        ("solve p.json --config c.toml --trace c.toml", "this is the config"),
        ("site p.json --config c.toml -o c.toml", "this is the config"),
        ("export p.json -o n.lp --start ./n.lp --start-format scip", "the start would overwrite the model"),
        ("export p.json -o n.lp --plan plan.json --start plan.json --start-format scip", "this is the plan"),
        ("import p.json m.lp s.sol -o s.sol", "this is the solver's solution"),
        ("report p.json plan.json --trace t.csv -o t.csv", "this is the trace"),
        ("convert sheets/requests.csv -o sheets", "the problem's own file"),
        ("generate city --from sheets -o sheets", "the file to derive from"),
        ("tune sheets --space s.toml --budget 1 -o sheets/hubs.csv", "this is an input"),
    ] {
        folder.run(command).expect(2, &[cause]);
    }
    assert!(!folder.path("x.csv").exists() && !folder.path("n.lp").exists());
}
