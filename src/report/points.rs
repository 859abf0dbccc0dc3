//! Where to draw each location.

use crate::model::Problem;
use crate::model::spec::Metric;

/// A point on a plane for each of the visited locations.
pub fn place(problem: &Problem, visited: &[usize]) -> Vec<[f64; 2]> {
    if !problem.has_points() {
        return sketch(problem, visited);
    }
    let mut points: Vec<[f64; 2]> = visited.iter().map(|&at| problem.point(at)).collect();
    let in_degrees = problem.spec.travel.metric == Metric::Haversine
        || visited.iter().all(|&at| problem.spec.locations[at].x.is_none());
    if let Some(&[meridian, _]) = points.first().filter(|_| in_degrees) {
        let squeeze = (points.iter().map(|point| point[1]).sum::<f64>() / points.len() as f64).to_radians().cos();
        points
            .iter_mut()
            .for_each(|point| point[0] = ((point[0] - meridian + 180.0).rem_euclid(360.0) - 180.0) * squeeze);
    }
    points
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
