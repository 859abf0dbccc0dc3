//! Planning the feeders again, for the goods that the routes want now. A feeder is a route that only calls at meetings.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::drop_idle_calls;
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::ruin::{Settings, Strings};
use crate::operators::{Draft, Move};
use crate::propagation::{Arrival, Bulk, Host, Regime, Solution};

/// The ways of relieving a shortage are compared at up to this many times their cost, drawn at random.
const NOISE: f64 = 1.6;

/// Drops some calls of feeders or all of one's, and strings of stops. The feeders are then planned again.
///
/// ```text
/// depot T U    depot V
/// depot T      depot U V
/// ```
pub struct Feeders(Strings);

impl Feeders {
    pub fn new(settings: Settings) -> Self {
        Self(Strings::new(settings))
    }
}

fn feeders(solution: &Solution) -> Vec<usize> {
    let is_feeder = |&index: &usize| solution.route(index).is_idle() && solution.route(index).handovers.is_empty();
    solution.driven().iter().copied().filter(is_feeder).collect()
}

impl Ruin<Draft<'_>> for Feeders {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (feeders, solution) = (feeders(&draft.solution), &mut draft.solution);
        // Where routes bring most of the room, a feeder seldom pays and planning them takes long.
        let calls: usize = feeders.iter().map(|&index| solution.route(index).calls.len()).sum();
        let stocks = solution.meetings().iter().filter(|meeting| meeting.attendance > 0).count()
            * solution.instance.streams.list.len();
        if solution.regime() != Regime::Stocked || rng.random::<f64>() * stocks as f64 > (calls + 1) as f64 {
            return false;
        }
        for _ in 0..rng.random_range(0..=3) {
            let Some(&index) = feeders.choose(rng) else { break };
            let count = if rng.random() { usize::MAX } else { 1 };
            let calls = &solution.route(index).calls;
            let nodes = calls.iter().map(|call| call.node).sample(rng, count.min(calls.len()));
            nodes.into_iter().for_each(|node| solution.drop_call(index, node));
        }
        if !solution.settle() {
            return false;
        }
        draft.needs_feeders = true;
        if rng.random() {
            // The stops then fit in with the new feeders, and not the other way round.
            replan(draft, rng);
            draft.needs_feeders = rng.random();
        }
        let seed = draft.pick_seed(rng);
        self.0.cut_around(draft, seed, 1, rng);
        draft.end_ruin(seed, rng)
    }
}

/// Adds calls and feeders while they cost less than the shortages that they relieve, and drops those that no longer do.
pub(super) fn replan(draft: &mut Draft, rng: &mut Rng) {
    let (solution, route_limit) = (&mut draft.solution, draft.route_limit);
    feeders(solution).into_iter().for_each(|index| drop_idle_calls(solution, index, true));
    let (mut passed, mut trial, mut best, mut has_added) = (Vec::new(), Move::default(), Move::default(), false);
    loop {
        solution.balance_stocks();
        let Some((stock, lack)) =
            solution.stocks().shortages().filter(|(stock, _)| !passed.contains(stock)).choose(rng)
        else {
            break;
        };
        let (tariff, mut record) = (solution.stocks().all()[stock].tariff, f64::INFINITY);
        let may_open = solution.driven().len() < route_limit;
        extensions(solution, stock, may_open, &mut trial, |mv, cost, room| {
            let rate = cost / room.min(lack).size() * rng.random_range(1.0..NOISE);
            if rate < record && cost < tariff.charge(-lack) - tariff.charge(room - lack) {
                record = rate;
                best.clone_from(mv);
            }
        });
        let mark = solution.mark();
        if record.is_finite() && solution.apply(&best) {
            has_added = true;
        } else {
            solution.undo(mark);
            passed.push(stock);
        }
    }
    for index in feeders(solution).into_iter().filter(|_| has_added) {
        drop_idle_calls(solution, index, true);
    }
}

/// Shows each move that gives a feeder a call at a stock's meeting, with what it costs and the room that it brings.
fn extensions(
    solution: &Solution,
    stock: usize,
    may_open: bool,
    mv: &mut Move,
    mut show: impl FnMut(&Move, f64, Bulk),
) {
    let (instance, stocks) = (solution.instance, solution.stocks());
    let (meeting, number) = stocks.parts(stock);
    let (hub, stream) = (solution.meetings()[meeting].hub, instance.streams.list[number]);
    let (node, loose) = (instance.hubs[hub].node, if stream.is_homeward { Arrival::Late } else { Arrival::Early });
    let serves =
        |kind: usize| instance.nodes[instance.kinds[kind].start + usize::from(stream.is_homeward)].site == stream.site;
    let capacity = |kind: usize| instance.streams.bulk(|k| instance.kinds[kind].capacity[k]);
    let opening = if solution.is_open(hub) { 0.0 } else { instance.hubs[hub].fixed_cost };
    for index in feeders(solution) {
        let route = solution.route(index);
        if !serves(route.kind) || route.call_at(hub).is_some() || !route.reloads().is_empty() {
            continue;
        }
        let own = route.calls.first().and_then(|call| call.pin).map(|pin| stocks.index(pin.meeting, number));
        let room = match own {
            Some(own) if route.calls.len() == 1 => (stocks.all()[own].surplus + stocks.group_room(own)).spare(),
            Some(own) => stocks.group_room(own),
            None => capacity(route.kind),
        };
        for place in (0..=route.calls.len()).filter(|_| room.size() > 0.0) {
            mv.clear().route(index);
            for (at, call) in route.calls.iter().enumerate() {
                if at == place {
                    mv.call(node, meeting, loose);
                }
                let meeting = call.pin.expect("the solution is stocked").meeting;
                mv.omit(index, call.position).call(call.node, meeting, loose);
            }
            if place == route.calls.len() {
                mv.call(node, meeting, loose);
            }
            if let Some(cost) = solution.quote(mv) {
                show(mv, cost - route.cost + opening, room.min(capacity(route.kind)));
            }
        }
    }
    for kind in (0..instance.kinds.len()).filter(|&kind| may_open && serves(kind) && solution.spare(kind) > 0) {
        // One that comes on time can also take loads on.
        let arrival = if solution.may_attend(kind, meeting) { Arrival::OnTime } else { loose };
        mv.clear().host(Host::New(kind)).call(node, meeting, arrival);
        solution.quote(mv).into_iter().for_each(|cost| show(mv, cost + opening, capacity(kind)));
    }
}
