//! For each meeting and stream, the room that the routes bring less the goods that they want, and what a shortage costs.
//!
//! The stocks that feeder trips join form a *group*, which is short only of what those trips cannot hold together.

use std::array::from_fn;

use super::load::{LANES, Load, Scale, sum};

/// A plan that lacks a little is no more a plan than one that lacks a lot, so this much is added to whatever is fined.
pub const LEAST_FINED: f32 = 0.03;

/// What a shortage of `x` truckloads costs in each dimension: `fine * x + stiffness * (x + worth / stiffness)² / 2`, where
/// neither bracket is below 0. That is an augmented Lagrangian, and `worth` is the multiplier.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tariff {
    pub fine: f64,
    pub stiffness: f64,
    /// `worth / stiffness`.
    pub lead: [f32; LANES],
}

impl Tariff {
    #[inline(always)]
    pub fn charge(&self, scale: &Scale, surplus: Load) -> f64 {
        let surplus = scale.shares(surplus);
        let positive = |value: f32| if value > 0.0 { value } else { 0.0 };
        let fined = |lack: f32| if lack > 0.0 { lack + LEAST_FINED } else { 0.0 };
        let (fine, stiffness) = (self.fine as f32, 0.5 * self.stiffness as f32);
        sum(from_fn(|lane| {
            fine * fined(-surplus[lane]) + stiffness * positive(self.lead[lane] - surplus[lane]).powi(2)
        }))
    }

    /// That of a group with this member.
    pub fn joined(self, other: Self) -> Self {
        Self { fine: self.fine.max(other.fine), stiffness: other.stiffness, lead: [0.0; LANES] }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Stock {
    pub surplus: Load,
    pub tariff: Tariff,
    pub group: Option<usize>,
    /// The truckloads that have room in all, but cannot be packed.
    pub waste: f64,
}

#[derive(Clone, Debug)]
pub struct Stocks {
    /// Meeting after meeting, and then the groups.
    list: Vec<Stock>,
    streams: usize,
    /// Without the groups.
    count: usize,
    /// For shortages, and for waste.
    pub penalty: f64,
    pub waste_penalty: f64,
    /// The changes since the last commit.
    log: Vec<(usize, Load)>,
    /// The wastes that have been replaced since then.
    old_wastes: Vec<(usize, f64)>,
}

impl Stocks {
    pub fn new(meetings: usize, streams: usize) -> Self {
        let count = meetings * streams;
        let list = vec![Stock { surplus: Load::NONE, tariff: Tariff::default(), group: None, waste: 0.0 }; count];
        Self { list, streams, count, penalty: 0.0, waste_penalty: 0.0, log: Vec::new(), old_wastes: Vec::new() }
    }

    #[inline(always)]
    pub fn index(&self, meeting: usize, stream: usize) -> usize {
        meeting * self.streams + stream
    }

    /// A stock's meeting and stream.
    pub fn parts(&self, index: usize) -> (usize, usize) {
        (index / self.streams, index % self.streams)
    }

    #[inline(always)]
    pub fn all(&self) -> &[Stock] {
        &self.list[..self.count]
    }

    pub fn groups(&self) -> &[Stock] {
        &self.list[self.count..]
    }

    /// Its group's, if it has one.
    pub fn tariff(&self, index: usize) -> Tariff {
        self.list[self.list[index].group.unwrap_or(index)].tariff
    }

    /// The room that the trips of a stock's group have left.
    pub fn spare(&self, index: usize) -> Load {
        self.list[index].group.map_or(Load::NONE, |group| self.list[group].surplus.max(Load::NONE))
    }

    /// The entry that bears a change to a stock, and its surplus afterwards.
    #[inline(always)]
    fn bearer(&self, index: usize, change: Load) -> (usize, Load) {
        let Stock { surplus, group, .. } = self.list[index];
        match group {
            None => (index, surplus + change),
            Some(group) => (group, self.list[group].surplus + surplus.lack() - (surplus + change).lack()),
        }
    }

    /// What a change would add to the penalty.
    #[inline(always)]
    pub fn quote(&self, scale: &Scale, index: usize, change: Load) -> f64 {
        let (bearer, after) = self.bearer(index, change);
        let Stock { surplus, tariff, .. } = &self.list[bearer];
        tariff.charge(scale, after) - tariff.charge(scale, *surplus)
    }

    #[inline]
    pub fn add(&mut self, scale: &Scale, index: usize, change: Load) {
        if change != Load::NONE {
            self.penalty += self.quote(scale, index, change);
            self.apply(index, change);
            self.log.push((index, change));
        }
    }

    #[inline(always)]
    fn apply(&mut self, index: usize, change: Load) {
        let ((bearer, after), own) = (self.bearer(index, change), self.list[index].surplus + change);
        (self.list[bearer].surplus, self.list[index].surplus) = (after, own);
    }

    /// Clears the waste of the stocks that have changed since the last commit, and lists them.
    pub fn forget_waste(&mut self) -> Vec<usize> {
        let mut changed: Vec<usize> = self.log.iter().map(|&(index, _)| index).collect();
        changed.sort_unstable();
        changed.dedup();
        changed.iter().for_each(|&index| self.set_waste(index, 0.0));
        changed
    }

    pub fn set_waste(&mut self, index: usize, waste: f64) {
        let old = std::mem::replace(&mut self.list[index].waste, waste);
        if waste != old {
            self.waste_penalty += self.list[index].tariff.fine * (waste - old);
            self.old_wastes.push((index, old));
        }
    }

    /// Counts a stock among those that have changed.
    pub fn touch(&mut self, index: usize) {
        self.log.push((index, Load::NONE));
    }

    pub fn commit(&mut self) {
        self.log.clear();
        self.old_wastes.clear();
    }

    /// The penalties are the caller's to restore.
    pub fn rollback(&mut self) {
        while let Some((index, waste)) = self.old_wastes.pop() {
            self.list[index].waste = waste;
        }
        while let Some((index, change)) = self.log.pop() {
            self.apply(index, -change);
        }
    }

    /// They take effect with the next [`regroup`](Self::regroup).
    pub fn set_tariff(&mut self, index: usize, tariff: Tariff) {
        self.list[index].tariff = tariff;
    }

    /// Forms the groups for trips, each given as its capacity and its stocks, and adds the penalty up afresh.
    pub fn regroup<S>(&mut self, scale: &Scale, trips: impl Iterator<Item = (Load, S)>)
    where
        S: Iterator<Item = usize>,
    {
        self.list.truncate(self.count);
        self.list.iter_mut().for_each(|stock| stock.group = None);
        for (capacity, stocks) in trips {
            let (new, mut group) =
                (self.list.len(), Stock { surplus: capacity, tariff: Tariff::default(), group: None, waste: 0.0 });
            for index in stocks {
                let Stock { surplus, tariff, group: old, .. } = self.list[index];
                group.tariff = group.tariff.joined(tariff);
                match old {
                    Some(old) if old == new => {}
                    Some(old) => {
                        group.surplus += std::mem::take(&mut self.list[old].surplus);
                        group.tariff = group.tariff.joined(self.list[old].tariff);
                        self.list
                            .iter_mut()
                            .filter(|stock| stock.group == Some(old))
                            .for_each(|stock| stock.group = Some(new));
                    }
                    None => (group.surplus, self.list[index].group) = (group.surplus - surplus.lack(), Some(new)),
                }
            }
            self.list.push(group);
        }
        let bearers = self.list.iter().filter(|stock| stock.group.is_none());
        self.penalty = bearers.map(|stock| stock.tariff.charge(scale, stock.surplus)).sum();
        self.waste_penalty = self.list.iter().map(|stock| stock.tariff.fine * stock.waste).sum();
    }
}
