//! How far from optimal a plan can be.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::graph::Graph;
use super::price::{Goal, MANY_LABELS, MOST_PAIRS, Tree, enumerate};
use super::program::Caps;
use crate::error::{Error, Result};
use crate::model::{Objective, Plan, Problem, Verdict, annotate};
use crate::solver::{Config, prizes_note};

const USUAL_SECONDS: f64 = 60.0;
/// The master program keeps a dense inverse, with a row for each request.
const MOST_REQUESTS: usize = 600;

/// What a [`Prover`] found. It serialises to what `cohaul prove --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// The version of the format.
    pub version: u32,
    /// No plan that serves as many mandatory requests costs less; nor, if vehicles come first, any that also has no more
    /// routes. `None` if no valid plan is known.
    pub lower_bound: Option<f64>,
    /// The cost of the best plan found.
    pub cost: f64,
    /// The share of the cost by which the bound is below it.
    pub gap: Option<f64>,
    /// Whether no plan is better, in what it serves or in what it costs, to within one part in a hundred million.
    pub optimal: bool,
    /// The mandatory requests that the plan leaves out.
    pub unserved: usize,
    /// The nodes of the tree that were solved.
    pub nodes: u64,
    /// What the user should know, such as why the bound is weak.
    pub notes: Vec<String>,
    /// The best plan found.
    #[serde(skip)]
    pub plan: Plan,
}

/// Runs a [`Prover`] with its defaults.
///
/// # Errors
///
/// As for [`Prover::run`].
pub fn prove(problem: &Problem, config: &Config) -> Result<Proof> {
    Prover::new(problem, config).run()
}

/// One search for a bound, by branch-and-price. It keeps to the config's time limit, or else to a minute. A limit on
/// iterations applies to the heuristic that it starts from.
#[must_use]
pub struct Prover<'a> {
    problem: &'a Problem,
    config: &'a Config,
    plan: Option<&'a Plan>,
    began: Instant,
    interrupt: Arc<AtomicBool>,
    listener: Box<dyn Fn(f64, f64, f64) + 'a>,
}

impl<'a> Prover<'a> {
    /// Prepares a search.
    pub fn new(problem: &'a Problem, config: &'a Config) -> Self {
        Self {
            problem,
            config,
            plan: None,
            began: Instant::now(),
            interrupt: Arc::default(),
            listener: Box::new(|_, _, _| ()),
        }
    }

    /// Starts from a plan. If it is valid, the result is no worse.
    pub fn initial(self, plan: &'a Plan) -> Self {
        Self { plan: Some(plan), ..self }
    }

    /// Counts the time limit from an earlier moment.
    pub fn started_at(self, began: Instant) -> Self {
        Self { began, ..self }
    }

    /// Ends the search as soon as the flag is set, with the bound so far.
    pub fn interrupt_on(self, interrupt: Arc<AtomicBool>) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `listener` at each node with the share of the time that is used, the bound and the best cost.
    pub fn on_progress(self, listener: impl Fn(f64, f64, f64) + 'a) -> Self {
        Self { listener: Box::new(listener), ..self }
    }

    /// Finds a plan by the heuristic, then proves in turn that none serves more, has fewer routes if that counts, or
    /// costs less.
    ///
    /// # Errors
    ///
    /// If transfers are allowed and there are hubs, the problem is far too large, or as for [`solve`](crate::solve).
    pub fn run(self) -> Result<Proof> {
        let Some(priced) = self.problem.with_optional_priced() else { return self.prove(self.problem) };
        let mut proof = self.prove(&priced)?;
        // The bound is then on the plans that serve as much.
        let with_prizes = proof.cost;
        proof.cost = annotate(self.problem, &mut proof.plan).cost;
        proof.lower_bound = proof.lower_bound.map(|bound| (bound - (with_prizes - proof.cost)).clamp(0.0, proof.cost));
        proof.gap = proof.lower_bound.map(|bound| gap(bound, proof.cost));
        Ok(proof)
    }

    fn prove(&self, problem: &Problem) -> Result<Proof> {
        let (graph, settings) = (Graph::new(problem, self.config.sharing())?, &self.config.settings);
        if !graph.instance.hubs.is_empty() {
            let cause = "prove does not cover transfers; `cohaul export` writes a MIP that does, and --sharing pool leaves them out";
            return Err(Error::input(cause).at_key("hubs"));
        }
        let (requests, limit) = (&graph.instance.requests, settings.time_limit.unwrap_or(USUAL_SECONDS));
        let used = || self.began.elapsed().as_secs_f64() / (0.985 * limit - 0.02).max(1e-9);
        let stop = || used() >= 1.0 || self.interrupt.load(Ordering::Relaxed);
        let brief = (0.1 * limit).min(0.05 + requests.len() as f64 / 60.0);
        let brief = Duration::from_secs_f64(if settings.iterations.is_some() { 0.5 * limit.min(1e9) } else { brief });
        let (found, met) = graph.search(self.config, Some(brief), self.plan, &self.interrupt)?;
        let found = graph.admit(&found)?;
        let mut best = Some(found.clone()).filter(|(_, verdict)| verdict.is_valid());

        let (mut bound, mut proved, mut nodes, mut notes) = (0.0, false, 0, Vec::new());
        if requests.len() > MOST_REQUESTS || requests.iter().filter(|request| request.is_paired()).count() > MOST_PAIRS
        {
            notes.push(format!("column generation is limited to {MOST_REQUESTS} requests and {MOST_PAIRS} pairs"));
        } else {
            let all = enumerate(&graph, if requests.len() <= 12 { MANY_LABELS } else { MANY_LABELS / 10 }, &stop);
            let complete = all.is_some();
            let mut tree = Tree::new(&graph, [graph.columns(&found.0), all.unwrap_or(met)].concat(), complete, &stop);
            let (mut caps, mut settled) = (Caps { unserved: requests.len(), routes: None }, true);
            let mut first = |goal: Goal, caps: Caps, best: &mut Option<(Plan, Verdict)>| {
                let until = used().midpoint(1.0);
                tree.minimise(goal, caps, best, &|| used() >= until, &|_, _| ()).1
            };
            if best.as_ref().is_none_or(|(_, verdict)| verdict.unserved > graph.hopeless()) {
                settled = first(Goal::Unserved, caps, &mut best);
                notes.extend(
                    (!settled && best.is_some()).then(|| "a plan that serves more has not been ruled out".to_owned()),
                );
            }
            caps.unserved = best.as_ref().map_or(0, |(_, verdict)| verdict.unserved);
            if settings.objective == Objective::Vehicles && best.is_some() {
                // The tree would shed routes by leaving out priorities, which rank above them.
                let fewest = !problem.has_priorities && first(Goal::Routes, caps, &mut best);
                notes.extend((!fewest).then(|| "a plan with fewer routes has not been ruled out".to_owned()));
                (settled, caps.routes) = (settled && fewest, best.as_ref().map(|(plan, _)| plan.routes.len()));
            }
            if best.is_some() {
                (bound, proved) = tree.minimise(Goal::Cost, caps, &mut best, &|| false, &|bound, cost| {
                    (self.listener)(used(), bound, cost)
                });
            } else {
                notes.push(
                    if settled {
                        "no plan meets every carrier's min_requests"
                    } else {
                        "no plan that meets every carrier's min_requests was found"
                    }
                    .into(),
                );
            }
            (proved, nodes) = (proved && settled, tree.nodes);
        }

        let is_valid = best.is_some();
        let (plan, verdict) = best.unwrap_or(found);
        notes.extend(prizes_note(problem, &plan, settings.objective));
        let simple = simple_bound(&graph, verdict.unserved);
        if simple > bound && !proved && is_valid {
            notes.push("column generation gave no better bound than each stop's cheapest arc does".into());
        }
        let lower_bound = is_valid.then(|| bound.max(simple).min(plan.cost));
        let gap = lower_bound.map(|bound| gap(bound, plan.cost));
        Ok(Proof {
            version: 1,
            lower_bound,
            cost: plan.cost,
            gap,
            optimal: proved,
            unserved: verdict.unserved,
            nodes,
            notes,
            plan,
        })
    }
}

/// Each request costs at least its prize or the shortest ways into its stops, except those that may be left out.
fn simple_bound(graph: &Graph, unserved: usize) -> f64 {
    let instance = &graph.instance;
    let rate = instance.kinds.iter().map(|kind| kind.distance_cost).fold(f64::MAX, f64::min);
    let origins = || (0..instance.tasks).chain(instance.kinds.iter().map(|kind| kind.start));
    let way_in = |to: usize| {
        origins()
            .filter(|&from| from != to && instance.arcs.is_possible(from, to))
            .map(|from| instance.length(from, to))
            .fold(1e200, f64::min)
    };
    let (mut optional, mut mandatory) = (0.0, Vec::new());
    for request in &instance.requests {
        let cost = if request.hopeless { f64::INFINITY } else { rate * request.nodes().map(way_in).sum::<f64>() };
        match request.prize {
            Some(prize) => optional += cost.min(prize),
            None => mandatory.push(cost),
        }
    }
    mandatory.sort_by(|a, b| b.total_cmp(a));
    (optional + mandatory.iter().skip(unserved).sum::<f64>()) * (1.0 - 1e-12)
}

fn gap(bound: f64, cost: f64) -> f64 {
    if cost > 0.0 { 1.0 - bound / cost } else { 0.0 }
}
