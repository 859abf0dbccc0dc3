//! The compact MIP: a binary variable for each arc that a fleet may drive.
//!
//! A *fleet* is a kind of vehicle, so that with one kind the variables have two indices. With hubs it is a single vehicle,
//! and has its own copy of each hub. Either way no *place* is visited twice, so time, load and the like are variables of
//! places. Each variable is made together with its value in a known plan, which becomes the MIP start.

mod cargo;
mod loads;
mod times;

use std::collections::{BTreeMap, HashMap};

use super::bound::Row;
use super::graph::Graph;
use super::program::{Caps, Program};
use super::timing;
use super::tour::{Tour, Visit};
use crate::error::{Error, Result};
use crate::mip::Sense;

/// An arc that costs this many times a whole known plan stands for a missing road.
const ABSURD: f64 = 1000.0;
const MOST_VARIABLES: f64 = 3e6;

type Terms = Vec<(usize, f64)>;

struct Fleet {
    kind: usize,
    count: usize,
    /// Begins with an underscore, unless it is empty because this is the only fleet.
    name: String,
    /// The place of its start. Its end is the next, and its hubs follow.
    start: usize,
}

struct Place {
    node: usize,
    name: String,
    /// Positions of arcs.
    ins: Vec<usize>,
    outs: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Arc {
    fleet: usize,
    from: usize,
    to: usize,
    variable: usize,
}

struct Builder<'a> {
    graph: &'a Graph<'a>,
    program: Program,
    fleets: Vec<Fleet>,
    /// The tasks come first, under their own numbers.
    places: Vec<Place>,
    arcs: Vec<Arc>,
    /// For each two places other than depots, the variables of the arcs between them.
    links: BTreeMap<(usize, usize), Vec<usize>>,
    /// Each request's variable for being left out.
    skips: Vec<usize>,
    /// The known plan: each route's fleet, and its places with their visits.
    walks: Vec<(usize, Vec<(usize, &'a Visit)>)>,
}

/// The most variables that the model could have, if that is within the limit.
pub fn check_size(graph: &Graph) -> Result<f64> {
    let (instance, hubs) = (&graph.instance, graph.instance.hubs.len());
    let variables = |kind: usize| {
        let stops = (0..instance.tasks).filter(|&task| graph.may_visit(kind, task)).count() + hubs + 1;
        (stops * stops) as f64
            * if hubs == 0 { 1.0 } else { (graph.most_routes(kind) * (instance.requests.len() + 1)) as f64 }
    };
    let most: f64 = (0..instance.kinds.len()).map(variables).sum();
    if most <= MOST_VARIABLES {
        return Ok(most);
    }
    let advice =
        if hubs > 0 { "--sharing pool leaves out the hubs, and fewer vehicles help too" } else { "try --model routes" };
    Err(Error::input(format!("the arc model could have over {MOST_VARIABLES} variables; {advice}")))
}

/// The tours are a valid plan at this cost.
pub fn build(graph: &Graph, mut tours: Vec<Tour>, cost: f64, caps: Caps, cuts: &[Row]) -> Program {
    let (mut program, span) = Builder::run(graph, &tours, cost, caps, cuts);
    // The plan's own times may be outside the span that the model needs, or too coarsely rounded.
    if program.model.worst_row(&program.start).1 > 1e-8 && timing::retime(graph, &mut tours, span) {
        program = Builder::run(graph, &tours, cost, caps, cuts).0;
    }
    program
}

impl<'a> Builder<'a> {
    fn run(graph: &'a Graph, tours: &'a [Tour], cost: f64, caps: Caps, cuts: &[Row]) -> (Program, (f64, f64)) {
        let task = |node| Place { node, name: graph.name(node), ins: Vec::new(), outs: Vec::new() };
        let (program, places, links) =
            (Program::default(), (0..graph.instance.tasks).map(task).collect(), BTreeMap::new());
        let mut builder = Self {
            graph,
            program,
            fleets: Vec::new(),
            places,
            arcs: Vec::new(),
            links,
            skips: Vec::new(),
            walks: Vec::new(),
        };
        builder.add_fleets(tours);
        builder.add_arcs(ABSURD * (cost + 1.0));
        builder.add_routing(caps);
        let clock = builder.add_times();
        builder.add_order(&clock);
        builder.add_working_limits();
        if graph.instance.hubs.is_empty() {
            builder.add_loads();
            builder.add_pairing();
        } else {
            builder.add_cargo(&clock);
        }
        cuts.iter().for_each(|cut| builder.add_cut(cut));
        (builder.program, clock.span)
    }

    fn add_cut(&mut self, cut: &Row) {
        let entry = |arc: &Arc| {
            cut.arc_entry(self.fleets[arc.fleet].kind, self.places[arc.from].node, self.places[arc.to].node)
        };
        let terms = self.arcs.iter().map(|arc| (arc.variable, f64::from(entry(arc)))).filter(|term| term.1 != 0.0);
        let (sense, bound) =
            if cut.lower.is_finite() { (Sense::AtLeast, cut.lower) } else { (Sense::AtMost, cut.upper) };
        self.program.row(cut.name, terms.collect(), sense, bound);
    }

    fn add_fleets(&mut self, tours: &'a [Tour]) {
        let (graph, instance) = (self.graph, &self.graph.instance);
        let hubs = instance.hubs.len();
        for (kind, own) in instance.kinds.iter().enumerate() {
            let mut driven = tours.iter().filter(|tour| tour.kind == kind);
            let useful = graph.most_routes(kind).max(driven.clone().count());
            let (copies, count) = if hubs == 0 { (1, useful) } else { (useful, 1) };
            for copy in 0..copies {
                let name = match (hubs, instance.kinds.len()) {
                    (0, 1) => String::new(),
                    (0, _) => format!("_v{}", own.members[0]),
                    _ => format!("_v{}n{copy}", own.members[0]),
                };
                let start = self.places.len();
                for node in [own.start, own.start + 1].into_iter().chain(instance.hubs.iter().map(|hub| hub.node)) {
                    self.places.push(Place {
                        node,
                        name: format!("{}{name}", graph.name(node)),
                        ins: Vec::new(),
                        outs: Vec::new(),
                    });
                }
                let place = |node: usize| match node.checked_sub(instance.tasks) {
                    None => node,
                    Some(hub) if hub < hubs => start + 2 + hub,
                    Some(_) => start + node - own.start,
                };
                for tour in driven.by_ref().take(count) {
                    self.walks.push((
                        self.fleets.len(),
                        tour.visits.iter().map(|visit| (place(visit.node), visit)).collect(),
                    ));
                }
                self.fleets.push(Fleet { kind, count, name, start });
            }
        }
    }

    fn add_arcs(&mut self, dearest: f64) {
        let (graph, instance) = (self.graph, &self.graph.instance);
        let mut driven: HashMap<(usize, usize, usize), f64> = HashMap::new();
        for (fleet, walk) in &self.walks {
            walk.windows(2).for_each(|pair| *driven.entry((*fleet, pair[0].0, pair[1].0)).or_default() += 1.0);
        }
        for (index, fleet) in self.fleets.iter().enumerate() {
            let own = &instance.kinds[fleet.kind];
            let inner = (0..instance.tasks).chain(fleet.start + 2..fleet.start + 2 + instance.hubs.len());
            for from in [fleet.start].into_iter().chain(inner.clone()) {
                for to in inner.clone().chain([fleet.start + 1]) {
                    let (a, b, value) =
                        (self.places[from].node, self.places[to].node, driven.get(&(index, from, to)).copied());
                    if value.is_none() && (!graph.may_drive(fleet.kind, a, b) || graph.cost(fleet.kind, a, b) > dearest)
                    {
                        continue;
                    }
                    let (name, is_idle) = (
                        format!("x{}_{}_{}", fleet.name, graph.name(a), graph.name(b)),
                        (a, b) == (own.start, own.start + 1),
                    );
                    let cost = graph.cost(fleet.kind, a, b)
                        + if is_idle { own.duration_cost * graph.leg(a, b).time } else { 0.0 };
                    let variable = self.program.whole(
                        name,
                        cost,
                        (0.0, if is_idle { fleet.count as f64 } else { 1.0 }),
                        value.unwrap_or(0.0),
                    );
                    self.places[from].outs.push(self.arcs.len());
                    self.places[to].ins.push(self.arcs.len());
                    self.arcs.push(Arc { fleet: index, from, to, variable });
                    if from != fleet.start && to != fleet.start + 1 {
                        self.links.entry((from, to)).or_default().push(variable);
                    }
                }
            }
        }
    }

    /// The arcs at these positions, each times a factor.
    fn sum(&self, arcs: &[usize], factor: impl Fn(&Arc) -> f64) -> Terms {
        arcs.iter().map(|&at| (self.arcs[at].variable, factor(&self.arcs[at]))).filter(|term| term.1 != 0.0).collect()
    }

    /// Whether a fleet visits a place, times a factor.
    fn visits(&self, fleet: usize, place: usize, factor: f64) -> Terms {
        self.sum(&self.places[place].ins, |arc| if arc.fleet == fleet { factor } else { 0.0 })
    }

    fn is_depot(&self, place: usize) -> bool {
        self.places[place].node >= self.graph.instance.tasks + self.graph.instance.hubs.len()
    }

    fn inner_places(&self) -> Vec<usize> {
        (0..self.places.len()).filter(|&place| !self.is_depot(place)).collect()
    }

    /// Flow, fleet sizes, and each request served or left out.
    fn add_routing(&mut self, caps: Caps) {
        let instance = &self.graph.instance;
        let served: Vec<usize> = self
            .walks
            .iter()
            .flat_map(|(_, walk)| walk)
            .filter_map(|(_, visit)| instance.request_at(visit.node))
            .collect();
        self.skips = self.program.add_skips(self.graph, &served, caps);
        for place in self.inner_places() {
            let (Place { node, ins, outs, .. }, mut balances) = (&self.places[place], BTreeMap::<usize, Terms>::new());
            for (arcs, sign) in [(ins, 1.0), (outs, -1.0)] {
                arcs.iter()
                    .map(|&at| self.arcs[at])
                    .for_each(|arc| balances.entry(arc.fleet).or_default().push((arc.variable, sign)));
            }
            balances.into_values().for_each(|terms| self.program.row("flow", terms, Sense::Exactly, 0.0));
            let visited = self.sum(ins, |_| 1.0);
            match instance.request_at(*node) {
                Some(request) => {
                    self.program.row("serve", [visited, vec![(self.skips[request], 1.0)]].concat(), Sense::Exactly, 1.0)
                }
                None => self.program.row("one_call", visited, Sense::AtMost, 1.0),
            }
        }
        let departures: Vec<Terms> =
            self.fleets.iter().map(|fleet| self.sum(&self.places[fleet.start].outs, |_| 1.0)).collect();
        for (index, fleet) in self.fleets.iter().enumerate() {
            let required = instance.kinds[fleet.kind].required;
            self.program.row(
                "fleet",
                departures[index].clone(),
                if required { Sense::Exactly } else { Sense::AtMost },
                fleet.count as f64,
            );
            if index > 0 && self.fleets[index - 1].kind == fleet.kind && !required {
                let before = departures[index - 1].iter().map(|&(variable, _)| (variable, -1.0));
                self.program.row("symmetry", before.chain(departures[index].clone()).collect(), Sense::AtMost, 0.0);
            }
        }
        if let Some(most) = caps.routes {
            self.program.row("routes", departures.concat(), Sense::AtMost, most as f64);
        }
        for (carrier, &floor) in instance.floors.iter().enumerate().filter(|(_, floor)| **floor > 0) {
            let counts = |arc: &Arc| f64::from(instance.kinds[self.fleets[arc.fleet].kind].floor == Some(carrier));
            let credited =
                instance.requests.iter().flat_map(|request| self.sum(&self.places[request.node].ins, counts));
            self.program.row("floor", credited.collect(), Sense::AtLeast, floor as f64);
        }
    }

    /// A variable for each inner place, with the known plan's value if it is visited and else its lower bound.
    fn add_per_place(
        &mut self,
        prefix: &str,
        bounds: impl Fn(usize) -> (f64, f64),
        known: &HashMap<usize, f64>,
    ) -> Vec<usize> {
        let mut variables = vec![usize::MAX; self.places.len()];
        for place in self.inner_places() {
            let name = format!("{prefix}_{}", self.places[place].name);
            variables[place] =
                self.program.real(name, 0.0, bounds(place), known.get(&place).copied().unwrap_or(f64::MIN));
        }
        variables
    }

    /// For each place of the known plan, the sum of an amount over the arcs up to it.
    fn running_totals(&self, amount: impl Fn(usize, usize) -> f64) -> HashMap<usize, f64> {
        let mut totals = HashMap::new();
        for (_, walk) in &self.walks {
            let mut total = 0.0;
            for pair in walk.windows(2) {
                total += amount(pair[0].0, pair[1].0);
                totals.insert(pair[1].0, total);
            }
        }
        totals
    }

    /// `high[to] >= low[from] + step` wherever a link is driven.
    fn chain(&mut self, name: &'static str, high: &[usize], low: &[usize], step: impl Fn(usize, usize) -> f64) {
        for (&(from, to), arcs) in &self.links {
            self.program.implies(name, arcs, vec![(high[to], 1.0), (low[from], -1.0)], step(from, to));
        }
    }
}
