//! The working solution: its state, and what can be read from it.
//!
//! It is changed in three steps. Edits (`edit`, `moves`) leave the routes that they touch *unsettled*. Settling
//! (`settle`) checks them; if it fails, the solution is *broken* until an undo. A settled solution can be marked,
//! committed (`trail`), priced and asked for places (`offers`, `cheapest`). Debug builds assert all of that (`audit`).

use std::cell::{Cell, RefCell};

use super::meetings::Meetings;
use super::moves::Scratch;
use super::schedule::{Waiting, Worklist};
use super::sieve::Sieve;
use super::sparse_set::SparseSet;
use super::totals::{Caller, Totals};
use super::trail::Trail;
use super::{Half, Host, Instance, Regime, Route, Stocks};

pub(super) const NO_ROUTE: u32 = u32::MAX;

/// A set of routes that, whenever it is settled, breaks no rule but those on serving requests.
#[derive(Clone, Debug)]
pub struct Solution<'a> {
    pub instance: &'a Instance,
    /// Slots, of which some are driven.
    pub(super) routes: Vec<Route>,
    pub(super) driven: SparseSet,
    /// The route of each pickup and delivery.
    pub(super) route_of: Vec<u32>,
    pub(super) absent: SparseSet,
    pub(super) totals: Totals,
    /// The most routes that each kind may have.
    pub(super) fleet: Vec<usize>,
    /// The routes edited since the last settling. They are left out of every total meanwhile.
    pub(super) unsettled: Vec<usize>,
    pub(super) trail: Trail,
    pub(super) worklist: Worklist,
    pub(super) waiting: Waiting,
    pub(super) regime: Regime,
    pub(super) meetings: Meetings,
    pub(super) stocks: Stocks,
    /// Those of this iteration. Some may have been completed or removed since.
    pub(super) halves: Vec<Half>,
    /// Whether a pinned call stays although nothing changes hands there.
    pub(super) lingers: bool,
    pub(super) scratch: Scratch,
    /// Where a verdict builds its route.
    pub(super) trial: RefCell<Route>,
    /// While verdicts are put off, whether any has been.
    pub(super) put_off: Cell<Option<bool>>,
    /// Where each task was last seen on its route. It is only a hint, and is corrected when found wrong.
    pub(super) positions: Vec<Cell<u32>>,
    /// Whether more vehicles may be used than exist, as while a first plan is built by savings.
    fleet_lifted: bool,
    pub(super) sieve: RefCell<Sieve>,
    pub(super) work: Cell<u64>,
}

impl<'a> Solution<'a> {
    /// A solution without routes, not even those of required vehicles.
    pub(super) fn bare(instance: &'a Instance) -> Self {
        let mut solution = Self {
            instance,
            routes: Vec::new(),
            driven: SparseSet::default(),
            route_of: vec![NO_ROUTE; instance.tasks],
            absent: SparseSet::full(instance.requests.len()),
            totals: Totals::new(instance),
            fleet: instance.kinds.iter().map(|kind| kind.count).collect(),
            unsettled: Vec::new(),
            trail: Trail::default(),
            worklist: Worklist::default(),
            waiting: Waiting::default(),
            regime: if instance.has_doors { Regime::Pinned } else { Regime::Free },
            meetings: Meetings::default(),
            stocks: Stocks::default(),
            halves: Vec::new(),
            lingers: false,
            scratch: Scratch::default(),
            trial: RefCell::default(),
            put_off: Cell::new(None),
            positions: vec![Cell::new(0); instance.tasks],
            fleet_lifted: false,
            sieve: RefCell::default(),
            work: Cell::new(0),
        };
        solution.add_up();
        solution
    }

    /// The solution that serves nothing. Fails with a required kind that cannot even drive from its start to its end.
    pub fn empty(instance: &'a Instance) -> Result<Self, usize> {
        let mut solution = Self::bare(instance);
        for (index, kind) in instance.kinds.iter().enumerate().filter(|(_, kind)| kind.required) {
            for _ in 0..kind.count {
                let route = solution.open(index);
                solution.routes[route].set_kind(instance, index);
            }
            if !solution.settle() {
                return Err(index);
            }
        }
        solution.commit();
        Ok(solution)
    }

    /// Vehicle costs, hub costs, what the rules add, and the prizes of absent requests.
    #[inline]
    pub fn cost(&self) -> f64 {
        if self.pays_waiting() { self.totals.cost + self.waiting_cost() } else { self.totals.cost }
    }

    /// Whether routes can cost more together than each would on its own.
    #[inline]
    pub fn pays_waiting(&self) -> bool {
        self.instance.pays_waiting && (self.regime == Regime::Free || self.instance.has_spans)
    }

    /// Lets pinned calls stay while nothing changes hands there, or drops them as their routes are next settled. In a
    /// stocked solution they always stay, for the room that they bring.
    pub fn let_calls_linger(&mut self, lingers: bool) {
        self.lingers = lingers || self.regime == Regime::Stocked;
    }

    /// The cost, without the time that it takes to price the waiting of linked routes: those edited since the last
    /// commit are taken to wait no longer, and the others as they did.
    #[inline]
    pub fn hopeful_cost(&self) -> f64 {
        if !self.pays_waiting() {
            return self.totals.cost;
        }
        let edited = self.edited().len() as f64 / self.driven().len().max(1) as f64;
        self.totals.cost + self.committed_waiting() * (1.0 - edited).max(0.0)
    }

    /// Whether it breaks no rule at a price.
    #[inline]
    pub fn is_plan(&self) -> bool {
        !self.is_overloaded() && self.regime != Regime::Stocked
    }

    /// Whether every edit has been checked, and passed.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.unsettled.is_empty() && !self.trail.broken
    }

    /// The absent requests that have no prize.
    #[inline]
    pub fn unserved(&self) -> usize {
        self.totals.unserved
    }

    /// The sum of their stakes.
    #[inline]
    pub fn stake(&self) -> u64 {
        self.totals.stake
    }

    /// The requests that carriers still lack for their floors.
    #[inline]
    pub fn shortfall(&self) -> usize {
        self.instance.floors.iter().zip(&self.totals.credited).map(|(floor, &count)| floor.saturating_sub(count)).sum()
    }

    /// Whether a kind's carrier is below its floor.
    pub fn is_short(&self, kind: usize) -> bool {
        self.instance.kinds[kind]
            .floor
            .is_some_and(|carrier| self.totals.credited[carrier] < self.instance.floors[carrier])
    }

    #[inline]
    pub fn route(&self, route: usize) -> &Route {
        &self.routes[route]
    }

    /// The number of route slots, driven or not.
    pub fn slots(&self) -> usize {
        self.routes.len()
    }

    /// The routes that are driven, in no particular order.
    #[inline]
    pub fn driven(&self) -> &[usize] {
        self.driven.members()
    }

    /// The requests that no vehicle carries, in no particular order.
    #[inline]
    pub fn absent(&self) -> &[usize] {
        self.absent.members()
    }

    #[inline]
    pub fn is_absent(&self, request: usize) -> bool {
        self.absent.contains(request)
    }

    /// The vehicles of a kind that have no route.
    #[inline]
    pub fn spare(&self, kind: usize) -> usize {
        self.fleet[kind].saturating_sub(self.totals.used[kind])
    }

    /// A new route of each kind that has a vehicle to spare.
    #[inline]
    pub fn new_routes(&self) -> impl Iterator<Item = Host> + Clone {
        (0..self.instance.kinds.len()).filter(|&kind| self.spare(kind) > 0).map(Host::New)
    }

    /// The most routes that a kind may have.
    pub fn fleet(&self, kind: usize) -> usize {
        self.fleet[kind]
    }

    pub fn has_calls(&self) -> bool {
        (0..self.instance.hubs.len()).any(|hub| self.is_open(hub))
    }

    /// Whether some route calls at a hub, so that its fixed cost is paid already.
    #[inline]
    pub fn is_open(&self, hub: usize) -> bool {
        self.totals.call_counts[hub] > 0
    }

    #[inline]
    pub fn callers(&self, hub: usize, kind: usize) -> &[Caller] {
        &self.totals.callers[hub * self.instance.kinds.len() + kind]
    }

    /// The elementary steps taken so far.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    #[inline]
    pub fn count_work(&self, steps: usize) {
        self.work.set(self.work.get() + steps as u64);
    }

    /// Allows no route of a kind that has none.
    pub fn ban(&mut self, kind: usize) {
        debug_assert_eq!(self.totals.used[kind], 0);
        self.fleet[kind] = 0;
    }

    /// Allows as many routes of each kind as another solution does.
    pub fn take_fleet(&mut self, other: &Self) {
        self.fleet.clone_from(&other.fleet);
    }

    pub fn lift_fleet_limit(&mut self, lifted: bool) {
        self.fleet_lifted = lifted;
    }

    pub(super) fn exceeds_fleet(&self, kind: usize) -> bool {
        !self.fleet_lifted && self.totals.used[kind] > self.fleet[kind]
    }
}
