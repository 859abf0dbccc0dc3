//! Random edits and undos, each compared with the checker and with a naive scheduler.

#[path = "../../tests/suite/common/draw.rs"]
pub(crate) mod draw;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use self::draw::Size;
use super::*;
use crate::kernel::Rng;
use crate::model::{self, Plan, Problem, Rule, Sharing, StopKind, Unassigned, annotate};

pub(crate) fn compile(problem: &Problem, seed: u64) -> Instance {
    Instance::new(
        problem,
        Sharing::Transfer,
        Layout {
            neighbours: 8,
            table_limit: if seed.is_multiple_of(3) { 0 } else { 100 },
            granular: 8,
            vectorised: true,
            between: Between::Any,
            most_transfers: 3,
        },
    )
}

pub(super) fn plan_of(problem: &Problem, solution: &Solution, routes: Vec<model::Route>) -> Plan {
    let id = |&request: &usize| problem.spec.requests[solution.instance.requests[request].origin].id.clone();
    let unassigned = solution.absent().iter().map(|request| Unassigned { request: id(request), reason: String::new() });
    Plan::new(Sharing::Transfer, routes, unassigned.collect())
}

/// The checker accepts a settled solution and agrees on its totals, and its bounds are those of a fresh start.
pub(crate) fn assert_sound(problem: &Problem, solution: &Solution, context: &str) {
    let mut plan = plan_of(problem, solution, solution.to_routes(problem, None, Timing::Tidy));
    let verdict = annotate(problem, &mut plan);
    assert!(verdict.faults.iter().all(|fault| fault.rule == Rule::MinRequests), "{context}: {:?}", verdict.faults);
    assert_eq!(
        verdict.faults.iter().map(|fault| fault.excess.unwrap() as usize).sum::<usize>(),
        solution.shortfall(),
        "{context}"
    );
    assert_eq!(verdict.unserved, solution.unserved(), "{context}");
    let excess = verdict.cost - solution.cost();
    assert!(excess.abs() < 1e-5, "{context}: cost off by {excess}");

    let mut fresh = solution.clone();
    for &index in solution.driven() {
        assert!(
            fresh.routes[index].refresh(solution.instance) && fresh.routes[index].retime(solution.instance),
            "{context}"
        );
    }
    assert!(fresh.synchronise_afresh(solution.driven()), "{context}");
    for (kept, fresh) in solution.routes.iter().zip(&fresh.routes).flat_map(|(a, b)| a.stops.iter().zip(&b.stops)) {
        let same = |a: f64, b: f64| a == b || (a - b).abs() < 1e-5;
        assert!(
            same(kept.depart, fresh.depart) && same(kept.latest, fresh.latest),
            "{context}: {kept:?} for {fresh:?}"
        );
    }
}

/// Whether the checker accepts the stops of a solution that need not be settled, once each time has been pushed later
/// until every rule that asks for a later time is met. Breaks are left out: their scheduler has a reference of its own.
pub(super) fn is_feasible(problem: &Problem, solution: &Solution) -> bool {
    let route = |&index: &usize| {
        let route = &solution.routes[index];
        let vehicle = &problem.spec.vehicles[solution.instance.kinds[route.kind].members[0]];
        let mut written = model::Route::new(vehicle.id.clone(), solution.stops(problem, route));
        model::stow(problem, &mut written);
        written
    };
    let mut plan = plan_of(problem, solution, solution.driven().iter().map(route).collect());
    for _ in 0..300 {
        let before = plan.routes.clone();
        plan.routes.iter_mut().for_each(|route| push_later(problem, route, &before));
        if plan.routes == before {
            break;
        }
    }
    annotate(problem, &mut plan)
        .faults
        .iter()
        .all(|fault| matches!(fault.rule, Rule::MinRequests | Rule::Fleet | Rule::Required | Rule::Break | Rule::Rest))
}

/// The engine's verdict on some stops is the naive one, unless breaks may be what it lacks time for.
pub(crate) fn assert_verdict(accepted: bool, problem: &Problem, unchecked: &Solution, context: &str) {
    let has_duty = |&index: &usize| unchecked.instance.kinds[unchecked.routes[index].kind].duty.is_some();
    if accepted || !unchecked.driven().iter().any(has_duty) {
        assert_eq!(accepted, is_feasible(problem, unchecked), "{context}");
    }
}

fn push_later(problem: &Problem, route: &mut model::Route, others: &[model::Route]) {
    let vehicle = problem.vehicle(&route.vehicle);
    let needed = route.stops.last().unwrap().depart - vehicle.max_duration.unwrap_or(f64::INFINITY);
    let (mut at, mut clock) = (problem.location(&vehicle.start), needed.max(route.stops[0].start));
    let releases = releases(problem, &route.stops);
    for (stop, release) in route.stops.iter_mut().zip(releases) {
        let terms = stop.terms(problem, vehicle);
        let to = problem.location(terms.location);
        let arrival =
            clock + if stop.kind == StopKind::Start { 0.0 } else { problem.leg_of(vehicle, at, to).time.min(1e15) };
        let arrival = arrival.max(ride_floor(problem, stop, others));
        let open = terms.windows.iter().filter(|window| arrival <= window.to + 1e-7);
        let start = open.map(|window| window.from.max(arrival)).min_by(f64::total_cmp).unwrap_or(arrival);
        let (service, setup) = (terms.service, if at == to { 0.0 } else { terms.setup });
        (stop.start, stop.depart) = (start, release.max(start + service + setup));
        for other in
            others.iter().flat_map(|route| &route.stops).filter(|other| other.hub.is_some() && other.hub == stop.hub)
        {
            if other.drop.iter().any(|id| stop.collect.contains(id)) {
                stop.depart = stop.depart.max(other.start + service);
            }
            if other.collect.iter().any(|id| stop.drop.contains(id)) {
                stop.depart = stop.depart.max(other.start - problem.hub(stop.id()).max_dwell.unwrap_or(f64::INFINITY));
            }
        }
        (at, clock) = (to, stop.depart);
    }
}

/// For each stop, the last release among the requests whose journey begins there.
pub(super) fn releases(problem: &Problem, stops: &[model::Stop]) -> Vec<f64> {
    let (mut releases, mut seen) = (vec![0.0; stops.len()], Vec::new());
    for (at, stop) in stops.iter().enumerate() {
        for id in stop.request.iter().chain(&stop.drop).chain(&stop.collect) {
            let boards = stop.kind == StopKind::Pickup || stop.collect.contains(id);
            if !(seen.contains(&id) || boards && stop.kind == StopKind::Hub) {
                let loaded = &mut releases[if boards { at } else { 0 }];
                *loaded = problem.request(id).release.unwrap_or(0.0).max(*loaded);
            }
            seen.push(id);
        }
    }
    releases
}

/// The start before which a pickup would make its ride too long.
fn ride_floor(problem: &Problem, stop: &model::Stop, routes: &[model::Route]) -> f64 {
    let floor = || {
        let request = problem.request(stop.request.as_ref().filter(|_| stop.kind == StopKind::Pickup)?);
        let mut stops = routes.iter().flat_map(|route| &route.stops);
        let delivery = stops.find(|other| other.kind == StopKind::Delivery && other.request == stop.request)?;
        Some(delivery.start - request.max_ride? - request.pickup.as_ref()?.service)
    };
    floor().unwrap_or(0.0)
}

/// A drawn problem, with further rules in two of three.
pub(crate) fn drawn(seed: u64, size: Size) -> Problem {
    let rules = if seed % 3 == 1 { &[][..] } else { &draw::FURTHER_RULES };
    let json = draw::with_rules(draw::problem(seed, size), seed, rules);
    let rarer = [&[][..], &draw::DOCK_RULES[2..3], &draw::RARER_RULES].get(seed as usize % 6).copied().unwrap_or(&[]);
    crate::parse_problem(&draw::with_rules(json, !seed, rarer).to_string()).unwrap()
}

/// A journey with positions drawn blindly, and the ports of each leg.
pub(super) fn draw_journey(solution: &Solution, request: usize, rng: &mut Rng) -> Option<Vec<(Leg, (Port, Port))>> {
    let (instance, details) = (solution.instance, &solution.instance.requests[request]);
    let new = solution.new_routes();
    let mut hosts: Vec<Host> = solution.driven().iter().map(|&index| Host::Route(index)).chain(new).collect();
    let mut ports: Vec<Port> = instance.hubs.iter().map(|hub| Port::Call(hub.node)).collect();
    hosts.shuffle(rng);
    ports.shuffle(rng);
    ports.truncate(rng.random_range(0..=2));
    let ports = [&[Port::Own], &ports[..], &[Port::Own]].concat();
    let leg = |(at, ends): (usize, &[Port])| {
        let host = *hosts.get(at)?;
        let route = host.route().map_or(&instance.blanks[solution.kind_of(host)], |index| solution.route(index));
        let reloads = &instance.kinds[route.kind].reloads;
        let mut anchor = |port, task: Option<usize>, depot| match (port, task) {
            (Port::Own, None) if reloads.is_empty() || rng.random_ratio(1, 3) => Anchor::At(depot),
            (Port::Own, None) => match route.reloads().choose(rng) {
                Some(&position) if rng.random() => Anchor::At(position),
                _ => Anchor::After(rng.random_range(0..route.end()), *reloads.choose(rng).unwrap()),
            },
            (Port::Own, Some(task)) => Anchor::After(rng.random_range(0..route.end()), task),
            (Port::Call(node), _) => route
                .call(node)
                .map_or(Anchor::After(rng.random_range(0..route.end()), node), |call| Anchor::At(call.position)),
        };
        let (on, off) = (anchor(ends[0], details.pickup, 0), anchor(ends[1], details.delivery, route.end()));
        let in_order = match (on, off) {
            (Anchor::At(on) | Anchor::After(on, _), Anchor::At(off)) => on < off,
            (Anchor::At(on) | Anchor::After(on, _), Anchor::After(off, _)) => on <= off,
        };
        let allowed = instance
            .access(request, solution.kind_of(host))
            .allows(Access::for_leg(ends[0] == Port::Own, ends[1] == Port::Own));
        let leg = Leg::new(host, on, off);
        (in_order && allowed && is_plain_leg(instance, route, request, &leg, (ends[0], ends[1])))
            .then_some((leg, (ends[0], ends[1])))
    };
    ports.windows(2).enumerate().map(leg).collect()
}

/// Whether a leg's depots are the ones that its goods would use, and a new reload does not repeat its neighbour.
fn is_plain_leg(instance: &Instance, route: &Route, request: usize, leg: &Leg, ports: (Port, Port)) -> bool {
    let (details, mut route) = (&instance.requests[request], route.clone());
    leg.new_stops().rev().for_each(|(position, node)| route.add_stop(instance, position, node));
    route.locate_reloads(instance);
    let on = leg.on.position() + usize::from(leg.on.new_node().is_some());
    let off = leg.off.position() + leg.new_nodes().count();
    let is_depot = |at: usize| route.depots().any(|depot| depot == at);
    let repeats = |at: usize| is_depot(at - 1) && is_depot(at) && route.stops[at - 1].site == route.stops[at].site;
    (ports.0 != Port::Own || details.pickup.is_some() || route.loading_stop(instance, request, off - 1) == Some(on))
        && (ports.1 != Port::Own
            || details.delivery.is_some()
            || route.unloading_stop(instance, request, on) == Some(off))
        && !(1..=route.end()).any(repeats)
}

/// The stops of all routes, less their starts and ends.
pub(crate) fn visits(solution: &Solution) -> usize {
    solution.driven().iter().map(|&index| solution.route(index).visits().len()).sum()
}

/// A solution with one more request, without settling. A new reload may leave an old one nothing to do.
pub(super) fn with_journey<'a>(solution: &Solution<'a>, request: usize, legs: &[Leg]) -> Solution<'a> {
    let mut after = solution.clone();
    after.add_journey(request, legs);
    for index in after.unsettled.clone() {
        after.routes[index].drop_idle_reloads(solution.instance);
    }
    after
}

#[derive(Default, Debug)]
struct Tally {
    transfers_taken: usize,
    transfers_refused: usize,
    offers_compared: usize,
    undos: usize,
}

fn assert_put_off_verdicts_lose_nothing(solution: &Solution, request: usize, context: &str) {
    // A leg can then cost less than its estimate, and which one is found depends on the order of the search.
    let has_placements = solution.routes.iter().any(|route| route.placement().is_some());
    // Rounding makes slight shortcuts, which the sieve for pairs does not look for.
    let is_rounded = solution.instance.distances.rounding != model::Rounding::None
        && solution.instance.requests[request].is_paired();
    if solution.instance.has_shortcuts || solution.instance.has_setups || has_placements || is_rounded {
        return;
    }
    let (routes, bound, blinks) = (solution.driven(), f64::INFINITY, Blinks::NEVER);
    let hosts = routes.iter().map(|&index| Host::Route(index));
    let cost = |found: Option<(Leg, f64)>| found.map_or(f64::MAX, |found| found.1);
    let mut put_off = cost(solution.cheapest_on(request, routes, bound, blinks));
    if solution.instance.has_reloads {
        put_off = put_off.min(cost(solution.cheapest_trip(request, hosts.clone(), bound, blinks)));
    }
    let at_once = cost(solution.cheapest(request, hosts, bound, blinks));
    assert!((put_off - at_once).abs() < 1e-5, "{context}: {put_off} for {at_once}");
}

fn try_insertion(problem: &Problem, solution: &mut Solution, rng: &mut Rng, tally: &mut Tally, context: &str) {
    let Some(&request) = solution.absent().choose(rng) else { return };
    assert_put_off_verdicts_lose_nothing(solution, request, context);
    let Some(journey) = draw_journey(solution, request, rng) else { return };
    let (instance, legs): (_, Vec<Leg>) = (solution.instance, journey.iter().map(|part| part.0).collect());
    let offer = |&(leg, ports): &(Leg, (Port, Port))| {
        let mut cost = None;
        if instance.tracks_loads {
            solution.offers(request, leg.host, ports, f64::INFINITY, &mut |offer| {
                cost = if offer.leg == leg { Some(offer.cost) } else { cost };
                f64::INFINITY
            });
        }
        cost
    };
    let offers: Option<f64> = journey.iter().map(offer).sum();
    let cheapest = solution.cheapest(request, [legs[0].host].into_iter(), f64::INFINITY, Blinks::NEVER);
    let unchecked = with_journey(solution, request, &legs);
    let visits_asked = visits(solution) + legs.iter().flat_map(Leg::new_nodes).count();
    let had_placements = solution.routes.iter().any(|route| route.placement().is_some());
    // In a row of pickups at one site only the last place is offered. The test of `cheapest` shows that it is no dearer.
    let is_within_row = legs.iter().any(|leg| match (leg.host.route(), leg.on) {
        (Some(index), Anchor::After(position, node)) => {
            let (own, next) = (&instance.nodes[node], solution.route(index).node(instance, position + 1));
            own.site == next.site && matches!((own.role, next.role), (Role::Pickup(_), Role::Pickup(_)))
        }
        _ => false,
    });
    let (before, feasible) = (solution.cost(), solution.insert(request, &legs));
    assert_verdict(feasible, problem, &unchecked, &format!("{context}: {legs:?}"));
    *if feasible { &mut tally.transfers_taken } else { &mut tally.transfers_refused } += usize::from(legs.len() > 1);

    // The constant-time tests miss nothing, and are exact where no route is linked and each stop has one window. They do
    // not foresee that a new reload makes an old one idle.
    if instance.distances.has_coordinates() && visits(&unchecked) == visits_asked {
        let added = solution.cost() - before + instance.requests[request].prize.unwrap_or(0.0);
        // A tied route's bounds include its breaks where they are, which an insertion may change.
        // Through a hub, a new trip is offered only if no old one will do.
        let reloads = legs.iter().flat_map(Leg::new_nodes).any(|node| instance.is_reload(node));
        let may_miss = !instance.tracks_loads || had_placements || is_within_row || (reloads && legs.len() > 1);
        assert!(!feasible || offers.is_some() || may_miss, "{context}: {legs:?} was not offered");
        if legs.len() == 1
            && !instance.gapped
            && !had_placements
            && solution.routes.iter().all(|route| route.calls.is_empty())
        {
            assert!(
                !feasible || cheapest.is_some_and(|(_, cost)| cost < added + 1e-5),
                "{context}: {cheapest:?} for {added}"
            );
            let predicted = offers.or(cheapest.filter(|found| found.0 == legs[0]).map(|found| found.1));
            assert!(
                predicted.is_none_or(|cost| feasible && (cost - added).abs() < 1e-5),
                "{context}: {predicted:?} for {added}"
            );
            tally.offers_compared += usize::from(predicted.is_some());
        }
    }
}

fn try_other_edit(problem: &Problem, solution: &mut Solution, rng: &mut Rng, context: &str) {
    let (instance, mark) = (solution.instance, solution.mark());
    let kind = rng.random_range(0..instance.kinds.len());
    match solution.driven().choose(rng) {
        Some(&index) if rng.random() && solution.spare(kind) > 0 => drop(solution.change_kind(index, kind)),
        _ => (0..rng.random_range(1..3)).for_each(|_| solution.remove(rng.random_range(0..instance.requests.len()))),
    }
    let settled = solution.settle();
    assert_verdict(settled, problem, solution, context);
    if !settled {
        solution.undo(mark);
    }
}

#[test]
fn any_sequence_of_edits_and_undos_agrees_with_the_checker() {
    let (mut tally, mut longest) = (Tally::default(), 0);
    for seed in draw::seeds(0..900) {
        let (requests, vehicles) = if seed % 11 == 0 { (70, 2) } else { (8, 4) };
        let problem = drawn(seed, Size { requests, vehicles, hubs: [0, 1, 3, 3][seed as usize % 4] });
        let (instance, mut rng) = (compile(&problem, seed), Rng::seed_from_u64(seed));
        let Ok(mut solution) = Solution::empty(&instance) else { continue };
        let driven =
            |solution: &Solution| solution.routes.iter().filter(|route| route.is_driven()).cloned().collect::<Vec<_>>();
        let (mut marks, mut committed) = (Vec::new(), driven(&solution));
        for step in 0..250 {
            let context = format!("seed {seed}, step {step}");
            match rng.random_range(0..40) {
                0..=1 => marks.push((solution.mark(), driven(&solution))),
                2 => {
                    if let Some((mark, routes)) = marks.pop() {
                        solution.undo(mark);
                        assert_eq!(driven(&solution), routes, "{context}");
                        tally.undos += 1;
                    }
                }
                3 => {
                    if rng.random() {
                        solution.commit()
                    } else {
                        solution.rollback();
                        assert_eq!(driven(&solution), committed, "{context}")
                    }
                    (marks, committed) = (Vec::new(), driven(&solution));
                }
                4..=7 => try_other_edit(&problem, &mut solution, &mut rng, &context),
                _ => try_insertion(&problem, &mut solution, &mut rng, &mut tally, &context),
            }
            assert_sound(&problem, &solution, &context);
            longest = solution.routes.iter().map(|route| route.stops.len()).fold(longest, usize::max);
        }
        let mut adopted = Solution::empty(&instance).unwrap();
        adopted.adopt(&problem, &plan_of(&problem, &solution, solution.to_routes(&problem, None, Timing::Tidy)));
        assert_eq!(adopted.absent().len(), solution.absent().len(), "seed {seed}");
        // What linked routes pay for waiting depends on where their breaks were put.
        let may_differ = instance.pays_waiting && solution.routes.iter().any(|route| route.placement().is_some());
        assert!(may_differ || (adopted.cost() - solution.cost()).abs() < 1e-5, "seed {seed}");
    }
    let Tally { transfers_taken, transfers_refused, offers_compared, undos } = tally;
    assert!(
        [transfers_taken, transfers_refused, offers_compared, undos].iter().all(|&count| count > draw::at_least(500)),
        "{tally:?}"
    );
    assert!(longest > 20, "{longest}");
}

/// A solution after a move, without settling, if every request still has a journey and every route a vehicle.
pub(crate) fn rewritten<'a>(solution: &Solution<'a>, mv: &Move) -> Option<Solution<'a>> {
    let (mut after, instance) = (solution.clone(), solution.instance);
    after.rewrite(mv, &mut Default::default(), None).then_some(())?;
    for index in after.unsettled.clone() {
        after.routes[index].compact(instance, |_| true, false);
        after.routes[index].drop_idle_reloads(instance);
        after
            .driven
            .set(index, after.routes[index].stops.len() > 2 || instance.kinds[after.routes[index].kind].required);
    }
    let used = |kind| after.driven().iter().filter(|&&index| after.routes[index].kind == kind).count();
    (0..instance.kinds.len()).all(|kind| used(kind) <= instance.kinds[kind].count).then_some(after)
}
