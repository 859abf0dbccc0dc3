//! What a round does beyond the usual where calls are pinned: its first plan is built around some meetings, and it cools while
//! [stocked](Regime::Stocked).

use std::ops::Range;

use super::anneal::ramp;
use super::cooling;
use super::search::Search;
use crate::kernel::Budget;
use crate::model::Objective;
use crate::operators::construct;
use crate::operators::meetings::{FINES_FROM, MOST_WAVES, Tariffs, draw_meetings};
use crate::operators::pressure::Pressure;
use crate::operators::recreate::Pricing;
use crate::propagation::Regime;

/// A first plan is charged this share of a new route.
const FIRST_ROUTE_SHARE: f64 = 0.5;
/// It is offered ever more meetings over this range of iterations for each stop.
const WAVES_OVER: Range<f64> = 120.0..400.0;
/// It takes heat to move whole trucks, so temperatures are so many times higher: than the mean arc gives, the same where the fleet
/// comes under pressure, and while stocked than the arcs between stops do.
const WARMTH: f64 = 1.6;
const PRESSED_WARMTH: f64 = 2.9;
const STOCKED_WARMTH: f64 = 3.0;
/// The last of those where time constrains nothing.
const UNTIMED_WARMTH: f64 = 2.0;
/// A stocked plan freezes early. So its cooling goes through this much of the temperatures by that point, and then through the rest.
const LINGERING: f64 = 0.6;
const QUENCH_FROM: f64 = 0.85;
/// Here the tariffs are at their highest, and the loads are put on trucks.
const FEED_AT: f64 = 0.96;

impl Search<'_, '_> {
    /// Makes a stocked plan from nothing, in which every route that can goes to a meeting. A route that calls in vain is soon
    /// cured of that, whereas one that has been filled without a call seldom finds one. The `first` is offered every hub, and as
    /// many times as its budget can choose among.
    pub fn construct_around_meetings(&mut self, first: Option<&Budget>) {
        let (instance, settings) = (self.start.instance, self.settings.recreate);
        let waves = first.map(|budget| 1.0 + (MOST_WAVES - 1) as f64 * ramp(self.effort_per_stop(budget), WAVES_OVER));
        let meetings = draw_meetings(instance, waves.map(|waves| waves.round() as usize), &mut self.rng);
        let Some(mut solution) = self.start.stocked() else { return };
        meetings.into_iter().for_each(|(hub, time)| solution.announce(hub, time));
        self.draft.restart(solution);
        let pricing = Pricing {
            new_route: FIRST_ROUTE_SHARE,
            prize: settings.first_prize_factor,
            attends: true,
            ..Pricing::PLAIN
        };
        construct::insert_all(&mut self.draft, pricing, false, &mut self.rng);
    }

    /// Whether its coolings are stocked. No price could undo what a shortage would gain in routes that count.
    pub fn uses_stocks(&self) -> bool {
        let has_stocks = !self.start.instance.streams.list.is_empty();
        has_stocks
            && self.start.regime() != Regime::Free
            && self.settings.objective == Objective::Cost
            && self.stage.transfers
    }

    /// Leaves the loads to their stocks for a cooling that begins at `heat`, or makes it a plan if that is too late for the stocks
    /// to balance. Returns the scale of the cooling's temperatures. A first plan around meetings is too rough to measure that on.
    pub fn prepare_meetings(&mut self, heat: f64) -> f64 {
        if self.start.regime() == Regime::Free {
            return cooling::local_scale(&self.draft.solution);
        } else if !self.uses_stocks() || heat > FINES_FROM {
            self.feed();
        } else if let Some(stocked) = self.draft.solution.stocked() {
            self.draft.tariffs = Some(Tariffs::new(&stocked));
            self.draft.restart(stocked);
        }
        let best = self.draft.best();
        let plan = if best.driven().is_empty() { &self.draft.solution } else { &best };
        if self.uses_stocks() {
            cooling::local_scale(plan) * if plan.instance.timed { STOCKED_WARMTH } else { UNTIMED_WARMTH }
        } else if Pressure::new(plan, self.settings.search.fleet_pressure).is_some() {
            PRESSED_WARMTH * cooling::cost_scale(plan)
        } else {
            WARMTH * cooling::cost_scale(plan)
        }
    }

    /// The point of the schedule whose temperature holds at a point of the cooling.
    pub fn lingering(&self, heat: f64) -> f64 {
        let is_stocked = self.draft.tariffs.is_some();
        if is_stocked { LINGERING * heat + (1.0 - LINGERING) * ramp(heat, QUENCH_FROM..1.0) } else { heat }
    }

    /// Gives the stocks their tariffs for a point of the cooling, and feeds them when that is nearly over.
    pub fn set_tariffs(&mut self, heat: f64) {
        self.draft.tariffs.iter_mut().for_each(|tariffs| tariffs.heat = heat / FEED_AT);
        self.draft.reprice_stocks();
        if heat > FEED_AT {
            self.feed();
        }
    }

    /// Puts the loads of a stocked draft on trucks, and serves those that find none in other ways.
    pub fn feed(&mut self) {
        let solution = &self.draft.solution;
        if solution.regime() == Regime::Stocked {
            self.draft.restart(solution.fed(&solution.pack()).unwrap_or_else(|| self.start.clone()));
            let pricing = Pricing { transfers: self.settings.transfer.first_policy(), ..Pricing::PLAIN };
            construct::insert_all(&mut self.draft, pricing, false, &mut self.rng);
        }
    }
}
