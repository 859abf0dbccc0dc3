//! Loads and handovers where there are hubs: each request flows along its vehicles' arcs.

use std::collections::{BTreeMap, HashSet};

use super::times::Clock;
use super::{Builder, Terms};
use crate::exact::tour::Visit;
use crate::mip::Sense;
use crate::propagation::Access;

/// What rides: a request, or the goods that its delivery takes back.
#[derive(Clone, Copy)]
struct Goods {
    request: usize,
    returning: bool,
}

impl Builder<'_> {
    pub(super) fn add_cargo(&mut self, clock: &Clock) {
        let instance = &self.graph.instance;
        // For each arc, the flows on it.
        let mut riding: Vec<Vec<(usize, Goods)>> = vec![Vec::new(); self.arcs.len()];
        for request in (0..instance.requests.len()).filter(|&request| !instance.requests[request].hopeless) {
            let mut balances = self.add_flow(Goods { request, returning: false }, &mut riding);
            for hub in 0..instance.hubs.len() {
                self.add_handover(request, hub, clock, &mut balances);
            }
            if instance.requests[request].takes_back {
                let back = self.add_flow(Goods { request, returning: true }, &mut riding);
                back.into_values().for_each(|terms| self.program.row("cargo", terms, Sense::Exactly, 0.0));
            }
            balances.into_values().for_each(|terms| self.program.row("cargo", terms, Sense::Exactly, 0.0));
        }
        for (arc, flows) in self.arcs.iter().zip(riding) {
            for (dimension, &room) in instance.kinds[self.fleets[arc.fleet].kind].capacity.iter().enumerate() {
                let size = |goods: Goods| if goods.returning { instance.return_load(goods.request) } else { instance.load(goods.request) }[dimension];
                let terms: Terms = flows.iter().map(|&(flow, goods)| (flow, size(goods))).collect();
                if terms.iter().map(|term| term.1).sum::<f64>() > room {
                    self.program.row("capacity", [terms, vec![(arc.variable, -room)]].concat(), Sense::AtMost, 0.0);
                }
            }
        }
        for (index, hub) in instance.hubs.iter().enumerate().filter(|(_, hub)| hub.fixed_cost > 0.0) {
            let used = self.walks.iter().flat_map(|(_, walk)| walk).any(|(_, visit)| visit.node == hub.node);
            let open = self.program.whole(format!("open_h{index}"), hub.fixed_cost, (0.0, 1.0), f64::from(used));
            for fleet in 0..self.fleets.len() {
                let calls = self.visits(fleet, self.fleets[fleet].start + 2 + index, 1.0);
                self.program.row("open", [calls, vec![(open, -1.0)]].concat(), Sense::AtMost, 0.0);
            }
        }
    }

    /// The places from which the known plan's vehicles leave with these goods aboard.
    fn carried_from(&self, Goods { request, returning }: Goods) -> HashSet<usize> {
        let (own, mut places) = (&self.graph.instance.requests[request], HashSet::new());
        for (_, walk) in &self.walks {
            let change = |visit: &Visit| match (returning, Some(visit.node)) {
                (true, node) => (node == own.delivery).then_some(true),
                (false, node) if node == own.pickup || visit.collect.contains(&request) => Some(true),
                (false, node) => (node == own.delivery || visit.drop.contains(&request)).then_some(false),
            };
            // What first leaves without having come aboard was loaded at the start.
            let mut aboard = walk.iter().find_map(|(_, visit)| change(visit)) == Some(false);
            for &(place, visit) in walk {
                aboard = change(visit).unwrap_or(aboard);
                places.extend(aboard.then_some(place));
            }
        }
        places
    }

    /// Adds a variable for each arc that the goods may ride. Returns, for each fleet and inner place, what leaves less what
    /// arrives less what the place itself adds.
    fn add_flow(&mut self, goods: Goods, riding: &mut [Vec<(usize, Goods)>]) -> BTreeMap<(usize, usize), Terms> {
        let (graph, own) = (self.graph, &self.graph.instance.requests[goods.request]);
        let (source, sink) = if goods.returning { (own.delivery, None) } else { (own.pickup, own.delivery) };
        let (carried, mut balances) = (self.carried_from(goods), BTreeMap::<_, Terms>::new());
        for (position, arc) in self.arcs.clone().into_iter().enumerate() {
            let (fleet, from_start, to_end) = (&self.fleets[arc.fleet], self.is_depot(arc.from), self.is_depot(arc.to));
            let factor = if Some(arc.to) == source { -1.0 } else { f64::from(Some(arc.to) == sink) };
            if factor != 0.0 {
                balances.entry((arc.fleet, arc.to)).or_default().push((arc.variable, factor));
            }
            let barred = (from_start && (source.is_some() || to_end))
                || (to_end && sink.is_some())
                || Some(arc.to) == source
                || Some(arc.from) == sink;
            if barred
                || !graph.may_carry(fleet.kind, goods.request, Access::for_leg(from_start, to_end || goods.returning))
            {
                continue;
            }
            let [from, to] = [arc.from, arc.to].map(|place| graph.name(self.places[place].node));
            let name =
                format!("{}_r{}{}_{from}_{to}", if goods.returning { "back" } else { "y" }, own.origin, fleet.name);
            let value = self.program.start[arc.variable] * f64::from(carried.contains(&arc.from));
            let flow = self.program.real(name, 0.0, (0.0, 1.0), value);
            self.program.row("ride", vec![(flow, 1.0), (arc.variable, -1.0)], Sense::AtMost, 0.0);
            riding[position].push((flow, goods));
            for (place, sign) in
                [(arc.from, 1.0), (arc.to, -1.0)].into_iter().filter(|&(place, _)| !self.is_depot(place))
            {
                balances.entry((arc.fleet, place)).or_default().push((flow, sign));
            }
        }
        balances
    }

    /// One vehicle may drop a request at a hub, and another then collects it. Two times of the request's own stand between
    /// them: when it is `ready`, and when its giver has `gone`.
    fn add_handover(
        &mut self,
        request: usize,
        hub: usize,
        clock: &Clock,
        balances: &mut BTreeMap<(usize, usize), Terms>,
    ) {
        let (terms, origin) = (&self.graph.instance.hubs[hub], self.graph.instance.requests[request].origin);
        let callers: Vec<(usize, usize)> = self
            .fleets
            .iter()
            .enumerate()
            .map(|(index, fleet)| (index, fleet.start + 2 + hub))
            .filter(|key| balances.contains_key(key))
            .collect();
        let Some(&(_, any)) = callers.first() else { return };
        let known =
            |place: usize| self.walks.iter().flat_map(|(_, walk)| walk).find(|stop| stop.0 == place).map(|stop| stop.1);
        let roles: Vec<[bool; 2]> = callers
            .iter()
            .map(|&(_, place)| {
                known(place)
                    .map_or([false; 2], |visit| [&visit.drop, &visit.collect].map(|list| list.contains(&request)))
            })
            .collect();
        let giver = callers.iter().zip(&roles).find(|(_, role)| role[0]).map_or(any, |(&(_, place), _)| place);
        let (bounds, values) = (self.program.bounds(clock.leaves[any]), &self.program.start);
        let [ready, gone] = [values[clock.starts[giver]] + terms.service, values[clock.leaves[giver]]];
        let ready = self.program.real(format!("ready_r{origin}_h{hub}"), 0.0, bounds, ready);
        let gone =
            terms.max_dwell.is_finite().then(|| self.program.real(format!("gone_r{origin}_h{hub}"), 0.0, bounds, gone));

        let (mut drops, mut collects) = (Terms::new(), Terms::new());
        for (&(fleet, place), [gives, takes]) in callers.iter().zip(roles) {
            let name = |verb: &str| format!("{verb}_r{origin}{}_h{hub}", self.fleets[fleet].name);
            let drop = self.program.whole(name("drop"), terms.terms.handling_cost, (0.0, 1.0), f64::from(gives));
            let collect = self.program.whole(name("collect"), 0.0, (0.0, 1.0), f64::from(takes));
            balances.entry((fleet, place)).or_default().extend([(drop, 1.0), (collect, -1.0)]);
            self.program.row(
                "call",
                [self.visits(fleet, place, -1.0), vec![(drop, 1.0), (collect, 1.0)]].concat(),
                Sense::AtMost,
                0.0,
            );
            let (start, leave) = (clock.starts[place], clock.leaves[place]);
            self.program.implies("ready", &[drop], vec![(ready, 1.0), (start, -1.0)], terms.service);
            self.program.implies("ready", &[collect], vec![(leave, 1.0), (ready, -1.0)], 0.0);
            if let Some(gone) = gone {
                self.program.implies("dwell", &[drop], vec![(leave, 1.0), (gone, -1.0)], 0.0);
                self.program.implies("dwell", &[collect], vec![(gone, 1.0), (start, -1.0)], -terms.max_dwell);
            }
            drops.push((drop, 1.0));
            collects.push((collect, -1.0));
        }
        self.program.row("handover", [drops.clone(), collects].concat(), Sense::Exactly, 0.0);
        self.program.row("handover", [drops, vec![(self.skips[request], 1.0)]].concat(), Sense::AtMost, 1.0);
    }
}
