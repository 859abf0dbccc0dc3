//! Sending routes to other meetings, with as much of their order as fits.

use crate::operators::{Draft, Move};
use crate::propagation::{Access, Arrival, Host, Role, Solution};

/// What a route is to become.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Posting {
    pub route: usize,
    /// The node of the call that it gives up.
    pub old: Option<usize>,
    pub kind: usize,
    /// Where it calls instead.
    pub meeting: Option<usize>,
    pub arrival: Arrival,
}

/// Working space.
#[derive(Default)]
pub(super) struct Rerouter {
    /// The positions of the stops that a route keeps, in their new order.
    order: Vec<usize>,
    trial: Move,
    best: Move,
    all: Move,
}

impl Posting {
    /// The one that changes nothing, for a route's call in a position if there is one.
    pub fn of(solution: &Solution, route: usize, position: usize) -> Self {
        let call = solution.route(route).call_in(position);
        let arrival = match call.map(|call| call.roles(solution.instance)) {
            Some([true, false]) => Arrival::Early,
            Some([false, true]) => Arrival::Late,
            _ => Arrival::OnTime,
        };
        let meeting = call.and_then(|call| call.pin).map(|pin| pin.meeting);
        Self { route, old: call.map(|call| call.node), kind: solution.route(route).kind, meeting, arrival }
    }

    /// Whether a stop needs the call before it, or after it, for its load.
    fn needs_call(&self, solution: &Solution, position: usize) -> [bool; 2] {
        let (instance, route) = (solution.instance, solution.route(self.route));
        let role = route.node(instance, position).role;
        let (Role::Pickup(request) | Role::Delivery(request)) = role else { return [false; 2] };
        let (details, delivers) = (&instance.requests[request as usize], role == Role::Delivery(request));
        let is_handed =
            || route.handovers.iter().any(|each| each.request == request && Some(each.node as usize) == self.old);
        let is_needed = match instance.access(request as usize, self.kind).allows(Access::DIRECT) {
            true => (details.is_paired() || instance.has_reloads) && is_handed(),
            false => route.calls.len() <= usize::from(self.old.is_some()) || is_handed(),
        };
        [is_needed && delivers, is_needed && !delivers]
    }
}

impl Rerouter {
    /// What a route would cost if all its stops fit: in their order, with the call at any place that their loads allow; or as
    /// a ring that is opened at the best arc.
    pub fn quote(&mut self, solution: &Solution, posting: Posting) -> Option<f64> {
        self.list_stops(solution, posting);
        let straight = self.quote_order(solution, posting, f64::INFINITY);
        let turned = self
            .turn(solution, posting)
            .then(|| self.quote_order(solution, posting, straight.unwrap_or(f64::INFINITY)));
        turned.flatten().or(straight)
    }

    fn list_stops(&mut self, solution: &Solution, posting: Posting) {
        let route = solution.route(posting.route);
        self.order.clear();
        self.order.extend((1..route.end()).filter(|&at| Some(route.stops[at].node as usize) != posting.old));
    }

    /// Keeps the move for the best place of the call, if that costs less than `bound`.
    fn quote_order(&mut self, solution: &Solution, posting: Posting, mut bound: f64) -> Option<f64> {
        let (route, mut best) = (solution.route(posting.route), None);
        let first = self.order.iter().rposition(|&at| posting.needs_call(solution, at)[1]).map_or(0, |last| last + 1);
        let last = self.order.iter().position(|&at| posting.needs_call(solution, at)[0]).unwrap_or(self.order.len());
        let call = match posting.meeting {
            Some(meeting) => {
                let mut nodes = solution.instance.hubs[solution.meetings()[meeting].hub].nodes();
                Some((nodes.find(|&node| Some(node) == posting.old || route.call(node).is_none())?, meeting))
            }
            None if first == 0 && last == self.order.len() => None,
            None => return None,
        };
        for place in first..=if call.is_some() { last } else { 0 } {
            self.trial.clear().host(Host::Refit(posting.route, posting.kind));
            if let Some(position) = posting.old.and_then(|node| route.position_of(node)) {
                self.trial.omit(posting.route, position);
            }
            for (part, positions) in [&self.order[..place], &self.order[place..]].into_iter().enumerate() {
                if let Some((node, meeting)) = call.filter(|_| part == 1) {
                    self.trial.call(node, meeting, posting.arrival);
                }
                positions
                    .chunk_by(|a, b| a + 1 == *b)
                    .for_each(|run| _ = self.trial.stops(posting.route, run[0]..run[0] + run.len()));
            }
            if let Some(cost) = solution.quote(&self.trial).filter(|&cost| cost < bound) {
                (best, bound) = (Some(cost), cost);
                std::mem::swap(&mut self.best, &mut self.trial);
            }
        }
        best
    }

    /// Opens a ring of deliveries or of collections where that is shortest, and says whether that is somewhere new.
    fn turn(&mut self, solution: &Solution, posting: Posting) -> bool {
        let (instance, route, count) = (solution.instance, solution.route(posting.route), self.order.len());
        let request =
            |at: usize| instance.request_at(route.stops[at].node as usize).map(|request| &instance.requests[request]);
        if count < 2 || !self.order.iter().all(|&at| request(at).is_some_and(|own| !own.is_paired())) {
            return false;
        }
        let start = instance.kinds[posting.kind].start;
        let hub = posting.meeting.map(|meeting| instance.hubs[solution.meetings()[meeting].hub].node);
        let is_homeward = request(self.order[0]).is_some_and(|own| own.delivery.is_none());
        let (from, to) =
            if is_homeward { (start, hub.unwrap_or(start + 1)) } else { (hub.unwrap_or(start), start + 1) };
        let length = |first: usize| {
            let [first, last] = [first, first + count - 1].map(|at| route.stops[self.order[at % count]].node as usize);
            instance.length(from, first) + instance.length(last, to) - instance.length(last, first)
        };
        let best = (0..count).min_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
        self.order.rotate_left(best);
        best > 0
    }

    /// Carries out postings of different routes at once. The requests that then do not fit or have no journey are left for
    /// recreating. Says whether the solution is still whole.
    pub fn post(&mut self, draft: &mut Draft, postings: &[Posting]) -> bool {
        draft.solution.let_calls_linger(true);
        if !self.write_all(&draft.solution, postings) {
            let misfits: Vec<usize> =
                postings.iter().flat_map(|&posting| self.misfits(&draft.solution, posting)).collect();
            misfits.into_iter().for_each(|node| draft.remove_at(node));
            if !(draft.solution.settle() && self.write_all(&draft.solution, postings)) {
                return false;
            }
        }
        self.all.is_empty() || draft.solution.apply_shedding(&self.all, Some(&mut draft.pending))
    }

    fn write_all(&mut self, solution: &Solution, postings: &[Posting]) -> bool {
        self.all.clear();
        let mut driven = postings.iter().filter(|posting| solution.route(posting.route).is_driven());
        driven.all(|&posting| self.quote(solution, posting).map(|_| self.all.append(&self.best)).is_some())
    }

    /// The nodes that do not fit after those before them that do.
    fn misfits(&mut self, solution: &Solution, posting: Posting) -> Vec<usize> {
        if self.quote(solution, posting).is_some() {
            return Vec::new();
        }
        self.list_stops(solution, posting);
        let mut misfits = Vec::new();
        for position in std::mem::take(&mut self.order) {
            self.order.push(position);
            if self.quote_order(solution, posting, f64::INFINITY).is_none() {
                misfits.extend(self.order.pop().map(|at| solution.route(posting.route).stops[at].node as usize));
            }
        }
        misfits
    }
}
