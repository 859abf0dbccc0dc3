//! Which truck feeds which request.
//!
//! A stock counts room as if goods could be poured, and that stays valid as a filter. Where few trucks bring it, whole
//! loads often do not fit, so each change that is about to be kept is put to a packing and pays for its *waste*. Where
//! many do, they nearly always fit, and only a solution that may be the best is packed.

use super::packer::{Item, Packer};
use super::streams::Supply;
use super::{Bulk, LEAST_FINED};
use crate::propagation::call::STOCK;
use crate::propagation::{Access, Handover, Regime, Solution, TOLERANCE};

/// Up to so many trucks are few.
const FEW_TRUCKS: isize = 8;
/// The steps of a verdict.
const QUICK_STEPS: usize = 12;
/// Those of a packing that is to be used, for each request up to so many. More requests pack more easily.
const STEPS_PER_ITEM: usize = 12;
const MOST_ITEMS: usize = 100;

/// The feeder of each request that a stock stands in for.
#[derive(Default)]
pub struct Packing {
    /// A request, and its feeder's route and call.
    fed: Vec<(usize, (usize, usize))>,
    /// The requests that have none.
    left: Vec<usize>,
}

impl Packing {
    pub fn is_complete(&self) -> bool {
        self.left.is_empty()
    }
}

/// The trucks and the requests of one stock, or of one group.
#[derive(Default)]
struct Dock {
    packer: Packer,
    /// For each bin, its route and its room.
    trucks: Vec<(usize, Supply)>,
    /// The requests that no bin may take.
    barred: Vec<usize>,
    row: Vec<bool>,
}

thread_local! {
    static DOCK: std::cell::RefCell<Dock> = std::cell::RefCell::default();
}

impl Dock {
    fn load(&mut self, solution: &Solution, meetings: &[usize], stream: usize) {
        let (instance, Packer { rooms, items, allowed }) = (solution.instance, &mut self.packer);
        let is_here = |meeting: usize| meetings.contains(&meeting);
        let routes = solution.driven().iter().map(|&index| (index, solution.route(index)));
        let routes =
            routes.filter(|(_, route)| route.calls.iter().filter_map(|call| call.pin).any(|pin| is_here(pin.meeting)));
        self.trucks.clear();
        for (index, route) in routes.clone() {
            route.for_each_supply(instance, |supply| {
                if supply.stream == stream && is_here(supply.calls[0].0) {
                    self.trucks.push((index, supply));
                }
            });
        }
        rooms.clear();
        rooms.extend(self.trucks.iter().map(|truck| truck.1.room));
        items.clear();
        allowed.clear();
        self.barred.clear();
        for (index, route) in routes {
            for handover in route.handovers.iter().filter(|handover| handover.partner == STOCK) {
                let request = handover.request as usize;
                let Some((_, goods)) = instance.streams.of(request).filter(|own| own.0 == stream) else { continue };
                let Some(meeting) = solution.meeting_of(index, handover).filter(|&own| is_here(own)) else { continue };
                self.row.clear();
                self.row.extend(self.trucks.iter().map(|truck| solution.may_feed(truck, handover, (index, meeting))));
                if !self.row.contains(&true) {
                    self.barred.push(request);
                    continue;
                }
                let known =
                    allowed.chunks(self.row.len()).position(|row| row == self.row).map(|at| at * self.row.len());
                let row = known.unwrap_or_else(|| {
                    allowed.extend(&self.row);
                    allowed.len() - self.row.len()
                });
                items.push(Item { request, goods, size: goods.size(), row, bin: 0 });
            }
        }
    }
}

impl Solution<'_> {
    fn meeting_of(&self, index: usize, handover: &Handover) -> Option<usize> {
        Some(self.routes[index].call(handover.node as usize)?.pin?.meeting)
    }

    /// Whether a truck could take the other side of a route's handover at a meeting.
    #[inline]
    fn may_feed(
        &self,
        (feeder, supply): &(usize, Supply),
        handover: &Handover,
        (index, meeting): (usize, usize),
    ) -> bool {
        let (instance, request, route) = (self.instance, handover.request as usize, &self.routes[*feeder]);

        supply.calls.iter().any(|call| call.0 == meeting)
            && instance.access(request, route.kind).allows(if handover.gives { Access::LAST } else { Access::FIRST })
            && (*feeder == index || instance.may_hand_over(route.kind, self.routes[index].kind))
    }

    /// Charges the stocks that have changed for what cannot be packed. It gives up and says so, if the penalty is sure to
    /// exceed `limit`.
    pub fn charge_waste(&mut self, limit: f64) -> bool {
        let mut touched = std::mem::take(&mut self.stocks.touched);
        touched.sort_unstable();
        touched.dedup();
        if self.stocks.hidden.waste.iter().any(|wasted| touched.contains(&wasted.0)) {
            self.stocks.hidden_mut().waste.retain(|wasted| !touched.contains(&wasted.0));
        }
        for &stock in &touched {
            let own = &self.stocks.list[stock];
            if own.tariff.fine > 0.0
                && own.group.is_none()
                && own.trucks <= FEW_TRUCKS
                && self.stocks.penalty() <= limit
            {
                let waste = DOCK.with_borrow_mut(|dock| self.waste(dock, stock));
                if waste > 0.0 {
                    self.stocks.hidden_mut().waste.push((stock, waste));
                }
            }
        }
        self.stocks.touched = touched;
        self.stocks.penalty() <= limit
    }

    /// In truckloads, beyond what the stock lacks anyway.
    fn waste(&self, dock: &mut Dock, stock: usize) -> f64 {
        let (meeting, stream) = self.stocks.parts(stock);
        dock.load(self, &[meeting], stream);
        self.count_work(self.driven().len() + dock.packer.items.len() * (4 + dock.trucks.len()));
        let room = dock.packer.rooms.iter().fold(Bulk::NONE, |sum, &room| sum + room);
        let left = dock.packer.items.iter().fold(room, |room, item| room - item.goods);
        let barred = dock.barred.iter().filter_map(|&request| self.instance.streams.of(request));
        let barred = barred.fold(Bulk::NONE, |sum, (_, goods)| sum + goods);
        let overload = dock.packer.pack(left.lack().size(), QUICK_STEPS);
        match overload + barred.size() - (left - barred).lack().size() {
            waste if waste <= TOLERANCE && dock.barred.is_empty() => 0.0,
            waste if (left - barred).is_short() => waste,
            waste => waste + LEAST_FINED,
        }
    }

    /// A truck that is overloaded in the end sheds its smallest loads.
    pub fn pack(&self) -> Packing {
        let (mut packing, mut dock, stocks) = (Packing::default(), Dock::default(), self.stocks.all());
        let own_side = |request: usize| {
            self.stock_handover(request).and_then(|(index, own)| self.meeting_of(index, &own)).expect("it is stocked")
        };
        for (first, stock) in stocks.iter().enumerate() {
            let is_joined =
                |&other: &usize| other == first || (stock.group.is_some() && stocks[other].group == stock.group);
            let (meeting, stream) = self.stocks.parts(first);
            if self.meetings()[meeting].attendance == 0 || (0..first).any(|other| is_joined(&other)) {
                continue;
            }
            let meetings: Vec<usize> =
                (first..stocks.len()).filter(is_joined).map(|at| self.stocks.parts(at).0).collect();
            dock.load(self, &meetings, stream);
            dock.packer.pack(0.0, QUICK_STEPS + STEPS_PER_ITEM * dock.packer.items.len().min(MOST_ITEMS));
            packing.left.extend(&dock.barred);
            dock.packer.items.sort_by(|a, b| a.size.total_cmp(&b.size));
            for &Item { request, goods, bin, .. } in &dock.packer.items {
                let (room, (feeder, supply)) = (&mut dock.packer.rooms[bin], &dock.trucks[bin]);
                if room.is_short() {
                    packing.left.push(request);
                    *room += goods;
                } else {
                    let call =
                        supply.calls.iter().find(|call| call.0 == own_side(request)).expect("its feeder is there");
                    packing.fed.push((request, (*feeder, call.1)));
                }
            }
        }
        packing
    }

    /// The route that stops for a request, and its handover, if that is with a stock.
    fn stock_handover(&self, request: usize) -> Option<(usize, Handover)> {
        let index = self.route_of(self.instance.requests[request].node)?;
        let mut handovers = self.routes[index].handovers.iter();
        handovers.find(|each| each.request as usize == request && each.partner == STOCK).map(|&own| (index, own))
    }

    /// The plan in which a committed solution's loads are on the trucks of a packing. Each feeder is put to every rule, and a
    /// request that it cannot take after all is absent, as are those without one.
    pub fn fed(&self, packing: &Packing) -> Option<Self> {
        let mut plan = self.clone();
        let feed = |plan: &mut Self, &(request, feeder): &(usize, (usize, usize))| {
            let (index, own) = plan.stock_handover(request).expect("it is stocked");
            [index, feeder.0].into_iter().for_each(|route| plan.unsettle(route));
            plan.unlink(request, index);
            match own.gives {
                _ if feeder.0 == index => {}
                true => plan.link(request, (index, own.node as usize), feeder),
                false => plan.link(request, feeder, (index, own.node as usize)),
            }
        };
        packing.left.iter().for_each(|&request| plan.remove(request));
        plan.settle().then(|| plan.commit())?;
        for group in [&packing.fed[..]].into_iter().chain(packing.fed.chunks(1)) {
            if group.first().is_some_and(|first| plan.stock_handover(first.0).is_some()) {
                group.iter().for_each(|fed| feed(&mut plan, fed));
                if plan.settle() { plan.commit() } else { plan.rollback() }
            }
        }
        for &(request, _) in &packing.fed {
            if plan.stock_handover(request).is_some() {
                plan.remove(request);
            }
        }
        plan.recast(Regime::Pinned, |_, _, call| *call)
    }

    /// A committed solution with each load left to a stock that one could stand in for.
    pub fn stocked(&self) -> Option<Self> {
        let (instance, mut stocked) = (self.instance, self.pinned()?.recast(Regime::Stocked, |_, _, call| *call)?);
        for (index, route) in self.driven().iter().map(|&index| (index, &self.routes[index])) {
            for own in &route.handovers {
                let (request, Some(partner)) = (own.request as usize, own.partner()) else { continue };
                let Some((stream, _)) = instance.streams.of(request) else { continue };
                let meeting = route.call(own.node as usize).and_then(|call| call.attends(instance));
                let is_once = |index: usize| {
                    self.routes[index].handovers.iter().filter(|each| each.request == own.request).count() == 1
                };
                let mut is_supplied = false;
                self.routes[partner].for_each_supply(instance, |supply| {
                    is_supplied |= supply.stream == stream && supply.calls.iter().any(|call| Some(call.0) == meeting);
                });
                if is_supplied
                    && self.route_of(instance.requests[request].node) == Some(index)
                    && is_once(index)
                    && is_once(partner)
                {
                    stocked.unsettle(index);
                    stocked.unlink(request, index);
                    stocked.link_to_stock(request, (index, own.node as usize), own.gives);
                }
            }
        }
        stocked.settle().then(|| {
            stocked.stocks.balance();
            stocked.commit();
            stocked
        })
    }
}
