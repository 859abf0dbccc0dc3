//! How long a vehicle stays at a stop, where that depends on the stop before or on its type.
//!
//! A node's `service` is the least of any vehicle, so whatever reads only that stays valid as a filter.

use super::{Instance, Node, Role};
use crate::model::Problem;
use crate::model::spec::Vehicle;

/// Empty unless some stop has times by type.
#[derive(Clone, Debug, Default)]
pub struct Stays {
    /// For each kind, the position of its type among those in use.
    types: Vec<usize>,
    /// For each type, each task's service and setup.
    times: Vec<Vec<[f64; 2]>>,
}

impl Instance {
    /// How long a kind of vehicle stays at a node, coming from a site.
    #[inline(always)]
    pub fn stay(&self, kind: usize, node: &Node, from: u32) -> f64 {
        if node.setup > 0.0 { self.longer_stay(kind, node, from) } else { node.service }
    }

    #[inline]
    fn longer_stay(&self, kind: usize, node: &Node, from: u32) -> f64 {
        let typed = self.stays.types.get(kind).and_then(|&own| {
            let request = &self.requests[node.request()?];
            let task = if matches!(node.role, Role::Pickup(_)) { request.pickup } else { request.delivery };
            Some(self.stays.times[own][task?])
        });
        let [service, setup] = typed.unwrap_or([node.service, node.setup]);
        if from == node.site { service } else { service + setup }
    }

    pub(super) fn settle_stays(&mut self, problem: &Problem) {
        let tasks = || self.requests.iter().flat_map(|request| problem.spec.requests[request.origin].tasks());
        if self.kinds.is_empty() || tasks().all(|task| task.by_type.is_empty()) {
            return self.fold_setups();
        }
        let (mut stays, mut typical) = (Stays::default(), Vec::<&Vehicle>::new());
        for vehicle in self.kinds.iter().map(|kind| kind.vehicle(problem)) {
            let known = typical.iter().position(|other| other.type_name == vehicle.type_name);
            stays.types.push(known.unwrap_or(typical.len()));
            if known.is_none() {
                typical.push(vehicle);
                let times = tasks().map(|task| task.times_of(vehicle).map(|time| problem.grain.duration(time)));
                stays.times.push(times.collect());
            }
        }
        for (task, node) in self.nodes[..self.tasks].iter_mut().enumerate() {
            let times = || stays.times.iter().map(|times| times[task]);
            node.service = times().map(|[service, _]| service).fold(f64::INFINITY, f64::min);
            node.setup = times().map(|[service, setup]| service + setup - node.service).fold(0.0, f64::max);
        }
        self.stays = stays;
    }

    /// At a site where no other stop can come before, the setup is simply more service.
    fn fold_setups(&mut self) {
        let mut stops = vec![0_u32; self.distances.nowhere() as usize + 1];
        self.nodes.iter().for_each(|node| stops[node.site as usize] += 1);
        self.kinds.iter().for_each(|kind| stops[self.nodes[kind.start + 1].site as usize] -= 1);
        for node in self.nodes.iter_mut().filter(|node| stops[node.site as usize] == 1) {
            node.service += std::mem::take(&mut node.setup);
        }
    }
}
