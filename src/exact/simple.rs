//! Bounds that need no search: what each request costs at least, by itself.

use super::graph::Graph;
use crate::propagation::{Instance, Request, TOLERANCE, VehicleType, least_labels};

/// Stands for a missing road, in sums that must stay finite.
const NO_WAY: f64 = 1e200;

/// No plan that leaves out at most so many mandatory requests costs less.
pub fn simple_bound(graph: &Graph, unserved: usize) -> f64 {
    let instance = &graph.instance;
    let least = |cost: fn(&VehicleType) -> f64| instance.kinds.iter().map(cost).fold(f64::MAX, f64::min);
    let (rate, fixed) = (least(|kind| kind.distance_cost), least(|kind| kind.fixed_cost));
    let by_arcs = |request: &Request| rate * request.nodes().map(|node| way_in(instance, node)).sum::<f64>();
    let mut bound = total(instance, unserved, by_arcs);
    if instance.hubs.is_empty() {
        // A route goes at least to its furthest stop and back, and the goods from its depot, or for it, fit its vehicle.
        let [out, back] = [false, true].map(|is_back| from_depots(instance, is_back));
        for (dimension, side) in (0..instance.dimensions).flat_map(|dimension| [(dimension, 0), (dimension, 1)]) {
            let room = instance.largest_capacity(dimension) + 4.0 * TOLERANCE;
            let by_room = |request: &Request| {
                let load = if request.is_paired() { 0.0 } else { graph.load_changes(request.node, dimension)[side] };
                load / room * (fixed + rate * (out[request.node] + back[request.node]))
            };
            bound = bound.max(total(instance, unserved, by_room));
        }
    }
    bound * (1.0 - 1e-12)
}

/// Each request costs its share or its prize, except the dearest of the mandatory ones that may be left out.
fn total(instance: &Instance, unserved: usize, share: impl Fn(&Request) -> f64) -> f64 {
    let (mut optional, mut mandatory) = (0.0, Vec::new());
    for request in &instance.requests {
        let cost = if request.hopeless { f64::INFINITY } else { share(request) };
        match request.prize {
            Some(prize) => optional += cost.min(prize),
            None => mandatory.push(cost),
        }
    }
    mandatory.sort_by(|a, b| b.total_cmp(a));
    optional + mandatory.iter().skip(unserved).sum::<f64>()
}

/// The shortest arc into a task.
fn way_in(instance: &Instance, to: usize) -> f64 {
    let origins = (0..instance.tasks + instance.hubs.len()).chain(instance.kinds.iter().map(|kind| kind.start));
    let possible = origins.filter(|&from| from != to && instance.arcs.is_possible(from, to));
    possible.map(|from| instance.length(from, to)).fold(NO_WAY, f64::min)
}

/// For each task the shortest way from any start, or back to any end.
fn from_depots(instance: &Instance, is_back: bool) -> Vec<f64> {
    let arc = |near: usize, far: usize| if is_back { instance.length(far, near) } else { instance.length(near, far) };
    let depots = instance.kinds.iter().map(|kind| (kind.start + usize::from(is_back), 0.0));
    least_labels(instance, depots, |near, way, far| NO_WAY.min(way + arc(near, far)))
}
