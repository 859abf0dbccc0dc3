//! Wiring the operators that a problem can use into the kernel.

use super::settings::{Accept, Criterion, Settings};
use crate::kernel::accept::{Acceptance, Annealing, LateAcceptance, RecordToRecord};
use crate::kernel::alns::Alns;
use crate::operators::recreate::{Blind, Greedy, Regret};
use crate::operators::{Draft, ruin};
use crate::propagation::{Instance, Solution};

/// Up to this many requests a problem is tiny: blind guesses have a fair chance, and routes are worth rebuilding whole.
const TINY: usize = 12;

pub(super) fn alns<'a>(instance: &Instance, settings: &Settings) -> Alns<'a, Draft<'a>> {
    let mut alns = Alns::new(settings.alns.clone());
    let only_if = |useful: bool, weight: f64| if useful { weight } else { 0.0 };
    let tiny = instance.requests.len() <= TINY;
    // Transfers live on routes being opened and closed.
    let boost = if tiny || !instance.hubs.is_empty() { 10.0 } else { 1.0 };

    let weights = settings.weights.ruin;
    alns.add_ruin("strings", weights.strings, ruin::Strings::new(settings.ruin));
    alns.add_ruin("random", weights.random * if tiny { 50.0 } else { 1.0 }, ruin::Random(settings.ruin));
    alns.add_ruin("worst", weights.worst, ruin::Worst::new(settings.ruin));
    alns.add_ruin("related", weights.related, ruin::Related::new(settings.ruin));
    alns.add_ruin("routes", weights.routes * boost, ruin::Routes(settings.ruin));
    alns.add_ruin("vehicle", only_if(instance.kinds.len() > 1, weights.vehicle), ruin::Vehicle::new(settings.ruin));

    let weights = settings.weights.recreate;
    alns.add_recreate("greedy", weights.greedy, Greedy::plain(settings.recreate));
    let investing = weights.investing * if tiny { 10.0 } else { 1.0 };
    alns.add_recreate("investing", investing, Greedy::investing(settings.recreate, settings.transfer));
    alns.add_recreate("regret", weights.regret, Regret::new(settings.recreate));
    alns.add_recreate(
        "blind",
        only_if(tiny || instance.distances.has_shortcuts, weights.blind),
        Blind::new(settings.recreate),
    );
    alns
}

pub(super) fn acceptance(settings: &Accept, instance: &Instance, scale: f64) -> Box<dyn Acceptance> {
    let scale = scale * if instance.timed { 1.0 } else { settings.untimed_factor };
    match settings.criterion {
        Criterion::Annealing => {
            Box::new(Annealing::new(settings.start_temperature * scale, settings.end_temperature * scale))
        }
        Criterion::RecordToRecord => {
            Box::new(RecordToRecord::new(settings.start_margin * scale, settings.end_margin * scale))
        }
        Criterion::Late => Box::new(LateAcceptance::new(settings.late_length)),
    }
}

/// The mean cost of an arc, in which temperatures are measured. An arc counts for at most a hundred times the median,
/// so that a huge entry standing for a missing road does not set the scale.
pub(super) fn cost_scale(solution: &Solution) -> f64 {
    let instance = solution.instance;
    let mut costs = Vec::new();
    for route in solution.driven().iter().map(|&index| solution.route(index)) {
        let kind = &instance.kinds[route.kind];
        costs.extend(route.stops.windows(2).map(|pair| {
            let time = instance.distances.time(pair[0].site, pair[1].site);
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
    let cap = 100.0 * costs[(costs.len() - 1) / 2];
    costs.iter().map(|cost| cost.min(cap)).sum::<f64>() / arcs as f64
}
