use rand::RngExt;
use rand::seq::IteratorRandom;

use super::{Settings, Strings};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::kernel::local::{Change, Screening};
use crate::operators::granular::At;
use crate::operators::inter::{swap_runs, swap_tails_with_loads};
use crate::operators::{Draft, Move};

/// The most stops that go on each side of a cut between pairs, to make room for the new arc.
const MOST_BESIDE_CUT: usize = 2;
/// A swap that changes the cost by less than this share of its new arcs changes nothing.
const VOID: f64 = 1e-9;
/// What trying one swap counts as, where a step is one position of a scan.
const STEPS_PER_SWAP: usize = 20;

/// Removes strings, then joins the loose ends differently: two routes swap their tails where they were cut. Reinsertion
/// alone would need many steps uphill to move a long tail.
///
/// ```text
/// a b . . c d    w x . . y z
/// a b y z        w x c d
/// ```
pub struct Reconnect {
    strings: Strings,
    /// For each gap, its route and the node before it.
    anchors: Vec<(usize, usize)>,
    cuts: Vec<At>,
    change: Change,
    mv: Move,
    best: Move,
}

impl Reconnect {
    pub fn new(settings: Settings) -> Self {
        let (change, mv, best) = Default::default();
        Self { strings: Strings::new(settings), anchors: Vec::new(), cuts: Vec::new(), change, mv, best }
    }

    /// Tails can only be swapped where no pair is aboard, which strings seldom bring about. So if the seed is a pair's,
    /// its route and another nearby are each cleared at the seed's time of day. Says whether that was done.
    fn cut_between_pairs(&mut self, draft: &mut Draft, seed: usize, rng: &mut Rng) -> bool {
        let (solution, instance) = (&draft.solution, draft.solution.instance);
        let is_paired = instance.request_at(seed).is_some_and(|request| instance.is_free_pair(request));
        let Some((own, position)) = solution.locate(seed).filter(|_| is_paired && instance.timed) else { return false };
        let near = instance.granular.of(seed).iter().filter_map(|&task| solution.route_of(task as usize));
        let Some(other) = near.filter(|&index| index != own).choose(rng) else { return false };
        let (time, route) = (solution.route(own).stops[position].depart, solution.route(other));
        let theirs = route.visits().partition_point(|stop| stop.depart <= time);
        for (index, position) in [(own, position), (other, theirs)] {
            self.anchors.push((index, clear_around(draft, index, position, rng)));
        }
        true
    }
}

/// Removes a few stops on each side of the arc that leaves a position, and every pair that rides on it. Returns the last
/// node that is left before it.
fn clear_around(draft: &mut Draft, index: usize, position: usize, rng: &mut Rng) -> usize {
    let (instance, end) = (draft.solution.instance, draft.solution.route(index).end());
    let node = |draft: &Draft, at: usize| draft.solution.route(index).stops[at].node as usize;
    let first = position.saturating_sub(rng.random_range(0..=MOST_BESIDE_CUT)) + 1;
    let last = position + rng.random_range(0..=MOST_BESIDE_CUT);
    for at in 1..end.min(last + 1) {
        let delivery = instance.request_at(node(draft, at)).and_then(|request| instance.requests[request].delivery);
        let rides_on = delivery
            .and_then(|task| draft.solution.locate(task))
            .is_some_and(|(route, off)| route == index && off > position);
        if at >= first || rides_on {
            draft.remove_at(node(draft, at));
        }
    }
    let is_left = |&node: &usize| node >= instance.tasks || draft.solution.route_of(node).is_some();
    (0..=position).rev().map(|at| node(draft, at)).find(is_left).expect("a route keeps its start")
}

impl Ruin<Draft<'_>> for Reconnect {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let seed = draft.pick_seed(rng);
        self.anchors.clear();
        if !self.cut_between_pairs(draft, seed, rng) {
            self.strings.cut_around(draft, seed, 2, rng);
            self.anchors.extend(self.strings.cuts());
        }
        if !draft.end_ruin(seed, rng) {
            return false;
        }
        let solution = &draft.solution;
        self.cuts.clear();
        self.cuts.extend(self.anchors.iter().filter_map(|&(route, before)| {
            let position = solution.route(route).position_of(before)?;
            Some(At { route, position, end: solution.route(route).end() })
        }));
        let mut record = f64::INFINITY;
        let (shares, mut carried) = (solution.instance.has_shared_places(), None);
        let mut consider = |mv: &Move, cuts: (At, At)| {
            // Windows refuse most swaps, and sooner than they could be priced.
            let (is_timed, passes) = (solution.instance.timed, || solution.screen(mv) != Screening::Refused);
            let carries = shares && cuts.0.route != cuts.1.route;
            if is_timed
                && !(if carries {
                    solution.keeps_windows(mv)
                } else {
                    solution.screen_bounds(mv) != Screening::Refused
                })
            {
                return;
            }
            solution.describe(mv, &mut self.change);
            let added: f64 = self.change.added.iter().map(|arc| arc.cost).sum();
            let value = self.change.delta + added * rng.random::<f64>();
            if value >= record || self.change.delta.abs() <= VOID * added {
                return;
            }
            if carries {
                let carried = carried.get_or_insert_with(Move::default);
                swap_tails_with_loads(solution, cuts.0, cuts.1, carried);
                if solution.screen(carried) != Screening::Refused {
                    record = value;
                    self.best.clone_from(carried);
                }
            } else if (is_timed && !solution.instance.needs_verdicts) || passes() {
                record = value;
                self.best.clone_from(mv);
            }
        };
        let mv = &mut self.mv;
        for (a, b) in self.cuts.iter().enumerate().flat_map(|(at, &a)| self.cuts[at + 1..].iter().map(move |&b| (a, b)))
        {
            let (i, j) = (a.position + 1, b.position + 1);
            let mut consider = |mv: &Move| consider(mv, (a, b));
            swap_runs((a, i..a.end), (b, j..b.end), mv, &mut consider);
            if a.route == b.route {
                let (from, to) = (i.min(j), i.max(j));
                consider(
                    mv.clear()
                        .route(a.route)
                        .stops(a.route, 1..from)
                        .reversed(a.route, from..to)
                        .stops(a.route, to..a.end),
                );
            } else if !solution.instance.directed {
                mv.clear().route(a.route).stops(a.route, 1..i).reversed(b.route, 1..j);
                consider(mv.route(b.route).reversed(a.route, i..a.end).stops(b.route, j..b.end));
            }
        }
        solution.count_work(STEPS_PER_SWAP * self.cuts.len().pow(2));
        // Without a feasible way to reconnect, the strings are a ruin all the same.
        let mark = draft.solution.mark();
        if record.is_finite() && !draft.solution.apply(&self.best) {
            draft.solution.undo(mark);
        }
        true
    }
}
