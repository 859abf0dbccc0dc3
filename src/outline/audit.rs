//! What must hold of a settled outline's running totals. Debug builds assert it whenever shortages are priced anew.

use super::Outline;
use super::load::Load;

/// How far a sum that was kept up edit by edit may be from a fresh one, as a share of its size.
const DRIFT: f64 = 1e-7;

impl Outline<'_> {
    /// Panics unless an outline that is built afresh from the same routes and trips has the same totals.
    pub(super) fn audit(&self) {
        let meetings: Vec<(usize, f64)> = self.meetings.iter().map(|meeting| (meeting.hub, meeting.time())).collect();
        let mut fresh = Self::new(self.model, &meetings);
        for (index, route) in self.routes() {
            assert!(
                route.tasks(self.model).all(|task| self.route_of(task) == Some(index)),
                "route {index} has its tasks"
            );
            assert!(fresh.add_route(route.shape, &route.visits().collect::<Vec<_>>()), "{route:?} can be driven");
        }
        for trip in &self.trips {
            assert_eq!(self.trip_cost(trip.kind, trip.stream, trip.meetings.iter().copied()), Some(trip.cost));
        }
        fresh.edit_trips(|trips| trips.clone_from(&self.trips));
        fresh.absent.retain(|&task| self.route_of(task).is_none());
        assert_eq!(self.absent.len(), fresh.absent.len(), "every task is served or absent");
        assert!(self.spare.iter().all(|&spare| spare >= 0), "there are vehicles enough");
        assert_eq!(
            (&self.spare, &self.attendance, self.totals.unserved),
            (&fresh.spare, &fresh.attendance, fresh.totals.unserved)
        );
        let surpluses = |outline: &Self| -> Vec<Load> {
            outline
                .stocks
                .all()
                .iter()
                .zip(&outline.reserves)
                .map(|(stock, &reserve)| stock.surplus + reserve)
                .collect()
        };
        assert_eq!(surpluses(self), surpluses(&fresh));
        let (kept, fresh) = (self.totals.cost, fresh.totals.cost);
        assert!((kept - fresh).abs() <= DRIFT * (1.0 + fresh.abs()), "the running cost is {kept}, not {fresh}");
    }
}
