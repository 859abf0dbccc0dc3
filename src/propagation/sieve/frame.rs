//! Single precision, with a bound on its error.

use super::lanes::Target;
use super::table::Table;
use crate::model::spec::Metric;
use crate::model::{EARTH_RADIUS_KM, Rounding};
use crate::propagation::distances::{Distances, direction};
use crate::propagation::{Instance, Node};

/// The error of a few sums in single precision, as a share of the largest term.
const PRECISION: f64 = 1e-6;

/// How an instance's numbers map to single precision, and by how much the result can be too high.
#[derive(Clone, Debug)]
pub struct Frame {
    /// Relative to the middle of the map. Where tables are used, each site's number stands in its first coordinate's bits.
    pub(super) points: Vec<[f32; 2]>,
    /// Empty where straight lines are used.
    lengths: Table,
    /// Also empty if times are proportional to lengths.
    times: Table,
    pub(super) time_origin: f64,
    pace: f32,
    /// For one length.
    length_error: f32,
    /// For a sum of times, beyond that of its lengths.
    time_error: f32,
}

impl Frame {
    /// `None` if there are trips or several profiles, or numbers of a size that single precision cannot hold.
    pub fn new(instance: &Instance) -> Option<Self> {
        (!instance.has_trips && instance.profiles.is_empty()).then_some(())?;
        let distances = &instance.distances;
        let is_tabulated = distances.metric != Metric::Euclidean && !distances.lengths.is_empty();
        let (mut frame, extent) = if is_tabulated { Self::of_tables(distances) } else { Self::of_points(distances) };
        let windows = range(instance.nodes.iter().flat_map(|node| [node.early, node.late]));
        let horizon = windows.1 - windows.0 + extent * distances.pace;
        frame.time_origin = windows.0;
        frame.length_error += (PRECISION * extent) as f32;
        frame.time_error += (PRECISION * (horizon + 1.0) + 4.0 * distances.grain.size()) as f32;
        ((1e-6..1e12).contains(&extent) && horizon < 1e30).then_some(frame)
    }

    /// Each comes with the longest length that the lanes can see.
    fn of_tables(distances: &Distances) -> (Self, f64) {
        let size = distances.points.len();
        let frame = Self {
            lengths: Table::new(&distances.lengths, size),
            times: Table::new(&distances.times, size),
            ..Self::exact(distances, (0..size).map(|site| [f32::from_bits(site as u32), 0.0]).collect())
        };
        let extent = f64::from(frame.lengths.row(0).step) * f64::from(u16::MAX);
        (frame, extent)
    }

    fn of_points(distances: &Distances) -> (Self, f64) {
        let points = if distances.metric == Metric::Haversine {
            project(&distances.points, distances.detour)
        } else {
            distances.points.clone()
        };
        let [across, up] = [0, 1].map(|axis| range(points.iter().map(|point| point[axis])));
        let rounding_error = match distances.rounding {
            Rounding::None => 0.0,
            Rounding::Nearest => 0.5,
            Rounding::Floor | Rounding::Ceiling => 1.0,
            Rounding::Dimacs => 0.1,
            Rounding::Thousandth => 0.0005,
        };
        let centred = |point: &[f64; 2]| {
            [point[0] - across.0.midpoint(across.1), point[1] - up.0.midpoint(up.1)].map(|at| at as f32)
        };
        let frame = Self {
            length_error: rounding_error,
            time_error: if distances.proportional { 0.0 } else { 2.0 * rounding_error },
            ..Self::exact(distances, points.iter().map(centred).collect())
        };
        (frame, (across.1 - across.0).hypot(up.1 - up.0))
    }

    fn exact(distances: &Distances, points: Vec<[f32; 2]>) -> Self {
        let (lengths, times, pace) = (Table::default(), Table::default(), distances.pace as f32);
        Self { points, lengths, times, time_origin: 0.0, pace, length_error: 0.0, time_error: 0.0 }
    }

    /// A node as the lanes see it, with every error in its favour.
    #[inline]
    pub(super) fn target(&self, node: &Node) -> Target<'_> {
        let relative = |time: f64| (time - self.time_origin) as f32;
        Target {
            point: self.points[node.site as usize],
            lengths: self.lengths.row(node.site),
            times: self.times.row(node.site),
            early: relative(node.early),
            late: relative(node.late) + self.time_error,
            service: node.service as f32 - self.time_error,
            pace: self.pace,
            length_error: self.length_error,
        }
    }
}

/// The least and the greatest of the finite values.
fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.filter(|value| value.is_finite()).fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)))
}

/// Places on the earth as seen from far above their middle, in kilometres with their detour. No two are further apart there
/// than on the ground.
fn project(places: &[[f64; 2]], detour: f64) -> Vec<[f64; 2]> {
    let known = places.iter().filter(|place| !place[0].is_nan()).map(|&place| direction(place));
    let [x, y, z] = known.fold([0.0; 3], |sum, way| [0, 1, 2].map(|axis| sum[axis] + way[axis]));
    let (lon, lat) = (y.atan2(x), z.atan2(x.hypot(y)));
    let east = [-lon.sin(), lon.cos(), 0.0];
    let north = [-lat.sin() * lon.cos(), -lat.sin() * lon.sin(), lat.cos()];
    let along =
        |way: [f64; 3], axis: [f64; 3]| detour * EARTH_RADIUS_KM * (0..3).map(|k| way[k] * axis[k]).sum::<f64>();
    places.iter().map(|&place| [east, north].map(|axis| along(direction(place), axis))).collect()
}
