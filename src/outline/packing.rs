//! Which truck feeds which request.
//!
//! A stock counts room as if goods could be poured, and that stays valid as a filter. Where few trucks bring it, whole
//! loads often do not fit, so each change that is about to be kept is put to a packing and pays for its *waste*. Where
//! many do, they nearly always fit, and only a plan that may be the best is packed.

use super::Outline;
use super::load::Load;
use super::model::Ride;
use super::packer::{Item, Packer};
use super::stocks::LEAST_FINED;
use crate::propagation::Access;

/// Up to so many trucks are few.
const FEW_TRUCKS: usize = 8;
/// The steps of a verdict.
const QUICK_STEPS: usize = 12;
/// Those of a packing that is to be used, for each request up to so many. More requests pack more easily.
const STEPS_PER_ITEM: usize = 12;
const MOST_ITEMS: usize = 100;

/// The feeder of each request that changes vehicles.
#[derive(Clone, Debug, Default)]
pub struct Packing {
    /// A task, and its vehicle: a route's slot, or past those a trip.
    pub(super) fed: Vec<(usize, usize)>,
    /// For each request that has none, its stock and the room that was lacking.
    left: Vec<(usize, Load)>,
}

impl Packing {
    /// The requests that have no feeder.
    pub fn unfed(&self) -> usize {
        self.left.len()
    }
}

/// The trucks and the requests of one stock, or of one group.
#[derive(Clone, Debug, Default)]
pub(super) struct Dock {
    packer: Packer,
    /// For each bin, its vehicle and that one's kind.
    vehicles: Vec<(usize, usize)>,
    /// The tasks that no bin may take.
    barred: Vec<usize>,
    routes: Vec<usize>,
    row: Vec<bool>,
}

impl Dock {
    /// Lists the bins of some meetings for a stream.
    fn list_bins(&mut self, outline: &Outline, meetings: &[usize], stream: usize) {
        let (model, side) = (outline.model, usize::from(outline.model.streams[stream].is_homeward));
        self.routes.clear();
        meetings.iter().for_each(|&meeting| self.routes.extend(&outline.attendees[meeting]));
        self.routes.sort_unstable();
        self.vehicles.clear();
        self.packer.rooms.clear();
        for (index, route) in self.routes.iter().map(|&index| (index, &outline.routes[index])) {
            if model.trucks[route.shape.kind].streams[side] == Some(stream) {
                self.vehicles.push((index, route.shape.kind));
                self.packer.rooms.push(route.sums.supply[side]);
            }
        }
        for (index, trip) in (outline.routes.len()..).zip(&outline.trips) {
            if trip.stream == stream && meetings.contains(&trip.meetings[0]) {
                self.vehicles.push((index, trip.kind));
                self.packer.rooms.push(model.trucks[trip.kind].capacity);
            }
        }
    }

    /// Then lists the items.
    fn list_items(&mut self, outline: &Outline, stream: usize) {
        let (model, instance, Packer { items, allowed, .. }) =
            (outline.model, outline.model.instance, &mut self.packer);
        let part = if model.streams[stream].is_homeward { Access::LAST } else { Access::FIRST };
        items.clear();
        allowed.clear();
        self.barred.clear();
        for route in self.routes.iter().map(|&index| &outline.routes[index]) {
            let (kind, meeting) = (route.shape.kind, route.shape.meeting);
            let attends = |vehicle: usize, release: f64| match outline.routes.get(vehicle) {
                Some(other) => other.shape.meeting == meeting && release <= other.sums.latest_start,
                None => outline.trips[vehicle - outline.routes.len()].meetings.iter().any(|&at| Some(at) == meeting),
            };
            for (task, errand) in route.tasks(model).map(|task| (task, &model.errands[task])) {
                if errand.stream != Some(stream) || model.ride(task, kind) != Ride::Shared {
                    continue;
                }
                let may_feed = |&(vehicle, other): &(usize, usize)| {
                    attends(vehicle, instance.requests[errand.request].release)
                        && instance.access(errand.request, other).allows(part)
                        && instance.may_hand_over(other, kind)
                };
                self.row.clear();
                self.row.extend(self.vehicles.iter().map(may_feed));
                if !self.row.contains(&true) {
                    self.barred.push(task);
                    continue;
                }
                let known =
                    allowed.chunks(self.row.len()).position(|row| row == self.row).map(|at| at * self.row.len());
                let row = known.unwrap_or_else(|| {
                    allowed.extend(&self.row);
                    allowed.len() - self.row.len()
                });
                items.push(Item { task, goods: errand.goods(), size: model.scale.size(errand.goods()), row, bin: 0 });
            }
        }
    }
}

impl Outline<'_> {
    /// Charges the stocks that have changed for what cannot be packed. It gives up and says so, if the score is sure to
    /// exceed `limit`.
    pub fn charge_waste(&mut self, limit: f64) -> bool {
        let changed = self.stocks.forget_waste();
        let mut dock = std::mem::take(&mut self.dock);
        for &stock in &changed {
            if self.penalised_cost() > limit {
                break;
            }
            let waste = self.waste(&mut dock, stock);
            self.stocks.set_waste(stock, waste);
        }
        self.dock = dock;
        self.penalised_cost() <= limit
    }

    /// In truckloads, beyond what the stock lacks anyway.
    fn waste(&mut self, dock: &mut Dock, stock: usize) -> f64 {
        let (scale, (meeting, stream)) = (&self.model.scale, self.stocks.parts(stock));
        let group = self.stocks.all()[stock].group;
        if self.stocks.all()[stock].tariff.fine == 0.0 {
            return 0.0;
        }
        if group.is_some() && self.trips.iter().any(|trip| trip.meetings.len() > 1 && trip.meetings.contains(&meeting))
        {
            return 0.0;
        }
        dock.list_bins(self, &[meeting], stream);
        if dock.vehicles.len() > FEW_TRUCKS {
            return 0.0;
        }
        dock.list_items(self, stream);
        self.work += (dock.packer.items.len() * (4 + dock.vehicles.len())) as u64;
        let goods = |task: usize| self.model.errands[task].goods();
        let room = dock.packer.rooms.iter().fold(Load::NONE, |sum, &room| sum + room);
        let left = dock.packer.items.iter().fold(room, |room, item| room - item.goods);
        let barred = dock.barred.iter().fold(Load::NONE, |sum, &task| sum + goods(task));
        let overload = dock.packer.pack(scale, scale.size(left.lack()), QUICK_STEPS);
        match overload + scale.size(barred) - scale.size((left - barred).lack()) {
            waste if waste <= 0.0 => 0.0,
            waste if (left - barred).is_short() => waste,
            waste => waste + f64::from(LEAST_FINED),
        }
    }

    pub fn pack(&self) -> Packing {
        let (mut packing, mut dock, stocks) = (Packing::default(), Dock::default(), self.stocks.all());
        for (first, stock) in stocks.iter().enumerate() {
            let is_joined =
                |other: usize| other == first || (stock.group.is_some() && stocks[other].group == stock.group);
            let members: Vec<usize> = (0..stocks.len()).filter(|&other| is_joined(other)).collect();
            if members[0] == first {
                let meetings: Vec<usize> = members.iter().map(|&member| self.stocks.parts(member).0).collect();
                dock.list_bins(self, &meetings, self.stocks.parts(first).1);
                dock.list_items(self, self.stocks.parts(first).1);
                let steps = QUICK_STEPS + STEPS_PER_ITEM * dock.packer.items.len().min(MOST_ITEMS);
                dock.packer.pack(&self.model.scale, 0.0, steps);
                self.unload(&mut dock, &mut packing);
            }
        }
        packing
    }

    /// A truck that is still overloaded sheds its smallest loads.
    fn unload(&self, dock: &mut Dock, packing: &mut Packing) {
        let stock = |task: usize| {
            let meeting = self.route_of(task).and_then(|index| self.routes[index].shape.meeting);
            let (meeting, stream) = meeting.zip(self.model.errands[task].stream).expect("the task is shared");
            self.stocks.index(meeting, stream)
        };
        packing.left.extend(dock.barred.iter().map(|&task| (stock(task), self.model.errands[task].goods())));
        dock.packer.items.sort_by(|a, b| a.size.total_cmp(&b.size));
        for item in &dock.packer.items {
            let room = &mut dock.packer.rooms[item.bin];
            if room.is_short() {
                packing.left.push((stock(item.task), room.lack().min(item.goods)));
                *room += item.goods;
            } else {
                packing.fed.push((item.task, dock.vehicles[item.bin].0));
            }
        }
    }

    /// Holds back the room that a packing has found wanting, so that the search keeps clear of it. After one that is
    /// complete, some of the room held back is given again.
    pub fn learn_from(&mut self, packing: &Packing) {
        let mut changes = packing.left.clone();
        if packing.unfed() == 0 {
            let eased = |reserve: &Load| -Load(reserve.0.map(|units| (units + 7) / 8));
            changes.extend(self.reserves.iter().map(eased).enumerate());
        }
        for (stock, change) in changes {
            self.reserves[stock] += change;
            self.stocks.add(&self.model.scale, stock, -change);
        }
    }
}
