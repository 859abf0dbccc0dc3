use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::{Settings, Strings};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::kernel::local::Screening;
use crate::operators::inter::Trip;
use crate::operators::{Draft, Move};
use crate::propagation::{Host, Solution};

/// The routes that are asked to take a trip before giving up.
const MOST_HOSTS: usize = 4;
/// What trying one move counts as, where a step is one position of a scan.
const STEPS_PER_MOVE: usize = 20;

/// Removes strings, then rearranges the trips that were cut: one joins the next, reloads elsewhere, or goes whole to
/// another time or vehicle. That often costs nothing by itself, and leaves room where there was none.
///
/// ```text
/// a . R . d   w x
/// a           d R w x
/// ```
pub struct Trips {
    strings: Strings,
    cuts: Vec<(usize, usize)>,
    mv: Move,
    chosen: Move,
}

impl Trips {
    pub fn new(settings: Settings) -> Self {
        Self { strings: Strings::new(settings), cuts: Vec::new(), mv: Move::default(), chosen: Move::default() }
    }

    /// Makes one of the moves that `propose` emits, drawn among those that pass the screen, and says whether it did.
    fn make(
        &mut self,
        solution: &mut Solution,
        rng: &mut Rng,
        propose: impl FnOnce(&Solution, &mut Move, &mut dyn FnMut(&Move)),
    ) -> bool {
        let mut passed = 0;
        propose(solution, &mut self.mv, &mut |mv| {
            solution.count_work(STEPS_PER_MOVE);
            if solution.screen(mv) != Screening::Refused {
                passed += 1;
                if rng.random_range(0..passed) == 0 {
                    self.chosen.clone_from(mv);
                }
            }
        });
        let mark = solution.mark();
        let is_made = passed > 0 && solution.apply(&self.chosen);
        if !is_made {
            solution.undo(mark);
        }
        is_made
    }

    fn rehouse(&mut self, solution: &mut Solution, trip: Trip, may_open: bool, rng: &mut Rng) -> bool {
        (0..MOST_HOSTS).any(|_| {
            let new = solution.new_routes().choose(rng).filter(|_| may_open && rng.random_ratio(1, 4));
            let (other, swaps) = (*solution.driven().choose(rng).unwrap_or(&trip.route), rng.random());
            self.make(solution, rng, |solution, mv, emit| match new {
                None if swaps && other != trip.route => trip.swap(solution, other, mv, emit),
                _ => trip.relocate(solution, new.unwrap_or(Host::Route(other)), mv, emit),
            })
        })
    }
}

impl Ruin<Draft<'_>> for Trips {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let seed = draft.pick_seed(rng);
        self.strings.cut_around(draft, seed, 1, rng);
        if !draft.end_ruin(seed, rng) {
            return false;
        }
        self.cuts.clear();
        self.cuts.extend(self.strings.cuts());
        let Some(&(index, before)) = self.cuts.choose(rng) else { return true };
        let may_open = draft.solution.driven().len() < draft.route_limit;
        let solution = &mut draft.solution;
        let Some(position) = solution.route(index).position_of(before) else { return true };
        let trip = Trip::around(solution, index, position + 1);
        let previous = Trip::around(solution, index, trip.from);
        let first = if rng.random() { trip } else { previous };
        let is_joined =
            rng.random() && self.make(solution, rng, |solution, mv, emit| first.change_last_depot(solution, mv, emit));
        if !is_joined && !trip.visits().is_empty() {
            self.rehouse(solution, trip, may_open, rng);
        }
        true
    }
}
