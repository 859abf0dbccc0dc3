//! What the threads of one minimisation share: the best plan and the best bound.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::network::{Goal, Network};
use crate::exact::program::Caps;
use crate::model::{Plan, Verdict};

pub type Best = Option<(Plan, Verdict)>;

pub struct Board {
    goal: Goal,
    caps: Caps,
    /// Every plan's value is a multiple of this, unless it is 0.
    grain: f64,
    state: Mutex<State>,
}

struct State {
    best: Best,
    upper: f64,
    lower: f64,
}

impl Board {
    pub fn new(network: &Network, best: Best) -> Self {
        // Without a plan the goal is to serve the most, and leaving out more than there is stands for having none.
        let none = network.instance.requests.len() as f64 + 1.0;
        let upper = best.as_ref().map_or(none, |best| value(network.goal, best));
        let state = Mutex::new(State { best, upper, lower: 0.0 });
        Self { goal: network.goal, caps: network.caps, grain: network.grain(), state }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn best(&self) -> Best {
        self.state().best.clone()
    }

    /// The value of the best plan.
    pub fn upper(&self) -> f64 {
        self.state().upper
    }

    /// A bound that reaches this rules out any better plan.
    pub fn cutoff(&self) -> f64 {
        self.cutoff_below(self.upper())
    }

    fn cutoff_below(&self, upper: f64) -> f64 {
        upper - (0.9999 * self.grain).max(1e-8 * upper + 1e-9)
    }

    /// The best bound, raised to the next value that a plan can have.
    pub fn lower(&self) -> f64 {
        let State { lower, upper, .. } = *self.state();
        match self.grain {
            _ if lower >= self.cutoff_below(upper) => upper,
            0.0 => lower,
            grain => (lower / grain - 1e-4).ceil() * grain + 0.0,
        }
    }

    pub fn is_closed(&self) -> bool {
        let State { lower, upper, .. } = *self.state();
        lower >= self.cutoff_below(upper)
    }

    /// Whether the best bound is above another.
    pub fn is_above(&self, bound: f64) -> bool {
        self.state().lower > bound
    }

    /// Takes note that no plan that is better than the best is below `bound`.
    pub fn raise(&self, bound: f64) {
        let mut state = self.state();
        state.lower = state.lower.max(bound);
    }

    /// Keeps a plan if it is valid and the best so far, and returns whether it is.
    pub fn offer(&self, found: (Plan, Verdict)) -> bool {
        let ((plan, verdict), mut state) = (&found, self.state());
        let is_within =
            verdict.unserved <= self.caps.unserved && self.caps.routes.is_none_or(|most| plan.routes.len() <= most);
        let is_best = verdict.is_valid() && is_within && value(self.goal, &found) < state.upper;
        if is_best {
            (state.upper, state.best) = (value(self.goal, &found), Some(found));
        }
        is_best
    }
}

fn value(goal: Goal, (plan, verdict): &(Plan, Verdict)) -> f64 {
    match goal {
        Goal::Unserved => verdict.unserved as f64,
        Goal::Routes => plan.routes.len() as f64,
        Goal::Cost => verdict.cost,
    }
}
