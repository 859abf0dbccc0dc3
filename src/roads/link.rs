//! An address together with the key, which goes only where it is meant to and shows in no message.

use super::address::Address;
use super::dialect::Reply;
use crate::error::{Error, Result};

/// Of what a server says, no more is passed on.
const LONGEST_MESSAGE: usize = 300;

#[derive(Clone)]
pub(super) struct Link {
    pub address: Address,
    /// Or why none is sent.
    key: std::result::Result<String, &'static str>,
}

impl Link {
    /// The key goes only to a server that the user has named, and never unencrypted to another machine.
    pub fn new(address: &Address, key: Option<&str>, is_named: bool) -> Result<Self> {
        let is_private = address.is_secure || address.is_loopback;
        let key = match key {
            Some(key) if !key.bytes().all(|byte| byte.is_ascii_graphic()) => {
                return Err(Error::input("COHAUL_ROADS_KEY has a space or a character that no key has"));
            }
            _ if !is_named => Err("the key goes only to a server that --roads names"),
            _ if !is_private => Err("the key goes to another machine only by https"),
            key => key.map(str::to_owned).ok_or("COHAUL_ROADS_KEY is not set"),
        };
        match key {
            Err(lack) if address.holds_key() => {
                Err(Error::input(format!("the address of {address} has a place for {{key}}, but {lack}")))
            }
            key => Ok(Self { address: address.clone(), key }),
        }
    }

    /// If a reply denies access, what to say of it.
    pub fn denial(&self, reply: &Reply) -> Option<String> {
        let hint = self.key.as_ref().err().unwrap_or(&"check COHAUL_ROADS_KEY");
        [401, 403]
            .contains(&reply.status)
            .then(|| format!("denies access ({hint}): it answered with {}", reply.describe()))
    }

    pub fn url(&self, service: &str) -> String {
        self.address.url(service, self.key.as_deref().unwrap_or_default())
    }

    /// The key, unless it is in the address.
    pub fn bearer(&self) -> Option<&str> {
        self.key.as_deref().ok().filter(|_| !self.address.holds_key())
    }

    /// An error from a phrase that may quote the server.
    pub fn fail(&self, what: &str) -> Error {
        let what = self.address.scrubbed(what, self.key.as_deref().ok()).replace(char::is_control, " ");
        let end = what.char_indices().nth(LONGEST_MESSAGE).map_or(what.len(), |(at, _)| at);
        Error::server(format!("the road server {} {}", self.address, &what[..end]))
    }
}

#[test]
fn the_key_never_crosses_a_network_unencrypted() {
    let link = |url: &str| Link::new(&Address::parse(url)?, Some("secret"), true);
    for (url, is_sent) in [("https://example.org", true), ("http://[::1]:5000", true), ("http://example.org", false)] {
        assert_eq!(link(url).unwrap().bearer().is_some(), is_sent, "{url}");
    }
    assert!(link("http://example.org?k={key}").is_err_and(|error| error.to_string().contains("only by https")));
    let login = link("https://ann:password@example.org/osrm?k=literal").unwrap();
    assert_eq!(login.fail("says password, literal").to_string(), "the road server https://example.org/osrm says …, …");
}
