//! A move is data: new routes, written as slices of old ones and new stops. One piece of code prices every move, one
//! screens it and one applies it, so a move's operator need not know the rules.

mod apply;
mod arcs;
mod chain;
mod journeys;
mod screen;

use std::ops::Range;

use smallvec::SmallVec;

pub(super) use self::apply::Scratch;
use super::{Arrival, Host};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// The steps that follow, up to the next of these, make up this route.
    Route(u32),
    /// The same for a new route of a kind.
    NewRoute(u32),
    Stops {
        route: u32,
        from: u32,
        to: u32,
        reversed: bool,
    },
    /// The same for a route that another kind takes over.
    Refit {
        route: u32,
        kind: u32,
    },
    /// A new stop, for an absent request or at a hub.
    Node(u32),
    /// A new call that is pinned.
    Call {
        node: u32,
        meeting: u32,
        arrival: Arrival,
    },
    /// An old stop that is in no new route.
    Omit {
        route: u32,
        position: u32,
    },
    /// A request reaches its hub from its depot, or the reverse, on this route from now on.
    Feed {
        request: u32,
        route: u32,
    },
}

/// A change to some routes, each written as a sequence of slices of the present ones.
///
/// Position 0 of a route is its start. Every stop between the start and the end of a rewritten route must appear in
/// exactly one slice. Loads follow their stops, through hubs where need be. Moving stop 3 of route `a` to the front of
/// route `b`, where the ends are at 6 and 4:
///
/// ```
/// # let (a, b) = (0, 1);
/// let mut relocate = cohaul::operators::Move::default();
/// relocate.route(a).stops(a, 1..3).stops(a, 4..6);
/// relocate.route(b).stops(a, 3..4).stops(b, 1..4);
/// ```
#[derive(Debug, Default, PartialEq)]
pub struct Move {
    steps: SmallVec<[Step; 12]>,
    /// The hub through which requests should go if their stops change routes.
    via: Option<usize>,
}

/// A derived clone would copy the steps one by one.
impl Clone for Move {
    #[inline]
    fn clone(&self) -> Self {
        Self { steps: SmallVec::from_slice(&self.steps), via: self.via }
    }
}

impl Move {
    /// Makes this the move that changes nothing, for reuse.
    #[inline]
    pub fn clear(&mut self) -> &mut Self {
        self.steps.clear();
        self.via = None;
        self
    }

    /// Begins to rewrite a route.
    #[inline]
    pub fn route(&mut self, route: usize) -> &mut Self {
        self.push(Step::Route(route as u32))
    }

    /// Continues with some consecutive stops of a route.
    #[inline]
    pub fn stops(&mut self, route: usize, positions: Range<usize>) -> &mut Self {
        self.slice(route, positions, false)
    }

    /// Continues with some consecutive stops of a route, last first.
    #[inline]
    pub fn reversed(&mut self, route: usize, positions: Range<usize>) -> &mut Self {
        self.slice(route, positions, true)
    }

    #[inline]
    fn slice(&mut self, route: usize, Range { start, end }: Range<usize>, reversed: bool) -> &mut Self {
        if start >= end {
            return self;
        }
        self.push(Step::Stops {
            route: route as u32,
            from: start as u32,
            to: end as u32,
            reversed: reversed && end - start > 1,
        })
    }

    /// Begins to rewrite a host's route, or to write a new one.
    pub(crate) fn host(&mut self, host: Host) -> &mut Self {
        match host {
            Host::Route(route) => self.route(route),
            Host::Refit(route, kind) => self.push(Step::Refit { route: route as u32, kind: kind as u32 }),
            Host::New(kind) | Host::Attend(kind, _) => self.push(Step::NewRoute(kind as u32)),
        }
    }

    pub(crate) fn node(&mut self, node: usize) -> &mut Self {
        self.push(Step::Node(node as u32))
    }

    pub(crate) fn call(&mut self, node: usize, meeting: usize, arrival: Arrival) -> &mut Self {
        self.push(Step::Call { node: node as u32, meeting: meeting as u32, arrival })
    }

    pub(crate) fn omit(&mut self, route: usize, position: usize) -> &mut Self {
        self.push(Step::Omit { route: route as u32, position: position as u32 })
    }

    pub(crate) fn feed(&mut self, request: usize, route: usize) -> &mut Self {
        self.push(Step::Feed { request: request as u32, route: route as u32 })
    }

    pub(crate) fn via(&mut self, hub: usize) -> &mut Self {
        self.via = Some(hub);
        self
    }

    fn feeder_of(&self, request: usize) -> Option<usize> {
        self.steps.iter().find_map(|step| match *step {
            Step::Feed { request: fed, route } if fed as usize == request => Some(route as usize),
            _ => None,
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Adds a move on other routes.
    pub(crate) fn append(&mut self, other: &Self) {
        self.steps.extend_from_slice(&other.steps);
        self.via = self.via.or(other.via);
    }

    /// The present routes that it rewrites.
    pub(crate) fn routes(&self) -> impl Iterator<Item = usize> {
        self.rewrites().filter_map(|(host, _)| host.route())
    }

    #[inline]
    fn push(&mut self, step: Step) -> &mut Self {
        self.steps.push(step);
        self
    }

    /// Each new route, with its steps.
    #[inline]
    fn rewrites(&self) -> impl Iterator<Item = (Host, &[Step])> {
        let routes =
            self.steps.chunk_by(|_, next| !matches!(next, Step::Route(_) | Step::NewRoute(_) | Step::Refit { .. }));
        routes.filter_map(|steps| match steps[0] {
            Step::Route(route) => Some((Host::Route(route as usize), &steps[1..])),
            Step::Refit { route, kind } => Some((Host::Refit(route as usize, kind as usize), &steps[1..])),
            Step::NewRoute(kind) => Some((Host::New(kind as usize), &steps[1..])),
            _ => None,
        })
    }
}
