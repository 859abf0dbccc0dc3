//! The roads that plans take, for maps.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::spec::within_180;
use super::{Plan, Problem, Route, Stop, StopKind, great_circle};
use crate::error::Result;
use crate::roads::Point;

/// A gauge and two locations.
type Key = (usize, usize, usize);

/// Empty unless the problem was read with a road server.
pub(crate) struct Drawing<'a> {
    problem: &'a Problem,
    positions: BTreeMap<Key, usize>,
    /// Each distinct leg, from where it joins the road to where it leaves it.
    pub lines: Vec<Vec<Point>>,
}

impl<'a> Drawing<'a> {
    /// The plans are annotated.
    pub fn of<'p>(problem: &'a Problem, plans: impl IntoIterator<Item = &'p Plan>) -> Result<Self> {
        let mut drawing = Self { problem, positions: BTreeMap::new(), lines: Vec::new() };
        let routes = plans.into_iter().flat_map(|plan| &plan.routes);
        let keys: BTreeSet<Key> = routes.flat_map(|route| drawing.keys(route)).flatten().collect();
        for keys in Vec::from_iter(keys).chunk_by(|a, b| a.0 == b.0) {
            let legs: Vec<[Point; 2]> =
                keys.iter().map(|&(_, from, to)| [from, to].map(|at| drawing.point(at).unwrap_or_default())).collect();
            for (&key, line) in keys.iter().zip(problem.gauges[keys[0].0].server.lines(&legs)?) {
                drawing.positions.extend(line.is_some().then_some((key, drawing.lines.len())));
                drawing.lines.extend(line);
            }
        }
        Ok(drawing)
    }

    /// For each stop of a route, the position of the line that leads to it. A break has none.
    pub fn ways(&self, route: &Route) -> Vec<Option<usize>> {
        self.keys(route).into_iter().map(|key| self.positions.get(&key?).copied()).collect()
    }

    fn point(&self, location: usize) -> Option<Point> {
        self.problem.spec.locations[location].on_earth()
    }

    fn keys(&self, route: &Route) -> Vec<Option<Key>> {
        let (gauges, profile) = (&self.problem.gauges, &self.problem.vehicle(&route.vehicle).profile);
        let own = gauges.iter().find(|gauge| gauge.profile == *profile);
        let gauge = own.and_then(|own| gauges.iter().position(|other| Arc::ptr_eq(&other.server, &own.server)));
        let mut last = None;
        let key = |stop: &Stop| {
            let to = self.problem.location(stop.location.as_deref().filter(|_| stop.kind != StopKind::Break)?);
            let from = last.replace(to)?;
            (self.point(from)? != self.point(to)?).then_some((gauge?, from, to))
        };
        route.stops.iter().map(key).collect()
    }
}

/// The point at a share of a line's length.
pub(crate) fn point_along(line: &[Point], share: f64) -> Option<Point> {
    let steps = || line.windows(2).map(|pair| (pair[0], pair[1], great_circle(pair[0], pair[1])));
    let mut left = share * steps().map(|step| step.2).sum::<f64>();
    for (from, to, length) in steps() {
        if left < length {
            let part = left / length;
            return Some([
                within_180(from[0] + part * within_180(to[0] - from[0])),
                from[1] + part * (to[1] - from[1]),
            ]);
        }
        left -= length;
    }
    line.last().copied()
}
