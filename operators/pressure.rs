//! Pressure on a hot search to do with fewer trucks, where they exchange loads.
//!
//! A truck's day is saved only when its last stop goes, and no one ruin can move them all: each is tied to another truck at a
//! meeting. So the number of trucks would stay as the first plan left it. Under pressure every route pays a charge that grows
//! ever more slowly with its stops. Moving a stop from a short route to a longer one then pays, and the shortest drain away.
//!
//! ```text
//! charge   |     _.-------
//!          |   /
//!          | /
//!          +------+------- stops
//!                mean
//! ```

use crate::propagation::{Route, Solution};

#[derive(Clone, Debug)]
pub struct Pressure {
    /// The charge for a route that has at least the mean number of stops.
    full_charge: f64,
    mean_stops: f64,
    /// The charge for each slot at the last commit, and their sum.
    charges: Vec<f64>,
    total: f64,
}

impl Pressure {
    /// For a committed solution. The full charge is `strength` times what a route costs apart from its distance, as far as the
    /// requests need that. `None` if it comes to nothing.
    pub fn new(solution: &Solution, strength: f64) -> Option<Self> {
        let instance = solution.instance;
        let routes = || solution.driven().iter().map(|&index| solution.route(index));
        let mean = |value: &dyn Fn(&Route) -> f64| routes().map(value).sum::<f64>() / routes().len().max(1) as f64;
        let overhead = mean(&|route| {
            let kind = &instance.kinds[route.kind];
            kind.fixed_cost + kind.duration_cost * route.duration
        });

        // An optional request would only be declined. Loads that are left to stocks move freely already, and pressure upsets
        // their feeders, so it falls off quickly with their share.
        let is_tied = |&at: &usize| instance.streams.of(at).is_none() && instance.requests[at].prize.is_none();
        let tied = (0..instance.requests.len()).filter(is_tied).count() as f64 / instance.requests.len() as f64;

        let full_charge = strength * tied.powi(2) * overhead;
        let mean_stops = mean(&|route| route.visits().len() as f64).max(1.0);
        (full_charge > 0.0).then(|| Self { full_charge, mean_stops, charges: Vec::new(), total: 0.0 }.on(solution))
    }

    /// The same pressure on another committed solution, such as a region.
    pub fn on(&self, solution: &Solution) -> Self {
        let charges: Vec<f64> = (0..solution.slots()).map(|index| self.charge(solution.route(index))).collect();
        Self { total: charges.iter().sum(), charges, ..*self }
    }

    /// What all routes pay. Adding stops never lowers it.
    pub fn total(&self, solution: &Solution) -> f64 {
        let change = |&index: &usize| self.charge(solution.route(index)) - self.charges.get(index).unwrap_or(&0.0);
        self.total + solution.edited().iter().map(change).sum::<f64>()
    }

    /// Must precede each commit of the solution.
    pub fn commit(&mut self, solution: &Solution) {
        self.total = self.total(solution);
        self.charges.resize(solution.slots(), 0.0);
        for &index in solution.edited() {
            self.charges[index] = self.charge(solution.route(index));
        }
        debug_assert!((self.total - self.on(solution).total).abs() <= 1e-6 * self.full_charge);
    }

    fn charge(&self, route: &Route) -> f64 {
        let stops = if route.is_driven() { route.visits().len() } else { 0 };
        let lack = (1.0 - stops as f64 / self.mean_stops).max(0.0);
        self.full_charge * (1.0 - lack * lack)
    }
}
