//! Which of the feasible times a route gets.
//!
//! The *cheapest* times pay least for duration and, given that, are the earliest. The search's cost and the rules'
//! verdicts rest on them. A written plan has *tidy* times, which cost the same: the shortest durations even where they
//! are free, and then the shortest rides, so that a vehicle waits before a pickup rather than with the load aboard.

use super::program::Program;
use crate::propagation::stop::Moment;
use crate::propagation::{Instance, Regime, Role, Route, Solution, TOLERANCE};

/// Which of a solution's feasible timetables is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Tidy,
    /// The forward pass that decided feasibility, whatever it costs.
    Earliest,
}

impl Route {
    /// The cheapest times that the route could have on its own.
    pub(in crate::propagation) fn cheapest_times(&self, instance: &Instance) -> Vec<Moment> {
        if let Some(placed) = self.with_breaks_placed(instance) {
            return placed.cheapest_times(instance);
        }
        let kind = &instance.kinds[self.kind];
        self.times_within(instance, if kind.duration_cost > 0.0 { self.duration } else { kind.max_duration })
    }

    /// The earliest times at which it lasts no more than `longest`, if there are any.
    fn times_within(&self, instance: &Instance, longest: f64) -> Vec<Moment> {
        let earliest = self.earliest_times(instance);
        if earliest[self.end()].start - earliest[0].depart <= longest + TOLERANCE {
            return earliest;
        }
        let mut copy = self.clone();
        if copy.find_earliest(instance, longest) { copy.earliest_times(instance) } else { earliest }
    }

    /// For a route that is tied to nothing.
    pub(in crate::propagation) fn shortest_times(&self, instance: &Instance) -> Vec<Moment> {
        let departure = Moment::from(self.best_departure(instance).0);
        self.times_from(instance, |position| if position == 0 { departure } else { Moment::ANY })
    }

    fn has_pickup(&self, instance: &Instance) -> bool {
        (1..self.end()).any(|position| matches!(self.node(instance, position).role, Role::Pickup(_)))
    }

    fn waits(&self, instance: &Instance, times: &[Moment]) -> bool {
        (0..self.end()).any(|at| times[at + 1].start > times[at].depart + self.drive(instance, at) + TOLERANCE)
    }
}

impl Solution<'_> {
    /// The times of each route slot. Every route's breaks must have been [placed](Self::with_breaks_placed).
    pub fn timetable(&self, timing: Timing) -> Vec<Vec<Moment>> {
        let (mut table, mut program) = (vec![Vec::new(); self.slots()], Program::default());
        for routes in self.tied_to(self.driven()) {
            let times = match timing {
                Timing::Tidy => self.tidy_times(&mut program, &routes),
                Timing::Earliest => self.earliest_times(&routes),
            };
            routes.into_iter().zip(times).for_each(|(index, times)| table[index] = times);
        }
        table
    }

    /// The cheapest times of each route slot if the pins were gone, but the calls kept their turns at the doors. Every
    /// route's breaks must have been placed.
    pub(in crate::propagation) fn times_in_turn(mut self) -> Option<Vec<Vec<Moment>>> {
        let (mut table, mut program, instance) = (self.timetable(Timing::Earliest), Program::default(), self.instance);
        let routes: Vec<usize> =
            self.driven().iter().copied().filter(|&index| !self.route(index).calls.is_empty()).collect();
        let feasible: Vec<_> = routes.iter().map(|&index| table[index].clone()).collect();
        self.regime = Regime::Free;
        for call in self.routes.iter_mut().flat_map(|route| &mut route.calls) {
            call.pin = None;
            call.forget_partners(instance);
        }
        program.load(&self, &routes, &feasible, |_, _| false);
        let mut calls: Vec<_> = routes
            .iter()
            .flat_map(|&index| self.route(index).calls.iter().map(move |call| (call.hub, (index, call.position))))
            .collect();
        let times = |(index, position): (usize, usize)| table[index][position];
        calls.retain(|&(hub, call)| instance.hubs[hub].doors.is_some() && times(call).depart > times(call).start);
        calls.sort_by(|a, b| a.0.cmp(&b.0).then(times(a.1).start.total_cmp(&times(b.1).start)));
        for calls in calls.chunk_by(|a, b| a.0 == b.0) {
            // Once every door is in use, a call takes the one that has been free for longest.
            let (doors, rest) = calls.split_at(instance.hubs[calls[0].0].doors?.min(calls.len()));
            let mut doors: Vec<_> = doors.iter().map(|call| call.1).collect();
            for &(_, call) in rest {
                let door = doors.iter_mut().min_by(|a, b| times(**a).depart.total_cmp(&times(**b).depart))?;
                program.queue(std::mem::replace(door, call), call);
            }
        }
        routes.iter().for_each(|&index| program.charge_duration(index, self.rate(index)));
        let durations = |program: &mut Program| routes.iter().for_each(|&index| program.charge_duration(index, 1.0));
        let best = self.minimise_in_turn(&mut program, &routes, &[Some(&durations)])?;
        routes.into_iter().zip(best).for_each(|(index, times)| table[index] = times);
        Some(table)
    }

    /// The times on which the rules judge each route of a component.
    pub fn judged_times(&self, routes: &[usize]) -> Vec<Vec<Moment>> {
        self.cheapest_times(&mut Program::default(), routes)
    }

    fn earliest_times(&self, routes: &[usize]) -> Vec<Vec<Moment>> {
        let times = |route: &Route| route.times_within(self.instance, self.instance.kinds[route.kind].max_duration);
        routes.iter().map(|&index| times(self.route(index))).collect()
    }

    fn rate(&self, index: usize) -> f64 {
        self.instance.kinds[self.route(index).kind].duration_cost
    }

    pub(super) fn cheapest_times(&self, program: &mut Program, routes: &[usize]) -> Vec<Vec<Moment>> {
        let first = self.route(routes[0]);
        if !first.needs_program(self.instance) {
            return vec![first.cheapest_times(self.instance)];
        }
        let feasible = self.earliest_times(routes);
        if routes.iter().all(|&index| self.rate(index) == 0.0) {
            return feasible;
        }
        program.load(self, routes, &feasible, |_, _| false);
        routes.iter().for_each(|&index| program.charge_duration(index, self.rate(index)));
        self.minimise_in_turn(program, routes, &[]).unwrap_or(feasible)
    }

    /// The cheapest times stand in where a rule would object to the tidy ones, or charge more for them.
    fn tidy_times(&self, program: &mut Program, routes: &[usize]) -> Vec<Vec<Moment>> {
        let is_free = |times: &Vec<Vec<Moment>>| {
            let rise = |(&index, times): (&usize, &Vec<Moment>)| {
                let route = self.route(index);
                self.instance.rules.judge(self.instance, route, Some(times)).map(|cost| cost - route.surcharge)
            };
            routes.iter().zip(times).map(rise).sum::<Option<f64>>().is_some_and(|rise| rise <= TOLERANCE)
        };
        let tidy = self.least_waiting(program, routes);
        tidy.filter(|times| !self.instance.rules.read_times || is_free(times))
            .unwrap_or_else(|| self.cheapest_times(program, routes))
    }

    fn least_waiting(&self, program: &mut Program, routes: &[usize]) -> Option<Vec<Vec<Moment>>> {
        let (instance, first) = (self.instance, self.route(routes[0]));
        let is_tied = first.is_tied() || !first.calls.is_empty();
        let feasible = if is_tied { self.earliest_times(routes) } else { vec![first.shortest_times(instance)] };
        let has_rides = routes.iter().any(|&index| self.route(index).has_pickup(instance));
        let leaves_a_choice = is_tied || (has_rides && first.waits(instance, &feasible[0]));
        if !leaves_a_choice {
            return Some(feasible);
        }
        program.load(self, routes, &feasible, |_, _| has_rides);
        let is_paid = routes.iter().any(|&index| self.rate(index) > 0.0);
        routes.iter().for_each(|&index| program.charge_duration(index, if is_paid { self.rate(index) } else { 1.0 }));
        let durations = |program: &mut Program| routes.iter().for_each(|&index| program.charge_duration(index, 1.0));
        let rides = |program: &mut Program| routes.iter().for_each(|&index| self.charge_rides(program, routes, index));
        self.minimise_in_turn(program, routes, &[is_paid.then_some(&durations), has_rides.then_some(&rides)])
    }

    /// Charges each request that a route stops for last with its time aboard. For one that changes vehicles on its way
    /// from or to a depot or at a pinned call, one of this route's own stands in.
    fn charge_rides(&self, program: &mut Program, routes: &[usize], index: usize) {
        let route = self.route(index);
        for (position, stop) in route.stops.iter().enumerate() {
            let request = self.instance.request_at(stop.node as usize).map(|request| &self.instance.requests[request]);
            let Some(request) = request.filter(|request| request.node == stop.node as usize) else { continue };
            let loaded = route.depots().rfind(|&depot| depot < position).unwrap_or(0);
            let unloaded = route.depots().find(|&depot| depot > position).unwrap_or(route.end());
            let pickup = request.pickup.and_then(|task| self.locate(task)).filter(|(first, _)| routes.contains(first));
            let (first, on) = pickup.unwrap_or((index, loaded));
            let off = if request.delivery.is_some() { position } else { unloaded };
            program.network.charge(program.event(first, on), program.event(index, off), 1.0);
        }
    }

    /// Minimises what the program charges, then without losing any of that each further charge, and last the times.
    fn minimise_in_turn(
        &self,
        program: &mut Program,
        routes: &[usize],
        charges: &[Option<Charge>],
    ) -> Option<Vec<Vec<Moment>>> {
        program.optimise(self.instance).then_some(())?;
        for charge in charges.iter().flatten() {
            program.network.keep_optimal();
            charge(program);
            program.network.optimise().then_some(())?;
        }
        program.network.keep_optimal();
        program.network.rewind().then(|| routes.iter().map(|&index| program.times(self, index)).collect())
    }
}

type Charge<'a> = &'a dyn Fn(&mut Program);
