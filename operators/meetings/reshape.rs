use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::reroute::{Posting, Rerouter};
use super::shift::draw_step;
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;
use crate::operators::ruin::{Settings, Strings};
use crate::propagation::{Access, Arrival, Regime};

/// Removes strings, then sends the seed's route to another meeting or to none, or gives it another vehicle. The room
/// that it brings goes with it.
///
/// ```text
/// a T b . . c
/// a U b c
/// ```
pub struct Reshape {
    strings: Strings,
    rerouter: Rerouter,
}

impl Reshape {
    pub fn new(settings: Settings) -> Self {
        Self { strings: Strings::new(settings), rerouter: Rerouter::default() }
    }

    /// Mostly the meeting of a route nearby. Where every load has its trucks, it may be one at a time of the route's own, but
    /// seldom in place of a large one: many times of their own tie the routes into a knot.
    fn draw_meeting(&self, draft: &mut Draft, own: Posting, rng: &mut Rng) -> Option<usize> {
        let solution = &mut draft.solution;
        let leaves = |&meeting: &usize| rng.random_range(0..solution.meetings()[meeting].attendance.pow(2) + 1) == 0;
        if let Some(meeting) = own.meeting.filter(|_| solution.regime() == Regime::Pinned).filter(leaves) {
            let (hub, time) = (solution.meetings()[meeting].hub, solution.meetings()[meeting].time);
            let time = solution.meeting_time(hub, time + draw_step(solution.instance, hub, rng));
            return Some(solution.meeting_at(hub, time));
        }
        let open = solution.meetings().iter().enumerate().filter(|(_, meeting)| meeting.is_open());
        match self.strings.cuts().filter(|cut| cut.0 != own.route).choose(rng) {
            Some((other, _)) if rng.random_ratio(2, 3) => Some(solution.route(other).calls.choose(rng)?.pin?.meeting),
            _ if rng.random_ratio(1, 4) => None,
            _ => open.choose(rng).map(|(meeting, _)| meeting),
        }
    }
}

impl Ruin<Draft<'_>> for Reshape {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (instance, seed) = (draft.solution.instance, draft.pick_seed(rng));
        let (Some(index), Some(request)) = (draft.solution.route_of(seed), instance.request_at(seed)) else {
            return false;
        };
        self.strings.cut_around(draft, seed, 2, rng);
        draft.solution.let_calls_linger(true);
        if !(draft.solution.settle() && draft.solution.route(index).is_driven()) {
            return false;
        }
        let position = draft.solution.route(index).calls.choose(rng).map_or(0, |call| call.position);
        let old = Posting::of(&draft.solution, index, position);
        let moved = Posting { meeting: self.draw_meeting(draft, old, rng), arrival: Arrival::OnTime, ..old };
        let solution = &draft.solution;
        let part = if instance.requests[request].delivery == Some(seed) { Access::LAST } else { Access::FIRST };
        let is_free =
            |kind: usize| kind == old.kind || (solution.spare(kind) > 0 && !instance.kinds[old.kind].required);
        let is_fit = |posting: &Posting| {
            let part = if posting.meeting.is_some() { part } else { Access::DIRECT };
            *posting != old
                && is_free(posting.kind)
                && instance.access(request, posting.kind).allows(part)
                && posting.meeting.is_none_or(|meeting| solution.may_attend(posting.kind, meeting))
        };
        let refitted = (0..instance.kinds.len()).map(|kind| Posting { kind, ..moved }).filter(is_fit);
        let posting =
            Some(moved).filter(|moved| is_fit(moved) && rng.random_ratio(2, 3)).or_else(|| refitted.choose(rng));
        posting.is_some_and(|posting| self.rerouter.post(draft, &[posting])) && draft.end_ruin(seed, rng)
    }
}
