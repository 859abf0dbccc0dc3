//! When a meeting at a hub could be of use, and the meetings that a new plan is offered. Operators open those that pay, and
//! move them.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::kernel::Rng;
use crate::propagation::{Instance, Stream};

/// The most meetings that are offered at one hub.
pub const MOST_WAVES: usize = 4;
/// The waves are spread over this share of a hub's useful hours. Later ones would leave no time to deliver.
const SPREAD: f64 = 0.75;

/// A hub, and a time.
pub type Slot = (usize, f64);

pub(super) struct Hours {
    /// Whether anything closes or any dwell is limited. If not, a meeting can stay at any late time.
    pub matter: bool,
    /// For each hub, the times for which the two depots that are best placed can send trucks and get them home again, and
    /// those for which all can.
    spans: Vec<[Range<f64>; 2]>,
}

impl Hours {
    pub fn new(instance: &Instance) -> Self {
        let matter = instance.nodes.iter().any(|node| node.late.is_finite())
            || instance.hubs.iter().any(|hub| hub.max_dwell.is_finite());
        Self {
            matter: matter || instance.has_windows,
            spans: (0..instance.hubs.len()).map(|hub| spans(instance, hub)).collect(),
        }
    }

    /// Any time at which two depots could meet.
    pub fn draw(&self, hub: usize, rng: &mut Rng) -> f64 {
        let Range { start, end } = self.spans[hub][0];
        start + rng.random::<f64>() * (end - start)
    }

    /// A meeting some way into a hub's useful hours, for a request that is drawn: from their start for a delivery, and from
    /// their end for a collection. Pairs do best with one meeting in the middle, at which any truck can hand over to any other.
    /// That is also where it is if time does not matter.
    fn slot(&self, instance: &Instance, hub: usize, for_all: bool, share: f64, rng: &mut Rng) -> Slot {
        let Range { start, end } = self.spans[hub][usize::from(for_all)];
        let way = (end - start) * SPREAD * share;
        let time = match instance.requests.choose(rng).map(|request| (request.pickup, request.delivery)) {
            Some((None, _)) if self.matter => start + way,
            Some((_, None)) if self.matter => end - way,
            _ => start.midpoint(end),
        };
        (hub, time)
    }
}

fn spans(instance: &Instance, hub: usize) -> [Range<f64>; 2] {
    let (node, own) = (instance.hubs[hub].node, &instance.nodes[instance.hubs[hub].node]);
    let is_depot = |site: u32| {
        [false, true].into_iter().any(|is_homeward| instance.streams.find(Stream { site, is_homeward }).is_some())
    };
    // For each depot, the first arrival and the last start of a call.
    let mut depots = Vec::<(u32, f64, f64)>::new();
    for (kind, details) in instance.kinds.iter().enumerate() {
        let (shift, there) = (&instance.nodes[details.start], instance.time(kind, details.start, node));
        let back = instance.time(kind, node, details.start + 1);
        if (there + back).is_finite() && (is_depot(shift.site) || instance.streams.list.is_empty()) {
            let (arrival, last) = (shift.early + there, shift.late - back - own.service);
            match depots.iter_mut().find(|depot| depot.0 == shift.site) {
                Some(depot) => (depot.1, depot.2) = (depot.1.min(arrival), depot.2.max(last)),
                None => depots.push((shift.site, arrival, last)),
            }
        }
    }
    let [mut arrivals, mut lasts] =
        [0, 1].map(|side| depots.iter().map(|depot| [depot.1, -depot.2][side]).collect::<Vec<_>>());
    arrivals.sort_by(f64::total_cmp);
    lasts.sort_by(f64::total_cmp);
    let windows = instance.nodes[..instance.tasks].iter().flat_map(|task| [task.early, task.late]);
    let last_window = windows.filter(|time| time.is_finite()).fold(0.0, f64::max);
    [2, usize::MAX].map(|count| {
        let nth = |times: &[f64]| times[..count.min(times.len())].last().copied();
        let from = nth(&arrivals).unwrap_or(0.0).max(own.early);
        let unhurried = if instance.has_windows { last_window.max(from) } else { from + instance.hubs[hub].leisure };
        let to = nth(&lasts).map(|last| -last).filter(|last| last.is_finite()).unwrap_or(unhurried).min(own.late);
        from.min(to)..from.max(to)
    })
}

/// So many meetings at every hub, or else a number that is drawn, and then often at only about half of the hubs. Without
/// windows one is enough.
pub fn draw_meetings(instance: &Instance, waves: Option<usize>, rng: &mut Rng) -> Vec<Slot> {
    let (hours, mut meetings, surely) = (Hours::new(instance), Vec::new(), rng.random_range(0..instance.hubs.len()));
    let is_full = waves.is_some() || rng.random_ratio(1, 3);
    let count = if instance.has_windows { waves.unwrap_or_else(|| rng.random_range(1..=MOST_WAVES)) } else { 1 };
    // The first waits for every depot's trucks, or only for the nearest two.
    let for_all = !instance.has_windows || if waves.is_some() { count < MOST_WAVES } else { rng.random() };
    for hub in 0..instance.hubs.len() {
        if is_full || hub == surely || rng.random() {
            for wave in 0..count {
                let share = if wave == 0 { 0.0 } else { (wave as f64 + rng.random_range(-0.5..0.5)) / count as f64 };
                meetings.push(hours.slot(instance, hub, for_all, share, rng));
            }
        }
    }
    meetings
}
