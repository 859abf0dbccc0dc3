//! Gathering the feeders' spare room in one truck.
//!
//! Trucks from one depot to one hub are bins for the loads that others take on from there. Which bin has which load
//! costs nothing, but room that is scattered in small pieces is of no use, and only a truck that feeds nothing can go.

use crate::propagation::{Handover, Solution};

/// Fills a route's room to or from each of its hubs with a load of the roomiest truck of its kind there, perhaps in
/// exchange for a smaller one. The solution stays settled, and costs no more.
pub fn repack(solution: &mut Solution, index: usize) {
    for (call, gives) in (0..solution.route(index).calls.len()).flat_map(|call| [(call, true), (call, false)]) {
        if let Some((donor, load, exchange)) = best_fill(solution, index, call, gives) {
            let (mark, before) = (solution.mark(), solution.cost());
            solution.change_feeder(donor, load, index);
            exchange.inspect(|&smaller| solution.change_feeder(index, smaller, donor));
            if !solution.settle() || solution.cost() > before * (1.0 + 1e-12) {
                solution.undo(mark);
            }
        }
    }
}

fn best_fill(solution: &Solution, index: usize, call: usize, gives: bool) -> Option<(usize, Handover, Option<Handover>)> {
    let (instance, route) = (solution.instance, solution.route(index));
    let hub = route.calls.get(call)?.hub;
    let fed = |index: usize| {
        let here = solution.route(index).handovers.iter().filter(move |each| each.hub as usize == hub && each.gives == gives);
        here.map(|each| (*each, &instance.requests[each.request as usize]))
            .filter(move |(each, request)| if gives { request.pickup } else { request.delivery }.is_none() && solution.route_of(request.node) == Some(each.partner as usize))
            .filter(move |(each, _)| solution.route(index).handovers.iter().filter(|other| other.request == each.request).count() == 1)
            .map(|(each, request)| (each, request.weight))
    };
    fed(index).next()?;
    let rooms = solution.berths(hub, route.kind).iter().map(|berth| (berth.route, if gives { berth.inbound } else { berth.outbound }));
    let (_, room) = rooms.clone().find(|&(other, _)| other == index).filter(|&(_, room)| room > 0.0 && room.is_finite())?;
    let (donor, _) = rooms.filter(|&(other, spare)| other != index && spare >= room).max_by(|a, b| a.1.total_cmp(&b.1))?;
    solution.count_work(40);
    let mut best = (0.0, None);
    for (load, weight) in fed(donor) {
        for (exchange, less) in fed(index).map(|(each, weight)| (Some(each), weight)).chain([(None, 0.0)]) {
            if weight - less > best.0 && weight - less <= room {
                best = (weight - less, Some((donor, load, exchange)));
            }
        }
    }
    best.1
}
