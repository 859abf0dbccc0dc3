//! Cutting a solution into parts that can be searched apart, and putting them together again.

use fixedbitset::FixedBitSet;

use super::sparse_set::SparseSet;
use super::{Handover, Regime, Route, Solution};

impl<'a> Solution<'a> {
    /// The sets of routes that handovers link, directly or not, of which some driven ones are members.
    pub fn linked_to(&self, routes: &[usize]) -> Vec<Vec<usize>> {
        self.connect(routes, |index| self.routes[index].handovers.iter().filter_map(Handover::partner))
    }

    /// The sets of routes that must be timed together, of which some driven ones are members.
    pub fn tied_to(&self, routes: &[usize]) -> Vec<Vec<usize>> {
        self.connect(routes, |index| self.ties(index))
    }

    fn connect<I: Iterator<Item = usize>>(&self, routes: &[usize], partners: impl Fn(usize) -> I) -> Vec<Vec<usize>> {
        let (mut seen, mut components) = (FixedBitSet::with_capacity(self.routes.len()), Vec::new());
        for &first in routes {
            if seen.put(first) {
                continue;
            }
            let (mut members, mut next) = (vec![first], 0);
            while let Some(&member) = members.get(next) {
                members.extend(partners(member).filter(|&partner| !seen.put(partner)));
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
            route.renumber_partners(|partner| numbers[partner]);
            route
        };
        routes.iter().map(copy).collect()
    }

    /// A solution of whole components, some of the absent requests, and for each kind some of its spare vehicles. The
    /// other requests are neither on a route nor absent, so no operator touches them. It shares the stocks with so many regions.
    pub fn region(&self, routes: &[usize], absent: &[usize], spare: &[usize], regions: usize) -> Self {
        let mut region = self.with_routes(&self.copy_routes(routes, 0), self.regime);
        if self.regime == Regime::Stocked {
            region.stocks.share_with(&self.stocks, routes, regions);
        }
        region.fleet = region.totals.used.iter().zip(spare).map(|(used, spare)| used + spare).collect();
        // Others' calls keep a hub open, so its fixed cost is neither saved nor paid again here.
        let counts = region.totals.call_counts.iter_mut().zip(&self.totals.call_counts);
        counts.for_each(|(own, &all)| *own += usize::from(all > *own));
        region.keep_absent(absent);
        region
    }

    /// Makes a solution that was rebuilt from a region's routes a region again, with these requests and the fleet of `like`.
    pub fn confine(&mut self, requests: &[usize], like: &Self) {
        let absent: Vec<usize> = requests.iter().copied().filter(|&request| self.is_absent(request)).collect();
        self.take_fleet(like);
        self.keep_absent(&absent);
    }

    fn keep_absent(&mut self, absent: &[usize]) {
        let requests = &self.instance.requests;
        self.absent = SparseSet::of(requests.len(), absent);
        self.totals.unserved = absent.iter().filter(|&&request| requests[request].prize.is_none()).count();
        self.totals.stake = absent.iter().map(|&request| requests[request].stake).sum();
        self.add_up();
        self.commit();
    }

    /// Puts the routes of a region in place of those that it was cut from, and commits.
    pub fn replace_region(&mut self, old: &[usize], region: &Self) {
        let instance = self.instance;
        let requests: Vec<usize> = old.iter().flat_map(|&index| self.routes[index].requests(instance)).collect();
        old.iter().for_each(|&index| self.unsettle(index));
        requests.into_iter().for_each(|request| self.remove(request));
        for &index in old {
            self.routes[index] = Route::default();
            self.resettle(index);
        }
        self.unsettled.clear();
        let mut slots = vec![0; region.slots()];
        for &index in region.driven() {
            slots[index] = self.free_slot();
            self.driven.set(slots[index], true);
        }
        for &index in region.driven() {
            self.fill_slot(slots[index], &region.routes[index]);
            self.routes[slots[index]].renumber_partners(|partner| slots[partner] as u32);
        }
        self.settle_stocks();
        self.add_up();
        self.commit();
    }
}
