//! Moves over neighbour lists: each creates an arc between a stop and one of its nearest.

use super::{Draft, Move};
use crate::kernel::local::Neighbourhood;
use crate::propagation::Solution;

/// A stop, by its route and position, with the position of that route's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct At {
    pub route: usize,
    pub position: usize,
    pub end: usize,
}

impl At {
    #[inline]
    pub fn of(solution: &Solution, task: usize) -> Option<Self> {
        let (route, position) = solution.locate(task)?;
        Some(Self { route, position, end: solution.route(route).end() })
    }

    /// Whether it is neither the start nor the end.
    #[inline]
    pub fn is_visit(self) -> bool {
        0 < self.position && self.position < self.end
    }
}

pub type Emit<'a> = &'a mut dyn FnMut(&Move);

/// One kind of move.
pub trait Link {
    /// Emits the moves that make `b` follow `a`. The first may be a start and the second an end.
    fn link(&mut self, solution: &Solution, a: At, b: At, mv: &mut Move, emit: Emit);

    /// Emits the moves at a stop that need no second one.
    fn alone(&mut self, _solution: &Solution, _at: At, _mv: &mut Move, _emit: Emit) {}
}

/// Tries a kind of move between a site and each of its first `width` granular neighbours, in both directions.
pub struct Granular<L> {
    kind: L,
    width: usize,
    /// Unless 0, a new arc may be at most so many times as long as the longer of the two that it displaces. Every
    /// improving move has an arc that is shorter than one that it displaces.
    stretch: f64,
    /// Whether arcs into the site are tried as well as arcs out of it. A scan of every site and pair needs only one.
    both_ways: bool,
    mv: Move,
}

impl<L> Granular<L> {
    pub fn new(kind: L, width: usize, stretch: f64) -> Self {
        Self { kind, width, stretch, both_ways: true, mv: Move::default() }
    }

    pub fn both_ways(self, both_ways: bool) -> Self {
        Self { both_ways, ..self }
    }
}

impl<L: Link> Neighbourhood<Draft<'_>> for Granular<L> {
    fn scan(&mut self, draft: &Draft, site: usize, emit: &mut dyn FnMut(&Move)) {
        let (solution, instance) = (&draft.solution, draft.solution.instance);
        let Some(own) = At::of(solution, site) else { return };
        self.kind.alone(solution, own, &mut self.mv, emit);
        let mut link = |a: At, b: At| {
            let (from, to) = (&solution.route(a.route).stops[a.position], &solution.route(b.route).stops[b.position]);
            let before = &solution.route(b.route).stops[b.position - 1];
            let is_promising = instance.travel(solution.route(a.route).kind).length(from.site, to.site)
                <= self.stretch * from.arc.max(before.arc);
            if (a.route, a.position + 1) != (b.route, b.position) && (is_promising || self.stretch == 0.0) {
                self.kind.link(solution, a, b, &mut self.mv, emit);
            }
        };
        let mut routes = 0_u64;
        let mut offer = |other: At, onward: bool, back: bool| {
            if onward {
                link(own, other);
            }
            if back && self.both_ways {
                link(other, own);
            }
            // Each route nearby also offers its depots, once.
            if routes & 1 << (other.route % 64) == 0 {
                routes |= 1 << (other.route % 64);
                link(At { position: 0, ..other }, own);
                link(own, At { position: other.end, ..other });
                for &position in solution.route(other.route).reloads() {
                    link(At { position, ..other }, own);
                    link(own, At { position, ..other });
                }
            }
        };
        offer(own, false, false);
        let mut offered = 0;
        for task in instance.neighbours.of(site).iter().map(|&task| task as usize) {
            if offered == self.width {
                break;
            }
            let (onward, back) = (instance.arcs.is_possible(site, task), instance.arcs.is_possible(task, site));
            if (onward || back)
                && let Some(other) = At::of(solution, task)
            {
                offer(other, onward, back);
                offered += 1;
            }
        }
        for route in solution.idle() {
            offer(At { route, position: 0, end: solution.route(route).end() }, false, false);
        }
    }
}
