//! The super-move of an outline: a MIP chooses among pooled routes and feeder trips so that every meeting balances.
//!
//! A route of any earlier outline is a column at each meeting of its hub whose time suits it. It brings room to that
//! meeting's stocks and takes goods from them. A trip to one meeting is a column too; trips to several stay as they are.

use crate::kernel::State;
use crate::mip::partition::{Column, Partition};
use crate::operators::pool::Pool;
use crate::outline::{LANES, Load, Outline, Shape, Trip};

/// What a column stands for.
enum Choice<'p> {
    Route(Shape, &'p [usize]),
    Trip(Trip),
    Nothing,
}

/// Adds an outline's routes to a pool.
pub fn collect(outline: &Outline, pool: &mut Pool, merit: f64) {
    for (_, route) in outline.routes() {
        pool.add_route(route.shape.kind, route.stops.iter().map(|stop| stop.node as usize), route.sums.cost, merit);
    }
}

/// A cheaper outline with the same meetings, if one is found within `work` steps. It may not pack.
pub fn recombine<'m>(best: &Outline<'m>, pool: &mut Pool, work: u64, stop: &dyn Fn() -> bool) -> Option<Outline<'m>> {
    collect(best, pool, -1.0);
    let mut outline = best.clone();
    outline.dissolve_all();
    outline.edit_trips(|trips| trips.retain(|trip| trip.meetings.len() > 1));
    let mut program = Program::new(best, &outline);
    for (kind, visits) in pool.best_routes() {
        let hub = visits.iter().find_map(|&node| best.model.instance.hub_at(node));
        let held =
            (0..best.meetings().len()).filter(|&at| best.attendance(at) > 0 && Some(best.meetings()[at].hub) == hub);
        for meeting in held.map(Some).chain(hub.is_none().then_some(None)) {
            program.add_route(&mut outline, Shape { kind, meeting }, visits);
        }
    }
    program.add_trips(best);
    program.add_absences(best);
    let hubs = best.model.instance.hubs.iter().enumerate();
    let kept = hubs.filter(|&(hub, _)| best.is_open(hub)).map(|(_, hub)| hub.fixed_cost).sum::<f64>()
        + outline.trips().iter().map(|trip| trip.cost).sum::<f64>();
    for column in program.partition.improve(best.true_score().cost - kept, work, stop)? {
        match &program.choices[column] {
            Choice::Route(shape, visits) => outline.add_route(*shape, visits).then_some(())?,
            Choice::Trip(trip) => outline.edit_trips(|trips| trips.push(trip.clone())),
            Choice::Nothing => {}
        }
    }
    outline.balance();
    outline.charge_waste(f64::INFINITY);
    outline.commit();
    Some(outline)
}

struct Program<'p> {
    partition: Partition,
    choices: Vec<Choice<'p>>,
    /// For each task, its row.
    rows: Vec<u32>,
    /// For each stock, the one that bears its changes: itself, or its group.
    bearers: Vec<usize>,
    /// A truckload counts for as many rows as a route has stops, which keeps all multipliers of one size.
    weight: f64,
}

impl<'p> Program<'p> {
    /// `bare` has only the trips that stay.
    fn new(best: &Outline, bare: &Outline) -> Self {
        let (model, stocks) = (best.model, &bare.stocks);
        let mut rows = vec![0; model.instance.tasks];
        model.tasks.iter().zip(0..).for_each(|(&task, row)| rows[task] = row);
        let weight = model.tasks.len() as f64 / best.route_count().max(1) as f64;
        let rooms = stocks.all().iter().map(|_| Load::NONE).chain(stocks.groups().iter().map(|group| group.surplus));
        let budgets = rooms.flat_map(|room| model.scale.shares(room)).map(|share| weight * f64::from(share)).collect();
        let group_limits = (0..model.trucks.len()).map(|kind| bare.spare(kind)).collect();
        let partition =
            Partition { rows: model.tasks.len(), columns: Vec::new(), group_limits, total_limit: usize::MAX, budgets };
        let bearers = stocks.all().iter().enumerate().map(|(index, stock)| stock.group.unwrap_or(index)).collect();
        Self { partition, choices: Vec::new(), rows, bearers, weight }
    }

    fn add(&mut self, outline: &Outline, choice: Choice<'p>, mut column: Column, changes: &[(usize, Load)]) {
        for &(stock, change) in changes {
            let shares = outline.model.scale.shares(-change).into_iter().zip(self.bearers[stock] * LANES..);
            column.uses.extend(
                shares
                    .filter(|used| used.0 != 0.0)
                    .map(|(share, budget)| (budget as u32, self.weight * f64::from(share))),
            );
        }
        self.partition.columns.push(column);
        self.choices.push(choice);
    }

    fn add_route(&mut self, outline: &mut Outline, shape: Shape, visits: &'p [usize]) {
        let Some(cost) = outline.quote(shape, visits) else { return };
        let rows = visits.iter().filter_map(|&node| self.rows.get(node).copied()).collect();
        self.add(
            outline,
            Choice::Route(shape, visits),
            Column::new(rows, cost, Some(shape.kind)),
            &outline.quoted_changes(),
        );
    }

    /// Those that there are, and one more for each stock that is in use. Each has a row, which it shares with doing without.
    fn add_trips(&mut self, best: &Outline) {
        let (model, mut trips) = (best.model, best.trips().to_vec());
        trips.retain(|trip| trip.meetings.len() == 1);
        for (meeting, stream) in (0..best.stocks.all().len()).map(|stock| best.stocks.parts(stock)) {
            let kinds = (0..model.trucks.len()).filter(|&kind| model.trucks[kind].streams.contains(&Some(stream)));
            let trip = |kind| {
                Some(Trip {
                    kind,
                    stream,
                    meetings: vec![meeting],
                    cost: best.trip_cost(kind, stream, [meeting].into_iter())?,
                })
            };
            trips.extend(
                kinds
                    .filter(|_| best.attendance(meeting) > 0)
                    .filter_map(trip)
                    .min_by(|a, b| a.cost.total_cmp(&b.cost)),
            );
        }
        for trip in trips {
            let (row, room) = (self.partition.rows as u32, model.trucks[trip.kind].capacity);
            let (column, stock) =
                (Column::new(vec![row], trip.cost, Some(trip.kind)), best.stocks.index(trip.meetings[0], trip.stream));
            self.partition.rows += 1;
            self.add(best, Choice::Trip(trip), column, &[(stock, room)]);
            self.add(best, Choice::Nothing, Column::new(vec![row], 0.0, None), &[]);
        }
    }

    fn add_absences(&mut self, best: &Outline) {
        for &task in &best.model.tasks {
            let prize = best.model.instance.requests[best.model.errands[task].request].prize;
            if let Some(cost) = prize.or(best.route_of(task).is_none().then_some(0.0)) {
                self.add(best, Choice::Nothing, Column::new(vec![self.rows[task]], cost, None), &[]);
            }
        }
    }
}
