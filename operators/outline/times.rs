//! The meetings that a new outline may hold. Its operators open those that pay, and move them.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::kernel::Rng;
use crate::outline::{Model, Outline};

/// For successive draws where the time of day matters: the meetings at each hub, and whether the first waits for every
/// depot's trucks or only for the nearest two.
const WAVES: [(usize, bool); 5] = [(1, true), (3, true), (1, false), (2, true), (4, false)];
/// So many draws have meetings at every hub.
const FULL_DRAWS: usize = 3;
/// The waves are spread over this share of a hub's useful hours. Later ones would leave no time to deliver.
const SPREAD: f64 = 0.75;

/// A hub, and a time.
type Slot = (usize, f64);

/// Some waves at every hub; or after the first few draws, at about half of them.
pub fn draw_meetings(model: &Model, draw: usize, rng: &mut Rng) -> Vec<Slot> {
    let (waves, for_all) = if model.has_windows { WAVES[draw % WAVES.len()] } else { (1, true) };
    let (mut meetings, surely) = (Vec::new(), rng.random_range(0..model.hours.len()));
    for hub in 0..model.hours.len() {
        if draw < FULL_DRAWS || hub == surely || rng.random() {
            for wave in 0..waves {
                let share = if wave == 0 { 0.0 } else { (wave as f64 + rng.random_range(-0.5..0.5)) / waves as f64 };
                meetings.push(slot(model, hub, for_all, share, rng));
            }
        }
    }
    meetings
}

/// Waves at every hub, beside some meetings that are held. Where time does not matter, a hub needs only one.
pub(super) fn spare_meetings(model: &Model, held: &[Slot], rng: &mut Rng) -> Vec<Slot> {
    const THREE_WAVES: usize = 1;
    let mut spare = draw_meetings(model, THREE_WAVES, rng);
    spare.retain(|slot| model.has_windows || held.iter().all(|own| own.0 != slot.0));
    spare
}

/// Those that an outline holds, with one closed, another opened, or both.
pub fn vary_meetings(outline: &Outline, rng: &mut Rng) -> Vec<Slot> {
    let held = outline.meetings().iter().enumerate().filter(|&(meeting, _)| outline.attendance(meeting) > 0);
    let (model, mut meetings) =
        (outline.model, held.map(|(_, meeting)| (meeting.hub, meeting.time())).collect::<Vec<_>>());
    let is_free = |hub: &usize| model.has_windows || meetings.iter().all(|meeting| meeting.0 != *hub);
    let free: Vec<usize> = (0..model.instance.hubs.len()).filter(is_free).collect();
    let closes = meetings.len() > 1 && rng.random_ratio(2, 3);
    if closes {
        meetings.swap_remove(rng.random_range(0..meetings.len()));
    }
    if let Some(&hub) = free.choose(rng).filter(|_| !closes || rng.random()) {
        meetings.push(slot(model, hub, false, rng.random::<f64>().powi(2), rng));
    }
    meetings
}

/// A meeting some way into a hub's useful hours: from their start for deliveries, and from their end for pickups.
/// Where time does not matter it is in their middle, which every feeder trip can make.
fn slot(model: &Model, hub: usize, for_all: bool, share: f64, rng: &mut Rng) -> Slot {
    let (from, to) = if for_all { model.hours[hub].for_all } else { model.hours[hub].for_two };
    let is_homeward = model.tasks.choose(rng).is_some_and(|&task| model.errands[task].is_pickup);
    let way = (to - from) * if model.minds_time { SPREAD * share } else { 0.5 };
    (hub, model.meeting_time(hub, if is_homeward { to - way } else { from + way }))
}
