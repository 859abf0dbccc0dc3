//! The acceptance criterion of a stretch of search, and the scale of costs that it works in.

use std::ops::Range;

use super::extensions::MakeAcceptance;
use super::recipe::TINY;
use super::settings::{Accept, Criterion};
use crate::kernel::Rng;
use crate::kernel::accept::{Acceptance, Annealing, LateAcceptance, RecordToRecord};
use crate::propagation::{Instance, Solution};

/// An arc counts for at most so many times the median, so that a huge entry standing for a missing road does not set
/// the scale.
const DEAREST_ARC: f64 = 100.0;

/// A program's own criterion, or else the config's.
pub(super) fn acceptance(
    own: &Option<MakeAcceptance>,
    settings: &Accept,
    instance: &Instance,
    scale: f64,
    cooling: Range<f64>,
) -> Stretch {
    Stretch(own.as_ref().map_or_else(|| configured(settings, instance, scale), |make| make(scale)), cooling)
}

fn configured(settings: &Accept, instance: &Instance, scale: f64) -> Box<dyn Acceptance> {
    let scale = scale * if instance.timed { 1.0 } else { settings.untimed_factor };
    // Meetings that melt do not form again, so a plan with hubs is heated less.
    let heat = if instance.hubs.is_empty() || instance.requests.len() <= TINY { 1.0 } else { settings.hub_factor };
    match settings.criterion {
        Criterion::Annealing => {
            Box::new(Annealing::new(settings.start_temperature * scale * heat, settings.end_temperature * scale))
        }
        Criterion::RecordToRecord => {
            Box::new(RecordToRecord::new(settings.start_margin * scale, settings.end_margin * scale))
        }
        Criterion::Late => Box::new(LateAcceptance::new(settings.late_length)),
    }
}

/// A criterion that goes through only a part of its schedule.
pub(super) struct Stretch(Box<dyn Acceptance>, Range<f64>);

impl Stretch {
    /// Goes on with another part.
    pub fn cover(&mut self, part: Range<f64>) {
        self.1 = part;
    }
}

impl Acceptance for Stretch {
    fn advance(&mut self, progress: f64) {
        self.0.advance(self.1.start + (self.1.end - self.1.start) * progress);
    }

    fn threshold(&mut self, current: f64, record: f64, rng: &mut Rng) -> f64 {
        self.0.threshold(current, record, rng)
    }
}

/// The mean cost of an arc, in which temperatures are measured.
pub(super) fn cost_scale(solution: &Solution) -> f64 {
    mean_arc(solution, |_| true)
}

/// The same for the arcs between two stops, if there are enough. The ways to and from hubs are long and seldom change, and
/// in a dense city they would make a plan far too hot.
pub(super) fn local_scale(solution: &Solution) -> f64 {
    let tasks = solution.instance.tasks;
    let has_enough = solution.has_calls() && tasks > 2 * solution.driven().len();
    mean_arc(solution, |node| !has_enough || node < tasks)
}

fn mean_arc(solution: &Solution, counts: impl Fn(usize) -> bool) -> f64 {
    let instance = solution.instance;
    let mut costs = Vec::new();
    for route in solution.driven().iter().map(|&index| solution.route(index)) {
        let kind = &instance.kinds[route.kind];
        let pairs = route.stops.windows(2).filter(|pair| pair.iter().all(|stop| counts(stop.node as usize)));
        costs.extend(pairs.map(|pair| {
            let time = instance.travel(route.kind).time(pair[0].site, pair[1].site);
            kind.distance_cost * pair[0].arc + kind.duration_cost * time
        }));
    }
    let arcs = costs.len();
    costs.retain(|&cost| cost > 0.0);
    if costs.is_empty() {
        let prizes = instance.requests.iter().filter_map(|request| request.prize);
        let others = prizes.chain(instance.kinds.iter().map(|kind| kind.fixed_cost)).filter(|&cost| cost > 0.0);
        return others.min_by(f64::total_cmp).unwrap_or(1.0);
    }
    costs.sort_unstable_by(f64::total_cmp);
    let cap = DEAREST_ARC * costs[(costs.len() - 1) / 2];
    costs.iter().map(|cost| cost.min(cap)).sum::<f64>() / arcs as f64
}
