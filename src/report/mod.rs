//! Pages that need nothing but a browser. Tables are filled in here; maps and timelines are drawn by the page's script.

pub(crate) mod chart;
mod lines;
pub(crate) mod page;
mod points;
mod scene;
mod tiles;

use minijinja::context;
use minijinja::value::Serde;

use self::chart::Chart;
pub use self::tiles::Tiles;
use crate::collab::{Comparison, Level};
use crate::error::Result;
use crate::model::{Drawing, Plan, Problem, StopKind, annotated, check, check_ids};

/// One self-contained HTML page about a plan or a comparison.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report<'a> {
    problem: &'a Problem,
    levels: Vec<Level>,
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
            levels: vec![Level::new(problem, annotated(problem, plan), Vec::new())],
            comparison: None,
            tiles: None,
        })
    }

    /// A report with the levels side by side, the savings and the split.
    pub fn of_comparison(comparison: &'a Comparison) -> Self {
        Self {
            problem: &comparison.problem,
            levels: comparison.levels.clone(),
            comparison: Some(comparison),
            tiles: None,
        }
    }

    /// Adds the [convergence curve](crate::Outcome::curve) of the search behind the last plan.
    pub fn with_curve(mut self, curve: &[[f64; 2]]) -> Self {
        self.levels.last_mut().into_iter().for_each(|level| level.curve = curve.to_vec());
        self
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
            let chart = Chart::new(vec![(level.sharing.to_string(), level.curve.clone())], "best cost");
            details.push(context! { unassigned => Serde(&level.plan.unassigned), faults, chart => Serde(chart) });
        }
        let counts =
            [(problem.request_count(), "request"), (problem.carrier_count(), "carrier"), (problem.hub_count(), "hub")];
        let stops = self.levels.iter().flat_map(|level| &level.plan.routes).flat_map(|route| &route.stops);
        let has = |kind: StopKind| stops.clone().any(|stop| stop.kind == kind);
        let drawing = Drawing::of(problem, self.levels.iter().map(|level| &level.plan))?;
        let scene = scene::describe(problem, &self.levels, &drawing, self.tiles.as_ref());
        let context = context! {
            title => problem.name().unwrap_or(if self.comparison.is_some() { "Collaboration study" } else { "Plan" }),
            travel => problem.travel_in_words(),
            counts => Serde(counts),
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
        };
        page::render("report.html", context)
    }
}
