//! What the user says about road servers.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::way::Way;
use crate::error::{Error, Result};

type Listener = dyn Fn(&str, f64) + Send + Sync;

/// The OSRM or Valhalla servers from which a [`Reader`](crate::Reader) takes distances and travel times.
/// `docs/roads.md` describes them. Without the feature `roads`, using one is an error.
///
/// ```no_run
/// let roads = cohaul::Roads::new("http://127.0.0.1:5000").with_profile("lorry", "http://127.0.0.1:8002#truck");
/// let problem = cohaul::Reader::default().with_roads(roads).read("examples/problems/valleys")?;
/// # Ok::<(), cohaul::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Roads {
    usual: String,
    profiles: BTreeMap<String, String>,
    pub(super) key: Option<String>,
    pub(super) cache: Option<PathBuf>,
    pub(super) refreshes: bool,
    pub(super) timeout: Duration,
    pub(super) interrupt: Arc<AtomicBool>,
    listener: Arc<Listener>,
}

impl Roads {
    /// Names the server for all vehicles. The key is taken from `COHAUL_ROADS_KEY`, and answers are kept in the user's
    /// folder for caches.
    pub fn new(url: impl Into<String>) -> Self {
        Self {
            usual: url.into(),
            profiles: BTreeMap::new(),
            key: std::env::var("COHAUL_ROADS_KEY").ok().map(|key| key.trim().to_owned()).filter(|key| !key.is_empty()),
            cache: dirs::cache_dir().map(|folder| folder.join("cohaul")),
            refreshes: false,
            timeout: Duration::from_secs(60),
            interrupt: Arc::default(),
            listener: Arc::new(|_, _| {}),
        }
    }

    /// Gives the vehicles with a profile another server, another costing or both, as in `truck height=4`.
    pub fn with_profile(mut self, name: impl Into<String>, way: impl Into<String>) -> Self {
        self.profiles.insert(name.into(), way.into());
        self
    }

    /// Keeps answers in another folder, or with `None` nowhere.
    pub fn with_cache(self, folder: Option<PathBuf>) -> Self {
        Self { cache: folder, ..self }
    }

    /// Forgets what is kept for the problem, and asks again.
    pub fn refreshing(self) -> Self {
        Self { refreshes: true, ..self }
    }

    /// Sets how long to wait for one answer, which is otherwise a minute.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Once the flag is set, measuring ends with an error. The routes of a plan are still drawn.
    pub fn interrupt_on(self, interrupt: Arc<AtomicBool>) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `listener`, from any thread, with the step in hand and the share of it that is done. Each step ends with 1,
    /// even if it fails.
    pub fn on_progress(self, listener: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        Self { listener: Arc::new(listener), ..self }
    }

    pub(super) fn report(&self, step: &str, done: f64) {
        (self.listener)(step, done);
    }

    /// The profiles that have been given a way of their own.
    pub(crate) fn profiles(&self) -> impl Iterator<Item = &str> {
        self.profiles.keys().map(String::as_str)
    }

    /// A profile goes as the user has said, or else as its name says, or else as vehicles without one do.
    pub(super) fn way_of(&self, profile: Option<&str>) -> Result<Way> {
        let at_flag = |error: Error| error.at_key("--roads");
        let usual = Way::parse(&self.usual, None).map_err(at_flag)?;
        match profile.map(|name| (name, self.profiles.get(name))) {
            Some((_, Some(given))) => Way::parse(given, Some(&usual)).map_err(at_flag),
            Some((name, None)) if super::names_a_way(name) => {
                let way = Way::parse(name, Some(&usual)).map_err(|error| error.at_key("profile"))?;
                self.check_named(way, &usual)
            }
            _ => Ok(usual),
        }
    }

    /// A file from someone else must not be able to send its places, or the key, to a server of its own choice.
    fn check_named(&self, way: Way, usual: &Way) -> Result<Way> {
        let mut given = self.profiles.values().filter_map(|text| Way::parse(text, Some(usual)).ok());
        if way.address == usual.address || given.any(|named| named.address == way.address) {
            return Ok(way);
        }
        let cause = format!(
            "a vehicle names the server {}, and only those on the command line are asked; \
             if you trust it, call the profile NAME and add --roads NAME=URL",
            way.address.origin().ascii_serialization()
        );
        Err(Error::input(cause).at_key("profile"))
    }
}

/// An address may hold a secret, so none is shown.
impl fmt::Debug for Roads {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Roads").field("cache", &self.cache).field("timeout", &self.timeout).finish_non_exhaustive()
    }
}
