use crate::kernel::local::Neighbourhood;
use crate::operators::{Draft, Move};
use crate::propagation::{Blinks, Host, Solution};

/// Moves a whole request: a pair, or with reloads any, to its cheapest place on another route, an absent request in, or one with a prize out.
///
/// ```text
/// p x d y   v w
/// x y       v p w d
/// ```
#[derive(Default)]
pub struct Reinsert {
    hosts: Vec<Host>,
    mv: Move,
}

impl Neighbourhood<Draft<'_>> for Reinsert {
    fn scan(&mut self, draft: &Draft, site: usize, emit: &mut dyn FnMut(&Move)) {
        let (solution, instance) = (&draft.solution, draft.solution.instance);
        // A change near an absent request may have made room for it.
        let near = instance.granular.of(site).iter().filter_map(|&task| instance.request_at(task as usize));
        for request in
            instance.request_at(site).into_iter().chain(near.filter(|&request| solution.is_absent(request)).take(3))
        {
            self.propose(solution, request, emit);
        }
    }
}

impl Reinsert {
    fn propose(&mut self, solution: &Solution, request: usize, emit: &mut dyn FnMut(&Move)) {
        let (instance, details) = (solution.instance, &solution.instance.requests[request]);
        let home = solution.route_of(details.node);
        if details.hopeless || details.nodes().any(|task| solution.route_of(task) != home) {
            return;
        }
        if home.is_some() && details.prize.is_some() {
            emit(without(solution, request, true, self.mv.clear()));
        }
        if home.is_some() && !details.is_paired() && !instance.has_reloads {
            return;
        }
        let near = details
            .nodes()
            .flat_map(|task| instance.granular.of(task))
            .filter_map(|&task| solution.route_of(task as usize));
        let new = solution.new_routes();
        self.hosts.clear();
        for host in near.chain(solution.idle()).filter(|&route| Some(route) != home).map(Host::Route).chain(new) {
            if !self.hosts.contains(&host) {
                self.hosts.push(host);
            }
        }
        for (leg, _) in self
            .hosts
            .iter()
            .filter_map(|&host| solution.cheapest(request, [host].into_iter(), f64::INFINITY, Blinks::NEVER))
        {
            let mv = without(solution, request, false, self.mv.clear()).host(leg.host);
            let (route, end) = leg.host.route().map_or((0, 1), |route| (route, solution.route(route).end()));
            let mut done = 1;
            for (position, node) in leg.new_stops() {
                mv.stops(route, std::mem::replace(&mut done, position + 1)..position + 1);
                match instance.request_at(node).and_then(|_| solution.locate(node)) {
                    Some((home, at)) => mv.stops(home, at..at + 1),
                    None => mv.node(node),
                };
            }
            emit(mv.stops(route, done..end));
        }
    }
}

/// Writes a request's route, if it has one, without its stops. They are omitted if it is to be `dropped`.
fn without<'a>(solution: &Solution, request: usize, dropped: bool, mv: &'a mut Move) -> &'a mut Move {
    let details = &solution.instance.requests[request];
    let Some(route) = solution.route_of(details.node) else { return mv };
    let mut done = 1;
    mv.route(route);
    for (_, position) in details.nodes().filter_map(|task| solution.locate(task)) {
        mv.stops(route, std::mem::replace(&mut done, position + 1)..position);
        if dropped {
            mv.omit(route, position);
        }
    }
    mv.stops(route, done..solution.route(route).end())
}
