//! A working solution from a copy of its routes.

use super::{Regime, Route, Solution};

impl Solution<'_> {
    /// A solution with this one's meetings and tariffs, and with routes that were settled together under a regime.
    pub fn with_routes(&self, routes: &[Route], regime: Regime) -> Self {
        let mut solution = Self::bare(self.instance);
        (solution.regime, solution.meetings, solution.stocks) =
            (regime, self.meetings.deserted(), self.stocks.emptied());
        for _ in routes {
            let index = solution.free_slot();
            solution.driven.set(index, true);
        }
        for (index, route) in routes.iter().enumerate() {
            solution.fill_slot(index, route);
        }
        solution.settle_stocks();
        solution.balance_stocks();
        solution.add_up();
        solution.commit();
        solution
    }

    /// Puts a copy of a settled route into a slot that has none.
    pub(super) fn fill_slot(&mut self, index: usize, route: &Route) {
        let instance = self.instance;
        self.touch(index);
        self.routes[index].copy_from(route);
        self.renumber_meetings(index);
        self.enrol(index);
        for task in route.stops.iter().map(|stop| stop.node as usize).filter(|&node| node < instance.tasks) {
            self.route_of[task] = index as u32;
            if let Some(request) = instance.request_at(task).filter(|&request| self.is_absent(request)) {
                self.set_absent(request, false);
            }
        }
    }
}
