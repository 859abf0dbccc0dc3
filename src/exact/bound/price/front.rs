//! The labels that have been settled at one node with one set of open pairs.

use super::course::{is_within, ones};

/// What dominance needs of a label, apart from its state.
#[derive(Clone, Copy)]
pub struct Head {
    pub reduced: f64,
    /// The neighbours that it remembers.
    pub seen: u32,
    /// The subset-row cuts that its next member will count in.
    pub odd: u128,
}

#[derive(Clone, Copy)]
pub struct Settled {
    pub lead: f64,
    /// The least reduced cost of this label and those before it.
    pub least: f64,
    pub head: Head,
    pub label: u32,
}

/// Labels are settled in the order of their lead, so none to come has less of it, and dominance can leave it aside.
#[derive(Default)]
pub struct Front {
    /// Those that no later one dominates in all else, the cheapest first, and the rest of their states.
    heads: Vec<Head>,
    rests: Vec<f64>,
    /// All of them, in order.
    pub settled: Vec<Settled>,
}

impl Head {
    /// `penalties` are those of the subset-row cuts.
    #[inline]
    pub fn beats(&self, other: &Self, penalties: &[f64]) -> bool {
        let mut margin = other.reduced - self.reduced;
        self.seen & !other.seen == 0
            && ones(self.odd & !other.odd).all(|cut| {
                margin -= penalties[cut];
                margin >= 0.0
            })
    }
}

impl Front {
    /// Whether a label is dominated, or has `crowd` cheaper ones before it.
    #[inline]
    pub fn dominates(&self, head: &Head, state: &[f64], penalties: &[f64], crowd: usize) -> bool {
        let rest = &state[1..];
        let mut cheaper = self.heads.iter().take_while(|other| other.reduced <= head.reduced).enumerate();
        cheaper.any(|(at, other)| {
            at + 1 >= crowd || is_within(&self.rests[at * rest.len()..], rest) && other.beats(head, penalties)
        })
    }

    pub fn settle(&mut self, label: u32, head: Head, state: &[f64], penalties: &[f64]) {
        let (rest, width) = (&state[1..], state.len() - 1);
        let first = self.heads.partition_point(|other| other.reduced < head.reduced);
        let mut kept = first;
        for at in first..self.heads.len() {
            if !(is_within(rest, &self.rests[at * width..]) && head.beats(&self.heads[at], penalties)) {
                self.heads[kept] = self.heads[at];
                self.rests.copy_within(at * width..(at + 1) * width, kept * width);
                kept += 1;
            }
        }
        self.heads.truncate(kept);
        self.heads.insert(first, head);
        self.rests.truncate(kept * width);
        self.rests.splice(first * width..first * width, rest.iter().copied());
        let least = self.settled.last().map_or(head.reduced, |last| last.least.min(head.reduced));
        self.settled.push(Settled { lead: state[0], least, head, label });
    }
}
