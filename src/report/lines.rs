//! Roads, made small enough for a page.

/// A degree has so many steps, each of a metre or less. `assets/scene.js` has the same number.
const STEPS: f64 = 1e5;
/// How many steps a line may stray from its road, which is about the width of one.
const TOLERANCE: f64 = 4.0;

/// The steps across and up from each point to the next, beginning at the origin.
pub fn packed(line: impl Iterator<Item = [f64; 2]>) -> Vec<i64> {
    let points: Vec<[f64; 2]> = line.map(|point| point.map(|value| (value * STEPS).round())).collect();
    let mut last = [0.0; 2];
    let step = |point: [f64; 2]| {
        let from = std::mem::replace(&mut last, point);
        [0, 1].map(|k| (point[k] - from[k]) as i64)
    };
    simplified(&points).flat_map(step).collect()
}

/// By Douglas and Peucker (1973): a stretch keeps the point furthest from its chord, until none is far.
fn simplified(points: &[[f64; 2]]) -> impl Iterator<Item = [f64; 2]> {
    let mut is_kept: Vec<bool> = (0..points.len()).map(|at| at == 0 || at + 1 == points.len()).collect();
    let mut stretches = vec![(0, points.len().saturating_sub(1))];
    while let Some((first, last)) = stretches.pop() {
        let offsets = (first + 1..last).map(|at| (offset(points[at], points[first], points[last]), at));
        if let Some((_, at)) = offsets.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > TOLERANCE) {
            is_kept[at] = true;
            stretches.extend([(first, at), (at, last)]);
        }
    }
    points.iter().zip(is_kept).filter_map(|(&point, is_kept)| is_kept.then_some(point))
}

/// From a point to the nearest of a chord.
fn offset(point: [f64; 2], from: [f64; 2], to: [f64; 2]) -> f64 {
    let [[x, y], [across, up]] = [point, to].map(|end| [end[0] - from[0], end[1] - from[1]]);
    let share = ((x * across + y * up) / (across * across + up * up).max(1.0)).clamp(0.0, 1.0);
    (x - share * across).hypot(y - share * up)
}

#[test]
fn a_line_keeps_its_bends_and_its_turning_back() {
    let line =
        [[0, 0], [50, 1], [100, 0], [100, 200], [100, 150]].map(|point| point.map(|steps| f64::from(steps) / STEPS));
    assert_eq!(packed(line.into_iter()), [0, 0, 100, 0, 0, 200, 0, -50]);
    assert!(packed([].into_iter()).is_empty());
}
