//! One server, asked for one way to travel.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::cache::Cache;
use super::client::Client;
use super::dialect::{Answer, Kind, Question, Read, Reply, Route};
use super::link::Link;
use super::pool::{Step, Stop};
use super::way::Way;
use super::{Point, Roads};
use crate::error::{Error, Result};

pub(crate) struct Server {
    pub(super) kind: Kind,
    pub(super) way: Way,
    pub(super) link: Link,
    pub(super) cache: Cache,
    roads: Roads,
    client: Client,
}

impl Server {
    /// One for each profile, shared among those that go the same way. Answers are kept for these points together.
    pub fn open_all(roads: &Roads, profiles: &[Option<&str>], points: &[Point]) -> Result<Vec<Arc<Self>>> {
        let ways = profiles.iter().map(|&profile| roads.way_of(profile)).collect::<Result<Vec<_>>>()?;
        let mut servers: Vec<Arc<Self>> = Vec::new();
        for way in ways {
            let same = servers.iter().find(|server| server.way == way).cloned();
            servers.push(same.map_or_else(|| Self::open(roads, way, points).map(Arc::new), Ok)?);
        }
        Ok(servers)
    }

    fn open(roads: &Roads, way: Way, points: &[Point]) -> Result<Self> {
        let link = Link::new(&way.address, roads.key.as_deref())?;
        let client = Client::new(&link, roads)?;
        let step = Step { roads, name: "greeting the road server", heeds_interrupt: true };
        let (kind, map) = step.once(|stop| identify(&client, &link, stop))?;
        if let Some(option) = way.options.keys().next().filter(|_| kind == Kind::Osrm) {
            return Err(Error::input(format!(
                "the OSRM at {link} would ignore the {option} of {:?}; use a Valhalla, or prepare OSRM's map for that \
                 vehicle and leave out the options",
                way.show_costing()
            )));
        }
        let subject = format!("2 {} {} {points:?}", way.address, way.show_costing());
        let cache = Cache::open(roads.cache.as_deref(), &subject, map.as_deref(), roads.refreshes);
        Ok(Self { kind, way, link, cache, roads: roads.clone(), client })
    }

    /// Ends the measuring of a problem. Returns what the user should know about it.
    pub fn finish(&self) -> impl Iterator<Item = String> {
        self.cache.finish();
        let is_idle = self.kind == Kind::Osrm && self.way.costing != "auto";
        let idle = is_idle.then(|| {
            format!("{self} knows only the vehicle that its map was prepared for, whatever {:?} says", self.way.costing)
        });
        idle.into_iter().chain(self.cache.trouble().map(str::to_owned))
    }

    /// The points along each leg, if it has a road.
    pub fn lines(&self, legs: &[[Point; 2]]) -> Result<Vec<Option<Vec<Point>>>> {
        Step { heeds_interrupt: false, ..self.step("drawing roads") }.map(legs, |&leg, stop| {
            self.route(leg, stop)?.map(|route| points_of(&route.shape).map_err(|why| self.link.fail(&why))).transpose()
        })
    }

    pub(super) fn step<'a>(&'a self, name: &'a str) -> Step<'a> {
        Step { roads: &self.roads, name, heeds_interrupt: true }
    }

    pub(super) fn route(&self, leg: [Point; 2], stop: Stop) -> Result<Option<Route>> {
        let dialect = self.kind.dialect();
        let is_sound = |route: &Route| points_of(&route.shape).is_ok();
        Ok(match self.ask(&dialect.ask_route(&self.way, leg), |reply| dialect.read_route(reply), is_sound, stop)? {
            Answer::Given(route) => Some(route),
            Answer::TooLarge(_) | Answer::Apart => None,
        })
    }

    /// Only an answer that `fits` the question is kept, or taken from the cache.
    pub(super) fn ask<T: Serialize + DeserializeOwned>(
        &self,
        question: &Question,
        read: impl Fn(&Reply) -> Read<T>,
        fits: impl Fn(&T) -> bool,
        stop: Stop,
    ) -> Result<Answer<T>> {
        let fits = |answer: &Answer<T>| if let Answer::Given(given) = answer { fits(given) } else { true };
        let name = format!("{} {}", question.service, question.body.as_ref().unwrap_or_default());
        if let Some(kept) = self.cache.get(&name).filter(fits) {
            return Ok(kept);
        }
        let reply = self.client.send(question, stop)?;
        let answer = read(&reply).map_err(|why| self.link.fail(&self.link.denial(&reply).unwrap_or(why)))?;
        if !fits(&answer) {
            return Err(self.link.fail("sent an answer that does not fit the question"));
        }
        self.cache.put(&name, &answer);
        Ok(answer)
    }
}

/// Which kind of server it is, and what shows which map it has.
fn identify(client: &Client, link: &Link, stop: Stop) -> Result<(Kind, Option<String>)> {
    let (mut found, mut complaint) = (None, String::new());
    for service in Kind::GREETINGS {
        let reply = client.send(&Question { service: service.into(), body: None, is_divisible: false }, stop)?;
        found = Kind::of(&reply).map(|kind| (kind, reply.map_version())).or(found);
        if matches!(found, Some((Kind::Valhalla, _))) {
            break;
        }
        let stranger = || format!("is neither OSRM nor Valhalla: it answered with {}", reply.describe());
        complaint = link.denial(&reply).unwrap_or_else(stranger);
    }
    found.ok_or_else(|| link.fail(&complaint))
}

fn points_of(shape: &str) -> std::result::Result<Vec<Point>, String> {
    let line = polyline::decode_polyline(shape, 6).map_err(|error| format!("sent a damaged line: {error}"))?;
    Ok(line.coords().map(|point| [point.x, point.y]).collect())
}

/// As in `Valhalla at http://127.0.0.1:8002 (truck height=4)`.
impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.kind.name(), self.link)?;
        if self.kind == Kind::Valhalla { write!(f, " ({})", self.way.describe()) } else { Ok(()) }
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
