//! What is loaded and unloaded at each reload, for routes that only say where they stop.
//!
//! Goods come aboard at the last suitable depot before they are needed, and leave at the first one after. No other choice
//! has less aboard, or waits less for a release.

use std::collections::HashSet;

use super::{Problem, Route, Stop, StopKind};

/// Fills in the reloads of a route whose ids are known, unless one of them already says what it does.
pub(crate) fn stow(problem: &Problem, route: &mut Route) {
    let reloads = || route.stops.iter().filter(|stop| stop.kind == StopKind::Reload);
    if reloads().next().is_none() || reloads().any(|stop| !(stop.drop.is_empty() && stop.collect.is_empty())) {
        return;
    }
    let stops = &mut route.stops;
    let of_depot = |stop: &Stop, leaves: bool| -> Vec<String> {
        let (kind, handed) = if leaves { (StopKind::Delivery, &stop.drop) } else { (StopKind::Pickup, &stop.collect) };
        let own = stop.request.iter().filter(|_| stop.kind == kind);
        let lacks_stop = |id: &&String| {
            let request = problem.request(id);
            if leaves { request.pickup.is_none() } else { request.delivery.is_none() }
        };
        own.chain(handed.iter().filter(|_| stop.kind == StopKind::Hub)).filter(lacks_stop).cloned().collect()
    };
    let suits =
        |stop: &Stop, id: &str| stop.kind == StopKind::Reload && problem.request(id).may_use(stop.location.as_deref());
    let is_via = |stop: &Stop, id: &str| stop.hub.is_some() && stop.hub == problem.request(id).via;
    let mut taken_over = HashSet::new();
    for at in 0..stops.len() {
        for id in of_depot(&stops[at], true).into_iter().filter(|id| !taken_over.contains(id)) {
            // Goods that are to pass a hub come aboard before the last call there.
            let via = stops[..=at].iter().rposition(|stop| is_via(stop, &id));
            stops[..via.unwrap_or(at)]
                .iter_mut()
                .rfind(|stop| suits(stop, &id))
                .into_iter()
                .for_each(|stop| stop.collect.push(id.clone()));
        }
        taken_over.extend(stops[at].collect.iter().filter(|_| stops[at].kind == StopKind::Hub).cloned());
    }
    for at in 0..stops.len() {
        for id in of_depot(&stops[at], false) {
            let via = stops[at..].iter().position(|stop| is_via(stop, &id));
            let later = &mut stops[at + 1..];
            if later.iter().all(|stop| stop.kind != StopKind::Hub || !stop.drop.contains(&id)) {
                later
                    .iter_mut()
                    .skip(via.unwrap_or(0))
                    .find(|stop| suits(stop, &id))
                    .into_iter()
                    .for_each(|stop| stop.drop.push(id.clone()));
            }
        }
    }
}
