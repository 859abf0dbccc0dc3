//! Making a move.

use super::journeys::Journeys;
use super::{Move, Step};
use crate::propagation::solution::NO_ROUTE;
use crate::propagation::{Access, Solution, Visit};
use smallvec::SmallVec;

/// Working space, kept from one move to the next.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    /// The new routes' stops, one route after another.
    visits: Vec<Visit>,
    /// Each new route's slot, and where its stops end.
    routes: Vec<(usize, usize)>,
    journeys: Journeys,
}

impl Solution<'_> {
    /// Makes a move on a settled solution and settles it. If a rule is broken the result is `false`, and the only thing
    /// left to do is to undo.
    pub fn apply(&mut self, mv: &Move) -> bool {
        self.apply_shedding(mv, None)
    }

    /// The same. If there is a list for them, the requests that the move leaves without a journey are removed.
    pub fn apply_shedding(&mut self, mv: &Move, shed: Option<&mut Vec<usize>>) -> bool {
        debug_assert!(self.is_settled() && self.is_well_formed(mv), "{mv:?}");
        let mut scratch = std::mem::take(&mut self.scratch);
        let whole = self.rewrite(mv, &mut scratch, shed);
        self.scratch = scratch;
        self.trail.broken = !whole;
        self.settle()
    }

    /// What the routes of a move would cost, if they can be driven whatever they carry. Every call must be pinned.
    pub fn quote(&self, mv: &Move) -> Option<f64> {
        let (instance, route, mut cost) = (self.instance, &mut *self.trial.borrow_mut(), 0.0);
        let mut visits = SmallVec::<[Visit; 24]>::new();
        for (host, steps) in mv.rewrites() {
            visits.clear();
            self.for_each_visit(steps, |visit| visits.push(visit));
            if !visits.is_empty() || instance.kinds[self.kind_of(host)].required {
                self.count_work(3 * visits.len() + 6);
                route.copy_from(&instance.blanks[self.kind_of(host)]);
                let is_whole = route.set_visits(instance, visits.iter().copied()) && route.refresh_path(instance);
                (is_whole && (!instance.weighs_breaks || route.refresh_loads(instance))).then_some(())?;
                (route.can_be_timed(instance) && route.obeys_rules(instance)).then_some(())?;
                route.reprice(instance);
                cost += route.cost;
            }
        }
        Some(cost)
    }

    /// Calls `visit` with the stops of some steps in their new order.
    #[inline(always)]
    fn for_each_visit(&self, steps: &[Step], mut visit: impl FnMut(Visit)) {
        for &step in steps {
            match step {
                Step::Stops { route, from, to, reversed } => {
                    let positions = (from..to).map(|at| if reversed { from + to - 1 - at } else { at });
                    positions.for_each(|position| visit(self.routes[route as usize].visit(position as usize)));
                }
                Step::Node(node) => visit(Visit::from(node as usize)),
                Step::Call { node, meeting, arrival } => {
                    visit(Visit { node: node as usize, pin: Some(self.pin(meeting as usize, arrival)) });
                }
                _ => {}
            }
        }
    }

    /// The change in cost that a move would make, unless it breaks a rule or changes who is served.
    pub fn try_move(&mut self, mv: &Move) -> Option<f64> {
        let (before, standing, mark) = (self.cost(), (self.stake(), self.shortfall()), self.mark());
        let change = (self.apply(mv) && (self.stake(), self.shortfall()) <= standing).then(|| self.cost() - before);
        self.undo(mark);
        change
    }

    /// Changes stops and handovers, and says whether every request still has a journey.
    pub(in crate::propagation) fn rewrite(
        &mut self,
        mv: &Move,
        Scratch { visits, routes, journeys }: &mut Scratch,
        shed: Option<&mut Vec<usize>>,
    ) -> bool {
        let instance = self.instance;
        visits.clear();
        routes.clear();
        journeys.clear();
        for (host, steps) in mv.rewrites() {
            self.for_each_visit(steps, |visit| visits.push(visit));
            routes.push((self.occupy(host), visits.len()));
        }
        if instance.tracks_loads {
            routes.iter().for_each(|&(index, _)| journeys.detach(self, index));
            mv.rewrites().zip(&*routes).for_each(|((_, steps), &(index, _))| journeys.follow_calls(self, steps, index));
        }
        for &step in &mv.steps {
            if let Step::Omit { route, position } = step
                && let Some(request) =
                    instance.request_at(self.routes[route as usize].stops[position as usize].node as usize)
                && !self.is_absent(request)
            {
                instance.requests[request].nodes().for_each(|node| self.route_of[node] = NO_ROUTE);
                self.set_absent(request, true);
            }
        }
        let (mut first, mut allowed) = (0, true);
        for &(index, end) in &*routes {
            allowed &= self.routes[index].set_visits(instance, visits[first..end].iter().copied());
            if instance.has_reloads {
                self.routes[index].locate_reloads(instance);
            }
            for task in visits[first..end].iter().map(|visit| visit.node).filter(|&node| node < instance.tasks) {
                self.route_of[task] = index as u32;
                let request = instance.request_at(task).expect("a task has a request");
                if self.is_absent(request) {
                    self.set_absent(request, false);
                    journeys.add_new(request);
                }
                allowed &=
                    instance.tracks_loads || instance.access(request, self.routes[index].kind).allows(Access::DIRECT);
            }
            first = end;
        }
        allowed && (!instance.tracks_loads || journeys.attach(self, mv, shed))
    }

    /// Whether a move is written as [`Move`] demands. Those of the built-in operators always are.
    pub fn is_well_formed(&self, mv: &Move) -> bool {
        let mut slices = Vec::new();
        for &step in &mv.steps {
            match step {
                Step::Stops { route, from, to, .. } => slices.push((route as usize, from, to)),
                Step::Omit { route, position } => slices.push((route as usize, position, position + 1)),
                _ => {}
            }
        }
        let mut routes: Vec<usize> = mv.routes().collect();
        routes.sort_unstable();
        slices.sort_unstable();
        let mut slices = slices.into_iter().peekable();
        let covered = |&index: &usize| {
            let mut reached = 1;
            while let Some((.., to)) = slices.next_if(|&(route, from, _)| (route, from) == (index, reached)) {
                reached = to;
            }
            self.routes.get(index).is_some_and(|route| route.stops.len() == reached as usize + 1)
        };
        matches!(mv.steps.first(), Some(Step::Route(_) | Step::NewRoute(_) | Step::Refit { .. }))
            && routes.is_sorted_by(|a, b| a < b)
            && routes.iter().all(covered)
            && slices.next().is_none()
    }
}
