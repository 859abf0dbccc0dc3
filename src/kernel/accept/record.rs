use super::Acceptance;
use crate::kernel::Rng;

/// Record-to-record travel: accepts up to `max(current, record + margin)`.
///
/// The margin falls linearly over the budget: `margin = start + (end - start) * progress`.
#[derive(Clone, Debug)]
pub struct RecordToRecord {
    start: f64,
    end: f64,
    margin: f64,
}

impl RecordToRecord {
    /// Both margins are in units of cost.
    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end, margin: start }
    }
}

impl Acceptance for RecordToRecord {
    fn advance(&mut self, progress: f64) {
        self.margin = self.start + (self.end - self.start) * progress;
    }

    fn threshold(&mut self, current: f64, record: f64, _rng: &mut Rng) -> f64 {
        current.max(record + self.margin)
    }
}
