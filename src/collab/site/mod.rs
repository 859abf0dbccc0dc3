//! Proposing hubs.

mod places;
mod quadtree;
mod saving;
mod survey;

use self::places::{Place, Places};
use self::saving::{Estimate, Share};
use crate::error::Result;
use crate::model::Problem;
use crate::model::spec::{Hub, Request};
use crate::solver::Config;
use crate::solver::settings::{self, SiteMethod};

/// The result of [`site`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Siting {
    /// The problem with the proposed hubs in place of any that it had, but for those that a request's `via` names.
    pub problem: Problem,
    /// The proposed hubs, in the order of the problem's.
    pub sites: Vec<Site>,
    /// What the user should know, such as why there are fewer hubs than were asked for.
    pub notes: Vec<String>,
}

/// One proposed hub.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The hub's id.
    pub hub: String,
    /// Its location's id.
    pub location: String,
    /// `[x, y]` or `[lon, lat]`, if the problem has coordinates.
    pub point: Option<[f64; 2]>,
    /// The distance that it is expected to save.
    pub saving: f64,
    /// The cost that it is expected to save, after wages for its calls and its own costs. The estimate ignores windows
    /// and waiting.
    pub cost_saving: f64,
    /// The requests for which it is the most promising of the proposed hubs.
    pub requests: usize,
    /// Its quadrant's score, if the quadtree chose it.
    pub score: Option<f64>,
}

/// Proposes hubs by the `[site]` settings of a config.
///
/// # Errors
///
/// If a candidate is not a location of the problem, the quadtree is asked for and locations lack coordinates, or a road
/// server fails.
pub fn site(problem: &Problem, config: &Config) -> Result<Siting> {
    let settings = &with_terms(problem, &config.settings.site);
    let widened = survey::widened(problem, settings)?;
    let (problem, surveyed) = widened.as_ref().map_or((problem, 0), |(wider, count)| (wider, *count));
    let (places, mut notes) = (Places::new(problem, settings, surveyed)?, Vec::new());
    let estimate = Estimate::new(&places, settings);
    let (chosen, quadrants): (Vec<Place>, Vec<_>) = match settings.method {
        SiteMethod::Saving => estimate.choose(settings.hubs).into_iter().map(|place| (place, None)).unzip(),
        SiteMethod::Quadtree => {
            quadtree::choose(&places, settings)?.into_iter().map(|(place, quadrant)| (place, Some(quadrant))).unzip()
        }
    };
    if chosen.len() < settings.hubs.max(1) {
        notes.push(match (settings.method, chosen.len()) {
            (SiteMethod::Saving, 0) if estimate.has_crossings() => "no hub is expected to save more than its calls and its own costs take".into(),
            (SiteMethod::Saving, 0) => "no hub is expected to save anything: that takes loads that cross each other's way from different depots".into(),
            (SiteMethod::Saving, found) => format!("a further hub would save nothing, so there are {found} and not {}", settings.hubs),
            (SiteMethod::Quadtree, found) => format!("only {found} separate quadrants have site.least_customers = {}", settings.least_customers),
        });
    }

    let (mut spec, mut sites) = (places.without_hubs(), Vec::new());
    for (index, Share { cost, distance, requests }) in estimate.shares(&chosen).into_iter().enumerate() {
        let mut names = (index + 1..).map(|number| format!("hub-{number}"));
        let hub = names.find(|name| spec.hubs.iter().all(|hub| hub.id != *name)).unwrap_or_default();
        let (location, quadrant) = (places.settle(chosen[index], &hub, &mut spec), quadrants[index]);
        let (service, max_dwell, cluster) = (
            settings.service.unwrap_or(0.0),
            settings.max_dwell.filter(|dwell| dwell.is_finite()),
            quadrant.map(|quadrant| quadrant.corners),
        );
        spec.hubs.push(Hub {
            id: hub.clone(),
            location: location.clone(),
            service,
            max_dwell,
            fixed_cost: settings.fixed_cost,
            handling_cost: settings.handling_cost,
            cluster,
            ..Hub::default()
        });
        let (point, score) = (places.point(chosen[index]), quadrant.map(|quadrant| quadrant.score));
        sites.push(Site { hub, location, point, saving: distance, cost_saving: cost, requests, score });
    }
    places.clear_survey(&mut spec);
    Ok(Siting { problem: problem.rebuilt(spec)?.with_rounding(problem.rounding().unwrap_or_default()), sites, notes })
}

/// The published study has calls of 20 minutes and 30 of dwell, and 20 minutes at each customer. Where the unit of time is
/// not known, the problem's own stops stand for those.
fn with_terms(problem: &Problem, settings: &settings::Site) -> settings::Site {
    const CALL_SECONDS: f64 = 20.0 * 60.0;
    const DWELL_PER_CALL: f64 = 1.5;
    let tasks = || problem.requests().iter().flat_map(Request::tasks);
    let mean_service = || tasks().map(|task| task.service).sum::<f64>() / tasks().count().max(1) as f64;
    let call = problem.spec.seconds().map_or_else(mean_service, |seconds| CALL_SECONDS / seconds);
    let service = settings.service.or(Some(call));
    settings::Site { service, max_dwell: settings.max_dwell.or(Some(DWELL_PER_CALL * call)), ..settings.clone() }
}
