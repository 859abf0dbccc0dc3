//! The sieve for two stops. Each is sifted alone, and a pair costs at least what its stops do.

use super::lanes::{LANES, NO_KEY, cost_of};
use super::{ARCS, Frame, MOST_BLOCKS, Sieve};
use crate::propagation::Solution;
use crate::propagation::scan::Floors;

/// What sifting one block counts as, where a step is one position of the plain scan.
const STEPS_PER_BLOCK: usize = 4;

/// The routes that have a place for each of two stops.
#[derive(Clone, Debug, Default)]
pub(super) struct Prospects {
    /// The key of the dearer stop's best place, and the range of the route's blocks among those chosen.
    routes: Vec<(u32, usize, usize)>,
    floors: Vec<Floor>,
}

/// The costs at one position, as [`Floors`] has them.
#[derive(Clone, Copy, Debug, Default)]
struct Floor {
    both: f32,
    second: f32,
    second_from: f32,
}

/// One route's.
pub(in crate::propagation) struct Sifted<'a> {
    floors: &'a [Floor],
    /// The detour for each unit of cost.
    per_cost: f32,
}

impl Sieve {
    /// Returns the steps taken, unless the routes are too many.
    pub fn sift_pair(&mut self, solution: &Solution, frame: &Frame, request: usize, routes: &[usize]) -> Option<usize> {
        self.choose(solution, frame, request, routes, f64::INFINITY, |_| 0.0).then_some(())?;
        let (instance, listed) = (solution.instance, self.sifted);
        let details = &instance.requests[request];
        let [first, second] = [details.pickup?, details.node].map(|node| &instance.nodes[node]);
        // Only the routes that have a place for the first stop are sifted for the second.
        self.fill(solution, frame, first, 0);
        self.prospects.routes.clear();
        let (mut from, mut kept) = (0, 0);
        while from < listed {
            let len = self.packs[self.pool[self.chosen[from].block as usize].route as usize].len as usize;
            let mut least = NO_KEY;
            for step in 0..len {
                least = self.keys[from + step].into_iter().fold(least, u32::min);
                (self.keys[kept + step], self.chosen[kept + step]) = (self.keys[from + step], self.chosen[from + step]);
            }
            if least != NO_KEY {
                self.prospects.routes.push((least, kept, kept + len));
                kept += len;
            }
            from += len;
        }
        self.sifted = kept;
        self.fill(solution, frame, second, MOST_BLOCKS);
        let seconds = &self.keys[MOST_BLOCKS..];
        self.prospects.routes.retain_mut(|(key, from, to)| {
            *key = seconds[*from..*to].as_flattened().iter().copied().fold(NO_KEY, u32::min).max(*key);
            *key != NO_KEY
        });
        Some(STEPS_PER_BLOCK * (listed + kept))
    }

    /// The next route that may have a place for the pair below `bound`.
    pub fn pop_route(&mut self, bound: f64) -> Option<(usize, Sifted<'_>)> {
        let is_low = |cost: f32| f64::from(cost) <= bound.max(0.0);
        loop {
            let keys = self.prospects.routes.iter().zip(0..).map(|(route, at)| u64::from(route.0) << 32 | at);
            let lowest = keys.min().filter(|&lowest| is_low(cost_of((lowest >> 32) as u32)))?;
            let (_, from, to) = self.prospects.routes.swap_remove(lowest as u32 as usize);
            if is_low(self.lay_floors(from, to)) {
                let block = &self.pool[self.chosen[from].block as usize];
                // Where distance is free, the keys only say what fits.
                let per_cost = if block.rate > 0.0 { 1.0 / block.rate } else { 1.0 };
                return Some((block.route as usize, Sifted { floors: &self.prospects.floors, per_cost }));
            }
        }
    }

    /// Works out the floors of a route from its blocks, and returns the lowest.
    fn lay_floors(&mut self, from: usize, to: usize) -> f32 {
        let lower = |a: f32, b: f32| if a < b { a } else { b };
        let (floors, mut later, mut lowest) = (&mut self.prospects.floors, f32::INFINITY, f32::INFINITY);
        floors.resize(floors.len().max((to - from) * ARCS), Floor::default());
        for (slot, floors) in (from..to).zip(floors.as_chunks_mut::<ARCS>().0).rev() {
            let [firsts, seconds]: [[f32; LANES]; 2] = [slot, MOST_BLOCKS + slot].map(|at| self.keys[at].map(cost_of));
            for (lane, floor) in floors.iter_mut().enumerate().rev() {
                let (first, second) = (firsts[lane], seconds[lane]);
                let both = lower(first + later, if first > second { first } else { second });
                (later, lowest) = (lower(second, later), lower(both, lowest));
                *floor = Floor { both, second, second_from: later };
            }
        }
        lowest
    }
}

impl Floors for Sifted<'_> {
    #[inline(always)]
    fn both(&self, position: usize) -> f64 {
        f64::from(self.floors[position].both * self.per_cost)
    }

    #[inline(always)]
    fn second(&self, position: usize) -> f64 {
        f64::from(self.floors[position].second * self.per_cost)
    }

    #[inline(always)]
    fn second_from(&self, position: usize) -> f64 {
        f64::from(self.floors[position].second_from * self.per_cost)
    }
}
