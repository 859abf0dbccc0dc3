//! What a route remembers of where it has been.
//!
//! Routes are *ng-routes* (Baldacci, Mingozzi and Roberti, 2011): one remembers a stop only while it stays among the stops
//! that have it as a neighbour. That admits some loops, so the bound is that of a relaxation, but far more labels dominate
//! each other.

use ordered_float::OrderedFloat;

use crate::exact::bound::network::{Network, Path};

const FIRST_NEIGHBOURS: usize = 5;
const MOST_NEIGHBOURS: usize = 32;
/// A longer loop is forbidden only if its route has no shorter one.
const SHORT_LOOP: usize = 5;

pub struct Memory {
    /// For each task and hub. The first is itself.
    neighbours: Vec<Vec<usize>>,
    /// By the stop that is remembered and the stop that remembers: its bit there, or 0.
    bits: Vec<Vec<u32>>,
}

impl Memory {
    pub fn new(network: &Network) -> Self {
        let (instance, inner) = (network.instance, network.inner);
        let mut memory = Self { neighbours: vec![Vec::new(); inner], bits: vec![vec![0; inner]; inner] };
        for node in 0..inner {
            let mut near: Vec<usize> =
                (0..inner).filter(|&other| other == node || network.may_pass(&[other, node, other])).collect();
            near.sort_by_cached_key(|&other| {
                (other != node, OrderedFloat(instance.length(node, other) + instance.length(other, node)))
            });
            near.into_iter().take(FIRST_NEIGHBOURS).for_each(|other| _ = memory.add(node, other));
        }
        memory
    }

    fn add(&mut self, node: usize, other: usize) -> bool {
        let is_new = self.bits[other][node] == 0 && self.neighbours[node].len() < MOST_NEIGHBOURS;
        if is_new {
            self.bits[other][node] = 1 << self.neighbours[node].len();
            self.neighbours[node].push(other);
        }
        is_new
    }

    /// For each stop that these bits of a node stand for, its bit at every node.
    #[inline]
    pub fn recall(&self, node: usize, bits: u32) -> impl Iterator<Item = &[u32]> {
        super::course::ones(bits.into()).map(move |bit| &self.bits[self.neighbours[node][bit]][..])
    }

    /// Has the stops of a route's shortest loops remember the stop that they return to. Returns whether any learnt one.
    pub fn forbid_loops(&mut self, route: &Path) -> bool {
        let stops = route.stops();
        let looped =
            |(end, node): (usize, &usize)| stops[..end].iter().rposition(|other| other == node).map(|begin| begin..end);
        let mut loops: Vec<_> = stops.iter().enumerate().filter_map(looped).collect();
        loops.sort_by_key(ExactSizeIterator::len);
        let mut learnt = 0;
        for span in loops {
            if learnt == 0 || span.len() <= SHORT_LOOP {
                learnt += span.clone().filter(|&at| self.add(stops[at], stops[span.start])).count();
            }
        }
        learnt > 0
    }

    pub fn allows(&self, route: &Path) -> bool {
        let mut remembered: Vec<usize> = Vec::new();
        route.stops().iter().all(|&node| {
            let is_loop = remembered.contains(&node);
            remembered.retain(|&other| self.bits[other][node] != 0);
            remembered.push(node);
            !is_loop
        })
    }
}
