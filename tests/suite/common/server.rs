//! A road server on loopback that talks as OSRM or Valhalla does, and misbehaves on request.
//!
//! Its roads are a grid of hundredths of a degree, each a kilometre long, and longer by a fifth going east. Beyond 5° east
//! is an island, and beyond 80° north the map ends.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde_json::{Value, json};

pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Osrm,
    Valhalla,
}

#[derive(Clone)]
pub struct Asked {
    pub target: String,
    pub headers: String,
    pub body: Value,
    pub at: Instant,
}

impl Asked {
    /// For a block of the matrix, rather than to snap.
    pub fn is_table(&self) -> bool {
        self.target.contains("sources_to_targets")
            || self.target.split("destinations=").nth(1).is_some_and(|list| list.contains(';'))
    }
}

pub struct Server {
    pub url: String,
    log: Arc<Mutex<Vec<Asked>>>,
}

pub fn snapped(point: Point) -> Point {
    point.map(|degrees| (degrees * 100.0).round() / 100.0)
}

/// The metres, which a car drives at 10 a second and a truck at 5.
pub fn metres(from: Point, to: Point) -> Option<f64> {
    let [east, north] = [0, 1].map(|k| ((snapped(to)[k] - snapped(from)[k]) * 100.0).round());
    ((from[0] > 5.0) == (to[0] > 5.0)).then(|| 1000.0 * (east.abs() + north.abs()) + 200.0 * east.max(0.0))
}

/// A whole response. Each further header ends with its line break.
pub fn response(status: u16, headers: &str, body: impl ToString) -> String {
    let body = body.to_string();
    format!("HTTP/1.1 {status} X\r\nConnection: close\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len())
}

/// A response with its JSON changed.
pub fn changed(right: String, change: impl FnOnce(&mut Value)) -> String {
    let mut body = serde_json::from_str(right.split_once("\r\n\r\n").unwrap().1).unwrap();
    change(&mut body);
    response(right[9..12].parse().unwrap(), "", body)
}

impl Server {
    /// `side` is that of the largest square table that it takes.
    pub fn new(kind: Kind, side: usize) -> Self {
        Self::misbehaving(kind, side, |_, _, right| right)
    }

    /// One that shows which map it has, unless the number is 0.
    pub fn with_map(kind: Kind, side: usize, map: Arc<AtomicU64>) -> Self {
        Self::misbehaving(kind, side, move |asked, _, right| {
            let map = map.load(Ordering::Relaxed);
            changed(right, |body| match kind {
                Kind::Valhalla if asked.target.ends_with("status") => body["tileset_last_modified"] = map.into(),
                Kind::Osrm if map > 0 && body["code"] == "Ok" => body["data_version"] = map.to_string().into(),
                _ => {}
            })
        })
    }

    /// `fault` is given the request, those before it and the right response, and returns the one to send.
    pub fn misbehaving(
        kind: Kind,
        side: usize,
        fault: impl Fn(&Asked, &[Asked], String) -> String + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { url: format!("http://{}", listener.local_addr().unwrap()), log: Arc::default() };
        let (log, fault) = (Arc::clone(&server.log), Arc::new(fault));
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let (log, fault) = (Arc::clone(&log), Arc::clone(&fault));
                std::thread::spawn(move || {
                    let asked = read(&stream)?;
                    let before = {
                        let mut log = log.lock().unwrap();
                        log.push(asked.clone());
                        log[..log.len() - 1].to_vec()
                    };
                    let (status, body) = if kind == Kind::Osrm { osrm(&asked, side) } else { valhalla(&asked, side) };
                    stream.write_all(fault(&asked, &before, response(status, "", body)).as_bytes()).ok()
                });
            }
        });
        server
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.log.lock().unwrap().clone()
    }
}

fn read(stream: &TcpStream) -> Option<Asked> {
    let mut reader = BufReader::new(stream);
    let lines: Vec<String> = (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = lines.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body).ok()?;
    let (target, body) =
        (lines.first()?.split(' ').nth(1)?.to_owned(), serde_json::from_slice(&body).unwrap_or_default());
    Some(Asked { target, headers: lines[1..].join("\n"), body, at: Instant::now() })
}

/// First east or west, and then north or south.
fn shape(from: Point, to: Point) -> String {
    let [from, to] = [from, to].map(snapped);
    polyline::encode_coordinates([from, [to[0], from[1]], to].map(Into::into), 6).unwrap()
}

fn table(from: &[Point], to: &[Point], entry: impl Fn(Point, Point) -> Option<f64>) -> Value {
    from.iter().map(|&a| to.iter().map(|&b| entry(a, b)).collect::<Value>()).collect()
}

fn osrm(asked: &Asked, side: usize) -> (u16, Value) {
    let refuse = |code: &str| (400, json!({"code": code, "message": "as the code says"}));
    let (path, query) = asked.target.split_once('?').unwrap_or((&asked.target, ""));
    let [places, _, "v1", service, ..] = path.rsplit('/').collect::<Vec<_>>()[..] else { return refuse("InvalidUrl") };
    let point = |text: &str| text.split_once(',').map(|(lon, lat)| [lon, lat].map(|own| own.parse().unwrap())).unwrap();
    let points: Vec<Point> = places.split(';').map(point).collect();
    let chosen = |name: &str| -> Vec<Point> {
        let list = query.split('&').find_map(|pair| pair.strip_prefix(name)).unwrap();
        list.split(';').map(|at| points[at.parse::<usize>().unwrap()]).collect()
    };
    match service {
        _ if points.iter().any(|point| point[1] > 80.0) => refuse("NoSegment"),
        "nearest" => (200, json!({"code": "Ok"})),
        "route" => metres(points[0], points[1]).map_or(refuse("NoRoute"), |length| {
            let route = json!({"distance": length, "duration": length / 10.0, "geometry": shape(points[0], points[1])});
            (200, json!({"code": "Ok", "routes": [route]}))
        }),
        _ => {
            let (from, to) = (chosen("sources="), chosen("destinations="));
            if from.len() * to.len() > side * side {
                return refuse("TooBig");
            }
            let sources: Value = from.iter().map(|&point| json!({"location": snapped(point)})).collect();
            let durations = table(&from, &to, |a, b| Some(metres(a, b)? / 10.0));
            (
                200,
                json!({"code": "Ok", "sources": sources, "distances": table(&from, &to, metres), "durations": durations}),
            )
        }
    }
}

/// Like the real one, its matrix overlooks some roads: those to 42.13° north. It answers in miles.
fn valhalla(asked: &Asked, side: usize) -> (u16, Value) {
    let refuse = |code: u32, error: String| (400, json!({"error_code": code, "error": error, "status_code": 400}));
    let points = |key: &str| -> Vec<Point> {
        let all = asked.body[key].as_array().into_iter().flatten();
        all.map(|own| ["lon", "lat"].map(|key| own[key].as_f64().unwrap())).collect()
    };
    let (speed, locations) = (if asked.body["costing"] == "truck" { 5.0 } else { 10.0 }, points("locations"));
    match asked.target.split('?').next().unwrap().rsplit('/').next().unwrap() {
        "status" => (200, json!({"version": "3", "tileset_last_modified": 0})),
        "locate" => {
            let edge = |[lon, lat]: Point| (lat <= 80.0).then(|| json!([{"correlated_lon": lon, "correlated_lat": lat}]));
            (200, locations.into_iter().map(|point| json!({"edges": edge(snapped(point))})).collect())
        }
        "route" => metres(locations[0], locations[1]).map_or(refuse(442, "No path".into()), |length| {
            let summary = json!({"time": length / speed, "length": length / 1000.0});
            (200, json!({"trip": {"legs": [{"shape": shape(locations[0], locations[1])}], "summary": summary, "units": "kilometers"}}))
        }),
        _ => {
            let (from, to) = (points("sources"), points("targets"));
            if from.len() * to.len() > side * side {
                return refuse(150, format!("Exceeded max locations: {}.000000", side * side));
            }
            if from.iter().chain(&to).any(|&point| metres(from[0], point).is_none()) {
                return refuse(170, "Locations are in unconnected regions".into());
            }
            let over = |unit: f64| table(&from, &to, |a, b| Some(metres(a, b).filter(|_| b[1] != 42.13)? / unit));
            (200, json!({"sources_to_targets": {"durations": over(speed), "distances": over(1609.344)}, "units": "miles"}))
        }
    }
}

/// A van at the first point, and a delivery to each other one, in kilometres and minutes.
pub fn day(points: &[Point]) -> Value {
    let locations =
        points.iter().enumerate().map(|(at, [lon, lat])| json!({"id": format!("p{at}"), "lon": lon, "lat": lat}));
    let requests =
        (1..points.len()).map(|at| json!({"id": format!("r{at}"), "delivery": {"location": format!("p{at}")}}));
    json!({
        "version": 1, "units": {"time": "min"}, "travel": {"metric": "haversine"}, "vehicles": [{"id": "van", "start": "p0"}],
        "locations": locations.collect::<Value>(), "requests": requests.collect::<Value>(),
    })
}

/// Distinct points on the grid, in no order.
pub fn scattered(count: usize) -> Vec<Point> {
    (0..count).map(|at| snapped([1.0 + (at * 37 % 101) as f64 / 100.0, 42.0 + (at * 13 % 29) as f64 / 100.0])).collect()
}
