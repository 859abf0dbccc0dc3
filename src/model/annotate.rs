//! Adds to a bare plan what a dispatcher needs: places, arrivals, loads and totals.

use super::check::examine;
use super::{CarrierTotals, HubTotals, Plan, Problem, Route, StopKind, Verdict};

/// Fills in every derived field of a plan whose ids are known to the problem, and returns the checker's verdict.
pub(crate) fn annotate(problem: &Problem, plan: &mut Plan) -> Verdict {
    let findings = examine(problem, plan);
    let Verdict { cost, distance, duration, .. } = findings.verdict;
    (plan.cost, plan.distance, plan.duration) = (cost, distance, Some(duration));
    plan.round = problem.rounding();
    let carriers = problem.spec.carriers.iter().zip(findings.credited);
    plan.carriers = carriers
        .map(|(carrier, requests)| CarrierTotals { carrier: carrier.id.clone(), requests, ..Default::default() })
        .collect();
    let mut hubs = vec![HubTotals::default(); problem.hub_count()];
    let names = |requests: &[usize]| requests.iter().map(|&at| problem.spec.requests[at].id.clone()).collect();

    for (route, (drive, cargo)) in plan.routes.iter_mut().zip(findings.routes) {
        let vehicle = problem.vehicle(&route.vehicle);
        route.carrier.clone_from(&vehicle.carrier);
        (route.cost, route.distance) = (Some(drive.cost), Some(drive.distance));
        (route.duration, route.driving) = (Some(drive.duration), Some(drive.driving));
        if let Some(carrier) = &vehicle.carrier {
            let totals = &mut plan.carriers[problem.ids.carriers.of(carrier)];
            totals.routes += 1;
            totals.cost += drive.cost;
            totals.distance += drive.distance;
            totals.duration += drive.duration;
        }
        for (i, ((stop, arrival), load)) in route.stops.iter_mut().zip(drive.arrivals).zip(cargo.loads).enumerate() {
            if stop.kind != StopKind::Break {
                stop.location = Some(stop.terms(problem, vehicle).location.to_owned());
            }
            stop.arrival = Some(arrival);
            stop.load = (problem.dimensions > 0).then_some(load);
            match stop.kind {
                StopKind::Start => stop.loading = Some(names(&cargo.loading)),
                StopKind::End if !cargo.unloading.is_empty() => stop.unloading = Some(names(&cargo.unloading)),
                StopKind::Reload => {
                    let here = cargo.returned.iter().filter(|returned| returned.0 == i);
                    let returned: Vec<usize> = here.map(|returned| returned.1).collect();
                    stop.unloading = (!returned.is_empty()).then(|| [stop.drop.clone(), names(&returned)].concat());
                }
                StopKind::Hub => {
                    let totals = &mut hubs[problem.ids.hubs.of(stop.id())];
                    totals.calls += 1;
                    totals.transfers += stop.drop.len();
                    let hub = problem.hub(stop.id());
                    totals.cost += stop.drop.iter().map(|id| hub.cost_of(&problem.request(id).load)).sum::<f64>();
                }
                _ => {}
            }
        }
        locate_breaks(problem, route);
    }
    let used = problem.spec.hubs.iter().zip(hubs).filter(|(_, totals)| totals.calls > 0);
    plan.hubs = used
        .map(|(hub, totals)| HubTotals { hub: hub.id.clone(), cost: hub.fixed_cost + totals.cost, ..totals })
        .collect();
    findings.verdict
}

/// A break is at the stop before it if none of the leg has been driven, and at the next if all has.
fn locate_breaks(problem: &Problem, route: &mut Route) {
    let (vehicle, stops) = (problem.vehicle(&route.vehicle), &mut route.stops);
    let (mut from, mut behind) = (vehicle.start.clone(), 0.0);
    for at in 0..stops.len() {
        if stops[at].kind != StopKind::Break {
            (from, behind) = (stops[at].location.clone().unwrap_or_default(), 0.0);
            continue;
        }
        behind += stops[at].driven.unwrap_or(0.0);
        let next = stops[at..].iter().find(|stop| stop.kind != StopKind::Break).and_then(|stop| stop.location.clone());
        let time = |to: &String| problem.leg_of(vehicle, problem.location(&from), problem.location(to)).time;
        stops[at].location =
            if behind == 0.0 { Some(from.clone()) } else { next.filter(|to| behind >= time(to) * (1.0 - 1e-9)) };
    }
}

/// A copy of a plan with every derived field, under the rounding that the plan names.
pub(crate) fn annotated(problem: &Problem, plan: &Plan) -> Plan {
    let mut copy = plan.clone();
    match plan.round.filter(|&round| problem.rounding().is_some_and(|own| own != round)) {
        Some(round) => annotate(&problem.clone().with_rounding(round), &mut copy),
        None => annotate(problem, &mut copy),
    };
    copy
}
