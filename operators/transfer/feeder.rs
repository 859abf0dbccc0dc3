use crate::operators::Move;
use crate::operators::granular::Emit;
use crate::propagation::{Access, Solution};

/// Emits the move that changes the feeding truck of everything that a route carries between its depot and a hub. Each
/// request goes to the tightest fit among the others that call there. It pays when the route is left without a reason
/// to call.
///
/// ```text
/// a T b (drops r)   x T y (drops s)
/// a b               x T y (drops r, s)
/// ```
pub(super) fn refeed(solution: &Solution, route: usize, hub: usize, mv: &mut Move, emit: Emit) {
    let (instance, own) = (solution.instance, solution.route(route));
    let Some(call) = own.call_at(hub) else { return };
    mv.clear()
        .route(route)
        .stops(route, 1..call.position)
        .omit(route, call.position)
        .stops(route, call.position + 1..own.end());
    let mut promised: Vec<(usize, f64)> = Vec::new();
    for handover in own.handovers_at(call.node) {
        let (request, details) = (handover.request as usize, &instance.requests[handover.request as usize]);
        let own_stop = if handover.gives { details.pickup } else { details.delivery };
        if own_stop.is_some() {
            return;
        }
        let part = if handover.gives { Access::FIRST } else { Access::LAST };
        let kinds = (0..instance.kinds.len()).filter(|&kind| instance.access(request, kind).allows(part));
        let others = kinds.flat_map(|kind| solution.callers(hub, kind)).filter(|caller| caller.route != route);
        let rooms = others.map(|caller| {
            let taken: f64 =
                promised.iter().filter(|(feeder, _)| *feeder == caller.route).map(|(_, weight)| weight).sum();
            (caller.route, if handover.gives { caller.inbound } else { caller.outbound } - taken)
        });
        let Some((feeder, _)) = rooms.filter(|&(_, room)| room >= details.weight).min_by(|a, b| a.1.total_cmp(&b.1))
        else {
            return;
        };
        promised.push((feeder, details.weight));
        mv.feed(request, feeder);
    }
    emit(mv);
}
