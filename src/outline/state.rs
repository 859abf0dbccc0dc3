//! The state of an outline, its totals, and the trail that undoes an iteration.

use super::Model;
use super::feeders::{Flow, Trip};
use super::load::Load;
use super::packing::Dock;
use super::route::{Meeting, Route};
use super::stocks::{Stock, Stocks, Tariff};
use crate::kernel::{Score, State};

pub(super) const NO_ROUTE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    /// Of routes, trips and hubs, with the prizes of absent requests.
    pub cost: f64,
    /// The penalty that the flow adds to that of the stocks.
    pub stranded: f64,
    /// The stakes of the absent requests.
    pub unserved: u64,
}

/// What the last commit had of all that has changed since.
#[derive(Clone, Debug, Default)]
pub(super) struct Trail {
    pub edited: Vec<usize>,
    /// In the same order. Those beyond keep their allocations for later.
    pub routes: Vec<Route>,
    pub is_edited: Vec<bool>,
    pub times: Vec<(usize, f64)>,
    pub trips: Option<Vec<Trip>>,
    totals: Totals,
    penalties: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Outline<'a> {
    pub model: &'a Model<'a>,
    /// The absent tasks that recreating is to try.
    pub pending: Vec<usize>,
    /// The tasks that it is to serve, in order.
    pub seeds: Vec<usize>,
    /// Those of the routes that met a shortage when prices were last set.
    pub troubled: Vec<usize>,
    /// Whether the iteration in hand has changed where goods are wanted, so that the feeder trips must be planned again.
    pub needs_feeders: bool,
    /// The iterations so far.
    pub turns: usize,
    pub work: u64,
    pub stocks: Stocks,
    /// For each stock, the room that it is taken not to have, since its goods could not be packed.
    pub(super) reserves: Vec<Load>,
    /// Slots, of which some are driven.
    pub(super) routes: Vec<Route>,
    driven: usize,
    pub(super) route_of: Vec<u32>,
    /// As of the last commit.
    pub(super) absent: Vec<usize>,
    /// Those that nobody attends are there to be opened.
    pub(super) meetings: Vec<Meeting>,
    pub(super) trips: Vec<Trip>,
    pub(super) flow: Flow,
    /// For each kind, the vehicles that have no route or trip.
    pub(super) spare: Vec<isize>,
    /// The routes and trips at each meeting, and at each hub.
    pub(super) attendance: Vec<usize>,
    pub(super) calls: Vec<usize>,
    /// The routes at each meeting.
    pub(super) attendees: Vec<Vec<usize>>,
    pub(super) dock: Dock,
    pub(super) totals: Totals,
    /// The routes that have lost stops since they were refreshed.
    pub(super) cut: Vec<usize>,
    pub(super) trail: Trail,
    pub(super) trial: Route,
    best: Score,
}

impl<'a> Outline<'a> {
    /// One that serves nothing, with meetings at the given hubs and times.
    pub fn new(model: &'a Model<'a>, meetings: &[(usize, f64)]) -> Self {
        let instance = model.instance;
        let meeting = |&(hub, time): &(usize, f64)| {
            let mut node = instance.nodes[instance.hubs[hub].node].clone();
            (node.early, node.late) = (time, time);
            Meeting { hub, node }
        };
        let stocks = Stocks::new(meetings.len(), model.streams.len());
        let mut outline = Self {
            model,
            pending: Vec::new(),
            seeds: model.tasks.clone(),
            needs_feeders: false,
            turns: 0,
            work: 0,
            reserves: vec![Load::NONE; stocks.all().len()],
            stocks,
            routes: Vec::new(),
            driven: 0,
            route_of: vec![NO_ROUTE; instance.tasks],
            absent: model.tasks.clone(),
            meetings: meetings.iter().map(meeting).collect(),
            trips: Vec::new(),
            flow: Flow::default(),
            spare: instance.kinds.iter().map(|kind| kind.count as isize).collect(),
            attendance: vec![0; meetings.len()],
            attendees: vec![Vec::new(); meetings.len()],
            dock: Dock::default(),
            troubled: Vec::new(),
            calls: vec![0; instance.hubs.len()],
            totals: Totals::default(),
            cut: Vec::new(),
            trail: Trail::default(),
            trial: Route::default(),
            best: Score::WORST,
        };
        model.tasks.iter().for_each(|&task| outline.count_absent(task, 1));
        outline.commit();
        outline
    }

    #[inline]
    pub fn route(&self, index: usize) -> &Route {
        &self.routes[index]
    }

    /// Those that are driven, with their numbers.
    pub fn routes(&self) -> impl Iterator<Item = (usize, &Route)> + Clone {
        self.routes.iter().enumerate().filter(|(_, route)| route.is_driven())
    }

    #[inline]
    pub fn route_of(&self, task: usize) -> Option<usize> {
        Some(self.route_of[task]).filter(|&index| index != NO_ROUTE).map(|index| index as usize)
    }

    /// Whether a task is the outline's to serve, and on no route.
    pub fn is_absent(&self, task: usize) -> bool {
        self.route_of[task] == NO_ROUTE && self.seeds.binary_search(&task).is_ok()
    }

    #[inline]
    pub fn route_count(&self) -> usize {
        self.driven
    }

    /// The price of the shortages at the last commit.
    pub fn committed_penalty(&self) -> f64 {
        self.trail.penalties[0]
    }

    /// Whether anything that counts differs from the last commit.
    pub fn has_changed(&self) -> bool {
        let (Trail { totals, penalties, times, trips, .. }, near) = (&self.trail, 1e-12 * self.totals.cost.abs());
        (self.totals.cost - totals.cost).abs() + (self.stocks.penalty - penalties[0]).abs() > near
            || self.totals.unserved != totals.unserved
            || !times.is_empty()
            || trips.is_some()
    }

    /// The routes that have changed since the last commit. Some may no longer be driven.
    #[inline]
    pub fn edited(&self) -> &[usize] {
        &self.trail.edited
    }

    /// The tasks that were absent at the last commit.
    pub fn absent(&self) -> &[usize] {
        &self.absent
    }

    pub fn meetings(&self) -> &[Meeting] {
        &self.meetings
    }

    /// The routes and trips at a meeting.
    pub fn attendance(&self, meeting: usize) -> usize {
        self.attendance[meeting]
    }

    /// Whether anyone calls at a hub, so that its fixed cost is paid already.
    #[inline]
    pub fn is_open(&self, hub: usize) -> bool {
        self.calls[hub] > 0
    }

    /// The vehicles of a kind that have no route or trip.
    pub fn spare(&self, kind: usize) -> usize {
        self.spare[kind].max(0) as usize
    }

    #[inline]
    pub fn has_spare(&self, kind: usize) -> bool {
        self.spare[kind] > 0
    }

    /// What it costs to drive an arc and a route, on average. Temperatures and prices are measured in those.
    pub fn mean_costs(&self) -> (f64, f64) {
        let driving = |route: &Route| {
            let kind = &self.model.instance.kinds[route.shape.kind];
            kind.distance_cost * route.sums.distance + kind.duration_cost * route.sums.driving
        };
        let arcs: usize = self.routes().map(|(_, route)| route.stops.len() - 1).sum();
        let totals = [self.routes().map(|(_, route)| driving(route)).sum(), self.totals.cost];
        let total = totals.into_iter().find(|&total| total > 0.0).unwrap_or(1.0);
        (total / arcs.max(1) as f64, total / self.driven.max(1) as f64)
    }

    /// Without the price of any shortage.
    #[inline]
    pub fn true_score(&self) -> Score {
        Score { rank: self.totals.unserved, cost: self.totals.cost }
    }

    #[inline]
    pub(super) fn penalised_cost(&self) -> f64 {
        self.totals.cost + self.stocks.penalty + self.totals.stranded + self.stocks.waste_penalty
    }

    /// Whether every stock has room for its goods, as far as is known without a packing.
    pub fn is_balanced(&mut self) -> bool {
        self.balance();
        self.shortages().next().is_none() && self.stocks.all().iter().all(|stock| stock.waste <= 0.0)
    }

    /// Adds a route to every total but the stocks, or with a sign of -1 takes it off.
    #[inline]
    pub(super) fn count_route(&mut self, index: usize, sign: i8) {
        let Route { shape, sums, .. } = self.routes[index];
        if self.routes[index].is_driven() {
            self.driven = self.driven.wrapping_add_signed(sign.into());
            self.count_vehicle(shape.kind, sums.cost, sign);
            let Some(meeting) = shape.meeting else { return };
            self.count_call(meeting, sign);
            match self.attendees[meeting].iter().position(|&other| other == index).filter(|_| sign < 0) {
                Some(at) => _ = self.attendees[meeting].swap_remove(at),
                None => self.attendees[meeting].push(index),
            }
        }
    }

    #[inline]
    pub(super) fn count_vehicle(&mut self, kind: usize, cost: f64, sign: i8) {
        self.spare[kind] -= isize::from(sign);
        self.totals.cost += f64::from(sign) * cost;
    }

    #[inline]
    pub(super) fn count_call(&mut self, meeting: usize, sign: i8) {
        let hub = self.meetings[meeting].hub;
        self.attendance[meeting] = self.attendance[meeting].wrapping_add_signed(sign.into());
        self.calls[hub] = self.calls[hub].wrapping_add_signed(sign.into());
        if self.calls[hub] == usize::from(sign > 0) {
            self.totals.cost += f64::from(sign) * self.model.instance.hubs[hub].fixed_cost;
        }
    }

    #[inline]
    pub(super) fn count_absent(&mut self, task: usize, sign: i8) {
        let request = &self.model.instance.requests[self.model.errands[task].request];
        self.totals.cost += f64::from(sign) * request.forfeit;
        self.totals.unserved = self.totals.unserved.wrapping_add(request.stake.wrapping_mul(sign as u64));
    }

    /// Must precede any change to a route.
    #[inline]
    pub(super) fn save(&mut self, index: usize) {
        let trail = &mut self.trail;
        if !std::mem::replace(&mut trail.is_edited[index], true) {
            if trail.edited.len() == trail.routes.len() {
                trail.routes.push(Route::default());
            }
            trail.routes[trail.edited.len()].copy_from(&self.routes[index]);
            trail.edited.push(index);
        }
    }

    /// Gives each stock the price that follows from its present one and from whether it is short.
    pub fn reprice(&mut self, tariff: impl Fn(&Stock, usize, bool) -> Tariff) {
        if cfg!(debug_assertions) {
            self.audit();
        }
        self.balance();
        let mut is_short: Vec<bool> = self.stocks.all().iter().map(|stock| stock.waste > 0.0).collect();
        self.shortages().for_each(|(index, _)| is_short[index] = true);
        self.troubled.clear();
        for (meeting, streams) in is_short.chunks(self.model.streams.len()).enumerate() {
            let tasks = self.attendees[meeting].iter().flat_map(|&index| self.routes[index].tasks(self.model));
            self.troubled
                .extend(tasks.filter(|&task| self.model.errands[task].stream.is_some_and(|stream| streams[stream])));
        }
        for (index, is_short) in is_short.into_iter().enumerate() {
            self.stocks.set_tariff(
                index,
                tariff(&self.stocks.all()[index], self.attendance[self.stocks.parts(index).0], is_short),
            );
        }
        self.regroup();
        self.balance();
        self.commit();
        self.best = self.score();
    }

    fn end_iteration(&mut self) {
        let trail = &mut self.trail;
        trail.edited.drain(..).for_each(|index| trail.is_edited[index] = false);
        trail.times.clear();
        self.pending.clear();
        self.cut.clear();
        (self.needs_feeders, self.turns) = (false, self.turns + 1);
    }
}

impl State for Outline<'_> {
    #[inline]
    fn score(&self) -> Score {
        Score { cost: self.penalised_cost(), ..self.true_score() }
    }

    fn commit(&mut self) {
        debug_assert!(self.cut.is_empty(), "only a settled outline can be committed");
        let route_of = &self.route_of;
        self.absent.retain(|&task| route_of[task] == NO_ROUTE);
        for &task in self.pending.iter().filter(|&&task| route_of[task] == NO_ROUTE) {
            self.absent.extend(Some(task).filter(|task| !self.absent.contains(task)));
        }
        self.stocks.commit();
        (self.trail.totals, self.trail.trips) = (self.totals, None);
        self.trail.penalties = [self.stocks.penalty, self.stocks.waste_penalty];
        self.end_iteration();
    }

    fn rollback(&mut self) {
        self.pending.iter().for_each(|&task| self.route_of[task] = NO_ROUTE);
        for at in 0..self.trail.edited.len() {
            let index = self.trail.edited[at];
            let (new, old) = (&self.routes[index], &self.trail.routes[at]);
            let is_reshaped = (new.shape, new.is_driven()) != (old.shape, old.is_driven());
            if is_reshaped {
                self.count_route(index, -1);
            }
            std::mem::swap(&mut self.routes[index], &mut self.trail.routes[at]);
            if is_reshaped {
                self.count_route(index, 1);
            }
            self.routes[index].tasks(self.model).for_each(|task| self.route_of[task] = index as u32);
        }
        while let Some((meeting, time)) = self.trail.times.pop() {
            (self.meetings[meeting].node.early, self.meetings[meeting].node.late) = (time, time);
        }
        if let Some(trips) = self.trail.trips.take() {
            self.count_trips(-1);
            self.trips = trips;
            self.count_trips(1);
            self.regroup();
        }
        self.stocks.rollback();
        (self.totals, [self.stocks.penalty, self.stocks.waste_penalty]) = (self.trail.totals, self.trail.penalties);
        self.end_iteration();
    }

    /// An outline may be short of room, so its best is only a mark for rewarding operators.
    fn keep_best(&mut self) {
        self.best = self.score();
    }

    fn best_score(&self) -> Score {
        self.best
    }

    fn work(&self) -> u64 {
        self.work
    }
}
