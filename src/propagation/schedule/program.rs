//! Routes as a network of events.
//!
//! Only the stops that something ties are events. Those between two events are one segment, whose busy time is the
//! lag and whose windows are folded into the bounds.

use super::network::Network;
use crate::model::spec::Window;
use crate::propagation::stop::Moment;
use crate::propagation::{Instance, Node, Regime, Role, Route, Solution, TOLERANCE, TimeSegment};

/// Which window each stop should use is a hard problem. The search for that ends after so many timetables, and so many
/// more for each stop that has a choice.
const TIMETABLES: usize = 64;
const TIMETABLES_PER_CHOICE: usize = 2;
/// This also bounds the depth of the recursion.
const MOST_TIMETABLES: usize = 2000;

/// A stop that is an event. Only a call has a second one for leaving.
#[derive(Clone, Copy, Debug)]
struct Point {
    position: usize,
    node: usize,
    start: usize,
    depart: usize,
    /// For a call, the times of its unloading and its loading.
    handling: [f64; 2],
}

/// An event whose node has several windows.
#[derive(Clone, Copy, Debug)]
struct Choice {
    event: usize,
    node: usize,
    /// The window in which the best timetable so far has it.
    window: (f64, f64),
}

/// One route hands something to another at a hub.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub giver: u32,
    pub taker: u32,
    /// The nodes of their calls.
    nodes: [u32; 2],
}

impl Link {
    /// Overwrites a list with the links of a route's free calls, each once.
    pub fn list(solution: &Solution, index: usize, links: &mut Vec<Self>) {
        links.clear();
        let handovers = solution.route(index).handovers.iter().filter(|_| solution.regime == Regime::Free);
        for handover in handovers.filter(|handover| !handover.stays) {
            let (own, partner) = (index as u32, handover.partner);
            let link = match handover.gives {
                true => Self { giver: own, taker: partner, nodes: [handover.node, handover.theirs] },
                false => Self { giver: partner, taker: own, nodes: [handover.theirs, handover.node] },
            };
            if !links.contains(&link) {
                links.push(link);
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub network: Network,
    /// For each route slot, in order.
    points: Vec<Vec<Point>>,
    choices: Vec<Choice>,
}

impl Program {
    /// Makes this the program of some routes, which must include all their partners.
    pub fn load(
        &mut self,
        solution: &Solution,
        routes: &[usize],
        feasible: &[Vec<Moment>],
        wanted: impl Fn(&Route, usize) -> bool,
    ) {
        self.network.clear();
        self.choices.clear();
        for (&index, times) in routes.iter().zip(feasible) {
            self.add_route(solution, index, times, |position| wanted(solution.route(index), position));
        }
        let mut links = Vec::new();
        for &index in routes {
            self.add_spans(solution, index, |_| true);
            Link::list(solution, index, &mut links);
            links
                .iter()
                .filter(|link| link.giver as usize == index)
                .for_each(|&link| self.set_link(solution.instance, link, true));
        }
    }

    /// Adds a route at times that are feasible together with those given for its partners. `wanted` asks for more events.
    pub fn add_route(
        &mut self,
        solution: &Solution,
        index: usize,
        feasible: &[Moment],
        wanted: impl Fn(usize) -> bool,
    ) {
        let (instance, route, network) = (solution.instance, solution.route(index), &mut self.network);
        self.points.resize_with(self.points.len().max(index + 1), Vec::new);
        let points = &mut self.points[index];
        points.clear();
        // The stops since the last event, which is with its feasible time.
        let (mut since, mut last) = (TimeSegment::ANY_TIME, None::<(usize, f64)>);
        for (position, times) in feasible.iter().enumerate() {
            let (node, service) = (route.node(instance, position), route.service(instance, position));
            let arrived = if position == 0 {
                route.leave(instance, since, 0)
            } else {
                route.drive_on(instance, since, position - 1)
            };
            let reached = arrived.reach(0.0, node);
            let spanned = |request: usize| instance.requests[request].span.is_finite();
            let is_loose = node.role == Role::Reload || node.request().is_some_and(|request| !spanned(request));
            if is_loose && node.gaps.is_empty() && !wanted(position) {
                since = route.leave(instance, reached, position);
                continue;
            }
            // The feasible times may be late by the tolerance, and must stay feasible here.
            let start = network.add_event(times.start);
            network.set_bounds(start, (reached.earliest_end.min(times.start), node.late.max(times.start)));
            if let Some((event, time)) = last {
                let (earliest, latest) = network.bounds(event);
                network.set_bounds(event, (earliest, latest.min(reached.latest_start.max(time))));
                network.require(event, start, reached.busy);
            }
            let call = route.call_in(position);
            if !node.gaps.is_empty() && call.is_none() {
                let (node, window) = (route.stops[position].node as usize, window_of(node, times.start));
                self.choices.push(Choice { event: start, node, window });
            }
            (since, last) = (route.leave(instance, TimeSegment::ANY_TIME, position), Some((start, times.start)));
            if let Some(call) = call {
                // A call keeps the window that it has.
                let window = instance.hubs[call.hub].earliest_start(times.start, service, times.depart);
                let window = window.map_or(Window { from: times.start, to: times.depart }, |(_, window)| window);
                let (release, deadline) =
                    if call.pin.is_some() { (call.release, call.deadline) } else { (window.from, window.to) };
                let (earliest, latest) = network.bounds(start);
                let opening = window.from.max(call.opening).min(times.start);
                network.set_bounds(start, (earliest.max(opening), latest.min(deadline.max(times.start))));
                let depart = network.add_event(times.depart);
                network.set_bounds(depart, (release.min(times.depart), window.to.max(times.depart)));
                network.require(start, depart, service);
                (since, last) = (TimeSegment::ANY_TIME, Some((depart, times.depart)));
            }
            let depart = last.map_or(start, |(event, _)| event);
            points.push(Point {
                position,
                node: route.stops[position].node as usize,
                start,
                depart,
                handling: call.map_or([0.0; 2], |call| [call.unloading, call.loading]),
            });
        }
        let (start, end) = self.ends(index);
        self.network.require(end, start, -instance.kinds[route.kind].max_duration);
    }

    /// Adds the spans that begin or end on a route that has just been added, once all their routes are there.
    pub fn add_spans(&mut self, solution: &Solution, index: usize, is_new: impl Fn(usize) -> bool) {
        for span in &solution.route(index).spans {
            let ((first, from), (second, to)) = match (span.from(), span.to()) {
                (Some(from), Some(to)) => ((index, from), (index, to)),
                (from, to) => {
                    let (other, theirs) = solution.other_side(span);
                    let ends = from.or(theirs.from()).zip(to.or(theirs.to())).expect("a span has two ends");
                    match from {
                        Some(_) => ((index, ends.0), (other, ends.1)),
                        None if is_new(other) => continue,
                        None => ((other, ends.0), (index, ends.1)),
                    }
                }
            };
            self.network.require(self.event(second, to), self.event(first, from), -span.longest);
        }
    }

    /// Lets one route hand loads to another, or with `false` takes that back. Both must be there.
    pub fn set_link(&mut self, instance: &Instance, link: Link, holds: bool) {
        let hub = &instance.hubs[instance.hub_at(link.nodes[0] as usize).expect("a link is at a hub")];
        let [giver, taker] = [(link.giver, link.nodes[0]), (link.taker, link.nodes[1])].map(|(index, node)| {
            let mut points = self.points[index as usize].iter();
            *points.find(|point| point.node == node as usize).expect("a partner has its call")
        });
        let passing = hub.service + giver.handling[0] + taker.handling[1];
        for (from, to, lag) in [(giver.start, taker.depart, passing), (taker.start, giver.depart, -hub.max_dwell)] {
            if holds { self.network.require(from, to, lag) } else { self.network.waive(from, to, lag) }
        }
    }

    /// Makes one call, given by its route and its position, wait for the door of another.
    pub fn queue(&mut self, first: (usize, usize), second: (usize, usize)) {
        let leaves = self.point(first.0, first.1).expect("a call is an event").depart;
        self.network.require(leaves, self.event(second.0, second.1), 0.0);
    }

    /// Its links and spans go with it.
    pub fn remove_route(&mut self, index: usize) {
        for point in self.points.get_mut(index).into_iter().flat_map(|points| points.drain(..)) {
            self.network.remove_event(point.start);
            if point.depart != point.start {
                self.network.remove_event(point.depart);
            }
        }
    }

    fn point(&self, index: usize, position: usize) -> Option<Point> {
        let points = &self.points[index];
        points.binary_search_by_key(&position, |point| point.position).ok().map(|at| points[at])
    }

    /// The start of service at a stop that is an event.
    pub fn event(&self, index: usize, position: usize) -> usize {
        self.point(index, position).expect("the stop is an event").start
    }

    #[inline]
    fn ends(&self, index: usize) -> (usize, usize) {
        let points = &self.points[index];
        (points[0].start, points[points.len() - 1].start)
    }

    pub fn charge_duration(&mut self, index: usize, rate: f64) {
        let (start, end) = self.ends(index);
        self.network.charge(start, end, rate);
    }

    #[inline]
    pub fn duration(&self, index: usize) -> f64 {
        let (start, end) = self.ends(index);
        self.network.time(end) - self.network.time(start)
    }

    /// A route's times at every stop.
    pub fn times(&self, solution: &Solution, index: usize) -> Vec<Moment> {
        let floor =
            |point: Point| Moment { start: self.network.time(point.start), depart: self.network.time(point.depart) };
        solution
            .route(index)
            .times_from(solution.instance, |position| self.point(index, position).map_or(Moment::ANY, floor))
    }

    /// Finds the cheapest times, holding each stop to one of its windows from then on. For a whole program only
    /// rounding makes it fail.
    pub fn optimise(&mut self, instance: &Instance) -> bool {
        if self.choices.is_empty() {
            return self.network.optimise();
        }
        let free: Vec<_> = self.choices.iter().map(|choice| self.network.bounds(choice.event)).collect();
        self.keep_windows(&free);
        let mut best = if self.network.optimise() { self.network.cost() } else { f64::MAX };
        self.choices.iter().zip(&free).for_each(|(choice, &bounds)| self.network.set_bounds(choice.event, bounds));
        self.branch(instance, &mut best, &mut MOST_TIMETABLES.min(TIMETABLES + TIMETABLES_PER_CHOICE * free.len()));
        self.keep_windows(&free);
        self.choices.clear();
        self.network.optimise()
    }

    fn keep_windows(&mut self, free: &[(f64, f64)]) {
        for (choice, free) in self.choices.iter().zip(free) {
            self.network.set_bounds(choice.event, (choice.window.0.max(free.0), choice.window.1.min(free.1)));
        }
    }

    /// Branch and bound: a stop that the cheapest times put between two windows must come before or after that gap.
    fn branch(&mut self, instance: &Instance, best: &mut f64, timetables_left: &mut usize) {
        if *timetables_left == 0 {
            return;
        }
        *timetables_left -= 1;
        if !self.network.optimise() || self.network.cost() >= *best - 1e-9 * best.abs() {
            return;
        }
        let in_gap = self.choices.iter().find_map(|choice| {
            let time = self.network.time(choice.event);
            let gap = instance.nodes[choice.node].gap_around(time).filter(|gap| time > gap.0 + TOLERANCE)?;
            Some((choice.event, time, gap))
        });
        let Some((event, time, (close, open))) = in_gap else {
            for choice in &mut self.choices {
                choice.window = window_of(&instance.nodes[choice.node], self.network.time(choice.event));
            }
            *best = self.network.cost();
            return;
        };
        let bounds = self.network.bounds(event);
        let (before, after) = ((bounds.0, close), (open, bounds.1));
        for side in if time - close < open - time { [before, after] } else { [after, before] } {
            self.network.set_bounds(event, side);
            self.branch(instance, best, timetables_left);
        }
        self.network.set_bounds(event, bounds);
    }
}

/// The window of a start, widened by any rounding error to hold it.
fn window_of(node: &Node, start: f64) -> (f64, f64) {
    let (open, close) = node.window_around(start);
    (open.min(start), close.max(start))
}
