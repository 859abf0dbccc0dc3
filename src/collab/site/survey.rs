//! New points for hubs on a problem whose travel comes from a road server.
//!
//! Each point takes a row and a column of every matrix, so a few dozen are snapped and measured at once, and then compete
//! with the problem's own locations.

use super::places::{Places, bounds, drop_hubs, free_id};
use super::quadtree;
use crate::error::Result;
use crate::model::spec::{Location, Task};
use crate::model::{Problem, point_along};
use crate::roads::Point;
use crate::solver::settings::{Site, SiteMethod, SitePlaces};

/// The side of a grid of points over the map.
const GRID: usize = 5;
/// Among mountains, a grid snaps to dead ends. So there are also points on the way of some loads, and so many on each.
const LOADS: usize = 12;
const ON_EACH: usize = 4;

/// The problem without hubs and with new locations at its end, and how many those are. `None` if no point can be new.
pub(super) fn widened(problem: &Problem, settings: &Site) -> Result<Option<(Problem, usize)>> {
    if !problem.is_measured() || settings.at != SitePlaces::Anywhere || !settings.candidates.is_empty() {
        return Ok(None);
    }
    let wished = match settings.method {
        SiteMethod::Saving => [on_the_way(problem)?, grid(problem)].concat(),
        SiteMethod::Quadtree => centroids(problem, settings)?,
    };
    let snaps = problem.gauges[0].server.snap(&wished)?;
    let mut points: Vec<Point> = snaps.into_iter().flatten().map(|snap| snap.point).collect();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    points.dedup();

    let mut spec = problem.spec.clone();
    drop_hubs(&mut spec);
    let location =
        |(index, &[lon, lat]): (usize, &Point)| Location::lat_lon(free_id(&spec, &format!("point-{index}")), lat, lon);
    let locations = points.iter().enumerate().map(location).collect();
    Ok(Some((problem.rebuilt(spec)?.with_measured(locations)?, points.len())))
}

fn grid(problem: &Problem) -> Vec<Point> {
    let [low, high] =
        bounds(problem.visited_locations().into_iter().filter_map(|at| problem.spec.locations[at].on_earth()));
    let cell = |number: usize, k: usize| low[k] + (high[k] - low[k]) * (number as f64 + 0.5) / GRID as f64;
    (0..GRID * GRID).filter(|_| low[0] <= high[0]).map(|at| [cell(at % GRID, 0), cell(at / GRID, 1)]).collect()
}

/// The loads are an even sample of the half that go furthest.
fn on_the_way(problem: &Problem) -> Result<Vec<Point>> {
    let mut legs: Vec<(f64, [Point; 2])> = Vec::new();
    for request in &problem.spec.requests {
        let end = |task: &Option<Task>| {
            task.as_ref().map(|task| &task.location).or(request.home()).map(|id| problem.location(id))
        };
        let Some((from, to)) = end(&request.pickup).zip(end(&request.delivery)) else { continue };
        let ([a, b], length) =
            ([from, to].map(|at| problem.spec.locations[at].on_earth()), problem.leg(from, to).distance);
        legs.extend(a.zip(b).filter(|_| length > 0.0 && length.is_finite()).map(|ends| (length, ends.into())));
    }
    legs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let sample: Vec<_> = legs.iter().step_by((legs.len() / (2 * LOADS)).max(1)).take(LOADS).map(|leg| leg.1).collect();
    let lines = problem.gauges[0].server.lines(&sample)?;
    let along = |line: &Vec<Point>| {
        (1..=ON_EACH).filter_map(|k| point_along(line, k as f64 / (ON_EACH + 1) as f64)).collect::<Vec<_>>()
    };
    Ok(lines.iter().flatten().flat_map(along).collect())
}

fn centroids(problem: &Problem, settings: &Site) -> Result<Vec<Point>> {
    let mut places = Places::new(problem, settings, 0)?;
    places.allowed = None;
    let chosen = quadtree::choose(&places, settings)?;
    Ok(chosen.into_iter().filter_map(|(place, _)| places.point(place)).collect())
}
