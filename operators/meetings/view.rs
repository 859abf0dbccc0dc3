//! What an operator from outside the crate can see of the meetings, and do to them.

use super::reroute::{Posting, Rerouter};
use crate::operators::Draft;
use crate::propagation::Regime;

/// A hub and a time at which routes exchange loads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Meeting {
    /// The hub's position in the problem's list.
    pub hub: usize,
    /// By then the trucks have come and unloaded.
    pub time: f64,
    /// Who attends: each route, with the position of its call.
    pub calls: Vec<(usize, usize)>,
}

impl Draft<'_> {
    /// The meetings that routes attend. There are none while the times of calls are free.
    pub fn meetings(&self) -> Vec<Meeting> {
        let held = self.solution.meetings().iter().enumerate().filter(|(_, meeting)| meeting.attendance > 0);
        let calls = |number: usize| self.solution.attendees(number).collect();
        held.map(|(number, meeting)| Meeting { hub: meeting.hub, time: meeting.time, calls: calls(number) }).collect()
    }

    /// Moves calls of different routes to the meeting at a hub and a time, which opens if there is none. With `None` the routes
    /// give those calls up. A route that has no call in the given position gains one.
    ///
    /// Requests that then do not fit, or have no journey, are left for recreating. Use it before any other step of a ruin, and
    /// give the ruin up if it returns `false`.
    pub fn move_calls(&mut self, calls: &[(usize, usize)], to: Option<(usize, f64)>) -> bool {
        let solution = &mut self.solution;
        let is_repeated = |at: usize| calls[..at].iter().any(|call| call.0 == calls[at].0);
        if solution.regime() == Regime::Free || !solution.is_settled() || (0..calls.len()).any(is_repeated) {
            return false;
        }
        let meeting = to.map(|(hub, time)| solution.meeting_at(hub, solution.meeting_time(hub, time)));
        let post = |&(route, position): &(usize, usize)| Posting { meeting, ..Posting::of(solution, route, position) };
        let postings: Vec<Posting> = calls.iter().map(post).collect();
        self.needs_feeders = self.solution.regime() == Regime::Stocked;
        Rerouter::default().post(self, &postings)
    }
}
