//! One cooling, and the leeway that `auto` gives it while it is hot: routes may be overloaded, prizes count for more, and
//! trucks that meet are under pressure to be fewer. All end well before the cooling does, so that its last stretch is on the
//! true problem.

use std::ops::Range;

use super::cooling;
use super::rounds::likely_iterations;
use super::search::Search;
use super::settings::Criterion;
use super::stage::Method;
use crate::kernel::Budget;
use crate::kernel::alns::Alns;
use crate::model::Objective;
use crate::operators::Draft;
use crate::operators::pressure::Pressure;
use crate::operators::prices::Prices;
use crate::propagation::Regime;

/// The leeway narrows in so many steps.
const STEPS: u32 = 32;
/// A cooling goes over the map at least so many times.
const LEAST_SWEEPS: f64 = 6.0;
/// Ruins grow to twice their size over these ranges of requests on a route, and of iterations for each stop.
const LONG_ROUTES: Range<f64> = 20.0..55.0;
const AMPLE_EFFORT: Range<f64> = 150.0..500.0;
/// The pressure on the fleet sets in over this part of the schedule, since a rough first plan would lose trucks that it needs.
const PRESSURE_OVER: Range<f64> = 0.0..0.15;
/// The points at which that is gone, at which prizes are true again, at which overloads are to end, and at which any that are
/// left are shed.
const PRESSURE_UNTIL: f64 = 0.6;
const BONUS_UNTIL: f64 = 0.7;
const OVERLOADS_UNTIL: f64 = 0.78;
const SHED_AT: f64 = 0.86;
/// The share of overloaded routes falls as this power of the way left, and so mostly at the end.
const OVERLOAD_DECAY: f64 = 0.3;

impl<'a> Search<'a, '_> {
    /// Goes through a part of the schedule in a share of the budget.
    pub fn cool(
        &mut self,
        alns: &mut Alns<'a, Draft<'a>>,
        budget: &mut Budget,
        share: f64,
        cooling: Range<f64>,
        scale: f64,
    ) {
        let mut part = budget.part(share, None);
        if self.can_divide() {
            self.cool_by_regions(alns, &mut part, cooling, scale);
        } else {
            self.cool_in_steps(alns, &mut part, cooling, scale);
        }
        (self.draft.prices, self.draft.pressure, self.draft.bonus) = (None, None, 0.0);
        if self.draft.solution.is_overloaded() {
            // It has been cut short, and is likely to be far ahead of the best.
            self.draft.shed_overloads(&mut self.rng);
            self.serve_again(alns, &mut part);
        }
        self.feed();
        self.draft.offer_best();
        budget.spend(part.done());
    }

    fn cool_in_steps(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget, cooling: Range<f64>, scale: f64) {
        let (own, instance) = (&self.job.extensions.acceptance, self.start.instance);
        let mut acceptance = cooling::acceptance(own, &self.settings.accept, instance, scale, cooling.clone());
        let steps = if self.has_leeway() || self.uses_stocks() { STEPS } else { 1 };

        let heat = |step: u32| cooling.start + (cooling.end - cooling.start) * f64::from(step) / f64::from(steps);
        self.draft.cover_within(likely_iterations(budget) / LEAST_SWEEPS);
        for step in 0..steps {
            if budget.is_spent() {
                break;
            }
            self.set_leeway(alns, budget, heat(step), scale);
            let mut part = budget.part(1.0 / f64::from(steps - step), None);
            acceptance.cover(self.lingering(heat(step))..self.lingering(heat(step + 1)));
            alns.run(&mut self.draft, &mut acceptance, &mut part, self.observer, &mut self.rng);
            budget.spend(part.done());
        }
    }

    /// The operators for a cooling with this budget. A long route changes its shape only by large ruins and swaps of tails.
    /// Those are slow, and so they are favoured only if there is time.
    pub fn alns_for(&self, budget: &Budget) -> Alns<'a, Draft<'a>> {
        let (instance, mut settings) = (self.start.instance, self.settings.clone());
        if self.stage.method == Method::Auto && instance.may_overload() {
            let served = instance.requests.len() - self.draft.solution.absent().len();
            let per_route = served as f64 / self.draft.solution.driven().len().max(1) as f64;
            let factor = 1.0 + ramp(per_route, LONG_ROUTES) * ramp(self.effort_per_stop(budget), AMPLE_EFFORT);
            settings.ruin.mean_removed *= factor;
            settings.weights.ruin.reconnect *= factor;
        }
        self.alns_with(self.stage, &settings)
    }

    /// Leeway is of use only with an acceptance that follows the present plan, and not a record or a history.
    fn has_leeway(&self) -> bool {
        let anneals = self.settings.accept.criterion == Criterion::Annealing;
        self.stage.method == Method::Auto && anneals && self.job.extensions.acceptance.is_none()
    }

    /// Gives the draft the leeway for a point of the schedule.
    pub fn set_leeway(&mut self, alns: &mut Alns<'a, Draft<'a>>, budget: &mut Budget, heat: f64, scale: f64) {
        self.set_tariffs(heat);
        if !self.has_leeway() {
            return;
        }
        self.draft.offer_best();
        let (settings, left) = (self.settings.search, |until: f64| (1.0 - heat / until).max(0.0));
        self.draft.bonus = settings.prize_bonus * scale * left(BONUS_UNTIL).powi(2);
        if self.start.regime() != Regime::Free {
            let strength = settings.fleet_pressure * ramp(heat, PRESSURE_OVER) * left(PRESSURE_UNTIL);
            self.draft.pressure = Pressure::new(&self.draft.solution, strength);
        }
        let share = settings.overload_share * left(OVERLOADS_UNTIL).powf(OVERLOAD_DECAY);
        // No price could undo what overloads would gain in rank: a request served, or a route that counts.
        let is_by_cost = self.draft.objective == Objective::Cost
            && self.draft.missing() == 0
            && self.draft.solution.shortfall() == 0;
        if share > 0.0 && is_by_cost && self.start.instance.may_overload() {
            self.draft.prices = Some(Prices::new(share));
        } else if !self.draft.solution.is_overloaded() {
            self.draft.prices = None;
            self.draft.solution.forbid_overloads();
        } else if heat < SHED_AT {
            self.draft.prices = Some(Prices::rising());
        } else {
            self.draft.shed_overloads(&mut self.rng);
            self.serve_again(alns, budget);
        }
    }
}

/// Rises from 0 to 1 over a range.
pub(super) fn ramp(value: f64, over: Range<f64>) -> f64 {
    ((value - over.start) / (over.end - over.start)).clamp(0.0, 1.0)
}
