//! How each route's price for overloads follows the search.
//!
//! Room is worth much more on a long trip than on a short one, so no one price suits all routes. Each has its own, which
//! rises while it is overloaded and falls while it is not, so that it is overloaded a set share of the time.

use crate::propagation::Route;

/// Prices change in one iteration of so many, for the routes that it has edited.
const PERIOD: u32 = 8;
/// A price then rises by this factor. Quicker ones shake the plan as heat does.
const RISE: f64 = 1.016;
/// The factor once overloads are to end.
const LAST_RISE: f64 = 1.17;
/// A mean load too many costs between so many times what a stop of the route does. At under 1 it would pay to put
/// everything on one truck.
const LEAST: f64 = 3.0;
const MOST: f64 = 1e6;
/// What a stop counts as where it costs nothing.
const TRIFLE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Prices {
    rise: f64,
    fall: f64,
    turns: u32,
}

impl Prices {
    /// For routes that are overloaded for a share of the time.
    pub fn new(share: f64) -> Self {
        Self { rise: RISE, fall: RISE.powf(-share / (1.0 - share)), turns: 0 }
    }

    /// For getting rid of the last overloads.
    pub fn rising() -> Self {
        Self { rise: LAST_RISE, fall: 1.0, turns: 0 }
    }

    /// Counts an iteration, and returns the prices if they are due to change.
    #[inline]
    pub fn tick(&mut self) -> Option<Self> {
        self.turns += 1;
        self.turns.is_multiple_of(PERIOD).then_some(*self)
    }

    #[inline]
    pub fn next(&self, route: &Route) -> f64 {
        let per_stop = ((route.cost - route.fine()) / route.end() as f64).max(TRIFLE);
        let price = if route.has_price() { route.price } else { 0.0 };
        (price * if route.is_overloaded() { self.rise } else { self.fall }).clamp(LEAST * per_stop, MOST * per_stop)
    }
}
