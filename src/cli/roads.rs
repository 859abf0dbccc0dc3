//! The flags for road servers and street maps.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::monitor::Bar;
use super::options::seconds;
use super::{Failure, print, signals};
use crate::{Roads, Tiles};

#[derive(clap::Args)]
pub struct RoadOptions {
    /// Take distances and times from this OSRM or Valhalla server, such as http://127.0.0.1:5000 or
    /// http://127.0.0.1:8002#truck. Repeat it as PROFILE=URL or PROFILE=COSTING for the vehicles with a profile. A key
    /// is read from COHAUL_ROADS_KEY
    #[arg(long, value_name = "URL", help_heading = ROADS)]
    roads: Vec<String>,
    /// Keep the server's answers in this folder, or with off nowhere [default: ~/.cache/cohaul]
    #[arg(long, value_name = "DIR|off", requires = "roads", help_heading = ROADS)]
    roads_cache: Option<PathBuf>,
    /// Ask again what is in the cache
    #[arg(long, requires = "roads", help_heading = ROADS)]
    roads_refresh: bool,
    /// How long to wait for one answer [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "roads", help_heading = ROADS)]
    roads_timeout: Option<Duration>,
}

#[derive(clap::Args)]
pub struct TileOptions {
    /// Take a page's street map from tiles of your own, such as https://example.org/{z}/{x}/{y}.png
    #[arg(long, value_name = "URL", requires = "tiles_credit", help_heading = ROADS)]
    tiles: Option<String>,
    /// The credit that those tiles' terms ask for
    #[arg(long, value_name = "TEXT", requires = "tiles", help_heading = ROADS)]
    tiles_credit: Option<String>,
}

impl TileOptions {
    pub fn tiles(&self) -> Result<Option<Tiles>, Failure> {
        let given = self.tiles.as_ref().zip(self.tiles_credit.as_ref());
        let tiles = given
            .map(|(url, credit)| Tiles::new(url, credit))
            .transpose()
            .map_err(|error| format!("--tiles: {error}"))?;
        if tiles.as_ref().is_some_and(Tiles::is_withheld) {
            print::notes(&["the address of the tiles may hold a key, so the page asks its viewer for it".into()]);
        }
        Ok(tiles)
    }
}

pub const ROADS: &str = "Real roads";

impl RoadOptions {
    pub fn roads(&self) -> Result<Option<Roads>, Failure> {
        let (named, usual): (Vec<&String>, Vec<_>) = self.roads.iter().partition(|text| for_profile(text).is_some());
        let roads = match usual[..] {
            [] if named.is_empty() => return Ok(None),
            [url] => Roads::new(url),
            _ => return Err("--roads needs exactly one URL for all vehicles; give any other as PROFILE=URL".into()),
        };
        let roads = named
            .into_iter()
            .filter_map(|text| for_profile(text))
            .fold(roads, |roads, (name, way)| roads.with_profile(name, way));
        let roads = self
            .roads_cache
            .iter()
            .map(|folder| (folder != Path::new("off")).then(|| folder.clone()))
            .fold(roads, Roads::with_cache);
        let roads = self.roads_timeout.into_iter().fold(roads, Roads::with_timeout);
        let roads = signals::flag_if_heeded().into_iter().fold(roads, Roads::interrupt_on);
        let roads = if self.roads_refresh { roads.refreshing() } else { roads };
        let bar = Mutex::new(None);
        Ok(Some(roads.on_progress(move |step, done| {
            let mut bar = bar.lock().unwrap_or_else(PoisonError::into_inner);
            if done < 1.0 {
                bar.get_or_insert_with(|| Bar::new(!print::is_hushed(), step)).show(done, step);
            } else {
                *bar = None;
            }
        })))
    }
}

/// An `=` inside an address or after a costing parts nothing.
fn for_profile(text: &str) -> Option<(&str, &str)> {
    text.split_once('=').filter(|(name, _)| !name.contains([':', '/', '?', '#']))
}
