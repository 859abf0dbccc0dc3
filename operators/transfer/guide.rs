//! Which hub suits a request, judged by the map alone.
//!
//! Insertion sees only detours, and would send a load through any hub that a truck with room happens to call at. But
//! every truck at a hub has come from its depot and must go back, so a good plan lets two depots meet between them.

use crate::propagation::{Access, Instance};

/// The loads that come the other way must like a hub too, so a request's own stops weigh this little beside the depots.
const OWN_STOPS_WEIGHT: f64 = 0.1;

/// The hub that lies best between the depots on a request's two sides. `None` if a round trip from one depot is no
/// longer than the way through it, charging the request half of each depot's trip to the hub.
pub fn natural_hub(instance: &Instance, request: usize) -> Option<usize> {
    let details = &instance.requests[request];
    let length = |from: usize, to: usize| instance.length(from, to);
    let starts = |part: Access| {
        (0..instance.kinds.len())
            .filter(move |&kind| instance.access(request, kind).allows(part))
            .map(|kind| instance.kinds[kind].start)
    };
    let (first, last) = (details.pickup.unwrap_or(details.node), details.delivery.unwrap_or(details.node));
    let from = starts(Access::FIRST).min_by(|&a, &b| length(a, first).total_cmp(&length(b, first)))?;
    let to = starts(Access::LAST).min_by(|&a, &b| length(last, a + 1).total_cmp(&length(last, b + 1)))?;
    let unfitness = |hub: usize| {
        let node = instance.hubs[hub].node;
        // The squares favour a hub halfway between the depots.
        let between_depots = length(from, node).hypot(length(node, to + 1));
        between_depots + OWN_STOPS_WEIGHT * (length(first, node) + length(node, last))
    };
    let hub = (0..instance.hubs.len()).min_by(|&a, &b| unfitness(a).total_cmp(&unfitness(b)))?;
    let node = instance.hubs[hub].node;
    let stem = length(from, node).midpoint(length(node, to + 1));
    let inward = details.pickup.map_or(stem, |pickup| length(from, pickup) + length(pickup, node));
    let outward = details.delivery.map_or(stem, |delivery| length(node, delivery) + length(delivery, to + 1));
    let round_trip = |start: usize| length(start, first) + length(first, last) + length(last, start + 1);
    let pays = starts(Access::DIRECT).all(|start| inward + outward < round_trip(start));
    (from != to && pays).then_some(hub)
}
