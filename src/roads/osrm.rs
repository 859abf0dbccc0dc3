//! OSRM's HTTP API, version 1. It is in seconds and metres.

use serde::Deserialize;
use serde_json::Value;

use super::dialect::{Answer, Dialect, Question, Read, Reply, Route, Table, route};
use super::way::Way;
use super::{Drive, FAR, Point, Snap};

pub(super) struct Osrm;

#[derive(Deserialize)]
struct Waypoints {
    #[serde(alias = "waypoints")]
    sources: Vec<Waypoint>,
}

#[derive(Deserialize)]
struct PlacedTable {
    #[serde(flatten)]
    table: Table,
    #[serde(default)]
    sources: Vec<Waypoint>,
    #[serde(default)]
    destinations: Vec<Waypoint>,
}

#[derive(Deserialize)]
struct Waypoint {
    location: Point,
    distance: Option<f64>,
}

#[derive(Deserialize)]
struct Routes {
    routes: Vec<Found>,
}

#[derive(Deserialize)]
struct Found {
    duration: f64,
    distance: f64,
    geometry: String,
}

fn question(service: &str, way: &Way, points: &[Point], query: &str) -> Question {
    // OSRM itself passes over this word, but a gateway to several of them goes by it.
    let profile = match way.costing {
        "bicycle" => "cycling",
        "pedestrian" => "walking",
        _ => "driving",
    };
    let points: Vec<String> = points.iter().map(|[lon, lat]| format!("{lon:.6},{lat:.6}")).collect();
    Question {
        service: format!("{service}/v1/{profile}/{}?{query}&generate_hints=false", points.join(";")),
        body: None,
        is_divisible: points.len() > 2,
    }
}

fn refusal<T>(json: &Value) -> Option<Read<T>> {
    match json["code"].as_str()? {
        "TooBig" => Some(Ok(Answer::TooLarge(None))),
        "NoSegment" | "NoRoute" | "NoTable" => Some(Ok(Answer::Apart)),
        _ => None,
    }
}

/// For the road that is nearest to a point, even if it leads nowhere. The reply is read as snaps.
pub(super) fn ask_nearest(way: &Way, point: Point) -> Question {
    question("nearest", way, &[point], "number=1")
}

impl Dialect for Osrm {
    /// `nearest` takes one point, and may choose a scrap of road that a table would pass over.
    fn ask_snaps(&self, way: &Way, points: &[Point]) -> Question {
        self.ask_table(way, points, &points[..1])
    }

    fn read_snaps(&self, reply: &Reply) -> Read<Vec<Option<Snap>>> {
        let snap = |own: Waypoint| Some(Snap { point: own.location, metres: own.distance });
        reply.read(refusal, |table: Waypoints| Ok(table.sources.into_iter().map(snap).collect()))
    }

    fn ask_table(&self, way: &Way, from: &[Point], to: &[Point]) -> Question {
        let list =
            |first: usize, count: usize| (first..first + count).map(|at| at.to_string()).collect::<Vec<_>>().join(";");
        let (sources, destinations) = (list(0, from.len()), list(from.len(), to.len()));
        let query = format!("sources={sources}&destinations={destinations}&annotations=duration,distance");
        question("table", way, &[from, to].concat(), &query)
    }

    /// Every point that is asked about is near a road. If OSRM has moved one far, that road is on an island, and the table
    /// is from the nearest shore.
    fn read_table(&self, reply: &Reply) -> Read<Vec<Vec<Drive>>> {
        let read = |PlacedTable { table, sources, destinations }| {
            let has_moved = sources.iter().chain(&destinations).any(|own| own.distance > Some(FAR));
            Ok((table.drives(1.0)?, has_moved))
        };
        Ok(match reply.read(refusal, read)? {
            Answer::Given((drives, false)) => Answer::Given(drives),
            Answer::Given((_, true)) | Answer::Apart => Answer::Apart,
            Answer::TooLarge(most) => Answer::TooLarge(most),
        })
    }

    fn ask_route(&self, way: &Way, leg: [Point; 2]) -> Question {
        question("route", way, &leg, "overview=full&geometries=polyline6")
    }

    fn read_route(&self, reply: &Reply) -> Read<Route> {
        reply.read(refusal, |all: Routes| {
            let first = all.routes.into_iter().next().ok_or("sent no route")?;
            route(first.duration, first.distance, 1.0, first.geometry)
        })
    }
}
