//! Breaks and rests. They are no stops: the scheduler finds room for them, in a wait or on the road.
//!
//! A route that is tied to nothing keeps bounds without its breaks, which stay valid as a filter wherever those go. It only
//! needs a verdict and a duration, and its breaks are placed when its times are asked for. A route with free calls or spans
//! keeps a [`Placement`], and its bounds include it, so that partners and prices see real times.

mod duty;
mod front;
mod labels;
mod lengths;
mod linked;
mod memo;
mod placement;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

pub use self::duty::Duty;
use self::labels::{Label, Labels, Search};
use self::lengths::Length;
pub use self::placement::Placement;
use crate::kernel::local::Screening;
use crate::model::Problem;
use crate::propagation::node::{earlier, later};
use crate::propagation::{Instance, Leg, Route, Solution};

/// The placements that are tried in turn, where spans or a limit on duration may refuse some.
const MOST_TRIED: usize = 8;

thread_local! {
    static LABELS: RefCell<Labels> = RefCell::default();
}

/// Which of a tied route's placements is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    /// The one that makes it shortest, which puts breaks in waits.
    Shortest,
    /// The one that brings it to its hubs soonest.
    Earliest,
}

impl Route {
    /// A quick verdict on the breaks, for a leg that keeps to the bounds and changes no setup or release.
    #[inline]
    pub(in crate::propagation) fn screen_breaks(&self, instance: &Instance, leg: &Leg) -> Screening {
        let kind = &instance.kinds[self.kind];
        let Some(duty) = &kind.duty else { return Screening::Exact };
        let meets = leg.new_nodes().any(|node| instance.hub_at(node).is_some());
        if !duty.has_fronts() || self.is_tied() || !self.calls.is_empty() || meets {
            Screening::Unsure
        } else if !self.has_time(instance, duty, Some(leg)) {
            Screening::Refused
        } else if kind.minds_duration() || instance.has_spans {
            Screening::Unsure
        } else {
            Screening::Exact
        }
    }

    /// For a route that is tied to nothing and whose bounds are up to date: whether its breaks fit. They count towards a
    /// duration that is paid for.
    #[inline(never)]
    pub(super) fn fit_breaks(&mut self, instance: &Instance) -> bool {
        let kind = &instance.kinds[self.kind];
        let Some(duty) = &kind.duty else { return true };
        if duty.has_fronts() && !kind.minds_duration() && self.calls.is_empty() {
            return self.has_time(instance, duty, None);
        }
        let search = Search { instance, route: self, duty, minds_duration: kind.minds_duration() };
        let measure = || LABELS.with_borrow_mut(|labels| search.run(labels).then(|| self.length(labels)));
        let Some(length) = lengths::recall(instance, self, duty, measure) else { return false };
        if kind.minds_duration() {
            self.duration = length.duration;
            self.day.iter_mut().for_each(|day| day.time_off = length.time_off);
        }
        true
    }

    fn length(&self, labels: &Labels) -> Length {
        let least = |of: fn(&Label) -> f64| labels.kept.iter().map(of).fold(f64::INFINITY, earlier);
        let time_off = later(least(|label| label.time.busy) - self.whole().busy, 0.0);
        Length { duration: least(|label| label.time.shortest()), time_off }
    }

    /// Like [`retime`](Self::retime), but a tied route has its breaks placed anew.
    #[inline]
    pub(in crate::propagation) fn schedule(&mut self, instance: &Instance) -> bool {
        if instance.has_breaks { self.schedule_for(instance, Aim::Shortest) } else { self.retime(instance) }
    }

    pub(super) fn schedule_for(&mut self, instance: &Instance, aim: Aim) -> bool {
        self.forget_breaks();
        self.retime(instance) && (!self.is_tied() || self.place_breaks(instance, aim))
    }

    /// Its bounds must be up to date and include no breaks. Afterwards they include them, if they fit.
    fn place_breaks(&mut self, instance: &Instance, aim: Aim) -> bool {
        let Some(duty) = &instance.kinds[self.kind].duty else { return true };
        let is_free = !self.is_tied();
        LABELS.with_borrow_mut(|labels| {
            // Where the labels that mind duration were too many to keep, any placement is better than none.
            _ = [true, false]
                .into_iter()
                .any(|minds_duration| Search { instance, route: self, duty, minds_duration }.run(labels));
            if instance.kinds[self.kind].minds_duration() {
                let time_off = self.length(labels).time_off;
                self.day.iter_mut().for_each(|day| day.time_off = time_off);
            }
            let key = |label: &Label| match aim {
                Aim::Shortest => [label.time.shortest(), label.strain, label.time.busy],
                Aim::Earliest => [label.strain, label.time.shortest(), label.time.busy],
            };
            labels.kept.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
            labels.kept.iter().take(MOST_TRIED).any(|label| {
                // A free route leaves at the time that gave the label its duration, whichever windows that took.
                let best = earlier(label.time.earliest_end - label.time.busy, label.time.latest_start);
                // So does one that must be short, or its partners could make it long.
                let is_pinned = is_free || label.longest.is_finite();
                let leave_from = if is_pinned { later(best, label.leave_from) } else { label.leave_from };
                let done_by = if label.longest.is_finite() {
                    earlier(leave_from + label.longest, label.done_by)
                } else {
                    label.done_by
                };
                let placement = Placement::new(instance, self, labels.pauses_of(label), leave_from, done_by);
                self.day.get_or_insert_default().placement = Some(placement);
                self.retime(instance)
            })
        })
    }

    /// A copy with a placement, if the route has breaks that fit and are not placed yet.
    pub(in crate::propagation) fn with_breaks_placed(&self, instance: &Instance) -> Option<Self> {
        let is_pending = self.is_driven() && instance.kinds[self.kind].duty.is_some() && self.placement().is_none();
        let mut copy = is_pending.then(|| self.clone())?;
        copy.place_breaks(instance, Aim::Shortest).then_some(copy)
    }

    /// The break for which a route that could be driven without any has no time, as a clause for the user.
    pub(in crate::propagation) fn objection_to_breaks(
        &mut self,
        problem: &Problem,
        instance: &Instance,
    ) -> Option<String> {
        let (kind, vehicle) = (&instance.kinds[self.kind], instance.kinds[self.kind].vehicle(problem));
        let duty = kind.duty.as_ref().filter(|_| self.find_bounds(instance))?;
        let fits = |count: usize, after: f64| {
            let duty = &Duty::new(duty.breaks[..count].to_vec(), after, duty.rest, instance.distances.grain);
            LABELS.with_borrow_mut(|labels| Search { instance, route: self, duty, minds_duration: true }.run(labels))
        };
        fits(0, f64::INFINITY).then_some(())?;
        let span = |span: f64| problem.spec.show_span(span);
        let rest = |after: f64| format!("its rest of {} after {} of driving", span(duty.rest), span(after));
        let what = match (0..=duty.breaks.len()).find(|&count| !fits(count, duty.after))? {
            0 => rest(duty.after),
            count => {
                let own = format!("its break {count}, {}", problem.spec.show_break(&vehicle.breaks[count - 1]));
                if fits(count, f64::INFINITY) { format!("both {own}, and {}", rest(duty.after)) } else { own }
            }
        };
        Some(format!("{:?} would have no time for {what}", vehicle.id))
    }
}

impl Solution<'_> {
    /// A copy in which every route has a placement, for its timetable alone. `None` if there are no breaks.
    pub(in crate::propagation) fn with_breaks_placed(&self) -> Option<Self> {
        let mut copy = self.instance.has_breaks.then(|| self.clone())?;
        for route in &mut copy.routes {
            route.with_breaks_placed(self.instance).into_iter().for_each(|placed| *route = placed);
        }
        Some(copy)
    }
}
