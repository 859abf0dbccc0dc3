//! One route of an outline, with the segments of its prefixes and suffixes.

use super::load::Load;
use super::model::{Model, Ride};
use crate::propagation::{Node, TOLERANCE, TimeSegment};

/// Marks an arc that is yet to be looked up.
const STALE: f64 = -1.0;

/// A hub, and the time at which everyone is there.
#[derive(Clone, Debug)]
pub struct Meeting {
    pub hub: usize,
    /// Its window is that one moment.
    pub node: Node,
}

/// What a route is apart from its stops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub kind: usize,
    pub meeting: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Stop {
    /// On leaving.
    pub load: Load,
    pub node: u32,
    pub site: u32,
    /// The length and the time of the way to the next.
    pub arc: f64,
    pub drive: f64,
    /// The route up to leaving here, and from the start of service here on.
    pub prefix: TimeSegment,
    pub suffix: TimeSegment,
}

#[derive(Clone, Debug, Default)]
pub struct Route {
    /// From the start to the end. Empty if the route is not driven.
    pub stops: Vec<Stop>,
    pub sums: Sums,
    pub shape: Shape,
}

/// What follows from a route's stops.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums {
    /// The room all the way to its meeting, and all the way from it.
    pub supply: [Load; 2],
    /// For a delivery and for a pickup, for each way to ride, the most that has room anywhere.
    pub rooms: [[Load; 3]; 2],
    /// The position of its meeting, or 0.
    pub call: usize,
    pub distance: f64,
    pub driving: f64,
    /// Without any breaks.
    pub duration: f64,
    pub latest_start: f64,
    pub cost: f64,
}

impl Meeting {
    pub fn time(&self) -> f64 {
        self.node.early
    }
}

impl Stop {
    #[inline]
    fn new(model: &Model, node: usize) -> Self {
        let (site, any) = (model.instance.nodes[node].site, TimeSegment::starting(f64::INFINITY));
        Self { load: Load::NONE, node: node as u32, site, arc: STALE, drive: 0.0, prefix: any, suffix: any }
    }
}

impl Route {
    #[inline]
    pub fn is_driven(&self) -> bool {
        !self.stops.is_empty()
    }

    /// Whether it is driven, but has no pickup or delivery.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.stops.len() == 2 + usize::from(self.shape.meeting.is_some())
    }

    /// The nodes between its start and its end, with its meeting's hub.
    #[inline]
    pub fn visits(&self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        self.stops.get(1..self.stops.len().saturating_sub(1)).unwrap_or_default().iter().map(|stop| stop.node as usize)
    }

    /// Its pickups and deliveries.
    #[inline]
    pub fn tasks(&self, model: &Model) -> impl DoubleEndedIterator<Item = usize> + Clone {
        let tasks = model.instance.tasks;
        self.visits().filter(move |&node| node < tasks)
    }

    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.stops.clear();
        self.stops.extend_from_slice(&other.stops);
        (self.sums, self.shape) = (other.sums, other.shape);
    }

    /// This and the next two leave the route to be refreshed.
    pub(super) fn lay_out(&mut self, model: &Model, shape: Shape, visits: &[usize]) {
        let start = model.instance.kinds[shape.kind].start;
        self.stops.clear();
        self.stops.extend([start].iter().chain(visits).chain(&[start + 1]).map(|&node| Stop::new(model, node)));
        self.shape = shape;
    }

    #[inline]
    pub(super) fn add_stop(&mut self, model: &Model, after: usize, task: usize) {
        self.stops[after].arc = STALE;
        self.stops.insert(after + 1, Stop::new(model, task));
    }

    #[inline]
    pub(super) fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let mut kept = 1;
        for at in 1..self.stops.len() {
            if !keep(self.stops[at].node as usize) {
                self.stops[kept - 1].arc = STALE;
                continue;
            } else if kept < at {
                self.stops[kept] = self.stops[at];
            }
            kept += 1;
        }
        self.stops.truncate(kept);
    }

    /// Works out all that follows from the stops, and says whether the route can be driven.
    pub(super) fn refresh(&mut self, model: &Model, meetings: &[Meeting]) -> bool {
        let (instance, meeting) = (model.instance, self.shape.meeting.map(|meeting| &meetings[meeting]));
        let Some(shared) = self.refresh_loads(model) else { return false };
        if !self.refresh_times(model, meeting) {
            return false;
        }
        let (kind, sums) = (&instance.kinds[self.shape.kind], &mut self.sums);
        let handling = meeting.map_or(0.0, |meeting| instance.hubs[meeting.hub].handling_cost * shared as f64);
        let fixed_cost = model.trucks[self.shape.kind].fixed_cost;
        sums.cost = fixed_cost + kind.distance_cost * sums.distance + kind.duration_cost * sums.duration + handling;
        sums.cost.is_finite()
            && sums.distance <= kind.max_distance + TOLERANCE
            && sums.driving <= kind.max_driving + TOLERANCE
            && sums.duration <= kind.max_duration + TOLERANCE
            && (!model.needs_verdicts || self.is_empty() || self.passes_verdict(model, meeting))
    }

    /// Asks propagation about breaks, setups, releases and rules, and adds what they cost.
    #[inline(never)]
    fn passes_verdict(&mut self, model: &Model, meeting: Option<&Meeting>) -> bool {
        let (kind, visits) = (self.shape.kind, self.visits().collect::<Vec<_>>());
        let is_shared = |task: usize| model.ride(task, kind) == Ride::Shared;
        let verdict = model.instance.judge_attendance(kind, &visits, meeting.map(Meeting::time), &is_shared);
        let wage = model.instance.kinds[kind].duration_cost;
        verdict
            .inspect(|(duration, surcharge)| {
                self.sums.cost += wage * (duration - self.sums.duration).max(0.0) + surcharge
            })
            .is_some()
    }

    /// Returns the number of requests that change vehicles, if every request has a way and all fit.
    #[inline]
    fn refresh_loads(&mut self, model: &Model) -> Option<usize> {
        let (kind, end) = (self.shape.kind, self.stops.len() - 1);
        // Counted from the start until the goods that it takes from there are known, and the same after the meeting.
        let (mut aboard, mut loaded, mut exchanged) = (Load::NONE, Load::NONE, Load::NONE);
        let (mut call, mut shared) = (0, 0);
        for (position, stop) in self.stops[..end].iter_mut().enumerate().skip(1) {
            if let Some(errand) = model.errands.get(stop.node as usize) {
                aboard += errand.on - errand.off;
                match model.ride(stop.node as usize, kind) {
                    Ride::Own => loaded += errand.off,
                    Ride::Shared if self.shape.meeting.is_some() && errand.is_pickup == (call == 0) => {
                        exchanged += if errand.is_pickup { -errand.on } else { errand.off };
                        shared += 1;
                    }
                    Ride::Shared | Ride::Barred => return None,
                }
            } else {
                call = position;
            }
            stop.load = aboard;
        }
        self.stops[0].load = Load::NONE;
        let (before, after) = self.stops[..end].split_at_mut(call);
        let room = |stops: &mut [Stop], offset: Load| {
            let peak = stops.iter_mut().fold(Load::NONE, |peak, stop| {
                stop.load += offset;
                peak.max(stop.load)
            });
            model.trucks[kind].capacity - peak
        };
        self.sums.supply = [room(before, loaded), room(after, loaded + exchanged)];
        self.sums.call = call;
        let room = |position: usize| model.trucks[kind].capacity - self.stops[position].load;
        let at_call = |position: usize| if call > 0 { room(position) } else { Load::LESS_THAN_NONE };
        self.sums.rooms = [
            [Load::LESS_THAN_NONE, room(0), at_call(call)],
            [Load::LESS_THAN_NONE, room(end - 1), at_call(call.saturating_sub(1))],
        ];
        (!self.sums.supply[0].min(self.sums.supply[1]).is_short()).then_some(shared)
    }

    #[inline]
    fn refresh_times(&mut self, model: &Model, meeting: Option<&Meeting>) -> bool {
        let (instance, stops, call) = (model.instance, &mut self.stops[..], self.sums.call);
        let travel = instance.travel(self.shape.kind);
        let node = |position: usize, stop: &Stop| match meeting {
            Some(meeting) if position == call => &meeting.node,
            _ => &instance.nodes[stop.node as usize],
        };
        let (mut distance, mut driving, end) = (0.0, 0.0, stops.len() - 1);
        let mut prefix = TimeSegment::visit(&instance.nodes[stops[0].node as usize], 0.0);
        for position in 0..end {
            let (next, site) = (node(position + 1, &stops[position + 1]), stops[position + 1].site);
            let stop = &mut stops[position];
            if stop.arc < 0.0 {
                stop.arc = travel.length(stop.site, site);
                stop.drive = travel.time_along(stop.site, site, stop.arc);
            }
            (distance, driving, stop.prefix) = (distance + stop.arc, driving + stop.drive, prefix);
            prefix = prefix.reach(stop.drive, next).serve(next.service);
        }
        let mut suffix = TimeSegment::visit(node(end, &stops[end]), 0.0);
        for position in (1..=end).rev() {
            stops[position].suffix = suffix;
            let before = node(position - 1, &stops[position - 1]);
            suffix = suffix.back_to(stops[position - 1].drive, before.service, before);
        }
        (self.sums.distance, self.sums.driving, self.sums.duration) = (distance, driving, prefix.shortest());
        self.sums.latest_start = prefix.latest_start;
        prefix.on_time
    }
}
