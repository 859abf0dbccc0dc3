//! How far from optimal a plan can be.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::Serialize;

pub use super::bound::ProofMethod;
use super::bound::{Best, Finding, Goal, Improve, MANY_LABELS, MOST_ARCS, Network, Pool, Team, all_routes};
use super::graph::Graph;
use super::program::Caps;
use super::simple::simple_bound;
use crate::error::{Error, Result};
use crate::model::{Objective, Plan, Problem, Sharing, annotate};
use crate::solver::{Config, prizes_note};

const USUAL_SECONDS: f64 = 60.0;
/// The listener is called no more often than this.
const BETWEEN_REPORTS: Duration = Duration::from_millis(50);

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

/// One search for a bound. It keeps to the config's time limit, or else to a minute. A limit on
/// iterations applies to the heuristic that it starts from.
#[must_use]
pub struct Prover<'a> {
    problem: &'a Problem,
    config: &'a Config,
    plan: Option<&'a Plan>,
    method: ProofMethod,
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
            method: ProofMethod::Auto,
            began: Instant::now(),
            interrupt: Arc::default(),
            listener: Box::new(|_, _, _| ()),
        }
    }

    /// Starts from a plan. If it is valid, the result is no worse.
    pub fn initial(self, plan: &'a Plan) -> Self {
        Self { plan: Some(plan), ..self }
    }

    /// Chooses the method.
    pub fn with_method(self, method: ProofMethod) -> Self {
        Self { method, ..self }
    }

    /// Counts the time limit from an earlier moment.
    pub fn started_at(self, began: Instant) -> Self {
        Self { began, ..self }
    }

    /// Ends the search as soon as the flag is set, with the bound so far.
    pub fn interrupt_on(self, interrupt: Arc<AtomicBool>) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `listener` now and then with the share of the time that is used, the bound and the best cost.
    pub fn on_progress(self, listener: impl Fn(f64, f64, f64) + 'a) -> Self {
        Self { listener: Box::new(listener), ..self }
    }

    /// Finds a plan by the heuristic, then proves in turn that none serves more, has fewer routes if that counts, or
    /// costs less.
    ///
    /// # Errors
    ///
    /// If the problem has a rule that the exact methods cannot model or is far too large, or as for [`solve`](crate::solve).
    pub fn run(self) -> Result<Proof> {
        let Some(priced) = self.problem.with_optional_priced()? else { return self.prove(self.problem) };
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
        let (requests, limit) = (&graph.instance.requests, self.limit());
        let brief = (0.1 * limit).min(0.05 + requests.len() as f64 / 60.0);
        let brief = Duration::from_secs_f64(if settings.iterations.is_some() { 0.5 * limit.min(1e9) } else { brief });
        let (found, met) = graph.search(self.config, Some(brief), self.plan, &self.interrupt)?;
        let found = graph.admit(&found)?;
        let mut best = Some(found.clone()).filter(|(_, verdict)| verdict.is_valid());

        let (budget, used) = (if requests.len() <= 12 { MANY_LABELS } else { MANY_LABELS / 10 }, self.clock());
        let prices = matches!(self.method, ProofMethod::Auto | ProofMethod::Price);
        let all = prices.then(|| all_routes(&graph, budget, &|| used() >= 1.0)).flatten();
        let pool = Pool { is_complete: all.is_some(), routes: all.unwrap_or(met) };
        let mut notes = Vec::new();
        let Finding { bound, is_proved: proved, nodes } = if Network::slots(&graph.instance) > MOST_ARCS {
            notes.push(format!("the methods are limited to {MOST_ARCS} arcs, counting each kind of vehicle's"));
            Finding::default()
        } else {
            self.minimise_in_turn(&graph, &pool, &mut best, &mut notes)
        };

        let is_valid = best.is_some();
        let (plan, verdict) = best.unwrap_or(found);
        notes.extend(prizes_note(problem, &plan, settings.objective));
        let simple = simple_bound(&graph, verdict.unserved);
        if simple > bound && !proved && is_valid {
            notes.push("the bound is only a sum over the stops, each by itself".into());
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

    fn limit(&self) -> f64 {
        self.config.settings.time_limit.unwrap_or(USUAL_SECONDS)
    }

    /// Gives the share of the time that is used, which is all of it after an interrupt.
    fn clock(&self) -> impl Fn() -> f64 + Sync + use<> {
        let (began, seconds, interrupt) =
            (self.began, (0.985 * self.limit() - 0.02).max(1e-9), Arc::clone(&self.interrupt));
        move || if interrupt.load(Ordering::Relaxed) { 1.0 } else { began.elapsed().as_secs_f64() / seconds }
    }

    /// The requests left out, then the routes if they count, and then the cost, whose bound it returns.
    fn minimise_in_turn(&self, graph: &Graph, pool: &Pool, best: &mut Best, notes: &mut Vec<String>) -> Finding {
        let (mut caps, mut settled, mut nodes) =
            (Caps { unserved: graph.instance.requests.len(), routes: None }, true, 0);
        let mut minimise = |goal: Goal, caps: Caps, best: &mut Best| {
            let finding = self.minimise(graph, pool, (goal, caps), best);
            nodes += finding.nodes;
            finding
        };
        if best.as_ref().is_none_or(|(_, verdict)| verdict.unserved > graph.hopeless()) {
            settled = minimise(Goal::Unserved, caps, best).is_proved;
            notes.extend(
                (!settled && best.is_some()).then(|| "a plan that serves more has not been ruled out".to_owned()),
            );
        }
        let Some((_, verdict)) = best else {
            let note = if settled {
                "no plan meets every carrier's min_requests"
            } else {
                "no plan that meets every carrier's min_requests was found"
            };
            notes.push(note.into());
            return Finding { nodes, ..Finding::default() };
        };
        caps.unserved = verdict.unserved;
        if self.config.settings.objective == Objective::Vehicles {
            // The tree would shed routes by leaving out priorities, which rank above them.
            let fewest = !graph.problem.has_optional_ranks() && minimise(Goal::Routes, caps, best).is_proved;
            notes.extend((!fewest).then(|| "a plan with fewer routes has not been ruled out".to_owned()));
            (settled, caps.routes) = (settled && fewest, best.as_ref().map(|(plan, _)| plan.routes.len()));
        }
        let Finding { bound, is_proved, .. } = minimise(Goal::Cost, caps, best);
        Finding { bound, is_proved: is_proved && settled, nodes }
    }

    /// A goal that comes before cost gets half of the time that is left.
    fn minimise(&self, graph: &Graph, pool: &Pool, (goal, caps): (Goal, Caps), best: &mut Best) -> Finding {
        let (clock, config, reported) = (self.clock(), self.config, Cell::new(None::<Instant>));
        let first = clock();
        let part = (1.0 - first).max(0.0) * if goal == Goal::Cost { 1.0 } else { 0.5 };
        let used = || Some(clock()).filter(|&now| now < 1.0).map_or(1.0, |now| (now - first) / part);
        let Some(network) = Network::new(graph, goal, caps, &|| used() >= 1.0) else { return Finding::default() };
        let seconds = part * self.limit().min(1e9);
        let improve = |plan: &Plan, turn: u64, share: f64, done: &Arc<AtomicBool>| {
            let config = config
                .clone()
                .with_threads(config.thread_count() - 1)
                .with_seed(config.settings.seed.wrapping_add(turn));
            let time = Duration::try_from_secs_f64(share * seconds).ok()?;
            graph.search(&config, Some(time), Some(plan), done).and_then(|(plan, _)| graph.admit(&plan)).ok()
        };
        let improve = has_second_thread(config).then_some::<Improve>(&improve);
        let team = Team { network: &network, method: self.method, pool, used: &used, improve };
        team.minimise(best, &|bound, cost| {
            if goal == Goal::Cost && reported.get().is_none_or(|last| last.elapsed() >= BETWEEN_REPORTS) {
                reported.set(Some(Instant::now()));
                (self.listener)(clock(), bound, cost);
            }
        })
    }
}

/// No plan with transfers that serves as many mandatory requests as this valid one costs less. `used` gives the share of the
/// time that is gone.
pub(crate) fn cost_bound(
    problem: &Problem,
    config: &Config,
    plan: &Plan,
    used: &(dyn Fn() -> f64 + Sync),
) -> Result<f64> {
    if problem.has_optional_ranks() {
        return Err(Error::input("requests are ranked by priority"));
    }
    let graph = Graph::new(problem, Sharing::Transfer)?;
    let mut best = Some(graph.admit(plan)?);
    let caps = Caps { unserved: best.as_ref().map_or(0, |(_, verdict)| verdict.unserved), routes: None };
    let found = Network::new(&graph, Goal::Cost, caps, &|| used() >= 1.0).map(|network| {
        let improve = has_second_thread(config).then_some::<Improve>(&|_, _, _, _| None);
        Team { network: &network, method: ProofMethod::Auto, pool: &Pool::default(), used, improve }
            .minimise(&mut best, &|_, _| ())
    });
    Ok(found.unwrap_or_default().bound.max(simple_bound(&graph, caps.unserved)))
}

/// Under a limit on iterations there is none, since which thread is first would differ from run to run.
fn has_second_thread(config: &Config) -> bool {
    config.thread_count() > 1 && config.settings.iterations.is_none()
}

fn gap(bound: f64, cost: f64) -> f64 {
    if cost > 0.0 { 1.0 - bound / cost } else { 0.0 }
}
