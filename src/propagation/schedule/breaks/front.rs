//! The earliest time to be somewhere, for each state of the driver's breaks.
//!
//! With time negated and the breaks reversed, the same steps give the latest time to be somewhere and still finish.
//! So a route has time for its breaks if a front from its start meets one from its end.

use crate::model::Grain;
use crate::model::spec::Window;
use crate::propagation::TOLERANCE;
use crate::propagation::node::{earlier, later};

use super::duty::{Duty, MOST_RESTS};

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub time: f64,
    /// The driving since the last rest.
    wheel: f64,
    /// The breaks so far.
    taken: usize,
}

/// The breaks that are due and the rest rule, in one direction of time.
#[derive(Clone, Debug)]
pub(super) struct Course {
    /// Each as it is listed, and lengthened to count as a rest.
    breaks: Vec<[Terms; 2]>,
    after: f64,
    rest: f64,
    grain: Grain,
}

#[derive(Clone, Debug)]
struct Terms {
    length: f64,
    windows: Vec<Window>,
    /// When the first opens, and the last closes.
    span: Window,
}

impl State {
    pub fn at(time: f64) -> Self {
        Self { time, wheel: 0.0, taken: 0 }
    }
}

impl Course {
    /// Forwards, and then backwards. The rest rule is left out for routes too short to tire.
    pub fn both(duty: &Duty, due: u32, may_tire: bool, grain: Grain) -> [Self; 2] {
        let (after, rest) = if may_tire { (duty.after, duty.rest) } else { (f64::INFINITY, 0.0) };
        [false, true].map(|backwards| {
            let terms = |windows: &[Window], length: f64| {
                let mirror = |window: &Window| Window { from: -(window.to + length), to: -(window.from + length) };
                let windows: Vec<_> =
                    if backwards { windows.iter().rev().map(mirror).collect() } else { windows.to_vec() };
                Terms { length, span: Window { from: windows[0].from, to: windows[windows.len() - 1].to }, windows }
            };
            let listed = duty.breaks.iter().enumerate().filter(|(bit, _)| due >> bit & 1 == 1);
            let both =
                listed.map(|(_, own)| [own.length, later(own.length, rest)].map(|length| terms(&own.windows, length)));
            let breaks = if backwards { both.rev().collect() } else { both.collect() };
            Self { breaks, after, rest, grain }
        })
    }

    /// Takes a state along an arc and through a stop, and keeps the outcomes in `all` from `first` on. `pass` gives the
    /// departure for an arrival, which is infinite if that is too late.
    #[inline(always)]
    pub fn step(
        &self,
        state: State,
        (driving, service): (f64, f64),
        pass: impl Fn(f64) -> f64,
        all: &mut Vec<State>,
        first: usize,
    ) {
        let arrived = State { time: state.time + self.grain.duration(driving), wheel: state.wheel + driving, ..state };
        let soonest = pass(arrived.time);
        if soonest == f64::INFINITY {
            return;
        }
        if arrived.wheel <= self.after + TOLERANCE && !self.is_near(state, soonest) {
            self.go_on(arrived, (soonest, service), &pass, all, first);
        } else {
            self.drive(state, driving, soonest, &mut |arrived| {
                self.go_on(arrived, (pass(arrived.time), service), &pass, all, first)
            });
        }
    }

    /// Keeps a state that has arrived and can leave at `time`. A rest before it is needed gains only if it fills some wait.
    #[inline(always)]
    fn go_on(
        &self,
        arrived: State,
        (time, service): (f64, f64),
        pass: &impl Fn(f64) -> f64,
        all: &mut Vec<State>,
        first: usize,
    ) {
        let close =
            self.breaks.get(arrived.taken).map_or(f64::MAX, |next| earlier(next[0].span.to + TOLERANCE, f64::MAX));
        if time <= close {
            self.keep(State { time, ..arrived }, all, first);
            if self.rest > 0.0 && time > arrived.time + service + TOLERANCE {
                let time = pass(arrived.time + self.rest);
                if time <= close {
                    self.keep(State { time, wheel: 0.0, ..arrived }, all, first);
                }
            }
        }
    }

    /// Whether some state can drive an arc and then be as one of those from the end needs it.
    #[inline]
    pub fn meets(&self, states: &[State], driving: f64, others: &[State]) -> bool {
        let suits = |own: State| {
            others.iter().any(|other| {
                let rest = if own.wheel + other.wheel > self.after + TOLERANCE { self.rest } else { 0.0 };
                own.taken + other.taken >= self.breaks.len() && own.time + rest <= TOLERANCE - other.time
            })
        };
        states.iter().any(|&state| {
            let plain =
                State { time: state.time + self.grain.duration(driving), wheel: state.wheel + driving, ..state };
            let needs_rest = plain.wheel > self.after + TOLERANCE;
            let lacks_break = |other: &State| state.taken + other.taken < self.breaks.len();
            let mut found = !needs_rest && suits(plain);
            if !found && (needs_rest || others.iter().any(lacks_break)) {
                self.drive(state, driving, f64::INFINITY, &mut |arrived| found |= suits(arrived));
            }
            found
        })
    }

    /// A break whose window opens only after the next stop has been left is better taken then.
    #[inline(always)]
    fn is_near(&self, state: State, next_departure: f64) -> bool {
        self.breaks.get(state.taken).is_some_and(|next| next[1].span.from < next_departure)
    }

    /// Calls `arrive` with each way to drive what is `left` of an arc.
    fn drive(&self, mut state: State, mut left: f64, next_departure: f64, arrive: &mut dyn FnMut(State)) {
        while left <= MOST_RESTS * self.after {
            let is_last = state.wheel + left <= self.after + TOLERANCE;
            let reach = if is_last { left } else { later(self.after - state.wheel, 0.0) };
            let there = State { time: state.time + self.grain.duration(reach), wheel: state.wheel + reach, ..state };
            let rested = State { time: there.time + self.rest, wheel: 0.0, ..state };
            if is_last {
                arrive(there);
            }
            if let Some(next) = self.breaks.get(state.taken).filter(|_| !is_last || self.is_near(state, next_departure))
            {
                self.take(next, state, (reach, left), arrive);
                if is_last
                    && self.rest > 0.0
                    && there.wheel > 0.0
                    && there.time < next[0].span.to
                    && next[0].waits(there.time)
                {
                    self.take(next, rested, (0.0, 0.0), arrive);
                }
            }
            if is_last {
                return;
            }
            (state, left) = (rested, left - reach);
        }
    }

    /// Takes the next break within `reach` of driving: as soon as it can be, or as a rest as far on as it can be.
    fn take(&self, [plain, long]: &[Terms; 2], state: State, (reach, left): (f64, f64), arrive: &mut dyn FnMut(State)) {
        let mut pause = |terms: &Terms, open: f64, until: f64, rests: bool| {
            let driven = earlier(later(until - state.time, 0.0), reach);
            let time = later(state.time + self.grain.duration(driven), open) + terms.length;
            let after = State { time, wheel: if rests { 0.0 } else { state.wheel + driven }, taken: state.taken + 1 };
            self.drive(after, left - driven, f64::INFINITY, arrive);
        };
        if let Some(window) = plain.reachable(state.time).first() {
            pause(plain, window.from, window.from, false);
        }
        for window in long.reachable(state.time).iter().filter(|_| self.after.is_finite()) {
            let following = self.breaks.get(state.taken + 1).map_or(&[][..], |next| &next[0].windows);
            let in_time = following.iter().map(|next| next.to - long.length).filter(|&until| until < window.to);
            in_time.chain([window.to]).for_each(|until| pause(long, window.from, until, true));
            if window.to >= state.time + reach {
                break;
            }
        }
    }

    #[inline(always)]
    fn keep(&self, state: State, all: &mut Vec<State>, first: usize) {
        let beats = |one: &State, other: &State| {
            let rest = if one.wheel <= other.wheel { 0.0 } else { self.rest };
            one.taken >= other.taken && one.time + rest <= other.time + TOLERANCE / 100.0
        };
        if all[first..].iter().any(|other| beats(other, &state)) {
            return;
        }
        for at in (first..all.len()).rev() {
            if beats(&state, &all[at]) {
                all.swap_remove(at);
            }
        }
        all.push(state);
    }
}

impl Terms {
    #[inline]
    fn reachable(&self, time: f64) -> &[Window] {
        &self.windows[self.windows.partition_point(|window| window.to + TOLERANCE < time)..]
    }

    fn waits(&self, time: f64) -> bool {
        self.reachable(time).first().is_some_and(|window| time < window.from)
    }
}
