//! What reloads, releases and breaks add to a route. A problem without them has none of it.

use super::node::later;
use super::schedule::Placement;
use super::{Route, TimeSegment};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Day {
    /// The positions of the reloads, in order.
    pub reloads: Vec<usize>,
    /// For each position, the release before which the vehicle cannot leave. Empty if the problem has none.
    pub ready: Vec<f64>,
    /// Where the breaks are, on a route whose bounds include them.
    pub placement: Option<Placement>,
    /// No placement of the breaks takes less time. Kept only if the duration is limited or paid for.
    pub time_off: f64,
}

impl Day {
    /// `clone_from` that reuses the allocations.
    pub fn copy_from(&mut self, other: &Self) {
        let Self { reloads, ready, placement, time_off } = other;
        self.reloads.clone_from(reloads);
        self.ready.clone_from(ready);
        self.placement.clone_from(placement);
        self.time_off = *time_off;
    }

    /// Whether it changes any time.
    #[inline(always)]
    pub fn holds_up(&self) -> bool {
        !self.ready.is_empty() || self.placement.is_some()
    }

    /// The time before which the vehicle cannot leave a position.
    #[inline(always)]
    pub fn ready(&self, position: usize) -> f64 {
        let released = self.ready.get(position).copied().unwrap_or(f64::NEG_INFINITY);
        self.placement.as_ref().filter(|_| position == 0).map_or(released, |placed| later(placed.leave_from, released))
    }

    /// The arc that leaves a position, if it is more than a drive.
    #[inline(always)]
    pub fn road(&self, position: usize) -> Option<TimeSegment> {
        self.placement.as_ref()?.road(position)
    }
}

impl Route {
    #[inline]
    pub fn reloads(&self) -> &[usize] {
        self.day.as_ref().map_or(&[], |day| &day.reloads)
    }

    #[inline]
    pub(super) fn ready(&self, position: usize) -> f64 {
        self.day.as_ref().map_or(f64::NEG_INFINITY, |day| day.ready(position))
    }

    /// Its duration without any waiting but for its breaks. More stops only add to it.
    #[inline]
    pub(super) fn least_duration(&self) -> f64 {
        self.whole().busy + self.day.as_ref().map_or(0.0, |day| day.time_off)
    }

    #[inline]
    pub(super) fn placement(&self) -> Option<&Placement> {
        self.day.as_ref()?.placement.as_ref()
    }

    /// Must accompany any change to the stops, or to loads that a break minds.
    #[inline]
    pub(super) fn forget_breaks(&mut self) {
        if let Some(day) = &mut self.day {
            day.placement = None;
        }
    }
}
