//! Valhalla's HTTP API. It is in seconds, and in the unit of distance that each answer names.

use serde::Deserialize;
use serde_json::{Value, json};

use super::dialect::{Answer, Dialect, Question, Read, Reply, Route, Table, drive, route};
use super::way::Way;
use super::{Drive, Point, Snap};

pub(super) struct Valhalla;

#[derive(Deserialize)]
struct Located {
    edges: Option<Vec<Edge>>,
}

#[derive(Deserialize)]
struct Edge {
    correlated_lon: f64,
    correlated_lat: f64,
}

#[derive(Deserialize)]
struct Matrix {
    sources_to_targets: Entries,
    #[serde(default)]
    units: Unit,
    #[serde(default)]
    warnings: Vec<Warning>,
}

#[derive(Deserialize)]
struct Warning {
    #[serde(default)]
    code: u32,
    text: String,
}

/// Older servers are always verbose.
#[derive(Deserialize)]
#[serde(untagged, expecting = "sources_to_targets has no table")]
enum Entries {
    Verbose(Vec<Vec<Entry>>),
    Concise(Table),
}

#[derive(Deserialize)]
struct Entry {
    time: Option<f64>,
    distance: Option<f64>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Unit {
    #[default]
    #[serde(alias = "km")]
    Kilometers,
    #[serde(alias = "mi")]
    Miles,
}

#[derive(Deserialize)]
struct Directions {
    trip: Trip,
}

#[derive(Deserialize)]
struct Trip {
    legs: [Leg; 1],
    summary: Summary,
    #[serde(default)]
    warnings: Vec<Warning>,
    #[serde(default)]
    units: Unit,
}

#[derive(Deserialize)]
struct Leg {
    shape: String,
}

#[derive(Deserialize)]
struct Summary {
    time: f64,
    length: f64,
}

impl Unit {
    fn metres(self) -> f64 {
        if matches!(self, Self::Miles) { 1609.344 } else { 1000.0 }
    }
}

fn question(service: &str, way: &Way, mut body: Value) -> Question {
    (body["costing"], body["units"]) = (way.costing.into(), "kilometers".into());
    if !way.options.is_empty() {
        body["costing_options"] = json!({way.costing: way.options});
    }
    Question { service: service.into(), body: Some(body), is_divisible: false }
}

fn locations(points: &[Point]) -> Value {
    points.iter().map(|[lon, lat]| json!({"lon": lon, "lat": lat})).collect()
}

fn refusal<T>(json: &Value) -> Option<Read<T>> {
    const TOO_MANY: u64 = 150;
    const TOO_FAR: u64 = 154;
    const UNCONNECTED: u64 = 170;
    const NO_EDGE: u64 = 171;
    const NO_PATH: u64 = 442;
    let said = json["error"].as_str().unwrap_or_default();
    Some(match json["error_code"].as_u64()? {
        TOO_MANY => Ok(Answer::TooLarge(
            said.rsplit(' ').next().and_then(|most| most.parse().ok()).map(|most: f64| most as usize),
        )),
        TOO_FAR => Err(format!("needs a higher max_matrix_distance and max_distance in its service_limits: {said}")),
        UNCONNECTED | NO_EDGE | NO_PATH => Ok(Answer::Apart),
        _ => return None,
    })
}

/// Valhalla answers even if it has set an option aside, and says so only in a warning.
fn check(warnings: &[Warning]) -> Result<(), String> {
    let is_about_its_method = |warning: &&Warning| matches!(warning.code, 100..200 | 300..500);
    let Some(Warning { code, text }) = warnings.iter().find(|warning| !is_about_its_method(warning)) else {
        return Ok(());
    };
    let remedy = match code {
        208 => "; set allow_hard_exclusions in its service_limits",
        500 => "; sizes are in metres and weights in tonnes",
        _ => "",
    };
    Err(format!("did not measure what was asked: {text}{remedy}"))
}

impl Dialect for Valhalla {
    fn ask_snaps(&self, way: &Way, points: &[Point]) -> Question {
        question("locate", way, json!({"locations": locations(points)}))
    }

    fn read_snaps(&self, reply: &Reply) -> Read<Vec<Option<Snap>>> {
        // Scraps of road that lead nowhere come first, and a drive seldom starts from one.
        let snap = |edge: &Edge| Snap { point: [edge.correlated_lon, edge.correlated_lat], metres: None };
        reply
            .read(refusal, |all: Vec<Located>| Ok(all.iter().map(|own| own.edges.as_ref()?.last().map(snap)).collect()))
    }

    fn ask_table(&self, way: &Way, from: &[Point], to: &[Point]) -> Question {
        question(
            "sources_to_targets",
            way,
            json!({"sources": locations(from), "targets": locations(to), "verbose": false}),
        )
    }

    fn read_table(&self, reply: &Reply) -> Read<Vec<Vec<Drive>>> {
        reply.read(refusal, |Matrix { sources_to_targets, units, warnings }| {
            check(&warnings)?;
            match sources_to_targets {
                Entries::Concise(table) => table.drives(units.metres()),
                Entries::Verbose(rows) => {
                    let entry = |own: &Entry| drive(own.time, own.distance, units.metres());
                    rows.iter().map(|row| row.iter().map(entry).collect()).collect()
                }
            }
        })
    }

    fn ask_route(&self, way: &Way, leg: [Point; 2]) -> Question {
        question("route", way, json!({"locations": locations(&leg), "directions_type": "none"}))
    }

    fn read_route(&self, reply: &Reply) -> Read<Route> {
        reply.read(refusal, |Directions { trip: Trip { legs: [leg], summary, units, warnings } }| {
            check(&warnings)?;
            route(summary.time, summary.length, units.metres(), leg.shape)
        })
    }
}
