use rand::RngExt;
use rand::seq::IteratorRandom;

use super::hours::Hours;
use super::reroute::{Posting, Rerouter};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;
use crate::propagation::Instance;

/// A meeting of more routes is shifted less often, in proportion, since that takes longer.
const CHEAP_ATTENDANCE: f64 = 6.0;

/// Moves a meeting to another time. The stops that are then late are taken out. One that nobody attends may go to any time.
pub struct Shift {
    hours: Hours,
    rerouter: Rerouter,
}

impl Shift {
    pub fn new(instance: &Instance) -> Self {
        Self { hours: Hours::new(instance), rerouter: Rerouter::default() }
    }
}

/// A change to a meeting's time. It is mostly small, and at most the way from its hub to a stop.
pub(super) fn draw_step(instance: &Instance, hub: usize, rng: &mut Rng) -> f64 {
    let way = instance.time(0, instance.hubs[hub].node, rng.random_range(0..instance.tasks));
    let step = (way + instance.hubs[hub].service) * rng.random_range(-1.0_f64..1.0).powi(3);
    if step.is_finite() { step } else { 0.0 }
}

impl Ruin<Draft<'_>> for Shift {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (solution, seed) = (&draft.solution, draft.pick_seed(rng));
        let open = solution.meetings().iter().enumerate().filter(|(_, meeting)| meeting.is_open());
        let Some((number, meeting)) = open.choose(rng) else { return false };
        if !self.hours.matter
            || !draft.seeds.is_empty()
            || rng.random::<f64>() * meeting.attendance as f64 > CHEAP_ATTENDANCE
        {
            return false;
        }
        let time = match meeting.attendance {
            0 => self.hours.draw(meeting.hub, rng),
            _ => meeting.time + draw_step(solution.instance, meeting.hub, rng),
        };
        let mut postings: Vec<Posting> =
            solution.attendees(number).map(|(index, position)| Posting::of(solution, index, position)).collect();
        if postings.len() != meeting.attendance {
            return false;
        }
        draft.solution.shift_meeting(number, time);
        for posting in &mut postings {
            if draft.solution.route(posting.route).is_idle() && self.rerouter.quote(&draft.solution, *posting).is_none()
            {
                (posting.meeting, draft.needs_feeders) = (None, true);
            }
        }
        self.rerouter.post(draft, &postings) && draft.end_ruin(seed, rng)
    }
}
