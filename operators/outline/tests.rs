//! Outlines against the solutions that are made of them, whose costs come from propagation alone.

use rand::SeedableRng;
use serde_json::{Value, json};

use super::*;
use crate::kernel::Rng;
use crate::kernel::accept::Annealing;
use crate::kernel::alns::{Adaptation, Alns};
use crate::kernel::{Budget, Snapshot};
use crate::operators::pool::Pool;
use crate::outline::{Model, Outline, Tariff};
use crate::propagation::tests::{compile, draw};
use crate::{Config, Rounding, parse_problem};

/// A drawn problem in which every request has one stop and belongs to a depot, and no carrier has a floor.
fn drawn(seed: u64) -> Value {
    let mut json = draw::problem(seed, draw::Size { requests: 14, vehicles: 4, hubs: 2 });
    for (number, request) in json["requests"].as_array_mut().unwrap().iter_mut().enumerate() {
        if request.get("delivery").is_some() {
            request.as_object_mut().unwrap().remove("pickup");
        }
        request["depot"] = format!("p{}", number % 2).into();
    }
    json["carriers"] = json!([{"id": "A"}, {"id": "B"}]);
    json["vehicles"].as_array_mut().unwrap().iter_mut().for_each(|vehicle| vehicle["count"] = 2.into());
    if seed.is_multiple_of(2) {
        json
    } else {
        draw::with_rules(json, seed, &["skills", "setup", "profiles", "max_stops", "breaks", "rest"])
    }
}

fn all_operators<'m>() -> Alns<'m, Outline<'m>> {
    let (mut alns, settings) = (Alns::new(Adaptation::default()), Config::default().settings);
    alns.add_ruin("strings", 1.0, Strings::new(settings.ruin));
    alns.add_ruin("reconnect", 1.0, Reconnect::new(settings.ruin));
    alns.add_ruin("reshape", 1.0, Reshape::new(settings.ruin));
    alns.add_ruin("shift", 1.0, Shift::default());
    alns.add_ruin("meetings", 1.0, Meetings::default());
    alns.add_ruin("feeders", 1.0, Feeders::new(settings.ruin));
    alns.add_recreate("greedy", 1.0, Greedy::new(settings.recreate, false));
    alns.add_recreate("investing", 1.0, Greedy::new(settings.recreate, true));
    alns
}

/// Each pricing also audits the outline's totals.
#[test]
fn a_packed_outline_is_a_solution_that_costs_no_more() {
    let (mut compared, mut with_transfers, mut with_trips, mut recombined) = (0, 0, 0, 0);
    let (mut solutions, mut adopted) = (0, 0);
    for seed in 0..150 {
        let problem = parse_problem(&drawn(seed).to_string()).unwrap();
        let (instance, mut rng) = (compile(&problem, seed), Rng::seed_from_u64(seed));
        let Some(model) = Model::new(&problem, &instance) else { continue };
        let mut outline = Outline::new(&model, &draw_meetings(&model, 1, &mut rng));
        Greedy::new(Config::default().settings.recreate, false).insert_all(&mut outline, &mut rng);
        let (mut alns, mut pool, (arc, route)) = (all_operators(), Pool::default(), outline.mean_costs());
        for epoch in 0..12 {
            outline.reprice(|_, _, _| Tariff { fine: 100.0 * route, stiffness: route, ..Tariff::default() });
            let mut budget = Budget::new(None, Some(60));
            alns.run(&mut outline, &mut Annealing::new(arc, arc), &mut budget, &mut |_: &Snapshot| {}, &mut rng);
            if epoch % 4 == 0 {
                let regions = outline.divide(2, &mut rng);
                outline.merge(regions.iter());
            }
            if let Some(better) = recombine(&outline, &mut pool, 100_000, &|| false).filter(|_| epoch == 11) {
                assert!(better.true_score().beats(outline.true_score()), "seed {seed}");
                (outline, recombined) = (better, recombined + 1);
            }
            let packing = outline.pack();
            let Some(solution) = outline.to_solution(&packing, &instance).filter(|_| packing.unfed() == 0) else {
                continue;
            };
            // A call at which nothing changes hands is dropped, which can lengthen a route if it was a shortcut.
            let is_metric = !instance.has_shortcuts && problem.rounding() == Some(Rounding::None);
            let served = instance.requests.len() - solution.absent().len();
            if is_metric && !model.needs_verdicts {
                assert_eq!(served, model.tasks.len() - outline.absent().len(), "seed {seed}");
                assert!(!model.is_exact || solution.cost() <= outline.true_score().cost + 1e-2, "seed {seed}");
                compared += usize::from(model.is_exact);
            }
            // Pricing audits what was adopted too.
            let mut again = adopt(&model, &solution, &mut Rng::seed_from_u64(seed));
            again.reprice(|_, _, _| Tariff::default());
            let is_same = again.absent().len() == outline.absent().len() && again.pack().unfed() == 0;
            (solutions, adopted) = (solutions + 1, adopted + usize::from(is_same));
            with_transfers +=
                usize::from(solution.driven().iter().any(|&index| !solution.route(index).calls.is_empty()));
            with_trips += outline.trips().len().min(1);
        }
    }
    assert!(
        compared > 100 && with_transfers > 300 && with_trips > 50 && recombined > 10,
        "{compared}, {with_transfers}, {with_trips}, {recombined}"
    );
    assert!(10 * adopted > 9 * solutions, "{adopted} of {solutions} solutions became whole outlines again");
}
