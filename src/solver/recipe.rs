//! Wiring the operators that a problem can use into the kernel.

use super::settings::{Local, Settings};
use super::stage::{Method, Stage};
use crate::kernel::alns::Alns;
use crate::kernel::local::LocalSearch;
use crate::model::Problem;
use crate::operators::granular::Granular;
use crate::operators::inter::{CrossExchange, Exchange, Reinsert, Relocate, SwapStar, TailSwap, Trips};
use crate::operators::intra::{BalasSimonetti, OrOpt, TwoOpt};
use crate::operators::recreate::{Blind, Bridge, Greedy, Regret};
use crate::operators::transfer::{Proposer, Transfers};
use crate::operators::{Draft, meetings, ruin};
use crate::propagation::{Instance, Regime, Solution};

/// Up to this many requests a problem is tiny: blind guesses have a fair chance, and routes are worth rebuilding whole.
pub(super) const TINY: usize = 12;
/// The factor by which a weight goes up where its operator has proved to matter much more, or down where much less.
const FAVOUR: f64 = 10.0;
/// SWAP* tries one neighbour in so many, since its work grows with the routes' length,
const SWAP_STAR_THINNING: usize = 2;
/// and fewer under windows, which seldom allow the place that distance alone picks.
const SWAP_STAR_THINNING_TIMED: usize = 6;

/// How well free calls cope alone with a problem with hubs. That is 1 for a tiny one, or for one twice as large whose loads have
/// no stocks, and falls with the square of the requests.
pub(super) fn smallness(instance: &Instance) -> f64 {
    (TINY as f64 * (2.0 - instance.streams.share()) / instance.requests.len() as f64).min(1.0).powi(2)
}

/// What the problem at hand does to an operator's weight in the config. `docs/configuration.md` has the same table.
fn suitability(operator: &str, solution: &Solution, stage: &Stage) -> f64 {
    let (instance, regime) = (solution.instance, solution.regime());
    let tiny = instance.requests.len() <= TINY;
    let linked = !instance.hubs.is_empty() && stage.transfers;
    let meets = linked && regime != Regime::Free;
    match operator {
        _ if !stage.uses(operator) => 0.0,
        "legs" | "reshape" | "shift" | "regroup" if !meets => 0.0,
        "legs" if regime == Regime::Stocked => 1.0 - instance.streams.share(),
        "feeders" if regime != Regime::Stocked => 0.0,
        // Loads that must follow their stops seldom survive a swap of tails.
        "reconnect" if linked => (smallness(instance) / FAVOUR.sqrt()).max(1.0 / FAVOUR),
        "reconnect" if !instance.hubs.is_empty() || instance.has_trips => 1.0 / FAVOUR.sqrt(),
        // Cuts between pairs are the one way for long parts of their routes to change places.
        "reconnect" if instance.timed && (0..instance.requests.len()).any(|at| instance.is_free_pair(at)) => {
            FAVOUR.sqrt()
        }
        "random" if tiny => FAVOUR * FAVOUR,
        "random" if linked => (FAVOUR * FAVOUR.sqrt() * smallness(instance)).max(1.0),
        "routes" if tiny => FAVOUR,
        "vehicle" if instance.kinds.len() < 2 => 0.0,
        "vehicle" if linked && !tiny => 1.0 / FAVOUR,
        "vehicle" | "investing" if instance.mixed && !linked => FAVOUR,
        "trips" if !instance.has_reloads => 0.0,
        "investing" if tiny => FAVOUR,
        "investing" if meets => FAVOUR.powf(0.5 * (1.0 - instance.streams.share())),
        "investing" if linked => (FAVOUR * smallness(instance)).max(1.0),
        "blind" if !tiny => f64::from(u8::from(instance.has_shortcuts)) / FAVOUR,
        "bridge" if !instance.has_shortcuts => 0.0,
        _ => 1.0,
    }
}

pub(super) fn alns<'a>(solution: &Solution, stage: &Stage, settings: &Settings) -> Alns<'a, Draft<'a>> {
    let mut alns = Alns::new(settings.alns.clone());
    // Each operator's name is also the key of its weight.
    macro_rules! add {
        ($method:ident, $weights:expr, $($name:ident: $operator:expr),* $(,)?) => {$(
            let name = stringify!($name);
            alns.$method(name, $weights.$name * suitability(name, solution, stage), $operator);
        )*};
    }
    let (cutting, placing, transfers) = (settings.ruin, settings.recreate, settings.transfer);
    add!(
        add_ruin,
        settings.weights.ruin,
        strings: ruin::Strings::new(cutting),
        reconnect: ruin::Reconnect::new(cutting),
        random: ruin::Random(cutting),
        worst: ruin::Worst::new(cutting),
        related: ruin::Related::new(cutting),
        routes: ruin::Routes(cutting),
        vehicle: ruin::Vehicle::new(cutting),
        trips: ruin::Trips::new(cutting),
        legs: ruin::Strings::by_legs(cutting),
        reshape: meetings::Reshape::new(cutting),
        shift: meetings::Shift::new(solution.instance),
        regroup: meetings::Regroup::default(),
        feeders: meetings::Feeders::new(cutting),
    );
    add!(
        add_recreate,
        settings.weights.recreate,
        greedy: Greedy::plain(placing, transfers),
        investing: Greedy::investing(placing, transfers),
        regret: Regret::new(placing),
        blind: Blind::new(Greedy::plain(placing, transfers)),
        bridge: Bridge::new(Greedy::plain(placing, transfers)),
    );
    alns
}

pub(super) fn local_search<'a>(instance: &Instance, stage: &Stage, settings: &Settings) -> LocalSearch<'a, Draft<'a>> {
    let (mut search, Local { width, stretch, longest_run, threshold, .. }) = (LocalSearch::default(), settings.local);
    // Each move's name is also the key of its tabu threshold.
    macro_rules! add {
        ($($name:ident: $moves:expr),* $(,)?) => {$(
            if stage.uses(stringify!($name)) {
                search.add(stringify!($name), threshold.$name, $moves);
            }
        )*};
    }
    // A search that sees every pair of stops at every step meets each arc from its tail.
    let sees_all_pairs = width.min(settings.search.neighbours) + 1 >= instance.tasks;
    let both_ways = !(stage.method == Method::Tabu && sees_all_pairs && settings.tabu.rescan >= instance.tasks);
    let thinning = if instance.timed { SWAP_STAR_THINNING_TIMED } else { SWAP_STAR_THINNING };
    add!(
        relocate: Granular::new(Relocate, width, stretch).both_ways(both_ways),
        tail_swap: Granular::new(TailSwap, width, stretch).both_ways(both_ways),
        two_opt: Granular::new(TwoOpt, width, stretch).both_ways(both_ways),
        or_opt: Granular::new(OrOpt, width, stretch).both_ways(both_ways),
        exchange: Granular::new(Exchange, width, stretch).both_ways(both_ways),
        cross_exchange: Granular::new(CrossExchange { longest_run }, width, stretch).both_ways(both_ways),
        swap_star: Granular::new(SwapStar, width.div_ceil(thinning), stretch),
    );
    // It finds little that the others do not, so only a stage that names it has it.
    if stage.operators.is_some() {
        add!(balas_simonetti: BalasSimonetti::default());
    }
    if instance.has_reloads || instance.requests.iter().any(|request| request.is_paired() || request.prize.is_some()) {
        add!(reinsert: Reinsert::default());
    }
    if instance.has_reloads {
        add!(trips: Trips::default());
    }
    let kinds = stage.transfer_kinds();
    if !instance.hubs.is_empty() && !kinds.is_empty() {
        search.add("transfer", threshold.transfer, Transfers::new(Proposer::new(kinds, settings.transfer.longest_run)));
    }
    search
}

/// For each hub, the pickups and deliveries in its `cluster`; or if it has none, those nearer to it than to any other.
pub(super) fn clusters(problem: &Problem, instance: &Instance) -> Vec<Vec<usize>> {
    let distance = |hub: usize, task: usize| instance.length(instance.hubs[hub].node, task);
    let belongs = |hub: usize, task: usize| match problem.spec.hubs[hub].cluster {
        Some([low, high]) => (0..2)
            .all(|axis| (low[axis]..=high[axis]).contains(&instance.distances.point(instance.nodes[task].site)[axis])),
        None => (0..instance.hubs.len()).all(|other| distance(hub, task) <= distance(other, task)),
    };
    (0..instance.hubs.len()).map(|hub| (0..instance.tasks).filter(|&task| belongs(hub, task)).collect()).collect()
}
