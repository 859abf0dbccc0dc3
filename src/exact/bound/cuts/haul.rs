//! The haul: however goods change vehicles, each load travels at least the shortest way from where it is loaded to where it
//! is unloaded, and no arc carries more than a vehicle holds. So capacity times distance, summed over the arcs, is at least
//! load times distance, summed over the requests. It is what keeps the goods tied to their depots when hubs let go of them.

use crate::exact::bound::network::{Network, shortest_paths};
use crate::exact::bound::row::{Row, Shape};
use crate::mip::Sense;
use crate::propagation::{Access, Request, TOLERANCE};

/// A row for each dimension in which every vehicle has a capacity, in units of a full vehicle on an arc of mean length.
pub fn hauls(network: &Network) -> Vec<Row> {
    let (instance, size) = (network.instance, network.instance.nodes.len());
    let Some(shortest) = shortest_paths(size, |from, to| instance.length(from, to), |_| 0.0) else { return Vec::new() };
    let required = || instance.requests.iter().enumerate().filter(|(_, request)| network.is_required(request.node));
    let least_way = |at: usize, request: &Request| {
        let depots = |part: Access, offset: usize| {
            let allowed = instance.kinds.iter().enumerate().filter(|&(kind, _)| instance.access(at, kind).allows(part));
            allowed.map(|(_, kind)| kind.start + offset).collect::<Vec<_>>()
        };
        let sources = request.pickup.map_or_else(|| depots(Access::FIRST, 0), |node| vec![node]);
        let sinks = request.delivery.map_or_else(|| depots(Access::LAST, 1), |node| vec![node]);
        let ways = sources.iter().flat_map(|from| sinks.iter().map(move |to| from * size + to));
        ways.map(|way| shortest[way]).fold(f64::INFINITY, f64::min)
    };
    let ways: Vec<f64> = required().map(|(at, request)| least_way(at, request)).collect();
    let unit = ways.iter().sum::<f64>() / ways.len() as f64;
    // Goods ride out of a start, or into an end, only if some begin or end there.
    let (leave, arrive) =
        (required().any(|(_, it)| it.pickup.is_none()), required().any(|(_, it)| it.delivery.is_none()));
    let weight = |at: usize| {
        let carries = (leave || at / size < network.inner) && (arrive || at % size < network.inner);
        // Rounded up, to what the program can hold.
        if carries && shortest[at].is_finite() { (shortest[at] / unit * 256.0).ceil() as f32 / 256.0 } else { 0.0 }
    };
    let row = |dimension: usize| {
        let haul: f64 = required().zip(&ways).map(|((at, _), way)| instance.load(at)[dimension] * way).sum();
        let least = haul / unit / (instance.largest_capacity(dimension) + 4.0 * TOLERANCE);
        let shape = || Shape::Weights { size, weights: (0..size * size).map(weight).collect() };
        (least > 0.0 && least.is_finite()).then(|| Row::new("haul", shape(), Sense::AtLeast, least * (1.0 - 1e-9)))
    };
    (0..instance.dimensions).filter_map(row).collect()
}
