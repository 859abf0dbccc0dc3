//! The order in which greedy insertion takes the requests.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::kernel::Rng;
use crate::propagation::{Instance, Request};

/// How often each order is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Weights {
    pub random: f64,
    pub largest: f64,
    pub farthest: f64,
    pub nearest: f64,
    pub narrowest: f64,
    pub earliest: f64,
    pub latest: f64,
}

#[derive(Clone, Copy)]
enum Order {
    Random,
    Largest,
    Farthest,
    Nearest,
    Narrowest,
    Earliest,
    Latest,
}

impl Weights {
    /// The orders by windows are left out where time plays no part.
    fn draw(&self, timed: bool, rng: &mut Rng) -> Order {
        let all = [
            (Order::Random, self.random),
            (Order::Largest, self.largest),
            (Order::Farthest, self.farthest),
            (Order::Nearest, self.nearest),
            (Order::Narrowest, if timed { self.narrowest } else { 0.0 }),
            (Order::Earliest, if timed { self.earliest } else { 0.0 }),
            (Order::Latest, if timed { self.latest } else { 0.0 }),
        ];
        let mut ball = rng.random::<f64>() * all.iter().map(|(_, weight)| weight).sum::<f64>();
        for (order, weight) in all {
            ball -= weight;
            if ball < 0.0 {
                return order;
            }
        }
        Order::Random
    }
}

impl Order {
    /// Lower comes first.
    #[inline]
    fn key(self, instance: &Instance, request: &Request, rng: &mut Rng) -> f64 {
        // Counted from some opening of the problem, even Unix times differ in single precision.
        let (node, origin) = (&instance.nodes[request.node], instance.nodes[0].early);
        match self {
            Self::Random => rng.random(),
            Self::Largest => -request.size,
            Self::Farthest => -request.remoteness,
            Self::Nearest => request.remoteness,
            Self::Narrowest => node.late - node.early,
            Self::Earliest => node.early - origin,
            Self::Latest => origin - node.late,
        }
    }
}

/// All that is sorted on, in one integer because that sorts several times faster than a tuple. From the top: whether the
/// request is optional, its key in single precision, a random tie-break, and its number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket(u64);

impl Ticket {
    /// Enough for the most requests that a problem may have.
    const REQUEST_BITS: u32 = 24;
    const TIE_BITS: u32 = 7;

    #[inline]
    fn new(is_optional: bool, key: f64, tie: u8, request: usize) -> Self {
        // With the sign bit flipped, and the others too if it was set, floats sort as integers.
        let bits = (key as f32).to_bits();
        let key = if key.is_sign_negative() { !bits } else { bits | 1 << (u32::BITS - 1) };
        let ticket = u64::from(is_optional) << u32::BITS | u64::from(key);
        let ticket = ticket << Self::TIE_BITS | u64::from(tie >> (u8::BITS - Self::TIE_BITS));
        Self(ticket << Self::REQUEST_BITS | request as u64)
    }

    fn request(self) -> usize {
        (self.0 & ((1 << Self::REQUEST_BITS) - 1)) as usize
    }
}

/// So few are sorted by counting those before each, which has no branch to mispredict.
const COUNTED_UP_TO: usize = 20;

/// Sorts requests in an order drawn at random, mandatory ones first.
#[derive(Default)]
pub struct Sorter {
    tickets: Vec<Ticket>,
}

impl Sorter {
    pub fn sort(&mut self, requests: &mut [usize], instance: &Instance, weights: &Weights, rng: &mut Rng) {
        let order = weights.draw(instance.timed, rng);
        self.tickets.clear();
        self.tickets.extend(requests.iter().map(|&index| {
            let request = &instance.requests[index];
            Ticket::new(request.prize.is_some(), order.key(instance, request, rng), rng.random(), index)
        }));
        if self.tickets.len() <= COUNTED_UP_TO {
            let rank = |ticket: &Ticket| self.tickets.iter().filter(|&other| other < ticket).count();
            return self.tickets.iter().for_each(|ticket| requests[rank(ticket)] = ticket.request());
        }
        self.tickets.sort_unstable();
        requests.iter_mut().zip(&self.tickets).for_each(|(request, ticket)| *request = ticket.request());
    }
}
