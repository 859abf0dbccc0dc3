//! Running the command in a scratch folder.

pub mod draw;
pub mod driver;
pub mod exhaustive;
pub mod server;

use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Folder(pub TempDir);

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// The arguments are split at spaces, and `@` stands for the repository.
    pub fn run(&self, arguments: &str) -> Run {
        self.run_with_key(arguments, "")
    }

    /// With a key for road servers.
    pub fn run_with_key(&self, arguments: &str, key: &str) -> Run {
        let arguments = arguments.split(' ').map(|argument| argument.replace('@', env!("CARGO_MANIFEST_DIR")));
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_cohaul"));
        let output = command
            .args(arguments)
            .current_dir(self.0.path())
            .env("TMPDIR", self.0.path())
            .env("XDG_CACHE_HOME", self.path("cache"))
            .env("COHAUL_ROADS_KEY", key)
            .timeout(std::time::Duration::from_secs(120))
            .output()
            .unwrap();
        Run::of(output)
    }
}

impl Run {
    pub fn of(output: std::process::Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().expect("the command was killed"), stdout, stderr }
    }

    /// Asserts the exit status, and that each part was printed on one stream or the other.
    #[track_caller]
    pub fn expect(self, code: i32, parts: &[&str]) -> Self {
        let printed = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.code, code, "{printed}");
        parts.iter().for_each(|part| assert!(printed.contains(part), "{part:?} is not in: {printed}"));
        self
    }
}

/// Two full trucks, each with a load for the other's side of town. Swapping at the bridge takes 120 instead of 200.
pub fn crossing() -> Value {
    let places = [("north", 0), ("school", 10), ("bridge", 30), ("clinic", 50), ("south", 60)];
    let truck = |id: &str, carrier: &str, start: &str| json!({"id": id, "carrier": carrier, "start": start, "capacity": [4], "shift": [0, 300]});
    let request = |id: &str, carrier: &str, depot: &str, to: &str| json!({"id": id, "carrier": carrier, "depot": depot, "load": [4], "delivery": {"location": to, "service": 5}});
    json!({
        "version": 1,
        "locations": places.map(|(id, y)| json!({"id": id, "x": 0, "y": y})),
        "carriers": [{"id": "N"}, {"id": "S"}],
        "vehicles": [truck("n", "N", "north"), truck("s", "S", "south")],
        "requests": [request("linen", "N", "north", "clinic"), request("books", "S", "south", "school")],
        "hubs": [{"id": "bridge", "location": "bridge", "service": 2, "max_dwell": 0}],
    })
}

/// A copy with the value at each JSON pointer set, or removed if the new value is `null`.
pub fn edited(mut json: Value, changes: &[(&str, Value)]) -> Value {
    for (pointer, value) in changes {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        match (json.pointer_mut(parent).unwrap(), value) {
            (Value::Array(list), Value::Null) => drop(list.remove(key.parse().unwrap())),
            (Value::Array(list), _) if key == "-" => list.push(value.clone()),
            (Value::Array(list), _) => list[key.parse::<usize>().unwrap()] = value.clone(),
            (Value::Object(object), Value::Null) => drop(object.remove(key)),
            (object, _) => object[key] = value.clone(),
        }
    }
    json
}

/// The cost, to four decimals, of a complete plan for a problem small enough that a short search finds the best.
#[track_caller]
pub fn best_cost(problem: &cohaul::Problem) -> f64 {
    let outcome = cohaul::solve(problem, &cohaul::Config::default().with_iterations(3000).with_threads(1)).unwrap();
    assert!(outcome.verdict.is_complete());
    (outcome.plan.cost * 1e4).round() / 1e4
}

pub fn as_json(problem: &cohaul::Problem) -> Value {
    serde_json::from_str(&cohaul::internals::problem_to_json(problem).unwrap()).unwrap()
}

/// The path of an example problem or a fixture.
pub fn sample(name: &str) -> String {
    let folder = if name.ends_with(".json") { "examples/problems" } else { "tests/fixtures" };
    format!("{}/{folder}/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Some carriers' own part of a problem.
pub fn coalition(problem: &Value, members: &[&str]) -> Value {
    let mut part = problem.clone();
    for (list, key) in [("requests", "carrier"), ("vehicles", "carrier"), ("carriers", "id")] {
        part[list].as_array_mut().unwrap().retain(|entry| members.contains(&entry[key].as_str().unwrap()));
    }
    part
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
}
