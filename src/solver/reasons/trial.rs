//! Driving a list of stops on trial, to find the first rule that it breaks.

use crate::error::figure;
use crate::model::Problem;
use crate::model::spec::{Task, Vehicle};
use crate::propagation::{Instance, Node, Role, TOLERANCE};

/// The rules in the order in which they are tried, so that a later one is a nearer miss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Limit {
    Road,
    Window,
    Shift,
    Distance,
    Driving,
    Duration,
}

/// A broken rule: `value` is above `allowed`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Obstacle {
    pub limit: Limit,
    pub value: f64,
    pub allowed: f64,
    /// The arc on which it shows.
    pub arc: (usize, usize),
}

pub(super) struct Trial<'a> {
    pub problem: &'a Problem,
    pub instance: &'a Instance,
    pub kind: usize,
}

impl<'a> Trial<'a> {
    pub fn vehicle(&self) -> &'a Vehicle {
        &self.problem.spec.vehicles[self.instance.kinds[self.kind].members[0]]
    }

    /// The first obstacle to driving the nodes, from a start to an end, as early as possible and without regard to load.
    /// Windows are the problem's own, not the tightened ones. Duration is tested only in its part without waiting.
    pub fn drive(&self, nodes: impl Iterator<Item = usize>) -> Option<Obstacle> {
        let (instance, kind) = (self.instance, &self.instance.kinds[self.kind]);
        let (mut at, mut clock) = (kind.start, instance.nodes[kind.start].early);
        let (mut distance, mut driving, mut service) = (0.0, 0.0, 0.0);
        for next in nodes.skip(1) {
            let (from, to): (&Node, &Node) = (&instance.nodes[at], &instance.nodes[next]);
            let time = instance.distances.time(from.site, to.site);
            let obstacle = |limit, value, allowed| Some(Obstacle { limit, value, allowed, arc: (at, next) });
            if time.is_infinite() {
                return obstacle(Limit::Road, 1.0, 0.0);
            }
            let close = self
                .task(next)
                .map_or(to.late, |task| task.windows().iter().map(|window| window.to).fold(0.0, f64::max));
            if clock + time > close + TOLERANCE {
                return obstacle(
                    if to.role == Role::Depot { Limit::Shift } else { Limit::Window },
                    clock + time,
                    close,
                );
            }
            let open = self
                .task(next)
                .into_iter()
                .flat_map(Task::windows)
                .filter(|window| clock + time <= window.to + TOLERANCE);
            let opening = open.map(|window| window.from).min_by(f64::total_cmp).unwrap_or(to.early);
            (distance, driving, service) = (distance + instance.length(at, next), driving + time, service + to.service);
            (at, clock) = (next, opening.max(clock + time) + to.service);
        }
        let limits = [
            (Limit::Distance, distance, kind.max_distance),
            (Limit::Driving, driving, kind.max_driving),
            (Limit::Duration, driving + service, kind.max_duration),
        ];
        let broken = limits.into_iter().find(|&(_, value, allowed)| value > allowed + TOLERANCE);
        broken.map(|(limit, value, allowed)| Obstacle { limit, value, allowed, arc: (at, at) })
    }

    fn task(&self, node: usize) -> Option<&'a Task> {
        let request = |index: u32| &self.problem.spec.requests[self.instance.requests[index as usize].origin];
        match self.instance.nodes[node].role {
            Role::Pickup(index) => request(index).pickup.as_ref(),
            Role::Delivery(index) => request(index).delivery.as_ref(),
            Role::Depot | Role::Hub(_) => None,
        }
    }

    fn location(&self, node: usize) -> &'a str {
        let vehicle = self.vehicle();
        match self.instance.nodes[node].role {
            Role::Hub(hub) => &self.problem.spec.hubs[hub as usize].location,
            Role::Depot if node == self.instance.kinds[self.kind].start => &vehicle.start,
            Role::Depot => vehicle.end_location().unwrap_or_default(),
            Role::Pickup(_) | Role::Delivery(_) => self.task(node).map_or("", |task| &task.location),
        }
    }

    /// What the vehicle would do wrong, as a clause.
    pub fn word(&self, &Obstacle { limit, value, allowed, arc: (from, to) }: &Obstacle) -> String {
        let (id, value, allowed) = (&self.vehicle().id, figure(value), figure(allowed));
        match limit {
            Limit::Road => format!("no road leads from {:?} to {:?}", self.location(from), self.location(to)),
            Limit::Window => {
                format!("{id:?} would reach {:?} at {value}, and the window closes at {allowed}", self.location(to))
            }
            Limit::Shift => format!("{id:?} would finish at {value}, and its shift ends at {allowed}"),
            Limit::Distance => format!("{id:?} would drive a distance of {value}, and its max_distance is {allowed}"),
            Limit::Driving => format!("{id:?} would drive for {value}, and its max_driving is {allowed}"),
            Limit::Duration => format!("{id:?} would work for at least {value}, and its max_duration is {allowed}"),
        }
    }
}

impl Obstacle {
    /// Orders obstacles from the farthest miss to the nearest.
    pub fn nearness(&self, other: &Self) -> std::cmp::Ordering {
        self.limit.cmp(&other.limit).then((other.value - other.allowed).total_cmp(&(self.value - self.allowed)))
    }
}
