//! What would keep a request out even if it were the only one.

use super::trial::{Limit, Trial};
use crate::model::spec::{Request, Spec, Vehicle};
use crate::model::{Problem, Sharing};
use crate::propagation::{Access, Instance, TOLERANCE};

/// Narrows the fleet rule by rule, and names the rule that leaves no vehicle.
pub(super) fn explain(problem: &Problem, instance: &Instance, index: usize) -> Option<String> {
    let request = &problem.spec.requests[instance.requests[index].origin];
    let vehicle = |kind: usize| instance.kinds[kind].vehicle(problem);
    let mut kinds: Vec<usize> = (0..instance.kinds.len()).collect();
    if kinds.is_empty() {
        return Some("there are no vehicles".into());
    }
    if let Some(via) = request.via.as_ref().filter(|_| instance.hubs.is_empty()) {
        return Some(format!("it must pass hub {via:?}, and hubs are used only at sharing transfer"));
    }
    if let Some(owner) = request.carrier.as_ref().filter(|_| instance.sharing == Sharing::None) {
        kinds.retain(|&kind| vehicle(kind).carrier.as_ref() == Some(owner));
        if kinds.is_empty() {
            return Some(format!("its owner {owner:?} has no vehicle, and at sharing none no other may carry it"));
        }
    }
    let narrowed = |kinds: &[usize]| if kinds.len() < instance.kinds.len() { " that may carry it" } else { "" };
    if let Some(reason) = lacking_skill(request, kinds.iter().map(|&kind| vehicle(kind)), narrowed(&kinds)) {
        return Some(reason);
    }
    for (noun, task) in [("pickup", &request.pickup), ("delivery", &request.delivery)] {
        let skills = task.as_ref().map_or(&[][..], |task| &task.skills);
        let carriers = || kinds.iter().map(|&kind| vehicle(kind)).filter(|own| own.lacks(&request.skills).is_none());
        if carriers().all(|own| own.lacks(skills).is_some()) {
            return Some(format!("no vehicle that may carry it has the skills {skills:?} that its {noun} needs"));
        }
    }
    // With hubs the first and the last vehicle may differ, and each must be found.
    let parts = if instance.hubs.is_empty() { &[Access::DIRECT][..] } else { &[Access::FIRST, Access::LAST] };
    for &part in parts {
        let able: Vec<usize> =
            kinds.iter().copied().filter(|&kind| instance.access(index, kind).allows(part)).collect();
        if able.is_empty() {
            let verb = if request.pickup.is_some() {
                "ends"
            } else if request.return_load.is_empty() {
                "starts"
            } else {
                "starts and ends"
            };
            let reloads = if instance.has_reloads { ", or can reload," } else { "" };
            let skilled = if request.tasks().any(|task| !task.skills.is_empty()) { " and make its stop" } else { "" };
            return Some(match request.home() {
                Some(_) => format!(
                    "no vehicle that may carry it{skilled} {verb}{reloads} at its depot {}",
                    request.show_depots()
                ),
                None => "no one vehicle has the skills for both of its stops".into(),
            });
        }
        let loads = [("load", instance.load(index)), ("return load", instance.return_load(index))];
        let mut loads = loads.into_iter().take(if part == Access::FIRST { 1 } else { 2 });
        let excess = |(noun, load)| too_heavy(&problem.spec, instance, &able, noun, load);
        if let Some(excess) = loads.find_map(excess) {
            return Some(format!("heavier than any vehicle{}: {excess}", narrowed(&able)));
        }
    }
    out_of_reach(problem, instance, index)
}

fn lacking_skill<'a>(
    request: &Request,
    mut vehicles: impl Iterator<Item = &'a Vehicle> + Clone,
    narrowed: &str,
) -> Option<String> {
    let unknown = request.skills.iter().find(|&skill| vehicles.clone().all(|vehicle| !vehicle.skills.contains(skill)));
    if let Some(skill) = unknown {
        return Some(format!("no vehicle{narrowed} has the skill {skill:?}"));
    }
    let skilled = vehicles.any(|vehicle| request.skills.iter().all(|skill| vehicle.skills.contains(skill)));
    (!skilled).then(|| format!("no one vehicle{narrowed} has all the skills {:?}", request.skills))
}

fn too_heavy(spec: &Spec, instance: &Instance, kinds: &[usize], noun: &str, load: &[f64]) -> Option<String> {
    if kinds.iter().any(|&kind| holds(instance, kind, load)) {
        return None;
    }
    let largest = |k: usize| kinds.iter().map(|&kind| instance.kinds[kind].capacity[k]).fold(0.0, f64::max);
    Some(match (0..load.len()).find(|&k| load[k] > largest(k) + TOLERANCE) {
        Some(k) => {
            let dimension = spec.show_dimension(k, load.len());
            let [load, largest] = [load[k], largest(k)].map(|amount| spec.show_load(k, amount));
            format!("its {noun}{dimension} is {load}, and the largest capacity is {largest}")
        }
        None => {
            let amounts: Vec<String> = load.iter().enumerate().map(|(k, &amount)| spec.show_load(k, amount)).collect();
            format!("none has the capacity for all of its {noun} [{}] at once", amounts.join(", "))
        }
    })
}

pub(super) fn holds(instance: &Instance, kind: usize, load: &[f64]) -> bool {
    load.iter().zip(&instance.kinds[kind].capacity).all(|(load, capacity)| *load <= capacity + TOLERANCE)
}

/// Whether a kind may carry the request all the way, and has the capacity.
pub(super) fn suits(instance: &Instance, request: usize, kind: usize) -> bool {
    instance.access(request, kind).allows(Access::DIRECT)
        && holds(instance, kind, instance.load(request))
        && holds(instance, kind, instance.return_load(request))
}

/// The nearest miss, if no vehicle could serve the request on a trip of its own.
fn out_of_reach(problem: &Problem, instance: &Instance, request: usize) -> Option<String> {
    let mut misses = Vec::new();
    for kind in (0..instance.kinds.len()).filter(|&kind| suits(instance, request, kind)) {
        let trial = Trial { problem, instance, kind };
        let obstacle = trial.drive(instance.lone_route(request, kind))?;
        misses.push((obstacle, trial));
    }
    let through_hubs = match barred_hubs(problem, instance, request) {
        _ if instance.hubs.is_empty() => String::new(),
        Some(objection) => format!("; and no hub can pass it on: {objection}"),
        None => "; no journey through hubs was found either".into(),
    };
    let Some((obstacle, trial)) = misses.iter().max_by(|a, b| a.0.nearness(&b.0)) else {
        return Some(match instance.requests[request].via {
            Some(via) => {
                format!("it must pass hub {:?}{through_hubs}", problem.spec.hubs[via].id).replace(" either", "")
            }
            None => format!("no one vehicle may carry it all the way{through_hubs}"),
        });
    };
    let may_be_led = instance.has_shortcuts && !instance.requests[request].hopeless;
    let headline = match obstacle.limit {
        // Other stops can lead to a place sooner than the direct leg does.
        Limit::Road if may_be_led => "no way to it through other stops was found, and ",
        Limit::Road => "",
        Limit::Rule => "no vehicle may serve it, even on a trip of its own: ",
        _ if may_be_led => {
            "no way to it through other stops was found, and it is too far for a trip of its own: at best "
        }
        Limit::Window => "the window closes before any vehicle can arrive: at best ",
        _ => "too far for any vehicle, even on a trip of its own: at best ",
    };
    Some(format!("{headline}{}{through_hubs}", trial.word(obstacle)))
}

/// What a rule says, if at one end of the journey no vehicle that may drive that part may call at any hub.
fn barred_hubs(problem: &Problem, instance: &Instance, request: usize) -> Option<String> {
    [Access::FIRST, Access::LAST].into_iter().find_map(|part| {
        let kinds = (0..instance.kinds.len()).filter(|&kind| instance.access(request, kind).allows(part));
        let calls = kinds.flat_map(|kind| instance.hubs.iter().map(move |hub| (kind, hub.node)));
        let objections: Option<Vec<_>> = calls.map(|(kind, hub)| instance.objection(problem, kind, &[hub])).collect();
        objections?.into_iter().next()
    })
}
