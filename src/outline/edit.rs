//! Changing an outline. After an edit that returns `false`, the only thing left to do is to roll back.

use super::load::Load;
use super::model::Ride;
use super::route::{Route, Shape, Sums};
use super::state::NO_ROUTE;
use super::{Outline, Place};

/// Refreshing goes along a route for its loads and its times, both ways.
const PASSES: u64 = 4;

impl Outline<'_> {
    /// Takes any task at a position off its route, for recreating to put back. Positions stay as they are until
    /// [`settle`](Self::settle).
    #[inline]
    pub fn remove_at(&mut self, index: usize, position: usize) {
        let task = self.routes[index].stops[position].node as usize;
        if self.route_of.get(task).is_none_or(|&route| route == NO_ROUTE) {
            return;
        }
        self.save(index);
        if !self.cut.contains(&index) {
            self.cut.push(index);
        }
        self.book_goods(task, self.routes[index].shape, 1);
        self.route_of[task] = NO_ROUTE;
        self.count_absent(task, 1);
        self.pending.push(task);
    }

    /// Ends a settled route, and leaves its tasks for recreating.
    pub fn dissolve(&mut self, index: usize) {
        for task in self.routes[index].tasks(self.model).collect::<Vec<_>>() {
            self.route_of[task] = NO_ROUTE;
            self.count_absent(task, 1);
            self.pending.push(task);
        }
        self.withdraw(index);
    }

    /// Ends every route, and leaves all tasks to be served.
    pub fn dissolve_all(&mut self) {
        self.pending.extend(&self.absent);
        (0..self.routes.len()).for_each(|index| self.dissolve(index));
    }

    /// Starts a route through some absent tasks.
    pub fn add_route(&mut self, shape: Shape, visits: &[usize]) -> bool {
        let (index, tasks) = (self.free_slot(), self.model.instance.tasks);
        visits.iter().filter(|&&node| node < tasks).for_each(|&task| self.count_absent(task, -1));
        self.rewrite(index, shape, visits)
    }

    /// Closes the gaps that removals have left. A route without stops stays, for recreating to fill or to drop.
    #[inline]
    pub fn settle(&mut self) -> bool {
        while let Some(index) = self.cut.pop() {
            let route_of = &self.route_of;
            self.routes[index].retain(|node| route_of.get(node).is_none_or(|&route| route != NO_ROUTE));
            if !self.refresh(index) {
                return false;
            }
        }
        true
    }

    /// Whether the rules that the segments cannot see allow a place.
    pub fn admits(&mut self, task: usize, place: Place) -> bool {
        let (shape, mut visits, after) = match place {
            Place::On(index, after) => (self.routes[index].shape, self.routes[index].visits().collect(), after),
            Place::New(shape) => (shape, Vec::from_iter(self.hub_node(shape)), self.first_place(task, shape)),
        };
        visits.insert(after, task);
        self.quote(shape, &visits).is_some()
    }

    /// The position that a task follows on a route of its own.
    fn first_place(&self, task: usize, shape: Shape) -> usize {
        usize::from(shape.meeting.is_some() && !self.model.errands[task].is_pickup)
    }

    #[inline]
    pub fn insert(&mut self, task: usize, place: Place) -> bool {
        let (index, after) = match place {
            Place::On(index, after) => (index, after),
            Place::New(shape) => {
                let Some(index) = self.open(shape) else { return false };
                (index, self.first_place(task, shape))
            }
        };
        self.save(index);
        self.routes[index].add_stop(self.model, after, task);
        self.book_goods(task, self.routes[index].shape, -1);
        self.route_of[task] = index as u32;
        self.count_absent(task, -1);
        self.refresh(index)
    }

    /// Starts a route without stops.
    pub fn open(&mut self, shape: Shape) -> Option<usize> {
        let index = self.free_slot();
        self.rewrite(index, shape, self.hub_node(shape).as_slice()).then_some(index)
    }

    pub(super) fn free_slot(&mut self) -> usize {
        self.routes.iter().position(|route| !route.is_driven()).unwrap_or_else(|| {
            self.routes.push(Route::default());
            self.trail.is_edited.push(false);
            self.routes.len() - 1
        })
    }

    /// The node that stands for a shape's meeting among a route's visits.
    pub fn hub_node(&self, shape: Shape) -> Option<usize> {
        shape.meeting.map(|meeting| self.model.instance.hubs[self.meetings[meeting].hub].node)
    }

    /// Whether a shape's vehicle may attend its meeting.
    #[inline]
    pub fn allows(&self, shape: Shape) -> bool {
        shape.meeting.is_none_or(|meeting| self.model.trucks[shape.kind].may_call[self.meetings[meeting].hub])
    }

    /// What a route would cost, if it can be driven.
    pub fn quote(&mut self, shape: Shape, visits: &[usize]) -> Option<f64> {
        self.work += PASSES * visits.len() as u64;
        self.trial.lay_out(self.model, shape, visits);
        (self.allows(shape) && self.trial.refresh(self.model, &self.meetings)).then_some(self.trial.sums.cost)
    }

    /// What the route last quoted would do to the stocks.
    pub fn quoted_changes(&self) -> Vec<(usize, Load)> {
        let (model, Route { shape, sums, .. }) = (self.model, &self.trial);
        let Some(meeting) = shape.meeting else { return Vec::new() };
        let shared = self.trial.tasks(model).filter(|&task| model.ride(task, shape.kind) == Ride::Shared);
        let wanted = shared.map(|task| (model.errands[task].stream, -model.errands[task].goods()));
        let changes = model.trucks[shape.kind].streams.into_iter().zip(sums.supply).chain(wanted);
        changes.filter_map(|(stream, change)| Some((self.stocks.index(meeting, stream?), change))).collect()
    }

    /// Gives a settled route another shape and other stops. Together the rewritten routes must keep the tasks that they
    /// had, and use no more vehicles than there are.
    pub fn rewrite(&mut self, index: usize, shape: Shape, visits: &[usize]) -> bool {
        self.withdraw(index);
        self.routes[index].lay_out(self.model, shape, visits);
        self.routes[index].sums = Sums::default();
        self.count_route(index, 1);
        for &task in visits.iter().filter(|&&node| node < self.model.instance.tasks) {
            self.route_of[task] = index as u32;
            self.book_goods(task, shape, -1);
        }
        self.allows(shape) && self.refresh(index)
    }

    /// Changes a meeting's time, and lists the routes that can no longer be driven. They must be rewritten. Its trips
    /// keep their call if they can.
    pub fn shift(&mut self, meeting: usize, time: f64, late: &mut Vec<usize>) {
        self.trail.times.push((meeting, self.meetings[meeting].time()));
        (self.meetings[meeting].node.early, self.meetings[meeting].node.late) = (time, time);
        for at in 0..self.attendees[meeting].len() {
            let index = self.attendees[meeting][at];
            self.save(index);
            late.extend((!self.refresh(index)).then_some(index));
        }
        for at in (0..self.trips.len()).rev() {
            let trip = &self.trips[at];
            let Some(position) = trip.meetings.iter().position(|&other| other == meeting) else { continue };
            match self.trip_cost(trip.kind, trip.stream, trip.meetings.iter().copied()) {
                Some(cost) => self.edit_trips(|trips| trips[at].cost = cost),
                None => {
                    self.drop_call(at, position);
                    self.needs_feeders = true;
                }
            }
        }
    }

    /// Takes a route out of the totals and the stocks, and empties its slot.
    fn withdraw(&mut self, index: usize) {
        self.save(index);
        self.count_route(index, -1);
        let Route { shape, sums, .. } = self.routes[index];
        if self.routes[index].is_driven() {
            self.book_supply(shape, sums.supply.map(|room| -room));
        }
        while let Some(stop) = self.routes[index].stops.pop() {
            if (stop.node as usize) < self.route_of.len() {
                self.book_goods(stop.node as usize, shape, 1);
            }
        }
    }

    /// One that fails keeps its old sums, so that the totals stay in step.
    #[inline]
    fn refresh(&mut self, index: usize) -> bool {
        let route = &mut self.routes[index];
        let old = route.sums;
        self.work += PASSES * route.stops.len() as u64;
        if !route.refresh(self.model, &self.meetings) {
            route.sums = old;
            return false;
        }
        let Route { shape, sums, .. } = *route;
        self.totals.cost += sums.cost - old.cost;
        self.book_supply(shape, [sums.supply[0] - old.supply[0], sums.supply[1] - old.supply[1]]);
        true
    }

    #[inline]
    fn book_supply(&mut self, shape: Shape, supply: [Load; 2]) {
        let Some(meeting) = shape.meeting else { return };
        for (stream, room) in self.model.trucks[shape.kind].streams.into_iter().zip(supply) {
            if let Some(stream) = stream {
                self.stocks.add(&self.model.scale, self.stocks.index(meeting, stream), room);
            }
        }
    }

    /// Puts a task's goods back into their stock, or with a sign of -1 takes them, if a route of this shape shares them.
    #[inline]
    fn book_goods(&mut self, task: usize, shape: Shape, sign: i8) {
        let errand = &self.model.errands[task];
        if let Some((meeting, stream)) = shape.meeting.zip(errand.stream)
            && self.model.ride(task, shape.kind) == Ride::Shared
        {
            let goods = if sign > 0 { errand.goods() } else { -errand.goods() };
            self.stocks.add(&self.model.scale, self.stocks.index(meeting, stream), goods);
        }
    }
}
