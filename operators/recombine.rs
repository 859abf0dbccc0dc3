//! The super-move that picks the best plan among the routes of a pool, by set partitioning.
//!
//! With hubs, a route that calls once is a column at each meeting of its hub whose time suits it. It brings room to that
//! meeting's stocks and takes goods from them, and every stock must balance. So the program also chooses who attends which
//! meeting. Routes that call more often, or have partners, stay as they are.

use super::Move;
use super::pool::Pool;
use crate::mip::partition::{Column, Partition};
use crate::propagation::{Arrival, Bulk, Host, LANES, Regime, Solution};

/// What a column stands for: a kind's route through some nodes, with the meeting of its call.
type Choice<'p> = (usize, &'p [usize], Option<usize>);

struct Program<'p> {
    partition: Partition,
    /// `None` for doing without something.
    choices: Vec<Option<Choice<'p>>>,
    /// For each request that is to be planned.
    rows: Vec<Option<u32>>,
    /// A truckload counts for as many rows as a route has stops, which keeps all multipliers of one size.
    weight: f64,
}

impl Pool {
    /// A cheaper solution than `best` that serves the same mandatory requests with at most `most_routes` routes, if one is found
    /// within `work` steps. `best` may be a region, and must be stocked if it has calls. `stop` is asked now and then.
    pub fn recombine<'a>(
        &mut self,
        best: &Solution<'a>,
        most_routes: usize,
        work: u64,
        stop: &dyn Fn() -> bool,
    ) -> Option<Solution<'a>> {
        let instance = best.instance;
        self.add_routes(best, best.driven(), -1.0);
        let (mut rest, served) = clear(best)?;
        let planned: Vec<usize> = served.iter().chain(best.absent()).copied().collect();
        let mut program = Program::new(best, &rest, &planned, most_routes);
        let rows = program.rows.clone();
        let is_planned = |nodes: &[usize]| {
            nodes.iter().filter_map(|&node| instance.request_at(node)).all(|request| rows[request].is_some())
        };
        let held = |hub: usize| {
            (0..best.meetings().len())
                .filter(move |&at| best.meetings()[at].hub == hub && best.meetings()[at].attendance > 0)
        };
        for (kind, nodes, cost) in self.best_routes(is_planned) {
            match nodes.iter().filter_map(|&node| instance.hub_at(node)).collect::<Vec<_>>()[..] {
                _ if nodes.iter().all(|&node| node >= instance.tasks) => {}
                [] => program.add(&rest, (kind, nodes, None), cost),
                [hub] => held(hub).for_each(|meeting| program.add(&rest, (kind, nodes, Some(meeting)), cost)),
                _ => {}
            }
        }
        let calls: Vec<[usize; 1]> = instance.hubs.iter().map(|hub| [hub.node]).collect();
        for (hub, call) in calls.iter().enumerate() {
            held(hub).for_each(|meeting| program.add_feeders(best, &rest, call, meeting));
        }
        for (row, &request) in (0..).zip(&planned) {
            if let Some(cost) = instance.requests[request].prize.or(best.is_absent(request).then_some(0.0)) {
                program.add_nothing(row, cost);
            }
        }
        let forfeits: f64 = planned.iter().map(|&request| instance.requests[request].forfeit).sum();
        let lost: f64 = best
            .absent()
            .iter()
            .map(|&at| &instance.requests[at])
            .filter(|own| own.prize.is_none())
            .map(|own| own.forfeit)
            .sum();
        let closed = (0..instance.hubs.len()).filter(|&hub| best.is_open(hub) && !rest.is_open(hub));
        let fixed = rest.cost() - forfeits + lost + closed.map(|hub| instance.hubs[hub].fixed_cost).sum::<f64>();
        let mut mv = Move::default();
        for column in program.partition.improve(best.cost() - fixed, work, stop)? {
            program.choices[column].into_iter().for_each(|choice| write(&rest, choice, &mut mv));
        }
        (mv.is_empty() || rest.apply(&mv)).then_some(())?;
        rest.balance_stocks();
        rest.commit();
        Some(rest)
    }
}

/// A solution without the routes that could be columns, and their requests.
fn clear<'a>(best: &Solution<'a>) -> Option<(Solution<'a>, Vec<usize>)> {
    let (instance, mut rest, mut served) = (best.instance, best.clone(), Vec::new());
    for (index, route) in best.driven().iter().map(|&index| (index, best.route(index))) {
        let is_apart = route.handovers.iter().all(|handover| handover.partner().is_none() && !handover.stays);
        if is_apart && route.calls.len() <= 1 && route.calls.iter().all(|call| call.attends(instance).is_some()) {
            let own = route.visits().iter().filter_map(|stop| credited(best, stop.node as usize));
            own.for_each(|request| {
                rest.remove(request);
                served.push(request);
            });
            route.calls.iter().for_each(|call| rest.drop_call(index, call.node));
        }
    }
    rest.settle().then_some((rest, served))
}

/// The request that counts for the route with a node.
fn credited(solution: &Solution, node: usize) -> Option<usize> {
    solution.instance.request_at(node).filter(|&request| solution.instance.requests[request].node == node)
}

fn write(solution: &Solution, (kind, nodes, meeting): Choice, mv: &mut Move) {
    mv.host(Host::New(kind));
    for &node in nodes {
        match meeting.filter(|_| solution.instance.hub_at(node).is_some()) {
            Some(meeting) => mv.call(node, meeting, Arrival::OnTime),
            None => mv.node(node),
        };
    }
}

impl<'p> Program<'p> {
    fn new(best: &Solution, rest: &Solution, planned: &[usize], most_routes: usize) -> Self {
        let mut rows = vec![None; best.instance.requests.len()];
        planned.iter().zip(0..).for_each(|(&request, row)| rows[request] = Some(row));
        let weight = best.instance.requests.len() as f64 / best.driven().len().max(1) as f64;
        let rooms = if best.regime() == Regime::Stocked { rest.stocks().rooms() } else { Vec::new() };
        let partition = Partition {
            rows: planned.len(),
            columns: Vec::new(),
            group_limits: (0..best.instance.kinds.len()).map(|kind| rest.spare(kind)).collect(),
            total_limit: most_routes.saturating_sub(rest.driven().len()),
            budgets: rooms.into_iter().flat_map(|room| room.times(weight).0).collect(),
        };
        Self { partition, choices: Vec::new(), rows, weight }
    }

    /// Adds a route if it can be driven. `cost` is what it costs without a meeting.
    fn add(&mut self, rest: &Solution, choice: Choice<'p>, cost: f64) {
        let (kind, nodes, meeting) = choice;
        let rows = nodes.iter().filter_map(|&node| self.rows[credited(rest, node)?]).collect();
        let Some((cost, changes)) =
            meeting.map_or(Some((cost, Vec::new())), |meeting| rest.quote_attendee(kind, nodes, meeting))
        else {
            return;
        };
        let mut column = Column::new(rows, cost, Some(kind));
        for (stock, change) in changes {
            let shares = Bulk::times(change, -self.weight).0.into_iter().zip(rest.stocks().bearer(stock) * LANES..);
            column.uses.extend(shares.filter(|used| used.0 != 0.0).map(|(share, budget)| (budget as u32, share)));
        }
        self.partition.columns.push(column);
        self.choices.push(Some(choice));
    }

    fn add_nothing(&mut self, row: u32, cost: f64) {
        self.partition.columns.push(Column::new(vec![row], cost, None));
        self.choices.push(None);
    }

    /// For each kind that brings room to a meeting, the trucks that only do so in the best plan and one more. Each has a row,
    /// which it shares with doing without.
    fn add_feeders(&mut self, best: &Solution, rest: &Solution, call: &'p [usize], meeting: usize) {
        let idle: Vec<usize> = best
            .attendees(meeting)
            .map(|own| best.route(own.0))
            .filter(|route| route.is_idle())
            .map(|route| route.kind)
            .collect();
        let brings =
            |&kind: &usize| rest.quote_attendee(kind, call, meeting).is_some_and(|(_, changes)| !changes.is_empty());
        for kind in (0..best.instance.kinds.len()).chain(idle).filter(brings) {
            let row = self.partition.rows as u32;
            self.partition.rows += 1;
            self.add(rest, (kind, call, Some(meeting)), 0.0);
            self.partition.columns.last_mut().expect("it has been added").rows.push(row);
            self.add_nothing(row, 0.0);
        }
    }
}
