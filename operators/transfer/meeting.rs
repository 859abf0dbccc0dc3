//! Moves on a whole meeting: the routes that are linked, directly or not, at one hub.
//!
//! ```text
//! move    a T b   x T y      a U b   x U y
//! merge   a T U b x T y      a U b   x U y
//! close   a T r   x T s      a s     x r
//! ```

use crate::operators::Move;
use crate::operators::granular::Emit;
use crate::propagation::{Handover, Host, Solution};

/// A larger meeting is not moved as a whole.
const MOST_ROUTES: usize = 6;

/// Emits the moves that take a route's meeting at a hub to each other hub. Where a route calls there already, the two
/// meetings merge.
pub(super) fn relocations(solution: &Solution, route: usize, hub: usize, mv: &mut Move, emit: Emit) {
    let mut members = vec![route];
    let mut next = 0;
    while let Some(&member) = members.get(next).filter(|_| members.len() <= MOST_ROUTES) {
        for partner in partners(solution, member, hub) {
            members.extend(Some(partner).filter(|partner| !members.contains(partner)));
        }
        next += 1;
    }
    let hubs = solution.instance.hubs.iter().enumerate();
    for (target, details) in hubs.filter(|&(target, _)| target != hub && members.len() <= MOST_ROUTES) {
        mv.clear().via(target);
        for &member in &members {
            let route = solution.route(member);
            let position = route.call_at(hub).expect("a member calls at the hub").position;
            mv.route(member).stops(member, 1..position).omit(member, position);
            if route.call_at(target).is_none() {
                mv.node(details.node);
            }
            mv.stops(member, position + 1..route.end());
        }
        emit(mv);
    }
}

/// Emits the moves that end a meeting of two routes: each serves what follows the other's call, or one serves it all.
pub(super) fn closures(solution: &Solution, own: usize, hub: usize, mv: &mut Move, emit: Emit) {
    let partners = |route: usize| partners(solution, route, hub);
    let Some(other) = partners(own).next().filter(|&other| other != own) else { return };
    if partners(own).any(|partner| partner != other) || partners(other).any(|partner| partner != own) {
        return;
    }
    let [(i, own_end), (j, other_end)] = [own, other].map(|index| {
        let route = solution.route(index);
        (route.call_at(hub).expect("a partner calls at the hub").position, route.end())
    });
    mv.clear().route(own).stops(own, 1..i).omit(own, i).stops(other, j + 1..other_end);
    emit(mv.route(other).stops(other, 1..j).omit(other, j).stops(own, i + 1..own_end));
    for split in j + 1..=other_end {
        mv.clear().route(own).stops(own, 1..i).omit(own, i).stops(other, j + 1..split).stops(own, i + 1..own_end);
        emit(mv.host(Host::Route(other)).stops(other, 1..j).omit(other, j).stops(other, split..other_end));
    }
}

fn partners(solution: &Solution, route: usize, hub: usize) -> impl Iterator<Item = usize> {
    let here = solution
        .route(route)
        .handovers
        .iter()
        .filter(move |each| solution.instance.hub_at(each.node as usize) == Some(hub));
    here.filter_map(Handover::partner)
}
