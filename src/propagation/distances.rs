//! One profile's distances and travel times between sites, the densely numbered locations that routes can visit.

use crate::model::spec::Metric;
use crate::model::{EARTH_RADIUS_KM, Grain, Leg, Problem, Rounding, great_circle};

/// A square root is quicker than a look-up in a table that is too large for the processor's cache.
const PLANE_TABLE_LIMIT: usize = 250;

#[derive(Clone, Debug, Default)]
pub struct Distances {
    /// Each site's coordinates. The last site is *nowhere*, where open routes end: it is no distance from any site,
    /// and its coordinates are NaN. A plane is stretched by the detour, which so costs its distances nothing.
    pub(super) points: Vec<[f64; 2]>,
    /// On the earth, each site as a unit vector.
    directions: Vec<[f64; 3]>,
    /// Row after row. Empty on large problems with coordinates, whose lengths are computed when needed.
    pub(super) lengths: Vec<f64>,
    /// Like `lengths`, and also empty if times are proportional to lengths.
    pub(super) times: Vec<f64>,
    pub(super) metric: Metric,
    pub(super) detour: f64,
    pub(super) rounding: Rounding,
    /// Time per unit of length.
    pub(super) pace: f64,
    /// Whether all driving takes its length times `pace`.
    pub(super) proportional: bool,
    pub grain: Grain,
    pub symmetric: bool,
    /// Whether going through another site can be much shorter or quicker than going straight.
    pub has_shortcuts: bool,
}

impl Distances {
    /// `locations` gives each site's location. Coordinates are tabulated for up to `table_limit` sites.
    pub fn new(problem: &Problem, profile: Option<&str>, locations: &[usize], table_limit: usize) -> Self {
        let (travel, mode) = (&problem.spec.travel, problem.spec.travel.mode(profile));
        let rounding = problem.rounding().unwrap_or_default();
        let timed_roads = travel.edges.iter().flatten().any(|edge| edge.duration.is_some());
        let stretch = if travel.metric == Metric::Euclidean { travel.detour() } else { 1.0 };
        let point = |&location: &usize| problem.point(location).map(|value| stretch * value);
        let mut distances = Self {
            points: locations.iter().map(point).chain([[f64::NAN; 2]]).collect(),
            directions: Vec::new(),
            lengths: Vec::new(),
            times: Vec::new(),
            metric: travel.metric,
            detour: travel.detour(),
            rounding,
            pace: 1.0 / mode.speed,
            proportional: mode.durations.is_none() && !timed_roads && (rounding == Rounding::None || mode.speed == 1.0),
            grain: problem.grain,
            symmetric: true,
            has_shortcuts: false,
        };
        if !distances.has_coordinates() {
            distances.tabulate(|_, a, b| problem.leg_by(profile, locations[a], locations[b]));
            let (size, lengths) = (distances.points.len(), &distances.lengths);
            distances.symmetric = (0..size).all(|a| (0..a).all(|b| lengths[a * size + b] == lengths[b * size + a]));
            distances.has_shortcuts = distances.finds_shortcut() || distances.finds_stepping_stone();
        } else if locations.len()
            <= if travel.metric == Metric::Euclidean { table_limit.min(PLANE_TABLE_LIMIT) } else { table_limit }
        {
            distances.tabulate(|this, a, b| {
                let raw = this.straight(a as u32, b as u32);
                let time = if this.proportional { 0.0 } else { rounding.apply(raw * this.pace) };
                Leg { distance: rounding.apply(raw), time }
            });
        } else if travel.metric == Metric::Haversine {
            distances.directions = distances.points.iter().copied().map(direction).collect();
        }
        distances
    }

    fn tabulate(&mut self, leg: impl Fn(&Self, usize, usize) -> Leg) {
        let size = self.points.len();
        let mut lengths = vec![0.0; size * size];
        let mut times = vec![0.0; if self.proportional { 0 } else { size * size }];
        for a in 0..size - 1 {
            for b in 0..size - 1 {
                let Leg { distance, time } = leg(self, a, b);
                lengths[a * size + b] = distance;
                if !self.proportional {
                    times[a * size + b] = time;
                }
            }
        }
        (self.lengths, self.times) = (lengths, times);
    }

    /// Tests the triangle inequality on every three sites, or on a spread of them if there are many.
    fn finds_shortcut(&self) -> bool {
        const SAMPLE: u64 = 100_000;
        let sites = u64::from(self.nowhere());
        let triples = sites.saturating_pow(3);
        let stride = if triples > SAMPLE { 0x9e37_79b9_7f4a_7c15 } else { 1 };
        (0..triples.min(SAMPLE)).map(|i| i.wrapping_mul(stride) % triples).any(|triple| {
            let [a, b, c] = [triple % sites, triple / sites % sites, triple / sites / sites].map(|site| site as u32);
            let beats = |measure: fn(&Self, u32, u32) -> f64| {
                1.1 * (measure(self, a, b) + measure(self, b, c)) < measure(self, a, c)
            };
            beats(Self::length) || beats(Self::time)
        })
    }

    /// Looks for what a spread would miss where few legs are short: a site whose nearest two steps, onward or back, lead far.
    fn finds_stepping_stone(&self) -> bool {
        const FAR: f64 = 10.0;
        let sites = 0..self.nowhere();
        let finds = |time: &dyn Fn(u32, u32) -> f64| {
            let nearest = |from: u32, but: u32| {
                let others = sites.clone().filter(|&to| to != from && to != but);
                others.min_by(|&a, &b| time(from, a).total_cmp(&time(from, b))).unwrap_or(from)
            };
            sites.clone().any(|a| {
                let b = nearest(a, a);
                let (c, through) = (nearest(b, a), |c| time(a, b) + time(b, c));
                through(c) > 0.0 && FAR * through(c) < time(a, c)
            })
        };
        finds(&|a, b| self.time(a, b)) || finds(&|a, b| self.time(b, a))
    }

    /// Whether lengths come from coordinates, and so obey the triangle inequality up to rounding.
    pub fn has_coordinates(&self) -> bool {
        matches!(self.metric, Metric::Euclidean | Metric::Haversine)
    }

    /// A site's coordinates, which are the origin's if the problem gives none.
    pub fn point(&self, site: u32) -> [f64; 2] {
        let stretch = if self.metric == Metric::Euclidean { self.detour } else { 1.0 };
        self.points[site as usize].map(|value| value / stretch)
    }

    pub fn nowhere(&self) -> u32 {
        self.points.len() as u32 - 1
    }

    #[inline(always)]
    pub fn length(&self, from: u32, to: u32) -> f64 {
        match self.lengths.get(from as usize * self.points.len() + to as usize) {
            Some(&length) => length,
            None if self.metric == Metric::Euclidean => {
                self.rounding.apply(on_plane(self.points[from as usize], self.points[to as usize]))
            }
            None => self.measure(from, to, 1.0),
        }
    }

    #[inline(always)]
    pub fn time(&self, from: u32, to: u32) -> f64 {
        self.time_along(from, to, self.length(from, to))
    }

    /// What an arc whose length is known adds to the clock: its travel time in whole grains.
    #[inline(always)]
    pub fn time_along(&self, from: u32, to: u32, length: f64) -> f64 {
        self.grain.duration(self.driving_along(from, to, length))
    }

    /// What it adds to the driving, which is summed apart from the clock and so needs no grain.
    #[inline(always)]
    pub fn driving_along(&self, from: u32, to: u32, length: f64) -> f64 {
        if self.proportional {
            return length * self.pace;
        }
        match self.times.get(from as usize * self.points.len() + to as usize) {
            Some(&time) => time,
            None => self.measure(from, to, self.pace),
        }
    }

    #[inline(never)]
    fn measure(&self, from: u32, to: u32, factor: f64) -> f64 {
        self.rounding.apply(self.straight(from, to) * factor)
    }

    #[inline]
    fn straight(&self, from: u32, to: u32) -> f64 {
        let (a, b) = (self.points[from as usize], self.points[to as usize]);
        match self.metric {
            Metric::Haversine if a[0].is_nan() || b[0].is_nan() => 0.0,
            Metric::Haversine if self.directions.is_empty() => self.detour * great_circle(a, b),
            Metric::Haversine => {
                let short = short_arc(self.directions[from as usize], self.directions[to as usize]);
                self.detour * short.unwrap_or_else(|| great_circle(a, b))
            }
            _ => on_plane(a, b),
        }
    }
}

/// The unit vector of a `[lon, lat]` point.
pub(super) fn direction(point: [f64; 2]) -> [f64; 3] {
    let [lon, lat] = point.map(f64::to_radians);
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
}

/// Kilometres along the earth from the chord, by the series of the arcsine, which takes a fraction of the time of the
/// haversine formula. `None` beyond about 1,000 km, where its next term would exceed a micrometre.
#[inline]
fn short_arc(a: [f64; 3], b: [f64; 3]) -> Option<f64> {
    const TERMS: [f64; 6] = [63.0 / 2816.0, 35.0 / 1152.0, 5.0 / 112.0, 3.0 / 40.0, 1.0 / 6.0, 1.0];
    const LONGEST: f64 = 0.08;
    let square = ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)) / 4.0;
    let series = TERMS.iter().fold(0.0, |sum, term| sum * square + term);
    (square < LONGEST * LONGEST).then(|| 2.0 * EARTH_RADIUS_KM * square.sqrt() * series)
}

/// The straight-line distance, which is 0 to or from nowhere.
#[inline(always)]
pub(super) fn on_plane(a: [f64; 2], b: [f64; 2]) -> f64 {
    let square = (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
    if square > 0.0 { square.sqrt() } else { 0.0 }
}

/// Sorts locations along a Hilbert curve, so that what is near on the map is near in memory.
pub(super) fn sort_along_curve(problem: &Problem, locations: &mut [usize]) {
    const SIDE: u32 = 1 << 15;
    let extent = |axis: usize| {
        let values = locations.iter().map(|&location| problem.point(location)[axis]);
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
    };
    let (across, up) = (extent(0), extent(1));
    let scale = f64::from(SIDE - 1) / (across.1 - across.0).max(up.1 - up.0);
    locations.sort_by_cached_key(|&location| {
        let [x, y] = problem.point(location);
        let cell = |offset: f64| ((offset * scale) as u32).min(SIDE - 1);
        fast_hilbert::xy2h(cell(x - across.0), cell(y - up.0), SIDE.ilog2() as u8)
    });
}

#[test]
fn a_short_arc_is_the_great_circle() {
    for (a, b) in [([9.0, 50.0], [9.00001, 50.0]), ([179.9, -34.0], [-179.5, -33.1]), ([2.35, 48.85], [13.4, 52.52])] {
        assert!((short_arc(direction(a), direction(b)).unwrap() - great_circle(a, b)).abs() < 1e-9);
    }
    assert_eq!(short_arc(direction([0.0, 0.0]), direction([10.0, 0.0])), None);
}
