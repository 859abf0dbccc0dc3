//! Rules that only forbid a route or add to its cost, one a file.
//!
//! Time and load come first, and stay valid as a filter whatever the rules. So a rule needs only a verdict on one whole
//! route. Every edit is put to it when the solution is settled, and so is each candidate that would be the cheapest so
//! far. No operator or method knows of it, and a problem without it never calls it.

mod custom;
mod hub_skills;
mod max_ride;
mod max_stops;
mod odometer;
mod service_cost;

use std::fmt::Debug;
use std::sync::Arc;

use super::{Instance, Leg, Moment, Route};
use crate::kernel::local::Screening;
use crate::model::Problem;

/// Makes a rule's propagator if the problem has the rule. It may also hand bounds to the scheduler.
type Compile = fn(&Problem, &mut Instance) -> Option<Arc<dyn Propagator>>;

/// The cheapest to ask come first.
const RULES: [Compile; 6] = [
    max_stops::compile,
    hub_skills::compile,
    max_ride::compile,
    odometer::compile,
    service_cost::compile,
    custom::compile,
];

trait Propagator: Debug + Send + Sync {
    /// What the rule adds to the cost of a route that keeps to time and load, or `None` if it forbids it. `times` is
    /// empty unless some rule reads times.
    fn judge(&self, instance: &Instance, route: &Route, times: &[Moment]) -> Option<f64>;

    /// What a route would do wrong, as a clause for the user. The route is refreshed, but may have failed to be timed.
    fn objection(&self, problem: &Problem, instance: &Instance, route: &Route, times: &[Moment]) -> Option<String>;

    /// A quick verdict on adding a leg to a route. `Exact` promises that the rule allows it at no cost.
    fn screen(&self, _instance: &Instance, _route: &Route, _request: usize, _leg: &Leg) -> Screening {
        Screening::Unsure
    }

    /// If so, linked routes are judged again whenever one of them changes.
    fn reads_times(&self) -> bool {
        false
    }
}

/// The rules that a problem has.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    list: Vec<Arc<dyn Propagator>>,
    pub read_times: bool,
}

impl Rules {
    pub(super) fn compile(problem: &Problem, instance: &mut Instance) -> Self {
        let list: Vec<_> = RULES.iter().filter_map(|compile| compile(problem, instance)).collect();
        Self { read_times: list.iter().any(|rule| rule.reads_times()), list }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// What all rules add to a route's cost, unless one forbids it. Without `times` it has its own cheapest.
    pub(super) fn judge(&self, instance: &Instance, route: &Route, times: Option<&[Moment]>) -> Option<f64> {
        let own = if self.read_times && times.is_none() { route.cheapest_times(instance) } else { Vec::new() };
        self.list.iter().map(|rule| rule.judge(instance, route, times.unwrap_or(&own))).sum()
    }

    #[inline]
    pub(super) fn screen(&self, instance: &Instance, route: &Route, request: usize, leg: &Leg) -> Screening {
        let mut verdict = Screening::Exact;
        for rule in &self.list {
            match rule.screen(instance, route, request, leg) {
                Screening::Refused => return Screening::Refused,
                Screening::Unsure => verdict = Screening::Unsure,
                Screening::Exact => {}
            }
        }
        verdict
    }

    pub(super) fn objection(
        &self,
        problem: &Problem,
        instance: &Instance,
        route: &Route,
        times: &[Moment],
    ) -> Option<String> {
        self.list.iter().find_map(|rule| rule.objection(problem, instance, route, times))
    }
}
