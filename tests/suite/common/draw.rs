//! Seeded random problems that mix every feature of the model.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub struct Size {
    pub requests: usize,
    pub vehicles: usize,
    pub hubs: usize,
}

struct Drawer {
    rng: Rng,
    /// The chance of each optional feature, so that some problems are plain and some have everything.
    density: f64,
    places: usize,
    dimensions: usize,
    /// How much longer than usual a route may be. It is above 1 where each vehicle has many requests to serve.
    stretch: u32,
    origin: u64,
}

/// Whether the slow tests try all their seeds, as they do in CI.
fn is_thorough() -> bool {
    std::env::var_os("COHAUL_ALL_SEEDS").is_some()
}

/// All of some seeds, or else a quarter that follows no period by which a test picks its features.
pub fn seeds(all: std::ops::Range<u64>) -> impl Iterator<Item = u64> {
    all.filter(|&seed| is_thorough() || Rng::seed_from_u64(seed ^ 0x5EED).random_ratio(1, 4))
}

/// How often a case must have come up among [`seeds`], given how often it must among all.
pub fn at_least(among_all: usize) -> usize {
    if is_thorough() { among_all } else { among_all.div_ceil(8) }
}

/// Unix seconds and Unix milliseconds.
const ORIGINS: [u64; 2] = [1_790_000_000, 1_790_000_000_000];

/// The time from which a drawn problem's windows count: 0, or one of [`ORIGINS`].
pub fn origin(problem: &Value) -> u64 {
    let text = problem.to_string();
    // Each opening is the origin and less than a million more.
    let opens_at = |origin: &u64| {
        let mut openings = text.split('[').filter_map(|list| list.split(',').next()?.parse::<f64>().ok());
        openings.any(|from| (0.0..1e6).contains(&(from - *origin as f64)))
    };
    ORIGINS.into_iter().find(opens_at).unwrap_or(0)
}

/// How close a cost must be to the true one. In Unix milliseconds each drive is paid for up to the next 1/4096.
pub fn precision(problem: &Value) -> f64 {
    if origin(problem) == ORIGINS[1] { 2e-3 } else { 1e-5 }
}

pub fn problem(seed: u64, size: Size) -> Value {
    let mut rng = Rng::seed_from_u64(seed);
    let density = *[0.05, 0.2, 0.3, 0.5].choose(&mut rng).unwrap();
    let dimensions = rng.random_range(1..=5_usize).div_ceil(4);
    let stretch = (size.requests / size.vehicles / 3).max(1) as u32;
    let origin = *[0, 0, 0, ORIGINS[0], ORIGINS[1]].choose(&mut rng).unwrap();
    let mut draw = Drawer { rng, density, places: 4 + size.requests, dimensions, stretch, origin };
    let locations: Vec<Value> = (0..draw.places).map(|i| draw.location(i)).collect();
    let carriers = ["A", "B"].map(|id| json!({"id": id, "min_requests": u8::from(draw.chance(0.5))}));
    let vehicles: Vec<Value> = (0..size.vehicles).map(|i| draw.vehicle(i)).collect();
    let requests: Vec<Value> = (0..size.requests).map(|i| draw.request(i)).collect();
    let hubs: Vec<Value> = (0..size.hubs).map(|i| draw.hub(i)).collect();
    json!({"version": 1, "travel": draw.travel(), "locations": locations, "carriers": carriers, "vehicles": vehicles,
           "requests": requests, "hubs": hubs})
}

/// The rules that [`with_rules`] can add. The last four are those of a working day.
pub const FURTHER_RULES: [&str; 10] =
    ["skills", "null", "setup", "profiles", "max_stops", "max_ride", "release", "reload", "breaks", "rest"];

/// It can also add these, which go after the others. The first four come from VROOM and have no columns in sheets.
pub const RARER_RULES: [&str; 6] = ["by_type", "service_cost", "odometer", "max_load", "break_after", "depots"];

/// And the terms of docks, which go last.
pub const DOCK_RULES: [&str; 6] = ["timetable", "handling", "load_cost", "via", "doors", "most_calls"];

/// A drawn problem with some of these further rules, in any combination.
pub fn with_rules(mut json: Value, seed: u64, rules: &[&str]) -> Value {
    let count = |key: &str| json[key].as_array().unwrap().len();
    let (places, stretch) = (count("locations"), (count("requests") / count("vehicles") / 3).max(1) as u32);
    let (rng, origin) = (Rng::seed_from_u64(!seed), origin(&json));
    let mut draw = Drawer { rng, density: 0.5, places, dimensions: 0, stretch, origin };
    for rule in rules {
        if draw.chance(1.0) {
            draw.add_rule(&mut json, rule);
        }
    }
    json
}

/// Makes every drive a whole number, for the references that try one time after another.
pub fn by_city_blocks(mut json: Value) -> Value {
    let places = json["locations"].as_array().unwrap();
    let blocks = |a: &Value, b: &Value| {
        ["x", "y"].map(|key| a[key].as_i64().unwrap().abs_diff(b[key].as_i64().unwrap())).iter().sum::<u64>()
    };
    let distances: Vec<Vec<u64>> = places.iter().map(|a| places.iter().map(|b| blocks(a, b)).collect()).collect();
    json["travel"] = json!({"metric": "matrix", "distances": distances});
    json
}

fn entries<'a>(json: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Value> {
    json[list].as_array_mut().unwrap().iter_mut()
}

/// Whether a break can be taken within a shift. It is an error to require one that cannot.
fn fits(own: &Value, shift: &Value) -> bool {
    let ends = |window: &Value| [0, 1].map(|end| window[end].as_u64().unwrap());
    let Some(windows) = own["windows"].as_array().filter(|_| !shift.is_null()) else { return true };
    let ([opens, closes], length) = (ends(shift), own["service"].as_u64().unwrap());
    windows.iter().map(ends).any(|[from, to]| to >= opens && from.max(opens) + length <= closes)
}

fn tasks(json: &mut Value) -> impl Iterator<Item = &mut Value> {
    entries(json, "requests")
        .flat_map(|request| request.as_object_mut().unwrap().values_mut())
        .filter(|value| value.is_object())
}

/// A problem that suits the vector scan: deliveries with one load dimension, and straight lines.
pub fn deliveries_on_a_plane(seed: u64, requests: usize, vehicles: usize) -> Value {
    let mut json = problem(seed, Size { requests, vehicles, hubs: 0 });
    let rounding = ["nearest", "dimacs", "thousandth", "floor", "ceiling"].get(seed as usize % 10);
    json["travel"] = rounding.map_or(json!({"speed": 1 + seed % 2}), |rounding| json!({"round": rounding}));
    for (list, key) in [("requests", "load"), ("vehicles", "capacity")] {
        for entry in json[list].as_array_mut().unwrap().iter_mut().map(|entry| entry.as_object_mut().unwrap()) {
            entry.get_mut(key).into_iter().for_each(|load| *load = json!([load[0]]));
            entry.remove("return_load");
            entry.remove("pickup").map(|pickup| entry.insert("delivery".into(), pickup));
        }
    }
    json
}

impl Drawer {
    fn chance(&mut self, factor: f64) -> bool {
        self.rng.random_bool((self.density * factor).min(1.0))
    }

    fn maybe(&mut self, object: &mut Value, key: &str, factor: f64, value: impl FnOnce(&mut Self) -> Value) {
        if self.chance(factor) {
            object[key] = value(self);
        }
    }

    fn number(&mut self, low: u32, high: u32) -> Value {
        self.rng.random_range(low..=high).into()
    }

    fn place(&mut self, among: usize) -> Value {
        format!("p{}", self.rng.random_range(0..among)).into()
    }

    fn load(&mut self, low: u32, high: u32) -> Value {
        (0..self.dimensions).map(|_| f64::from(self.rng.random_range(low..=high)) / 10.0).collect()
    }

    fn window(&mut self, latest_opening: u32, widths: std::ops::Range<u32>) -> Value {
        let from = self.origin + u64::from(self.rng.random_range(0..=self.stretch * latest_opening));
        json!([from, from + u64::from(self.stretch * self.rng.random_range(widths))])
    }

    /// A limit on a whole route.
    fn limit(&mut self, low: u32, high: u32) -> Value {
        self.number(self.stretch * low, self.stretch * high)
    }

    fn location(&mut self, i: usize) -> Value {
        // The two depots are far apart, so that transfers can pay.
        let x = if i < 2 { json!(30 * i) } else { self.number(0, 30) };
        json!({"id": format!("p{i}"), "x": x, "y": self.number(0, 12), "lat": 50.0 + self.rng.random::<f64>() / 5.0,
               "lon": self.rng.random::<f64>() / 5.0})
    }

    fn matrix(&mut self) -> Value {
        let size = self.places;
        (0..size)
            .map(|a| (0..size).map(|b| if a == b { json!(0) } else { self.number(1, 25) }).collect::<Value>())
            .collect()
    }

    fn travel(&mut self) -> Value {
        let mut travel = self.metric();
        if travel["metric"].as_str().is_none_or(|metric| metric == "haversine") {
            // Tenths of a Unix millisecond do not exist in a double, so a route that fits them exactly has no timetable.
            let tenths = if self.origin == ORIGINS[1] { "nearest" } else { "dimacs" };
            let rounding = *["nearest", tenths, "thousandth", "floor", "ceiling"].choose(&mut self.rng).unwrap();
            self.maybe(&mut travel, "round", 1.5, |_| json!(rounding));
        }
        travel
    }

    fn metric(&mut self) -> Value {
        match self.rng.random_range(0..8) {
            0 => json!({"metric": "haversine", "speed": 0.8}),
            1 => json!({"metric": "matrix", "distances": self.matrix()}),
            2 => json!({"metric": "matrix", "distances": self.matrix(), "durations": self.matrix()}),
            3 => {
                let edges = 18 * self.stretch * self.stretch;
                let edge = |_| {
                    let mut edge = json!({"from": self.place(self.places), "to": self.place(self.places),
                                          "distance": self.number(1, 15), "one_way": self.chance(1.0)});
                    self.maybe(&mut edge, "duration", 0.3, |draw| draw.number(1, 15));
                    edge
                };
                json!({"metric": "network", "edges": (0..edges).map(edge).collect::<Value>()})
            }
            4 => json!({"speed": 2}),
            _ => json!({}),
        }
    }

    fn vehicle(&mut self, i: usize) -> Value {
        let mut vehicle =
            json!({"id": format!("v{i}"), "start": format!("p{}", i % 2), "carrier": (["A", "B"][i % 2])});
        self.maybe(&mut vehicle, "capacity", 4.0, |draw| draw.load(4 * draw.stretch, 10 * draw.stretch));
        // Only one has a count, which keeps exhaustive search quick.
        self.maybe(&mut vehicle, "count", if i == 1 { 1.0 } else { 0.0 }, |draw| {
            json!([0, 2, 2, 2].choose(&mut draw.rng))
        });
        self.maybe(&mut vehicle, "end", 1.0, |draw| if draw.rng.random() { Value::Null } else { draw.place(3) });
        self.maybe(&mut vehicle, "shift", 2.0, |draw| draw.window(30, 90..220));
        self.maybe(&mut vehicle, "max_duration", 1.0, |draw| draw.limit(50, 130));
        self.maybe(&mut vehicle, "max_driving", 0.7, |draw| draw.limit(40, 90));
        self.maybe(&mut vehicle, "max_distance", 0.7, |draw| draw.limit(40, 90));
        self.maybe(&mut vehicle, "fixed_cost", 1.0, |draw| draw.number(1, 30));
        self.maybe(&mut vehicle, "distance_cost", 1.0, |draw| draw.number(0, 3));
        self.maybe(&mut vehicle, "duration_cost", 1.0, |_| json!(0.5));
        self.maybe(&mut vehicle, "skills", 2.0, |_| json!(["cold"]));
        self.maybe(&mut vehicle, "required", 0.5, |_| json!(true));
        vehicle
    }

    fn task(&mut self) -> Value {
        let mut task = json!({"location": self.place(self.places)});
        self.maybe(&mut task, "service", 2.0, |draw| draw.number(1, 6));
        self.maybe(&mut task, "windows", 1.5, |draw| {
            (0..1 + usize::from(draw.chance(1.0))).map(|_| draw.window(110, 0..50)).collect()
        });
        task
    }

    fn request(&mut self, i: usize) -> Value {
        let mut request = json!({"id": format!("r{i}"), "load": self.load(1, 5)});
        let (picks_up, paired) = (self.chance(1.5), self.rng.random_bool(0.6));
        if picks_up {
            request["pickup"] = self.task();
        }
        if !picks_up || paired {
            request["delivery"] = self.task();
        }
        if !(picks_up && paired) && self.rng.random() {
            request["depot"] = self.place(2);
        }
        self.maybe(&mut request, "return_load", if picks_up { 0.0 } else { 0.5 }, |draw| draw.load(1, 5));
        self.maybe(&mut request, "carrier", 2.0, |draw| json!(["A", "B"].choose(&mut draw.rng)));
        self.maybe(&mut request, "prize", 1.0, |draw| draw.number(0, 50));
        self.maybe(&mut request, "skills", 0.4, |_| json!(["cold"]));
        request
    }

    fn add_rule(&mut self, json: &mut Value, rule: &str) {
        match rule {
            "skills" => {
                tasks(json).for_each(|task| self.maybe(task, "skills", 0.4, |_| json!(["lift"])));
                entries(json, "hubs").for_each(|hub| self.maybe(hub, "skills", 0.5, |_| json!(["cold"])));
                for vehicle in entries(json, "vehicles") {
                    self.maybe(vehicle, "skills", 1.0, |draw| json!(["lift", "cold"][..draw.rng.random_range(1..=2)]));
                }
            }
            "null" => {
                let matrices = json["travel"].as_object_mut().unwrap().values_mut().filter_map(Value::as_array_mut);
                for entry in matrices.flatten().filter_map(Value::as_array_mut).flatten() {
                    *entry = if self.chance(0.2) { Value::Null } else { entry.take() };
                }
            }
            "setup" => {
                for task in tasks(json) {
                    self.maybe(task, "setup", 1.2, |draw| draw.number(1, 15));
                    self.maybe(task, "location", 1.0, |draw| draw.place(4));
                }
            }
            "profiles" => {
                let mut own = json!({"speed": 0.5});
                for key in ["distances", "durations"] {
                    self.maybe(
                        &mut own,
                        key,
                        if json["travel"]["metric"] == "matrix" { 1.0 } else { 0.0 },
                        Self::matrix,
                    );
                }
                json["travel"]["profiles"] = json!({"own": own, "quick": {"speed": 1}});
                for vehicle in entries(json, "vehicles") {
                    self.maybe(vehicle, "profile", 1.2, |draw| json!(["own", "own", "quick"].choose(&mut draw.rng)));
                }
            }
            "max_stops" => entries(json, "vehicles")
                .for_each(|vehicle| self.maybe(vehicle, "max_stops", 1.4, |draw| draw.limit(1, 4))),
            "max_ride" => {
                for request in entries(json, "requests").filter(|request| request.get("return_load").is_none()) {
                    if request.get("delivery").is_some() && (request.get("pickup").is_some() || self.chance(0.7)) {
                        request["pickup"] = request
                            .get("pickup")
                            .cloned()
                            .unwrap_or(json!({"location": self.place(self.places), "service": 2}));
                        request["max_ride"] = self.number(10, 45);
                        request.as_object_mut().unwrap().remove("depot");
                    }
                }
            }
            "release" => entries(json, "requests")
                .for_each(|request| self.maybe(request, "release", 0.8, |draw| draw.window(80, 0..1)[0].take())),
            "reload" => entries(json, "vehicles").for_each(|vehicle| self.add_reload(vehicle)),
            "breaks" => entries(json, "vehicles").for_each(|vehicle| {
                self.maybe(vehicle, "breaks", 1.6, Self::breaks);
                let shift = vehicle["shift"].clone();
                let breaks = vehicle.get_mut("breaks").and_then(Value::as_array_mut).into_iter().flatten();
                breaks.filter(|own| !fits(own, &shift)).for_each(|own| own["required"] = false.into());
            }),
            "rest" => entries(json, "vehicles").for_each(|vehicle| {
                self.maybe(
                    vehicle,
                    "rest",
                    1.6,
                    |draw| json!({"after": draw.limit(8, 40), "service": draw.number(1, 12)}),
                );
            }),
            _ => self.add_rarer_rule(json, rule),
        }
    }

    fn add_rarer_rule(&mut self, json: &mut Value, rule: &str) {
        match rule {
            "by_type" => {
                for task in tasks(json) {
                    let times = |draw: &mut Self| json!({"a": {"service": draw.number(0, 12)}, "b": {"setup": draw.number(0, 9)}});
                    self.maybe(task, "by_type", 1.2, times);
                }
                for vehicle in entries(json, "vehicles") {
                    self.maybe(vehicle, "type", 1.5, |draw| json!(["a", "b"].choose(&mut draw.rng)));
                }
            }
            "service_cost" => entries(json, "vehicles")
                .for_each(|vehicle| self.maybe(vehicle, "service_cost", 1.2, |draw| draw.number(1, 3))),
            "odometer" => {
                let factor = if json["travel"]["metric"] == "matrix" { 2.0 } else { 0.0 };
                self.maybe(&mut json["travel"], "odometer", factor, Self::matrix);
            }
            "max_load" => {
                self.dimensions = json["requests"][0]["load"].as_array().unwrap().len();
                let breaks = entries(json, "vehicles").filter_map(|vehicle| vehicle.get_mut("breaks")?.as_array_mut());
                breaks.flatten().for_each(|own| self.maybe(own, "max_load", 1.4, |draw| draw.load(0, 6)));
            }
            "break_after" => {
                for vehicle in entries(json, "vehicles") {
                    if vehicle["breaks"]
                        .as_array()
                        .is_some_and(|all| all.iter().all(|own| fits(own, &vehicle["shift"])))
                    {
                        self.maybe(vehicle, "break_after", 1.6, |draw| draw.limit(15, 70));
                    }
                }
            }
            "depots" => {
                for request in entries(json, "requests").filter_map(Value::as_object_mut) {
                    if let Some(depot) = self.chance(1.0).then(|| request.remove("depot")).flatten() {
                        request.insert("depots".into(), json!([depot, self.place(3)]));
                    }
                }
            }
            _ => self.add_dock_rule(json, rule),
        }
    }

    fn add_dock_rule(&mut self, json: &mut Value, rule: &str) {
        let (hubs, dimensions) =
            (json["hubs"].as_array().unwrap().len(), json["requests"][0]["load"].as_array().unwrap().len());
        // Loads are tenths, so these rates give whole numbers.
        let rates = |draw: &mut Self| (0..dimensions).map(|_| 10 * draw.rng.random_range(0..=2)).collect::<Value>();
        if rule == "via" {
            for request in entries(json, "requests").filter(|_| hubs > 0) {
                self.maybe(request, "via", 0.6, |draw| format!("h{}", draw.rng.random_range(0..hubs)).into());
            }
            return;
        }
        for hub in entries(json, "hubs") {
            match rule {
                "timetable" => {
                    hub.as_object_mut().unwrap().remove("window");
                    let first = self.window(30, 8..30);
                    let opens = first[1].as_u64().unwrap() + self.rng.random_range(1..25);
                    hub["windows"] =
                        json!([first, [opens, opens + u64::from(self.stretch) * self.rng.random_range(10..60)]]);
                }
                "handling" => {
                    for key in ["unloading", "loading"] {
                        self.maybe(hub, key, 1.6, |draw| json!({"fixed": draw.number(0, 4), "per_load": rates(draw)}));
                    }
                }
                "load_cost" => hub["load_cost"] = rates(self),
                "doors" => (hub["doors"], hub["service"]) = (self.number(1, 2), self.number(1, 6)),
                "most_calls" => hub["most_calls"] = self.number(2, 3),
                _ => unreachable!("{rule}"),
            }
        }
    }

    fn add_reload(&mut self, vehicle: &mut Value) {
        if self.chance(0.4) {
            return;
        }
        let depots = [json!([vehicle["start"]]), json!(["p0", "p1"]), json!(["p1", "p0"]), json!([self.place(3)])];
        let mut reload = json!({"at": depots.choose(&mut self.rng)});
        self.maybe(&mut reload, "service", 1.0, |draw| draw.number(1, 8));
        self.maybe(&mut reload, "most", 0.8, |draw| draw.limit(0, 2));
        vehicle["reload"] = reload;
        // A smaller vehicle needs them more.
        for size in vehicle.get_mut("capacity").and_then(Value::as_array_mut).into_iter().flatten() {
            *size = json!((size.as_f64().unwrap() * 6.0).round() / 10.0);
        }
    }

    /// Mostly one after another, but the windows of two may overlap.
    fn breaks(&mut self) -> Value {
        let mut clock = self.origin;
        let own = |_| {
            let mut own = json!({"service": self.number(1, 12)});
            self.maybe(&mut own, "windows", 1.7, |draw| {
                let (count, mut free) = (1 + usize::from(draw.chance(0.5)), clock);
                let window = |_| {
                    let [gap, width] =
                        [15..50, 0..25].map(|range| u64::from(draw.stretch * draw.rng.random_range(range)));
                    (clock, free) = (free + gap, free + gap + width);
                    json!([clock, free])
                };
                (0..count).map(window).collect()
            });
            self.maybe(&mut own, "required", 0.6, |_| json!(true));
            own
        };
        let mut all: Vec<Value> = (0..3).map(own).collect();
        all.truncate(self.rng.random_range(1..=6_usize).saturating_sub(3).max(1));
        all.into()
    }

    fn hub(&mut self, i: usize) -> Value {
        let mut hub = json!({"id": format!("h{i}"), "location": format!("p{}", 2 + i)});
        self.maybe(&mut hub, "window", 1.0, |draw| draw.window(40, 30..150));
        self.maybe(&mut hub, "service", 3.0, |draw| draw.number(1, 6));
        self.maybe(&mut hub, "max_dwell", 3.0, |draw| draw.number(0, 8));
        self.maybe(&mut hub, "fixed_cost", 1.0, |draw| draw.number(1, 8));
        self.maybe(&mut hub, "handling_cost", 1.0, |draw| draw.number(1, 3));
        hub
    }
}
