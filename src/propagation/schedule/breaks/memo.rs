//! Whether a route has time for its breaks, in work that depends on what has changed and not on its length.
//!
//! The fronts along the start and along the end of recent routes are remembered by the stops that they passed. So nothing
//! needs to be told of an edit or an undo, and an answer never depends on what is remembered.

use std::cell::RefCell;

use super::duty::{Duty, Hours};
use super::front::{Course, State};
use crate::propagation::node::{earlier, later};
use crate::propagation::stop::Stop;
use crate::propagation::{Instance, Leg, Node, Route, TOLERANCE};

const SLOTS: usize = 1 << 11;

thread_local! {
    static MEMOS: RefCell<Memos> = RefCell::default();
}

#[derive(Default)]
struct Memos {
    /// From the start, and from the end.
    sides: [Vec<Memo>; 2],
    /// The stops from a leg's first new one to its last.
    visits: Vec<Visit>,
    /// The fronts at those.
    spare: Vec<State>,
}

/// A front for each of some stops from one end of a route: on leaving the stop, or from the end on arriving there.
#[derive(Default)]
struct Memo {
    /// The duty and the course.
    owner: (u64, usize),
    entries: Vec<Entry>,
    /// Each stop's service and release, if they depend on more than its node.
    terms: Vec<(f64, f64)>,
    states: Vec<State>,
}

/// A stop, and where its front is in the states.
#[derive(Clone, Copy)]
struct Entry {
    node: u32,
    first: u32,
    end: u32,
}

#[derive(Clone, Copy)]
struct Visit {
    node: usize,
    ready: f64,
    /// To get there.
    driving: f64,
}

/// Where the fronts from the two ends are to meet.
struct Gap {
    /// The positions of the old stops before and after it.
    from: usize,
    to: usize,
    /// On the last arc across it.
    driving: f64,
}

/// One route's question, for one choice of hours.
struct Question<'a> {
    instance: &'a Instance,
    route: &'a Route,
    owner: (u64, usize),
    hours: &'a Hours,
    courses: &'a [Course; 2],
}

impl Route {
    /// Whether the breaks can be placed on a route that is tied to nothing, with a leg's new stops if one is given. Its
    /// bounds must be up to date. The leg must change no setup or release. Duration is not looked at.
    pub(super) fn has_time(&self, instance: &Instance, duty: &Duty, leg: Option<&Leg>) -> bool {
        let (latest_start, earliest_end) = (self.stops[0].latest, self.stops[self.end()].depart);
        MEMOS.with_borrow_mut(|memos| {
            memos.visits.clear();
            let gap = leg.and_then(|leg| self.cross(instance, leg, &mut memos.visits));
            let added =
                gap.as_ref().map_or(0.0, |gap| memos.visits.iter().fold(gap.driving, |sum, visit| sum + visit.driving));
            let travel = instance.travel(self.kind);
            let may_tire = !travel.proportional || self.distance * travel.pace + added > duty.after;
            duty.hours.iter().enumerate().rev().any(|(index, hours)| {
                let course = 2 * index + usize::from(may_tire);
                let question =
                    Question { instance, route: self, owner: (duty.id, course), hours, courses: &duty.courses[course] };
                hours.may_suit(latest_start, earliest_end) && question.answer(memos, gap.as_ref())
            })
        })
    }

    /// Lists the stops of the gap that a leg opens, if it adds any.
    #[inline(always)]
    fn cross(&self, instance: &Instance, leg: &Leg, visits: &mut Vec<Visit>) -> Option<Gap> {
        let from = leg.on.new_node().map(|_| leg.on).or(leg.off.new_node().map(|_| leg.off))?.position();
        let (travel, mut position, mut site) = (instance.travel(self.kind), from, self.stops[from].site);
        let mut drive_to = |to: u32| {
            let from = std::mem::replace(&mut site, to);
            travel.driving_along(from, to, travel.length(from, to))
        };
        leg.new_stops().for_each(|(after, node)| {
            while position < after {
                position += 1;
                let stop = &self.stops[position];
                visits.push(Visit {
                    node: stop.node as usize,
                    ready: self.ready(position),
                    driving: drive_to(stop.site),
                });
            }
            visits.push(Visit { node, ready: f64::NEG_INFINITY, driving: drive_to(instance.nodes[node].site) });
        });
        Some(Gap { from, to: position + 1, driving: drive_to(self.stops[position + 1].site) })
    }
}

impl Question<'_> {
    #[inline(always)]
    fn answer(&self, Memos { sides: [ahead, behind], visits, spare }: &mut Memos, gap: Option<&Gap>) -> bool {
        let (end, course) = (self.route.end(), &self.courses[0]);
        let behind = self.recall::<true>(behind, end - gap.map_or(1, |gap| gap.to));
        // Without a gap, the two meet where the one from the end has got to.
        let to = gap.map_or_else(|| end + 1 - behind.entries.len().min(end), |gap| gap.to);
        let (from, driving) =
            gap.map_or_else(|| (to - 1, self.route.driving_from(self.instance, to - 1)), |gap| (gap.from, gap.driving));
        let (others, mut states) =
            (self.front::<true>(behind, end - to), self.front::<false>(self.recall::<false>(ahead, from), from));
        if let Some((first, rest)) = visits.split_first() {
            let step = |state: State, visit: &Visit, all: &mut Vec<State>, begin: usize| {
                let node = &self.instance.nodes[visit.node];
                course.step(
                    state,
                    (visit.driving, node.service),
                    |time| leave(node, (node.service, visit.ready), time),
                    all,
                    begin,
                );
            };
            spare.clear();
            states.iter().for_each(|&state| step(state, first, spare, 0));
            let mut begin = 0;
            for visit in rest {
                let next = spare.len();
                (std::mem::replace(&mut begin, next)..next).for_each(|at| step(spare[at], visit, spare, next));
            }
            states = &spare[begin..];
        }
        course.meets(states, driving, others)
    }

    #[inline(always)]
    fn terms(&self, position: usize) -> (f64, f64) {
        (self.route.service(self.instance, position), self.route.ready(position))
    }

    #[inline(always)]
    fn has_terms(&self) -> bool {
        self.instance.has_setups || self.instance.has_releases
    }

    /// The memo for one end of the route. Up to `count` stops from that end, it has only stops that the route has.
    #[inline(always)]
    fn recall<'m, const BACK: bool>(&self, memos: &'m mut Vec<Memo>, count: usize) -> &'m mut Memo {
        let (stops, end) = (&self.route.stops, self.route.end());
        let position = |count: usize| if BACK { end - count } else { count };
        if memos.is_empty() {
            memos.resize_with(SLOTS, Memo::default);
        }
        let memo = &mut memos[(stops[position(1)].node as usize + 683 * self.owner.1) % SLOTS];
        let differs = |(stop, entry): (&Stop, &Entry)| stop.node != entry.node;
        let mut changed = match BACK {
            _ if memo.owner != self.owner => Some(0),
            true => stops[end - count..].iter().rev().zip(&memo.entries).position(differs),
            false => stops[..=count].iter().zip(&memo.entries).position(differs),
        };
        if self.has_terms() {
            let same = changed.unwrap_or(memo.entries.len().min(count + 1));
            changed = (0..same).find(|&at| memo.terms[at] != self.terms(position(at))).or(changed);
        }
        if let Some(kept) = changed {
            memo.entries.truncate(kept);
            memo.terms.truncate(kept);
            memo.states.truncate(memo.entries.last().map_or(0, |entry| entry.end as usize));
        }
        if memo.entries.is_empty() {
            let (node, hours) = (self.route.node(self.instance, position(0)), self.hours);
            let opens = later(later(node.early, hours.leave_from), self.route.ready(0));
            memo.owner = self.owner;
            memo.states.push(State::at(if BACK { -earlier(node.late, hours.done_by) } else { opens }));
            self.close_front(memo, position(0), 0);
        }
        memo
    }

    #[inline(always)]
    fn close_front(&self, memo: &mut Memo, position: usize, first: usize) {
        memo.entries.push(Entry {
            node: self.route.stops[position].node,
            first: first as u32,
            end: memo.states.len() as u32,
        });
        if self.has_terms() {
            memo.terms.push(self.terms(position));
        }
    }

    /// The front so many stops from one end.
    #[inline(always)]
    fn front<'m, const BACK: bool>(&self, memo: &'m mut Memo, count: usize) -> &'m [State] {
        let (instance, route, course) = (self.instance, self.route, &self.courses[usize::from(BACK)]);
        for next in memo.entries.len()..=count {
            let position = if BACK { route.end() - next } else { next };
            let driving = route.driving_from(instance, position - usize::from(!BACK));
            let (node, terms, first) = (route.node(instance, position), self.terms(position), memo.states.len());
            let pass = |time: f64| if BACK { -arrive(node, terms, -time) } else { leave(node, terms, time) };
            for at in memo.entries[next - 1].first as usize..first {
                course.step(memo.states[at], (driving, terms.0), pass, &mut memo.states, first);
            }
            self.close_front(memo, position, first);
        }
        let Entry { first, end, .. } = memo.entries[count];
        &memo.states[first as usize..end as usize]
    }
}

/// The earliest departure after an arrival.
#[inline(always)]
fn leave(node: &Node, (service, ready): (f64, f64), arrival: f64) -> f64 {
    let start = later(node.opening_for(arrival), arrival);
    if start <= node.late + TOLERANCE { later(start + service, ready) } else { f64::INFINITY }
}

/// The latest arrival for a departure.
#[inline(always)]
fn arrive(node: &Node, (service, ready): (f64, f64), departure: f64) -> f64 {
    let start = node.skip_gap_back(earlier(departure - service, node.late));
    if start + TOLERANCE >= node.early && departure + TOLERANCE >= ready { start } else { f64::NEG_INFINITY }
}
