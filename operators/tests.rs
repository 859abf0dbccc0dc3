//! Every move against the checker, and super-moves against exhaustive enumeration.

use std::collections::BTreeMap;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::granular::Granular;
use super::inter::{CrossExchange, Exchange, Reinsert, Relocate, SwapStar, TailSwap, Trips};
use super::intra::{BalasSimonetti, OrOpt, TwoOpt};
use super::recreate::Pricing;
use super::super_move::{Selection, conflict};
use super::transfer::{Kind, Proposal, Proposer, Transfers};
use super::{Draft, Move, construct};
use crate::kernel::local::{Change, Neighbourhood, Screening};
use crate::kernel::{Rng, State};
use crate::mip::Limits;
use crate::model::{Objective, Problem};
use crate::propagation::tests::draw::{self, Size};
use crate::propagation::tests::{assert_sound, assert_verdict, compile, rewritten, visits};
use crate::propagation::{Instance, Solution};
use crate::{Config, parse_problem};

fn first_plan<'a>(instance: &'a Instance, transfers: bool, rng: &mut Rng) -> Option<Draft<'a>> {
    let settings = Config::default().settings;
    let mut draft = Draft::new(Solution::empty(instance).ok()?, Objective::Cost, settings.recreate);
    draft.transfers = transfers;
    let pricing = Pricing { new_route: 0.3, transfers: settings.transfer.first_policy(), ..Pricing::PLAIN };
    construct::insert_all(&mut draft, pricing, false, rng);
    Some(draft)
}

fn neighbourhoods<'a>() -> Vec<(&'static str, Box<dyn Neighbourhood<Draft<'a>>>)> {
    let mut all: Vec<(_, Box<dyn Neighbourhood<Draft>>)> = vec![
        ("two_opt", Box::new(Granular::new(TwoOpt, 8, 0.0))),
        ("or_opt", Box::new(Granular::new(OrOpt, 8, 0.0))),
        ("balas_simonetti", Box::new(BalasSimonetti::default())),
        ("relocate", Box::new(Granular::new(Relocate, 8, 0.0))),
        ("exchange", Box::new(Granular::new(Exchange, 8, 0.0))),
        ("tail_swap", Box::new(Granular::new(TailSwap, 8, 0.0))),
        ("cross_exchange", Box::new(Granular::new(CrossExchange { longest_run: 3 }, 8, 0.0))),
        ("swap_star", Box::new(Granular::new(SwapStar, 8, 0.0))),
        ("reinsert", Box::new(Reinsert::default())),
        ("trips", Box::new(Trips::default())),
    ];
    for (name, kind) in Kind::ALL {
        all.push((name, Box::new(Transfers::new(Proposer::new(vec![kind], 3)))));
    }
    all
}

/// Deliveries from two depots across a strip, with two hubs in the middle.
fn two_depots(seed: u64, requests: usize) -> Value {
    let mut rng = Rng::seed_from_u64(seed);
    let mut locations = [("w", 0, 20), ("e", 100, 20), ("h0", 50, 15), ("h1", 50, 30)]
        .map(|(id, x, y)| json!({"id": id, "x": x, "y": y}))
        .to_vec();
    let request = |i: usize| {
        let (id, opening) = (i.to_string(), rng.random_range(60..300));
        locations.push(json!({"id": id, "x": rng.random_range(0..100), "y": rng.random_range(0..40)}));
        let task = json!({"location": id, "service": 5, "windows": [[opening, opening + 60]]});
        json!({"id": id, "depot": (["w", "e"][i % 2]), "load": [rng.random_range(1..5)], (if seed % 4 == 3 { "pickup" } else { "delivery" }): task})
    };
    let requests: Vec<Value> = (0..requests).map(request).collect();
    let vehicles = ["w", "e"].map(|id| json!({"id": id, "start": id, "count": 20, "capacity": [9], "shift": [0, 600]}));
    let hubs = ["h0", "h1"].map(|id| json!({"id": id, "location": id, "service": 10, "max_dwell": 0}));
    json!({"version": 1, "locations": locations, "vehicles": vehicles, "requests": requests, "hubs": hubs})
}

/// Compares what is predicted of a move with what the checker finds once it is made. Returns whether it was feasible.
fn audit(problem: &Problem, solution: &mut Solution, mv: &Move, context: &str) -> bool {
    assert!(solution.is_well_formed(mv), "{context}");
    let (mut change, screening, before) = (Change::default(), solution.screen(mv), solution.clone());
    solution.describe(mv, &mut change);
    let (tried, unchecked, made) = (solution.try_move(mv), rewritten(solution, mv), solution.apply(mv));
    match unchecked {
        Some(unchecked) => assert_verdict(made, problem, &unchecked, context),
        None => assert!(!made, "{context}"),
    }
    if !made {
        assert!(tried.is_none() && screening != Screening::Exact, "{context}");
        return false;
    }
    assert_sound(problem, solution, context);
    let delta = solution.cost() - before.cost();
    assert!(tried.is_none_or(|tried| (tried - delta).abs() < 1e-6), "{context}");
    // Calls and reloads that are left without a purpose go, and durations are only estimated.
    let calls =
        |solution: &Solution| solution.driven().iter().map(|&route| solution.route(route).calls.len()).sum::<usize>();
    let instance = solution.instance;
    let [added, omitted] = ["Node", "Omit"].map(|step| format!("{mv:?}").matches(step).count());
    let keeps_reloads = !instance.has_reloads || visits(solution) + omitted == visits(&before) + added;
    if keeps_reloads && (instance.hubs.is_empty() || calls(&before) + calls(solution) + added == 0) {
        assert!(screening != Screening::Refused || instance.has_shortcuts, "{context}");
        let estimated =
            instance.kinds.iter().any(|kind| kind.duration_cost > 0.0) || solution.unserved() != before.unserved();
        assert!(estimated || (change.delta - delta).abs() < 1e-6, "{context}: {} for {delta}", change.delta);
    }
    true
}

#[test]
fn every_moves_predicted_cost_and_feasibility_are_the_checkers() {
    let mut made: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in draw::seeds(0..480) {
        let (requests, vehicles) = if seed % 13 == 0 { (50, 2) } else { (9, 4) };
        let mut json = draw::problem(seed, Size { requests, vehicles, hubs: 2 * (seed as usize % 2) });
        if seed >= 240 {
            json = draw::with_rules(json, seed, &draw::FURTHER_RULES);
        } else if seed % 6 == 5 {
            json = two_depots(seed / 6, 14);
        }
        let problem = parse_problem(&json.to_string()).unwrap();
        let (instance, mut rng) = (compile(&problem, seed), Rng::seed_from_u64(seed));
        let Some(mut draft) = first_plan(&instance, rng.random(), &mut rng) else { continue };
        let mut all = neighbourhoods();
        for turn in 0..12 * all.len() {
            let (name, neighbourhood) = &mut all[turn % 16];
            let mut moves = Vec::new();
            neighbourhood.scan(&draft, rng.random_range(0..instance.tasks), &mut |mv| moves.push(mv.clone()));
            for mv in
                (0..moves.len().min(3)).map(|_| moves[rng.random_range(0..moves.len())].clone()).collect::<Vec<_>>()
            {
                let feasible = audit(&problem, &mut draft.solution, &mv, &format!("seed {seed}, {name}: {mv:?}"));
                *made.entry(name).or_default() += usize::from(feasible);
                if feasible && rng.random_ratio(1, 3) {
                    draft.commit();
                    break;
                }
                draft.rollback();
            }
        }
    }
    assert!(made.len() == 16 && made.values().all(|&count| count >= draw::at_least(10)), "{made:?}");
}

/// The best feasible improving moves of the given kinds at the first hub.
fn proposals(solution: &mut Solution, kinds: &[Kind], rng: &mut Rng, most: usize) -> Vec<Proposal> {
    let takers: Vec<_> = solution
        .driven()
        .iter()
        .flat_map(|&route| solution.call_places(route, 0).map(move |call| (route, call)))
        .collect();
    let (mut proposer, mut found) = (Proposer::new(kinds.to_vec(), 4), Vec::new());
    for run in (0..solution.instance.tasks).filter_map(|task| solution.locate(task)) {
        proposer.for_run(solution, 0, run, &takers, 0.0, &mut found);
    }
    found.retain_mut(|proposal| {
        solution.try_move(&proposal.mv).inspect(|change| proposal.saving = -change).is_some_and(|change| change < -1e-6)
    });
    // Moves from few givers are the ones that conflict and share routes.
    found.shuffle(rng);
    found.sort_by_key(|proposal| proposal.handoffs[0].giver / 3);
    found.truncate(most);
    found.sort_by(|a, b| b.saving.total_cmp(&a.saving));
    found
}

#[test]
fn the_greedy_set_is_the_best_of_all_subsets_and_beats_best_first() {
    let (mut wins, mut shared_routes) = (0, 0);
    for seed in 0..60 {
        let problem = parse_problem(&two_depots(4 * seed, 30).to_string()).unwrap();
        let (instance, mut rng) = (compile(&problem, 1), Rng::seed_from_u64(seed));
        let mut solution = first_plan(&instance, false, &mut rng).unwrap().solution;
        let kinds = [Kind::Sm1, Kind::Sm2, Kind::Sm3, Kind::HubSwap];
        let found = proposals(&mut solution, &kinds[..3 + seed as usize % 2], &mut rng, 11);
        let mut selection = Selection::new(&found, 0);
        let subsets = (1..1_usize << found.len())
            .map(|bits| (0..found.len()).filter(|at| bits >> at & 1 == 1).collect::<Vec<_>>());
        let compatible: Vec<_> = subsets
            .filter(|set| set.iter().all(|&a| set.iter().all(|&b| a == b || !conflict(&found[a], &found[b]))))
            .collect();
        let Some(most) = compatible.iter().map(|set| selection.saving(set)).max_by(f64::total_cmp) else { continue };
        assert!(
            (selection.saving(&selection.optimise(&[], Limits::default()).unwrap()) - most).abs() < 1e-6,
            "seed {seed}"
        );

        let mut worth = |selection: &Selection, set: &[usize]| {
            solution.try_move(&selection.combine(&solution, set)).map(|change| -change)
        };
        let feasible: Vec<_> = compatible.iter().filter(|set| worth(&selection, set).is_some()).collect();
        let best = feasible.iter().max_by(|a, b| selection.saving(a).total_cmp(&selection.saving(b))).unwrap();
        let best_first = selection.best_first(|set| worth(&selection, set).is_some());
        let [best, best_first] = [best, &best_first].map(|set| worth(&selection, set).unwrap());

        let chosen = selection.choose(&mut solution, Limits::default);
        let (before, mv) = (solution.cost(), selection.combine(&solution, &chosen));
        let stopped =
            selection.choose(&mut solution, || Limits { time: Some(std::time::Duration::ZERO), nodes: Some(0) });
        assert!(
            solution.try_move(&selection.combine(&solution, &stopped)).is_some_and(|change| change < 0.0),
            "seed {seed}"
        );
        assert!(audit(&problem, &mut solution, &mv, &format!("seed {seed}")));
        assert!(before - solution.cost() > best - 1e-6, "seed {seed}: saved {} of {best}", before - solution.cost());
        wins += usize::from(before - solution.cost() > best_first + 1e-6);
        shared_routes += usize::from(mv.routes().count() < 2 * chosen.len());
    }
    assert!(wins >= 3 && shared_routes >= 1, "{wins} wins, {shared_routes} with shared routes");
}

#[test]
fn moves_that_are_feasible_alone_but_clash_are_not_taken_together() {
    // One giver could meet the early taker or the late one, but its day is too short to wait from one to the other.
    let places =
        [("w", 0, 0), ("e", 100, 0), ("hub", 50, 0), ("a", 90, 30), ("b", 90, -31), ("c", 55, 5), ("d", 55, -5)];
    let vehicle = |id: &str, start: &str, shift: [u32; 2]| json!({"id": id, "start": start, "shift": shift, "capacity": [2], "max_duration": 260});
    let request = |id: &str, depot: &str, window: [u32; 2]| json!({"id": id, "depot": depot, "load": [1], "delivery": {"location": id, "windows": [window]}});
    let json = json!({
        "version": 1, "locations": places.map(|(id, x, y)| json!({"id": id, "x": x, "y": y})),
        "vehicles": [vehicle("giver", "w", [0, 900]), vehicle("early", "e", [0, 200]), vehicle("late", "e", [400, 700])],
        "requests": [request("a", "w", [0, 900]), request("b", "w", [0, 900]), request("c", "e", [0, 200]), request("d", "e", [400, 700])],
        "hubs": [{"id": "hub", "location": "hub", "max_dwell": 0}],
    });
    let problem = parse_problem(&json.to_string()).unwrap();
    let (instance, mut rng) = (compile(&problem, 1), Rng::seed_from_u64(1));
    let mut solution = first_plan(&instance, false, &mut rng).unwrap().solution;
    let mut found = proposals(&mut solution, &[Kind::Sm1, Kind::Sm2, Kind::Sm3], &mut rng, 100);
    found.retain(|proposal| proposal.handoffs[0].run.len() == 1 && proposal.handoffs[0].giver_call == 0);
    let mut selection = Selection::new(&found, 0);
    let blind = selection.optimise(&[], Limits::default()).unwrap();
    assert!(blind.len() == 2 && solution.try_move(&selection.combine(&solution, &blind)).is_none());
    let chosen = selection.choose(&mut solution, Limits::default);
    assert!(
        chosen.len() == 1
            && solution.try_move(&selection.combine(&solution, &chosen)).is_some_and(|change| change < 0.0)
    );
    assert_ne!(selection.optimise(&[], Limits::default()), Some(blind), "the clash has become a constraint");
}
