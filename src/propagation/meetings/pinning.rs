//! Choosing the times of new calls, and testing that pins agree with their partners' and with the doors.

use smallvec::SmallVec;

use crate::kernel::scramble;
use crate::propagation::{Call, Pin, Slack, Solution, TOLERANCE};

/// From a call's start until it departs.
type Interval = (f64, f64);

impl Solution<'_> {
    /// Pins the free calls of some unsettled routes, one after another. Says whether each has a time.
    pub(in crate::propagation) fn pin_new_calls(&mut self, edited: &[usize]) -> bool {
        let instance = self.instance;
        let has_free = |&index: &usize| self.routes[index].calls.iter().any(|call| call.pin.is_none());
        let routes: SmallVec<[usize; 4]> = edited.iter().copied().filter(has_free).collect();
        for &index in &routes {
            let route = &mut self.routes[index];
            route.compact(instance, |task| self.route_of[task] == index as u32, self.lingers);
            route.forget_breaks();
            route.calls.iter_mut().for_each(|call| call.forget_partners(instance));
            if !(route.refresh(instance) && route.retime(instance)) {
                return false;
            }
        }
        routes.iter().all(|&index| {
            (0..self.routes[index].calls.len()).all(|at| {
                let call = self.routes[index].calls[at];
                call.pin.is_some() || {
                    let pin = self.choose_pin(index, &call);
                    let route = &mut self.routes[index];
                    route.calls[at].pin = pin;
                    pin.is_some() && route.locate_calls(instance) && route.retime(instance)
                }
            })
        })
    }

    /// A partner's meeting if the call can make it, or else the nearest time that suits the route and all its partners.
    fn choose_pin(&mut self, index: usize, call: &Call) -> Option<Pin> {
        let (instance, hub) = (self.instance, &self.instance.hubs[call.hub]);
        let freedom = |call: &Call| match call.pin {
            Some(pin) => pin.slack(),
            None => Slack { earliest: call.earliest + call.unloading, latest: call.latest - call.loading },
        };
        let own = freedom(call);
        // The drops must be there by `last`, and the vehicle must stay as if it had come at `first`.
        let (mut first, mut last) = (own.earliest, own.latest - hub.service);
        let (mut held, mut shared) = (None, (first, last));
        for (handover, theirs) in self.partners_at(index, call.node) {
            let Slack { earliest, latest } = freedom(theirs);
            let (from, to) = match handover.gives {
                true => (earliest - hub.max_dwell - hub.service, latest - hub.service),
                false => (earliest, latest + hub.max_dwell),
            };
            (first, last) = (first.max(from), last.min(to));
            shared = (shared.0.max(earliest), shared.1.min(latest - hub.service));
            held = held.or(theirs.pin.map(|pin| pin.time));
        }
        if last < own.earliest - TOLERANCE || first > own.latest - hub.service + TOLERANCE {
            return None;
        }
        let wished = held.unwrap_or_else(|| self.draw_time(index, call, shared));
        let (deadline, stay) = (hub.meeting_time(instance, wished.max(first).min(last), last), first - last);
        let interval =
            |deadline: f64| (deadline - call.unloading, deadline + stay.max(0.0) + hub.service + call.loading);
        let deadline = match hub.doors {
            None => deadline,
            Some(doors) => {
                let others = self.door_times(call.hub, Some((index, call.node)));
                let (before, after) = interval(0.0);
                let times = others.iter().flat_map(|other| [other.1 - before, other.0 - after]).chain([deadline]);
                let open = times.filter(|&time| {
                    (first.min(last)..=last).contains(&time) && has_door(&others, interval(time), doors)
                });
                open.min_by(|a, b| (a - deadline).abs().total_cmp(&(b - deadline).abs()))?
            }
        };
        let meeting = self.meeting_at(call.hub, deadline);
        Some(Pin { meeting, time: deadline, deadline, release: deadline.max(first) + hub.service })
    }

    /// A time within a range for a new meeting, at which the route waits as little as it can. Which one changes as the
    /// search goes on.
    fn draw_time(&self, index: usize, call: &Call, (first, last): (f64, f64)) -> f64 {
        let (route, share) =
            (&self.routes[index], (scramble(self.work() as usize) >> 11) as f64 / (1_u64 << 53) as f64);
        let last = if last.is_finite() { last } else { first + self.instance.hubs[call.hub].leisure };
        let (mut from, mut to) = (first, last);
        if self.instance.kinds[route.kind].duration_cost > 0.0 {
            let (whole, rest) = (route.whole(), route.suffix(call.position).busy);
            let ends = [whole.earliest_end - rest, whole.latest_start + whole.busy - rest];
            [from, to] =
                [ends[0].min(ends[1]), ends[0].max(ends[1])].map(|time| (time + call.unloading).min(last).max(first));
        }
        from + share * (to - from)
    }

    /// Whether the pins of some settled routes agree with their partners', and each has a door.
    pub(in crate::propagation) fn pins_agree(&self, edited: &[usize]) -> bool {
        let agrees = |index: usize, call: &Call| {
            let hub = &self.instance.hubs[call.hub];
            let joins = |giver: &Call, taker: &Call| {
                giver.slack().earliest + hub.service <= taker.slack().latest + TOLERANCE
                    && (hub.max_dwell.is_infinite() || taker.deadline - hub.max_dwell <= giver.release + TOLERANCE)
            };
            let mut partners = self.partners_at(index, call.node);
            partners.all(|(handover, theirs)| if handover.gives { joins(call, theirs) } else { joins(theirs, call) })
                && hub.doors.is_none_or(|doors| {
                    has_door(&self.door_times(call.hub, Some((index, call.node))), self.interval(call), doors)
                })
        };
        edited.iter().all(|&index| self.routes[index].calls.iter().all(|call| agrees(index, call)))
    }

    /// Whether one more call could be made at a meeting.
    pub fn has_door_at(&self, meeting: usize) -> bool {
        let (hub, time) = (self.meetings()[meeting].hub, self.meetings()[meeting].time);
        let interval = (time, time + self.instance.hubs[hub].service);
        self.instance.hubs[hub].doors.is_none_or(|doors| has_door(&self.door_times(hub, None), interval, doors))
    }

    fn interval(&self, call: &Call) -> Interval {
        (call.deadline, call.release.max(call.deadline + call.stay(self.instance)))
    }

    /// Those of the pinned calls at a hub but one, which is given by its route and its node.
    fn door_times(&self, hub: usize, but: Option<(usize, usize)>) -> SmallVec<[Interval; 16]> {
        self.count_work(self.driven().len());
        let calls =
            self.driven().iter().flat_map(|&index| self.routes[index].calls.iter().map(move |call| (index, call)));
        let others =
            calls.filter(|(index, call)| call.hub == hub && call.pin.is_some() && Some((*index, call.node)) != but);
        others.map(|(_, call)| self.interval(call)).collect()
    }
}

/// Whether fewer than `doors` of the others are there at any moment of an interval.
fn has_door(others: &[Interval], (start, end): Interval, doors: usize) -> bool {
    let covers = |other: &Interval, time: f64| other.0 <= time + TOLERANCE && time < other.1 - TOLERANCE;
    let mut moments = others.iter().map(|other| other.0).chain([start]).filter(|&time| covers(&(start, end), time));
    moments.all(|time| others.iter().filter(|other| covers(other, time)).count() < doors)
}
