//! Takes the client's place in a build without the feature `roads`.

use super::Roads;
use super::dialect::{Question, Reply};
use super::link::Link;
use super::pool::Stop;
use crate::error::{Error, Result};

pub(super) enum Client {}

impl Client {
    pub fn new(_: &Link, _: &Roads) -> Result<Self> {
        Err(Error::input("this cohaul was built without the feature \"roads\", so it can ask no server"))
    }

    pub fn send(&self, _: &Question, _: Stop) -> Result<Reply> {
        match *self {}
    }
}
