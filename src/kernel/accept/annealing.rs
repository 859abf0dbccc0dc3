use rand::RngExt;

use super::Acceptance;
use crate::kernel::Rng;

/// Simulated annealing: accepts up to `current - T * ln(u)`, with `u` uniform in (0, 1].
///
/// The temperature falls geometrically over the budget: `T = start * (end / start) ^ progress`.
#[derive(Clone, Debug)]
pub struct Annealing {
    start: f64,
    end: f64,
    temperature: f64,
}

impl Annealing {
    /// Both temperatures are in units of cost.
    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end, temperature: start }
    }
}

impl Acceptance for Annealing {
    fn advance(&mut self, progress: f64) {
        self.temperature = self.start.powf(1.0 - progress) * self.end.powf(progress);
    }

    fn threshold(&mut self, current: f64, _record: f64, rng: &mut Rng) -> f64 {
        current - self.temperature * (1.0 - rng.random::<f64>()).ln()
    }
}
