//! A problem as a MIP for another solver, with a start.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::graph::Graph;
use super::program::{Caps, Program};
use super::tour::Column;
use super::{StartFormat, arcs, bound, header, routes};
use crate::error::{Error, Result, figure};
use crate::extension::extension;
use crate::model::{Objective, Plan, Problem, spelt_as_in_files};
use crate::solver::{Config, prizes_note};

const USUAL_CUTTING: Duration = Duration::from_secs(30);
/// What building and writing the arc model take for each pair of stops: half as much again as on an idle machine.
const WRITING: Duration = Duration::from_micros(14);

/// Which MIP is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Formulation {
    /// A variable for each arc. It is exact, and covers transfers.
    #[default]
    Arcs,
    /// Set partitioning over all feasible routes if they can be enumerated, and else over those that the search met.
    Routes,
}

spelt_as_in_files!(Formulation);

/// A file format for a MIP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// CPLEX's LP format.
    Lp,
    /// Free MPS.
    Mps,
}

impl ModelFormat {
    /// The format that a path's extension names.
    ///
    /// # Errors
    ///
    /// If it names none.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        match extension(&path).as_deref() {
            Some("lp") => Ok(Self::Lp),
            Some("mps") => Ok(Self::Mps),
            _ => Err(Error::input("a model's extension must be .lp or .mps").in_file(path)),
        }
    }
}

/// A MIP, and a start for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The number of variables.
    pub variables: usize,
    /// The number of constraints.
    pub constraints: usize,
    /// Whether the MIP's optimum is the problem's. Over a pool of routes it need not be.
    pub exact: bool,
    /// The objective value of the start.
    pub start_cost: f64,
    /// How many of the constraints are [cuts](Exporter::with_cuts).
    pub cuts: usize,
    /// The bound on the cost that they gave, if they were asked for.
    pub lower_bound: Option<f64>,
    /// What the user should know, such as that requests may be left out.
    pub notes: Vec<String>,
    program: Program,
    comments: Vec<String>,
}

impl Export {
    /// The model's text.
    pub fn model(&self, format: ModelFormat) -> String {
        match format {
            ModelFormat::Lp => self.program.model.to_lp(&self.comments),
            ModelFormat::Mps => self.program.model.to_mps(&self.comments),
        }
    }

    /// The start's text, with a value for every variable.
    pub fn start(&self, format: StartFormat) -> String {
        format.render(&self.program)
    }
}

/// One export, with its options. The config sets the sharing level and the objective, and runs any search.
#[must_use]
pub struct Exporter<'a> {
    problem: &'a Problem,
    config: &'a Config,
    formulation: Formulation,
    has_cuts: bool,
    plan: Option<&'a Plan>,
    began: Option<Instant>,
    interrupt: Arc<AtomicBool>,
}

impl<'a> Exporter<'a> {
    /// Prepares an export of the arc model.
    pub fn new(problem: &'a Problem, config: &'a Config) -> Self {
        Self {
            problem,
            config,
            formulation: Formulation::Arcs,
            has_cuts: false,
            plan: None,
            began: None,
            interrupt: Arc::default(),
        }
    }

    /// Chooses the model.
    pub fn with_formulation(self, formulation: Formulation) -> Self {
        Self { formulation, ..self }
    }

    /// Adds the cuts at the root of branch-and-cut to the arc model. They keep every plan, and raise the bound that a solver
    /// starts from. Finding them takes up to half of the config's time limit, or else half a minute.
    pub fn with_cuts(self) -> Self {
        Self { has_cuts: true, ..self }
    }

    /// Takes the start from this plan, rather than from a search.
    pub fn initial(self, plan: &'a Plan) -> Self {
        Self { plan: Some(plan), ..self }
    }

    /// Counts the time limit from an earlier moment.
    pub(crate) fn started_at(self, began: Instant) -> Self {
        Self { began: Some(began), ..self }
    }

    /// Ends any search as soon as the flag is set.
    pub fn interrupt_on(self, interrupt: Arc<AtomicBool>) -> Self {
        Self { interrupt, ..self }
    }

    /// Builds the model. Its objective is cost alone, so it must serve as many mandatory requests as the start does and,
    /// if vehicles come first, use no more routes.
    ///
    /// # Errors
    ///
    /// If the plan is not valid, no valid plan is found, the model would be too large, or routes are asked for with hubs
    /// or cuts.
    pub fn run(self) -> Result<Export> {
        let priced = self.problem.with_optional_priced()?;
        let problem = priced.as_ref().unwrap_or(self.problem);
        let (began, graph) = (self.began.unwrap_or_else(Instant::now), Graph::new(problem, self.config.sharing())?);
        let by_routes = self.formulation == Formulation::Routes;
        if by_routes && !graph.instance.hubs.is_empty() {
            return Err(Error::input(
                "the routes model cannot express transfers; use the arcs model, or --sharing pool",
            )
            .at_key("hubs"));
        }
        if by_routes && self.has_cuts {
            return Err(Error::input("cuts are for the arcs model; the routes model keeps the rules of itself"));
        }
        let writing = WRITING.mul_f64(if by_routes { 0.0 } else { arcs::check_size(&graph)? });
        let given = self.plan.map(|plan| graph.admit(plan)).transpose()?;
        if let Some(fault) = given.as_ref().and_then(|(_, verdict)| verdict.faults.first()) {
            return Err(Error::input(format!("the plan is no start, since it breaks a rule: {fault}")));
        }
        // Enumeration or cuts may take half of any time limit, and a search most of what is left.
        let limit = self.config.settings.time_limit.and_then(|limit| Duration::try_from_secs_f64(limit).ok());
        let (whole_limit, limit) = (limit, limit.map(|limit| limit.saturating_sub(writing).max(limit / 10)));
        let stop = || self.interrupt.load(Ordering::Relaxed) || limit.is_some_and(|limit| began.elapsed() > limit / 2);
        let all = by_routes.then(|| bound::all_routes(&graph, bound::MANY_LABELS, &stop)).flatten();
        let (exact, share) = (!by_routes || all.is_some(), if self.has_cuts { 0.45 } else { 0.9 });
        let time = limit.map(|limit| limit.saturating_sub(began.elapsed()).mul_f64(share));
        let ((plan, verdict), mut columns): (_, Vec<Column>) = match given {
            Some(given) if exact => (given, Vec::new()),
            given => {
                let (found, met) = graph.search(self.config, time, self.plan, &self.interrupt)?;
                (given.map_or_else(|| graph.admit(&found), Ok)?, [graph.columns(&found), met].concat())
            }
        };
        if let Some(fault) = verdict.faults.first() {
            return Err(Error::input(format!(
                "a model needs a valid plan to go by, and the search found none: {fault}"
            )));
        }
        let caps = Caps {
            unserved: verdict.unserved,
            routes: (self.config.settings.objective == Objective::Vehicles).then_some(plan.routes.len()),
        };
        let (cutting, time) = (Instant::now(), limit.map_or(USUAL_CUTTING, |limit| limit.mul_f64(share)));
        let stop = || self.interrupt.load(Ordering::Relaxed) || cutting.elapsed() > time;
        let root = self.has_cuts.then(|| bound::root_cuts(&graph, caps, (plan.clone(), verdict.clone()), &stop));
        let (cuts, lower_bound) = root.map(Option::unwrap_or_default).unzip();
        let cuts = cuts.unwrap_or_default();
        let program = if by_routes {
            let program;
            (program, columns) = routes::build(&graph, &graph.columns(&plan), all.unwrap_or(columns), caps);
            program
        } else {
            columns.clear();
            arcs::build(&graph, graph.tours(&plan), plan.cost, caps, &cuts)
        };
        let ((rule, excess), start_cost) =
            (program.model.worst_row(&program.start), program.model.objective(&program.start));
        if excess > 1e-5 {
            return Err(Error::internal(format_args!("the start breaks the model's rule {rule:?} by {excess}")));
        }

        let mut notes = Vec::new();
        if whole_limit.is_some_and(|limit| began.elapsed() > limit) {
            notes.push("the time limit is too short for a model of this size".into());
        }
        if caps.unserved > graph.hopeless() {
            notes.push(format!(
                "the model may leave out as many mandatory requests as the start does, which is {}",
                caps.unserved
            ));
        }
        notes.extend(
            caps.routes
                .map(|most| format!("the model minimises cost with at most the start's number of routes, {most}")),
        );
        notes.extend(prizes_note(problem, &plan, self.config.objective()));
        if (start_cost - plan.cost).abs() > 1e-6 * plan.cost.max(1.0) {
            notes.push(format!(
                "with its waiting cut short, the start costs {} rather than {}",
                figure(start_cost),
                figure(plan.cost)
            ));
        }
        let ((variables, constraints), comments) =
            (program.model.size(), header::write(&graph, caps.unserved, &columns));
        Ok(Export {
            variables,
            constraints,
            exact,
            start_cost,
            cuts: cuts.len(),
            lower_bound,
            notes,
            program,
            comments,
        })
    }
}

/// The start shows that the model admits a good plan. This shows that it admits nothing that is no plan.
#[test]
fn each_models_optimum_is_a_plan_at_that_cost() {
    use crate::mip::Limits;
    use crate::propagation::tests::draw::{self, Size};

    let (mut solved, mut transfers) = (0, 0);
    for seed in 0..450_u64 {
        let hubs = usize::from(seed % 3 == 0);
        let json = draw::problem(
            seed,
            Size { requests: 3 - hubs * (seed as usize % 2), vehicles: 2 - usize::from(seed % 6 == 1), hubs },
        );
        let mut json = draw::with_rules(json, seed, &["skills", "null"]);
        json["vehicles"][0]["count"] = (1 + u8::from(hubs == 0 && seed % 4 < 2)).into();
        if hubs > 0 {
            // The dearer one vehicle is, the more it hands to the other.
            json["vehicles"][0]["distance_cost"] = 6.into();
        }
        let problem = crate::parse_problem(&json.to_string()).unwrap();
        let config = Config::default().with_iterations(500).with_threads(1);
        let config = if seed % 7 == 0 { config.with_objective(Objective::Vehicles) } else { config };
        for formulation in [Formulation::Arcs, Formulation::Routes].into_iter().take(2 - hubs) {
            let exporter = Exporter::new(&problem, &config).with_formulation(formulation);
            let has_cuts = formulation == Formulation::Arcs && seed % 2 == 0;
            let mut export = match if has_cuts { exporter.with_cuts() } else { exporter }.run() {
                Err(error) if ["cannot drive", "min_requests"].iter().any(|part| error.to_string().contains(part)) => {
                    continue;
                }
                export => export.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
            };
            assert!(export.notes.iter().all(|note| !note.contains("cut short")), "seed {seed}: {:?}", export.notes);
            let Program { model, start, .. } = &mut export.program;
            *start = model.solve(Limits::default(), Some(start)).unwrap_or_else(|| panic!("seed {seed}"));
            let (optimum, solution) =
                (export.program.model.objective(&export.program.start), export.start(StartFormat::Cplex));
            let plan = super::import_solution(&problem, &export.model(ModelFormat::Mps), &solution);
            let plan = plan.unwrap_or_else(|error| panic!("seed {seed}, {formulation:?}: {error}"));
            let precision = 10.0 * draw::precision(&json);
            assert!(
                (plan.cost - optimum).abs() < precision && optimum < export.start_cost + precision,
                "seed {seed}, {formulation:?}: {} for {optimum}",
                plan.cost
            );
            assert!(export.lower_bound.is_none_or(|bound| bound < optimum + precision), "seed {seed}");
            (solved, transfers) = (solved + 1, transfers + plan.transfers());
        }
    }
    assert!(solved > 500 && transfers > 5, "{solved} solved, {transfers} transfers");
}
