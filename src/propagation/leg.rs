//! The words for a place that a request might take: on which route, and between which stops.

use super::Pin;

/// The route on which a leg is driven.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    Route(usize),
    /// A route, and the kind that takes it over.
    Refit(usize, usize),
    /// A route yet to be opened with a kind.
    New(usize),
    /// The same, for one that calls at a meeting.
    Attend(usize, usize),
}

/// A stop that a route is to have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit {
    pub node: usize,
    /// For a call.
    pub pin: Option<Pin>,
}

/// Where on its route a leg begins or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// At the start, end, reload or call in this position.
    At(usize),
    /// At a new stop after this position, for this node.
    After(usize, usize),
}

/// One request's ride on one vehicle. Positions are those before any stop is added. Where it takes a new reload, the
/// anchors are simply its new stops in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leg {
    pub host: Host,
    pub on: Anchor,
    pub off: Anchor,
    /// The node of a third new stop, straight after `off`.
    pub then: Option<u32>,
}

/// Where in a journey a leg begins or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// The request's source or sink.
    Own,
    /// The call with this node, which is added if the route has none.
    Call(usize),
}

/// The freedom that a call has in time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slack {
    /// The earliest start of service.
    pub earliest: f64,
    /// The latest departure.
    pub latest: f64,
}

impl Host {
    /// The route, if it exists already.
    #[inline]
    pub fn route(self) -> Option<usize> {
        match self {
            Self::Route(index) | Self::Refit(index, _) => Some(index),
            Self::New(_) | Self::Attend(..) => None,
        }
    }
}

impl From<usize> for Visit {
    fn from(node: usize) -> Self {
        Self { node, pin: None }
    }
}

impl Leg {
    #[inline(always)]
    pub fn new(host: Host, on: Anchor, off: Anchor) -> Self {
        Self { host, on, off, then: None }
    }

    /// The stops that it adds, in order, each as the position that it follows and its node.
    #[inline]
    pub fn new_stops(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + use<> {
        let stop = |anchor| if let Anchor::After(position, node) = anchor { Some((position, node)) } else { None };
        let third = stop(self.off).zip(self.then).map(|((position, _), node)| (position, node as usize));
        [stop(self.on), stop(self.off), third].into_iter().flatten()
    }

    /// Whether it is over before another on the same route begins.
    pub fn ends_before(&self, other: &Self) -> bool {
        let (end, start) = (self.off.position(), other.on.position());
        end < start || (end == start && other.on.new_node().is_some())
    }

    #[inline]
    pub fn new_nodes(&self) -> impl Iterator<Item = usize> + use<> {
        self.new_stops().map(|(_, node)| node)
    }
}

impl Anchor {
    #[inline]
    pub fn position(self) -> usize {
        let (Self::At(position) | Self::After(position, _)) = self;
        position
    }

    #[inline]
    pub fn new_node(self) -> Option<usize> {
        match self {
            Self::At(_) => None,
            Self::After(_, node) => Some(node),
        }
    }
}
