//! One route's earliest and latest times, given what its partners ask of it.
//!
//! The forward pass decides feasibility. Where a later stop then comes too long after an earlier one, that one is
//! delayed and the pass goes on from there. The backward pass mirrors it, to filter candidates and to give the shortest
//! duration.

use crate::propagation::node::{earlier, later};
use crate::propagation::stop::{Moment, Span};
use crate::propagation::{Call, Instance, Role, Route, TOLERANCE, TimeSegment};

impl Route {
    /// Recomputes every time and the duration, and says whether they are feasible.
    #[inline]
    pub(in crate::propagation) fn retime(&mut self, instance: &Instance) -> bool {
        !instance.timed || (self.find_bounds(instance) && self.refresh_duration(instance))
    }

    #[inline(always)]
    pub(super) fn find_bounds(&mut self, instance: &Instance) -> bool {
        // A route that is tied to nothing keeps bounds that a move can reuse, and tests its duration at the end.
        let longest = if self.is_tied() { instance.kinds[self.kind].max_duration } else { f64::INFINITY };
        if !self.find_earliest(instance, longest) {
            return false;
        }
        self.find_latest(instance, longest);
        if instance.has_setups {
            self.waive_setups(instance);
        }
        true
    }

    /// The same verdict, without the latest times unless the duration is paid for.
    #[inline]
    pub(in crate::propagation) fn can_be_timed(&mut self, instance: &Instance) -> bool {
        match &instance.kinds[self.kind] {
            kind if kind.duty.is_some() => self.schedule(instance),
            kind if kind.duration_cost > 0.0 || !instance.timed => self.retime(instance),
            kind => self.find_earliest(instance, kind.max_duration),
        }
    }

    /// The earliest times at which the route lasts no more than `longest`, if there are any.
    #[inline]
    pub(in crate::propagation) fn find_earliest(&mut self, instance: &Instance, longest: f64) -> bool {
        self.stops[0].depart = later(self.ready(0), self.node(instance, 0).early);
        self.push_forward::<false>(instance, 1, self.end())
            && ((self.spans.is_empty() && longest.is_infinite()) || self.delay_for_spans(instance, longest))
    }

    #[inline]
    fn find_latest(&mut self, instance: &Instance, longest: f64) {
        let end = self.end();
        self.stops[end].latest = instance.nodes[self.stops[end].node as usize].late;
        self.pull_back::<false>(instance, end - 1, 0);
        if !self.spans.is_empty() || longest.is_finite() {
            self.hasten_for_spans(instance, longest);
        }
    }

    /// The spans, and after them the whole route as one more.
    #[inline]
    fn span(&self, index: usize, longest: f64) -> Span {
        self.spans.get(index).copied().unwrap_or(Span::whole(self.end(), longest))
    }

    /// Bellman and Ford's bound: a delay passes each span once, and once more for every jump to another window.
    fn most_rounds(&self, instance: &Instance) -> usize {
        (self.spans.len() + 2) * (self.gaps(instance) + 1)
    }

    pub(super) fn gaps(&self, instance: &Instance) -> usize {
        let gaps = self.stops.iter().map(|stop| instance.nodes[stop.node as usize].gaps.len());
        if instance.gapped { gaps.sum() } else { 0 }
    }

    fn delay_for_spans(&mut self, instance: &Instance, longest: f64) -> bool {
        for _ in 0..self.most_rounds(instance) {
            let mut at_rest = true;
            for index in 0..=self.spans.len() {
                let span = self.span(index, longest);
                let Some(from) = span.from() else { continue };
                let excess = match span.to() {
                    Some(to) if instance.has_releases => {
                        self.start(instance, to) - self.start(instance, from) - span.longest
                    }
                    Some(to) => self.stops[to].depart - self.stops[from].depart - span.between_departures,
                    None => span.end - self.start(instance, from) - span.longest,
                };
                if excess > TOLERANCE {
                    if self.is_overrun(&span) || !self.delay(instance, from, self.start(instance, from) + excess) {
                        return false;
                    }
                    at_rest = false;
                }
            }
            if at_rest {
                if !self.calls.is_empty() {
                    self.note_span_ends(instance);
                }
                return true;
            }
        }
        false
    }

    /// Whether a span is too long even without any waiting.
    #[inline]
    pub(in crate::propagation) fn is_overrun(&self, span: &Span) -> bool {
        let ends = span.from().zip(span.to());
        ends.is_some_and(|(from, to)| self.busy[to] - self.busy[from] > span.longest + TOLERANCE)
    }

    /// For the routes on which they begin.
    fn note_span_ends(&mut self, instance: &Instance) {
        for index in 0..self.spans.len() {
            if let (None, Some(to)) = (self.spans[index].from(), self.spans[index].to()) {
                self.spans[index].end = self.start(instance, to);
            }
        }
    }

    fn delay(&mut self, instance: &Instance, position: usize, start: f64) -> bool {
        let delayed = TimeSegment::ending(start).reach(0.0, self.node(instance, position));
        self.stops[position].depart = self.leave(instance, delayed, position).earliest_end;
        delayed.on_time && self.push_forward::<true>(instance, position + 1, position)
    }

    fn hasten_for_spans(&mut self, instance: &Instance, longest: f64) {
        for _ in 0..self.most_rounds(instance) {
            let mut at_rest = true;
            for index in 0..=self.spans.len() {
                let span = self.span(index, longest);
                let Some((from, to)) = span.from().zip(span.to()) else { continue };
                let allowed = self.stops[from].latest + span.longest;
                if allowed < self.stops[to].latest - TOLERANCE {
                    self.stops[to].latest = self.node(instance, to).skip_gap_back(allowed);
                    self.pull_back::<true>(instance, to - 1, to);
                    at_rest = false;
                }
            }
            if at_rest {
                return;
            }
        }
    }

    /// A new stop just before another at the same site spares that one its setup. No filter may miss such a place, so
    /// each latest start is left as if that had happened.
    fn waive_setups(&mut self, instance: &Instance) {
        for position in 1..self.end() {
            let (node, stop) = (self.node(instance, position), self.stops[position]);
            if self.service(instance, position) > node.service {
                let relaxed = if node.gaps.is_empty() { stop.latest + node.setup } else { node.late };
                self.stops[position].latest = earlier(relaxed, node.late);
            }
        }
    }

    /// Recomputes the duration from the times, and says whether it is within the limit. A route that is tied to nothing
    /// must also have time for its breaks.
    #[inline(always)]
    pub(in crate::propagation) fn refresh_duration(&mut self, instance: &Instance) -> bool {
        self.refresh_own_duration(instance) && (!instance.has_breaks || self.is_tied() || self.fit_breaks(instance))
    }

    #[inline]
    fn refresh_own_duration(&mut self, instance: &Instance) -> bool {
        let kind = &instance.kinds[self.kind];
        if !kind.minds_duration() {
            return true;
        }
        let has_choice = instance.gapped && !self.is_tied();
        let whole = TimeSegment {
            busy: self.whole().busy + self.placement().map_or(0.0, |placed| placed.added),
            ..self.whole()
        };
        self.duration = if has_choice { self.best_departure(instance).1 } else { whole.shortest() };
        self.duration <= kind.max_duration + TOLERANCE
    }

    /// For a feasible route that is tied to nothing, the earliest departure that gives the least duration, and that
    /// duration.
    ///
    /// Each round finds the best departure for one choice of windows, then leaves just late enough to change it.
    pub(super) fn best_departure(&self, instance: &Instance) -> (f64, f64) {
        let mut from = later(self.ready(0), self.node(instance, 0).early);
        let mut best = (from, f64::INFINITY);
        loop {
            let mut whole = TimeSegment::ending(from);
            for position in 1..self.stops.len() {
                let node = self.node(instance, position);
                let reached = whole.reach(self.drive(instance, position - 1), node);
                let in_window = TimeSegment::starting(node.window_around(reached.earliest_end).1);
                whole = match self.call_in(position) {
                    Some(call) => {
                        let started = reached.enter(0.0, call.opening, earlier(call.deadline, node.late));
                        started.serve(call.stay(instance)).then(0.0, TimeSegment::ending(call.release))
                    }
                    None => self.leave(instance, reached.then(0.0, in_window), position),
                };
            }
            if !whole.on_time {
                return best;
            }
            let without_waiting = whole.earliest_end - whole.busy;
            let waits = without_waiting > from + TOLERANCE;
            let departure = if waits { later(from, earlier(whole.latest_start, without_waiting)) } else { from };
            let duration = later(whole.busy, whole.earliest_end - departure);
            if duration < best.1 - TOLERANCE {
                best = (departure, duration);
            }
            if duration <= whole.busy + TOLERANCE || whole.latest_start.is_infinite() {
                return best;
            }
            from = (later(from, whole.latest_start) + 2.0 * TOLERANCE).next_up();
        }
    }

    /// The earliest times that are no sooner than those which `floor` gives a position, even if they are too late.
    pub(in crate::propagation) fn times_from(
        &self,
        instance: &Instance,
        floor: impl Fn(usize) -> Moment,
    ) -> Vec<Moment> {
        let mut times: Vec<Moment> = Vec::with_capacity(self.stops.len());
        for position in 0..self.stops.len() {
            let (node, mut floor) = (self.node(instance, position), floor(position));
            if let Some(call) = self.call_in(position).filter(|call| call.pin.is_some()) {
                floor.depart = later(floor.depart, call.release);
            }
            let mut ready = TimeSegment::ending(floor.start);
            if let Some(before) = times.last() {
                ready = self.drive_on(instance, TimeSegment::ending(before.depart), position - 1).then(0.0, ready);
            }
            // A vehicle waits for a release before service, unless a window would close.
            if node.request().is_none() {
                ready = ready.then(0.0, TimeSegment::ending(self.ready(position) - node.service));
            }
            let mut reached = ready.reach(0.0, node);
            if let Some(call) = self.call_in(position) {
                let call = Call { release: floor.depart, ..*call };
                let start = call.times_after(instance, reached.earliest_end).map(|(start, _)| start);
                reached.earliest_end = start.unwrap_or(reached.earliest_end);
            }
            let done = self.leave(instance, reached, position);
            times.push(Moment { start: reached.earliest_end, depart: later(done.earliest_end, floor.depart) });
        }
        times
    }

    /// The times of the last forward pass.
    pub fn earliest_times(&self, instance: &Instance) -> Vec<Moment> {
        let floor = |position: usize| match self.node(instance, position).role {
            Role::Hub(_) => Moment { depart: self.stops[position].depart, ..Moment::ANY },
            _ if instance.timed && (position == 0 || self.spans.iter().any(|span| span.from() == Some(position))) => {
                Moment::from(self.start(instance, position))
            }
            _ => Moment::ANY,
        };
        self.times_from(instance, floor)
    }
}
