//! What a signal does to a running command.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::common::{Folder, Run, crossing};

/// Starts the command from a shell after `prelude`. Its first warning shows that its handlers are in place.
fn start(folder: &Folder, prelude: &str, arguments: &str) -> Child {
    folder.put("p.json", crossing().to_string());
    let script = format!("{prelude} exec \"$0\" {arguments} --speed 1");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_cohaul")]).current_dir(folder.0.path());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

fn send(child: &Child, signal: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
}

/// The command cannot finish until the test reads from this pipe.
const PIPE: &str = "mkfifo plan.json;";
const ENDLESS: &str = "solve p.json --time-limit 100000 -o plan.json";

#[test]
fn each_signal_writes_the_best_plan_so_far() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        let child = start(&folder, "", ENDLESS);
        send(&child, signal);
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("Interrupted"), "{signal}");
        folder.run("check p.json plan.json").expect(0, &["is valid"]);
    }
}

#[test]
fn ctrl_c_ends_every_command_that_searches() {
    let auction = format!("auction {}/instances/pairs-3x6.json", env!("CARGO_MANIFEST_DIR"));
    let prove = format!("prove {}/instances/r1-100.txt", env!("CARGO_MANIFEST_DIR"));
    for (command, says) in [
        ("compare p.json", "This study is unfinished, because it was interrupted. It states no saving."),
        (&auction, "This auction is unfinished"),
        ("export p.json -o m.lp --start s.sol", "Wrote m.lp"),
        (&prove, "bound"),
    ] {
        let folder = Folder::new();
        let child = start(&folder, "", &format!("{command} --time-limit 100000"));
        send(&child, "INT");
        let text = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        assert!(text.contains(says) && !text.contains("saves"), "{command}: {text}");
    }
}

#[test]
fn ctrl_c_does_not_wait_long_for_a_first_plan() {
    let folder = Folder::new();
    folder.put("plan.json", "older");
    // It reads this plan after it has warned, and the test never supplies it.
    let child = start(&folder, "mkfifo old.json;", &format!("{ENDLESS} --initial old.json"));
    send(&child, "INT");
    Run::of(child.wait_with_output().unwrap()).expect(130, &["Interrupted before there was a plan"]);
    assert_eq!(folder.text("plan.json"), "older");
}

#[test]
fn a_campaign_under_nohup_outlives_a_hang_up() {
    let folder = Folder::new();
    // It reads its config after it has set its handlers, and waits there for the test to supply it.
    let prelude = "trap '' HUP; mkfifo c.toml; echo >&2;";
    let child = start(&folder, prelude, "bench p.json --config c.toml --seeds 4 --iterations 9000");
    let config = std::fs::File::create(folder.path("c.toml")).unwrap();
    send(&child, "HUP");
    drop(config);
    assert!(child.wait_with_output().unwrap().status.success());
    assert_eq!(folder.text("bench-results/results.csv").lines().count(), 5);
}

#[test]
fn a_signal_that_comes_twice_at_once_counts_as_one() {
    let folder = Folder::new();
    let mut child = start(&folder, PIPE, ENDLESS);
    let twice = format!("kill -TERM {0}; sleep 0.01; kill -TERM {0}", child.id());
    assert!(Command::new("sh").args(["-c", &twice]).status().unwrap().success());
    std::thread::sleep(Duration::from_millis(100));
    assert_eq!(child.try_wait().unwrap(), None);
    let mut plan = String::new();
    std::fs::File::open(folder.path("plan.json")).unwrap().read_to_string(&mut plan).unwrap();
    assert!(child.wait().unwrap().success());
    folder.put("copy.json", plan).run("check p.json copy.json").expect(0, &["is valid"]);
}

#[test]
fn a_later_signal_quits_at_once() {
    let folder = Folder::new();
    let mut child = start(&folder, PIPE, ENDLESS);
    let status = (0..100).find_map(|_| {
        send(&child, "TERM");
        std::thread::sleep(Duration::from_millis(300));
        child.try_wait().unwrap()
    });
    assert_eq!(status.and_then(|status| status.code()), Some(130));
}
