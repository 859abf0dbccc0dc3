//! Stocks: a priced relaxation of who brings what.
//!
//! Loads from one depot are interchangeable on their way to a hub. So while a solution is [stocked](super::Regime::Stocked), a
//! route takes such a load from the *stock* of its meeting and depot: the room that trucks have brought from there, less the
//! goods that are wanted. An edit then touches one route. A stock may run short at a price, which lets a truck change
//! meetings although that upsets two stocks by a whole load. Loads that go to a depot are the mirror image.
//!
//! A trip that calls at several meetings shares its room among them, and makes their stocks a *group*.
//!
//! | file | question |
//! |---|---|
//! | `streams` | Which loads have a stock, and what room does a route bring? |
//! | `places` | Where could such a load go, and what does a place do to the shortages? |
//! | `flow` | Can a group's room get to where it is wanted? |
//! | `packer`, `packing` | Do the loads fit whole, and on which trucks? |

mod bulk;
mod flow;
mod packer;
mod packing;
mod places;
mod streams;

use std::ops::Range;

use smallvec::SmallVec;

pub use self::bulk::Bulk;
use self::bulk::LANES;
use self::streams::Supply;
pub use self::streams::{Stream, Streams};
use super::call::STOCK;
use super::node::later;
use super::{Instance, Route, Solution};

/// A plan that lacks a little is no more a plan than one that lacks a lot, so this much is added to whatever is fined.
const LEAST_FINED: f64 = 0.03;

/// What a shortage of `x` truckloads costs in each dimension: `fine * x + stiffness * (x + lead)² / 2`, where neither term
/// counts below 0. That is an augmented Lagrangian, whose multiplier is `stiffness * lead`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tariff {
    pub fine: f64,
    pub stiffness: f64,
    pub lead: Bulk,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stock {
    /// Without the room of trips that are shared.
    pub surplus: Bulk,
    pub tariff: Tariff,
    pub group: Option<usize>,
    /// The trips that bring room to it alone.
    trucks: isize,
    /// What it adds to the penalty by itself.
    charge: f64,
    is_stale: bool,
}

/// The room that a trip brings, as a search for places needs it.
#[derive(Clone, Debug)]
struct Booking {
    /// The first, if several share it.
    stock: usize,
    arcs: Range<usize>,
    room: Bulk,
}

/// A trip whose room several stocks share.
#[derive(Clone, Debug)]
struct SharedTrip {
    route: usize,
    room: Bulk,
    stocks: SmallVec<[usize; 4]>,
}

/// The shortages that no surplus shows. They are worked out only for a solution that is about to be scored.
#[derive(Clone, Debug, Default)]
struct Hidden {
    /// The stocks in groups that cannot be filled, and by how much.
    unfilled: Vec<(usize, Bulk)>,
    /// What that costs beyond the groups' own shortages.
    stranded: f64,
    /// The truckloads of a stock that have room in all, but cannot be packed.
    waste: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, Default)]
pub struct Stocks {
    /// Meeting after meeting.
    list: Vec<Stock>,
    streams: usize,
    /// For each route, the stocks that it has changed, with the room and the trucks that it has added.
    bookings: Vec<Vec<(usize, Bulk, isize)>>,
    /// For each route.
    supplies: Vec<Vec<Booking>>,
    shared: Vec<SharedTrip>,
    /// The room that each has left, and its tariff.
    groups: Vec<(Bulk, Tariff)>,
    /// The charges of the stocks that are in no group, and of the groups.
    penalties: [f64; 2],
    /// Those whose charges are out of date.
    stale: Vec<usize>,
    must_regroup: bool,
    /// Those that have changed since the last commit.
    touched: Vec<usize>,
    /// What a call adds to the penalty if its truck brings room and has stops of its own, and how many such there are.
    fee: f64,
    calls: usize,
    /// The share of a rise in the penalty that places are spared in this iteration.
    discount: f64,
    hidden: Hidden,
    /// What that was at the last commit, if it has changed.
    committed: Option<Hidden>,
}

impl Tariff {
    #[inline(always)]
    pub fn charge(&self, surplus: Bulk) -> f64 {
        let fined = Bulk(surplus.lack().0.map(|lack| if lack > 0.0 { lack + LEAST_FINED } else { 0.0 }));
        let strain = self.lead.zip(surplus, |lead, surplus| later(lead - surplus, 0.0).powi(2));
        (fined.times(self.fine) + strain.times(0.5 * self.stiffness)).size()
    }
}

impl Stocks {
    /// Adds those of a new meeting.
    pub(super) fn grow(&mut self, instance: &Instance) {
        self.streams = instance.streams.list.len();
        let tariff = self.list.last().map_or_else(Tariff::default, |stock| Tariff { lead: Bulk::NONE, ..stock.tariff });
        self.list.resize(self.list.len() + self.streams, Stock { tariff, ..Stock::default() });
    }

    #[inline(always)]
    pub fn index(&self, meeting: usize, stream: usize) -> usize {
        meeting * self.streams + stream
    }

    /// A stock's meeting and stream.
    pub fn parts(&self, index: usize) -> (usize, usize) {
        (index / self.streams, index % self.streams)
    }

    pub fn all(&self) -> &[Stock] {
        &self.list
    }

    /// What the calls and the shortages cost, as far as the surpluses show them.
    #[inline]
    pub fn least_penalty(&self) -> f64 {
        self.penalties[0] + self.penalties[1] + self.fee * self.calls as f64
    }

    #[inline]
    pub fn penalty(&self) -> f64 {
        let waste: f64 = self.hidden.waste.iter().map(|&(index, waste)| self.list[index].tariff.fine * waste).sum();
        self.least_penalty() + self.hidden.stranded + waste
    }

    /// What a place is charged for changing a stock.
    #[inline]
    pub fn quote(&self, index: usize, change: Bulk) -> f64 {
        let stock = &self.list[index];
        let rise = match stock.group.map(|group| &self.groups[group]) {
            None => stock.tariff.charge(stock.surplus + change) - stock.charge,
            Some((room, tariff)) => {
                tariff.charge(*room + stock.surplus.lack() - (stock.surplus + change).lack()) - tariff.charge(*room)
            }
        };
        (1.0 - self.discount) * rise
    }

    /// The room that the trips of a stock's group have left.
    pub fn group_room(&self, index: usize) -> Bulk {
        self.list[index].group.map_or(Bulk::NONE, |group| self.groups[group].0.spare())
    }

    /// The stocks that are short and by how much, as of the last [`balance`](Self::balance).
    pub fn shortages(&self) -> impl Iterator<Item = (usize, Bulk)> {
        let alone = self.list.iter().enumerate().filter(|(_, stock)| stock.group.is_none() && stock.surplus.is_short());
        alone.map(|(index, stock)| (index, stock.surplus.lack())).chain(self.hidden.unfilled.iter().copied())
    }

    /// Those that are short or cannot be packed.
    pub fn troubled(&self) -> impl Iterator<Item = usize> {
        self.shortages().map(|short| short.0).chain(self.hidden.waste.iter().map(|wasted| wasted.0))
    }

    /// Adds what a route brings and wants.
    #[inline]
    pub(super) fn book(&mut self, instance: &Instance, index: usize, route: &Route) {
        self.bookings.resize_with(self.bookings.len().max(index + 1), Vec::new);
        self.supplies.resize_with(self.bookings.len(), Vec::new);
        self.supplies[index].clear();
        let mut bookings = std::mem::take(&mut self.bookings[index]);

        for (call, pin) in route.calls.iter().filter_map(|call| Some((call, call.pin?))) {
            let stocked = route.handovers_at(call.node).filter(|handover| handover.partner == STOCK);
            for (stream, goods) in stocked.filter_map(|handover| instance.streams.of(handover.request as usize)) {
                bookings.push((self.index(pin.meeting, stream), -goods, 0));
            }
        }
        route.for_each_supply(instance, |supply| {
            let booking = self.booking(&supply);
            self.supplies[index].push(booking);
            match supply.calls[..] {
                [(meeting, _)] => bookings.push((self.index(meeting, supply.stream), supply.room, 1)),
                _ => {
                    let stocks = supply.calls.iter().map(|call| self.index(call.0, supply.stream)).collect();
                    self.shared.push(SharedTrip { route: index, room: supply.room, stocks });
                    self.must_regroup = true;
                }
            }
        });
        bookings.iter().for_each(|&(stock, change, trucks)| self.add(stock, change, trucks));
        self.bookings[index] = bookings;
        self.calls += self.fee_calls(index, route);
    }

    #[inline]
    fn booking(&self, supply: &Supply) -> Booking {
        Booking { stock: self.index(supply.calls[0].0, supply.stream), arcs: supply.arcs.clone(), room: supply.room }
    }

    #[inline]
    fn fee_calls(&self, index: usize, route: &Route) -> usize {
        if route.is_idle() || self.supplies[index].is_empty() { 0 } else { route.calls.len() }
    }

    /// Takes that off again.
    #[inline]
    pub(super) fn cancel(&mut self, index: usize, route: &Route) {
        self.calls -= self.fee_calls(index, route);
        while let Some((stock, change, trucks)) = self.bookings[index].pop() {
            self.add(stock, -change, -trucks);
        }
        let shared = self.shared.len();
        self.shared.retain(|trip| trip.route != index);
        self.must_regroup |= self.shared.len() < shared;
    }

    #[inline]
    fn add(&mut self, index: usize, change: Bulk, trucks: isize) {
        let stock = &mut self.list[index];
        stock.surplus += change;
        stock.trucks += trucks;
        if !std::mem::replace(&mut stock.is_stale, true) {
            self.stale.push(index);
        }
    }

    /// Brings the penalty up to date with what has been booked.
    #[inline]
    pub(super) fn settle(&mut self) {
        let mut are_groups_stale = std::mem::take(&mut self.must_regroup);
        if are_groups_stale {
            self.regroup();
        }
        while let Some(index) = self.stale.pop() {
            let stock = &mut self.list[index];
            let charge = if stock.group.is_none() { stock.tariff.charge(stock.surplus) } else { 0.0 };
            self.penalties[0] += charge - std::mem::replace(&mut stock.charge, charge);
            stock.is_stale = false;
            are_groups_stale |= stock.group.is_some();
            self.touched.push(index);
        }
        if are_groups_stale {
            self.charge_groups();
        }
    }

    /// A group has the number of one of its trips.
    fn regroup(&mut self) {
        let old: SmallVec<[Option<usize>; 32]> = self.list.iter_mut().map(|stock| stock.group.take()).collect();
        for (group, trip) in self.shared.iter().enumerate() {
            for &index in &trip.stocks {
                if let Some(joined) = self.list[index].group.replace(group) {
                    self.list
                        .iter_mut()
                        .filter(|stock| stock.group == Some(joined))
                        .for_each(|stock| stock.group = Some(group));
                }
            }
        }
        for (index, old) in old.into_iter().enumerate() {
            if old.is_some() != self.list[index].group.is_some() {
                self.add(index, Bulk::NONE, 0);
            }
        }
    }

    fn charge_groups(&mut self) {
        self.groups.clear();
        self.groups.resize(self.shared.len(), Default::default());
        for trip in &self.shared {
            self.groups[self.list[trip.stocks[0]].group.expect("a trip's stocks are in a group")].0 += trip.room;
        }
        for (stock, group) in self.list.iter().filter_map(|stock| Some((stock, stock.group?))) {
            let (room, tariff) = &mut self.groups[group];
            *room -= stock.surplus.lack();
            (tariff.fine, tariff.stiffness) = (tariff.fine.max(stock.tariff.fine), stock.tariff.stiffness);
        }
        self.penalties[1] = self.groups.iter().map(|(room, tariff)| tariff.charge(*room)).sum();
    }

    fn hidden_mut(&mut self) -> &mut Hidden {
        if self.committed.is_none() {
            self.committed = Some(self.hidden.clone());
        }
        &mut self.hidden
    }

    #[inline]
    pub(super) fn end_iteration(&mut self, is_kept: bool) {
        self.touched.clear();
        self.discount = 0.0;
        if let Some(old) = self.committed.take().filter(|_| !is_kept) {
            self.hidden = old;
        }
    }

    /// Forgets the tariffs. Nothing may be booked.
    pub(super) fn reset(&mut self) {
        *self = Self { list: vec![Stock::default(); self.list.len()], streams: self.streams, ..Self::default() };
    }

    /// The same stocks and tariffs, with nothing booked.
    pub(super) fn emptied(&self) -> Self {
        let list = self.list.iter().map(|stock| Stock { tariff: stock.tariff, ..Stock::default() }).collect();
        let mut stocks = Self { list, streams: self.streams, fee: self.fee, ..Self::default() };
        (0..stocks.list.len()).for_each(|index| stocks.add(index, Bulk::NONE, 0));
        stocks
    }

    /// Makes these the stocks of one of so many regions of a plan with the stocks `whole`. It has its share of each surplus,
    /// and sees all of each shortage and of the trips that are shared.
    pub(super) fn share_with(&mut self, whole: &Self, routes: &[usize], regions: usize) {
        for (index, stock) in whole.list.iter().enumerate() {
            let surplus = stock.surplus.spare().times(1.0 / regions as f64) - stock.surplus.lack();
            self.add(index, surplus - self.list[index].surplus, 0);
            self.list[index].trucks = isize::MAX / 2;
        }
        let others = whole.shared.iter().filter(|trip| !routes.contains(&trip.route));
        self.shared.extend(others.map(|trip| SharedTrip { route: usize::MAX, ..trip.clone() }));
        self.must_regroup = true;
        self.settle();
        self.balance();
    }
}

impl Solution<'_> {
    #[inline]
    pub fn stocks(&self) -> &Stocks {
        &self.stocks
    }

    /// Gives each stock of a committed solution the tariff that follows from its meeting's attendance and from whether it is
    /// troubled, and each call a fee. No rollback undoes that.
    pub fn set_tariffs(&mut self, fee: f64, tariff: impl Fn(&Stock, usize, bool) -> Tariff) {
        self.stocks.fee = fee;
        self.stocks.balance();
        let troubled: Vec<usize> = self.stocks.troubled().collect();
        for index in 0..self.stocks.list.len() {
            let attendance = self.meetings()[self.stocks.parts(index).0].attendance;
            self.stocks.list[index].tariff = tariff(&self.stocks.list[index], attendance, troubled.contains(&index));
            self.stocks.add(index, Bulk::NONE, 0);
        }
        self.stocks.settle();
        self.stocks.penalties[0] = self.stocks.list.iter().map(|stock| stock.charge).sum();
        self.stocks.balance();
        self.stocks.end_iteration(true);
    }

    /// Spares places a share of what they add to the shortages, until the next commit or rollback.
    pub fn discount_shortages(&mut self, share: f64) {
        self.stocks.discount = share;
    }

    /// Works out the flow, which a score needs.
    pub fn balance_stocks(&mut self) {
        self.count_work(self.stocks.shared.len().pow(2) * 4);
        self.stocks.balance();
    }
}
