//! What the two kinds of server have in common: three questions, and the refusals that can be worked around.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::osrm::Osrm;
use super::valhalla::Valhalla;
use super::way::Way;
use super::{Drive, Point, Snap};

/// No drive on earth has as many seconds or metres. OSRM's table has small negative entries between some
/// points that are close, and the router is asked about those.
const PLAUSIBLE: std::ops::Range<f64> = -10.0..1e9;

pub(super) struct Question {
    /// The path below the server's address, and any query.
    pub service: String,
    /// It is posted if there is one.
    pub body: Option<Value>,
    /// Whether fewer points at once would make its address shorter.
    pub is_divisible: bool,
}

pub(super) struct Reply {
    pub status: u16,
    pub body: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Answer<T> {
    Given(T),
    /// With the most pairs that it takes, if it says.
    TooLarge(Option<usize>),
    /// A point is off the map, or the points are on parts of it that no road joins.
    Apart,
}

/// Or what is wrong with the reply, as a phrase that follows "the server".
pub(super) type Read<T> = Result<Answer<T>, String>;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Route {
    pub drive: [f64; 2],
    /// A polyline with six decimals.
    pub shape: String,
}

pub(super) trait Dialect: Sync {
    fn ask_snaps(&self, way: &Way, points: &[Point]) -> Question;
    fn read_snaps(&self, reply: &Reply) -> Read<Vec<Option<Snap>>>;
    fn ask_table(&self, way: &Way, from: &[Point], to: &[Point]) -> Question;
    fn read_table(&self, reply: &Reply) -> Read<Vec<Vec<Drive>>>;
    fn ask_route(&self, way: &Way, leg: [Point; 2]) -> Question;
    fn read_route(&self, reply: &Reply) -> Read<Route>;
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Kind {
    Osrm,
    Valhalla,
}

impl Kind {
    /// Either server shows itself by its reply to either of these, but a gateway may pass on only its own. Neither gives
    /// away a place.
    pub const GREETINGS: [&str; 2] = ["status", "nearest/v1/driving/0,0"];

    pub fn of(reply: &Reply) -> Option<Self> {
        const CODES: [&str; 6] = ["Ok", "InvalidUrl", "InvalidService", "InvalidQuery", "InvalidOptions", "NoSegment"];
        let json: Value = serde_json::from_slice(&reply.body).ok()?;
        let is_refusal = json["error_code"].is_number() && json["status_code"].is_number();
        if is_refusal || json.get("tileset_last_modified").or(json.get("available_actions")).is_some() {
            return Some(Self::Valhalla);
        }
        json["code"].as_str().is_some_and(|code| CODES.contains(&code)).then_some(Self::Osrm)
    }

    pub fn name(self) -> &'static str {
        if self == Self::Osrm { "OSRM" } else { "Valhalla" }
    }

    pub fn dialect(self) -> &'static dyn Dialect {
        if self == Self::Osrm { &Osrm } else { &Valhalla }
    }
}

impl Reply {
    /// A success is read as an `S`. A failure is an error, unless `refusal` finds a way on in its JSON.
    pub fn read<S: DeserializeOwned, T>(
        &self,
        refusal: impl Fn(&Value) -> Option<Read<T>>,
        success: impl FnOnce(S) -> Result<T, String>,
    ) -> Read<T> {
        let refused = || refusal(&serde_json::from_slice(&self.body).ok()?);
        match self.status {
            413 | 414 | 431 => Ok(Answer::TooLarge(None)),
            200 if !self.is_page() => match serde_json::from_slice(&self.body) {
                Ok(given) => success(given).map(Answer::Given),
                Err(error) => refused().unwrap_or_else(|| Err(format!("sent an answer that cannot be read: {error}"))),
            },
            _ => refused().unwrap_or_else(|| Err(format!("answered with {}", self.describe()))),
        }
    }

    /// What changes whenever the server's map does, if a reply to a greeting has that. OSRM has it only if the map was
    /// extracted with `--data_version`.
    pub fn map_version(&self) -> Option<String> {
        let json: Value = serde_json::from_slice(&self.body).ok()?;
        let is_shown = json["tileset_last_modified"].as_u64() > Some(0)
            || json["data_version"].as_str().is_some_and(|version| !["", "n/a"].contains(&version));
        is_shown.then(|| json.to_string())
    }

    fn is_page(&self) -> bool {
        self.body.trim_ascii_start().starts_with(b"<")
    }

    /// Its status, and what it says.
    pub fn describe(&self) -> String {
        let json: Value = serde_json::from_slice(&self.body).unwrap_or_default();
        let said = ["message", "error", "code"].into_iter().find_map(|key| json[key].as_str());
        let (status, text) = (self.status, String::from_utf8_lossy(&self.body));
        match said.unwrap_or(text.trim()) {
            _ if self.is_page() => format!("a web page (HTTP {status}) in place of JSON"),
            "" => format!("HTTP {status}"),
            said => format!("HTTP {status}: {said}"),
        }
    }
}

/// A server's figures, whose distance is in units of so many `metres`. A null in either is no road.
pub(super) fn drive(seconds: Option<f64>, distance: Option<f64>, metres: f64) -> Result<Drive, String> {
    let Some((seconds, distance)) = seconds.zip(distance) else { return Ok(None) };
    let drive = [seconds, (distance * metres * 1e3).round() / 1e3];
    if !drive.iter().all(|figure| PLAUSIBLE.contains(figure)) {
        return Err(format!("sent a drive of {seconds} s and {} m", drive[1]));
    }
    Ok(Some(drive))
}

/// A route's figures, which have no excuse for being negative.
pub(super) fn route(seconds: f64, distance: f64, metres: f64, shape: String) -> Result<Route, String> {
    let drive = drive(Some(seconds), Some(distance), metres)?.filter(|drive| drive.iter().all(|&figure| figure >= 0.0));
    Ok(Route { drive: drive.ok_or_else(|| format!("sent a route of {seconds} s and {} m", distance * metres))?, shape })
}

/// A table as both servers send it.
#[derive(Deserialize)]
pub(super) struct Table {
    durations: Vec<Vec<Option<f64>>>,
    distances: Vec<Vec<Option<f64>>>,
}

impl Table {
    pub fn drives(&self, metres: f64) -> Result<Vec<Vec<Drive>>, String> {
        if !self.durations.iter().map(Vec::len).eq(self.distances.iter().map(Vec::len)) {
            return Err("sent durations and distances for different points".into());
        }
        let rows = self.durations.iter().zip(&self.distances);
        rows.map(|(times, lengths)| {
            times.iter().zip(lengths).map(|(&time, &length)| drive(time, length, metres)).collect()
        })
        .collect()
    }
}
