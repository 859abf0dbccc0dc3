//! The third tier of propagation: the exact check of every edited route, and of all that they affect.

use super::schedule::Change;
use super::{Between, Handover, Regime, Solution};

/// Settling goes along a route for its lengths, its loads and its times both ways.
const PASSES: usize = 4;

impl Solution<'_> {
    /// Brings every bound and total up to date with the edits so far, dropping calls and routes that no longer serve a
    /// purpose. If a rule is broken the result is `false`, and the only thing left to do is to undo.
    pub fn settle(&mut self) -> bool {
        self.settle_after(Change::Any)
    }

    pub(super) fn settle_after(&mut self, change: Change) -> bool {
        if self.trail.broken {
            return false;
        }
        let instance = self.instance;
        let mut edited = std::mem::take(&mut self.unsettled);
        let (mut feasible, mut calls) = (self.regime == Regime::Free || self.pin_new_calls(&edited), false);
        for &index in &edited {
            feasible = self.settle_route(index, change, feasible);
            calls |= !self.routes[index].calls.is_empty();
        }
        self.settle_stocks();
        feasible = feasible
            && edited.iter().all(|&index| !self.exceeds_fleet(self.routes[index].kind))
            && (!calls || self.settle_links(&edited, change))
            && (!instance.rules.read_times || self.judge_together(&edited));
        edited.clear();
        (self.unsettled, self.trail.broken) = (edited, !feasible);
        self.guard_precision();
        feasible
    }

    /// Checks all that a route can decide alone, unless the edit has already failed, and puts it back in the totals.
    #[inline]
    fn settle_route(&mut self, index: usize, change: Change, mut feasible: bool) -> bool {
        let (instance, route) = (self.instance, &mut self.routes[index]);
        if change == Change::Any {
            route.compact(instance, |task| self.route_of[task] == index as u32, self.lingers);
            if instance.has_reloads {
                route.drop_idle_reloads(instance);
            }
        }
        let work = PASSES * route.stops.len();
        if route.stops.len() == 2 && !instance.kinds[route.kind].required {
            route.stops.clear();
            route.calls.clear();
            route.spans.clear();
            route.locate_reloads(instance);
        } else {
            // A handover at a call that exists changes the loads, and no stop.
            if instance.weighs_breaks {
                route.forget_breaks();
            }
            feasible &= route.refresh(instance);
            let is_timed_alone = !route.is_linked();
            let is_judged_alone = !(instance.rules.read_times && route.needs_program(instance));
            feasible = feasible
                && (!is_timed_alone || route.schedule(instance))
                && (!is_judged_alone || route.obeys_rules(instance));
            route.reprice(instance);
        }
        self.count_work(work);
        self.resettle(index);
        feasible
    }

    fn settle_links(&mut self, edited: &[usize], change: Change) -> bool {
        let instance = self.instance;
        let has_fit_partners = |&index: &usize| {
            let route = &self.routes[index];
            let mut partners =
                route.handovers.iter().filter_map(Handover::partner).map(|partner| self.routes[partner].kind);
            partners.all(|partner| instance.may_hand_over(route.kind, partner))
        };
        (instance.between == Between::Any || edited.iter().all(has_fit_partners))
            && (self.regime == Regime::Free || self.pins_agree(edited))
            && (!edited.iter().any(|&index| self.routes[index].is_linked())
                || if instance.has_breaks {
                    self.synchronise_with_breaks(edited)
                } else {
                    self.synchronise(edited, change)
                })
    }

    #[inline]
    pub(super) fn settle_stocks(&mut self) {
        if self.regime == Regime::Stocked {
            self.stocks.settle();
        }
    }
}
