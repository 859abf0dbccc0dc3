//! A hub's terms: when a call can be made, how long it takes, and which calls can hand loads to each other.

use std::ops::Range;

use super::node::{earlier, later};
use super::{Instance, Node, Role, Route, Slack, TOLERANCE};
use crate::model::spec::{self, Window};

#[derive(Clone, Debug)]
pub struct Hub {
    /// The node of a route's call.
    pub node: usize,
    /// Those of its further calls, in any order.
    more: Range<usize>,
    /// By their openings.
    windows: Vec<Window>,
    /// When the last closes.
    pub close: f64,
    pub service: f64,
    pub max_dwell: f64,
    pub fixed_cost: f64,
    pub doors: Option<usize>,
    /// Where nothing closes, meetings are held within so long of the first that could be.
    pub leisure: f64,
    pub terms: spec::Hub,
}

impl Hub {
    /// The nodes that a route could call with.
    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = usize> + use<> {
        [self.node].into_iter().chain(self.more.clone())
    }

    /// Those that a route has not used.
    #[inline]
    pub fn free_nodes(&self, route: &Route) -> impl Iterator<Item = usize> {
        self.nodes().filter(|&node| route.call(node).is_none())
    }

    /// Whether two calls with this much freedom can be timed for a handover.
    #[inline]
    pub fn joins(&self, giver: Slack, taker: Slack) -> bool {
        giver.earliest + self.service <= taker.latest + TOLERANCE
            && (self.max_dwell.is_infinite() || taker.earliest - self.max_dwell <= giver.latest + TOLERANCE)
    }

    /// The earliest start, after an arrival, of a call that takes `stay` and cannot end before `release`, and its window.
    #[inline]
    pub(super) fn earliest_start(&self, arrival: f64, stay: f64, release: f64) -> Option<(f64, Window)> {
        let starts = self.windows.iter().map(|&window| (later(arrival, window.from), window));
        starts.into_iter().find(|(start, window)| later(start + stay, release) <= window.to + TOLERANCE)
    }

    /// The latest start and the latest departure of a call that takes `stay`, starts by `deadline` and ends by `end`.
    #[inline]
    pub(super) fn latest_times(&self, deadline: f64, stay: f64, end: f64) -> (f64, f64) {
        let times = |window: &Window| (earlier(earlier(end, window.to) - stay, deadline), earlier(end, window.to));
        let open = self.windows[1..].iter().filter(|window| times(window).0 >= window.from - TOLERANCE);
        open.map(times).fold(times(&self.windows[0]), |a, b| (later(a.0, b.0), later(a.1, b.1)))
    }

    /// The time nearest to a wished one, and by `last` if need be, at which a call can start.
    pub(super) fn meeting_time(&self, instance: &Instance, wished: f64, last: f64) -> f64 {
        let (node, wished) = (&instance.nodes[self.node], earlier(instance.distances.grain.duration(wished), last));
        node.gap_around(wished).map_or(wished, |(close, open)| if open <= last { open } else { close })
    }

    pub fn has_timetable(&self) -> bool {
        self.windows.len() > 1
    }
}

impl Instance {
    /// Adds the hubs with the node of a route's first call at each.
    pub(super) fn add_hubs(&mut self, hubs: &[spec::Hub], site: &impl Fn(&str) -> u32) {
        let grain = self.distances.grain;
        for hub in hubs {
            let service = grain.duration(hub.service);
            let mut windows = hub.hours().to_vec();
            windows.sort_by(|a, b| a.from.total_cmp(&b.from));
            let starts: Vec<_> = windows.iter().map(|&window| Window { to: window.to - service, ..window }).collect();
            self.nodes.push(Node::new(Role::Hub(self.hubs.len() as u32), site(&hub.location), &starts, service));
            self.hubs.push(Hub {
                node: self.nodes.len() - 1,
                more: 0..0,
                close: windows.iter().map(|window| window.to).fold(0.0, f64::max),
                windows,
                service,
                max_dwell: grain.limit(hub.max_dwell.unwrap_or(f64::INFINITY)),
                fixed_cost: hub.fixed_cost,
                doors: hub.doors.map(|doors| doors as usize),
                leisure: 0.0,
                terms: hub.clone(),
            });
        }
    }

    /// Leaves time for a trip to every hub before a meeting in the middle of the hours, and for another after it.
    pub(super) fn measure_leisure(&mut self) {
        const WAYS_PER_HUB: f64 = 8.0;
        for at in 0..self.hubs.len() {
            let ways = self.kinds.iter().enumerate().map(|(kind, own)| self.time(kind, own.start, self.hubs[at].node));
            let longest = ways.filter(|time| time.is_finite()).fold(1.0, f64::max) + self.hubs[at].service;
            self.hubs[at].leisure = WAYS_PER_HUB * longest * self.hubs.len() as f64;
        }
    }

    /// A route has no use for more calls at a hub than two for each request.
    pub(super) fn add_further_calls(&mut self) {
        for hub in &mut self.hubs {
            let calls = (hub.terms.most_calls.unwrap_or(1) as usize).min(2 * self.requests.len()).max(1);
            hub.more = self.nodes.len()..self.nodes.len() + calls - 1;
            self.nodes.resize(hub.more.end, self.nodes[hub.node].clone());
        }
    }

    /// The hub that a node is.
    #[inline]
    pub fn hub_at(&self, node: usize) -> Option<usize> {
        if let Role::Hub(hub) = self.nodes[node].role { Some(hub as usize) } else { None }
    }

    /// What is paid for a request to change vehicles at a hub.
    #[inline]
    pub fn handling_cost(&self, request: usize, hub: usize) -> f64 {
        self.hubs[hub].terms.cost_of(self.load(request))
    }
}
