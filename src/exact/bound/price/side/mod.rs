//! Labelling in one direction: partial routes are settled in the order of their lead, a bucket at a time.

mod join;

pub use join::Join;

use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::course::{Course, Step, Stride, is_within, ones};
use super::front::{Front, Head};
use super::memory::Memory;
use crate::exact::bound::network::Network;
use crate::exact::bound::row::Subset;
use crate::exact::bound::scheme::Stop;

/// The span of the lead is cut into so many.
pub const BUCKETS: usize = 256;
/// A label takes about so many times the time and memory of a step that is only tried.
const LABEL_WORK: usize = 16;
/// So many steps that are hopeless at a glance take the time of one that is tried.
const GLANCES_PER_STEP: usize = 12;
/// Labels tell so many subset-row cuts apart.
pub const MOST_SUBSETS: usize = 128;

/// The subset-row cuts as bits.
pub struct Penalties {
    prices: Vec<f64>,
    /// For each task and hub: the cuts that it is in, and those that it keeps in memory.
    nodes: Vec<[u128; 2]>,
}

impl Penalties {
    pub fn new(network: &Network, subsets: &[(Subset, f64)]) -> Self {
        let mut nodes = vec![[0; 2]; network.inner];
        for (bit, (subset, _)) in subsets.iter().enumerate() {
            subset.tasks.iter().for_each(|&task| nodes[task][0] |= 1 << bit);
            subset.memory.ones().for_each(|node| nodes[node][1] |= 1 << bit);
        }
        Self { prices: subsets.iter().map(|subset| subset.1).collect(), nodes }
    }

    #[inline]
    fn of(&self, cuts: u128) -> f64 {
        ones(cuts).map(|cut| self.prices[cut]).sum()
    }
}

/// What both directions of one labelling go by.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub memory: &'a Memory,
    /// By slot.
    pub prices: &'a [f64],
    pub penalties: &'a Penalties,
    /// Only routes of a lower reduced cost are sought.
    pub ceiling: f64,
    /// A label with so many cheaper rivals is dropped, even if none dominates it.
    pub crowd: usize,
    pub most_work: usize,
}

/// For each task or hub and bucket: no way on from there to the far depot has a lower reduced cost.
pub struct Completions(Vec<f64>);

#[derive(Clone, Copy)]
struct Label {
    head: Head,
    open: u128,
    node: u32,
    parent: u32,
}

#[derive(Clone, Copy)]
struct Exit {
    step: Step,
    price: f64,
    stride: Stride,
}

/// A label's key, its reduced cost and its position.
type Waiting = (OrderedFloat<f64>, OrderedFloat<f64>, u32);

pub struct Side<'a> {
    pub course: &'a Course<'a>,
    terms: Terms<'a>,
    completions: Option<&'a Completions>,
    /// From each task and hub, and last from the depot. Those that close latest come first.
    exits: Vec<Exit>,
    /// Their heads and prices again, packed for a glance.
    glances: Vec<(u32, f32)>,
    /// Where each one's begin.
    first_exits: Vec<usize>,
    /// For each task and hub, where the buckets of the lead begin.
    origins: Vec<f64>,
    buckets_per_unit: f64,
    labels: Vec<Label>,
    states: Vec<f64>,
    width: usize,
    /// A settled label and one of its exits, by the least lead that the step can end with. Most such steps prove to be
    /// dominated by the time that their bucket comes up, and never become labels.
    buckets: Vec<Vec<(u32, u32)>>,
    /// The labels that are yet to be settled, and for each node the cheapest that has joined them in this bucket.
    queue: BinaryHeap<Reverse<Waiting>>,
    champions: Vec<u32>,
    /// How many buckets are settled.
    pub done: usize,
    /// Most labels have no open pair, and are spared the hashing.
    plain: Vec<Front>,
    paired: FxHashMap<(u32, u128), Front>,
    /// For each task and hub: a label to come without open pairs is dominated at this reduced cost or more.
    hopeless: Vec<f64>,
    /// The settled labels that have an arc to the far depot.
    homeward: Vec<u32>,
    /// In steps that are tried.
    pub work: usize,
}

impl<'a> Side<'a> {
    pub fn new(course: &'a Course, terms: Terms<'a>, completions: Option<&'a Completions>) -> Self {
        let (inner, [depot, _], states) = (course.network.inner, course.depots(), course.first_state());
        let (mut exits, mut first_exits) = (Vec::new(), vec![0]);
        for from in (0..inner).chain([depot]) {
            let (first, priced) = (exits.len(), (0..inner).map(|to| (to, terms.prices[course.slot(from, to)])));
            let steps = priced.filter(|arc| arc.1.is_finite()).map(|(to, price)| (course.step(from, to), price));
            exits.extend(steps.map(|(step, price)| Exit { step, price, stride: course.stride(&step) }));
            exits[first..].sort_unstable_by_key(|exit| Reverse(OrderedFloat(exit.stride.latest)));
            first_exits.push(exits.len());
        }
        let first = Label { head: Head { reduced: 0.0, seen: 0, odd: 0 }, open: 0, node: depot as u32, parent: 0 };
        let mut side = Self {
            course,
            terms,
            completions,
            glances: exits.iter().map(|exit| (exit.step.to as u32, (exit.price as f32).next_down())).collect(),
            exits,
            first_exits,
            champions: vec![0; inner],
            origins: (0..inner).map(|node| course.span.0 + course.own_use(node) / 2.0).collect(),
            // The margin covers the tolerance on the lead, however short its span.
            buckets_per_unit: BUCKETS as f64 / (course.span.1 - course.span.0).max(1e-3),
            labels: vec![first],
            width: states.len(),
            states,
            buckets: vec![Vec::new(); BUCKETS + 1],
            queue: BinaryHeap::new(),
            done: 0,
            plain: (0..=inner).map(|_| Front::default()).collect(),
            paired: FxHashMap::default(),
            hopeless: vec![f64::INFINITY; inner + 1],
            homeward: Vec::new(),
            work: 0,
        };
        side.settle(0);
        side
    }

    #[inline]
    fn state(&self, label: u32) -> &[f64] {
        &self.states[label as usize * self.width..][..self.width]
    }

    /// A route's keys at a node, forwards and backwards, add up to no more than the number of buckets.
    #[inline]
    fn key(&self, node: usize, lead: f64) -> f64 {
        (lead - self.origins[node]) * self.buckets_per_unit
    }

    #[inline]
    fn front(&self, node: usize, open: u128) -> Option<&Front> {
        if open == 0 {
            Some(&self.plain[node.min(self.plain.len() - 1)])
        } else {
            self.paired.get(&(node as u32, open))
        }
    }

    #[inline]
    fn is_dominated(&self, label: &Label, state: &[f64]) -> bool {
        let front = self.front(label.node as usize, label.open);
        front.is_some_and(|front| front.dominates(&label.head, state, &self.terms.penalties.prices, self.terms.crowd))
    }

    /// Settles the next bucket. A label must be able to join one of the `other` side, if that is given. Returns `None` if
    /// that is too much work, or `stop` says so.
    pub fn advance(&mut self, other: Option<&Self>, stop: Stop) -> Option<()> {
        let (mut scratch, mut steps) = (vec![0.0; 2 * self.width], Vec::new());
        self.champions.fill(0);
        for count in 1_usize.. {
            if self.work > self.terms.most_work || (count.is_multiple_of(512) && stop()) {
                return None;
            }
            std::mem::swap(&mut steps, &mut self.buckets[self.done]);
            steps.drain(..).for_each(|(from, exit)| self.extend(from, exit, &mut scratch));
            let is_due = |next: &PeekMut<Reverse<Waiting>>| next.0.0.0 < (self.done + 1) as f64 || self.done == BUCKETS;
            let Some(Reverse((.., index))) = self.queue.peek_mut().filter(is_due).map(PeekMut::pop) else { break };
            let label = &self.labels[index as usize];
            let can_join =
                |other| self.join(label.parent, label.node as usize, other, self.terms.ceiling, false).is_some();
            if !self.is_dominated(label, self.state(index)) && other.is_none_or(can_join) {
                self.settle(index);
            }
        }
        self.buckets[self.done] = Vec::new();
        self.done += 1;
        Some(())
    }

    /// Takes a step, and queues the label unless it is infeasible or dominated.
    #[inline]
    fn extend(&mut self, from: u32, exit: u32, scratch: &mut [f64]) {
        let (course, penalties) = (self.course, self.terms.penalties);
        let (Label { head, open, node, .. }, Exit { step, price, .. }) =
            (self.labels[from as usize], self.exits[exit as usize]);
        let Some(open) = course.open_after(open, step.to) else { return };
        if open == 0 && head.reduced + price >= self.hopeless[step.to] {
            return;
        }
        let seen = self.terms.memory.recall(node as usize, head.seen).fold(0, |seen, bits| seen | bits[step.to]);
        if seen & 1 != 0 {
            return;
        }
        let [members, kept] = penalties.nodes[step.to];
        let (reduced, odd) = (head.reduced + price + penalties.of(head.odd & members), (head.odd & kept) ^ members);
        let (state, next) = scratch.split_at_mut(self.width);
        state.iter_mut().zip(self.state(from)).for_each(|(copy, value)| *copy = *value);
        course.extend(state, &step, next, |next, waiting| {
            let head = Head { reduced: reduced + waiting, seen: seen | 1, odd };
            let (label, at) = (Label { head, open, node: step.to as u32, parent: from }, self.champions[step.to]);
            let champion = &self.labels[at as usize];
            let is_rival = at > 0 && champion.head.reduced <= head.reduced;
            let is_beaten = is_rival
                && champion.open == open
                && is_within(self.state(at), next)
                && champion.head.beats(&head, &penalties.prices);
            if is_beaten || self.is_dominated(&label, next) || !course.can_close(open, step.to, next) {
                return;
            }
            let index = self.labels.len() as u32;
            self.champions[step.to] = if is_rival { at } else { index };
            self.queue.push(Reverse((OrderedFloat(self.key(step.to, next[0])), OrderedFloat(head.reduced), index)));
            self.labels.push(label);
            self.states.extend(next.iter().copied());
            self.work += LABEL_WORK;
        });
    }

    fn settle(&mut self, index: u32) {
        let (course, terms, inner) = (self.course, self.terms, self.course.network.inner);
        let (Label { head, open, node, .. }, state) =
            (self.labels[index as usize], &self.states[index as usize * self.width..][..self.width]);
        let at = (node as usize).min(inner);
        let front = if open == 0 { &mut self.plain[at] } else { self.paired.entry((node, open)).or_default() };
        front.settle(index, head, state, &terms.penalties.prices);
        if open == 0 && terms.prices[course.slot(at, inner)].is_finite() {
            self.homeward.push(index);
        }
        if open == 0 && head.seen == 1 && self.width == 1 {
            self.hopeless[at] = self.hopeless[at].min(head.reduced + terms.penalties.of(head.odd));
        }
        let first = self.first_exits[at];
        let count = self.exits[first..self.first_exits[at + 1]].partition_point(|exit| state[0] <= exit.stride.latest);
        self.work += count / GLANCES_PER_STEP;
        // Most arcs of a large problem lead to where far better labels are settled already.
        let least = if open == 0 { head.reduced } else { f64::NEG_INFINITY };
        let is_hopeful = |&(to, price): &(u32, f32)| least + f64::from(price) < self.hopeless[to as usize];
        for (exit, _) in (first..).zip(&self.glances[first..][..count]).filter(|(_, glance)| is_hopeful(glance)) {
            let Exit { step: Step { to, .. }, price, stride } = self.exits[exit];
            let bucket = (self.key(to, stride.least.max(state[0] + stride.gain)) as usize).clamp(self.done, BUCKETS);
            let reduced = head.reduced + price;
            let is_futile =
                self.completions.is_some_and(|rest| reduced + rest.0[to * (BUCKETS + 1) + bucket] >= terms.ceiling);
            if !is_futile && course.open_after(open, to).is_some() {
                self.buckets[bucket].push((index, exit as u32));
                self.work += 1;
            }
        }
    }
}
