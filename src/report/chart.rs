//! The geometry of a convergence chart, for `chart.html` to draw as SVG.

use serde::Serialize;

use crate::error::figure;

/// The edges of the plotting area in a picture of 640 by 250.
const ACROSS: [f64; 2] = [70.0, 625.0];
const UP: [f64; 2] = [210.0, 15.0];

/// Step curves of a value against seconds.
#[derive(Serialize)]
pub struct Chart {
    label: &'static str,
    /// Each one's name and path.
    lines: Vec<(String, String)>,
    /// Each tick's position and text.
    across: Vec<(f64, String)>,
    up: Vec<(f64, String)>,
}

/// Round numbers that span a range.
fn ticks(low: f64, high: f64) -> Vec<f64> {
    let rough = (high - low).max(4e-3 * high.abs()).max(4e-3) / 4.0;
    let power = 10_f64.powf(rough.log10().floor());
    let step =
        [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|&step| step >= rough).unwrap_or(10.0 * power);
    let first = (low / step + 1e-6).floor();
    (0..=((high / step - 1e-6).ceil() - first).clamp(1.0, 10.0) as usize)
        .map(|index| (first + index as f64) * step + 0.0)
        .collect()
}

impl Chart {
    /// `None` if there is nothing to draw.
    pub fn new(mut curves: Vec<(String, Vec<[f64; 2]>)>, label: &'static str) -> Option<Self> {
        curves.iter_mut().for_each(|(_, curve)| curve.retain(|point| point.iter().all(|value| value.abs() < 1e300)));
        let values = |axis: usize| curves.iter().flat_map(move |(_, curve)| curve.iter().map(move |point| point[axis]));
        let (seconds, costs) =
            (ticks(0.0, values(0).reduce(f64::max)?), ticks(values(1).reduce(f64::min)?, values(1).reduce(f64::max)?));
        let place = |value: f64, ticks: &[f64], [from, to]: [f64; 2]| {
            (10.0 * (from + (to - from) * (value - ticks[0]) / (ticks[ticks.len() - 1] - ticks[0]))).round() / 10.0
        };
        let path = |curve: &[[f64; 2]]| {
            let points = curve.iter().map(|&[time, cost]| (place(time, &seconds, ACROSS), place(cost, &costs, UP)));
            points
                .enumerate()
                .map(|(index, (x, y))| if index == 0 { format!("M{x} {y}") } else { format!("H{x}V{y}") })
                .collect::<String>()
        };
        let marks =
            |ticks: &[f64], edges| ticks.iter().map(|&tick| (place(tick, ticks, edges), figure(tick))).collect();
        let lines = curves.iter().map(|(name, curve)| {
            (name.clone(), if curve.is_empty() { String::new() } else { format!("{}H{}", path(curve), ACROSS[1]) })
        });
        Some(Self { label, lines: lines.collect(), across: marks(&seconds, ACROSS), up: marks(&costs, UP) })
    }
}
