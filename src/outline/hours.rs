//! When a meeting at a hub could be of use.

use super::Model;

/// Where no shift ends, the hours last for so many times the longest way to the hub, for each hub, so that a trip to all
/// of them can make a meeting in their middle.
const LEISURE: f64 = 8.0;

/// Each is the first and the last time of a meeting.
#[derive(Clone, Copy, Debug)]
pub struct Hours {
    /// For which trucks from every depot can come, and get home again.
    pub for_all: (f64, f64),
    /// The same for the two depots that can come soonest, or leave last.
    pub for_two: (f64, f64),
}

impl Hours {
    pub(super) fn of(model: &Model, hub: usize) -> Self {
        let (instance, node) = (model.instance, model.instance.hubs[hub].node);
        let (own, mut depots) = (&instance.nodes[node], Vec::<(u32, f64, f64)>::new());
        let mut longest: f64 = 1.0;
        for (kind, truck) in model.trucks.iter().enumerate().filter(|(_, truck)| truck.may_call[hub]) {
            let (start, shift) = (instance.kinds[kind].start, &instance.nodes[instance.kinds[kind].start]);
            let (there, back) = (instance.time(kind, start, node), instance.time(kind, node, start + 1));
            if truck.streams != [None; 2] && (there + back).is_finite() {
                let (arrival, last) = (shift.early + there, shift.late - back - own.service);
                match depots.iter_mut().find(|depot| depot.0 == shift.site) {
                    Some(depot) => (depot.1, depot.2) = (depot.1.min(arrival), depot.2.max(last)),
                    None => depots.push((shift.site, arrival, last)),
                }
                longest = longest.max(there + own.service);
            }
        }
        let [mut arrivals, mut lasts] =
            [0, 1].map(|side| depots.iter().map(|depot| [depot.1, -depot.2][side]).collect::<Vec<_>>());
        arrivals.sort_by(f64::total_cmp);
        lasts.sort_by(f64::total_cmp);
        let windows = model.tasks.iter().flat_map(|&task| [instance.nodes[task].early, instance.nodes[task].late]);
        let last_window = windows.filter(|time| time.is_finite()).fold(0.0, f64::max);
        let for_depots = |count: usize| {
            let nth = |times: &[f64]| times[..count.min(times.len())].last().copied();
            let from = nth(&arrivals).unwrap_or(0.0).max(own.early);
            let unhurried = if model.has_windows {
                last_window.max(from)
            } else {
                from + LEISURE * longest * instance.hubs.len() as f64
            };
            let to = nth(&lasts).map(|last| -last).filter(|last| last.is_finite()).unwrap_or(unhurried);
            (model.meeting_time(hub, from.min(to)), model.meeting_time(hub, from.max(to)))
        };
        Self { for_all: for_depots(usize::MAX), for_two: for_depots(2) }
    }
}

impl Model<'_> {
    /// The nearest time at which a hub can hold a meeting.
    pub fn meeting_time(&self, hub: usize, time: f64) -> f64 {
        let node = &self.instance.nodes[self.instance.hubs[hub].node];
        self.instance.distances.grain.duration(time).min(node.late).max(node.early)
    }
}
