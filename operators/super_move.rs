//! Super-moves: of many improving transfer moves, the compatible set that saves most, made as one.

use fixedbitset::FixedBitSet;

use super::Move;
use super::transfer::{Handoff, Kind, Proposal, compose};
use crate::mip::{Limits, Model, Sense};
use crate::propagation::Solution;

/// How often the program is solved again with a clash as a new constraint.
const MOST_CLASHES: usize = 12;

/// Whether two moves at one hub cannot be in one super-move.
pub fn conflict(a: &Proposal, b: &Proposal) -> bool {
    if a.handoffs.is_empty() || b.handoffs.is_empty() {
        return a.mv.routes().any(|route| b.mv.routes().any(|other| other == route));
    }
    // A route that both gives and takes does so at one call, and keeps the two runs apart.
    let two_roles = |gives: &Handoff, takes: &Handoff| {
        let apart = !(gives.run.start - 1..gives.run.end).contains(&takes.place);
        gives.giver == takes.taker
            && !((a.kind, b.kind) == (Kind::Sm3, Kind::Sm3) && gives.giver_call == takes.taker_call && apart)
    };
    let clash = |x: &Handoff, y: &Handoff| {
        let overlap = x.run.start < y.run.end && y.run.start < x.run.end;
        x.taker == y.taker
            || (x.giver == y.giver && (overlap || x.giver_call != y.giver_call))
            || two_roles(x, y)
            || two_roles(y, x)
    };
    a.handoffs.iter().any(|x| b.handoffs.iter().any(|y| clash(x, y)))
}

/// The choice among proposals, as a program with a binary variable for each.
pub struct Selection<'a> {
    proposals: &'a [Proposal],
    hub: usize,
    conflicts: Vec<FixedBitSet>,
    /// Sets that propagation has refused.
    clashes: Vec<Vec<usize>>,
}

impl<'a> Selection<'a> {
    /// The proposals must each be feasible, with their true savings, best first.
    pub fn new(proposals: &'a [Proposal], hub: usize) -> Self {
        let rivals = |a: usize| (0..proposals.len()).filter(move |&b| a != b && conflict(&proposals[a], &proposals[b]));
        let conflicts = (0..proposals.len()).map(|a| {
            let mut set = FixedBitSet::with_capacity(proposals.len());
            set.extend(rivals(a));
            set
        });
        Self { proposals, hub, conflicts: conflicts.collect(), clashes: Vec::new() }
    }

    pub fn saving(&self, set: &[usize]) -> f64 {
        set.iter().map(|&at| self.proposals[at].saving).sum()
    }

    /// Takes each proposal in turn that conflicts with none taken and that `accept` allows.
    pub fn best_first(&self, mut accept: impl FnMut(&[usize]) -> bool) -> Vec<usize> {
        let mut set: Vec<usize> = Vec::new();
        for next in 0..self.proposals.len() {
            if set.iter().all(|&taken| !self.conflicts[next][taken]) {
                set.push(next);
                if !accept(&set) {
                    set.pop();
                }
            }
        }
        set
    }

    /// The set with the greatest total saving that has no conflict and no known clash, as far as the limits let the
    /// solver get. `start` must be such a set.
    pub fn optimise(&self, start: &[usize], limits: Limits) -> Option<Vec<usize>> {
        let (mut model, count) = (Model::default(), self.proposals.len());
        self.proposals.iter().for_each(|proposal| _ = model.add_binary(-proposal.saving / self.proposals[0].saving));
        // Covering the conflicts with cliques gives few rows and a tight relaxation.
        let mut uncovered = self.conflicts.clone();
        for first in 0..count {
            while let Some(second) = uncovered[first].minimum() {
                let (mut clique, mut common) = (vec![first, second], &self.conflicts[first] & &self.conflicts[second]);
                while let Some(next) = common.intersection(&uncovered[first]).next().or(common.minimum()) {
                    clique.push(next);
                    common.intersect_with(&self.conflicts[next]);
                }
                clique.iter().for_each(|&a| clique.iter().for_each(|&b| uncovered[a].remove(b)));
                model.add_row(clique.into_iter().map(|at| (at, 1.0)), Sense::AtMost, 1.0);
            }
        }
        for clash in &self.clashes {
            model.add_row(clash.iter().map(|&at| (at, 1.0)), Sense::AtMost, clash.len() as f64 - 1.0);
        }
        let start: Vec<f64> = (0..count).map(|at| f64::from(u8::from(start.contains(&at)))).collect();
        let values = model.solve(limits, Some(&start))?;
        Some((0..count).filter(|&at| values[at] == 1.0).collect())
    }

    /// The one move that makes all of a set.
    pub fn combine(&self, solution: &Solution, set: &[usize]) -> Move {
        let members = || set.iter().map(|&at| &self.proposals[at]);
        let handoffs: Vec<Handoff> = members().flat_map(|proposal| proposal.handoffs.iter().cloned()).collect();
        let mut combined = Move::default();
        if !handoffs.is_empty() {
            compose(solution, self.hub, &handoffs, &mut combined);
        }
        members().filter(|proposal| proposal.handoffs.is_empty()).for_each(|proposal| combined.append(&proposal.mv));
        combined
    }

    /// The best set that propagation accepts. Moves that are feasible alone can clash in time or load together; each
    /// clash becomes a constraint. If the solver fails or the limits run out, the best set known stands.
    pub fn choose(&mut self, solution: &mut Solution, limits: impl Fn() -> Limits) -> Vec<usize> {
        let mut worth =
            |this: &Self, set: &[usize]| solution.try_move(&this.combine(solution, set)).map(|change| -change);
        let mut record = 0.0;
        let known = self.best_first(|set| {
            worth(self, set).filter(|&saving| saving > record).inspect(|&saving| record = saving).is_some()
        });
        for _ in 0..MOST_CLASHES {
            let Some(mut set) = self.optimise(&known, limits()).filter(|set| self.saving(set) > self.saving(&known))
            else {
                break;
            };
            if let Some(saving) = worth(self, &set) {
                return if saving > record { set } else { known };
            }
            for at in (0..set.len()).rev() {
                let member = set.remove(at);
                if set.is_empty() || worth(self, &set).is_some() {
                    set.insert(at, member);
                }
            }
            self.clashes.push(set);
        }
        known
    }
}
