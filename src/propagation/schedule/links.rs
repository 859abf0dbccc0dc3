//! Pushing time bounds along the links between routes until nothing changes.
//!
//! A handover ties two free calls. Each must depart no sooner than the other's start plus a lag: the taker `service` after
//! the giver, and the giver `-max_dwell` after the taker. So a call's earliest start raises its partners' *release*, and
//! its latest departure lowers their *deadline*. Where every route has one call and no limit on duration, a change goes
//! one link deep. Otherwise it can go round a cycle, and if it never comes to rest the vehicles are in deadlock.
//! A span whose stops are on two routes is one more link: the delivery's earliest start delays the pickup.

use std::collections::VecDeque;

use super::breaks::Aim;
use crate::propagation::stop::Span;
use crate::propagation::{Call, Handover, Hub, Regime, Route, Solution, TOLERANCE};
use smallvec::SmallVec;

/// A bound that moves by less than this is not passed on, so rounding cannot keep a cycle turning.
const NOTICEABLE: f64 = TOLERANCE / 4.0;

/// The updates after which a worklist that began from old bounds is given up for a fresh start. They affect only speed.
const STEPS_PER_EDIT: usize = 8;
const STEPS_PER_ROUTE: usize = 4;
/// An update copies a route and goes along it both ways.
const PASSES_PER_UPDATE: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::propagation) enum Change {
    /// Stops and handovers were only added, so the old bounds still hold.
    Insertion,
    Any,
}

#[derive(Clone, Debug, Default)]
pub(in crate::propagation) struct Worklist {
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    /// The calls of the route in hand, before its update.
    before: Vec<Call>,
}

impl Worklist {
    pub fn grow(&mut self) {
        self.queued.push(false);
    }

    #[inline]
    fn push(&mut self, route: usize) {
        if !std::mem::replace(&mut self.queued[route], true) {
            self.queue.push_back(route);
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        self.queue.pop_front().inspect(|&route| self.queued[route] = false)
    }
}

#[derive(PartialEq)]
enum Outcome {
    AtRest,
    Late,
    StillMoving,
}

/// How long after its partner's start a call must last, and how long after its own start the partner's must.
#[inline]
fn lags(hub: &Hub, handover: &Handover, own: &Call, theirs: &Call) -> (f64, f64) {
    match handover.gives {
        true => (-hub.max_dwell, hub.service + own.unloading + theirs.loading),
        false => (hub.service + theirs.unloading + own.loading, -hub.max_dwell),
    }
}

#[inline]
fn partners_at(routes: &[Route], index: usize, node: usize) -> impl Iterator<Item = (&Handover, &Call)> {
    routes[index].handovers_at(node).filter_map(|handover| {
        Some((handover, routes[handover.partner()?].call(handover.theirs as usize).expect("a partner has its call")))
    })
}

impl Solution<'_> {
    /// Updates the times of the edited routes that are linked, and of all that they affect.
    pub(in crate::propagation) fn synchronise(&mut self, edited: &[usize], change: Change) -> bool {
        // A span that is exactly full would hold its old bounds up for ever, and a new stop can spare a setup.
        let change = if self.instance.has_setups { Change::Any } else { change };
        // A call's handling is in the lags of all its handovers, of which the old bounds know nothing.
        if (change == Change::Any && self.instance.has_spans) || self.instance.has_handling {
            return self.synchronise_afresh(edited);
        }
        for &index in edited.iter().filter(|&&index| self.routes[index].is_linked()) {
            self.worklist.push(index);
        }
        // Starting from the old bounds touches few routes. But after a removal they may be too tight, and on a cycle
        // they may relax very slowly; so a failure is confirmed from scratch.
        match self.run_worklist(STEPS_PER_EDIT * edited.len() + STEPS_PER_ROUTE * self.driven().len(), None) {
            Outcome::AtRest => true,
            Outcome::Late if change == Change::Insertion => false,
            Outcome::Late | Outcome::StillMoving => self.synchronise_afresh(edited),
        }
    }

    /// Forgets and recomputes the times of every route linked, however indirectly, to the given ones.
    pub(in crate::propagation) fn synchronise_afresh(&mut self, seeds: &[usize]) -> bool {
        self.start_afresh(seeds, None)
    }

    /// The same. With an aim, each update places its route's breaks anew.
    pub(super) fn start_afresh(&mut self, seeds: &[usize], aim: Option<Aim>) -> bool {
        let instance = self.instance;
        for &index in seeds.iter().filter(|&&index| self.routes[index].is_linked()) {
            self.worklist.push(index);
        }
        let (mut next, mut relays, mut gaps) = (0, 0, 0);
        while let Some(&index) = self.worklist.queue.get(next) {
            self.save(index);
            let ties: SmallVec<[usize; 16]> = self.ties(index).collect();
            ties.into_iter().for_each(|other| self.worklist.push(other));
            let route = &mut self.routes[index];
            route.calls.iter_mut().for_each(|call| call.forget_partners(instance));
            route.spans.iter_mut().for_each(|span| span.end = f64::NEG_INFINITY);
            if route.calls.len() > 1 || instance.kinds[route.kind].max_duration.is_finite() || !route.spans.is_empty() {
                relays += route.calls.len() + route.spans.len();
            }
            gaps += route.gaps(instance);
            next += 1;
        }
        // Bellman and Ford's bound: without a deadlock a change passes each relaying call once, and once more for
        // every jump to a later window or another placement.
        self.run_worklist(next * (relays + 3) * (gaps + 1 + usize::from(aim.is_some())), aim) == Outcome::AtRest
    }

    /// Gives a route the breaks that suit it best within what its partners allow, and passes its new times on.
    pub(super) fn place_breaks_of(&mut self, index: usize) -> bool {
        self.update(index, Some(Aim::Shortest))
            && match self.run_worklist(STEPS_PER_EDIT + STEPS_PER_ROUTE * self.driven().len(), None) {
                Outcome::StillMoving => self.synchronise_afresh(&[index]),
                outcome => outcome == Outcome::AtRest,
            }
    }

    fn run_worklist(&mut self, most_steps: usize, aim: Option<Aim>) -> Outcome {
        let mut outcome = Outcome::AtRest;
        let mut steps = 0;
        while let Some(index) = self.worklist.pop() {
            steps += 1;
            if outcome != Outcome::AtRest {
                continue;
            } else if steps > most_steps {
                outcome = Outcome::StillMoving;
            } else if !self.update(index, aim) {
                outcome = Outcome::Late;
            }
        }
        outcome
    }

    /// Retimes a route from its partners' bounds, and queues those that this affects.
    fn update(&mut self, index: usize, aim: Option<Aim>) -> bool {
        let instance = self.instance;
        self.save(index);
        self.worklist.before.clone_from(&self.routes[index].calls);
        let free = if self.regime == Regime::Free { self.routes[index].calls.len() } else { 0 };
        for at in 0..free {
            let bounds = self.demands_on(index, &self.routes[index].calls[at]);
            let call = &mut self.routes[index].calls[at];
            // A deadline rests on the partners' placements, which may yet give way.
            (call.release, call.deadline) =
                (bounds.0, if aim == Some(Aim::Earliest) { f64::INFINITY } else { bounds.1 });
        }
        for at in 0..self.routes[index].spans.len() {
            let span = self.routes[index].spans[at];
            if span.to().is_none() {
                self.routes[index].spans[at].end = self.other_side(&span).1.end;
            }
        }
        let route = &mut self.routes[index];
        if !match aim {
            Some(aim) => route.schedule_for(instance, aim),
            None => route.retime(instance),
        } {
            return false;
        }
        self.reprice(index);
        self.count_work(PASSES_PER_UPDATE * self.routes[index].stops.len() + self.routes[index].handovers.len());
        self.queue_affected(index);
        true
    }

    /// The release and the deadline that a free call's partners impose on it.
    fn demands_on(&self, index: usize, call: &Call) -> (f64, f64) {
        let (mut release, mut deadline) = (f64::NEG_INFINITY, f64::INFINITY);
        for (handover, theirs) in self.partners_at(index, call.node) {
            let (own_lag, their_lag) = lags(&self.instance.hubs[call.hub], handover, call, theirs);
            release = release.max(theirs.earliest + own_lag);
            deadline = deadline.min(theirs.latest - their_lag);
        }
        (release, deadline)
    }

    /// The handovers of a route's call that have another call at their other side, with that one.
    #[inline]
    pub(in crate::propagation) fn partners_at(
        &self,
        index: usize,
        node: usize,
    ) -> impl Iterator<Item = (&Handover, &Call)> {
        partners_at(&self.routes, index, node)
    }

    /// The routes on whose times a route's own depend.
    pub(in crate::propagation) fn ties(&self, index: usize) -> impl Iterator<Item = usize> {
        let route = &self.routes[index];
        let partners = route.handovers.iter().filter(|_| self.regime == Regime::Free).filter_map(Handover::partner);
        let open = route.spans.iter().filter(|span| span.from().is_none() || span.to().is_none());
        partners.chain(open.map(|span| self.other_side(span).0))
    }

    /// For a span between two routes, the other route and its view of the span.
    pub(super) fn other_side(&self, span: &Span) -> (usize, &Span) {
        let request = &self.instance.requests[span.request as usize];
        let task = if span.from().is_some() { request.delivery } else { request.pickup };
        let index = task.and_then(|task| self.route_of(task)).expect("a span's request is served");
        let mut spans = self.routes[index].spans.iter();
        (index, spans.find(|other| other.request == span.request).expect("a span has two ends"))
    }

    fn queue_affected(&mut self, index: usize) {
        for span in self.routes[index].spans.iter().filter(|span| span.from().is_none()) {
            let (other, theirs) = self.other_side(span);
            if span.end > theirs.end + NOTICEABLE || span.end < theirs.end {
                self.worklist.push(other);
            }
        }
        let route = &self.routes[index];
        for (at, call) in route.calls.iter().enumerate() {
            let old = self.worklist.before[at];
            if call.pin.is_some() || (call.earliest == old.earliest && call.latest == old.latest) {
                continue;
            }
            for (handover, theirs) in partners_at(&self.routes, index, call.node) {
                let partner = handover.partner as usize;
                let (own_lag, their_lag) = lags(&self.instance.hubs[call.hub], handover, call, theirs);
                // A lower bound matters if it now exceeds the partner's, or if it was the binding one and has fallen.
                let matters = |new: f64, old: f64, bound: f64| {
                    new > bound + NOTICEABLE || (new < old && old >= bound - NOTICEABLE)
                };
                if matters(call.earliest + their_lag, old.earliest + their_lag, theirs.release)
                    || matters(own_lag - call.latest, own_lag - old.latest, -theirs.deadline)
                {
                    self.worklist.push(partner);
                }
            }
        }
    }
}
