//! Broken rules.

use std::fmt;

use serde::Serialize;

use crate::error::figure;
use crate::model::spec::Spec;

/// A rule that a plan can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rule {
    /// A route has one start, first; one end, last, unless it is open; and each stop is at its own location.
    Shape,
    /// Service starts after the vehicle arrives, by a road that exists.
    Travel,
    /// Service starts inside a window, and a vehicle leaves a hub before it closes.
    Window,
    /// A vehicle stays for the whole service, with any setup.
    Service,
    /// A route lies inside its vehicle's shift.
    Shift,
    /// A route keeps to `max_duration`.
    MaxDuration,
    /// A route keeps to `max_driving`.
    MaxDriving,
    /// A route keeps to `max_distance`.
    MaxDistance,
    /// The load never exceeds the capacity.
    Capacity,
    /// A vehicle has the skills of all that it carries, and of each stop that it makes.
    Skills,
    /// Hubs and other carriers are used only as the sharing level allows.
    Sharing,
    /// A route calls at a hub no more often than its `most_calls`.
    HubCall,
    /// A load is unloaded in time for its taker to load it.
    Synchronisation,
    /// A load waits at a hub no longer than `max_dwell`.
    MaxDwell,
    /// A request makes one unbroken journey from its source to its sink.
    Journey,
    /// A request is loaded or unloaded at its own depot.
    Depot,
    /// A request is either carried or listed as unassigned.
    Coverage,
    /// No more vehicles are used than exist.
    Fleet,
    /// Every required vehicle has a route.
    Required,
    /// A carrier serves its `min_requests`.
    MinRequests,
    /// The stated cost and distance are the true ones.
    Totals,
    /// A route keeps to `max_stops`.
    MaxStops,
    /// A pair keeps to `max_ride`.
    MaxRide,
    /// A route keeps to each [`RouteRule`](crate::problem::RouteRule) of the problem. The message begins with its name.
    Custom,
    /// A request does not leave the place where it is loaded before its `release`.
    Release,
    /// A route reloads only where and as often as its vehicle may.
    Reload,
    /// Each of a vehicle's `breaks` that is due is taken, in order.
    Break,
    /// A driver keeps to `rest`.
    Rest,
    /// No more calls are at a hub at once than it has `doors`.
    Doors,
    /// A request is aboard at a call at the hub that is its `via`.
    Via,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// One broken rule. It prints as a line, counting routes from 1 and stops from the start, which is 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// The rule.
    pub rule: Rule,
    /// The index of the route at fault.
    pub route: Option<usize>,
    /// The index of the stop at fault.
    pub stop: Option<usize>,
    /// By how much the rule is broken, in the rule's own unit.
    pub excess: Option<f64>,
    /// What is wrong, in words.
    pub message: String,
}

impl Fault {
    pub(super) fn new(Place(route, stop): Place, rule: Rule, excess: Option<f64>, message: String) -> Self {
        Self { rule, route, stop, excess, message }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.route, self.stop) {
            (Some(route), Some(stop)) => write!(f, "route {}, stop {stop}: ", route + 1)?,
            (Some(route), None) => write!(f, "route {}: ", route + 1)?,
            (None, _) => {}
        }
        write!(f, "{}: {}", self.rule, self.message)?;
        self.excess.map_or(Ok(()), |excess| write!(f, " (by {})", figure(excess)))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Place(Option<usize>, Option<usize>);

impl Place {
    pub const PLAN: Self = Self(None, None);

    pub fn route(route: usize) -> Self {
        Self(Some(route), None)
    }

    pub fn stop(route: usize, stop: usize) -> Self {
        Self(Some(route), Some(stop))
    }
}

pub(super) struct Faults<'a>(Vec<Fault>, &'a Spec);

impl<'a> Faults<'a> {
    pub fn of(spec: &'a Spec) -> Self {
        Self(Vec::new(), spec)
    }

    pub fn add(&mut self, place: Place, rule: Rule, message: String) {
        self.0.push(Fault::new(place, rule, None, message));
    }

    pub fn add_by(&mut self, place: Place, rule: Rule, excess: f64, message: String) {
        self.0.push(Fault::new(place, rule, Some(excess), message));
    }

    /// Requires `value <= limit`. The wording is given both as text, in the units of the rule.
    pub fn at_most(&mut self, place: Place, rule: Rule, value: f64, limit: f64, word: impl Fn(&str, &str) -> String) {
        if exceeds(value, limit) {
            let spec = self.1;
            let [shown, allowed] = match rule {
                Rule::Travel | Rule::Window | Rule::Shift | Rule::Service | Rule::Release | Rule::Synchronisation => {
                    [spec.show_late(value), spec.show_moment(limit)]
                }
                Rule::MaxDriving | Rule::MaxDuration | Rule::MaxDwell | Rule::MaxRide | Rule::Rest => {
                    [value, limit].map(|span| spec.show_span(span))
                }
                Rule::MaxDistance => [value, limit].map(|distance| spec.show_distance(distance)),
                _ => [value, limit].map(figure),
            };
            self.add_by(place, rule, value - limit, word(&shown, &allowed));
        }
    }

    /// The faults route by route, then those of the whole plan.
    pub fn into_sorted(mut self) -> Vec<Fault> {
        self.0.sort_by_key(|fault| (fault.route.unwrap_or(usize::MAX), fault.stop.unwrap_or(usize::MAX)));
        self.0
    }
}

/// Rules hold to 1e-6, or to the last binary digit of numbers too large for that.
pub(super) fn exceeds(value: f64, limit: f64) -> bool {
    value > limit + (limit.abs() * f64::EPSILON).max(1e-6)
}
