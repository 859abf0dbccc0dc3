//! A problem as the exact methods see it: propagation's nodes and kinds, and the arcs that each kind may use.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::tour::Column;
use crate::error::{Error, Result};
use crate::model::{Leg, Plan, Problem, Sharing};
use crate::propagation::{Access, Between, Instance, Layout, Role, TOLERANCE};
use crate::solver::{Config, Solver};

/// Above this many stops, anything that takes memory for each pair of them is out of reach.
pub const MOST_TASKS: usize = 2500;
/// The further rules that the models obey. They refuse any other, so a new rule is never passed over.
const MODELLED: [&str; 3] = ["skills on a stop", "skills on a hub", "null legs"];

pub struct Graph<'a> {
    pub problem: &'a Problem,
    pub instance: Instance,
    /// For each of the problem's requests, its position in the instance.
    pub positions: Vec<usize>,
}

impl<'a> Graph<'a> {
    pub fn new(problem: &'a Problem, sharing: Sharing) -> Result<Self> {
        let tasks: usize = problem.spec.requests.iter().map(|request| request.tasks().count()).sum();
        if tasks > MOST_TASKS {
            return Err(Error::input(format!(
                "there are {tasks} stops, and the exact methods are limited to {MOST_TASKS}"
            )));
        }
        if let Some(rule) = problem.further_rules().iter().find(|rule| !MODELLED.contains(&rule.name.as_str())) {
            return Err(Error::input(format!("the exact methods cannot model {}", rule.name)).at_key(&rule.key));
        }
        let layout = Layout { table_limit: 2 * MOST_TASKS, ..Layout::BARE };
        let mut instance = Instance::new(problem, sharing, layout);
        // These models know no priorities, and go by the prizes that stand for them.
        instance.requests.iter_mut().for_each(|request| request.prize = problem.spec.requests[request.origin].prize);
        let mut positions = vec![0; instance.requests.len()];
        instance.requests.iter().enumerate().for_each(|(position, request)| positions[request.origin] = position);
        Ok(Self { problem, instance, positions })
    }

    pub fn leg(&self, from: usize, to: usize) -> Leg {
        let (nodes, distances) = (&self.instance.nodes, &self.instance.distances);
        Leg { distance: self.instance.length(from, to), time: distances.time(nodes[from].site, nodes[to].site) }
    }

    /// Whether a kind may drive this part of a request's journey, and has room for it.
    pub fn may_carry(&self, kind: usize, request: usize, part: Access) -> bool {
        let instance = &self.instance;
        let mut room = instance.load(request).iter().zip(&instance.kinds[kind].capacity);
        !instance.requests[request].hopeless
            && instance.access(request, kind).allows(part)
            && room.all(|(load, room)| *load <= room + TOLERANCE)
    }

    pub fn may_visit(&self, kind: usize, node: usize) -> bool {
        let vehicle = self.instance.kinds[kind].vehicle(self.problem);
        let part = |own| if self.instance.hubs.is_empty() { Access::DIRECT } else { own };
        match self.instance.nodes[node].role {
            Role::Pickup(request) => self.may_carry(kind, request as usize, part(Access::FIRST)),
            Role::Delivery(request) => self.may_carry(kind, request as usize, part(Access::LAST)),
            Role::Hub(hub) if vehicle.lacks(&self.problem.spec.hubs[hub as usize].skills).is_some() => false,
            Role::Hub(_) | Role::Depot | Role::Reload => {
                self.instance.nodes[node].early <= self.instance.nodes[node].late + TOLERANCE
            }
        }
    }

    /// Whether a route of this kind might go from one node straight to the other.
    pub fn may_drive(&self, kind: usize, from: usize, to: usize) -> bool {
        let (instance, leg) = (&self.instance, self.leg(from, to));
        let (own, [a, b]) = (&instance.kinds[kind], [from, to].map(|node| &instance.nodes[node]));
        let is_paired = |request: u32| instance.requests[request as usize].is_paired();
        let out_of_order = match (a.role, b.role) {
            (Role::Depot, Role::Depot) => !own.required,
            (Role::Depot, Role::Delivery(request)) | (Role::Pickup(request), Role::Depot) => is_paired(request),
            _ => from == to,
        };
        let shift = &instance.nodes[own.start];
        !out_of_order
            && leg.distance.is_finite()
            && leg.distance <= own.max_distance + TOLERANCE
            && leg.time <= own.max_driving.min(own.max_duration) + TOLERANCE
            && a.early.max(shift.early) + a.service + leg.time <= b.late.min(shift.late) + TOLERANCE
            && instance.arcs.is_possible(from, to)
            && self.may_visit(kind, from)
            && self.may_visit(kind, to)
    }

    /// What an arc adds to a route's cost, apart from time.
    pub fn cost(&self, kind: usize, from: usize, to: usize) -> f64 {
        let own = &self.instance.kinds[kind];
        own.distance_cost * self.instance.length(from, to) + if from == own.start { own.fixed_cost } else { 0.0 }
    }

    /// In one dimension: the goods from the depot that a node takes, and the change in the other goods aboard.
    pub fn load_changes(&self, node: usize, dimension: usize) -> [f64; 2] {
        let Some(request) = self.instance.request_at(node) else { return [0.0; 2] };
        let (load, own) = (self.instance.load(request)[dimension], &self.instance.requests[request]);
        match own.pickup {
            None => [load, self.instance.return_load(request)[dimension]],
            Some(pickup) => [0.0, if node == pickup { load } else { -load }],
        }
    }

    /// The windows in which a node's service may start, in order.
    pub fn windows(&self, node: usize) -> impl Iterator<Item = (f64, f64)> {
        let node = &self.instance.nodes[node];
        let opens = [node.early].into_iter().chain(node.gaps.iter().map(|gap| gap.1));
        let closes = node.gaps.iter().map(|gap| gap.0).chain([node.late]);
        opens.zip(closes).map(|(open, close)| (open.max(node.early), close.min(node.late)))
    }

    /// `p3` and `d3` for the stops of the problem's request 3, `h0` for a hub, `s` and `e` for a start and an end.
    pub fn name(&self, node: usize) -> String {
        let origin = |request: u32| self.instance.requests[request as usize].origin;
        match self.instance.nodes[node].role {
            Role::Pickup(request) => format!("p{}", origin(request)),
            Role::Delivery(request) => format!("d{}", origin(request)),
            Role::Hub(hub) => format!("h{hub}"),
            Role::Depot if (node - self.instance.tasks - self.instance.hubs.len()).is_multiple_of(2) => "s".into(),
            Role::Depot | Role::Reload => "e".into(),
        }
    }

    /// The pickup, delivery or hub with this name.
    pub fn named(&self, name: &str) -> Option<usize> {
        let (letter, number) = name.split_at_checked(1)?;
        let number: usize = number.parse().ok()?;
        match letter {
            "p" => self.instance.requests[*self.positions.get(number)?].pickup,
            "d" => self.instance.requests[*self.positions.get(number)?].delivery,
            "h" => Some(self.instance.hubs.get(number)?.node),
            _ => None,
        }
    }

    /// The requests that these stops serve, each as often as its last stop occurs.
    pub fn requests_of(&self, tasks: &[usize]) -> impl Iterator<Item = usize> {
        tasks.iter().filter_map(|&task| {
            self.instance.request_at(task).filter(|&request| self.instance.requests[request].node == task)
        })
    }

    /// The kind of an entry of the problem's `vehicles`.
    pub fn kind_of(&self, vehicle: usize) -> Option<usize> {
        self.instance.kinds.iter().position(|kind| kind.members.contains(&vehicle))
    }

    /// No plan needs more vehicles of a kind than its journeys have legs.
    pub fn most_routes(&self, kind: usize) -> usize {
        let (instance, own) = (&self.instance, &self.instance.kinds[kind]);
        if own.required { own.count } else { own.count.min(instance.requests.len() * (instance.hubs.len() + 1)) }
    }

    /// The mandatory requests that pruning has shown to be beyond any plan.
    pub fn hopeless(&self) -> usize {
        self.instance.requests.iter().filter(|request| request.hopeless && request.prize.is_none()).count()
    }

    /// Runs the heuristic. Returns its plan and, if there are no hubs, the routes of the good plans that it met.
    pub fn search(
        &self,
        config: &Config,
        time: Option<Duration>,
        initial: Option<&Plan>,
        interrupt: &Arc<AtomicBool>,
    ) -> Result<(Plan, Vec<Column>)> {
        let mut config = config.clone().with_limits(time, config.settings.iterations);
        let keeps_routes = self.instance.hubs.is_empty();
        if keeps_routes {
            // The search must number the kinds as this graph does, and keep one pool.
            (config.settings.transfer.between, config.settings.search.regions_from) = (Between::Any, usize::MAX);
        }
        let solver = Solver::new(self.problem, &config).interrupt_on(Arc::clone(interrupt));
        let (outcome, pool) = initial.into_iter().fold(solver, Solver::initial).run_keeping(keeps_routes)?;
        let routes = pool.into_iter().flat_map(|pool| pool.into_routes());
        Ok((outcome.plan, routes.map(|(kind, tasks, cost)| Column { kind, tasks, cost }).collect()))
    }
}
