//! The resources that a route of one kind uses up, from its start forwards or from its end backwards.
//!
//! A partial route's *state* is a few numbers, in each of which less is better. That is what lets one route dominate
//! another. Backwards, time is negated and what is loaded and what is unloaded change places, so one step serves both ways.

use super::minded::{Amount, Minded, Resource};
use super::place::Place;
use crate::exact::bound::network::Network;
use crate::model::Leg;
use crate::propagation::{TOLERANCE, VehicleType};

/// An arc in the direction of the course.
#[derive(Clone, Copy)]
pub struct Step {
    pub to: usize,
    pub leg: Leg,
}

/// A route with no more lead than `latest` may take a step. It then has at least `gain` more, and at least `least`.
#[derive(Clone, Copy)]
pub struct Stride {
    pub latest: f64,
    pub gain: f64,
    pub least: f64,
}

/// Where a route first breaks a rule.
pub struct Fault {
    pub resource: Resource,
    /// How many of its arcs it takes to do so.
    pub arcs: usize,
}

pub struct Course<'a> {
    pub network: &'a Network<'a>,
    pub kind: usize,
    is_backward: bool,
    own: &'a VehicleType,
    /// The first is the *lead*, of which every step uses some.
    resources: Vec<Resource>,
    /// The tasks and hubs, then the start and the end.
    places: Vec<Place>,
    /// For each bit of the open pairs, the task that closes it.
    closers: Vec<usize>,
    /// For each dimension, whether any goods come from the depot behind.
    is_stocked: Vec<bool>,
    /// The lead of a route at a task or hub, less half of what that itself uses, lies in here.
    pub span: (f64, f64),
    wage: f64,
}

impl<'a> Course<'a> {
    pub fn new(network: &'a Network, kind: usize, is_backward: bool, minded: &Minded) -> Self {
        let (instance, own) = (network.instance, &network.instance.kinds[kind]);
        let nodes = (0..network.inner).chain([own.start, own.start + 1]);
        let mut places: Vec<Place> = nodes.map(|node| Place::new(network, kind, node, minded)).collect();
        let inner =
            || places[..network.inner].iter().flat_map(|place| place.windows.iter().map(move |window| (window, place)));
        let span = match minded.resources[0] {
            Resource::Time => {
                let first = inner().map(|(window, _)| window.0).fold(f64::MAX, f64::min);
                let last = inner().map(|(window, place)| window.1 + place.service).fold(first, f64::max);
                if is_backward { (-last, -first) } else { (first, last) }
            }
            Resource::Sum(amount) => (0.0, limit(network, own, amount)),
            _ => unreachable!("no other resource leads"),
        };
        places.iter_mut().filter(|_| is_backward).for_each(Place::mirror);
        let closer = |&(pickup, delivery): &(usize, usize)| if is_backward { pickup } else { delivery };
        Self {
            network,
            kind,
            is_backward,
            own,
            resources: minded.resources.clone(),
            closers: minded.pairs.iter().map(closer).collect(),
            is_stocked: (0..instance.dimensions)
                .map(|at| places.iter().any(|place| place.loads[at][0] > 0.0))
                .collect(),
            places,
            span,
            wage: network.wage(kind),
        }
    }

    /// Forwards and backwards.
    pub fn both(network: &'a Network, kind: usize, minded: &Minded) -> [Self; 2] {
        [false, true].map(|is_backward| Self::new(network, kind, is_backward, minded))
    }

    #[inline]
    fn place(&self, node: usize) -> &Place {
        let inner = self.network.inner;
        &self.places[if node < inner { node } else { inner + node - self.own.start }]
    }

    /// Where routes begin and end in this direction.
    pub fn depots(&self) -> [usize; 2] {
        [self.is_backward, !self.is_backward].map(|is_end| self.own.start + usize::from(is_end))
    }

    #[inline]
    pub fn slot(&self, from: usize, to: usize) -> usize {
        if self.is_backward { self.network.slot(self.kind, to, from) } else { self.network.slot(self.kind, from, to) }
    }

    #[inline]
    pub fn step(&self, from: usize, to: usize) -> Step {
        Step {
            to,
            leg: if self.is_backward { self.network.graph.leg(to, from) } else { self.network.graph.leg(from, to) },
        }
    }

    pub fn first_state(&self) -> Vec<f64> {
        let (open, close) = self.place(self.depots()[0]).windows[0];
        let first = |resource: &Resource| match resource {
            Resource::Time => vec![open],
            Resource::Slack => vec![-close],
            Resource::Calls => vec![1.0, 0.0],
            _ => vec![0.0; resource.width()],
        };
        self.resources.iter().flat_map(first).collect()
    }

    /// The open pairs after a node, if it can come next.
    #[inline]
    pub fn open_after(&self, open: u128, node: usize) -> Option<u128> {
        let (bit, opens) = self.place(node).pair;
        (bit == 0 || (open & bit == 0) == opens).then_some(open ^ bit)
    }

    /// Whether a task is the second of a pair that is minded.
    #[inline]
    pub fn closes(&self, task: usize) -> bool {
        matches!(self.place(task).pair, (1.., false))
    }

    /// Whether each open pair can still be closed after leaving a task in this state.
    #[inline]
    pub fn can_close(&self, open: u128, task: usize, state: &[f64]) -> bool {
        self.resources[0] != Resource::Time
            || ones(open).all(|bit| {
                let (closer, network) = (self.closers[bit], self.network);
                let drive =
                    if self.is_backward { network.quickest(closer, task) } else { network.quickest(task, closer) };
                self.places[closer].windows.last().is_some_and(|last| state[0] + drive <= last.1 + 2.0 * TOLERANCE)
            })
    }

    /// How much of the lead a node itself uses.
    pub fn own_use(&self, node: usize) -> f64 {
        match self.resources[0] {
            Resource::Sum(amount) => self.amount(amount, &Step { to: node, leg: Leg { distance: 0.0, time: 0.0 } }),
            _ => self.place(node).service,
        }
    }

    /// What a step does to the lead.
    pub fn stride(&self, step: &Step) -> Stride {
        let Place { windows, service, .. } = self.place(step.to);
        match (self.resources[0], windows.first().zip(windows.last())) {
            (Resource::Sum(amount), _) => {
                let gain = self.amount(amount, step);
                Stride { latest: self.span.1 - gain + 2.0 * TOLERANCE, gain, least: 0.0 }
            }
            (_, Some((first, last))) => Stride {
                latest: last.1 - step.leg.time + 2.0 * TOLERANCE,
                gain: step.leg.time + service,
                least: first.0 + service,
            },
            (_, None) => Stride { latest: f64::NEG_INFINITY, gain: 0.0, least: 0.0 },
        }
    }

    /// The most lead that a route from the other direction may have, if one with this lead is to join it by a step.
    #[inline]
    pub fn room(&self, lead: f64, step: &Step) -> f64 {
        TOLERANCE - lead + if self.resources[0] == Resource::Time { -step.leg.time } else { self.span.1 }
    }

    #[inline]
    fn amount(&self, amount: Amount, step: &Step) -> f64 {
        match amount {
            Amount::Load(dimension) => self.place(step.to).loads[dimension].iter().sum(),
            Amount::Distance => step.leg.distance,
            Amount::Driving => step.leg.time,
            Amount::Stops => f64::from(step.to < self.network.inner),
        }
    }

    /// Calls `found` with the state after a step and the cost of the waiting that it forces, if it is feasible. Where
    /// duration counts, a later window may be the better one, so there is a call for each.
    #[inline]
    pub fn extend(&self, state: &[f64], step: &Step, next: &mut [f64], mut found: impl FnMut(&[f64], f64)) {
        for &window in &self.place(step.to).windows {
            if let Ok(waiting) = self.enter(state, step, window, next) {
                found(next, self.wage * waiting);
                if !self.own.minds_duration() {
                    break;
                }
            }
        }
    }

    #[inline]
    fn enter(&self, state: &[f64], step: &Step, (open, close): (f64, f64), next: &mut [f64]) -> Result<f64, Resource> {
        let (place, drive) = (self.place(step.to), step.leg.time);
        let (mut at, mut waiting) = (0, 0.0);
        for &resource in &self.resources {
            let fits = match resource {
                Resource::Time => {
                    let start = (state[at] + drive).max(open);
                    next[at] = start + place.service;
                    start <= close + TOLERANCE
                }
                Resource::Slack => {
                    let arrival = drive - state[at];
                    waiting = (open - arrival).max(0.0);
                    next[at] = -(arrival.max(open).min(close) + place.service);
                    true
                }
                Resource::Duration => {
                    next[at] = state[at] + drive + waiting + place.service;
                    next[at] <= self.own.max_duration + TOLERANCE
                }
                Resource::Sum(Amount::Load(_)) | Resource::Swing(_) | Resource::Calls if place.is_hub => {
                    next[at..at + resource.width()].fill(0.0);
                    true
                }
                Resource::Sum(amount) => {
                    next[at] = state[at] + self.amount(amount, step);
                    next[at] <= limit(self.network, self.own, amount) + TOLERANCE
                }
                Resource::Swing(dimension) => {
                    let [taken, given, paired] = place.loads[dimension];
                    (next[at + 1], next[at + 2]) = (state[at + 1] + given, state[at + 2] + paired);
                    let peak = (state[at] + taken).max(next[at + 1] + next[at + 2]);
                    // Unless later stops can raise it, an old peak would only stand in the way of dominance.
                    next[at] = if self.is_stocked[dimension] { peak } else { 0.0 };
                    peak <= self.own.capacity[dimension] + TOLERANCE
                }
                Resource::Calls => {
                    (next[at], next[at + 1]) = (state[at], state[at + 1].max(f64::from(place.calls[1])));
                    let is_last = step.to >= self.network.inner;
                    !(place.calls[0] && state[at] > 0.0 || is_last && state[at + 1] > 0.0)
                }
            };
            if !fits {
                return Err(resource);
            }
            at += resource.width();
        }
        Ok(waiting)
    }

    /// The cost of the further waiting, if a route in this state can go on by a step into one from the other direction.
    #[inline]
    pub fn join(&self, state: &[f64], step: &Step, other: &[f64]) -> Option<f64> {
        let (mut at, mut waiting, drive) = (0, 0.0, step.leg.time);
        for &resource in &self.resources {
            let (own, other) = (&state[at..], &other[at..]);
            let (used, limit) = match resource {
                Resource::Time => (own[0] + drive + other[0], 0.0),
                Resource::Slack => {
                    waiting = (own[0] + other[0] - drive).max(0.0);
                    (0.0, 0.0)
                }
                Resource::Duration => (own[0] + drive + waiting + other[0], self.own.max_duration),
                Resource::Sum(amount) => {
                    let between = if matches!(amount, Amount::Distance | Amount::Driving) {
                        self.amount(amount, step)
                    } else {
                        0.0
                    };
                    (own[0] + between + other[0], limit(self.network, self.own, amount))
                }
                Resource::Swing(dimension) => {
                    ((own[0] + other[1]).max(other[0] + own[1]), self.own.capacity[dimension])
                }
                Resource::Calls => (own[0] * other[1] + other[0] * own[1], 0.0),
            };
            if used > limit + TOLERANCE {
                return None;
            }
            at += resource.width();
        }
        Some(self.wage * waiting)
    }

    /// The cost of a whole route's waiting.
    pub fn drive(&self, nodes: &[usize]) -> Result<f64, Fault> {
        let (mut next, mut states) = (self.first_state(), vec![(self.first_state(), 0.0)]);
        for (at, pair) in nodes.windows(2).enumerate() {
            let (step, mut resource) = (self.step(pair[0], pair[1]), Resource::Time);
            for (state, cost) in std::mem::take(&mut states) {
                for &window in &self.place(step.to).windows {
                    match self.enter(&state, &step, window, &mut next) {
                        Ok(waiting) => {
                            let cost = cost + self.wage * waiting;
                            if !states.iter().any(|other| other.1 <= cost && is_within(&other.0, &next)) {
                                states.push((next.clone(), cost));
                            }
                        }
                        Err(Resource::Time) => {}
                        Err(other) => resource = other,
                    }
                }
            }
            if states.is_empty() {
                return Err(Fault { resource, arcs: at + 1 });
            }
        }
        Ok(states.iter().map(|state| state.1).fold(f64::INFINITY, f64::min))
    }
}

#[inline]
fn limit(network: &Network, own: &VehicleType, amount: Amount) -> f64 {
    match amount {
        Amount::Load(dimension) => own.capacity[dimension],
        Amount::Distance => own.max_distance,
        Amount::Driving => own.max_driving,
        Amount::Stops => network.inner as f64,
    }
}

/// Whether one state is nowhere worse than another.
#[inline]
pub fn is_within(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

/// The positions of the bits that are set.
#[inline]
pub fn ones(mut bits: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(bit)
    })
}
