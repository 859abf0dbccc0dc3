//! Who hands what to whom in a plan.

use std::collections::{BTreeMap, HashMap};

use ordered_float::OrderedFloat;

use super::{Plan, Problem, Stop, StopKind};

/// A call that starts less before another departs comes after it. That is the checker's margin.
const ROUNDING: f64 = 1e-6;

/// A route's stop at a hub, by their positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Call {
    pub route: usize,
    pub stop: usize,
}

/// All that one vehicle passes to another at one hub.
#[derive(Clone, Debug)]
pub(crate) struct Handover<'p> {
    pub giver: Call,
    pub taker: Call,
    pub requests: Vec<&'p str>,
}

/// Calls at one hub that handovers link.
#[derive(Clone, Debug)]
pub(crate) struct Meeting<'p> {
    pub hub: &'p str,
    /// In the order in which they start.
    pub calls: Vec<Call>,
    pub handovers: Vec<Handover<'p>>,
}

impl Plan {
    pub(crate) fn at(&self, call: Call) -> &Stop {
        &self.routes[call.route].stops[call.stop]
    }

    /// Its calls at hubs.
    pub(crate) fn calls(&self) -> impl Iterator<Item = Call> {
        let stops = self
            .routes
            .iter()
            .enumerate()
            .flat_map(|(route, own)| (0..own.stops.len()).map(move |stop| Call { route, stop }));
        stops.filter(|&call| self.at(call).kind == StopKind::Hub)
    }

    /// For each call at a hub that has `doors`, the number of its door from 1, and the call that had it before. Each takes
    /// the first that is free.
    pub(crate) fn doors(&self, problem: &Problem) -> HashMap<Call, (usize, Option<Call>)> {
        let mut calls: Vec<Call> =
            self.calls().filter(|&call| problem.hub(self.at(call).id()).doors.is_some()).collect();
        calls.sort_by_key(|&call| [self.at(call).start, self.at(call).depart].map(OrderedFloat));
        let mut holders: HashMap<&str, Vec<Call>> = HashMap::new();
        let assign = |call: Call| {
            let doors = holders.entry(self.at(call).id()).or_default();
            let free = doors.iter().position(|&last| self.at(last).depart <= self.at(call).start + ROUNDING);
            let before = free.map(|door| std::mem::replace(&mut doors[door], call));
            doors.extend(free.is_none().then_some(call));
            (call, (free.map_or(doors.len(), |door| door + 1), before))
        };
        calls.into_iter().map(assign).collect()
    }

    /// A load that nobody collects, as in a plan that is not valid, is in none.
    pub(crate) fn handovers(&self) -> Vec<Handover<'_>> {
        let collected = |call: Call| self.at(call).collect.iter().map(move |id| ((self.at(call).id(), id), call));
        let takers: HashMap<_, _> = self.calls().flat_map(collected).collect();
        let mut pairs: BTreeMap<(Call, Call), Vec<&str>> = BTreeMap::new();
        for giver in self.calls() {
            for id in &self.at(giver).drop {
                takers
                    .get(&(self.at(giver).id(), id))
                    .into_iter()
                    .for_each(|&taker| pairs.entry((giver, taker)).or_default().push(id));
            }
        }
        pairs.into_iter().map(|((giver, taker), requests)| Handover { giver, taker, requests }).collect()
    }

    /// The earliest first.
    pub(crate) fn meetings(&self) -> Vec<Meeting<'_>> {
        fn root(parents: &HashMap<Call, Call>, call: Call) -> Call {
            std::iter::successors(Some(call), |call| parents.get(call).copied()).last().unwrap_or(call)
        }
        let (handovers, mut parents) = (self.handovers(), HashMap::new());
        for handover in &handovers {
            let (a, b) = (root(&parents, handover.giver), root(&parents, handover.taker));
            parents.extend((a != b).then_some((a.max(b), a.min(b))));
        }
        let mut groups: BTreeMap<Call, Vec<Handover>> = BTreeMap::new();
        handovers.into_iter().for_each(|own| groups.entry(root(&parents, own.giver)).or_default().push(own));
        let by_start = |a: &Call, b: &Call| self.at(*a).start.total_cmp(&self.at(*b).start).then(a.cmp(b));
        let mut meetings = Vec::new();
        for (first, handovers) in groups {
            let mut calls: Vec<Call> = handovers.iter().flat_map(|own| [own.giver, own.taker]).collect();
            calls.sort_by(by_start);
            calls.dedup();
            meetings.push(Meeting { hub: self.at(first).id(), calls, handovers });
        }
        meetings.sort_by(|a, b| by_start(&a.calls[0], &b.calls[0]));
        meetings
    }
}
