//! Handing a run of stops to another route at a hub: what the published moves and two-way swaps are made of.

use std::ops::Range;

use crate::operators::Move;
use crate::propagation::Solution;

/// The taker serves a run of the giver's stops, and gets the loads from it at a hub.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handoff {
    pub giver: usize,
    pub taker: usize,
    pub run: Range<usize>,
    /// The position after which the giver calls at the hub, or that of its call if it has one already.
    pub giver_call: usize,
    /// The same for the taker.
    pub taker_call: usize,
    /// The position after which the taker serves the run.
    pub place: usize,
}

/// Writes the one move that makes all the handoffs, which must be at one hub and must not conflict.
pub fn compose<'a>(solution: &Solution, hub: usize, handoffs: &[Handoff], mv: &'a mut Move) -> &'a mut Move {
    mv.clear().via(hub);
    let calls = || handoffs.iter().flat_map(|each| [(each.giver, each.giver_call), (each.taker, each.taker_call)]);
    for (at, (route, call)) in calls().enumerate() {
        if calls().take(at).any(|(earlier, _)| earlier == route) {
            continue;
        }
        let call = Some(call).filter(|_| solution.route(route).call_at(hub).is_none());
        let (end, mut kept) = (solution.route(route).end(), 1);
        mv.route(route);
        for position in 0..end {
            let given = handoffs.iter().any(|each| each.giver == route && each.run.contains(&position));
            let taken = handoffs.iter().find(|each| each.taker == route && each.place == position);
            if given || taken.is_some() || call == Some(position) {
                mv.stops(route, kept..position + usize::from(!given));
                kept = position + 1;
            }
            // A run of pickups is served before the call that passes them back, so at the same place it comes first.
            let collects =
                taken.is_some_and(|each| each.run.end <= each.giver_call + 1 && each.run.start <= each.giver_call);
            for is_call in [!collects, collects] {
                match taken {
                    _ if is_call && call == Some(position) => _ = mv.node(solution.instance.hubs[hub].node),
                    Some(each) if !is_call => _ = mv.stops(each.giver, each.run.clone()),
                    _ => {}
                }
            }
        }
        mv.stops(route, kept..end);
    }
    mv
}

/// Lengths around one hub, for estimating what a handoff saves before it is written as a move.
pub(super) struct Gauge<'a> {
    pub solution: &'a Solution<'a>,
    pub hub: usize,
}

/// A stop of a route, or the hub.
pub(super) type Point = Option<(usize, usize)>;

impl Gauge<'_> {
    /// The length of the way through some points.
    #[inline]
    pub fn way<const N: usize>(&self, points: [Point; N]) -> f64 {
        let instance = self.solution.instance;
        let hub = instance.nodes[instance.hubs[self.hub].node].site;
        let sites =
            points.map(|point| point.map_or(hub, |(route, position)| self.solution.route(route).stops[position].site));
        sites.windows(2).map(|pair| instance.distances.length(pair[0], pair[1])).sum()
    }

    /// The length of a route from one position to another.
    #[inline]
    pub fn stretch(&self, route: usize, from: usize, to: usize) -> f64 {
        self.solution.route(route).stops[from..to].iter().map(|stop| stop.arc).sum()
    }

    /// The detour of a new call after a position.
    #[inline]
    pub fn detour(&self, route: usize, after: usize) -> f64 {
        self.way([Some((route, after)), None, Some((route, after + 1))]) - self.stretch(route, after, after + 1)
    }

    /// The position of the route's call, if it has one.
    #[inline]
    pub fn call(&self, route: usize) -> Option<usize> {
        self.solution.route(route).call_at(self.hub).map(|call| call.position)
    }

    /// Whether a run lies within its route and has no call in it.
    #[inline]
    pub fn is_run(&self, route: usize, run: &Range<usize>) -> bool {
        let route = self.solution.route(route);
        run.start > 0 && run.end <= route.end() && route.calls.iter().all(|call| !run.contains(&call.position))
    }
}
