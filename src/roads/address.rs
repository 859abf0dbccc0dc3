//! A server's address, and the secrets that go with it.

use std::fmt;
use std::net::IpAddr;

use http::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::error::{Error, Result};

/// Where in an address the key goes.
const PLACEHOLDER: &str = "{key}";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
/// A shorter value in an address is a setting, and hiding it would garble messages.
const SHORTEST_SECRET: usize = 6;

/// It is displayed without its login and its query.
#[derive(Clone, PartialEq)]
pub(super) struct Address {
    pub is_secure: bool,
    pub is_loopback: bool,
    /// Empty, or with its `@`.
    login: String,
    /// The host, the port and the path, without a slash at the end.
    base: String,
    query: String,
}

impl Address {
    pub fn parse(text: &str) -> Result<Self> {
        let malformed = || Error::input("a server's address is like http://127.0.0.1:5000 or https://example.org/osrm");
        let (scheme, rest) = text.split_once("://").ok_or_else(malformed)?;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (login, base) =
            rest.split_at(rest.split('/').next().and_then(|first| first.rfind('@')).map_or(0, |at| at + 1));
        let uri: Uri = text.replace(PLACEHOLDER, "key").parse().map_err(|_| malformed())?;
        let host = uri.host().filter(|host| !host.is_empty()).ok_or_else(malformed)?;
        let port = base.split('/').next().and_then(|first| first.strip_prefix(host)).ok_or_else(malformed)?;
        let is_secure = scheme.eq_ignore_ascii_case("https");
        if !(is_secure || scheme.eq_ignore_ascii_case("http")) || (!port.is_empty() && uri.port().is_none()) {
            return Err(malformed());
        }
        let is_loopback = host.eq_ignore_ascii_case("localhost")
            || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        let [login, base, query] = [login, base.trim_end_matches('/'), query].map(str::to_owned);
        Ok(Self { is_secure, is_loopback, login, base, query })
    }

    pub fn holds_key(&self) -> bool {
        self.url("", PLACEHOLDER).contains(&encoded(PLACEHOLDER))
    }

    /// That of a service, which may have a query of its own.
    pub fn url(&self, service: &str, key: &str) -> String {
        let Self { login, base, query, .. } = self;
        let joint = if query.is_empty() {
            ""
        } else if service.contains('?') {
            "&"
        } else {
            "?"
        };
        format!("{}://{login}{base}/{service}{joint}{query}", self.scheme()).replace(PLACEHOLDER, &encoded(key))
    }

    /// Someone else's text without the key, the password or the query's values.
    pub fn scrubbed(&self, text: &str, key: Option<&str>) -> String {
        let values = self.query.split('&').filter_map(|pair| Some(pair.split_once('=')?.1));
        let own = values.chain(self.login.split([':', '@'])).filter(|value| value.len() >= SHORTEST_SECRET);
        let secrets = key.into_iter().flat_map(|key| [encoded(key), key.to_owned()]).chain(own.map(str::to_owned));
        secrets.fold(text.to_owned(), |text, secret| text.replace(&secret, "…"))
    }

    fn scheme(&self) -> &str {
        if self.is_secure { "https" } else { "http" }
    }
}

fn encoded(key: &str) -> String {
    utf8_percent_encode(key, RESERVED).to_string()
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}", self.scheme(), self.base)
    }
}
