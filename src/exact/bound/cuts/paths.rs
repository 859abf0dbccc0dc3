//! Infeasible-path cuts in their tournament form: of the arcs that go forwards among some tasks that no vehicle can serve
//! in that order, a plan has fewer than the path itself has.

use super::LEAST_EXCESS;
use crate::exact::bound::flow::Links;
use crate::exact::bound::network::Network;
use crate::exact::bound::row::{Row, Shape};
use crate::mip::Sense;
use crate::propagation::TOLERANCE;

/// A longer path makes a dense cut that forbids little.
const MOST_TASKS: usize = 14;

pub fn separate(network: &Network, links: &Links) -> Vec<Row> {
    let mut cuts = Vec::new();
    for first in (0..network.instance.tasks).filter(|_| network.instance.timed) {
        follow(network, links, &mut vec![first], 0.0, &mut cuts);
    }
    cuts
}

/// `lack` is how far the flow on the path's tournament is below the path's number of arcs.
fn follow(network: &Network, links: &Links, path: &mut Vec<usize>, lack: f64, cuts: &mut Vec<Row>) {
    if !is_feasible(network, path) {
        // A shorter path gives a stronger cut, and is found from its own first task.
        if path.len() > 1 && is_feasible(network, &path[1..]) {
            let forwards =
                path.iter().enumerate().flat_map(|(at, &from)| path[at + 1..].iter().map(move |&to| (from, to)));
            cuts.push(Row::new("path", Shape::arcs(forwards), Sense::AtMost, path.len() as f64 - 2.0));
        }
        return;
    }
    for &(next, _) in &links[path[path.len() - 1]] {
        let joining = path.iter().flat_map(|&task| &links[task]).filter(|link| link.0 == next);
        let lack = lack + 1.0 - joining.map(|link| link.1).sum::<f64>();
        if next < network.instance.tasks
            && lack < 1.0 - LEAST_EXCESS
            && path.len() < MOST_TASKS
            && !path.contains(&next)
        {
            path.push(next);
            follow(network, links, path, lack, cuts);
            path.pop();
        }
    }
}

/// By the windows of its tasks, and of the partners that must come before and after them.
fn is_feasible(network: &Network, path: &[usize]) -> bool {
    let (nodes, first, last) = (&network.instance.nodes, path[0], path[path.len() - 1]);
    let outside = path.iter().filter_map(|&task| network.partner(task)).filter(|partner| !path.contains(partner));
    let is_pickup = |task: &usize| matches!(nodes[*task].role, crate::propagation::Role::Pickup(_));
    let after = |pickup: usize| nodes[pickup].early + nodes[pickup].service + network.quickest(pickup, first);
    let mut start = outside.clone().filter(is_pickup).map(after).fold(nodes[first].early, f64::max);
    let is_in_time = |start: f64, task: usize| start <= nodes[task].late + 4.0 * TOLERANCE;
    is_in_time(start, first)
        && path.windows(2).all(|pair| {
            start = nodes[pair[1]].early.max(start + nodes[pair[0]].service + network.graph.leg(pair[0], pair[1]).time);
            is_in_time(start, pair[1])
        })
        && outside
            .filter(|task| !is_pickup(task))
            .all(|to| is_in_time(start + nodes[last].service + network.quickest(last, to), to))
}
