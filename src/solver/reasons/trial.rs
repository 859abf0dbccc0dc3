//! Driving a list of stops on trial, to find the first rule that it breaks.

use crate::model::Problem;
use crate::model::spec::{Task, Vehicle, Window};
use crate::propagation::{Instance, Node, Role, TOLERANCE, TimeSegment};

/// The rules in the order in which they are tried, so that a later one is a nearer miss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Limit {
    Road,
    Window,
    Shift,
    Distance,
    Driving,
    Duration,
    /// One of the further rules, which has its own words.
    Rule,
}

/// A broken rule: `value` is above `allowed`.
#[derive(Clone, Debug)]
pub(super) struct Obstacle {
    pub limit: Limit,
    pub value: f64,
    pub allowed: f64,
    /// The arc on which it shows.
    pub arc: (usize, usize),
    /// The last release that kept the vehicle waiting.
    held: Option<f64>,
    objection: String,
}

pub(super) struct Trial<'a> {
    pub problem: &'a Problem,
    pub instance: &'a Instance,
    pub kind: usize,
}

impl<'a> Trial<'a> {
    pub fn vehicle(&self) -> &'a Vehicle {
        self.instance.kinds[self.kind].vehicle(self.problem)
    }

    /// The first obstacle to driving the nodes, from a start to an end, as early as possible and without regard to load.
    /// Windows are the problem's own, not the tightened ones. Duration is tested only in its part without waiting.
    pub fn drive(&self, nodes: impl Iterator<Item = usize>) -> Option<Obstacle> {
        let (instance, kind) = (self.instance, &self.instance.kinds[self.kind]);
        let nodes: Vec<usize> = nodes.collect();
        let (mut so_far, mut distance, mut driving) = (TimeSegment::ending(instance.nodes[kind.start].early), 0.0, 0.0);
        let mut held = None;
        for (pair, release) in nodes.windows(2).zip(self.releases(&nodes)) {
            if release > so_far.earliest_end {
                (so_far, held) = (so_far.then(0.0, TimeSegment::ending(release)), Some(release));
            }
            let (from, to, time) =
                (&instance.nodes[pair[0]], self.untightened(pair[1]), instance.time(self.kind, pair[0], pair[1]));
            let obstacle = |limit, value, allowed| {
                Some(Obstacle { held, ..Obstacle::new(limit, value, allowed, (pair[0], pair[1])) })
            };
            if time.is_infinite() {
                return obstacle(Limit::Road, 1.0, 0.0);
            }
            let reached = so_far.reach(time, &to);
            if !reached.on_time {
                let limit = if to.role == Role::Depot { Limit::Shift } else { Limit::Window };
                return obstacle(limit, reached.earliest_end, to.late);
            }
            so_far = reached.serve(instance.stay(self.kind, &to, from.site));
            (distance, driving) = (distance + instance.travel(self.kind).length(from.site, to.site), driving + time);
        }
        let limits = [
            (Limit::Distance, distance, kind.max_distance),
            (Limit::Driving, driving, kind.max_driving),
            (Limit::Duration, so_far.busy, kind.max_duration),
        ];
        let anywhere = (kind.start, kind.start);
        if let Some((limit, value, allowed)) =
            limits.into_iter().find(|&(_, value, allowed)| value > allowed + TOLERANCE)
        {
            return Some(Obstacle::new(limit, value, allowed, anywhere));
        }
        let objection = instance.objection(self.problem, self.kind, &nodes[1..nodes.len() - 1])?;
        Some(Obstacle { objection, ..Obstacle::new(Limit::Rule, 1.0, 0.0, anywhere) })
    }

    /// For each of the nodes, the latest release of what is loaded there.
    fn releases(&self, nodes: &[usize]) -> Vec<f64> {
        let (instance, mut releases) = (self.instance, vec![f64::NEG_INFINITY; nodes.len()]);
        for (position, &node) in nodes.iter().enumerate().filter(|_| instance.has_releases) {
            let Some(request) = instance.request_at(node) else { continue };
            let supplies = |&node: &usize| match instance.requests[request].pickup {
                Some(pickup) => node == pickup,
                None => {
                    node >= instance.tasks
                        && (instance.hub_at(node).is_some() || instance.suits(request, instance.nodes[node].site))
                }
            };
            if let Some(at) = nodes[..=position].iter().rposition(supplies) {
                releases[at] = releases[at].max(instance.requests[request].release);
            }
        }
        releases
    }

    fn untightened(&self, index: usize) -> Node {
        let node = &self.instance.nodes[index];
        let own =
            |task: &Task| Node { setup: node.setup, ..Node::new(node.role, node.site, task.windows(), node.service) };
        self.task(index).map_or_else(|| node.clone(), own)
    }

    fn task(&self, node: usize) -> Option<&'a Task> {
        let request = |index: u32| &self.problem.spec.requests[self.instance.requests[index as usize].origin];
        match self.instance.nodes[node].role {
            Role::Pickup(index) => request(index).pickup.as_ref(),
            Role::Delivery(index) => request(index).delivery.as_ref(),
            Role::Depot | Role::Hub(_) | Role::Reload => None,
        }
    }

    /// How to write a window that is over before the shift begins, but would fall in it on the next day.
    fn after_midnight(&self, node: usize) -> String {
        const DAY: f64 = 1440.0;
        let (spec, shift) = (&self.problem.spec, self.vehicle().shift);
        let mut windows = self.task(node).map_or(&[][..], Task::windows).iter();
        let meant = windows.find(|window| spec.clock && window.to < shift.from && window.from + DAY <= shift.to);
        meant.map_or(String::new(), |window| {
            let next = spec.show_window(Window { from: window.from + DAY, to: window.to + DAY });
            format!("; if that is after midnight, write {next}")
        })
    }

    /// What the vehicle would do wrong, as a clause.
    pub fn word(&self, &Obstacle { limit, value, allowed, arc: (from, to), held, ref objection }: &Obstacle) -> String {
        let (id, spec, hint) = (&self.vehicle().id, &self.problem.spec, self.after_midnight(to));
        let [value, allowed] = match limit {
            Limit::Window | Limit::Shift => [spec.show_late(value), spec.show_moment(allowed)],
            Limit::Distance => [value, allowed].map(|distance| spec.show_distance(distance)),
            _ => [value, allowed].map(|span| spec.show_span(span)),
        };
        let location = |node: usize| self.instance.location(self.problem, node);
        let after = held.map_or(String::new(), |time| format!(", after a release at {}", spec.show_moment(time)));
        match limit {
            Limit::Rule => objection.clone(),
            Limit::Road => format!("no road leads from {:?} to {:?}", location(from), location(to)),
            Limit::Window => {
                format!(
                    "{id:?} would reach {:?} at {value}{after}, and the window closes at {allowed}{hint}",
                    location(to)
                )
            }
            Limit::Shift => format!("{id:?} would finish at {value}{after}, and its shift ends at {allowed}"),
            Limit::Distance => format!("{id:?} would drive a distance of {value}, and its max_distance is {allowed}"),
            Limit::Driving => format!("{id:?} would drive for {value}, and its max_driving is {allowed}"),
            Limit::Duration => format!("{id:?} would work for at least {value}, and its max_duration is {allowed}"),
        }
    }
}

impl Obstacle {
    fn new(limit: Limit, value: f64, allowed: f64, arc: (usize, usize)) -> Self {
        Self { limit, value, allowed, arc, held: None, objection: String::new() }
    }

    /// Orders obstacles from the farthest miss to the nearest.
    pub fn nearness(&self, other: &Self) -> std::cmp::Ordering {
        self.limit.cmp(&other.limit).then((other.value - other.allowed).total_cmp(&(self.value - self.allowed)))
    }
}
