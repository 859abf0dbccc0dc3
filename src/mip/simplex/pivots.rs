//! The dual method with steepest edges, and the primal method with Devex weights.
//!
//! Routing programs are highly degenerate. So each method keeps what it must not cross, reduced costs or values, a slight
//! and uneven distance from it, and every pivot makes progress. That amounts to changing costs or bounds a little, which
//! [`Simplex::refresh`] undoes and the other method then mends.

use super::{FEASIBLE, LEAST_PIVOT, Simplex};
use crate::kernel::scramble;

/// How far values are kept from their bounds, and reduced costs from 0 in units of the tolerance.
const VALUE_NUDGE: f64 = 1e-8;
const COST_NUDGE: f64 = 100.0;
/// Should the two methods keep undoing each other's work, or one of them circle, the result is as good as rounding allows.
const MOST_ROUNDS: usize = 8;
const PIVOTS_PER_VARIABLE: usize = 30;
const PIVOTS_BETWEEN_POLLS: usize = 16;

/// From 1 to 2.
fn uneven(seed: usize) -> f64 {
    1.0 + (scramble(seed) % 1024) as f64 / 1024.0
}

impl<C> Simplex<C> {
    /// Pivots to the optimum. Returns false if `stop` said so first.
    pub fn optimise(&mut self, stop: &dyn Fn() -> bool) -> bool {
        self.refresh();
        let last = self.pivots + PIVOTS_PER_VARIABLE * self.variables.len();
        for _ in 0..MOST_ROUNDS {
            let before = self.pivots;
            for is_dual in [true, false] {
                let (before, stop) = (self.pivots, |pivots: usize| {
                    pivots >= last || pivots.is_multiple_of(PIVOTS_BETWEEN_POLLS) && stop()
                });
                let ended = if is_dual { self.dual(&stop).is_some() } else { self.primal(&stop) };
                if self.pivots > before || !ended {
                    self.refresh();
                }
                if !ended {
                    return self.pivots >= last;
                }
            }
            if self.pivots == before {
                break;
            }
        }
        true
    }

    /// About how much the optimum rises, judging by so many pivots of the dual method. The program is then of no more use.
    pub fn rise(mut self, pivots: usize) -> f64 {
        self.refresh();
        let (before, last) = (self.objective(), self.pivots + pivots);
        self.dual(&|pivots| pivots >= last);
        self.objective() - before
    }

    /// Each variable's entry in a position's row of the tableau, for those that can move.
    fn tableau_row(&self, weights: &[f64]) -> Vec<(usize, f64)> {
        let movable = self.variables.iter().enumerate().filter(|(_, variable)| variable.way() != 0.0);
        movable.map(|(at, variable)| (at, variable.dot(weights))).filter(|entry| entry.1.abs() > 1e-11).collect()
    }

    /// Moves the entering variable by `step`, and exchanges it for the one in a position.
    fn pivot(&mut self, position: usize, entering: usize, step: f64, direction: &[f64], row: &[(usize, f64)]) {
        self.shift(entering, step, direction);
        let price = self.variables[entering].reduced / direction[position];
        row.iter().for_each(|&(at, entry)| self.variables[at].reduced -= price * entry);
        self.variables[self.basis[position]].reduced = -price;
        self.variables[entering].reduced = 0.0;
        self.exchange(position, entering, direction);
    }

    fn shift(&mut self, at: usize, step: f64, direction: &[f64]) {
        self.variables[at].value += step;
        self.basis.iter().zip(direction).for_each(|(&basic, change)| self.variables[basic].value -= step * change);
    }

    /// How far the value in a position is above its bounds, or below them if negative.
    fn excess(&self, position: usize) -> f64 {
        let variable = &self.variables[self.basis[position]];
        variable.value - variable.value.clamp(variable.lower, variable.upper)
    }

    fn nudge_cost(&mut self, at: usize) {
        let (least, variable) = (COST_NUDGE * self.tolerance, &mut self.variables[at]);
        if variable.way() * variable.reduced < least / 100.0 {
            variable.reduced = variable.way() * least * uneven(self.pivots + at);
        }
    }

    fn dual(&mut self, stop: &dyn Fn(usize) -> bool) -> Option<()> {
        let mut norms = Vec::new();
        loop {
            let mut beyond = (0..self.basis.len()).filter(|&at| self.excess(at).abs() > FEASIBLE).peekable();
            if beyond.peek().is_none() {
                return Some(());
            }
            if norms.is_empty() {
                norms = self.inverse.norms();
                (0..self.variables.len()).for_each(|at| self.nudge_cost(at));
                continue;
            }
            let merit = |at: usize| (self.excess(at).powi(2) / norms[at], at);
            let (_, position) = beyond.map(merit).max_by(|a, b| a.0.total_cmp(&b.0))?;
            let (excess, weights) = (self.excess(position), self.inverse.combine(&[(position, 1.0)]));
            let row = self.tableau_row(&weights);
            let limits = row.iter().map(|&(at, entry)| {
                let variable = &self.variables[at];
                (at, variable.way() * variable.reduced, variable.way() * entry * excess.signum())
            });
            // In a feasible program only rounding leaves nothing to enter.
            let Some((entering, _)) = first_limit(limits, self.tolerance) else { return Some(()) };
            let direction = self.inverse.times(self.variables[entering].terms());
            let overlaps = self.inverse.times(weights.iter().copied().enumerate());
            let (own, pivot) = (overlaps[position], direction[position]);
            if pivot.abs() < LEAST_PIVOT / 2.0 {
                return Some(());
            }
            for ((norm, change), overlap) in norms.iter_mut().zip(&direction).zip(overlaps) {
                *norm = (*norm + change / pivot * (change / pivot * own - 2.0 * overlap)).max(1e-4);
            }
            norms[position] = (own / (pivot * pivot)).max(1e-4);
            self.pivot(position, entering, excess / pivot, &direction, &row);
            row.iter().for_each(|&(at, _)| self.nudge_cost(at));
            if stop(self.pivots) {
                return None;
            }
        }
    }

    fn nudge_values(&mut self) {
        for &at in &self.basis {
            let (variable, nudge) = (&mut self.variables[at], || VALUE_NUDGE * uneven(self.pivots + at));
            if variable.lower == variable.upper {
                variable.value = variable.lower;
            } else if variable.value < variable.lower + VALUE_NUDGE / 100.0 {
                variable.value = variable.lower + nudge();
            } else if variable.value > variable.upper - VALUE_NUDGE / 100.0 {
                variable.value = variable.upper - nudge();
            }
        }
    }

    fn primal(&mut self, stop: &dyn Fn(usize) -> bool) -> bool {
        let mut weights = vec![1.0_f64; self.variables.len()];
        loop {
            let gainful = self.variables.iter().enumerate().filter(|(_, it)| it.way() * it.reduced < -self.tolerance);
            let merits = gainful.map(|(at, variable)| (variable.reduced.powi(2) / weights[at], at));
            let Some((_, entering)) = merits.max_by(|a, b| a.0.total_cmp(&b.0)) else { return true };
            self.nudge_values();
            let own = &self.variables[entering];
            let (way, range, direction) = (own.way(), own.upper - own.lower, self.inverse.times(own.terms()));
            let limits = self.basis.iter().zip(&direction).enumerate().map(|(position, (&at, change))| {
                let basic = &self.variables[at];
                let room = if way * change > 0.0 { basic.value - basic.lower } else { basic.upper - basic.value };
                (position, room, change.abs())
            });
            match first_limit(limits, VALUE_NUDGE / 100.0).filter(|&(_, length)| length < range) {
                Some((position, length)) => {
                    let row = self.tableau_row(&self.inverse.combine(&[(position, 1.0)]));
                    let scaled = weights[entering] / direction[position].powi(2);
                    row.iter().for_each(|&(at, entry)| weights[at] = weights[at].max(entry * entry * scaled));
                    weights[self.basis[position]] = scaled.max(1.0);
                    if scaled > 1e8 {
                        weights.fill(1.0);
                    }
                    self.pivot(position, entering, way * length, &direction, &row);
                }
                None if range.is_finite() => {
                    self.shift(entering, way * range, &direction);
                    self.variables[entering].rest();
                    self.pivots += 1;
                }
                // In a bounded program the gain was only rounding.
                None => self.variables[entering].reduced = 0.0,
            }
            if stop(self.pivots) {
                return false;
            }
        }
    }
}

/// Harris's ratio test on items with some room and a rate at which they use it: of those that run out nearly first, the
/// one with the greatest rate, and when it does.
fn first_limit(items: impl Iterator<Item = (usize, f64, f64)> + Clone, margin: f64) -> Option<(usize, f64)> {
    let limiting = items.filter(|&(_, room, rate)| rate > LEAST_PIVOT && room.is_finite());
    let most = limiting.clone().map(|(_, room, rate)| (room + margin) / rate).fold(f64::INFINITY, f64::min);
    let (at, room, rate) =
        limiting.filter(|&(_, room, rate)| room <= most * rate).max_by(|a, b| a.2.total_cmp(&b.2))?;
    Some((at, room / rate))
}
