//! The search for where one route's breaks can go.
//!
//! A label is one way to have driven the route so far. On each arc it may take the next break that is due, with or without
//! counting it as a rest, or take a rest as late as it can. Only the labels that no other beats in every respect go on,
//! which are seldom more than a few.

use super::duty::{Duty, Hours, MOST_RESTS};
use super::placement::{Pause, with_driving};
use crate::propagation::node::{earlier, later};
use crate::propagation::{Instance, Role, Route, TOLERANCE, TimeSegment};

/// These limits keep the work bounded whatever the input. Days with a few breaks stay far below them.
const MOST_LABELS: usize = 64;
const MOST_STEPS_PER_ARC: usize = 4096;

const NO_PAUSE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    /// From leaving the start.
    pub time: TimeSegment,
    /// The driving since the last rest, or 0 if the route can be finished without another.
    wheel: f64,
    /// A bit for each break that is still to be taken.
    due: u32,
    /// Its last entry in the list of pauses.
    last: u32,
    pub leave_from: f64,
    pub done_by: f64,
    /// The longest that the route may last with the breaks that it is to take.
    pub longest: f64,
    /// What it asks of others: the sum of its starts at hubs, and the length of its breaks for each span that they are in.
    pub strain: f64,
}

/// Working space, kept from one search to the next.
#[derive(Default)]
pub(super) struct Labels {
    /// After a search, the ways to finish.
    pub kept: Vec<Label>,
    arrived: Vec<Label>,
    /// Each with the entry before it.
    pauses: Vec<(Pause, u32)>,
}

pub(super) struct Search<'a> {
    pub instance: &'a Instance,
    pub route: &'a Route,
    pub duty: &'a Duty,
    /// If not, only the earliest times count, and the search may end at any label that is sure to finish.
    pub minds_duration: bool,
}

/// The arc in hand.
struct Arc {
    position: usize,
    /// The driving after it.
    ahead: f64,
    /// The spans that it is in, and the longest break that they allow.
    spans: (f64, f64),
    steps_left: usize,
}

impl Labels {
    pub fn pauses_of(&self, label: &Label) -> Vec<Pause> {
        let entries =
            std::iter::successors(self.pauses.get(label.last as usize), |entry| self.pauses.get(entry.1 as usize));
        let mut pauses: Vec<Pause> = entries.map(|entry| entry.0).collect();
        pauses.reverse();
        pauses
    }
}

impl Search<'_> {
    /// Says whether any placement keeps to the route's bounds, which must be up to date and include no breaks.
    pub fn run(&self, labels: &mut Labels) -> bool {
        let (instance, route) = (self.instance, self.route);
        let (first, longest) = (&route.stops[0], instance.kinds[route.kind].max_duration);
        let mut ahead: f64 = (0..route.end()).map(|position| route.driving_from(instance, position)).sum();
        labels.pauses.clear();
        labels.kept.clear();
        let may_suit = |hours: &&Hours| {
            hours.may_suit(first.latest, route.stops[route.end()].depart)
                && (self.minds_duration || hours.longest.is_infinite())
        };
        for hours in self.duty.hours.iter().filter(may_suit) {
            let time = TimeSegment::window(later(hours.leave_from, first.depart), first.latest);
            let Hours { leave_from, done_by, longest, due } = *hours;
            self.keep(
                Label { time, wheel: 0.0, due, last: NO_PAUSE, leave_from, done_by, longest, strain: 0.0 },
                &mut labels.kept,
            );
        }
        for position in 0..route.end() {
            let driving = route.driving_from(instance, position);
            ahead = if position + 1 == route.end() { 0.0 } else { ahead - driving };
            let mut arc = Arc { position, ahead, spans: self.spans_over(position), steps_left: 0 };
            labels.arrived.clear();
            for at in 0..labels.kept.len() {
                arc.steps_left = MOST_STEPS_PER_ARC;
                self.drive(labels.kept[at], TimeSegment::ANY_TIME, driving, &mut arc, labels);
            }
            labels.kept.clear();
            for label in &labels.arrived {
                self.serve(label, position + 1, longest, &mut labels.kept);
            }
            let is_sure =
                |label: &Label| label.due == 0 && label.wheel + ahead <= self.duty.after && label.done_by.is_infinite();
            if labels.kept.is_empty()
                || (!self.minds_duration && !instance.has_setups && labels.kept.iter().any(is_sure))
            {
                labels.kept.retain(is_sure);
                break;
            }
        }
        !labels.kept.is_empty()
    }

    #[inline]
    fn spans_over(&self, position: usize) -> (f64, f64) {
        let (route, mut found) = (self.route, (0.0, f64::INFINITY));
        for span in &route.spans {
            let (from, to) = (span.from().unwrap_or(0), span.to().unwrap_or(route.end()));
            if (from..to).contains(&position) {
                let spare = span
                    .from()
                    .and(span.to())
                    .map_or(f64::INFINITY, |_| span.longest - (route.busy[to] - route.busy[from]));
                found = (found.0 + 1.0, earlier(spare, found.1));
            }
        }
        found
    }

    /// Adds every way to drive what is `left` of an arc, with the `sliding` breaks taken on the way to the next rest.
    fn drive(&self, label: Label, sliding: TimeSegment, left: f64, arc: &mut Arc, labels: &mut Labels) {
        let (duty, grain) = (self.duty, self.instance.distances.grain);
        let arrival = label.time.then(0.0, with_driving(sliding, left, grain));
        let next = &self.route.stops[arc.position + 1];
        if arc.steps_left == 0 || left > MOST_RESTS * duty.after || !arrival.then(0.0, next.suffix()).on_time {
            return;
        }
        arc.steps_left -= 1;
        let (wheel, reach) = (label.wheel + left, earlier(later(duty.after - label.wheel, 0.0), left));
        let needs_rest = wheel + arc.ahead > duty.after + TOLERANCE;
        if wheel <= duty.after + TOLERANCE {
            labels.arrived.push(Label { time: arrival, wheel: if needs_rest { wheel } else { 0.0 }, ..label });
        }
        let position = arc.position;
        if let Some(own) = duty.next(label.due).filter(|own| self.route.carries_within(position, &own.max_load)) {
            let (taken, soonest) = (Label { due: label.due & (label.due - 1), ..label }, label.time.then(0.0, sliding));
            for window in own.windows.iter().filter(|window| soonest.earliest_end <= window.to + TOLERANCE) {
                let pause = Pause { position, left: None, open: window.from, close: window.to, length: own.length };
                if let Some(taken) = record(taken, pause, arc, labels) {
                    self.drive(taken, sliding.then(0.0, pause.segment()), left, arc, labels);
                }
                let pause = Pause { length: later(own.length, duty.rest), ..pause };
                // It may have to start sooner for the sake of the next one.
                let following = duty.next(taken.due).map_or(&[][..], |next| &next.windows);
                let closes = following
                    .iter()
                    .map(|next| next.to - pause.length)
                    .filter(|&close| close < window.to)
                    .chain([window.to]);
                let places = |close: f64| self.places_to_rest(&label, sliding, close, reach, (position, left));
                for driven in closes.filter(|_| needs_rest).flat_map(places) {
                    self.rest(
                        taken,
                        with_driving(sliding, driven, grain),
                        Pause { left: Some(left - driven), ..pause },
                        arc,
                        labels,
                    );
                }
            }
        }
        if needs_rest && label.wheel + reach > 0.0 {
            let (open, close) = (f64::NEG_INFINITY, f64::INFINITY);
            let pause = Pause { position, left: Some(left - reach), open, close, length: duty.rest };
            self.rest(label, with_driving(sliding, reach, grain), pause, arc, labels);
        }
    }

    /// How far to drive before a break that counts as a rest and must start by `close`. Farthest is best, unless it keeps
    /// the route from leaving later; so also as far as does not, and no farther than brings some later stop within reach.
    #[inline]
    fn places_to_rest(
        &self,
        label: &Label,
        sliding: TimeSegment,
        close: f64,
        reach: f64,
        (position, left): (usize, f64),
    ) -> impl Iterator<Item = f64> {
        let until_close = |now: f64| later(close - now - sliding.busy, 0.0);
        let farthest = earlier(until_close(label.time.earliest_end), reach);
        let without_haste = until_close(label.time.latest_start + label.time.busy);
        let is_hasty = self.minds_duration && without_haste < farthest;
        let stops = position + 1..if is_hasty { self.route.end() + 1 } else { 0 };
        let reaching = stops.scan(left, move |to_go, next| {
            let driven = *to_go - ((*to_go - farthest - TOLERANCE) / self.duty.after).ceil() * self.duty.after;
            *to_go += if next < self.route.end() { self.route.driving_from(self.instance, next) } else { 0.0 };
            Some(driven)
        });
        let between = reaching.filter(move |&driven| without_haste < driven && driven < farthest);
        [farthest].into_iter().chain(is_hasty.then_some(without_haste)).chain(between)
    }

    #[inline]
    fn rest(&self, label: Label, before: TimeSegment, pause: Pause, arc: &mut Arc, labels: &mut Labels) {
        let time = label.time.then(0.0, before).then(0.0, pause.segment());
        if let Some(rested) = record(Label { time, wheel: 0.0, ..label }, pause, arc, labels) {
            self.drive(rested, TimeSegment::ANY_TIME, pause.left.unwrap_or(0.0), arc, labels);
        }
    }

    /// Takes a label that has arrived through a stop, in each window that may be the best.
    #[inline]
    fn serve(&self, label: &Label, position: usize, longest: f64, kept: &mut Vec<Label>) {
        let (instance, route) = (self.instance, self.route);
        let (node, stop, is_end) = (route.node(instance, position), &route.stops[position], position == route.end());
        let (mut from, latest) = (label.time.earliest_end, earlier(stop.latest, label.done_by));
        loop {
            let (open, close) = node.window_around(later(from, node.opening_for(from)));
            let reached = label.time.enter(0.0, open, earlier(close, latest));
            let time = reached.serve(route.service(instance, position)).then(0.0, stop.prefix());
            let can_go_on =
                self.duty.next(label.due).is_none_or(|own| !is_end && time.earliest_end <= own.close + TOLERANCE);
            if time.on_time
                && can_go_on
                && !(self.minds_duration && time.shortest() > earlier(longest, label.longest) + TOLERANCE)
            {
                let strain = label.strain + if matches!(node.role, Role::Hub(_)) { reached.earliest_end } else { 0.0 };
                self.keep(Label { time, strain, ..*label }, kept);
            }
            if !(self.minds_duration && time.on_time && close < earlier(node.late, latest)) {
                return;
            }
            from = (close + 2.0 * TOLERANCE).next_up();
        }
    }

    #[inline]
    fn keep(&self, label: Label, kept: &mut Vec<Label>) {
        if kept.iter().any(|other| self.beats(other, &label)) {
            return;
        }
        kept.retain(|other| !self.beats(&label, other));
        if kept.len() < MOST_LABELS {
            kept.push(label);
        }
    }

    #[inline(always)]
    fn beats(&self, one: &Label, other: &Label) -> bool {
        // Rounding must not keep labels apart that are the same.
        const NOISE: f64 = TOLERANCE / 100.0;
        let (own, theirs) = (&one.time, &other.time);
        // One that has driven more could rest at once, unless some span is too short for that.
        let rest = match one.wheel <= other.wheel {
            true => 0.0,
            false if self.route.spans.is_empty() => self.duty.rest,
            false => return false,
        };
        own.earliest_end + rest <= theirs.earliest_end + NOISE
            && one.due & !other.due == 0
            && one.done_by >= other.done_by
            && one.longest >= other.longest
            && one.strain <= other.strain + NOISE
            && (!self.minds_duration
                || (own.busy + rest <= theirs.busy + NOISE && own.latest_start + NOISE >= theirs.latest_start))
    }
}

/// A label with one more pause, unless that is too long for a span.
#[inline]
fn record(label: Label, pause: Pause, arc: &Arc, labels: &mut Labels) -> Option<Label> {
    (pause.length <= arc.spans.1 + TOLERANCE).then(|| {
        labels.pauses.push((pause, label.last));
        Label { last: labels.pauses.len() as u32 - 1, strain: label.strain + arc.spans.0 * pause.length, ..label }
    })
}
