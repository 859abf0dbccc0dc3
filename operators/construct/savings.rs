use crate::kernel::State;
use crate::kernel::local::Screening;
use crate::operators::{Draft, Move};
use crate::propagation::{Blinks, Host, Solution};

/// The most kinds of a yard that are tried for one route.
const KINDS_TRIED: usize = 8;

/// Clarke and Wright's savings over neighbour lists: every mandatory request gets a route of its own, and routes are
/// joined end to start in order of the distance saved, with the new arc counted `shape` times. Routes for which no vehicle is left are taken out again.
pub fn merge_by_savings(draft: &mut Draft, shape: f64) {
    let instance = draft.solution.instance;
    draft.solution.lift_fleet_limit(true);
    let mut absent = draft.solution.absent().to_vec();
    absent.sort_unstable();
    for request in absent.into_iter().filter(|&request| instance.requests[request].prize.is_none()) {
        let alone = |kinds: &mut dyn Iterator<Item = usize>| {
            let new = kinds.filter(|&kind| !instance.kinds[kind].required).map(Host::New);
            draft.solution.cheapest(request, new, f64::INFINITY, Blinks::NEVER)
        };
        let few = instance.yard_of(request).iter().copied().take(KINDS_TRIED).filter(|_| instance.has_many_kinds());
        if let Some((leg, _)) = alone(&mut few.into_iter()).or_else(|| alone(&mut (0..instance.kinds.len()))) {
            draft.solution.insert(request, &[leg]);
            draft.solution.commit();
        }
    }
    let mut joins: Vec<(f32, u32, u32)> = Vec::new();
    for a in 0..instance.tasks {
        let Some(stops) = draft.solution.route_of(a).map(|route| &draft.solution.route(route).stops) else { continue };
        let (start, end) = (stops[0].node as usize, stops[stops.len() - 1].node as usize);
        let saving = |b: usize| instance.length(a, end) + instance.length(start, b) - instance.length(a, b);
        joins.extend(
            instance
                .neighbours
                .of(a)
                .iter()
                .filter(|&&b| saving(b as usize) > 0.0)
                .map(|&b| ((saving(b as usize) - (shape - 1.0) * instance.length(a, b as usize)) as f32, a as u32, b)),
        );
    }
    joins.sort_unstable_by(|x, y| y.0.total_cmp(&x.0).then((x.1, x.2).cmp(&(y.1, y.2))));
    let mut mv = Move::default();
    for (_, a, b) in joins {
        join(draft, a as usize, b as usize, &mut mv);
    }
    let homeless = hand_out_vehicles(&mut draft.solution);
    draft.solution.lift_fleet_limit(false);
    homeless.into_iter().for_each(|route| draft.clear_route(route));
    draft.solution.settle();
    draft.commit();
    // Few slots are left in use, and they are best numbered from 0.
    draft.restart(
        draft.solution.with_routes(&draft.solution.copy_routes(draft.solution.driven(), 0), draft.solution.regime()),
    );
}

/// Gives the longest routes of each kind its vehicles, and the others spare ones from their yards. Returns those that get none.
fn hand_out_vehicles(solution: &mut Solution) -> Vec<usize> {
    let (instance, mut routes) = (solution.instance, solution.driven().to_vec());
    routes.sort_by_key(|&route| std::cmp::Reverse(solution.route(route).stops.len()));
    let mut left: Vec<usize> = instance.kinds.iter().map(|kind| kind.count).collect();
    routes.retain(|&route| {
        let left = &mut left[solution.route(route).kind];
        std::mem::replace(left, left.saturating_sub(1)) == 0
    });
    routes.retain(|&route| {
        let yard = solution.route(route).requests(instance).next().map_or(&[][..], |request| instance.yard_of(request));
        let spare: Vec<usize> =
            yard.iter().copied().filter(|&kind| solution.spare(kind) > 0).take(KINDS_TRIED).collect();
        !spare.into_iter().any(|kind| {
            let fits = solution.change_kind(route, kind) && solution.settle();
            if fits {
                solution.commit()
            } else {
                solution.rollback()
            }
            fits
        })
    });
    routes
}

/// Makes `b`'s route follow `a`'s, if the two stops are at suitable ends and it pays.
fn join(draft: &mut Draft, a: usize, b: usize, mv: &mut Move) {
    let solution = &mut draft.solution;
    let (Some(first), Some(second)) = (solution.route_of(a), solution.route_of(b)) else { return };
    let ends = |route: usize, task: usize| {
        [1, solution.route(route).end() - 1].map(|at| solution.route(route).stops[at].node as usize == task)
    };
    let ([a_first, a_last], [b_first, b_last]) = (ends(first, a), ends(second, b));
    let turns = !solution.instance.directed;
    if first == second || !(a_last || (turns && a_first)) || !(b_first || (turns && b_last)) {
        return;
    }
    for (keeper, closed) in [(first, second), (second, first)] {
        mv.clear().route(closed).route(keeper);
        for (route, forwards) in [(first, a_last), (second, b_first)] {
            let visits = 1..solution.route(route).end();
            if forwards {
                mv.stops(route, visits)
            } else {
                mv.reversed(route, visits)
            };
        }
        let before = solution.cost();
        if solution.screen(mv) != Screening::Refused && solution.apply(mv) && solution.cost() < before {
            return solution.commit();
        }
        solution.rollback();
    }
}
