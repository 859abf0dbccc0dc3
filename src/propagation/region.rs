//! Cutting a solution into parts that can be searched apart, and putting them together again.

use fixedbitset::FixedBitSet;

use super::sparse_set::SparseSet;
use super::{Route, Solution};

impl<'a> Solution<'a> {
    /// The sets of routes that handovers link, directly or not.
    pub fn components(&self) -> Vec<Vec<usize>> {
        self.components_of(self.driven())
    }

    /// Those that some driven routes are in.
    pub fn components_of(&self, routes: &[usize]) -> Vec<Vec<usize>> {
        let (mut seen, mut components) = (FixedBitSet::with_capacity(self.routes.len()), Vec::new());
        for &first in routes {
            if seen.put(first) {
                continue;
            }
            let (mut members, mut next) = (vec![first], 0);
            while let Some(&member) = members.get(next) {
                let partners = self.routes[member].handovers.iter().map(|handover| handover.partner as usize);
                members.extend(partners.filter(|&partner| !seen.put(partner)));
                next += 1;
            }
            components.push(members);
        }
        components
    }

    /// Copies of whole components, numbered from `offset` on in the order given.
    pub fn copy_routes(&self, routes: &[usize], offset: usize) -> Vec<Route> {
        let mut numbers = vec![0; self.routes.len()];
        routes.iter().zip(offset..).for_each(|(&index, number)| numbers[index] = number as u32);
        let copy = |&index: &usize| {
            let mut route = self.routes[index].clone();
            route.handovers.iter_mut().for_each(|handover| handover.partner = numbers[handover.partner as usize]);
            route
        };
        routes.iter().map(copy).collect()
    }

    /// A solution of whole components, some of the absent requests, and for each kind some of its spare vehicles. The
    /// other requests are neither on a route nor absent, so no operator touches them.
    pub fn region(&self, routes: &[usize], absent: &[usize], spare: &[usize]) -> Self {
        let instance = self.instance;
        let mut region = Self::from_routes(instance, &self.copy_routes(routes, 0));
        region.absent = SparseSet::of(instance.requests.len(), absent);
        region.totals.unserved = absent.iter().filter(|&&request| instance.requests[request].prize.is_none()).count();
        region.fleet = region.totals.used.iter().zip(spare).map(|(used, spare)| used + spare).collect();
        // Others' calls keep a hub open, so its fixed cost is neither saved nor paid again here.
        let counts = region.totals.call_counts.iter_mut().zip(&self.totals.call_counts);
        counts.for_each(|(own, &all)| *own += usize::from(all > *own));
        region.add_up();
        region.commit();
        region
    }
}
