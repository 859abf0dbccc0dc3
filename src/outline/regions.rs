//! Cutting an outline into regions that threads can search side by side, and putting them together again.
//!
//! A region is a copy in which the other regions' routes stand still. It has its share of each stock's surplus, of each
//! shortage and of the spare vehicles. A hub that other regions use stays open whatever it does.

use rand::RngExt;

use super::Outline;
use super::load::Load;
use super::state::NO_ROUTE;
use crate::kernel::{Rng, State};

impl Outline<'_> {
    /// Tasks are numbered along a curve over the map, so a stretch of it from a random start is a region.
    pub fn divide(&self, count: usize, rng: &mut Rng) -> Vec<Self> {
        let (model, tasks) = (self.model, self.model.instance.tasks);
        let (offset, first) = (rng.random_range(0..tasks), rng.random_range(0..count));
        let region_of = |task: usize| (task + offset) % tasks * count / tasks;
        let mut owners: Vec<usize> = (0..tasks).map(region_of).collect();
        for (_, route) in self.routes() {
            let owner =
                route.tasks(model).nth(rng.random_range(0..route.tasks(model).count().max(1))).map_or(0, region_of);
            route.tasks(model).for_each(|task| owners[task] = owner);
        }
        (0..count).map(|number| self.region(|task| owners[task] == number, count, (number + first) % count)).collect()
    }

    fn region(&self, is_own: impl Fn(usize) -> bool, count: usize, turn: usize) -> Self {
        let mut region = self.clone();
        for list in [&mut region.seeds, &mut region.absent, &mut region.troubled] {
            list.retain(|&task| is_own(task));
        }
        self.seeds.iter().filter(|&&task| !is_own(task)).for_each(|&task| region.route_of[task] = NO_ROUTE);
        region.spare.iter_mut().for_each(|spare| *spare = (*spare + turn as isize) / count as isize);
        for (index, stock) in self.stocks.all().iter().enumerate() {
            // Where trips feed it, their room is one region's alone.
            let spare = if turn == 0 { Load::NONE } else { self.stocks.spare(index) };
            let surplus = stock.surplus.max(Load::NONE).0.map(|units| units - (units + turn as i32) / count as i32);
            region.stocks.add(&self.model.scale, index, -Load(surplus) - spare);
        }
        region.balance();
        region.commit();
        region
    }

    /// Takes over the routes of regions that were cut from it.
    pub fn merge<'r>(&mut self, regions: impl Iterator<Item = &'r Self>)
    where
        Self: 'r,
    {
        let (model, mut visits) = (self.model, Vec::new());
        self.dissolve_all();
        for region in regions {
            self.turns = region.turns;
            for (_, route) in
                region.routes().filter(|(_, route)| route.tasks(model).any(|task| region.route_of(task).is_some()))
            {
                visits.clear();
                visits.extend(route.visits());
                let is_drivable = self.add_route(route.shape, &visits);
                debug_assert!(is_drivable, "a region keeps the meetings' times");
            }
        }
        self.balance();
        self.charge_waste(f64::INFINITY);
        self.commit();
    }
}
