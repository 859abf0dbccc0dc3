//! Which vehicles to try for a new route, where there are too many kinds to try them all.

use std::collections::HashMap;

use super::{Access, Host, Instance, Solution};

/// With up to so many kinds, all are tried.
const FEW_KINDS: usize = 12;
/// Otherwise so many of a request's own yard, and as many of any.
const TRIED: usize = 3;
/// They are sought among so many in a row.
const LOOKED_AT: usize = 32;

/// Kinds that drive the same roads between the same depots, and may carry the same requests.
#[derive(Clone, Debug)]
pub(super) struct Yard {
    kinds: Vec<usize>,
    /// The least of any of them.
    fixed_cost: f64,
    distance_cost: f64,
}

impl Instance {
    /// Sorts the kinds into yards, and gives each request its remoteness, its solo cost and the yard with that cost.
    pub(super) fn assign_yards(&mut self) {
        let mut known = HashMap::new();
        for (index, kind) in self.kinds.iter().enumerate() {
            let access: Vec<Access> = self.access.iter().skip(index).step_by(self.kinds.len()).copied().collect();
            let key = (self.nodes[kind.start].site, self.nodes[kind.start + 1].site, kind.profile, access);
            let at = *known.entry(key).or_insert(self.yards.len());
            if at == self.yards.len() {
                self.yards.push(Yard { kinds: Vec::new(), fixed_cost: f64::INFINITY, distance_cost: f64::INFINITY });
            }
            let yard = &mut self.yards[at];
            yard.kinds.push(index);
            (yard.fixed_cost, yard.distance_cost) =
                (yard.fixed_cost.min(kind.fixed_cost), yard.distance_cost.min(kind.distance_cost));
        }
        for index in 0..self.requests.len() {
            let request = &self.requests[index];
            let (mut remoteness, mut cheapest) = (f64::INFINITY, (f64::INFINITY, 0));
            for (at, yard) in self.yards.iter().enumerate() {
                let (kind, start) = (yard.kinds[0], self.kinds[yard.kinds[0]].start);
                let length =
                    |(from, to): (usize, usize)| self.travel(kind).length(self.nodes[from].site, self.nodes[to].site);
                if self.access(index, kind).allows(Access::FIRST) {
                    remoteness = remoteness.min(length((start, request.node)));
                }
                let nodes = || [start].into_iter().chain(request.nodes()).chain([start + 1]);
                let cost = yard.fixed_cost + yard.distance_cost * nodes().zip(nodes().skip(1)).map(length).sum::<f64>();
                if cost < cheapest.0 && self.access(index, kind).allows(Access::DIRECT) {
                    cheapest = (cost, at);
                }
            }
            let request = &mut self.requests[index];
            (request.remoteness, request.solo_cost, request.yard) = (remoteness, cheapest.0, cheapest.1 as u32);
        }
    }

    /// Whether [`Solution::some_new_routes`] leaves some out.
    #[inline]
    pub fn has_many_kinds(&self) -> bool {
        self.kinds.len() > FEW_KINDS
    }

    /// The kinds that differ from those of a request's own yard in nothing but their sizes, costs and hours.
    pub fn yard_of(&self, request: usize) -> &[usize] {
        self.yards.get(self.requests[request].yard as usize).map_or(&[], |yard| &yard.kinds)
    }
}

impl Solution<'_> {
    /// A few [new routes](Self::new_routes) for a request. Which ones changes as the search goes on.
    pub fn some_new_routes(&self, request: usize) -> impl Iterator<Item = Host> {
        let turn = crate::kernel::scramble(self.work() as usize) as usize;
        let row = |count: usize| (0..count.min(LOOKED_AT)).map(move |step| (turn % count + step) % count);
        let (own, has_spare) = (self.instance.yard_of(request), |&kind: &usize| self.spare(kind) > 0);
        let near = row(own.len()).map(|at| own[at]).filter(has_spare).take(TRIED);
        let others = if self.instance.yards.len() > 1 { TRIED } else { 0 };
        near.chain(row(self.instance.kinds.len()).filter(has_spare).take(others)).map(Host::New)
    }
}
