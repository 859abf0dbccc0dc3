use rand::RngExt;

use super::reroot::Rerooter;
use super::strings::pick_seed;
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::outline::Outline;

/// A meeting of more routes is shifted less often, in proportion, since that takes longer.
const CHEAP_ATTENDANCE: f64 = 6.0;

/// Moves a meeting to another time. The stops that are then late are taken out. One that nobody attends may go to any time.
#[derive(Default)]
pub struct Shift {
    rerooter: Rerooter,
    late: Vec<usize>,
}

impl Ruin<Outline<'_>> for Shift {
    fn ruin(&mut self, outline: &mut Outline, rng: &mut Rng) -> bool {
        let (instance, meeting) = (outline.model.instance, rng.random_range(0..outline.meetings().len()));
        let (hub, old) = (outline.meetings()[meeting].hub, outline.meetings()[meeting].time());
        let attendance = outline.attendance(meeting);
        if !outline.model.minds_time || rng.random::<f64>() * attendance as f64 > CHEAP_ATTENDANCE {
            return false;
        }
        let time = if attendance == 0 {
            let (from, to) = outline.model.hours[hub].for_two;
            from + rng.random::<f64>() * (to - from)
        } else {
            let way = instance.time(0, instance.hubs[hub].node, pick_seed(outline, rng)) + instance.hubs[hub].service;
            old + way * rng.random_range(-1.0_f64..1.0).powi(3)
        };
        if !time.is_finite() {
            return false;
        }
        self.late.clear();
        outline.shift(meeting, outline.model.meeting_time(hub, time), &mut self.late);
        self.late.iter().all(|&index| self.rerooter.apply(outline, index, outline.route(index).shape))
    }
}
