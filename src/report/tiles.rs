//! The street map that a viewer can put behind the routes.

use serde::Serialize;
use url::Url;

use crate::error::{Error, Result};

/// A source of map tiles, for a [`Report`](super::Report). A page asks it for nothing until the viewer switches it on.
#[derive(Clone, Debug, Serialize)]
pub struct Tiles {
    /// `None` if it may hold a key. The page then asks the viewer for it.
    template: Option<String>,
    origin: String,
    credit: String,
}

impl Tiles {
    /// The address has `{z}`, `{x}` and `{y}` in it, and the credit is the text that the source's terms ask for. Of an
    /// address that may hold a key, only the server's name is kept.
    ///
    /// # Errors
    ///
    /// If the address is not such a one, or the credit is empty.
    pub fn new(template: &str, credit: &str) -> Result<Self> {
        let has_places = ["{z}", "{x}", "{y}"].iter().all(|part| template.contains(part));
        let url = Url::parse(&template.replace(['{', '}'], "")).ok();
        let Some(url) = url.filter(|url| has_places && ["http", "https"].contains(&url.scheme())) else {
            return Err(Error::input("the address of tiles is like https://example.org/{z}/{x}/{y}.png"));
        };
        if credit.trim().is_empty() {
            return Err(Error::input("tiles need a credit, as their source's terms word it"));
        }
        let template = (!may_hold_key(&url)).then(|| template.to_owned());
        Ok(Self { template, origin: url.origin().ascii_serialization(), credit: credit.to_owned() })
    }

    pub(crate) fn is_withheld(&self) -> bool {
        self.template.is_none()
    }
}

/// Any login does, any value in the query but a tile's number, and any part of the path that is no plain word.
fn may_hold_key(url: &Url) -> bool {
    let is_plain = |part: &str| part.len() < 8 || (part.len() < 20 && !part.contains(|c: char| c.is_ascii_digit()));
    url.authority().contains('@')
        || url.fragment().is_some()
        || url.query_pairs().any(|(_, value)| !["x", "y", "z"].contains(&&*value))
        || !url.path().split(['/', '.']).all(is_plain)
}
