//! Filling a problem's matrices from road servers.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::spec::{Location, Metric, Profile, Rows, Spec, with_unit};
use super::{Problem, great_circle};
use crate::error::{Error, Result};
use crate::roads::{Drive, FAR, Point, Server, Snap};

/// Each matrix of so many takes 800 MB.
const MOST_MEASURED: usize = 10_000;
/// The metres from a road beyond which a place is not served from it. OSRM looks as far as it takes, and would serve
/// Paris from the edge of any map.
const OFF_THE_MAP: f64 = 5000.0;
/// Further places that are far from a road share one warning.
const MOST_WARNINGS: usize = 10;

/// How the legs of one profile are measured and drawn.
#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    pub profile: Option<String>,
    pub server: Arc<Server>,
    /// `None` if the problem keeps its own matrices, and the server only draws.
    pub scale: Option<Scale>,
}

/// How a server's seconds and metres become a problem's numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    /// The server's seconds in a unit of time.
    pub seconds: f64,
    /// What a second and a metre add to the distance.
    pub blend: [f64; 2],
    /// Whether the metres also go to the odometer.
    pub has_odometer: bool,
}

/// The rows of a table: distinct points from west to east, so that a block is seldom on both sides of a sea.
#[derive(Default)]
struct Sites {
    points: Vec<Point>,
    /// Those at each point.
    locations: Vec<Vec<usize>>,
}

/// For each location, the metres to a road, at the worst of the servers. It is infinite where one finds none.
type Offsets = BTreeMap<usize, f64>;

impl Problem {
    /// Whether its travel comes from a server, which could also measure a new location.
    pub(crate) fn is_measured(&self) -> bool {
        self.gauges.first().is_some_and(|gauge| gauge.scale.is_some())
    }

    /// The same [measured](Self::is_measured) problem with more locations after its own.
    pub(crate) fn with_measured(&self, locations: Vec<Location>) -> Result<Self> {
        let (mut spec, known) = (self.spec.clone(), self.spec.locations.len());
        let anywhere: Vec<usize> = (0..known).filter(|&at| self.is_anywhere(at)).collect();
        spec.locations.extend(locations);
        measure(&mut spec, &self.gauges, known, &anywhere)?;
        self.rebuilt(spec)
    }
}

/// Measures every leg to or from a location after the first `known`, and returns warnings about those locations. The first
/// gauge has the plain matrices, and each that differs from it has those of its profile. A location without coordinates
/// has no roads, unless it is [`anywhere`](Problem::is_anywhere).
pub(crate) fn measure(spec: &mut Spec, gauges: &[Gauge], known: usize, anywhere: &[usize]) -> Result<Vec<String>> {
    let size = spec.locations.len();
    if known == 0 && size > MOST_MEASURED {
        return Err(Error::input(format!("there are {size} locations, and with --roads the limit is {MOST_MEASURED}")));
    }
    let is_own = |&(at, gauge): &(usize, &Gauge)| {
        at == 0 || !Arc::ptr_eq(&gauge.server, &gauges[0].server) || gauge.scale != gauges[0].scale
    };
    let (mut tables, mut offsets) = (Vec::new(), Offsets::new());
    for (at, gauge) in gauges.iter().enumerate().filter(is_own) {
        let (Some(scale), profile) = (gauge.scale, gauge.profile.as_deref().filter(|_| at > 0)) else { continue };
        let rows = matrices(spec, profile).map(|rows| rows.take().unwrap_or_default());
        tables.push(Table::grown(rows, size, gauge, profile, scale, anywhere));
    }
    tables.sort_by_key(|table| gauges.iter().position(|gauge| Arc::ptr_eq(&gauge.server, table.server)));
    for sharing in tables.chunk_by_mut(|a, b| Arc::ptr_eq(a.server, b.server)) {
        let server = sharing[0].server;
        let old = Sites::near_roads(&spec.locations, 0..known, server, &mut Offsets::new())?;
        let new = Sites::near_roads(&spec.locations, known..size, server, &mut offsets)?;
        if known == 0 && new.points.is_empty() && !offsets.is_empty() {
            let cause = format!(
                "no location is on the map of {server}; is it the right map, and are lat and lon the right way round?"
            );
            return Err(Error::input(cause));
        }
        for (from, to) in [(&new, &new), (&new, &old), (&old, &new)] {
            server.table(&from.points, &to.points, |row, column, drive| {
                let drive = if from.points[row] == to.points[column] { Some([0.0; 2]) } else { drive };
                for (&a, &b) in
                    from.locations[row].iter().flat_map(|a| to.locations[column].iter().map(move |b| (a, b)))
                {
                    sharing.iter_mut().for_each(|table| table.set(a, b, drive));
                }
            })?;
        }
    }
    for Table { profile, rows, .. } in tables {
        matrices(spec, profile)
            .into_iter()
            .zip(rows)
            .for_each(|(own, rows)| *own = Some(rows).filter(|rows| rows.len() == size));
    }
    (spec.travel.metric, spec.travel.source) = (Metric::Matrix, Some(source(gauges)));
    Ok(warnings(spec, &offsets))
}

fn matrices<'a>(spec: &'a mut Spec, profile: Option<&str>) -> [&'a mut Option<Rows>; 3] {
    let travel = &mut spec.travel;
    let Some(name) = profile else { return [&mut travel.distances, &mut travel.durations, &mut travel.odometer] };
    let Profile { distances, durations, odometer, .. } = travel.profiles.entry(name.to_owned()).or_default();
    [distances, durations, odometer]
}

fn source(gauges: &[Gauge]) -> String {
    let mut servers: Vec<String> = Vec::new();
    for server in gauges.iter().map(|gauge| gauge.server.to_string()) {
        servers.extend((!servers.contains(&server)).then_some(server));
    }
    format!("roads from {}", servers.join(" and "))
}

/// One profile's distances, durations and odometer, while they are filled.
struct Table<'a> {
    rows: [Rows; 3],
    server: &'a Arc<Server>,
    profile: Option<&'a str>,
    scale: Scale,
}

impl<'a> Table<'a> {
    fn grown(
        mut rows: [Rows; 3],
        size: usize,
        gauge: &'a Gauge,
        profile: Option<&'a str>,
        scale: Scale,
        anywhere: &[usize],
    ) -> Self {
        for matrix in rows.iter_mut().take(2 + usize::from(scale.has_odometer)) {
            matrix.resize(size, Vec::new());
            for (at, row) in matrix.iter_mut().enumerate() {
                row.resize(size, if anywhere.contains(&at) { 0.0 } else { f64::INFINITY });
                anywhere.iter().chain([&at]).for_each(|&free| row[free] = 0.0);
            }
        }
        Self { rows, server: &gauge.server, profile, scale }
    }

    fn set(&mut self, from: usize, to: usize, drive: Drive) {
        let (Some([seconds, metres]), Scale { blend, .. }) = (drive, self.scale) else { return };
        // Multiplying leaves noise in the last digits, which would double the length of a file.
        let distance = ((blend[0] * seconds + blend[1] * metres) * 1e9).round() / 1e9;
        for (matrix, entry) in self.rows.iter_mut().zip([distance, seconds / self.scale.seconds, metres]) {
            matrix.get_mut(from).into_iter().for_each(|row| row[to] = entry);
        }
    }
}

impl Sites {
    fn near_roads(
        all: &[Location],
        which: std::ops::Range<usize>,
        server: &Server,
        offsets: &mut Offsets,
    ) -> Result<Self> {
        let mut placed: Vec<(Point, usize)> = which.filter_map(|at| Some((all[at].on_earth()?, at))).collect();
        placed.sort_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let groups: Vec<&[(Point, usize)]> = placed.chunk_by(|a, b| a.0 == b.0).collect();
        let points: Vec<Point> = groups.iter().map(|group| group[0].0).collect();
        let mut sites = Self::default();
        for ((point, group), snap) in points.iter().zip(groups).zip(server.snap(&points)?) {
            let offset = offset(*point, snap);
            for &(_, at) in group {
                offsets.entry(at).and_modify(|worst| *worst = worst.max(offset)).or_insert(offset);
            }
            if let Some(snap) = snap.filter(|_| offset <= OFF_THE_MAP) {
                sites.points.push(snap.stand_in(*point));
                sites.locations.push(group.iter().map(|&(_, at)| at).collect());
            }
        }
        Ok(sites)
    }
}

fn offset(point: Point, snap: Option<Snap>) -> f64 {
    let metres = snap.map(|snap| snap.metres.unwrap_or_else(|| 1000.0 * great_circle(point, snap.point)));
    metres.unwrap_or(f64::INFINITY)
}

/// The furthest first.
fn warnings(spec: &Spec, offsets: &Offsets) -> Vec<String> {
    let mut far: Vec<(&Location, f64)> =
        offsets.iter().filter(|own| *own.1 > FAR).map(|(&at, &offset)| (&spec.locations[at], offset)).collect();
    far.sort_by(|a, b| b.1.total_cmp(&a.1));
    let stops =
        spec.requests.iter().rev().flat_map(|request| request.tasks().map(|task| (&*task.location, &*request.id)));
    let requests: HashMap<&str, &str> = stops.collect();
    let name = |Location { id, .. }: &Location| match requests.get(&**id).filter(|&request| request != id) {
        Some(request) => format!("{id:?} (of request {request:?})"),
        None => format!("{id:?}"),
    };
    let how_far = |offset: f64| match offset {
        ..=OFF_THE_MAP => with_unit(offset.round(), "m"),
        f64::INFINITY => "off the map".into(),
        _ => format!("off the map, {} from its nearest road", with_unit(offset.round(), "m")),
    };
    let (first, rest) = far.split_at(far.len().min(MOST_WARNINGS));
    let alone = first.iter().map(|&(location, offset)| {
        let ([lon, lat], name, how_far) = (location.on_earth().unwrap_or_default(), name(location), how_far(offset));
        let so = if offset <= OFF_THE_MAP {
            " from the nearest road, and is measured from there"
        } else {
            ", so no road leads to it"
        };
        format!("location {name} at {lat}, {lon} is {how_far}{so}")
    });
    let listed: Vec<String> =
        rest.iter().map(|&(location, offset)| format!("{} {}", name(location), how_far(offset))).collect();
    alone
        .chain((!rest.is_empty()).then(|| format!("other locations are far from a road too: {}", listed.join("; "))))
        .collect()
}
