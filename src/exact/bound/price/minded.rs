//! Which resources and pairs labelling minds. Leaving one out relaxes the routes, so the bound stays valid, and far more
//! labels dominate each other. One is taken up when the master's solution breaks it.

use crate::exact::bound::network::Network;

/// The open pairs are a set of this many bits.
pub const MOST_PAIRS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// In a dimension whose goods all come from the depot, or all go there.
    Load(usize),
    Distance,
    Driving,
    /// Only where nothing else keeps a route from looping for ever.
    Stops,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Resource {
    /// The earliest time of leaving the last stop.
    Time,
    /// Minus the latest time of leaving it without more waiting than there must be.
    Slack,
    /// The least so far. It needs the slack before it.
    Duration,
    Sum(Amount),
    /// A load that rises and falls: its peak so far, counting goods from the depot as soon as their stop is known; the
    /// goods aboard for the depot; and those of pairs.
    Swing(usize),
    /// Whether no hub has been called at, and whether one is still needed.
    Calls,
}

impl Resource {
    /// How many numbers of a state it takes.
    #[inline]
    pub fn width(self) -> usize {
        match self {
            Self::Swing(_) => 3,
            Self::Calls => 2,
            _ => 1,
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Minded {
    pub resources: Vec<Resource>,
    /// The pickups and deliveries that must be on one route, in that order. The others' are single stops.
    pub pairs: Vec<(usize, usize)>,
    /// Whether the others' loads count too. That is valid only for a route that keeps them in order.
    pub weighs_all_pairs: bool,
}

impl Minded {
    pub fn all(network: &Network, kind: usize) -> Self {
        let (instance, own) = (network.instance, &network.instance.kinds[kind]);
        let has_hubs = !instance.hubs.is_empty();
        let mut lead = is_led_by_time(network, kind).then_some(Resource::Time);
        let mut resources = Vec::from_iter(instance.timed.then_some(Resource::Time));
        resources.extend((own.max_duration.is_finite() || network.wage(kind) > 0.0).then_some(Resource::Slack));
        resources.extend(own.max_duration.is_finite().then_some(Resource::Duration));
        for (dimension, &room) in own.capacity.iter().enumerate() {
            let changes = || (0..instance.tasks).map(|task| network.graph.load_changes(task, dimension));
            if changes().map(|change| change[0] + change[1].max(0.0)).sum::<f64>() > room {
                let is_sum = [0, 1]
                    .into_iter()
                    .any(|side| changes().all(|change| change[side] == 0.0 && change[1 - side] >= 0.0));
                let resource = if is_sum { Resource::Sum(Amount::Load(dimension)) } else { Resource::Swing(dimension) };
                let always_grows = is_sum && !has_hubs && changes().all(|change| change[0] + change[1] > 0.0);
                lead = lead.or(always_grows.then_some(resource));
                resources.push(resource);
            }
        }
        resources.extend(own.max_distance.is_finite().then_some(Resource::Sum(Amount::Distance)));
        resources.extend(own.max_driving.is_finite().then_some(Resource::Sum(Amount::Driving)));
        resources.extend(has_hubs.then_some(Resource::Calls));
        let lead = lead.unwrap_or(Resource::Sum(Amount::Stops));
        resources.retain(|&resource| resource != lead);
        resources.insert(0, lead);
        Self {
            resources,
            pairs: network.pairs().filter(|_| !has_hubs).take(MOST_PAIRS).collect(),
            weighs_all_pairs: !has_hubs,
        }
    }

    /// The lead alone.
    pub fn bare(&self) -> Self {
        Self { resources: vec![self.resources[0]], pairs: Vec::new(), weighs_all_pairs: false }
    }

    /// Takes up a resource with those that it needs, in the order that they have in `all`.
    pub fn mind(&mut self, resource: Resource, all: &Self) {
        let needs: &[Resource] = match resource {
            Resource::Duration => &[Resource::Time, Resource::Slack],
            Resource::Slack => &[Resource::Time],
            _ => &[],
        };
        let is_minded = |each: &Resource| *each == resource || needs.contains(each) || self.resources.contains(each);
        self.resources = all.resources.iter().copied().filter(is_minded).collect();
    }
}

/// Whether every step takes time, and time runs out.
fn is_led_by_time(network: &Network, kind: usize) -> bool {
    let (nodes, inner) = (&network.instance.nodes, network.inner);
    let shift = &nodes[network.instance.kinds[kind].start];
    let takes_time = |from: usize, to: usize| {
        network.costs[network.slot(kind, from, to)].is_infinite()
            || nodes[from].service + nodes[to].service + network.graph.leg(from, to).time > 0.0
    };
    network.instance.timed
        && nodes[..inner].iter().all(|node| node.late.min(shift.late).is_finite())
        && (0..inner).all(|from| (0..inner).all(|to| takes_time(from, to)))
}
