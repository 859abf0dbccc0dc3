//! The first tier of propagation, run once: tighter windows, impossible arcs and hopeless requests.

use fixedbitset::FixedBitSet;

use super::{Access, Instance, Role, Route, TOLERANCE, TimeSegment};

/// The arcs between pickups and deliveries that no plan can use.
#[derive(Clone, Debug, Default)]
pub struct Arcs {
    /// 0 if nothing has been ruled out.
    tasks: usize,
    impossible: FixedBitSet,
}

impl Arcs {
    /// Whether a route might go from one node straight to the other.
    #[inline]
    pub fn is_possible(&self, from: usize, to: usize) -> bool {
        from >= self.tasks || to >= self.tasks || !self.impossible[from * self.tasks + to]
    }
}

/// The steps that take quadratic time are left out above `limit` tasks. With a limit of 0 no window changes.
pub(super) fn prune(instance: &mut Instance, limit: usize) {
    if instance.tasks <= limit && instance.timed {
        tighten_windows(instance);
    }
    if limit > 0 {
        tighten_by_spans(instance);
    }
    if instance.tasks <= limit {
        instance.arcs = impossible_arcs(instance);
    }
    for request in 0..instance.requests.len() {
        instance.requests[request].hopeless = is_hopeless(instance, request);
    }
}

/// Narrows each window to the times at which some vehicle can be there and still get home. The bounds follow quickest
/// paths through other stops, since in a real matrix a detour can be quicker than the direct arc.
fn tighten_windows(instance: &mut Instance) {
    let nodes = &instance.nodes;
    let starts = instance.kinds.iter().map(|kind| (kind.start, nodes[kind.start].early));
    let earliest = least_labels(instance, starts, |from, start, to| {
        let (from, to) = (&nodes[from], &nodes[to]);
        let reached = TimeSegment::ending(start).serve(from.service).reach(instance.least_time(from.site, to.site), to);
        if reached.on_time { reached.earliest_end } else { f64::INFINITY }
    });
    // The same backwards, on negated times.
    let ends = instance.kinds.iter().map(|kind| (kind.start + 1, -nodes[kind.start + 1].late));
    let latest = least_labels(instance, ends, |to, start, from| {
        let (from, to) = (&nodes[from], &nodes[to]);
        let start = TimeSegment::starting(-start)
            .back_to(instance.least_time(from.site, to.site), from.service, from)
            .latest_start;
        if start >= from.early - TOLERANCE { -start } else { f64::INFINITY }
    });
    for (task, node) in instance.nodes[..instance.tasks].iter_mut().enumerate() {
        // The margin keeps rounding in these sums from cutting off a time that a route's own sums would allow.
        node.early = node.early.max(earliest[task] * (1.0 - 1e-12));
        node.late = node.late.min(-latest[task] * (1.0 + 1e-12) + TOLERANCE);
    }
}

/// Brings the windows of each span's two stops close together. Often only one of them is given.
fn tighten_by_spans(instance: &mut Instance) {
    for request in instance.requests.iter().filter(|request| request.span.is_finite()) {
        let Some((first, second)) = request.pickup.zip(request.delivery) else { continue };
        let Ok([pickup, delivery]) = instance.nodes.get_disjoint_mut([first, second]) else { continue };
        pickup.early = pickup.early.max(delivery.early - request.span);
        delivery.late = delivery.late.min(pickup.late + request.span);
        delivery.early = delivery.early.max(pickup.early);
        pickup.late = pickup.late.min(delivery.late);
    }
}

/// Dijkstra's algorithm on the complete graph of tasks, hubs and reloads. Labels are infinite where nothing arrives.
/// With an arc between every two nodes, a scan for the nearest is far quicker than a heap.
pub fn least_labels(
    instance: &Instance,
    sources: impl Iterator<Item = (usize, f64)>,
    extend: impl Fn(usize, f64, usize) -> f64,
) -> Vec<f64> {
    let mut open: Vec<usize> =
        (0..instance.tasks + instance.hubs.len()).chain(instance.first_reload..instance.nodes.len()).collect();
    let mut labels = vec![f64::INFINITY; instance.nodes.len()];
    let mut sources = sources.fuse();
    let mut nearest: Option<usize> = None;
    while let Some((from, label)) =
        sources.next().or_else(|| nearest.map(|at| open.swap_remove(at)).map(|node| (node, labels[node])))
    {
        let mut least = f64::INFINITY;
        nearest = None;
        for (at, &node) in open.iter().enumerate() {
            labels[node] = labels[node].min(extend(from, label, node));
            if labels[node] < least {
                (least, nearest) = (labels[node], Some(at));
            }
        }
    }
    labels
}

fn impossible_arcs(instance: &Instance) -> Arcs {
    let tasks = instance.tasks;
    let largest = instance.largest_capacity(0) + TOLERANCE;
    let mut impossible = FixedBitSet::with_capacity(tasks * tasks);
    for (a, from) in instance.nodes[..tasks].iter().enumerate() {
        for (b, to) in instance.nodes[..tasks].iter().enumerate() {
            let drive = instance.least_time(from.site, to.site);
            let joined =
                TimeSegment::ending(from.early).serve(from.service).then(drive, TimeSegment::starting(to.late));
            let clashes = match (from.role, to.role) {
                (Role::Delivery(first), Role::Pickup(second)) => first == second,
                // In every other order the two loads are aboard together.
                (Role::Pickup(first) | Role::Delivery(first), Role::Pickup(second) | Role::Delivery(second)) => {
                    let weight = |request: u32| instance.requests[request as usize].weight;
                    first != second && weight(first) + weight(second) > largest
                }
                _ => false,
            };
            if clashes || !joined.on_time || drive.is_infinite() {
                impossible.insert(a * tasks + b);
            }
        }
    }
    Arcs { tasks, impossible }
}

fn is_hopeless(instance: &Instance, index: usize) -> bool {
    let has_vehicle = |part: Access| {
        instance.kinds.iter().enumerate().any(|(at, kind)| {
            let holds = |load: &[f64]| load.iter().zip(&kind.capacity).all(|(load, room)| *load <= room + TOLERANCE);
            let takes_back = part == Access::FIRST || holds(instance.return_load(index));
            instance.access(index, at).allows(part) && holds(instance.load(index)) && takes_back
        })
    };
    let in_legs = !instance.hubs.is_empty() && has_vehicle(Access::FIRST) && has_vehicle(Access::LAST);
    let closed = |node: usize| instance.nodes[node].early > instance.nodes[node].late + TOLERANCE;
    !(in_legs || has_vehicle(Access::DIRECT)) || instance.requests[index].nodes().any(closed)
}

/// Marks the requests for which the breaks leave no time even on a route of their own. It needs the blank routes.
pub(super) fn rule_out_by_breaks(instance: &mut Instance) {
    // Others' stops or a partner could help where they are a shortcut, a depot or a way to be spared a setup.
    if !instance.has_breaks
        || instance.has_shortcuts
        || instance.has_reloads
        || instance.has_setups
        || !instance.hubs.is_empty()
    {
        return;
    }
    let mut route = Route::default();
    for request in 0..instance.requests.len() {
        let nodes: Vec<usize> = instance.requests[request].nodes().collect();
        let mut kinds = (0..instance.kinds.len()).filter(|&kind| instance.access(request, kind).allows(Access::DIRECT));
        instance.requests[request].hopeless |= !kinds.any(|kind| {
            route.lay_out(instance, kind, nodes.iter().copied());
            route.refresh(instance);
            route.schedule(instance)
        });
    }
}
