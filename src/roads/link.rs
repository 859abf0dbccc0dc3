//! A server's address together with its key. Secrets go only where they are meant to, and show in no message.

use std::fmt;

use url::form_urlencoded::byte_serialize;
use url::{Host, Url};

use super::dialect::Reply;
use crate::error::{Error, Result};

/// Where in an address the key goes, as it is written and as a path or a login has it.
const PLACEHOLDERS: [&str; 2] = ["{key}", "%7Bkey%7D"];
/// A shorter part of an address is a setting, and hiding it would garble messages.
const SHORTEST_SECRET: usize = 6;
/// Of what a server says, no more is passed on.
const LONGEST_MESSAGE: usize = 300;

pub(super) fn parse_address(text: &str) -> Result<Url> {
    let address = Url::parse(text).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
    address.ok_or_else(|| Error::input("a server's address is like http://127.0.0.1:5000 or https://example.org/osrm"))
}

/// It is displayed as its origin alone, since a login, a path or a query may hold a secret.
#[derive(Clone)]
pub(super) struct Link {
    /// With the key in its place, if it has one.
    pub address: Url,
    pub bearer: Option<String>,
    /// Or why none is sent.
    key: std::result::Result<String, &'static str>,
}

impl Link {
    /// The key never goes unencrypted to another machine.
    pub fn new(address: &Url, key: Option<&str>) -> Result<Self> {
        let key = match key {
            Some(key) if !key.bytes().all(|byte| byte.is_ascii_graphic()) => {
                return Err(Error::input("COHAUL_ROADS_KEY has a space or a character that no key has"));
            }
            _ if address.scheme() == "http" && !is_loopback(address) => {
                Err("the key goes to another machine only by https")
            }
            key => key.map(str::to_owned).ok_or("COHAUL_ROADS_KEY is not set"),
        };
        let link = Self { address: address.clone(), bearer: key.clone().ok(), key };
        if !PLACEHOLDERS.iter().any(|place| address.as_str().contains(place)) {
            return Ok(link);
        }
        let lacking = |why| Error::input(format!("the address of {link} has a place for {{key}}, but {why}"));
        let key = encoded(link.key.as_ref().map_err(lacking)?);
        let filled = PLACEHOLDERS.iter().fold(address.to_string(), |text, place| text.replace(place, &key));
        Ok(Self { address: parse_address(&filled)?, bearer: None, ..link })
    }

    /// That of a service, which may have a query of its own.
    pub fn url(&self, service: &str) -> Url {
        let (path, query) = service.split_once('?').unzip();
        let queries: Vec<&str> = query.into_iter().chain(self.address.query()).collect();
        let mut url = self.address.clone();
        url.set_path(&format!("{}/{}", self.address.path().trim_end_matches('/'), path.unwrap_or(service)));
        url.set_query((!queries.is_empty()).then_some(&queries.join("&")));
        url
    }

    /// If a reply denies access, what to say of it.
    pub fn denial(&self, reply: &Reply) -> Option<String> {
        let hint = self.key.as_ref().err().unwrap_or(&"check COHAUL_ROADS_KEY");
        let is_denied = [401, 403].contains(&reply.status);
        is_denied.then(|| format!("denies access ({hint}): it answered with {}", reply.describe()))
    }

    /// An error from a phrase that may quote the server, and through it any part of the address.
    pub fn fail(&self, what: &str) -> Error {
        let address = &self.address;
        let parts = [
            address.username(),
            address.password().unwrap_or_default(),
            address.path(),
            address.query().unwrap_or_default(),
        ];
        let words =
            parts.iter().flat_map(|part| part.split(['/', '&', '='])).filter(|word| word.len() >= SHORTEST_SECRET);
        let secrets = self.key.iter().flat_map(|key| [encoded(key), key.clone()]).chain(words.map(str::to_owned));
        let what = secrets.fold(what.replace(char::is_control, " "), |text, secret| text.replace(&secret, "…"));
        Error::server(format!("the road server {self} {}", String::from_iter(what.chars().take(LONGEST_MESSAGE))))
    }
}

pub(super) fn is_loopback(address: &Url) -> bool {
    match address.host() {
        Some(Host::Ipv4(ip)) => ip.is_loopback(),
        Some(Host::Ipv6(ip)) => ip.is_loopback(),
        name => name == Some(Host::Domain("localhost")),
    }
}

fn encoded(key: &str) -> String {
    byte_serialize(key.as_bytes()).collect()
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.address.origin().ascii_serialization())
    }
}

#[test]
fn the_key_never_crosses_a_network_unencrypted() {
    let link = |url: &str| Link::new(&parse_address(url)?, Some("secret"));
    for (url, is_sent) in [("https://example.org", true), ("http://[::1]:5000", true), ("http://example.org", false)] {
        assert_eq!(link(url).unwrap().bearer.is_some(), is_sent, "{url}");
    }
    assert!(link("http://example.org?k={key}").is_err_and(|error| error.to_string().contains("only by https")));
    let login = link("https://ann:password@example.org/in-path/osrm?k=literal").unwrap();
    assert_eq!(
        login.fail("says password, in-path, literal").to_string(),
        "the road server https://example.org says …, …, …"
    );
}
