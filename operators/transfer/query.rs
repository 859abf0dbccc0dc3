//! What a search for a journey through hubs is asked.

use crate::propagation::{Blinks, Host};

/// One request's search for a journey.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub request: usize,
    /// The routes that might stop for it.
    pub near: &'a [usize],
    /// The true cost must stay below this.
    pub allowance: f64,
    /// The price must stay below this.
    pub price: f64,
    /// Whether routes may be opened.
    pub may_open: bool,
    /// The share charged for a leg that stops for the request and needs a new route or call.
    pub new_route: f64,
    /// Whether a host may be the one that gets the credit for the request.
    pub usable: &'a dyn Fn(&Host) -> bool,
    pub blinks: Blinks,
}
