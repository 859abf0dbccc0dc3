use std::collections::VecDeque;

use super::Acceptance;
use crate::kernel::Rng;

/// Late acceptance: accepts up to `max(current, the cost that was current some iterations ago)`.
#[derive(Clone, Debug)]
pub struct LateAcceptance {
    length: usize,
    history: VecDeque<f64>,
}

impl LateAcceptance {
    /// Looks back `length` iterations, or to the first if there have been fewer.
    pub fn new(length: usize) -> Self {
        Self { length, history: VecDeque::new() }
    }
}

impl Acceptance for LateAcceptance {
    fn threshold(&mut self, current: f64, _record: f64, _rng: &mut Rng) -> f64 {
        self.history.push_back(current);
        if self.history.len() - 1 > self.length {
            self.history.pop_front();
        }
        current.max(self.history[0])
    }
}
