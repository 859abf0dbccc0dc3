//! The search tree: column generation at each node, least bound first.

use std::collections::{BTreeMap, HashMap};

use ordered_float::OrderedFloat;

use super::branching::choose;
use super::labelling::{Effort, Memory, Prices, price};
use super::master::{Decision, Goal, Master, Variable};
use super::network::Network;
use crate::exact::graph::Graph;
use crate::exact::program::Caps;
use crate::exact::tour::Column;
use crate::mip::simplex;
use crate::model::{Plan, Verdict};

/// How many of the pool's routes enter the program at a time.
const FROM_POOL: usize = 150;

/// The routes known, and what is needed to find more.
pub struct Tree<'a> {
    graph: &'a Graph<'a>,
    networks: Vec<Network<'a>>,
    memory: Memory,
    pool: Vec<Column>,
    known: HashMap<(usize, Vec<usize>), usize>,
    /// Whether the pool has a best route for every set of requests, so that labelling has nothing to add.
    complete: bool,
    stop: &'a dyn Fn() -> bool,
    pub nodes: u64,
}

/// One minimisation.
struct Search {
    goal: Goal,
    caps: Caps,
    /// The value of the best plan known.
    upper: f64,
    /// Every plan's value is a multiple of this, unless it is 0.
    grain: f64,
    scale: f64,
}

impl Search {
    /// A bound raised to the next value that a plan can have.
    fn rounded(&self, bound: f64) -> f64 {
        if self.grain > 0.0 { (bound / self.grain - 1e-4).ceil() * self.grain } else { bound }
    }

    fn rules_out(&self, bound: f64) -> bool {
        self.rounded(bound) >= self.upper * (1.0 - 1e-8) - 1e-9
    }
}

impl<'a> Tree<'a> {
    pub fn new(graph: &'a Graph, routes: Vec<Column>, complete: bool, stop: &'a dyn Fn() -> bool) -> Self {
        let networks =
            (0..graph.instance.kinds.len()).map_while(|kind| (!stop()).then(|| Network::new(graph, kind))).collect();
        let mut tree = Self {
            graph,
            networks,
            memory: Memory::new(graph),
            pool: Vec::new(),
            known: HashMap::new(),
            complete,
            stop,
            nodes: 0,
        };
        routes.into_iter().for_each(|route| _ = tree.remember(route));
        tree
    }

    fn remember(&mut self, route: Column) -> usize {
        let at = *self.known.entry((route.kind, route.tasks.clone())).or_insert(self.pool.len());
        match self.pool.get_mut(at) {
            Some(old) => old.cost = old.cost.min(route.cost),
            None => self.pool.push(route),
        }
        at
    }

    /// Minimises until `stop` or `pause` says so, improving `best`. Returns a lower bound, and whether the search
    /// was exhaustive.
    pub fn minimise(
        &mut self,
        goal: Goal,
        caps: Caps,
        best: &mut Option<(Plan, Verdict)>,
        pause: &dyn Fn() -> bool,
        report: &dyn Fn(f64, f64),
    ) -> (f64, bool) {
        let value = |(plan, verdict): &(Plan, Verdict)| match goal {
            Goal::Unserved => verdict.unserved as f64,
            Goal::Routes => plan.routes.len() as f64,
            Goal::Cost => verdict.cost,
        };
        // Without a plan the goal is to serve the most, and leaving out more than there is stands for having none.
        let upper = best.as_ref().map_or(self.graph.instance.requests.len() as f64 + 1.0, value);
        let (grain, scale) = if goal == Goal::Cost { (self.grain(), self.scale(upper)) } else { (1.0, 2.0) };
        let (mut search, outer) = (Search { goal, caps, upper, grain, scale }, self.stop);
        let stop = || outer() || pause();
        // Of equal bounds the newest comes first, which finds plans sooner.
        let mut open = BTreeMap::from([((OrderedFloat(0.0_f64), 0_i64), Vec::<Decision>::new())]);
        let (mut made, mut unsettled) = (0, f64::INFINITY);
        while let Some(((OrderedFloat(mut bound), _), decisions)) =
            open.first_entry().filter(|_| !stop()).map(|entry| entry.remove_entry())
        {
            report(search.rounded(bound.min(unsettled)).min(search.upper), search.upper);
            if search.rules_out(bound) {
                continue;
            }
            self.nodes += 1;
            let mut sides = None;
            if let Some(solution) = self.relax(&search, &decisions, &mut bound, &stop) {
                sides = choose(self.graph, &self.pool, &solution);
                let plan = sides.is_none().then(|| self.plan(&solution)).flatten();
                if let Some(plan) = plan
                    .filter(|plan| plan.1.is_valid() && plan.1.unserved <= caps.unserved && value(plan) < search.upper)
                {
                    (search.upper, *best) = (value(&plan), Some(plan));
                }
            }
            if sides.is_none() && !search.rules_out(bound) {
                unsettled = unsettled.min(bound);
            }
            for side in sides.into_iter().flatten() {
                made -= 1;
                open.insert((OrderedFloat(bound), made), [&decisions[..], &[side]].concat());
            }
        }
        let bound = open.keys().map(|key| key.0.0).fold(unsettled, f64::min);
        if search.rules_out(bound) { (search.upper, true) } else { (search.rounded(bound), false) }
    }

    /// Generates columns until none is of use, raising `bound` on the way. Returns the solution, unless the bound
    /// settles the node or time runs out.
    fn relax(
        &mut self,
        search: &Search,
        decisions: &[Decision],
        bound: &mut f64,
        stop: &dyn Fn() -> bool,
    ) -> Option<Vec<(Variable, f64)>> {
        let mut master = Master::new(self.graph, search.goal, search.caps, decisions, search.scale);
        let (tolerance, mut rung) = (1e-10 * search.scale, 0);
        let mut waiting = self.candidates(&master);
        while master.simplex.optimise(tolerance, stop) {
            let duals = master.duals();
            let mut least = vec![0.0_f64; self.graph.instance.kinds.len()];
            let mut gains = Vec::new();
            for (position, (at, column)) in waiting.iter().enumerate() {
                let reduced = column.reduced_cost(&duals);
                gains.extend((reduced < -10.0 * tolerance).then_some((OrderedFloat(reduced), position)));
                least[self.pool[*at].kind] = least[self.pool[*at].kind].min(reduced);
            }
            gains.sort_unstable();
            let mut entering: Vec<usize> = gains.into_iter().take(FROM_POOL).map(|(_, position)| position).collect();
            entering.sort_unstable_by(|a, b| b.cmp(a));
            let mut fresh: Vec<_> = entering.into_iter().map(|position| waiting.swap_remove(position)).collect();

            let mut exhaustive = self.complete;
            while fresh.is_empty() && !self.complete && rung < Effort::LADDER.len() {
                let routes;
                (routes, exhaustive) =
                    self.label(&master, &duals, Effort::LADDER[rung], 10.0 * tolerance, &mut least, stop);
                fresh = routes
                    .into_iter()
                    .map(|route| (master.column(&route), route))
                    .map(|(column, route)| (self.remember(route), column))
                    .collect();
                rung = if fresh.is_empty() { rung + 1 } else { rung.saturating_sub(1) };
            }
            if exhaustive {
                for (variable, column) in master.variables.iter().zip(&master.simplex.columns) {
                    if let &Variable::Route(at) = variable {
                        least[self.pool[at].kind] = least[self.pool[at].kind].min(column.reduced_cost(&duals));
                    }
                }
                *bound = bound.max(master.bound(&duals, &least));
            }
            if search.rules_out(*bound) || (fresh.is_empty() && !exhaustive) {
                break;
            }
            if !fresh.is_empty() {
                fresh.into_iter().for_each(|(at, column)| master.add(Variable::Route(at), column));
                continue;
            }
            rung = 0;
            match master.raise_artificials() {
                None => {}
                Some(price) if price < 1e7 * search.scale => continue,
                Some(_) => break,
            }
            let solution: Vec<_> = master.simplex.solution().map(|(at, value)| (master.variables[at], value)).collect();
            // At the root, the memory grows until the solution has no loop that it could prevent.
            let mut learnt = false;
            for (variable, _) in solution.iter().filter(|_| decisions.is_empty()) {
                if let &Variable::Route(at) = variable {
                    learnt |= self.memory.forbid_loops(self.graph, &self.pool[at].tasks);
                }
            }
            if !learnt {
                return Some(solution);
            }
            master = Master::new(self.graph, search.goal, search.caps, decisions, search.scale);
            waiting = self.candidates(&master);
        }
        None
    }

    /// The routes of the pool that a node allows, as columns.
    fn candidates(&self, master: &Master) -> Vec<(usize, simplex::Column)> {
        let is_allowed = |route: &Column| {
            master.allows_route(route)
                && (self.complete || self.memory.allows(&self.networks[route.kind], &route.tasks))
        };
        self.pool
            .iter()
            .enumerate()
            .filter(|(_, route)| is_allowed(route))
            .map(|(at, route)| (at, master.column(route)))
            .collect()
    }

    /// Prices every kind. Returns the routes found, and whether `least` now holds each kind's least reduced cost.
    fn label(
        &self,
        master: &Master,
        duals: &[f64],
        effort: Effort,
        tolerance: f64,
        least: &mut [f64],
        stop: &dyn Fn() -> bool,
    ) -> (Vec<Column>, bool) {
        let (mut routes, mut exhaustive) = (Vec::new(), true);
        for (network, least) in self.networks.iter().zip(least) {
            let ((route, tasks), allows) =
                (master.rewards(network.kind, duals), |from, to| master.allows(network.kind, from, to));
            let prices = Prices { weight: master.charges().0, route, tasks, allows: &allows, tolerance };
            let (found, lowest) =
                if stop() { (Vec::new(), None) } else { price(network, &self.memory, &prices, effort, stop) };
            (*least, exhaustive) = (least.min(lowest.unwrap_or(0.0)), exhaustive && lowest.is_some());
            routes.extend(found);
        }
        (routes, exhaustive)
    }

    fn plan(&self, solution: &[(Variable, f64)]) -> Option<(Plan, Verdict)> {
        let mut uses: BTreeMap<usize, f64> = BTreeMap::new();
        for &(variable, value) in solution {
            if let Variable::Route(at) = variable {
                *uses.entry(at).or_default() += value;
            }
        }
        let tours = uses.into_iter().flat_map(|(at, uses)| {
            vec![self.graph.tour(self.pool[at].kind, self.pool[at].tasks.clone()); uses.round() as usize]
        });
        self.graph.plan(tours.collect()).ok()
    }

    /// Every arc's cost and every prize.
    fn costs(&self) -> impl Iterator<Item = f64> {
        let arcs = self
            .networks
            .iter()
            .flat_map(|network| network.arcs.iter().flatten().chain(network.homes.iter().flatten()));
        arcs.map(|arc| arc.cost).chain(self.graph.instance.requests.iter().filter_map(|request| request.prize))
    }

    fn grain(&self) -> f64 {
        let pays_for_time = self.graph.instance.kinds.iter().any(|kind| kind.duration_cost > 0.0);
        let divides = |grain: &f64| self.costs().all(|cost| (cost / grain - (cost / grain).round()).abs() < 1e-8);
        [1.0, 0.1, 0.01, 0.001].into_iter().find(divides).filter(|_| !pays_for_time).unwrap_or(0.0)
    }

    /// About what serving one request can cost: a route of its own, unless that is more than a whole plan.
    fn scale(&self, upper: f64) -> f64 {
        let alone = self.graph.instance.requests.iter().map(|request| request.solo_cost).filter(|&cost| cost <= upper);
        Some(1.5 * alone.fold(0.0, f64::max)).filter(|&scale| scale > 0.0).unwrap_or(if upper > 0.0 {
            upper
        } else {
            1.0
        })
    }
}
