//! Loads and pairs where there are no hubs.

use std::collections::HashMap;

use super::Builder;
use crate::mip::Sense;

impl Builder<'_> {
    /// In each dimension a stop has two variables: the goods from the depot that are `ahead`, to be delivered there or
    /// later, and the other goods `aboard` after it.
    pub(super) fn add_loads(&mut self) {
        let instance = &self.graph.instance;
        for dimension in 0..instance.dimensions {
            let changes: Vec<[f64; 2]> = (0..self.places.len())
                .map(|place| self.graph.load_changes(self.places[place].node, dimension))
                .collect();
            let [from_depot, picked] =
                [0, 1].map(|side| changes.iter().map(|change| change[side].max(0.0)).sum::<f64>());
            let rooms: Vec<f64> = self
                .fleets
                .iter()
                .map(|fleet| instance.kinds[fleet.kind].capacity[dimension].min(from_depot + picked))
                .collect();
            if rooms.iter().all(|&room| room >= from_depot + picked) {
                continue;
            }
            let largest = rooms.iter().copied().fold(0.0, f64::max);
            let bounds = |least: f64| (least.clamp(0.0, largest), largest);
            let mut ahead = Vec::new();
            if from_depot > 0.0 {
                let done = self.running_totals(|_, to| changes[to][0]);
                let whole = |walk: &Vec<(usize, _)>| walk.iter().map(|&(place, _)| changes[place][0]).sum::<f64>();
                let left = self.walks.iter().flat_map(|(_, walk)| {
                    walk[1..].iter().map(|&(place, _)| (place, whole(walk) - done[&place] + changes[place][0]))
                });
                let left: HashMap<usize, f64> = left.collect();
                ahead = self.add_per_place(&format!("ahead{dimension}"), |place| bounds(changes[place][0]), &left);
                for (&(from, to), arcs) in &self.links {
                    self.program.implies("ahead", arcs, vec![(ahead[from], 1.0), (ahead[to], -1.0)], changes[from][0]);
                }
                let sent = self
                    .fleets
                    .iter()
                    .zip(&rooms)
                    .flat_map(|(fleet, &room)| self.sum(&self.places[fleet.start].outs, |_| room));
                let skipped =
                    instance.requests.iter().zip(&self.skips).map(|(request, &skip)| (skip, changes[request.node][0]));
                self.program.row("enough_room", sent.chain(skipped).collect(), Sense::AtLeast, from_depot);
            }
            let mut aboard = Vec::new();
            if picked > 0.0 {
                let known = self.running_totals(|_, to| changes[to][1]);
                aboard = self.add_per_place(&format!("aboard{dimension}"), |place| bounds(changes[place][1]), &known);
                self.chain("aboard", &aboard, &aboard, |_, to| changes[to][1]);
            }
            for task in (0..instance.tasks).filter(|&task| !self.places[task].ins.is_empty()) {
                let lack = self.sum(&self.places[task].ins, |arc| largest - rooms[arc.fleet]);
                if let Some(&ahead) = ahead.get(task).filter(|_| !lack.is_empty()) {
                    self.program.row("capacity", [lack.clone(), vec![(ahead, 1.0)]].concat(), Sense::AtMost, largest);
                }
                if let Some(&aboard) = aboard.get(task).filter(|_| !lack.is_empty() || !ahead.is_empty()) {
                    let terms =
                        lack.into_iter().chain([(aboard, 1.0)]).chain(ahead.get(task).map(|&ahead| (ahead, 1.0)));
                    self.program.row("capacity", terms.collect(), Sense::AtMost, largest + changes[task][0]);
                }
            }
        }
    }

    /// A pair is served by one fleet. Within a fleet of several, each route's stops carry the number of its first, as
    /// in Furtado, Munari and Morabito (2017).
    pub(super) fn add_pairing(&mut self) {
        let instance = &self.graph.instance;
        let pairs: Vec<(usize, usize)> =
            instance.requests.iter().filter_map(|request| request.pickup.zip(request.delivery)).collect();
        for &(pickup, delivery) in pairs.iter().filter(|_| self.fleets.len() > 1) {
            for fleet in 0..self.fleets.len() {
                self.program.row(
                    "pair",
                    [self.visits(fleet, pickup, 1.0), self.visits(fleet, delivery, -1.0)].concat(),
                    Sense::Exactly,
                    0.0,
                );
            }
        }
        if pairs.is_empty() || self.fleets.iter().all(|fleet| fleet.count <= 1) {
            return;
        }
        let firsts = self.walks.iter().flat_map(|(_, walk)| walk.iter().map(|&(place, _)| (place, walk[1].0 as f64)));
        let routes = self.add_per_place("first", |_| (0.0, instance.tasks as f64), &firsts.collect());
        for sign in [1.0, -1.0] {
            for (&(from, to), arcs) in &self.links {
                self.program.implies("first", arcs, vec![(routes[to], sign), (routes[from], -sign)], 0.0);
            }
            for (task, &route) in routes.iter().enumerate().take(instance.tasks) {
                let firsts = self.sum(&self.places[task].ins, |arc| f64::from(self.is_depot(arc.from)));
                let firsts: Vec<usize> = firsts.into_iter().map(|(variable, _)| variable).collect();
                self.program.implies("first", &firsts, vec![(route, sign)], sign * task as f64);
            }
        }
        for (pickup, delivery) in pairs {
            self.program.row("pair", vec![(routes[pickup], 1.0), (routes[delivery], -1.0)], Sense::Exactly, 0.0);
        }
    }
}
