//! Where to draw each location.

use crate::model::Problem;
use crate::model::spec::Metric;

/// Where Mercator's square map ends.
const FURTHEST_NORTH: f64 = 85.051_128_78;

/// The projection of street maps, in degrees of longitude. Those are counted from a meridian among the places, so that
/// none are parted by the date line.
#[derive(Clone, Copy, serde::Serialize)]
pub struct Mercator {
    meridian: f64,
}

impl Mercator {
    /// If the places have latitude and longitude, and travel is not on a plane of their own.
    pub fn of(problem: &Problem, visited: &[usize]) -> Option<Self> {
        let real = visited.iter().filter(|&&at| !problem.is_anywhere(at));
        let points: Vec<[f64; 2]> = real.map(|&at| problem.spec.locations[at].on_earth()).collect::<Option<_>>()?;
        (problem.spec.travel.metric != Metric::Euclidean).then_some(Self { meridian: points.first()?[0] })
    }

    pub fn project(self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let north = lat.clamp(-FURTHEST_NORTH, FURTHEST_NORTH).to_radians().tan().asinh().to_degrees();
        [(lon - self.meridian + 180.0).rem_euclid(360.0) - 180.0, north]
    }
}

/// A point on a plane for each of the visited locations. On the earth, one that stands for anywhere has none.
pub fn place(problem: &Problem, visited: &[usize], earth: Option<Mercator>) -> Vec<Option<[f64; 2]>> {
    match earth {
        Some(earth) => visited.iter().map(|&at| Some(earth.project(problem.spec.locations[at].on_earth()?))).collect(),
        None if problem.has_points() => visited.iter().map(|&at| Some(problem.point(at))).collect(),
        None => sketch(problem, visited).into_iter().map(Some).collect(),
    }
}

/// FastMap, by Faloutsos and Lin (1995): each axis runs between two far locations, and explains what distance is left.
fn sketch(problem: &Problem, visited: &[usize]) -> Vec<[f64; 2]> {
    let count = visited.len();
    let raw = |a: usize, b: usize| {
        problem.leg(visited[a], visited[b]).distance.min(problem.leg(visited[b], visited[a]).distance)
    };
    // Huge entries stand for missing roads, and would flatten all the rest.
    let mut sample: Vec<f64> =
        (1..count).flat_map(|a| [raw(0, a), raw(a - 1, a)]).filter(|length| length.is_finite()).collect();
    sample.sort_by(f64::total_cmp);
    let longest =
        4.0 * sample.get(sample.len() / 3).copied().filter(|&length| length > 0.0).unwrap_or(f64::MAX.sqrt() / 8.0);
    let mut points = vec![[0.0; 2]; count];
    for axis in 0..2 {
        let left = |a: usize, b: usize| {
            if a == b {
                0.0
            } else {
                (raw(a, b).min(longest).powi(2) - f64::powi(points[a][0] - points[b][0], 2)).max(0.0)
            }
        };
        let farthest = |from: usize| (0..count).max_by(|&a, &b| left(from, a).total_cmp(&left(from, b))).unwrap_or(0);
        let (one, other) = (farthest(0), farthest(farthest(0)));
        let along: Vec<f64> = (0..count)
            .map(|at| (left(one, at) + left(one, other) - left(other, at)) / (2.0 * left(one, other).sqrt()))
            .collect();
        points
            .iter_mut()
            .zip(along)
            .for_each(|(point, along)| point[axis] = if along.is_finite() { along } else { 0.0 });
    }
    points
}
