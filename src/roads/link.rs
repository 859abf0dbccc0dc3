//! An address together with the key, which goes only where it is meant to and shows in no message.

use super::address::Address;
use crate::error::{Error, Result};

/// Of what a server says, no more is passed on.
const LONGEST_MESSAGE: usize = 300;

#[derive(Clone)]
#[cfg_attr(not(feature = "roads"), allow(dead_code))]
pub(super) struct Link {
    pub address: Address,
    key: Option<String>,
}

#[cfg_attr(not(feature = "roads"), allow(dead_code))]
impl Link {
    /// The key goes only to a server that the user has named, and never unencrypted to another machine.
    pub fn new(address: &Address, key: Option<&str>, is_named: bool) -> Result<Self> {
        let is_private = address.is_secure || address.is_loopback;
        let lack = match key {
            Some(key) if !key.bytes().all(|byte| byte.is_ascii_graphic()) => {
                return Err(Error::input("COHAUL_ROADS_KEY has a space or a character that no key has"));
            }
            _ if !is_named => Some("the key goes only to a server that --roads names"),
            _ if !is_private => Some("the key goes to another machine only by https"),
            None => Some("COHAUL_ROADS_KEY is not set"),
            Some(_) => None,
        };
        match lack.filter(|_| address.holds_key()) {
            Some(lack) => Err(Error::input(format!("the address of {address} has a place for {{key}}, but {lack}"))),
            None => Ok(Self { address: address.clone(), key: key.filter(|_| lack.is_none()).map(str::to_owned) }),
        }
    }

    pub fn url(&self, service: &str) -> String {
        self.address.url(service, self.key.as_deref().unwrap_or_default())
    }

    /// The key, unless it is in the address.
    pub fn bearer(&self) -> Option<&str> {
        self.key.as_deref().filter(|_| !self.address.holds_key())
    }

    /// An error from a phrase that may quote the server.
    pub fn fail(&self, what: &str) -> Error {
        let what = self.address.scrubbed(what, self.key.as_deref()).replace(char::is_control, " ");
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
