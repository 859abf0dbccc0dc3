//! What must hold of a settled solution's caches. Debug builds assert it at each commit.

use super::call::STOCK;
use super::{Regime, Route, Solution};

/// How far a sum that was kept up edit by edit may be from a fresh one, as a share of its size.
const DRIFT: f64 = 1e-7;

fn is_near(kept: f64, fresh: f64) -> bool {
    kept == fresh || (kept - fresh).abs() <= DRIFT * (1.0 + fresh.abs())
}

impl Solution<'_> {
    /// Panics unless the routes edited since the last commit, and the totals, are as if worked out afresh.
    pub(super) fn audit(&self) {
        assert!(self.is_settled(), "only a settled solution can be committed");
        let edited = self.edited().iter().filter(|&&index| self.routes[index].is_driven());
        edited.for_each(|&index| self.audit_route(index, &self.routes[index]));
        assert_eq!(self.totals.used.iter().sum::<usize>(), self.driven().len(), "each route counts for one kind");
        let overloaded = self.driven().iter().filter(|&&index| self.routes[index].is_overloaded());
        assert_eq!(self.totals.overloaded, overloaded.count(), "the overloaded routes are counted");
        let (kept, fresh) = (self.totals.cost, self.fresh_cost());
        assert!(is_near(kept, fresh), "the running cost is {kept}, not {fresh}");
    }

    fn audit_route(&self, index: usize, route: &Route) {
        let instance = self.instance;
        for task in route.stops.iter().map(|stop| stop.node as usize).filter(|&node| node < instance.tasks) {
            assert_eq!(self.route_of(task), Some(index), "task {task} is listed on its route");
            assert!(instance.request_at(task).is_some_and(|request| !self.is_absent(request)), "task {task} is served");
        }
        for own in &route.handovers {
            let is_mirrored =
                own.partner().is_none_or(|partner| self.routes[partner].handovers.contains(&own.mirrored(index)));
            assert!(is_mirrored && route.call(own.node as usize).is_some(), "{own:?} has a call and a partner");
            assert!(own.partner != STOCK || self.regime == Regime::Stocked, "only a pooled solution has stocks");
        }
        for call in &route.calls {
            let meeting = call.pin.map(|pin| &self.meetings()[pin.meeting]).map(|meeting| (meeting.hub, meeting.time));
            assert_eq!(meeting, call.pin.map(|pin| (call.hub, pin.time)), "{call:?} is at its meeting");
            assert_eq!(call.pin.is_none(), self.regime == Regime::Free, "{call:?} suits the regime");
        }
        let mut fresh = route.clone();
        assert!(fresh.refresh(instance), "route {index} keeps to its loads and limits");
        assert!(is_near(route.distance, fresh.distance) && is_near(route.load, fresh.load), "{route:?} is up to date");
        // Refreshing forgets what other routes ask of a span.
        if route.spans.is_empty() {
            assert!(fresh.retime(instance), "route {index} is on time");
            let mut stops = route.stops.iter().zip(&fresh.stops);
            let same =
                stops.all(|(kept, fresh)| is_near(kept.depart, fresh.depart) && is_near(kept.latest, fresh.latest));
            assert!(same && is_near(route.duration, fresh.duration), "the times of {route:?} are not {fresh:?}");
        }
    }
}
