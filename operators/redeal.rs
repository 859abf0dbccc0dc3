//! The super-move that chooses together which truck brings which loads to a meeting, and which takes them on.
//!
//! At a pinned meeting, what a truck does before its call is no concern of what it does after. So the parts before are one
//! set partitioning over the parts of many plans' routes, and the parts after are another.
//!
//! ```text
//! A B T x y    C D T z      A C T x y    B D T z
//! ```

use super::Move;
use super::pool::Pool;
use crate::mip::partition::{Column, Partition};
use crate::propagation::{Route, Solution};

/// One side of a meeting.
struct Side<'s, 'a> {
    solution: &'s Solution<'a>,
    meeting: usize,
    is_before: bool,
    /// The routes that call there alone, and change only pairs.
    routes: Vec<usize>,
}

/// A kind, and its stops on one side with the call.
type Part = (usize, Vec<usize>);

impl Pool {
    /// Makes a committed solution cheaper if it can, within `work` steps for each side of each meeting. `stop` is asked now
    /// and then.
    pub fn redeal(&self, solution: &mut Solution, work: u64, stop: &dyn Fn() -> bool) {
        for (meeting, is_before) in (0..solution.meetings().len()).flat_map(|at| [(at, true), (at, false)]) {
            let is_free = |route: &Route| {
                let mut handed = route.handovers.iter().map(|each| &solution.instance.requests[each.request as usize]);
                matches!(route.calls[..], [call] if call.attends(solution.instance).is_some())
                    && handed.all(|own| own.is_paired())
            };
            let routes = solution.attendees(meeting).map(|own| own.0).filter(|&index| is_free(solution.route(index)));
            let side = Side { solution, meeting, is_before, routes: routes.collect() };
            let Some(mv) = side.choose(self, work, stop).map(|parts| side.write(parts)) else { continue };
            if solution.try_move(&mv).is_some_and(|change| change < 0.0) && solution.apply(&mv) {
                solution.commit();
            } else {
                solution.rollback();
            }
        }
    }
}

impl Side<'_, '_> {
    /// A route's nodes on this side or else on the other, with the call.
    fn nodes(&self, index: usize, is_own: bool) -> Vec<usize> {
        let route = self.solution.route(index);
        let call = route.calls[0].position;
        let positions = if is_own == self.is_before { 1..call + 1 } else { call..route.end() };
        route.stops[positions].iter().map(|stop| stop.node as usize).collect()
    }

    /// The cheapest parts that serve the same stops with the same trucks, if those are not the present ones.
    fn choose(&self, pool: &Pool, work: u64, stop: &dyn Fn() -> bool) -> Option<Vec<Part>> {
        let (solution, instance) = (self.solution, self.solution.instance);
        let call = solution.route(*self.routes.get(1)?).calls[0].node;
        let present: Vec<Part> =
            self.routes.iter().map(|&index| (solution.route(index).kind, self.nodes(index, true))).collect();
        let mut partition =
            Partition { group_limits: vec![0; instance.kinds.len()], total_limit: usize::MAX, ..Partition::default() };
        let mut rows = vec![None; instance.tasks];
        for (kind, nodes) in &present {
            partition.group_limits[*kind] += 1;
            for &task in nodes.iter().filter(|&&node| node < instance.tasks) {
                rows[task] = Some(partition.rows as u32);
                partition.rows += 1;
            }
        }
        let is_of_side = |nodes: &[usize]| {
            let end = if self.is_before { nodes.last() } else { nodes.first() };
            end == Some(&call) && nodes.iter().all(|&node| rows.get(node).is_none_or(Option::is_some))
        };
        let known = pool.best_routes(is_of_side).map(|(kind, nodes, _)| (kind, nodes.to_vec()));
        let (mut parts, mut bound) = (Vec::new(), 0.0);
        for (at, (kind, nodes)) in present.iter().cloned().chain(known).enumerate() {
            let is_present = at < present.len();
            let covered: Vec<u32> = nodes.iter().filter_map(|&node| *rows.get(node)?).collect();
            // A present part may be on time only because some of its loads stay aboard.
            let cost = solution.quote_part(kind, &nodes, self.meeting).filter(|(_, holds)| *holds || is_present);
            if let Some((cost, _)) = cost.filter(|_| !covered.is_empty()) {
                bound += if is_present { cost } else { 0.0 };
                partition.columns.push(Column::new(covered, cost, Some(kind)));
                parts.push((kind, nodes));
            }
        }
        Some(partition.improve(bound, work, stop)?.into_iter().map(|column| parts[column].clone()).collect())
    }

    /// Gives each part the truck on which most of its loads can stay aboard.
    fn write(&self, parts: Vec<Part>) -> Move {
        let (solution, instance) = (self.solution, self.solution.instance);
        let mut matches = Vec::new();
        for (truck, &index) in self.routes.iter().enumerate() {
            let others: Vec<usize> =
                self.nodes(index, false).into_iter().filter_map(|node| instance.request_at(node)).collect();
            for (part, (_, nodes)) in parts.iter().enumerate().filter(|(_, own)| own.0 == solution.route(index).kind) {
                let staying =
                    nodes.iter().filter_map(|&node| instance.request_at(node)).filter(|own| others.contains(own));
                matches.push((*nodes == self.nodes(index, true), staying.count(), truck, part));
            }
        }
        matches.sort_unstable();
        let mut dealt = vec![None; self.routes.len()];
        for &(.., truck, part) in matches.iter().rev() {
            if dealt[truck].is_none() && !dealt.contains(&Some(part)) {
                dealt[truck] = Some(part);
            }
        }
        let mut mv = Move::default();
        for (&index, part) in self.routes.iter().zip(dealt) {
            let (own, other) = (part.map_or(Vec::new(), |part| parts[part].1.clone()), self.nodes(index, false));
            let stops = |nodes: Vec<usize>| {
                nodes.into_iter().filter(|&node| node < instance.tasks).filter_map(|task| solution.locate(task))
            };
            let [before, after] = if self.is_before { [own, other] } else { [other, own] }.map(stops);
            let all = before.chain([(index, solution.route(index).calls[0].position)]).chain(after);
            all.fold(mv.route(index), |mv, (route, position)| mv.stops(route, position..position + 1));
        }
        mv
    }
}
