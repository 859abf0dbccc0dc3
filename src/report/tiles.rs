//! The street map that a viewer can put behind the routes.

use serde::Serialize;

use crate::error::{Error, Result};

/// A source of map tiles, for a [`Report`](super::Report). A page asks it for nothing until the viewer switches it on.
#[derive(Clone, Debug, Serialize)]
pub struct Tiles {
    template: String,
    credit: String,
}

impl Tiles {
    /// The address has `{z}`, `{x}` and `{y}` in it, and the credit is the text that the source's terms ask for.
    ///
    /// # Errors
    ///
    /// If the address is not such a one, or the credit is empty.
    pub fn new(template: &str, credit: &str) -> Result<Self> {
        let is_web = ["http://", "https://"].iter().any(|scheme| template.starts_with(scheme));
        if !is_web || !["{z}", "{x}", "{y}"].iter().all(|part| template.contains(part)) {
            return Err(Error::input("the address of tiles is like https://example.org/{z}/{x}/{y}.png"));
        }
        if credit.trim().is_empty() {
            return Err(Error::input("tiles need a credit, as their source's terms word it"));
        }
        Ok(Self { template: template.to_owned(), credit: credit.to_owned() })
    }
}
