//! Pages that need nothing but a browser. Tables are filled in here; maps and timelines are drawn by the page's script.

pub(crate) mod chart;
mod lines;
pub(crate) mod page;
mod points;
mod scene;
mod tables;
mod tiles;

use minijinja::value::Serde;
use minijinja::{Value, context};

use self::chart::Chart;
use self::tables::shown;
pub use self::tiles::Tiles;
use crate::collab::{Comparison, LEAST_SAVING, Level, USUAL_SPREAD, assumptions, replay};
use crate::error::Result;
use crate::formats::handouts::table::{Cell, hours};
use crate::formats::handouts::{Dispatch, study, totals};
use crate::model::{Drawing, Plan, Problem, StopKind, annotated, check, check_ids};

/// One self-contained HTML page about a plan or a comparison.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report<'a> {
    problem: &'a Problem,
    levels: Vec<Level>,
    /// Of the last plan's search.
    curve: Vec<[f64; 2]>,
    comparison: Option<&'a Comparison>,
    tiles: Option<Tiles>,
}

impl<'a> Report<'a> {
    /// A report on one plan. It need not be valid: the page lists what is wrong.
    ///
    /// # Errors
    ///
    /// If the plan names something that the problem lacks.
    pub fn of_plan(problem: &'a Problem, plan: &Plan) -> Result<Self> {
        check_ids(problem, plan)?;
        Ok(Self {
            problem,
            levels: vec![Level::new(problem, annotated(problem, plan))],
            curve: Vec::new(),
            comparison: None,
            tiles: None,
        })
    }

    /// A report with the levels side by side, the savings and the split.
    pub fn of_comparison(comparison: &'a Comparison) -> Self {
        Self {
            problem: &comparison.problem,
            levels: comparison.levels.clone(),
            curve: Vec::new(),
            comparison: Some(comparison),
            tiles: None,
        }
    }

    /// Adds the [convergence curve](crate::Outcome::curve) of the search behind the last plan.
    pub fn with_curve(self, curve: &[[f64; 2]]) -> Self {
        Self { curve: curve.to_vec(), ..self }
    }

    /// Takes the street map from a source of your own.
    pub fn with_tiles(self, tiles: Tiles) -> Self {
        Self { tiles: Some(tiles), ..self }
    }

    /// The page. If the problem was read with a road server, that is asked for the roads of each leg.
    ///
    /// # Errors
    ///
    /// If a plan names something that the problem lacks, or the server fails.
    pub fn to_html(&self) -> Result<String> {
        let problem = self.problem;
        let mut details = Vec::new();
        for level in &self.levels {
            let rounded = level
                .plan
                .round
                .filter(|&round| Some(round) != problem.rounding())
                .map(|round| problem.clone().with_rounding(round));
            let verdict = check(rounded.as_ref().unwrap_or(problem), &level.plan)?;
            let faults: Vec<String> = verdict.faults.iter().map(ToString::to_string).collect();
            let chart = Chart::new(vec![(level.sharing.to_string(), self.curve.clone())], "best cost");
            details.push(context! { unassigned => Serde(&level.plan.unassigned), faults, chart => Serde(chart) });
        }
        let counts =
            [(problem.request_count(), "request"), (problem.carrier_count(), "carrier"), (problem.hub_count(), "hub")];
        let counts = counts.iter().filter(|own| own.0 > 0 || own.1 == "request");
        let counts = counts
            .map(|&(count, noun)| format!("{} {noun}{}", Cell::count(count).text, if count == 1 { "" } else { "s" }));
        let size = problem.spec.date.iter().cloned().chain(counts).collect::<Vec<_>>().join(" · ");
        let (assumptions, own) = match self.comparison {
            Some(comparison) => (comparison.assumptions.clone(), about_study(comparison)),
            None => {
                (assumptions(problem, self.levels[0].sharing, false, 0.0), about_plan(problem, &self.levels[0].plan)?)
            }
        };
        let footnote: Vec<String> = assumptions.iter().map(|own| format!("{}: {}.", own.topic, own.text)).collect();
        let stops = self.levels.iter().flat_map(|level| &level.plan.routes).flat_map(|route| &route.stops);
        let has = |kind: StopKind| stops.clone().any(|stop| stop.kind == kind);
        let drawing = Drawing::of(problem, self.levels.iter().map(|level| &level.plan))?;
        let scene = scene::describe(problem, &self.levels, &drawing, self.tiles.as_ref());
        let context = context! {
            title => problem.name().unwrap_or(if self.comparison.is_some() { "Collaboration study" } else { "Plan" }),
            size,
            requests => problem.request_count(),
            has_carriers => problem.carrier_count() > 0,
            units => Serde(problem.units()),
            assumptions => Serde(assumptions),
            footnote => page::style_text(&footnote.join(" ")),
            levels => Serde(&self.levels),
            details,
            comparison => Serde(self.comparison),
            has_hubs => problem.hub_count() > 0,
            has_reloads => has(StopKind::Reload),
            has_breaks => has(StopKind::Break),
            schematic => scene["earth"].is_null() && !problem.has_points(),
            on_earth => !scene["earth"].is_null(),
            has_roads => !drawing.lines.is_empty(),
            is_straight => problem.spec.travel.is_computed(),
            scene => page::script_data(&scene)?,
            ..own
        };
        page::render_in(problem.units().clone(), "report.html", context)
    }
}

/// What only the page of a study shows.
fn about_study(comparison: &Comparison) -> Value {
    let split = comparison.split.as_ref();
    let tables = context! {
        carriers => split.map(|split| shown(&study::carriers(comparison, split))),
        sources => shown(&study::sources(comparison)),
        hubs => shown(&study::hubs(comparison)),
        delays => study::delays(comparison).iter().map(shown).collect::<Value>(),
    };
    let answer = &comparison.answer;
    let (verdict, rest_of_answer) = answer.split_at(answer.find(". ").map_or(answer.len(), |at| at + 1));
    context! {
        verdict,
        rest_of_answer,
        tables,
        remarks => study::remarks(comparison),
        of_this_plan => study::OF_THIS_PLAN,
        has_own_saving => comparison.has_own_saving(),
        basis => split.map(study::basis),
        hours => Serde(hours(&comparison.problem.spec)),
        least => LEAST_SAVING,
    }
}

/// What only the page of a plan shows. The plan is annotated.
fn about_plan(problem: &Problem, plan: &Plan) -> Result<Value> {
    let mut delays = Vec::new();
    if plan.transfers() > 0 {
        let replay = replay(problem, plan, USUAL_SPREAD, 1)?;
        delays.extend([totals::delays(problem, &[("This plan", &replay)]), totals::meetings(problem, plan, &replay)]);
    }
    let dispatch = Dispatch::new(problem, plan, false);
    let route = |number: usize| {
        let (stops, cost) = (shown(&dispatch.stops(number)), plan.routes[number].cost.unwrap_or_default());
        context! { name => plan.route_name(number), summary => dispatch.summary(number), cost, stops }
    };
    let tables = context! {
        carriers => shown(&totals::by_carrier(problem, plan)),
        hubs => shown(&totals::hubs(problem, plan)),
        delays => delays.iter().map(shown).collect::<Value>(),
    };
    Ok(context! { tables, routes => (0..plan.routes.len()).map(route).collect::<Value>() })
}
